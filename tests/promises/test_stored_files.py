"""What a release stored opens whole, and resumes.

Each release wrote the runs and fits in its folder. `finished_run` is `--only 06 08 -p n_trials 4`.
`killed_run` and `sweep` are runs of 07_toy.ipynb, whose kernel died in the last trial at 5 dB; the toy
stays fixed while the lessons change. Pictures and executed notebooks are left out: ebfreq never reads
them, and the notebooks hold the writer's paths.
"""

import json
import runpy
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from ebfreq._cli import main
from ebfreq._support import catalogue
from ebfreq.claims.ledger import read_verdicts
from ebfreq.experiments.checkpoints import Checkpoints
from ebfreq.experiments.summary import load_summaries

HERE = Path(__file__).parent
FITS = runpy.run_path(HERE / "stored_fits.py")["FITS"]
# How many claims each release's ledger has, and how many of them held.
CLAIMS = {"0.1.0": (51, 24), "0.2.0": (59, 42), "0.3.0": (60, 43)}
DRAWS = np.array([np.random.default_rng(s).random() for s in np.random.SeedSequence(0).spawn(4)])


@pytest.fixture(params=CLAIMS)
def release(request):
    return request.param


@pytest.fixture
def stored(release, tmp_path, monkeypatch):
    shutil.copytree(HERE / release, tmp_path, dirs_exist_ok=True)
    shutil.copy(HERE / "07_toy.ipynb", tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def toy(stored, monkeypatch):
    monkeypatch.setattr(catalogue, "NOTEBOOK_DIR", stored)
    return lambda call: main(["reproduce", "--only", "07", *call.split()])


def load(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


def layout(value, place=""):
    """Yield where each value of a JSON document lies, with its kind."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from layout(item, f"{place}.{key}")
    elif isinstance(value, list):
        yield place, list
        for item in value:
            yield from layout(item, f"{place}[]")
    else:
        yield place, type(value)


def test_a_finished_run_opens_and_takes_a_rerun(release, stored):
    run = stored / "finished_run"
    record, counts = load(run / "run.json"), load_summaries(run)
    columns = list(pd.read_csv(run / "claims.csv"))
    verdicts = read_verdicts(run / "claims.csv")
    assert (len(verdicts), verdicts.count("holds")) == CLAIMS[release]
    assert counts["08.holds"] == verdicts.count("holds")

    assert main(["reproduce", "--only", "08", "-p", "n_trials", "4", "--out", str(run)]) == 0
    assert load(run / "run.json")["notebooks"]["06_map"] == record["notebooks"]["06_map"]
    assert dict(layout(record)).keys() <= dict(layout(load(run / "run.json"))).keys()
    assert set(columns) <= set(pd.read_csv(run / "claims.csv"))
    assert counts.keys() <= load_summaries(run).keys()


def test_a_killed_run_opens_and_resumes(toy, stored):
    store = Checkpoints(next(stored.glob("killed_run/checkpoints/*")))
    assert [store.load(range(i, i + 1))["value"][0] for i in range(3)] == list(5 * DRAWS[:3])
    assert toy("-p snr_db 5 --out killed_run") == 0
    assert load_summaries(stored / "killed_run") == {"07.total": (5 * DRAWS).sum()}


def test_a_sweep_opens_and_resumes(toy, stored):
    before = pd.read_csv("sweep/sweep.csv")
    assert load_summaries(stored / "sweep/snr_db=1") == {"07.total": DRAWS.sum()}
    assert toy("--sweep snr_db=1,5 --out sweep") == 0
    after = pd.read_csv("sweep/sweep.csv")
    assert after[list(before)].iloc[0].equals(before.iloc[0])
    assert list(after["07.total"]) == pytest.approx([DRAWS.sum(), 5 * DRAWS.sum()])
    assert load("sweep/sweep.json")["finished"] == ["snr_db=1", "snr_db=5"]


@pytest.mark.parametrize(
    "path", sorted(HERE.glob("*/fit*.json")), ids=lambda path: f"{path.parent.name}-{path.stem}"
)
def test_a_fit_keeps_its_keys_and_their_kinds(path, tmp_path, capsys):
    make, flags = FITS[path.stem]
    np.save(tmp_path / "x.npy", make())
    assert main(["analyze", str(tmp_path / "x.npy"), "--json", *flags.split()]) == 0
    printed, released = json.loads(capsys.readouterr().out), load(path)
    # Whether a fit deserves a warning is a result, and no part of the format.
    assert set(layout(released)) - {(".warnings[]", str)} <= set(layout(printed))
    assert all(type(warning) is str for warning in printed["warnings"])
    assert printed["format_version"] == released["format_version"]
    assert printed["centers"] == pytest.approx(released["centers"], rel=0.01)
