"""One cell of a table, read as the kind of value that its column holds."""

import datetime as dt
import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from demography.ages import parse_age
from demography.messages import InputError, say

Reader = Callable[[object], object]

SEXES = {
    "female": ("female", "females", "f", "women", "إناث", "اناث", "أنثى"),
    "male": ("male", "males", "m", "men", "ذكور", "ذكر"),
    "both": ("both", "total", "جملة", "الجنسان"),
}
QUANTITIES = ("fertility", "survival", "migration", "population", "srb")

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_SIGNS = str.maketrans({"٫": ".", "٬": None, "−": "-"})


def text(cell: object) -> str:
    """The cell without spaces at its ends or the invisible direction marks that Arabic editors add."""
    return "".join(char for char in str(cell) if unicodedata.category(char) != "Cf").strip()


def is_blank(cell: object) -> bool:
    return not text(cell) if isinstance(cell, str) else bool(pd.isna(cell))


def number(cell: object) -> float:
    written = text(cell).translate(_SIGNS)
    if not _NUMBER.fullmatch(written) or not math.isfinite(float(written)):
        raise InputError(say("number_with_comma" if "," in written else "not_a_number", value=text(cell)))
    return float(written)


@dataclass(frozen=True)
class Within:
    """Reads a number and refuses it, with the message `key`, unless `allowed` holds."""

    allowed: Callable[[float], bool]
    key: str

    def __call__(self, cell: object) -> float:
        value = number(cell)
        if not self.allowed(value):
            raise InputError(say(self.key, value=text(cell)))
        return value


def year(cell: object) -> int:
    return int(Within(lambda value: value.is_integer() and 1500 <= value <= 2300, "bad_year")(cell))


def age(cell: object) -> str:
    if isinstance(cell, dt.date):
        raise InputError(say("age_is_date", value=f"{cell:%Y-%m-%d}"))
    parse_age(text(cell))
    return text(cell)


def sex(cell: object) -> str:
    for name, spellings in SEXES.items():
        if text(cell).casefold() in spellings:
            return name
    raise InputError(say("bad_choice", value=text(cell), choices=list(SEXES)))


def quantity(cell: object) -> str:
    if text(cell).casefold() not in QUANTITIES:
        raise InputError(say("bad_choice", value=text(cell), choices=QUANTITIES))
    return text(cell).casefold()


def date(cell: object) -> str:
    """An ISO date. Other orders are refused, since 04/05/2017 is two different days."""
    match = re.fullmatch(r"(\d{4})[-/](\d{1,2})[-/](\d{1,2})([ T].*)?", text(cell))
    try:
        if match:
            return dt.date(int(match[1]), int(match[2]), int(match[3])).isoformat()
    except ValueError:
        pass
    raise InputError(say("bad_date", value=text(cell)))
