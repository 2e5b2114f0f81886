"""From a table as found to a tidy one. Whatever is converted or assumed on the way is noted."""

from collections.abc import Sequence

import pandas as pd

from demography import cells, words
from demography.cells import Within
from demography.io import labels, numbers, rows, units
from demography.io.found import Found
from demography.io.places import rows_of_place
from demography.layouts import COUNTS, LAYOUTS
from demography.messages import InputError, Message, located
from demography.tables import blanks, tidy


def clean(found: Found, place: Sequence[str], notes: list[Message]) -> pd.DataFrame:
    made: list[Message] = []
    try:
        with located(made, table=found.name):
            table = _clean(found, place, made)
    except InputError as error:
        raise InputError(*map(found.origin.locate, error.messages)) from None
    notes += map(found.origin.locate, made)
    return table


def _clean(found: Found, place: Sequence[str], notes: list[Message]) -> pd.DataFrame:
    name, layout, frame = found.name, LAYOUTS[found.name], found.frame
    if "country" in frame:
        frame = frame[rows_of_place(frame[["country"]], place, notes)].drop(columns="country")
    if not layout.fits(set(frame)) or frame.empty:
        return tidy(name, frame, notes)  # which says what is missing
    frame = frame if layout.records else _keys(rows.fill_merged(frame, notes), notes)
    figures = [
        column
        for column in frame
        if isinstance(layout.columns[column], Within) or layout.columns[column] is cells.chance
    ]
    whole = {column for column in figures if column in COUNTS and column not in units.factors(found)}
    read = numbers.read_figures(frame, figures, whole, found.delimiter, notes)
    if not layout.records:
        read = units.convert(found, read, notes)
        if not layout.present:  # there, a row with no figure asks for an estimate
            empty = pd.DataFrame({column: blanks(read[column]) for column in figures}, read.index).all(axis=1)
            marked = pd.DataFrame({column: ~blanks(frame[column]) for column in figures}, read.index).any(axis=1)
            read = rows.with_values(name, read, empty & (marked | (len(found.origin.letters) > 1)), notes)
        read = rows.without_totals(name, read, notes)
    if "age" not in layout.keys or "age" not in read or not (unstated := read["age"] == labels.NOT_STATED).any():
        return tidy(name, read, notes)
    return rows.spread_unstated(name, tidy(name, read[~unstated], notes), read[unstated], notes)


def _keys(frame: pd.DataFrame, notes: list[Message]) -> pd.DataFrame:
    readers = {
        "age": lambda column: labels.ages(column, notes),
        "year": lambda column: column.map(labels.year),
        "period": lambda column: labels.dates(column, True, notes),
        "date": lambda column: labels.dates(column.mask(column.map(_is_no_value), ""), False, notes),
    }
    return frame.assign(**{name: read(frame[name]) for name, read in readers.items() if name in frame})


def _is_no_value(cell: object) -> bool:
    return words.meaning("special", cell) == "no_value"
