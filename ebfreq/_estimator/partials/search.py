"""Finding sources that have partials, and the range of each one's fundamental."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from ebfreq._estimator.lines.likelihood_ratio import SHOWN
from ebfreq._estimator.marginal.curves import Curves
from ebfreq._estimator.partials.floor import periodograms
from ebfreq._estimator.partials.pooling import Fundamental, learn_partials
from ebfreq._estimator.partials.spectra import (
    CLEAR,
    LOUD_ROWS,
    POINTS,
    UNKNOWN,
    Spectra,
    any_partials,
    mixing,
)
from ebfreq._estimator.sampling import some_rows, spread_rows

MOST_PARTIALS = 40
_LOWEST = 2.5  # bins; nearer partials merge
_SEARCH_CELLS, _SEARCH_ROWS = 2**21, 128
_SEARCH_SAMPLES = 2**18
_LEAKY = 2.0  # a bare periodogram over a tapered one, from which leakage matters more than noise
_FEW = 0.03  # the share of snapshots that may lie outside a range, at each end
# The gap in frequency that parts two ranges, for one source and for several.
_LEAP, _STEP = 1.6, 1.1
_MARGIN = 1.25  # around a range, for the snapshots that the search did not see
_BETTER = 1.15  # a lower octave has more partials to explain chance lines with, so it must gain this factor
_STEADY = 0.7  # the share of snapshots in which a further line must be clear, unasked
_MOST_FURTHER = 4
_LEAKY_SHARE = 0.02  # of the spectrum; chance alone marks less of it as leaky


@dataclass(frozen=True, eq=False)
class Fundamentals:
    """Sources in the order found; each is heard with those before it hidden."""

    each: list[Fundamental]
    top: float
    tapered: bool
    loud: bool
    noise: float

    def curves(self, rows: np.ndarray, like: list[Curves] | None = None) -> list[Curves]:
        """Return each source's curves for these snapshots."""
        usual = like[0].tuning.usual_floor if like else None
        spectra = Spectra.of(rows, self.top, self.tapered, self.loud, usual)
        found: list[Curves] = []
        for index, source in enumerate(self.each):
            if index:
                spectra = _hidden(spectra, self.each[index - 1], found[-1])
            found.append(source.curves(spectra, (like and like[index]) or None))
        return found


def search_range(
    n_samples: int, band: tuple[float, float] | None, most: int
) -> tuple[float, float, float]:
    """Return the lowest and the highest fundamental to seek, and the highest partial."""
    low, high = band or (0.0, np.pi)
    top = min(most * high, np.pi)
    return max(low, _LOWEST * 2 * np.pi / n_samples), min(high, top / 2), top


