"""Section II: sinusoids whose frequencies are drawn afresh for every snapshot.

Frequencies are in radians per sample, and time runs over t = 1, ..., N.
"""

from dataclasses import dataclass
from math import ceil, sqrt

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import toeplitz

from ebfreq._support.checks import (
    Seed,
    finite_number,
    finite_vector,
    one_of,
    per_band,
    true_or_false,
    whole_number,
)

_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Simulation:
    """Simulated snapshots, with the truth behind them.

    `simulate` and `synthesize` return this. Give an estimator `snapshots` alone, and keep the rest
    to score it.

    Attributes
    ----------
    snapshots : ndarray, shape (L, N)
        What an estimator sees: `signal` plus white Gaussian noise, one row a snapshot.
    signal : ndarray, shape (L, N)
        The sinusoids alone.
    frequencies : ndarray, shape (L, nu)
        The frequency that each snapshot drew in each band, in radians per sample.
    amplitudes : complex ndarray, shape (L, nu)
        ``a - 1j * b`` for the term ``a cos(omega t) + b sin(omega t)``. A complex
        signal's term is this times ``exp(1j * omega * t) / sqrt(2)``, which has the same power.
    noise_variance : float
        The variance sigma_w^2 with which the noise was drawn.
    """

    snapshots: np.ndarray
    signal: np.ndarray
    frequencies: np.ndarray
    amplitudes: np.ndarray
    noise_variance: float


