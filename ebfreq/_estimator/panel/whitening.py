"""Filters that flatten coloured noise and far-off lines, which would leak into every band."""

import numpy as np
from scipy import fft
from scipy.linalg import solve_toeplitz

from ebfreq._estimator.fourier import bin_width, detrend, grid_for, hann, waves
from ebfreq._estimator.lines.noise import median, noise_floor
from ebfreq._estimator.lines.peaks import Peaks
from ebfreq._estimator.sampling import spread_rows

_ROWS = 128
_MAX_ORDER = 256
_HARMFUL, _FLAT = 6.0, 2.5  # the spectrum's top over its middle, before and after
_SHORTEST = 24  # samples; a shorter snapshot has none to spare for a filter
_TRACES = 1e-6  # of the strongest line's energy
_FOREIGN = 30  # lines outside the range are filtered down to this many times the floor


def filtered(panel: np.ndarray, taps: np.ndarray) -> np.ndarray:
    """Filter each row where the taps fit whole, so that a sinusoid stays an exact one."""
    if taps.size == 1:
        return panel
    windows = np.lib.stride_tricks.sliding_window_view(panel, taps.size, axis=1)
    return detrend(np.einsum("ltk,k->lt", windows, taps[::-1]))


def power_gain(taps: np.ndarray, omega: np.ndarray) -> np.ndarray:
    """Return the filter's squared gain at the frequencies `omega`."""
    return np.abs(np.polyval(taps, np.exp(1j * omega))) ** 2


def whitening_taps(peaks: Peaks, limits: tuple[float, float], max_order: int) -> np.ndarray | None:
    """Return a short prediction-error filter for the residual, or None if it is flat enough.

    Within `limits` the filter follows only the smooth floor, so that it cannot notch a line.
    """
    rows = spread_rows(len(peaks.residual), _ROWS)
    residual, real = peaks.residual[rows], not np.iscomplexobj(peaks.residual)
    if max_order < 1 or residual.shape[1] < _SHORTEST:
        return None
    grid = grid_for(residual, 2)
    inside = grid.between(*limits).columns
    # Clean lines leave traces of themselves, which are no colour of the noise.
    traces = _TRACES * median(peaks.energies.max(axis=1))
    flat = peaks.floor.max() < _FLAT * (median(peaks.floor) + traces)
    if flat and inside.stop - inside.start == grid.omega.size:
        return None
    taper = hann(residual.shape[1])
    # The taper gives a row a trend again, which the periodogram would show as a strong line at 0.
    power = grid.periodogram(detrend(residual * taper))
    target = noise_floor(power, real).astype(float) + traces
    floor = target[inside].copy()
    target = np.maximum(target, power.mean(axis=0) / _FOREIGN)
    target[inside] = floor
    if target.max() < _HARMFUL * median(floor):
        return None
    # Red noise peaks at 0 and blue at pi. The running median is blind there, and the noise passes
    # for lines, so those are put back and the spectrum is taken as measured.
    for end, inward in ((0.0, slice(12)), (np.pi, slice(-1, -13, -1))) if real else ():
        if target[inward][0] > 2 * np.median(floor):
            at_end = np.abs(peaks.frequencies[rows] - end) < 1.5 * bin_width(residual)
            drift = waves(residual, peaks.frequencies[rows], peaks.amplitudes[rows] * at_end)
            measured = np.median(grid.periodogram((residual + drift) * taper)[:, inward], axis=0)
            falling = np.maximum.accumulate(measured[::-1])[::-1] / np.log(2)
            target[inward] = np.maximum(target[inward], falling)
    target = np.maximum(target, 1e-10 * target.max())
    lags = fft.irfft(target) if real else fft.ifft(fft.ifftshift(target))
    order, max_order = 1, min(max_order, _MAX_ORDER)
    while True:
        taps = np.append(1, -solve_toeplitz(lags[:order], lags[1 : order + 1]))
        after = target * power_gain(taps, grid.omega)
        if order == max_order or after.max() < _FLAT * np.median(after[inside]):
            return taps / np.sqrt(np.median(power_gain(taps, grid.omega[inside])))
        order = min(2 * order, max_order)
