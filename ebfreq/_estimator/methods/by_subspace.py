"""The paper's subspace method as a solution, with a way out where its assumptions fail."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy import fft

from ebfreq._estimator.diagnostics import FITTED_ALONE, UNSUPPORTED
from ebfreq._estimator.fourier import bin_width
from ebfreq._estimator.lines.peaks import Peaks
from ebfreq._estimator.lines.tracking import chance_height, fit_lines, windows_around
from ebfreq._estimator.methods.model_checks import misfits
from ebfreq._estimator.methods.solution import Solution
from ebfreq._estimator.panel.preparation import Preparation
from ebfreq.covariance import lag_covariances
from ebfreq.rank import half_width_from_rank
from ebfreq.subspace import SubspaceFit, fit_lags

# The six steps are trusted as they stand if no other peak reaches this share of the weakest band,
# further than this many bins from a band, and no snapshot is this many times louder than the mean.
_ELSEWHERE, _LEAKAGE_BINS, _SPIKE = 0.1, 1.5, 10
_LEAST_WIDTH = 1.1  # bins; the rank of a pure line alone gives up to one


@dataclass(frozen=True, eq=False)
class _Part:
    """A panel on which the six steps run, for `n_bands` bands, or for the one in `window`."""

    panel: np.ndarray
    n_bands: int
    window: np.ndarray | None = None

    def fit(self, rows: np.ndarray | slice = slice(None)) -> tuple[np.ndarray, float]:
        fit, turn = _six_steps(self.panel[rows], self.n_bands, self.window)
        if self.window is None:
            return fit.centers, fit.half_width
        phases = fit.phases + turn
        inside = phases[(phases >= self.window[0]) & (phases <= self.window[1])]
        width = half_width_from_rank(max(inside.size, 1), self.panel.shape[1], complex_valued=True)
        return np.array([(inside if inside.size else self.window).mean()]), width


def _six_steps(
    panel: np.ndarray, n_bands: int, window: np.ndarray | None
) -> tuple[SubspaceFit, float]:
    # Estimate (28) removes each row's mean, so a lone complex band is first turned away from zero.
    turn = window.mean() - np.pi / 2 if window is not None and np.iscomplexobj(panel) else 0.0
    if turn:
        panel = panel * np.exp(-1j * turn * np.arange(panel.shape[1]))
    return fit_lags(lag_covariances(panel), n_bands), turn


def _fit_parts(parts: list[_Part], rows: np.ndarray | slice = slice(None)) -> np.ndarray:
    """Return the centres, followed by the shared half-width."""
    centers, widths = zip(*(part.fit(rows) for part in parts), strict=True)
    return np.append(np.concatenate(centers), np.mean(widths))


@dataclass(eq=False)
class SubspaceSolution(Solution):
    """Cluster means and the width from the rank, with the panels that gave them."""

    parts: list[_Part]

    @cached_property
    def _resampled(self) -> np.ndarray:
        count = len(self.panel)
        # Printing a fit waits for this, so large panels get fewer resamples.
        resamples = int(np.clip(2e7 / (self.panel.size + self.panel.shape[1] ** 3 / 1e3), 40, 200))
        draws = np.random.default_rng(0).integers(count, size=(resamples, count))
        return np.array([_fit_parts(self.parts, rows) for rows in draws])

    def intervals(self, level: float) -> tuple[np.ndarray, np.ndarray]:
        """Return bootstrap intervals. The width's reaches a bin lower, for the rank's excess."""
        ends = np.quantile(self._resampled, [(1 - level) / 2, (1 + level) / 2], axis=0).T
        low, high = np.minimum(ends[:-1, 0], self.centers), np.maximum(ends[:-1, 1], self.centers)
        lowest = max(min(ends[-1, 0], self.half_widths[0]) - bin_width(self.panel), 0)
        widths = [lowest * self.resolved[0], max(ends[-1, 1], self.half_widths[0])]
        return np.column_stack([low, high]), np.tile(widths, (self.centers.size, 1))


def _solution(
    preparation: Preparation,
    panel: np.ndarray,
    peaks: Peaks | None,
    parts: list[_Part],
    found: np.ndarray,
    doubts: list[tuple[int, str]],
) -> SubspaceSolution:
    low, high = preparation.limits
    centers = found[:-1].clip(low, high)
    widths = np.minimum(found[-1], np.maximum(np.minimum(centers - low, high - centers), 1e-12))
    resolved = np.full(centers.size, found[-1] > _LEAST_WIDTH * bin_width(panel) and len(panel) > 1)
    summaries = centers, widths, ("uniform",) * centers.size, resolved, doubts
    return SubspaceSolution(preparation, panel, peaks, *summaries, parts)


@lru_cache(maxsize=8)
def _lag_window(n_samples: int, real: bool) -> tuple[np.ndarray, np.ndarray]:
    """Return a taper for the lags, and the frequencies of their padded transform."""
    omega = 2 * np.pi * (fft.rfftfreq if real else fft.fftfreq)(2 * n_samples)
    return np.cos(np.arange(n_samples) * (np.pi / (2 * n_samples))) ** 2, omega


def solve_directly(
    preparation: Preparation, panel: np.ndarray, n_bands: int
) -> SubspaceSolution | None:
    """Run the six steps on the panel; return None unless the bands plainly explain its spectrum."""
    n_samples, one_bin = panel.shape[1], bin_width(panel)
    lags = lag_covariances(panel)
    fit = fit_lags(lags, n_bands)
    taper, omega = _lag_window(n_samples, np.isrealobj(panel))
    sums = (fft.rfft if np.isrealobj(panel) else fft.fft)(lags * taper, 2 * n_samples)
    spectrum, distances = 2 * sums.real - lags[0].real, np.abs(omega - fit.centers[:, None])
    inside = distances <= max(fit.half_width, one_bin)
    weakest = (inside @ spectrum / inside.sum(axis=1)).min()
    outside = distances.min(axis=0) > fit.half_width + _LEAKAGE_BINS * one_bin
    energies = np.vecdot(panel, panel).real
    plain = (
        spectrum[outside].max(initial=0) < _ELSEWHERE * weakest
        and (fit.centers[1:] - fit.centers[:-1] > 2 * fit.half_width + one_bin / 2).all()
        and np.abs(fit.centers).min() > fit.half_width
        and energies.max() < _SPIKE * energies.sum() / len(panel)
    )
    found, parts = np.append(fit.centers, fit.half_width), [_Part(panel, n_bands)]
    return _solution(preparation, panel, None, parts, found, []) if plain else None


def solve_with_candidates(
    preparation: Preparation, panel: np.ndarray, peaks: Peaks, candidates: np.ndarray
) -> SubspaceSolution:
    """Run the six steps without foreign lines and spikes; if they miss a candidate, band by band."""
    one_bin = bin_width(panel)
    windows = windows_around(candidates, preparation.limits, one_bin)
    tracks = fit_lines(panel, peaks, candidates, windows)
    weights = 1 / np.sqrt(tracks.row_noise.max(axis=1, keepdims=True))
    alone = [tracks.alone(band) * weights for band in range(len(candidates))]
    cleaned = np.sum(alone, axis=0) - (len(candidates) - 1) * tracks.residual * weights
    doubts = misfits(tracks)
    heights = np.mean(tracks.sinusoids.energies * weights**2, axis=0) / tracks.noise
    faint = heights < chance_height(candidates, panel)
    doubts += [(int(band), UNSUPPORTED) for band in np.flatnonzero(faint)]

    parts = [_Part(cleaned, len(candidates))]
    found = _fit_parts(parts)
    misses = np.abs(found[:-1] - candidates.mean(axis=1))
    missed = misses > (np.ptp(candidates, axis=1) + one_bin) / 4
    near_zero = np.iscomplexobj(panel) and (np.abs(found[:-1]) < found[-1] + one_bin).any()
    if missed.any() or near_zero:
        parts = [_Part(rows, 1, window) for rows, window in zip(alone, windows, strict=True)]
        found = _fit_parts(parts)
        if len(candidates) > 1:
            doubts += [(int(band), FITTED_ALONE) for band in np.flatnonzero(missed)[:1]]
    return _solution(preparation, panel, peaks, parts, found, doubts)
