"""What was found in the data, before it is given units and words."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ebfreq._estimator.band import Band, average_onto
from ebfreq._estimator.methods.solution import Solution
from ebfreq._estimator.panel.preparation import gather
from ebfreq._estimator.panel.snapshots import Snapshots
from ebfreq._support.messages import Diagnostic


class View(NamedTuple):
    """Bands on a panel of the snapshots that begin at `starts`, and have this `length`."""

    solution: Solution
    starts: np.ndarray
    length: int


@dataclass(frozen=True, eq=False)
class Findings:
    """The `bands`, ascending, and the snapshots on which they are all reported.

    Attributes
    ----------
    starts, length : (L,) array, int
        Those snapshots. `n_omitted` more were left out for their gaps.
    overview : Solution
        All the bands, on a panel of those snapshots or of a sample of them. It holds the
        warnings about each band, and predicts all but the fundamentals that were pooled elsewhere.
    picture : View
        The same for spectra and spectrograms, in snapshots long enough to show every strong band.
    broad_peaks : (M, 4) array or None
        Rows of centre, half-width, height in dB and power. If None, they are sought in that panel.
    missing_share : float
        The share of the samples that were gaps, and were bridged.
    hints : sequence of (float, Diagnostic)
        Warnings about the whole record, each with the frequency that it is to name.
    """

    bands: list[Band]
    starts: np.ndarray
    length: int
    n_omitted: int
    overview: Solution
    picture: View
    broad_peaks: np.ndarray | None = None
    missing_share: float = 0.0
    hints: Sequence[tuple[float, Diagnostic]] = ()

    @property
    def led_by_a_lasting_band(self) -> bool:
        """Whether the strongest thing found is a band that sounds for most of the time."""
        if not self.bands or self.broad_peaks is None:
            return False
        band = max(self.bands, key=lambda each: each.mean_power)
        return band.mean_power > max([band.power / 2, *self.broad_peaks[:, 3]])

    def predict(self, snapshots: Snapshots, omit_gaps: bool) -> np.ndarray:
        """Return each band's frequency in new snapshots, in radians per sample."""

        zoomed, rows = gather(snapshots, self.overview.preparation.zoom, omit_gaps)
        starts, predicted = snapshots.starts[rows], np.empty((rows.size, len(self.bands)))
        if self.bands:
            omega = self.overview.predict(self.overview.preparation.apply(zoomed))
        for column, band in zip(predicted.T, self.bands, strict=True):
            if band.solution is not self.overview and band.partials != (1,):
                column[:] = _from_partials(band, snapshots, starts, omit_gaps)
            else:
                index = int(np.abs(self.overview.measured_centers - band.center).argmin())
                column[:] = replace(band, solution=self.overview, index=index).measured(
                    omega[:, index]
                )
        return predicted


def _from_partials(band: Band, given: Snapshots, starts: np.ndarray, omit_gaps: bool) -> np.ndarray:
    """Predict a pooled band on snapshots of its own length, and average onto those `given`."""
    samples = given.samples.ravel() if given.samples.ndim == 2 else given.samples
    if samples.shape[0] < band.length:
        raise ValueError(f"a band with partials needs {band.length} samples; give more snapshots")
    own, preparation = Snapshots(samples, band.length), band.solution.preparation
    zoomed, rows = gather(own, preparation.zoom, omit_gaps)
    omega = band.measured(band.solution.predict(preparation.apply(zoomed))[:, band.index])
    if band.length == given.length:
        return omega
    return average_onto(starts, given.length, own.starts[rows], band.length, omega)
