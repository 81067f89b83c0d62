"""Intervals are calibrated, and shortcuts change nothing, over a wide spread of sizes and noise."""

import calibration
import numpy as np
import pytest
import shortcuts

from ebfreq import simulate
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.peers import quiet_estimate


def test_intervals_cover_in_every_corner_of_sizes():
    results = MonteCarlo(240, seed=1, n_jobs=1).run(calibration.trial, options=calibration.TOLD)
    shares = calibration.coverage(results)
    # Calibrated intervals would fail one of these about once in 200 seeds.
    assert min(shares.pop("all")) > 0.9 and np.min(list(shares.values())) > 0.75


@pytest.mark.parametrize(("bins", "warned"), [(0.4, True), (0.9, True), (3, False), (31.3, True)])
def test_a_band_near_an_end_is_warned_of(bins, warned):
    one_bin = 2 * np.pi / 64
    drawn = simulate([bins * one_bin], 0.2 * one_bin, n_samples=64, snr_db=20, rng=0)
    kinds = [warning.kind for warning in quiet_estimate(drawn.snapshots, 1).warnings]
    assert ("near_an_end" in kinds) == warned


@pytest.mark.parametrize("seed", range(10))
def test_a_shortcut_gives_what_its_slow_path_does(seed):
    assert max(shortcuts.trial(np.random.default_rng(seed), most_rows=300).values()) < 0.02
