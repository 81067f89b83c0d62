"""An executed notebook as one web page, which needs no network."""

import html
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath
from nbformat import NotebookNode

_HEAD = """<!doctype html>
<html lang="en"><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>{style}</style>
<body class="{kind}">"""
# The converter knows neither of the first two, and sets a tag with no space before it.
_PLAINER_TEX = {
    r"\arg": r"\operatorname{arg}",
    r"\lvert": "|",
    r"\rvert": "|",
    r"\tag": r"\qquad\tag",
}


class _Renderer(IPythonRenderer):
    """Sets formulas as MathML, which a browser draws with no script."""

    def inline_math(self, body: str, display: str = "inline") -> str:
        from latex2mathml.converter import convert

        return convert(
            re.sub(r"\\\w+", lambda m: _PLAINER_TEX.get(m[0], m[0]), body), display=display
        )

    def block_math(self, body: str) -> str:
        return self.inline_math(body, "block")


def page(notebook: NotebookNode, kind: str, pages: Mapping[str, str] | None = None) -> str:
    """Return the notebook's prose and output.

    A page of the `kind` "lesson" also has the code, and an "analysis" drops the sections that have
    nothing to show. `pages` gives the address of each notebook that a link can reach.
    """
    title = re.sub(r"^# (\d+\. )?", "", notebook.cells[0].source.partition("\n")[0])
    style = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")
    parts = [_HEAD.format(title=html.escape(title), style=style, kind=kind)]
    waiting: list[str] = []
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", ())
        if "not-in-report" in tags:
            continue
        if cell.cell_type == "markdown":
            source = cell.source if kind == "lesson" else re.sub(r"^# \d+\. ", "# ", cell.source)
            shown = [_prose(source, pages or {})]
        else:
            shown = list(_outputs(cell, pages or {}))
            if kind == "lesson" and "hide-input" not in tags:
                shown.insert(0, f'<pre class="code">{html.escape(cell.source)}</pre>')
        section = f'<section class="{html.escape(" ".join(tags))}">{"".join(shown)}</section>'
        if kind == "analysis" and cell.cell_type == "markdown" and not cell.source.startswith("# "):
            waiting = [section] if cell.source.startswith("## ") else [*waiting, section]
        elif shown:
            parts, waiting = [*parts, *waiting, section], []
    return "\n".join(parts)


def _prose(markdown: str, pages: Mapping[str, str]) -> str:
    """Return Markdown as HTML. A link to a file that has no page becomes plain text."""

    def relink(link: re.Match[str]) -> str:
        if link["file"] not in pages:
            return link["text"]
        anchor = (
            f'<a class="on-screen" href="{pages[link["file"]]}{link["place"]}">{link["text"]}</a>'
        )
        return f'{anchor}<span class="on-paper">{link["text"]}</span>'

    rendered = MarkdownWithMath(renderer=_Renderer(escape=False)).render(markdown)
    local = r'<a href="(?!https?:)(?P<file>[^"#]+)(?P<place>[^"]*)">(?P<text>.*?)</a>'
    return re.sub(local, relink, rendered, flags=re.DOTALL)


def _outputs(cell: NotebookNode, pages: Mapping[str, str]) -> Iterator[str]:
    """Yield a cell's outputs. Text holds the user's names; a notebook's own markup escapes them."""
    comments = re.findall(r"^# Figure: (.*(?:\n#(?! Figure:).*)*)", cell.source, re.MULTILINE)
    described = (" ".join(comment.replace("\n#", " ").split()) for comment in comments)
    for output in cell.get("outputs", ()):
        data = output.get("data", {})
        if "image/png" in data:
            alt = output.metadata.get("image/png", {}).get("alt") or next(described, "a figure")
            yield f'<img alt="{html.escape(alt)}" src="data:image/png;base64,{data["image/png"]}">'
        elif "text/markdown" in data:
            yield f"<div>{_prose(data['text/markdown'], pages)}</div>"
        elif "text/html" in data:
            yield f"<div>{data['text/html']}</div>"
        else:
            yield f"<pre>{html.escape(output.get('text') or data.get('text/plain', ''))}</pre>"
