import json

import nbformat
import numpy as np
import pandas as pd
import pytest

from ebfreq.cli import main
from ebfreq.experiments.summary import load_summaries
from ebfreq.runs import catalogue

BODY = """
from ebfreq.experiments.summary import save_summary
if snr_db < 0:
    raise ValueError("too noisy")
save_summary(results_dir, "07_toy", {"twice": 2 * snr_db})
"""


TRIALS = """
import os
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.summary import save_summary
def trial(rng):
    value = rng.random()
    with open("log", "a") as log:
        log.write("x")
    if value < 0.1 and os.path.exists("fuse"):
        os.remove("fuse")
        os.kill(os.getpid(), 9)
    return {"value": value}
values = MonteCarlo(24, n_jobs=1, checkpoint_dir=checkpoint_dir).run(trial)["value"]
save_summary(results_dir, "07_toy", {"total": values.sum()})
"""


def write_toy(folder, parameters, body):
    cell = nbformat.v4.new_code_cell
    cells = [cell(parameters, metadata={"tags": ["parameters"]}), cell(body)]
    metadata = {"kernelspec": {"name": "python3", "display_name": "", "language": "python"}}
    nbformat.write(
        nbformat.v4.new_notebook(cells=cells, metadata=metadata), folder / "07_toy.ipynb"
    )


@pytest.fixture
def toy(tmp_path, monkeypatch):
    write_toy(tmp_path, "snr_db = 15\nn_trials = 3\nresults_dir = None", BODY)
    monkeypatch.setattr(catalogue, "NOTEBOOK_DIR", tmp_path)
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: main(["reproduce", "--only", "07", *arguments])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("-p snr_bd 3", "did you mean snr_db"),
        ("-p n_trials 0", "at least 1"),
        ("-p snr_db loud", "must be a number"),
        ("-p snr_db -3", "too noisy"),
        ("--only 55", "no notebook 55"),
        ("--out .", "holds other files"),
        ("--sweep snr_db", "as in --sweep"),
        ("--frobnicate", "unrecognized"),
    ],
)
def test_bad_usage_is_one_line(toy, capsys, arguments, cause):
    assert toy(*arguments.split()) == 2
    message = capsys.readouterr().err
    assert cause in message and message.count("\n") == 1


def test_a_run_is_recorded_and_kept_from_other_parameters(toy, tmp_path):
    assert toy("-p", "snr_db", "4", "--out", "mine") == 0
    assert toy("--out", "mine") == 2
    record = json.loads((tmp_path / "mine/run.json").read_text())
    assert record["notebooks"] == {"07_toy": {"snr_db": 4, "n_trials": 3}}
    assert record["format_version"] == 1 and "numpy" in record["versions"]


def test_braces_in_the_folder_are_only_braces(toy, tmp_path):
    assert toy("--out", "a{b}") == 0
    assert (tmp_path / "a{b}/07_toy.ipynb").exists()


def test_a_sweep_outlives_a_failed_point(toy, tmp_path):
    assert toy("--sweep", "snr_db=-1,5", "--out", "grid") == 1
    table = pd.read_csv(tmp_path / "grid/sweep.csv")
    assert "too noisy" in table.status[0] and table["07.twice"][1] == 10
    assert (tmp_path / "grid/sweep.png").exists()


def test_a_killed_run_resumes_with_the_same_numbers(toy, tmp_path):
    write_toy(tmp_path, "results_dir = None\ncheckpoint_dir = None", TRIALS)
    (tmp_path / "fuse").touch()
    assert toy("--out", "mine") == 1
    (tmp_path / "log").unlink()
    assert toy("--out", "mine") == 0
    assert 0 < len((tmp_path / "log").read_text()) < 24
    draws = [np.random.default_rng(seed).random() for seed in np.random.SeedSequence(0).spawn(24)]
    assert load_summaries(tmp_path / "mine") == {"07.total": np.sum(draws)}


def test_a_sweep_stored_by_other_code_opens_and_is_rerun(toy, tmp_path):
    point = tmp_path / "grid/snr_db=5"
    (point / "summaries").mkdir(parents=True)
    stored = {
        point.parent / "sweep.json": {
            "parameters": {},
            "swept": ["snr_db"],
            "code": ["0" * 64, "07_toy"],
            "finished": ["snr_db=5"],
        },
        point / "run.json": {"parameters": {"snr_db": 5}, "notebooks": {"07_toy": {"snr_db": 5}}},
        point / "summaries/07_toy.json": {"numbers": {"twice": -1.0}},
    }
    for path, record in stored.items():
        path.write_text(json.dumps({"format_version": 1, **record}))
    assert load_summaries(point) == {"07.twice": -1}
    assert toy("--sweep", "snr_db=5", "--out", "grid") == 0
    assert load_summaries(point) == {"07.twice": 10}


def test_copying_notebooks_overwrites_nothing(tmp_path):
    mine = tmp_path / "01_signal_model.ipynb"
    mine.write_text("my edits")
    assert main(["notebooks", str(tmp_path)]) == 0
    assert mine.read_text() == "my edits" and (tmp_path / "02_energy_concentration.py").exists()
