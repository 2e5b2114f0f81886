"""CSV files and workbooks as grids of cells, with the row numbers that their owner sees."""

import codecs
import io
import re
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from demography import cells
from demography.files import read_bytes
from demography.io.statistical import STATISTICAL, read_variables
from demography.layouts import SURVEY_COUNTS
from demography.messages import InputError, Message, located, say
from demography.tables import blanks

TEXT = (".csv", ".tsv", ".txt")
WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
HEAD_ROWS = 20

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_COUNTS = ("count", "deaths", "exposure", "census", "n1", "n2", "matched_in_movers", *SURVEY_COUNTS)
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d{0,2}\.\d{3}")


@dataclass(frozen=True, eq=False)
class Sheet:
    """Every cell of a sheet. The grid's index is the row's number in the file."""

    name: str
    place: dict[str, str]
    grid: pd.DataFrame
    delimiter: str | None = None

    @cached_property
    def head(self) -> dict[int, list[Any]]:
        """The first rows that hold something, by number."""
        filled = (row for row in self.grid.itertuples(name=None) if not all(map(cells.is_blank, row[1:])))
        return {number: row for number, *row in islice(filled, HEAD_ROWS)}

    def frame(self, header_row: int) -> pd.DataFrame:
        """The rows under `header_row`, labelled with their numbers."""
        header, body = self.head[header_row], self.grid.loc[header_row + 1 :]
        named = [i for i, cell in enumerate(header) if not cells.is_blank(cell)]
        for _, column in body.iloc[:, named[-1] + 1 :].items() if self.delimiter else ():
            if len(stray := column[~blanks(column)]):
                raise InputError(say("cell_without_header", value=stray.iloc[0]).at(row=stray.index[0]))
        frame = body.iloc[:, named].set_axis([cells.text(header[i]) for i in named], axis="columns")
        if self.delimiter == ";":
            _refuse_ambiguous_points(frame)
        return frame


def files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    # Names that start with ~$ or a dot are what Excel and other programs leave beside an open file.
    files = [file for file in sorted(path.iterdir()) if file.is_file() and not file.name.startswith(("~$", "."))]
    return [file for file in files if file.suffix.lower() in TEXT + WORKBOOKS + STATISTICAL]


def read_sheets(path: Path, notes: list[Message]) -> list[Sheet]:
    content = read_bytes(path)
    with located(notes, file=str(path)):
        if path.suffix.lower() in STATISTICAL:
            return [Sheet(path.stem, {"file": str(path)}, read_variables(path, content))]
        try:
            sheets = _workbook(path, content) if content.startswith(_WORKBOOK_STARTS) else [_text(path, content, notes)]
        except (CalamineError, pd.errors.ParserError, UnicodeError) as error:
            raise InputError(say("cannot_read")) from error
    return [sheet for sheet in sheets if sheet.head]


def _workbook(path: Path, content: bytes) -> list[Sheet]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    return [
        Sheet(name, {"file": str(path), "sheet": name}, _numbered(pd.DataFrame(grid, dtype=object)))
        for name, grid in grids.items()
    ]


def _text(path: Path, content: bytes, notes: list[Message]) -> Sheet:
    text = _decode(content, notes)
    if "\0" in text or path.suffix.lower() in WORKBOOKS:
        raise InputError(say("cannot_read"))
    lines = text[:20_000].splitlines()[:HEAD_ROWS]
    delimiter = max("\t;,", key=lambda mark: (sum(mark in line for line in lines), mark != ","))
    if lines and (declared := re.fullmatch(r'"?sep=([!-~\t])"?', lines[0])):
        delimiter, text = declared[1], text.removeprefix(lines[0])
    # Rows may be ragged, so the parser is first shown a row as wide as the widest.
    widest = max((line.count(delimiter) for line in text.splitlines()), default=0)
    padded = io.BytesIO(f"{delimiter.join('-' * (widest + 1))}\n{text}".encode())
    grid = pd.read_csv(padded, sep=delimiter, header=None, dtype=object, na_filter=False, skip_blank_lines=False)
    return Sheet(path.stem, {"file": str(path)}, _numbered(grid[1:]), delimiter)


def _decode(content: bytes, notes: list[Message]) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        notes.append(say("code_page"))
        return content.decode("cp1256")  # what Excel writes on Arabic Windows


def _numbered(grid: pd.DataFrame) -> pd.DataFrame:
    return grid.set_axis(pd.RangeIndex(1, len(grid) + 1))


def _refuse_ambiguous_points(frame: pd.DataFrame) -> None:
    """Semicolons come from regions that write a thousand as 1.000, and counts are where that would go unnoticed."""
    for name, column in frame.items():
        if str(name).casefold() in _COUNTS:
            pointed = {row: cells.text(cell) for row, cell in column.items() if "." in str(cell)}
            if pointed and all(_THOUSANDS_OR_DECIMALS.fullmatch(cell) for cell in pointed.values()):
                row, value = next(iter(pointed.items()))
                raise InputError(say("point_ambiguous", value=value).at(row=row, column=name))
