"""The input tables: their columns, and the checks that every estimator relies on."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from demography import cells
from demography.ages import STEP, TOTAL, AgeGroup, are_lower_bounds, parse_age, parse_ages
from demography.cells import Reader, Within
from demography.messages import InputError, Message, located, say

KEYS = ("quantity", "year", "sex", "age")
ALIASES = {"mx": "rate", "nmx": "rate", "nax": "ax"}


@dataclass(frozen=True)
class Layout:
    """A table's columns. Each row fills the `required` ones and at least one of the sets in `either`."""

    columns: Mapping[str, Reader]
    required: tuple[str, ...]
    either: tuple[tuple[str, ...], ...] = ((),)

    def fits(self, names: set[str]) -> bool:
        return any(names >= {*self.required, *choice} for choice in self.either)


_CELL: dict[str, Reader] = {"year": cells.year, "sex": cells.sex, "age": cells.age}
_NOT_NEGATIVE = Within(lambda value: value >= 0, "negative")
_POSITIVE = Within(lambda value: value > 0, "not_positive")

LAYOUTS = {
    "population": Layout({**_CELL, "count": _NOT_NEGATIVE, "date": cells.date}, (*_CELL, "count")),
    "shape": Layout({**_CELL, "count": _NOT_NEGATIVE}, (*_CELL, "count")),
    "fertility": Layout({"year": cells.year, "age": cells.age, "rate": _NOT_NEGATIVE}, ("year", "age", "rate")),
    "mortality": Layout(
        {**_CELL, "rate": _NOT_NEGATIVE, "deaths": _NOT_NEGATIVE, "exposure": _POSITIVE, "ax": _NOT_NEGATIVE},
        ("age",),
        either=(("rate",), ("deaths", "exposure")),
    ),
    "survival": Layout(
        {**_CELL, "proportion": Within(lambda value: 0 < value <= 1, "bad_survival")}, (*_CELL, "proportion")
    ),
    "migration": Layout(
        {**_CELL, "proportion": Within(lambda value: -1 <= value <= 20, "bad_migration")}, (*_CELL, "proportion")
    ),
    "srb": Layout(
        {"year": cells.year, "ratio": Within(lambda value: 0.8 <= value <= 1.5, "bad_srb")}, ("year", "ratio")
    ),
    "priors": Layout(
        {
            "quantity": cells.quantity,
            "relative_error": Within(lambda value: 0 < value < 1, "bad_relative_error"),
            "alpha": _POSITIVE,
            "beta": _POSITIVE,
        },
        ("quantity",),
        either=(("relative_error",), ("alpha", "beta")),
    ),
}


def column_name(header: object) -> str:
    name = cells.text(header).casefold()
    return ALIASES.get(name, name)


def tidy(name: str, frame: pd.DataFrame, notes: list[Message]) -> pd.DataFrame:
    """A checked copy of the table `name`: known columns only, ages as labels, rows in order.

    Errors name a row by its label in the index. Tidying a tidy table changes nothing.
    """
    with located(notes, table=name):
        table = _read_cells(LAYOUTS[name], _known_columns(LAYOUTS[name], frame, notes))
        if "age" in table:
            table["age"] = _labels(name, table, notes)
        keys = [key for key in KEYS if key in table]
        repeated = table[table.duplicated(keys)]
        if len(repeated):
            raise InputError(say("repeated_row", columns=keys).at(row=repeated.index[0], **repeated.iloc[0][keys]))
    return table.sort_values(keys, key=_in_order).reset_index(drop=True)


def tidy_all(tables: Mapping[str, pd.DataFrame | None], notes: list[Message]) -> dict[str, pd.DataFrame]:
    return {name: tidy(name, frame, notes) for name, frame in tables.items() if frame is not None}


def series(table: pd.DataFrame) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """The rows of each year and sex, with that year and sex."""
    keys = [key for key in ("year", "sex") if key in table]
    for values, rows in table.groupby(keys) if keys else [((), table)]:
        yield dict(zip(keys, values, strict=True)), rows


