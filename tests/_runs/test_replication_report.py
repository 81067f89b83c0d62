"""report.html of `ebfreq reproduce`: a run in heavy noise, and the stored default run."""

import contextlib
import getpass
import io
import re
import sys
from pathlib import Path
from urllib.parse import unquote

import nbformat
import numpy as np
from bs4 import BeautifulSoup

from ebfreq._cli import main
from ebfreq._runs.page import page
from ebfreq._support.catalogue import find_notebook
from ebfreq.claims import ledger

ROOT = Path(__file__).parents[2]
COMMAND = "reproduce --only 08 -p snr_db -25 -p n_trials 4"


def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def words(element):
    return " ".join(element.get_text().split())


def test_a_run_in_heavy_noise_is_reported_as_it_was(tmp_path):
    """One test, since the run is costly and tests of one file may land on different workers."""
    folder = tmp_path / "private-name"
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main([*COMMAND.split(), "-p", "n_jobs", "1", "--out", str(folder)]) == 0
    assert printed.getvalue().splitlines()[-1] == str(folder / "report.html")
    report = parsed(folder / "report.html")
    check_it_stands_alone(report, folder)
    check_the_links(report, folder)

    text, claims = words(report), ledger.read_csv(folder / "claims.csv")
    before = sum(claim.verdict_as_printed == "holds" for claim in claims)
    after = sum(claim.verdict in ("holds", "holds with a correction") for claim in claims)
    assert f"{before} hold as printed, and {after} hold with" in text
    assert "its SNR is \N{MINUS SIGN}25 dB, not 15 dB, and it has 4 trials" in text
    assert f"ebfreq {COMMAND}" in text and f"numpy {np.__version__}" in text
    assert re.search(r"Time taken \d+ min \d+ s", text)

    default = {claim.id: claim for claim in ledger.read_csv(ledger.DEFAULT_RUN)}
    changed = [
        claim
        for claim in claims
        if ledger.count_holding([claim]) != ledger.count_holding([default[claim.id]])
        or claim.nearly != default[claim.id].nearly
    ]
    assert "under-2-percent" in [claim.id for claim in changed]
    listed = (
        report.find("th", string="Default run").find_parent("table").select("tbody td:first-child")
    )
    assert list(map(words, listed)) == [f"{claim.place}. {claim.claim}" for claim in changed]
    assert f"disagrees with our stored default run on {len(changed)} claims" in text


def check_it_stands_alone(report, folder):
    assert not report.select("script, link, iframe, pre") and "url(" not in report.style.string
    images = report.select("img")
    assert len(images) == 7 and all(len(image["alt"]) > 40 for image in images)
    assert all(image["src"].startswith("data:image/png") for image in images)
    outside_pictures = re.sub(r'src="data:.*?"', "", str(report))
    assert not [x for x in (folder.name, str(ROOT), sys.prefix) if x in outside_pictures]
    assert not re.search(rf"[/\\]{re.escape(getpass.getuser())}\b", outside_pictures)
    assert not re.search(r"\b(nan|inf)\b", words(report))


def check_the_links(report, folder):
    rows = report.select(".ledger tbody tr")
    assert len(rows) == len(ledger.read_csv(folder / "claims.csv")) and all(row.a for row in rows)
    links = [unquote(a["href"]).split("#") for a in report.select("a.on-screen")]
    for file in {file for file, _ in links}:
        lesson = parsed(folder / file)
        anchors = {unquote(heading["id"]) for heading in lesson.select("[id]")}
        assert {anchor for other, anchor in links if other == file} <= anchors
        assert not [formula for formula in lesson.select("math") if "\\" in formula.get_text()]


def test_the_stored_report_and_ledger_are_those_of_the_stored_notebook():
    def findings(report):
        """Return all the text but the record of the run."""
        record = report.find("th", string="Record").find_parent("section")
        return [words(section) for section in report.select("section") if section is not record]

    notebook = BeautifulSoup(
        page(nbformat.read(find_notebook("08"), 4), "replication"), "html.parser"
    )
    stored = parsed(ROOT / "docs/report.html")
    for link in stored.select(".on-screen"):
        link.decompose()
    assert findings(stored) == findings(notebook), "see docs/reruns.md"
    assert "Command ebfreq reproduce Parameters" in words(stored)
    assert "Every verdict agrees" in words(stored) and "not committed" not in words(stored)
    rows = notebook.select(".ledger tbody tr")
    for claim, row in zip(ledger.read_csv(ledger.DEFAULT_RUN), rows, strict=True):
        assert claim.with_changes[1:] in words(row).replace("\N{MINUS SIGN}", "-")
