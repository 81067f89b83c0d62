"""The solution for bands of Gaussian noise."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ebfreq._estimator.diagnostics import NOT_CONVERGED, OTHER_SHAPE, TONAL, UNSUPPORTED
from ebfreq._estimator.fourier import bin_width, full_range
from ebfreq._estimator.gaussian.fisher_scoring import NoiseBand, fit_noise_bands
from ebfreq._estimator.lines.detection import is_pure, sinusoid_over_noise
from ebfreq._estimator.lines.likelihood_ratio import SHOWN
from ebfreq._estimator.lines.peaks import MAX_PEAKS, find_peaks
from ebfreq._estimator.methods.solution import NoBands, Solution
from ebfreq._estimator.panel.preparation import Preparation
from ebfreq._estimator.sampling import some_rows
from ebfreq._estimator.sources.finder import Finder

_VAGUE = 0.35  # the error of a logarithm, from which the number itself could be nil
_LINE = 0.1  # bins; a band this narrow is a line
_MISFIT = 0.3  # the spectrum's log ratio to the model, or 1.3 dB
_MOST_SAMPLES = 2**18  # in which sinusoids are looked for


@dataclass(eq=False)
class GaussianSolution(Solution):
    """The maximum of the likelihood, with the errors that its curvature gives."""

    found: list[NoiseBand]

    def intervals(self, level: float) -> tuple[np.ndarray, np.ndarray]:
        reach = ndtri((1 + level) / 2) * np.array([-1, 1])
        errors = np.array([band.errors for band in self.found])
        widths = self.half_widths[:, None] * np.exp(np.outer(errors[:, 1].clip(0, 2), reach))
        widths[~self.resolved, 0] = 0
        return self.centers[:, None] + np.outer(errors[:, 0], reach), widths

    def levels(self) -> tuple[np.ndarray, np.ndarray]:
        powers, noise = np.array([(band.power, band.noise) for band in self.found]).T
        return powers, noise


def solve_gaussian(
    preparation: Preparation,
    panel: np.ndarray,
    n_bands: int | None,
    shape: str,
    equal_widths: bool,
) -> Solution:
    """Fit the strongest peaks of the mean spectrum as bands of noise."""
    rough, limits = _rough_bands(panel, preparation.limits, n_bands), preparation.limits
    found = fit_noise_bands(panel, rough, limits, shape, equal_widths) if len(rough) else []
    vague = _VAGUE + 1 / len(panel)
    if n_bands is None:
        found = [band for band in found if band.errors[2] <= vague]
    if not found:
        return NoBands.of(preparation, panel, None)
    doubts: list[tuple[int, str]] = []
    for index, band in enumerate(found):
        # In between, one snapshot of noise is nearly a sinusoid, and the two cannot be told apart.
        wide_or_line = not _LINE < band.half_width / bin_width(panel) <= 1
        if not band.converged:
            doubts.append((index, NOT_CONVERGED))
        if band.errors[2] > vague:
            doubts.append((index, UNSUPPORTED))
        elif wide_or_line and _holds_tones(panel, band):
            doubts.append((index, TONAL))
        elif band.misfit > _MISFIT:
            doubts.append((index, OTHER_SHAPE))
    centers, widths = np.array([band[:2] for band in found]).T
    resolved = np.array([band.errors[1] < _VAGUE for band in found])
    summaries = centers, widths, tuple(band.shape for band in found), resolved, doubts
    return GaussianSolution(preparation, panel, None, *summaries, found)


def _holds_tones(panel: np.ndarray, band: NoiseBand) -> bool:
    """Return whether one sinusoid a snapshot explains a band better than noise does."""
    rows = some_rows(panel, _MOST_SAMPLES // panel.shape[1])
    reach = max(band.half_width, bin_width(panel) / 2)
    low, high = np.clip([band.center - reach, band.center + reach], *full_range(panel))
    peaks, edges = find_peaks(rows, (low, high)), np.array([low, high])
    return is_pure(peaks, edges) or sinusoid_over_noise(peaks, edges[None]) > SHOWN


def _rough_bands(panel: np.ndarray, limits: tuple[float, float], n_bands: int | None) -> np.ndarray:
    """Return rows of centre and half-width, ascending."""
    finder = Finder.of_panel(panel, limits)
    sources = finder.sources
    if len(sources) < (n_bands or 0):
        # A band at an end of the spectrum has only one flank, as has a slope of noise.
        ends = Finder([each.closed() for each in finder.spectra], finder.real, limits).sources
        sources += [each for each in ends if not any(map(each.overlaps, finder.sources))]
    found = finder.peaks(sources[: MAX_PEAKS if n_bands is None else n_bands])[:, :2].tolist()
    if n_bands and not found:
        found = [[sum(limits) / 2, max(np.ptp(limits) / 8, bin_width(panel))]]
    # Touching bands show as one peak.
    while len(found) < (n_bands or 0):
        center, width = found.pop(int(np.argmax([width for _, width in found])))
        found += [[center - width / 2, width / 2], [center + width / 2, width / 2]]
    return np.array(sorted(found))
