import numpy as np
import pytest
from numpy.testing import assert_allclose

from ebfreq.experiments.esprit import esprit_centers
from ebfreq.model import simulate


@pytest.mark.parametrize("window", [5, 12, 30])
def test_fixed_noise_free_frequencies_are_exact(window):
    drawn = simulate([2.0, 0.7], 0.0, n_samples=30, n_snapshots=8, snr_db=np.inf, rng=0)
    assert_allclose(esprit_centers(drawn.snapshots, 2, window), [0.7, 2.0])


def test_a_short_window_finds_the_centres_of_bands():
    snapshots = simulate([0.9, 2.0], 0.2, rng=0).snapshots
    assert_allclose(esprit_centers(snapshots, 2, 6), [0.9, 2.0], atol=0.04)


@pytest.mark.parametrize("window", [4, 31])
def test_impossible_windows_are_refused(window):
    with pytest.raises(ValueError, match="from 5 to the snapshot length 30"):
        esprit_centers(np.eye(30), 2, window)
