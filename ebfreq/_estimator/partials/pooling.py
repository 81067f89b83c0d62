"""The likelihood of a fundamental: its partials' log curves, summed.

Each partial has a power and a chance of being missing, both learned. A line's worth is capped, as
it could be a foreign one, and a partial that does not follow the others is left out.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from ebfreq._estimator.fourier import Grid, row_blocks
from ebfreq._estimator.lines.likelihood_ratio import SHOWN
from ebfreq._estimator.marginal.curves import ABSENT_SHARE, Curves, curves_from_logs
from ebfreq._estimator.partials.spectra import (
    ANY_PARTIAL,
    UNKNOWN,
    Spectra,
    any_partials,
    level_ratios,
    mixing,
)
from ebfreq._estimator.partials.tuning import STRONG, Tuning, from_peaks
from ebfreq._estimator.sampling import spread_rows

AUDIBLE = 0.03  # a partial's power over the strongest one's
# In log likelihood a snapshot: what a partial may lose by following the others, and what noise can add.
_FOREIGN, _SLIGHT = 0.4, 0.2
_PURE_SHARE = 1e-3  # of the snapshots, in which the overtones all fade at once
# Where a fundamental is seldom found, a partial's range holds other lines.
_VISITED = 0.01  # of the commonest fundamental's share
_GAP = 3  # orders; a loud line further above the run is more likely another source
_BESIDE = 4  # bins from a partial, where the spectrum shows what chance gives
_PAUSES = 0.1  # the share of snapshots without the source, from which their loudness can be learned
_ROUNDS = 4  # in which loudness and presence are learned from each other
_MOST_ODDS = 4.0  # the log odds that loudness may give; a cough is loud too
_SMOOTH = 0.25  # octaves, within which one snapshot's fundamental follows another's
_NEARLY = 0.75  # of its evidence, which a track must keep in one octave; a true leap loses more
_NO_CHANCE = 60.0  # a log likelihood
_LEARNING_CELLS = 2**18
_KINDS = np.array(
    [level_ratios(r, m) for r in (0.7, 2, 5, 12, 40) for m in (0.02, 0.15, 0.5, 0.85)]
)


@dataclass(frozen=True, eq=False)
class Fundamental:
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
        _keep_to_one_octave(table, omega)
        tops, rough = table.max(axis=1), omega[table.argmax(axis=1)]
        read = from_peaks(spectra, rough, self.orders, like.tuning if like else None)
        strong, tuning = read.strengths > STRONG, read.tuning
        reach = strong * spectra.one_bin / self.orders.mean()
        in_peak = np.abs(omega - rough[:, None]) < reach[:, None]
        scaled = np.exp(np.maximum(table - tops[:, None], -60))
        areas = step * np.vecdot(scaled, in_peak) + 1e-300
        log_peaks = np.where(strong, tops + np.log(areas), -np.inf)
        # The floor follows each row's loudness, so the curves know nothing of a pause being quiet.
        loudness = np.log(np.vecdot(spectra.heights, spectra.floor, dtype=float) + 1e-30)
        if like is None:
            log_ratios = tops + np.log(scaled.mean(axis=1))
            share, presence = _absent_share(log_ratios)
            for _ in range(_ROUNDS * (share > _PAUSES)):
                tuning = tuning._replace(loudness=_moments(loudness, presence))
                share, presence = _absent_share(log_ratios + _loudness_log_odds(loudness, tuning))
            power = float(np.average(read.powers, weights=presence + 1e-9))
        else:
            share, power = like.absent_share, like.power
        table = np.where(in_peak, -1e30, table + np.float32(np.log(step)))
        grid = Grid(omega, step, 0, slice(0), np.zeros(0), np.zeros((0, 2)))
        peaks = np.where(strong, read.modes, rough).clip(*self.window), read.deviations, log_peaks
        every = np.arange(len(table))
        found = curves_from_logs(self.window, peaks, every, grid, table, power, share)
        absent = found.absent * np.exp(-_loudness_log_odds(loudness, tuning))
        return replace(found, absent=absent, tuning=tuning)

    def _log_ratios(self, spectra: Spectra, omega: np.ndarray) -> np.ndarray:
        """Return each row's log likelihood of each fundamental, over that of no source."""
        total, alone, best = np.zeros((3, len(spectra.levels), omega.size), np.float32)
        for order, worth in zip(self.orders, self.worth, strict=True):
            each = worth[spectra.at(order * omega)]
            total += each
            alone, best = (each, best) if order == 1 else (alone, np.maximum(best, each))
        # A snapshot without the source may still hold some other line, so one overtone proves little.
        total -= np.log(np.exp(best).mean(axis=1, keepdims=True))
        pure = alone + np.float32(np.log(_PURE_SHARE))
        return np.maximum(total, pure) if self.orders[0] == 1 else total


