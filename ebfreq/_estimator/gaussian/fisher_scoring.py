"""The maximum of the Gaussian likelihood, by Fisher scoring, and its errors."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from ebfreq._estimator.gaussian.subband import CELLS, LEAKY, MOTIONS, Subband, column_products

# A subband reaches this many half-widths from a centre, to show the background.
_FLANKS = {"uniform": 2.5} | dict.fromkeys(MOTIONS, 8.0)
_MOST_WIDENINGS = 3
_NARROW = 2e-3  # a damping ratio
_WEAK_PRIOR = 0.02  # the precision that keeps a number finite where the data say nothing of it
_MAX_STEPS = 150
_SETTLED = 0.005  # a gain in log likelihood, of a tenth of a standard error
_STILL_CLIMBING = 0.1  # the same, of half a standard error, at the last step that is allowed


class NoiseBand(NamedTuple):
    """One band at the maximum. `errors` are those of its centre, log half-width and log power.

    `noise` is the background at its centre. `misfit` is how far the spectrum near it lies from the
    model, beyond chance, as the root mean square of a log ratio.
    """

    center: float
    half_width: float
    power: float
    shape: str
    errors: tuple[float, float, float]
    noise: float
    misfit: float
    converged: bool


class _Group(NamedTuple):
    """Bands of one shape in a subband. `point` holds three numbers a band, and two of the background."""

    subband: Subband
    shape: str
    point: np.ndarray
    converged: bool = True

    @property
    def bands(self) -> np.ndarray:
        """Rows of centre, log half-width and log power."""
        return self.point[:-2].reshape(-1, 3)

    def spectrum(self, shift: np.ndarray | float = 0.0) -> np.ndarray:
        point = self.point + shift
        return self.subband.spectrum(point[:-2].reshape(-1, 3), self.shape, point[-2:])

    def log_likelihood(self) -> float:
        return self.subband.log_likelihood(self.spectrum())

    def slopes(self) -> np.ndarray:
        # A flat band's edge is a step, so its slope is taken across a whole cell.
        nudges, half_cell = np.full(self.point.size, 1e-3), self.subband.one_bin / (2 * CELLS)
        nudges[:-2:3] = half_cell
        nudges[1:-2:3] = np.minimum(half_cell / np.exp(self.bands[:, 1]), 0.3)
        changes = [self.spectrum(each) - self.spectrum(-each) for each in np.diag(nudges)]
        return np.array(changes) / (2 * nudges[:, None])

    def units(self) -> np.ndarray:
        """Return how far each number may well move in a step."""
        units = np.ones(self.point.size)
        units[:-2:3] = np.maximum(np.exp(self.bands[:, 1]), self.subband.one_bin) / 2
        return units

    def moved(self, step: np.ndarray, limits: tuple[float, float]) -> "_Group":
        point = self.point + step
        point[:-2:3] = point[:-2:3].clip(*limits)
        return self._replace(point=point)


def fit_noise_bands(
    panel: np.ndarray,
    rough: np.ndarray,
    limits: tuple[float, float],
    shape: str,
    equal_widths: bool,
) -> list[NoiseBand]:
    """Climb from `rough` rows of centre and half-width, ascending. `shape` may be "auto"."""
    one_bin, reach = 2 * np.pi / panel.shape[1], _FLANKS["uniform"] * rough[:, 1]
    for _ in range(_MOST_WIDENINGS):
        lows = np.maximum(rough[:, 0] - reach, limits[0]) - LEAKY * one_bin
        highs = np.minimum(rough[:, 0] + reach, limits[1]) + LEAKY * one_bin
        apart = np.minimum.accumulate(lows[::-1])[::-1][1:] > np.maximum.accumulate(highs)[:-1]
        groups = []
        for members in np.split(np.arange(len(rough)), 1 + np.flatnonzero(apart)):
            subband = Subband(panel, lows[members].min(), highs[members].max())
            start = _Group(subband, "uniform", _start(subband, rough[members]))
            climbed = [] if shape == "resonance" else _climb([start], limits)
            if shape != "uniform":
                climbed.append(_resonances(start, limits))
            groups.append(max(climbed, key=_Group.log_likelihood))
        # A band that came out wider than it looked, or with long tails, needs a wider subband.
        found = [(*band[:2], _FLANKS[group.shape]) for group in groups for band in group.bands]
        centers, log_widths, flanks = np.array(sorted(found)).T
        rough = np.column_stack([centers, np.minimum(np.exp(log_widths), 3 * rough[:, 1])])
        wanted = rough[:, 1] * flanks
        if (wanted < 1.5 * reach + one_bin / 2).all():
            break
        reach = np.maximum(wanted, reach)
    if not equal_widths:
        return sorted(band for group in groups for band in _bands([group], tied=False))
    widest = max(group.bands[:, 1].max() for group in groups)
    for group in groups:
        group.bands[:, 1] = widest
    return sorted(_bands(_climb(groups, limits, tied=True), tied=True))


def _resonances(start: _Group, limits: tuple[float, float]) -> _Group:
    """Fit resonances as each kind of motion, and return the likeliest."""
    (first,) = _climb([start._replace(shape="displacement")], limits)
    centers, log_widths, _ = first.bands.T
    # Across a very narrow peak the motions have one shape.
    differ = first.subband.real and np.any(np.exp(log_widths) > _NARROW * centers)
    others = [first._replace(shape=name) for name in MOTIONS if differ and name != first.shape]
    return max([first, *(_climb([each], limits)[0] for each in others)], key=_Group.log_likelihood)


def _start(subband: Subband, rough: np.ndarray) -> np.ndarray:
    """Return bands a little wider than `rough`, as an edge is found best from outside."""
    weights = column_products(subband.response, subband.response)
    levels = column_products(subband.response, subband.moments @ subband.response)
    seen = weights > weights.max() / 2
    levels, omega = levels[seen] / weights[seen], subband.omega[seen]
    bands = []
    for center, width in rough:
        width = 1.1 * width + subband.one_bin / 4
        level = levels[np.abs(omega - center) <= np.abs(omega - center).min() + width].mean()
        power = level * width / np.pi * (2 if subband.real else 1)
        bands.append([center, np.log(width), np.log(power)])
    return np.append(bands, [np.log(np.quantile(levels, 0.1) + 1e-9 * levels.max()), 0])


def _inverter(groups: list[_Group], tied: bool) -> Callable[[list[np.ndarray], float], np.ndarray]:
    """Return what inverts the groups' informations, with some damping; `tied` widths move as one."""
    units = np.concatenate([group.units() for group in groups])
    ties = np.eye(units.size)
    if tied:
        widths = np.concatenate([[*[0, 1, 0] * len(group.bands), 0, 0] for group in groups]) > 0
        ties = np.column_stack([ties[:, ~widths], widths])

    def invert(informations: list[np.ndarray], damping: float) -> np.ndarray:
        whole = block_diag(*informations) + np.diag((_WEAK_PRIOR + damping) / units**2)
        return ties @ np.linalg.solve(ties.T @ whole @ ties, ties.T)

    return invert


