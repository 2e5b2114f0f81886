"""Which of the tables that a header fits is meant, where no name says."""

import re
from collections.abc import Iterable

import pandas as pd

from demography import words
from demography.io import labels
from demography.io.headers import Header
from demography.messages import InputError, say

NARROWER = {  # a table gives way to one that explains more of the same columns
    "fertility": ("marriage", "discontinuation"),
    "mortality": ("marriage", "discontinuation"),
    "in_union": ("marriage",),
    "women": ("population",),
    "method_mix": ("users",),
    "prevalence_path": ("users", "determinants", "method_mix"),
}
UNNAMED = ("population", "fertility", "mortality")  # the tables that may be guessed from figures with no heading
LARGEST_RATE = 1200  # even per 1,000


def guess(fitting: dict[str, Header], body: pd.DataFrame, title: str, name: str) -> str:
    """By the words of the sheet's `name` and `title`, and else by the figures themselves."""
    explicit = [table for table, header in fitting.items() if header.is_named]
    mentioned = words.mentions("topic", f"{title} {name}")
    topic = [table for table in words.VOCABULARY["topic"] if table in mentioned][:1]
    hinted = [table for table in fitting if table in re.split(r"[\W_]+", name.casefold())]
    tables = explicit or [table for table in fitting if table in (*UNNAMED, *topic, *hinted)] or list(fitting)
    chosen = [table for table in tables if table in hinted] or [table for table in topic if table in tables]
    if len(chosen) == 1:
        return chosen[0]
    tables = [table for table in tables if table != "shape" and not set(NARROWER.get(table, ())) & set(explicit)]
    chosen = _by_content(tables, fitting[tables[0]].stack(body)[0]) if len(tables) > 1 else tables
    if len(chosen) != 1 or (not explicit and topic and chosen != topic):
        raise InputError(say("table_ambiguous", names=tables))
    return chosen[0]


def _by_content(tables: list[str], frame: pd.DataFrame) -> list[str]:
    figures = _roughly(frame.filter(["count", "rate", "proportion"]).to_numpy().ravel())
    if tables == ["survival", "migration"]:
        return ["migration"] if figures.min() <= 0 else ["survival"] if figures.median() > 0.7 else tables
    if not set(tables) <= set(UNNAMED) or "age" not in frame:
        return tables
    if "population" in tables and figures.median() > LARGEST_RATE:
        return ["population"]
    ages = labels.ages(frame["age"], []).astype(str).str.extract(r"^(\d+)")[0].astype(float)
    if "fertility" in tables and "sex" not in frame and ages.min() >= 10 and ages.max() < 55:
        return ["fertility"]
    return ["mortality"] if ages.max() >= 55 and ("population" not in tables or figures.median() < 0.5) else tables


def _roughly(column: Iterable[object]) -> pd.Series:
    """The sizes of the figures, before their marks are known: 1,234 is taken as large, and 0,123 as small."""
    texts = pd.Series([words.plain(cell) for cell in column], dtype=str)
    grouped = texts.str.fullmatch(r"[1-9]\d{0,2}([,٬ ]\d{3})+")
    texts = texts.mask(grouped, texts.str.replace(r"\D", "", regex=True))
    return pd.to_numeric(texts.str.replace("[,٫]", ".", regex=True), errors="coerce")
