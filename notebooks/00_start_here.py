# %% [markdown]
# # 00. Start here
#
# **If a sinusoid's frequency is a little different each time we look, what is there to estimate?**
#
# The mains hums at about 50 Hz, but never at exactly 50. A machine turns at about its set speed.
# Record such a source many times, briefly. Each recording, a *snapshot*, holds a clean sinusoid,
# yet no two share a frequency. What they share is the *band* that their frequencies come from. A
# band has a *centre*, and reaches one *half-width* to either side of it.
#
# Once we know the band, we know roughly where the next snapshot's frequency will be, before we have
# looked at it. Statisticians call such knowledge a *prior* distribution. Picci and Zhu's "An
# Empirical Bayes Approach to Frequency Estimation" (arXiv:1910.09475) learns the band from the
# snapshots, and then uses it as a prior. Learning a prior from the data is what *empirical Bayes*
# means.
#
# These notebooks work through that paper, check it, and go a step beyond. This one is a quick tour.
# You need eigenvalues, the Fourier transform and a first course in probability. You do not need the
# paper.

# %% tags=["hide-input"]
# Imports, and the look of the figures.
import matplotlib.pyplot as plt
import numpy as np
from scipy.linalg import orthogonal_procrustes, toeplitz
from sklearn.cluster import KMeans

import ebfreq
from ebfreq.map_global import global_map
from ebfreq.model import check_bands
from ebfreq.plots import COLORS, save_figure, shade_bands, use_style
from ebfreq.subspace import fit_subspace

use_style()

# %% tags=["parameters"]
centers = [0.94, 1.59]
half_width = 0.1
n_samples = 100
n_snapshots = 100
snr_db = 15
seed = 0
figure_dir = None

# %% [markdown]
# ## The problem in one picture
#
# We simulate snapshots that each hold one sinusoid from every band, plus noise. Frequencies are in
# radians per sample, so they run from 0 to $\pi$, which is half the sampling rate. For each snapshot
# we also compute the *periodogram*: the squared magnitude of its Fourier transform, divided by its
# length. It shows the snapshot's power at each frequency.

# %% tags=["hide-input"]
# Check the parameters.
centers, _ = check_bands(centers, half_width)
if n_samples < max(16, 4 * len(centers)):
    raise ValueError("This notebook needs n_samples of at least 16, and at least 4 for each band.")

# %%
sizes = {"n_samples": n_samples, "n_snapshots": n_snapshots}
drawn = ebfreq.simulate(centers, half_width, **sizes, snr_db=snr_db, rng=seed)
snapshots, n_bands = drawn.snapshots, len(centers)
omega = np.linspace(0, np.pi, 4 * n_samples + 1)
periodograms = np.abs(np.fft.rfft(snapshots, 8 * n_samples)) ** 2 / n_samples

# %% tags=["hide-input"]
# Figure: Three panels. Three snapshots, each a beating oscillation. The periodograms of all the
# snapshots, a row each, with two dark peaks that jump about from row to row. Their mean, which is
# high across the two true bands and low elsewhere.
fig, (left, middle, right) = plt.subplots(1, 3, figsize=(10, 3.2))
for row, snapshot in enumerate(snapshots[:3]):
    left.plot(np.arange(1, n_samples + 1), row + 1 + snapshot / 8, color=COLORS["data"], lw=1)
left.set(title="Three snapshots", xlabel="time (samples)", ylabel="snapshot", yticks=[1, 2, 3])
strength = periodograms / periodograms.max(axis=1, keepdims=True)
middle.pcolormesh(omega, np.arange(1, n_snapshots + 1), strength, cmap="Greys")
middle.set(title="Each has its own peaks (dark)", ylabel="snapshot")
middle.grid(False)
right.plot(omega, periodograms.mean(axis=0), color=COLORS["data"], label="mean periodogram")
shade_bands(centers, half_width, ax=right, label="true bands")
right.set(title="Together they fill bands", ylabel="power", ylim=(0, 1.4 * right.get_ylim()[1]))
right.legend(loc="upper right")
view = np.clip(
    [min(centers) - 3 * half_width - 0.05, max(centers) + 3 * half_width + 0.05], 0, np.pi
)
plt.setp([middle, right], xlabel="frequency (rad/sample)", xlim=view)
save_figure(fig, figure_dir, "the_problem")
plt.show()

