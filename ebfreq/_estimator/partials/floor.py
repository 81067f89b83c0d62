"""Each snapshot's periodogram as heights over the noise around it, for lines of any number."""

from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.ndimage import grey_opening, uniform_filter1d

from ebfreq._estimator.lines.fourier import detrend, hann, row_blocks

_VALLEYS = 9  # bins; anything narrower than this is a peak, and no part of the floor
_CHANCE = 3.0  # a floor judged from one row's valleys is seldom out by more than this factor
_VALLEY_LEVEL = 0.35  # what those valleys give for white noise of variance 1
_RANGE = 1e-12  # of single precision, in power


def periodograms(
    rows: np.ndarray, points_per_bin: int, *, tapered: bool = True, top: float = np.pi
) -> np.ndarray:
    """Return periodograms from frequency 0 up to `top`, on which white noise shows its variance."""
    n_fft = points_per_bin * rows.shape[1]
    taper = hann(rows.shape[1]) if tapered else np.ones(rows.shape[1])
    taper /= np.linalg.norm(taper)
    real = np.isrealobj(rows)
    count = min(int(top / (2 * np.pi) * n_fft) + 1, n_fft // 2 + 1 if real else n_fft)
    power = np.empty((len(rows), count), np.float32)
    for block in row_blocks(len(rows), n_fft):
        windowed = (detrend(rows[block]) * taper).astype(np.float32 if real else np.complex64)
        spectra = (fft.rfft if real else fft.fft)(windowed, n_fft)[:, :count]
        power[block] = spectra.real**2 + spectra.imag**2
    return power


def _log_valleys(power: np.ndarray) -> np.ndarray:
    """Return the log of the noise level between each row's own peaks, given a point a bin."""
    sample = power + np.float32(_RANGE) * power.max(axis=1, keepdims=True) + np.float32(1e-35)
    sample[:, :2] = sample[:, :3].max(axis=1, keepdims=True)  # detrending emptied them
    smooth = sample + np.hstack([sample[:, :1], sample[:, :-1]])
    valleys = np.log(grey_opening(smooth, (1, _VALLEYS), mode="mirror") / (2 * _VALLEY_LEVEL))
    return uniform_filter1d(valleys, _VALLEYS, axis=1, mode="mirror")


class UsualFloor(NamedTuple):
    """The log noise level that rows have in common: its `shape` over the bins, and its `loudness`.

    No floor lies under `least`, which is no logarithm.
    """

    shape: np.ndarray
    loudness: float
    least: float


def floors(
    power: np.ndarray, points_per_bin: int, least: float, usual: UsualFloor | None
) -> tuple[np.ndarray, UsualFloor]:
    """Return the noise level under each point of (L, G) periodograms, and what it has in common.

    It is the rows' common shape at each row's loudness, which is the steadier figure, unless the
    valleys between that row's own peaks plainly lie elsewhere. Given the `usual` floor, each row's
    level depends on that row alone.
    """
    by_bin = power[:, ::points_per_bin]
    valleys = _log_valleys(by_bin)
    loudness = valleys.mean(axis=1, keepdims=True)
    middle = usual.loudness if usual else np.median(loudness)
    loudness = np.where(np.abs(loudness - middle) < 4 / np.sqrt(valleys.shape[1]), middle, loudness)
    shape = usual.shape if usual else _common_shape(by_bin, valleys, loudness)
    levels = np.exp(np.clip(loudness + shape, valleys - np.log(_CHANCE), valleys + np.log(_CHANCE)))
    nearest = (np.arange(power.shape[1]) + points_per_bin // 2) // points_per_bin
    usual = usual or UsualFloor(shape, middle, least)
    return np.maximum(levels, usual.least).astype(np.float32).take(nearest, 1, mode="clip"), usual


def _common_shape(power: np.ndarray, valleys: np.ndarray, loudness: np.ndarray) -> np.ndarray:
    shape = np.median(valleys - loudness, axis=0)
    if np.ptp(shape) < np.log(_CHANCE):
        # The noise is nearly white, and what rises over it is more likely faint lines.
        means = np.mean(power * np.exp(-loudness), axis=0)[1:]
        lowest = np.log(np.quantile(means, 0.15) + 1e-35) + 1.04 / np.sqrt(len(power))
        level = min(np.quantile(shape, 0.3), lowest if len(power) > 8 else np.inf)
        return np.full_like(shape, level)
    return shape
