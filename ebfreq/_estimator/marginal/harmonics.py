"""The likelihood of a fundamental: its partials' log curves, summed.

Each partial has a power and a chance of being missing, both learned. A line's worth is capped, as
it could be a foreign one, and a partial that does not follow the others is left out.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from ebfreq._estimator.lines.fourier import Grid, row_blocks
from ebfreq._estimator.lines.spectrogram import UsualFloor, floors, periodograms
from ebfreq._estimator.marginal.curves import ABSENT_SHARE, SHOWN, Curves, curves_from_logs
from ebfreq._estimator.sampling import spread_rows

POINTS = 8  # of the spectra, a bin
CLEAR = 10.0  # the height of a line that noise seldom makes; beyond it a line's worth grows slowly
UNKNOWN = 255  # the level of a point that is out of range, or taken by another source
AUDIBLE = 0.03  # a partial's power over the strongest one's
LOUD_ROWS = 0.8  # the quantile of the rows that is taken to hold the source
_HEIGHTS = np.arange(256) / 10  # of each level
_FOREIGN = 0.4  # the log likelihood a snapshot that a partial may lose by following the others
_SLIGHT = (
    0.2  # the log likelihood a snapshot that noise can add, as it helps to place the fundamental
)
_PURE_SHARE = 1e-3  # of the snapshots, in which the overtones all fade at once
_FEWEST_TO_COMPARE = 8  # snapshots, for the quartiles of two partials' ratio
# Where a fundamental is seldom found, a partial's range holds other lines.
_VISITED = 0.01  # of the commonest fundamental's share
_STRONG = 40.0  # the partials' summed height, from which their peaks fix the frequency alone
_BESIDE = 4  # bins from a partial, where the spectrum shows what chance gives
_PAUSES = 0.1  # the share of snapshots without the source, from which their loudness can be learned
_MOST_TOLD = 4.0  # the log odds that loudness may give; a cough is loud too
_LEARNING_CELLS = 2**18
_BOUND = {False: 0.152, True: 0.237}  # a peak's variance in bins times its height, bare and tapered


def _log_ratios(ratio: float, missing: float) -> np.ndarray:
    """Return each level's log likelihood ratio, for a partial of this signal-to-noise `ratio`."""
    there = np.log((1 - missing) / (1 + ratio)) + ratio / (1 + ratio) * _HEIGHTS
    return np.append(np.logaddexp(there, np.log(missing))[:-1], 0).astype(np.float32)


ANY_PARTIAL = _log_ratios(10, 0.1)
_KINDS = np.array([_log_ratios(r, m) for r in (0.7, 2, 5, 12, 40) for m in (0.02, 0.15, 0.5, 0.85)])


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
        depth: float = 0.0,
        usual: UsualFloor | None = None,
    ) -> "Spectra":
        """Return the spectra up to a little beyond `top`, with floors at least `depth` of a loud peak."""
        one_bin = 2 * np.pi / rows.shape[1]
        heights = periodograms(rows, POINTS, tapered=tapered, top=min(top + 16 * one_bin, np.pi))
        floor, usual = floors(heights, POINTS, usual)
        floor = np.maximum(floor, depth * np.quantile(heights.max(axis=1), LOUD_ROWS))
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
        return replace(
            self, heights=self.heights[rows], floor=self.floor[rows], levels=self.levels[rows]
        )

    def columns(self, omega: np.ndarray) -> np.ndarray:
        """Return the column of `levels` nearest to each frequency."""
        return np.minimum(
            np.rint(omega * (POINTS / self.one_bin)).astype(int), self.heights.shape[1]
        )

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
        return replace(
            self, levels=np.maximum(self.levels, maximum_filter1d(marks, 3 * POINTS + 1, axis=1))
        )


def any_partials(spectra: Spectra, omega: np.ndarray, most: int) -> np.ndarray:
    """Return each row's log likelihood of ascending fundamentals, its partials stopping where best."""
    total = np.zeros((len(spectra.levels), omega.size), np.float32)
    best, worth = np.full_like(total, -np.inf), ANY_PARTIAL[spectra.levels]
    for order in range(1, min(most, int(spectra.top / omega[0]) + 1) + 1):
        columns = spectra.columns(order * omega)
        within = slice(np.searchsorted(columns, spectra.heights.shape[1]) if order > 1 else None)
        total[:, within] += worth.take(columns[within], axis=1)
        np.maximum(best[:, within], total[:, within], out=best[:, within])
    return best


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


