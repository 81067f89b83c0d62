"""A second right answer to each task, by another method than the notebook's."""

import numpy as np
from scipy import integrate, linalg, optimize, signal


def draw_snapshots(centers, half_width, n_samples, n_snapshots, noise_variance, rng):
    """A fixed height and a random phase, in place of two amplitudes."""
    shape = (n_snapshots, len(centers), 1)
    omega = centers[:, None] + half_width * (2 * rng.random(shape) - 1)
    tones = np.sqrt(2) * np.sin(omega * np.arange(n_samples) + 2 * np.pi * rng.random(shape))
    return tones.sum(axis=1) + rng.normal(0, noise_variance**0.5, (n_snapshots, n_samples))


def exact_covariance(centers, half_width, n_samples, noise_variance):
    """The integral's two ends, with a harmless 0 / 0 on the diagonal."""
    lag = np.subtract.outer(np.arange(n_samples), np.arange(n_samples))
    ends = sum(np.sin((c + half_width) * lag) - np.sin((c - half_width) * lag) for c in centers)
    return np.where(lag == 0, len(centers) + noise_variance, ends / (2 * half_width * lag))


def concentration(sequence, center, half_width):
    """A zero-padded FFT."""
    power = np.abs(np.fft.fft(sequence, 2**16)) ** 2
    omega = 2 * np.pi * np.abs(np.fft.fftfreq(2**16))
    return power[np.abs(omega - center) < half_width].sum() / power.sum()


def counted_half_width(eigenvalues, n_bands):
    scaled = (eigenvalues - min(eigenvalues)) / np.ptp(eigenvalues)
    return 2 * np.pi * scaled.round().mean() / (4 * n_bands)


def toeplitz_estimate(snapshots):
    """Correlations, returned as a list of lists."""
    size = snapshots.shape[1]
    sums = np.mean([np.correlate(y, y, "full") for y in signal.detrend(snapshots, type="c")], 0)
    lags = sums[size - 1 :] / np.arange(size, 0, -1)
    return [[lags[abs(t - s)] for s in range(size)] for t in range(size)]


def find_rank(eigenvalues, n_bands):
    """A loop over squared ratios, with the quantile read off the sorted list."""
    floor = max(sorted(eigenvalues)[len(eigenvalues) // 10], -min(eigenvalues))
    g = [None] + [max(value, floor) + floor for value in eigenvalues]
    return max(range(2 * n_bands, len(eigenvalues)), key=lambda j: g[j] ** 2 / g[j + 1] ** 2)


def rotation_angles(basis):
    """The polar decomposition, of the backward shift, in no order."""
    angles = np.angle(linalg.eigvals(linalg.polar(basis[1:].T @ basis[:-1])[0]))
    return [angle for angle in angles if 0 < angle < np.pi]


def subspace_method(snapshots, n_bands):
    """Groups cut at the widest gaps."""
    values, vectors = linalg.eigh(-np.array(toeplitz_estimate(snapshots)))
    rank = find_rank(-values, n_bands)
    angles = np.sort(rotation_angles(vectors[:, :rank]))
    cuts = np.sort(np.argsort(-np.diff(angles))[: n_bands - 1]) + 1
    centers = [group.mean() for group in np.split(angles, cuts)]
    return centers[::-1], rank / len(values) * np.pi / 2 / n_bands


def _waves(snapshot, frequencies):
    phases = np.outer(np.arange(1, len(snapshot) + 1), frequencies)
    return np.hstack([np.sin(phases), np.cos(phases)])


def _cost(frequencies, snapshot):
    return np.linalg.lstsq(_waves(snapshot, frequencies), snapshot)[1][0]


def search_step(snapshot, frequencies):
    """Normal equations, and a gradient by finite differences."""
    V = _waves(snapshot, frequencies)
    u = np.linalg.solve(V.T @ V, V.T @ snapshot)
    steps = 1e-6 * np.eye(len(frequencies))
    M = [(_waves(snapshot, frequencies + h) - _waves(snapshot, frequencies - h)) @ u for h in steps]
    return np.linalg.pinv(np.transpose(M) / 2e-6) @ (snapshot - V @ u)


def map_estimate(snapshot, centers, half_width):
    """No gradient: the cost itself, on ever finer grids, one band at a time."""
    omega = centers.copy()
    for reach in half_width * np.array([1, 0.2, 0.03, 0.003]):
        for band, center in enumerate(centers):
            trials = np.tile(omega, (41, 1))
            trials[:, band] += reach * np.linspace(-1, 1, 41)
            trials[:, band] = trials[:, band].clip(center - half_width, center + half_width)
            omega = min(trials, key=lambda trial: _cost(trial, snapshot))
    return omega


def log_likelihood(snapshots, omega, power, noise_variance):
    """The exact form, which does not take the cosine and the sine to be orthogonal."""
    columns = []
    for each in omega:
        V = _waves(snapshots[0], [each])
        inner, projections = np.eye(2) + power / noise_variance * V.T @ V, snapshots @ V
        form = np.sum(projections @ np.linalg.inv(inner) * projections, axis=1)
        columns.append(power * form / (2 * noise_variance**2) - np.log(np.linalg.det(inner)) / 2)
    return np.transpose(columns)


def log_marginal_likelihood(log_curves, omega, center, half_width):
    """Running sums, as in notebook 09."""
    tops = log_curves.max(axis=1)
    areas = integrate.cumulative_trapezoid(np.exp(log_curves - tops[:, None]), omega, initial=0)
    ends = [np.interp([center - half_width, center + half_width], omega, row) for row in areas]
    return np.sum(np.log(np.diff(ends)[:, 0] / (2 * half_width)) + tops)


def learn_band(snapshots):
    """The simplex method on running sums, with notebook 09's allowance for outliers."""
    omega = np.linspace(0, np.pi, 1025)
    power = np.abs(np.fft.rfft(snapshots, 2048)) ** 2 / snapshots.shape[1]
    curves = np.exp((power - power.max(axis=1, keepdims=True)) * np.log(2) / np.median(power))
    areas = (np.cumsum(curves, axis=1) - curves / 2) / curves.sum(axis=1, keepdims=True)

    def loss(edges):
        cell, part = np.divmod(np.clip(edges / omega[1], 0, 1023), 1)
        ends = areas[:, cell.astype(int)] * (1 - part) + areas[:, cell.astype(int) + 1] * part
        return -np.log(np.diff(ends) / np.diff(edges) + 0.002 / np.pi).sum()

    start = np.quantile(omega[power.argmax(axis=1)], [0.15, 0.85])
    low, high = optimize.minimize(loss, start, method="Nelder-Mead").x
    return np.array([low + high, abs(high - low)]) / 2
