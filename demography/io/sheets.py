"""CSV files and workbooks as grids of cells, with the row numbers that their owner sees."""

import codecs
import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from demography import cells
from demography.files import read_bytes
from demography.messages import InputError, located, say

TEXT = (".csv", ".tsv", ".txt")
WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")

_WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d{0,2}\.\d{3}")


@dataclass(frozen=True)
class Sheet:
    """The rows that hold something, by their number in the file."""

    name: str
    place: dict[str, str]
    rows: dict[int, list[Any]]
    delimiter: str | None = None

    def frame(self, header_row: int) -> pd.DataFrame:
        """The rows under `header_row`, labelled with their numbers."""
        header = self.rows[header_row]
        named = [i for i, cell in enumerate(header) if not cells.is_blank(cell)]
        body = {number: row for number, row in self.rows.items() if number > header_row}
        for number, row in body.items():
            if self.delimiter and (beyond := [cell for cell in row[named[-1] + 1 :] if not cells.is_blank(cell)]):
                raise InputError(say("cell_without_header", value=beyond[0]).at(row=number))
        values = [[row[i] if i < len(row) else "" for i in named] for row in body.values()]
        frame = pd.DataFrame(values, list(body), [cells.text(header[i]) for i in named], dtype=object)
        if self.delimiter == ";":
            _refuse_ambiguous_points(frame)
        return frame


def files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    # Names that start with ~$ or a dot are what Excel and other programs leave beside an open file.
    files = [file for file in sorted(path.iterdir()) if file.is_file() and not file.name.startswith(("~$", "."))]
    return [file for file in files if file.suffix.lower() in TEXT + WORKBOOKS]


def read_sheets(path: Path) -> list[Sheet]:
    content = read_bytes(path)
    with located(file=str(path)):
        try:
            sheets = _workbook(path, content) if content.startswith(_WORKBOOK_STARTS) else [_text(path, content)]
        except (CalamineError, csv.Error, UnicodeError) as error:
            raise InputError(say("cannot_read")) from error
    return [sheet for sheet in sheets if sheet.rows]


def _workbook(path: Path, content: bytes) -> list[Sheet]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    grids = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    return [Sheet(name, {"file": str(path), "sheet": name}, _filled(grid)) for name, grid in grids.items()]


def _text(path: Path, content: bytes) -> Sheet:
    text = _decode(content)
    if "\0" in text or path.suffix.lower() in WORKBOOKS:
        raise InputError(say("cannot_read"))
    lines = text.splitlines()
    delimiter = max("\t;؛,", key=lambda mark: (sum(mark in line for line in lines[:20]), mark != ","))
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0])):
        delimiter, text = declared[1], text.removeprefix(lines[0])
    rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True))
    return Sheet(path.stem, {"file": str(path)}, _filled(rows), delimiter)


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1256")  # what Excel writes on Arabic Windows


def _filled(grid: list[list[Any]]) -> dict[int, list[Any]]:
    return {number: row for number, row in enumerate(grid, 1) if not all(map(cells.is_blank, row))}


def _refuse_ambiguous_points(frame: pd.DataFrame) -> None:
    """Semicolons come from regions that write a thousand as 1.000, and counts are where that would go unnoticed."""
    for name, column in frame.items():
        if str(name).casefold() in ("count", "deaths", "exposure"):
            pointed = {row: cells.text(cell) for row, cell in column.items() if "." in cell}
            if pointed and all(_THOUSANDS_OR_DECIMALS.fullmatch(cell) for cell in pointed.values()):
                row, value = next(iter(pointed.items()))
                raise InputError(say("point_ambiguous", value=value).at(row=row, column=name))
