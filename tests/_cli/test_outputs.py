"""What `ebfreq analyze` shows and writes."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ebfreq
from ebfreq._cli import main

pytestmark = pytest.mark.filterwarnings("ignore::ebfreq.FitWarning")


@pytest.fixture
def sweep(tmp_path):
    hertz = np.linspace(20, 24, 8000)
    angle = 2 * np.pi * np.cumsum(hertz) / 200
    values = np.sin(angle) + 0.5 * np.sin(2 * angle) + np.random.default_rng(0).normal(0, 0.2, 8000)
    pd.DataFrame({"time (s)": np.arange(8000) / 200, "x": values}).to_csv(
        tmp_path / "sweep.csv", index=False
    )
    return tmp_path / "sweep.csv"


def test_tracks_and_a_plot_are_written_and_not_overwritten(sweep, tmp_path, capsys):
    call = [
        "analyze",
        str(sweep),
        "--tracks",
        str(tmp_path / "t.csv"),
        "--plot",
        str(tmp_path / "p.png"),
    ]
    assert main(call) == 0
    tracks = pd.read_csv(tmp_path / "t.csv")
    assert_allclose(tracks.frequency, tracks.band * (20 + tracks.time / 10), atol=0.15)
    assert (tracks.presence > 0.9).all() and (tmp_path / "p.png").read_bytes()[1:4] == b"PNG"
    assert main(call) == 2 and "--overwrite" in capsys.readouterr().err
    assert main([*call, "--overwrite"]) == 0
    assert main(["analyze", str(sweep), "--tracks", str(sweep), "--overwrite"]) == 2


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        (
            "--bands 1 --harmonics auto --drift no",
            {"n_bands": 1, "harmonics": "auto", "drift": False},
        ),
        ("--prior nonparametric --drift yes", {"prior": "nonparametric", "drift": True}),
        ("--bands 2 --equal-widths", {"n_bands": 2, "equal_widths": True}),
        ("--method gaussian --prior uniform", {"method": "gaussian", "prior": "uniform"}),
    ],
)
def test_flags_are_the_arguments_of_estimate(sweep, capsys, flags, options):
    assert main(["analyze", str(sweep), "--json", *flags.split()]) == 0
    printed = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    expected = ebfreq.estimate(ebfreq.read(sweep), **options).to_dict()
    worded = {"warnings": [], "diagnostics": []}  # these name flags in place of arguments
    assert printed | worded == expected | worded
    assert [d["kind"] for d in printed["diagnostics"]] == [
        d["kind"] for d in expected["diagnostics"]
    ]
    assert printed["centers"][0] == pytest.approx(22, abs=0.05)


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("--harmonics many", "--harmonics must"),
        ("--harmonics 0", "--harmonics must"),
        ("--prior resonance", "--prior must"),
        ("--method subspace --drift yes", "--method marginal"),
        ("--prior nonparametric --equal-widths", "--equal-widths"),
        ("--plot out.txt", ".png"),
    ],
)
def test_bad_options_name_their_flags(sweep, capsys, flags, named):
    assert main(["analyze", str(sweep), *flags.split()]) == 2
    assert named in capsys.readouterr().err


def test_a_shared_warning_is_given_once_with_its_flag(sweep, capsys):
    assert main(["analyze", str(sweep), "--bands", "4", "--snapshot-length", "100"]) == 0
    out = " ".join(capsys.readouterr().out.split())
    assert (
        out.count("not supported") == 1
        and "each of the bands at" in out
        and "is not supported by the data, and may be noise; lower --bands" in out
        and "n_bands" not in out
    )


def test_a_tide_is_shown_in_cycles_a_day_and_stored_in_hertz():
    hours = np.arange(4000)
    level = np.cos(2 * np.pi * hours / 12.42) + np.random.default_rng(0).normal(0, 0.1, 4000)
    fit = ebfreq.estimate(level, fs=1 / 3600)
    assert all(
        words in text
        for words in ("cycles/day", "12.42 hours", "1.932")
        for text in (repr(fit), fit._repr_html_())
    )
    assert fit.to_dict()["centers"] == pytest.approx([1 / (12.42 * 3600)], rel=1e-3)
    assert fit.to_frame().loc[0, ["center", "unit"]].tolist() == [fit.centers[0], "Hz"]


def test_a_recording_brings_its_rate(sweep):
    recording = ebfreq.read(sweep)
    assert ebfreq.estimate(recording).fs == pytest.approx(200)
    with pytest.raises(ValueError, match=r"ebfreq\.read"):
        ebfreq.estimate(recording, fs=100)
