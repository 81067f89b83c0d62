"""Joint least squares of a few sinusoids in every snapshot at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ebfreq._estimator.fourier import bin_width, correlate, gram, row_blocks

ABSENT = 1e30  # a ridge that switches a sinusoid off


@dataclass(frozen=True, eq=False)
class Sinusoids:
    """K sinusoids in each of L snapshots; every field is shaped (L, K).

    An amplitude is ``a - 1j * b`` at mid-snapshot. `energies` is what each sinusoid explains with
    the others held fixed. `variances` times the noise variance is each frequency's variance, with
    the others free.
    """

    frequencies: np.ndarray
    amplitudes: np.ndarray
    energies: np.ndarray
    variances: np.ndarray


def refine(
    panel: np.ndarray,
    start: np.ndarray,
    ridge: ArrayLike,
    bounds: tuple[ArrayLike, ArrayLike],
    tolerance: ArrayLike,
    *,
    pull: tuple[ArrayLike, ArrayLike] = (0.0, 0.0),
    max_steps: int = 12,
) -> Sinusoids:
    """Climb from `start` by Gauss-Newton steps, with the amplitudes solved for at each one.

    The cost is ``|y - V u|^2 + ridge |u|^2 + stiffness (omega - anchor)^2`` within `bounds`,
    where `pull` is (anchor, stiffness). A row stops once no step exceeds `tolerance`. All of these
    broadcast to the shape (L, K) of `start`.
    """
    settings = np.empty((6, *start.shape))
    for slot, value in zip(settings, (ridge, *bounds, tolerance, *pull), strict=True):
        slot[...] = value
    blocks = [
        _climb(panel[rows], start[rows], settings[:, rows], max_steps)
        for rows in row_blocks(len(panel), panel.shape[1] + 16 * start.shape[1] ** 2)
    ]
    frequencies, a, b, energies, variances = np.concatenate(blocks, axis=1)
    return Sinusoids(frequencies, a - 1j * b, energies, variances)


def _climb(
    panel: np.ndarray, start: np.ndarray, settings: np.ndarray, max_steps: int
) -> np.ndarray:
    found = np.empty((5, *start.shape))
    best = np.full(len(panel), -np.inf)
    rows = np.arange(len(panel))
    trial = start.clip(settings[1], settings[2])
    longest = 0.3 * bin_width(panel)
    for _ in range(max_steps):
        gain, step, details = _linearise(panel, trial, settings)
        better = gain >= best[rows]
        kept = rows[better]
        best[kept], found[0, kept] = gain[better], trial[better]
        found[1:, kept] = details[:, better]
        step *= longest / np.maximum(np.abs(step).max(axis=1, keepdims=True), longest)
        ahead = (trial + step).clip(settings[1], settings[2])
        target = np.where(better[:, None], ahead, (trial + found[0, rows]) / 2)
        moving = (np.abs(target - trial) > settings[3]).any(axis=1)
        # The last step is too short to change the amplitudes, so it is taken unchecked.
        found[0, rows[better & ~moving]] = target[better & ~moving]
        if not moving.any():
            break
        rows, trial, panel = rows[moving], target[moving], panel[moving]
        settings = settings[:, moving]
    return found


def _linearise(
    panel: np.ndarray, omega: np.ndarray, settings: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return minus the cost, the next step, and the stacked a, b, energies and variances."""
    ridge, low, high, _, anchor, stiffness = settings
    real = not np.iscomplexobj(panel)
    plain, mixed, timed = gram(omega, panel.shape[1], real)
    diagonal = _diagonal(plain)
    diagonal += ridge
    inverse = _invert(plain)
    sums, timed_sums = correlate(panel, omega)
    data = np.array([sums.real, -sums.imag])
    amplitudes = np.einsum("plij,plj->pli", inverse, data)
    # d/d omega of a cos + b sin is -a (t sin) + b (t cos).
    slopes = np.array([-amplitudes[0], amplitudes[1]])
    unexplained = np.array([-timed_sums.imag, timed_sums.real])
    unexplained -= np.einsum("plij,pli->plj", mixed, amplitudes)
    offset = omega - anchor
    gradient = (slopes * unexplained).sum(axis=0) - stiffness * offset
    timed -= mixed.swapaxes(2, 3) @ inverse @ mixed
    curvature = np.einsum("pli,plij,plj->lij", slopes, timed, slopes)
    own = _diagonal(curvature)
    own += stiffness + 1e-12 * np.abs(own).max(axis=1, keepdims=True) + 1e-100
    covariance = _invert(curvature)
    variances = np.abs(covariance.diagonal(0, 1, 2))
    pinned = np.where(gradient < 0, omega <= low, omega >= high)
    if pinned.any():
        own *= np.where(pinned, 1e9, 1.0)
        covariance = _invert(curvature)
    # Complex noise puts half of its variance in each of two parts.
    parts = 1 if real else 2
    energies = parts / 2 * (diagonal * amplitudes**2).sum(axis=0)
    gain = np.einsum("plk,plk->l", amplitudes, data) - (stiffness * offset**2).sum(axis=1)
    step = np.einsum("lij,lj->li", covariance, gradient)
    return gain, step, np.array([*amplitudes, energies, variances / parts])


def _diagonal(matrices: np.ndarray) -> np.ndarray:
    """Return the diagonals of stacked matrices, as a view that can be written to."""
    diagonal = matrices.diagonal(0, -2, -1)
    diagonal.flags.writeable = True
    return diagonal


def _invert(matrices: np.ndarray) -> np.ndarray:
    """Invert stacked positive definite matrices; the commonest sizes need no LAPACK call."""
    size = matrices.shape[-1]
    if size == 1:
        return 1 / matrices
    if size > 2:
        return np.linalg.inv(matrices)
    diagonal = matrices[..., 0, 0] * matrices[..., 1, 1]
    determinant = np.maximum(diagonal - matrices[..., 0, 1] ** 2, 1e-14 * np.abs(diagonal))
    return matrices[..., ::-1, ::-1] * _COFACTOR_SIGNS / determinant[..., None, None]


_COFACTOR_SIGNS = np.array([[1.0, -1.0], [-1.0, 1.0]])
