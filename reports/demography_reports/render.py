"""An edition as HTML and as PDF, each through its Jinja2 template."""

import re
from base64 import b64encode
from pathlib import Path

import fontpkg_amiri
import typst
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from demography.display.charts import FONT_FILES
from demography.messages import InputError
from demography_reports.edition import Edition, say

_SETTINGS = {"loader": PackageLoader(__package__), "undefined": StrictUndefined, "trim_blocks": True}
_FONT_FOLDERS = [Path(fontpkg_amiri.ROOT, "files"), FONT_FILES["Regular"].parent]
_VOWEL_MARKS = re.compile("[\u064b-\u0652]")  # a PDF reader's search does not find a word that has one


def html(edition: Edition) -> bytes:
    """One file that needs no other: its fonts and charts are inside it."""
    environment = Environment(autoescape=True, lstrip_blocks=True, **_SETTINGS)  # type: ignore[arg-type]
    environment.filters |= {"base64": _base64, "unbroken": _unbroken}
    fonts = {weight: file.read_bytes() for weight, file in FONT_FILES.items()}
    return environment.get_template("report.html.jinja").render(edition, fonts=fonts).encode()


def pdf(edition: Edition) -> bytes:
    """A tagged PDF. The same edition gives the same bytes."""
    environment = Environment(finalize=typst_literal, lstrip_blocks=True, **_SETTINGS)  # type: ignore[arg-type]
    source = environment.get_template("report.typ.jinja").render(edition)
    try:
        return typst.compile(
            _VOWEL_MARKS.sub("", source).encode(),
            font_paths=[str(folder) for folder in _FONT_FOLDERS],
            ignore_system_fonts=True,
            pdf_standards=["ua-1"],  # makes a missing glyph an error, where it would be an empty box
            timestamp=0,
        )
    except typst.TypstError as error:
        raise InputError(say("cannot_typeset", reason=str(error).splitlines()[0])) from error


def typst_literal(value: object) -> str:
    """Every value enters the template as a number or a string, so that no text can become markup."""
    if isinstance(value, int | float):
        return str(value)
    escaped = str(value).replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n").replace("\r", "")
    return f'"{escaped}"'


def _unbroken(text: str) -> Markup:
    """Browsers break a line inside 15-19, which then reads as two numbers."""
    return Markup(re.sub(r"\d+-\d+", r'<span class="range">\g<0></span>', str(escape(text))))


def _base64(content: str | bytes) -> str:
    return b64encode(content.encode() if isinstance(content, str) else content).decode()
