"""A prior of any shape: a mixture of narrow bumps, whose weights maximise the likelihood."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import ndtri

from ebfreq._estimator.marginal.curves import Curves
from ebfreq._estimator.marginal.family import (
    Prior,
    SnapshotPosteriors,
    even_edges,
    occupied,
    posterior_of_each,
)
from ebfreq._estimator.sampling import some_rows, spread_rows

_BUMPS = (0.3, 1, 2, 4, 8, 16)  # the widths tried, in cells; the first leaves each cell free
_STEPS, _TRIAL_STEPS = 300, 60  # of expectation-maximisation
_TRIAL_ROWS = 1000
_REACH = 2.6  # half-widths of the rough fit, or 4.5 standard deviations


@dataclass(frozen=True, eq=False)
class Nonparametric(Prior):
    """The `heights` of a density between `edges`, with the standard errors of its summaries."""

    edges: np.ndarray
    heights: np.ndarray
    center_error: float
    log_width_error: float

    def intervals(self, tails: np.ndarray) -> np.ndarray:
        scores = ndtri(tails)
        widths = self.half_width * np.exp(scores * self.log_width_error)
        return np.array([self.center + scores * self.center_error, widths])

    def density(self, curves: Curves) -> tuple[np.ndarray, np.ndarray]:
        return self.edges, self.heights

    def snapshot_posteriors(self, curves: Curves) -> SnapshotPosteriors:
        # The top of a posterior snaps to the prior's spikes, so the mean is the estimate.
        found = super().snapshot_posteriors(curves)
        return found._replace(estimates=found.means)


def learn(curves: Curves, rough: Prior) -> Nonparametric:
    """Learn the density around a `rough` fit. Held-out snapshots choose the width of the bumps."""
    edges = even_edges(curves, *occupied(curves, rough.center, _REACH * rough.half_width))
    width = edges[1] - edges[0]
    cells = curves.cell_heights(edges) + curves.background(Prior.outlier_share)[:, None]
    sample = some_rows(cells, _TRIAL_ROWS)
    first = spread_rows(len(sample), len(sample) // 2)
    halves = sample[first], np.delete(sample, first, axis=0) if len(sample) > 1 else sample

    def held_out(bump: float) -> float:
        # A snapshot that falls between the other half's bumps costs no more than an outlier would.
        fits = [_mixture(half, bump, _TRIAL_STEPS) + 1 / half.size for half in halves]
        return np.log(halves[1] @ fits[0]).sum() + np.log(halves[0] @ fits[1]).sum()

    masses = _mixture(cells, max(_BUMPS, key=held_out), _STEPS, curves.weights)
    points = edges[:-1] + width / 2
    center = masses @ points
    squares = (points - center) ** 2
    variance = masses @ squares + width**2 / 12
    each = posterior_of_each(curves, edges, masses[None] / width, Prior.outlier_share)
    offsets = each.means - center
    # A moment's error is its variance under the prior, over the root of what the rows tell of it.
    center_error = variance / np.linalg.norm(np.append(offsets, 1e-3 * width))
    told = np.linalg.norm(np.append(offsets**2 + each.errors**2 - variance, 1e-3 * width**2))
    log_width_error = masses @ (squares - variance) ** 2 / (2 * variance * told)
    # A few rows say little of a shape, so the errors are never far under those of the rough fit.
    (low, high), (narrow, wide) = rough.intervals(np.array([0.16, 0.84]))
    center_error = np.clip(center_error, (high - low) / 4, high - low)
    span = np.log(wide / narrow)
    log_width_error = np.clip(log_width_error, span / 4, 1.5 * span)
    # So free a fit finds a little in any noise, so whether there is a band is left to the rough one.
    summaries = center, np.sqrt(3 * variance), rough.resolved, rough.log_evidence
    return Nonparametric(*summaries, edges, masses / width, center_error, log_width_error)


def _mixture(
    cells: np.ndarray, bump: float, n_steps: int, counts: np.ndarray | float = 1.0
) -> np.ndarray:
    """Return each cell's prior mass, for bumps whose standard deviation is `bump` cells."""
    bumps = gaussian_filter1d(np.eye(cells.shape[1]), bump)[:: max(1, int(bump))]
    likelihoods = cells @ bumps.T
    weights = np.full(len(bumps), 1 / len(bumps))
    for _ in range(n_steps):
        weights *= likelihoods.T @ (counts / (likelihoods @ weights))
        weights /= weights.sum()
        weights += 1e-100  # denormal numbers are slow
    return weights @ bumps
