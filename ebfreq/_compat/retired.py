"""Released functions that the product no longer calls, as thin calls to their successors."""

import warnings
from types import SimpleNamespace
from typing import Any

import numpy as np

from ebfreq._estimator.band import bands_of
from ebfreq._estimator.entry import estimate
from ebfreq._estimator.fit import Fit
from ebfreq._estimator.fourier import bin_width
from ebfreq._estimator.lines.peaks import Peaks
from ebfreq._estimator.lines.tracking import FittedLines, fit_lines, windows_around
from ebfreq._estimator.marginal.curves import Curves, likelihood_curves
from ebfreq._estimator.marginal.learning import LearnedBand, learn_priors
from ebfreq._estimator.marginal.priors import OUTLIER_SHARE, SHAPES
from ebfreq._estimator.methods.by_marginal import Learning, MarginalSolution, solve_lines
from ebfreq._estimator.methods.solution import Solution
from ebfreq._estimator.panel.preparation import Preparation
from ebfreq._estimator.report.checks import as_sentences, band_doubts
from ebfreq._estimator.results import FitWarning
from ebfreq._support import foreign
from ebfreq._support.checks import whole_number

in_natural_unit = Fit.in_natural_unit


def solve_marginal(
    preparation: Preparation,
    panel: np.ndarray,
    peaks: Peaks,
    cores: np.ndarray,
    prior: str,
    equal_widths: bool,
) -> MarginalSolution:
    """Learn the bands that lie roughly at `cores`, from independent snapshots."""
    return solve_lines(preparation, panel, peaks, cores, Learning(prior, equal_widths))


def doubts_as_sentences(solution: Solution, fs: float | None, unit: str = "") -> tuple[str, ...]:
    """Return the solution's warnings as sentences that name their bands."""
    bands = bands_of(solution, np.zeros(0), 0)
    scale, unit = (1.0, "rad/sample") if fs is None else (fs / (2 * np.pi), unit)
    centers, widths = scale * np.reshape([(b.center, b.half_width) for b in bands], (-1, 2)).T
    fit = SimpleNamespace(centers=centers, half_widths=widths, unit=unit, fs=fs, is_real=True)
    return as_sentences(fit, band_doubts(bands))


def as_samples(data: Any, axis: int) -> Any:
    """Return a 1-D recording, or a 2-D array with time along its rows; gaps become NaN."""
    samples = foreign.as_samples(data)
    if whole_number("axis", axis, minimum=-samples.ndim) >= samples.ndim:
        raise ValueError(f"axis {axis} does not exist in {samples.ndim}-D data; name the time axis")
    return samples.T if samples.ndim == 2 and axis % 2 == 0 else samples


def learn_bands(
    panel: np.ndarray,
    peaks: Peaks,
    cores: np.ndarray,
    limits: tuple[float, float],
    prior: str,
    equal_widths: bool,
) -> tuple[list[LearnedBand], FittedLines]:
    """Learn the bands that lie roughly at `cores`, shaped (nu, 2), and wholly within `limits`."""
    windows = windows_around(cores, limits, bin_width(panel), equal_widths)
    tracks = fit_lines(panel, peaks, cores, windows)
    curves = [likelihood_curves(tracks, b, cores[b], windows[b]) for b in range(len(cores))]
    return learn_priors(curves, prior, equal_widths, drift=False), tracks


def background(curves: Curves, prior: str) -> np.ndarray:
    """Return each snapshot's likelihood of being an outlier, or of holding no sinusoid."""
    return curves.background(OUTLIER_SHARE[prior])


def member_shares(curves: Curves, prior: str, center: float, half_width: float) -> np.ndarray:
    """Return each snapshot's probability of belonging to the band, not to the background."""
    edges, density = SHAPES[prior].density(curves, center, half_width)
    inside = curves.cell_heights(edges) @ density * (edges[1] - edges[0])
    return inside / (inside + background(curves, prior))


def choose_length(recording: Any, band: tuple[float, float] | None, longest: int) -> int:
    """Return a snapshot length, up to `longest`, over which the main line stays a sinusoid."""
    with warnings.catch_warnings(action="ignore", category=FitWarning):
        fit = estimate(recording, band=band, nan_policy="omit", drift=False, harmonics=1)
    return min(fit.snapshot_length, longest)
