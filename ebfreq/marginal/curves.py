"""Each snapshot's likelihood over one band's frequency, with the amplitudes integrated out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from ebfreq.lines.fourier import Grid, bin_width, grid_for, sinusoid_energy
from ebfreq.lines.tracking import Tracks

# Heights are a sinusoid's explained energy over the noise variance. From _SHARP on, the peak is too
# narrow for the grid and very nearly Gaussian. From _ALONE on, nothing else in the curve counts.
_SHARP, _ALONE = 8.0, 40.0
_ABSENT_SHARE = 0.02
_LEAST_RATIO = 0.3


@dataclass(frozen=True, eq=False)
class Curves:
    """L likelihood curves over a `window`, each of area 1: a Gaussian peak plus a tabulated rest.

    Attributes
    ----------
    modes, deviations, masses : (L,) arrays
        The Gaussian peaks. A faint snapshot's has no mass.
    faint : (R,) array
        The rows that have a tabulated part.
    grid : Grid
    table : (G, R) array
        That part's mass in each cell of the grid.
    absent : (L,) array
        The prior share of snapshots with no sinusoid, times their likelihood on the same scale.
    log_areas : (L,) array
        The log of each curve's area before scaling, as a ratio to the likelihood of noise alone.
    power : float
        The amplitudes' variance sigma^2.
    """

    window: tuple[float, float]
    modes: np.ndarray
    deviations: np.ndarray
    masses: np.ndarray
    faint: np.ndarray
    grid: Grid
    table: np.ndarray
    absent: np.ndarray
    log_areas: np.ndarray
    power: float

    @cached_property
    def _running_total(self) -> np.ndarray:
        return self.table.cumsum(axis=0)

    def cumulative(self, points: np.ndarray) -> np.ndarray:
        """Return each curve's area to the left of each point, shaped (points, L)."""
        scores = (points[:, None] - self.modes) / self.deviations
        areas = (scores > 0).astype(float)
        close = (np.abs(scores) < 6) & (self.masses > 0)
        areas[close] = ndtr(scores[close])
        areas *= self.masses
        if self.faint.size:
            n_cells = len(self.table)
            position = ((points - self.grid.omega[0]) / self.grid.step + 0.5).clip(0, n_cells)
            cell = np.minimum(position.astype(int), n_cells - 1)
            beyond = (cell + 1 - position)[:, None] * self.table[cell]
            areas[:, self.faint] += self._running_total[cell] - beyond
        return areas


def likelihood_curves(tracks: Tracks, band: int, core: np.ndarray, window: np.ndarray) -> Curves:
    """Return the curves of one band over `window`, its power being learned within `core`."""
    fit, residual = tracks.sinusoids, tracks.residual
    unit, one_bin = sinusoid_energy(residual), bin_width(residual)
    noise = tracks.noise[band] * tracks.row_noise[:, band]
    modes, heights = fit.frequencies[:, band], fit.energies[:, band] / noise
    faint = np.flatnonzero(heights < _ALONE)
    grid = grid_for(residual, 8).between(*window)
    squares = (
        grid.squared_projections(tracks.alone(band, faint))
        if faint.size
        else np.zeros((0, grid.omega.size, 2))
    )
    squares *= ((1.0 if np.iscomplexobj(residual) else 0.5) / noise[faint])[:, None, None]

    ratios = (
        np.abs(fit.amplitudes[:, band]) ** 2
        * unit
        / noise
        / (1 if np.iscomplexobj(residual) else 2)
    )
    in_core = np.abs(grid.omega - core.mean()) <= (core[1] - core[0] + one_bin) / 2
    ratio = _learn_ratio(
        ratios, faint, squares[:, in_core].sum(axis=2) / unit, tracks.row_noise[:, band]
    )

    # With Gaussian amplitudes, log likelihood = sum over the cosine and the sine of
    # (y . f)^2 / (2 sigma_w^2 (f . f + ridge)) - log(1 + f . f / ridge) / 2.
    ridge = unit / ratio
    weights = 1 / (grid.energies + ridge)
    log_volume = 0.5 * np.log1p(grid.energies / ridge).sum(axis=1)
    log_table = squares[..., 0] * weights[:, 0] + squares[..., 1] * weights[:, 1] - log_volume
    heights = heights * (unit + tracks.ridge[band]) / (unit + ridge)
    sharp = heights > _SHARP
    # The true peak has slightly heavier shoulders than its osculating Gaussian.
    shoulders = 1 + 1.2 / np.maximum(heights, _SHARP)
    deviations = np.sqrt(fit.variances[:, band] * noise * shoulders)
    deviations = np.clip(deviations, 1e-9 * one_bin, one_bin)
    log_peaks = heights - np.interp(modes, grid.omega, log_volume)
    log_peaks = np.where(sharp, log_peaks + np.log(np.sqrt(2 * np.pi) * deviations), -np.inf)
    in_peak = sharp[faint, None] & (np.abs(grid.omega - modes[faint, None]) < 0.6 * one_bin)
    log_table = np.where(in_peak, -1e300, log_table + np.log(grid.step))

    top = log_peaks.copy()
    top[faint] = np.maximum(top[faint], log_table.max(axis=1))
    top[~np.isfinite(top)] = 0
    masses, table = np.exp(log_peaks - top), np.exp(log_table - top[faint, None])
    areas = masses.copy()
    areas[faint] += table.sum(axis=1)
    log_areas = top + np.log(areas)
    return Curves(
        (window[0], window[1]),
        modes,
        deviations,
        masses / areas,
        faint,
        grid,
        np.ascontiguousarray(table.T / areas[faint]),
        _ABSENT_SHARE * np.exp(-log_areas),
        log_areas,
        ratio * tracks.noise[band] / unit,
    )


def _learn_ratio(
    ratios: np.ndarray, faint: np.ndarray, heights: np.ndarray, row_noise: np.ndarray
) -> float:
    """Return the maximum likelihood signal-to-noise ratio of a snapshot.

    At the maximum, 1 + ratio is the mean height, each row's averaged under its own curve.
    """
    ratios, usual = ratios.copy(), row_noise == row_noise.min()
    ratio = max(ratios[usual].mean(), _LEAST_RATIO)
    below_top = heights - heights.max(axis=1, keepdims=True)
    for _ in range(8):
        weights = np.exp(ratio / (1 + ratio) * below_top)
        ratios[faint] = (weights * heights).sum(axis=1) / weights.sum(axis=1) - 1
        previous, ratio = ratio, max(ratios[usual].mean(), _LEAST_RATIO)
        if abs(ratio - previous) < 0.02 * ratio:
            break
    return float(ratio)
