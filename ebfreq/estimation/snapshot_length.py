"""How long the snapshots of a recording should be, when the user does not say."""

from math import isqrt
from typing import Any

import numpy as np
from scipy import fft
from scipy.ndimage import median_filter

from ebfreq.estimation.snapshots import as_doubles
from ebfreq.lines.fourier import bin_width, detrend

_SHORTEST = 16
_EXAMINED = 2**21
_CLEAR = 8  # a line's height over the noise in one snapshot


def choose_length(recording: Any, band: tuple[float, float] | None, longest: int) -> int:
    """Return a snapshot length, up to `longest`, over which the main line stays a sinusoid.

    It starts from 32 cycles or twice the square root of the record, whichever is longer, leaving 16
    snapshots if it can. It halves that while the line wanders within a snapshot, down to 8 cycles.
    A faint line, or one with a steady neighbour, gets longer snapshots.
    """
    total = recording.shape[0]
    if total < 4 * _SHORTEST:
        return total
    length = int(np.clip(total // 16, _SHORTEST, longest))
    most = min(total // 4, longest)
    line, examined = None, most
    # A line that wanders far is a plateau at fine resolution, and a peak only at a coarser one.
    while line is None and examined >= min(most, 8 * _SHORTEST):
        rows, examined = _excerpts(recording, examined), examined // 4
        line = _main_line(rows, band)
    if line is None:
        return _between_gaps(recording, length)
    needed = 16 * np.pi / abs(line) if recording.dtype.kind != "c" else _SHORTEST
    if band is not None:
        needed = max(needed, 8 * np.pi / (band[1] - band[0]))
    needed = max(needed, min(_length_to_stand_out(rows, line), total // 8))
    least = int(np.clip(needed, _SHORTEST, most))
    length = max(least, min(length, max(4 * least, 2 * isqrt(total))))
    length = _between_gaps(recording, length)
    rows = _excerpts(recording, length)
    while length // 2 >= max(least, 4 * _SHORTEST) and len(rows):
        halves = rows[:, : length // 2 * 2].reshape(-1, length // 2)
        whole, _ = _line_power(rows, line)
        halved, noise = _line_power(halves, line)
        if whole > 0.99 * halved - 3 * noise:
            break
        rows, length = halves, length // 2
    # Adjust the length a little, so that the last snapshot hardly overlaps the one before.
    return min(-(-total // round(total / length)), longest)


def _between_gaps(recording: Any, length: int) -> int:
    """Shorten `length` until at least half of the snapshots hold no gap, if that can be had."""
    known = (
        np.isfinite(recording[0:_EXAMINED]) if recording.dtype.kind in "fc" else np.ones(1, bool)
    )
    shorter = length
    while not known.all() and shorter >= _SHORTEST:
        whole = known[: known.size // shorter * shorter].reshape(-1, shorter).all(axis=1)
        if whole.sum() * shorter >= known.sum() / 2:
            return shorter
        shorter = shorter * 3 // 4
    return length


def _excerpts(recording: Any, length: int) -> np.ndarray:
    """Return evenly spread snapshots, with gaps bridged by straight lines."""
    count = min(recording.shape[0] // length, max(4, _EXAMINED // length))
    starts = np.linspace(0, recording.shape[0] - length, count).astype(int).tolist()
    rows = np.array([as_doubles(recording[start : start + length]) for start in starts])
    rows = rows[np.isfinite(rows).mean(axis=1) > 0.5]
    for row in rows:
        known = np.flatnonzero(np.isfinite(row))
        if known.size < length:
            row[:] = np.interp(np.arange(length), known, row[known])
    return rows / (np.abs(rows).max(initial=0) or 1)


def _spectra(rows: np.ndarray, padding: int) -> tuple[np.ndarray, np.ndarray]:
    taper = np.hanning(rows.shape[1] + 2)[1:-1]
    tapered = detrend(rows - rows.mean()) * (taper / taper.sum())
    n_fft = fft.next_fast_len(padding * rows.shape[1], real=True)
    if np.iscomplexobj(rows):
        spectra = fft.fftshift(fft.fft(tapered, n_fft), axes=1)
        return 2 * np.pi * fft.fftshift(fft.fftfreq(n_fft)), np.abs(spectra) ** 2
    return 2 * np.pi * fft.rfftfreq(n_fft), np.abs(fft.rfft(tapered, n_fft)) ** 2


def _main_line(rows: np.ndarray, band: tuple[float, float] | None) -> float | None:
    """Return the frequency of the strongest peak that stands clear of its surroundings."""
    if not len(rows):
        return None
    omega, power = _spectra(rows, 1)
    power = power.mean(axis=0)
    clear = power > (3 + 8 / np.sqrt(len(rows))) * median_filter(power, 65, mode="mirror")
    if not np.iscomplexobj(rows):
        clear[:3] = False
    if band is not None:
        clear &= (omega >= band[0]) & (omega <= band[1])
    return float(omega[np.argmax(power * clear)]) if clear.any() else None


def _length_to_stand_out(rows: np.ndarray, line: float) -> float:
    """Return the length that sets a steady `line` clear of the noise and of its neighbours.

    Without this, two steady lines that beat would pass for one that wanders. It is 0 unless three
    sharp peaks or fewer hold nearly all of the power nearby.
    """
    omega, power = _spectra(rows, 1)
    distances = np.abs(omega - line)
    near = distances < max(0.1 * abs(line), 32 * bin_width(rows))
    distances, least, power = distances[near], power.min(axis=0)[near], power.mean(axis=0)[near]
    noise = float(np.median(power)) + 1e-300
    left = np.where(power > (3 + 8 / np.sqrt(len(rows))) * noise, power, 0)
    total, top = left.sum(), power[distances.argmin()]
    length = _CLEAR * rows.shape[1] * noise / top
    for _ in range(3):
        peak = int(left.argmax())
        steady = least[peak] > 0.2 * left[peak]
        if steady and left[peak] > 0.02 * top and distances[peak] > 5 * bin_width(rows):
            length = max(length, 8 * np.pi / distances[peak])
        left[max(peak - 2, 0) : peak + 3] = 0
    return float(length) if left.sum() < 0.05 * total else 0.0


def _line_power(rows: np.ndarray, line: float) -> tuple[float, float]:
    """Return the mean power of each row's best sinusoid near `line`, and the noise around it."""
    omega, power = _spectra(rows, 2)
    distances = np.abs(omega - line) / bin_width(rows)
    near = np.flatnonzero(distances <= max(2, 0.1 * abs(line) / bin_width(rows)))
    around = near[power[:, near].argmax(axis=1)] + np.array([[-1], [0], [1]])
    neighbours = power[np.arange(len(rows)), np.clip(around, 0, omega.size - 1)]
    left, top, right = np.log(neighbours + 1e-300)
    # A parabola through the logs removes the loss between grid points.
    bend = np.maximum(2 * top - left - right, np.abs(right - left) + 1e-300)
    summits = np.exp(top + (right - left) ** 2 / (8 * bend))
    return float(summits.mean()), float(np.median(power[:, distances < 16]))
