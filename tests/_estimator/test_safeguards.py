"""Each of these inputs comes out wrong without one small mechanism, which its docstring names."""

import numpy as np
import pytest
from scenes import wobble
from scipy.linalg import toeplitz

from ebfreq.experiments.peers import quiet_estimate


def partials(frequency, sizes):
    angle = 2 * np.pi * np.cumsum(frequency)
    return sum(size * np.sin(k * angle + k**2) for k, size in enumerate(sizes, 1))


def test_a_dominant_tone_keeps_its_harmonics_and_their_blur_is_no_broad_peak():
    """`_is_plain_rhythm` keeps the low harmonics as bands, and `is_comb` drops the merged high ones."""
    steps = partials(
        0.02 * (1 + 0.04 * wobble(np.random.default_rng(2), 6000, 600)), [1] + [0.3] * 7
    )
    fit = quiet_estimate(steps + np.random.default_rng(2).normal(0, 0.02, 6000), fs=1)
    assert fit.centers[:3] == pytest.approx([0.02, 0.04, 0.06], rel=0.01)
    assert fit.harmonic_of[:3].tolist() == [-1, 0, 0] and not fit.broad_peaks.size


def pauses_told(seed):
    rng, voiced = np.random.default_rng(seed), np.arange(100) % 10 < 6
    voice = partials(0.015 * (1 + 0.1 * wobble(rng, 24000, 2500)), np.arange(1, 21) ** -0.5)
    rumble = np.repeat(rng.normal(0, 0.15, 100), 240) * partials(
        np.repeat(rng.uniform(0.008, 0.013, 100), 240), [1]
    )
    sound = np.repeat(voiced, 240) * voice + rumble + rng.normal(0, 0.02, 24000)
    fit = quiet_estimate(sound, 1, fs=1, band=(0.007, 0.05), snapshot_length=240, harmonics=5)
    return np.mean((fit.presence[:, 0] > 0.5) == voiced)


def test_a_pause_is_told_by_its_quiet_though_it_holds_a_rumble():
    """`_loudness_log_odds`, without which about two snapshots in three are right."""
    assert np.median([pauses_told(seed) for seed in range(5)]) >= 0.9


def test_a_tone_that_moves_within_its_snapshots_stays_one_band():
    """The second look at the spectrum in `detected_bands`."""
    places = np.arange(12000)
    vibrato = partials(0.28 + 0.009 * np.sin(2 * np.pi * places / 4000), [1])
    fit = quiet_estimate(
        vibrato + np.random.default_rng(0).normal(0, 0.05, 12000), fs=1, snapshot_length=300
    )
    assert fit.centers == pytest.approx([0.28], abs=0.002)


@pytest.mark.parametrize("half_width", [0.01, 0.02])
def test_noise_narrower_than_a_bin_is_called_noise_like(half_width):
    """`_sways_like_noise`."""
    lags = np.arange(100)
    covariance = toeplitz(np.cos(lags) * np.sinc(half_width * lags / np.pi)) + 0.01 * np.eye(100)
    rows = np.random.default_rng(0).standard_normal((100, 100)) @ np.linalg.cholesky(covariance).T
    assert [warning.kind for warning in quiet_estimate(rows, 1).warnings] == ["noise_like"]


def test_a_band_lets_a_long_recording_part_close_lines(monkeypatch):
    """`Signal.decimated`, since a spectrum's segments have a greatest length."""
    monkeypatch.setattr("ebfreq._estimator.signal.MAX_HELD", 2**15)
    monkeypatch.setattr("ebfreq._estimator.sources.welch.LONGEST", 2**12)
    lines = np.cos(np.outer([0.05, 0.0508], np.arange(2**17))).sum(axis=0)
    fit = quiet_estimate(lines + np.random.default_rng(0).normal(0, 0.1, 2**17), band=(0.04, 0.06))
    assert fit.centers == pytest.approx([0.05, 0.0508], abs=1e-5)
