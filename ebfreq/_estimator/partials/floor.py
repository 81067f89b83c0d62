"""Each snapshot's periodogram as heights over the noise around it, for lines of any number."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from ebfreq._estimator.fourier import detrend, hann, row_blocks
from ebfreq._estimator.lines.noise import log_valleys

_CHANCE = 3.0  # a floor judged from one row's valleys is seldom out by more than this factor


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
    valleys = log_valleys(by_bin)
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
