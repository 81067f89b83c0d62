"""Rewrites a checkout's executed notebooks and figures: `python -m ebfreq._runs.refresh [NN ...]`.

The name "coursework" stands for the assignments.
"""

import sys
from pathlib import Path

import jupytext
import nbformat
from nbclient import NotebookClient

from ebfreq._runs.execution import OwnKernelManager
from ebfreq._support.catalogue import NOTEBOOK_DIR, find_notebook

_METADATA = {
    "jupytext": {
        "formats": "ipynb,py:percent",
        "notebook_metadata_filter": "-all",
        "cell_metadata_filter": "tags,nbgrader,-all",
    },
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
_ASSIGNMENTS = sorted(NOTEBOOK_DIR.glob("coursework/[0-9]_*.py"))
_SET_UP = f"""figure_dir = {str(NOTEBOOK_DIR.parent / "figures")!r}
__import__("sys").path.append({str(NOTEBOOK_DIR.parent / "docs" / "_book")!r})
%load_ext drawings"""


def refresh(source: Path) -> None:
    """Execute a percent script, and store it as a notebook that changes only when results do."""
    notebook = jupytext.read(source, fmt="py:percent")
    cells = list(notebook.cells)
    after = 1 + next(i for i, c in enumerate(cells) if "parameters" in c.metadata.get("tags", ()))
    notebook.cells.insert(after, nbformat.v4.new_code_cell(_SET_UP))
    NotebookClient(
        notebook,
        kernel_name="python3",
        kernel_manager_class=OwnKernelManager,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
    ).execute(cwd=source.parent)
    del notebook.cells[after]

    count = 0
    for index, cell in enumerate(notebook.cells):
        cell.id = f"cell-{index}"
        cell.metadata = {k: v for k, v in cell.metadata.items() if k in ("tags", "nbgrader")}
        if "hide-input" in cell.metadata.get("tags", ()):
            cell.metadata["jupyter"] = {"source_hidden": True}
        if cell.cell_type == "code":
            cell.execution_count = count = count + 1
            for output in cell.outputs:
                if "execution_count" in output:
                    output.execution_count = count
    notebook.metadata = nbformat.from_dict(_METADATA)
    nbformat.write(notebook, source.with_suffix(".ipynb"))


def sources(name: str) -> list[Path]:
    """Return the scripts that a name on the command line stands for."""
    chosen = [path for path in _ASSIGNMENTS if name in ("coursework", path.stem)]
    return chosen or [find_notebook(name, ".py")]


if __name__ == "__main__":
    everything = [*sorted(NOTEBOOK_DIR.glob("*.py")), *_ASSIGNMENTS]
    for path in [path for name in sys.argv[1:] for path in sources(name)] or everything:
        print(path.stem, flush=True)
        refresh(path)
