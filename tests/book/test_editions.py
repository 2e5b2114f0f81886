import json
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
CHAPTERS = sorted({path.name for path in ROOT.glob("book/??/*.ipynb")})


def cells(language, chapter):
    return json.loads((ROOT / "book" / language / chapter).read_text(encoding="utf-8"))["cells"]


def code(language, chapter):
    found = [cell for cell in cells(language, chapter) if cell["cell_type"] == "code"]
    return [("".join(cell["source"]), cell["metadata"].get("tags")) for cell in found]


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_the_editions_have_the_same_code(chapter):
    english, arabic = code("en", chapter), code("ar", chapter)
    assert (english[0][0], arabic[0][0]) == ('LANG = "en"', 'LANG = "ar"')
    assert english[1:] == arabic[1:]
    assert sum("solution" in (tags or ()) for _, tags in english) >= 4


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_the_arabic_prose_has_no_english_and_its_ranges_are_isolated(chapter):
    prose = "\n".join("".join(cell["source"]) for cell in cells("ar", chapter) if cell["cell_type"] == "markdown")
    markup = r"`[^`]*`|\$\$.*?\$\$|\$[^$]*\$|\]\([^)]*\)|\{\w+\}|:class: \w+|\u2066[^\u2069]*\u2069"
    assert re.findall(r"[A-Za-z]+|\d-\d|\d[+%]", re.sub(markup, "", prose, flags=re.S)) == []


def test_both_tables_of_contents_list_every_chapter():
    for path in (ROOT / "_toc.yml", ROOT / "book" / "ar" / "_toc.yml"):
        listed = re.findall(r"file: (?:book/en/)?(\S+)", path.read_text())
        assert sorted(f"{name}.ipynb" for name in listed) == CHAPTERS
