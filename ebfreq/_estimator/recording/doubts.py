"""Reasons to doubt that the strongest row of a recording is the rhythm that its owner means."""

from dataclasses import replace

import numpy as np

from ebfreq._estimator import diagnostics
from ebfreq._estimator.band import Band
from ebfreq._estimator.recording.sidebands import RecordingFinder
from ebfreq._estimator.sources.finder import Source
from ebfreq._support.messages import Diagnostic

_ORDERS = np.arange(2, 9)
_NEAR_MULTIPLE, _FAINTEST_FUNDAMENTAL = 0.03, 0.1  # shares of a frequency, and of its power
_SLIGHT = 3e-3  # the strongest row's share of the power
_HIGH, _SHARE = 20, 0.05  # a peak's least ratio to the spectrum's median, and to its sum
_OVER_PLATEAU = 3
_LOWEST = 3  # points, in which a slope of noise has its top


def doubts_about(
    finder: RecordingFinder, fitted: dict[Source, Band], others: list[Source]
) -> list[tuple[float, Diagnostic]]:
    """Return warnings, each with the frequency that it names. `others` are the sources with no band."""
    unit = finder.signal.scale**2
    bands = [replace(s, center=b.center, power=b.mean_power / unit) for s, b in fitted.items()]
    sources, found = sorted(bands + others, key=lambda each: -each.power), []
    if any(_is_overtone(sources[0], each, bands) for each in sources[1:]):
        found.append((sources[0].wrapped().center, diagnostics.HIGHER_PARTIAL))
    spectrum = finder.reference if sources else finder.spectra[0]
    wanted = finder.wanted(spectrum.omega)
    omega, power = spectrum.omega[wanted], spectrum.power[wanted]
    if not omega.size or power.max() < max(_HIGH * np.median(power), _SHARE * power.sum()):
        return found
    top, total = omega[power.argmax()], power.sum() * spectrum.step / np.pi
    outweighed = sources and sources[0].power < _SLIGHT * total / (1 if finder.real else 2)
    apart = [abs(np.angle(np.exp(1j * (top - each.center)))) - each.width for each in sources]
    unclaimed = min(apart, default=np.inf) >= spectrum.step
    below = power[: max(power.argmax() - 1, 1)].mean()
    # Beside a row that counts for something, the top of a plateau of noise is no rival.
    is_peak = power.argmax() >= _LOWEST and (not sources or power.max() > _OVER_PLATEAU * below)
    if unclaimed and (outweighed or is_peak):
        found.append((np.angle(np.exp(1j * top)), diagnostics.UNCLAIMED_PEAK))
    return found


def _is_overtone(source: Source, lower: Source, bands: list[Source]) -> bool:
    """Return whether a source lies at a multiple of a `lower` one. Between bands, the tracks tell."""
    multiples = lower.wrapped().center * _ORDERS
    near = np.isclose(source.wrapped().center, multiples, rtol=_NEAR_MULTIPLE).any()
    near |= lower in bands and 0 < lower.center < source.width  # several overtones can run together
    strong = lower.power > _FAINTEST_FUNDAMENTAL * source.power
    return bool(near and strong and not (source in bands and lower in bands))
