"""Measured recordings that have a truth of their own."""

import os

import numpy as np
import pytest
import scenes
import truths

import ebfreq

FOLDER = os.environ.get("EBFREQ_RECORDINGS")
pytestmark = [
    pytest.mark.skipif(
        not FOLDER, reason="EBFREQ_RECORDINGS does not name the measured recordings"
    ),
    pytest.mark.filterwarnings("ignore::ebfreq.FitWarning"),
]


def test_hum_follows_the_grid():
    hum = truths.CASES["hum_in_room.wav"]
    plain, pooled = hum.fit(FOLDER, hum.expert), hum.fit(FOLDER, hum.expert | {"harmonics": "auto"})
    errors = [
        np.sqrt(np.mean((fit.frequencies[:, 0] - hum.track(FOLDER, fit)) ** 2))
        for fit in (plain, pooled)
    ]
    assert errors[1] <= errors[0] < 0.02


def test_a_room_without_hum_has_no_band():
    room = truths.CASES["room_without_hum.wav"]
    assert room.fit(FOLDER, {}).centers.size == 0
    assert "not supported" in room.fit(FOLDER, room.expert).warnings[0]


@pytest.mark.parametrize(
    ("case", "mean", "spread"),
    [("0009", 1.698, 0.056), ("0328", 1.319, 0.067), ("0333", 1.163, 0.25)],
)
def test_a_pulse_follows_the_heart(case, mean, spread):
    pulse = truths.CASES[f"pulse_{case}.mat"]
    fit = pulse.fit(FOLDER, pulse.expert)
    assert fit.centers == pytest.approx([mean], rel=0.03) and fit.spreads == pytest.approx(
        [spread], rel=0.2
    )
    unasked = pulse.fit(FOLDER, {})
    assert np.isclose(unasked.centers[unasked.harmonic_of < 0], mean, rtol=0.03).any()


def test_singing_follows_its_annotation():
    song = truths.CASES["singing.wav"]
    for options in song.expert, {}:
        fit = song.fit(FOLDER, options)
        errors = np.abs(fit.frequencies[:, 0] / song.track(FOLDER, fit) - 1)
        errors = errors[np.isfinite(errors)]
        assert (
            fit.centers.size == 1 and np.median(errors) < 0.0022 and np.mean(errors > 0.03) < 0.01
        )
        # The song stays between 100 and 210 Hz; breaths between its phrases must not count as notes.
        sung = fit.frequencies[fit.presence > 0.5]
        assert (
            fit.centers == pytest.approx([150], rel=0.03)
            and np.mean(np.abs(sung - 155) > 60) < 0.02
        )


def test_a_floors_mode_is_named():
    fit = truths.CASES["floor_slab.csv"].fit(FOLDER, {})
    assert np.abs(np.append(fit.centers, fit.broad_peaks[:, 0]) - 17.85).min() < 0.25


def test_both_flickers_are_found():
    fit = truths.CASES["eeg_flicker.csv"].fit(FOLDER, {})
    centers = np.append(fit.centers, fit.broad_peaks[:, 0])
    assert (np.abs(centers[:, None] - [20, 30]).min(axis=0) < 0.3).all()


def test_mains_leads_its_table_with_no_warning():
    fit = ebfreq.estimate(ebfreq.read(f"{FOLDER}/mains.wav"))
    assert repr(fit).splitlines()[2].startswith("50.009 ") and not fit.warnings


@pytest.mark.parametrize("name", ["pulse_0009.mat", "tide_gauge.csv", "gyroscope.csv"])
def test_a_small_change_to_a_recording_keeps_its_strong_rows(name):
    recording = truths.CASES[name].read(FOLDER)
    assert not any(scenes.changes(recording.data[:], np.random.default_rng(0)))
