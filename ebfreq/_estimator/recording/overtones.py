"""Sources that are only the overtones of a band, and so get no row of their own."""

from dataclasses import replace

import numpy as np

from ebfreq._estimator.band import Band
from ebfreq._estimator.findings import Findings
from ebfreq._estimator.fourier import grid_for, hann
from ebfreq._estimator.partials.pooling import AUDIBLE
from ebfreq._estimator.sources.finder import Finder, Source

_REACH = 1.5  # half-widths, within which a fundamental stays
_ON_THE_MULTIPLES = 0.25  # a mean cosine, which is 1 for lines at the multiples and 0 for noise
_ONE_TOOTH = 0.6  # a comb has less than this share of its power at any one multiple


def is_comb(finder: Finder, source: Source, fundamental: float) -> bool:
    """Return whether a wide source of a real recording is several overtones of a band, run together."""
    inside = finder.reference.between(source.low, source.high)
    if not (finder.real and 0 < fundamental < source.width):
        return False
    orders, power = finder.reference.omega[inside] / fundamental, finder.reference.power[inside]
    teeth = np.bincount(np.rint(orders).astype(int), power)
    return teeth.max() < _ONE_TOOTH * teeth.sum() and _on_the_multiples(orders, power)


def is_pooled(source: Source, pooled: Findings, scale: float) -> bool:
    """Return whether a source, whose power is in units of `scale`, is among some bands' partials."""
    source = replace(source.wrapped(), power=source.power * scale**2)
    return any(_is_partial(source, band, pooled) for band in pooled.bands)


def _is_partial(source: Source, band: Band, pooled: Findings) -> bool:
    panel, preparation = pooled.overview.panel, pooled.overview.preparation
    low, high = band.center + _REACH * band.half_width * np.array([-1, 1])
    if source.high < low or (low > 0 and np.ceil(source.low / high) > source.high / low):
        return False
    # High partials are smeared, so what is wide, or too weak to matter, is given no further test.
    if source.width > band.center or source.power < AUDIBLE * band.mean_power:
        return True
    grid = grid_for(panel, 2).between(*preparation.inward(np.array([source.low, source.high])))
    fundamentals = np.interp(pooled.held, band.starts, band.posteriors.estimates)
    power = grid.periodogram(panel * hann(panel.shape[1]))
    return _on_the_multiples(preparation.measured(grid.omega) / fundamentals[:, None], power)


def _on_the_multiples(orders: np.ndarray, power: np.ndarray) -> bool:
    return bool(np.sum(power * np.cos(2 * np.pi * orders)) > _ON_THE_MULTIPLES * power.sum())
