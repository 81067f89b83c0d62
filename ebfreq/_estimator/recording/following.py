"""Following one isolated tone: the snapshot length that suits it, and each snapshot's sinusoid."""

from dataclasses import replace

import numpy as np

from ebfreq._estimator.fourier import bin_width, grid_for, waves
from ebfreq._estimator.lines.likelihood_ratio import SHOWN
from ebfreq._estimator.lines.noise import row_scales
from ebfreq._estimator.lines.peaks import summit
from ebfreq._estimator.lines.refine import Sinusoids, refine
from ebfreq._estimator.lines.tracking import FittedLines
from ebfreq._estimator.recording.baseband import Baseband
from ebfreq._estimator.sampling import some_rows

_SHORTEST = 5  # samples at baseband
_FEWEST_SNAPSHOTS = 8  # to learn a spread from
_MOST_SNAPSHOTS = 4096  # to keep the time in bounds
_FEWEST_CYCLES, _FEWEST_MEASURED = 4, 16  # so that a snapshot as measured shows its sinusoid too
_EXAMINED = 2**14  # samples at baseband
_ABSENT = 0.1  # the prior share of snapshots without the tone
_SILENT = 0.25  # of a tone's mean energy
_FOREIGN = 20  # a clear tone's energy over the noise, and over what is left once it is subtracted


def best_length(baseband: Baseband, real: bool) -> int:
    """Return the snapshot length, in samples at baseband, that has the most evidence.

    Too short, and each snapshot pays for an amplitude and a frequency that tell nothing new. Too long,
    and one sinusoid no longer fits.
    """
    total, factor = baseband.samples.size, baseband.factor
    cycle = 2 * np.pi / baseband.source.center if real else 0
    least = max(_FEWEST_CYCLES * cycle, _FEWEST_MEASURED) / factor
    shortest = min(max(least, _SHORTEST, total / _MOST_SNAPSHOTS), total / 2)
    longest = max(total / _FEWEST_SNAPSHOTS, shortest)
    count = 1 + int(np.ceil(2 * np.log2(longest / shortest)))
    # Each length is adjusted so that the last snapshot hardly overlaps the one before.
    lengths = np.ceil(total / np.floor(total / np.geomspace(shortest, longest, count)))
    return max(np.unique(lengths.astype(int)).tolist(), key=lambda n: _evidence(baseband, n))


def has_more_evidence(baseband: Baseband, part: Baseband, real: bool) -> bool:
    """Return whether a tone is better sought all over a range than in the window of a `part` of it."""
    ends = baseband.inward(part.shift + np.array(part.window) / part.factor).clip(*baseband.window)
    length, within = best_length(baseband, real), replace(baseband, window=tuple(ends))
    gain = _evidence(baseband, length) - _evidence(within, length)
    rows = _examined(baseband, length)
    own, best = (_sinusoids(rows, each.window, 1.0).energies for each in (within, baseband))
    # One tone is not in two places at once.
    elsewhere = own[best > 2 * own]
    one_tone = elsewhere.size and np.median(elsewhere) < _SILENT * own.mean()
    return bool(one_tone and gain * rows.size > 2 * SHOWN)


