"""Section VII: the MAP frequencies, by the paper's local search.

With `shared=True` one frequency a band is fitted to all snapshots, as in Remark 4. Otherwise each
snapshot is a problem (47) of its own. A 1-D array is one snapshot, and has one answer either way.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ebfreq._support.checks import (
    Seed,
    as_real_panel,
    finite_number,
    finite_vector,
    one_of,
    per_band,
    whole_number,
)
from ebfreq._support.least_squares import (
    LinearProblem,
    as_problems,
    cost,
    sinusoids,
    slopes,
    sum_pairs,
)


@dataclass(frozen=True, eq=False)
class MapSearch:
    """The result of `local_map`, and the way that the search took to it.

    Where two shapes are given, the second is for 2-D snapshots with `shared=False`, which runs one
    search for each of the L rows.

    Attributes
    ----------
    frequencies : ndarray, shape (nu,) or (L, nu)
        Where the search ended, converged or not, in radians per sample.
    path : ndarray, shape (steps + 1, nu) or (steps + 1, L, nu)
        Every iterate from the start, in radians per sample. A search that ends before the others
        repeats its last.
    converged : ndarray of bool, shape () or (L,)
        Whether the search came to rest within `max_steps`.
    n_steps : ndarray of int, shape () or (L,)
        How many steps it took.
    n_restarts : ndarray of int, shape () or (L,)
        How often it left the prior's intervals and began again.
    """

    frequencies: np.ndarray
    path: np.ndarray
    converged: np.ndarray
    n_steps: np.ndarray
    n_restarts: np.ndarray


def design_matrix(frequencies: ArrayLike, n_samples: int) -> np.ndarray:
    """Return the cosines and sines of given frequencies, as the columns of a matrix.

    This is V of (47). With the amplitudes in a vector u, all the a and then all the b, ``V @ u`` is
    the signal (2) at the times t = 1, ..., N.

    Parameters
    ----------
    frequencies : float or array_like, shape (..., nu)
        One frequency for each band, in radians per sample. Leading axes give a stack of matrices.
    n_samples : int
        The number N of samples in a snapshot.

    Returns
    -------
    ndarray, shape (..., N, 2 nu)
        The nu cosines, and then the nu sines.

    Examples
    --------
    >>> design_matrix(1.0, 3).round(2)
    array([[ 0.54,  0.84],
           [-0.42,  0.91],
           [-0.99,  0.14]])
    """
    return sinusoids(np.atleast_1d(frequencies), whole_number("n_samples", n_samples)).mT


def fit_amplitudes(snapshots: ArrayLike, frequencies: ArrayLike) -> np.ndarray:
    """Fit the amplitudes of sinusoids at known frequencies, by least squares.

    Once the frequencies are fixed the model is linear. Section VII begins its search with this
    fit, at the centres of the bands.

    Parameters
    ----------
    snapshots : array_like, shape (N,) or (L, N)
        Real data, one row a snapshot.
    frequencies : float or array_like, shape (nu,)
        One frequency for each band, the same in all snapshots, in radians per sample.

    Returns
    -------
    ndarray, shape (2 nu,) or (L, 2 nu)
        Each snapshot's u of (47), in the data's unit: the cosines' amplitudes a, then the sines' b.

    Examples
    --------
    >>> t = np.arange(1, 51)
    >>> fit_amplitudes(2 * np.cos(0.8 * t) - 3 * np.sin(0.8 * t), 0.8).round(2)
    array([ 2., -3.])
    """
    panel = as_real_panel(snapshots, "the MAP search")
    design = design_matrix(finite_vector("frequencies", frequencies), panel.shape[1])
    amplitudes = np.linalg.lstsq(design, panel.T)[0].T
    return amplitudes[0] if np.ndim(snapshots) == 1 else amplitudes


def gradient_matrix(frequencies: ArrayLike, amplitudes: ArrayLike, n_samples: int) -> np.ndarray:
    """Return the derivative of the signal with respect to each frequency.

    This is the matrix M that (48) and (49) build: the Jacobian of ``V @ u`` at fixed amplitudes u.
    A band's column is ``t (b cos(omega t) - a sin(omega t))``. It grows with t, because an error in
    frequency builds up into an error in phase.

    Parameters
    ----------
    frequencies : float or array_like, shape (..., nu)
        One frequency for each band, in radians per sample.
    amplitudes : array_like, shape (..., 2 nu)
        All the a and then all the b, as `fit_amplitudes` returns them.
    n_samples : int
        The number N of samples in a snapshot.

    Returns
    -------
    ndarray, shape (..., N, nu)
        One column for each band, in the unit of `amplitudes` per radian per sample. The leading
        axes of the two arguments are broadcast together.

    Examples
    --------
    >>> gradient_matrix(np.pi, [0.0, 1.0], 3).round(2).tolist()
    [[-1.0], [2.0], [-3.0]]
    """
    derivatives = slopes(design_matrix(frequencies, n_samples).mT).mT
    return sum_pairs(derivatives * np.asarray(amplitudes)[..., None, :])


def map_cost(snapshots: ArrayLike, frequencies: ArrayLike) -> np.ndarray:
    """Return the energy that sinusoids at given frequencies leave unexplained.

    This is the squared residual in (47), with each snapshot's amplitudes fitted by least squares.
    The prior is flat, so the MAP estimate is where this cost is least within its intervals.

    Parameters
    ----------
    snapshots : array_like, shape (L, N)
        Real data, one row a snapshot. A 1-D array is one snapshot.
    frequencies : float or array_like, shape (..., nu)
        One frequency for each band, in radians per sample. Leading axes hold several candidates.

    Returns
    -------
    float or ndarray, shape (...)
        Each candidate's cost, summed over samples and snapshots, in the data's unit squared.

    Examples
    --------
    Three candidates for one band, of which the second is right:

    >>> snapshot = np.cos(1.0 * np.arange(1, 101))
    >>> print(map_cost(snapshot, [[0.98], [1.0], [1.02]]).argmin())
    1
    """
    return cost(as_real_panel(snapshots, "the MAP search"), np.atleast_1d(frequencies))


def prior_box(centers: ArrayLike, half_widths: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Return the interval in which each band's frequency is sought.

    Together the intervals form the box that constrains (47). Estimated bands may overlap or leave
    [0, pi], which the model forbids. They are cut at those limits, and where they overlap, midway
    between their centres.

    Parameters
    ----------
    centers : float or array_like, shape (nu,)
        The prior's centres, ascending within [0, pi], in radians per sample.
    half_widths : float or array_like, shape (nu,)
        The prior's half-widths, in radians per sample. One value serves all bands.

    Returns
    -------
    low : ndarray, shape (nu,)
        The lower end of each interval, in radians per sample.
    high : ndarray, shape (nu,)
        The upper end of each.

    Raises
    ------
    ValueError
        If there is no centre, or the centres do not ascend within [0, pi].

    Examples
    --------
    >>> prior_box([1.0, 1.5], 0.4)
    (array([0.6 , 1.25]), array([1.25, 1.9 ]))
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
    """Search for the MAP frequencies by the paper's iteration, from the centres of the bands.

    Call it as notebook 06 does: ``local_map(snapshots, centers, half_widths, amplitudes="refit")``.
    The default, "fixed", keeps the amplitudes as the paper's text does. That search stops about a
    quarter of the way to the minimum, and still reports that it has converged.

    The maximum a posteriori (MAP) estimate (47) is the least-squares fit of sinusoids whose
    frequencies stay in their bands. Each step (51) makes the model linear about the latest
    frequencies, and solves for a correction. The search is local, so it can end at a minimum that
    is not the lowest; `ebfreq.map_global.global_map` searches all of each band.

    Parameters
    ----------
    snapshots : array_like, shape (N,) or (L, N)
        Real data, one row a snapshot, with N above 3 nu.
    centers : float or array_like, shape (nu,)
        The prior's centres, ascending within [0, pi], in radians per sample.
    half_widths : float or array_like, shape (nu,)
        The prior's half-widths, in radians per sample. One value serves all bands.
    shared : bool, optional
        Fit the same frequencies to all snapshots, as in Remark 4. False gives each its own.
    accumulate : bool, optional
        Add each step to the latest iterate. False adds it to the centres, as printed.
    amplitudes : {"fixed", "refit", "joint"}, optional
        "fixed" keeps those fitted at the start, as the paper does, or at the last restart. "refit"
        fits them again before each step. "joint" also lets them move with the step.
    boundary : {"restart", "clip"}, optional
        What follows a step out of the `prior_box`. "restart" begins again at a random point of it
        (the paper does not say where); "clip" stops at its edge.
    ridge : float, optional
        The first penalty on the squared distance from the centres, as a multiple of the mean
        diagonal of M'M, for M the `gradient_matrix`. It halves at every step.
    max_steps : int, optional
        The most steps to take.
    tolerance : float, optional
        Stop when no frequency moves by more than this many DFT bins, of 2 pi / N radians per
        sample each, and `ridge` has also fallen to this value.
    rng : numpy.random.Generator or int, optional
        A generator or a seed, for the restarts.

    Returns
    -------
    MapSearch
        The `frequencies`, in radians per sample, and how they were reached. Running out of steps
        raises no error, so look at `converged`.

    Raises
    ------
    TypeError
        If the snapshots are complex.
    ValueError
        If the snapshots are too short, or the centres do not ascend within [0, pi].

    Examples
    --------
    >>> snapshot = np.cos(1.01 * np.arange(1, 101))
    >>> local_map(snapshot, 1.0, 0.03, amplitudes="refit").frequencies.round(4)
    array([1.01])

    With the default, fixed amplitudes, it stops short:

    >>> stalled = local_map(snapshot, 1.0, 0.03)
    >>> print(stalled.frequencies.round(4), stalled.converged)
    [1.0025] True
    """
    one_of("amplitudes", amplitudes, ("fixed", "refit", "joint"))
    one_of("boundary", boundary, ("restart", "clip"))
    if finite_number("ridge", ridge) < 0 or finite_number("tolerance", tolerance) < 0:
        raise ValueError(f"ridge and tolerance must not be negative, got {ridge} and {tolerance}")
    low, high = np.atleast_2d(*prior_box(centers, half_widths))
    centers, rng = finite_vector("centers", centers), np.random.default_rng(rng)
    problems = as_problems(snapshots, centers.size, shared)
    problems = problems / (np.linalg.norm(problems, axis=(1, 2), keepdims=True) + 1e-200)
    n_problems, n_rows, n_samples = problems.shape
    least_move = tolerance * 2 * np.pi / n_samples
    linear = LinearProblem(n_samples, centers.size, joint=amplitudes == "joint")

    # `problems`, `current`, `held` and `fresh` keep only the searches that are `live`.
    live, current = np.arange(n_problems), np.tile(centers, (n_problems, 1))
    held, fresh = np.zeros((n_problems, 2 * centers.size, n_rows)), np.ones(n_problems, bool)
    path, converged = [current], np.zeros(n_problems, bool)
    n_steps = np.full(n_problems, whole_number("max_steps", max_steps))
    n_restarts = np.zeros(n_problems, int)
    for step in range(max_steps):
        fitted = linear.fit(problems, current)
        if amplitudes == "fixed":
            fitted = held = np.where(fresh[:, None, None], fitted, held)
            fresh[:] = False
        origin, fading = current if accumulate else centers, ridge * 0.5**step
        moved = origin + linear.step(fitted, fading, origin - centers if ridge else None)

        outside = (moved < low) | (moved > high)
        if np.count_nonzero(outside):
            if boundary == "restart":
                fresh = outside.any(axis=1)
                moved[fresh] = rng.uniform(low, high, (fresh.sum(), centers.size))
                n_restarts[live] += fresh
            moved = moved.clip(low, high)
        still, current = abs(moved - current) <= least_move, moved
        if live.size < n_problems:
            moved = path[-1].copy()
            moved[live] = current
        path.append(moved)
        # A heavy penalty also holds the iterate still, so it must have faded first.
        if fading <= tolerance and np.count_nonzero(still) >= centers.size:
            at_rest = still.all(axis=1)
            converged[live[at_rest]], n_steps[live[at_rest]] = True, step + 1
            if at_rest.all():
                break
            live, problems, current, held, fresh = (
                each[~at_rest] for each in (live, problems, current, held, fresh)
            )

    pick = 0 if shared or np.ndim(snapshots) == 1 else slice(None)
    return MapSearch(
        path[-1][pick], np.array(path)[:, pick], converged[pick], n_steps[pick], n_restarts[pick]
    )