# %% [markdown]
# Each row of the second panel is one snapshot's periodogram. The peaks jump about from row to row,
# but stay inside fixed limits. The third panel shows the average of the rows, which is high across
# each band and low elsewhere. We want the centre and the half-width of each band.
#
# ## The obvious way: a threshold
#
# We can see the bands in that picture, so let us do what the eye does. Call each stretch of
# frequencies a band if the mean periodogram there is above half of its maximum.


# %%
def by_threshold(snapshots):
    power = np.mean(np.abs(np.fft.rfft(snapshots, 8 * n_samples)) ** 2, axis=0)
    above = np.r_[False, power > power.max() / 2, False]
    edges = np.flatnonzero(above[1:] != above[:-1]).reshape(-1, 2)  # where it rises, and falls
    return (edges - 0.5) * 2 * np.pi / (8 * n_samples)


print(f"true: centres {np.sort(centers).round(3)}, half-width {half_width:.3f}")
for low, high in by_threshold(snapshots):
    print(f"found: centre {(low + high) / 2:.3f}, half-width {(high - low) / 2:.3f}")

# %% [markdown]
# That works well here, and any cleverer method must be measured against it. The paper takes
# another way. We shall try that, and then ask what it adds.
#
# ## Learning the bands, in ten lines
#
# The paper's *subspace method* rests on two facts about the covariance matrix of a snapshot. That
# is the matrix whose entry in row $t$ and column $s$ is the mean product of samples $t$ and $s$.
#
# **The eigenvalues tell how wide the bands are.** If the frequency never changed, every snapshot
# would be a mixture of the same two sequences, $\cos\omega t$ and $\sin\omega t$. The snapshots
# would vary in only two directions. An eigenvalue is the variance in one direction, so the matrix
# would have two large eigenvalues, and small ones from the noise. A wider band needs more
# sequences. So the half-width is proportional to the number of large eigenvalues, which is called
# the *rank*. To find it, we sort the eigenvalues and look for the largest ratio of one to the next.
# In the list 9, 8, 0.5, 0.4 that is $8 / 0.5$, so the rank is 2.
#
# **The eigenvectors tell where the bands are.** Think of $(\cos 0.5t, \sin 0.5t)$ as a point on a
# circle. Each new sample rotates the point by 0.5 radians, so the angle of the rotation is the
# frequency. Advancing the eigenvectors by one sample rotates them too, now through several angles.
# Those angles lie across the bands. We group them, and take the mean of each group as a centre.
#
# Here is the whole method. Do not expect to follow every line yet: notebooks 04 and 05 derive them.


# %%
def ten_lines(snapshots, n_bands):
    N, centred = snapshots.shape[1], snapshots - snapshots.mean(axis=1, keepdims=True)
    lags = [np.mean(centred[:, lag:] * centred[:, : N - lag]) for lag in range(N)]
    values, vectors = np.linalg.eigh(toeplitz(lags))  # of the estimated covariance
    floor = max(np.quantile(values, 0.1), -values[0])
    lifted = np.maximum(values[::-1], floor) + floor  # largest first, and none near zero
    rank = 2 * n_bands + np.argmax((lifted[:-1] / lifted[1:])[2 * n_bands - 1 :])
    rotation, _ = orthogonal_procrustes(vectors[:-1, -rank:], vectors[1:, -rank:])  # one sample on
    angles = [[np.angle(z)] for z in np.linalg.eigvals(rotation) if z.imag > 1e-6]
    means = KMeans(n_bands, n_init=10, random_state=0).fit(angles).cluster_centers_[:, 0]
    return np.sort(means), np.pi * rank / (2 * n_bands * N)


# %% tags=["hide-input"]
# Run the ten lines, and compare them with the library's version.
library = fit_subspace(snapshots, n_bands)
try:
    found, width = ten_lines(snapshots, n_bands)
    agrees = np.allclose(found, library.centers) and np.isclose(width, library.half_width)
    print("The library's version agrees:", agrees)
except ValueError:  # in very heavy noise, the rank can leave fewer angles than bands
    print("The rank was too low to give every band a centre, so the library raised it.")
    found, width = library.centers, library.half_width
print(f"true:      centres {np.sort(centers).round(3)}, half-width {half_width:.3f}")
print(f"estimated: centres {found.round(3)}, half-width {width:.3f}")

