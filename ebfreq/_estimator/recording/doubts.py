"""Reasons to doubt that the strongest row of a recording is the rhythm that its owner means."""

import numpy as np

from ebfreq._estimator import diagnostics
from ebfreq._estimator.finding.sources import Finder, Source
from ebfreq._support.messages import Diagnostic

_ORDERS = np.arange(2, 5)
_NEAR_MULTIPLE, _FAINTEST_FUNDAMENTAL = 0.03, 1 / 30  # shares of a frequency, and of its power
_SLIGHT = 3e-3  # the strongest row's share of the power
_HIGH = 20  # the spectrum's top must be this many times its median, and this part of its sum
_LOWEST = 3  # points, in which a slope of noise has its top


def doubts_about(
    finder: Finder, bands: list[Source], others: list[Source]
) -> list[tuple[float, Diagnostic]]:
    """Return warnings, each with the frequency that it concerns. `bands` are the sources that were fitted."""
    sources, found = sorted(bands + others, key=lambda each: -each.power), []
    # Between two bands, the tracks tell whether one is a harmonic.
    lower = [each for each in sources[1:] if not (each in bands and sources[0] in bands)]
    if any(_is_multiple(sources[0], each) for each in lower):
        found.append((sources[0].center, diagnostics.HIGHER_PARTIAL))
    spectrum = finder.reference
    wanted = np.flatnonzero(finder.wanted(spectrum.omega))
    if wanted.size:
        power, top = spectrum.power[wanted], wanted[spectrum.power[wanted].argmax()]
        total = power.sum() * spectrum.step / np.pi
        outweighed = sources[0].power < _SLIGHT * total if sources else top >= wanted[0] + _LOWEST
        unclaimed = not any(each.low <= spectrum.omega[top] <= each.high for each in sources)
        if (
            outweighed
            and unclaimed
            and power.max() > max(_HIGH * np.median(power), power.sum() / _HIGH)
        ):
            found.append((spectrum.omega[top], diagnostics.UNCLAIMED_PEAK))
    return found


def _is_multiple(source: Source, lower: Source) -> bool:
    near = np.isclose(source.center, lower.center * _ORDERS, rtol=_NEAR_MULTIPLE).any()
    return bool(near and lower.power > _FAINTEST_FUNDAMENTAL * source.power)
