# %% [markdown]
# # 04. Estimating the covariance and its rank
#
# So far we have known the covariance matrix, and have seen that its rank measures the width of the
# bands. Now we have only noisy data. **How do we estimate the matrix, and how do we find its rank
# when none of its eigenvalues is zero?**
#
# This notebook covers Section IV, Proposition 2, Remark 2, the rank rule (52) and Fig. 3. You need
# the model of [notebook 01](01_signal_model.ipynb) and the eigenvalue cliff of
# [notebook 03](03_theorem_1.ipynb). As there, a snapshot has $N$ samples at $t = 1, \dots, N$. It
# holds one sinusoid of power $\sigma^2$ from each of $\nu$ bands, with its frequency uniform on
# $[\theta - W, \theta + W]$, in white noise of variance $\sigma_w^2$. We have $L$ snapshots.
#
# Here is the recipe that we shall arrive at. Each step is the paper's, but the last three need a
# repair, which we mark when we come to it.
#
# 1. Average products of samples over time and over snapshots, into a Toeplitz matrix.
# 2. Sort its eigenvalues, lift them clear of zero, and cut at the steepest step. That is the rank.
# 3. Share the rank among the $\nu$ bands. That gives the half-width.
# 4. Take the median of the eigenvalues past the cut. That is the noise variance.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy.linalg import toeplitz

from ebfreq import covariance, model
from ebfreq.experiments.covariance_trials import (
    arccos_trial,
    diagonal_means,
    guard_trial,
    readings_trial,
)
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.summary import save_summary
from ebfreq.plots import COLORS, ROLES, save_figure, slider, use_style
from ebfreq.rank import arccos_center, guarded_eigenvalues, half_width_from_rank, ratio_rank

use_style()

# %% tags=["parameters"]
centers = [1.97606, 2.63957]  # theta of each band, in radians per sample; those of Fig. 3
half_width = 0.29217  # W, in radians per sample
n_samples = 100  # N, samples in a snapshot
n_snapshots = 100  # L, snapshots in one trial
snr_db = 15.0  # signal-to-noise ratio of one band, in dB
n_trials = 1000  # Monte Carlo trials; each side experiment takes a tenth
seed = 0
n_jobs = -1
scheduler = None
checkpoint_dir = None
figure_dir = None
results_dir = None

# %% [markdown]
# Our running example is that of the paper's Fig. 3, whose odd numbers come from one of its random
# trials. Its amplitudes are uniform on $[-1.3813, 1.3813]$, so in this example $\sigma^2$ is 0.636,
# not 1. Because we simulate it, we know its exact covariance matrix $\Sigma = K + \sigma_w^2 I$,
# where $K$ is the signal's part. We use that only to mark our answers.

# %%
N, L, n_bands = n_samples, n_snapshots, len(centers)
power = 1.3813**2 / 3  # the variance of that uniform law
settings = {"n_samples": N, "n_snapshots": L, "snr_db": snr_db}
drawn = model.simulate(centers, half_width, powers=power, rng=seed, **settings)
Sigma = model.covariance_matrix(N, centers, half_width, power, drawn.noise_variance)

