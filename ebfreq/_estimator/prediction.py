"""The frequencies of new snapshots, under the priors that were learned."""

from dataclasses import replace
from typing import Any

import numpy as np

from ebfreq._estimator.band import Band, average_onto
from ebfreq._estimator.findings import Findings
from ebfreq._estimator.panel.preparation import gather
from ebfreq._estimator.panel.snapshots import Snapshots
from ebfreq._estimator.recording.isolated import IsolatedSolution
from ebfreq._estimator.signal import Signal


def predict(found: Findings, snapshots: Snapshots, omit_gaps: bool) -> np.ndarray:
    """Return each band's frequency in new snapshots, in radians per sample."""
    overview, length, own = found.overview, snapshots.length, {}
    is_recording = snapshots.samples.ndim == 1
    alone = [band for band in found.bands if band.solution is not overview]
    if is_recording and (alone or omit_gaps):
        snapshots = replace(snapshots, samples=Signal(snapshots.samples, omit_gaps))
    for band in alone:
        if band.partials != (1,) or (is_recording and snapshots.samples.size >= band.length):
            own[band] = _on_its_own_snapshots(band, snapshots.samples, omit_gaps)
    leading = [starts for band, (starts, _) in own.items() if band.length == length]
    if not leading or len(own) < len(found.bands):
        zoomed, rows = gather(snapshots, overview.preparation.zoom, omit_gaps)
        starts = snapshots.starts[rows]
        together = overview.predict(overview.preparation.apply(zoomed)) if found.bands else zoomed
    wanted = leading[0] if leading else starts
    predicted = np.empty((wanted.size, len(found.bands)))
    for column, band in zip(predicted.T, found.bands, strict=True):
        if band in own:
            column[:] = average_onto(wanted, length, own[band][0], band.length, own[band][1])
        else:
            index = int(np.abs(overview.measured_centers - band.center).argmin())
            omega = replace(band, solution=overview, index=index).measured(together[:, index])
            column[:] = average_onto(wanted, length, starts, length, omega)
    return predicted


def _on_its_own_snapshots(band: Band, samples: Any, omit_gaps: bool) -> tuple[np.ndarray, ...]:
    """Cut a recording as the band's own was cut; return the snapshots' starts, and their frequencies."""
    samples, solution = samples.ravel() if samples.ndim == 2 else samples, band.solution
    if samples.shape[0] < band.length:
        raise ValueError(f"a band with partials needs {band.length} samples; give more snapshots")
    if isinstance(solution, IsolatedSolution):
        starts, omega = solution.predict_recording(samples)
        return starts, band.measured(omega)
    snapshots = Snapshots(samples, band.length)
    zoomed, rows = gather(snapshots, solution.preparation.zoom, omit_gaps)
    omega = solution.predict(solution.preparation.apply(zoomed))[:, band.index]
    return snapshots.starts[rows], band.measured(omega)
