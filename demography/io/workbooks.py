"""A workbook's cells, through python-calamine.

That reader gives a blank for an error such as #REF!, and for a formula that was never calculated. A blank means that a
figure is not known, and may bring in a default. So those cells are made into text, which is refused as any other.
"""

import io
import re
import zipfile
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from demography.io import limits
from demography.messages import InputError, Message, say

ZIP, XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_ERROR = re.compile(rb'([<:]c [^>]*?\bt=)"e"')
_NO_RESULT = re.compile(
    rb'<c (?![^>]*\bt="str")([^>]*?)(?: t="\w+")?>(?:<f\b[^>]*/>|<f\b[^>]*>([^<]*)</f>)(?:<v ?/>|<v></v>)?</c>'
)
_ODS_ERROR = re.compile(rb'<table:table-cell [^>]*calcext:value-type="error"[^>/]*')
_ODS_VALUE = re.compile(rb' \w+:(?:string-)?value(?:-type)?="[^"]*"')


def read_cells(content: bytes, notes: list[Message]) -> dict[str, list[list[Any]]]:
    """The rows of each visible sheet, from its cell A1."""
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(_prepared(content) if content.startswith(ZIP) else content))
        visible = {about.name: about.visible == SheetVisibleEnum.Visible for about in book.sheets_metadata}
        notes += [say("hidden_sheet").at(sheet=name) for name in visible if not visible[name]]
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in visible if visible[name]
        }
        if content.startswith(XLS):
            _show_xls_errors(content, sheets)
        return sheets
    except InputError:
        raise
    except (CalamineError, zipfile.BadZipFile, RuntimeError, ValueError) as error:  # zipfile raises the last two too
        raise InputError(say("cannot_read")) from error


def _show_xls_errors(content: bytes, sheets: dict[str, list[list[Any]]]) -> None:
    """The old format is not XML, so a second reader finds its errors."""
    import xlrd

    try:
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ignore_workbook_corruption=True)
    except Exception as error:  # a damaged file raises whatever the parser meets first
        raise InputError(say("cannot_read")) from error
    for sheet in book.sheets():
        for row, cells in enumerate(sheets.get(sheet.name, [])[: sheet.nrows]):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    cells[column] = xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#N/A")


def _prepared(content: bytes) -> bytes:
    limits.require_workbook(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    shown = {name: _with_errors_as_text(xml) if name.endswith(".xml") else xml for name, xml in parts.items()}
    if shown == parts:
        return content
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, part in shown.items():
            archive.writestr(name, part)
    return file.getvalue()


def _with_errors_as_text(xml: bytes) -> bytes:
    if b't="e"' in xml:
        xml = _ERROR.sub(rb'\1"str"', xml)
    if b"<f" in xml:
        xml = _NO_RESULT.sub(rb'<c \1 t="str"><v>=\2</v></c>', xml)
    if b'"error"' in xml:
        xml = _ODS_ERROR.sub(lambda tag: _ODS_VALUE.sub(b"", tag[0]) + b' office:value-type="string"', xml)
    return xml
