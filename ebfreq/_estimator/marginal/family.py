"""What every family of priors gives, and each snapshot's posterior under any of them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.special import ndtr

from ebfreq._estimator.marginal.curves import Curves


class SnapshotPosteriors(NamedTuple):
    """Each snapshot's posterior: its best estimate, mean, standard deviation and presence."""

    estimates: np.ndarray
    means: np.ndarray
    errors: np.ndarray
    presence: np.ndarray


@dataclass(frozen=True, eq=False)
class Prior(ABC):
    """One band's learned prior.

    `log_evidence` is its log Bayes factor against noise alone, and `resolved` is whether the data
    rule out a width of zero. `half_width` is sqrt(3) standard deviations.
    """

    center: float
    half_width: float
    resolved: bool
    log_evidence: float

    # The share of snapshots whose frequency lies anywhere in the window.
    outlier_share: ClassVar[float] = 1e-6

    @abstractmethod
    def intervals(self, tails: np.ndarray) -> np.ndarray:
        """Return these two quantiles of the centre, and below them those of the half-width."""

    @abstractmethod
    def density(self, curves: Curves) -> tuple[np.ndarray, np.ndarray]:
        """Return evenly spaced edges, and the prior's density between them."""

    def snapshot_posteriors(self, curves: Curves) -> SnapshotPosteriors:
        """Return each snapshot's posterior."""
        edges, density = self.density(curves)
        return posterior_of_each(curves, edges, density[None], self.outlier_share)


def even_edges(curves: Curves, low: float, high: float, most: int = 512) -> np.ndarray:
    """Return edges from `low` to `high` that are as fine as the curves' own table, within limits."""
    high = max(high, low + 1e-12)
    count = int(np.clip((high - low) / curves.grid.step, most // 4, most))
    return np.linspace(low, high, count + 1)


def occupied(curves: Curves, center: float, reach: float) -> tuple[float, float]:
    """Return the stretch within `reach` of `center`, widened to hold every sharp peak."""
    sharp = curves.sharply_peaked
    low = np.min((curves.modes - 3 * curves.deviations)[sharp], initial=center - reach)
    high = np.max((curves.modes + 3 * curves.deviations)[sharp], initial=center + reach)
    return max(low, curves.window[0]), min(high, curves.window[1])


def posterior_of_each(
    curves: Curves, edges: np.ndarray, density: np.ndarray, outlier_share: float
) -> SnapshotPosteriors:
    """Multiply each curve by a prior `density`, of one row for all snapshots or one for each."""
    outlier = outlier_share / (curves.window[1] - curves.window[0])
    blocks = []
    for rows, part in curves.blocks(8 * edges.size):
        own = density[rows] if len(density) > 1 else density
        blocks.append([_modes(part, edges, own, outlier), *_moments(part, edges, own, outlier)])
    return SnapshotPosteriors(*np.concatenate(blocks, axis=1))


def _moments(
    curves: Curves, edges: np.ndarray, density: np.ndarray, outlier: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the means, the standard deviations and the presence."""
    # A peak can be far narrower than a cell, so its share of each cell is integrated exactly.
    scores = ((edges - curves.modes[:, None]) / curves.deviations[:, None]).clip(-30, 30)
    bell, area = np.exp(-0.5 * scores**2) / np.sqrt(2 * np.pi), ndtr(scores)
    sums = np.vecdot(np.diff([area, -bell, area - scores * bell]), density)
    sums += outlier * np.array([[1], [0], [1]])
    sums *= curves.masses * curves.deviations ** np.arange(3)[:, None]

    # The tabulated part, and a snapshot with no sinusoid, which keeps the prior.
    width = edges[1] - edges[0]
    cells = curves.absent[:, None] * width * np.ones(edges.size - 1)
    cells[curves.faint] += np.maximum(np.diff(curves.table_up_to(edges), axis=0), 0).T
    cells *= density
    offsets = edges[:-1] + width / 2 - curves.modes[:, None]
    powers = np.ones_like(offsets), offsets, offsets**2 + width**2 / 12
    sums += [np.vecdot(cells, each) for each in powers]
    outer = curves.grid.omega - curves.modes[curves.faint, None]
    sums[:, curves.faint] += [outlier * np.vecdot(curves.table.T, outer**k) for k in range(3)]
    shift, square = sums[1:] / sums[0]
    errors = np.sqrt(np.maximum(square - shift**2, 1e-6 * square))
    return curves.modes + shift, errors, np.clip(1 - curves.absent / sums[0], 0, 1)


def _modes(curves: Curves, edges: np.ndarray, density: np.ndarray, outlier: float) -> np.ndarray:
    """Return the top of each posterior: the best edge, refined, or else the curve's own peak."""
    padded = np.pad(density, ((0, 0), (1, 1)), mode="edge")
    prior = (padded[:, 1:] + padded[:, :-1]) / 2 + outlier
    tops = curves.masses / (np.sqrt(2 * np.pi) * curves.deviations)
    scores = ((edges - curves.modes[:, None]) / curves.deviations[:, None]).clip(-30, 30)
    heights = tops[:, None] * np.exp(-0.5 * scores**2)
    if curves.faint.size:
        position = (edges - curves.grid.omega[0]) / curves.grid.step
        position = position.clip(0, len(curves.table) - 1)
        nearest = np.rint(position).astype(int)
        left, middle, right = (curves.table.take(nearest + k, 0, mode="clip").T for k in (-1, 0, 1))
        x = position - nearest
        smooth = middle + x * (right - left) / 2 + x**2 * (right + left - 2 * middle) / 2
        heights[curves.faint] += np.maximum(smooth, 0) / curves.grid.step
    logs, rows = np.log(heights * prior + 1e-300), np.arange(len(heights))
    best = logs.argmax(axis=1)
    left, middle, right = logs[rows, (best + np.array([[-1], [0], [1]])).clip(0, edges.size - 1)]
    bend = np.maximum(2 * middle - left - right, np.abs(right - left) + 1e-300)
    found = edges[best] + (edges[1] - edges[0]) * (right - left) / (2 * bend)
    found = np.where((best == 0) | (best == edges.size - 1), edges[best], found)

    cell = np.searchsorted(edges, curves.modes) - 1
    inside = (cell >= 0) & (cell < edges.size - 1)
    at_peak = outlier + inside * density[rows % len(density), cell.clip(0, edges.size - 2)]
    narrow = ~inside | (curves.deviations < edges[1] - edges[0])
    # The same peak, read off the edges, is less exact, so it has to be clearly higher to win.
    return np.where(narrow & (np.log(tops * at_peak + 1e-300) > middle - 0.1), curves.modes, found)
