"""The sinusoids that stand out in each snapshot, taken out one at a time."""

from dataclasses import dataclass, replace

import numpy as np

from ebfreq._estimator.fourier import Grid, bin_width, grid_for, sinusoid_energy, waves
from ebfreq._estimator.lines.noise import noise_floor, row_scales
from ebfreq._estimator.lines.refine import ABSENT, refine

MAX_PEAKS = 12
# A real line is never pure. What it leaves nearby is taken for noise up to this share of its
# power, falling as the square of the distance in bins.
_SKIRT = 0.002
_CLOSE = 0.04  # bins; a shorter step leaves under 1% of a line behind
_APART = 2.5  # bins; nearer peaks are taken out in separate rounds
_RARE = 8  # noise makes a clear peak in one row of about exp(_RARE)


@dataclass(frozen=True, eq=False)
class Peaks:
    """The clear sinusoids of a panel, and what is left without them.

    Attributes
    ----------
    frequencies, amplitudes, energies : (L, K) arrays
        As in `Sinusoids`; an unused slot has no energy.
    residual : (L, N) array
    grid : Grid
        Two points a bin, over all frequencies.
    power : (L, G) array
        The residual's periodograms.
    floor : (G,) array
        The noise level.
    row_noise : (L,) array
        Each row's multiple of that level.
    skirts : (L, G) array
        The allowance for impure lines.
    threshold : float
        How far above the noise a sinusoid had to stand.
    """

    frequencies: np.ndarray
    amplitudes: np.ndarray
    energies: np.ndarray
    residual: np.ndarray
    grid: Grid
    power: np.ndarray
    floor: np.ndarray
    row_noise: np.ndarray
    skirts: np.ndarray
    threshold: float

    def of_rows(self, rows: slice | np.ndarray) -> "Peaks":
        """Return the peaks of some of the snapshots."""
        by_row = vars(self).keys() - {"grid", "floor", "threshold"}
        return replace(self, **{name: getattr(self, name)[rows] for name in by_row})


def find_peaks(
    panel: np.ndarray,
    limits: tuple[float, float],
    at_least: int = 0,
    known_floor: np.ndarray | None = None,
) -> Peaks:
    """Take out every clear sinusoid within `limits`, with room for `at_least` in each row.

    Each round adds a row's most prominent peak, and the next if that cannot be its leakage, and
    refits the row. The floor is judged anew each time, because it sinks as the leakage goes. With a
    `known_floor`, what is found in a row does not depend on the other rows.
    """
    n_rows, n_samples = panel.shape
    real, one_bin = not np.iscomplexobj(panel), bin_width(panel)
    grid = grid_for(panel, 2)
    searched = grid.between(*limits).columns
    threshold = np.log(searched.stop - searched.start) + _RARE
    bounds = searchable(panel, *limits)
    room = (n_samples - 2) // (5 if real else 3)
    n_slots = max(at_least, min(max(MAX_PEAKS, at_least + 4), room))
    frequencies, energies = np.full((n_rows, n_slots), 1.0), np.zeros((n_rows, n_slots))
    amplitudes, ridge = np.zeros((n_rows, n_slots), complex), np.full((n_rows, n_slots), ABSENT)
    counts = np.zeros(n_rows, int)
    residual, power = panel.copy(), grid.periodogram(panel)
    skirts = np.zeros_like(power)
    in_bins = (grid.omega / one_bin).astype(np.float32)

    def add(rows: np.ndarray, column: np.ndarray, height: np.ndarray) -> np.ndarray:
        """Give each of `rows` a sinusoid at its `column`; return a bound on what that leaks."""
        slot, found = counts[rows], summit(power, rows, column, grid)
        distance = in_bins - (found[:, None] / one_bin).astype(np.float32)
        envelope = power[rows, column, None] / (1 + distance * distance)
        skirts[rows] += _SKIRT * envelope
        frequencies[rows, slot] = found
        ridge[rows, slot] = sinusoid_energy(panel) / np.minimum(10 * height, 1e9)
        counts[rows] += 1
        return np.where(np.abs(distance) < _APART, np.inf, envelope)

    while True:
        floor = noise_floor(power, real) if known_floor is None else known_floor
        sample = power[:, ::2] / floor[::2]
        middle = sample.shape[1] // 2
        row_noise = row_scales(np.sort(sample)[:, middle] / np.log(2), middle)
        noise = row_noise[:, None].astype(np.float32) * floor[searched] + skirts[:, searched]
        prominence = power[:, searched] / noise
        column, height = prominence.argmax(axis=1), prominence.max(axis=1)
        rows = np.flatnonzero((height > threshold) & (counts < n_slots))
        if not rows.size:
            break
        leakage = add(rows, column[rows] + searched.start, height[rows])
        if real:  # a complex spectrum wraps round, and its leakage with it
            rivals = prominence[rows] * (power[rows] > leakage)[:, searched]
            column = rivals.argmax(axis=1)
            rival = rivals[np.arange(rows.size), column]
            clear = (rival > threshold) & (counts[rows] < n_slots)
            add(rows[clear], column[clear] + searched.start, rival[clear])
        used, block = (rows, slice(counts[rows].max())), panel[rows]
        # A weak sinusoid need not be placed more finely than its own error.
        errors = np.sqrt(ridge[used] / sinusoid_energy(panel))
        tolerance = one_bin * np.clip(2 * errors, _CLOSE, 0.14)
        fit = refine(block, frequencies[used], ridge[used], bounds, tolerance, max_steps=6)
        frequencies[used], amplitudes[used] = fit.frequencies, fit.amplitudes
        energies[used] = np.where(ridge[used] < ABSENT, fit.energies, 0)
        block -= waves(block, fit.frequencies, fit.amplitudes)
        residual[rows], power[rows] = block, grid.periodogram(block)
    # A row that ran out of slots has its remaining peaks counted as noise.
    row_noise = row_noise * np.where((height > threshold) & (counts == n_slots), height, 1)
    kept = slice(max(counts.max(), 1))
    found_peaks = frequencies[:, kept], amplitudes[:, kept], energies[:, kept]
    return Peaks(*found_peaks, residual, grid, power, floor, row_noise, skirts, threshold)


def searchable(panel: np.ndarray, low: np.ndarray | float, high: np.ndarray | float) -> tuple:
    """Keep bounds off 0 and pi, where a real sinusoid's two amplitudes cannot be told apart."""
    if np.iscomplexobj(panel):
        return low, high
    ends = 0.05 * bin_width(panel), np.pi - 0.01 * bin_width(panel)
    return np.clip(low, *ends), np.clip(high, *ends)


def summit(power: np.ndarray, rows: np.ndarray, columns: np.ndarray, grid: Grid) -> np.ndarray:
    """Return the top of the parabola through each chosen point and its two neighbours."""
    around = np.minimum(np.maximum(columns + np.array([[-1], [0], [1]]), 0), grid.omega.size - 1)
    left, middle, right = np.sqrt(power[rows, around].astype(float))
    bend = np.maximum(2 * middle - left - right, np.abs(right - left) + 1e-300)
    return grid.omega[columns] + grid.step * (right - left) / (2 * bend)
