"""How the bands relate to each other, and to the rest of the spectrum."""

import numpy as np

from ebfreq._estimator.fourier import bin_width
from ebfreq._estimator.lines.peaks import MAX_PEAKS
from ebfreq._estimator.methods.solution import Solution

# A peak with a greater half-width, or fewer dB, is only the colour of the noise.
_WIDEST, _LOWEST = np.pi / 7, 3.0
FAR_BELOW = 1e-4  # of the strongest row's power; a table folds weaker rows into one line
_FAINTEST = 1e3  # a harmonic over its fundamental, in power; less if the orders between are missing
_STRETCH = 1e-3  # the share by which a real overtone, as of a string, may miss its multiple
_LOCKED = 0.3  # a multiple follows its fundamental to within this share of its own spread
_SKIRT = 3.0  # bins around a band, in which a peak is the band's own
_CHANCE = 2.5  # standard errors, by which a multiple may miss on average
_VAGUE = 1 / 3  # bins; with errors this large, any neighbour would pass for a multiple


def fundamentals(
    tracks: np.ndarray, errors: np.ndarray, presence: np.ndarray, powers: np.ndarray, one_bin: float
) -> np.ndarray:
    """Return, for (L, nu) tracks, the band whose multiple each one follows, or -1."""
    found = np.full(tracks.shape[1], -1)
    order = np.argsort(np.abs(tracks).mean(axis=0))
    highest = np.ones(order.size)
    for place, band in enumerate(order):
        for lower in sorted(order[:place][found[order[:place]] < 0], key=lambda b: -powers[b]):
            both = (presence[:, band] > 0.5) & (presence[:, lower] > 0.5)
            if both.sum() < max(1, (presence[:, band] > 0.5).sum() / 2):
                continue
            own, base = tracks[both, band], tracks[both, lower]
            multiple = np.rint(own.sum() / (base.sum() or np.inf))
            # Some high multiple of a low line is near any frequency, so orders must lead up to it.
            reached = 2 <= multiple <= 2 * highest[lower] + 3
            skipped = max(multiple - highest[lower], 1)
            if not reached or powers[band] * skipped**3 > _FAINTEST * powers[lower]:
                continue
            misses = own - multiple * base
            noise = np.median(np.hypot(errors[both, band], multiple * errors[both, lower]))
            stretch = min(_STRETCH * abs(own.mean()), one_bin / 2)
            follows = np.median(np.abs(misses)) < 2 * noise + stretch + _LOCKED * own.std()
            chance = _CHANCE * max(noise, misses.std()) / np.sqrt(own.size)
            unbiased = abs(np.median(misses)) < chance + stretch + _LOCKED / 2 * own.std()
            if follows and unbiased and noise < _VAGUE * one_bin:
                found[band], highest[lower] = lower, multiple
                break
    return found


def broad_peaks(solution: Solution, counted: bool) -> np.ndarray:
    """Return the panel's peaks that are in no band, as centre, half-width, height in dB and power.

    A peak as narrow as a line is listed only if bands were `counted`, and so it failed as one.
    """
    if any(orders.size > 1 for orders in solution.partials()):
        return np.zeros((0, 4))  # partials that sweep make peaks of their own
    preparation, one_bin = solution.preparation, bin_width(solution.panel)
    centers, widths, heights, powers = solution.spectral_peaks.T
    reach = 2 * solution.half_widths + _SKIRT * one_bin
    claimed = (np.abs(centers[:, None] - solution.centers) < reach) & (widths[:, None] < reach)
    least = 0 if counted and solution.centers.size < MAX_PEAKS else one_bin
    listed = ~claimed.any(axis=1) & (widths > least)
    powers = preparation.signal_powers(powers * preparation.gain(centers), centers)
    rows = [preparation.measured(centers), widths / preparation.zoom.factor, heights, powers]
    peaks = np.column_stack(rows)
    return peaks[listed & worth_listing(peaks)]


def worth_listing(peaks: np.ndarray) -> np.ndarray:
    """Return which rows of centre, half-width, height and power are more than the noise's colour."""
    return (peaks[:, 1] < _WIDEST) & (peaks[:, 2] > _LOWEST)
