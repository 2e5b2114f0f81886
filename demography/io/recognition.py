"""Which table a sheet holds, and where it starts."""

import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path

import pandas as pd

from demography import cells, words
from demography.ages import TOTAL
from demography.io import labels
from demography.io.found import Found, Origin, letter
from demography.io.headers import Header, read_header
from demography.io.rows import body_rows
from demography.io.sheets import Sheet
from demography.layouts import LAYOUTS, column_name
from demography.messages import InputError, Message, say
from demography.tables import blanks, few

DEEPEST = 3
NARROWER = {  # a table gives way to one that explains more of the same columns
    "fertility": ("marriage", "discontinuation"),
    "mortality": ("marriage", "discontinuation"),
    "in_union": ("marriage",),
    "women": ("population",),
    "method_mix": ("users",),
    "prevalence_path": ("users", "determinants", "method_mix"),
}
UNNAMED = ("population", "fertility", "mortality")  # the tables that may be guessed from figures with no heading


def recognise(sheet: Sheet, alone: bool, notes: list[Message]) -> Found | None:
    """A table is known by the name of its sheet or file, and else by its columns. `alone` if the file has no other."""
    stem = Path(sheet.place["file"]).name.split(".")[0]
    named = words.meaning("table", sheet.name) or (words.meaning("table", stem) if alone else None)
    context = f"{sheet.name}\n{stem}" if alone else sheet.name
    # A file of deaths by age is as likely to be called deaths as mortality.
    names = [named, *["mortality"] * (named == "deaths")] if named else list(LAYOUTS)
    for first, last, headers in _headers(sheet, names):
        title = sheet.titles(first)
        year = _only_year(title) or _only_year(context)
        if fitting := {name: one for name, one in headers.items() if _fits(one, year)}:
            body = body_rows(sheet.grid.loc[last + 1 :], sheet.head[first], notes)
            if body.empty and not alone:
                return None  # a sheet of the template that was not filled in
            name = named if named in fitting else _guess(fitting, body, f"{title}\n{context}", notes)
            return _found(name, fitting[name], sheet, body, title, year, last, notes)
    if named:
        raise InputError(_what_is_missing(sheet, named))
    notes.append(say("table_unknown", names=list(LAYOUTS)))
    return None


def _headers(sheet: Sheet, names: list[str]) -> Iterator[tuple[int, int, dict[str, Header]]]:
    """Each row that could end a header, with the fewest rows above it that leave no two columns alike."""
    numbers = list(sheet.head)
    for i, last in enumerate(numbers):
        if i + 1 < len(numbers) and _continues(sheet.head[last], sheet.head[numbers[i + 1]]):
            continue
        depth = next(
            d
            for d in count(1)
            if d == DEEPEST or i < d or not _continues(*(sheet.head[n] for n in numbers[i - d : i - d + 2]))
        )
        rows = [sheet.head[number] for number in numbers[i - depth + 1 : i + 1]]
        yield numbers[i - depth + 1], last, {name: read_header(rows, LAYOUTS[name]) for name in names}


def _continues(upper: list[object], lower: list[object]) -> bool:
    """Whether two rows are parts of one header: neither has figures, and the upper is more than a title."""
    kinds = [[_kind(cell) for cell in row if not cells.is_blank(cell)] for row in (upper, lower)]
    if any("figure" in row for row in kinds) or all(kind == "text" for kind in kinds[1]):
        return False
    if (
        not ("name" in kinds[0] or "name" in kinds[1])
        and len(kinds[0]) > 1
        and kinds[0][0] == "key"
        and not cells.is_blank(upper[0])
    ):
        return False
    under_names = [below for above, below in zip(upper, lower, strict=True) if _is_key_name(above)]
    if any(not cells.is_blank(cell) and not _is_key_name(cell) for cell in under_names):
        return False  # the first row of data
    return (
        bool(under_names)
        or len(kinds[0]) > 1
        or (cells.is_blank(upper[0]) and kinds[0][0] != "text")
        or (len(kinds[0]) == 1 and cells.is_blank(upper[0]) and "name" not in kinds[1])
    )


def _kind(cell: object) -> str:
    if words.meaning("column", cell):
        return "name"
    if any(words.meaning(kind, cell) for kind in ("sex", "area", "method", "reason")) or _only_year(
        cells.label(cell)
    ) == labels.year(cell):
        return "key"
    text = words.plain(cell)
    if re.fullmatch(r"\(.*\)", text) or (labels.is_age(cell) and not re.fullmatch(r"[\d.]+", text)):
        return "key"
    return "figure" if re.fullmatch(r"[-+]?[\d.,٫٬ ]+%?", text) else "text"


def _is_key_name(cell: object) -> bool:
    return words.meaning("column", cell) in ("year", "sex", "age", "period", "stratum", "method", "quantity")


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


def _guess(fitting: dict[str, Header], body: pd.DataFrame, words_around: str, notes: list[Message]) -> str:
    explicit = [name for name, header in fitting.items() if header.is_named]
    topics = [name for name in words.VOCABULARY["topic"] if name in words.mentions("topic", words_around)]
    hinted = [
        name
        for name in fitting
        if name in re.split(r"[\W_]+", words_around.casefold().splitlines()[-1] if words_around.strip() else "")
    ]
    names = explicit or [name for name in fitting if name in (*UNNAMED, *topics, *hinted)] or list(fitting)
    chosen = [name for name in names if name in hinted] or [name for name in topics[:1] if name in names]
    if len(chosen) != 1:
        names = [name for name in names if name != "shape" and not set(NARROWER.get(name, ())) & set(explicit)]
        chosen = _by_content(names, fitting[names[0]].stack(body)[0]) if len(names) > 1 else names
        if len(chosen) != 1 or (not explicit and topics and chosen != topics[:1]):
            raise InputError(say("table_ambiguous", names=names))
    notes.append(say("table_guessed", name=chosen[0]))
    return chosen[0]


def _by_content(names: list[str], frame: pd.DataFrame) -> list[str]:
    figures = next((frame[name] for name in ("count", "rate", "proportion") if name in frame), pd.Series(dtype=object))
    figures = pd.to_numeric(
        figures.map(
            lambda cell: (
                re.sub("[٬ ]", "", words.plain(cell))
                .replace(",", "." if "population" not in names else "")
                .replace("٫", ".")
            )
        ),
        errors="coerce",
    )
    if names == ["survival", "migration"]:
        return ["migration"] if figures.min() <= 0 else ["survival"] if figures.median() > 0.7 else names
    if not set(names) <= set(UNNAMED) or "age" not in frame:
        return names
    if "population" in names and figures.median() > 1200:
        return ["population"]
    bounds = [
        int(match[0])
        for label in labels.ages(frame["age"], [])
        if label != TOTAL and (match := re.match(r"\d+", str(label)))
    ]
    if bounds and min(bounds) >= 10 and max(bounds) < 55 and "sex" not in frame and "fertility" in names:
        return ["fertility"] if not figures.median() > 700 else names
    return (
        ["mortality"]
        if bounds and max(bounds) >= 55 and ("population" not in names or figures.median() < 0.5)
        else names
    )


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
    if unused := [
        text
        for text in header.unused
        if column_name(text, header.layout) != "country" and words.meaning("column", text) != "country"
    ]:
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
    headings: dict[str, str] = {}
    for heading in header.headings:
        headings[header.name_of(heading)] = f"{headings.get(header.name_of(heading), '')} {heading.text}"
    return Found(name, frame, Origin(sheet.place, letters), headings, title, sheet.delimiter)
