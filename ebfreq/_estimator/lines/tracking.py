"""One sinusoid for each band in every snapshot, at the global optimum."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ebfreq._estimator.fourier import bin_width, grid_for, sinusoid_energy, waves
from ebfreq._estimator.lines.noise import LEAST_NOISE, median, row_scales
from ebfreq._estimator.lines.peaks import Peaks, searchable, summit
from ebfreq._estimator.lines.refine import Sinusoids, refine

_RIVAL = 0.1  # a second line with less of the first one's energy is more likely its flaw
_SKIRT_BINS = 1.5  # a spare peak this near a band's own is more likely its skirt than a line
_SAME_NOISE = 0.1  # the log ratio, beyond chance, within which two noise levels are taken as one


@dataclass(frozen=True, eq=False)
class FittedLines:
    """Each band's sinusoids, and the noise around them.

    Attributes
    ----------
    sinusoids : Sinusoids
        Shaped (L, nu).
    ridge : (nu,) array
        The penalty under which their amplitudes were fitted.
    residual : (L, N) array
        The panel without them, and without clear lines that belong to no band.
    noise : (nu,) array
        The noise variance near each band.
    row_noise : (L, nu) array
        Each row's multiple of that variance.
    leftover : (nu,) array
        The energy a snapshot left above the noise floor in and around each band.
    crowded : (nu,) array
        The share of snapshots with a second clear sinusoid in the band.
    """

    sinusoids: Sinusoids
    ridge: np.ndarray
    residual: np.ndarray
    noise: np.ndarray
    row_noise: np.ndarray
    leftover: np.ndarray
    crowded: np.ndarray

    def alone(self, band: int, rows: np.ndarray | slice = slice(None)) -> np.ndarray:
        """Return the snapshots with every other band subtracted."""
        own, residual = self.sinusoids, self.residual[rows]
        column = (rows, slice(band, band + 1))
        return residual + waves(residual, own.frequencies[column], own.amplitudes[column])


def fit_lines(
    panel: np.ndarray,
    peaks: Peaks,
    candidates: np.ndarray,
    bounds: np.ndarray,
    *,
    pull: tuple[ArrayLike, ArrayLike] = (0.0, 0.0),
    shrink: bool = True,
    precision: float = 0.5,
    like: FittedLines | None = None,
) -> FittedLines:
    """Fit one sinusoid a band within `bounds`, looking first in `candidates`; both are (nu, 2).

    `pull` is that of `refine`. `shrink` gives amplitudes a Gaussian prior of the band's own power;
    without it they are free. `precision` is the last step's size, in standard deviations.
    The amplitudes' prior and the noise are learned from the panel, or are those of `like`.
    """
    one_bin, unit = bin_width(panel), sinusoid_energy(panel)
    slots, distances = _assign(peaks, candidates, bounds, one_bin)
    rows, found = np.arange(len(panel))[:, None], slots >= 0
    start = np.where(found, peaks.frequencies[rows, slots], candidates.mean(axis=1))
    energies = np.where(found, peaks.energies[rows, slots], 0)

    unassigned = (slots[:, None, :] != np.arange(distances.shape[1])[:, None]).all(axis=2)
    spare = unassigned & (peaks.energies > 0)
    rivals = spare[..., None] & (peaks.energies[..., None] > _RIVAL * energies[:, None])
    crowded = (rivals & (distances == 0)).any(axis=1).mean(axis=0)
    nearest = np.abs(peaks.frequencies[..., None] - start[:, None, :]).min(axis=2)
    foreign = spare & (nearest > _SKIRT_BINS * one_bin) & (distances > 0).all(axis=2)
    if foreign.any():
        panel = panel - waves(panel, peaks.frequencies, np.where(foreign, peaks.amplitudes, 0))

    floor = np.interp(candidates.mean(axis=1), peaks.grid.omega, peaks.floor)
    if not found.all():
        _search_missing(peaks, start, energies, ~found, candidates, pull)
    ratios = np.maximum(np.mean(energies / peaks.row_noise[:, None], axis=0) / floor - 2, 1)
    ridge = unit / np.minimum(ratios, 1e12) if shrink else np.full(len(candidates), 1e-9 * unit)
    ridge = like.ridge if like else ridge
    heights = np.maximum(energies / (floor * peaks.row_noise[:, None]), 1)
    deviations = 0.39 * one_bin / np.sqrt(heights)
    tolerance = precision * np.maximum(deviations, 1e-7 * one_bin)
    limits = searchable(panel, *bounds.T)
    fit = refine(panel, np.sort(start, axis=1), ridge, limits, tolerance, pull=pull)
    residual = panel - waves(panel, fit.frequencies, fit.amplitudes)
    noise = _local_noise(residual, peaks, candidates, floor, like)
    return FittedLines(fit, ridge, residual, *noise, crowded)


def windows_around(
    candidates: np.ndarray, limits: tuple[float, float], one_bin: float, equal_widths: bool = False
) -> np.ndarray:
    """Widen each rough band generously, but only a little past the midpoint to its neighbour."""
    widths = candidates[:, 1] - candidates[:, 0]
    margins = 4 * one_bin + (widths.max() if equal_widths else widths) / 2
    borders = (candidates[1:, 0] + candidates[:-1, 1]) / 2
    low = np.maximum(candidates[:, 0] - margins, np.append(limits[0], borders - 0.75 * one_bin))
    if limits[0] == 0:
        # Detrending hides a slower sinusoid, so an empty snapshot would pass for one.
        low = np.where(candidates[:, 0] > 2 * one_bin, np.maximum(low, one_bin), low)
    high = np.minimum(candidates[:, 1] + margins, np.append(borders + 0.75 * one_bin, limits[1]))
    return np.clip(np.column_stack([low, high]), *limits)


def chance_height(candidates: np.ndarray, panel: np.ndarray) -> np.ndarray:
    """Return the most that a candidate's best sinusoid explains of noise alone, on average over rows.

    The best of m independent frequencies explains about log(m) + 1 noise variances.
    """
    n_bins = (candidates[..., 1] - candidates[..., 0]) / bin_width(panel)
    return np.log(2 * n_bins + 1) + 1.2 + 4 / np.sqrt(len(panel))


def _assign(
    peaks: Peaks, candidates: np.ndarray, bounds: np.ndarray, one_bin: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return each band's slot among a row's peaks (-1 for none), and every peak's distances."""
    omega = peaks.frequencies[..., None]
    distances = np.abs(omega - omega.clip(*candidates.T)) / one_bin
    near = distances < 0.5
    allowed = near | ((omega >= bounds[:, 0]) & (omega <= bounds[:, 1]))
    # A peak on the border of two bands waits, and goes to the band that is left without one.
    contested = near.sum(axis=2, keepdims=True) > 1
    merit = np.log(peaks.energies[..., None] + 1e-300) + 8 * near - 4 * contested - distances / 10
    merit[~allowed | (peaks.energies[..., None] == 0)] = -np.inf
    rows = np.arange(len(merit))
    slots = np.full((len(merit), len(candidates)), -1)
    for _ in range(min(merit.shape[1:])):
        slot, band = np.divmod(merit.reshape(len(merit), -1).argmax(axis=1), len(candidates))
        valid = merit[rows, slot, band] > -np.inf
        slots[rows[valid], band[valid]] = slot[valid]
        merit[rows, slot, :] = merit[rows, :, band] = -np.inf
    return slots, distances


