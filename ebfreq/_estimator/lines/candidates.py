"""Rough bands: the stretches of frequency that hold one sinusoid in each snapshot."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import uniform_filter1d

from ebfreq._estimator.fourier import hann, row_blocks, waves
from ebfreq._estimator.lines.noise import log_valleys
from ebfreq._estimator.lines.peaks import MAX_PEAKS, Peaks
from ebfreq._estimator.sources.finder import Gain

# A band is scored as a faint, a moderate and a strong one, and keeps its best score. Each has a
# signal-to-noise ratio a snapshot, and a cap on what one peak can add beyond the threshold. With
# the cap, two sinusoids in one stretch are worth no more than one, which separates touching bands.
_RATIOS = np.array([1.5, 8.0, 200.0], np.float32)[:, None]
_CAPS = np.array([6.0, 8.0, 18.0], np.float32)[:, None]
# The share of snapshots without the sinusoid, for each of those and for a moderate one that comes and goes.
_ABSENT_SHARES = np.array([0.01, 0.01, 0.01, 0.8], np.float32)[:, None]
_WIDE = 65  # bins, over which one row shows its noise level to within a sixth
_NEAR_ERROR = 0.7  # the log level between a few neighbouring peaks is seldom too high by more
_MOST_STRENGTH = 1e7  # its square has to fit in single precision
_WHITE = 1.7  # a floor that varies by less than this factor does so by chance, or by faint bands
_COLOURED = 1.3  # the margin on any other floor, which a running median follows only roughly
_BY_CHANCE = np.log(20) + 4  # with the log of the cells searched, a score that noise seldom reaches


@dataclass(frozen=True, eq=False)
class ScoredRanges:
    """Stretches of grid cells, from `starts` up to `stops`, with their log likelihood ratios."""

    starts: np.ndarray
    stops: np.ndarray
    scores: np.ndarray


def find_bands(
    peaks: Peaks,
    limits: tuple[float, float],
    n_bands: int | None,
    gain: Gain = np.ones_like,
) -> np.ndarray:
    """Return the edges, shaped (nu, 2), of the best disjoint bands within `limits`.

    With `n_bands` None, a band is kept only if chance would seldom give its score. `gain` is that of
    the filter which the panel has passed, so that lines are ranked by their measured power.
    """
    grid = peaks.grid.between(*limits)
    n_cells = grid.omega.size
    if n_bands is not None and n_bands > n_cells:
        raise ValueError(
            f"{n_bands} bands cannot be told apart in a range of {n_cells / 2:.3g} DFT bins; "
            "use longer snapshots, a wider band or fewer bands"
        )
    floor = _assumed_floor(peaks, grid.columns, n_bands)
    least = 0.0 if n_bands else _own_noise(peaks)[:, grid.columns]
    ratios = _likelihood_ratios(peaks, limits, floor, least, gain(grid.omega))
    penalty = np.log(n_cells) + _BY_CHANCE
    chosen = _best_disjoint(_ladder(ratios), n_cells, n_bands, penalty)
    if chosen.size:
        # The ladder's wide stretches start only at every few cells; try the cells in between.
        reach = np.maximum(np.diff(chosen, axis=1) // 8, 1)[..., None] * np.arange(-2, 3)
        cuts = np.unique(np.clip(chosen[..., None] + reach, 0, n_cells))
        chosen = _best_disjoint(_between_cuts(ratios, cuts), n_cells, n_bands, penalty)
    return np.clip(grid.omega[0] + grid.step * (chosen - 0.5), *limits)


def _assumed_floor(peaks: Peaks, columns: slice, n_bands: int | None) -> np.ndarray:
    floor = peaks.floor[columns]
    low, high = np.sort(floor)[[floor.size // 4, -1]]
    nearly_white = high < _WHITE * low
    if n_bands is not None:
        # A wide, faint band lifts the running median, and would hide under it.
        return np.full_like(floor, np.median(floor)) if nearly_white else floor
    # An error in the floor adds to the score in every snapshot, so counting bands needs a margin.
    margin = (1.0 if nearly_white else _COLOURED) + 0.4 / np.sqrt(len(peaks.power))
    return floor * np.float32(margin)


def _own_noise(peaks: Peaks) -> np.ndarray:
    """Return the least noise that each row's own spectrum shows, since a burst can have any colour."""
    rows = peaks.residual + waves(peaks.residual, peaks.frequencies, peaks.amplitudes)
    taper = hann(rows.shape[1])
    near = log_valleys(peaks.grid.periodogram(rows * (taper / np.sqrt(np.mean(taper**2))))[:, ::2])
    wide = uniform_filter1d(near, _WIDE, axis=1, mode="mirror")
    # Close lines at an end of the spectrum leave no valley, but they do so in every row.
    near = np.where(near > np.median(near, axis=0) + _NEAR_ERROR, near, -np.inf)
    least = np.exp(np.maximum(near - _NEAR_ERROR, wide - 1.5 / np.sqrt(min(near.shape[1], _WIDE))))
    return np.repeat(least, 2, axis=1)


