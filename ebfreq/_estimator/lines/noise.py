"""The noise floor under a panel's periodograms."""

import numpy as np
from scipy.ndimage import grey_opening, median_filter, uniform_filter1d
from scipy.special import betaincinv

from ebfreq._estimator.sampling import some_rows

# Panels are scaled to a peak near 1, so this keeps noise-free data away from division by zero.
LEAST_NOISE = 1e-22
_SILENT = 1e-12  # of the usual level
_MEDIAN_ROWS = 255
_VALLEYS = 9  # bins; anything narrower than this is a peak, and no part of the floor
_VALLEY_LEVEL = 0.35  # what those valleys give for white noise of variance 1
_RANGE = 1e-12  # of single precision, in power
_LOUDER = 1.3  # a row must be this much noisier, beyond chance, to get a level of its own


def median(values: np.ndarray) -> float:
    """Return the median of finite `values`, at a tenth of the cost of NumPy's for a few."""
    ordered = np.sort(values)
    return float(ordered[(values.size - 1) // 2] + ordered[values.size // 2]) / 2


def noise_floor(power: np.ndarray, real: bool, span: int = 17) -> np.ndarray:
    """Return the noise level at each column of (L, G) periodograms with two points a bin.

    A median across snapshots sees through a wide band, in which any one frequency is mostly empty.
    A running median over `span` bins then sees through a narrow one, and follows any slope.
    """
    sample = some_rows(power[:, ::2], _MEDIAN_ROWS)
    live = sample.any(axis=1)
    if live.any() and not live.all():
        sample = sample[live]
    count = len(sample)
    middle = (count - 1) // 2
    # That order statistic of exponential noise has this median.
    expected = -np.log1p(-betaincinv(middle + 1, count - middle, 0.5))
    levels = np.sort(sample.T)[:, middle] / expected
    span = max(span, min(300 // count, 129)) | 1
    if span >= levels.size:
        levels = np.full(levels.size, median(levels))
    else:
        levels = median_filter(levels, span, mode="mirror" if real else "wrap")
    return np.maximum(np.repeat(levels, 2)[: power.shape[1]], LEAST_NOISE).astype(np.float32)


def log_valleys(power: np.ndarray) -> np.ndarray:
    """Return the log of the noise level between each row's own peaks, given a point a bin."""
    sample = power + np.float32(_RANGE) * power.max(axis=1, keepdims=True) + np.float32(1e-35)
    sample[:, :2] = sample[:, :3].max(axis=1, keepdims=True)  # detrending emptied them
    smooth = sample + np.hstack([sample[:, :1], sample[:, :-1]])
    valleys = np.log(grey_opening(smooth, (1, _VALLEYS), mode="mirror") / (2 * _VALLEY_LEVEL))
    return uniform_filter1d(valleys, _VALLEYS, axis=1, mode="mirror")


def row_scales(relative_levels: np.ndarray, n_bins: float) -> np.ndarray:
    """Return how much noisier than usual each row is: 1 unless it is beyond chance, or silent."""
    chance = _LOUDER + 5 / np.sqrt(n_bins)
    # Chance scatters the log of a level further downwards than upwards.
    quiet = (relative_levels < chance**-2) & (relative_levels > _SILENT)
    return np.where((relative_levels > chance) | quiet, relative_levels, 1)
