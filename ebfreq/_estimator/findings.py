"""What was found in the data, before it is given units and words."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from ebfreq._estimator.band import Band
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
        All the bands, on a panel of those snapshots or of a sample of them. It gives the
        predictions, and holds the warnings about each band.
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

        @cache
        def frequencies(solution: Solution) -> np.ndarray:
            zoomed, _ = gather(snapshots, solution.preparation.zoom, omit_gaps)
            return solution.predict(solution.preparation.apply(zoomed))

        def column(band: Band) -> np.ndarray:
            # Only the solution that pooled a band's partials can pool them again.
            if band.partials == (1,) or band.length != self.length:
                index = np.abs(self.overview.measured_centers - band.center).argmin()
                band = Band(self.overview, int(index), self.starts, self.length)
            return band.measured(frequencies(band.solution)[:, band.index])

        if not self.bands:
            zoomed, _ = gather(snapshots, self.overview.preparation.zoom, omit_gaps)
            return np.zeros((len(zoomed), 0))
        return np.column_stack(list(map(column, self.bands)))
