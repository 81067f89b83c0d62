"""Cutting sources out of a recording: each is moved to zero, filtered and decimated."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from ebfreq._estimator.recording.sidebands import RecordingFinder
from ebfreq._estimator.sampling import MAX_HELD, spread_rows
from ebfreq._estimator.sources.finder import Source

_LEAST_MARGIN = 24  # bins of the longest transform; a sharper filter would ring for too long
_CLICK = 10.0  # the margins' level over the noise, and the most that the source's may exceed theirs
_LEAST_SAMPLES = 128
_MOST_SAMPLES = 2 * MAX_HELD  # of all sources together


@dataclass(frozen=True, eq=False)
class Baseband:
    """A source as complex `samples`, one for every `factor` of the recording, with `shift` at zero.

    `gains` is the filter's, in the order of an FFT. If the source was too long to hold, the samples
    are excerpts, and not `whole`.
    """

    source: Source
    shift: float
    factor: int
    gains: np.ndarray
    samples: np.ndarray
    whole: bool

    @property
    def noise(self) -> float:
        """The variance of white noise that is as dense as the noise around the source."""
        return self.source.floor / self.factor

    @property
    def passed(self) -> tuple[float, float]:
        """The frequencies at baseband that the filter passes whole."""
        omega = 2 * np.pi * fft.fftfreq(self.gains.size)[self.gains >= 0.9 * self.gains.max()]
        return omega.min(), omega.max()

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

    def narrowed(self) -> tuple[np.ndarray, float]:
        """Return the range of the source's carrier, without clicks, and the noise's variance in it."""
        low, high = self.inward(np.array(self.source.carrier))
        transform = fft.fft(self.samples * (self.clicks == 0))
        first, last = np.rint(np.array([low, high]) * transform.size / (2 * np.pi)).astype(int)
        kept = transform.take(np.arange(first, last + 1), mode="wrap")
        share = kept.size / transform.size
        return 2 * share * fft.ifft(kept, 2 * kept.size), self.noise * share


def isolate(finder: RecordingFinder) -> list[Baseband]:
    """Return each source at baseband, without its neighbours, from one pass over the recording."""
    signal, sources = finder.signal, finder.sources
    size = 2 ** int(np.ceil(np.log2(min(4 / 3 * signal.size, MAX_HELD))))
    # Blocks overlap by an eighth at each end, in which the filters have rung out.
    lead, hop, step = size // 8, 3 * size // 4, 2 * np.pi / size
    filters = [_filter(source, finder, size) for source in sources]
    n_blocks, most = -(-signal.size // hop), _MOST_SAMPLES // max(len(sources), 4)
    kept = [spread_rows(n_blocks, max(most // gains.size, 1)) for _, gains in filters]
    pieces: list[list[np.ndarray]] = [[] for _ in sources]
    for block in range(n_blocks if sources else 0):
        start = block * hop - lead
        transform = (fft.rfft if signal.real else fft.fft)(signal.faded(start, size))
        for (middle, gains), blocks, own in zip(filters, kept, pieces, strict=True):
            if block in blocks:
                offsets, factor = fft.fftfreq(gains.size, 1 / gains.size), size // gains.size
                values = transform.take(middle + offsets.astype(int), mode="wrap") * gains
                # Each new sample stands at the middle of the old ones that it replaces.
                values *= np.exp(1j * step * (offsets * (factor - 1) / 2 - middle * start % size))
                own.append(fft.ifft(values)[lead // factor : (lead + hop) // factor] / factor)
    found = []
    for source, (middle, gains), own in zip(sources, filters, pieces, strict=True):
        shift, factor = middle * step / finder.factor, size // gains.size
        samples, whole = np.concatenate(own)[: signal.size // factor], len(own) == n_blocks
        found.append(Baseband(source, shift, factor * finder.factor, gains, samples, whole))
    return found


def _filter(source: Source, finder: RecordingFinder, size: int) -> tuple[int, np.ndarray]:
    """Return the bin that is moved to zero, and the gains: flat over the source, then falling."""
    signal, neighbours, step = finder.signal, finder.neighbours, 2 * np.pi / (size * finder.factor)
    margin = max(source.width / 2, _LEAST_MARGIN * step * max(size / signal.size, 1))
    lows = [source.low - margin, *(each.high for each in neighbours if each.center < source.low)]
    highs = [source.high + margin, *(each.low for each in neighbours if each.center > source.high)]
    below, above = max(lows), min(highs)
    if signal.real:
        below, above = max(below, 0), min(above, step * size / 2)
    below, above = min(below, source.low - step), max(above, source.high + step)
    needed = max(1.2 * (above - below) / step, _LEAST_SAMPLES * size / signal.size)
    count, middle = min(2 ** int(np.ceil(np.log2(needed))), size), round((below + above) / 2 / step)
    omega = step * (middle + fft.fftfreq(count, 1 / count))
    ramps = np.interp(omega, [below, source.low, source.high, above], [0, 1.5, 1.5, 0])
    for inner in filter(source.holds, neighbours):
        ramps *= np.clip(2 * np.abs(omega - inner.center) / inner.width - 1, 0, 1)
    return middle, np.sin(np.pi / 2 * np.minimum(ramps, 1)) ** 2
