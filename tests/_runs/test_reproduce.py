import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import psutil
import pytest

from ebfreq._cli import main
from ebfreq._support import catalogue
from ebfreq.experiments.summary import load_summaries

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


# Some trials never end while the file `hold` is there, so only a stop can end the run.
HELD = """
import os, time
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.summary import save_summary
def trial(rng):
    value = rng.random()
    while value < 0.1 and os.path.exists("hold"):
        open("held", "w").close()
        time.sleep(0.1)
    return {"value": value}
values = MonteCarlo(24, n_jobs=n_jobs, checkpoint_dir=checkpoint_dir).run(trial)["value"]
save_summary(results_dir, "07_toy", {"total": values.sum()})
"""
HELD_PARAMETERS = "snr_db = 15\nn_jobs = 1\nresults_dir = None\ncheckpoint_dir = None"
COMMAND = """
import pathlib, signal, sys
from ebfreq._cli import main
from ebfreq._support import catalogue
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would ignore it
catalogue.NOTEBOOK_DIR = pathlib.Path.cwd()
sys.exit(main("reproduce --only 07 --out mine -p n_jobs 2".split()))
"""
TOTAL = np.sum([np.random.default_rng(s).random() for s in np.random.SeedSequence(0).spawn(24)])
PATIENCE = 90  # seconds; only a fault uses them up