def _likelihood_ratios(
    peaks: Peaks,
    limits: tuple[float, float],
    floor: np.ndarray,
    least: np.ndarray | float,
    gains: np.ndarray,
) -> np.ndarray:
    """Return the capped likelihood ratio of a sinusoid in each cell, shaped (G, 3, L)."""
    grid = peaks.grid.between(*limits)
    noise = np.maximum(peaks.row_noise[:, None].astype(np.float32) * floor, least)
    # What shows only in a lull is no band of the whole record, unless it is clear there.
    expected = np.maximum(noise, floor) + peaks.skirts[:, grid.columns]
    heights = peaks.power[:, grid.columns] / expected
    inside = (peaks.frequencies >= limits[0]) & (peaks.frequencies <= limits[1])
    rows, slots = np.nonzero(inside & (peaks.energies > 0))
    cells = np.rint((peaks.frequencies[rows, slots] - grid.omega[0]) / grid.step).astype(int)
    cells = np.clip(cells, 0, floor.size - 1)
    np.maximum.at(heights, (rows, cells), peaks.energies[rows, slots] / noise[rows, cells])
    heights = np.ascontiguousarray(heights.T)[:, None, :]
    caps = np.float32(peaks.threshold) + _CAPS
    ratios = np.minimum(heights, caps)
    ratios *= _RATIOS / (1 + _RATIOS)
    np.exp(ratios, out=ratios)
    ratios /= 1 + _RATIOS
    # Beyond the cap strength still breaks ties, for when fewer bands are wanted than there are.
    colour = (floor / gains / (floor / gains).min()).astype(np.float32)[:, None]
    strength = np.where(heights[:, 0] > caps[-1], heights[:, 0] / caps[-1] * colour, 1)
    ratios[:, -1] *= np.maximum(strength * min(_MOST_STRENGTH / strength.max(), 1), 1) ** 2
    return ratios


def _score(sums: np.ndarray, widths: np.ndarray | int) -> np.ndarray:
    means = sums[:, [0, 1, 2, 1]]
    means *= ((1 - _ABSENT_SHARES) / widths).astype(np.float32)
    means += _ABSENT_SHARES
    return np.einsum("gml->gm", np.log(means, out=means))


def _ladder(ratios: np.ndarray) -> ScoredRanges:
    """Score stretches of every size, the wider ones on coarser steps."""
    n_cells, _, n_rows = ratios.shape
    totals: dict[tuple[int, int], np.ndarray] = {}
    # Running totals would lose faint cells beside strong ones, so sums are only ever added up.
    for rows in row_blocks(n_rows, 3 * n_cells):
        level, step = ratios[..., rows], 1
        while len(level) > 1 or step == 1:
            sums = level
            for size in range(1, min(len(level), 6) + 1):
                if size > 1:
                    sums = sums[:-1] + level[size - 1 :]
                if step == 1 or size > 3:
                    score = _score(sums, size * step).astype(float)
                    totals[step, size] = totals.get((step, size), 0) + score
            pairs = level[::2].copy()
            pairs[: len(level) // 2] += level[1::2]
            level, step = pairs, 2 * step
    starts = [step * np.arange(len(total)) for (step, _), total in totals.items()]
    stops = [start + step * size for start, (step, size) in zip(starts, totals, strict=True)]
    scores = np.concatenate(list(totals.values())).max(axis=1)
    return ScoredRanges(np.concatenate(starts), np.minimum(np.concatenate(stops), n_cells), scores)


def _between_cuts(ratios: np.ndarray, cuts: np.ndarray) -> ScoredRanges:
    """Score the stretch between every two `cuts`."""
    pieces = np.stack([ratios[a:b].sum(axis=0) for a, b in pairwise(cuts)])
    sums, scores, starts, stops = pieces, [], [], []
    for size in range(1, cuts.size):
        if size > 1:
            sums = sums[:-1] + pieces[size - 1 :]
        starts.append(cuts[:-size])
        stops.append(cuts[size:])
        scores.append(_score(sums, (stops[-1] - starts[-1])[:, None, None]))
    best = np.concatenate(scores).max(axis=1).astype(float)
    return ScoredRanges(np.concatenate(starts), np.concatenate(stops), best)


def _best_disjoint(
    ranges: ScoredRanges, n_cells: int, n_bands: int | None, penalty: float
) -> np.ndarray:
    """Choose disjoint stretches of greatest total score, by dynamic programming."""
    starts, stops, scores = ranges.starts, ranges.stops, ranges.scores
    best, layers = np.zeros(n_cells + 1), []
    for _ in range(MAX_PEAKS if n_bands is None else n_bands):
        totals = scores + best[starts]
        ending = np.full(n_cells + 1, -np.inf)
        np.maximum.at(ending, stops, totals)
        if n_bands is None and ending.max() < best[-1] + penalty:
            break
        best = np.maximum.accumulate(ending)
        layers.append(totals)
    chosen, limit = [], n_cells
    for totals in reversed(layers):
        pick = np.argmax(np.where(stops <= limit, totals, -np.inf))
        chosen.append((starts[pick], stops[pick]))
        limit = starts[pick]
    return np.array(chosen[::-1], int).reshape(-1, 2)
