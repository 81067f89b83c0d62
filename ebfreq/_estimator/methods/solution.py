"""What a method learns about a panel, in the panel's own frequencies."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ebfreq._estimator.fourier import bin_width, grid_for, hann, row_blocks, sinusoid_energy
from ebfreq._estimator.lines.peaks import Peaks, find_peaks
from ebfreq._estimator.lines.tracking import FittedLines, fit_lines
from ebfreq._estimator.marginal import uniform
from ebfreq._estimator.marginal.curves import likelihood_curves
from ebfreq._estimator.marginal.drifting import Drifting
from ebfreq._estimator.marginal.family import SnapshotPosteriors, posterior_of_each
from ebfreq._estimator.panel.preparation import Preparation
from ebfreq._estimator.sources.finder import Finder


@dataclass(eq=False)
class Solution:
    """Learned priors, with the panel behind them. The costlier results are worked out on demand.

    `doubts` pairs a band's index with one of the `diagnostics`.
    """

    preparation: Preparation
    panel: np.ndarray
    peaks: Peaks | None
    centers: np.ndarray
    half_widths: np.ndarray
    priors: tuple[str, ...]
    resolved: np.ndarray
    doubts: list[tuple[int, str]]

    def intervals(self, level: float) -> tuple[np.ndarray, np.ndarray]:
        """Return intervals for the centres and for the half-widths, each shaped (nu, 2)."""
        raise NotImplementedError

    def levels(self) -> tuple[np.ndarray, np.ndarray]:
        """Return each band's power, and the noise variance near it."""
        noise, unit = self.tracks.noise, sinusoid_energy(self.panel)
        energies = self.tracks.sinusoids.energies.mean(axis=0)
        return np.maximum(energies - 1.5 * noise, 0) / unit, noise

    @property
    def measured_centers(self) -> np.ndarray:
        """The centres in radians per measured sample, within [-pi, pi]."""
        return self.preparation.measured(self.centers)

    @cached_property
    def spectral_peaks(self) -> np.ndarray:
        """The peaks of the mean spectrum before any filter, as `Finder.peaks` gives them."""
        finder = Finder.of_panel(self.panel, self.preparation.limits, self.preparation.gain)
        return finder.peaks(finder.sources)

    def spectrum(self, residual: bool) -> tuple[np.ndarray, np.ndarray]:
        """Return the mean Hann periodogram of the panel, or of its residual, over the range."""
        rows = self.residual() if residual and self.centers.size else self.panel
        taper = hann(rows.shape[1])
        grid = grid_for(rows, 8 if rows.shape[1] <= 2**12 else 2).between(*self.preparation.limits)
        totals = [
            grid.periodogram(rows[block] * taper).sum(axis=0, dtype=float)
            for block in row_blocks(len(rows), grid.n_fft)
        ]
        levels = np.sum(totals, axis=0) / (len(rows) * np.mean(taper**2))
        # Detrending empties the first bin of a real panel.
        kept = np.iscomplexobj(rows) | (grid.omega >= min(bin_width(rows), grid.omega[-1]))
        return grid.omega[kept], levels[kept]

    @cached_property
    def tracks(self) -> FittedLines:
        """The MAP sinusoids of the panel's own snapshots."""
        return self.locate(self.panel, self._own_peaks, self._own_noise())

    def locate(
        self, panel: np.ndarray, peaks: Peaks | None, noise: np.ndarray | float
    ) -> FittedLines:
        """Solve the paper's problem (47) for each row, searching each band from end to end."""
        if peaks is None:
            limits = self.preparation.guarded_limits(panel)
            peaks = find_peaks(panel, limits, self.centers.size, self._own_peaks.floor)
        # A prior with no edges is searched well beyond its half-width, but not in a neighbour's place.
        normal = np.isin(self.priors, ["normal", "nonparametric"])
        reach = self.half_widths * np.where(normal, 3.5, 1)
        borders = (self.centers[1:] + self.centers[:-1]) / 2
        low, high = self.preparation.limits
        boxes = np.column_stack([self.centers - reach, self.centers + reach])
        territories = np.column_stack([np.append(low, borders), np.append(borders, high)])
        boxes[normal] = np.clip(boxes, territories[:, :1], territories[:, 1:])[normal]
        parts = 2 if np.iscomplexobj(panel) else 1
        stiffness = (np.array(self.priors) == "normal") * 3 * noise / (parts * self.half_widths**2)
        pull = (self.centers, stiffness)
        return fit_lines(panel, peaks, boxes, boxes, pull=pull, shrink=False, precision=0.01)

    def predict(self, panel: np.ndarray) -> np.ndarray:
        """Return the MAP frequencies of a new panel."""
        return self.locate(panel, None, self._own_noise()).sinusoids.frequencies

    @cached_property
    def snapshot_posteriors(self) -> SnapshotPosteriors:
        """Each snapshot's posterior, a band to a column, for a frequency uniform in the band."""
        found = []
        for band, (center, width) in enumerate(zip(self.centers, self.half_widths, strict=True)):
            box = center + width * np.array([-1, 1])
            curves = likelihood_curves(self.tracks, band, box, box)
            edges, density = uniform.density(curves, center, width)
            found.append(posterior_of_each(curves, edges, density[None], 0))
        return SnapshotPosteriors(*np.stack(found, axis=2))

    def frequencies(self) -> np.ndarray:
        return self.tracks.sinusoids.frequencies

    def residual(self) -> np.ndarray:
        return self.tracks.residual

    def density(self, band: int) -> tuple[np.ndarray, np.ndarray]:
        """Return evenly spaced edges, and the band's density between them."""
        resonant, width = self.priors[band] == "resonance", self.half_widths[band]
        scores = np.linspace(-1, 1, 401) * (20 if resonant else 1)
        masses = np.diff(np.arctan(scores) if resonant else scores)
        edges = self.centers[band] + width * scores
        return edges, masses / (masses.sum() * np.diff(edges))

    def chains(self) -> list[Drifting | None]:
        return [None] * self.centers.size

    def shares_present(self) -> np.ndarray:
        return np.ones(self.centers.size)

    def faint_bands(self) -> list[int]:
        return []

    def partials(self) -> list[np.ndarray]:
        return [np.ones(1, int)] * self.centers.size

    @cached_property
    def _own_peaks(self) -> Peaks:
        limits = self.preparation.guarded_limits(self.panel)
        return self.peaks or find_peaks(self.panel, limits, self.centers.size)

    def _own_noise(self) -> np.ndarray:
        return np.interp(self.centers, self._own_peaks.grid.omega, self._own_peaks.floor)


class NoBands(Solution):
    """The solution for a panel of noise alone."""

    def intervals(self, level: float) -> tuple[np.ndarray, np.ndarray]:
        return np.zeros((0, 2)), np.zeros((0, 2))

    @classmethod
    def of(cls, preparation: Preparation, panel: np.ndarray, peaks: Peaks | None) -> "NoBands":
        """Return the empty solution."""
        return cls(preparation, panel, peaks, np.zeros(0), np.zeros(0), (), np.zeros(0, bool), [])
