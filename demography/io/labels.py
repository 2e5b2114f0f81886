"""Ages, years and periods as people and spreadsheets write them, rewritten as our labels."""

import datetime as dt
import re
from itertools import pairwise

import pandas as pd

from demography import cells, words
from demography.ages import TOTAL
from demography.messages import Catalogue, Message

say = Catalogue(__file__)

NOT_STATED = "not_stated"
_YEARS = re.compile(r"\b(years?|yrs?|y|ans?|aged?|old|from|سنه|سنوات|سنين|عاما?|اعوام|من(?= \d)(?<!اقل من))\b")
_OPEN = re.compile(
    r"(\d+) ?(?:\+|(?:and|or|&) (?:over|above|older|more)|plus|et plus|[فو] ?اكثر|او اكثر|فما فوق|فاعلي)"
    r"|(?:\+|>=|≥) ?(\d+)"
)
_UNDER = re.compile(r"(?:under|less than|below|<|اقل من|دون) ?(\d*)")
_RANGE = re.compile(r"(\d+) ?(?:-+|to|الي|لي) ?(اقل من |under |< ?)?(\d+)")
_NAMED_DATE = re.compile(r"(\d{1,4})[-/ ](\D+)|(\D+)[-/ ](\d{1,4})")
_NUMERIC_DATE = re.compile(r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})(?:[ t]00:00(?::00)?)?")


def is_age(cell: object) -> bool:
    label = _age(cell)
    return bool(re.fullmatch(r"\d{1,3}(-\d{1,3}|\+)?|<\d+", label)) or label in (TOTAL, NOT_STATED)


def is_year(cell: object) -> bool:
    return bool(re.fullmatch(r"(19|20)\d\d", str(year(cell))))


def ages(column: pd.Series, notes: list[Message]) -> pd.Series:
    """What cannot be understood is left as it is, to be refused with its place."""
    written = [cell for cell in column.unique() if not cells.is_blank(cell)]
    labels = {cell: _age(cell) for cell in written}
    if sum(bool(re.fullmatch(r"-\d+|\d+-", label)) for label in labels.values()) >= 3:  # 5-, 10-, 15-
        labels = {cell: label.strip("-") for cell, label in labels.items()}
    ranges = sorted({tuple(map(int, one.split("-"))) for one in labels.values() if re.fullmatch(r"\d+-\d+", one)})
    if len(ranges) >= 3 and all(a < b == c for (a, b), (c, _) in pairwise(ranges)):  # 15-20, 20-25
        notes.append(say("upper_excluded").at(column="age"))
        shorter = {f"{a}-{b}": f"{a}-{b - 1}" for a, b in ranges}
        labels = {cell: shorter.get(label, label) for cell, label in labels.items()}
    for cell, label in labels.items():
        if under := re.fullmatch(r"<(\d+)", label):  # beside bare lower bounds, it must be one too
            labels[cell] = "0" if not ranges and under[1] in labels.values() else f"0-{int(under[1]) - 1}"
    for key, changed in {"were_dates": _from_date, "were_reversed": _is_reversed}.items():
        if found := sorted({labels[cell] for cell in written if changed(cell)}):
            notes.append(say(key, groups=found).at(column="age"))
    return column.map(lambda cell: labels.get(cell, cell)).astype(object)


def year(cell: object) -> object:
    """Without a footnote's star or the Arabic mark of the era. A five-year period is its first year."""
    text = words.plain(cells.label(cell))
    if (span := re.fullmatch(r"(\d{4}) ?- ?(\d{4})", text)) and abs(int(span[2]) - int(span[1])) in (4, 5):
        return min(int(span[1]), int(span[2]))
    match = re.fullmatch(r"(\d)[,.٬ \xa0\u202f]?(\d{3})(?:[.,٫]0+)? ?(?:م|\*+|\(\w\))?", text)
    return int(match[1] + match[2]) if match else cell


def dates(column: pd.Series, months: bool, notes: list[Message]) -> pd.Series:
    """In ISO order, if the column shows which of its numbers is the day. `months` if each stands for its month."""
    texts = {cell: words.fold(cell) for cell in column.unique() if isinstance(cell, str)}
    found = {}
    parts = {cell: list(map(int, m.groups())) for cell, text in texts.items() if (m := _NUMERIC_DATE.fullmatch(text))}
    if parts := {cell: numbers for cell, numbers in parts.items() if numbers[2] > 1000}:
        first, second = ({numbers[i] for numbers in parts.values()} for i in (0, 1))
        day_first = max(first) > 12 or (months and first == {1}) or all(a == b for a, b, _ in parts.values())
        if day_first or max(second) > 12 or (months and second == {1}):
            found = {cell: f"{y}-{b if day_first else a}-{a if day_first else b}" for cell, (a, b, y) in parts.items()}
    for cell, text in texts.items() if months else ():
        if (named := _named_date(text)) and (len(named[1]) == 4 or len(texts) > 1):
            short = int(named[1]) + (2000 if int(named[1]) < 50 else 1900)
            found[cell] = f"{named[1] if len(named[1]) == 4 else short}-{named[0]}"
        elif match := re.fullmatch(r"([qw]?\d{1,2})[-/ ](\d{4})", text):
            found[cell] = f"{match[2]}-{match[1]}"
    if found:
        cell = next(iter(found))
        notes.append(say("dates_reordered", written=cell, read=found[cell]).at(column=column.name))
    return column.map(lambda cell: found.get(cell, cell)).astype(object)


def _age(cell: object) -> str:
    if special := words.meaning("special", cell):
        return special if special in (TOTAL, NOT_STATED) else str(cell)
    if date := _from_date(cell):
        return date
    for reading in words.readings(cells.label(cell)):
        text = " ".join(_YEARS.sub(" ", reading.lstrip("'")).split())
        if match := _OPEN.fullmatch(text):
            return f"{match[1] or match[2]}+"
        if match := _UNDER.fullmatch(text):
            return f"<{match[1] or 1}"
        if match := _RANGE.fullmatch(text):
            low, high = sorted([int(match[1]), int(match[3])])
            return f"{low}-{high - bool(match[2])}"
        if match := re.fullmatch(r"(-? ?\d{1,3} ?-?)(?:[.,]0+)?", text):
            return match[1].replace(" ", "")
    return cells.text(cell)


def _is_reversed(cell: object) -> bool:
    match = _RANGE.fullmatch(words.fold(cell))
    return bool(match and int(match[1]) > int(match[3]))


def _from_date(cell: object) -> str | None:
    """Excel makes 5-9 into 5 September or 9 May, and 10-14 into 14 October or October 2014."""
    text = words.fold(cells.label(cell))
    if re.fullmatch(r"[345]\d{4}", text):  # the date's serial number, once its cell is formatted as text
        text = (dt.date(1899, 12, 30) + dt.timedelta(int(text))).isoformat()
    if match := _NUMERIC_DATE.fullmatch(text):
        a, b, c = map(int, match.groups())
        when, numbers = (a, [b, c]) if a > 31 else (c, [a, b])
        pairs = [numbers, *([[max(numbers), when % 100]] if 1 in numbers else [])]
    elif named := _named_date(text):
        pairs = [[named[0], int(named[1]) % 100]]
    else:
        return None
    groups = [group for pair in pairs if (group := "{}-{}".format(*sorted(pair))) in ("1-4", "5-9", "10-14", "5-14")]
    return groups[0] if groups else None


def _named_date(text: str) -> tuple[int, str] | None:
    match = _NAMED_DATE.fullmatch(text)
    month = match and words.meaning("month", match[2] or match[3])
    return (int(month), match[1] or match[4]) if match and month else None