# %% tags=["hide-input"]
# Figure: Two panels. The sorted eigenvalues on a log scale: a few large ones, a steep fall with a
# line at the largest ratio, and a long flat stretch. The angles of the rotation, as vertical lines
# that gather across the two true bands, with the centres found in their middles.
fig, (left, right) = plt.subplots(1, 2, figsize=(8.5, 2.9))
left.plot(np.arange(1, n_samples + 1), library.eigenvalues, ".", color=COLORS["subspace"])
left.set_yscale("log", nonpositive="mask")  # on a log scale, a large ratio is a large gap
left.axvline(library.rank + 0.5, color=COLORS["truth"], linestyle=":", label="largest ratio")
left.set(title=f"The rank is {library.rank}", xlabel="index", ylabel="eigenvalue (power)")
left.legend()
shade_bands(centers, half_width, ax=right, label="true bands")
right.vlines(library.phases, 0, 1, color=COLORS["subspace"], linewidth=1, label="angles")
right.plot(found, np.full(n_bands, 1.1), "v", color=COLORS["subspace"], label="centres found")
right.set(title="The angles gather at the bands", xlabel="frequency (rad/sample)")
right.set(xlim=(0, np.pi), ylim=(0, 1.25), yticks=[])
right.legend(loc="upper right")
plt.show()

# %% [markdown]
# The centres are good. The half-width is too large, as the paper's text also reports, because the
# eigenvalues fall gradually and the rule counts some of the small ones. The threshold did better.
#
# ## What do the eigenvalues add?
#
# A threshold needs each band to be one plateau, with a valley on either side. Here are two cases in
# which it is not.

# %%
cases = {"Wide bands": ([0.94, 1.89], 0.3), "Bands that nearly touch": ([0.94, 1.15], 0.1)}
harder = {name: ebfreq.simulate(*case, **sizes, rng=seed).snapshots for name, case in cases.items()}

# %% tags=["hide-input"]
# Figure: Two mean periodograms over their true bands, with the bands that each method finds drawn
# as bars above. For wide bands the top is ragged, and the threshold cuts it into several pieces.
# For bands that nearly touch, the threshold joins them in one. The eigenvectors give two bands in
# both cases.
fig, axes = plt.subplots(1, 2, figsize=(8.5, 3.2))
for ax, (name, rows) in zip(axes, harder.items(), strict=True):
    (first, last), reach = cases[name]
    power = np.mean(np.abs(np.fft.rfft(rows, 8 * n_samples)) ** 2, axis=0)
    ax.plot(omega, power / power.max(), color=COLORS["data"])
    ax.axhline(0.5, color=COLORS["peer"], linestyle="--", linewidth=1)
    shade_bands([first, last], reach, ax=ax, label="true bands")
    pieces, paper = by_threshold(rows), fit_subspace(rows, 2)
    ax.hlines([1.1] * len(pieces), *pieces.T, color=COLORS["peer"], lw=5, label="threshold")
    look = {"fmt": "o", "color": COLORS["subspace"], "capsize": 3, "label": "subspace method"}
    ax.errorbar(paper.centers, [1.22, 1.28], xerr=paper.half_width, **look)
    ax.set(title=name, xlabel="frequency (rad/sample)", ylabel="power / its maximum")
    ax.set(xlim=(first - 2 * reach, last + 2 * reach), yticks=[0, 0.5, 1])
fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
plt.show()

# %% [markdown]
# By chance, the snapshots put more power in some parts of a wide band than in others, and the
# threshold cuts it to pieces. A lower threshold would mend that, but would join close bands even
# sooner, and in strong noise it would sink under the noise. **The eigenvalues need no level to be
# chosen.** They count the directions that the signal fills, wherever and however unevenly it fills
# them. And the count comes with a theorem, which notebook 03 proves: it tends to the number of DFT
# bins that the bands cover. (A bin is $2\pi / N$ wide, for snapshots of $N$ samples.)
#
# That is a gain in understanding, more than in accuracy. The subspace method was told that there are
# two bands. Tell a threshold that too, and tune its level, and it comes close on the centres and
# does better on the width, as [notebook 10](10_comparison.ipynb#On-the-paper's-trials) measures.
# The paper's larger idea works with either: use the band as a prior.
#
# ## Why learn a prior?
#
# Suppose that we want the frequency of one faint snapshot. There are three ways to estimate it.
#
# - **Use no prior.** Take the highest peak of the periodogram, wherever it lies. This is, very
#   nearly, the *maximum likelihood* estimate. In a faint snapshot the highest peak may be one of the
#   noise, and the error is then huge.
# - **Assume a prior.** Take the highest point inside the band where we believe the frequency to be.
#   That prevents such errors if the belief is right, and causes errors if it is wrong.
# - **Learn the prior.** Many faint snapshots together show the band clearly, even if none does
#   alone. So learn the band from all of them, and then search each snapshot inside it.
#
# The last two give the *maximum a posteriori* (MAP) estimate: the most probable frequency, given
# both the data and the prior. `global_map` finds it. We try all three ways on one band at $-5$ dB,
# where the noise has three times the power of the signal. For comparison we also use the true band,
# which nobody knows in practice.

