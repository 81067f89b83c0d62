"""Notebook 12, run on a user's file and saved with a page that needs no network."""

import html
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
from nbconvert.filters import markdown2html_mistune

from ebfreq._files import write_atomically
from ebfreq.runs.catalogue import find_notebook
from ebfreq.runs.execution import execute_notebook

_NAMES = ("report.ipynb", "report.html")
_HEAD = """<!doctype html>
<html lang="en"><meta charset="utf-8"><title>ebfreq report</title>
<style>
body { font: 16px/1.5 sans-serif; max-width: 56rem; margin: 2rem auto; padding: 0 1rem }
pre { background: #f4f4f4; padding: 0.8rem; overflow-x: auto; font-size: 13px }
img { max-width: 100% }
</style>
"""


def check_folder(folder: Path, overwrite: bool) -> None:
    """Refuse a folder that already holds a report, unless asked to replace it."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file; give --report a folder")
    if not overwrite and any((folder / name).exists() for name in _NAMES):
        raise ValueError(
            f"{folder} already holds a report; choose another folder or add --overwrite"
        )


def write_report(folder: Path, parameters: Mapping[str, Any]) -> Path:
    """Run the notebook, store it and its page in `folder`, and return the page."""
    with tempfile.TemporaryDirectory() as scratch:
        executed = Path(scratch, _NAMES[0])
        execute_notebook(find_notebook("12"), executed, parameters)
        write_atomically(folder / _NAMES[0], executed.read_bytes())
        write_atomically(folder / _NAMES[1], _page(nbformat.read(executed, 4)).encode())
    return folder / _NAMES[1]


def _page(notebook: nbformat.NotebookNode) -> str:
    """Return the prose, text and pictures. Text is escaped, since it holds the user's names."""
    parts = [_HEAD]
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            parts.append(markdown2html_mistune(cell.source))
        for output in cell.get("outputs", ()):
            if "text" in output:
                parts.append(f"<pre>{html.escape(output.text)}</pre>")
            elif "image/png" in output.get("data", ()):
                parts.append(
                    f'<img alt="figure" src="data:image/png;base64,{output.data["image/png"]}">'
                )
    return "\n".join(parts)
