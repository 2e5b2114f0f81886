import copy
import os
import re
import shutil
import subprocess
import sys
from itertools import pairwise

import pytest

import pages
import sync
from ledger import ledger
from notebooks import BOOK, chapters, is_solution, prose, read
from notebooks import pages as notebooks


@pytest.mark.parametrize("name", notebooks())
def test_the_arabic_has_the_same_code_and_translates_todays_english(name):
    english, arabic = read("en", name), read("ar", name)
    assert sync.stale(english, arabic) == [], "Translate these cells, then run book/sync.py"
    assert sync.carried(english, arabic) == arabic, "Run book/sync.py"


def test_a_changed_paragraph_is_stale_until_its_arabic_changes_and_code_is_carried():
    english, arabic = read("en", "start"), read("ar", "start")
    english.cells[0].source += " More."
    english.cells[2].source += "\nimport this"
    carried = sync.carried(english, arabic)
    assert sync.stale(english, carried) == [english.cells[0].id] and carried.cells[2].source.endswith("import this")
    translated = copy.deepcopy(carried)
    translated.cells[0].source = prose(carried.cells[0]) + " المزيد."
    assert sync.stale(english, sync.carried(english, translated)) == []


@pytest.mark.parametrize("name", notebooks())
def test_the_arabic_prose_has_no_english_and_its_ranges_are_isolated(name):
    text = "\n".join(map(prose, read("ar", name).cells))
    markup = r"```.*?```|`[^`]*`|\$\$.*?\$\$|\$[^$]*\$|\]\([^)]*\)|<[^>]+>|\u2066[^\u2069]*\u2069"
    assert re.findall(r"[A-Za-z]+|\d-\d|\d[+%]", re.sub(markup, "", text, flags=re.S)) == []


@pytest.mark.parametrize("name", chapters())
def test_a_chapter_has_exercises_captions_and_no_unchecked_output(name):
    code = [cell for cell in read("en", name).cells if cell.cell_type == "code"]
    assert sum(map(is_solution, code)) >= 4
    for cell, following in zip(code, [*code[1:], code[-1]], strict=True):
        assert prose(cell) or not any("image/png" in output.get("data", {}) for output in cell.outputs), cell.id
        if any(tag.startswith("nbval") for tag in cell.metadata.get("tags", ())):
            assert name == "reconstruction" and "assert" in cell.source + following.source, cell.id


def test_both_tables_of_contents_list_every_page():
    for path, code in ((BOOK.parent / "_toc.yml", "en"), (BOOK / "ar" / "_toc.yml", "ar")):
        listed = re.findall(r"(?:root|file): (?:book/en/)?(\S+)", path.read_text(encoding="utf-8"))
        assert listed == [*notebooks(), "instructors", "ledger", "glossary", "bibliography", "data", "reference"]
        assert set(listed) == {file.stem for file in (BOOK / code).iterdir() if file.suffix in (".md", ".ipynb")}
    assert set(pages.COURSE["chapter"]) == set(chapters())


def test_the_reference_has_every_public_name_and_command_in_arabic():
    expected = {"commands": set(pages.commands()), **{name: set(names) for name, names in pages.public_names().items()}}
    expected["options"] = {flag.lstrip("-") for one in pages.commands().values() for flag in pages.flags(one)}
    assert {module: set(names) for module, names in pages.SUMMARIES.items()} == expected


def test_the_ledgers_misprints_are_those_that_the_chapters_show():
    table = ledger()
    misprints = table[table["verdict"] == "misprint"]
    others = misprints[[(1992, "rural") not in pairwise(what) for what in misprints["what"]]]
    assert [what[:2] for what in others["what"]] == [
        ("tm", 2002),
        ("tn", 2002),
        ("women", 1996),
        ("correlation", 2000),
        ("weight", "trend-ar"),
    ]
    assert table.query("paper == 'abed2022'")["verdict"].tolist() == ["reproduced"] * 12


def test_a_wrong_constant_in_an_estimator_fails_notebook_validation(tmp_path):
    for folder in ("demography", "data"):
        shutil.copytree(BOOK.parent / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(BOOK / "en" / "fertility.ipynb", tmp_path)
    module = tmp_path / "demography" / "fertility" / "indices.py"
    module.write_text(module.read_text().replace("STERILITY_CORRECTION = 1.08", "STERILITY_CORRECTION = 1.1"))
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-q", "fertility.ipynb"]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)}, capture_output=True)
    assert (
        done.returncode == 1 and re.search(rb"\d+ failed, \d+ passed", done.stdout) and b"AssertionError" in done.stdout
    )
