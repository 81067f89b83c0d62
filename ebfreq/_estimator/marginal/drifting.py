"""A frequency that remembers the snapshot before: a hidden Markov chain on a grid.

The chain keeps the shape of a given long-run density. On the scale that makes this density
standard normal it is a first-order autoregression, which now and then jumps to a fresh draw.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

from ebfreq._estimator.marginal.curves import Curves
from ebfreq._estimator.marginal.family import (
    Prior,
    SnapshotPosteriors,
    even_edges,
    occupied,
    posterior_of_each,
)
from ebfreq._estimator.marginal.long_run import is_ramp, long_run, stretches_differ

# The steps tried, in long-run standard deviations, and the chances of a jump. Step 1 is no memory.
_STEPS = np.array([1, 0.96, 0.87, 0.72, 0.52, 0.34, 0.21, 0.13, 0.08, 0.04])
_JUMPS = np.array([1e-3, 0.02, 0.15])
_JUMP_ODDS = np.array([0.8, 0.15, 0.05])  # before the data, for each of those chances
_OUTLIERS = 2e-3  # the share of snapshots that leave the track for a fresh draw, and do not move it
_SHOWN = 1.5  # the log Bayes factor that shows drift; independent snapshots reach it once in 300
_IN_ORDER = -2.0  # the same for a recording, whose moving frequency can hardly be without memory
_ANYWHERE = 1e-3  # the share of the long-run density that is spread over the whole grid
_TRIAL_ROWS = 400  # enough to choose among so few steps
_RANGES = 16  # between which a chain is enough to show memory
_TRACKS = 32  # whole tracks that are drawn
_REACH = 2.3  # half-widths of the independent fit, or 4 standard deviations
_ONE_PEAK = 4  # cells of the curves, or half a bin, within which a mean and a mode share a peak


@dataclass(frozen=True, eq=False)
class Drifting(Prior):
    """A chain with these `moves` between cells.

    `draws`, `correlation` and `slow` are those of `LongRun`. A ramp has not `settled`: no long-run centre
    can be known, and the draws are this recording's.
    """

    edges: np.ndarray
    masses: np.ndarray
    moves: np.ndarray
    draws: list[np.ndarray]
    correlation: float
    slow: bool
    settled: bool
    independent: Prior

    def intervals(self, tails: np.ndarray) -> np.ndarray:
        own = np.repeat([[self.center], [self.half_width]], 2, axis=1)
        ends = [own, *(np.quantile(each, tails, axis=1).T for each in self.draws)]
        if self.settled:
            # The draws take the chain as known, which the independent fit does not.
            ends.append(self.independent.intervals(tails))
        return np.column_stack([np.min(ends, axis=0)[:, 0], np.max(ends, axis=0)[:, 1]])

    def density(self, curves: Curves) -> tuple[np.ndarray, np.ndarray]:
        return self.edges, self.masses / (self.edges[1] - self.edges[0])

    def snapshot_posteriors(self, curves: Curves) -> SnapshotPosteriors:
        cells = _emissions(curves, self.edges, self.masses)
        expected = _forward(cells, self.masses, self.moves)
        later = np.ones(self.masses.size)
        for row in range(len(cells) - 1, 0, -1):
            later = self.moves @ (later * cells[row])
            later /= later.max()
            expected[row - 1] *= later
        expected /= expected.sum(axis=1, keepdims=True)
        expected = (expected + _OUTLIERS * self.masses) / (self.edges[1] - self.edges[0])
        found = posterior_of_each(curves, self.edges, expected, self.outlier_share)
        # The mean is the better estimate, unless it falls between two peaks of the posterior.
        one_peak = np.abs(found.means - found.estimates) < _ONE_PEAK * curves.grid.step
        return found._replace(estimates=np.where(one_peak, found.means, found.estimates))


def learn(
    curves: Curves, independent: Prior, *, always: bool, keep_shape: bool, in_order: bool
) -> Drifting | None:
    """Give memory to an `independent` prior, if the evidence favours that or if `always`.

    The summaries are the mean and spread of this recording, or with `keep_shape` those given. Snapshots
    that are `in_order`, as a recording's are, are expected to drift, and at any pace.
    """
    known, heights = independent.density(curves)
    below = np.append(0, np.cumsum(heights)) / heights.sum()
    # Whether there is any memory is asked of a chain between a few equally likely ranges.
    ranges = np.interp(np.linspace(0, 1, _RANGES + 1), below, known)
    scores = _coarse_log_posteriors(_emissions(curves, ranges, np.full(_RANGES, 1 / _RANGES)))
    by_step = np.logaddexp.reduce(scores, axis=1)
    gain = np.logaddexp.reduce(by_step[1:]) - np.log(by_step.size - 1) - by_step[0]
    needed = _IN_ORDER if in_order and independent.resolved else _SHOWN
    if gain < needed and not always and not stretches_differ(curves.modes[curves.sharply_peaked]):
        return None

    reach = _REACH * independent.half_width
    edges = even_edges(curves, *occupied(curves, independent.center, reach), 384)
    masses = np.diff(np.interp(edges, known, below)) + 1e-300
    masses = (1 - _ANYWHERE) * masses / masses.sum() + _ANYWHERE / masses.size
    cells = _emissions(curves, edges, masses)
    scores = _log_posteriors(cells, masses)
    step, jump = np.unravel_index(scores.argmax(), scores.shape)
    moves = (1 - _JUMPS[jump]) * _walks(masses, _STEPS[[step]])[0] + _JUMPS[jump] * masses

    rng = np.random.default_rng(0)
    tracks, weights = _draw_tracks(curves, edges, cells, masses, moves, rng)
    counted = weights > weights.mean() / 2
    if counted.sum() < 3:
        return None
    means = np.average(tracks, 1, weights)
    own = np.array([means, np.sqrt(3 * np.average((tracks - means[:, None]) ** 2, 1, weights))])
    settled = gain < _SHOWN or not is_ramp(tracks[:, counted])
    center, width = (independent.center, independent.half_width) if keep_shape else own.mean(axis=1)
    resolved = independent.resolved or gain > _SHOWN
    summaries = center, width, resolved, independent.log_evidence + gain
    ahead = long_run(tracks[:, counted], center, in_order, rng)
    ahead = ahead if settled else ahead._replace(draws=[own])
    return Drifting(*summaries, edges, masses, moves, *ahead, settled, independent)


def _emissions(curves: Curves, edges: np.ndarray, masses: np.ndarray) -> np.ndarray:
    """Return each snapshot's likelihood if the track is in each cell."""
    cells = curves.cell_heights(edges)
    return cells + (curves.background(Prior.outlier_share) + _OUTLIERS * cells @ masses)[:, None]


