"""One cell of a table, read as the kind of value that its column holds."""

import datetime as dt
import math
import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import pandas as pd

from demography.ages import parse_age
from demography.messages import InputError, say
from demography.periods import parse_period

Reader = Callable[[object], object]

SEXES = {
    "female": ("female", "females", "f", "women", "إناث", "اناث", "أنثى"),
    "male": ("male", "males", "m", "men", "ذكور", "ذكر"),
    "both": ("both", "total", "جملة", "الجنسان"),
}
STATUSES = {
    "non_mover": ("non_mover", "non-mover", "غير متنقل"),
    "out_mover": ("out_mover", "out-mover", "منفصل"),
    "in_mover": ("in_mover", "in-mover", "وافد"),
    "erroneous": ("erroneous", "تضمين خاطئ"),
    "missed_by_survey": ("missed_by_survey", "مفقود في الدراسة البعدية"),
}
ALL_METHODS, NO_METHOD = "all", "none"
METHODS = {
    "pill": ("pill", "pills", "oral contraceptives", "الحبوب", "حبوب"),
    "iud": ("iud", "iuds", "اللولب", "لولب"),
    "injectable": ("injectable", "injectables", "injection", "injections", "الحقن", "حقن"),
    "implant": ("implant", "implants", "الكبسولة", "كبسولة", "الغرسات"),
    "condom": ("condom", "condoms", "male condom", "الواقي الذكري", "واقي ذكري"),
    "lam": ("lam", "lactational amenorrhea", "الرضاعة", "رضاعة"),
    "sterilisation": ("sterilisation", "sterilization", "female sterilisation", "female sterilization", "التعقيم"),
    "vasectomy": ("vasectomy", "male sterilisation", "male sterilization", "تعقيم الرجل"),
    "rhythm": ("rhythm", "periodic abstinence", "فترة الأمان"),
    "withdrawal": ("withdrawal", "القذف الخارجي", "العزل"),
    "other": ("other", "others", "other methods", "أخرى", "وسائل أخرى"),
    ALL_METHODS: ("all", "all methods", "any", "any method", "total", "المجموع", "جملة", "الجملة", "جملة الوسائل"),
    NO_METHOD: ("none", "not using", "no method", "لا تستخدم"),
}
REASONS = (
    "failure",
    "desire_pregnancy",
    "other_fertility",
    "side_effects_health",
    "wanted_more_effective",
    "other_method_related",
    "other_dk",
    "any_reason",
    "switched",
)
YES_OR_NO = {"true": 1.0, "yes": 1.0, "نعم": 1.0, "false": 0.0, "no": 0.0, "لا": 0.0}
QUANTITIES = ("fertility", "survival", "migration", "population", "srb")

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_SIGNS = str.maketrans({"٫": ".", "٬": None, "−": "-"})


def text(cell: object) -> str:
    """The cell without spaces at its ends or the invisible direction marks that Arabic editors add."""
    written = str(cell)
    if written.isascii():
        return written.strip()
    return "".join(char for char in written if unicodedata.category(char) != "Cf").strip()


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


def period(cell: object) -> str:
    return parse_period(text(cell)).label


def age(cell: object) -> str:
    if isinstance(cell, dt.date):
        raise InputError(say("age_is_date", value=f"{cell:%Y-%m-%d}"))
    parse_age(text(cell))
    return text(cell)


@dataclass(frozen=True)
class OneOf:
    """Reads any spelling of a name as that name."""

    spellings: Mapping[str, tuple[str, ...]]

    def __call__(self, cell: object) -> str:
        for name, spellings in self.spellings.items():
            if text(cell).casefold() in spellings:
                return name
        raise InputError(say("bad_choice", value=text(cell), choices=list(self.spellings)))


sex = OneOf(SEXES)
status = OneOf(STATUSES)
reason = OneOf({name: (name,) for name in REASONS})
quantity = OneOf({name: (name,) for name in QUANTITIES})


def label(cell: object) -> str:
    """A name or a code. A workbook gives the code 7 as 7.0."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else text(cell)


def method(cell: object) -> str:
    """Our name for a method of contraception that we know, and else the user's own."""
    return next((name for name, spellings in METHODS.items() if text(cell).casefold() in spellings), label(cell))


def chance(cell: object) -> float:
    """Yes or no, or the probability imputed for a case that was not resolved."""
    if text(cell).casefold() in YES_OR_NO:
        return YES_OR_NO[text(cell).casefold()]
    return Within(lambda value: 0 <= value <= 1, "bad_chance")(cell)


def date(cell: object) -> str:
    """An ISO date. Other orders are refused, since 04/05/2017 is two different days."""
    match = re.fullmatch(r"(\d{4})[-/](\d{1,2})[-/](\d{1,2})([ T].*)?", text(cell))
    try:
        if match:
            return dt.date(int(match[1]), int(match[2]), int(match[3])).isoformat()
    except ValueError:
        pass
    raise InputError(say("bad_date", value=text(cell)))
