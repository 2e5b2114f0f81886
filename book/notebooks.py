"""What the book's scripts know of its notebooks: where they are, and how their cells are marked."""

import hashlib
import re
from pathlib import Path
from typing import Any

import nbformat

BOOK = Path(__file__).resolve().parent
LANGUAGES = ("en", "ar")
_BLOCK = '<span style="display: block; text-align: right">'
_INLINE = re.compile(r"(```.*?```|\$\$.*?\$\$)|\$[^$]+\$|`[^`]+`", re.S)
_MARKUP = re.compile(rf'\A<div dir="rtl">\n\n|\n\n</div>\Z|{_BLOCK}|<span dir="ltr">|</span>')


def pages() -> list[str]:
    """The notebooks of the English edition, in the order of its contents."""
    names = re.findall(r"(?:root|file): book/en/(\S+)", (BOOK.parent / "_toc.yml").read_text(encoding="utf-8"))
    return [name for name in names if (BOOK / "en" / f"{name}.ipynb").exists()]


def chapters() -> list[str]:
    return [name for name in pages() if name != "intro"]


def read(language: str, name: str) -> Any:
    return nbformat.read(BOOK / language / f"{name}.ipynb", as_version=4)


def right_to_left(text: str) -> str:
    """Marked up for JupyterLab, which sets paragraphs flush left and would reverse the terms of a formula."""
    text = _INLINE.sub(lambda match: match[1] or f'<span dir="ltr">{match[0]}</span>', text)
    is_paragraph = re.compile(r"(?!#|- |\d\. |\||\$\$|```|</?details)").match
    blocks = [f"{_BLOCK}{block}</span>" if is_paragraph(block) else block for block in text.split("\n\n")]
    return "\n\n".join(['<div dir="rtl">', *blocks, "</div>"])


def unmarked(text: str) -> str:
    """The site mirrors the whole page, and needs none of that."""
    return _MARKUP.sub("", text)


def prose(cell: Any) -> str:
    """What a translator writes: a cell's text, or its chart's caption."""
    if cell.cell_type == "markdown":
        return unmarked(cell.source)
    return cell.metadata.get("mystnb", {}).get("figure", {}).get("caption", "")


def fingerprint(cell: Any) -> str:
    return hashlib.sha256(prose(cell).encode()).hexdigest()[:12]


def is_solution(cell: Any) -> bool:
    return "solution" in cell.metadata.get("tags", ())