def _search_missing(
    peaks: Peaks,
    start: np.ndarray,
    energies: np.ndarray,
    missing: np.ndarray,
    candidates: np.ndarray,
    pull: tuple[ArrayLike, ArrayLike],
) -> None:
    """Fill in `start` and `energies`, where a band had no clear peak, from a search of its candidate."""
    anchors, stiffnesses = np.broadcast_arrays(*pull, candidates[:, 0])[:2]
    parts = 2 if np.iscomplexobj(peaks.residual) else 1
    for band in np.flatnonzero(missing.any(axis=0)):
        rows = np.flatnonzero(missing[:, band])
        grid = grid_for(peaks.residual, 8).between(*candidates[band])
        power = grid.periodogram(peaks.residual[rows])
        penalty = parts / 2 * stiffnesses[band] * (grid.omega - anchors[band]) ** 2
        best, index = (power - penalty).argmax(axis=1), np.arange(rows.size)
        start[rows, band] = summit(power, index, best, grid)
        energies[rows, band] = power[index, best]


def _local_noise(
    residual: np.ndarray,
    peaks: Peaks,
    candidates: np.ndarray,
    floor: np.ndarray,
    like: FittedLines | None,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the `noise`, `row_noise` and `leftover` of `FittedLines`."""
    grid, one_bin = peaks.grid, bin_width(residual)
    real = not np.iscomplexobj(residual)
    power = grid.periodogram(residual)
    live = power.any(axis=1)
    live |= not live.any()
    centers = candidates.mean(axis=1)

    def level(low: float, high: float, known: float = 0.0) -> tuple[float, np.ndarray, float]:
        part = grid.between(low, high)
        n_bins = part.omega.size * grid.step / one_bin
        # Each fitted sinusoid takes three real numbers, a bin and a half, out of the noise.
        n_fitted = np.count_nonzero((centers >= low) & (centers <= high))
        free = max(n_bins - 1.5 * n_fitted - (0.75 if real and low <= 0 else 0), 0.5)
        levels = power[:, part.columns].mean(axis=1, dtype=float) * n_bins / free + LEAST_NOISE
        scales = row_scales(levels / (known or median(levels[live])), free)
        usual = levels[live & (scales == 1)]
        return float(usual.sum() / usual.size if usual.size else levels.min()), scales, free

    overall = level(-np.pi, np.pi)[0]
    noise, leftover = np.empty((2, len(candidates)))
    row_noise = np.empty((len(residual), len(candidates)))
    for band, (low, high) in enumerate(candidates):
        known = like.noise[band] if like else 0.0
        local, row_noise[:, band], n_bins = level(low - 5 * one_bin, high + 5 * one_bin, known)
        # The whole spectrum gives the steadier figure, when the two agree.
        agree = abs(np.log(local / overall)) < _SAME_NOISE + 2 / np.sqrt(n_bins * len(residual))
        noise[band] = known or (overall if agree else local)
        beside = grid.between(low - 2 * one_bin, high + 2 * one_bin).columns
        calm = row_noise[:, band] <= max(row_noise[:, band].min(), 1)
        excess = power[calm, beside].mean(axis=0) - floor[band]
        leftover[band] = max(excess.sum() * grid.step / one_bin, 0)
    return noise, row_noise, leftover
