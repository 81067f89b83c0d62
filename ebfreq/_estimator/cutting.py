"""Cutting the data into snapshots of a length that the method can use."""

from typing import Any

from ebfreq._estimator.panel.snapshots import Snapshots
from ebfreq._estimator.panel.zoom import Zoom, zoom_for
from ebfreq._estimator.request import Request
from ebfreq._support.checks import whole_number
from ebfreq._support.messages import Message
from ebfreq.subspace import MAX_SAMPLES


def cut(request: Request, length: int | None) -> tuple[Snapshots, Zoom]:
    """Return the snapshots, which are rows or have this `length`, and the zoom on the band."""
    snapshots = _snapshots(request.samples, length)
    zoom = zoom_for(request.limits, snapshots.length, request.real)
    _check_length(snapshots.length, zoom.factor, request.n_bands or 1, request.real, request.method)
    return snapshots, zoom


def _snapshots(samples: Any, length: int | None) -> Snapshots:
    total = samples.shape[-1]
    if length is not None and whole_number("snapshot_length", length) > total:
        raise ValueError(
            Message(f"`snapshot_length` {length} exceeds the {total} samples there are; lower it")
        )
    if samples.ndim == 2:
        if length not in (None, total):
            raise ValueError(
                Message(
                    f"the data is already in snapshots of {total} samples; leave `snapshot_length` out"
                )
            )
        return Snapshots(samples, total)
    return Snapshots(samples, int(length or total))


def _check_length(length: int, factor: int, n_bands: int, real: bool, method: str) -> None:
    """Refuse snapshots that, thinned by `factor`, are too short or too long."""
    # Each band takes three real numbers from a snapshot, and the trend and the noise need some.
    fewest = 3 * n_bands + 4 if real else 2 * n_bands + 2
    if length // factor < fewest:
        raise ValueError(
            Message(
                f"{n_bands} band(s) need at least {fewest} samples a snapshot, got {length // factor}; "
                "use longer snapshots or fewer bands, and check that `axis` names time"
            )
        )
    if method == "subspace" and length // factor > MAX_SAMPLES:
        raise ValueError(
            Message(
                f"the subspace method's limit is {MAX_SAMPLES} samples a snapshot, got {length}; "
                'use shorter snapshots, a narrow `band` or `method="marginal"`'
            )
        )
