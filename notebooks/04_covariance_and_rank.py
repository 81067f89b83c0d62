# %% [markdown]
# # 04. Estimating the covariance and its rank
#
# So far we have known the covariance matrix exactly. Its rank, the number of its large eigenvalues,
# measured the width of the bands. Now we have only noisy data. **How do we estimate the matrix, and
# how do we find its rank when none of its eigenvalues is zero?**
#
# This notebook covers Section IV of the paper, Proposition 2, Fig. 3 and rule (52). You need the
# model of [notebook 01](01_signal_model.ipynb) and Theorem 1 of [notebook 03](03_theorem_1.ipynb).
# We shall arrive at three steps:
#
# 1. Estimate the covariance at each lag, by averaging over time and over snapshots.
# 2. Sort the eigenvalues of the resulting matrix, and find the steepest drop from one to the next.
#    The number of eigenvalues before the drop is the rank.
# 3. Compute the half-width from the rank, and the noise variance from the remaining eigenvalues.

# %% tags=["hide-input"]
# Imports, and the look of the figures.
import matplotlib.pyplot as plt
import numpy as np
from scipy.linalg import toeplitz

from ebfreq import covariance, model
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import center_error, draw_trial
from ebfreq.experiments.summary import save_summary
from ebfreq.plots import COLORS, ROLES, save_figure, slider, use_style
from ebfreq.rank import arccos_center, guarded_eigenvalues, half_width_from_rank, ratio_rank
from ebfreq.subspace import fit_lags

use_style()

# %% tags=["parameters"]
centers = [1.97606, 2.63957]  # theta of each band, in radians per sample; those of Fig. 3
half_width = 0.29217  # W, in radians per sample
n_samples = 100  # N, samples in a snapshot
n_snapshots = 100  # L, snapshots in one trial
snr_db = 15.0  # signal-to-noise ratio of one band, in dB
n_trials = 1000  # Monte Carlo trials
seed = 0
n_jobs = -1
scheduler = None
checkpoint_dir = None
figure_dir = None
results_dir = None

# %% tags=["hide-input"]
# Check the parameters.
centers, _ = model.check_bands(centers, half_width)
if n_samples < max(16, 4 * len(centers)):
    raise ValueError("This notebook needs n_samples of at least 16, and at least 4 for each band.")

# %% [markdown]
# ## One long recording is not enough
#
# The usual way to estimate the covariance at a lag $\tau$ is to average $y(t + \tau)\,y(t)$ over
# time. Let us try it on three separate recordings, each 200,000 samples long. Each draws one
# frequency from the band that runs from 0.3 to 0.5 radians per sample.

# %%
long = model.simulate(0.4, 0.1, n_samples=200_000, n_snapshots=3, snr_db=snr_db, rng=seed)
tau = np.arange(70)
sums = np.array([[y[lag:] @ y[: y.size - lag] for lag in tau] for y in long.snapshots])
averages = sums / (200_000 - tau)
noise_at_lag = long.noise_variance * (tau == 0)
kernel = model.modulated_sinc_kernel(tau, 0.4, 0.1) + noise_at_lag

# %% tags=["hide-input"]
# Figure: Three time averages against the lag, each over the true covariance. The true covariance
# dies away. Each average oscillates for ever, at a height and a period of its own.
fig, axes = plt.subplots(1, 3, figsize=(8.5, 2.9), sharey=True)
for number, (ax, average) in enumerate(zip(axes, averages, strict=True), start=1):
    ax.plot(tau, average, color=COLORS["data"], linewidth=1, label="average over time")
    ax.plot(tau, kernel, color=COLORS["truth"], label="true covariance")
    ax.set(xlabel=r"lag $\tau$ (samples)", title=f"Recording {number}")
axes[0].set(ylabel="covariance")
fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=2)
plt.show()

