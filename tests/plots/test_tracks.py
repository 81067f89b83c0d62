"""A picture is a second witness: it shows the samples as measured, whatever the fit says."""

import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import signal

import ebfreq
from ebfreq._estimator import measured
from ebfreq._estimator.fit import measured_of

pytestmark = pytest.mark.filterwarnings("ignore::ebfreq.FitWarning")
SECONDS = np.arange(24_000) / 400


def tone(hertz, noise=0.1, fs=400):
    phases = 2 * np.pi * np.cumsum(hertz) / fs
    return np.cos(phases) + np.random.default_rng(0).normal(0, noise, phases.size)


def ridge(ax):
    """Return each column's time, and the frequency at which it is darkest; NaN where it is blank."""
    levels, corners = ax.collections[0].get_array(), np.asarray(ax.collections[0].get_coordinates())
    middles = (corners[1:, 1:] + corners[:-1, :-1]) / 2
    darkest = middles[levels.argmax(axis=0), 0, 1]
    return middles[0, :, 0], np.where(levels.count(axis=0), darkest, np.nan)


def tracks(fit):
    return fit.plot_tracks(Figure().subplots())


def test_dots_lie_on_the_ridge_and_gaps_stay_blank():
    rng = np.random.default_rng(0)
    hertz = rng.uniform(18, 22, 30)
    rows = np.cos(2 * np.pi * np.outer(hertz, np.arange(100) / 100))
    rows[20:25], rows[5:8] = 0, np.nan
    rows += rng.normal(0, 0.1, rows.shape)
    ax = tracks(ebfreq.estimate(rows, 1, fs=100, nan_policy="omit"))
    crosses, dots = (line.get_xydata() for line in ax.lines)
    assert crosses[:, 0].astype(int).tolist() == [20, 21, 22, 23, 24]
    assert dots[:, 1] == pytest.approx(hertz[dots[:, 0].astype(int)], abs=0.05)
    darkest = ridge(ax)[1]
    assert darkest[dots[:, 0].astype(int)] == pytest.approx(dots[:, 1], abs=0.3)
    assert np.flatnonzero(np.isnan(darkest)).tolist() == [5, 6, 7]


@pytest.mark.parametrize(
    "wrong",
    [{"band": (48, 52)}, {"band": (49, 51), "snapshot_length": 400}, {"snapshot_length": 6000}],
)
def test_the_ridge_is_the_tones_even_where_the_fit_lost_it(wrong):
    hertz = np.interp(SECONDS, [0, 20, 30, 40, 60], [50, 50, 62, 50, 50])
    times, darkest = ridge(tracks(ebfreq.estimate(tone(hertz), 1, fs=400, **wrong)))
    assert darkest == pytest.approx(np.interp(times, SECONDS, hertz), abs=0.7)


def test_a_vibrato_is_a_ridge_and_not_its_sidebands():
    hertz = 100 + 15 * np.sin(2 * np.pi * SECONDS[:8000])
    times, darkest = ridge(tracks(ebfreq.estimate(tone(hertz), 1, fs=400)))
    assert np.median(np.abs(darkest - np.interp(times, SECONDS[:8000], hertz))) < 2


def test_a_wander_under_any_resolution_is_drawn_alone_and_large():
    ax = tracks(ebfreq.estimate(tone(50 + 0.02 * np.sin(SECONDS / 4), 0.01), 1, fs=400))
    assert len(ax.figure.axes) == 1 and 0.04 < np.ptp(ax.get_ylim()) < 0.08
    (error_band,) = ax.collections
    assert np.ptp(error_band.get_paths()[0].vertices[:, 1]) > 0.04


def test_the_strongest_track_fills_the_picture_whatever_lies_far_off():
    samples = tone(20 + SECONDS / 10) + 0.7 * np.cos(2 * np.pi * 171 * SECONDS)
    fit = ebfreq.estimate(samples, fs=400)
    assert fit.centers.size == 2 and np.ptp(tracks(fit).get_ylim()) < 3 * 6


