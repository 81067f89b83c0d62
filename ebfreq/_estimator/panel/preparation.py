"""From snapshots as measured to a panel that suits the model, and back again."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ebfreq._estimator.fourier import bin_width, detrend, full_range, grid_for, hann
from ebfreq._estimator.gaps import usable
from ebfreq._estimator.lines.peaks import Peaks, find_peaks
from ebfreq._estimator.panel.snapshots import Snapshots
from ebfreq._estimator.panel.whitening import filtered, power_gain, whitening_taps
from ebfreq._estimator.panel.zoom import GUARD_BINS, Zoom
from ebfreq._estimator.sampling import some_rows, spread_rows
from ebfreq._support.messages import Message

MAX_PANEL = 2**24  # samples, for the methods that need them all at once
_MAX_STREAMED = 2**27
_SAMPLED = 256  # rows, in which a complex spectrum's trend and quietest place are judged
_SHARED = 6  # standard errors, by which the complex rows must agree on a trend


class NothingToFitError(ValueError):
    """No snapshot is both free of gaps and more than a straight line."""


@dataclass(frozen=True, eq=False)
class Preparation:
    """The linear steps between measured snapshots and the panel: a zoom, a scale and a filter.

    `limits` is the range searched, in the panel's frequencies. `trend` is the offset and slope
    that the complex rows shared, as one row on the panel's scale.
    """

    zoom: Zoom
    real: bool
    scale: float
    taps: np.ndarray
    limits: tuple[float, float]
    trend: np.ndarray | float = 0.0

    def apply(self, zoomed: np.ndarray) -> np.ndarray:
        """Return the panel for snapshots that have been through the zoom."""
        return filtered(detrend(zoomed / self.scale) - self.trend, self.taps)

    def guarded_limits(self, panel: np.ndarray) -> tuple[float, float]:
        """Return `limits` with the margin in which foreign lines are fitted too."""
        margin, (low, high) = GUARD_BINS * bin_width(panel), full_range(panel)
        return max(self.limits[0] - margin, low), min(self.limits[1] + margin, high)

    def measured(self, omega: np.ndarray) -> np.ndarray:
        """Return the measured frequencies of the panel's, within [-pi, pi]."""
        outer = self.zoom.outward(omega)
        return outer if self.real else outer - 2 * np.pi * np.rint(outer / (2 * np.pi))

    def inward(self, omega: np.ndarray) -> np.ndarray:
        """Return the panel's frequencies of measured ones."""
        turns = 0 if self.real else np.rint((omega - self.zoom.shift) / (2 * np.pi))
        return self.zoom.inward(omega - 2 * np.pi * turns)

    def gain(self, omega: np.ndarray) -> np.ndarray:
        """Return the filter's squared gain at the panel's frequencies."""
        return power_gain(self.taps, omega)

    def signal_powers(self, powers: np.ndarray, omega: np.ndarray) -> np.ndarray:
        """Return the measured powers of sinusoids that have `powers` in the panel."""
        lost_mirror = 2 if self.real and self.zoom.shift else 1
        return lost_mirror * self.scale**2 * powers / self.gain(omega)

    def noise_variances(self, levels: np.ndarray, omega: np.ndarray) -> np.ndarray:
        """Return the variances of white noise that would give these `levels` in the panel."""
        return self.zoom.factor * self.scale**2 * levels / self.gain(omega)


