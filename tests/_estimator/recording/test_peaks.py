"""A peak has to fall away on both sides: the edge of coloured noise is none, and a slow cycle is one."""

import numpy as np
import pytest
from scipy.signal import butter, lfilter

from ebfreq.experiments.peers import quiet_estimate


@pytest.mark.parametrize("kind", ["lowpass", "highpass"])
def test_a_plateau_of_noise_seldom_gives_a_row(kind):
    rows = 0
    for seed in range(30):
        rng = np.random.default_rng(seed)
        white = rng.standard_normal(int(10 ** rng.uniform(2.5, 4)) + 500)
        fit = quiet_estimate(lfilter(*butter(4, rng.uniform(0.1, 0.6), kind), white)[500:])
        rows += fit.centers.size + len(fit.broad_peaks)
    assert rows <= 2


def test_a_few_dozen_uneven_cycles_are_found():
    found = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        phase = np.cumsum(2 * np.pi / 11 + 0.15 * rng.standard_normal(280))
        fit = quiet_estimate(np.exp(np.sin(phase) + 0.3 * rng.standard_normal(280)), fs=1)
        found += np.any(np.abs(11 * np.r_[fit.centers, fit.broad_peaks[:, 0]] - 1) < 0.12)
    assert found >= 18
