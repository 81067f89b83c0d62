"""Snapshots' periodograms, as evidence for a line at each frequency, and for a row of partials."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from ebfreq._estimator.marginal.curves import ABSENT_SHARE
from ebfreq._estimator.partials.floor import UsualFloor, floors, periodograms

POINTS = 8  # of the spectra, a bin
CLEAR = 10.0  # the height of a line that noise seldom makes; beyond it a line's worth grows slowly
UNKNOWN = 255  # the level of a point that is out of range, or taken by another source
LOUD_ROWS = 0.8  # the quantile of the rows that is taken to hold the source
_DEPTH = 1e-4  # of the strongest lines; since worth is capped, a faint hum would count as much
_HEIGHTS = np.arange(256) / 10  # of each level


def level_ratios(ratio: float, missing: float) -> np.ndarray:
    """Return each level's log likelihood ratio, for a partial of this signal-to-noise `ratio`."""
    there = np.log((1 - missing) / (1 + ratio)) + ratio / (1 + ratio) * _HEIGHTS
    return np.append(np.logaddexp(there, np.log(missing))[:-1], 0).astype(np.float32)


ANY_PARTIAL = level_ratios(10, 0.1)


@dataclass(frozen=True, eq=False)
class Spectra:
    """Snapshots' periodograms, as (L, G) `heights` over the `floor`, and capped as `levels`."""

    heights: np.ndarray
    floor: np.ndarray
    levels: np.ndarray
    one_bin: float
    tapered: bool
    usual_floor: UsualFloor

    @classmethod
    def of(
        cls,
        rows: np.ndarray,
        top: float,
        tapered: bool,
        loud: bool,
        usual: UsualFloor | None = None,
    ) -> "Spectra":
        """Return the spectra up to a little beyond `top`; if `loud`, far weaker lines count as noise."""
        one_bin = 2 * np.pi / rows.shape[1]
        heights = periodograms(rows, POINTS, tapered=tapered, top=min(top + 16 * one_bin, np.pi))
        least = loud * _DEPTH * np.quantile(heights.max(axis=1), LOUD_ROWS)
        floor, usual = floors(heights, POINTS, least, usual)
        heights /= floor
        # A strong peak is scaled down whole, so that it keeps its shape.
        excess = np.maximum(maximum_filter1d(heights, 4 * POINTS + 1, axis=1) / CLEAR, 1)
        capped = heights * (1 + np.log(excess) / 6) / excess
        levels = np.full((len(rows), heights.shape[1] + 1), UNKNOWN, np.uint8)
        levels[:, :-1] = np.minimum(10 * capped + 0.5, UNKNOWN - 1)
        return cls(heights, floor, levels, one_bin, tapered, usual)

    @property
    def top(self) -> float:
        """The highest frequency held."""
        return self.heights.shape[1] / POINTS * self.one_bin

    def of_rows(self, rows: slice | np.ndarray) -> "Spectra":
        """Return the spectra of some of the snapshots."""
        heights, floor, levels = self.heights[rows], self.floor[rows], self.levels[rows]
        return replace(self, heights=heights, floor=floor, levels=levels)

    def columns(self, omega: np.ndarray) -> np.ndarray:
        """Return the column of `levels` nearest to each frequency."""
        nearest = np.rint(omega * (POINTS / self.one_bin)).astype(int)
        return np.minimum(nearest, self.heights.shape[1])

    def at(self, omega: np.ndarray) -> np.ndarray:
        """Return every row's level at each frequency."""
        return self.levels.take(self.columns(omega), axis=1)

    def powers(self, columns: np.ndarray) -> np.ndarray:
        """Return each row's power in its own `columns`, or 0 where no clear line is at or beside them."""
        rows = np.arange(len(columns))[:, None]
        levels = self.levels[rows, columns]
        clear = (_HEIGHTS[levels] > 0.8 * CLEAR) & (levels != UNKNOWN)
        return clear * self.heights[rows, columns * clear] * self.floor[rows, columns * clear]

    def without(self, omega: np.ndarray) -> "Spectra":
        """Return these spectra with lines hidden, the same in all rows or each row's own; 0 is none."""
        marks = np.zeros(self.levels.shape, np.uint8)
        marks[np.arange(len(marks))[:, None], self.columns(omega)] = UNKNOWN
        marks[:, [0, -1]] = 0
        hidden = maximum_filter1d(marks, 3 * POINTS + 1, axis=1)
        return replace(self, levels=np.maximum(self.levels, hidden))


def any_partials(spectra: Spectra, omega: np.ndarray, most: int) -> np.ndarray:
    """Return each row's log likelihood of ascending fundamentals, its partials stopping where best."""
    # With a snapshot to a column, each frequency's values lie together in memory.
    total = np.zeros((omega.size, len(spectra.levels)), np.float32)
    best, worth = np.full_like(total, -np.inf), ANY_PARTIAL[spectra.levels.T.copy()]
    for order in range(1, min(most, int(spectra.top / omega[0]) + 1) + 1):
        columns = spectra.columns(order * omega)
        within = slice(np.searchsorted(columns, spectra.heights.shape[1]) if order > 1 else None)
        total[within] += worth.take(columns[within], axis=0)
        np.maximum(best[within], total[within], out=best[within])
    return best.T.copy()


@np.errstate(invalid="ignore")  # single-precision BLAS can raise this flag on finite numbers
def mixing(log_curves: np.ndarray, n_steps: int = 8) -> tuple[np.ndarray, float]:
    """Learn a prior over the columns; return each row's posterior, and the log likelihood."""
    tops = np.maximum(log_curves.max(axis=1, keepdims=True), 0)
    curves = np.exp(np.maximum(log_curves - tops, -30))
    nothing = ABSENT_SHARE * np.exp(np.maximum(-tops[:, 0], -30))
    weights = np.full(curves.shape[1], 1 / curves.shape[1], np.float32)
    for _ in range(n_steps):
        weights = weights * ((1 / (curves @ weights + nothing)) @ curves) + 1e-12
        weights /= weights.sum()
    totals = curves @ weights + nothing
    return curves * weights / totals[:, None], float(np.log(totals).sum() + tops.sum())
