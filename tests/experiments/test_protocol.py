import numpy as np
import pytest
from scipy.stats import ks_2samp

from ebfreq.experiments.protocol import center_error, draw_bands, draw_trial, width_error


def test_bands_have_the_law_of_redrawing_until_they_are_apart():
    rng, width = np.random.default_rng(0), 0.3
    ours = np.array([draw_bands(rng, half_width=width).centers for _ in range(2000)])
    pairs = np.sort(rng.uniform(width, np.pi - width, (4000, 2)))
    kept = pairs[np.diff(pairs)[:, 0] > 2 * width]
    for weights in ([1, 0], [0, 1], [-1, 1]):
        assert ks_2samp(ours @ weights, kept @ weights).pvalue > 0.001


def test_half_widths_fill_the_papers_range():
    cycles = np.array([draw_bands(seed).half_width for seed in range(300)]) / (2 * np.pi)
    assert 0.01 <= cycles.min() < 0.011
    assert 0.049 < cycles.max() <= 0.05


def test_a_seed_gives_the_same_bands_at_any_setting():
    bands, drawn = draw_trial(3, n_samples=40, n_snapshots=7, snr_db=0)
    assert np.array_equal(bands.centers, draw_trial(3)[0].centers)
    assert drawn.snapshots.shape == (7, 40)
    assert np.abs(drawn.frequencies - bands.centers).max() <= bands.half_width


def test_bands_that_cannot_fit_are_refused():
    with pytest.raises(ValueError, match="do not fit"):
        draw_bands(0, n_bands=4, half_width=0.5)


def test_errors():
    assert center_error([4.0, 3.5], [3.0, 4.0]) == pytest.approx(0.1)
    assert center_error([3.0], [3.0, 4.0]) == np.inf
    assert width_error(0.15, 0.2) == pytest.approx(-0.25)
