"""`ebfreq notebooks --student` leaves out every solution and nothing else, and its tasks can be run."""

import re

import jupytext
import nbformat
import pytest
from nbclient import NotebookClient

from ebfreq._cli import main
from ebfreq._runs.execution import OwnKernelManager
from ebfreq._support.catalogue import NOTEBOOK_DIR

STORED = sorted([*NOTEBOOK_DIR.glob("*.ipynb"), *NOTEBOOK_DIR.glob("coursework/*.ipynb")])
NOTEBOOKS = [path.relative_to(NOTEBOOK_DIR) for path in STORED]
ASSIGNMENTS = [path for path in NOTEBOOKS if path.parent.name == "coursework"]


@pytest.fixture(scope="module")
def edition(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    assert main(["notebooks", str(folder), "--student"]) == 0
    return folder


def read(path):
    return nbformat.read(path, as_version=4)


def split(source):
    """Return a cell's lines outside its solutions and inside them, found a line at a time."""
    kept, cut, inside = [], [], False
    for line in filter(None, source.splitlines()):
        inside |= "summary>Solution" in line or "BEGIN SOLUTION" in line
        (cut if inside else kept).append(line)
        inside &= not ("</details>" in line or "END SOLUTION" in line)
    return kept, cut


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_solutions_go_and_the_rest_stays(edition, path):
    teacher, student = read(NOTEBOOK_DIR / path), read(edition / path)
    nbformat.validate(student)
    script = jupytext.read((edition / path).with_suffix(".py"), fmt="py:percent")
    stub = ["    # YOUR CODE HERE", "    raise NotImplementedError()"]
    for whole, cell, twin in zip(teacher.cells, student.cells, script.cells, strict=True):
        kept, cut = split(whole.source)
        expected = kept + stub * (cell.cell_type == "code" and bool(cut))
        assert list(filter(None, cell.source.splitlines())) == expected
        assert twin.source == cell.source and cell.metadata == whole.metadata
        assert twin.metadata.get("nbgrader") == cell.metadata.get("nbgrader")
        if cell.cell_type == "code":
            assert cell.outputs == ([] if path in ASSIGNMENTS else whole.outputs)
    exercises = re.search(
        r"## Exercises.*?(\n## |$)", "\n".join(c.source for c in student.cells), re.S
    )
    assert not exercises or "<details" not in exercises[0].replace("<details><summary>Hint", "")


def test_no_line_of_a_solution_is_in_the_coursework_folder(edition):
    files = [path for path in (edition / "coursework").rglob("*") if path.is_file()]
    handed_out = "\n".join(path.read_text("utf-8") for path in files)
    cells = [cell for path in ASSIGNMENTS for cell in read(NOTEBOOK_DIR / path).cells]
    lines = [line.strip() for cell in cells for line in split(cell.source)[1]]
    telling = [line for line in lines if len(line) > 40]
    assert len(telling) > 30 and not [line for line in telling if line in handed_out]


def test_an_untouched_assignment_stops_at_each_task_with_one_sentence(edition):
    """The last assignment runs, although the first two are not done."""
    notebook = read(edition / ASSIGNMENTS[-1])
    client = NotebookClient(notebook, kernel_manager_class=OwnKernelManager, allow_errors=True)
    client.execute(cwd=edition / "coursework")
    for cell in notebook.cells:
        shown = [output.get("traceback") for output in cell.get("outputs", ())]
        if task := re.search(r'^(?:check|show)\("(.*)"', cell.source, re.MULTILINE):
            [[sentence]] = shown
            assert sentence.startswith(f"Task {task[1]} is not done yet: ")
        else:
            assert not shown


def test_a_folder_that_holds_solutions_is_refused(tmp_path, capsys):
    assert main(["notebooks", str(tmp_path)]) == 0
    assert "BEGIN SOLUTION" in (tmp_path / ASSIGNMENTS[0]).read_text("utf-8")
    (tmp_path / "coursework/checks/pictures.py").unlink()
    assert main(["notebooks", str(tmp_path), "--student"]) == 2
    assert "holds solutions; give --student a new folder" in capsys.readouterr().err
    assert not (tmp_path / "coursework/checks/pictures.py").exists()


def test_a_second_copy_keeps_the_student_s_work(tmp_path, capsys):
    assert main(["notebooks", str(tmp_path), "--student"]) == 0
    work, lost = tmp_path / ASSIGNMENTS[0], tmp_path / "coursework/checks/feedback.py"
    work.write_text("my work")
    work.with_suffix(".py").unlink()
    lost.unlink()
    assert main(["notebooks", str(tmp_path), "--student"]) == 0
    assert work.read_text() == "my work" and not work.with_suffix(".py").exists() and lost.exists()
    assert f"{len(NOTEBOOKS)} were there already" in capsys.readouterr().out
