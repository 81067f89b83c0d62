"""Bands that have snapshots of their own, shown together on one set of snapshots."""

import numpy as np

from ebfreq._estimator.band import Band
from ebfreq._estimator.findings import Findings
from ebfreq._estimator.methods.solution import Solution
from ebfreq._estimator.one_length import usual_length
from ebfreq._estimator.panel.preparation import prepare
from ebfreq._estimator.panel.snapshots import Snapshots
from ebfreq._estimator.panel.zoom import zoom_for
from ebfreq._estimator.request import Request
from ebfreq._estimator.sampling import MAX_HELD, some_rows
from ebfreq._estimator.signal import Signal


def side_by_side(
    request: Request, signal: Signal, bands: list[Band], peaks: np.ndarray
) -> Findings:
    """Report bands that have snapshots of their own on those of the strongest."""
    if bands:
        strongest = max(bands, key=lambda band: band.mean_power)
        starts, length = strongest.starts, strongest.length
        count = -(-(signal.size // strongest.factor) // max(length // strongest.factor, 1))
    else:
        length = usual_length(request)
        starts = Snapshots(signal, length).starts
        count = starts.size
    held = some_rows(starts, MAX_HELD // length)
    overview = _overview(request, signal, bands, held, length)
    omitted, missing = max(count - starts.size, 0), signal.n_missing / signal.size
    return Findings(bands, starts, length, omitted, overview, held, peaks, missing)


def _overview(
    request: Request, signal: Signal, bands: list[Band], held: np.ndarray, length: int
) -> Solution:
    """Return the bands on these snapshots of the recording."""
    zoom = zoom_for(request.limits, length, signal.real)
    rows = np.concatenate([zoom.apply(block * signal.scale) for block in signal.rows(held, length)])
    preparation, panel = prepare(rows, zoom, signal.real, request.limits)

    centers = preparation.inward(np.array([band.center for band in bands]))
    ordered = [bands[index] for index in np.argsort(centers)]
    widths = np.array([band.half_width for band in ordered]) * zoom.factor
    resolved = np.array([band.resolved for band in ordered], bool)
    summaries = np.sort(centers), widths, tuple(band.prior for band in ordered), resolved
    return Solution(preparation, panel, None, *summaries, [])
