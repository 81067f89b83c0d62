import contextlib
import json
import pkgutil
import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

from ebfreq._cli import main
from ebfreq.claims import ledger

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_map_covers_the_paper_and_names_real_things():
    text = (ROOT / "docs/paper_map.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (.*?) \| .*? \| `(.*?)` \| \[\d\d\]\((.*?)\) \|$", text, re.MULTILINE)
    for _, function, notebook in rows:
        assert callable(pkgutil.resolve_name(f"ebfreq.{function}"))
        assert (ROOT / "docs" / notebook).exists()
    places = {place for row in rows for place in row[0].split(", ")}
    assert {f"({n})" for n in range(1, 53)} | {f"Fig. {n}" for n in range(1, 9)} <= places


def fenced(language):
    return "\n".join(re.findall(rf"```{language}\n(.*?)```", README, re.DOTALL))


def stored_output(notebook):
    cells = json.loads((ROOT / "notebooks" / notebook).read_text(encoding="utf-8"))["cells"]
    outputs = [output for cell in cells for output in cell.get("outputs", ())]
    texts = [each.get("text") or each["data"].get("text/markdown", "") for each in outputs]
    return "\n".join(map("".join, texts))


def test_the_readme_code_prints_what_the_readme_shows(capsys):
    names = {}
    exec(fenced("python"), names)
    plt.close("all")
    assert capsys.readouterr().out == fenced("text")
    fit = names["fit"]
    wander = 8 * np.cos(fit.times / 5) + 6 * np.cos(fit.times / 2)  # the derivative of the phase
    assert fit.frequencies[:, 0] == pytest.approx(50 + wander / (2 * np.pi), abs=0.2)


def test_the_readme_picture_is_of_that_fit():
    assert fenced("text") in stored_output("09_exact_empirical_bayes.ipynb"), "make refresh ARGS=09"


def test_the_readme_commands_and_flags_exist(capsys):
    makefile = (ROOT / "Makefile").read_text(encoding="utf-8")
    targets = set(re.findall(r"(?:^|`)make (\w+)", fenced("sh"), re.MULTILINE))
    assert targets and targets <= set(re.findall(r"^(\w+):", makefile, re.MULTILINE))
    for command in "analyze", "notebooks":
        with contextlib.suppress(SystemExit):
            main([command, "--help"])
    flags, offered = (
        set(re.findall(r"(?<![\w-])--[a-z][\w-]+", t)) for t in (README, capsys.readouterr().out)
    )
    assert flags and flags <= offered


def test_the_readme_agrees_with_the_report():
    report, prose = stored_output("08_claims.ipynb"), " ".join(README.split())
    claims = ledger.read_csv(ledger.DEFAULT_RUN)
    printed, amended, tested = ledger.count_holding(claims)
    assert f"{tested} claims, **{printed} hold as printed, and {amended} hold with" in report
    assert (
        f"Of {tested} claims that we could test, {printed} hold as printed, and {amended} with"
        in prose
    )
    assert f"{sum(claim.nearly for claim in claims)} of them only nearly" in prose
    before, after = re.search(r"over 2% in \*\*(.*?)\*\*.*?so in \*\*(.*?)\*\*", report).groups()
    assert f"by over 2% in {before} of" in prose and f"brings that to {after}" in prose
    assert "That gives " + re.search(r"and gives \*\*(.*?)\*\*", report)[1] in prose
    failing = {claim.id for claim in claims if claim.verdict == "not reproduced"}
    assert failing == {"map-is-centre", "linearisation"}, "reword the README"


def test_the_readme_quotes_the_lead_that_notebook_10_measured():
    pattern = r"^  -5 dB +(\d+) .*? ([\d.]+)  \((.*?)\)  marginal leads"
    trials, ratio, interval = re.search(
        pattern, stored_output("10_comparison.ipynb"), re.M
    ).groups()
    prose = " ".join(README.split())
    assert int(trials) >= 100 and f"{ratio} times ours ({interval}, on {trials} trials)" in prose


@pytest.mark.parametrize("page", ["README.md", "docs/paper_map.md"])
def test_links_lead_to_files_and_headings(page):
    source = ROOT / page
    links = re.findall(r"\]\((?!http)([^)#]*)#?(.*?)\)", source.read_text(encoding="utf-8"))
    assert links
    for file, anchor in links:
        target = source.parent / file if file else source
        assert target.exists(), file
        if anchor:
            text = (target.with_suffix(".py") if target.suffix == ".ipynb" else target).read_text(
                "utf-8"
            )
            headings = re.findall(r"^(?:# )?#+ (.*)$", text, re.MULTILINE)
            if target.suffix != ".ipynb":  # Jupyter keeps a heading's case and punctuation
                headings = [re.sub(r"[^\w -]", "", heading).lower() for heading in headings]
            assert anchor in [heading.replace(" ", "-") for heading in headings]