def _examined(baseband: Baseband, length: int) -> np.ndarray:
    """Return some snapshots of this length, on a scale where the noise has variance 1."""
    rows = baseband.samples[: baseband.samples.size // length * length].reshape(-1, length)
    return some_rows(rows, max(_EXAMINED // length, 16)) / np.sqrt(baseband.noise)


def _evidence(baseband: Baseband, length: int) -> float:
    """Return the log likelihood of one sinusoid a snapshot, for each sample, up to a constant."""
    rows, width = _examined(baseband, length), baseband.source.width * baseband.factor
    energies = np.vecdot(rows, rows).real
    ratio = max(energies.mean() - length * np.mean(baseband.gains**2), 1)
    heights = _sinusoids(rows, baseband.window, 1.0).energies
    # The share of the range that is left to the frequency, once the snapshot is seen.
    cells = min(width, np.ptp(baseband.window)) / bin_width(rows) * np.sqrt(heights + 1)
    # Of the amplitude only the phase is new, since its size follows from the snapshot before.
    there = heights * ratio / (1 + ratio) - np.log(np.sqrt(1 + ratio) * np.maximum(cells, 1))
    either = np.logaddexp(there + np.log1p(-_ABSENT), np.log(_ABSENT))
    return float(np.mean(either - energies) / length)


def _sinusoids(rows: np.ndarray, window: tuple[float, float], noise: float) -> Sinusoids:
    """Return the sinusoid that fits each row best within a `window`."""
    grid = grid_for(rows, 4).between(*window)
    power = grid.periodogram(rows)
    start = summit(power, np.arange(len(rows)), power.argmax(axis=1), grid)[:, None]
    tolerance = 0.1 * bin_width(rows) / np.sqrt(1 + power.max(axis=1, keepdims=True) / noise)
    fit = refine(rows, start, 1e-9, window, tolerance, max_steps=3)
    return Sinusoids(*(x[:, 0] for x in vars(fit).values()))


def follow(baseband: Baseband, cut: np.ndarray) -> FittedLines:
    """Fit a sinusoid to each snapshot; `cut` holds their sample numbers, a row for each.

    Its error allows for what moves, or goes wrong, within the snapshot.
    """
    rows = baseband.samples[cut]
    noise, length = baseband.noise, rows.shape[1]
    # A tone that has left the window is absent, though the filter may still pass it.
    best = _sinusoids(rows, (-np.pi, np.pi), noise)
    outside = best.frequencies != best.frequencies.clip(*baseband.window)
    foreign = outside & (best.energies > _FOREIGN * noise)
    rows = rows - waves(rows, best.frequencies[:, None], (foreign * best.amplitudes)[:, None])
    fit = _sinusoids(rows, baseband.window, noise) if outside.any() else best
    omega, amplitudes = fit.frequencies[:, None], fit.amplitudes[:, None]
    residual = rows - waves(rows, omega, amplitudes)

    # A steady swell or sweep is no noise. What is left without them is, and shows a glitch.
    times = np.arange(length) - (length - 1) / 2
    trends = np.linalg.qr(np.vander(times, 3, increasing=True))[0]
    slow = (residual * np.exp(-1j * omega * times)) @ trends
    energies, passed = np.vecdot(residual, residual).real, length * np.mean(baseband.gains**2)
    left, free = energies - np.vecdot(slow, slow).real, max(passed - 2, 0.5)
    row_noise = np.maximum(row_scales(left / (free * noise), free), 1)
    row_noise = np.maximum(row_noise, baseband.clicks[cut].mean(axis=1))
    row_noise = np.maximum(row_noise, foreign * best.energies / (_FOREIGN * noise))

    # The fit weighs the middle of a row the most, and its louder end, so it misses the mean of a
    # frequency that bends, or that sweeps as the tone swells.
    relative = slow / (amplitudes * np.sqrt(length) + 1e-300)
    sweep = relative[:, 2].imag * np.sqrt(5) * 12 / length  # from one end of the row to the other
    swell = relative[:, 1].real * np.sqrt(12)
    bend = np.abs(np.diff(fit.frequencies, 2)) if len(rows) > 2 else np.zeros(1)
    bend_of_each = np.resize(np.pad(bend, 1, mode="edge"), len(rows))
    bend = np.minimum(bend_of_each, 2 * np.abs(sweep) + np.median(bend))
    movement = (bend / 40) ** 2 + (sweep * swell / 8) ** 2
    variances = fit.variances + movement / (noise * row_noise)

    sinusoids = Sinusoids(omega, amplitudes, fit.energies[:, None], variances[:, None])
    leftover, none = np.array([energies.mean() - noise * passed]), np.zeros(1)
    return FittedLines(
        sinusoids, none, residual, np.array([noise]), row_noise[:, None], leftover, none
    )
