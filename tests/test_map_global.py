import numpy as np
import pytest
from numpy.testing import assert_allclose

from ebfreq.map_global import global_map
from ebfreq.map_search import map_cost, prior_box
from ebfreq.model import simulate


@pytest.mark.parametrize("centers", [[1.0], [0.9, 2.0], [0.5, 1.4, 2.5]])
def test_noiseless_snapshots_give_their_own_frequencies(centers):
    drawn = simulate(centers, 0.15, n_snapshots=20, snr_db=np.inf, rng=0)
    found = global_map(drawn.snapshots, centers, 0.15, shared=False)
    assert_allclose(found, drawn.frequencies, atol=1e-5)


@pytest.mark.parametrize("n_snapshots", [1, 30])
@pytest.mark.parametrize("snr_db", [15, -15])
@pytest.mark.parametrize("centers", [[0.9, 2.0], [0.2, 0.6]])
def test_no_point_of_a_fine_grid_is_better(centers, snr_db, n_snapshots):
    settings = {"n_samples": 50, "n_snapshots": n_snapshots, "snr_db": snr_db}
    panel = simulate(centers, 0.2, rng=1, **settings).snapshots
    low, high = prior_box(centers, 0.25)
    grid = np.stack(np.meshgrid(*np.linspace(low, high, 60).T), axis=-1)
    least = map_cost(panel, grid).min()
    found = global_map(panel, centers, 0.25)
    assert np.all((low <= found) & (found <= high))
    assert map_cost(panel, found) <= least + 1e-3 * (np.sum(panel**2) - least)


def test_a_box_of_no_width_gives_the_centres():
    panel = simulate([0.9, 2.0], 0.1, n_snapshots=3, rng=2).snapshots
    assert_allclose(global_map(panel, [0.9, 2.0], 0.0), [0.9, 2.0])


def test_silence_gives_a_point_of_the_box():
    assert abs(global_map(np.zeros(50), 1.0, 0.1)[0] - 1) <= 0.1


def test_a_vast_grid_is_refused():
    with pytest.raises(ValueError, match="local_map"):
        global_map(np.ones(1000), [0.5, 1.5, 2.5], 0.3)


def test_rounding_in_the_width_does_not_move_the_answer():
    panel = simulate([0.9, 2.0], 0.2, rng=3).snapshots
    three_bins = 3 * 2 * np.pi / 100
    below, above = (global_map(panel, [0.9, 2.0], three_bins + nudge) for nudge in (-1e-13, 1e-13))
    assert_allclose(below, above, rtol=1e-9)
