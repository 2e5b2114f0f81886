"""The `demography` command. Each command imports its estimator as it runs, so that the others start quickly."""

from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from demography import __version__
from demography_reports.terminal import Format, Terminal, say, use_utf8

if TYPE_CHECKING:
    from demography.io import Inputs

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


class Code(StrEnum):
    en = "en"
    ar = "ar"


Data = Annotated[
    list[Path] | None,
    Argument(help="A CSV file, a workbook or a folder of them. Each is laid over those before it.", show_default=False),
]
Country = Annotated[str | None, Option(help="Start from this country's bundled tables, such as EGY.")]
Lang = Annotated[Code, Option(help="The language of headings, notes and errors.")]
Shown = Annotated[Format, Option("--format", help="A readable table, or tidy columns at full precision.")]
Until = Annotated[int | None, Option(help="The last year.")]
OpenAge = Annotated[int | None, Option(help="Where the open age group starts. By default, as in the first census.")]
Seed = Annotated[int, Option(help="The same seed gives the same result.")]
Draws = Annotated[int | None, Option(help="Draws kept in each chain. By default 1,000, or 3,000 if that is too few.")]
Tune = Annotated[int | None, Option(help="Tuning steps in each chain. By default 400.")]


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"demography-book {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Demographic estimates and country reports, in Arabic and English."""


@app.command()
def report(
    countries: Annotated[list[str], Argument(metavar="COUNTRY...", help="Three-letter codes, such as EGY.")],
    data: Annotated[list[Path] | None, Option(help="Your tables, to lay over the bundled ones. May repeat.")] = None,
    lang: Annotated[str, Option(help="ar, en, or both with a comma.")] = "ar,en",
    out: Annotated[Path, Option(help="The folder to write into.")] = Path("output"),
    seed: Seed = 0,
    draws: Draws = None,
    tune: Tune = None,
) -> None:
    """Write a country's report as PDF and HTML, and its tables as a workbook."""
    from demography import InputError, datasets
    from demography_reports import write_report

    languages = [code.strip().lower() for code in lang.split(",")]
    with Terminal("ar" if languages == ["ar"] else "en") as terminal:
        codes = list(dict.fromkeys(map(datasets.country_code, countries)))
        if data and len(codes) > 1:
            raise InputError(say("data_for_one_country"))
        for code in codes:
            with terminal.progress() as progress:
                sampler: dict[str, Any] = {"seed": seed, "draws": draws, "tune": tune, "progress": progress}
                written = write_report(code, data=data or (), languages=languages, out=out, **sampler)
            terminal.notes(written.warnings)
            typer.echo("\n".join(str(file.resolve()) for file in written.files))


@app.command("life-table")
def life_table(data: Data = None, country: Country = None, shown: Shown = Format.table, lang: Lang = Code.en) -> None:
    """Life tables from death rates, or from deaths and exposure."""
    from demography.life_table import life_table

    with Terminal(lang) as terminal:
        result = _inputs(data, country, terminal, life_table).run(life_table)
        formats = {"mx": ".5f", "ax": ".3f", "qx": ".5f", "lx": ",.0f", "Lx": ",.0f", "Tx": ",.0f", "ex": ".2f"}
        terminal.show(result, shown, result.table, formats)


@app.command()
def project(
    data: Data = None,
    country: Country = None,
    start: Annotated[int | None, Option(help="The year of the starting population. By default, the earliest.")] = None,
    until: Until = None,
    open_age: OpenAge = None,
    shown: Shown = Format.table,
    lang: Lang = Code.en,
) -> None:
    """Project a population by age and sex in five-year steps."""
    from demography.projection import project

    with Terminal(lang) as terminal:
        result = _inputs(data, country, terminal, project).run(project, start=start, until=until, open_age=open_age)
        terminal.show(result, shown, result.table, {"count": ",.0f"})


@app.command()
def reconstruct(
    data: Data = None,
    country: Country = None,
    out: Annotated[Path | None, Option(help="A folder for reconstruction.csv and reconstruction.nc.")] = None,
    until: Until = None,
    open_age: OpenAge = None,
    women_only: Annotated[bool, Option("--women-only", help="Use only the censuses' rows for women.")] = False,
    seed: Seed = 0,
    draws: Draws = None,
    tune: Tune = None,
    chains: Annotated[int, Option(help="How many chains to run.")] = 4,
    shown: Shown = Format.table,
    lang: Lang = Code.en,
) -> None:
    """Reconcile censuses with fertility, mortality and migration. Given a saved reconstruction.nc, show it again."""
    from demography.files import write_all
    from demography.reconstruction import Reconstruction, reconstruct, storage

    with Terminal(lang) as terminal:
        if data and len(data) == 1 and data[0].suffix == ".nc":
            result = Reconstruction.load(data[0])
        else:
            inputs = _inputs(data, country, terminal, reconstruct)
            sampler = {"seed": seed, "draws": draws, "tune": tune, "chains": chains}
            with terminal.progress() as progress:
                result = inputs.run(
                    reconstruct, until=until, open_age=open_age, women_only=women_only, progress=progress, **sampler
                )
        if out:
            table = result.table.to_csv(index=False, lineterminator="\n").encode()
            write_all({out / "reconstruction.csv": table, out / "reconstruction.nc": storage.encode(vars(result))})
            terminal.notes([say("saved", folder=str(out.resolve()))])
        if result.diagnostics.converged:
            terminal.notes([say("converged", **vars(result.diagnostics))])
        terminal.show(result, shown, result.summary(), {})


def _inputs(data: list[Path] | None, country: str | None, terminal: Terminal, use: Callable[..., Any]) -> "Inputs":
    from inspect import signature

    from demography import InputError, Message, datasets, io

    if not data and not country:
        raise InputError(say("no_data"))
    own = io.read(*data or ())
    if not country:
        return own
    inputs = own.over(datasets.inputs(country))
    for name in signature(use).parameters:
        if name in inputs and len(inputs[name]) > len(own.get(name, ())):
            source = Message(name, datasets.sources()[datasets.source_of_input(country, name)]["short"])
            terminal.notes([say("bundled", source=source).at(table=name)])
    return inputs


def main() -> None:
    use_utf8()
    app()
