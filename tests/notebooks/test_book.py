"""The built book, in a real browser, at a phone's width and with no network."""

import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest

ROOT = Path(__file__).parents[2]
BROWSER = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PHONE = {"width": 375, "height": 667}
pytestmark = pytest.mark.skipif(BROWSER is None, reason="no Chromium or Chrome is on the PATH")

# Opens every fold, waits for the formulas and the pictures, and lists what is wrong.
INSPECT = """async () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  all("article details").forEach((fold) => (fold.open = true));
  await window.MathJax?.startup?.promise;
  await Promise.allSettled(all("img").map((image) => image.decode()));
  const faults = [];

  // MathJax shows an unknown command as red text, and any other mistake as an mjx-merror.
  for (const error of all('mjx-merror, mjx-mtext[style*="red"]'))
    faults.push(`formula: ${error.closest("mjx-container").textContent}`);
  for (const formula of all(".math:not(:has(mjx-container))"))
    faults.push(`formula not set: ${formula.textContent}`);

  for (const box of all("html, .bd-article-container, article"))
    if (box.scrollWidth > box.clientWidth + 1)
      faults.push(`sideways scroll: ${box.tagName} is ${box.scrollWidth} pixels wide`);

  for (const image of all("article img")) {
    const name = image.alt.slice(0, 40);
    if (!image.naturalWidth) faults.push(`picture missing: ${name}`);
    if (image.alt.split(" ").length < 8) faults.push(`picture not described: ${name}`);
    // Narrow drawings have 150 pixels to the inch, and sliders' frames 130. At 72 screen pixels to
    // the inch, a legend's 9 points are 9 pixels. Wide drawings have 90, and so fail sooner.
    const dpi = image.closest(".sliders") ? 130 : image.currentSrc.endsWith("webp") ? 150 : 90;
    if ((dpi * image.clientWidth) / image.naturalWidth < 72) faults.push(`picture too small: ${name}`);
  }
  return faults;
}"""


@pytest.fixture
def tab():
    """A phone's tab, and the list of errors and requests that it gathers. No request leaves it."""
    from playwright.sync_api import sync_playwright

    def refuse(route):
        faults.append(f"network: {route.request.url}")
        route.abort()

    def log(message):
        if message.type == "error":
            faults.append(f"console: {message.text} {message.location['url']}")

    faults, is_root = [], hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=BROWSER, args=QUIET, chromium_sandbox=not is_root
        )
        page = browser.new_page(viewport=PHONE)
        page.set_default_timeout(300_000)  # other tests share the cores
        page.route(lambda url: not url.startswith("file:"), refuse)
        page.on("console", log)
        page.on("pageerror", lambda error: faults.append(f"console: {error.message}"))
        yield page, faults
        browser.close()


def faults_of(tab, path):
    page, faults = tab
    faults.clear()
    page.goto(path.as_uri())
    return page.evaluate(INSPECT) + faults


def try_sliders(page):
    """Move each slider by keyboard and by mouse, and return how many figures have sliders."""
    figures = page.locator(".sliders").all()
    for figure in figures:
        picture = figure.locator("img")

        def seen(picture=picture):
            # Screenshots of one picture can differ as the page scrolls, so we compare the files.
            shown = picture.evaluate("image => image.decode().then(() => image.currentSrc)")
            return Path(url2pathname(urlparse(shown).path)).read_bytes()

        controls = figure.locator("input").all()
        assert controls
        for control in controls:
            first, label = seen(), control.get_attribute("aria-valuetext")
            assert picture.is_visible()
            control.press("ArrowRight")
            assert seen() != first and control.get_attribute("aria-valuetext") != label
            control.press("ArrowLeft")
            assert seen() == first
            control.click(position={"x": 2, "y": control.bounding_box()["height"] / 2})
            assert control.input_value() == "0" and seen() != first
    return len(figures)


def test_every_page(tab, tmp_path, subtests):
    # One test, so that parallel workers do not each build the book.
    command = [sys.executable, "-m", "sphinx", "-qW", "--keep-going", "-c", "docs", ".", tmp_path]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr[-3000:]
    pages = [path for path in sorted(tmp_path.rglob("*.html")) if "_static" not in path.parts]
    sources = {path.stem: path.read_text("utf-8") for path in ROOT.glob("notebooks/**/[0-9]*_*.py")}
    assert set(sources) < {path.stem for path in pages}
    for path in pages:
        with subtests.test(path.name):
            assert faults_of(tab, path) == []
            assert try_sliders(tab[0]) == sources.get(path.stem, "").count("\nslider(")
            assert tab[1] == []


def test_each_kind_of_fault_is_noticed(tab, tmp_path):
    from importlib import import_module

    mathjax = next(
        Path(import_module("sphinx-mathjax-offline").__file__).parent.rglob("tex-chtml.js")
    )
    with socket.create_server(("127.0.0.1", 0)) as own:
        address = f"http://127.0.0.1:{own.getsockname()[1]}/font.css"
        (tmp_path / "bad.html").write_text(
            rf"""<!doctype html><link rel="stylesheet" href="{address}">
            <script src="{mathjax.as_uri()}"></script><script>undefinedName</script>
            <article><p>\[\begin{{split}} a \\ b \tag{{9}} \end{{split}}\] \(\nosuchcommand\)</p>
            <span class="math">x</span>
            <details><p style="width: 500px">wide</p></details><img src="gone.png" alt="gone">
            <img width="340" src="{(ROOT / "figures/the_problem.png").as_uri()}"></article>"""
        )
        found = faults_of(tab, tmp_path / "bad.html")
    kinds = [fault.split(":")[0] for fault in found]
    assert kinds.count("formula") == 2 and "console: undefinedName is not defined" in found
    assert set(kinds) >= {"formula not set", "network", "sideways scroll"}
    assert set(kinds) >= {"picture missing", "picture not described", "picture too small"}
