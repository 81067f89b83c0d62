"""Each snapshot's likelihood over one band's frequency, with the amplitudes integrated out."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr

from ebfreq._estimator.fourier import Grid, bin_width, grid_for, row_blocks, sinusoid_energy
from ebfreq._estimator.lines.likelihood_ratio import SHOWN
from ebfreq._estimator.lines.tracking import FittedLines

# Heights are a sinusoid's explained energy over the noise variance. From _SHARP on, the peak is too
# narrow for the grid and very nearly Gaussian. From _ALONE on, nothing else in the curve counts.
_SHARP, _ALONE = 8.0, 40.0
ABSENT_SHARE = 0.02  # of the snapshots, unless the data show more
_LEAST_RATIO = 0.3  # below this a curve is flat, and tells nothing of the band
_MOST_CELLS = 2**24  # in the tables of a whole recording
_BY_ROW = ("modes", "deviations", "masses", "absent", "log_areas", "weights")
_SHARPLY_PEAKED = 0.99  # a curve with this much of its area in its peak has no rival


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
        The prior odds of holding no sinusoid, times the likelihood of that on the same scale.
    log_areas : (L,) array
        The log of each curve's area before scaling, as a ratio to the likelihood of noise alone.
    power : float
        The amplitudes' variance sigma^2.
    absent_share : float
        The prior share of snapshots with no sinusoid.
    dim_scarcity : float
        How much rarer dim snapshots are than Gaussian amplitudes make them.
    tuning : partials.tuning.Tuning or None
        What was learned of the partials, if several were pooled.
    weights : (L,) array
        How much each snapshot counts towards the prior; 1 unless it overlaps another, or has gaps.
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
    absent_share: float = ABSENT_SHARE
    dim_scarcity: float = 1.0
    tuning: Any = None
    weights: np.ndarray = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        if self.weights is None:
            object.__setattr__(self, "weights", np.ones(self.modes.size))

    @cached_property
    def _running_total(self) -> np.ndarray:
        return self.table.cumsum(axis=0, dtype=float)

    def cumulative(self, points: np.ndarray) -> np.ndarray:
        """Return each curve's area to the left of each point, shaped (points, L)."""
        scores = (points[:, None] - self.modes) / self.deviations
        areas = (scores > 0).astype(float)
        close = (np.abs(scores) < 6) & (self.masses > 0)
        areas[close] = ndtr(scores[close])
        areas *= self.masses
        if self.faint.size:
            areas[:, self.faint] += self.table_up_to(points)
        return areas

    @property
    def sharply_peaked(self) -> np.ndarray:
        """Whether each curve is one sharp peak and nothing else."""
        return self.masses > _SHARPLY_PEAKED

    def background(self, outlier_share: float) -> np.ndarray:
        """Return each snapshot's likelihood of being an outlier, or of holding no sinusoid."""
        return self.absent + outlier_share / (self.window[1] - self.window[0])

    def table_up_to(self, points: np.ndarray) -> np.ndarray:
        n_cells = len(self.table)
        position = ((points - self.grid.omega[0]) / self.grid.step + 0.5).clip(0, n_cells)
        cell = np.minimum(position.astype(int), n_cells - 1)
        return self._running_total[cell] - (cell + 1 - position)[:, None] * self.table[cell]

    def cell_heights(self, edges: np.ndarray) -> np.ndarray:
        """Return each curve's mean height between neighbouring `edges`, shaped (L, cells)."""
        areas = [np.diff(part.cumulative(edges), axis=0).T for _, part in self.blocks(edges.size)]
        return np.maximum(np.concatenate(areas), 0) / np.diff(edges)

    def blocks(self, row_size: int) -> Iterator[tuple[slice, "Curves"]]:
        """Yield runs of rows, so few that work arrays with `row_size` numbers a row stay small."""
        for rows in row_blocks(self.modes.size, max(row_size, len(self.table)), 2**20):
            if rows.start == 0 and rows.stop >= self.modes.size:
                yield rows, self
                continue
            part = slice(*np.searchsorted(self.faint, [rows.start, rows.stop]))
            by_row = {name: getattr(self, name)[rows] for name in _BY_ROW}
            faint, table = self.faint[part] - rows.start, self.table[:, part]
            yield rows, replace(self, faint=faint, table=table, **by_row)


