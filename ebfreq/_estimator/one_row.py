"""An array of one row, which is a recording or else a single snapshot."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ebfreq._estimator.findings import Findings
from ebfreq._estimator.given_snapshots import fit_snapshots
from ebfreq._estimator.one_length import fit_at_length
from ebfreq._estimator.recording.rows import fit_recording
from ebfreq._estimator.request import Request
from ebfreq.subspace import MAX_SAMPLES

_NEARLY_ALL = 0.8  # of the power; a tone that wanders by over half a bin leaves more than the rest


def fit_one_row(request: Request, length: int | None) -> tuple[Request, Findings]:
    """Fit the row as one snapshot if it is short, and its tones keep still; else as a recording."""
    recording, size = replace(request, samples=request.samples[0]), request.samples.size
    if length is not None and length != size:
        return recording, fit_at_length(recording, length)
    if length is None and (size > MAX_SAMPLES or not np.isfinite(request.samples).all()):
        return recording, fit_recording(recording)
    whole = fit_snapshots(request, length)
    with suppress(ValueError):  # it may be too short to cut
        if length is None and _wanders(whole, cut := fit_recording(recording)):
            return recording, cut
    return request, whole


def _wanders(whole: Findings, cut: Findings) -> bool:
    """Whether one snapshot misses some of the tones' power, or needs a pair of sidebands for it."""
    kept, power = (sum(band.mean_power for band in each.bands) for each in (whole, cut))
    moves = any(band.resolved for band in cut.bands)
    return moves and (kept < _NEARLY_ALL * power or len(whole.bands) >= len(cut.bands) + 2)
