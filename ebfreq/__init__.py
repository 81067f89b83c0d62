"""Empirical Bayes frequency estimation: learn the band in which a sinusoid's frequency varies.

The paper, section by section:

- II, the signal: `model`
- III, Theorem 1: `concentration`, and our second-order term in `transition_region`
- IV, the covariance: `covariance`, `rank`
- V and VI, the subspace method: `likelihood`, `subspace`, `realization`, `clustering`
- VII, the MAP estimate: `map_search`, and our whole-band search in `map_global`
- VIII, the simulations: `experiments`; every claim with its verdict: `claims`; pictures: `plots`

The Cramér-Rao bound under the likelihood of Section V is in `bounds`.

For your own data there are `read` and `estimate`. Each name is loaded when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ebfreq._support import imports

__version__ = "0.4.0"
__all__ = [
    "Diagnostic",
    "Fit",
    "FitWarning",
    "Intervals",
    "Recording",
    "Track",
    "__version__",
    "estimate",
    "read",
    "simulate",
]

_HOMES = {
    "Diagnostic": "_support.messages",
    "Fit": "_estimator.fit",
    "FitWarning": "_estimator.results",
    "Intervals": "_estimator.results",
    "Recording": "_readers.recording",
    "Track": "_estimator.results",
    "estimate": "_estimator.entry",
    "read": "_readers.formats",
    "simulate": "model",
}

if TYPE_CHECKING:
    from ebfreq._estimator.entry import estimate
    from ebfreq._estimator.fit import Fit
    from ebfreq._estimator.results import FitWarning, Intervals, Track
    from ebfreq._readers.formats import read
    from ebfreq._readers.recording import Recording
    from ebfreq._support.messages import Diagnostic
    from ebfreq.model import simulate
else:
    # Hidden from type checkers, which would otherwise accept any misspelt name.
    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(import_module(f"ebfreq.{_HOMES[name]}"), name)
        return imports.submodule("ebfreq", name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


imports.watch_for_old_paths()
