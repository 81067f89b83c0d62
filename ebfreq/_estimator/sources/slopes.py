"""Peaks on a steep slope of noise, such as a pulse just above a wandering baseline."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.ndimage import median_filter

from ebfreq._estimator.sources.finder import Source
from ebfreq._estimator.sources.valleys import peak_ranges
from ebfreq._estimator.sources.welch import Spectrum

_LOWEST, _RUN = 48, 15  # points: in which a slope can hide a peak's valley, and that show the slope
_SLOPED = 10  # the level of the very lowest points over that of the rest
_STEEP = -2  # the power of the frequency that the noise follows
_NARROW = 1 / 12  # of its frequency; the noise hardly changes across a narrower source
_TOWERS = 30  # a peak's height over the baseline, from which the slope is no matter


def hidden_peaks(
    spectrum: Spectrum, ranges: list[tuple[float, float]]
) -> list[tuple[float, float]]:
    """Return the ranges of a real spectrum's peaks that have no valley below them, unlike these `ranges`."""
    lowest = spectrum.part(slice(_LOWEST))
    if lowest.power[:4].max() < _SLOPED * np.median(lowest.power):
        return []
    # Along any slope, a running median is the slope itself.
    slope = median_filter(lowest.power, _RUN, mode="nearest")
    hidden = peak_ranges(replace(lowest, power=lowest.power / slope))
    return [(a, b) for a, b in hidden if not any(c < b and a < d for c, d in ranges)]


def on_its_slope(source: Source, spectrum: Spectrum, finest: Spectrum) -> Source:
    """Give a source of a real recording the shape of the noise, if that falls steeply across it."""
    low, high = source.low, source.high
    if low <= 0 or source.width < _NARROW * source.center or 2 * high > spectrum.omega[-1]:
        return source
    edges = (0.7 * low, low), (low, high), (high, 1.4 * high)
    below, own, above = (spectrum.power[spectrum.between(*ends)] for ends in edges)
    exponent = np.log(np.median(above) / np.median(below)) / np.log(1.2 * high / (0.85 * low))
    # Other lines, and a tone's own side lobes, leave valleys in the finest spectrum. A baseline leaves none.
    baseline = np.quantile(finest.power[finest.between(0.2 * low, 0.7 * low)], 0.25)
    if exponent > _STEEP or baseline < max(_SLOPED * np.median(above), own.max() / _TOWERS):
        return source
    shape = partial(_power_law, source.center, exponent)
    return replace(source, floor=float(np.median(below) / shape(0.85 * low)), noise_shape=shape)


def _power_law(center: float, exponent: float, omega: np.ndarray | float) -> np.ndarray:
    return np.maximum(omega / center, 1 / 4) ** exponent
