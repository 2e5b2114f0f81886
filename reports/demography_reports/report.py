"""From a country and a user's tables to the report's files."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from demography.files import write_all
from demography.messages import Message


@dataclass(frozen=True)
class Report:
    """The files that were written, and the warnings that they carry."""

    files: tuple[Path, ...]
    warnings: tuple[Message, ...]


def write_report(
    country: str,
    *,
    data: Sequence[str | PathLike[str]] = (),
    languages: Sequence[str] = ("ar", "en"),
    out: str | PathLike[str] = "output",
    procedure: str = "c",
    adjust_census: int | None = None,
    seed: int = 0,
    draws: int | None = None,
    tune: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    """Write a PDF and an HTML file in each language, and one workbook, into `out`: all of them or none.

    Each path in `data` is laid over the bundled tables and the paths before it. `procedure` goes to
    `demography.coverage.dual_system`, whose factors correct the census of the year `adjust_census` before it is
    reconstructed. The last four arguments go to `demography.reconstruction.reconstruct`.
    """
    # Imported here, so that the other commands and --help start quickly.
    from demography import datasets, io
    from demography.display import Language
    from demography_reports import edition, render, sections, workbook
    from demography_reports.study import Study

    code = datasets.country_code(country)
    chosen = [Language(name) for name in dict.fromkeys([languages] if isinstance(languages, str) else languages)]
    own = io.read(*([data] if isinstance(data, str | PathLike) else data))
    study = Study(code, own, seed, draws, tune, progress, procedure, adjust_census)
    with study.inputs.naming_files():
        document = sections.compose(study)
    contents = {}
    for language in chosen:
        localised = edition.localise(document, language)
        contents[Path(out, f"{code}-{language.code}.pdf")] = render.pdf(localised)
        contents[Path(out, f"{code}-{language.code}.html")] = render.html(localised)
    contents[Path(out, f"{code}-tables.xlsx")] = workbook.encode(document, chosen)
    write_all(contents)
    return Report(tuple(contents), tuple(document.warnings))
