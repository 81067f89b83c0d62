"""Counting the bands of given snapshots, where one sinusoid a snapshot is only roughly true."""

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter

from ebfreq import simulate
from ebfreq.experiments.peers import quiet_estimate
from ebfreq.model import covariance_matrix


@pytest.mark.parametrize("snr_db", [10, 40, 60, 100])
@pytest.mark.parametrize("centers", [[1.513, 1.701], [0.104, 0.901]], ids=["touching", "at zero"])
def test_less_noise_loses_no_band(centers, snr_db):
    rows = simulate(centers, 0.093, snr_db=snr_db, rng=0).snapshots
    assert quiet_estimate(rows, drift=False).centers == pytest.approx(centers, abs=0.02)


@pytest.mark.parametrize("noise", [0.1, 1e-3])
def test_a_tone_that_moves_within_its_snapshots_is_one_band(noise):
    right = 0
    for rng in np.random.default_rng(0).spawn(5):
        wander = gaussian_filter1d(rng.standard_normal(20000), 500, mode="wrap")
        omega = 1 + 0.01 * (wander - wander.mean()) / wander.std()
        recording = np.sin(np.cumsum(omega)) + rng.normal(0, noise, omega.size)
        centers = quiet_estimate(recording, snapshot_length=400).centers
        right += centers.tolist() == pytest.approx([1], abs=0.005)
    assert right >= 4


def test_two_plateaus_of_noise_are_no_row_of_partials():
    covariance = covariance_matrix(100, [0.42, 1.62], 0.205, 1.0, 0.03)
    for rng in np.random.default_rng(0).spawn(3):
        fit = quiet_estimate(rng.standard_normal((100, 100)) @ np.linalg.cholesky(covariance).T)
        assert not fit.centers.size
        assert fit.broad_peaks[:, 0] == pytest.approx([0.42, 1.62], abs=0.04)


def test_a_tone_that_sweeps_far_within_each_snapshot_is_no_band_at_one_end():
    rng, times = np.random.default_rng(0), np.arange(256)
    angles = 2.2 * times + 0.06 * (times - 128) ** 2 / 256 + rng.uniform(0, 6, (30, 1))
    fit = quiet_estimate(np.cos(angles) + rng.normal(0, 0.1, angles.shape))
    assert np.r_[fit.centers, fit.broad_peaks[:, 0]] == pytest.approx([2.2], abs=0.005)


@pytest.mark.parametrize("seed", range(6))
def test_a_complex_line_is_found_beside_a_resonance(seed):
    drive, noise = np.random.default_rng(seed).normal(0, 0.7, (2, 12800)).view(complex)
    recording = lfilter([1], [1, -0.9 * np.exp(-2j)], drive) + noise + np.exp(-1j * np.arange(6400))
    fit = quiet_estimate(recording.reshape(-1, 128))
    assert np.r_[fit.centers, fit.broad_peaks[:, 0]] == pytest.approx([-1, -2], abs=0.05)


@pytest.mark.parametrize("offset", np.linspace(0.1, 0.4, 5))
def test_a_narrow_band_is_not_cut_in_two_where_it_crosses_the_searchs_grid(offset):
    one_bin = 2 * np.pi / 100
    rows = simulate((20 + offset) * one_bin, 0.15 * one_bin, n_snapshots=400, snr_db=20, rng=0)
    assert quiet_estimate(rows.snapshots, drift=False).centers.size == 1
