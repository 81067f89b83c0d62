"""Prints the figures of docs/speed.md: `python benchmarks/speed.py`; needs the `benchmarks` extra.

Both sides of a row run in turn on one thread, and each keeps its least processor time.
"""

import subprocess
import sys
import time
import tracemalloc
from functools import partial

import numpy as np
from scipy.linalg import orthogonal_procrustes, toeplitz
from scipy.signal import welch
from sklearn.cluster import KMeans
from specparam import SpectralModel
from spectrum import music
from threadpoolctl import threadpool_limits

import ebfreq
from ebfreq.rank import ratio_rank
from ebfreq.subspace import fit_subspace


def panel(n_snapshots, n_samples):
    sizes = {"n_snapshots": n_snapshots, "n_samples": n_samples}
    return ebfreq.simulate([0.94, 1.59], 0.1, **sizes, rng=0).snapshots


def transcription(rows):
    n_samples = rows.shape[1]
    centred = rows - rows.mean(axis=1, keepdims=True)
    products = np.mean([np.correlate(row, row, "full")[n_samples - 1 :] for row in centred], axis=0)
    values, vectors = np.linalg.eigh(toeplitz(products / np.arange(n_samples, 0, -1)))
    basis = vectors[:, -ratio_rank(values) :]
    phases = np.angle(np.linalg.eigvals(orthogonal_procrustes(basis[:-1], basis[1:])[0]))
    return KMeans(2, n_init=10).fit(phases[phases > 0, None]).cluster_centers_


def welch_and_specparam(rows):
    frequencies, power = welch(rows, fs=rows.shape[1], nperseg=rows.shape[1])
    model = SpectralModel(max_n_peaks=2, peak_width_limits=(2, 20), verbose=False)
    model.fit(frequencies[1:], power.mean(axis=0)[1:])


def music_on_each_row(rows):
    return [music(row, 20, NSIG=4) for row in rows]


def marginal(rows):
    return ebfreq.estimate(rows, 2, prior="uniform", equal_widths=True)


def compare(label, ours, other, repeats=7):
    seconds = np.empty((repeats, 2))
    for repeat, side in np.ndindex(seconds.shape):
        start = time.process_time()
        (ours, other)[side]()
        seconds[repeat, side] = time.process_time() - start
    first, second = 1e3 * seconds.min(axis=0)
    print(f"{label}: {first:.1f} ms beside {second:.1f} ms, ratio {first / second:.3g}", flush=True)


def peak_memory(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def import_seconds(module):
    code = f"import time; t = time.process_time(); import {module}; print(time.process_time() - t)"
    return float(subprocess.check_output([sys.executable, "-c", code]))


def main():
    for size, repeats in (100, 30), (1000, 3):
        rows = panel(size, size)
        plain = partial(transcription, rows)
        compare(f"fit_subspace, {size}", partial(fit_subspace, rows, 2), plain, repeats)
        whole = partial(ebfreq.estimate, rows, 2, method="subspace")
        compare(f"estimate by subspace, {size}", whole, plain, repeats)
    rows = panel(100, 100)
    small = partial(marginal, rows)
    compare("marginal, specparam", small, partial(welch_and_specparam, rows), 20)
    faint = ebfreq.simulate([0.94, 1.59], 0.1, snr_db=0, rng=0).snapshots
    compare("marginal at 0 dB", partial(marginal, faint), partial(welch_and_specparam, faint), 20)
    compare("no options", partial(ebfreq.estimate, rows), partial(welch_and_specparam, rows), 20)
    compare("marginal, MUSIC", small, partial(music_on_each_row, rows), 2)
    for label, shape in ("rows", (1000, 100)), ("samples", (100, 1000)):
        large = partial(marginal, panel(*shape))
        compare(f"10 times the {label}", large, small)
        print(f"  memory ratio {peak_memory(large) / peak_memory(small):.3g}")
    imports = [[import_seconds(name) for name in ("ebfreq", "scipy.signal")] for _ in range(3)]
    print("import ebfreq {:.2f} s, scipy.signal {:.2f} s".format(*np.min(imports, axis=0)))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
