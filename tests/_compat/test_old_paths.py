"""How old paths behave. tests/promises checks that every released name is among them."""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ebfreq

pytestmark = pytest.mark.filterwarnings("error")


def python(*arguments, **options):
    command = [sys.executable, "-W", "error", *arguments]
    return subprocess.run(command, capture_output=True, text=True, **options)


def test_a_released_console_script_runs_beside_stale_bytecode(tmp_path):
    shutil.copytree(Path(ebfreq.__file__).parent, tmp_path / "ebfreq")
    (tmp_path / "ebfreq/cli/__pycache__").mkdir(parents=True, exist_ok=True)
    script = "import sys; from ebfreq.cli import main; sys.exit(main())"
    result = python("-c", script, "--version", cwd=tmp_path, env=os.environ | {"PYTHONPATH": "."})
    assert (result.returncode, result.stdout.split()) == (0, ["ebfreq", ebfreq.__version__])


def test_a_released_makefile_still_reaches_refresh():
    assert "there is no notebook 99" in python("-m", "ebfreq.runs.refresh", "99").stderr


def test_modules_are_reached_as_attributes_without_importing_them():
    code = """import ebfreq
assert ebfreq.estimation.fit.Fit is ebfreq.Fit and ebfreq.readers.formats.read is ebfreq.read
assert ebfreq.subspace.fit_subspace and ebfreq.lines.bands.Candidates"""
    assert python("-c", code).stderr == ""


def test_a_star_import_gives_the_old_names():
    names = {}
    exec("from ebfreq.lines.vetting import *\nfrom ebfreq.readers import *", names)
    assert {"believable_cores", "Gain", "Recording", "read"} <= names.keys()


def test_what_no_release_had_is_missing_in_the_usual_way():
    with pytest.raises(ModuleNotFoundError):
        import ebfreq.readers.nothing  # noqa: F401
    with pytest.raises(ImportError):
        from ebfreq.readers.limits import NOTHING  # noqa: F401


def test_a_limit_that_is_set_by_its_old_path_takes_effect(monkeypatch):
    from ebfreq.estimation import preparation

    monkeypatch.setattr(preparation, "MAX_PANEL", 1000)
    with pytest.raises(ValueError, match="the limit is 1,000"):
        ebfreq.estimate(ebfreq.simulate([1], 0.1, rng=0).snapshots, 1, method="subspace")


def test_the_released_steps_still_fit_bands_with_their_old_keywords():
    from ebfreq.estimation.by_marginal import solve_marginal
    from ebfreq.estimation.by_subspace import solve_with_cores
    from ebfreq.estimation.doubts import doubts_as_sentences
    from ebfreq.estimation.preparation import prepare, whiten
    from ebfreq.estimation.zoom import Zoom
    from ebfreq.lines.bands import find_bands
    from ebfreq.lines.vetting import believable_cores
    from ebfreq.marginal.learning import learn_bands
    from ebfreq.marginal.priors import background, member_shares

    snapshots = ebfreq.simulate([0.94, 1.59], 0.1, rng=0).snapshots
    preparation, panel, peaks = whiten(*prepare(snapshots, Zoom(), True, None), 0)
    limits, cores = preparation.limits, find_bands(peaks, preparation.limits, None)
    cores = believable_cores(panel, peaks, cores=cores, limits=limits, gain=np.ones_like)
    marginal = solve_marginal(preparation, panel, peaks, cores, "uniform", False)
    for solution in marginal, solve_with_cores(preparation, panel, peaks, cores=cores):
        assert solution.centers == pytest.approx([0.94, 1.59], abs=0.01)
    marginal.doubts.append((1, "is odd"))
    assert doubts_as_sentences(marginal, None) == ("the band at 1.59 rad/sample is odd.",)
    curves = learn_bands(panel, peaks, cores, limits, "uniform", False)[0][0].curves
    assert np.median(member_shares(curves, "uniform", 0.94, 0.1)) > 0.99
    assert background(curves, "uniform").shape == (100,)


def test_an_old_function_can_be_sent_to_a_worker():
    from ebfreq.lines.tracking import windows_around

    copy = pickle.loads(pickle.dumps(windows_around))
    assert copy(cores=np.array([[1.0, 1.2]]), limits=(0, 3), one_bin=0.01).shape == (1, 2)
