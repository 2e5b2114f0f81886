"""A chapter as slides: each paragraph's opening sentence, and its equations, charts, tables and exercises."""

import re
from collections.abc import Iterator
from html import escape
from typing import Any

from jinja2 import Template
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin

from demography.display import Language
from notebooks import BOOK, is_solution, prose, read
from pages import COURSE, title_of

ROOM = 680  # characters on a slide; an equation counts as two lines and a half
MOST_ROWS = 10

_MATHS = {False: "\\({}\\)", True: "\\[{}\\]"}
_MARKDOWN = (
    MarkdownIt()
    .enable("table")
    .use(dollarmath_plugin, renderer=lambda tex, kind: _MATHS[kind["display_mode"]].format(escape(tex)))
)


def deck(chapter: str, code: str) -> str:
    template = Template((BOOK / "theme" / "slides.html.jinja").read_text(encoding="utf-8"), autoescape=True)
    values = {"title": title_of(chapter, code), "objectives": COURSE["chapter"][chapter]["objectives"][code]}
    return template.render(values, slides=list(_slides(read(code, chapter))), language=Language(code))


def _slides(notebook: Any) -> Iterator[tuple[str, str]]:
    heading, blocks = "", list[str]()
    for kind, text in [
        *(piece for cell in notebook.cells if not is_solution(cell) for piece in _pieces(cell)),
        ("heading", ""),
    ]:
        is_full = sum(map(_size, [*blocks, text])) > ROOM and not text.startswith("$$")
        if blocks and (kind != "text" or is_full or re.match(r"\*\*\d\.", text)):
            yield heading, _MARKDOWN.render("\n\n".join(blocks))
            blocks = []
        if kind == "heading":
            heading = _MARKDOWN.renderInline(text)
        elif kind == "output":
            yield heading, text
        else:
            blocks.append(text)


def _size(block: str) -> int:
    return 190 if block.startswith("$$") else len(re.sub(r"\\[a-z]+|[{}$^_\\]", "", block)) + 40


def _pieces(cell: Any) -> Iterator[tuple[str, str]]:
    if cell.cell_type == "code":
        for data in (output.get("data", {}) for output in cell.outputs):
            if "image/png" in data:
                caption, image = escape(prose(cell)), data["image/png"].strip()
                yield "output", f'<img alt="{caption}" src="data:image/png;base64,{image}"><small>{caption}</small>'
            elif 0 < data.get("text/html", "").count("<tr>") <= MOST_ROWS + 1:
                yield "output", data["text/html"]
        return
    blocks = re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", prose(cell)).split("\n\n")
    for block, following in zip(blocks, [*blocks[1:], ""], strict=True):
        if block.startswith("#"):
            yield "heading", block.lstrip("# ")
        elif re.match(r"- |\d\. ", block):
            yield from (("text", item) for item in block.splitlines())
        else:
            is_whole = following.startswith("$$") or re.match(r"\$\$|\||```|\*\*\d\.", block)
            yield "text", block if is_whole else _opening(block)


def _opening(paragraph: str) -> str:
    """Whole sentences, up to about two lines."""
    ends = [match.end() for match in re.finditer(r"[.?؟](?=\s|$)", paragraph)]
    whole = [end for end in ends if end > 120 and not any(paragraph[:end].count(mark) % 2 for mark in "$`*")]
    return paragraph[: whole[0]] if whole else paragraph
