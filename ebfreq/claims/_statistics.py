"""Standard errors of medians, comparisons of samples, and shares of a run's trials."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.stats import mannwhitneyu, norm

from ebfreq.experiments.monte_carlo import MonteCarlo


def median_error(values: ArrayLike) -> float:
    """Return the standard error of a median, from the order statistics around it."""
    sample = np.asarray(values, dtype=float)
    levels = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(sample.size)
    low, high = np.quantile(sample, levels, method="nearest")
    return (high - low) / 2 if np.isfinite(high) else np.inf


def clearly_below(lower: ArrayLike, higher: ArrayLike) -> bool:
    """Return whether one sample lies below another by over two standard errors, in a rank-sum test.

    Medians would not do: where half the trials fail, a median's error hides even a large gain.
    """
    test = mannwhitneyu(lower, higher, alternative="less", method="asymptotic")
    return bool(test.pvalue < norm.sf(2))


def one_in(divisor: int, monte_carlo: MonteCarlo) -> MonteCarlo:
    """Return a runner with this fraction of the trials."""
    return replace(monte_carlo, n_trials=max(2, monte_carlo.n_trials // divisor))
