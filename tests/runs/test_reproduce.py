import json

import nbformat
import pandas as pd
import pytest

from ebfreq.cli import main
from ebfreq.runs import catalogue

BODY = """
from ebfreq.experiments.summary import save_summary
if snr_db < 0:
    raise ValueError("too noisy")
save_summary(results_dir, "07_toy", {"twice": 2 * snr_db})
"""


@pytest.fixture
def toy(tmp_path, monkeypatch):
    cell = nbformat.v4.new_code_cell
    parameters = cell(
        "snr_db = 15\nn_trials = 3\nresults_dir = None", metadata={"tags": ["parameters"]}
    )
    metadata = {"kernelspec": {"name": "python3", "display_name": "", "language": "python"}}
    notebook = nbformat.v4.new_notebook(cells=[parameters, cell(BODY)], metadata=metadata)
    nbformat.write(notebook, tmp_path / "07_toy.ipynb")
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


def test_copying_notebooks_overwrites_nothing(tmp_path):
    mine = tmp_path / "01_signal_model.ipynb"
    mine.write_text("my edits")
    assert main(["notebooks", str(tmp_path)]) == 0
    assert mine.read_text() == "my edits" and (tmp_path / "02_energy_concentration.py").exists()
