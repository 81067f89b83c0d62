"""The book: the README, the stored notebooks and these pages. Nothing is executed or fetched."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parent / "_book"))

project = "ebfreq"
author = "The ebfreq developers"
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
    "pages",
]
root_doc = "index"
include_patterns = [
    "index.md",
    "README.md",
    "docs/*.md",
    "docs/*.rst",
    "notebooks/*.ipynb",
    "notebooks/coursework/*.ipynb",
]
nb_execution_mode = "off"
nb_render_markdown_format = "myst"  # the default has no tables, which the ledger is made of
myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_heading_anchors = 3
default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
napoleon_use_rtype = False
html_theme = "sphinx_book_theme"
html_title = "ebfreq"
html_theme_options = {"use_download_button": False, "navbar_persistent": []}
html_context = {"default_mode": "auto"}  # without it, the theme logs an error on a first visit
html_domain_indices = False
html_extra_path = [page.name for page in Path(__file__).parent.glob("*.html")]  # the stored report
html_static_path = ["_book/book.css", "_book/sliders.js"]
html_js_files = ["sliders.js"]
html_css_files = ["book.css"]
html_show_search_summary = False  # summaries need a server, and the book opens from disk
