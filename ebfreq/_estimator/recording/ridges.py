"""Tones that travel. The whole record's spectrum shows only where they lingered, or nothing at all.

So the sources are checked against a spectrogram. Where a ridge in it leaves them, its range becomes a
source, in the place of those that are only the frequencies where it lingered.
"""

import numpy as np
from scipy import fft
from scipy.ndimage import convolve1d

from ebfreq._estimator.recording.baseband import Baseband
from ebfreq._estimator.recording.sidebands import RecordingFinder
from ebfreq._estimator.recording.spectrogram import Spectrogram, wide_source
from ebfreq._estimator.sources.finder import NESTED, Source

_FEWEST_FRAMES, _MOST_FRAMES, _N_LENGTHS = 32, 256, 4  # frames that do not overlap
_BLUR = 2  # bins, by which the taper widens a ridge on each side
_BESIDE = np.r_[np.ones(8), np.zeros(2 * _BLUR + 1), np.ones(8)] / 16  # bins that show the noise
_FAINT = 4.0  # the height over the noise of the ridge that is sought
_CLEAR = 10.0  # a greater height counts for hardly more, so that one click makes no ridge
_STAY, _MOVE = np.log([1 / 2, 1 / 4])  # the chances of keeping to a bin, and of stepping up or down
# Log likelihood ratios: what a ridge must reach, and its bonus for each end that lies in a known tone.
_SHOWN, _ATTACHED = 20.0, 7.0
_TRAVELS = 4  # bins; a burst of noise in a narrow band makes a ridge too, but stays in place
_SLIGHT = 2e-3  # of the strongest source's power; a weaker ridge may be its side lobe
_MOST_RIDGES = 4  # at each length


def grow_sources(finder: RecordingFinder, found: list[Baseband]) -> list[float]:
    """Widen the finder's sources, which are isolated in `found`, over the ridges that leave them.

    Return the frequencies of strong ridges that cannot be parted from another source.
    """
    size, tangled = finder.signal.size, []
    tones = [each.source for each in found if each.is_tone]
    longest, shortest = min(size / _FEWEST_FRAMES, 2**15), min(size / _MOST_FRAMES, 256)
    for length in np.geomspace(longest, shortest, _N_LENGTHS):
        if length < 2 * _BESIDE.size:
            break
        seen = Spectrogram(finder, fft.next_fast_len(int(length), True))
        gains, strongest = _gains(seen), max([each.power for each in finder.sources], default=0)
        gains[:, ~finder.wanted(seen.omega)] = -_SHOWN
        for _ in range(_MOST_RIDGES):
            known = np.zeros(seen.omega.size, bool)
            for each in finder.neighbours:
                if each in tones or each.traced or each not in finder.sources:
                    known |= _within(seen, each, seen.omega)
            frames, bins = _best_ridge(np.where(known, np.minimum(gains, 0), gains), known)
            if not frames.size:
                break
            # The ridge's mean power outside known tones; the taper spreads a line over a bin and a half.
            new = ~known[bins]
            power = 1.5 * seen.power[frames, bins] @ new / len(gains) * seen.step / np.pi
            power /= 1 if finder.real else 2
            for offset in range(-_BLUR, _BLUR + 1):
                gains[frames, np.clip(bins + offset, 0, known.size - 1)] = _MOVE
            if power < _SLIGHT * strongest:
                continue
            parts = _parts(finder, found, seen, frames, seen.omega[bins], power)
            travels = np.ptp(np.quantile(bins[new], [0.1, 0.9])) >= _TRAVELS
            if travels or any(each.traced or each in tones for each in parts):
                adopted = _adopt(finder, seen, seen.omega[bins], parts)
                tangled += [seen.omega[bins].mean()] * int(not adopted and power > strongest / 2)
    return tangled


def _gains(seen: Spectrogram) -> np.ndarray:
    """Return the log likelihood ratio of a faint tone at each point, against what is usual or beside it."""
    heights = seen.power / seen.usual
    heights /= np.maximum(convolve1d(heights, _BESIDE, axis=1, mode="reflect"), 1)
    heights = np.minimum(heights, _CLEAR + np.log1p(heights / _CLEAR))
    return np.float32(_FAINT / (1 + _FAINT)) * heights - np.float32(np.log1p(_FAINT))


def _within(seen: Spectrogram, source: Source, omega: np.ndarray) -> np.ndarray:
    return (source.low - _BLUR * seen.step < omega) & (omega < source.high + _BLUR * seen.step)


def _best_ridge(gains: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the frames and bins of the likeliest ridge, by Viterbi's algorithm; none if it is weak."""
    totals = np.full((len(gains) + 1, known.size + 2), -np.inf, np.float32)
    fresh = (_ATTACHED * known).astype(np.float32)
    # Within a known tone a step costs nothing, so that a ridge can pass through it.
    gains, move = gains + np.float32(_STAY) * ~known, np.float32(_MOVE - _STAY) * ~known
    for before, now, gain in zip(totals, totals[1:, 1:-1], gains, strict=False):
        np.maximum(np.maximum(before[:-2], before[2:]) + move, before[1:-1], out=now)
        np.maximum(now, fresh, out=now)
        now += gain
    ends = totals[1:, 1:-1] + fresh
    last, column = np.unravel_index(ends.argmax(), ends.shape)
    bins = [int(column)] * int(ends[last, column] >= _SHOWN)
    while bins:
        here = bins[-1]
        ways = totals[last + 1 - len(bins), here : here + 3] + move[here] * np.array([1, 0, 1])
        if ways.max() <= fresh[here]:
            break
        bins.append(here - 1 + int(ways.argmax()))
    return last - np.arange(len(bins)), np.array(bins, int)


def _parts(
    finder: RecordingFinder,
    found: list[Baseband],
    seen: Spectrogram,
    frames: np.ndarray,
    omega: np.ndarray,
    power: float,
) -> list[Source]:
    """Return the sources that are only part of a ridge, which has this `power` outside known tones."""
    met = [each for each in finder.sources if _within(seen, each, omega).any()]
    parts = [each for each in met if each.traced]
    for each in (b for b in found if b.source in met):
        # One tone is not in two places at once.
        elsewhere = frames[~_within(seen, each.source, omega)]
        own = np.flatnonzero(_within(seen, each.source, seen.omega))
        if not elsewhere.size:
            silent = power > each.source.power / 2
        else:
            # The spectrogram shows sharply when a strong source ends; the baseband shows a faint one.
            level = seen.power[:, own].max(axis=1)
            silent = np.median(level[elsewhere]) < np.quantile(level, 0.9) / _CLEAR
            silent |= each.is_silent(seen.times[elsewhere], float(np.median(seen.usual[own])))
        parts += [each.source] * int(silent)
    return parts


def _adopt(
    finder: RecordingFinder, seen: Spectrogram, omega: np.ndarray, parts: list[Source]
) -> bool:
    """Make a ridge and its parts one source, unless it runs through a wide one that is no part of it."""
    low = min([omega.min() - seen.step / 2, *(each.low for each in parts)])
    high = max([omega.max() + seen.step / 2, *(each.high for each in parts)])
    crossed = [s for s in finder.sources if s not in parts and s.low < high and low < s.high]
    if any(NESTED * each.width > high - low for each in crossed):
        return False
    finder.exchange(parts, wide_source(finder, low, high))
    return True