# %% [markdown]
# The true covariance dies away, but each time average oscillates for ever, with a height and a
# period of its own. A recording drew its amplitudes $a, b$ and its frequency $\omega$ only once.
# Watching it for longer tells us nothing about the values that it did not draw. A process is called
# **non-ergodic** when, as here, its averages over time do not approach its expected values.
#
# We can say exactly what the time average approaches. Write $a \cos\omega t + b \sin\omega t$ as
# one cosine, $r \cos(\omega t - \phi)$, with $r^2 = a^2 + b^2$. The product of two samples that are
# $\tau$ apart is then
#
# $$
# \frac{r^2}{2} \cos\omega\tau + \frac{r^2}{2} \cos(2\omega t + \omega\tau - 2\phi).
# $$
#
# The first term does not depend on $t$, so averaging keeps it. The second oscillates in $t$ (for
# $0 < \omega < \pi$), so it averages to zero. Products that involve the noise average to zero too,
# with one exception: at lag 0 a noise sample is multiplied by itself, which gives $\sigma_w^2$.
# What is left is the paper's **Proposition 2**. As $N \to \infty$,
#
# $$
# \frac1N \sum_{t=1}^N y(t + \tau)\, y(t) \;\to\;
# \frac{a^2 + b^2}{2} \cos\omega\tau + \sigma_w^2\, \delta_{\tau, 0},
# $$
#
# where $\delta_{\tau, 0}$ is 1 at lag 0 and 0 elsewhere. Our three averages should be close to this
# limit, and far from the true covariance.

# %%
heights = np.abs(long.amplitudes) ** 2 / 2  # each amplitude is stored as a - ib
limits = heights * np.cos(long.frequencies * tau) + noise_at_lag
for name, target in {"Proposition 2's limit": limits, "the true covariance": kernel}.items():
    print(f"Largest distance of a time average from {name}: {np.abs(averages - target).max():.3f}")

# %% [markdown]
# ## Averaging over snapshots
#
# The cure is to average over $L$ independent snapshots, each with its own amplitudes and
# frequencies (26). We follow the paper's estimate by hand on the single snapshot $(1, 2, 3)$.
#
# 1. Subtract the snapshot's mean, to remove any constant offset of the sensor. That leaves
#    $(-1, 0, 1)$.
# 2. Multiply every sample by every other, which gives the matrix $S$ below. With more snapshots we
#    would average their matrices.
# 3. Replace each diagonal of $S$ by its mean, which gives $T$. We may do so because the true
#    covariance depends only on the lag, so all entries of a diagonal estimate the same number.
#
# $$
# S = \begin{pmatrix} 1 & 0 & -1 \\ 0 & 0 & 0 \\ -1 & 0 & 1 \end{pmatrix}, \qquad
# T = \begin{pmatrix} 2/3 & 0 & -1 \\ 0 & 2/3 & 0 \\ -1 & 0 & 2/3 \end{pmatrix}.
# $$
#
# In general, let the column $\tilde y_k$ be snapshot $k$ less its mean. Then $S$ is the **sample
# covariance**,
#
# $$
# S = \frac1L \sum_{k=1}^L \tilde y_k\, \tilde y_k^\top , \tag{27}
# $$
#
# and $T$ is the **Toeplitz estimate**, whose diagonal at lag $\tau$ holds
#
# $$
# \hat\Sigma(\tau) = \frac1L \sum_{k=1}^L \frac{1}{N - \tau} \sum_{t=1}^{N - \tau}
# \tilde y_k(t + \tau)\, \tilde y_k(t). \tag{28}
# $$
#
# From here on our example has the two bands of the paper's Fig. 3. Its amplitudes are uniform on
# $[-1.3813, 1.3813]$, so their variance $\sigma^2$ is 0.636. Because we simulate the data, we know
# the exact covariance $\Sigma = K + \sigma_w^2 I$, and can check our answers.

# %%
N, L, n_bands = n_samples, n_snapshots, len(centers)
power = 1.3813**2 / 3  # the variance of that uniform distribution
settings = {"n_samples": N, "n_snapshots": L, "snr_db": snr_db}
drawn = model.simulate(centers, half_width, powers=power, rng=seed, **settings)
Sigma = model.covariance_matrix(N, centers, half_width, power, drawn.noise_variance)

# %%
centred = drawn.snapshots - drawn.snapshots.mean(axis=1, keepdims=True)
S = centred.T @ centred / L
T = toeplitz([np.diagonal(S, lag).mean() for lag in range(N)])
assert np.allclose(S, covariance.sample_covariance(drawn.snapshots))
assert np.allclose(T, covariance.toeplitz_covariance(drawn.snapshots))

