"""One band of a solution, in radians per measured sample, on the snapshots that it was learned from."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ebfreq._estimator.marginal.drifting import Drifting
from ebfreq._estimator.marginal.family import SnapshotPosteriors
from ebfreq._estimator.methods.solution import Solution


@dataclass(frozen=True, eq=False)
class Band:
    """Band `index` of a `solution`, whose snapshots begin at `starts` and have this `length`."""

    solution: Solution
    index: int
    starts: np.ndarray
    length: int

    @cached_property
    def center(self) -> float:
        return float(self.solution.measured_centers[self.index])

    @property
    def half_width(self) -> float:
        return float(self.solution.half_widths[self.index] / self.factor)

    @property
    def prior(self) -> str:
        return self.solution.priors[self.index]

    @property
    def resolved(self) -> bool:
        return bool(self.solution.resolved[self.index])

    @property
    def chain(self) -> Drifting | None:
        return self.solution.chains()[self.index]

    @property
    def partials(self) -> tuple[int, ...]:
        return tuple(self.solution.partials()[self.index].tolist())

    @cached_property
    def power(self) -> float:
        powers, centers = self.solution.levels()[0], self.solution.centers
        return self.solution.preparation.signal_powers(powers, centers)[self.index]

    @property
    def mean_power(self) -> float:
        """The power over the whole record, in part of which the band may be absent."""
        return self.power * self.solution.shares_present()[self.index]

    @property
    def noise_variance(self) -> float:
        levels = self.solution.levels()[1].astype(float)
        return self.solution.preparation.noise_variances(levels, self.solution.centers)[self.index]

    @property
    def factor(self) -> int:
        return self.solution.preparation.zoom.factor

    def measured(self, omega: np.ndarray) -> np.ndarray:
        """Convert the solution's frequencies; each stays beside the centre, even across pi."""
        return self.center + (omega - self.solution.centers[self.index]) / self.factor

    def intervals(self, level: float) -> np.ndarray:
        """Return the centre's interval, and below it the half-width's."""
        centers, widths = self.solution.intervals(level)
        ends = self.measured(centers[self.index])
        if self.solution.preparation.real:
            ends = ends.clip(0, np.pi)
        return np.array([ends, widths[self.index] / self.factor])

    def density(self) -> tuple[np.ndarray, np.ndarray]:
        """Return evenly spaced frequencies, and the learned prior's density at them."""
        edges, heights = self.solution.density(self.index)
        # A zero at each end closes the curve, so that it draws and integrates as it should.
        omega = edges[0] + (edges[1] - edges[0]) * (np.arange(-1, edges.size) + 0.5)
        return self.measured(omega), np.pad(heights, 1) * self.factor

    @cached_property
    def posteriors(self) -> SnapshotPosteriors:
        """The frequency in each of the band's own snapshots."""
        _, means, errors, presence = np.array(self.solution.snapshot_posteriors)[..., self.index]
        estimates = self.measured(self.solution.frequencies()[:, self.index])
        return SnapshotPosteriors(estimates, self.measured(means), errors / self.factor, presence)

    def posteriors_on(self, starts: np.ndarray, length: int) -> SnapshotPosteriors:
        """Return the band's track, averaged over other snapshots than its own."""
        if length == self.length and np.array_equal(starts, self.starts):
            return self.posteriors
        averaged = partial(average_onto, starts, length, self.starts, self.length)
        estimates, means, errors, presence = self.posteriors
        weights = presence + 1e-6
        # A longer snapshot cannot tell how the frequency moved within it.
        steps = np.gradient(means) if means.size > 1 else 0
        unseen = max(1 - length / self.length, 0) * steps**2 / 48
        variances = errors**2 * min(self.length / length, 1) + unseen
        found = [averaged(weights * x) / averaged(weights) for x in (estimates, means, variances)]
        return SnapshotPosteriors(found[0], found[1], np.sqrt(found[2]), averaged(presence))


def average_onto(
    starts: np.ndarray, length: int, own_starts: np.ndarray, own_length: int, values: np.ndarray
) -> np.ndarray:
    """Return `values`, one for each of their own snapshots, averaged over other snapshots."""
    if length == own_length and np.array_equal(starts, own_starts):
        return values
    count = 2 * -(-length // own_length)
    times = starts[:, None] + length * (np.arange(count) + 0.5) / count
    return np.interp(times, own_starts + own_length / 2, values).mean(axis=1)


def bands_of(solution: Solution, starts: np.ndarray, length: int) -> list[Band]:
    """Return a solution's bands, with ascending centres."""
    return [Band(solution, int(i), starts, length) for i in np.argsort(solution.measured_centers)]
