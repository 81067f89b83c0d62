"""One row is a recording, unless it serves as one snapshot."""

import numpy as np
import pytest

from ebfreq import estimate

pytestmark = pytest.mark.filterwarnings("ignore::ebfreq.FitWarning")


def tone(size, bins):
    """Return a tone at 1 rad/sample that wanders by so many DFT bins to each side."""
    omega = 1 + bins * 2 * np.pi / size * np.sin(np.linspace(0, 4 * np.pi, size))
    return np.cos(omega.cumsum()) + np.random.default_rng(size).normal(0, 0.3, size)


@pytest.mark.parametrize(("size", "bins"), [(300, 3), (1000, 10), (4000, 10), (6000, 0)])
def test_a_row_that_is_long_or_wanders_is_a_recording(size, bins):
    fit = estimate(tone(size, bins)[None])
    assert fit.to_dict() == estimate(tone(size, bins)).to_dict()
    assert fit.centers == pytest.approx([1], abs=0.01)


@pytest.mark.parametrize("size", [30, 100, 1000, 4096])
def test_one_snapshot_stays_one(size):
    fit = estimate(tone(size, 0)[None], 1)
    assert (fit.n_snapshots, fit.snapshot_length) == (1, size)
    assert fit.predict(tone(size, 0)[None]) == pytest.approx(1, abs=1 / size)


@pytest.mark.parametrize("length", [300, 6000])
def test_the_callers_length_decides(length):
    fit = estimate(tone(6000, 0)[None], snapshot_length=length)
    assert fit.frequencies.shape == fit.predict(tone(6000, 0)[None]).shape == (6000 // length, 1)
