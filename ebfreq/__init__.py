"""Empirical Bayes frequency estimation."""

from ebfreq._version import __version__

__all__ = ["__version__"]
