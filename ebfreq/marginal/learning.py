"""From rough bands to the posterior of each, under the prior shape that suits it."""

from dataclasses import dataclass

import numpy as np

from ebfreq.lines.fourier import bin_width
from ebfreq.lines.peaks import Peaks
from ebfreq.lines.tracking import Tracks, track, windows_around
from ebfreq.marginal.curves import Curves, likelihood_curves
from ebfreq.marginal.posterior import Posterior, posteriors
from ebfreq.marginal.priors import unevenness

_UNEVEN = 14.9  # a flat band exceeds this, the 99.5% point of chi-squared(4), once in 200 times


@dataclass(frozen=True, eq=False)
class LearnedBand:
    """One band's likelihood curves, the shape of its prior, and its posterior."""

    curves: Curves
    prior: str
    posterior: Posterior


def learn_bands(
    panel: np.ndarray,
    peaks: Peaks,
    cores: np.ndarray,
    limits: tuple[float, float],
    prior: str,
    equal_widths: bool,
) -> tuple[list[LearnedBand], Tracks]:
    """Learn the bands that lie roughly at `cores`, shaped (nu, 2), and wholly within `limits`."""
    windows = windows_around(cores, limits, bin_width(panel), equal_widths)
    tracks = track(panel, peaks, cores, windows)
    curves = [likelihood_curves(tracks, b, cores[b], windows[b]) for b in range(len(cores))]
    if prior == "auto" or not equal_widths:
        bands = [_learn_alone(band, prior) for band in curves]
        if not equal_widths:
            return bands, tracks
        priors = [band.prior for band in bands]
    else:
        priors = [prior] * len(curves)
    return list(map(LearnedBand, curves, priors, posteriors(curves, priors))), tracks


def _learn_alone(curves: Curves, prior: str) -> LearnedBand:
    if prior != "auto":
        return LearnedBand(curves, prior, posteriors([curves], [prior])[0])
    uniform, normal = _learn_alone(curves, "uniform"), _learn_alone(curves, "normal")
    flat = uniform.posterior
    if not flat.resolved:
        return uniform
    # The normal prior also stands in for any other shape: its fit follows the mean and the
    # standard deviation, where the uniform one follows the two extremes.
    center, half_width = float(flat.center_quantiles(0.5)), float(flat.half_width_quantiles(0.5))
    uneven = unevenness(curves, center, half_width) > _UNEVEN
    return normal if uneven or normal.posterior.log_evidence > flat.log_evidence else uniform
