"""Which table a sheet holds, and where it starts."""

import re
from pathlib import Path

import pandas as pd

from demography import cells, words
from demography.io.found import Found, Origin, letter
from demography.io.guessing import guess
from demography.io.header_rows import possible_headers
from demography.io.headers import FIGURES, Header, read_header
from demography.io.rows import body_rows
from demography.io.sheets import Sheet
from demography.layouts import LAYOUTS
from demography.messages import InputError, Message, say
from demography.tables import blanks, few

# Deaths by age are as likely to be called deaths as mortality, and a survey's calendars are in its file of women.
NAMESAKES = {"deaths": ["mortality"], "women": ["calendar"]}


def recognise(sheet: Sheet, alone: bool, notes: list[Message]) -> Found | None:
    """A table is known by the name of its sheet or file, and else by its columns. `alone` if the file has no other."""
    stem = Path(sheet.place["file"]).name.split(".")[0]
    named = words.meaning("table", sheet.name) or (words.meaning("table", stem) if alone else None)
    context = f"{sheet.name}\n{stem}" if alone else sheet.name
    names = [named, *NAMESAKES.get(named, ())] if named else list(LAYOUTS)
    for numbers in possible_headers(sheet):
        headers = {name: read_header([sheet.head[number] for number in numbers], LAYOUTS[name]) for name in names}
        first, last, title = numbers[0], numbers[-1], sheet.titles(numbers[0])
        year = _only_year(title) or _only_year(context)
        if fitting := {name: one for name, one in headers.items() if _fits(one, year)}:
            body = body_rows(sheet.grid.loc[last + 1 :], sheet.head[first], notes)
            if body.empty and not alone:
                return None  # a sheet of the template that was not filled in
            name = named if named and named in fitting else guess(fitting, body, title, context)
            notes += [say("table_guessed", name=name)] * (name != named)
            return _found(name, fitting[name], sheet, body, title, year, last, notes)
    if named:
        raise InputError(_what_is_missing(sheet, named))
    notes.append(say("table_unknown", names=list(LAYOUTS)))
    return None


def _fits(header: Header, year: int | None) -> bool:
    has_key = any(heading.name and not heading.keys for heading in header.headings)
    return has_key and header.layout.fits(header.names | ({"year"} if year else set()))


def _only_year(text: str) -> int | None:
    years = set(re.findall(r"(?<![\d.])(?:19|20)\d\d(?!\d)", words.plain(text)))
    return int(years.pop()) if len(years) == 1 else None


def _what_is_missing(sheet: Sheet, name: str) -> Message:
    headers = {number: read_header([row], LAYOUTS[name]) for number, row in sheet.head.items()}
    row = max(headers, key=lambda number: sum(not one.keys for one in headers[number].headings))
    found = few([cells.text(cell) for cell in sheet.head[row] if not cells.is_blank(cell)])
    return say("missing_columns", missing=LAYOUTS[name].missing(headers[row].names), found=found).at(table=name)


def _found(
    name: str,
    header: Header,
    sheet: Sheet,
    body: pd.DataFrame,
    title: str,
    year: int | None,
    last: int,
    notes: list[Message],
) -> Found:
    for heading in header.repeated:
        raise InputError(say("repeated_column", column=heading.text).at(cell=f"{letter(heading.position)}{last}"))
    written = [
        i for row in sheet.head.items() if row[0] <= last for i, cell in enumerate(row[1]) if not cells.is_blank(cell)
    ]
    for _, column in body.loc[:, max(written) + 1 :].items() if sheet.delimiter else ():
        if len(stray := column[~blanks(column)]):
            raise InputError(say("cell_without_header", value=stray.iloc[0]).at(row=stray.index[0]))
    frame, letters = header.stack(body)
    places = [i for i, cell in enumerate(sheet.head[last]) if words.meaning("column", cell) == "country"]
    if places:
        frame["country"] = pd.concat([body[places[0]]] * len(letters)).to_numpy()
    if unused := [text for text in header.unused if words.meaning("column", text) not in ("country", "unit")]:
        notes.append(say("unknown_columns", columns=few(unused)).at(table=name))
    if (
        year
        and "year" not in frame
        and ("year" in header.layout.required or name == "mortality")
        and (title or "year" in header.layout.required)
    ):
        frame["year"] = year
        notes.append(say("year_from_title", year=year))
    if header.is_wide:
        notes.append(say("stacked", keys=sorted({key for heading in header.headings for key, _ in heading.keys})))
    headings: dict[str, list[str]] = {}
    for heading in header.headings:
        headings.setdefault(header.name_of(heading), []).append(heading.text)
    for position in (i for i, cell in enumerate(sheet.head[last]) if words.meaning("column", cell) == "unit"):
        written_units = body[position].map(cells.text)
        figure = next((name for name in FIGURES if name in frame), "")
        headings[figure] = [f"{' '.join(headings.get(figure, []))} {unit}" for unit in written_units.unique()]
    return Found(name, frame, Origin(sheet.place, letters), headings, title, sheet.delimiter)
