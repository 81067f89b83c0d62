"""Whether snapshots hold a row of partials that is better told as one fundamental than as bands."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ebfreq._estimator.lines.likelihood_ratio import SHOWN
from ebfreq._estimator.partials.floor import periodograms
from ebfreq._estimator.partials.pooling import AUDIBLE
from ebfreq._estimator.partials.search import (
    MOST_PARTIALS,
    search_fundamentals,
    search_range,
    steady_lines,
)
from ebfreq._estimator.partials.spectra import ANY_PARTIAL, CLEAR, Spectra, any_partials, mixing
from ebfreq._estimator.sampling import some_rows

_SOUNDING = 0.2  # the least share of snapshots in which a melody has its partials
_LOUD = 0.1  # a melody's partials over the strongest line of all, at least
_APART = 0.9  # the share of the partials' power that must lie in bands of their own
_ORDERS = np.arange(1, MOST_PARTIALS + 1)


@dataclass(frozen=True, eq=False)
class Partials:
    """The best `fundamentals` of the rows that hold a run of partials, and those partials' `powers`.

    `evidence` is a usual row's log likelihood ratio over noise, and `gain` that over separate tones.
    `power` is the partials' mean over all the rows.
    """

    fundamentals: np.ndarray
    powers: np.ndarray
    evidence: float
    gain: float
    power: float

    def beat(self, tones: Sequence[tuple[float, float]], by: float) -> bool:
        """Return whether one fundamental tells the story better than separate tones, `by` so much a row."""
        return self.gain > by and not self._lie_apart(tones)

    def _lie_apart(self, ranges: Sequence[tuple[float, float]]) -> bool:
        """Return whether the fundamental, and nearly all of the power, have `ranges` of their own."""
        omega, held = np.outer(self.fundamentals, _ORDERS), np.zeros(_ORDERS.size)
        for low, high in ranges:
            inside = np.sum(self.powers * ((omega > low) & (omega < high)), axis=0)
            held[inside.argmax()] = max(held[inside.argmax()], inside.max())
        whole = self.powers.sum(axis=0)
        led = held[0] > whole[0] / 2 or whole[0] < AUDIBLE * whole.max()
        return bool(led and held.sum() > _APART * whole.sum())


def find_partials(
    rows: np.ndarray,
    band: tuple[float, float] | None,
    most: int | None = None,
    tones: Sequence[tuple[float, float]] = (),
) -> Partials | None:
    """Return the runs of partials in some of the rows, or None if few have one.

    With `most` None, nobody asked for partials, and many rows must show them. `tones` are the
    ranges of separate tones that could explain the rows instead.
    """
    low, high, top = search_range(rows.shape[1], band, most or MOST_PARTIALS)
    rows = some_rows(rows, max(16, min(2**18 // rows.shape[1], rows.shape[1] // 6)))
    if high <= low or not (most or _could_be_partials(rows, top)):
        return None
    spectra = Spectra.of(rows, top, tapered=True, loud=True)
    found = _runs(spectra, (low, high), most, tones)
    if most or (found and found.gain > SHOWN) or not (steady := steady_lines(spectra)).size:
        return found
    # Steady lines are either the partials themselves, or another source that no fundamental explains.
    beside = _runs(spectra.without(steady), (low, high), most, tones)
    return max(filter(None, [found, beside]), key=lambda each: each.gain, default=None)


def _runs(
    spectra: Spectra,
    limits: tuple[float, float],
    most: int | None,
    tones: Sequence[tuple[float, float]],
) -> Partials | None:
    omega, spectra, scores = search_fundamentals(spectra, limits, most or MOST_PARTIALS)
    best = omega[scores.argmax(axis=1)]
    partials = spectra.powers(spectra.columns(np.outer(best, _ORDERS)))
    counts = (partials > 0).cumsum(axis=1)
    power = (spectra.heights * spectra.floor)[:, spectra.columns(omega[0]) :]
    # Two lines are often in some simple ratio, so without the fundamental a run takes three.
    sounding = ((counts + counts[:, :1] > 2) & (counts > _ORDERS / 2)).any(axis=1)
    sounding &= partials.sum(axis=1) > _LOUD * power.max(axis=1)
    if not most and sounding.sum() < max(_SOUNDING * len(best), 4):
        return None
    # A tapered line's area is its height times a bin and a half.
    mean = 1.5 * partials[sounding].sum() / len(best) * spectra.one_bin / np.pi
    ends = spectra.columns(np.reshape(tones, (-1, 2)))
    lines = [mixing(ANY_PARTIAL[spectra.levels[:, first : last + 1]])[1] for first, last in ends]
    rival = max(mixing(any_partials(spectra, omega, 1))[1], np.maximum(lines, 0).sum())
    evidence, gain = (mixing(scores)[1] - np.array([0, rival])) / len(scores)
    return Partials(best[sounding], partials[sounding], evidence, gain, float(mean))


def _could_be_partials(rows: np.ndarray, top: float) -> bool:
    """Return whether many rows have several high peaks, or two in a simple ratio: a quick first look."""
    power = periodograms(rows, 4, top=top)
    # The taper's own side lobes are 31 dB down.
    level = np.maximum(CLEAR * np.median(power, axis=1), 1e-3 * power.max(axis=1))
    inner = power[:, 1:-1]
    peaks = (inner > power[:, :-2]) & (inner >= power[:, 2:]) & (inner > level[:, None])
    first, last = 1 + peaks.argmax(axis=1), inner.shape[1] - peaks[:, ::-1].argmax(axis=1)
    simple = (np.abs(np.outer(first, [1.5, 2, 3]) - last[:, None]) <= 2).any(axis=1)
    counts = peaks.sum(axis=1)
    return bool(np.mean((counts > 2) | ((counts == 2) & simple)) >= _SOUNDING)