class Tuning(NamedTuple):
    """What the fitted snapshots taught about a source's partials, to be used on new ones.

    `stretches` is each partial's frequency over its exact multiple. `excesses` is the variance by
    which partials disagree beyond their noise, in each round of reweighting them. `loudness` holds
    the mean and variance of the log power, in snapshots with the source and in those without.
    """

    usual_floor: UsualFloor
    stretches: np.ndarray
    excesses: list[float]
    loudness: np.ndarray | None = None


@dataclass(frozen=True, eq=False)
class Source:
    """A fundamental within `window`, with the `orders` of its partials and each one's `worth`.

    `worth` is the log likelihood ratio of each level, and `evidence` that of a usual snapshot.
    """

    window: tuple[float, float]
    orders: np.ndarray
    worth: np.ndarray
    evidence: float

    def curves(self, spectra: Spectra, like: Curves | None = None) -> Curves:
        """Return the fundamental's curves. Its power and absences are learned, or those of `like`."""
        omega = _grid(self.window, spectra.one_bin, self.orders.max())
        step = omega[1] - omega[0]
        table = np.zeros((len(spectra.levels), omega.size), np.float32)
        for rows in row_blocks(len(table), omega.size):
            table[rows] = self._log_ratios(spectra.of_rows(rows), omega)
        tops, rough = table.max(axis=1), omega[table.argmax(axis=1)]
        modes, deviations, strength, powers, tuning = _from_peaks(
            spectra, rough, self.orders, like.tuning if like else None
        )
        strong = strength > _STRONG
        in_peak = strong[:, None] & (
            np.abs(omega - rough[:, None]) < spectra.one_bin / self.orders.mean()
        )
        scaled = np.exp(np.maximum(table - tops[:, None], -60))
        log_peaks = np.where(
            strong, tops + np.log(step * np.vecdot(scaled, in_peak) + 1e-300), -np.inf
        )
        if like is None:
            share, presence = _absent_share(tops + np.log(scaled.mean(axis=1)))
            power = float(np.average(powers, weights=presence + 1e-9))
        else:
            share, power = like.absent_share, like.power
        table = np.where(in_peak, -1e30, table + np.float32(np.log(step)))
        grid = Grid(omega, step, 0, slice(0), np.zeros(0), np.zeros((0, 2)))
        peaks = np.where(strong, modes, rough).clip(*self.window), deviations, log_peaks
        found = curves_from_logs(
            self.window, peaks, np.arange(len(table)), grid, table, power, share
        )
        # The floor follows each row's loudness, so the curves know nothing of a pause being quiet.
        loudness = np.log(np.vecdot(spectra.heights, spectra.floor, dtype=float) + 1e-30)
        if like is None and share > _PAUSES:
            tuning = tuning._replace(loudness=_moments(loudness, presence))
        if tuning.loudness is not None:
            means, variances = tuning.loudness[..., None]
            there, absent = -((loudness - means) ** 2 / variances + np.log(variances)) / 2
            odds = np.exp(np.clip(absent - there, -_MOST_TOLD, _MOST_TOLD))
            found = replace(found, absent=found.absent * odds)
        return replace(found, tuning=tuning)

    def _log_ratios(self, spectra: Spectra, omega: np.ndarray) -> np.ndarray:
        """Return each row's log likelihood of each fundamental, over that of no source."""
        total, alone, best = np.zeros((3, len(spectra.levels), omega.size), np.float32)
        for order, worth in zip(self.orders, self.worth, strict=True):
            each = worth[spectra.at(order * omega)]
            total += each
            alone, best = (each, best) if order == 1 else (alone, np.maximum(best, each))
        # A snapshot without the source may still hold some other line, so one overtone proves little.
        total -= np.log(np.exp(best).mean(axis=1, keepdims=True))
        return (
            np.maximum(total, alone + np.float32(np.log(_PURE_SHARE)))
            if self.orders[0] == 1
            else total
        )