# %% tags=["hide-input"]
# Figure: Three matrices as pictures. The exact covariance has diagonal stripes that fade away from
# the main diagonal. The sample covariance adds speckle. The Toeplitz estimate is smooth along each
# diagonal, but has faint stripes far from the main one.
fig, axes = plt.subplots(1, 3, figsize=(8.5, 2.9), sharey=True)
matrices = {r"Exact $\Sigma$": Sigma, "Sample covariance $S$ (27)": S, "Toeplitz $T$ (28)": T}
corner = min(N, 40)
look = {"cmap": "RdBu_r", "vmin": -Sigma[0, 0], "vmax": Sigma[0, 0]}
for ax, (title, matrix) in zip(axes, matrices.items(), strict=True):
    image = ax.imshow(
        matrix[:corner, :corner], extent=(0.5, corner + 0.5, corner + 0.5, 0.5), **look
    )
    ax.set(title=title, xlabel="time (samples)")
    ax.grid(False)
axes[0].set(ylabel="time (samples)")
fig.colorbar(image, ax=axes, label="covariance", shrink=0.85)
plt.show()

# %% [markdown]
# These are the top left corners of the three matrices. Averaging along the diagonals removes the
# speckle of $S$. But $T$ has stripes far from the main diagonal that $\Sigma$ lacks. They come from
# the particular frequencies that our snapshots drew, and only more snapshots can remove them.
#
# How large are the errors? We measure the size of a matrix by the square root of the sum of its
# squared entries (the Frobenius norm), and give each error as a share of the size of $\Sigma$.
#
# The error of $T$ can never exceed that of $S$. Suppose that the true value on a diagonal is 1, and
# that $S$ has 0.8 and 1.4 there. Their squared errors add up to 0.2. In $T$ both become 1.1, and
# the squared errors add up to only 0.02. Averaging removes the scatter along a diagonal, and leaves
# only the error that its entries share.

# %%
more = settings | {"n_snapshots": 10_000}
many = model.simulate(centers, half_width, powers=power, rng=seed, **more)
print("     L   error of S   error of T")
for count in (10, 100, 1000, 10_000):
    y = many.snapshots[:count]
    estimates = covariance.sample_covariance(y), covariance.toeplitz_covariance(y)
    of_S, of_T = (np.linalg.norm(each - Sigma) / np.linalg.norm(Sigma) for each in estimates)
    assert of_T <= of_S
    print(f"{count:6}   {of_S:10.0%}   {of_T:10.0%}")

# %% [markdown]
# Ten times as many snapshots make both errors about three times smaller: they fall as
# $1 / \sqrt L$. This is the convergence that the paper states in (29). (Subtracting the mean shifts
# the limit slightly, as [notebook 13](13_readings_and_errata.ipynb#Subtracting-the-mean-changes-the-limits)
# shows.) The paper's algorithm uses $T$, and so shall we.
#
# ## Fig. 3, the estimated eigenvalues
#
# Theorem 1 predicts about $n = 2\nu W N / \pi$ large eigenvalues, a number that we called the
# asymptotic rank. These are the **signal eigenvalues**. The rest, the **noise eigenvalues**, should
# equal $\sigma_w^2$. From here on $\lambda_1 \ge \dots \ge \lambda_N$ are the eigenvalues of $T$.

# %%
exact_values, values = np.linalg.eigvalsh(Sigma)[::-1], np.linalg.eigvalsh(T)[::-1]
asymptotic_rank, index = 2 * n_bands * half_width * N / np.pi, np.arange(1, N + 1)


# %% tags=["hide-input"]
# Draw the estimated eigenvalues over the exact ones.
def draw_eigenvalues(ax):
    ax.plot(index, values, linewidth=0.8, markersize=3, label="estimate (28)", **ROLES["subspace"])
    ax.plot(index, exact_values, "--", color=COLORS["truth"], label="exact covariance")
    ax.set(xlabel="index $j$", ylabel=r"eigenvalue $\lambda_j$ (power)")
    ax.legend()