runner = dict(seed=seed, n_jobs=n_jobs, scheduler=scheduler, checkpoint_dir=checkpoint_dir)
monte_carlo = MonteCarlo(n_trials, **runner)
side_trials = MonteCarlo(min(n_trials, max(3, n_trials // 10)), **runner)
print(f"{L} snapshots of {N} samples; power {power:.3g}, noise variance {drawn.noise_variance:.3g}")

# %% [markdown]
# ## One long recording is not enough
#
# The usual way to estimate the covariance at a lag $\tau$ is to average $y(t + \tau)\,y(t)$ over
# time. Let us try it on three separate recordings of the first band, each 200,000 samples long.

# %%
long = model.simulate(
    centers[0], half_width, n_samples=200_000, n_snapshots=3, snr_db=snr_db, powers=power, rng=seed
)
tau = np.arange(25)


def time_average(y):
    return np.array([np.mean(y[lag:] * y[: y.size - lag]) for lag in tau])


averages = np.array([time_average(y) for y in long.snapshots])

# %%
noise_at_lag = long.noise_variance * (tau == 0)
kernel = model.modulated_sinc_kernel(tau, centers[0], half_width, power) + noise_at_lag
fig, axes = plt.subplots(1, 3, figsize=(8.5, 2.9), sharey=True)
for number, (ax, average) in enumerate(zip(axes, averages, strict=True), start=1):
    ax.plot(tau, average, label="average over time", **ROLES["data"])
    ax.plot(tau, kernel, linewidth=1, label="true covariance", **ROLES["truth"])
    ax.set(xlabel=r"lag $\tau$ (samples)", title=f"Recording {number}")
axes[0].set(ylabel="covariance")
fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=2)
plt.show()

# %% [markdown]
# The true covariance dies away. Each time average oscillates for ever, with a height and a period
# of its own. A recording drew its amplitudes $a, b$ and its frequency $\omega$ once, and watching
# it for longer tells us nothing about the values that it did not draw. A process whose time
# averages miss its expectations is called **non-ergodic**.
#
# We can say exactly what the average finds. Write $a \cos\omega t + b \sin\omega t$ as
# $r \cos(\omega t - \phi)$, with $r^2 = a^2 + b^2$. The product of two samples is then
#
# $$
# \frac{r^2}{2} \cos\omega\tau + \frac{r^2}{2} \cos(2\omega t + \omega\tau - 2\phi).
# $$
#
# The second term oscillates in $t$ and averages away. So do the products with noise, except for
# the noise with itself at lag 0. That leaves **Proposition 2**: as $N \to \infty$,
#
# $$
# \frac1N \sum_{t=1}^N y(t + \tau)\, y(t) \;\to\;
# \frac{a^2 + b^2}{2} \cos\omega\tau + \sigma_w^2\, \delta_{\tau, 0},
# $$
#
# where $\delta_{\tau, 0}$ is 1 at lag 0 and 0 elsewhere. (This needs $0 < \omega < \pi$; exercise 5
# shows why.)

# %%
heights = np.abs(long.amplitudes) ** 2 / 2  # each amplitude is stored as a - ib
limits = heights * np.cos(long.frequencies * tau) + noise_at_lag
for name, target in {"Proposition 2's limit": limits, "the true covariance": kernel}.items():
    print(f"Largest distance of a time average from {name}: {np.abs(averages - target).max():.3f}")

# %% [markdown]
# ## Two estimates from many snapshots
#
# The cure is to average over snapshots, each with a draw of its own. For one band, snapshot $k$ is
# $y_k(t) = a_k \cos\omega_k t + b_k \sin\omega_k t + w_k(t)$ (26). The paper first **centres** each
# snapshot, subtracting its own average over time. Call the result the column $\tilde y_k$. The
# first estimate is the mean of the outer products (27):
#
# $$
# S = \frac1L \sum_{k=1}^L \tilde y_k\, \tilde y_k^\top .
# $$

# %%
centred = drawn.snapshots - drawn.snapshots.mean(axis=1, keepdims=True)
S = centred.T @ centred / L
assert np.allclose(S, covariance.sample_covariance(drawn.snapshots))

# %% [markdown]
# This ignores something that we know. The process is stationary, so $\Sigma$ is constant along each
# diagonal: it is a **Toeplitz** matrix. The second estimate (28) averages over time as well,
#
# $$
# \hat\Sigma(\tau) = \frac1L \sum_{k=1}^L \frac{1}{N - \tau} \sum_{t=1}^{N - \tau}
# \tilde y_k(t + \tau)\, \tilde y_k(t),
# $$
#
# and fills diagonal $\tau$ of a matrix $T$ with $\hat\Sigma(\tau)$. Exchange the two sums, and you
# see that $T$ is $S$ with each diagonal replaced by its mean.

# %%
lags = np.array([np.mean(centred[:, lag:] * centred[:, : N - lag]) for lag in range(N)])
T = toeplitz(lags)
assert np.allclose(T, covariance.toeplitz_covariance(drawn.snapshots))
assert np.allclose(lags, diagonal_means(S))

# %%
fig, axes = plt.subplots(1, 3, figsize=(8.5, 2.9), sharey=True)
matrices = {r"Exact $\Sigma$": Sigma, "Outer products $S$ (27)": S, "Toeplitz $T$ (28)": T}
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
# speckle of $S$. The extra stripes far from the main diagonal remain: they come from the
# frequencies that happened to be drawn.
#
# The paper uses one symbol for both estimates, but they are different kinds of matrix:
#
# - $S$ is a sum of $L$ terms of rank one. It has no negative eigenvalue, but at most $L$ nonzero
#   ones, whatever the bands are.
# - $T$ is always at least as close to $\Sigma$, because averaging the diagonals is an orthogonal
#   projection onto the Toeplitz matrices, and $\Sigma$ is one of those. But its eigenvalues can be
#   negative, which those of a covariance never are.
#
# We measure distance by the root of the sum of the squared entries. The paper's algorithm uses $T$,
# and so shall we.


# %%
def distance(estimate, target=Sigma):
    return np.linalg.norm(estimate - target) / np.linalg.norm(target)


assert distance(T) <= distance(S)
for name, matrix in {"S": S, "T": T}.items():
    values = np.linalg.eigvalsh(matrix)
    zero, negative = np.sum(np.abs(values) < 1e-10), np.sum(values < -1e-10)
    print(f"{name} is {distance(matrix):.1%} off; eigenvalues: {zero} zero, {negative} negative")

# %% [markdown]
# ## Fig. 3, the estimated eigenvalues
#
# [Theorem 1](03_theorem_1.ipynb) predicts a plateau of about $n = 2\nu W N / \pi$ eigenvalues, the
# **asymptotic rank**, then a cliff, then a floor at $\sigma_w^2$. From here on
# $\lambda_1 \ge \dots \ge \lambda_N$ are the eigenvalues of $T$. They are powers, no longer shares
# between 0 and 1.

# %%
exact_values, values = np.linalg.eigvalsh(Sigma)[::-1], np.linalg.eigvalsh(T)[::-1]
asymptotic_rank, index = 2 * n_bands * half_width * N / np.pi, np.arange(1, N + 1)

# %%
fig, (whole, floor) = plt.subplots(1, 2, figsize=(8.5, 3.4))
for ax in (whole, floor):
    ax.plot(index, exact_values, "--", color=COLORS["truth"], label="exact covariance")
    ax.plot(index, values, linewidth=0.8, label="estimate $T$ (28)", **ROLES["data"])
    ax.set(xlabel="index $j$", ylabel=r"eigenvalue $\lambda_j$ (power)")
whole.axvline(asymptotic_rank, color=COLORS["truth"], linewidth=0.7, label="asymptotic rank")
whole.set(title=f"Fig. 3. Eigenvalues at $N = {N}$, $L = {L}$")
whole.legend()
floor.axhline(0, color=COLORS["truth"], linewidth=0.7)
lowest = 1.3 * values[-1] - drawn.noise_variance
floor.set(title="The floor, magnified", ylim=(lowest, 5 * drawn.noise_variance))
save_figure(fig, figure_dir, "fig3_estimated_eigenvalues")
plt.show()

# %% [markdown]
# The plateau has become a slope. A finite sample of frequencies covers a band unevenly, and sorting
# turns those ups and downs into a descent. The floor keeps its level in the middle, and droops
# below zero at its end.
#
# ### The smallest eigenvalue is never positive
#
# The paper takes the smallest eigenvalue as the noise variance (30). It subtracts that to get the
# signal's covariance (31) and the total power of the $\nu$ bands (32):
#
# $$
# \hat\sigma_w^2 = \lambda_N, \qquad \hat K = T - \lambda_N I, \qquad
# \hat\sigma_x^2 = \hat\Sigma(0) - \lambda_N .
# $$

# %%
print(f"{'':18}{'noise (30)':>12}{'power (32)':>12}")
print(f"{'truth':18}{drawn.noise_variance:12.3g}{n_bands * power:12.3g}")
for name, matrix in {"from exact Sigma": Sigma, "from T": T}.items():
    smallest = np.linalg.eigvalsh(matrix)[0]
    assert np.allclose(matrix - smallest * np.eye(N), covariance.signal_covariance(matrix))
    assert np.isclose(matrix[0, 0] - smallest, covariance.signal_variance(matrix))
    print(f"{name:18}{smallest:12.3g}{matrix[0, 0] - smallest:12.3g}")

# %% [markdown]
# **Departure from the paper.** The idea is sound for the exact matrix. From data it gives a
# negative variance, and more data do not help. The reason takes one line. Let $\mathbf 1$ be a
# column of ones. Every centred snapshot sums to zero, and averaging the diagonals does not change
# the sum of a matrix's entries, so
#
# $$
# \mathbf 1^\top T\, \mathbf 1 = \mathbf 1^\top S\, \mathbf 1
# = \frac1L \sum_k (\mathbf 1^\top \tilde y_k)^2 = 0 .
# $$
#
# A matrix whose eigenvalues are all positive cannot do that. So $\lambda_N \le 0$ for both $S$ and
# $T$, at every $N$ and $L$, and (30) cannot tend to $\sigma_w^2$. The estimates (31) and (32)
# inherit a bias of at least $\sigma_w^2$, on top of their sampling error.

# %%
assert np.isclose(S.sum(), 0) and np.isclose(T.sum(), 0)
assert covariance.noise_variance(T) < 0

# %% [markdown]
# The picture suggests a better guide than the floor's lowest point: its **median**. For that, and
# for the half-width, we must find where the floor begins.
#
# ## From the rank to the half-width
#
# The paper's rule (52) cuts at the steepest step:
#
# $$
# \hat n = \arg\max_{1 \le j < N} \frac{\lambda_j^2}{\lambda_{j+1}^2}.
# $$
#
# The square changes nothing among positive eigenvalues; it only drops the sign of a negative one.

# %%
printed_rank = 1 + np.argmax((values[:-1] / values[1:]) ** 2)
assert printed_rank == ratio_rank(values, guard=False)
print(f"Asymptotic rank {asymptotic_rank:.1f}")
print(f"Rule (52) on the exact matrix {ratio_rank(exact_values, guard=False)}, on T {printed_rank}")

# %% [markdown]
# ### The printed rule can cut at a zero crossing
#
# **Departure from the paper.** The rule often works, but we have just shown that the eigenvalues of
# $T$ must pass through zero. If one of them lands close to it, a ratio explodes, far down the floor
# and for no reason to do with the signal. In strong noise that is no accident: centring holds the
# last eigenvalue near zero while the floor rises, so the last ratio wins.
#
# In this list the cliff is plainly after the second value:

# %%
toy = np.array([9.0, 8.0, 0.5, 0.3, 0.001, -0.4])
print("Squared ratios:", ", ".join(f"{ratio:.3g}" for ratio in (toy[:-1] / toy[1:]) ** 2))
print("Rule (52) cuts after value", ratio_rank(toy, guard=False))

# %% [markdown]
# Our **guard** keeps the rule, with two changes. It starts the search at $j = 2\nu$, since even a
# pure tone takes two eigenvalues. And it first lifts the eigenvalues clear of zero, to
#
# $$
# g_j = \max(\lambda_j, f) + f .
# $$
#
# The maximum flattens whatever is too small to trust, and the added $f$ damps the ratios just above
# it. How large should $f$ be? A true covariance has no negative eigenvalue, so $-\lambda_N$ shows
# how large the errors are. But that can be near zero by chance, so we take the 10% quantile of the
# eigenvalues if it is larger. The tenth is a round choice: enough to cover the floor's drooping
# end, and still on the floor unless the bands fill nine tenths of the spectrum.

# %%
f = max(np.quantile(values, 0.1), -values[-1])
lifted = np.maximum(values, f) + f
rank = 2 * n_bands + np.argmax((lifted[:-1] / lifted[1:])[2 * n_bands - 1 :])
assert np.allclose(lifted, guarded_eigenvalues(values))
assert rank == ratio_rank(values, min_rank=2 * n_bands)
print(f"Guarded rank: {ratio_rank(toy, min_rank=2)} for the list (one band), {rank} for T")

noise = np.median(values[rank:])
assert noise == covariance.noise_floor(values, rank)
print(f"Median of the floor {noise:.3g}, against a noise variance of {drawn.noise_variance:.3g}")

# %% [markdown]
# ### Dividing by the number of bands
#
# One band and its mirror image cover $4W$ of a circle of length $2\pi$, so their rank is
# $2WN/\pi$. Solving for $W$ gives the estimator (34), $\hat W = \pi \hat n / (2N)$.
#
# **Departure from the paper.** Step 2 of its algorithm cites (34) for any number of bands. The
# bands share the rank, so we must divide by $\nu$, as the opening of its Section V implies:
#
# $$
# \hat W = \frac{\pi \hat n}{2 \nu N}.
# $$

# %%
W_hat = np.pi * rank / (2 * n_bands * N)
assert np.isclose(W_hat, half_width_from_rank(rank, N, n_bands))
print(f"True W {half_width:.3f}; (34) as printed {n_bands * W_hat:.3f}; divided by nu {W_hat:.3f}")

# %% [markdown]
# That completes the recipe. Expect too wide a band when the noise is low: the steepest *ratio* is
# towards the foot of the cliff, and the asymptotic rank is half-way up.
# [Notebook 03](03_theorem_1.ipynb) explains this overestimate and offers a corrected rule.
#
# ### Noise against the rank rule
#
# Here are the ratios for our example at three noise levels, with the same sinusoids in each. The
# large markers show where each rule cuts.


# %%
def draw_rule(ax, eigenvalues, cut, name, role):
    ratios = (eigenvalues[:-1] / eigenvalues[1:]) ** 2
    ax.semilogy(index[:-1], ratios, color=COLORS[role], linewidth=1)
    ax.plot(cut, ratios[cut - 1], linestyle="", markersize=8, label=f"{name}: {cut}", **ROLES[role])
    ax.set(xlabel="index $j$", ylabel="squared ratio of neighbours")
    ax.yaxis.set_major_formatter("{x:g}")
    ax.minorticks_off()


# %%
def draw_ratios(ax, snr_db):
    noisy = model.simulate(centers, half_width, rng=seed, **settings | {"snr_db": snr_db})
    plain = np.linalg.eigvalsh(covariance.toeplitz_covariance(noisy.snapshots))[::-1]
    draw_rule(ax, plain, ratio_rank(plain, guard=False), "as printed", "as_printed")
    guarded_cut = ratio_rank(plain, min_rank=2 * n_bands)
    draw_rule(ax, guarded_eigenvalues(plain), guarded_cut, "guarded", "subspace")
    ax.axvline(asymptotic_rank, color=COLORS["truth"], ls="--", lw=0.8, label="asymptotic rank")
    ax.set(title=f"SNR {snr_db:g} dB", ylim=(0.7, max(1e4, ax.get_ylim()[1])))
    ax.legend(loc="upper left", framealpha=1)


# %%
fig, axes = plt.subplots(1, 3, figsize=(8.5, 3.3), sharey=True)
for ax, level in zip(axes, (-10, 5, 25), strict=True):
    draw_ratios(ax, level)
    ax.label_outer()
plt.show()

# %%
slider(draw_ratios, snr_db=np.arange(-20, 45, 5))

# %% [markdown]
# The peak at the cliff competes with a spike where the eigenvalues cross zero. With the default
# parameters, read the panels from the right. At 25 dB the peak wins, and both rules cut a little
# past the asymptotic rank. At 5 dB noise has buried the cliff's foot, so the peak is lower and
# further left: the guard still finds it, but the printed rule takes the spike. At $-10$ dB no peak
# is left, and the guard too cuts at a chance ripple.
#
# ## The rank rule on the paper's trials
#
# One example settles nothing, so we run the paper's protocol of notebook 03, with two random bands
# in each trial. The rank is a means to an end, so we also pass it to the subspace method of
# [notebook 05](05_subspace.ipynb) and score the centres. The **centre error** is
# $\|\hat\theta - \theta\| / \|\theta\|$, and we call one over 2% a **miss**. The **half-width
# error** is $(\hat W - W) / W$. Besides the guard we try a simpler remedy, which is to search only
# $j \le N/2$.

# %%
# Keys: center_error, width_error and rank, with a column for each rule; asymptotic_rank;
# smallest_eigenvalue and noise_floor, in units of the true noise variance.
trials = monte_carlo.run(guard_trial, **settings)
rules = {"as printed": "as_printed", "capped at N/2": "peer", "guarded": "subspace"}
misses = np.mean(trials["center_error"] > 0.02, axis=0)
center_errors = np.median(trials["center_error"], axis=0)
width_errors = np.median(trials["width_error"], axis=0)

# %%
print(f"{'':15}  misses  standard error  median centre error  median half-width error")
for name, miss, center, wide in zip(rules, misses, center_errors, width_errors, strict=True):
    doubt = np.sqrt(miss * (1 - miss) / n_trials)
    print(f"{name:15}{miss:8.1%}{doubt:16.1%}{center:21.2%}{wide:+25.1%}")

# %%
fig, axes = plt.subplots(1, 3, figsize=(8.5, 3.3), sharey=True)
for column, (ax, (name, role)) in enumerate(zip(axes, rules.items(), strict=True)):
    target, found = trials["asymptotic_rank"], trials["rank"][:, column]
    missed = trials["center_error"][:, column] > 0.02
    ax.plot(target[~missed], found[~missed], linestyle="", alpha=0.4, **ROLES["data"])
    ax.plot(target[missed], found[missed], linestyle="", **ROLES[role])
    ax.axline((target.min(), target.min()), slope=1, color=COLORS["truth"], linestyle="--")
    ax.set(xlabel="asymptotic rank", title=f"Rule (52), {name}")
axes[0].set(ylabel="estimated rank")
fig.supxlabel("One point a trial. Misses are in colour; dashes mark a perfect rank.", fontsize=9)
plt.show()

# %% [markdown]
# A point near the top is a trial in which the rule cut at the zero crossing, and handed the method
# a basis that is mostly noise. The cap removes those too, but it is bound to fail when the bands
# fill over half the spectrum, as they will in notebook 05. So the guard is our default. The same
# trials score the two estimates of the noise variance:

# %%
estimators = {"Smallest eigenvalue": "smallest_eigenvalue", "Median of the floor": "noise_floor"}
for name, key in estimators.items():
    low, middle, high = np.quantile(trials[key], [0.1, 0.5, 0.9])
    print(f"{name}: {middle:.2f} times the truth (80% of trials from {low:.2f} to {high:.2f})")
print(f"(30) is negative in {np.mean(trials['smallest_eigenvalue'] < 0):.0%} of trials")

summary = {"printed_miss_rate": misses[0], "guarded_miss_rate": misses[2]}
summary |= {"median_width_error": width_errors[2], "noise_floor": np.median(trials["noise_floor"])}
save_summary(results_dir, "04_covariance_and_rank", summary)

# %% [markdown]
# ### Other readings of the text
#
# The paper reports few outliers, so the fault may lie in our reading. Perhaps $S$ (27) was meant,
# or the means were left in. And the text calls (28) the *biased* estimator, although a sum of
# $N - \tau$ products divided by $N - \tau$ is the unbiased one, centring aside. The name belongs to
# the version that divides by $N$, which shrinks lag $\tau$ by $1 - \tau/N$ and in return never has
# a negative eigenvalue. Perhaps the word was right and the formula wrong.
#
# We apply the rule, with no guard, to each of those matrices. The last column is (30), in units of
# the true noise variance.

# %%
# A key for each reading; its columns are the centre error, half-width error, rank and (30).
readings = side_trials.run(readings_trial, **settings)
print(f"Misses in {side_trials.n_trials} trials, then medians")
print(f"{'':24}{'misses':>8}{'half-width error':>18}{'rank':>7}{'(30)':>8}")
for name, scores in readings.items():
    _, wide, kept, smallest = np.median(scores, axis=0)
    print(f"{name:24}{np.mean(scores[:, 0] > 0.02):8.1%}{wide:+18.0%}{kept:7.0f}{smallest:8.2f}")

# %% [markdown]
# On (27) the rule finds the last nonzero eigenvalue, which counts snapshots or samples, not bands.
# Leaving the means in is no cure alone, because sampling error can still push eigenvalues below
# zero. Dividing by $N$ alone keeps them positive, but centring has still emptied the spectrum at
# frequency zero, and one stray low eigenvalue makes a second cliff.
#
# The two changes *together* remove both causes. That is the textbook biased estimator, and it may
# well be what lies behind the paper's figures. **For the centres it serves as well as the guard**,
# so the fault is in the printed formulas and not in the idea. It has two costs. An offset in the
# data defeats it (exercise 2). And shrinking the lags blurs the spectrum, which leaks signal power
# into the floor:

# %%
raw_lags = diagonal_means(drawn.snapshots.T @ drawn.snapshots / L)
textbook = np.linalg.eigvalsh(toeplitz(raw_lags * (1 - np.arange(N) / N)))
for name, eigenvalues in {"T": values, "the textbook estimate": textbook}.items():
    level = covariance.noise_floor(eigenvalues, rank) / drawn.noise_variance
    print(f"In our example the floor of {name} is at {level:.2f} times the noise variance")

# %% [markdown]
# The leak grows with the signal, so it spoils the noise variance most when the data are cleanest.
# We keep $T$, with the guard.
#
# ## What subtracting the mean does to the limit
#
# **Departure from the paper.** Its limit (29) says that both estimates tend to $\Sigma$ as
# $L \to \infty$ with $N$ fixed. The law of large numbers does give a limit, but that is the
# covariance of what we averaged, and we averaged *centred* snapshots. Centring multiplies a
# snapshot by $C = I - \mathbf 1 \mathbf 1^\top / N$. Therefore
#
# $$
# S \to C\, \Sigma\, C,
# $$
#
# and $T$ tends to that matrix with its diagonals averaged. So the two limits differ from $\Sigma$
# and, since $C \Sigma C$ is not Toeplitz, from each other. What centring removes is the power
# within about one DFT bin, $2\pi / N$, of frequency zero. We compute the limits for our bands, and
# for a slow band that reaches down to zero.


# %%
def limits_of_S_and_T(exact):
    C = np.eye(len(exact)) - 1 / len(exact)
    return C @ exact @ C, toeplitz(diagonal_means(C @ exact @ C))


cases = {"Our bands": (centers, half_width), "A band from 0 to 0.2": (0.1, 0.1)}

# %%
print(f"{'Distance of the limit':24}   N   of S from Sigma   of T from Sigma   of S from T's")
for name, bands in cases.items():
    for size in (10, 100, 300):
        exact = model.covariance_matrix(size, *bands, power, drawn.noise_variance)
        of_S, of_T = limits_of_S_and_T(exact)
        gaps = f"{distance(of_S, exact):18.2%}{distance(of_T, exact):18.2%}"
        print(f"{name:24}{size:4}{gaps}{distance(of_S, of_T):16.2%}")

# %% [markdown]
# Every gap shrinks as $N$ grows and the bin narrows. More snapshots do not close it. Let us watch
# $T$ as $L$ grows.

# %%
counts = np.array([10, 30, 100, 300, 1000, 3000, 10_000])
many = settings | {"n_snapshots": counts[-1], "powers": power, "rng": seed}
fig, axes = plt.subplots(1, 2, sharey=True, figsize=(7.5, 3))
for ax, (name, bands) in zip(axes, cases.items(), strict=True):
    exact = model.covariance_matrix(N, *bands, power, drawn.noise_variance)
    panel = model.simulate(*bands, **many).snapshots
    found = [distance(covariance.toeplitz_covariance(panel[:count]), exact) for count in counts]
    ax.loglog(counts, found, label="$T$", **ROLES["data"])
    gap = distance(limits_of_S_and_T(exact)[1], exact)
    ax.axhline(gap, color=COLORS["truth"], linestyle="--", label="the limit of $T$")
    ax.set(title=name, xlabel="snapshots $L$")
    ax.minorticks_off()
axes[0].set_ylabel(r"relative distance from $\Sigma$")
ax.legend(loc="lower right")
plt.show()

# %% [markdown]
# For the slow band the distance soon stops at its gap. For bands far from zero the gap is a sliver,
# and the distance is still falling as $1/\sqrt L$, far above it. Yet that sliver is what keeps
# $\lambda_N$ from ever being positive. The model has mean zero, so the limits (29) and (30) hold as
# printed if we leave the means in; centring is insurance against an offset in real data.
#
# ## A first estimate of the centre
#
# For a single band, the covariance at lag 1 already gives the centre away. White noise adds nothing
# at that lag, so it is the modulated sinc at $\tau = 1$,
# $\Sigma(1) = \sigma^2 \cos\theta\, \sin(W) / W$ (35). Solving for $\theta$ gives (36):
#
# $$
# \hat\theta = \arccos\left( \frac{\hat\Sigma(1)}{\hat\sigma_x^2}\, \frac{\hat W}{\sin \hat W}
# \right).
# $$
#
# With the exact covariance and the true half-width it must be exact.

# %%
lag_0, lag_1 = model.modulated_sinc_kernel([0, 1], centers[0], half_width, power)
theta = np.arccos(lag_1 / lag_0 / np.sinc(half_width / np.pi))  # np.sinc(x) is sin(pi x) / (pi x)
assert np.isclose(theta, centers[0])
assert np.isclose(theta, arccos_center(lag_1, lag_0, half_width))

# %% [markdown]
# From data, the weak point is the power $\hat\sigma_x^2$. If it is too large by a small fraction
# $\epsilon$, the cosine shrinks by as much, and the angle moves by $\epsilon \cot\theta$. That is
# nothing at $\pi/2$, and grows without bound towards 0 and $\pi$. One draw's amplitudes can make
# (32) too small, but subtracting a negative $\lambda_N$ makes it too large on average, so we expect
# a pull towards $\pi/2$. We try it on single random bands, beside the same formula with the noise
# taken from the median of the floor, and beside the subspace method.

# %%
# Keys: the true center, and the signed errors as_printed, corrected and subspace.
single = side_trials.run(arccos_trial, **settings)
names = {"as_printed": "(36), noise by (30)", "corrected": "(36), noise by the floor"}
names["subspace"] = "subspace method"
for role, name in names.items():
    print(f"{name:25} median absolute error {np.median(np.abs(single[role])):.4f} rad/sample")

# %%
fig, ax = plt.subplots()
for role, name in names.items():
    ax.plot(single["center"], single[role], linestyle="", markersize=3.5, label=name, **ROLES[role])
ax.set(xlabel=r"true centre $\theta$ (rad/sample)", xlim=(0, np.pi))
ax.set(ylabel=r"$\hat\theta - \theta$ (rad/sample)", title="One random band a trial")
ax.legend()
plt.show()

# %% [markdown]
# The pull is strongest near zero, where centring removes part of the band itself and drives
# $\lambda_N$ far below zero. A better noise variance cures it. Still, the formula uses only two
# lags, and can give only one angle. For several bands we need the whole matrix, which is the
# subject of the next notebook.
#
# ## Snapshots that are not independent
#
# Remark 2 suggests that **exchangeable** snapshots might be a more natural assumption than
# independent ones: their joint law need only be the same in any order. The paper leaves it there.
# What would change?
#
# Think of a machine whose speed is set anew each day, and which wanders about that setting from one
# snapshot to the next. A day's snapshots are exchangeable, but they share the setting. Let the
# centre be uniform within 0.3 of 1.5, with $W = 0.1$. We compare one day's estimate with that day's
# covariance and with the covariance over all days, which has one more sinc factor.

# %%
all_days = model.modulated_sinc_kernel(np.arange(N), 1.5, 0.1) * np.sinc(0.3 * np.arange(N) / np.pi)
todays_center = 1.5 + np.random.default_rng(seed).uniform(-0.3, 0.3)
today = model.simulate(todays_center, 0.1, **settings | {"n_snapshots": 10_000}, rng=seed)
noise_part = today.noise_variance * np.eye(N)
goals = [model.covariance_matrix(N, todays_center, 0.1), toeplitz(all_days)]
for count in (100, 1000, 10_000):
    estimate = covariance.toeplitz_covariance(today.snapshots[:count])
    own, overall = (distance(estimate, goal + noise_part) for goal in goals)
    print(f"L = {count:5}: {own:6.1%} from today's covariance, {overall:6.1%} from all days'")

# %% [markdown]
# The estimate still converges, but to the covariance *given whatever the snapshots share*. It is
# the first lesson of this notebook again: an average learns only about what varies within it. The
# method then finds today's band, which is often the one that we want.
#
# ## Exercises
#
# **1. Too few snapshots.** Take one band with $W = 0.3$, at 20 dB, with $N = 400$ and only $L = 3$.
# The asymptotic rank is 76. Predict roughly what the guarded rule finds.
#
# <details><summary>Solution</summary>
#
# Three snapshots hold three sinusoids, and each gives two large eigenvalues. So the rule finds
# about $2L$. Below it finds exactly 6, and a half-width of 0.024 for 0.3. This is why the paper's
# limits take $L \to \infty$ first.
#
# ```python
# few = model.simulate(1.5, 0.3, n_samples=400, n_snapshots=3, snr_db=20, rng=0)
# found = ratio_rank(np.linalg.eigvalsh(covariance.toeplitz_covariance(few.snapshots)), min_rank=2)
# print(f"Rank {found}, half-width {half_width_from_rank(found, 400):.3f}")
# assert found < 20
# ```
#
# </details>
#
# **2. An offset.** Add 5 to every sample, as a badly zeroed sensor would. What happens to the rank
# from $T$, and to that from the textbook estimate, which leaves the means in?
#
# <details><summary>Solution</summary>
#
# Centring removes the offset exactly, so $T$ does not change, and for Fig. 3's bands its guarded
# rank stays 44. The textbook estimate sees a huge tone at frequency zero, whose few eigenvalues
# make a new and steeper cliff. The rule cuts there, after 2, and the guard only moves that to 4,
# where its search begins.
#
# ```python
# clean = model.simulate([1.97606, 2.63957], 0.29217, rng=0).snapshots
# offset = clean + 5
# assert np.allclose(covariance.lag_covariances(offset), covariance.lag_covariances(clean))
# of_T = np.linalg.eigvalsh(covariance.toeplitz_covariance(offset))
# shrunk = diagonal_means(offset.T @ offset / 100) * (1 - np.arange(100) / 100)
# raw = np.linalg.eigvalsh(toeplitz(shrunk))
# ranks = ratio_rank(of_T, min_rank=4), ratio_rank(raw, guard=False), ratio_rank(raw, min_rank=4)
# assert ranks == (44, 2, 4)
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
# **4. No floor at all.** Let one band fill the spectrum, with $\theta = W = \pi/2$. What does (30)
# give on the exact matrix, if $\sigma^2 = 1$ and $\sigma_w^2 = 0.1$?
#
# <details><summary>Solution</summary>
#
# The signal is then white, and $\Sigma = 1.1\,I$. The smallest eigenvalue is 1.1: all is taken for
# noise. A covariance can tell signal from noise only if some frequencies are free of signal.
#
# ```python
# full = model.covariance_matrix(50, np.pi / 2, np.pi / 2, 1.0, 0.1)
# assert np.isclose(covariance.noise_variance(full), 1.1)
# ```
#
# </details>
#
# **5. Proposition 2 at frequency zero.** The paper states the proposition for every
# $|\omega| < \pi$. Which step of our argument fails at $\omega = 0$, and what is the limit there?
#
# <details><summary>Solution</summary>
#
# The second term stops oscillating, so it does not average away. The signal is the constant $a$,
# and the limit is $a^2$: with $a = 2$ and $b = 1$ it is 4, where the printed limit is 2.5. So the
# proposition needs $\omega \neq 0$. Nothing else depends on this, since a band draws exactly zero
# with probability 0.
#
# ```python
# a, b, t = 2.0, 1.0, np.arange(1, 10_001)
# for omega, limit in {0.5: (a**2 + b**2) / 2, 0.0: a**2}.items():
#     mean_square = np.mean((a * np.cos(omega * t) + b * np.sin(omega * t)) ** 2)
#     assert np.isclose(mean_square, limit, atol=0.01)
# ```
#
# </details>
#
# ## What we learned
#
# - One recording shows one frequency, however long it is. Learning a band takes many snapshots.
# - The Toeplitz estimate (28) is closer to the truth than (27), but it is not a valid covariance.
# - Subtracting each snapshot's mean changes the limit (29) a little, and makes the noise estimate
#   (30) negative. The median of the floor takes its place.
# - Rule (52) can mistake the zero crossing for the cliff. Our guard prevents that, and so does
#   dividing by $N$ with the means left in.
# - The rank gives the half-width, by (34) divided by $\nu$. One lag gives a rough centre for one
#   band.
#
# Next, [notebook 05](05_subspace.ipynb) finds all the centres from the eigenvectors.
