"""The evidence for sinusoids, and for Gaussian noise, in the Fourier coefficients around a band.

In one model each snapshot holds a sinusoid there, or none. In the other it holds noise whose
spectrum is smooth on the scale of a bin. Both leave each snapshot's loudness free.
"""

import numpy as np
from scipy import fft

from ebfreq._estimator.fourier import bin_width, dirichlet, waves
from ebfreq._estimator.lines.peaks import Peaks
from ebfreq._estimator.sampling import some_rows, spread_rows

SHOWN = 5.0  # the log likelihood ratio at which the data are taken to show something
MARGIN = 5  # bins on each side, which show the noise
TOUCHING = 1.5  # bins; nearer bands share their coefficients, and are judged together
ONE_OFF = 2  # snapshots; a click or a step can touch this many, and makes no band
# Standard deviations, in bins, of the bumps that make up a spectrum of noise.
FINEST, _SMOOTHER = 0.6, (2.0, 6.0)
_STEPS = 10  # in fitting their heights
_DEEPEST = 1e-4  # of a spectrum under its top, which is as deep as the strongest sinusoid reaches
_RATIOS = np.array([1.5, 5, 25, 200, 3000])  # of a sinusoid to the noise in a bin
_DITHER = 0.03  # the noise that is added to a vector of length 1, about 27 dB down in each bin
_LOUDNESS = np.array([0, 0.1, 1, 10])  # of a peak in one snapshot, over its usual height
_PRICE = 1.5  # in log evidence, of each number that is fitted to the rows
_CLEAR = 2.0  # log evidence a snapshot, from which a sinusoid is plainly there
_MOST_ROWS, _MOST_SAMPLES = 256, 2**18  # more would cost time, and change no verdict
_MOST_BINS = 48  # for a wider stretch the snapshots are cut shorter


