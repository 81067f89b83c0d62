"""The peaks of one spectrum: the points that stand, on both sides, over all that noise could reach."""

from functools import lru_cache

import numpy as np
from scipy.ndimage import convolve1d, maximum_filter1d, minimum_filter1d
from scipy.special import fdtri

from ebfreq._estimator.sources.welch import Spectrum

_FALSE_ALARMS = 5e-5  # the chance that noise passes one valley's test anywhere in a spectrum
_FALSE_ALARMS_IF_SHORT = 0.1  # the same in a short one, times its number of points
# Where the highest peak lies among the first few points, those below it are the only valley on that side.
# It is the one peak that is tested against them, so the chance of a false alarm may be this high.
_FEW_POINTS, _CHANCE_BELOW = 24, 1e-3
_VALLEY_WIDTHS = (1, 3, 9, 27)  # points; a narrow valley parts close lines, a wide one is steadier
_REACH = 96  # points on each side; a wider peak is left to a coarser spectrum
_CLEAR = 2.0  # however sure it is, a peak must fall to half its power
_DEPTH = 300.0  # a peak is taken to end this far under its top, or else halfway to its valley in dB
_AVERAGES = 2.0 ** np.arange(0, 12, 0.5)


def peak_ranges(spectrum: Spectrum) -> list[tuple[float, float]]:
    """Return the lowest and the highest frequency of each peak."""
    power, ceilings = spectrum.power, _noise_ceilings(spectrum)
    inner = power[1:-1]
    high = inner > minimum_filter1d(ceilings, 2 * _REACH + 1).max(axis=0)[1:-1]
    tops = 1 + np.flatnonzero(high & (inner > power[:-2]) & (inner >= power[2:]))

    # Each side of a top is looked along until something higher, or the spectrum's end, is met.
    around = tops[:, None, None] + np.outer([-1, 1], np.arange(1, _REACH + 1)) + _REACH
    height, levels = power[tops, None, None], np.pad(power, _REACH, constant_values=np.inf)[around]
    ceilings = np.pad(ceilings, ((0, 0), (_REACH, _REACH)))[[[0], [1]], around]
    seen = np.maximum.accumulate(levels, axis=2) <= height
    valleys = seen & (ceilings < height)
    smooth = np.pad(_running_mean(power, 3), _REACH, mode="edge")[around]
    base = np.where(seen, smooth, height).min(axis=2, keepdims=True).max(axis=1, keepdims=True)
    beyond = valleys & (levels < np.maximum(height / _DEPTH, np.sqrt(height * base)))
    ends = 1 + np.where(beyond.any(axis=2), beyond.argmax(axis=2), valleys.argmax(axis=2))
    ranges = spectrum.omega[tops, None] + spectrum.step * ends * [-1, 1]
    return [(low, high) for low, high in ranges[np.all(valleys.any(axis=2), axis=1)].tolist()]


def _noise_ceilings(spectrum: Spectrum) -> np.ndarray:
    """Return the most that noise could reach, judged by the valley that begins at each point.

    The first row is for valleys that run down in frequency from there, and the second for those that
    run up.
    """
    size, both = spectrum.power.size, [spectrum.power, spectrum.averages]
    ceilings = np.full((2, size), np.inf)
    # A short spectrum has few points to show its noise by, and few valleys to pass by chance.
    chance = max(_FALSE_ALARMS_IF_SHORT / size, _FALSE_ALARMS) / size
    for width in _VALLEY_WIDTHS:
        power, averages = np.pad(both, [(0,), (width // 2,)], "symmetric")
        mean, highest = _running_mean(power, width), maximum_filter1d(power, width)
        log_averages = np.log(_running_mean(averages, width))
        logs = np.interp(log_averages, np.log(_AVERAGES), _log_ratios(chance, width))
        level = np.maximum(mean * np.maximum(np.exp(logs), _CLEAR), highest)
        ceilings = np.minimum(ceilings, [level[:size], level[-size:]])
    top = int(spectrum.power.argmax())
    if 1 < top < _FEW_POINTS:
        below = np.s_[: top - 1]
        count = spectrum.averages[below].mean()
        ratio = max(fdtri(2 * count, count * top, 1 - _CHANCE_BELOW), _CLEAR)
        ceilings[0, below] = np.minimum(ceilings[0, below], ratio * spectrum.power[below].mean())
    return ceilings


@lru_cache(maxsize=256)
def _log_ratios(chance: float, width: int) -> np.ndarray:
    """Return the F test's limit on one point over a valley, for each count of averages."""
    independent = (width + 1) / 2  # the taper makes neighbours alike
    return np.log(fdtri(2 * _AVERAGES, 2 * _AVERAGES * independent, 1 - chance))


def _running_mean(values: np.ndarray, width: int) -> np.ndarray:
    # A running total would lose faint points beside strong ones.
    return convolve1d(values, np.full(width, 1 / width), mode="reflect")
