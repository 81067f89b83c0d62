"""Cutting sources out of a recording: each is moved to zero, filtered and decimated."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft

from ebfreq._estimator.recording.envelope import is_tone
from ebfreq._estimator.recording.sidebands import RecordingFinder
from ebfreq._estimator.sampling import MAX_HELD, spread_rows
from ebfreq._estimator.signal import Signal
from ebfreq._estimator.sources.finder import Source

_LEAST_MARGIN = 24  # bins of the longest transform; a sharper filter would ring for too long
_CLICK = 10.0  # the margins' level over the noise, and the most that the source's may exceed theirs
_LEAST_SAMPLES = 128
_MOST_SAMPLES = 2 * MAX_HELD  # of all sources together


@dataclass(frozen=True, eq=False)
class Baseband:
    """A source as complex `samples`, one for every `factor` of the recording, with `shift` at zero.

    `gains` is the filter's, in the order of an FFT. A further filter flattens the noise, if the source
    has a shape for it. The tone is sought in the `window`, at baseband. If the source was too long to
    hold, the samples are excerpts, and not `whole`.
    """

    source: Source
    shift: float
    factor: int
    gains: np.ndarray
    window: tuple[float, float]
    samples: np.ndarray
    whole: bool = True

    @property
    def noise(self) -> float:
        """The variance of white noise that is as dense as the noise around the source."""
        return self.source.floor / self.factor

    @cached_property
    def is_tone(self) -> bool:
        return self.source.traced or is_tone(*self.narrowed)

    def noise_shape(self, omega: np.ndarray) -> np.ndarray:
        """Return the power by which frequencies at baseband were divided, to flatten the noise."""
        return (self.source.noise_shape or np.ones_like)(self.shift + omega / self.factor)

    def is_silent(self, times: np.ndarray, floor: float = np.inf) -> bool:
        """Return whether the source has under half its power at these samples of the recording.

        The noise is taken to be no denser than `floor`.
        """
        samples, noise = self.narrowed
        excess = np.abs(samples) ** 2 - noise * min(floor / self.source.floor, 1)
        places = times * excess.size // (self.factor * self.samples.size)
        return self.whole and bool(excess.take(places, mode="clip").mean() < excess.mean() / 2)

    def taken_from(self, signal: Signal) -> "Baseband":
        """Return the same range of another recording."""
        needed = min(4 / 3 * signal.size, MAX_HELD) / self.factor
        omega = fft.fftfreq(2 ** int(np.ceil(np.log2(max(needed, _LEAST_SAMPLES)))))
        gains = np.interp(omega, fft.fftfreq(self.gains.size), self.gains, period=1)
        size = gains.size * self.factor
        return _cut_out(signal, size, 1, [replace(self, gains=gains)], np.inf)[0]

    def inward(self, omega: np.ndarray) -> np.ndarray:
        """Return where the recording's frequencies fall at baseband."""
        return (omega - self.shift) * self.factor

    @cached_property
    def clicks(self) -> np.ndarray:
        """The level of broadband disturbance at each moment, over the usual noise; 0 if there is none.

        So narrow a filter turns a click into a brief tone. Only a click fills its margins too.
        """
        omega = 2 * np.pi * fft.fftfreq(fft.next_fast_len(self.samples.size * 5 // 4))
        known = 2 * np.pi * fft.fftfreq(self.gains.size)
        gains = np.interp(omega, known, self.gains, period=2 * np.pi)
        low, high = self.inward(np.array([self.source.low, self.source.high]))
        outside = np.maximum(low - omega, omega - high) / (high - low)
        margins = np.sin(np.pi / 2 * np.clip(2 * outside, 0, 1)) ** 2
        transform, levels = fft.fft(self.samples, omega.size), []
        for part in margins, 1 - margins:
            power = np.abs(fft.ifft(transform * part)[: self.samples.size]) ** 2
            usual = self.noise * max(np.mean((gains * part) ** 2), 0.02)
            levels.append(np.convolve(power / usual, np.full(9, 1 / 9), "same"))
        beside, within = levels
        return np.where((beside > _CLICK) & (within < _CLICK * beside), beside, 0)

    @cached_property
    def narrowed(self) -> tuple[np.ndarray, float]:
        """Return the range of the source's carrier, without clicks, and the noise's variance in it."""
        low, high = self.inward(np.array(self.source.carrier))
        transform = fft.fft(self.samples * (self.clicks == 0))
        first, last = np.rint(np.array([low, high]) * transform.size / (2 * np.pi)).astype(int)
        kept = transform.take(np.arange(first, last + 1), mode="wrap")
        share = kept.size / transform.size
        return 2 * share * fft.ifft(kept, 2 * kept.size), self.noise * share


def isolate(
    finder: RecordingFinder, sources: list[Source], without: list[Source]
) -> list[Baseband]:
    """Return each source at baseband, `without` its neighbours, from one pass over the recording."""
    size = 2 ** int(np.ceil(np.log2(min(4 / 3 * finder.signal.size, MAX_HELD))))
    filters = [_filter(source, without, finder, size) for source in sources]
    most = _MOST_SAMPLES // max(len(sources), 4)
    return _cut_out(finder.signal, size, finder.factor, filters, most)


def _cut_out(
    signal: Signal, size: int, decimated: int, filters: list[Baseband], most: float
) -> list[Baseband]:
    """Give each filter at `most` so many samples of a `decimated` signal, by transforms of this `size`."""
    # Blocks overlap by an eighth at each end, in which the filters have rung out.
    lead, hop, step = size // 8, 3 * size // 4, 2 * np.pi / size
    n_blocks = -(-signal.size // hop)
    kept = [spread_rows(n_blocks, int(min(most / each.gains.size, n_blocks))) for each in filters]
    pieces: list[list[np.ndarray]] = [[] for _ in filters]
    for block in range(n_blocks if filters else 0):
        start = block * hop - lead
        transform = (fft.rfft if signal.real else fft.fft)(signal.faded(start, size))
        for each, blocks, own in zip(filters, kept, pieces, strict=True):
            if block in blocks:
                count, factor = each.gains.size, each.factor // decimated
                shift = each.shift * decimated
                offsets, middle = fft.fftfreq(count, 1 / count), round(shift / step)
                values = transform.take(middle + offsets.astype(int), mode="wrap") * each.gains
                values /= factor * np.sqrt(each.noise_shape(2 * np.pi * offsets / count))
                # Each new sample stands at the middle of the old ones that it replaces.
                values = fft.ifft(values * np.exp(0.5j * step * offsets * (factor - 1)))
                off_the_bin = (step * middle - shift) * factor * np.arange(count)
                values *= np.exp(1j * (off_the_bin - shift * start))
                own.append(values[lead // factor : (lead + hop) // factor])
    found = []
    for each, own in zip(filters, pieces, strict=True):
        samples = np.concatenate(own)[: signal.size * decimated // each.factor]
        found.append(replace(each, samples=samples, whole=len(own) == n_blocks))
    return found


def _filter(
    source: Source, neighbours: list[Source], finder: RecordingFinder, size: int
) -> Baseband:
    """Return a source with no samples yet. Its gains are flat over it, and then fall."""
    signal, step = finder.signal, 2 * np.pi / (size * finder.factor)
    margin = max(source.width / 2, _LEAST_MARGIN * step * max(size / signal.size, 1))
    # A slope of noise hides where a source ends, so it is given more room.
    margin = max(margin, source.center / 4) if source.noise_shape and not source.traced else margin
    neighbours = [each for each in neighbours if each is not source]
    lows = [source.low - margin, *(each.high for each in neighbours if each.center < source.low)]
    highs = [source.high + margin, *(each.low for each in neighbours if each.center > source.high)]
    below, above = max(lows), min(highs)
    if signal.real:
        below, above = max(below, 0), min(above, step * size / 2)
    below, above = min(below, source.low - step), max(above, source.high + step)
    needed = max(1.2 * (above - below) / step, _LEAST_SAMPLES * size / signal.size)
    count, middle = min(2 ** int(np.ceil(np.log2(needed))), size), round((below + above) / 2 / step)
    omega, factor = step * (middle + fft.fftfreq(count, 1 / count)), size // count * finder.factor
    ramps = np.interp(omega, [below, source.low, source.high, above], [0, 1.5, 1.5, 0])
    gains = np.sin(np.pi / 2 * np.minimum(ramps, 1)) ** 2
    passed = omega[gains >= 0.9]
    ends = np.clip(finder.limits_near(source.center), passed.min(), passed.max())
    for inner in filter(source.holds, neighbours):
        notch = np.clip(2 * np.abs(omega - inner.center) / inner.width - 1, 0, 1)
        gains *= np.sin(np.pi / 2 * notch) ** 2
    low, high = (ends - step * middle) * factor
    return Baseband(source, step * middle, factor, gains, (low, high), np.zeros(0))
