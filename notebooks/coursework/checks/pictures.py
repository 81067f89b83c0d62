"""A picture of each task's result. Each calls the student's function first, and then draws."""

import matplotlib.pyplot as plt
import numpy as np

from checks import bayes, estimation, structure
from checks.feedback import Attempt
from ebfreq.covariance import toeplitz_covariance
from ebfreq.experiments.protocol import draw_trial
from ebfreq.map_search import map_cost
from ebfreq.model import covariance_matrix, simulate, synthesize
from ebfreq.plots import COLORS, ROLES, shade_bands

CENTERS, HALF_WIDTH = np.array([0.94, 1.59]), 0.1  # the bands of the lessons
FREQUENCY = "frequency (rad/sample)"
TRUTH = {"color": COLORS["truth"], "linestyle": "--", "linewidth": 1}


def _periodograms(snapshots: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    power = np.abs(np.fft.rfft(snapshots, 1024)) ** 2 / snapshots.shape[1]
    return np.linspace(0, np.pi, 513), power


def snapshots(attempt: Attempt, seed: int) -> None:
    """Task 1.1: each snapshot's periodogram."""
    result = attempt(CENTERS, HALF_WIDTH, 100, 40, 0.03, np.random.default_rng(seed))
    omega, power = _periodograms(attempt.numbers(result, (40, 100), structure.SNAPSHOTS))
    fig, ax = plt.subplots()
    image = ax.pcolormesh(omega, np.arange(1, 41), power, cmap="Greys", vmax=50)
    for edge in np.r_[CENTERS - HALF_WIDTH, CENTERS + HALF_WIDTH]:
        ax.axvline(edge, **TRUTH)
    ax.set(xlabel=FREQUENCY, ylabel="snapshot", xlim=(0.5, 2))
    ax.set_title("Your snapshots, and the bands' edges")
    fig.colorbar(image, label="periodogram (power)", extend="max")


def covariance(attempt: Attempt, seed: int) -> None:
    """Task 1.2: the matrix's first row, and an average over snapshots."""
    matrix = attempt.numbers(attempt(CENTERS, HALF_WIDTH, 60, 1.0), (60, 60), structure.MATRIX)
    rows = simulate(
        CENTERS, HALF_WIDTH, n_samples=60, n_snapshots=5000, snr_db=0, rng=seed
    ).snapshots
    _, ax = plt.subplots()
    ax.plot(matrix[0], color=COLORS["subspace"], label="your matrix's first row")
    ax.plot(rows[:, 0] @ rows / 5000, ".", color=COLORS["truth"], label="mean of 5000 products")
    ax.set(xlabel="lag (samples)", ylabel="covariance", title="Your formula against simulation")
    ax.legend()


def concentration(attempt: Attempt, seed: int) -> None:
    """Task 1.3: the share of a tone's energy in one band, against its frequency."""
    omega, phase = np.linspace(0.7, 1.3, 121), np.random.default_rng(seed).uniform(0, np.pi)
    curves = {}
    for size in 20, 60, 200:
        results = [attempt(np.cos(each * np.arange(size) + phase), 1.0, 0.1) for each in omega]
        curves[size] = [attempt.numbers(each, (), "a share of the energy") for each in results]
    _, ax = plt.subplots()
    for (size, shares), style in zip(curves.items(), (":", "--", "-"), strict=True):
        ax.plot(omega, shares, style, color=COLORS["subspace"], label=f"N = {size}")
    shade_bands(1.0, 0.1, ax=ax, label="the band")
    ax.set(xlabel=f"the tone's {FREQUENCY}", ylabel="your concentration")
    ax.set_title("How much of a tone lies in the band")
    ax.legend()


def half_widths(attempt: Attempt, seed: int) -> None:
    """Task 1.4: the counted half-width against the true one."""
    truths = np.sort(np.random.default_rng(seed).uniform(0.01, 0.3, 80))
    found = {}
    for size in 40, 160:
        matrices = [covariance_matrix(size, CENTERS, truth, 1.0, 0.5) for truth in truths]
        results = [attempt(np.linalg.eigvalsh(matrix), 2) for matrix in matrices]
        found[size] = [attempt.numbers(each, (), "the half-width") for each in results]
    _, ax = plt.subplots()
    ax.plot(truths, found[40], "o", color=COLORS["subspace"], mfc="none", label="N = 40")
    ax.plot(truths, found[160], ".", color=COLORS["subspace"], label="N = 160")
    ax.axline((0, 0), slope=1, label="no error", **TRUTH)
    ax.set(xlabel="true half-width (rad/sample)", ylabel="your half-width (rad/sample)")
    ax.set_title("Counting the exact eigenvalues of two bands")
    ax.legend()


def toeplitz_estimate(attempt: Attempt, seed: int) -> None:
    """Task 2.1: the estimate's first row, from few snapshots and from many."""
    drawn = simulate(CENTERS, HALF_WIDTH, n_samples=60, n_snapshots=1000, rng=seed)
    exact = covariance_matrix(60, CENTERS, HALF_WIDTH, 1.0, drawn.noise_variance)
    found = {
        count: attempt.numbers(attempt(drawn.snapshots[:count]), (60, 60), estimation.MATRIX)
        for count in (5, 1000)
    }
    fig, axes = plt.subplots(1, 2, figsize=(8.5, 3), sharey=True)
    for ax, (count, matrix) in zip(axes, found.items(), strict=True):
        ax.plot(matrix[0], color=COLORS["subspace"], label="your estimate")
        ax.plot(exact[0], label="exact covariance", **TRUTH)
        ax.set(xlabel="lag (samples)", ylabel="covariance", title=f"{count} snapshots")
    fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=2)


