"""A recording's spectrum from moment to moment, which shows the noise even under a tone that travels."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import fft
from scipy.ndimage import median_filter

from ebfreq._estimator.fourier import detrend, hann
from ebfreq._estimator.recording.sidebands import RecordingFinder
from ebfreq._estimator.sampling import MAX_HELD
from ebfreq._estimator.sources.finder import Source

_MOST_FRAMES, _USUAL_FRAMES, _FEWEST_FRAMES = 512, 64, 4
_BINS = np.array([16, 128])  # the fewest and the most in which a wide range shows its noise
_LINES = 13  # bins; a running median over so many sees through steady lines, and follows any slope


class Spectrogram:
    """The `power` of frames of this `length`, a row for each of their middle `times`.

    `usual` is the level that each frequency in `omega` has most of the time. All are in the units of
    the finder's spectra.
    """

    def __init__(self, finder: RecordingFinder, length: int) -> None:
        signal, taper = finder.signal, hann(length)
        count = min(2 * signal.size // length - 1, _MOST_FRAMES, MAX_HELD // length)
        starts = np.linspace(0, signal.size - length, count).astype(int)
        rows = detrend(np.vstack(list(signal.rows(starts, length))))
        rows *= taper * np.sqrt(finder.factor) / np.linalg.norm(taper)
        self.step = 2 * np.pi / (length * finder.factor)
        if signal.real:  # detrending empties the first two bins
            first, transform = 2, fft.rfft(rows.astype(np.float32))[:, 2:]
        else:
            first = round(finder.spectra[0].omega[0] / self.step)
            transform = np.roll(fft.fft(rows.astype(np.complex64)), -first, axis=1)
        self.power = transform.real**2 + transform.imag**2
        self.power += np.float32(1e-12) * self.power.max() + np.float32(1e-35)
        self.usual = np.partition(self.power, count // 2, axis=0)[count // 2] / np.log(2)
        self.times = (starts + length // 2) * finder.factor
        self.omega = self.step * (first + np.arange(self.usual.size))


def wide_source(finder: RecordingFinder, low: float, high: float) -> Source:
    """Return a range as a source, with the shape of the noise across it."""
    # Frames must be short, so that a moving tone is in few bins, yet resolve the range's slope.
    one_bin, size = 2 * np.pi / ((high - low) * finder.factor), min(finder.signal.size, MAX_HELD)
    length = min(np.clip(size / _USUAL_FRAMES, *(one_bin * _BINS)), size / _FEWEST_FRAMES)
    seen = Spectrogram(finder, fft.next_fast_len(int(length), True))
    levels = median_filter(seen.usual.astype(float), _LINES, mode="nearest")
    floor = float(np.median(np.interp(np.linspace(low, high), seen.omega, levels)))
    shape: Any = partial(np.interp, xp=seen.omega, fp=levels / floor)
    return replace(
        finder.measured(low, high, floor), carrier=(low, high), noise_shape=shape, traced=True
    )