# %% tags=["hide-input"]
# Figure: The exact eigenvalues form a plateau and then drop. The estimated ones form a slope, which
# starts higher. Both come down to a flat stretch near zero at the same index.
fig, ax = plt.subplots()
draw_eigenvalues(ax)
in_cycles = ", ".join(f"{center / (2 * np.pi):.4f}" for center in centers)
caption = rf"""Fig. 3. Eigenvalues of the exact covariance matrix and of its estimate, at {snr_db:g} dB
with $N = {N}$ and $L = {L}$. The bands have $\theta = 2\pi \cdot [{in_cycles}]$ and
$W = 2\pi \cdot {half_width / (2 * np.pi):.4f}$ rad/sample, so the asymptotic rank is
{asymptotic_rank:.1f}."""
save_figure(fig, figure_dir, "fig3_estimated_eigenvalues", caption=caption)
plt.show()

# %% [markdown]
# The exact signal eigenvalues form a plateau, but the estimated ones form a slope. Here is why. By
# chance, our snapshots put more power in some parts of a band than in others. Notebook 03 showed
# that the eigenvalues are roughly the values of the spectrum, sorted, and an uneven spectrum sorts
# into a slope.
#
# So there is no plateau, and we cannot count the eigenvalues above half its height as we did in
# notebook 03. But the noise eigenvalues form a flat stretch in both curves, and it starts at the
# same index in both. The paper's text reports the same of its Fig. 3, and so it looks for the start
# of that stretch. Notice that this comes a little after the asymptotic rank, because the transition
# region lies in between.
#
# ## The eigenvalue-ratio rule
#
# Suppose that the eigenvalues were 9, 8, 0.5, 0.4, 0.3 and 0.2. Anyone would say that two of them
# are large. To let a computer say so, divide each by the next. The ratios are about 1.1, **16**,
# 1.3, 1.3 and 1.5. The second is the largest, so the rank is 2. This is the paper's
# **eigenvalue-ratio rule**:
#
# $$
# \hat n = \arg\max_j \frac{\lambda_j^2}{\lambda_{j+1}^2}. \tag{52}
# $$
#
# Here $\arg\max_j$ means "the $j$ at which this is largest". Squaring only removes the sign of a
# ratio. The rule needs no threshold, and no knowledge of the signal's power.
#
# Ratios depend on the small eigenvalues as much as on the large, so let us magnify those.

# %% tags=["hide-input"]
# Figure: The small eigenvalues, magnified. The exact ones level off at the noise variance. The
# estimated ones scatter about it, sloping gently down, and the last one lies below zero.
fig, ax = plt.subplots(figsize=(7.5, 2.8))
draw_eigenvalues(ax)
ax.axhline(0, color=COLORS["truth"], linewidth=0.7)
scale = max(drawn.noise_variance, -values[-1])
ax.set_ylim(-1.5 * scale, 5 * scale)
ax.set_title("The noise eigenvalues scatter about the noise variance, and end below zero")
plt.show()

# %% [markdown]
# ### Why an eigenvalue is negative
#
# They level off near the noise variance. But the last is negative, which no true covariance allows.
# It comes from subtracting the mean. The entries of each $\tilde y_k$ then add up to zero. So do
# the entries of $S$, and those of $T$, since replacing a diagonal by its mean keeps its total. (Add
# up the entries of our $3 \times 3$ example, and see.) With $\mathbf 1$ a column of ones,
#
# $$
# \mathbf 1^\top T\, \mathbf 1 = \mathbf 1^\top S\, \mathbf 1
# = \frac1L \sum_k (\mathbf 1^\top \tilde y_k)^2 = 0 .
# $$
#
# If all the eigenvalues were positive, this would be positive too. So the smallest is at most zero,
# however many snapshots we have, and however strong the noise is. We check by leaving the means in.

# %%
with_means = drawn.snapshots.T @ drawn.snapshots / L
kept = toeplitz([np.diagonal(with_means, lag).mean() for lag in range(N)])
assert abs(T.sum()) < 1e-9 * np.abs(T).sum()
print(f"Smallest eigenvalue with the means subtracted: {values[-1]:+.3f}")
print(f"Smallest eigenvalue with the means left in:    {np.linalg.eigvalsh(kept)[0]:+.3f}")