def test_the_spectrum_resolves_the_rows_that_it_marks():
    noise = np.random.default_rng(1).normal(size=SECONDS.size)
    resonance = signal.lfilter(*signal.iirpeak(120, 40, fs=400), 4 * noise)
    samples = tone(30 + 8 * np.sin(4 * SECONDS), 0.01) + resonance
    samples += [0.3, 0.3, 1e-3] @ np.cos(2 * np.pi * np.outer([71, 72, 177], SECONDS))
    spectrum, *marks = ebfreq.estimate(samples, fs=400).plot(Figure().subplots()).lines
    assert sorted(mark.get_xdata()[0] for mark in marks) == pytest.approx(
        [30, 71, 72, 120], abs=0.4
    )
    left, between, right = np.interp([71, 71.5, 72], *spectrum.get_data())
    assert between < min(left, right) - 15


@pytest.mark.parametrize("analytic", [False, True])
def test_a_long_recording_is_kept_thinned_within_bounds(monkeypatch, analytic):
    monkeypatch.setattr(measured, "MAX_HELD", 2**15)
    seconds = np.arange(400_000) / 2000
    hertz = 30 + 10 * np.sin(seconds / 20)
    samples = signal.hilbert(tone(hertz, fs=2000)) if analytic else tone(hertz, fs=2000)
    samples[200_000:230_000] = np.nan
    fit = ebfreq.estimate(
        samples, 1, fs=2000, band=(15, 45), snapshot_length=1000, nan_policy="omit"
    )
    assert measured_of(fit).excerpts.size <= 2**15 and measured_of(fit).factor > 1
    times, darkest = ridge(tracks(fit))
    measured_well = (times < 97) | (times > 118)
    assert np.isnan(darkest[(times > 103) & (times < 112)]).all()
    assert np.median(np.abs(darkest - np.interp(times, seconds, hertz))[measured_well]) < 0.5


def test_a_fit_keeps_its_own_copy_of_the_samples():
    samples = tone(50 + 0 * SECONDS)
    fit = ebfreq.estimate(samples, 1, fs=400, snapshot_length=400)
    samples[:] = 0
    times, frequencies, levels = pickle.loads(pickle.dumps(fit)).spectrogram(40, 180)
    assert times == pytest.approx(fit.times)
    assert frequencies[levels.argmax(axis=1)] == pytest.approx(50, abs=0.2)
    assert levels[:, frequencies > 80].mean() == pytest.approx(0.1**2, rel=0.1)


def test_a_shift_about_zero_keeps_its_unit():
    hertz = 0.004 + 0.1 * np.sin(np.arange(6000) / 300)
    noise = np.random.default_rng(0).normal(0, 0.1, hertz.size)
    fit = ebfreq.estimate(np.exp(2j * np.pi * hertz.cumsum() / 10) + noise, fs=10)
    assert "frequencies in Hz" in repr(fit) and tracks(fit).get_ylabel() == "frequency (Hz)"


def test_a_record_that_is_mostly_gaps_still_has_its_ridge():
    samples = tone(50 + 0 * SECONDS[:4000])
    samples[np.random.default_rng(0).random(4000) < 0.6] = np.nan
    fit = ebfreq.estimate(samples, 1, fs=400, band=(45, 55), nan_policy="omit")
    frequencies, levels = fit.plot(Figure().subplots()).lines[0].get_data()
    assert frequencies[levels.argmax()] == pytest.approx(50, abs=0.2) and np.ptp(levels) > 10


def test_a_track_that_misses_by_a_bin_is_not_drawn_alone():
    hertz = 50 + 0.3 * np.sin(SECONDS / 8)
    fit = ebfreq.estimate(tone(hertz, 0.01), 1, fs=400, band=(50.1, 52), snapshot_length=1000)
    times, darkest = ridge(tracks(fit))
    assert darkest == pytest.approx(np.interp(times, SECONDS, hertz), abs=0.1)
