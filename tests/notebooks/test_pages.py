"""What a reader meets in the stored notebooks: folds, descriptions, sliders and links."""

import importlib
import re
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
NOTEBOOKS = sorted(ROOT.glob("notebooks/**/[0-9]*_*.py"))
each_notebook = pytest.mark.parametrize("source", NOTEBOOKS, ids=lambda path: path.stem)


def cells(path, kind):
    notebook = nbformat.read(path.with_suffix(".ipynb"), as_version=4)
    return [cell for cell in notebook.cells if cell.cell_type == kind]


@pytest.fixture
def pages(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs/_book")
    return importlib.import_module("pages")


@each_notebook
def test_scaffolding_is_folded_under_a_comment(source):
    for cell in cells(source, "code"):
        folded = "hide-input" in cell.metadata.get("tags", ())
        assert folded == cell.metadata.get("jupyter", {}).get("source_hidden", False)
        assert not folded or cell.source.startswith("# "), cell.source
        scaffolding = re.search(r"plt\.subplots\(|^runner = |^slider\(", cell.source, re.M)
        assert folded or not scaffolding, cell.source


@each_notebook
def test_each_figure_has_a_description_and_the_books_pictures(source, pages):
    for cell in cells(source, "code"):
        for output in cell.outputs:
            if "image/png" in output.get("data", {}):
                assert pages.descriptions(cell.source), cell.source
                assert {"narrow", "frames"} & set(output.metadata.get("book", ())), "make refresh"


@each_notebook
def test_links_work_in_jupyter(source):
    prose = [cell.source for cell in cells(source, "markdown")]
    outputs = [output for cell in cells(source, "code") for output in cell.outputs]
    prose += [output.get("data", {}).get("text/markdown", "") for output in outputs]
    links = re.findall(
        r"\]\((?!http)([\w./]*)(?:#((?:[^()\s]|\([^()\s]*\))+))?\)", "\n".join(prose)
    )
    for file, anchor in links:
        target = source.parent / file if file else source
        assert target.exists(), file
        if anchor and target.suffix != ".md":
            text = "\n".join(cell.source for cell in cells(target, "markdown"))
            headings = re.findall(r"^#+ (.*)$", text, re.MULTILINE)
            assert anchor in [heading.replace(" ", "-") for heading in headings], file


def test_descriptions_run_over_lines_and_stop_at_code(pages):
    source = "# Figure: One\n# and more.\n# Figure: Two.\nplot()\n# A comment.\n"
    assert pages.descriptions(source) == ["One and more.", "Two."]
