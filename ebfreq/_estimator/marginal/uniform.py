"""The paper's prior: a frequency that is uniform between two edges."""

import numpy as np
from numpy.polynomial.legendre import legvander

from ebfreq._estimator.fourier import row_blocks
from ebfreq._estimator.marginal.curves import Curves
from ebfreq._estimator.marginal.family import even_edges

OUTLIER_SHARE = 2e-3  # keeps one outlier snapshot from setting an edge


def density(curves: Curves, center: float, half_width: float) -> tuple[np.ndarray, np.ndarray]:
    """Return edges, and the density between them."""
    edges = even_edges(curves, center - half_width, center + half_width, 256)
    return edges, np.full(edges.size - 1, 1 / (edges[-1] - edges[0]))


@np.errstate(invalid="ignore")  # single-precision BLAS can raise this flag on finite numbers
def log_likelihood(curves: Curves, centers: np.ndarray, half_widths: np.ndarray) -> np.ndarray:
    """Return the log marginal likelihood of each centre and half-width."""
    # The edges of all candidates fall on one lattice, so few distinct areas are needed.
    steps = np.array([centers[1] - centers[0], half_widths[1] - half_widths[0]])
    across, along = np.rint(steps / steps.min()).astype(int)
    lattice = across * np.arange(centers.size)[:, None] + along * np.arange(half_widths.size)
    used = np.bincount(lattice.ravel()) > 0
    offsets, index = steps.min() * np.flatnonzero(used), (np.cumsum(used) - 1)[lattice]
    lowest = centers[0] + np.array([[-half_widths[-1]], [half_widths[0]]])
    below, above = curves.cumulative((lowest + offsets).ravel()).reshape(2, offsets.size, -1)
    floors = 2 * half_widths[:, None] * curves.background(OUTLIER_SHARE)

    # A curve that lies clear of every candidate edge adds the same to every centre.
    still = (above[-1] - above[0]) + (below[-1] - below[0]) < 1e-3 * floors[0]
    inside = np.maximum(above[0, still] - below[0, still], 0)
    total = np.log(inside + floors[:, still]) @ curves.weights[still]
    total -= curves.weights.sum() * np.log(2 * half_widths)
    total = np.tile(total, (centers.size, 1))
    moving = np.flatnonzero(~still)
    for block in row_blocks(moving.size, lattice.size):
        rows = moving[block]
        areas = above[:, rows].astype(np.float32)[index]
        areas -= below[:, rows].astype(np.float32)[index[:, ::-1]]
        np.abs(areas, out=areas)
        areas += floors[:, rows].astype(np.float32)
        total += np.log(areas, out=areas) @ curves.weights[rows].astype(np.float32)
    low, high = curves.window
    # A candidate that leaves the window is ruled out softly, so that a coarse grid still ranks it.
    overshoot = np.maximum(low - centers, centers - high)[:, None] + half_widths
    return total - 30 * np.maximum(overshoot / steps.max() - 0.5, 0)


def unevenness(curves: Curves, center: float, half_width: float) -> float:
    """Return Neyman's smooth statistic for the flatness of a band: at most chi-squared(4) if flat.

    It sums the snapshots' expected values of the first four Legendre polynomials over the band.
    """
    cuts = np.linspace(-1, 1, 25)
    cells = np.maximum(np.diff(curves.cumulative(center + half_width * cuts), axis=0), 0)
    cells /= cells.sum(axis=0) + 2 * half_width * curves.background(OUTLIER_SHARE)
    polynomials = legvander((cuts[1:] + cuts[:-1]) / 2, 4)[:, 1:]
    polynomials = (polynomials - polynomials.mean(axis=0)) / polynomials.std(axis=0)
    return float(np.sum((cells.sum(axis=1) @ polynomials) ** 2) / max(cells.sum(), 1))
