"""What the envelope of a range of frequencies says. One tone keeps it steady, however its frequency
moves. Separate tones make it beat, and noise makes it fade at random."""

import numpy as np
from scipy import fft
from scipy.ndimage import median_filter, uniform_filter1d
from scipy.special import i0e

from ebfreq._estimator.sampling import MAX_HELD
from ebfreq._estimator.signal import Signal
from ebfreq._estimator.sources.finder import Source

_UNSTEADINESS = 0.05  # the share of a measured tone's power that may be in its fading
_DISTURBED = 0.1  # the share of the time in which even a tone may fade as noise does
_STEADY_FOR = np.array([8, 3])  # correlation times, for an amplitude that changes slowly or quickly
_FEWEST_WINDOWS = 12
_PAUSE = 5  # how far under its loud moments a source counts as pausing
_SILENT = 30  # how far under its loud moments a source counts as silent
_SHOWN = 5.0  # the log likelihood ratio that settles it


class Beats:
    """The beats between the parts of a recording's spectrum, or of the middle of a long one's.

    `signal` is the recording decimated by `factor`.
    """

    def __init__(self, signal: Signal, factor: int) -> None:
        length = min(signal.size, MAX_HELD)
        samples = signal.faded((signal.size - length) // 2, length)
        self._transform = fft.fft(samples, fft.next_fast_len(length)) * np.sqrt(factor / length)
        self._step = 2 * np.pi / (factor * self._transform.size)

    def median_frequency(self) -> float:
        """Return the positive frequency that has half of the power below it."""
        below = np.cumsum(np.abs(self._transform[: self._transform.size // 2]) ** 2)
        return self._step * float(np.searchsorted(below, below[-1] / 2))

    def _bins(self, low: float, high: float) -> np.ndarray:
        first, last = np.rint(np.array([low, high]) / self._step).astype(int)
        return np.arange(first, last + 1)

    def _observed(self, bins: np.ndarray, floor: float) -> tuple[np.ndarray, np.ndarray]:
        """Return the envelope's power at each lag, less the noise's share, and each bin's excess."""
        values = self._transform.take(bins, mode="wrap")
        power = np.abs(values) ** 2
        # At each lag the noise beats against every bin that has a partner there.
        partners = np.cumsum(power[::-1] + power - floor)[::-1]
        return np.abs(_correlation(values)) ** 2 - floor * partners, power - floor

    def kept_within(self, low: float, high: float, floor: float, slowest: float) -> float:
        """Return a range's beats that are faster than `slowest`, over those of independent lines."""
        observed, excess = self._observed(self._bins(low, high), floor)
        expected = np.maximum(_correlation(excess).real, 0)
        weights = expected / (expected + 2 * floor * np.abs(excess).sum())
        weights[: self._bins(0, slowest).size] = 0
        return float(weights @ observed / (weights @ expected or np.nan))

    def kept_between(self, line: Source, carrier: Source) -> float:
        """Return a line's beats against a stronger source, over those of an independent line."""
        middle = (carrier.low + carrier.high) / 2
        reach = 1.5 * max(line.high - middle, middle - line.low)
        bins = self._bins(middle - reach, middle + reach)
        observed, excess = self._observed(bins, line.floor)
        size = 2 * fft.next_fast_len(bins.size, True)
        ends = [self._bins(each.low, each.high)[[0, -1]] for each in (line, carrier)]
        inside = [(first <= bins) & (bins <= last) for first, last in ends]
        own, other = fft.rfft(np.maximum(excess, 0) * inside, size)
        expected = fft.irfft(2 * (own * other.conj()).real, size)[: bins.size]
        return float(expected @ observed / (expected @ expected or np.nan))

    def out_of_step(self, line: Source, carrier: Source) -> float:
        """Return how far a line and its mirror image are from merely modulating a carrier.

        It is 0 if they sway only its amplitude or only its phase, and 1 for a line with no image.
        """
        own, middle = self._bins(line.low, line.high), self._bins(carrier.low, carrier.high)
        mirror = round(2 * carrier.center / self._step) - own[::-1]
        size = fft.next_fast_len(4 * (own.size + middle.size))
        parts = [self._transform.take(bins, mode="wrap") for bins in (middle, own, mirror)]
        between, upper, lower = (fft.ifft(part, size) for part in parts)
        # Each part was moved to zero from its own first bin, which leaves a turn between them.
        turns = (own[0] + mirror[0] - 2 * middle[0]) * np.arange(size) / size
        locked = np.sum(upper * lower * np.exp(2j * (np.pi * turns - np.angle(between))))
        powers = np.sum(np.abs([upper, lower]) ** 2, axis=1) - line.floor * own.size / size
        return float((powers.sum() - 2 * abs(locked.real)) / max(powers[0], 1e-300))


def _correlation(values: np.ndarray) -> np.ndarray:
    """Return the autocorrelation, from lag 0."""
    size, real = 2 * fft.next_fast_len(values.size, True), np.isrealobj(values)
    power = np.abs((fft.rfft if real else fft.fft)(values, size)) ** 2
    return (fft.irfft(power) if real else fft.ihfft(power))[: values.size]


def is_tone(samples: np.ndarray, noise: float) -> bool:
    """Return whether a range, given at baseband with this variance of `noise`, holds a tone.

    A line too narrow to show how it fades is taken for a tone. But noise too is steady for a moment, so
    a tone whose amplitude changes quickly has to prove itself.
    """
    spectrum = uniform_filter1d(np.abs(fft.fft(samples)) ** 2, 5, mode="wrap") + 1e-9 * noise
    correlation_time = samples.size * (spectrum @ spectrum) / spectrum.sum() ** 2
    windows = np.minimum(_STEADY_FOR * correlation_time, samples.size / _FEWEST_WINDOWS)
    power = np.abs(samples) ** 2 + 1e-9 * noise
    slow, quick = (
        _tone_over_noise(power, noise, int(max(w, 9))) / correlation_time for w in windows
    )
    # The longer a source is in correlation times, the less it is given the benefit of the doubt.
    above = np.maximum(spectrum - 2 * noise * samples.size, 1e-9 * noise)
    benefit = min(_STEADY_FOR[0] * (above @ above) / above.sum() ** 2, 1)
    return bool(slow > _SHOWN * (1 - 2 * benefit) or quick > 2 * _SHOWN)


def is_continuous(samples: np.ndarray) -> bool:
    """Return whether a range, given at baseband, sounds nearly all the time, with no pauses."""
    power = uniform_filter1d(np.abs(samples) ** 2, max(samples.size // (2 * _FEWEST_WINDOWS), 1))
    quiet, loud = np.quantile(power, [0.15, 0.85])
    return bool(quiet > loud / _PAUSE)


def _tone_over_noise(power: np.ndarray, noise: float, window: int) -> float:
    """Return the summed log likelihood ratio of an envelope, whose level is steady over a `window`.

    The envelope of a tone in noise has Rice's distribution, and that of noise alone Rayleigh's.
    """
    usual = np.maximum(median_filter(power, window | 1, mode="reflect"), noise)
    scatter = np.minimum(noise + _UNSTEADINESS * usual, usual)
    steady = usual - scatter / 2
    product = 2 * np.sqrt(power * steady) / scatter
    rice = np.log(i0e(product) / scatter) - (np.sqrt(power) - np.sqrt(steady)) ** 2 / scatter
    mean = usual / np.log(2)
    rayleigh = -np.log(mean) - power / mean
    each = np.logaddexp(np.log1p(-_DISTURBED) + rice - rayleigh, np.log(_DISTURBED))
    # Where the source is silent there is noise, whatever the source is.
    return float(each[usual > np.quantile(usual, 0.9) / _SILENT].sum())