# %% [markdown]
# Leaving the means in is no general cure. A sensor's offset would then count as a signal. And in very
# clean data the errors of $T$ are larger than the noise variance, and push many eigenvalues below
# zero, with or without the means (exercise 2).
#
# ### A floor under the eigenvalues
#
# An eigenvalue near zero spoils the rule, because dividing by it gives a huge ratio. In the first two
# rows of this table there are still two large eigenvalues, but the rule answers 4.
#
# | $j$ | 1 | 2 | 3 | 4 | 5 | 6 |
# |---|---|---|---|---|---|---|
# | $\lambda_j$ | 9 | 8 | 0.5 | 0.3 | 0.001 | $-0.4$ |
# | $\lambda_j / \lambda_{j+1}$ | 1.1 | 16 | 1.7 | **300** | $-0.0025$ | |
# | $g_j$ | 9.4 | 8.4 | 0.9 | 0.8 | 0.8 | 0.8 |
# | $g_j / g_{j+1}$ | 1.1 | **9.3** | 1.1 | 1 | 1 | |
#
# The last eigenvalue is $-0.4$, so the estimates have errors of at least 0.4, and anything smaller
# may be mostly error. We raise all of those to that **floor** $f$, so that they are equal and none
# can give a large ratio. Then we add $f$ to every eigenvalue, which shrinks the ratios between
# small ones and hardly changes those between large ones:
#
# $$
# g_j = \max(\lambda_j, f) + f .
# $$
#
# Rule (52) on the $g_j$ answers 2 again. We call this the **regularised** rule, and it is the one
# that these lessons and the library use. Two details complete it.
#
# - **The floor** is $-\lambda_N$, or the value that a tenth of the eigenvalues lie below, whichever
#   is larger. The second protects us when $\lambda_N$ happens to be near zero. It belongs to the
#   noise, unless the bands fill nine tenths of the spectrum.
# - **The search starts at $j = 2\nu$,** for $\nu$ bands. Even a band of zero width gives two large
#   eigenvalues, one for a cosine and one for a sine.
#
# The floor is our addition to the paper's rule.
# [Notebook 13](13_readings_and_errata.ipynb#The-range-of-the-rank-rule) compares it with other
# remedies, and asks which the authors may have used.

# %%
f = max(np.quantile(values, 0.1), -values[-1])
g = np.maximum(values, f) + f
rank = 2 * n_bands + np.argmax((g[:-1] / g[1:])[2 * n_bands - 1 :])
assert np.allclose(g, guarded_eigenvalues(values))  # the library's name for the g_j
assert rank == ratio_rank(values, min_rank=2 * n_bands)
print(f"The asymptotic rank is {asymptotic_rank:.1f}, and the rule finds {rank}")

# %% [markdown]
# ### What noise does to the rank
#
# Here are the ratios of our example at three noise levels, with the same sinusoids in each.


# %%
def eigenvalues_of(snapshots):
    return np.linalg.eigvalsh(covariance.toeplitz_covariance(snapshots))[::-1]


# %% tags=["hide-input"]
# Figure: The ratio of each eigenvalue to the next, at three noise levels. In weak noise it has
# its peak a little after the asymptotic rank. In stronger noise the peak is lower and earlier. In
# the strongest there is no peak.
def draw_ratios(ax, snr_db):
    noisy = model.simulate(centers, half_width, rng=seed, **settings | {"snr_db": snr_db})
    values = eigenvalues_of(noisy.snapshots)
    g, found = guarded_eigenvalues(values), ratio_rank(values, min_rank=2 * n_bands)
    ratios = g[:-1] / g[1:]
    ax.plot(index[:-1], ratios, color=COLORS["subspace"], linewidth=1)
    ax.plot(found, ratios[found - 1], ls="", label="largest ratio", **ROLES["subspace"])
    ax.axvline(asymptotic_rank, color=COLORS["truth"], ls="--", lw=0.8, label="asymptotic rank")
    ax.set(title=f"{snr_db:g} dB: rank {found}", xlabel="index $j$", ylabel="$g_j / g_{j+1}$")
    ax.set_ylim(0.95, max(3, 1.05 * ratios.max()))


fig, axes = plt.subplots(1, 3, figsize=(8.5, 3.2), sharey=True)
for ax, level in zip(axes, (25, 5, -10), strict=True):
    draw_ratios(ax, level)
    ax.label_outer()
fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=2)
plt.show()

# %% tags=["hide-input"]
# Figure: The ratio of each eigenvalue to the next, with a slider for the signal-to-noise ratio. The
# peak near the asymptotic rank grows as the noise falls.
slider(draw_ratios, snr_db=np.arange(-20, 45, 5))