def _grid(window: tuple[float, float], one_bin: float, highest: int) -> np.ndarray:
    return np.linspace(*window, max(int(6 * highest * (window[1] - window[0]) / one_bin), 16))


def learn_source(spectra: Spectra, window: tuple[float, float], most: int) -> Source:
    """Learn which of the first `most` partials belong to a fundamental within `window`.

    From the lowest up, one is taken if it shows there more than just beside, and if it is explained
    nearly as well by following those already taken as by a band of its own.
    """
    most = max(1, min(most, int(spectra.top / window[0])))
    omega = _grid(window, spectra.one_bin, most)
    count = max(_LEARNING_CELLS // omega.size, 24)
    spectra = spectra.of_rows(spread_rows(len(spectra.levels), count))
    aside = np.minimum(omega / 2, _BESIDE * spectra.one_bin)
    posteriors = mixing(any_partials(spectra, omega, most))[0]
    # The second round looks where the first one's partials put the fundamental.
    for _ in range(2):
        total, worth = np.zeros(posteriors.shape, np.float32), dict[int, np.ndarray]()
        visited = posteriors.sum(axis=0) > _VISITED * posteriors.sum(axis=0).max()
        multiples = np.outer(omega[posteriors.argmax(axis=1)], np.arange(1, most + 1))
        powers = spectra.powers(spectra.columns(multiples)).sum(axis=0)
        for order in range(1, most + 1):
            gains, *beside = (
                _gains(posteriors, spectra.at(order * omega + side)) for side in (0, -aside, aside)
            )
            # A floor that is too low makes every level look like a partial.
            if gains.max() < max(np.max(beside, axis=1).mean(), _SLIGHT * len(total)) + SHOWN:
                continue
            own = _KINDS[gains.argmax()][spectra.at(order * omega)]
            reach = int(spectra.one_bin / order / (omega[1] - omega[0]))
            near = maximum_filter1d(visited, 2 * reach + 1)
            # Where partials sweep over each other's ranges, a band of its own could take any of them.
            swept = order * np.ptp(omega[visited]) > omega[visited][0]
            trusted = not worth or (swept and powers[order - 1] > AUDIBLE * powers.max())
            if trusted or not _is_foreign(own[:, near], total[:, near]):
                worth[order], total = _KINDS[gains.argmax()], total + own
        posteriors, reached = mixing(total)
        if len(worth) < 2:
            break
    orders = sorted(worth) if len(worth) > 1 else [1]
    evidence = reached / len(total)
    return Source(
        window, np.array(orders), np.array([worth.get(k, ANY_PARTIAL) for k in orders]), evidence
    )


def _is_foreign(own: np.ndarray, others: np.ndarray) -> bool:
    """Return whether a line's log curves are explained far better alone than by following the others'."""
    following = mixing(others + own)[1] - mixing(others)[1]
    return following < mixing(own)[1] - _FOREIGN * len(own) - SHOWN


def _gains(posteriors: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """Return the log likelihood ratio of `levels` for each kind of partial."""
    cells = levels + 256 * np.arange(len(levels))[:, None]
    seen = np.bincount(cells.ravel(), posteriors.ravel(), 256 * len(levels)).reshape(-1, 256)
    seen[:, UNKNOWN] += np.maximum(1 - seen.sum(axis=1), 0)
    return np.log(seen @ np.exp(_KINDS.T)).sum(axis=0)


def _absent_share(log_ratios: np.ndarray) -> tuple[float, np.ndarray]:
    """Return the likeliest share of snapshots without the source, and each one's presence."""
    ratios, share = np.exp(log_ratios.clip(-50, 50), dtype=float), 0.5
    for _ in range(30):
        presence = 1 / (1 + share / ((1 - share) * ratios))
        share = float(np.clip(1 - presence.mean(), ABSENT_SHARE, 0.999))
    return share, presence


def _moments(values: np.ndarray, presence: np.ndarray) -> np.ndarray:
    """Return the mean, and below it the variance, of `values` with the source and without it."""
    weights = np.array([presence, 1 - presence]) ** 2 + 1e-9
    means = weights @ values / weights.sum(axis=1)
    variances = np.vecdot(weights, (values - means[:, None]) ** 2) / weights.sum(axis=1)
    # With one variance for both, a louder row is never the less likely to hold the source.
    return np.array([means, np.full(2, variances.mean() + 0.1)])


def _stretches(each: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Return the factor by which each partial's (L, K) fundamentals exceed the lowest partial's.

    A stiff string's partials lie a little above their multiples, by the same factor in every row.
    """
    factors = np.ones(each.shape[1])
    for index in range(1, each.shape[1]):
        both = (heights[:, 0] > _STRONG) & (heights[:, index] > CLEAR)
        if both.sum() >= _FEWEST_TO_COMPARE:
            low, middle, high = np.quantile(each[both, index] / each[both, 0], [0.25, 0.5, 0.75])
            # The error of a median is about the quartiles' distance over the root of the count.
            factors[index] += (middle - 1) * (
                abs(middle - 1) > 4 * (high - low) / np.sqrt(both.sum())
            )
    return factors


def _from_peaks(
    spectra: Spectra, rough: np.ndarray, orders: np.ndarray, known: Tuning | None
) -> tuple:
    """Return each row's fundamental from its partials' own peaks, its error, strength and power.

    Real partials disagree by more than noise explains. That excess is learned, unless it is
    `known`, and one that lies far from the rest counts for less. The tuning is returned last.
    """
    rows, last = np.arange(len(rough))[:, None], spectra.heights.shape[1] - 1
    middles = spectra.columns(np.outer(rough, orders))
    near = (middles[..., None] + np.arange(-POINTS // 2, POINTS // 2 + 1)).clip(1, last - 1)
    power = spectra.heights[rows[..., None], near] * spectra.floor[rows[..., None], near]
    tops = np.take_along_axis(near, power.argmax(axis=2)[..., None], axis=2)[..., 0]
    left, middle, right = (
        np.sqrt(spectra.heights[rows, tops + k] * spectra.floor[rows, tops + k], dtype=float)
        for k in (-1, 0, 1)
    )
    usable = (middle > left) & (middle >= right) & (spectra.levels[rows, middles] != UNKNOWN)
    heights = np.where(usable, spectra.heights[rows, tops], 0).astype(float)
    powers = (
        np.maximum(heights - 1, 0) * spectra.floor[rows, tops] * (1.5 if spectra.tapered else 1)
    )
    heights[heights < CLEAR / 3] = 0
    shifts = (right - left) / (2 * np.where(usable, 2 * middle - left - right, np.inf))
    each = (tops + shifts) / POINTS * spectra.one_bin / orders
    variances = (_BOUND[spectra.tapered] / (heights + 1e-9) + 1e-7) * (
        spectra.one_bin / orders
    ) ** 2

    stretches = known.stretches if known else _stretches(each, heights)
    each, modes = each / stretches, rough / np.median(stretches)
    excesses = [(spectra.one_bin / orders.mean() / 10) ** 2]
    compared = (heights > CLEAR) & ((heights > CLEAR).sum(axis=1, keepdims=True) > 1)
    for step in range(6):
        excess = (known.excesses if known else excesses)[step]
        scores = (each - modes[:, None]) ** 2 / (variances + excess)
        weights = 9 / 8 / ((variances + excess) * (1 + scores / 8))
        modes = np.vecdot(weights, each) / weights.sum(axis=1)
        leverage = np.minimum(weights / weights.sum(axis=1, keepdims=True), 0.99)
        # Half of all squared normal errors are under 0.455 variances.
        surplus = ((each - modes[:, None]) ** 2 / (1 - leverage) / 0.455 - variances)[compared]
        excesses.append(max(float(np.median(surplus)), 0) if surplus.size else 0)
    deviations = np.minimum(1 / np.sqrt(weights.sum(axis=1)), spectra.one_bin)
    tuning = known or Tuning(spectra.usual_floor, stretches, excesses)
    return (
        modes,
        deviations,
        heights.sum(axis=1),
        powers.sum(axis=1) * spectra.one_bin / np.pi,
        tuning,
    )
