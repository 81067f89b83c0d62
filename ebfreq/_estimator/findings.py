"""What was found in the data, before it is given units and words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ebfreq._estimator.band import Band
from ebfreq._estimator.methods.solution import Solution
from ebfreq._support.messages import Diagnostic

_DECAYED = 0.1  # the usual snapshot's energy over the mean, if most of it comes at once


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
    held : array
        The starts of the snapshots in that panel.
    broad_peaks : (M, 4) array or None
        Rows of centre, half-width, height in dB and power. If None, they are sought in that panel.
    missing_share : float
        The share of the samples that were gaps.
    hints : sequence of (float, Diagnostic)
        Warnings about the whole record, each with the frequency that it is to name.
    """

    bands: list[Band]
    starts: np.ndarray
    length: int
    n_omitted: int
    overview: Solution
    held: np.ndarray
    broad_peaks: np.ndarray | None = None
    missing_share: float = 0.0
    hints: Sequence[tuple[float, Diagnostic]] = ()

    @property
    def led_by_a_lasting_band(self) -> bool:
        """Whether the strongest thing found is a band that sounds for most of the time."""
        if not self.bands or self.broad_peaks is None:
            return False
        band = max(self.bands, key=lambda each: each.mean_power)
        energies = np.vecdot(band.solution.panel, band.solution.panel).real
        lasts = np.median(energies) > _DECAYED * energies.mean()
        return lasts and band.mean_power > max([band.power / 2, *self.broad_peaks[:, 3]])
