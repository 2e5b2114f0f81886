"""What the book's scripts know of its notebooks: where they are, and how their cells are marked."""

import hashlib
import re
from pathlib import Path
from typing import Any

import nbformat

BOOK = Path(__file__).resolve().parent
LANGUAGES = ("en", "ar")
# JupyterLab lays a cell out from right to left only inside this. The site mirrors the whole page, and strips it.
OPENING, CLOSING = '<div dir="rtl">\n\n', "\n\n</div>"


def pages() -> list[str]:
    """The notebooks of the English edition, in the order of its contents."""
    names = re.findall(r"(?:root|file): book/en/(\S+)", (BOOK.parent / "_toc.yml").read_text(encoding="utf-8"))
    return [name for name in names if (BOOK / "en" / f"{name}.ipynb").exists()]


def chapters() -> list[str]:
    return [name for name in pages() if name != "intro"]


def read(language: str, name: str) -> Any:
    return nbformat.read(BOOK / language / f"{name}.ipynb", as_version=4)


def prose(cell: Any) -> str:
    """What a translator writes: a cell's text, or its chart's caption."""
    if cell.cell_type == "markdown":
        return cell.source.removeprefix(OPENING).removesuffix(CLOSING)
    return cell.metadata.get("mystnb", {}).get("figure", {}).get("caption", "")


def fingerprint(cell: Any) -> str:
    return hashlib.sha256(prose(cell).encode()).hexdigest()[:12]


def is_solution(cell: Any) -> bool:
    return "solution" in cell.metadata.get("tags", ())