def age_groups(rows: pd.DataFrame) -> list[AgeGroup]:
    """The age group of each row of a tidy table."""
    return [parse_age(label) for label in rows["age"]]


def _known_columns(layout: Layout, frame: pd.DataFrame, notes: list[Message]) -> pd.DataFrame:
    names = [column_name(header) for header in frame.columns]
    for name in layout.columns:
        if names.count(name) > 1:
            raise InputError(say("repeated_column", column=name))
    if not layout.fits(set(names)):
        missing = min(([n for n in (*layout.required, *choice) if n not in names] for choice in layout.either), key=len)
        raise InputError(say("missing_columns", missing=missing, found=[name for name in names if name] or ["-"]))
    if unknown := [name for name in names if name not in layout.columns]:
        notes.append(say("unknown_columns", columns=unknown))
    return frame.set_axis(names, axis="columns")[[name for name in layout.columns if name in names]]


def _read_cells(layout: Layout, frame: pd.DataFrame) -> pd.DataFrame:
    filled = ~frame.map(cells.is_blank).astype(bool)
    if not filled.any(axis=None):
        raise InputError(say("empty_table"))
    # A key that some rows give and others lack would merge series that do not belong together.
    needed = {*layout.required, *(key for key in KEYS if key in filled and filled[key].any())}
    rows, labels = [], []
    for label, row, given in zip(frame.index, frame.to_dict("records"), filled.to_dict("records"), strict=True):
        if any(given.values()):
            with located(row=label):
                rows.append(_read_row(layout, {name: row[name] for name in row if given[name]}, needed))
            labels.append(label)
    table = pd.DataFrame(rows, index=labels)
    return table[[name for name in layout.columns if name in table]]


def _read_row(layout: Layout, row: Mapping[str, object], needed: set[str]) -> dict[str, object]:
    choice = min(layout.either, key=lambda names: sum(name not in row for name in names) / max(len(names), 1))
    values = {}
    for name, read in layout.columns.items():
        with located(column=name):
            if name in row:
                values[name] = read(row[name])
            elif name in needed or name in choice:
                raise InputError(say("blank_cell"))
    return values


def _labels(name: str, table: pd.DataFrame, notes: list[Message]) -> list[str]:
    labels = [""] * len(table)
    for place, rows in series(table.reset_index(drop=True)):
        written = list(rows["age"])
        groups = parse_ages(written)
        if name == "fertility":
            groups = [_close(group, groups) for group in groups]
        if are_lower_bounds(written) and (odd := _odd_groups(groups)):
            notes.append(say("uneven_bounds", groups=odd).at(**place))
        for position, label in zip(rows.index, _unambiguous(groups), strict=True):
            labels[position] = label
    return labels


def _unambiguous(groups: list[AgeGroup]) -> list[str]:
    """Labels that read back as the same groups: where bare single years would be taken for bounds, `7` is `7-7`."""
    labels = [group.label for group in groups]
    if parse_ages(labels) == groups:
        return labels
    return [f"{label}-{label}" if label.isdigit() else label for label in labels]


def _close(group: AgeGroup, groups: list[AgeGroup]) -> AgeGroup:
    """Childbearing ends, so the last group of a fertility schedule is as wide as the one before it."""
    if not group.is_open or group.label == TOTAL:
        return group
    width = next((other.width for other in groups if other.upper == group.lower), STEP)
    return AgeGroup(group.lower, group.lower + width)


def _odd_groups(groups: list[AgeGroup]) -> list[str]:
    """Groups above age five that are wider than the rest, as when a row of lower bounds was left out."""
    closed = [group for group in groups if not group.is_open and group.lower >= STEP]
    narrowest = min((group.width for group in closed), default=0)
    return [group.label for group in closed if group.width > narrowest]


def _in_order(column: pd.Series) -> pd.Series:
    if column.name != "age":
        return column
    return column.map(lambda label: (label == TOTAL, *parse_age(label)))
