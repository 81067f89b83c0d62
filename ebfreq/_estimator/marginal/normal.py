"""A normal prior. Its fit follows the mean and the standard deviation of any shape."""

import numpy as np
from scipy.special import ndtr

from ebfreq._estimator.fourier import row_blocks
from ebfreq._estimator.marginal.curves import Curves
from ebfreq._estimator.marginal.family import even_edges

OUTLIER_SHARE = 1e-10  # so small that a long tail still counts
_REACH = 3.0  # half-widths, or 5.2 standard deviations, beyond which the density is nil
_MOST_CELLS = 256
_TINY = 1e-30


def density(curves: Curves, center: float, half_width: float) -> tuple[np.ndarray, np.ndarray]:
    """Return edges, and the density between them."""
    reach = np.clip(center + _REACH * half_width * np.array([-1, 1]), *curves.window)
    edges = even_edges(curves, *reach)
    masses = np.diff(ndtr(np.sqrt(3) * (edges - center) / half_width)) + _TINY
    return edges, masses / (masses.sum() * (edges[1] - edges[0]))


@np.errstate(invalid="ignore")  # single-precision BLAS can raise this flag on finite numbers
def log_likelihood(curves: Curves, centers: np.ndarray, half_widths: np.ndarray) -> np.ndarray:
    """Return the log marginal likelihood of each centre and half-width."""
    # Lengths are in units of the widest candidate, which keeps single precision in range.
    unit = half_widths[-1]
    variances = (half_widths[:, None] / unit) ** 2 / 3
    background = unit * np.sqrt(2 * np.pi) * curves.background(OUTLIER_SHARE)
    floors = (background + _TINY).astype(np.float32)
    total = np.zeros((centers.size, half_widths.size))
    if curves.faint.size:
        reach = _REACH * unit
        points, step, table = _table_near(curves, centers[0] - reach, centers[-1] + reach)
        blurred = np.maximum(variances, (0.6 * step / unit) ** 2)
        kernels = _bells((points - centers[:, None]) / unit, blurred, 1.0).reshape(total.size, -1)
    for rows in row_blocks(curves.modes.size, total.size):
        combined = variances + (curves.deviations[rows] / unit) ** 2
        offsets = (curves.modes[rows] - centers[:, None]) / unit
        heights = _bells(offsets, combined, curves.masses[rows])
        tabulated = slice(*np.searchsorted(curves.faint, [rows.start, rows.stop]))
        if tabulated.stop > tabulated.start:
            smoothed = (kernels @ table[:, tabulated]).reshape(*total.shape, -1)
            heights[..., curves.faint[tabulated] - rows.start] += smoothed
        heights += floors[rows]
        total += np.log(heights, out=heights) @ curves.weights[rows].astype(np.float32)
    return total - curves.weights.sum() * np.log(unit * np.sqrt(2 * np.pi))


def _table_near(curves: Curves, low: float, high: float) -> tuple[np.ndarray, float, np.ndarray]:
    """Return points from `low` to `high`, their step and the table there, in few enough cells."""
    grid, last = curves.grid, len(curves.table) - 1
    ends = np.searchsorted(grid.omega, [low, high]) + np.array([-4, 4])
    first, stop = ends.clip(0, [last, last + 1])
    factor = -(-(stop - first) // _MOST_CELLS)
    firsts = np.arange(0, stop - first, factor)
    table = np.maximum(np.add.reduceat(curves.table[first:stop], firsts), 1e-15, dtype=np.float32)
    return grid.omega[first + firsts] + (factor - 1) / 2 * grid.step, factor * grid.step, table


def _bells(offsets: np.ndarray, variances: np.ndarray, masses: np.ndarray | float) -> np.ndarray:
    """Return sqrt(2 pi) times normal densities, for (I, X) offsets and (J, X) variances."""
    values = (offsets**2).astype(np.float32)[:, None, :] * (-0.5 / variances).astype(np.float32)
    np.maximum(values, -40, out=values)  # denormal numbers are slow
    np.exp(values, out=values)
    values *= (masses / np.sqrt(variances)).astype(np.float32)
    return values
