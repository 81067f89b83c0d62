"""The marginal method's solution."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import zip_longest

import numpy as np

from ebfreq._estimator.diagnostics import UNSUPPORTED
from ebfreq._estimator.fourier import bin_width, full_range, sinusoid_energy, waves
from ebfreq._estimator.lines.likelihood_ratio import SHOWN
from ebfreq._estimator.lines.peaks import Peaks, find_peaks, searchable
from ebfreq._estimator.lines.refine import ABSENT, refine
from ebfreq._estimator.lines.tracking import FittedLines, fit_lines, windows_around
from ebfreq._estimator.marginal.curves import (
    ABSENT_SHARE,
    Curves,
    joined_curves,
    likelihood_curves,
)
from ebfreq._estimator.marginal.drifting import Drifting
from ebfreq._estimator.marginal.family import SnapshotPosteriors
from ebfreq._estimator.marginal.learning import LearnedBand, learn_priors
from ebfreq._estimator.methods.model_checks import (
    model_misfits,
    unmodelled_drift,
)
from ebfreq._estimator.methods.solution import Solution
from ebfreq._estimator.panel.preparation import Preparation
from ebfreq._estimator.partials.search import Fundamentals
from ebfreq._estimator.sampling import MAX_HELD

_FAINT = 1.5  # log evidence a snapshot


@dataclass(frozen=True, eq=False)
class _Lines:
    """Bands of one sinusoid each, which lie roughly at `candidates` and wholly within `windows`.

    New snapshots are judged against the `floor` and the `tracks` of the fitted ones.
    """

    preparation: Preparation
    candidates: np.ndarray
    windows: np.ndarray
    floor: np.ndarray
    tracks: FittedLines

    @property
    def noise(self) -> np.ndarray:
        return self.tracks.noise

    def of_tracks(self, tracks: FittedLines, like: list[Curves] | None = None) -> list[Curves]:
        each = zip_longest(self.candidates, self.windows, like or ())
        return [likelihood_curves(tracks, band, *own) for band, own in enumerate(each)]

    def curves(self, panel: np.ndarray, like: list[Curves] | None = None) -> list[Curves]:
        limits = self.preparation.guarded_limits(panel)
        peaks = find_peaks(panel, limits, len(self.candidates), self.floor)
        tracks = fit_lines(panel, peaks, self.candidates, self.windows, like=self.tracks)
        return self.of_tracks(tracks, like)


_Model = _Lines | Fundamentals
Summaries = tuple[np.ndarray, np.ndarray, tuple[str, ...], np.ndarray, list[tuple[int, str]]]


@dataclass(frozen=True, eq=False)
class Learning:
    """The priors that are asked for, and the `panels` of a recording too long to hold, if it is.

    `weights` is how much each snapshot counts, where they are all held.
    """

    prior: str
    equal_widths: bool
    drift: bool | str = False
    in_order: bool = False
    panels: Iterable[np.ndarray] | None = None
    n_rows: int = 0
    weights: np.ndarray | None = None


@dataclass(eq=False)
class MarginalSolution(Solution):
    """Each band's learned prior, and the noise variance near it."""

    bands: list[LearnedBand]
    noise: np.ndarray
    _model: _Model | None = field(default=None, repr=False)

    def intervals(self, level: float) -> tuple[np.ndarray, np.ndarray]:
        """Return equal-tailed posterior intervals; an unresolved width's starts at zero."""
        tails = np.array([1 - level, 1 + level]) / 2
        centers, widths = np.stack([band.family.intervals(tails) for band in self.bands], axis=1)
        widths[~self.resolved, 0] = 0
        return centers, widths

    def levels(self) -> tuple[np.ndarray, np.ndarray]:
        return np.array([band.curves.power for band in self.bands]), self.noise

    def predict(self, panel: np.ndarray) -> np.ndarray:
        """Return the frequencies of a new panel, under the learned priors."""
        if self._model is None:
            return super().predict(panel)
        learned, step = [band.curves for band in self.bands], max(1, MAX_HELD // panel.shape[1])
        blocks: Iterable[list[Curves]] = (
            self._model.curves(panel[k : k + step], learned) for k in range(0, len(panel), step)
        )
        if any(self.chains()):  # a drifting frequency ties each block to the next
            blocks = [joined_curves(blocks, len(panel))]
        return np.vstack([self._posteriors(curves).estimates for curves in blocks])

    def _posteriors(self, curves: list[Curves]) -> SnapshotPosteriors:
        pairs = zip(self.bands, curves, strict=True)
        each = [band.family.snapshot_posteriors(own) for band, own in pairs]
        return SnapshotPosteriors(*np.stack(each, axis=2))

    @cached_property
    def snapshot_posteriors(self) -> SnapshotPosteriors:
        return self._posteriors([band.curves for band in self.bands])

    def frequencies(self) -> np.ndarray:
        return self.snapshot_posteriors.estimates

    def density(self, band: int) -> tuple[np.ndarray, np.ndarray]:
        return self.bands[band].family.density(self.bands[band].curves)

    def chains(self) -> list[Drifting | None]:
        return [band.family if isinstance(band.family, Drifting) else None for band in self.bands]

    def shares_present(self) -> np.ndarray:
        shares = [(1 - band.curves.absent_share) / (1 - ABSENT_SHARE) for band in self.bands]
        return np.array(shares)

    def faint_bands(self) -> list[int]:
        evidence = [band.evidence_per_snapshot for band in self.bands]
        absent = {band for band, own in enumerate(self.bands) if own.curves.absent_share > 0.5}
        doubted = absent | {band for band, text in self.doubts if text == UNSUPPORTED}
        return [band for band, each in enumerate(evidence) if each < _FAINT and band not in doubted]

    def partials(self) -> list[np.ndarray]:
        if isinstance(self._model, Fundamentals):
            return [source.orders for source in self._model.each]
        return super().partials()

    def residual(self) -> np.ndarray:
        if not isinstance(self._model, Fundamentals):
            return (self._model or self).tracks.residual
        pairs = zip(self._model.curves(self.panel), self.partials(), strict=True)
        omega = np.hstack([np.outer(curves.modes, orders) for curves, orders in pairs])
        ridge = np.where(omega < np.pi, 1e-3 * sinusoid_energy(self.panel), ABSENT)
        bounds = searchable(self.panel, *full_range(self.panel))
        fit = refine(self.panel, omega, ridge, bounds, np.inf, max_steps=1)
        return self.panel - waves(self.panel, omega.clip(*bounds), fit.amplitudes)


def solve_lines(
    preparation: Preparation,
    panel: np.ndarray,
    peaks: Peaks,
    candidates: np.ndarray,
    learning: Learning,
) -> MarginalSolution:
    """Learn the bands of one sinusoid each that lie roughly at `candidates`."""
    one_bin = bin_width(panel)
    windows = windows_around(candidates, preparation.limits, one_bin, learning.equal_widths)
    tracks = fit_lines(panel, peaks, candidates, windows)
    lines = _Lines(preparation, candidates, windows, peaks.floor, tracks)
    solution = _solve(preparation, panel, lines, lines.of_tracks(tracks), learning)
    solution.peaks = peaks
    evidence = [band.evidence_per_snapshot for band in solution.bands]
    solution.doubts += model_misfits(solution, peaks, tracks, candidates, evidence)
    if not learning.drift:
        solution.doubts += unmodelled_drift(tracks)
    return solution


def solve_sources(
    preparation: Preparation, panel: np.ndarray, sources: Fundamentals, learning: Learning
) -> MarginalSolution:
    """Learn the band of each source's fundamental."""
    return _solve(preparation, panel, sources, sources.curves(panel), learning)


def _solve(
    preparation: Preparation,
    panel: np.ndarray,
    model: _Model,
    curves: list[Curves],
    learning: Learning,
) -> MarginalSolution:
    if learning.panels is not None:
        blocks = map(partial(model.curves, like=curves), learning.panels)
        curves = joined_curves(blocks, learning.n_rows)
    elif learning.weights is not None:
        curves = [replace(each, weights=learning.weights) for each in curves]
    summaries, bands = learn_summaries(preparation.limits, curves, learning)
    noise = np.broadcast_to(model.noise, len(bands))
    return MarginalSolution(preparation, panel, None, *summaries, bands, noise, model)


def learn_summaries(
    limits: tuple[float, float], curves: list[Curves], learning: Learning
) -> tuple[Summaries, list[LearnedBand]]:
    """Learn each band's prior; return what a `Solution` says of them, and the bands themselves."""
    bands = learn_priors(
        curves, learning.prior, learning.equal_widths, learning.drift, learning.in_order
    )
    centers, widths = np.array([(band.family.center, band.family.half_width) for band in bands]).T
    # The two medians are taken apart, so together they can overstep the range by a hair.
    low, high = limits
    edged = np.array([band.prior == "uniform" for band in bands])
    if learning.equal_widths:
        widths = np.minimum(widths, (high - low) / 2)
        centers = np.clip(centers, low + widths, high - widths)
    else:
        room = np.maximum(np.minimum(centers - low, high - centers), 1e-12)
        widths = np.where(edged, np.minimum(widths, room), widths)

    weak = [index for index, band in enumerate(bands) if band.family.log_evidence < SHOWN]
    doubts: list[tuple[int, str]] = [(index, UNSUPPORTED) for index in weak]
    priors = tuple(band.prior for band in bands)
    resolved = np.array([band.family.resolved and band.curves.modes.size > 1 for band in bands])
    return (centers, widths, priors, resolved, doubts), bands
