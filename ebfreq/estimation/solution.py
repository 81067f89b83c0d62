"""What a method learns about a panel, in the panel's own frequencies."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ebfreq.estimation.preparation import Preparation
from ebfreq.lines.fourier import bin_width, grid_for, row_blocks, sinusoid_energy
from ebfreq.lines.peaks import Peaks, find_peaks
from ebfreq.lines.tracking import Tracks, track


@dataclass(eq=False)
class Solution(ABC):
    """Learned priors, with the panel behind them. The costlier results are worked out on demand.

    `doubts` pairs a band's index with a sentence about it.
    """

    preparation: Preparation
    panel: np.ndarray
    peaks: Peaks | None
    centers: np.ndarray
    half_widths: np.ndarray
    priors: tuple[str, ...]
    resolved: np.ndarray
    doubts: list[tuple[int, str]]

    @abstractmethod
    def intervals(self, level: float) -> tuple[np.ndarray, np.ndarray]:
        """Return intervals for the centres and for the half-widths, each shaped (nu, 2)."""

    def levels(self) -> tuple[np.ndarray, np.ndarray]:
        """Return each band's power, and the noise variance near it."""
        noise, unit = self.tracks.noise, sinusoid_energy(self.panel)
        energies = self.tracks.sinusoids.energies.mean(axis=0)
        return np.maximum(energies - 1.5 * noise, 0) / unit, noise

    @property
    def measured_centers(self) -> np.ndarray:
        """The centres in radians per measured sample, within [-pi, pi]."""
        centers = self.preparation.zoom.outward(self.centers)
        return centers - 2 * np.pi * np.rint(centers / (2 * np.pi))

    def spectrum(self, residual: bool) -> tuple[np.ndarray, np.ndarray]:
        """Return the mean Hann periodogram of the panel, or of its residual, over the range."""
        rows = self.tracks.residual if residual and self.centers.size else self.panel
        taper = np.hanning(rows.shape[1] + 2)[1:-1]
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
    def tracks(self) -> Tracks:
        """The MAP sinusoids of the panel's own snapshots."""
        return self.locate(self.panel, self.peaks, self._own_noise())

    def locate(self, panel: np.ndarray, peaks: Peaks | None, noise: np.ndarray | float) -> Tracks:
        """Solve the paper's problem (47) for each row, searching each band from end to end."""
        if peaks is None:
            peaks = find_peaks(panel, self.preparation.guarded_limits(panel), self.centers.size)
        normal = np.array(self.priors) == "normal"
        reach = self.half_widths * np.where(normal, 3.5, 1)
        borders = (self.centers[1:] + self.centers[:-1]) / 2
        low, high = self.preparation.limits
        boxes = np.column_stack([self.centers - reach, self.centers + reach])
        territories = np.column_stack([np.append(low, borders), np.append(borders, high)])
        boxes[normal] = np.clip(boxes, territories[:, :1], territories[:, 1:])[normal]
        parts = 2 if np.iscomplexobj(panel) else 1
        stiffness = normal * 3 * noise / (parts * self.half_widths**2)
        pull = (self.centers, stiffness)
        return track(panel, peaks, boxes, boxes, pull=pull, shrink=False, precision=0.01)

    def predict(self, panel: np.ndarray) -> np.ndarray:
        """Return the MAP frequencies of a new panel."""
        return self.locate(panel, None, self._own_noise()).sinusoids.frequencies

    def _own_noise(self) -> np.ndarray | float:
        # Only a normal prior has to be weighed against the noise.
        return self.levels()[1] if "normal" in self.priors else 0.0


class NoBands(Solution):
    """The solution for a panel of noise alone."""

    def intervals(self, level: float) -> tuple[np.ndarray, np.ndarray]:
        return np.zeros((0, 2)), np.zeros((0, 2))


def misfits(tracks: Tracks) -> list[tuple[int, str]]:
    """Return the doubts that the tracks raise about independent snapshots of one sinusoid a band."""
    energies = tracks.sinusoids.energies.mean(axis=0)
    doubts = []
    for band in range(energies.size):
        if tracks.crowded[band] > 0.3:
            doubts.append((band, MERGED))
        elif tracks.leftover[band] > 0.1 * energies[band] + 4 * tracks.noise[band]:
            doubts.append((band, POOR_FIT))
        memory = neighbour_correlation(tracks.sinusoids.frequencies[:, band])
        if memory > max(0.5, 4 / np.sqrt(len(tracks.residual))):
            factor = min(np.sqrt((1 + memory) / (1 - memory)), np.sqrt(len(tracks.residual)))
            doubts.append((band, DRIFT.format(factor)))
    return doubts


def neighbour_correlation(values: np.ndarray) -> float:
    """Return the correlation of each value with the next; 0 if they do not vary."""
    offsets = values - values.mean()
    return float(offsets[1:] @ offsets[:-1] / (offsets @ offsets or 1))


DRIFT = "drifts slowly, so its intervals should be {:.0f} or more times as wide"
UNSUPPORTED = "is not supported by the data, and may be noise; ask for fewer bands"
MERGED = (
    "often holds two sinusoids at once, so bands may have merged; "
    "ask for more bands, or change the snapshot length"
)
POOR_FIT = (
    "fits the model badly: one steady sinusoid a snapshot leaves over a tenth of its power; "
    "try shorter snapshots"
)
