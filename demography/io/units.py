"""Counts in thousands, rates per 1,000 and per cents, brought to persons and fractions."""

import re

import pandas as pd

from demography import words
from demography.ages import TOTAL
from demography.io.found import Found
from demography.layouts import COUNTS, SHARES
from demography.messages import Catalogue, InputError, Message

say = Catalogue(__file__)

RATES = ("rate", "marital_rate")
_PER = re.compile(
    r"(?:\bper|/|لكل|\bفي) ?(?:(100[ ,.٬]?000|(?:ال)?ما?يه الف|100 الف)"
    r"|(1[ ,.٬]?000(?![ ,.]?\d)|thousand|(?:ال)?الف\b))|(‰)"
)
_THOUSANDS = re.compile(
    r"thousands?|['’(]000s?\b|\b000s|(?:in|x|×) ?1[ ,.]?000\b|بالالف|بالالاف|\bالف\b|\b(?:ال)?الاف\b"
)
_MILLIONS = re.compile(r"millions?|بالمليون|بالملايين|مليون")


def stated(name: str, text: str) -> float | None:
    """What the words of a heading or title multiply this column by."""
    text = (
        re.sub(r"\d[\d.,]* (?:million|thousand|مليون|الف)", "", words.letters(text))
        if name in COUNTS
        else words.letters(text)
    )
    per = _PER.search(text)
    if name in COUNTS and not per:
        return 1e6 if _MILLIONS.search(text) else 1e3 if _THOUSANDS.search(text) else None
    if name in RATES and (per or "بالالف" in text):
        return 1e-5 if per and per[1] else 1e-3
    return None


def is_per_cent(text: str) -> bool:
    return bool(re.search(r"%|per ?cent|[في ب]الما?يه|مي?ويه", words.letters(text)))


def factors(found: Found) -> dict[str, float]:
    """A column's own heading comes before the table's title."""
    names = [name for name in found.frame if found.name != "discontinuation" or name != "rate"]
    given = {name: {stated(name, text) for text in found.headings.get(name, [""])} for name in names}
    for name in (name for name in names if len(given[name]) > 1):
        raise InputError(say("units_differ").at(column=name))
    own = {name: factor for name in names if (factor := given[name].pop())}
    titled = {name: factor for name in names if (factor := stated(name, found.title))}
    if {"deaths", "exposure"} <= set(titled) and not own:
        raise InputError(say("whose_unit"))
    if {"deaths", "exposure"} & set(own):
        return own
    return titled | own


def convert(found: Found, frame: pd.DataFrame, notes: list[Message]) -> pd.DataFrame:
    known = factors(found)
    for name in frame.columns:
        if name not in (*known, *RATES, *SHARES, "ratio", "proportion", "count"):
            continue
        values = pd.to_numeric(frame[name], errors="coerce")
        is_share = name in (*SHARES, "proportion") or (found.name, name) == ("discontinuation", "rate")
        # The row for all ages of a fertility table is a TFR, which people give per woman beside rates per 1,000.
        is_tfr = (frame["age"] == TOTAL if found.name == "fertility" else False) & (values <= 15)
        by_age = values[~is_tfr]
        in_per_cents = any(map(is_per_cent, found.headings.get(name, ())))
        if name == "count" and in_per_cents:
            raise InputError(say("not_counts").at(column=name))
        if name in RATES and (known.get(name) or _evident(found.name, name, by_age.dropna())):
            _require_one_unit(frame[~is_tfr], name, by_age)
        if factor := known.get(name):
            if name in RATES and by_age.max() < 1 and len(by_age) >= 5:
                raise InputError(say("already_fractions").at(column=name))
            notes.append(say("multiplied" if factor > 1 else "divided", by=max(factor, 1 / factor)).at(column=name))
        elif is_share and in_per_cents and values.abs().max() <= 1:  # as under Excel's format for per cents
            notes.append(say("fractions_assumed").at(column=name))
        elif is_share and in_per_cents and f"{name}_se" not in frame:
            factor = 0.01
            notes.append(say("divided", by=100).at(column=name))
        elif not is_share and (factor := _evident(found.name, name, by_age.dropna())):
            notes.append(say("evidently", by=1 / factor).at(column=name))
        if factor:
            scaled = values * factor if factor > 1 else values / round(1 / factor)
            frame = frame.assign(**{name: frame[name].astype(object).mask(values.notna() & ~is_tfr, scaled)})
    return frame


def _require_one_unit(frame: pd.DataFrame, name: str, values: pd.Series) -> None:
    """A year typed per 1,000 below years in fractions must not divide them all. The fewer are named."""
    if keys := [frame[key].astype(str) for key in ("year", "area", "sex") if key in frame]:
        schedules = values.groupby(keys)
        largest = schedules.transform("max")[schedules.transform("count") >= 3]
        fractions, scaled = largest[(largest > 0) & (largest < 1)], largest[largest > 25]
        if len(fractions) and len(scaled):
            raise InputError(say("rates_in_two_units").at(column=name, row=min(scaled, fractions, key=len).index[0]))


def _evident(table: str, name: str, values: pd.Series) -> float | None:
    """A unit that nothing states, where no other would give possible figures."""
    if len(values) and name == "ratio" and values.between(80, 150).all():
        return 0.01
    if len(values) >= 5 and name in RATES and 25 < values.max() <= (1200 if table == "mortality" else 700):
        return 1e-3 if (values > 1).sum() >= 3 else None
    return None
