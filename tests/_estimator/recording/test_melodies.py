"""A fundamental with its partials neither hides the sources beside it, nor is broken up by them."""

import numpy as np
import pytest
from scipy.signal import lfilter

from ebfreq.experiments.peers import quiet_estimate

FS = 8000
SECONDS = np.arange(5 * FS) / FS


def melody(orders=(1, 2, 3, 4, 5)):
    """Return twenty notes between 200 and 300 Hz."""
    rng = np.random.default_rng(0)
    angle = 2 * np.pi * np.cumsum(np.repeat(rng.uniform(200, 300, 20), SECONDS.size // 20)) / FS
    return sum(np.sin(k * angle) / k**0.5 for k in orders) + rng.normal(0, 0.05, SECONDS.size)


def line(hertz, until=np.inf):
    return np.sin(2 * np.pi * hertz * SECONDS) * (until > SECONDS)


def ringing(hertz):
    poles = [1, -1.98 * np.cos(2 * np.pi * hertz / FS), 0.99**2]
    response = lfilter([1], poles, np.random.default_rng(1).standard_normal(SECONDS.size))
    return response / response.std()


@pytest.mark.parametrize("length", [None, 200])
def test_a_steady_tone_does_not_break_up_a_melody(length):
    fit = quiet_estimate(melody() + line(3100), fs=FS, snapshot_length=length)
    assert fit.centers == pytest.approx([250, 3100], abs=15)
    assert fit.partials == ((1, 2, 3, 4, 5), (1,))


@pytest.mark.parametrize("other", [line(3100, until=2), ringing(3100)], ids=["burst", "resonance"])
def test_a_source_above_the_partials_keeps_its_row(other):
    fit = quiet_estimate(melody() + other, fs=FS)
    assert np.r_[fit.centers, fit.broad_peaks[:, 0]] == pytest.approx([250, 3100], abs=15)


@pytest.mark.parametrize("orders", [(1, 2, 3, 4, 5), (2, 3, 4, 5, 6)])
def test_a_melody_beside_a_stronger_band_is_predicted_from_its_partials(orders):
    recording = melody(orders) + 4 * line(60, until=2.4)
    fit = quiet_estimate(recording, fs=FS, harmonics="auto")
    assert fit.centers == pytest.approx([60, 250], abs=15) and np.ptp(fit.snapshot_lengths)
    assert np.median(np.abs(fit.predict(recording) - fit.frequencies)[:, 1]) < 1


def test_equal_widths_drop_no_source():
    fit = quiet_estimate(melody() + 2 * line(60, until=2.4), fs=FS, equal_widths=True)
    assert np.abs(np.r_[fit.centers, fit.broad_peaks[:, 0]] - 60).min() < 1


def test_a_resonance_on_a_multiple_of_a_tone_is_no_row_of_overtones():
    noise = np.random.default_rng(2).normal(0, 0.1, SECONDS.size)
    fit = quiet_estimate(ringing(1600) + 0.3 * line(80) + noise, fs=FS)
    assert np.r_[fit.centers, fit.broad_peaks[:, 0]] == pytest.approx([80, 1600], rel=0.01)
