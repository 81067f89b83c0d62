"""Empirical Bayes frequency estimation: the library behind the executable paper."""

from ebfreq._version import __version__
from ebfreq.estimation.entry import estimate
from ebfreq.estimation.fit import Fit, FitWarning, Intervals
from ebfreq.model import simulate
from ebfreq.readers import Recording, read

__all__ = [
    "Fit",
    "FitWarning",
    "Intervals",
    "Recording",
    "__version__",
    "estimate",
    "read",
    "simulate",
]
