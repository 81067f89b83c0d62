"""Periodograms of the samples that a fit keeps, as they were measured, in the fit's units."""

from typing import Any

import numpy as np
from scipy import fft

from ebfreq._estimator.fit import measured_of
from ebfreq._estimator.fourier import hann, row_blocks
from ebfreq._estimator.sampling import MAX_HELD, some_rows


def rate(fit: Any) -> float:
    """Return the sampling rate in the fit's unit. A window's bin is this over its length."""
    return fit.fs or 2 * np.pi


def periodograms(
    fit: Any, length: int, view: Any, shape: tuple[int, int], overlap: int = 2
) -> tuple[np.ndarray, ...]:
    """Return times, frequencies across the `view`, and levels of at most this `shape`.

    The windows are spread through the data, with no sample in many more than `overlap` of them.
    """
    measured = measured_of(fit)
    most = min(shape[0], overlap * MAX_HELD * measured.factor // length)
    spare = measured.longest - length
    count = np.clip(most // measured.starts.size, 1, 1 + np.ceil(overlap * spare / length))
    starts = measured.starts[:, None] + np.linspace(0, spare, int(count)).astype(int)
    return _at(fit, some_rows(starts.ravel(), most), length, view, shape[1])


def of_snapshots(fit: Any, view: Any, most: int) -> tuple[np.ndarray, ...]:
    """Return what `periodograms` does for the fit's own snapshots, or for as many as it holds."""
    measured, starts = measured_of(fit), fit.snapshot_starts
    length = min(fit.snapshot_length, measured.longest)
    if measured.starts.size > 1:
        starts = np.intersect1d(starts, measured.starts) if measured.given else measured.starts
    last = measured.starts[-1] + measured.longest - length
    return _at(fit, some_rows(starts.clip(0, last), most), length, view, most)


def _at(fit: Any, starts: np.ndarray, length: int, view: Any, most: int) -> tuple[np.ndarray, ...]:
    """Return Hann periodograms, in which white noise shows its variance, and NaN in long gaps."""
    measured, real = measured_of(fit), fit.is_real
    rows = np.searchsorted(measured.starts, starts, "right") - 1
    places = (starts - measured.starts[rows]) // measured.factor
    taper = hann(length // measured.factor)
    n_fft = 2 * fft.next_fast_len(max(2 * taper.size, 256))
    step = rate(fit) / (n_fft * measured.factor)
    # A complex spectrum is a circle, on which a range may cross the Nyquist frequency.
    crosses = not real and measured.factor == 1 and np.ptp(view) < rate(fit)
    highest = rate(fit) * (1 if crosses else measured.highest / (2 * np.pi))
    low, high = np.rint(np.clip(view, 0 if real else -highest, highest) / step).astype(int)
    bins = np.arange(low, high + 1)
    firsts, levels = np.arange(0, bins.size, -(-bins.size // most)), []
    usual_energy = taper @ taper * np.isfinite(measured.excerpts).mean()
    for part in row_blocks(starts.size, n_fft):
        cut = measured.excerpts[rows[part, None], places[part, None] + np.arange(taper.size)]
        weights, cut = taper * np.isfinite(cut), np.where(np.isfinite(cut), cut, 0)
        energy = np.sum(weights**2, axis=1, keepdims=True)
        gone = energy < usual_energy / 2
        energy[gone] = 1
        # An offset would leak, but in complex data it may be the signal.
        cut -= real * np.sum(weights**2 * cut, axis=1, keepdims=True) / energy
        powers = np.abs((fft.rfft if real else fft.fft)(weights * cut, n_fft)[:, bins % n_fft]) ** 2
        # Taking the highest of each run keeps a narrow line in the picture.
        levels.append(np.where(gone, np.nan, np.maximum.reduceat(powers, firsts, axis=1) / energy))
    middles = np.add.reduceat(bins, firsts) / np.diff(firsts, append=bins.size)
    times = (starts + (length - 1) / 2) / (fit.fs or 1)
    return times, step * middles, measured.factor * np.concatenate(levels)
