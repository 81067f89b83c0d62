import numpy as np
import pytest

from ebfreq.experiments.protocol import FIG7_BANDS, Bands
from ebfreq.experiments.subspace_trials import exact_convergence, spectrum_distance


@pytest.mark.parametrize(
    ("frequencies", "powers", "distance"),
    [
        ([-1.0, 1.0], [0.5, 0.5], 0.5),
        ([0.85, 0.95, 1.05, 1.15], [0.25] * 4, 0.125),
        ([1.0], [3.0], 2.5),
        ([0.1], [0.0], 1.0),
    ],
)
def test_distances_worked_by_hand(frequencies, powers, distance):
    found = spectrum_distance(np.array(frequencies), np.array(powers), Bands(np.array([1.0]), 0.2))
    assert found == pytest.approx(distance)


def test_averaged_lines_and_the_width_converge():
    scores = exact_convergence([50, 100, 200], FIG7_BANDS, 0.03)
    assert (np.diff(scores["averaged"]) < 0).all()
    assert (np.diff(scores["width_error"]) < 0).all()
