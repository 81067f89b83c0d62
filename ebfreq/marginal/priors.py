"""The marginal likelihood of a band's centre and half-width, for each shape of prior."""

import numpy as np
from numpy.polynomial.legendre import legvander

from ebfreq.lines.fourier import row_blocks
from ebfreq.marginal.curves import Curves

# The prior share of snapshots whose frequency lies anywhere in the window. It keeps one stray from
# setting a uniform band's edge. The normal prior's is smaller, so that a long tail still counts.
STRAY_SHARE = {"uniform": 2e-3, "normal": 1e-10}
_TINY = 1e-30


def background(curves: Curves, prior: str) -> np.ndarray:
    """Return each snapshot's likelihood of being a stray, or of holding no sinusoid."""
    return curves.absent + STRAY_SHARE[prior] / (curves.window[1] - curves.window[0])


def log_likelihood(
    curves: Curves, prior: str, centers: np.ndarray, half_widths: np.ndarray
) -> np.ndarray:
    """Return the log marginal likelihood on a grid, less the sum of the curves' log areas.

    Both axes are evenly spaced, one step being a whole multiple of the other.
    """
    return (_uniform if prior == "uniform" else _normal)(curves, centers, half_widths)


def _uniform(curves: Curves, centers: np.ndarray, half_widths: np.ndarray) -> np.ndarray:
    # The edges of all candidates fall on one lattice, so few distinct areas are needed.
    steps = np.array([centers[1] - centers[0], half_widths[1] - half_widths[0]])
    across, along = np.rint(steps / steps.min()).astype(int)
    lattice = across * np.arange(centers.size)[:, None] + along * np.arange(half_widths.size)
    used = np.bincount(lattice.ravel()) > 0
    offsets, index = steps.min() * np.flatnonzero(used), (np.cumsum(used) - 1)[lattice]
    lowest = centers[0] + np.array([[-half_widths[-1]], [half_widths[0]]])
    below, above = curves.cumulative((lowest + offsets).ravel()).reshape(2, offsets.size, -1)
    floors = 2 * half_widths[:, None] * background(curves, "uniform")

    # A curve that lies clear of every candidate edge adds the same to every centre.
    still = (above[-1] - above[0]) + (below[-1] - below[0]) < 1e-3 * floors[0]
    inside = np.maximum(above[0, still] - below[0, still], 0)
    total = np.log(inside + floors[:, still]).sum(axis=1) - len(still) * np.log(2 * half_widths)
    total = np.tile(total, (centers.size, 1))
    moving = np.flatnonzero(~still)
    for block in row_blocks(moving.size, lattice.size):
        rows = moving[block]
        areas = above[:, rows].astype(np.float32)[index]
        areas -= below[:, rows].astype(np.float32)[index[:, ::-1]]
        np.abs(areas, out=areas)
        areas += floors[:, rows].astype(np.float32)
        total += np.einsum("ijl->ij", np.log(areas, out=areas))
    low, high = curves.window
    # A candidate that leaves the window is ruled out softly, so that a coarse grid still ranks it.
    overshoot = np.maximum(low - centers, centers - high)[:, None] + half_widths
    return total - 30 * np.maximum(overshoot / steps.max() - 0.5, 0)


def _normal(curves: Curves, centers: np.ndarray, half_widths: np.ndarray) -> np.ndarray:
    # Lengths are in units of the widest candidate, which keeps single precision in range.
    unit = half_widths[-1]
    variances = (half_widths[:, None] / unit) ** 2 / 3
    floors = (unit * np.sqrt(2 * np.pi) * background(curves, "normal") + _TINY).astype(np.float32)
    kernels = np.zeros(0)
    if curves.faint.size:
        blurred = np.maximum(variances, (0.6 * curves.grid.step / unit) ** 2)
        kernels = _bells((curves.grid.omega - centers[:, None]) / unit, blurred, 1.0)
    total = np.zeros((centers.size, half_widths.size))
    for rows in row_blocks(curves.modes.size, total.size):
        combined = variances + (curves.deviations[rows] / unit) ** 2
        density = _bells(
            (curves.modes[rows] - centers[:, None]) / unit, combined, curves.masses[rows]
        )
        tabulated = slice(*np.searchsorted(curves.faint, [rows.start, rows.stop]))
        if tabulated.stop > tabulated.start:
            table = np.maximum(curves.table[:, tabulated], 1e-15).astype(np.float32)
            smoothed = (kernels.reshape(total.size, -1) @ table).reshape(*total.shape, -1)
            density[..., curves.faint[tabulated] - rows.start] += smoothed
        density += floors[rows]
        total += np.einsum("ijl->ij", np.log(density, out=density))
    return total - curves.modes.size * np.log(unit * np.sqrt(2 * np.pi))


def _bells(offsets: np.ndarray, variances: np.ndarray, masses: np.ndarray | float) -> np.ndarray:
    """Return sqrt(2 pi) times normal densities, for (I, X) offsets and (J, X) variances."""
    values = (offsets**2).astype(np.float32)[:, None, :] * (-0.5 / variances).astype(np.float32)
    np.maximum(values, -40, out=values)  # denormal numbers are slow
    np.exp(values, out=values)
    values *= (masses / np.sqrt(variances)).astype(np.float32)
    return values


def unevenness(curves: Curves, center: float, half_width: float) -> float:
    """Return Neyman's smooth statistic for the flatness of a band: at most chi-squared(4) if flat.

    It sums the snapshots' expected values of the first four Legendre polynomials over the band.
    """
    cuts = np.linspace(-1, 1, 25)
    cells = np.maximum(np.diff(curves.cumulative(center + half_width * cuts), axis=0), 0)
    cells /= cells.sum(axis=0) + 2 * half_width * background(curves, "uniform")
    polynomials = legvander((cuts[1:] + cuts[:-1]) / 2, 4)[:, 1:]
    polynomials = (polynomials - polynomials.mean(axis=0)) / polynomials.std(axis=0)
    return float(np.sum((cells.sum(axis=1) @ polynomials) ** 2) / max(cells.sum(), 1))


def member_shares(curves: Curves, prior: str, center: float, half_width: float) -> np.ndarray:
    """Return each snapshot's probability of belonging to the band, not to the background."""
    reach = half_width * (1 if prior == "uniform" else 2)
    below, above = curves.cumulative(center + np.array([-reach, reach]))
    density = (above - below) / (2 * reach)
    return density / (density + background(curves, prior))
