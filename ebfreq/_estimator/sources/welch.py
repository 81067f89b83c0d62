"""Welch's spectrum of a recording or of snapshots, at every resolution from the finest to the coarsest."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import fft

from ebfreq._estimator.fourier import detrend, row_blocks
from ebfreq._estimator.sampling import some_rows

_SHORTEST, LONGEST = 16, 2**18  # samples in a segment
_SAMPLED = 2**21  # samples of a long recording, for each resolution
_DYNAMIC_RANGE = 1e-13  # under the strongest peak lie the traces of rounding


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A spectrum on which white noise shows its variance, at the ascending frequencies `omega`.

    `averages` is how many independent periodograms each point is worth. Bursts make it less than
    `n_segments`.
    """

    omega: np.ndarray
    power: np.ndarray
    averages: np.ndarray
    step: float
    n_segments: int

    def undecimated(self, factor: int) -> "Spectrum":
        """Return this spectrum of a decimated recording as the recording's own."""
        omega, step = self.omega / factor, self.step / factor
        return replace(self, omega=omega, power=self.power * factor, step=step)

    def part(self, points: slice) -> "Spectrum":
        """Return some of the points."""
        omega, power, averages = self.omega[points], self.power[points], self.averages[points]
        return replace(self, omega=omega, power=power, averages=averages)

    def closed(self) -> "Spectrum":
        """Return this spectrum with its lowest level just beyond each end."""
        omega = self.omega[0] + self.step * np.arange(-1, self.omega.size + 1)
        power = np.pad(self.power, 1, constant_values=self.power.min())
        return replace(self, omega=omega, power=power, averages=np.pad(self.averages, 1, "edge"))

    def between(self, low: float, high: float) -> slice:
        """Return the points from `low` to `high`; there is always at least one."""
        first = min(int(np.searchsorted(self.omega, low - self.step / 2)), self.omega.size - 1)
        return slice(first, max(int(np.searchsorted(self.omega, high + self.step / 2)), first + 1))


def welch_spectra(blocks: Iterable[np.ndarray], size: int, n_blocks: int = 1) -> list[Spectrum]:
    """Return spectra whose segments halve in length, from `blocks` of rows of `size` samples.

    No segment reaches from one row into the next.
    """
    lengths = [_fast_length(min(size, LONGEST))]
    while lengths[-1] >= 2 * _SHORTEST:
        lengths.append(_fast_length(lengths[-1] // 2))
    sums: list[Any] = [0] * len(lengths)
    for block in blocks:
        for index, length in enumerate(lengths):
            # Of a long recording, only the finest spectrum sees every sample.
            most = max(_SAMPLED // (n_blocks * length), 2) if index and n_blocks > 1 else size
            sums[index] = sums[index] + _summed_periodograms(block, length, most)
    spectra = list(map(_averaged, sums, lengths))
    if np.isrealobj(block):
        # Taking out each segment's mean and slope empties the first two points.
        return [each.part(slice(2, None)) for each in spectra]
    # A complex spectrum is a circle. It is cut open where it is quietest.
    seam = spectra[-1].omega[spectra[-1].power.argmin()] - 2 * np.pi
    return [_starting_at(spectrum, seam) for spectrum in spectra]


def _fast_length(most: int) -> int:
    return next(n for n in range(most, 0, -1) if fft.next_fast_len(n) == n)


def _summed_periodograms(block: np.ndarray, length: int, most: int) -> np.ndarray:
    """Return weighted sums over half-overlapping segments: of power, its square, the weights and 1."""
    spare = block.shape[1] - length
    starts = np.linspace(0, spare, round(2 * spare / length) + 1).round().astype(int)
    windows = np.lib.stride_tricks.sliding_window_view(block, length, axis=1)
    taper = np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2
    taper /= np.linalg.norm(taper)
    starts, real = some_rows(starts, most), np.isrealobj(block)
    power: np.ndarray = np.empty((len(block), starts.size, length // 2 + 1 if real else length))
    for part in row_blocks(starts.size, length * len(block), 2**16):  # which stay in the cache
        rows = detrend(windows[:, starts[part]].reshape(-1, length))
        rows *= taper
        transform = (fft.rfft if real else fft.fft)(rows).reshape(power[:, part].shape)
        power[:, part] = transform.real**2 + transform.imag**2
    power = power.reshape(-1, power.shape[2])
    weights = _weights(power)
    first, second = weights @ power, weights**2 @ np.square(power, out=power)
    return np.array(np.broadcast_arrays(first, second, weights.sum(), len(power)))


def _averaged(sums: np.ndarray, length: int) -> Spectrum:
    first, second, weight, count = sums
    # The square of an exponential variable averages twice its mean's square.
    averages = np.clip(2 * first**2 / (second + 1e-300) - 1, 1, count)
    power, step = first / weight, 2 * np.pi / length
    lowest = _DYNAMIC_RANGE * power.max() + 1e-60
    return Spectrum(step * np.arange(power.size), power + lowest, averages, step, int(count[0]))


def _weights(power: np.ndarray) -> np.ndarray:
    """Return each segment's weight, so that a click or a step counts for no more than the usual.

    Loudness is the geometric mean over frequency, which a tone that comes and goes hardly changes.
    """
    loudness = np.exp(np.log(some_rows(power.T, 64) + 1e-60).mean(axis=0))
    usual = np.quantile(loudness[loudness >= _DYNAMIC_RANGE * loudness.max()], 0.25)
    return 1 / np.maximum(loudness / usual, 1)


def _starting_at(spectrum: Spectrum, seam: float) -> Spectrum:
    first = round(seam / spectrum.step)
    power, averages = np.roll([spectrum.power, spectrum.averages], -first, axis=1)
    omega = spectrum.omega + first * spectrum.step
    return replace(spectrum, omega=omega, power=power, averages=averages)
