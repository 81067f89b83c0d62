"""Section VII: the MAP frequencies, by the paper's local search.

With `shared=True` one frequency a band is fitted to all snapshots, as in Remark 4. Otherwise each
snapshot is a problem (47) of its own. A 1-D array is one snapshot, and has one answer either way.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ebfreq._checks import (
    Seed,
    as_panel,
    finite_number,
    finite_vector,
    one_of,
    per_band,
    whole_number,
)
from ebfreq.model import phasors


@dataclass(frozen=True, eq=False)
class MapSearch:
    """The course of a local search. Unless it was shared, each field has an axis of L snapshots.

    Attributes
    ----------
    frequencies : (nu,) or (L, nu) array
        Where the search ended, converged or not.
    path : (steps + 1, nu) or (steps + 1, L, nu) array
        Every iterate, from the start.
    converged, n_steps, n_restarts : 0-D or (L,) arrays
    """

    frequencies: np.ndarray
    path: np.ndarray
    converged: np.ndarray
    n_steps: np.ndarray
    n_restarts: np.ndarray


def design_matrix(frequencies: ArrayLike, n_samples: int) -> np.ndarray:
    """Return V of (47), cosines then sines: (..., N, 2 nu) for (..., nu) `frequencies`."""
    waves = phasors(np.atleast_1d(frequencies), whole_number("n_samples", n_samples), start=1)
    return np.concatenate([waves.real, waves.imag], axis=-2).mT


def fit_amplitudes(snapshots: ArrayLike, frequencies: ArrayLike) -> np.ndarray:
    """Return the least-squares u, all a then all b: (2 nu,), or (L, 2 nu) for L snapshots."""
    panel = _real_panel(snapshots)
    design = design_matrix(finite_vector("frequencies", frequencies), panel.shape[1])
    amplitudes = np.linalg.lstsq(design, panel.T)[0].T
    return amplitudes[0] if np.ndim(snapshots) == 1 else amplitudes


def gradient_matrix(frequencies: ArrayLike, amplitudes: ArrayLike, n_samples: int) -> np.ndarray:
    """Return M of (48) and (49): the (N, nu) derivative of V u by the frequencies, at fixed u."""
    slopes = _slopes(design_matrix(frequencies, n_samples).mT).mT
    return _sum_pairs(slopes * np.asarray(amplitudes)[..., None, :])


def map_cost(snapshots: ArrayLike, frequencies: ArrayLike) -> np.ndarray:
    """Return the squared residual of (47) at the best amplitudes, summed over the snapshots.

    `frequencies` of shape (..., nu) give costs of shape (...).
    """
    panel = _real_panel(snapshots)
    return _cost(panel, np.atleast_1d(frequencies))


def prior_box(centers: ArrayLike, half_widths: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Return the lower and upper ends of the intervals of (47).

    Estimated bands may overlap or leave [0, pi], which the model forbids. They are cut at those
    limits, and midway between neighbouring centres.
    """
    centers = finite_vector("centers", centers)
    half_widths = per_band("half_widths", half_widths, centers.size)
    if centers.size == 0 or (np.diff([0, *centers, np.pi]) < 0).any():
        raise ValueError(f"centers must ascend within [0, pi] radians per sample, got {centers}")
    low, high = np.maximum(centers - half_widths, 0), np.minimum(centers + half_widths, np.pi)
    middles, overlap = (centers[:-1] + centers[1:]) / 2, high[:-1] > low[1:]
    high[:-1] = np.where(overlap, np.minimum(high[:-1], middles), high[:-1])
    low[1:] = np.where(overlap, np.maximum(low[1:], middles), low[1:])
    return low, high


