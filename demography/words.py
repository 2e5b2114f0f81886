"""Words as people write them: any case, digits, hamza or direction marks, and in Arabic, English or both."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path

from demography.files import as_text

VOCABULARY = tomllib.loads(Path(__file__).with_name("vocabulary.toml").read_text(encoding="utf-8"))

_DIGITS = {ord(digit): str(i % 10) for i, digit in enumerate("٠١٢٣٤٥٦٧٨٩۰۱۲۳۴۵۶۷۸۹０１２３４５６７８９")}
_SIGNS = str.maketrans({"−": "-", "–": "-", "—": "-", "‐": "-", "‑": "-", "٪": "%", "،": ","})
_LETTERS = str.maketrans("أإآٱىیئؤةک_", "اااايييوهك ", "ـ" + "".join(map(chr, range(0x64B, 0x653))))
_UNIT = r"\s(?:in (?:thousand|million|per ?cent)|thousand|per\s*(?:\d|thousand|cent)"
_UNIT += r"|بال[أاآ]ل|بالمل|لكل [أاآ\dم]|في ال[أا]لف).*"
_ASIDES = re.compile(rf"\([^)]*\)|\[[^]]*\]|[*:%]|,?{_UNIT}", re.I | re.S)


def plain(cell: object) -> str:
    """With Western digits and signs, and no invisible marks or spaces at the ends."""
    written = str(cell)
    if not written.isascii():
        visible = (char for char in as_text(written) if unicodedata.category(char) != "Cf")
        written = "".join(visible).translate(_DIGITS | _SIGNS)
    return written.strip()


def letters(cell: object) -> str:
    """In one case, and with one form of each Arabic letter."""
    return " ".join(unicodedata.normalize("NFKC", plain(cell)).casefold().translate(_LETTERS).split())


@lru_cache(maxsize=20_000, typed=True)
def fold(cell: object) -> str:
    """One spelling for all the ways to write a word.

    >>> fold("الإنـاث") == fold("اناث"), fold(" Non_Movers ")
    (True, 'non movers')
    """
    words = letters(cell).split()
    return " ".join(word[2:] if word.startswith("ال") and len(word) > 3 else word for word in words)


@lru_cache(maxsize=20_000, typed=True)
def readings(cell: object) -> tuple[str, ...]:
    """The cell; then without brackets or a unit; then each half, if it is in both languages."""
    bare = _ASIDES.sub(" ", plain(cell))
    latin, arabic = (
        re.sub(others, " ", bare).strip(" /-|\n") for others in ("[\u0600-\u06ff\ufb50-\ufeff]", "[A-Za-z]")
    )
    bilingual = re.search("[A-Za-z]", bare) and re.search("[\u0600-\u06ff]", bare)
    return tuple(dict.fromkeys(map(fold, [cell, bare, *([latin, arabic] if bilingual else [])])))


def meanings(kind: str, cell: object) -> list[str]:
    """The names that a cell may stand for, in one part of the vocabulary."""
    return next((_index(kind)[reading] for reading in readings(cell) if reading in _index(kind)), [])


def meaning(kind: str, cell: object) -> str | None:
    return next(iter(meanings(kind, cell)), None)


def mentions(kind: str, text: str) -> list[str]:
    """The names of which some spelling occurs in a longer text, as whole words."""
    words = " {} ".format(fold(re.sub(r"[^\w\u064b-\u0652]+", " ", plain(text))))
    return list(dict.fromkeys(name for key, names in _index(kind).items() if f" {key} " in words for name in names))


def arabic(kind: str, name: str) -> str:
    """The first spelling of a name is the one that an Arabic template uses."""
    return VOCABULARY[kind].get(name, [name])[0]


@cache
def _index(kind: str) -> dict[str, list[str]]:
    index: dict[str, list[str]] = {}
    for name, spellings in VOCABULARY[kind].items():
        for spelling in dict.fromkeys(map(fold, [name, *spellings])):
            index.setdefault(spelling, []).append(name)
    return index
