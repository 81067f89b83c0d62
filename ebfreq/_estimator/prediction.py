"""The frequencies of new snapshots, under the priors that were learned."""

from dataclasses import replace

import numpy as np

from ebfreq._estimator.band import Band, average_onto
from ebfreq._estimator.findings import Findings
from ebfreq._estimator.panel.preparation import gather
from ebfreq._estimator.panel.snapshots import Snapshots


def predict(found: Findings, snapshots: Snapshots, omit_gaps: bool) -> np.ndarray:
    """Return each band's frequency in new snapshots, in radians per sample."""
    overview = found.overview
    zoomed, rows = gather(snapshots, overview.preparation.zoom, omit_gaps)
    starts, predicted = snapshots.starts[rows], np.empty((rows.size, len(found.bands)))
    if found.bands:
        omega = overview.predict(overview.preparation.apply(zoomed))
    for column, band in zip(predicted.T, found.bands, strict=True):
        if band.solution is not overview and band.partials != (1,):
            column[:] = _from_partials(band, snapshots, starts, omit_gaps)
        else:
            index = int(np.abs(overview.measured_centers - band.center).argmin())
            column[:] = replace(band, solution=overview, index=index).measured(omega[:, index])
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
