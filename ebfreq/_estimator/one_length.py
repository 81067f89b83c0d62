"""A recording whose bands all share one snapshot length: the caller's, or one that the method needs."""

from dataclasses import replace

import numpy as np

from ebfreq._estimator.findings import Findings
from ebfreq._estimator.given_snapshots import fit_snapshots
from ebfreq._estimator.request import Request
from ebfreq._estimator.signal import ShortGapsBridged
from ebfreq._support.checks import whole_number

SHORTEST = 64  # samples; a shorter recording is one snapshot
_USUAL_SNAPSHOTS = 12  # where no tone asks for a length; noise cannot be smeared by a long one
# The longest snapshot that is chosen unasked; a narrow band, which decimates it, allows a longer one.
_LONGEST = {"marginal": 2**16, "gaussian": 2**16, "subspace": 2**9}
_LONGEST_DECIMATED = 2**18
_EXAMINED = 2**19  # samples, in which the gaps are counted


def usual_length(request: Request, wanted: int | None = None) -> int:
    """Return a length near the one `wanted`, at which the last snapshot hardly overlaps another."""
    size, width = request.samples.shape[0], np.ptp(request.limits or (0, np.pi))
    longest = _LONGEST[request.method]
    longest = np.clip(longest * np.pi / (4 * width), longest, _LONGEST_DECIMATED)
    count = np.ceil(size / min(wanted or max(size // _USUAL_SNAPSHOTS, SHORTEST), longest))
    return int(np.ceil(size / count))


def fit_at_length(request: Request, length: int) -> Findings:
    """Fit a recording on snapshots of one `length`, leaving out those with gaps.

    If that would lose most of what was measured, the short gaps are bridged instead.
    """
    measured = np.isfinite(request.samples[0:_EXAMINED]) if request.omit_gaps else np.ones(0, bool)
    count = measured.size // whole_number("snapshot_length", length)
    rows = measured[: count * length].reshape(count, length)
    missing = 1 - measured.mean() if rows.all(axis=1).sum() * length < rows.sum() / 2 else 0.0
    samples = ShortGapsBridged(request.samples, length // 2) if missing else request.samples
    return replace(fit_snapshots(replace(request, samples=samples), length), missing_share=missing)
