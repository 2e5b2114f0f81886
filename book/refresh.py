"""Run notebooks and store their outputs: `python book/refresh.py [NOTEBOOK...]`, by default all of them."""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(notebook, record_timing=False, resources={"metadata": {"path": path.parent}}).execute()
    notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    nbformat.write(notebook, path)
    print(path)


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        list(
            pool.map(
                refresh, sorted(map(Path, sys.argv[1:]) if sys.argv[1:] else Path(__file__).parent.glob("??/*.ipynb"))
            )
        )
