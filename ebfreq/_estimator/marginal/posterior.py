"""The posterior of centres and half-widths, on grids that zoom in on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np
from numpy.typing import ArrayLike

from ebfreq._estimator.lines.noise import median
from ebfreq._estimator.marginal.curves import Curves
from ebfreq._estimator.marginal.priors import log_likelihood

_DROP = 9.0  # the grid covers the posterior down to exp(-_DROP) of its peak
_COARSE, _FINE, _FEW_ROWS_FINE = 12, 32, 96
_MAX_ZOOMS = 40
_FEW_ROWS = 30  # with fewer the posterior has long tails
_SPILL = 0.2  # of a box; `_span` reaches further beyond it only if the posterior is cut short
_RULED_OUT = 3.0  # the log likelihood by which a width must beat zero to count as resolved


@dataclass(frozen=True, eq=False)
class Posterior:
    """One band's posterior: `mass` on the cells of `centers` by `half_widths`, summing to 1.

    `log_evidence` is the log Bayes factor against noise alone, for a centre that is uniform over
    the window. `resolved` is whether the data rule out a half-width of zero.
    """

    centers: np.ndarray
    half_widths: np.ndarray
    mass: np.ndarray
    log_evidence: float
    resolved: bool

    def center_quantiles(self, levels: ArrayLike) -> np.ndarray:
        """Return quantiles of the centre."""
        return _quantiles(self.centers, self.mass.sum(axis=1), levels)

    def half_width_quantiles(self, levels: ArrayLike) -> np.ndarray:
        """Return quantiles of the half-width."""
        return np.maximum(_quantiles(self.half_widths, self.mass.sum(axis=0), levels), 0)


def _quantiles(points: np.ndarray, mass: np.ndarray, levels: ArrayLike) -> np.ndarray:
    edges = points[0] + (points[1] - points[0]) * (np.arange(points.size + 1) - 0.5)
    return np.asarray(np.interp(np.asarray(levels), np.concatenate([[0], mass.cumsum()]), edges))


def posteriors(bands: Sequence[Curves], priors: Sequence[str]) -> list[Posterior]:
    """Return the posteriors of `bands`, which share one half-width; pass one band to free it.

    The hyperprior is flat in each centre and proportional to 1 / (W + s), where s is the typical
    error of one snapshot's frequency: free of scale for wide bands, and proper at W = 0.
    """
    windows = np.array([curves.window for curves in bands])
    widest = _lengths(windows).min() / 2 * (1 if "uniform" in priors else 2)
    blur = min(median(curves.deviations) for curves in bands)
    limits = np.vstack([windows, [0, widest]])
    box = limits.copy()
    fine = _FINE if bands[0].modes.size >= _FEW_ROWS else _FEW_ROWS_FINE
    n_points = _COARSE
    for zoom in range(_MAX_ZOOMS, 0, -1):
        step = (box[-1, 1] - box[-1, 0]) / n_points
        half_widths = box[-1, 0] + (np.arange(n_points) + 0.5) * step
        grids = [_center_grid(span, step, n_points) for span in box[:-1]]
        each = zip(bands, priors, grids, strict=True)
        surfaces = [log_likelihood(*band, half_widths) for band in each]
        profiles = [_log_sum(surface) for surface in surfaces]
        log_prior = -np.log((half_widths + blur) * np.log1p(widest / blur))
        shared = sum(profiles, log_prior)
        joints = [s + (shared - profile) for s, profile in zip(surfaces, profiles, strict=True)]
        spans = [_span(grid, joint.max(axis=1)) for grid, joint in zip(grids, joints, strict=True)]
        closer = np.array([*spans, _span(half_widths, shared)]).clip(limits[:, :1], limits[:, 1:])
        shrinkage = np.min(_lengths(closer) / _lengths(box))
        # A box of the right size can still lie beside the posterior, so each end is checked.
        spills = np.any((closer - box) * [-1, 1] > _SPILL * _lengths(box)[:, None])
        if (n_points == fine and shrinkage > 0.4 and not spills) or zoom == 1:
            break
        if shrinkage > 0.3:
            n_points = fine
        box = closer

    likelihood = shared - log_prior
    resolved = bool(box[-1, 0] > step or likelihood[0] < likelihood.max() - _RULED_OUT)
    found = []
    for curves, centers, joint, profile in zip(bands, grids, joints, profiles, strict=True):
        mass = np.exp(joint - joint.max())
        cell = step * (centers[1] - centers[0]) / (curves.window[1] - curves.window[0])
        evidence = _log_sum(profile + log_prior) + np.log(cell) + curves.log_areas @ curves.weights
        evidence += curves.weights.sum() * np.log1p(-curves.absent_share)
        found.append(Posterior(centers, half_widths, mass / mass.sum(), float(evidence), resolved))
    return found


def _lengths(spans: np.ndarray) -> np.ndarray:
    return spans[:, 1] - spans[:, 0]


def _log_sum(values: np.ndarray) -> np.ndarray:
    top = values.max(axis=0)
    return top + np.log(np.exp(values - top).sum(axis=0))


def _center_grid(span: np.ndarray, width_step: float, n_points: int) -> np.ndarray:
    """Cover `span` with a step that is a whole multiple or a whole fraction of `width_step`."""
    low, high = span.tolist()
    ratio = (high - low) / (1.2 * n_points * width_step)
    step = width_step * (round(ratio) if ratio >= 1 else 1 / round(1 / ratio))
    count = max(2, ceil((high - low) / step - 1e-9))
    return (low + high) / 2 + step * (np.arange(count) - (count - 1) / 2)


def _span(points: np.ndarray, log_density: np.ndarray) -> tuple[float, float]:
    """Return the stretch that holds the density, with room on a side where it is cut short."""
    top = log_density.max()
    kept = (log_density > top - _DROP).nonzero()[0]
    step, extent = points[1] - points[0], points[-1] - points[0]
    below, above = np.where(log_density[[0, -1]] > top - _DROP / 2, extent / 2, 1.2 * step)
    return points[kept[0]] - below, points[kept[-1]] + above