def local_map(
    snapshots: ArrayLike,
    centers: ArrayLike,
    half_widths: ArrayLike,
    *,
    shared: bool = True,
    accumulate: bool = True,
    amplitudes: str = "fixed",
    boundary: str = "restart",
    ridge: float = 0.0,
    max_steps: int = 100,
    tolerance: float = 1e-4,
    rng: Seed = None,
) -> MapSearch:
    """Run iteration (51) from the centres.

    Parameters
    ----------
    snapshots
        Real, one row a snapshot.
    centers, half_widths
        The prior, in radians per sample; see `prior_box`.
    shared
        Fit the same frequencies to all snapshots, as in Remark 4.
    accumulate
        Add each step to the latest iterate. False adds it to the centres, as printed.
    amplitudes
        "fixed" keeps those fitted at the start, as the paper does. "refit" fits them again
        before each step. "joint", which is not in the paper, also lets them move with the step.
    boundary
        What follows a step out of the box. "restart" begins again at a random point of it (the
        paper does not say where); "clip" stops at its edge.
    ridge
        The first penalty on the distance from the centres, as a multiple of the mean diagonal
        of M'M. It halves at every step.
    max_steps, tolerance
        Stop after this many steps, or when no frequency moves by more DFT bins than this.
    rng
        A generator or a seed, for the restarts.

    Examples
    --------
    >>> snapshot = np.cos(1.01 * np.arange(1, 101))
    >>> local_map(snapshot, 1.0, 0.03, amplitudes="joint").frequencies.round(4)
    array([1.01])
    """
    one_of("amplitudes", amplitudes, ("fixed", "refit", "joint"))
    one_of("boundary", boundary, ("restart", "clip"))
    if finite_number("ridge", ridge) < 0 or finite_number("tolerance", tolerance) < 0:
        raise ValueError(f"ridge and tolerance must not be negative, got {ridge} and {tolerance}")
    low, high = prior_box(centers, half_widths)
    centers, rng = finite_vector("centers", centers), np.random.default_rng(rng)
    problems = _problems(snapshots, centers.size, shared)
    n_problems, n_rows, n_samples = problems.shape
    least_move = tolerance * 2 * np.pi / n_samples

    path = [np.tile(centers, (n_problems, 1))]
    held = np.zeros((n_problems, 2 * centers.size, n_rows))
    converged, just_started = np.zeros(n_problems, bool), np.ones(n_problems, bool)
    n_steps, n_restarts = np.zeros((2, n_problems), int)
    for step in range(whole_number("max_steps", max_steps)):
        live = np.flatnonzero(~converged)
        if live.size == 0:
            break
        current = path[-1][live]
        gram, projections = _moments(problems[live] if step and not shared else problems, current)
        fitted = _amplitudes(gram, projections)
        if amplitudes == "fixed":
            fitted = held[live] = np.where(just_started[live, None, None], fitted, held[live])
        normal, pull = _normal_equations(gram, projections, fitted, joint=amplitudes == "joint")
        origin = current if accumulate else centers
        if ridge:
            penalty = ridge * 0.5**step * np.einsum("pii->p", normal)[:, None] / centers.size
            normal = normal + penalty[..., None] * np.eye(centers.size)
            pull = pull - penalty * (origin - centers)
        moved = origin + _solve(normal, pull[..., None])[..., 0]

        restart = ((moved < low) | (moved > high)).any(axis=1) & (boundary == "restart")
        if restart.any():
            moved[restart] = rng.uniform(low, high, (restart.sum(), centers.size))
        moved = moved.clip(low, high)
        at_rest = (np.abs(moved - current) <= least_move).all(axis=1)
        # A heavy penalty also holds the iterate still, so it must have faded first.
        converged[live] = at_rest & (ridge * 0.5**step <= tolerance)
        just_started[live] = restart
        n_restarts[live] += restart
        n_steps[live] += 1
        path.append(path[-1].copy())
        path[-1][live] = moved

    pick = 0 if shared or np.ndim(snapshots) == 1 else slice(None)
    return MapSearch(
        path[-1][pick], np.array(path)[:, pick], converged[pick], n_steps[pick], n_restarts[pick]
    )


def _real_panel(snapshots: ArrayLike) -> np.ndarray:
    panel = as_panel(snapshots)
    if np.iscomplexobj(panel):
        raise TypeError("the MAP search fits real sinusoids; pass real snapshots")
    return panel


def _problems(snapshots: ArrayLike, n_bands: int, shared: bool) -> np.ndarray:
    """Return a (problems, rows, N) array; the rows of a problem share their frequencies."""
    panel = _real_panel(snapshots)
    if panel.shape[1] <= 3 * n_bands:
        raise ValueError(
            f"{n_bands} sinusoid(s) need over {3 * n_bands} samples a snapshot, got "
            f"{panel.shape[1]}; use longer snapshots or fewer bands"
        )
    return panel[None] if shared else panel[:, None]


def _solve(gram: np.ndarray, right: np.ndarray) -> np.ndarray:
    # V loses rank at 0, at pi and where two frequencies meet; M does where an amplitude is zero.
    jitter = 1e-12 * np.abs(np.einsum("...ii->...", gram)) + 1e-200
    return np.linalg.solve(gram + jitter[..., None, None] * np.eye(gram.shape[-1]), right)


def _cost(rows: np.ndarray, frequencies: np.ndarray) -> np.ndarray:
    design = design_matrix(frequencies, rows.shape[-1])
    projections = design.mT @ rows.mT
    explained = projections * _solve(design.mT @ design, projections)
    return (rows**2).sum(axis=(-2, -1)) - explained.sum(axis=(-2, -1))


def _slopes(waves: np.ndarray) -> np.ndarray:
    """Return (49): the derivative of each row of V' by its own frequency."""
    n_bands, times = waves.shape[-2] // 2, np.arange(1.0, waves.shape[-1] + 1)
    return np.concatenate([-waves[..., n_bands:, :], waves[..., :n_bands, :]], axis=-2) * times


def _sum_pairs(terms: np.ndarray) -> np.ndarray:
    """Add each band's sine term to its cosine term, along the last axis."""
    n_bands = terms.shape[-1] // 2
    return terms[..., :n_bands] + terms[..., n_bands:]


def _moments(problems: np.ndarray, frequencies: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return B'B and B'Y for B = [V, its slopes]. A step needs nothing else of the data."""
    waves = design_matrix(frequencies, problems.shape[-1]).mT
    basis = np.concatenate([waves, _slopes(waves)], axis=-2)
    return basis @ basis.mT, basis @ problems.mT


def _amplitudes(gram: np.ndarray, projections: np.ndarray) -> np.ndarray:
    half = gram.shape[-1] // 2
    return _solve(gram[:, :half, :half], projections[:, :half])


def _normal_equations(
    gram: np.ndarray, projections: np.ndarray, amplitudes: np.ndarray, *, joint: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Return M'M and M' times the residual, each summed over a problem's snapshots."""
    half = gram.shape[-1] // 2
    cross, slope_gram = gram[:, half:, :half], gram[:, half:, half:]
    if joint:
        slope_gram = slope_gram - cross @ _solve(gram[:, :half, :half], cross.mT)
    normal = _sum_pairs(_sum_pairs(slope_gram * (amplitudes @ amplitudes.mT)).mT)
    pull = (amplitudes * (projections[:, half:] - cross @ amplitudes)).sum(axis=-1)
    return normal, _sum_pairs(pull)