# %% [markdown]
# - At 25 dB the peak comes after the asymptotic rank. The eigenvalues of the transition region
#   (notebook 03) stand above the noise, so the rule counts them too.
# - At 5 dB the noise hides the smallest of those eigenvalues, so the peak is lower and earlier.
# - At $-10$ dB no peak is left, and the rule picks whichever ratio is largest by chance.
#
# ## The half-width and the noise variance
#
# Notebook 03 found that $\nu$ bands of half-width $W$ give the rank $2\nu W N / \pi$. For example,
# a rank of 40 with two bands and $N = 100$ means that $W = 40\pi / 400 = 0.314$. The paper
# writes the general formula for one band; with $\nu$ bands it is
#
# $$
# \hat W = \frac{\pi \hat n}{2 \nu N}. \tag{34}
# $$
#
# The eigenvalues after the first $\hat n$ give the noise variance, since in the exact matrix they
# all equal $\sigma_w^2$. The paper takes the smallest of them (30). We have seen that in $T$ the
# smallest is never positive, so we take their median instead. (In very clean data even the median
# is mostly estimation error, and says only that the noise is weak.)
#
# Subtracting the noise then leaves the signal. Its covariance is $\hat K = T - \hat\sigma_w^2 I$
# (31), and its total power is $\hat\sigma_x^2 = \hat\Sigma(0) - \hat\sigma_w^2$ (32).

# %%
W_hat, noise = np.pi * rank / (2 * n_bands * N), np.median(values[rank:])
assert np.isclose(W_hat, half_width_from_rank(rank, N, n_bands))
assert noise == covariance.noise_floor(values, rank)
print(f"half-width      {W_hat:7.3f}, truth {half_width:.3f}")
print(f"noise variance  {noise:7.3f}, truth {drawn.noise_variance:.3f}")
print(f"signal power    {T[0, 0] - noise:7.3f}, truth {n_bands * power:.3f}")

# %% [markdown]
# ## On the paper's random trials
#
# One example settles nothing, so we repeat the experiment on many. Each *trial* draws two bands at
# random, as the paper's Section VIII does, and simulates snapshots from them.
#
# We judge a rank by the half-width that it gives, and also by the centres that it leads to. For
# the centres we call `fit_lags`, which finishes the ten-line method of notebook 00 with a given
# rank. You need not know yet how it works.
#
# The **centre error** is $\|\hat\theta - \theta\| / \|\theta\|$, where $\theta$ is the vector of
# both centres. If the centres are 1 and 2, and we find 1.1 and 2, it is $0.1 / \sqrt 5$, or 4.5%.
# We say that a trial ends in a **gross error** if its centre error is over 2%, or if the rank is too
# low to give two centres.


# %%
def score(lags, truth, rank):
    fit = fit_lags(lags, 2, rank=rank)
    too_low = fit.rank > rank  # the library had to raise it to find two centres
    gross = too_low or center_error(fit.centers, truth.centers) > 0.02
    return half_width_from_rank(rank, N, 2) / truth.half_width - 1, gross


def trial(rng, **settings):
    truth, drawn = draw_trial(rng, **settings)
    lags = covariance.lag_covariances(drawn.snapshots)
    values = np.linalg.eigvalsh(toeplitz(lags))
    rank = ratio_rank(values, min_rank=4)
    return {
        "scores": score(lags, truth, rank),
        "noise": covariance.noise_floor(values, rank),
        "no floor": score(lags, truth, ratio_rank(values, guard=False)),
    }


# %% tags=["hide-input"]
# Run the trials, and sum them up.
runner = {"seed": seed, "n_jobs": n_jobs, "scheduler": scheduler, "checkpoint_dir": checkpoint_dir}
trials = MonteCarlo(n_trials, **runner).run(trial, **settings)
width_error = np.median(trials["scores"][:, 0])
rate, without_floor = (np.mean(trials[name][:, 1]) for name in ("scores", "no floor"))
print(f"Median error of the half-width, in {n_trials} trials: {width_error:+.0%}")
print(f"Gross errors: {rate:.1%} of the trials, or {without_floor:.0%} with no floor")

noise_ratio, true_noise = np.nan, 10 ** (-snr_db / 10)
if true_noise > 0:
    low, noise_ratio, high = np.quantile(trials["noise"] / true_noise, [0.1, 0.5, 0.9])
    print(f"Estimated noise variance over the true one: median {noise_ratio:.2f},")
    print(f"and from {low:.2f} to {high:.2f} in 80% of trials")

