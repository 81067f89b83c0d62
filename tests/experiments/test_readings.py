import numpy as np
import pytest

from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import FIG3_BANDS, center_error, draw_trial
from ebfreq.experiments.readings import Reading
from ebfreq.experiments.simulations import unguarded_fit
from ebfreq.model import simulate

RUNNER = MonteCarlo(20, n_jobs=1)


def generators(count):
    return map(np.random.default_rng, np.random.SeedSequence(0).spawn(count))


@pytest.mark.parametrize("snr_db", [15, -25])
@pytest.mark.parametrize("name", ["printed", "amended"])
def test_a_reading_scores_what_the_library_finds_on_the_same_draws(name, snr_db):
    expected = []
    for rng in generators(20):
        bands, drawn = draw_trial(rng, n_snapshots=50, snr_db=snr_db)
        fit = unguarded_fit(drawn.snapshots, 2, capped=name == "amended")
        expected.append(center_error(fit.centers, bands.centers) if fit else np.inf)
    assert Reading(name, RUNNER, snr_db).centers(50)["center_error"] == pytest.approx(expected)


def test_the_textbook_reading_divides_by_n_and_keeps_the_mean():
    draws = Reading("textbook", RUNNER, 15).fig3()
    for rng, lags in zip(generators(4), draws["lags"], strict=True):
        rows = simulate(FIG3_BANDS.centers, FIG3_BANDS.half_width, rng=rng).snapshots
        assert lags == pytest.approx(
            np.mean([np.correlate(y, y, "full")[99:] / 100 for y in rows], 0)
        )
    assert draws["eigenvalues"].min() > 0
    assert Reading("printed", RUNNER, 15).fig3()["eigenvalues"].min(axis=1).max() < 0


@pytest.mark.parametrize("name", ["printed", "textbook"])
def test_the_widths_and_centres_of_a_reading_come_from_the_same_trials(name):
    reading = Reading(name, RUNNER, 15)
    assert reading.widths() == pytest.approx(reading.centers()["width_error"])


def test_an_unknown_reading_is_refused():
    with pytest.raises(ValueError, match="printed"):
        Reading("as printed", RUNNER, 15)
