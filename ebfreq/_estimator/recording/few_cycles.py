"""A record of a few clean cycles, as on an oscilloscope. They are too few to make a peak with two flanks."""

import numpy as np

from ebfreq._estimator.panel.preparation import MAX_PANEL
from ebfreq._estimator.signal import Signal

_FEWEST, _MOST = 2.7, 8  # cycles
_POINTS = 256  # to which the record is averaged down
_REPEATS = 0.1  # the variance of a change over one period, against that over shorter times
_SLOW = 0.25  # the share of the variance that the averages must keep


def slow_frequency(signal: Signal) -> float | None:
    """Return the frequency of a real waveform that repeats itself a few times, if it does."""
    run = max(signal.size // _POINTS, 1)
    if not signal.real or signal.size > MAX_PANEL:
        return None
    rows = np.vstack(list(signal.rows(np.arange(0, signal.size - run + 1, run), run)))
    points = np.convolve(rows.mean(axis=1), np.ones(3) / 3, "valid")
    if points.var() < _SLOW * rows.var():
        return None
    lags = np.arange(1, int(len(rows) / _FEWEST) + 2)
    # A variance leaves out the constant change that a trend makes.
    changes = np.array([np.var(points[lag:] - points[:-lag]) for lag in lags]) + 1e-300
    changes /= np.cumsum(changes) / lags
    dips = (changes[:-1] < _REPEATS) & (changes[:-1] <= changes[1:])
    period = lags[dips.argmax()]
    return 2 * np.pi / (period * run) if dips.any() and period * _MOST > len(rows) else None