summary = {
    "printed_miss_rate": without_floor,
    "guarded_miss_rate": rate,
    "median_width_error": width_error,
    "noise_floor": noise_ratio,
}
save_summary(results_dir, "04_covariance_and_rank", summary)

# %% [markdown]
# The floor matters. Without it the rule often cuts near the end of the list, and keeps many
# eigenvectors of the noise. Their angles (notebook 00) lie all over the spectrum, and pull the
# centres away from the bands.
#
# The half-width comes out too large, as the paper's text also reports, because the rule counts the
# transition region. This small excess does the centres little harm. The extra eigenvectors have their
# energy at the two edges of a band (notebook 02). They add angles on both sides of the centre, which
# leaves the mean angle nearly unchanged. [Notebook 14](14_second_order.ipynb#2.-A-corrected-rank-rule)
# estimates the excess and subtracts it. A rank that is too low would be worse, since it would throw
# part of the signal away.
#
# ## A first estimate of the centre
#
# *This section is optional: only exercise 3 uses it.*
#
# For a single band, the covariance at lag 1 is enough to find the centre. Suppose that the band is
# very narrow, that the signal has power 1, and that the covariance of neighbouring samples is 0.5.
# A narrow band has the covariance $\cos\theta\tau$, so $\cos\theta = 0.5$ and $\theta = \pi/3$.
#
# A wider band only adds the sinc factor of notebook 01, and white noise adds nothing at lag 1. So
# $\Sigma(1) = \sigma^2 \cos\theta\, \sin(W) / W$ (35). We solve this for $\theta$, and put in our
# estimates. With one band, the total power $\hat\sigma_x^2$ estimates $\sigma^2$:
#
# $$
# \hat\theta = \arccos\left( \frac{\hat\Sigma(1)}{\hat\sigma_x^2}\, \frac{\hat W}{\sin \hat W}
# \right). \tag{36}
# $$
#
# We first check that the exact covariance gives the exact centre. Then we try the formula on
# snapshots of our first band alone.

# %%
lag_0, lag_1 = model.modulated_sinc_kernel([0, 1], centers[0], half_width, power)
theta = np.arccos(lag_1 / lag_0 / np.sinc(half_width / np.pi))  # np.sinc(x) is sin(pi x) / (pi x)
assert np.isclose(theta, centers[0])
assert np.isclose(theta, arccos_center(lag_1, lag_0, half_width))

# %%
single = model.simulate(centers[0], half_width, rng=seed, **settings)
lags = covariance.lag_covariances(single.snapshots)
its_values = np.linalg.eigvalsh(toeplitz(lags))
its_rank = ratio_rank(its_values, min_rank=2)
its_power = lags[0] - covariance.noise_floor(its_values, its_rank)
if its_power > 0:
    theta = arccos_center(lags[1], its_power, half_width_from_rank(its_rank, N))
    print(f"Centre {theta:.3f} rad/sample, truth {centers[0]:.3f}")
else:
    print("The estimated noise accounts for all the power, so the formula gives no centre.")