def gather(
    snapshots: Snapshots, zoom: Zoom, omit_gaps: bool, most: int | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the zoomed snapshots that hold no gap, and their row numbers.

    If they would hold more than `most` samples, well spread ones are taken that do not.
    """
    count, length = snapshots.starts.size, snapshots.length // zoom.factor
    size, limit = (count * length, MAX_PANEL) if most is None else (count * length, _MAX_STREAMED)
    if size > limit or length > MAX_PANEL:
        raise ValueError(
            Message(
                f"{size:,} samples would be fitted, and the limit is {limit:,}, "
                f"with {MAX_PANEL:,} in a snapshot; "
                "give a narrow `band`, longer snapshots with it, or a shorter stretch of the data"
            )
        )
    picked = None
    if most is not None and size > most:
        picked = spread_rows(count, most // length)
    blocks, numbers, varies = [], [], False
    for block, rows in whole_blocks(snapshots, omit_gaps, picked):
        varies = varies or any((part != part[:, :1]).any() for part in (block[:1], block))
        blocks.append(zoom.apply(block))
        numbers.append(rows)
    if not blocks:
        raise NothingToFitError(
            "every snapshot holds a gap; use shorter snapshots, or fill the gaps"
        )
    if not varies:
        raise NothingToFitError(
            "the data is constant, so it has no frequency; check the column or scale"
        )
    return blocks[0] if len(blocks) == 1 else np.concatenate(blocks), np.concatenate(numbers)


def whole_blocks(
    snapshots: Snapshots, omit_gaps: bool, picked: np.ndarray | None = None
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield blocks of the snapshots that hold no gap, with their row numbers."""
    numbers = np.arange(snapshots.starts.size) if picked is None else picked
    wanted = usable(snapshots.measured)
    for block in snapshots.blocks() if picked is None else snapshots.picked(picked):
        rows, numbers = numbers[: len(block)], numbers[len(block) :]
        finite = np.isfinite(block).all(axis=1) & wanted[rows]
        if finite.all():
            yield block, rows
        elif not omit_gaps:
            raise ValueError(
                f"row {rows[np.argmin(finite)]} of the snapshots holds NaN, infinity or "
                "a masked sample; pass nan_policy='omit' to leave such snapshots out"
            )
        elif finite.any():
            yield block[finite], rows[finite]


def prepare(
    zoomed: np.ndarray, zoom: Zoom, real: bool, band: tuple[float, float] | None
) -> tuple[Preparation, np.ndarray]:
    """Return the preparation without a filter, and its panel."""
    peak = _peak(zoomed)
    if not 1e-150 < peak < 1e150:
        raise ValueError(f"the data peaks at {peak:.3g}, whose square is out of range; rescale it")
    # A shift puts the middle of the band at zero, so what is steady there is a tone, and no offset.
    trend = np.zeros_like(zoomed[:1]) if zoom.shift else _shared_trend(zoomed / peak)
    panel = detrend(zoomed / peak) - trend
    size = _peak(panel)
    if size < 1e-13:
        raise NothingToFitError(
            "the data is a straight line, so it has no frequency; check the column"
        )
    panel, trend = np.divide(panel, size, out=panel), trend / size
    low, high = full_range(panel) if band is None else zoom.inward(np.array(band))
    if band is None and not real:
        zoom = Zoom(_quiet_shift(panel))
        panel, trend = zoom.apply(panel), zoom.apply(trend)
    return Preparation(zoom, real, peak * size, np.ones(1), (low, high), trend), panel


def whiten(
    preparation: Preparation, panel: np.ndarray, n_bands: int
) -> tuple[Preparation, np.ndarray, Peaks]:
    """Filter the panel until its noise is roughly flat, and return its peaks too."""
    spare = min(panel.shape[1] // 3, panel.shape[1] - 5 * n_bands - 4)
    limits = preparation.guarded_limits(panel)
    peaks = find_peaks(panel, limits, n_bands)
    # Less leakage uncovers more lines and a lower floor, so a second look can find more to do.
    for share in (2, 2, 1):
        taps = whitening_taps(peaks, limits, spare // share)
        if taps is None:
            break
        spare -= taps.size - 1
        preparation = replace(preparation, taps=np.convolve(preparation.taps, taps))
        panel = filtered(panel, taps)
        peaks = find_peaks(panel, limits, n_bands)
    return preparation, panel, peaks


def _peak(rows: np.ndarray) -> float:
    return float(max(rows.max(), -rows.min()) if np.isrealobj(rows) else np.abs(rows).max())


def _shared_trend(rows: np.ndarray) -> np.ndarray:
    """Return the offset and slope that complex rows plainly share. Real rows each lose their own."""
    trend = np.zeros_like(rows[:1])
    if np.isrealobj(rows) or len(rows) <= 3:
        return trend
    # Without a taper, a far tone of the same phase in every row would pass for a shared trend.
    taper = hann(rows.shape[1]) ** 2
    for shape in np.ones(rows.shape[1]), np.linspace(-1, 1, rows.shape[1]):
        sizes = rows @ (taper * shape) / (taper @ shape**2)
        if abs(sizes.mean()) > _SHARED * sizes.std() / np.sqrt(len(rows)):
            trend += sizes.mean() * shape
    # A source near frequency zero can look shared too. Without a true trend, the rows get simpler.
    sample = some_rows(rows, _SAMPLED)
    simpler = trend.any() and _left_by_a_sinusoid(sample - trend) < _left_by_a_sinusoid(sample)
    return trend * simpler


def _left_by_a_sinusoid(rows: np.ndarray) -> float:
    explained = grid_for(rows, 8).periodogram(rows).max(axis=1).sum(dtype=float)
    return float(np.vdot(rows, rows).real - explained)


def _quiet_shift(panel: np.ndarray) -> float:
    """Return the turn of a complex spectrum that keeps every band off the seam at pi."""
    tapered = some_rows(panel, _SAMPLED) * np.hanning(panel.shape[1])
    power = np.mean(np.abs(np.fft.fft(tapered)) ** 2, axis=0)
    nearby = np.max([np.roll(power, step) for step in range(-2, 3)], axis=0)
    if nearby[power.size // 2] < 2 * np.quantile(nearby, 0.25):
        return 0.0
    return float(2 * np.pi * np.argmin(nearby) / power.size - np.pi)
