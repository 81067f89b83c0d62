import numpy as np
import pytest
from numpy.testing import assert_allclose

from ebfreq.experiments.map_trials import conjecture_trial, expected_fit, search_experiment
from ebfreq.map_search import map_cost
from ebfreq.model import simulate

BIN = 2 * np.pi / 100


def test_expected_fit_is_the_limit_of_many_snapshots():
    panel = simulate(1.2, 0.3, n_samples=30, n_snapshots=20_000, snr_db=np.inf, rng=0).snapshots
    grid = np.linspace(0.8, 1.6, 9)
    measured = 1 - map_cost(panel, grid[:, None]) / np.sum(panel**2)
    assert_allclose(expected_fit(grid, 1.2, 0.3, 30), measured, atol=0.01)


@pytest.mark.parametrize(("bins", "minima"), [(0.3, 1), (3, 6)])
def test_minima_are_a_bin_apart_and_the_global_search_is_efficient(bins, minima):
    result = search_experiment(np.random.default_rng(0), 1.2, bins * BIN, n_snapshots=200)
    assert result["minima"].mean() == pytest.approx(minima, rel=0.1)
    assert result["score"].std() == pytest.approx(1, abs=0.15)


def test_the_map_of_one_snapshot_is_its_own_frequency():
    result = conjecture_trial(np.random.default_rng(0), 1.2, 0.2, n_snapshots=1, snr_db=np.inf)
    assert result["shared"] == pytest.approx(result["strongest"], abs=1e-6)