def _climb(groups: list[_Group], limits: tuple[float, float], tied: bool = False) -> list[_Group]:
    reached = sum(group.log_likelihood() for group in groups)
    firsts = np.cumsum([group.point.size for group in groups])[:-1]
    for _ in range(_MAX_STEPS):
        ascents = [group.subband.ascent(group.spectrum(), group.slopes()) for group in groups]
        gradient, invert = np.concatenate([each for each, _ in ascents]), _inverter(groups, tied)
        units = np.concatenate([group.units() for group in groups])
        # Damping shortens the step first along whatever the data say least of.
        for damping in 0, *8.0 ** np.arange(6):
            step = invert([information for _, information in ascents], damping) @ gradient
            if step @ gradient < _SETTLED:
                return groups
            parts, gain = np.split(step / max(np.abs(step / units).max() / 1.5, 1), firsts), 0.0
            # At a sharp edge the information overstates the curvature, so a good step is doubled.
            for stride in 1, 1, 2, 4, 8:
                trial = [g.moved(stride * p, limits) for g, p in zip(groups, parts, strict=True)]
                more = sum(group.log_likelihood() for group in trial) - reached
                if more > 0:
                    groups, reached, gain = trial, reached + more, gain + more
                if not more > 0.7 * stride * (step @ gradient):
                    break
            if gain:
                break
        if gain < _SETTLED:
            return groups
    return [group._replace(converged=gain < _STILL_CLIMBING) for group in groups]


def _bands(groups: list[_Group], tied: bool) -> list[NoiseBand]:
    both = [group.subband.scores(group.spectrum(), group.slopes()) for group in groups]
    covariance = _inverter(groups, tied)([information for _, information in both], 0)
    # The scores' own scatter holds for noise that is not Gaussian, but is rough for a few rows.
    scatter = np.sum((covariance @ np.vstack([scores for scores, _ in both])) ** 2, axis=1)
    # Rounding makes a variance negative only where the data say nothing.
    variances = np.where(np.diag(covariance) >= 0, np.diag(covariance), np.inf)
    plain, robust = np.sqrt(variances), np.sqrt(np.maximum(variances, scatter))
    found, place = [], 0
    for group in groups:
        subband, (level, slope) = group.subband, group.point[-2:]
        for center, log_width, log_power in group.bands:
            # Bursts make the power uncertain, but cast no doubt on the band being there.
            # Within one cell the likelihood cannot place a band.
            width, power = np.exp([log_width, log_power])
            cell = subband.step if width < subband.step else 0
            errors = np.hypot(robust[place], cell / 2), robust[place + 1], plain[place + 2]
            noise = np.exp(level + slope * subband.tilt[np.abs(subband.omega - center).argmin()])
            misfit = subband.misfit(group.spectrum(), center, width)
            shape = "resonance" if group.shape in MOTIONS else group.shape
            found.append(
                NoiseBand(center, width, power, shape, errors, noise, misfit, group.converged)
            )
            place += 3
        place += 2
    return found
