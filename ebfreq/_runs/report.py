"""The two reports: notebook 12 on a user's file, and notebook 08 on the paper."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat

from ebfreq._runs.execution import execute_notebook
from ebfreq._runs.page import page
from ebfreq._support.catalogue import NOTEBOOK_DIR, find_notebook
from ebfreq._support.files import write_atomically

_NAMES = ("report.ipynb", "report.html")


def check_folder(folder: Path, overwrite: bool) -> None:
    """Refuse a folder that already holds a report, unless asked to replace it."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file; give --report a folder")
    if not overwrite and any((folder / name).exists() for name in _NAMES):
        raise ValueError(
            f"{folder} already holds a report; choose another folder or add --overwrite"
        )


def write_report(folder: Path, parameters: Mapping[str, Any]) -> Path:
    """Run notebook 12, store it and its page in `folder`, and return the page."""
    unfinished = folder / "unfinished.ipynb"  # it stays after a fault, whose message names it
    try:
        execute_notebook(find_notebook("12"), unfinished, parameters)
    except ValueError:
        unfinished.unlink(missing_ok=True)
        raise
    write_atomically(folder / _NAMES[1], page(nbformat.read(unfinished, 4), "analysis").encode())
    unfinished.replace(folder / _NAMES[0])
    return folder / _NAMES[1]


def write_replication_report(executed: Path) -> None:
    """Store the page of an executed notebook 08 beside it, and the lessons that it links to.

    The lessons are those that ship with the package, at the addresses that they have in the book.
    """
    notebook, folder = nbformat.read(executed, 4), executed.parent
    text = json.dumps(notebook.cells)
    linked = [path for path in NOTEBOOK_DIR.glob("*.ipynb") if f"]({path.name}" in text]
    pages = {path.name: f"{path.stem}.html" for path in linked}
    for path in linked:
        lesson = page(nbformat.read(path, 4), "lesson", pages)
        write_atomically(folder / "notebooks" / pages[path.name], lesson.encode())
    from_report = {name: f"notebooks/{address}" for name, address in pages.items()}
    write_atomically(folder / _NAMES[1], page(notebook, "replication", from_report).encode())
