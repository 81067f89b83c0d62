import json
import re
from pathlib import Path

import numpy as np
import pytest

import ebfreq
from ebfreq._cli import main
from ebfreq._estimator import diagnostics

pytestmark = pytest.mark.filterwarnings("ignore::ebfreq.FitWarning")


def of_kind(fit, kind):
    (found,) = (warning for warning in fit.warnings if warning.kind == kind)
    return found


@pytest.mark.parametrize("center", [-3.1, -1.0, 2.0, 3.1])
def test_a_warning_names_the_bands_by_their_place_in_centers(center):
    """Complex spectra are turned before the fit, so its own order of bands is another."""
    rows = ebfreq.simulate([0.5], 0.2, complex_valued=True, rng=0).snapshots
    rng, times = np.random.default_rng(0), np.arange(100)
    rows = rows + np.exp(
        1j * np.outer(center + np.linspace(-0.02, 0.02, 100), times) + 7j * rng.random((100, 1))
    )
    fit = ebfreq.estimate(rows, 2, drift=False)
    (band,) = of_kind(fit, "drift").bands
    assert fit.centers[band] == pytest.approx(center, abs=0.01)
    assert of_kind(fit, "drift").startswith(f"the band at {fit.centers[band]:.4g}")


def test_python_and_json_give_the_kind_the_bands_and_the_cure():
    with pytest.warns(ebfreq.FitWarning) as caught:
        fit = ebfreq.estimate(np.random.default_rng(0).standard_normal((30, 100)), 2)
    assert [each.message.args[0].kind for each in caught] == [w.kind for w in fit.warnings]
    stored = json.loads(json.dumps(fit.to_dict()))
    assert stored["warnings"] == list(fit.warnings) == [d["text"] for d in stored["diagnostics"]]
    wanted = {"kind": "unsupported", "bands": [0, 1], "cure": "lower n_bands"}
    assert wanted.items() <= stored["diagnostics"][0].items()


def test_the_command_gives_flags_in_place_of_arguments(tmp_path, capsys):
    np.save(tmp_path / "x.npy", np.random.default_rng(0).standard_normal((30, 100)))
    assert main(["analyze", str(tmp_path / "x.npy"), "--bands", "1", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["diagnostics"][0]["cure"] == "lower --bands"


def test_a_warning_about_the_whole_record_names_no_band():
    times = np.arange(4000)
    ring = np.exp(-times / 80) * np.sin(times) + np.random.default_rng(0).normal(0, 0.003, 4000)
    assert of_kind(ebfreq.estimate(ring), "transient").bands == ()


def test_a_files_warning_has_a_kind_and_a_cure_too():
    samples = ebfreq.simulate([1.0], 0.1, rng=0).snapshots
    recording = ebfreq.Recording(samples, 10, "x", "Hz", ("Warning: The fs column is odd.",))
    warning = of_kind(ebfreq.estimate(recording), "file")
    assert warning == warning.in_flags() == "The fs column is odd." and warning.cure


def test_every_kind_has_a_cure_in_real_flags_and_a_row_in_the_manual(capsys):
    with pytest.raises(SystemExit):
        main(["analyze", "--help"])
    flags = set(re.findall(r"--[a-z-]+", capsys.readouterr().out))
    manual = (Path(__file__).parents[2] / "docs/your_data.md").read_text(encoding="utf-8")
    each = [value for value in vars(diagnostics).values() if isinstance(value, ebfreq.Diagnostic)]
    each.append(diagnostics.drifts(2))
    assert len({warning.kind for warning in each}) == len(each) > 10
    for warning in each:
        assert warning.cure and set(re.findall(r"--[a-z-]+", warning.cure.in_flags())) <= flags
        assert f"| `{warning.kind}` |" in manual
