import json
import os
import re
import sys

import nbformat
import numpy as np
import pytest
from scipy.signal import lfilter

from ebfreq._cli import main
from ebfreq._runs.report import write_report
from ebfreq._support import catalogue


def test_a_report_keeps_names_as_text_and_is_not_overwritten(table, tmp_path, capsys):
    call = ["analyze", table, "--report", str(tmp_path / "out"), "--json"]
    assert main(call) == 0
    assert json.loads(capsys.readouterr().out)["centers"] == pytest.approx([31], abs=0.01)
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert "&lt;b&gt;x" in page and "<b>x" not in page and "https://" not in page
    assert "a &amp;lt " in page
    verdict = re.search(r"One oscillation was found, at ([\d.]+) Hz", page.split("<img")[0])
    assert float(verdict[1]) == pytest.approx(31, abs=0.01)
    assert page.count("<img") == 3 and "subspace" in page.split("half-width\n")[-1]
    assert "simulate" not in page
    assert main(call) == 2 and "--overwrite" in capsys.readouterr().err


def report(folder, samples, *options):
    np.save(folder / "signal.npy", samples)
    assert main(["analyze", str(folder / "signal.npy"), *options, "--report", str(folder)]) == 0
    return (folder / "report.html").read_text(encoding="utf-8")


def test_with_no_band_the_empty_sections_go(tmp_path):
    page = report(tmp_path, np.random.default_rng(0).standard_normal(4000))
    assert "No band stands out" in page and "<code>--bands 1</code>" in page
    assert "n_bands" not in page and "close up" not in page and page.count("<img") == 2


def test_the_options_reach_the_reader_and_the_fit(tmp_path):
    rng = np.random.default_rng(0)
    phases = np.outer(np.arange(200), rng.uniform(0.38, 0.42, 30))
    columns = np.cos(phases) + np.cos(2 * phases + 1) + rng.normal(0, 0.1, phases.shape)
    options = "--axis 0 --bands 1 --harmonics 2 --prior nonparametric --drift no"
    page = report(tmp_path, columns, *options.split())
    assert "L = 30 snapshots of N = 200" in page and "<td" in page
    assert "fundamental of partials 1 and 2" in page and "nonparametric</td>" in page


def test_a_resonance_is_given_with_its_damping(tmp_path):
    pole = np.exp(-0.02 + 1j)
    noise = np.random.default_rng(0).standard_normal((2, 8000))
    ringing = lfilter([1], np.poly([pole, pole.conjugate()]).real, noise[0]) + noise[1]
    page = report(tmp_path, ringing, "--method", "gaussian", "--bands", "1")
    assert float(re.search(r"damped at ([\d.]+)%", page)[1]) == pytest.approx(2, rel=0.25)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_report_ignores_the_users_settings_and_takes_any_file_name(tmp_path, monkeypatch):
    (profile := tmp_path / "profile_default").mkdir()
    (profile / "ipython_kernel_config.py").write_text('c.InlineBackend.figure_formats = {"svg"}')
    (startup := tmp_path / "startup.py").write_text("import matplotlib; matplotlib.use('pdf')")
    for name, value in {
        "IPYTHONDIR": tmp_path,
        "PYTHONSTARTUP": startup,
        "MPLBACKEND": "Agg",
    }.items():
        monkeypatch.setenv(name, str(value))
    path = tmp_path / os.fsdecode(b"d\xe9bit.npy")
    np.save(path, np.random.default_rng(0).standard_normal(4000))
    assert main(["analyze", str(path), "--report", str(tmp_path / "out")]) == 0
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert page.count("<img") == 2 and "bit.npy" in page
    assert json.loads((tmp_path / "out/report.ipynb").read_text(encoding="utf-8"))["cells"]


@pytest.mark.parametrize(
    ("error", "left"), [("KeyError", ["unfinished.ipynb"]), ("ValueError", [])]
)
def test_a_failed_report_names_only_a_file_that_is_there(tmp_path, monkeypatch, error, left):
    cell = nbformat.v4.new_code_cell(f"raise {error}('no')", metadata={"tags": ["parameters"]})
    metadata = {"kernelspec": {"name": "python3", "display_name": "", "language": "python"}}
    nbformat.write(
        nbformat.v4.new_notebook(cells=[cell], metadata=metadata), tmp_path / "12_x.ipynb"
    )
    monkeypatch.setattr(catalogue, "NOTEBOOK_DIR", tmp_path)
    with pytest.raises((RuntimeError, ValueError)) as fault:
        write_report(tmp_path / "out", {})
    assert [path.name for path in tmp_path.glob("out/*")] == left
    assert re.findall(r"\w+\.ipynb", str(fault.value)) == left
