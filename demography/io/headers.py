"""The header of a table: up to three rows, which may spread sexes, years, ages or methods across the columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from demography import cells, words
from demography.io import labels
from demography.io.found import BLOCK, letter
from demography.layouts import Layout, column_name

ACROSS = ("year", "sex", "area", "method", "reason", "age")
FIGURES = ("count", "rate", "proportion", "ratio", "married", "prevalence")  # what a table's unnamed figures are


@dataclass(frozen=True)
class Heading:
    """A column's `name`, if the header gives one, and the keys that all its cells share."""

    position: int
    text: str
    name: str | None
    keys: tuple[tuple[str, Any], ...]
    is_total: bool


@dataclass(frozen=True)
class Header:
    layout: Layout
    headings: list[Heading]
    unused: list[str]

    @property
    def is_wide(self) -> bool:
        return any(heading.keys for heading in self.headings)

    @property
    def is_named(self) -> bool:
        return all(heading.name for heading in self.headings)

    @property
    def names(self) -> set[str]:
        keys = {key for heading in self.headings for key, _ in heading.keys}
        return keys | {self.name_of(heading) for heading in self.headings}

    @property
    def repeated(self) -> list[Heading]:
        seen = [(self.name_of(heading), heading.keys) for heading in self.headings]
        return [heading for i, heading in enumerate(self.headings) if seen[i] in seen[:i]]

    def name_of(self, heading: Heading) -> str:
        return heading.name or next(name for name in FIGURES if name in self.layout.columns)

    def stack(self, body: pd.DataFrame) -> tuple[pd.DataFrame, list[dict[str, str]]]:
        """The body in tidy rows, with each block's column letters."""
        shared = [heading for heading in self.headings if not heading.keys]
        parts, letters = [], []
        for block, keys in enumerate(list(dict.fromkeys(one.keys for one in self.headings if one.keys)) or [()]):
            own = [heading for heading in self.headings if keys and heading.keys == keys]
            positions = {self.name_of(heading): heading.position for heading in [*shared, *own]}
            part = body[list(positions.values())].set_axis(list(positions), axis="columns").assign(**dict(keys))
            parts.append(part.set_axis(body.index + BLOCK * block).astype(object))
            letters.append({name: letter(position) for name, position in positions.items()})
        return pd.concat(parts) if len(parts) > 1 else parts[0], letters


def read_header(rows: Sequence[Sequence[Any]], layout: Layout) -> Header:
    """A blank in an upper row is taken as merged with the cell to its left."""
    columns, carried = [], [""] * len(rows)
    for position, column in enumerate(zip(*rows, strict=True)):
        if all(map(cells.is_blank, column)):
            continue
        for depth, cell in enumerate(column):
            if not cells.is_blank(cell) or depth == len(rows) - 1 or all(map(cells.is_blank, column[depth:])):
                carried[depth:] = ["" if cells.is_blank(cell) else cells.label(cell), *[""] * (len(rows) - depth - 1)]
        columns.append((position, [text for text in carried if text]))
    named = {column_name(texts[-1], layout) for _, texts in columns if texts}
    headings = [(_heading(position, texts, layout, named), texts) for position, texts in columns if texts]
    kept = [heading for heading, _ in headings if heading]
    if any(one.name in FIGURES and not one.keys for one in kept):  # a long table, whose other columns are remarks
        kept = [heading for heading in kept if not heading.keys or heading.name]
    if any(heading.keys for heading in kept):
        kept = _totals_first([one for one in kept if one.keys or one.name in (*layout.keys, "date")])
    used = {heading.position for heading in kept}
    return Header(layout, kept, [" / ".join(texts) for position, texts in columns if texts and position not in used])


def _heading(position: int, texts: list[str], layout: Layout, named: set[str]) -> Heading | None:
    name, keys, is_total = None, dict[str, Any](), False
    for text in reversed(texts):
        is_lowest = not name and not keys
        if (found := column_name(text, layout)) in layout.columns:
            if found in layout.keys and is_lowest:
                return Heading(position, " ".join(texts), found, (), False)
            name = name or (None if found in layout.keys else found)
        elif parts := _parts(text, layout, named):
            is_total |= not is_lowest and words.meaning("special", text) == "total"
            name, keys = name or parts.pop("name", None), parts | keys
            keys.pop("name", None)
        elif is_lowest and not re.fullmatch(r"\(.*\)|%", words.plain(text)):  # but a unit may have a row of its own
            return None
    if not name and not (keys and any(figure in layout.columns for figure in FIGURES)):
        return None
    return Heading(position, " ".join(texts), name, tuple(sorted(keys.items())), is_total)


def _parts(text: str, layout: Layout, named: set[str]) -> dict[str, Any]:
    """What one cell says: a key's value, or two things at once, as "Males 2017" and "deaths_female" do."""
    if whole := _key(text, layout, named):
        return whole
    pieces = re.split(r"[\s_]+", words.readings(text)[min(1, len(words.readings(text)) - 1)])
    found: dict[str, Any] = {}
    for piece in pieces if 1 < len(pieces) <= 3 else ():
        name = column_name(piece, layout)
        if not (
            part := {"name": name} if name in layout.columns and name not in layout.keys else _key(piece, layout, named)
        ):
            return {}
        found |= part
    return found


def _key(text: str, layout: Layout, named: set[str]) -> dict[str, Any]:
    for key in (key for key in ACROSS if key in layout.keys and key in layout.columns and key not in named):
        if key == "year":
            value: Any = labels.year(text) if labels.is_year(text) else None
        else:
            value = (text if labels.is_age(text) else None) if key == "age" else words.meaning(key, text)
        if value is not None:
            return {key: value}
    return {}


def _totals_first(headings: list[Heading]) -> list[Heading]:
    """Of the same figures for urban, rural and total, keep the total."""
    whole = {(heading.name, heading.keys) for heading in headings if heading.is_total}
    return [heading for heading in headings if heading.is_total or (heading.name, heading.keys) not in whole]
