"""The samples as they were measured, which a fit keeps so that a picture can contradict it."""

from dataclasses import dataclass

import numpy as np

from ebfreq._estimator.findings import Findings
from ebfreq._estimator.panel.snapshots import as_doubles
from ebfreq._estimator.panel.zoom import zoom_for
from ebfreq._estimator.request import Request
from ebfreq._estimator.sampling import MAX_HELD, spread_rows

_EXCERPTS = 32, 256  # the fewest and the most, of a long recording
_NARROWEST = np.pi / 10  # thinning further would have more of a long file read again


@dataclass(frozen=True, eq=False)
class Measured:
    """Stretches of the data that begin at `starts`, with NaN in gaps.

    They are the whole recording or all the rows, unless those hold over `MAX_HELD` samples. Then
    they are spread through it, and may hold one sample in `factor`, good up to frequency `highest`.
    `searched` is the caller's band, and `given` says that the stretches are the caller's rows.
    """

    excerpts: np.ndarray
    starts: np.ndarray
    searched: tuple[float, float] | None
    given: bool = False
    factor: int = 1
    highest: float = np.pi

    @property
    def longest(self) -> int:
        return self.excerpts.shape[1] * self.factor


def keep(request: Request, found: Findings) -> Measured:
    """Copy as much of the samples as pictures of these findings need."""
    samples, searched, total = request.samples, request.limits, request.samples.shape[-1]
    if samples.ndim == 2:
        rows = spread_rows(len(samples), MAX_HELD // total)
        return Measured(as_doubles(samples[rows, :MAX_HELD]), rows * total, searched, given=True)
    if total <= MAX_HELD:
        return Measured(as_doubles(samples[0:total])[None].copy(), np.zeros(1, int), searched)
    tops = [(abs(band.center) + band.half_width) * band.partials[-1] for band in found.bands]
    if not searched:  # broad peaks that are yet to be sought could lie anywhere
        tops += [np.pi] if found.broad_peaks is None else list(np.abs(found.broad_peaks[:, 0]))
    highest = np.clip(2.5 * max([*tops, *np.abs(searched or ())], default=np.pi), _NARROWEST, np.pi)
    zoom = zoom_for((0 if request.real else -highest, highest), MAX_HELD, request.real)
    held = min(MAX_HELD * zoom.factor, total)
    count = np.clip(held // (4 * found.length), *_EXCERPTS)
    size, delay = held // count, 0 if zoom.taps is None else zoom.taps.size // 2
    starts, excerpts = np.linspace(0, total - size, count).astype(int), []
    for start in starts.tolist():
        known = np.isfinite(block := as_doubles(samples[start : start + size]))
        (thinned,) = zoom.apply(np.where(known, block, block[known.argmax()])[None])
        excerpts.append(np.where(known[delay :: zoom.factor][: thinned.size], thinned, np.nan))
    good = highest if delay else np.pi
    return Measured(np.array(excerpts), starts + delay, searched, False, zoom.factor, good)
