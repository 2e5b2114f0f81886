"""Which table a sheet holds, and where it starts."""

import re
from pathlib import Path

import pandas as pd

from demography import cells
from demography.ages import parse_age
from demography.files import require_known_format
from demography.io.sheets import Sheet
from demography.layouts import LAYOUTS, column_name
from demography.messages import InputError, Message, say

FORMAT_VERSION = 1
ABOUT = "about"  # the sheet in which a workbook may give its `format_version`
NARROWER = {  # a table gives way to one that explains more of the same columns
    "fertility": ("marriage", "discontinuation"),
    "mortality": ("marriage", "discontinuation"),
    "in_union": ("marriage",),
    "women": ("population",),
    "method_mix": ("users",),
    "prevalence_path": ("users", "determinants"),
}


def recognise(sheet: Sheet, alone: bool, notes: list[Message]) -> tuple[str, pd.DataFrame] | None:
    """A table is known by the name of its sheet or file, and else by its columns. `alone` if the file has no other."""
    if cells.text(sheet.name).casefold() == ABOUT:
        _check_format(sheet)
        return None
    header = _header_row(sheet)
    name = _named(sheet.name) or (_named(Path(sheet.place["file"]).stem) if alone else None)
    fitting = [name for name, layout in LAYOUTS.items() if layout.fits(set(map(column_name, sheet.head[header])))]
    if not name and not fitting:
        notes.append(say("table_unknown", names=list(LAYOUTS)))
        return None
    frame = sheet.frame(header)
    if not name:
        hinted = [name for name in fitting if name in re.split(r"[\W_]+", sheet.name.casefold())]
        name = hinted[0] if len(hinted) == 1 else _by_content(fitting, frame.rename(columns=column_name))
        notes.append(say("table_guessed", name=name))
    return name, frame


def _named(name: str) -> str | None:
    name = cells.text(name).casefold()
    return name if name in LAYOUTS else None


def _header_row(sheet: Sheet) -> int:
    """The first row that names a table's columns; titles may stand above it."""
    for number, row in sheet.head.items():
        if any(layout.fits(set(map(column_name, row))) for layout in LAYOUTS.values()):
            return number
    return next(iter(sheet.head))


def _by_content(fitting: list[str], frame: pd.DataFrame) -> str:
    names = [name for name in fitting if name != "shape" and not set(NARROWER.get(name, ())) & set(fitting)]
    if names == ["method_mix", "prevalence_path"]:  # a path by method must be named
        return "method_mix"
    try:
        if names == ["fertility", "mortality"]:
            groups = [parse_age(cells.text(label)) for label in frame["age"]]
            bounds = [group.lower for group in groups if group.label != "total"]
            if bounds and min(bounds) >= 10 and max(bounds) < 55 and "sex" not in frame:
                return "fertility"
            if bounds and max(bounds) >= 55:
                return "mortality"
        if names == ["survival", "migration"]:
            proportions = frame["proportion"].map(cells.number)
            if proportions.min() <= 0:
                return "migration"
            if proportions.median() > 0.7:
                return "survival"
    except InputError:
        pass  # once the table is named, the cell is reported with its place
    if len(names) > 1:
        raise InputError(say("table_ambiguous", names=names))
    return names[0]


def _check_format(sheet: Sheet) -> None:
    for row in sheet.head.values():
        if len(row) > 1 and cells.text(row[0]) == "format_version":
            require_known_format(cells.number(row[1]), FORMAT_VERSION)
