"""The exact Gaussian likelihood of one subband of the spectrum.

Snapshots are projected on the subband's Slepian sequences. That keeps what they say of its bands, shuts
out the rest, and leaves matrices of a bounded size. The background under the bands may slope.
"""

import numpy as np
from scipy import linalg

LEAKY = 7  # the last sequences of a subband, which are dropped because they let the outside in
CELLS = 16  # a bin, on which spectra are integrated; coarser ones would bias a sharp edge
_COARSER = 4  # cells that are taken as one for the length of a step
# A resonance may be measured as any of these, which are so many derivatives of its displacement.
MOTIONS = {"displacement": 0, "velocity": 1, "acceleration": 2}
_MOST_BINS = 112  # longer snapshots are cut into pieces


class Subband:
    """Pieces of snapshots, projected; `response` is each sequence's to a tone in each cell."""

    def __init__(self, panel: np.ndarray, low: float, high: float) -> None:
        from scipy.signal import CZT
        from scipy.signal.windows import dpss

        self.real = np.isrealobj(panel)
        # A real subband that meets its mirror image is folded with it, and stays real.
        folded = self.real and (low < 0 or high > np.pi)
        if folded:
            low, high = (-high, high) if low < 0 else (low, 2 * np.pi - low)
        middle, span = (low + high) / 2, min(high - low, 2 * np.pi)
        self.n_pieces = int(np.ceil(panel.shape[1] * span / (2 * np.pi * _MOST_BINS)))
        length = panel.shape[1] // self.n_pieces
        self.one_bin, times = 2 * np.pi / length, np.arange(length)
        n_bins = span / self.one_bin
        whole = n_bins > length - 2 or n_bins < LEAKY + 4
        basis = np.eye(length) if whole else dpss(length, n_bins / 2, int(n_bins) - LEAKY)
        basis = basis * np.exp(-1j * middle * times)
        if folded:
            basis = linalg.null_space(np.vander(times / length, 2).T @ basis.T).T @ basis
        self.weight = 0.5 if folded else 1.0
        self.pieces = panel[:, : self.n_pieces * length].reshape(-1, length) @ basis.T
        self.moments = self.pieces.T @ self.pieces.conj() / len(self.pieces)

        step = self.one_bin / CELLS
        count = CELLS * (length if whole else int(n_bins) + 1)
        cells = round(middle / step) - count // 2 + np.arange(count)
        self.omega, self.step = cells * step, step
        # The response at the cells alone costs far less than a transform of that resolution.
        transform = CZT(length, count, np.exp(1j * step), np.exp(-1j * step * cells[0]))
        tones = list(map(transform, basis))
        self.response = np.array(tones) * np.sqrt(step / (2 * np.pi))
        if self.real:
            self.omega = np.abs((self.omega + np.pi) % (2 * np.pi) - np.pi)
        # Real backgrounds tend to follow a power of the frequency.
        tilt = np.log(self.omega + self.one_bin) if self.real else self.omega
        self.tilt = (tilt - tilt.mean()) / tilt.std()

    def spectrum(self, bands: np.ndarray, shape: str, background: np.ndarray) -> np.ndarray:
        """Return the mean spectral density in each cell; white noise shows its variance."""
        total = np.exp(background[0] + background[1] * self.tilt)
        for center, log_width, log_power in bands:
            width = np.exp(log_width)
            ends = (self.omega - center + self.step * np.array([[-0.5], [0.5]])) / width
            below = ends.clip(-1, 1) / 2 if shape == "uniform" else np.arctan(ends) / np.pi
            density = (below[1] - below[0]) * (1 if self.real else 2) * np.pi / self.step
            if shape != "uniform":
                density *= self._poles(center, width) * self._derivative(center) ** MOTIONS[shape]
            total += np.exp(log_power) * density
        return total

    def _poles(self, center: float, width: float) -> np.ndarray:
        """Return a sampled oscillator's spectrum over the Lorentzian that it follows near its peak."""

        def pole(offset: np.ndarray | float) -> np.ndarray:
            return 1 / (4 * np.sinh(width / 2) ** 2 + 4 * np.sin(offset / 2) ** 2)

        own = pole(self.omega - center) * (width**2 + (self.omega - center) ** 2)
        return own * pole(self.omega + center) / pole(2 * center) if self.real else own

    def _derivative(self, center: float) -> np.ndarray | float:
        """Return the power gain of a time derivative, over its gain at a band's centre."""
        return (self.omega / (center + self.step)) ** 2 if self.real else 1.0

    def covariance(self, spectrum: np.ndarray) -> np.ndarray:
        used = spectrum != 0
        return (self.response[:, used] * spectrum[used]) @ self.response[:, used].conj().T

    def whitener(self, spectrum: np.ndarray) -> np.ndarray:
        lower = np.linalg.cholesky(self.covariance(spectrum + 1e-12 * spectrum.max()))
        return linalg.solve_triangular(lower, np.eye(len(lower)), lower=True)

    def log_likelihood(self, spectrum: np.ndarray) -> float:
        whitener = self.whitener(spectrum)
        log_volume = 2 * np.log(np.diag(whitener).real).sum()
        misfit = np.vdot(whitener, whitener @ self.moments).real
        return float(self.weight * len(self.pieces) * (log_volume - misfit))

    def ascent(self, spectrum: np.ndarray, slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the gradient, and roughly Fisher's information, given the spectrum's `slopes`."""
        whitener = self.whitener(spectrum)
        tones, moments = whitener @ self.response, whitener @ self.moments @ whitener.conj().T
        by_cell = column_products(tones, moments @ tones - tones)
        few = tones[:, _COARSER // 2 :: _COARSER]
        summed = slopes.reshape(len(slopes), -1, _COARSER).sum(axis=2)
        count = self.weight * len(self.pieces)
        return count * slopes @ by_cell, count * summed @ np.abs(few.conj().T @ few) ** 2 @ summed.T

    def scores(self, spectrum: np.ndarray, slopes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each snapshot's gradient, and Fisher's information exactly."""
        whitener = self.whitener(spectrum)
        pieces = self.pieces @ whitener.T
        changes = whitener @ np.array(list(map(self.covariance, slopes))) @ whitener.conj().T
        each = np.array([(np.vecdot(pieces, pieces @ x.T) - x.trace()).real for x in changes])
        flat = changes.reshape(len(slopes), -1)
        information = self.weight * len(pieces) * (flat @ flat.conj().T).real
        return self.weight * each.reshape(len(slopes), -1, self.n_pieces).sum(axis=2), information

    def misfit(self, spectrum: np.ndarray, center: float, width: float) -> float:
        whitener = self.whitener(spectrum)
        tones = whitener @ self.response[:, np.abs(self.omega - center) < 2 * width + self.one_bin]
        seen = column_products(tones, whitener @ self.moments @ whitener.conj().T @ tones)
        ratios = np.log(seen / column_products(tones, tones) + 1e-300)
        beyond_chance = np.mean(ratios**2) - 3 / len(self.pieces) if ratios.size else 0
        return float(np.sqrt(max(beyond_chance, 0)))


def column_products(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Return the real part of each column's inner product with its fellow."""
    return np.vecdot(left.T, right.T).real
