"""Stand-ins for what measured structures and engines showed."""

import numpy as np
import pytest
from scipy.signal import lfilter

from ebfreq.experiments.peers import quiet_estimate

MODES = np.array([0.031, 0.053, 0.101, 0.168, 0.191, 0.243, 0.305, 0.317])


def struck(rng, blows, noise, damping=0.002):
    pushes = np.zeros(50000)
    pushes[rng.integers(pushes.size, size=blows)] = rng.standard_normal(blows)
    radii = np.exp(-damping * MODES)
    poles = np.column_stack([np.ones(MODES.size), -2 * radii * np.cos(MODES), radii**2])
    rings = [mode**1.5 * lfilter([1], own, pushes) for mode, own in zip(MODES, poles, strict=True)]
    return rng.uniform(0.4, 1, MODES.size) @ np.array(rings) + rng.normal(0, noise, pushes.size)


@pytest.mark.parametrize("seed", range(4))
def test_inharmonic_modes_get_no_fundamental(seed):
    fit = quiet_estimate(struck(np.random.default_rng(seed), 200, 0.005))
    assert all(orders == (1,) for orders in fit.partials)
    rows = np.r_[fit.centers, fit.broad_peaks[:, 0]]
    assert rows.size >= 6 and np.abs(rows[:, None] / MODES - 1).min(axis=1).max() < 0.01


def test_a_few_blows_in_little_noise_leave_a_mode_its_width():
    peaks = quiet_estimate(struck(np.random.default_rng(0), 20, 1e-5)).broad_peaks
    assert len(peaks) and np.median(peaks[:, 1] / peaks[:, 0]) < 2.5 * 0.002


def orders(hertz, sizes, seed):
    rng = np.random.default_rng(seed)
    angle = 2 * np.pi * np.cumsum(hertz) / 8000
    waves = [size * np.cos(k * angle + rng.uniform(0, 7)) for k, size in enumerate(sizes, 1)]
    return sum(waves) + rng.normal(0, 0.3, hertz.size)


@pytest.mark.parametrize("seed", range(4))
def test_an_engine_with_weak_half_orders_keeps_to_one_octave(seed):
    hertz = 36 + 6 * (np.arange(16000) / 8000) ** 2
    sound = orders(hertz, [0, 1, *[0.06, 0.1] * 9], seed)
    track = quiet_estimate(sound, 1, fs=8000, band=(20, 150), harmonics="auto").frequencies[:, 0]
    assert np.abs(np.diff(np.log2(track))).max() < 0.3


def test_a_melody_may_leap_an_octave():
    hertz = np.repeat([150, 300, 150], 6000)
    fit = quiet_estimate(orders(hertz, np.ones(5), 0), 1, fs=8000, band=(100, 400), harmonics=5)
    assert np.interp([0.4, 1.1, 1.9], fit.times, fit.frequencies[:, 0]) == pytest.approx(
        [150, 300, 150], rel=0.02
    )


def test_allowing_a_harmonic_loses_no_faint_line():
    for rng in np.random.default_rng(5).spawn(20):
        line = 0.45 * np.cos(0.32 * np.arange(1280) + rng.uniform(0, 7, (8, 1)))
        rows = line + lfilter([1], [1, -0.9], rng.standard_normal(line.shape))
        plain, allowed = (quiet_estimate(rows, 1, band=(0.3, 0.56), harmonics=k) for k in (1, 2))
        assert allowed.centers == pytest.approx(plain.centers, abs=0.005)
