"""Lost rows, whether they are NaN or are skipped by a pandas index."""

import numpy as np
import pandas as pd
import pytest

from ebfreq import estimate
from ebfreq._estimator.gaps import filled

pytestmark = pytest.mark.filterwarnings("ignore::ebfreq.FitWarning")


def hourly(seed, size=4000):
    """A daily cycle on an offset, in noise."""
    noise = np.random.default_rng(seed).normal(0, 0.3, size)
    return 12 + np.sin(2 * np.pi * np.arange(size) / 24) + noise


def with_gaps(recording, share, run, seed):
    starts = np.random.default_rng(seed + 99).random(recording.size) < share / run
    return np.where(np.convolve(starts, np.ones(run), "same") > 0, np.nan, recording)


@pytest.mark.parametrize("options", [{}, {"method": "subspace"}, {"snapshot_length": 240}], ids=str)
@pytest.mark.parametrize(("share", "run"), [(0.03, 1), (0.2, 1), (0.1, 5), (0.2, 30)])
def test_scattered_gaps_give_the_complete_records_answer(share, run, options):
    gapped = with_gaps(hourly(0), share, run, 0)
    fit = estimate(gapped, fs=24, nan_policy="omit", **options)
    assert fit.centers == pytest.approx([1], abs=0.01) and fit.snapshot_length >= 96
    assert (
        f"{float(f'{np.isnan(gapped).mean():.2}') * 100:g}% of the samples are missing."
        in fit.notes
    )


@pytest.mark.parametrize(("share", "run"), [(0.2, 1), (0.2, 8)])
def test_filled_samples_do_not_narrow_an_interval(share, run):
    lengths, covered = [], 0
    for seed in range(20):
        both = hourly(seed), with_gaps(hourly(seed), share, run, seed)
        ends = [
            estimate(x, 1, fs=24, nan_policy="omit").confidence_interval().centers[0] for x in both
        ]
        lengths.append(np.ptp(ends, axis=1))
        covered += ends[1][0] < 1 < ends[1][1]
    complete, gapped = np.median(lengths, axis=0)
    assert gapped >= complete and covered >= 17


@pytest.mark.parametrize("length", [None, 500])
@pytest.mark.parametrize(("run", "period"), [(1, 7), (12, 90), (100, 1000), (700, 3100)])
@pytest.mark.parametrize(("omega", "noise"), [(0.2, 0.02), (0.9, 0.3), (2.6, 0.05)])
def test_regular_gaps_add_no_row_no_power_and_no_noise(omega, noise, run, period, length):
    places = np.arange(16000)
    tone = 2 * np.cos(omega * places + 1) + np.random.default_rng(0).normal(0, noise, places.size)
    whole = estimate(tone, snapshot_length=length)
    tone[places % period >= period - run] = np.nan
    fit = estimate(tone, snapshot_length=length, nan_policy="omit")
    assert fit.centers == pytest.approx([omega], abs=2e-5) and not fit.broad_peaks.size
    assert fit.powers == pytest.approx([2], rel=0.05)
    assert fit.noise_variance == pytest.approx(whole.noise_variance, rel=0.5)


@pytest.mark.parametrize("kind", [float, complex])
def test_a_gap_is_filled_with_the_tones_around_it(kind):
    tones = np.exp(1j * np.outer([0.3, 1.1], np.arange(6000))).sum(axis=0) + 5
    tones = tones.real if kind is float else tones
    noisy = tones + np.random.default_rng(0).normal(0, 0.01, tones.size)
    lost = np.arange(6000) % 700 > 640
    mended = filled(np.where(lost, np.nan, noisy))
    assert np.abs(mended - tones).max() < 0.1 and np.array_equal(mended[~lost], noisy[~lost])


@pytest.mark.parametrize("lost", ["most of the end", "every other at random", "one of twelve"])
def test_a_record_that_is_mostly_gap_or_tiny_gets_no_false_row(lost):
    rng, size = np.random.default_rng(0), 12 if lost == "one of twelve" else 8000
    tone = np.sin(1.3 * np.arange(size)) + rng.normal(0, 0.1, size)
    tone[{"most": np.s_[1000:], "ever": rng.random(size) < 0.5, "one ": 7}[lost[:4]]] = np.nan
    fit = estimate(tone, 1 if size == 12 else None, nan_policy="omit")
    assert fit.centers == pytest.approx([1.3], abs=0.5 / size) and not fit.broad_peaks.size


def test_a_melody_has_no_snapshot_in_a_gap():
    angle = np.cumsum(np.repeat([0.17, 0.23, 0.2, 0.26, 0.31, 0.19, 0.28, 0.22], 1200))
    song = sum(np.cos(k * angle) / k**0.5 for k in range(1, 6))
    song += np.random.default_rng(0).normal(0, 0.05, song.size)
    song[3000:5000] = np.nan
    fit = estimate(song, nan_policy="omit")
    middles = fit.snapshot_starts + fit.snapshot_length / 2
    assert len(fit.partials[0]) == 5 and fit.n_omitted and not np.any(abs(middles - 4000) < 1000)


def test_a_long_gap_is_neither_a_snapshot_nor_presence():
    recording = hourly(1, 12000)
    recording[3000:7000] = np.nan
    fit = estimate(recording, fs=24, nan_policy="omit")
    inside = (fit.snapshot_starts >= 3000) & (fit.snapshot_starts + fit.snapshot_length <= 7000)
    assert fit.centers == pytest.approx([1], abs=0.001) and fit.n_omitted and not inside.any()
    with pytest.raises(ValueError, match=r"row 3000 .*nan_policy"):
        estimate(recording)


@pytest.mark.parametrize("zone", [None, "Europe/Rome"])
@pytest.mark.parametrize("wrap", [pd.Series, pd.DataFrame])
def test_a_time_index_gives_the_rate_and_the_gaps(wrap, zone):
    times = pd.date_range("2024-03-01", periods=4000, freq="h", tz=zone)
    logged = wrap(with_gaps(hourly(2), 0.1, 3, 2), times).dropna()
    fit = estimate(logged, fs="index")
    assert fit.centers * 86400 == pytest.approx([1], abs=0.001) and fit.unit == "Hz"
    plain = estimate(logged)
    assert plain.centers == pytest.approx([2 * np.pi / 24], rel=0.001)
    assert plain.unit == "rad/sample" and any('fs="index"' in note for note in plain.notes)


def test_months_are_even_steps():
    months = pd.date_range("1990-01-01", periods=360, freq="MS")
    yearly = np.sin(2 * np.pi * np.arange(360) / 12) + np.random.default_rng(0).normal(0, 0.2, 360)
    fit = estimate(pd.Series(yearly, months), fs="index").in_natural_unit()
    assert (fit.unit, fit.centers) == ("cycles/year", pytest.approx([1], abs=0.005))


def test_uneven_times_are_refused_or_warned_of():
    seconds = np.cumsum(np.random.default_rng(0).exponential(size=4000))
    uneven = pd.Series(hourly(0), pd.to_timedelta(seconds, "s"))
    assert estimate(uneven).warnings[0].kind == "uneven_times"
    for data in uneven, hourly(0):
        with pytest.raises(ValueError, match="evenly spaced times"):
            estimate(data, fs="index")


@pytest.mark.parametrize("axis", [0, -1])
def test_one_column_is_one_recording(axis):
    assert estimate(hourly(0)[:, None], axis=axis).to_dict() == estimate(hourly(0)).to_dict()