# %%
faint = ebfreq.simulate(1.0, 0.1, n_samples=100, n_snapshots=400, snr_db=-5, rng=seed)
learned = fit_subspace(faint.snapshots, 1)
priors = {  # the centre and half-width of each
    "none": (np.pi / 2, np.pi / 2),
    "assumed, 0.15 too high": (1.15, 0.1),
    "learned": (learned.centers, learned.half_width),
    "the true band": (1.0, 0.1),
}
errors = {}
print(f"{'prior':24}root mean square error (rad/sample)")
for name, prior in priors.items():
    errors[name] = global_map(faint.snapshots, *prior, shared=False) - faint.frequencies
    print(f"{name:24}{np.sqrt(np.mean(errors[name] ** 2)):.3f}")

# %% [markdown]
# The learned prior does about as well as the true one. To see why, we count the estimates that miss
# by over half a bin, and draw the clearest of the snapshots that the prior rescued.

# %% tags=["hide-input"]
# Figure: One noisy periodogram. Its highest peak is far from the true frequency, and the estimate
# with no prior sits on it. A lower peak, at the true frequency, is the highest inside the learned
# band, and the estimate with the prior sits on that.
missed = {name: np.abs(errors[name][:, 0]) > np.pi / 100 for name in ("none", "learned")}
print(f"Of 400 snapshots, {missed['none'].sum()} are missed with no prior,", end=" ")
print(f"and {missed['learned'].sum()} with the learned one.")
grid, powers = np.linspace(0, np.pi, 401), np.abs(np.fft.rfft(faint.snapshots, 800)) ** 2 / 100
heights = powers[np.arange(400), np.searchsorted(grid, faint.frequencies[:, 0])]
rescued = np.argmax(heights * (missed["none"] & ~missed["learned"]))

fig, ax = plt.subplots(figsize=(7.5, 3))
ax.plot(grid, powers[rescued], color=COLORS["data"], label="periodogram")
shade_bands(*priors["learned"], ax=ax, role="subspace", label="learned band")
truth = faint.frequencies[rescued, 0]
ax.axvline(truth, color=COLORS["truth"], linestyle="--", linewidth=1, label="true frequency")
for name, role, label in [("none", "peer", "no prior"), ("learned", "map", "learned prior")]:
    estimate = truth + errors[name][rescued]
    above = np.interp(estimate, grid, powers[rescued]) + 0.06 * powers[rescued].max()
    ax.plot(estimate, above, "v", color=COLORS[role], markersize=9, label=label)
ax.set(xlabel="frequency (rad/sample)", ylabel="power", title="One faint snapshot, two estimates")
fig.legend(loc="outside lower center", ncols=5)
plt.show()

# %% [markdown]
# The highest peak belongs to the noise. The learned band rules it out, and inside the band the true
# peak wins. Some snapshots are so faint that noise wins even there, but the error is then no larger
# than the band.
#
# ## The same job in one call
#
# `ebfreq.estimate` is the tool for real work. By default it uses neither a threshold nor eigenvalues,
# but the more accurate method of [notebook 09](09_exact_empirical_bayes.ipynb). That chooses the
# bands under which the data are most probable, and gives intervals for them. In its table a "varying
# tone" is a sinusoid whose frequency changes from one snapshot to the next, and the *spread* is the
# standard deviation of that frequency.

# %%
print(ebfreq.estimate(snapshots, n_bands))