def ranks(attempt: Attempt, seed: int) -> None:
    """Task 2.2: where the rule cuts the eigenvalues, at three noise levels."""
    cuts = []
    for snr_db in 30, 0, -15:
        rows = simulate(CENTERS, HALF_WIDTH, snr_db=snr_db, rng=seed).snapshots
        values = np.linalg.eigvalsh(toeplitz_covariance(rows))[::-1]
        cuts.append((snr_db, values, attempt.numbers(attempt(values, 2), (), "the rank")))
    fig, axes = plt.subplots(1, 3, figsize=(8.5, 3))
    for ax, (snr_db, values, rank) in zip(axes, cuts, strict=True):
        ax.plot(np.arange(1, 41), values[:40], ".", color=COLORS["data"], label="eigenvalues")
        ax.axvline(rank + 0.5, color=COLORS["subspace"], label="your cut")
        ax.axvline(400 * HALF_WIDTH / np.pi, label="asymptotic rank", **TRUTH)
        ax.set(xlabel="index $j$", ylabel="eigenvalue (power)", title=f"{snr_db} dB: rank {rank:g}")
    fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)


def angles(attempt: Attempt, seed: int) -> None:
    """Task 2.3: the angles at each rank."""
    rows = simulate(CENTERS, HALF_WIDTH, rng=seed).snapshots
    vectors = np.linalg.eigh(toeplitz_covariance(rows)).eigenvectors[:, ::-1]
    found = {
        rank: attempt.numbers(attempt(vectors[:, :rank]), None, estimation.ANGLES)
        for rank in range(4, 37, 2)
    }
    _, ax = plt.subplots()
    for rank, each in found.items():
        ax.plot(each, np.full(each.size, rank), ".", color=COLORS["subspace"])
    shade_bands(CENTERS, HALF_WIDTH, ax=ax)
    ax.set(xlabel="your angles (rad/sample)", ylabel="eigenvectors kept", yticks=range(4, 37, 4))
    ax.set_title("The angles at each rank, and the true bands")


def bands(attempt: Attempt, seed: int) -> None:
    """Task 2.4: the bands found in three of the paper's trials."""
    trials = [draw_trial(rng) for rng in np.random.default_rng(seed).spawn(3)]
    fits = [estimation.fitted_bands(attempt, drawn.snapshots, 2) for _, drawn in trials]
    fig, axes = plt.subplots(3, 1, figsize=(7.5, 4.8), sharex=True)
    for ax, (truth, drawn), (centers, width) in zip(axes, trials, fits, strict=True):
        omega, power = _periodograms(drawn.snapshots)
        top = power.mean(axis=0).max()
        ax.plot(omega, power.mean(axis=0), color=COLORS["data"], label="mean periodogram")
        shade_bands(truth.centers, truth.half_width, ax=ax, label="true bands")
        look = {"linestyle": "", "capsize": 4, "label": "your bands"} | ROLES["subspace"]
        ax.errorbar(centers, [1.15 * top] * 2, xerr=abs(width), **look)
        ax.set(ylabel="power", ylim=(0, 1.35 * top))
    ax.set_xlabel(FREQUENCY)
    fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)


def steps(attempt: Attempt, seed: int) -> None:
    """Task 3.1: ten steps from each of two starts, on the cost."""
    y = synthesize([[1.0]], rng=seed).snapshots[0]
    paths = {"start in the main lobe": [np.array([0.955])], "in a side lobe": [np.array([1.075])]}
    for path in paths.values():
        for _ in range(10):
            path.append(path[-1] + attempt.numbers(attempt(y, path[-1]), (1,), bayes.EACH_BAND))
    omega = np.linspace(0.85, 1.15, 301)
    cost = map_cost(y, omega[:, None]) / (y @ y)
    _, ax = plt.subplots()
    ax.plot(omega, cost, color=COLORS["data"], label="cost")
    for (name, path), fill in zip(paths.items(), (COLORS["map"], "none"), strict=True):
        ax.plot(path, np.interp(path, omega, cost), ls="", mfc=fill, label=name, **ROLES["map"])
    ax.axvline(1.0, label="true frequency", **TRUTH)
    ax.set(xlabel=FREQUENCY, ylabel="cost / energy of the snapshot", title="Ten of your steps")
    ax.legend(loc="lower right")


