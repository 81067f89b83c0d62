"""A recording whose bands all share one snapshot length: the caller's, or one that the method needs."""

from dataclasses import replace

import numpy as np

from ebfreq._estimator.findings import Findings
from ebfreq._estimator.given_snapshots import fit_snapshots
from ebfreq._estimator.request import Request
from ebfreq._estimator.signal import Signal

SHORTEST = 64  # samples; a shorter recording is one snapshot
_USUAL_SNAPSHOTS = 12  # where no tone asks for a length; noise cannot be smeared by a long one
# The longest snapshot that is chosen unasked; a narrow band, which decimates it, allows a longer one.
_LONGEST = {"marginal": 2**16, "gaussian": 2**16, "subspace": 2**9}
_LONGEST_DECIMATED = 2**18
_EXAMINED = 2**19  # samples, in which gaps are looked for


def usual_length(request: Request, wanted: int | None = None) -> int:
    """Return a length near the one `wanted`, at which the last snapshot hardly overlaps another."""
    size, width = request.samples.shape[0], np.ptp(request.limits or (0, np.pi))
    longest = _LONGEST[request.method]
    longest = np.clip(longest * np.pi / (4 * width), longest, _LONGEST_DECIMATED)
    count = np.ceil(size / min(wanted or max(size // _USUAL_SNAPSHOTS, SHORTEST), longest))
    return int(np.ceil(size / count))


def fit_at_length(request: Request, length: int) -> Findings:
    """Fit a recording on snapshots of one `length`."""
    if not request.omit_gaps or np.isfinite(request.samples[0:_EXAMINED]).all():
        return fit_snapshots(request, length)
    return fit_snapshots(replace(request, samples=Signal(request.samples, True)), length)