def _keep_to_one_octave(table: np.ndarray, omega: np.ndarray) -> None:
    """Rule out, in the rows' log curves, the octaves by which a smooth track would hop for little gain."""
    octaves, tops = np.log2(omega), table.max(axis=1)
    best = octaves[table.argmax(axis=1)]
    leaps = np.rint(np.diff(best))
    hops = (leaps != 0) & (np.abs(np.diff(best) - leaps) < _SMOOTH)
    if not hops.any() or np.quantile(np.abs(np.diff(best) - leaps), 0.9) > _SMOOTH:
        return
    unwrapped = best - np.append(0, np.cumsum(leaps * hops))
    tracks = [unwrapped + shift for shift in np.unique(best - unwrapped)]
    near = [np.abs(octaves - track[:, None]) < _SMOOTH for track in tracks]
    scores = [np.max(table * each, axis=1).sum() for each in near]
    if max(scores) > _NEARLY * tops.sum():
        table[~near[np.argmax(scores)]] = -_NO_CHANCE


def _grid(window: tuple[float, float], one_bin: float, highest: int) -> np.ndarray:
    return np.linspace(*window, max(int(6 * highest * (window[1] - window[0]) / one_bin), 16))


def learn_partials(spectra: Spectra, window: tuple[float, float], most: int) -> Fundamental:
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
            places = order * omega + np.outer([0, -1, 1], aside)
            gains, *beside = (_gains(posteriors, spectra.at(each)) for each in places)
            # A floor that is too low makes every level look like a partial.
            if gains.max() < max(np.max(beside, axis=1).mean(), _SLIGHT * len(total)) + SHOWN:
                continue
            own = _KINDS[gains.argmax()][spectra.at(order * omega)]
            reach = int(spectra.one_bin / order / (omega[1] - omega[0]))
            near = maximum_filter1d(visited, 2 * reach + 1)
            # Where partials sweep over each other's ranges, a band of its own could take any of them.
            swept = order * np.ptp(omega[visited]) > omega[visited][0]
            loud = powers[order - 1] > AUDIBLE * powers.max()
            trusted = not worth or (swept and loud and order <= max(worth) + _GAP)
            if trusted or not _is_foreign(own[:, near], total[:, near]):
                worth[order], total = _KINDS[gains.argmax()], total + own
        posteriors, reached = mixing(total)
        if len(worth) < 2:
            break
    orders = sorted(worth) if len(worth) > 1 else [1]
    worths = np.array([worth.get(order, ANY_PARTIAL) for order in orders])
    return Fundamental(window, np.array(orders), worths, reached / len(total))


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


def _loudness_log_odds(loudness: np.ndarray, tuning: Tuning) -> np.ndarray:
    """Return the log odds that each row's loudness gives for its holding the source."""
    if tuning.loudness is None:
        return np.zeros(loudness.size)
    means, variances = tuning.loudness[..., None]
    there, absent = -((loudness - means) ** 2) / (2 * variances)
    return np.clip(there - absent, -_MOST_ODDS, _MOST_ODDS)


def _moments(values: np.ndarray, presence: np.ndarray) -> np.ndarray:
    """Return the mean, and below it the variance, of `values` with the source and without it."""
    weights = np.array([presence, 1 - presence]) ** 2 + 1e-9
    means = weights @ values / weights.sum(axis=1)
    variances = np.vecdot(weights, (values - means[:, None]) ** 2) / weights.sum(axis=1)
    # With one variance for both, a louder row is never the less likely to hold the source.
    return np.array([means, np.full(2, variances.mean() + 0.1)])
