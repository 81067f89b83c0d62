"""Each assignment, with its solutions, is an executed pair that still gives its stored output."""

import shutil
import subprocess
import sys

import jupytext
import nbformat
import pytest

from ebfreq._support.catalogue import NOTEBOOK_DIR

SOURCES = sorted(NOTEBOOK_DIR.glob("coursework/[0-9]_*.py"))
each_assignment = pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)


def stored_cells(source):
    return nbformat.read(source.with_suffix(".ipynb"), as_version=4).cells


@each_assignment
def test_strict_nbval(source, tmp_path):
    shutil.copytree(source.with_name("checks"), tmp_path / "checks")
    copy = shutil.copy(source.with_suffix(".ipynb"), tmp_path)
    command = [sys.executable, "-m", "pytest", "-qx", "--nbval", "--nbval-current-env", copy]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout[-5000:]


@each_assignment
def test_the_pair_agrees_and_is_executed(source):
    def content(cells):
        return [(cell.cell_type, cell.source, cell.metadata.get("nbgrader")) for cell in cells]

    cells = stored_cells(source)
    assert content(jupytext.read(source, fmt="py:percent").cells) == content(cells), "make refresh"
    code = [cell for cell in cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    for cell in code:
        pictures = [output for output in cell.outputs if "image/png" in output.get("data", ())]
        assert len(pictures) == cell.source.count('show("')
        assert not [output for output in cell.outputs if output.get("name") == "stderr"]


@each_assignment
def test_each_task_has_its_parts_and_a_point_for_each_star(source):
    cells = stored_cells(source)
    tasks = "\n".join(cell.source for cell in cells).split("## Task ")[1:]
    marks = [cell.metadata.nbgrader for cell in cells if "nbgrader" in cell.metadata]
    assert len({mark.grade_id for mark in marks}) == len(marks)
    for task, answer, test in zip(tasks, marks[::2], marks[1::2], strict=True):
        number, name = task[:3], answer.grade_id
        parts = (
            "<summary>Hint",
            f"def {name}(",
            f'check("{number}", {name})',
            f'show("{number}", {name}',
        )
        assert all(part in task for part in parts)
        assert answer.solution and test.grade and test.locked
        assert test.points == task.splitlines()[0].count("★") > 0
