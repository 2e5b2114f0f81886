"""Carry the English notebooks' code to the Arabic ones, and list the paragraphs that await translation.

Each Arabic cell records the fingerprints of its own text and of the English that it translates. Editing the Arabic
renews that record. If the English changed and the Arabic need not, run this with --accept.
"""

import copy
import sys
from typing import Any

import nbformat

from notebooks import BOOK, fingerprint, pages, prose, read, right_to_left

PROMPTS = {"code_prompt_show": "إظهار شفرة الحل", "code_prompt_hide": "إخفاء شفرة الحل"}


def carried(english: Any, arabic: Any, accept: bool = False) -> Any:
    """The Arabic notebook with the English one's cells, in their order."""
    known, notebook = {cell.id: cell for cell in arabic.cells}, copy.deepcopy(arabic)
    notebook.cells = [_cell(cell, known.get(cell.id), accept) for cell in english.cells]
    return notebook


def stale(english: Any, arabic: Any) -> list[str]:
    """The ids of the cells whose English is not the one that was translated."""
    records = {cell.id: cell.metadata.get("translates", [None])[0] for cell in arabic.cells}
    return [cell.id for cell in english.cells if prose(cell) and records.get(cell.id) != fingerprint(cell)]


def _cell(english: Any, arabic: Any, accept: bool) -> Any:
    cell = copy.deepcopy(english)
    text = prose(arabic) if arabic and arabic.cell_type == cell.cell_type and prose(arabic) else prose(english)
    if cell.cell_type == "markdown":
        cell.source = right_to_left(text)
    else:
        cell.source = cell.source.replace('LANG = "en"', 'LANG = "ar"')
        kept = arabic and arabic.cell_type == "code"
        cell.outputs, cell.execution_count = (arabic.outputs, arabic.execution_count) if kept else ([], None)
        shown = cell.metadata.get("mystnb", {})
        shown.update({name: prompt for name, prompt in PROMPTS.items() if name in shown})
        if "figure" in shown:
            shown.figure.caption = shown.image.alt = text
    if prose(english):
        record = arabic.metadata.get("translates", [None, None]) if arabic else [None, None]
        is_new = text != prose(english) and (accept or record[1] != fingerprint(cell))
        cell.metadata["translates"] = [fingerprint(english) if is_new else record[0], fingerprint(cell)]
    return cell


if __name__ == "__main__":
    waiting = []
    for name in pages():
        path, source = BOOK / "ar" / f"{name}.ipynb", read("en", name)
        before = read("ar", name) if path.exists() else nbformat.v4.new_notebook(metadata=source.metadata)
        after = carried(source, before, "--accept" in sys.argv)
        if after != before:
            nbformat.write(after, path)
            print(f"Changed {path.name}")
        waiting += [f"{path.name}, cell {cell}" for cell in stale(source, after)]
    if waiting:
        sys.exit("Translate these, and run this again:\n" + "\n".join(waiting))
