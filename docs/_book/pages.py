"""A Sphinx extension that turns the stored notebooks into the book's pages.

It gives pictures their descriptions, narrow drawings and sliders, names the folded cells, and lets
formulas and links to sections be written as Jupyter wants them.
"""

import base64
import hashlib
import html
import json
import re
from io import BytesIO
from pathlib import Path

import nbformat
from docutils import nodes
from nbformat import NotebookNode
from PIL import Image
from sphinx.application import Sphinx

from ebfreq._cli.notebooks import student_notebook

PHONE = "(max-width: 36rem)"
PLUMBING = re.compile(r"(n_jobs|scheduler|\w+_dir) = ")
FIGURE_LINK = re.compile(r"^!\[([^]]*)\]\((?:\.\./)?figures/(\w+)\.png\)$", re.MULTILINE)
REPORT_LINK = re.compile(r"\[([^][]*)\]\((?:\.\./)?(?:docs/)?report\.html\)")
SECTION_LINK = re.compile(r"(\]\([\w./]*\.ipynb#)((?:[^()\s]|\([^()\s]*\))+)\)")


def descriptions(source: str) -> list[str]:
    """Return what a cell's "# Figure:" comments say, one for each figure that it shows."""
    comments = re.findall(r"^ *# Figure: (.*(?:\n *# (?!Figure: ).*)*)", source, re.MULTILINE)
    return [re.sub(r"\n *# ", " ", comment) for comment in comments]


def slug(heading: str) -> str:
    """Return the anchor that MyST and GitHub give to a heading."""
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


def store(encoded: str, folder: Path, page: str) -> tuple[str, str]:
    """Write a picture into the book, and return its address from `page` and its size in HTML."""
    content = base64.b64decode(encoded)
    image = Image.open(BytesIO(content))
    name = f"_images/{hashlib.sha256(content).hexdigest()[:16]}.{str(image.format).lower()}"
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_bytes(content)
    return "../" * page.count("/") + name, f'width="{image.width}" height="{image.height}"'


def picture(output: NotebookNode, description: str, folder: Path, page: str) -> str:
    """Return the HTML of a figure, or of a figure under its sliders."""
    book = output.metadata.get("book", {})
    address, size = store(output.data["image/png"], folder, page)
    image = f'<img src="{address}" {size} alt="{html.escape(description)}">'
    if "frames" in book:
        frames = [store(frame, folder, page)[0] for frame in book["frames"]]
        settings = html.escape(json.dumps(book | {"frames": frames}))
        return f'<div class="sliders" data-settings="{settings}">{image}</div>'
    if "narrow" in book:
        address, size = store(book["narrow"], folder, page)
        image = f'<source media="{PHONE}" srcset="{address}" {size}>{image}'
    return f"<picture>{image}</picture>"


def folded(cell: NotebookNode, what: str) -> NotebookNode:
    """Fold the cell, under a line that says what it holds."""
    cell.metadata["tags"] = ["hide-input"]
    cell.metadata["mystnb"] = {
        "code_prompt_show": f"Code: {what}",
        "code_prompt_hide": "Hide the code",
    }
    return cell


def what_it_does(source: str) -> str:
    if descriptions(source):
        return "draw the figure"
    comment = re.match(r"# (.*?)(?:[.:](?: |$)|$)", source, re.MULTILINE)
    return comment[1][:1].lower() + comment[1][1:] if comment else "details"


def without_plumbing(parameters: NotebookNode) -> list[NotebookNode]:
    """Split the parameters into those of the problem, and a folded cell of the others."""
    lines = parameters.source.splitlines()
    parameters.source = "\n".join(line for line in lines if not PLUMBING.match(line))
    plumbing = nbformat.v4.new_code_cell("\n".join(filter(PLUMBING.match, lines)))
    cells = parameters, folded(plumbing, "where the work is done, and where files go")
    return [cell for cell in cells if cell.source]


def prepare_notebook(app: Sphinx, page: str, source: list[str]) -> None:
    """Rewrite a stored notebook before myst-nb reads it."""
    if not page.startswith("notebooks/"):
        return
    if page.startswith("notebooks/coursework/"):
        source[0] = student_notebook(source[0])
    notebook, cells = nbformat.reads(source[0], as_version=4), []
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", ())
        shown = [each for each in cell.get("outputs", ()) if "image/png" in each.get("data", {})]
        said = descriptions(cell.source) or [""]
        for index, output in enumerate(shown):  # figures from a loop share one description
            text = picture(output, said[min(index, len(said) - 1)], Path(app.outdir), page)
            output.update(data={"text/html": text}, metadata={})
        if "hide-input" in tags:
            folded(cell, what_it_does(cell.source))
        cells += without_plumbing(cell) if tags == ["parameters"] else [cell]
    notebook.cells = cells
    source[0] = json.dumps(notebook)


def use_notebooks_figures(app: Sphinx, page: str, source: list[str]) -> None:
    """Where a page shows a file from figures/, show the notebook's picture, which suits a phone."""

    def replacement(link: re.Match[str]) -> str:
        for path in sorted(Path(app.srcdir).glob("notebooks/*.ipynb")):
            for cell in nbformat.read(path, as_version=4).cells:
                if f'figure_dir, "{link[2]}"' in cell.source:
                    return (
                        f"<div>{picture(cell.outputs[-1], link[1], Path(app.outdir), page)}</div>"
                    )
        return link[0]

    source[0] = FIGURE_LINK.sub(replacement, source[0])


def translate_links(_app: Sphinx, _page: str, source: list[str]) -> None:
    """Turn links to notebooks' sections into MyST's form, in which a broken one fails the build."""
    source[0] = SECTION_LINK.sub(lambda link: f"{link[1]}{slug(link[2])})", source[0])


def link_to_the_report(_app: Sphinx, page: str, source: list[str]) -> None:
    """Point links at the book's own copy of the report, whose links in turn lead into the book."""
    address = "../" * page.count("/") + "report.html"
    source[0] = REPORT_LINK.sub(rf"<a href='{address}'>\1</a>", source[0])


def follow_jupyter(_app: Sphinx, tree: nodes.document) -> None:
    """Give headings the anchors that other viewers use, and leave formulas as they were written."""
    for section in tree.findall(nodes.section):
        title = section[0].astext().replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")
        for anchor in slug(title), title.replace(" ", "-"):
            if tree.ids.setdefault(anchor, section) is section and anchor not in section["ids"]:
                section["ids"].append(anchor)
    # Sphinx would put a formula that holds a matrix in a `split`, where \tag is an error.
    for formula in tree.findall(nodes.math_block):
        formula[:] = [nodes.Text(rf"\[{formula.astext()}\]")]
        formula["nowrap"] = formula["no-wrap"] = True


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", prepare_notebook)
    app.connect("source-read", use_notebooks_figures)
    app.connect("source-read", translate_links)
    app.connect("source-read", link_to_the_report)
    app.connect("doctree-read", follow_jupyter)
    return {"parallel_read_safe": True}