# %% [markdown]
# ## Notation
#
# | Symbol | In code | Meaning |
# |---|---|---|
# | $N$ | `n_samples` | samples in a snapshot, at times $t = 1, \dots, N$ |
# | $L$ | `n_snapshots` | snapshots |
# | $\nu$ | `n_bands` | bands, and so sinusoids in a snapshot |
# | $\omega$ | `frequencies` | one snapshot's frequency, in radians per sample |
# | $\theta$ | `centers` | a band's centre |
# | $W$ | `half_width` | the band runs from $\theta - W$ to $\theta + W$ |
# | $\sigma^2$ | `powers` | the variance of a band's sinusoid |
# | $\sigma_w^2$ | `noise_variance` | the variance of the white noise |
# | SNR | `snr_db` | signal-to-noise ratio, $20 \log_{10}(\sigma / \sigma_w)$ dB |
# | $2\pi / N$ | | one *DFT bin*: the spacing of the discrete Fourier transform's frequencies |
# | $\tau$ | `lags` | the *lag*: the time between two samples |
# | $K$, $\Sigma$ | | the covariance of the signal, and of signal plus noise (notebook 01) |
# | $J$, $R$ | | a set of frequencies, and the matrix that measures energy in it (notebook 02) |
# | $\lambda_j$, $n$ | `eigenvalues`, `rank` | eigenvalues, and the number of large ones (notebook 03) |
#
# A hat marks an estimate, as in $\hat W$.
#
# ## How to read these notebooks
#
# - "The paper" is its arXiv text. The arXiv source has no figures, and we have not seen them. When
#   we draw "Fig. 3", we repeat its experiment and check the result against what the text reports.
# - Numbers in brackets, such as (28), are the paper's equation numbers. *As printed* means "as the
#   paper has it". The lessons teach the method that works, and leave misprints to notebook 13.
# - Each key equation is written once in plain NumPy, with an `assert` that `ebfreq` agrees. An
#   `assert` that prints nothing has passed.
# - Code that only draws, or checks a parameter, is folded. Click its line to open it.
# - The first open cell of a notebook holds its parameters. Change them and run it again. The text
#   describes what happens with the default values.
# - To measure a method, we repeat an experiment on many random data sets. Each repetition is a
#   *trial*, and `MonteCarlo(n_trials).run(trial)` runs them and collects their results. You can
#   ignore `runner`, which says only where they run.
# - In figures the truth is black, the subspace method blue, notebook 09's method green, and the
#   paper as printed red-orange.
# - Sliders work in the book. In Jupyter, run the notebook to wake them.
#
# ## A map of the rest
#
# Read the notebooks in the order of their numbers. None needs a later one.
#
# | Notebook | Question | In the paper |
# |---|---|---|
# | **The paper** | | |
# | [01](01_signal_model.ipynb) | What covariance does a random frequency give? | Section II |
# | [02](02_energy_concentration.ipynb) | How well can a short signal fit in a band? | III-A |
# | [03](03_theorem_1.ipynb) | How many eigenvalues are large, and why? | III-B, appendix |
# | [04](04_covariance_and_rank.ipynb) | Can we count them from data? | IV |
# | [05](05_subspace.ipynb) | How do eigenvectors reveal the centres? | V, VI |
# | [06](06_map.ipynb) | How is the learned prior used? | VII |
# | [07](07_simulations.ipynb) | How accurate is it? | VIII |
# | [08](08_claims.ipynb) | Which of the paper's claims hold? | all |
# | **A better estimator, and data** | | |
# | [09](09_exact_empirical_bayes.ipynb) | Can the exact likelihood do better? | |
# | [10](10_comparison.ipynb) | How do other methods compare? | Remark 6 |
# | [11](11_real_recordings.ipynb) | Does it work on measured data? | |
# | [12](12_your_data.ipynb) | Does it work on yours? | |
# | **Appendices** | | |
# | [13](13_readings_and_errata.ipynb) | What if we follow the paper to the letter? | all |
# | [14](14_second_order.ipynb) | How far are finite sizes from the paper's limits? | III-B, Remark 5 |
# | **Further topics** | | |
# | [15](15_learning_the_prior.ipynb) | What if the band is not uniform, or the frequency drifts? | |
# | [16](16_noise_like_bands.ipynb) | What if a band holds no single sinusoid? | |
# | [17](17_arrays.ipynb) | Is a scattered source, seen by a row of sensors, a band too? | |
#
# Three assignments let you build the method yourself, and check each step:
# [structure](coursework/1_structure.ipynb) after notebook 03,
# [estimation](coursework/2_estimation.ipynb) after 05, and [Bayes](coursework/3_bayes.ipynb) after 09.
#
# If you know the paper and want only the verdicts, they are in [notebook 08](08_claims.ipynb).
#
# Next, [notebook 01](01_signal_model.ipynb) builds the snapshots by hand and derives their
# covariance.