# %% [markdown]
# The weak point is the estimated power $\hat\sigma_x^2$. If it is 1% too large, the cosine comes
# out 1% too small. That moves a centre of 1.5 by only 0.0007, but it moves a centre of 0.2 to 0.24,
# because the cosine is almost flat near 0 and near $\pi$.
#
# The formula also uses only two lags, and can give only one centre. For several bands we need the
# whole matrix, which is the next notebook's subject.
#
# ## Exercises
#
# **1. Too few snapshots.** Take one band with $W = 0.3$, at 20 dB, with $N = 400$ and only $L = 3$.
# The asymptotic rank is 76. Predict roughly what the rule finds.
#
# <details><summary>Solution</summary>
#
# Three snapshots hold three sinusoids, and each gives two large eigenvalues. So the rule usually
# finds $2L = 6$. It finds 4 or 2 if a sinusoid is much weaker than the others, or if two have nearly
# the same frequency. In the code below it finds 6, and so a half-width of 0.024 where the truth is
# 0.3. Longer snapshots would not help. This is why the paper lets $L$ grow first, and only then $N$.
#
# ```python
# few = model.simulate(1.5, 0.3, n_samples=400, n_snapshots=3, snr_db=20, rng=0)
# found = ratio_rank(eigenvalues_of(few.snapshots), min_rank=2)
# print(f"Rank {found}, half-width {half_width_from_rank(found, 400):.3f}")
# assert found < 20
# ```
#
# </details>
#
# **2. Clean data.** Simulate the bands of Fig. 3 at 5 dB and at 40 dB, and count the negative
# eigenvalues of $T$, over twenty draws. Which has more? Does the rule still find the rank at 40 dB?
#
# <details><summary>Solution</summary>
#
# The clean data have more. At 5 dB the only negative eigenvalue is the one that subtracting the
# mean makes. But the errors in $T$ come mostly from the random frequencies and amplitudes, so they
# stay when the noise goes. At 40 dB the small eigenvalues are those errors, scattered about a noise
# variance of almost zero, and in most draws many are negative. The floor is at least as large as
# the errors, so the rule still finds a rank a little above the asymptotic 37.
#
# ```python
# for level in (5, 40):
#     draws = [model.simulate([1.976, 2.64], 0.292, snr_db=level, rng=k) for k in range(20)]
#     lists = [eigenvalues_of(each.snapshots) for each in draws]
#     negative, found = np.median([(np.sum(v < 0), ratio_rank(v, min_rank=4)) for v in lists], axis=0)
#     print(f"{level} dB, medians: {negative:g} negative, rank {found:g}")
#     assert 37 <= found <= 48 and (negative == 1 if level == 5 else negative > 5)
# ```
#
# </details>
#
# **3. One formula, two bands.** Give (36) the exact covariance of two equal bands at 0.5 and 2.0.
# Does it return one of them, their midpoint, or something else?
#
# <details><summary>Solution</summary>
#
# Covariances add, so it returns the angle whose cosine is the mean of the two cosines, 1.338. There
# is no signal at that frequency, and nothing warns us.
#
# ```python
# lag_0, lag_1 = model.modulated_sinc_kernel([0, 1], [0.5, 2.0], 0.1)
# answer = arccos_center(lag_1, lag_0, 0.1)
# print(f"{answer:.3f}")
# assert np.isclose(answer, np.arccos((np.cos(0.5) + np.cos(2.0)) / 2))
# ```
#
# </details>
#
# **4. Snapshots that share something.** The paper's Remark 2 suggests that the snapshots need not
# be independent, but only *exchangeable*: shuffling them must not change their joint distribution.
# For example, let a machine's centre frequency be set each morning to a random value between 1.2
# and 1.8. All snapshots of one day share that setting. What does $T$ tend to, given many snapshots
# of one day?
#
# <details><summary>Solution</summary>
#
# All the snapshots have the same centre, so averaging them cannot reveal that other days have
# other centres. $T$ tends to the covariance of that day's band, which is often the one that we
# want. The covariance over all days is different. Averaging over the setting multiplies it by a
# second sinc, of half-width 0.3, so it fades sooner.
#
# ```python
# setting = 1.5 + np.random.default_rng(0).uniform(-0.3, 0.3)
# today = model.simulate(setting, 0.1, snr_db=np.inf, n_snapshots=10_000, rng=0)
# found, lag = covariance.lag_covariances(today.snapshots), np.arange(100)
# all_days = model.modulated_sinc_kernel(lag, 1.5, 0.1) * model.sinc_kernel(lag, 0.3)
# assert np.abs(found - model.modulated_sinc_kernel(lag, setting, 0.1)).max() < 0.05
# assert np.abs(found - all_days).max() > 0.5
# ```
#
# </details>
#
# ## What we learned
#
# - One recording shows one frequency, however long it is. Learning a band takes many snapshots.
# - The Toeplitz estimate (28) averages over snapshots and over time. Its signal eigenvalues are
#   distorted, but they come down to the noise at the same index as the exact ones.
# - The eigenvalue-ratio rule (52) finds that index. Subtracting the mean leaves an eigenvalue at or
#   below zero, so we first put a floor under them all.
# - The rank gives the half-width, somewhat too large. The remaining eigenvalues give the noise
#   variance.
#
# Next, [notebook 05](05_subspace.ipynb) finds all the centres from the eigenvectors.
