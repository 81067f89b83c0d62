"""The marginal method's solution."""

from dataclasses import dataclass

import numpy as np

from ebfreq.estimation.preparation import Preparation
from ebfreq.estimation.solution import UNSUPPORTED, Solution, misfits
from ebfreq.lines.peaks import Peaks
from ebfreq.marginal.learning import LearnedBand, learn_bands
from ebfreq.marginal.priors import member_shares


@dataclass(eq=False)
class MarginalSolution(Solution):
    """Posterior medians, with each band's posterior and the noise variance near it."""

    bands: list[LearnedBand]
    noise: np.ndarray

    def intervals(self, level: float) -> tuple[np.ndarray, np.ndarray]:
        """Return equal-tailed posterior intervals; an unresolved width's starts at zero."""
        tails = np.array([1 - level, 1 + level]) / 2
        centers = np.array([band.posterior.center_quantiles(tails) for band in self.bands])
        widths = np.array([band.posterior.half_width_quantiles(tails) for band in self.bands])
        widths[~self.resolved, 0] = 0
        return centers, widths

    def levels(self) -> tuple[np.ndarray, np.ndarray]:
        return np.array([band.curves.power for band in self.bands]), self.noise


def solve_marginal(
    preparation: Preparation,
    panel: np.ndarray,
    peaks: Peaks,
    cores: np.ndarray,
    prior: str,
    equal_widths: bool,
) -> MarginalSolution:
    """Learn the bands that lie roughly at `cores`."""
    low, high = preparation.limits
    bands, tracks = learn_bands(panel, peaks, cores, (low, high), prior, equal_widths)
    centers = np.array([band.posterior.center_quantiles(0.5) for band in bands])
    widths = np.array([band.posterior.half_width_quantiles(0.5) for band in bands])
    # The two medians are taken apart, so together they can overstep the range by a hair.
    room = np.maximum(np.minimum(centers - low, high - centers), 1e-12)
    if equal_widths:
        widths = np.minimum(widths, (high - low) / 2)
        centers = np.clip(centers, low + widths, high - widths)
    else:
        widths = np.minimum(widths, room)

    doubts = misfits(tracks)
    for index, band in enumerate(bands):
        members = member_shares(band.curves, band.prior, centers[index], widths[index])
        if band.posterior.log_evidence < 5:
            doubts.append((index, UNSUPPORTED))
        elif (share := np.mean(members < 0.5)) > 0.15:
            doubts.append((index, f"is absent from {share:.0%} of the snapshots"))
    priors = tuple(band.prior for band in bands)
    resolved = np.array([band.posterior.resolved and len(panel) > 1 for band in bands])
    return MarginalSolution(
        preparation, panel, peaks, centers, widths, priors, resolved, doubts, bands, tracks.noise
    )