class ToneOrNoise:
    """Each snapshot's cosine and sine coefficients around some candidates, as a vector of length 1.

    They are scaled so that the noise floor alone would be white, and evidence is relative to that.
    """

    def __init__(self, peaks: Peaks, candidates: np.ndarray) -> None:
        n_rows, n_samples = peaks.residual.shape
        most = np.clip(_MOST_SAMPLES // n_samples, 16, _MOST_ROWS)
        peaks = peaks.of_rows(spread_rows(n_rows, most))
        low, high, one_bin = candidates[0, 0], candidates[-1, 1], bin_width(peaks.residual)
        near = np.abs(peaks.frequencies - (low + high) / 2) < (high - low) / 2 + TOUCHING * one_bin
        rows = peaks.residual + waves(peaks.residual, peaks.frequencies, peaks.amplitudes * near)
        self.real = np.isrealobj(rows)
        self.length = length = n_samples // int(np.ceil((high - low) / (_MOST_BINS * one_bin)))
        rows = rows[:, : n_samples // length * length].reshape(-1, length)
        rows, self.one_bin = some_rows(rows, _MOST_ROWS), bin_width(rows)
        first, last = round(low / self.one_bin) - MARGIN, round(high / self.one_bin) + MARGIN
        bins = np.arange(first, last + 1)[:length]
        if self.real:
            bins = bins[(bins > 0) & (bins <= length // 2)]
        self.omega, columns = self.one_bin * bins, bins % length
        centred = fft.fft(rows)[:, columns] * np.exp(0.5j * (length - 1) * self.omega)

        # The basis leaves out what no snapshot can hold: a slope, and half of the bin at pi.
        floor = np.tile(np.interp(self.omega, peaks.grid.omega, peaks.floor), 2)
        energies = self._tones(self.omega).reshape(-1, floor.size).diagonal()
        scales = (energies > 1e-6) / np.sqrt(np.maximum(energies, 1e-6) * floor / floor.mean())
        self.basis = np.diag(scales)[:, scales > 0]
        if self.real:
            slope = np.append(0 * self.omega, dirichlet(self.omega, length)[1])
            self.basis = self.basis @ np.linalg.svd(slope[None] @ self.basis)[2][1:].T
        vectors = np.hstack([centred.real, -centred.imag]) @ self.basis
        # In very little noise a tiny flaw, of the line or of our grid, would settle the verdict.
        vectors = _unit(vectors[vectors.any(axis=1)])
        self.vectors = _unit(vectors + np.random.default_rng(0).normal(0, _DITHER, vectors.shape))

    def _tones(self, omega: np.ndarray) -> np.ndarray:
        """Return the coefficients of a cosine and of a sine at each frequency, shaped (2, G, 2M)."""
        offsets = omega[:, None] + np.array([-self.omega, self.omega])[:, None]
        apart, mirror = dirichlet(offsets, self.length)[0] / self.length
        cosine, sine, none = apart + self.real * mirror, apart - self.real * mirror, 0 * apart
        return np.array([np.hstack([cosine, none]), np.hstack([none, sine])])

    def _grid(self, ends: np.ndarray, points_per_bin: int) -> tuple[np.ndarray, np.ndarray]:
        """Return even frequencies in bins, and the vectors of their tones."""
        low, high = ends
        count = max(round((high - low) / self.one_bin * points_per_bin), 1)
        omega = low + (high - low) * (np.arange(count) + 0.5) / count
        return omega / self.one_bin, self._tones(omega) @ self.basis

    def sinusoids(self, candidates: np.ndarray) -> np.ndarray:
        """Return each candidate's evidence for a sinusoid, with those of stronger candidates taken out."""
        left, gains = self.vectors, np.zeros(len(candidates))
        tones = [self._grid(candidate, 8)[1] for candidate in candidates]
        order = np.argsort([-_best_tones(left, each)[1].mean() for each in tones])
        fits, ratios = dict[int, np.ndarray](), _RATIOS[:, None, None, None]
        for taken, band in enumerate(order):
            own = tones[band]
            shares = ((left @ own.mT) ** 2 / np.vecdot(left, left)[:, None]).astype(np.float32)
            weights = (1 / (np.vecdot(own, own)[:, None] + 1 / ratios)).astype(np.float32)
            explained = np.minimum(shares[0] * weights[:, 0] + shares[1] * weights[:, 1], 0.9999)
            # Each sinusoid that was taken out took three numbers of the noise with it.
            free = max(left.shape[1] - 3 * taken, 1)
            volumes = np.log(weights / ratios).sum(axis=1, dtype=np.float32)
            gains[band] = _sinusoid_evidence((volumes - free * np.log1p(-explained)) / 2)
            fits[band] = _best_tones(left, own)[0]
            left = left - fits[band]
        # Close sinusoids pull on each other, so those that are there are fitted again in turn.
        there, before = order[gains[order] > _CLEAR * len(left)], np.vecdot(left, left)
        for band in np.tile(there, 2 * (there.size > 1)):
            left = left + fits[band]
            fits[band] = _best_tones(left, tones[band])[0]
            left = left - fits[band]
        gains[order[0]] += max(free - 3, 0) / 2 * np.log(before / np.vecdot(left, left)).sum()
        return gains

    def noise(self, finest: float) -> float:
        """Return the evidence for Gaussian noise, at the smoothness that suits the rows best."""
        size = self.vectors.shape[1]
        ends = self.omega[[0, -1]] + MARGIN / 2 * self.one_bin * np.array([-1, 1])
        bins, tones = self._grid(
            ends.clip(0, np.pi) if self.real else ends, max(2, round(1 / finest))
        )
        flat, best = tones.reshape(-1, size), 0.0
        for width in finest, *_SMOOTHER:
            middles = np.linspace(bins[0], bins[-1], int(np.ptp(bins) / (1.5 * width)) + 2)
            bumps = np.tile(np.exp(-0.5 * ((bins - middles[:, None]) / width) ** 2), 2)
            weights = np.ones(middles.size)
            for _ in range(_STEPS):
                spectrum = weights @ bumps
                covariance = flat.T * spectrum @ flat + _DEEPEST * spectrum.max() * np.eye(size)
                inverse = np.linalg.inv(covariance)
                whitened = self.vectors @ inverse
                lengths = np.vecdot(whitened, self.vectors)[:, None]
                seen = size * np.mean((whitened @ flat.T) ** 2 / lengths, axis=0)
                weights *= (bumps @ seen) / (bumps @ np.vecdot(flat @ inverse, flat) + 1e-300)
            best = max(best, self._gaussian(covariance) - _PRICE * middles.size)
        return best

    def _gaussian(self, covariance: np.ndarray) -> float:
        """Return the log likelihood of noise whose peak has this shape, and any of a few heights."""
        values, axes = np.linalg.eigh(covariance)
        values = np.maximum(values, _DEEPEST * values[-1])
        shapes = 1 + np.outer(_LOUDNESS, values / values[0] - 1)
        lengths = (self.vectors @ axes) ** 2 @ (1 / shapes).T
        logs = -(values.size * np.log(lengths) + np.log(shapes).sum(axis=1)) / 2
        tops = logs.max(axis=1, keepdims=True)
        return float(_mixed(np.exp(logs - tops))[1].sum() + tops.sum())


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def _best_tones(vectors: np.ndarray, tones: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each vector's least-squares fit by the best of the `tones`, and the energy of that."""
    products = vectors @ tones.mT
    amplitudes = products / (np.vecdot(tones, tones)[:, None] + 1 / _RATIOS[-1])
    energies = np.sum(amplitudes * products, axis=0)
    best = energies.argmax(axis=1)
    fit = np.sum(amplitudes[:, np.arange(len(vectors)), best, None] * tones[:, best], axis=0)
    return fit, energies.max(axis=1)


def _sinusoid_evidence(logs: np.ndarray) -> float:
    """Mix (ratios, rows, frequencies) log likelihoods over the ratio, absence and the frequency."""
    tops = np.maximum(logs.max(axis=(0, 2)), 0)
    curves, absent = np.exp(np.maximum(logs - tops[:, None], -40)), np.exp(-tops.clip(0, 40))
    weights, even = _mixed(np.vstack([curves.mean(axis=2), absent]).T)
    # The frequency may keep to part of the candidate, which costs a fitted number a bin.
    uneven = _mixed(np.tensordot(weights[:-1], curves, 1) + weights[-1] * absent[:, None])[1]
    rows = np.sort(even + tops)
    if rows.size > 4 * ONE_OFF and rows[:-ONE_OFF].sum() < 0:
        return 0.0
    return float(max(even.sum(), uneven.sum() - _PRICE * logs.shape[2] / 8) + tops.sum() - _PRICE)


def _mixed(likelihoods: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the weights of the columns that make the rows likeliest, and each row's log likelihood."""
    weights = np.full(likelihoods.shape[1], 1 / likelihoods.shape[1])
    for _ in range(8):
        weights *= (1 / (likelihoods @ weights)) @ likelihoods / len(likelihoods)
    return weights, np.log(likelihoods @ weights)