def write_toy(folder, parameters, body, name="07_toy"):
    cell = nbformat.v4.new_code_cell
    cells = [cell(parameters, metadata={"tags": ["parameters"]}), cell(body)]
    metadata = {"kernelspec": {"name": "python3", "display_name": "", "language": "python"}}
    nbformat.write(
        nbformat.v4.new_notebook(cells=cells, metadata=metadata), folder / f"{name}.ipynb"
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
        ("-p n_trials 1000000000", "at most 10,000,000"),
        ("--out 07_toy.ipynb", "is a file"),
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


def test_the_report_waits_for_the_other_notebooks_and_only_08_makes_one(toy, tmp_path, capsys):
    write_toy(tmp_path, "", "import time\ntime.sleep(2)\nopen('ended', 'w').close()")
    write_toy(tmp_path, "", "print(open('ended').name)", "08_claims")
    assert toy("08", "--out", "mine") == 0
    assert capsys.readouterr().out.splitlines()[-1] == str(Path("mine/report.html"))
    assert "<pre>ended" in Path("mine/report.html").read_text(encoding="utf-8")
    assert toy("--out", "mine") == 0 and "report.html" not in capsys.readouterr().out


def test_each_point_of_a_sweep_gets_its_own_report(toy, tmp_path):
    write_toy(tmp_path, "snr_db = 15", "print(snr_db)", "08_claims")
    assert main(["reproduce", "--only", "08", "--sweep", "snr_db=1,2", "--out", "grid"]) == 0
    for level in 1, 2:
        assert f"<pre>{level}" in Path(f"grid/snr_db={level}/report.html").read_text("utf-8")


def test_an_installed_package_does_not_claim_the_commit_of_a_repository_around_it(
    toy, tmp_path, monkeypatch
):
    def git(*words):
        identity = ["-c", "user.name=a", "-c", "user.email=a@example.org"]
        return subprocess.run(
            ["git", *identity, *words], check=True, capture_output=True, text=True
        )

    if not shutil.which("git"):
        pytest.skip("needs git")
    git("init")
    git("commit", "--allow-empty", "--no-gpg-sign", "-m", "first")
    head = git("rev-parse", "HEAD").stdout[:12]
    for place, commit in {"notebooks": head, "venv/ebfreq/_notebooks": None}.items():
        (tmp_path / place).mkdir(parents=True)
        monkeypatch.setattr("ebfreq._runs.reproduce.NOTEBOOK_DIR", tmp_path / place)
        assert toy("--out", "mine") == 0
        assert json.loads(Path("mine/run.json").read_text())["last_command"]["commit"] == commit


def test_braces_in_the_folder_are_only_braces(toy, tmp_path):
    assert toy("--out", "a{b}") == 0
    assert (tmp_path / "a{b}/07_toy.ipynb").exists()


def test_a_sweep_outlives_a_failed_point(toy, tmp_path):
    assert toy("--sweep", "snr_db=-1,5", "--out", "grid") == 1
    table = pd.read_csv(tmp_path / "grid/sweep.csv")
    assert list(table.snr_db) == [-1, 5]
    assert "too noisy" in table.status[0] and table["07.twice"][1] == 10
    assert (tmp_path / "grid/sweep.png").exists()


def test_a_killed_run_resumes_with_the_same_numbers(toy, tmp_path):
    write_toy(tmp_path, "results_dir = None\ncheckpoint_dir = None", TRIALS)
    (tmp_path / "fuse").touch()
    assert toy("--out", "mine") == 1
    (tmp_path / "log").unlink()
    assert toy("--out", "mine") == 0
    assert 0 < len((tmp_path / "log").read_text()) < 24
    assert load_summaries(tmp_path / "mine") == {"07.total": TOTAL}


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.parametrize("how", ["Ctrl-C", "kill -9"])
def test_a_stopped_run_leaves_no_process_keeps_its_folder_and_resumes(toy, tmp_path, capsys, how):
    if how == "Ctrl-C" and os.name == "nt":
        pytest.skip("Windows cannot send Ctrl-C to one process")
    write_toy(tmp_path, HELD_PARAMETERS, HELD)
    (tmp_path / "hold").touch()
    family = [command := psutil.Popen([sys.executable, "-c", COMMAND])]
    try:
        wait_until(lambda: Path("held").exists() and any(tmp_path.glob("mine/checkpoints/*/*.npz")))
        family += command.children(recursive=True)
        assert len(family) >= 4  # the command, its kernel and two workers
        assert toy("--out", "mine") == 2 and "another run is using" in capsys.readouterr().err
        if how == "Ctrl-C":
            command.send_signal(signal.SIGINT)
            assert command.wait(PATIENCE) == 130
        else:
            command.kill()
            command.wait()
        wait_until(lambda: not any(map(is_alive, family)))
    finally:
        for process in filter(is_alive, family):
            process.kill()
    (tmp_path / "hold").unlink()
    assert toy("--out", "mine", "-p", "snr_db", "0") == 2
    assert "other parameters" in capsys.readouterr().err
    assert toy("--out", "mine") == 0 and load_summaries(tmp_path / "mine") == {"07.total": TOTAL}


def test_a_failure_stops_the_other_notebook_whose_trials_are_kept(toy, tmp_path, capsys):
    write_toy(tmp_path, "", f"import time\ntime.sleep({PATIENCE})\nopen('ended', 'w').close()")
    body = "import os\nos.makedirs(checkpoint_dir, exist_ok=True)\nos.remove('needed')"
    write_toy(tmp_path, "checkpoint_dir = None", body, "01_fails")
    assert toy("01", "--out", "mine") == 1
    assert "01_fails: FileNotFoundError" in capsys.readouterr().err and not Path("ended").exists()
    Path("needed").touch()
    assert main(["reproduce", "--only", "01", "--out", "mine"]) == 0
    assert json.loads(Path("mine/run.json").read_text())["unfinished"] == ["07_toy"]
    assert Path("mine/checkpoints").exists()


def test_a_kernel_that_cannot_start_shows_why(toy, tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    (tmp_path / "ipykernel_launcher.py").write_text("raise ImportError('DLL load failed')")
    assert toy() == 1
    message = capsys.readouterr().err
    assert "ImportError: DLL load failed" in message and message.count("\n") == 1


def test_a_missing_extra_is_bad_usage(toy, tmp_path, capsys):
    write_toy(tmp_path, "", "from ebfreq._support.extras import require\nrequire('data', 'absent')")
    assert toy() == 2 and "`data` extra" in capsys.readouterr().err


def test_a_mistyped_value_does_not_hold_the_folder(toy):
    assert toy("-p", "snr_db", "-4", "--out", "mine") == 2
    assert toy("-p", "snr_db", "4", "--out", "mine") == 0


@pytest.mark.parametrize("content", ["", "[]", '{"format_version": 2}'])
def test_an_unreadable_record_is_named_and_kept(toy, tmp_path, capsys, content):
    (tmp_path / "run.json").write_text(content)
    assert toy("--out", ".") == 2 and "run.json is not a record" in capsys.readouterr().err
    assert (tmp_path / "run.json").read_text() == content


def test_swept_text_stays_text_and_keeps_its_own_numbers(toy, tmp_path):
    write_toy(tmp_path, "label = 'a'", "")
    assert toy("--sweep", "label==A1,=A*1", "--out", "grid") == 1
    rows = list(csv.reader(Path("grid/sweep.csv").read_text().splitlines()))
    assert rows[1] == ["'=A1", "ok"]
    assert rows[2][0] == "'=A*1" and "other parameters" in rows[2][1]


def test_a_table_that_is_open_elsewhere_is_named_and_kept(toy, tmp_path, capsys, monkeypatch):
    def replace_as_windows_does(source, target):
        if target.name == "sweep.csv":
            raise PermissionError(13, "Access is denied")
        os.replace(source, target)

    assert toy("--sweep", "snr_db=5", "--out", "grid") == 0
    before = {path: path.read_bytes() for path in tmp_path.glob("grid/*") if path.is_file()}
    monkeypatch.setattr(Path, "replace", replace_as_windows_does)
    assert toy("--sweep", "snr_db=5", "--out", "grid") == 2
    assert "sweep.csv; close it" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.glob("grid/*") if path.is_file()} == before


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