def joined_curves(parts: Iterable[list[Curves]], n_rows: int) -> list[Curves]:
    """Join each band's curves from one block of snapshots after another, of `n_rows` in all."""
    thinned = [
        [_thinned(band, _MOST_CELLS // (n_rows * len(part))) for band in part] for part in parts
    ]
    joined = []
    for blocks in zip(*thinned, strict=True):
        firsts = np.cumsum([0] + [block.modes.size for block in blocks[:-1]])
        faint = np.concatenate([b.faint + first for b, first in zip(blocks, firsts, strict=True)])
        by_row = {name: np.concatenate([getattr(b, name) for b in blocks]) for name in _BY_ROW}
        table = np.hstack([block.table for block in blocks])
        joined.append(replace(blocks[0], faint=faint, table=table, **by_row))
    return joined


def _thinned(curves: Curves, most_cells: int) -> Curves:
    factor = -(-len(curves.table) // max(most_cells, 16))
    if factor == 1:
        return curves
    grid, firsts = curves.grid, np.arange(0, len(curves.table), factor)
    omega = grid.omega[firsts] + (factor - 1) / 2 * grid.step
    table = np.add.reduceat(curves.table, firsts)
    return replace(curves, grid=replace(grid, omega=omega, step=factor * grid.step), table=table)


def likelihood_curves(
    tracks: FittedLines,
    band: int,
    candidate: np.ndarray,
    window: np.ndarray,
    like: Curves | None = None,
) -> Curves:
    """Return the curves of one band over `window`.

    Its power, and how often it is absent, are learned within `candidate`, or are those of `like`.
    """
    fit, residual = tracks.sinusoids, tracks.residual
    unit, one_bin = sinusoid_energy(residual), bin_width(residual)
    parts = 2 if np.iscomplexobj(residual) else 1
    noise = tracks.noise[band] * tracks.row_noise[:, band]
    modes, heights = fit.frequencies[:, band], fit.energies[:, band] / noise
    faint = np.flatnonzero(heights < _ALONE)
    grid = grid_for(residual, 8).between(*window)
    squares = np.zeros((0, grid.omega.size, 2), np.float32)
    if faint.size:
        scaled = tracks.alone(band, faint) / np.sqrt(2 / parts * noise[faint])[:, None]
        squares = grid.squared_projections(scaled, np.float32)

    if like is None:
        ratios = np.abs(fit.amplitudes[:, band]) ** 2 * unit / (noise * 2 / parts)
        in_candidate = np.abs(grid.omega - candidate.mean()) <= (np.ptp(candidate) + one_bin) / 2
        faint_heights = (squares[:, in_candidate, 0] + squares[:, in_candidate, 1]) / unit
        ratio, share = _learn_level(ratios, faint, faint_heights)
        dim = np.count_nonzero((heights > _SHARP) & (heights < 2 * _SHARP))
        dim_share = np.exp(-_SHARP / ratio) - np.exp(-2 * _SHARP / ratio)
        expected = (1 - share) * heights.size * dim_share
        scarcity = max(expected / (dim + 1), 1) if share > ABSENT_SHARE else 1
    else:
        ratio = max(like.power * unit / tracks.noise[band], _LEAST_RATIO)
        share, scarcity = like.absent_share, like.dim_scarcity

    # With Gaussian amplitudes, log likelihood = sum over the cosine and the sine of
    # (y . f)^2 / (2 sigma_w^2 (f . f + ridge)) - log(1 + f . f / ridge) / 2.
    ridge = unit / ratio
    weights = (1 / (grid.energies + np.maximum(ridge, 1e-6))).astype(np.float32)
    log_volume = 0.5 * np.log1p(grid.energies / ridge).sum(axis=1)
    log_table = squares[..., 0] * weights[:, 0] + squares[..., 1] * weights[:, 1]
    log_table += (np.log(grid.step) - log_volume).astype(np.float32)
    heights = heights * (unit + tracks.ridge[band]) / (unit + ridge)
    sharp = heights > _SHARP
    # The true peak has slightly heavier shoulders than its osculating Gaussian.
    shoulders = 1 + 1.2 / np.maximum(heights, _SHARP)
    deviations = np.sqrt(fit.variances[:, band] * noise * shoulders)
    deviations = np.clip(deviations, 1e-9 * one_bin, one_bin)
    log_peaks = heights - np.interp(modes, grid.omega, log_volume)
    log_peaks = np.where(sharp, log_peaks + np.log(np.sqrt(2 * np.pi) * deviations), -np.inf)
    in_peak = np.abs(grid.omega - modes[faint, None]) < 0.6 * one_bin
    log_table[sharp[faint, None] & in_peak] = -1e30
    peaks, power = (modes, deviations, log_peaks), ratio * tracks.noise[band] / unit
    return curves_from_logs(tuple(window), peaks, faint, grid, log_table, power, share, scarcity)


def curves_from_logs(
    window: tuple[float, float],
    peaks: tuple[np.ndarray, np.ndarray, np.ndarray],
    faint: np.ndarray,
    grid: Grid,
    log_table: np.ndarray,
    power: float,
    absent_share: float,
    scarcity: float = 1.0,
) -> Curves:
    """Scale curves to area 1. `peaks` holds modes, deviations and log areas; the table is (R, G)."""
    modes, deviations, log_peaks = peaks
    top = log_peaks.copy()
    top[faint] = np.maximum(top[faint], log_table.max(axis=1))
    masses = np.exp(log_peaks - top)
    table = np.exp(np.maximum(log_table - top[faint, None], -60), dtype=np.float32)
    areas = masses.copy()
    areas[faint] += table.sum(axis=1)
    table /= areas[faint, None]
    log_areas = top + np.log(areas)
    absent = scarcity * absent_share / (1 - absent_share) * np.exp(-np.maximum(log_areas, -60))
    shape = modes, deviations, masses / areas, faint, grid, np.ascontiguousarray(table.T)
    return Curves(window, *shape, absent, log_areas, power, absent_share, scarcity)


def _learn_level(ratios: np.ndarray, faint: np.ndarray, heights: np.ndarray) -> tuple[float, float]:
    """Return a snapshot's signal-to-noise ratio, and the share of snapshots with no sinusoid.

    Both are found by expectation-maximisation, from the `ratios` of strong rows and the `heights`
    of the `faint` ones. At the maximum, 1 + ratio is the mean height under the rows' posteriors.
    """
    if faint.size <= 3 * ABSENT_SHARE * ratios.size:
        return max(ratios.mean(), _LEAST_RATIO), ABSENT_SHARE
    strong, tops = np.delete(ratios, faint), heights.max(axis=1).astype(float)
    below_top = heights - heights.max(axis=1, keepdims=True)

    def climb(share: float, learn_share: bool) -> tuple[float, float, float]:
        ratio = max(float(ratios.mean()) / (1 - share), _LEAST_RATIO)
        for _ in range(20):
            weights = np.exp(np.maximum(ratio / (1 + ratio) * below_top, -60))
            totals = weights.sum(axis=1)
            means = np.vecdot(weights, heights) / totals
            there = ratio / (1 + ratio) * tops + np.log(totals / heights.shape[1] / (1 + ratio))
            either = np.logaddexp(there + np.log1p(-share), np.log(share))
            presence = np.exp(there + np.log1p(-share) - either)
            score = either.sum() - strong.sum() / (1 + ratio)
            score += strong.size * np.log((1 - share) / (1 + ratio))
            count, before = strong.size + presence.sum() + 1e-9, ratio
            ratio = max(float((strong.sum() + presence @ (means - 1)) / count), _LEAST_RATIO)
            if learn_share:
                share = float(np.clip(1 - count / ratios.size, ABSENT_SHARE, 0.999))
            if abs(ratio - before) < 0.02 * ratio:
                break
        return score, ratio, share

    steady = climb(ABSENT_SHARE, False)
    empty, dim = np.count_nonzero(tops < _SHARP), np.count_nonzero(tops < 2 * _SHARP)
    if steady[1] > 2 * _SHARP:
        # Any smooth law of amplitudes gives about as many dim rows as empty ones; the rest are absent.
        surplus = 2 * empty - dim
        # In a very strong band an empty row is no chance, however few there are.
        shown = surplus > min(3 * np.sqrt(dim), 3 * _SHARP * ratios.size / steady[1] + 2)
        return climb(max(surplus / ratios.size, ABSENT_SHARE), False)[1:] if shown else steady[1:]
    fitful = climb(float(np.clip(empty / ratios.size, ABSENT_SHARE, 0.7)), True)
    return (fitful if fitful[0] > steady[0] + SHOWN else steady)[1:]
