"""Inner products of snapshots with sinusoids, and of sinusoids with each other."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from math import isqrt

import numpy as np
from scipy import fft


def row_blocks(n_rows: int, row_size: int, budget: int = 2**18) -> Iterator[slice]:
    """Yield runs of rows that hold about `budget` numbers, so that work arrays stay small."""
    step = max(1, budget // max(row_size, 1))
    for start in range(0, n_rows, step):
        yield slice(start, start + step)


def bin_width(panel: np.ndarray) -> float:
    """Return one DFT bin, 2 pi / N."""
    return 2 * np.pi / panel.shape[1]


def full_range(panel: np.ndarray) -> tuple[float, float]:
    """Return the frequencies that such data can hold."""
    return (-np.pi if np.iscomplexobj(panel) else 0.0), np.pi


def sinusoid_energy(panel: np.ndarray) -> float:
    """Return the energy of a unit cosine in a snapshot, away from 0 and pi."""
    return panel.shape[1] / (1 if np.iscomplexobj(panel) else 2)


def hann(n_samples: int) -> np.ndarray:
    """Return a Hann taper with no zero at its ends, so that every sample counts."""
    return np.hanning(n_samples + 2)[1:-1]


def detrend(rows: np.ndarray) -> np.ndarray:
    """Remove each real row's mean and slope. Complex rows keep theirs: zero is a frequency."""
    if np.iscomplexobj(rows):
        return rows
    basis = _trend_basis(rows.shape[1])
    trend = (rows @ basis.T) @ basis
    return np.subtract(rows, trend, out=trend)


@lru_cache(maxsize=8)
def _trend_basis(n_samples: int) -> np.ndarray:
    basis = np.stack([np.ones(n_samples), np.arange(n_samples) - (n_samples - 1) / 2])
    return basis / np.linalg.norm(basis, axis=1, keepdims=True)


def dirichlet(omega: np.ndarray, n_samples: int) -> np.ndarray:
    """Return the sums over time of cos(omega t), t sin(omega t) and t^2 cos(omega t), stacked."""
    turns = np.rint(omega / (2 * np.pi))
    x = omega - 2 * np.pi * turns
    tiny = np.abs(x) < 1e-2 / n_samples
    half = np.where(tiny, 1.0, x / 2)
    sine, cosine = np.sin(half), np.cos(half)
    sums = np.empty((3, *x.shape))
    sums[0] = np.sin(n_samples * half) / sine
    sums[1] = (sums[0] * cosine - n_samples * np.cos(n_samples * half)) / (2 * sine)
    sums[2] = (n_samples**2 - 1) / 4 * sums[0] - sums[1] * cosine / sine
    # The quotients lose their digits near zero, where two terms of the series are enough.
    x = x[tiny]
    second = n_samples * (n_samples**2 - 1) / 12
    fourth = second * (3 * n_samples**2 - 7) / 20
    sums[0][tiny] = n_samples - second / 2 * x * x
    sums[1][tiny] = x * (second - fourth / 6 * x * x)
    sums[2][tiny] = second - fourth / 2 * x * x
    if n_samples % 2 == 0:
        sums *= 1 - 2 * np.abs(turns)  # times are half-integers; |omega| stays below 3 pi
    return sums


def gram(frequencies: np.ndarray, n_samples: int, real: bool) -> np.ndarray:
    """Return the inner products of (L, K) sinusoids and their slopes, shaped (3, 2, L, K, K).

    Along the second axis, 0 stands for the even functions f = cos and g = t sin, and 1 for the odd
    ones f = sin and g = t cos. The first axis holds f.f, f.g and g.g. Real ones are detrended.
    """
    rows, columns = frequencies[:, :, None], frequencies[:, None, :]
    if not real:
        apart = dirichlet(rows - columns, n_samples)
        products = np.stack([apart, apart], axis=1)
        products[1, 0] *= -1
        return products
    count = frequencies.shape[1]
    sums = dirichlet(np.concatenate([rows - columns, rows + columns, rows], axis=2), n_samples)
    apart, together, alone = sums[..., :count] / 2, sums[..., count:-1] / 2, sums[..., -1]
    products = np.empty((3, 2, *apart.shape[1:]))
    plus, minus = apart + together, apart - together
    products[:, 0], products[:, 1] = (plus[0], -minus[1], minus[2]), (minus[0], plus[1], plus[2])
    trend = np.array([alone[:2], alone[1:] / np.sqrt((n_samples**2 - 1) / 12)]).swapaxes(0, 1)
    products -= trend[[0, 0, 1], ..., None] * (trend[[0, 1, 1], ..., None, :] / n_samples)
    return products


