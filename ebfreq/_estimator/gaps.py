"""What is done about samples that were not measured, whichever way a recording is fitted.

A gap is filled so that filters and spectra can run across it. The snapshots that hold one are then left
out, or, if there would be too few others, they count for less.
"""

from typing import Any

import numpy as np
from scipy import fft
from scipy.ndimage import convolve1d, median_filter, uniform_filter1d

from ebfreq._estimator.sampling import some_rows

_ROUNDS, _STEPS = 7, 20  # of judging the spectrum, and of conjugate gradients under each
_TAPER = np.hanning(19)  # over which the spectrum is smoothed
_FLOOR = 33  # independent points, whose running median is the noise
_CLEAR = 4  # the height of a line over that
_DEEPER = 0.05  # the factor by which each round reaches further under the highest line
_FAR = 8  # times the usual departure from the median, or 10 standard deviations of noise
_UNEVEN = 0.1  # the share by which a rhythm's period may differ from the one before
_EXAMINED = 2**14  # samples, which show what is usual
_RARE = 2e-3  # the share of the samples that may be clicks


def usable(measured: np.ndarray) -> np.ndarray:
    """Return which snapshots to use, given the share of each that was measured.

    They are the whole ones, if those hold half of what was measured. Otherwise they are all that are
    at least half as full as the fullest.

    >>> usable(np.array([1, 1, 0.9, 0.2])), usable(np.array([1, 0.9, 0.9, 0.2]))
    (array([ True,  True, False, False]), array([ True,  True,  True, False]))
    """
    whole = measured >= 1
    return whole if whole.sum() >= measured.sum() / 2 else measured >= measured.max() / 2


def filled(block: np.ndarray) -> np.ndarray:
    """Return a block whose gaps hold what its own spectrum makes likely: its tones, and some noise.

    Zeros or a straight line would spread each tone over the whole spectrum.
    """
    # The block is closed into a ring by one more gap, so that its two ends leak nothing.
    ring = np.pad(block, (0, fft.next_fast_len(block.size * 17 // 16, True) - block.size))
    ring[block.size :] = np.nan
    gaps = ~np.isfinite(ring)
    level = ring[~gaps].mean()
    ring = np.where(gaps, 0, ring - level)
    places, known = np.arange(ring.size), np.flatnonzero(~gaps)
    reach = 2 * gaps.sum() // np.count_nonzero(gaps > np.roll(gaps, 1)) + 1
    sums, counts = uniform_filter1d(np.array([ring, ~gaps]), reach, mode="wrap")[:, known]
    ring[gaps] = np.interp(places[gaps], known, sums / counts, period=ring.size)
    forward, step = fft.rfft if np.isrealobj(ring) else fft.fft, 8 * ring.size // known.size
    for done in range(1, _ROUNDS + 1):
        power = convolve1d(np.abs(forward(ring)) ** 2, _TAPER / _TAPER.sum())
        floor = median_filter(power[::step], _FLOOR, mode="nearest").repeat(step)[: power.size]
        # Filling would strengthen any chance peak of the noise, and whatever the last round spread about.
        # So only clear lines count, and the strongest are filled first.
        least = (_DEEPER**done if done < _ROUNDS else 1e-14) * power.max() + 1e-300
        spectrum = np.where(power > _CLEAR * floor, power, floor) + least
        ring = _most_likely(ring, gaps, spectrum)
    # Without noise of their own, the gaps would pass for the quietest part of the recording.
    draws = np.random.default_rng(0).standard_normal((2, ring.size))
    white = draws[0] if np.isrealobj(ring) else np.sqrt(0.5) * (draws[0] + 1j * draws[1])
    noise = _filtered(white, np.sqrt(np.minimum(floor, np.median(floor)) / known.size))
    ring += noise - _most_likely(noise * ~gaps, gaps, spectrum)
    return np.where(gaps, ring + level, np.resize(block, ring.size))[: block.size]


def _filtered(ring: np.ndarray, gains: np.ndarray) -> np.ndarray:
    if np.isrealobj(ring):
        return fft.irfft(fft.rfft(ring) * gains, ring.size)
    return fft.ifft(fft.fft(ring) * gains)


def _most_likely(ring: np.ndarray, gaps: np.ndarray, spectrum: np.ndarray) -> np.ndarray:
    """Return the ring with the gaps' conditional mean, for a Gaussian process with this spectrum."""
    from scipy.sparse.linalg import LinearOperator, cg

    weights = spectrum.min() / spectrum

    def slope(values: np.ndarray) -> np.ndarray:
        return gaps * _filtered(values, weights)

    operator = LinearOperator((ring.size, ring.size), slope, dtype=ring.dtype)
    return ring - cg(operator, slope(ring), rtol=1e-4, maxiter=_STEPS)[0]


def glitches(samples: Any) -> np.ndarray:
    """Return which samples seem no part of the signal: a value that stands for "no reading", or clicks.

    Both lie far from all the other samples, whereas a pulse or a blow rises through the values between.
    """
    known = some_rows(samples[np.isfinite(samples)], _EXAMINED)
    middle = np.median(known.real)
    away, usual = np.abs(samples - middle), np.quantile(np.abs(known - middle), 0.8)
    away[~np.isfinite(away)] = 0
    stuck = samples == samples[away.argmax()]
    # Pulses that are clipped also have one value, but they keep time.
    spacings = np.diff(np.flatnonzero(stuck[1:] > stuck[:-1]))
    rhythmic = spacings.size > 2 and np.median(np.abs(np.diff(np.log(spacings)))) < _UNEVEN
    if 2 < stuck.sum() < samples.size / 5 and away.max() > 2 * away[~stuck].max() and not rhythmic:
        return stuck
    far = away > _FAR * usual
    between = np.count_nonzero(away > _FAR / 2 * usual) - far.sum()
    return far & (between < far.sum() / 4) & (far.mean() < _RARE)
