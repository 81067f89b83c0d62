"""Each snapshot's fundamental, read off the peaks of its partials."""

from typing import NamedTuple

import numpy as np

from ebfreq._estimator.partials.floor import UsualFloor
from ebfreq._estimator.partials.spectra import CLEAR, POINTS, UNKNOWN, Spectra

STRONG = 40.0  # the partials' summed height, from which their peaks fix the frequency alone
_FEWEST_TO_COMPARE = 8  # snapshots, for the quartiles of two partials' ratio
_BOUND = {False: 0.152, True: 0.237}  # a peak's variance in bins times its height, bare and tapered


class Tuning(NamedTuple):
    """What the fitted snapshots taught about a source's partials, to be used on new ones.

    `stretches` is each partial's frequency over its exact multiple. `excesses` is the variance by
    which partials disagree beyond their noise, in each round of reweighting them. `loudness` holds
    the mean and variance of the log power, in snapshots with the source and in those without.
    """

    usual_floor: UsualFloor
    stretches: np.ndarray
    excesses: list[float]
    loudness: np.ndarray | None = None


class Reading(NamedTuple):
    """Each snapshot's fundamental and its error, and the summed heights and power of its partials."""

    modes: np.ndarray
    deviations: np.ndarray
    strengths: np.ndarray
    powers: np.ndarray
    tuning: Tuning


def from_peaks(
    spectra: Spectra, rough: np.ndarray, orders: np.ndarray, known: Tuning | None
) -> Reading:
    """Return each row's fundamental, from the peaks at these multiples of a `rough` one.

    Real partials disagree by more than noise explains. That excess is learned, unless it is
    `known`, and one that lies far from the rest counts for less.
    """
    omega, heights, floor = _peaks_near(spectra, np.outer(rough, orders))
    powers = np.vecdot(np.maximum(heights - 1, 0), floor) * spectra.one_bin / np.pi
    powers *= 1.5 if spectra.tapered else 1
    heights[heights < CLEAR / 3] = 0
    in_bins = _BOUND[spectra.tapered] / (heights + 1e-9) + 1e-7
    variances = in_bins * (spectra.one_bin / orders) ** 2

    stretches = known.stretches if known else _stretches(omega / orders, heights)
    each, modes = omega / orders / stretches, rough / np.median(stretches)
    excesses = [(spectra.one_bin / orders.mean() / 10) ** 2]
    compared = (heights > CLEAR) & ((heights > CLEAR).sum(axis=1, keepdims=True) > 1)
    for step in range(6):
        excess = (known.excesses if known else excesses)[step]
        scores = (each - modes[:, None]) ** 2 / (variances + excess)
        weights = 9 / 8 / ((variances + excess) * (1 + scores / 8))
        modes = np.vecdot(weights, each) / weights.sum(axis=1)
        leverage = np.minimum(weights / weights.sum(axis=1, keepdims=True), 0.99)
        # Half of all squared normal errors are under 0.455 variances.
        surplus = ((each - modes[:, None]) ** 2 / (1 - leverage) / 0.455 - variances)[compared]
        excesses.append(max(float(np.median(surplus)), 0) if surplus.size else 0)
    deviations = np.minimum(1 / np.sqrt(weights.sum(axis=1)), spectra.one_bin)
    tuning = known or Tuning(spectra.usual_floor, stretches, excesses)
    return Reading(modes, deviations, heights.sum(axis=1), powers, tuning)


def _peaks_near(spectra: Spectra, omega: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the frequency, height (0 if none) and floor of the peak near each (L, K) place."""
    rows, middles = np.arange(len(omega))[:, None], spectra.columns(omega)
    offsets, power = np.arange(-POINTS // 2, POINTS // 2 + 1), spectra.heights * spectra.floor
    near = (middles[..., None] + offsets).clip(1, power.shape[1] - 2)
    tops = near[rows, np.arange(omega.shape[1]), power[rows[..., None], near].argmax(axis=2)]
    left, middle, right = (np.sqrt(power[rows, tops + k], dtype=float) for k in (-1, 0, 1))
    usable = (middle > left) & (middle >= right) & (spectra.levels[rows, middles] != UNKNOWN)
    shifts = (right - left) / (2 * np.where(usable, 2 * middle - left - right, np.inf))
    heights = np.where(usable, spectra.heights[rows, tops], 0).astype(float)
    return (tops + shifts) / POINTS * spectra.one_bin, heights, spectra.floor[rows, tops]


def _stretches(each: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Return the factor by which each partial's (L, K) fundamentals exceed the lowest partial's.

    A stiff string's partials lie a little above their multiples, by the same factor in every row.
    """
    factors = np.ones(each.shape[1])
    for index in range(1, each.shape[1]):
        both = (heights[:, 0] > STRONG) & (heights[:, index] > CLEAR)
        if both.sum() >= _FEWEST_TO_COMPARE:
            low, middle, high = np.quantile(each[both, index] / each[both, 0], [0.25, 0.5, 0.75])
            # The error of a median is about the quartiles' distance over the root of the count.
            if abs(middle - 1) > 4 * (high - low) / np.sqrt(both.sum()):
                factors[index] = middle
    return factors
