"""`ebfreq notebooks`, and the student edition that it can write."""

import argparse
import json
import re
from pathlib import Path

from ebfreq._support.catalogue import NOTEBOOK_DIR
from ebfreq._support.files import write_atomically

# Each pattern fits a notebook's cell, and also a percent script, where prose is commented out.
_FOLDED = re.compile(r"\n#?\n(?:# )?<details><summary>Solution</summary>.*?</details>", re.DOTALL)
_MARKED = re.compile(r"^( *)### BEGIN SOLUTION$.*?### END SOLUTION$", re.DOTALL | re.MULTILINE)
_STUB = r"\1# YOUR CODE HERE\n\1raise NotImplementedError()"  # as nbgrader writes it
_ANY_SOLUTION = re.compile(rb"<summary>Solution|### BEGIN SOLUTION")


def register(commands: argparse._SubParsersAction) -> None:
    """Add the subcommand."""
    parser = commands.add_parser("notebooks", help="copy the notebooks out; overwrites nothing")
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("--student", action="store_true", help="leave out every solution")
    parser.set_defaults(run=run)


def student_script(text: str) -> str:
    """Return a script or a cell without its folded solutions, and with stubs for marked ones."""
    return _MARKED.sub(_STUB, _FOLDED.sub("", text))


def student_notebook(text: str) -> str:
    """Return a notebook's JSON without solutions, and without any output that came from them."""
    notebook = json.loads(text)
    solved = any(_MARKED.search("".join(cell["source"])) for cell in notebook["cells"])
    for cell in notebook["cells"]:
        cell["source"] = student_script("".join(cell["source"])).splitlines(keepends=True)
        if solved and cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


def _copy(source: Path, target: Path, student: bool) -> None:
    text = source.read_text(encoding="utf-8")
    if student:
        text = student_notebook(text) if source.suffix == ".ipynb" else student_script(text)
    write_atomically(target, text.encode())


def run(options: argparse.Namespace) -> int:
    """Copy each pair of which the folder has neither half; return the exit status."""
    folder = options.folder
    notebooks = sorted([*NOTEBOOK_DIR.glob("*.ipynb"), *NOTEBOOK_DIR.glob("coursework/*.ipynb")])
    pairs = [(notebook.with_suffix(".py"), notebook) for notebook in notebooks]
    checks = [(path,) for path in NOTEBOOK_DIR.glob("coursework/checks/*.py")]
    targets = {
        path: folder / path.relative_to(NOTEBOOK_DIR) for group in pairs + checks for path in group
    }
    there = [path for path, target in targets.items() if target.exists()]
    for path in there if options.student else ():
        if _ANY_SOLUTION.search(targets[path].read_bytes()):
            raise ValueError(f"{targets[path]} holds solutions; give --student a new folder")
    # A fresh half beside an edited one would overwrite the edit when jupytext syncs them.
    missing = [group for group in pairs + checks if set(group).isdisjoint(there)]
    for group in missing:
        for path in group:
            _copy(path, targets[path], options.student)
    copied = sum(pair in missing for pair in pairs)
    edition = ", without solutions," if options.student else ""
    print(
        f"Copied {copied} notebooks{edition} to {folder}; {len(pairs) - copied} were there already."
    )
    return 0
