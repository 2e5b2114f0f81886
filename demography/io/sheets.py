"""CSV files and workbooks as grids of cells, with the row numbers that their owner sees."""

import codecs
import hashlib
import io
import os
import re
import zlib
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from demography import cells
from demography.files import read_bytes
from demography.io import limits, workbooks
from demography.io.statistical import STATISTICAL, read_variables
from demography.messages import InputError, Message, located, say

TEXT = (".csv", ".tsv", ".txt", ".gz")
WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
HEAD_ROWS = 30

_GZIP = b"\x1f\x8b"
_DAMAGED = (pd.errors.ParserError, UnicodeError, zlib.error, OSError, EOFError)


@dataclass(frozen=True, eq=False)
class Sheet:
    """Every cell of a sheet. The grid's index is the row's number in the file, and its columns count from 0."""

    name: str
    place: dict[str, str]
    grid: pd.DataFrame
    delimiter: str | None = None

    @cached_property
    def head(self) -> dict[int, list[Any]]:
        """The first rows that hold something, by number."""
        filled = (row for row in self.grid.itertuples(name=None) if not all(map(cells.is_blank, row[1:])))
        return {number: row for number, *row in islice(filled, HEAD_ROWS)}

    def titles(self, header_row: int) -> str:
        above = (cell for number, row in self.head.items() if number < header_row for cell in row)
        return "\n".join(cells.text(cell) for cell in above if not cells.is_blank(cell))


def files_in(path: Path) -> list[Path]:
    if not os.path.isdir(path):  # noqa: PTH112 (Path.is_dir can raise)
        return [path]
    # Names that start with ~$ or a dot are what Excel and other programs leave beside an open file.
    try:
        files = [file for file in path.iterdir() if file.is_file() and not file.name.startswith(("~$", "."))]
    except OSError as error:
        raise InputError(say("cannot_read").at(file=str(path))) from error
    # By their text, since Windows orders paths without regard to case and other systems do not.
    return sorted((file for file in files if file.suffix.lower() in TEXT + WORKBOOKS + STATISTICAL), key=str)


def read_sheets(path: Path, notes: list[Message]) -> tuple[list[Sheet], str]:
    """The sheets that hold something, and the file's SHA-256."""
    with located(notes, file=str(path)):
        limits.require_size(path)
        content = read_bytes(path)
        try:
            if path.suffix.lower() in STATISTICAL:
                grid = read_variables(path, content)
                sheets = [Sheet(path.stem, {"file": str(path)}, grid.set_axis(range(grid.shape[1]), axis="columns"))]
            elif content.startswith((workbooks.ZIP, workbooks.XLS)):
                sheets = _workbook(path, content, notes)
            else:
                sheets = [_text(path, limits.gunzip(content) if content.startswith(_GZIP) else content, notes)]
        except _DAMAGED as error:
            raise InputError(say("cannot_read")) from error
    return [sheet for sheet in sheets if sheet.head], hashlib.sha256(content).hexdigest()


def _workbook(path: Path, content: bytes, notes: list[Message]) -> list[Sheet]:
    if path.suffix.lower() == ".xlsb":  # its size cannot be checked before it is unpacked
        raise InputError(say("cannot_read"))
    return [
        Sheet(name, {"file": str(path), "sheet": name}, _numbered(pd.DataFrame(rows, dtype=object)))
        for name, rows in workbooks.read_cells(content, notes).items()
    ]


def _text(path: Path, content: bytes, notes: list[Message]) -> Sheet:
    limits.require_grid(content.count(b"\n"), 1)
    text = _decode(content, notes).rstrip("\x1a")  # old programs end a file with Ctrl-Z
    if "\0" in text or path.suffix.lower() in WORKBOOKS:
        raise InputError(say("cannot_read"))
    lines = re.sub(r'"[^"\n]*"', '""', text[:50_000]).splitlines()[: 2 * HEAD_ROWS]
    delimiter = max("\t;,|", key=lambda mark: (sum(mark in line for line in lines), mark != ","))
    if declared := re.match(r'"?sep=([!-~\t])"?(?=[\r\n])', text):
        delimiter, text = declared[1], text[declared.end() :]
    # Rows may be ragged, so the parser is first shown a row as wide as the widest.
    widths = [line.count(delimiter) + 1 for line in text.splitlines()] or [1]
    limits.require_grid(len(widths), max(widths))
    padded = io.BytesIO(f"{delimiter.join('-' * (max(widths) + 10 * (len(widths) < 1000)))}\n{text}".encode())
    grid = pd.read_csv(padded, sep=delimiter, header=None, dtype=object, na_filter=False, skip_blank_lines=False)
    return Sheet(path.name.split(".")[0], {"file": str(path)}, _numbered(grid[1:]), delimiter)


def _decode(content: bytes, notes: list[Message]) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return content.decode("utf-32")
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16")
    if b"\0" in content[:200]:  # UTF-16 with no mark: the zeros are the high bytes of digits and separators
        return content.decode("utf-16-le" if content[1:2000:2].count(0) > content[:2000:2].count(0) else "utf-16-be")
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        notes.append(say("code_page"))
        return content.decode("cp1256")  # what Excel writes on Arabic Windows


def _numbered(grid: pd.DataFrame) -> pd.DataFrame:
    return grid.set_axis(pd.RangeIndex(1, len(grid) + 1))