def find_fundamentals(
    rows: np.ndarray,
    band: tuple[float, float] | None,
    n_bands: int | None,
    most: int,
    seen: np.ndarray | None = None,
) -> Fundamentals | None:
    """Return sources of up to `most` partials, or None if plain bands describe the snapshots.

    `seen` holds some of the first source's fundamentals, if it has been found already.
    """
    one_bin = 2 * np.pi / rows.shape[1]
    low, high, top = search_range(rows.shape[1], band, most)
    if high <= low:
        return None
    limits = low, band[1] if band else high
    rows = some_rows(rows, max(2 * _SEARCH_ROWS, _SEARCH_SAMPLES // rows.shape[1]))
    tapered = _leaks(rows, low, top)
    spectra = Spectra.of(rows, top, tapered, loud=seen is not None)
    noise = float(np.median(spectra.floor[:, spectra.columns(np.array(low)) :]))
    each: list[Fundamental] = []
    while len(each) < (n_bands or 1 + _MOST_FURTHER):
        if each:
            spectra = _hidden(spectra, each[-1], each[-1].curves(spectra))
        if each and n_bands is None:
            # A band bounds every fundamental, a lone line's too.
            lines = [f for f in steady_lines(spectra) if low <= f <= (limits[1] if band else top)]
            if not lines:
                break
            window = lines[0] - one_bin, lines[0] + one_bin
        elif band and n_bands == 1:
            window = limits
        else:
            found = _fundamentals(spectra, limits, most) if seen is None else seen
            window = _range(found, limits, _STEP if (n_bands or 1) > 1 else _LEAP, one_bin)
        # Where the snapshots have chosen their octave, a lower one would only gain the pauses' lines.
        lowest = low if seen is None else window[0]
        each.append(_in_its_octave(spectra, window, (lowest, limits[1]), most))
    if all(source.orders.size == 1 for source in each):
        return None
    top = min(top, max(source.orders.max() * source.window[1] for source in each))
    return Fundamentals(each, top, tapered, seen is not None, noise)


def _in_its_octave(
    spectra: Spectra, window: tuple[float, float], limits: tuple[float, float], most: int
) -> Fundamental:
    """Learn a source, and move it if a fraction or a multiple of its frequency is the fundamental."""

    def scaled(factor: float) -> Fundamental:
        low, high = factor * np.array(window)
        return learn_partials(spectra, (max(low, limits[0]), min(high, limits[1])), most)

    source = learn_partials(spectra, window, most)
    middle = np.sqrt(window[0] * window[1])
    if (common := np.gcd.reduce(source.orders)) > 1 and common * middle < limits[1]:
        return scaled(common)
    # In a wide window each snapshot has the choice of octave already.
    for divisor in (2, 3) if window[1] < 3 * window[0] else ():
        if limits[0] < middle / divisor < limits[1]:
            lower = scaled(1 / divisor)
            own_run = lower.orders.size > 1 and np.gcd.reduce(lower.orders) == 1
            if own_run and lower.evidence > _BETTER * source.evidence + SHOWN / len(spectra.levels):
                source = lower
    return source


def _hidden(spectra: Spectra, source: Fundamental, curves: Curves) -> Spectra:
    orders = np.arange(1, MOST_PARTIALS + 1) if source.orders.size > 1 else source.orders
    sounding = curves.absent * (source.window[1] - source.window[0]) < 1
    return spectra.without(np.outer(curves.modes * sounding, orders))


def _leaks(rows: np.ndarray, low: float, top: float) -> bool:
    """Return whether a taper, which costs precision, is needed against leakage."""
    first = int(low / (2 * np.pi) * rows.shape[1])
    sample = some_rows(rows, _SEARCH_ROWS)
    both = [periodograms(sample, 1, tapered=each, top=top)[:, first:] for each in (False, True)]
    bare, tapered = np.median(both, axis=1)
    return bool(np.mean(bare > (_LEAKY + 4 / np.sqrt(len(rows))) * tapered) > _LEAKY_SHARE)


def search_fundamentals(
    spectra: Spectra, limits: tuple[float, float], most: int
) -> tuple[np.ndarray, Spectra, np.ndarray]:
    """Return fundamentals, some of the rows, and those rows' log likelihood of each fundamental."""
    # The highest partial in range moves by a quarter of a bin from one fundamental to the next.
    n_bins = spectra.heights.shape[1] / POINTS
    knee = np.clip(n_bins * spectra.one_bin / most, *limits)
    lower = np.arange(limits[0], knee, spectra.one_bin / (4 * most))
    upper = np.geomspace(knee, limits[1], 2 + int(4 * n_bins * np.log(limits[1] / knee)))
    omega = np.append(lower, upper)
    count = np.clip(_SEARCH_CELLS // omega.size, 4, _SEARCH_ROWS)
    spectra = spectra.of_rows(spread_rows(len(spectra.levels), count))
    return omega, spectra, any_partials(spectra, omega, most)


def _fundamentals(spectra: Spectra, limits: tuple[float, float], most: int) -> np.ndarray:
    """Return even quantiles of the snapshots' fundamentals."""
    omega, _, scores = search_fundamentals(spectra, limits, most)
    # In its pauses, a loud source would take up any lesser line.
    tops = scores.max(axis=1)
    scores = scores[tops >= min(np.quantile(tops, LOUD_ROWS) / 2, tops.max())]
    below = np.cumsum(mixing(scores, 20)[0].sum(axis=0), dtype=float)
    return omega[np.searchsorted(below, below[-1] * np.linspace(_FEW, 1 - _FEW, 50))]


def _range(
    found: np.ndarray, limits: tuple[float, float], gap: float, one_bin: float
) -> tuple[float, float]:
    """Return the unbroken range that holds the most of some fundamentals."""
    found = np.sort(found)
    found = max(np.split(found, 1 + np.flatnonzero(found[1:] > gap * found[:-1])), key=len)
    margin = min(_MARGIN, gap, (found[-1] / found[0]) ** 0.5)
    ends = found[0] / margin - one_bin / 2, found[-1] * margin + one_bin / 2
    return max(ends[0], limits[0]), min(ends[1], limits[1])


def steady_lines(spectra: Spectra) -> np.ndarray:
    """Return the frequencies of the lines that are clear in most snapshots, and not hidden."""
    seen, heights = spectra.levels[:, :-1] < UNKNOWN, spectra.heights
    peaks = seen & (heights > CLEAR)
    peaks &= heights >= maximum_filter1d(heights, 2 * POINTS + 1, axis=1)
    counts = np.sum(maximum_filter1d(peaks, POINTS // 2 + 1, axis=1) & seen, axis=0)
    steady = np.flatnonzero(counts > _STEADY * np.maximum(seen.sum(axis=0), len(seen) / 4))
    runs = np.split(steady, 1 + np.flatnonzero(np.diff(steady) > 1)) if steady.size else []
    return np.array([run.mean() for run in runs]) * spectra.one_bin / POINTS