def _phase_tables(frequencies: np.ndarray, n_samples: int) -> tuple[np.ndarray, np.ndarray]:
    """Split exp(-i omega t) into coarse and fine factors, each shaped (L, about sqrt(N), K)."""
    stride = isqrt(n_samples - 1) + 1
    times = [0.5j * (n_samples - 1), -1j * stride, -1j]
    start, *steps = np.exp(np.multiply.outer(times, frequencies))
    tables = np.empty((2, len(frequencies), stride, frequencies.shape[1]), complex)
    tables[0, :, 0], tables[1, :, 0] = start, 1
    tables[0, :, 1:], tables[1, :, 1:] = steps[0][:, None], steps[1][:, None]
    np.multiply.accumulate(tables, axis=2, out=tables)
    return tables[0], tables[1]


def correlate(panel: np.ndarray, frequencies: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the sums of y(t) exp(-i omega t), and of t times that, at each row's frequencies."""
    n_rows, n_samples = panel.shape
    coarse, fine = _phase_tables(frequencies, n_samples)
    stride, count = fine.shape[1:]
    if stride**2 > n_samples:
        padding = np.zeros((n_rows, stride**2 - n_samples), panel.dtype)
        panel = np.concatenate([panel, padding], axis=1)
    steps = np.arange(stride)[:, None]
    both = np.concatenate([fine, steps * fine], axis=2)
    partial = (panel.reshape(n_rows, stride, stride) @ both.view(panel.dtype)).view(complex)
    partial[..., count:] += (stride * steps - (n_samples - 1) / 2) * partial[..., :count]
    sums = np.einsum("lqjk,lqk->jlk", partial.reshape(n_rows, stride, 2, count), coarse)
    return sums[0], sums[1]


def waves(panel: np.ndarray, frequencies: np.ndarray, amplitudes: np.ndarray) -> np.ndarray:
    """Return rows like those of `panel`, each the sum of its (L, K) sinusoids."""
    coarse, fine = _phase_tables(frequencies, panel.shape[1])
    weighted = coarse.conj() * amplitudes[:, None, :]
    if np.iscomplexobj(panel):
        table = weighted @ fine.conj().swapaxes(1, 2)
    else:
        table = weighted.view(float) @ fine.view(float).swapaxes(1, 2)
    return detrend(table.reshape(len(table), table.shape[1] ** 2)[:, : panel.shape[1]])


@dataclass(frozen=True, eq=False)
class Grid:
    """Evenly spaced frequencies, with the energy of the cosine and the sine at each."""

    omega: np.ndarray
    step: float
    n_fft: int
    columns: slice
    rotation: np.ndarray
    energies: np.ndarray

    def between(self, low: float, high: float) -> "Grid":
        """Return the part of this grid whose cells meet [low, high]."""
        origin, top = float(self.omega[0]), self.omega.size - 1
        first, last = (min(max(round((end - origin) / self.step), 0), top) for end in (low, high))
        part, start = slice(first, last + 1), self.columns.start
        columns, tables = slice(start + first, start + last + 1), (self.rotation, self.energies)
        return Grid(self.omega[part], self.step, self.n_fft, columns, *(x[part] for x in tables))

    def squared_projections(self, panel: np.ndarray, precision: type = np.float64) -> np.ndarray:
        """Return each row's squared products with the cosine and the sine, shaped (L, G, 2)."""
        squares: np.ndarray = np.empty((len(panel), self.omega.size, 2), precision)
        for rows in row_blocks(len(panel), self.n_fft):
            if np.iscomplexobj(panel):
                block = panel[rows].astype(np.result_type(precision, np.complex64))
                block[:, 1::2] *= -1  # moves -pi to the first column
                spectra = fft.fft(block, self.n_fft)
            else:
                spectra = fft.rfft(panel[rows].astype(precision, copy=False), self.n_fft)
            centred = spectra[:, self.columns] * self.rotation.astype(spectra.dtype)
            np.square(centred.view(precision).reshape(len(centred), -1, 2), out=squares[rows])
        return squares

    def periodogram(self, panel: np.ndarray) -> np.ndarray:
        """Return what a sinusoid at each frequency explains; white noise gives its variance."""
        squares = self.squared_projections(panel, np.float32)
        share = 1.0 if np.iscomplexobj(panel) else 0.5
        weights = (share / (self.energies + 1e-4 * panel.shape[1])).astype(np.float32)
        squares *= weights
        return squares[..., 0] + squares[..., 1]


def grid_for(panel: np.ndarray, points_per_bin: int) -> Grid:
    """Return a grid over all the frequencies that `panel` can hold."""
    return _grid(panel.shape[1], not np.iscomplexobj(panel), points_per_bin)


@lru_cache(maxsize=8)
def _grid(n_samples: int, real: bool, points_per_bin: int) -> Grid:
    n_fft = 2 * fft.next_fast_len(-(-points_per_bin * n_samples // 2), real=True)
    step = 2 * np.pi / n_fft
    omega = step * np.arange(n_fft // 2 + 1) if real else step * np.arange(n_fft) - np.pi
    energies = np.maximum(gram(omega[:, None], n_samples, real)[0, :, :, 0, 0].T, 0)
    rotation = np.exp(0.5j * (n_samples - 1) * omega)
    return Grid(omega, step, n_fft, slice(0, omega.size), rotation, np.ascontiguousarray(energies))
