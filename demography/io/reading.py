"""Files and folders, read to the end, so that every problem can be told at once."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path

import pandas as pd

from demography import cells, words
from demography.files import require_known_format
from demography.io.cleaning import clean
from demography.io.downloads import read_download
from demography.io.found import Found, Origin
from demography.io.inputs import Inputs
from demography.io.places import rows_of_place
from demography.io.recognition import recognise
from demography.io.sheets import Sheet, files_in, read_sheets
from demography.layouts import LAYOUTS
from demography.messages import InputError, Message, located, say
from demography.plausibility import doubts
from demography.tables import tidy

FORMAT_VERSION = 1

Paths = str | PathLike[str]


def read(*paths: Paths, place: str | Sequence[str] = ()) -> Inputs:
    """The tables in CSV files, workbooks, downloads, or folders of them. Each path is laid over those before it.

    `place` is the name or names of the country whose rows are wanted, in a file that has several.
    """
    inputs, problems = read_all(paths, [place] if isinstance(place, str) else place)
    if problems:
        raise InputError(*problems)
    return inputs


def read_all(paths: Sequence[Paths], place: Sequence[str]) -> tuple[Inputs, list[Message]]:
    """The tables that could be read, and what is wrong with the rest."""
    inputs, problems = Inputs(), list[Message]()
    for path in map(Path, paths):
        reader = _Reader(place)
        with _collecting(reader.problems):
            for file in files_in(path):
                reader.read_file(file)
        if not reader.tables and not reader.problems:
            reader.problems.append(say("no_tables", names=list(LAYOUTS)).at(file=str(path)))
        problems += reader.problems
        reader.notes += [reader.origins[note.place["table"]].locate(note) for note in doubts(reader.tables)]
        own = Inputs(reader.tables, tuple(reader.notes), reader.origins, reader.checksums)
        with _collecting(problems):
            inputs = own.over(inputs)
    return inputs, problems


@dataclass
class _Reader:
    place: Sequence[str]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    origins: dict[str, Origin] = field(default_factory=dict)
    checksums: dict[str, str] = field(default_factory=dict)
    notes: list[Message] = field(default_factory=list)
    problems: list[Message] = field(default_factory=list)

    def read_file(self, file: Path) -> None:
        with _collecting(self.problems):
            sheets, self.checksums[str(file)] = read_sheets(file, self.notes)
            kinds = [words.meaning("sheet", sheet.name) for sheet in sheets]
            simulated = any(self._about(sheet) for sheet, kind in zip(sheets, kinds, strict=True) if kind == "about")
            for sheet in (sheet for sheet, kind in zip(sheets, kinds, strict=True) if not kind):
                with _collecting(self.problems), located(self.notes, **sheet.place):
                    found = read_download(sheet, self.place, self.notes)
                    if found is None:
                        found = [one] if (one := recognise(sheet, len(sheets) == 1, self.notes)) else []
                    for table in found:
                        self._add(replace(table, origin=replace(table.origin, simulated=simulated)))

    def _add(self, found: Found) -> None:
        name, table = found.name, clean(found, self.place, self.notes)
        if name in self.tables:
            keys, other = [key for key in LAYOUTS[name].keys if key in table], self.tables[name]
            joined = pd.concat([other, table], ignore_index=True)
            # Censuses or sexes may each have a sheet of their own, so long as no two give the same one.
            series = [key for key in keys if key in ("year", "sex") and key in other]
            apart = series and not table[series].merge(other[series]).size and "age" in LAYOUTS[name].keys
            is_un = found.origin.source == self.origins[name].source == "un"
            if (
                not (apart or is_un)
                or joined.duplicated(keys).any()
                or found.origin.source != self.origins[name].source
            ):
                raise InputError(say("table_twice", name=name, other=list(self.origins[name].place.values())))
            self.notes.append(say("joined", name=name))
            table, found = tidy(name, joined, []), replace(found, origin=self.origins[name].joined(found.origin))
        self.tables[name], self.origins[name] = table, found.origin

    def _about(self, sheet: Sheet) -> bool:
        """Check a workbook's format and country, and say whether its figures are simulated."""
        values = {
            cells.text(row[0]): row[1] for row in sheet.head.values() if len(row) > 1 and not cells.is_blank(row[1])
        }
        with located(None, **sheet.place):
            require_known_format(cells.number(values.get("format_version", 1)), FORMAT_VERSION)
            if "country" in values:
                rows_of_place(pd.DataFrame({"country": [values["country"]]}), self.place, [])
        return words.meaning("answer", values.get("simulated", "")) == "yes"


@contextmanager
def _collecting(problems: list[Message]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems += error.messages