def map_estimates(attempt: Attempt, seed: int) -> None:
    """Task 3.2: estimates against the truth, in a right box and in one that is too narrow."""
    drawn = simulate(1.0, 0.2, n_snapshots=60, snr_db=5, rng=seed)
    found = {}
    for width in 0.2, 0.1:
        results = [attempt(y, np.array([1.0]), width) for y in drawn.snapshots]
        found[width] = [attempt.numbers(each, (1,), bayes.EACH_BAND) for each in results]
    _, axes = plt.subplots(1, 2, figsize=(8.5, 3.2), sharey=True)
    for ax, (width, estimates) in zip(axes, found.items(), strict=True):
        ax.plot(drawn.frequencies, estimates, ls="", **ROLES["map"])
        ax.axline((1, 1), slope=1, **TRUTH)
        shade_bands(1.0, width, ax=ax, horizontal=True)
        ax.set(xlabel=f"true {FREQUENCY}", ylabel="your estimate (rad/sample)")
        ax.set_title(f"The box is 1 ± {width} (shaded)")


def likelihoods(attempt: Attempt, seed: int) -> None:
    """Task 3.3: the curves of a loud, a weak and a very faint snapshot."""
    t, omega = np.arange(1, 101), np.linspace(0.1, 3, 1500)
    heights = np.array([1.4, 0.6, 0.2])
    rows = heights[:, None] * np.cos(t) + np.random.default_rng(seed).standard_normal((3, 100))
    curves = attempt.numbers(attempt(rows, omega, 1.0, 1.0), (3, 1500), bayes.CURVES)
    _, axes = plt.subplots(1, 3, figsize=(8.5, 2.8), sharey=True)
    for ax, height, curve in zip(axes, heights, curves, strict=True):
        ax.axvline(1.0, **TRUTH)
        ax.plot(omega, curve, color=COLORS["marginal"], linewidth=1)
        ax.set(xlabel=FREQUENCY, ylabel=r"your $\log\Lambda$", title=f"Amplitude {height}")


def marginal_likelihood(attempt: Attempt, seed: int) -> None:
    """Task 3.4: the marginal likelihood of every band, for twenty bell-shaped curves."""
    peaks, omega = np.random.default_rng(seed).uniform(0.9, 1.1, 20), np.linspace(0.7, 1.3, 601)
    curves = -(((omega - peaks[:, None]) / 0.005) ** 2) / 2
    centers, widths = np.linspace(0.96, 1.04, 41), np.linspace(0.07, 0.17, 41)
    results = [attempt(curves, omega, center, width) for width in widths for center in centers]
    total = np.reshape([attempt.numbers(each, (), "one sum") for each in results], (41, 41))
    fig, ax = plt.subplots()
    image = ax.pcolormesh(centers, widths, total - total.max(), cmap="Greens", vmin=-12, vmax=0)
    ax.plot(1.0, 0.1, ls="", ms=12, mfc="white", label="true band", **ROLES["truth"])
    ax.set(xlabel="centre (rad/sample)", ylabel="half-width (rad/sample)")
    ax.set_title("Your marginal likelihood of each band")
    ax.legend(loc="lower right")
    fig.colorbar(image, label="logarithm, less its maximum", extend="min")


def scores(attempt: Attempt, seed: int) -> None:
    """Task 3.5: every trial's errors, beside those of the paper's method and the oracle."""
    errors = bayes.trial_errors(attempt, seed)
    bayes.print_scores(errors)
    fig, axes = plt.subplots(1, 2, figsize=(8.5, 3.4), sharey=True)
    share = 100 * np.arange(1, bayes.N_TRIALS + 1) / bayes.N_TRIALS
    looks = [("subspace", "-."), ("marginal", "-"), ("truth", "--")]
    for column, (ax, title) in enumerate(zip(axes, ("Centre", "Half-width"), strict=True)):
        for (name, each), (role, style) in zip(errors.items(), looks, strict=True):
            sizes = 100 * np.sort(np.abs(each[:, column]))
            ax.step(sizes, share, style, where="post", color=COLORS[role], label=name)
        ax.set(xscale="log", xlabel="error (% of W)", ylabel="trials with at most that error (%)")
        ax.set(title=title, xlim=(0.1, None))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.tick_params(axis="x", which="minor", labelbottom=False)
    fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