def _walks(masses: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Return the chance of each move between cells, for each step, shaped (steps, from, to)."""
    below = np.append(0, np.cumsum(masses)).clip(1e-12, 1 - 1e-12)
    edges, middles = ndtri(below), ndtri((below[1:] + below[:-1]) / 2)[:, None]
    steps = steps[:, None, None]
    memory = np.sqrt(1 - steps**2)
    # Where in its cell the frequency lay is unknown, which adds to the step.
    blur = np.hypot(steps, memory * np.minimum(np.diff(edges), 1)[:, None] / np.sqrt(12))
    walks = np.diff(ndtr((edges - memory * middles) / blur)) + 1e-15
    return walks / walks.sum(axis=2, keepdims=True)


def _telling_rows(cells: np.ndarray) -> np.ndarray:
    """Return the run of snapshots that say the most, each scaled to a top of 1."""
    contrast = np.cumsum(np.append(0, np.log(cells.max(axis=1) / cells.mean(axis=1))))
    count = min(len(cells), _TRIAL_ROWS)
    first = np.argmax(contrast[count:] - contrast[:-count])
    cells = cells[first : first + count]
    return np.maximum(cells / cells.max(axis=1, keepdims=True), 1e-12)


@cache
def _coarse_moves() -> np.ndarray:
    """Return the chance of each move between equally likely ranges, shaped (steps, jumps, from, to)."""
    walks, jumps = _walks(np.full(_RANGES, 1 / _RANGES), _STEPS)[:, None], _JUMPS[:, None, None]
    return (1 - jumps) * walks + jumps / _RANGES


def _coarse_log_posteriors(cells: np.ndarray) -> np.ndarray:
    """Return what `_log_posteriors` would for equally likely ranges, whose moves never change."""
    cells, moves, logs = _telling_rows(cells), _coarse_moves(), np.log(_JUMP_ODDS)
    expected = np.full((*moves.shape[:2], 1, _RANGES), 1 / _RANGES)
    for first in range(0, len(cells), 20):  # so many rows cannot underflow
        for row in cells[first : first + 20]:
            expected = (expected * row) @ moves
        totals = expected.sum(axis=3, keepdims=True)
        expected, logs = expected / totals, logs + np.log(totals[..., 0, 0])
    return logs


def _log_posteriors(cells: np.ndarray, masses: np.ndarray) -> np.ndarray:
    """Run the forward pass for every step and jump at once."""
    cells = _telling_rows(cells).astype(np.float32)
    walks, jumps = _walks(masses, _STEPS).astype(np.float32), _JUMPS[:, None].astype(np.float32)
    totals = np.empty((len(cells), len(walks), _JUMPS.size), np.float32)
    expected = fresh = masses.astype(np.float32) * np.ones((len(walks), _JUMPS.size, 1), np.float32)
    fresh, staying = jumps * fresh, 1 - jumps
    for row, total in zip(cells, totals, strict=True):
        np.matmul(expected, row, out=total)
        expected = (expected * row * (staying / total[..., None])) @ walks + fresh
    return np.log(totals, dtype=float).sum(axis=0) + np.log(_JUMP_ODDS)


def _forward(cells: np.ndarray, masses: np.ndarray, moves: np.ndarray) -> np.ndarray:
    """Return each snapshot's chance of each cell, given the snapshots before it."""
    expected = np.empty_like(cells)
    expected[0] = masses
    for row in range(1, len(cells)):
        seen = expected[row - 1] * cells[row - 1]
        expected[row] = seen @ moves / seen.sum()
    return expected


def _draw_tracks(
    curves: Curves,
    edges: np.ndarray,
    cells: np.ndarray,
    masses: np.ndarray,
    moves: np.ndarray,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray]:
    """Draw whole tracks from the posterior; a snapshot's weight is 0 if it holds no sinusoid."""
    seen, arrivals = _forward(cells, masses, moves) * cells, moves.T.copy()
    chosen = np.empty((len(cells), _TRACKS), int)
    after = np.ones((_TRACKS, 1))
    for row, chances in zip(
        range(len(cells))[::-1], rng.random((len(cells), _TRACKS, 1)), strict=True
    ):
        totals = (after * seen[row]).cumsum(axis=1)
        chosen[row] = (totals < chances * totals[:, -1:]).sum(axis=1)
        after = arrivals[chosen[row]]
    width = edges[1] - edges[0]
    tracks = edges[chosen.T] + width * rng.random(chosen.T.shape)
    # A peak narrower than a cell places the frequency better than the cell does.
    narrow = (curves.masses > 0.5) & (curves.deviations < width / 3)
    exact = narrow & (np.abs(tracks - curves.modes) < 2 * width)
    tracks = np.where(exact, rng.normal(curves.modes, curves.deviations, tracks.shape), tracks)
    absence = curves.absent[:, None] / np.take_along_axis(cells, chosen, axis=1)
    return tracks, curves.weights * (absence.mean(axis=1) < 0.5)
