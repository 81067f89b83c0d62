"""What a `Fit` hands out, besides arrays."""

from dataclasses import dataclass

import numpy as np


class FitWarning(UserWarning):
    """A reason to doubt part of a fit. Its one argument is a `Diagnostic`, also in `Fit.warnings`."""


@dataclass(frozen=True, eq=False)
class Intervals:
    """What `Fit.confidence_interval` returns.

    Attributes
    ----------
    level : float
        The confidence level, such as 0.95.
    centers, half_widths : (nu, 2) ndarray
        The low and the high end for each band, in the fit's `unit`.
    """

    level: float
    centers: np.ndarray
    half_widths: np.ndarray


@dataclass(frozen=True, eq=False)
class Track:
    """What `Fit.track` returns: one band's frequency in each of its own snapshots.

    Attributes
    ----------
    times : (L,) ndarray
        The middle of each snapshot, in samples, or in units of time if `fs` was given.
    frequencies, errors : (L,) ndarray
        Each snapshot's frequency and its posterior standard deviation, in the fit's `unit`.
    presence : (L,) ndarray
        The probability that the snapshot holds the sinusoid. Where it is low, the frequency is a guess.
    snapshot_length : int
        The number of samples in each snapshot.
    """

    times: np.ndarray
    frequencies: np.ndarray
    errors: np.ndarray
    presence: np.ndarray
    snapshot_length: int