def check_bands(
    centers: ArrayLike, half_widths: ArrayLike, *, complex_valued: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Return centres and half-widths as arrays, refusing bands that overlap or alias.

    A band is the interval from theta - W to theta + W. Section II requires that no two bands
    overlap, and that none overlaps a mirror image. Bands may touch.

    Parameters
    ----------
    centers : float or array_like, shape (nu,)
        Each band's centre theta, in radians per sample.
    half_widths : float or array_like, shape (nu,)
        Each band's half-width W, in radians per sample. One value serves all bands.
    complex_valued : bool, optional
        Allow bands anywhere in [-pi, pi]. Those of a real signal must lie in [0, pi].

    Returns
    -------
    centers : ndarray, shape (nu,)
        The centres, in radians per sample and in the order given.
    half_widths : ndarray, shape (nu,)
        A half-width for each, in radians per sample.

    Raises
    ------
    ValueError
        If bands overlap or leave the allowed range, or a half-width is negative.

    Examples
    --------
    >>> check_bands([1.0, 2.0], 0.1)
    (array([1., 2.]), array([0.1, 0.1]))
    """
    centers = finite_vector("centers", centers)
    half_widths = per_band("half_widths", half_widths, centers.size)
    order = np.argsort(centers)
    low, high = (centers - half_widths)[order], (centers + half_widths)[order]
    floor, floor_name = (-np.pi, "-pi") if complex_valued else (0.0, "0")
    if (low < floor - _ROUNDING).any() or (high > np.pi + _ROUNDING).any():
        raise ValueError(
            f"bands must lie within [{floor_name}, pi] radians per sample, but they reach from "
            f"{low.min():.4g} to {high.max():.4g}; move the centers or reduce the half-width"
        )
    overlaps = high[:-1] > low[1:] + _ROUNDING
    if overlaps.any():
        first, second = centers[order][np.argmax(overlaps) :][:2]
        raise ValueError(
            f"the bands at {first:.4g} and {second:.4g} overlap; "
            "move the centers apart or reduce the half-width"
        )
    return centers, half_widths


def simulate(
    centers: ArrayLike,
    half_widths: ArrayLike,
    *,
    n_samples: int = 100,
    n_snapshots: int = 100,
    snr_db: float = 15.0,
    powers: ArrayLike = 1.0,
    amplitudes: str = "uniform",
    complex_valued: bool = False,
    rng: Seed = None,
) -> Simulation:
    """Draw snapshots of sinusoids whose frequencies vary within bands.

    A snapshot is a short record that holds one sinusoid from each band, in white Gaussian noise.
    Every snapshot draws its own amplitudes, and its own frequencies, uniformly from theta - W to
    theta + W. The default sizes and signal-to-noise ratio are those of the paper's simulations.

    Parameters
    ----------
    centers : float or array_like, shape (nu,)
        Each band's centre theta, in radians per sample.
    half_widths : float or array_like, shape (nu,)
        Each band's half-width W, in radians per sample. One value serves all bands.
    n_samples : int, optional
        The number N of samples in a snapshot.
    n_snapshots : int, optional
        The number L of snapshots.
    snr_db : float, optional
        The signal-to-noise ratio ``20 log10(sigma / sigma_w)`` of the strongest band, in dB.
        ``numpy.inf`` gives no noise.
    powers : float or array_like, shape (nu,), optional
        Each band's sigma^2, the variance of its sinusoid. One value serves all bands.
    amplitudes : {"uniform", "gaussian"}, optional
        The distribution of a and b, which have mean 0 and variance sigma^2.
    complex_valued : bool, optional
        Draw complex exponentials, whose frequencies may be negative, in circular noise.
    rng : numpy.random.Generator or int, optional
        A generator or a seed. By default every call draws different numbers.

    Returns
    -------
    Simulation
        The (L, N) `snapshots`, with the frequencies and amplitudes that made them.

    Raises
    ------
    ValueError
        If bands overlap, or leave [0, pi] (for complex signals, [-pi, pi]).

    Notes
    -----
    This is the model (1), (2) and (26): each band adds ``a cos(omega t) + b sin(omega t)`` at the
    times t = 1, ..., N. Complex signals are not in the paper.

    Examples
    --------
    >>> drawn = simulate([0.94, 1.59], 0.1, n_snapshots=50, rng=0)
    >>> drawn.snapshots.shape, drawn.frequencies.shape
    ((50, 100), (50, 2))
    """
    complex_valued = true_or_false("complex_valued", complex_valued)
    centers, half_widths = check_bands(centers, half_widths, complex_valued=complex_valued)
    rng = np.random.default_rng(rng)
    offsets = rng.uniform(-1, 1, (whole_number("n_snapshots", n_snapshots), centers.size))
    return synthesize(
        centers + half_widths * offsets,
        n_samples=n_samples,
        snr_db=snr_db,
        powers=powers,
        amplitudes=amplitudes,
        complex_valued=complex_valued,
        rng=rng,
    )


def synthesize(
    frequencies: ArrayLike,
    *,
    n_samples: int = 100,
    snr_db: float = 15.0,
    powers: ArrayLike = 1.0,
    amplitudes: str = "uniform",
    complex_valued: bool = False,
    rng: Seed = None,
) -> Simulation:
    """Build noisy snapshots of sinusoids at given frequencies.

    This is the model (26) with the frequencies left to you, so that they can follow any
    distribution, or drift. The amplitudes and the noise are drawn as in `simulate`.

    Parameters
    ----------
    frequencies : array_like, shape (L, nu)
        The frequency of each snapshot in each band, in radians per sample.
    n_samples : int, optional
        The number N of samples in a snapshot.
    snr_db : float, optional
        The signal-to-noise ratio ``20 log10(sigma / sigma_w)`` of the strongest band, in dB.
        ``numpy.inf`` gives no noise.
    powers : float or array_like, shape (nu,), optional
        Each band's sigma^2, the variance of its sinusoid. One value serves all bands.
    amplitudes : {"uniform", "gaussian"}, optional
        The distribution of a and b, which have mean 0 and variance sigma^2.
    complex_valued : bool, optional
        Draw complex exponentials, whose frequencies may be negative, in circular noise.
    rng : numpy.random.Generator or int, optional
        A generator or a seed. By default every call draws different numbers.

    Returns
    -------
    Simulation
        The (L, N) `snapshots`, with the frequencies and amplitudes that made them.

    Raises
    ------
    ValueError
        If `frequencies` is not a finite 2-D array.

    Examples
    --------
    One frequency that rises steadily over 20 snapshots:

    >>> rising = np.linspace(0.9, 1.1, 20)[:, None]
    >>> synthesize(rising, n_samples=64, rng=0).snapshots.shape
    (20, 64)
    """
    frequencies = np.array(frequencies, dtype=float)
    if frequencies.ndim != 2 or not np.isfinite(frequencies).all():
        raise ValueError("frequencies must be finite, one row a snapshot and one column a band")
    n_samples = whole_number("n_samples", n_samples)
    powers = per_band("powers", powers, frequencies.shape[1])
    one_of("amplitudes", amplitudes, ("uniform", "gaussian"))
    if snr_db != np.inf and finite_number("snr_db", snr_db) < -300:
        raise ValueError(
            f"snr_db must be at least -300, or rounding erases the signal; got {snr_db}"
        )
    noise_variance = float((powers.max() if powers.size else 1.0) * 10 ** (-snr_db / 10))

    rng = np.random.default_rng(rng)
    shape = (2, *frequencies.shape)
    if amplitudes == "uniform":
        a, b = rng.uniform(-np.sqrt(3), np.sqrt(3), shape) * np.sqrt(powers)
    else:
        a, b = rng.standard_normal(shape) * np.sqrt(powers)
    signal = np.einsum("lb,lbt->lt", a - 1j * b, phasors(frequencies, n_samples, start=1))
    noise = rng.standard_normal(signal.shape)
    if true_or_false("complex_valued", complex_valued):
        signal = signal / np.sqrt(2)
        noise = (noise + 1j * rng.standard_normal(signal.shape)) / np.sqrt(2)
    else:
        signal = signal.real.copy()
    snapshots = signal + np.sqrt(noise_variance) * noise
    return Simulation(snapshots, signal, frequencies, a - 1j * b, noise_variance)


def phasors(frequencies: ArrayLike, n_samples: int, start: float = 0.0) -> np.ndarray:
    """Return the complex exponentials ``exp(1j * omega * t)`` at N consecutive times.

    With `start=1`, their real and imaginary parts are the cosines and sines of the model (2).

    Parameters
    ----------
    frequencies : float or array_like, shape (...)
        The frequencies omega, in radians per sample.
    n_samples : int
        The number N of times, one sample apart.
    start : float, optional
        The first time, in samples.

    Returns
    -------
    complex ndarray, shape (..., N)
        One exponential for each frequency, with time along a new last axis.

    Examples
    --------
    >>> phasors(np.pi / 3, 4).real.round(2)
    array([ 1. ,  0.5, -0.5, -1. ])
    """
    # A product of a coarse and a fine table needs 2 sqrt(N) exponentials in place of N.
    omega = np.asarray(frequencies, dtype=float)[..., None]
    stride = ceil(sqrt(n_samples))
    coarse = np.exp(1j * omega * (start + np.arange(0, n_samples, stride)))
    fine = np.exp(1j * omega * np.arange(stride))
    table = coarse[..., :, None] * fine[..., None, :]
    return table.reshape(*omega.shape[:-1], coarse.shape[-1] * stride)[..., :n_samples]


def sinc_kernel(lags: ArrayLike, half_width: float, power: float = 1.0) -> np.ndarray:
    """Return the covariance of a signal with one band, centred on zero frequency.

    It is ``sigma^2 sin(W tau) / (W tau)``, equation (6). The narrower the band, the longer the
    signal stays correlated: the first zero is at a lag of pi / W.

    Parameters
    ----------
    lags : array_like
        The time differences tau, in samples. Any shape will do.
    half_width : float
        The half-width W, in radians per sample.
    power : float, optional
        The signal's variance sigma^2.

    Returns
    -------
    ndarray
        The covariance at each lag, in the shape of `lags` and the unit of `power`.

    Examples
    --------
    >>> sinc_kernel([0, 5, 10], np.pi / 10).round(2)
    array([1.  , 0.64, 0.  ])
    """
    return modulated_sinc_kernel(lags, 0.0, half_width, power)


def modulated_sinc_kernel(
    lags: ArrayLike, centers: ArrayLike, half_widths: ArrayLike, powers: ArrayLike = 1.0
) -> np.ndarray:
    """Return the covariance of the noise-free signal at given lags.

    Each band adds ``sigma^2 cos(theta tau) sin(W tau) / (W tau)``: a cosine at its centre, which
    dies away at a rate set by its width. This is (5), summed over the bands as in (37).

    Parameters
    ----------
    lags : array_like
        The time differences tau, in samples. Any shape will do.
    centers : float or array_like, shape (nu,)
        Each band's centre theta, in radians per sample.
    half_widths : float or array_like, shape (nu,)
        Each band's half-width W, in radians per sample. One value serves all bands.
    powers : float or array_like, shape (nu,), optional
        Each band's sigma^2, the variance of its sinusoid. One value serves all bands.

    Returns
    -------
    ndarray
        The covariance at each lag, in the shape of `lags` and the unit of `powers`.

    Examples
    --------
    >>> modulated_sinc_kernel([0, 2, 4], np.pi / 2, 0.2).round(2)
    array([ 1.  , -0.97,  0.9 ])
    """
    centers = finite_vector("centers", centers)
    half_widths = per_band("half_widths", half_widths, centers.size)
    tau = np.asarray(lags)[..., None]
    terms = np.cos(centers * tau) * np.sinc(half_widths * tau / np.pi)
    return terms @ per_band("powers", powers, centers.size)


def covariance_matrix(
    n_samples: int,
    centers: ArrayLike,
    half_widths: ArrayLike,
    powers: ArrayLike = 1.0,
    noise_variance: float = 0.0,
) -> np.ndarray:
    """Return the exact covariance matrix of a real snapshot.

    An entry depends only on the lag between its two samples, so the matrix is Toeplitz. Without
    noise it is K of (9). Noise adds to the diagonal, which gives Sigma of (10).

    Parameters
    ----------
    n_samples : int
        The number N of samples in a snapshot.
    centers : float or array_like, shape (nu,)
        Each band's centre theta, in radians per sample.
    half_widths : float or array_like, shape (nu,)
        Each band's half-width W, in radians per sample. One value serves all bands.
    powers : float or array_like, shape (nu,), optional
        Each band's sigma^2, the variance of its sinusoid. One value serves all bands.
    noise_variance : float, optional
        The variance of the white noise, in the unit of `powers`. By default there is none.

    Returns
    -------
    ndarray, shape (N, N)
        The symmetric matrix, in the unit of `powers`.

    Examples
    --------
    >>> covariance_matrix(3, 1.0, 0.1, noise_variance=0.5).round(2)
    array([[ 1.5 ,  0.54, -0.41],
           [ 0.54,  1.5 ,  0.54],
           [-0.41,  0.54,  1.5 ]])
    """
    lags = np.arange(whole_number("n_samples", n_samples))
    column = modulated_sinc_kernel(lags, centers, half_widths, powers)
    column[0] += _as_variance(noise_variance)
    return toeplitz(column)


def spectral_density(
    omega: ArrayLike,
    centers: ArrayLike,
    half_widths: ArrayLike,
    powers: ArrayLike = 1.0,
    noise_variance: float = 0.0,
) -> np.ndarray:
    """Return the power spectral density of a real signal and its noise.

    The density is flat at ``pi sigma^2 / (2 W)`` on each band and on its mirror image, as (8)
    shows, and the noise raises it everywhere by its variance.

    Parameters
    ----------
    omega : array_like
        The frequencies at which to evaluate it, in radians per sample. Any shape will do.
    centers : float or array_like, shape (nu,)
        Each band's centre theta, in radians per sample.
    half_widths : float or array_like, shape (nu,)
        Each band's half-width W, in radians per sample. One value serves all bands.
    powers : float or array_like, shape (nu,), optional
        Each band's sigma^2, the variance of its sinusoid. One value serves all bands.
    noise_variance : float, optional
        The variance of the white noise, in the unit of `powers`. By default there is none.

    Returns
    -------
    ndarray
        The two-sided density, in the shape of `omega` and the unit of `powers`. Its mean over
        [-pi, pi] is the variance of a sample.

    Raises
    ------
    ValueError
        If a half-width is zero: a spectral line has no density.

    Examples
    --------
    >>> spectral_density([-1.0, 0.0, 1.0], 1.0, np.pi / 20, noise_variance=0.5).round(1)
    array([10.5,  0.5, 10.5])
    """
    centers = finite_vector("centers", centers)
    half_widths = per_band("half_widths", half_widths, centers.size)
    if (half_widths == 0).any():
        raise ValueError("a band of zero width is a line and has no density; give it a half-width")
    heights = np.pi * per_band("powers", powers, centers.size) / (2 * half_widths)
    at = np.asarray(omega)[..., None]
    offsets = np.stack([at - centers, at + centers])
    offsets -= 2 * np.pi * np.round(offsets / (2 * np.pi))  # a sampled spectrum repeats
    return (np.abs(offsets) <= half_widths).sum(axis=0) @ heights + _as_variance(noise_variance)


def _as_variance(noise_variance: float) -> float:
    if finite_number("noise_variance", noise_variance) < 0:
        raise ValueError(f"noise_variance must not be negative, got {noise_variance}")
    return float(noise_variance)
