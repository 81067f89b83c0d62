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
# Our running example is that of the paper's Fig. 3, whose amplitudes are uniform on
# $[-1.3813, 1.3813]$. Because we simulate it, we know its exact covariance matrix
# $\Sigma = K + \sigma_w^2 I$, where $K$ is the signal's part. We use that only to mark our answers.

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
    centers[0], half_width, n_samples=200_000, n_snapshots=3, snr_db=snr_db, rng=seed
)
tau = np.arange(25)


def time_average(y):
    return np.array([np.mean(y[lag:] * y[: y.size - lag]) for lag in tau])


averages = np.array([time_average(y) for y in long.snapshots])

# %%
kernel = model.modulated_sinc_kernel(tau, centers[0], half_width) + long.noise_variance * (tau == 0)
fig, axes = plt.subplots(1, 3, figsize=(8.5, 2.9), sharey=True)
for number, (ax, average) in enumerate(zip(axes, averages, strict=True), start=1):
    ax.plot(tau, average, label="average over time", **ROLES["data"])
    ax.plot(tau, kernel, linewidth=1, label="true covariance", **ROLES["truth"])
    ax.set(xlabel=r"lag $\tau$ (samples)", title=f"Recording {number}")
axes[0].set(ylabel=r"covariance / $\sigma^2$")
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
# where $\delta_{\tau, 0}$ is 1 at lag 0 and 0 elsewhere.

# %%
heights = np.abs(long.amplitudes) ** 2 / 2  # each amplitude is stored as a - ib
limits = heights * np.cos(long.frequencies * tau) + long.noise_variance * (tau == 0)
for name, target in {"Proposition 2's limit": limits, "the true covariance": kernel}.items():
    print(f"Largest distance of a time average from {name}: {np.abs(averages - target).max():.3f}")

# %% [markdown]
# ### Proposition 2 at frequency zero
#
# **Departure from the paper.** The proposition is stated for every $|\omega| < \pi$, but it needs
# $\omega \neq 0$. At zero the second term stops oscillating: the signal is the constant $a$, and
# the limit is $a^2$. Nothing later depends on this, since a band draws exactly zero with
# probability 0.

# %%
a, b, t = 2.0, 1.0, np.arange(1, 10_001)
for omega in (0.5, 0.0):
    mean_square = np.mean((a * np.cos(omega * t) + b * np.sin(omega * t)) ** 2)
    print(f"omega {omega}: time average {mean_square:.2f}, printed limit {(a**2 + b**2) / 2:.2f}")
assert mean_square == a**2

# %% [markdown]
# ## Two estimates from many snapshots
#
# The cure is to average over snapshots, each with a draw of its own (26). The paper first subtracts
# from each snapshot its own average over time. Call snapshot $k$, so centred, the column
# $\tilde y_k$. The first estimate is the mean of the outer products (27):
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
# \hat\sigma(\tau) = \frac1L \sum_{k=1}^L \frac{1}{N - \tau} \sum_{t=1}^{N - \tau}
# \tilde y_k(t + \tau)\, \tilde y_k(t),
# $$
#
# and fills diagonal $\tau$ of a matrix $T$ with $\hat\sigma(\tau)$. Exchange the two sums, and you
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
# speckle of $S$, though not its stripes, which come from the frequencies that happened to be drawn.
#
# ### The two estimates are not interchangeable
#
# **Departure from the paper.** It uses one symbol for both, on the grounds that they agree as
# $L \to \infty$. At any finite $L$ they are different kinds of matrix:
#
# - $S$ is a sum of $L$ terms of rank one. It has no negative eigenvalue, but at most $L$ nonzero
#   ones, whatever the bands are.
# - $T$ is always at least as close to $\Sigma$, because averaging the diagonals is an orthogonal
#   projection onto the Toeplitz matrices, and $\Sigma$ is one of those. But its eigenvalues can be
#   negative, which those of a covariance never are.
#
# We measure distance by the Frobenius norm, the root of the sum of the squared entries.


# %%
def distance(estimate, target=Sigma):
    return np.linalg.norm(estimate - target) / np.linalg.norm(target)


assert distance(T) <= distance(S)
for name, matrix in {"(27)": S, "(28)": T}.items():
    values = np.linalg.eigvalsh(matrix)
    zero, negative = np.sum(np.abs(values) < 1e-10), np.sum(values < -1e-10)
    print(f"{name} is {distance(matrix):.1%} off; eigenvalues: {zero} zero, {negative} negative")

# %% [markdown]
# ### Which divisor is biased
#
# **Departure from the paper.** The text calls (28) the biased estimator. But a sum of $N - \tau$
# products divided by $N - \tau$ is the *unbiased* one, centring aside. The name belongs to the
# version that divides by $N$, which shrinks lag $\tau$ by $1 - \tau/N$ and in return never has a
# negative eigenvalue. So the formula and the words describe different estimators. We follow the
# formula, and try the words when we come to the rank rule.

# %%
shrunk = toeplitz(lags * (1 - np.arange(N) / N))
assert np.linalg.eigvalsh(shrunk)[0] > 0
print(f"Smallest eigenvalue, dividing by N - tau: {np.linalg.eigvalsh(T)[0]:.3g}")
print(f"Smallest eigenvalue, dividing by N:       {np.linalg.eigvalsh(shrunk)[0]:.3g}")

# %% [markdown]
# ## What subtracting the mean does to the limit
#
# **Departure from the paper.** Its limit (29) says that the estimate tends to $\Sigma$ as
# $L \to \infty$ with $N$ fixed. The law of large numbers does give a limit, but that is the
# covariance of what we averaged, and we averaged *centred* snapshots. With $\mathbf 1$ a column of
# ones, centring multiplies a snapshot by $C = I - \mathbf 1 \mathbf 1^\top / N$. Therefore
#
# $$
# S \to C\, \Sigma\, C,
# $$
#
# and $T$ tends to that matrix with its diagonals averaged. The difference from $\Sigma$ is the
# power within about one DFT bin, $2\pi / N$, of frequency zero. Let us watch $T$ as $L$ grows, for
# our bands and for a slow band that reaches down to zero.


# %%
def limit_of_T(exact):
    C = np.eye(N) - 1 / N
    return toeplitz(diagonal_means(C @ exact @ C))


counts = np.array([10, 30, 100, 300, 1000, 3000, 10_000])
many = settings | {"n_snapshots": counts[-1], "powers": power, "rng": seed}
cases = {"Our bands": (centers, half_width), "A band from 0 to 0.2 radians per sample": (0.1, 0.1)}

# %%
fig, axes = plt.subplots(1, 2, sharey=True)
for ax, (title, bands) in zip(axes, cases.items(), strict=True):
    exact = model.covariance_matrix(N, *bands, power, drawn.noise_variance)
    panel, limit = model.simulate(*bands, **many).snapshots, limit_of_T(exact)
    estimates = [covariance.toeplitz_covariance(panel[:count]) for count in counts]
    to_exact, to_limit = ([distance(each, goal) for each in estimates] for goal in (exact, limit))
    ax.loglog(counts, to_exact, label=r"to $\Sigma$, as in (29)", **ROLES["as_printed"])
    ax.loglog(counts, to_limit, ":", label="to the centred limit", **ROLES["corrected"])
    ax.set(title=title, xlabel="snapshots $L$")
    print(f"{title}: the limit is {distance(limit, exact):.2%} from Sigma")
axes[0].set(ylabel="relative distance from $T$")
axes[0].legend()
plt.show()

# %% [markdown]
# The distance to the centred limit falls as $1/\sqrt L$. The distance to $\Sigma$ follows it until
# it meets the gap printed above, and can go no further. For bands far from zero, that gap is only a
# sliver of noise. The model has mean zero anyway, so (29) holds as printed if we leave the means
# in; centring is insurance against an offset in real data. But the sliver is about to matter.
#
# ## The noise variance
#
# Most eigenvalues of $K$ are almost zero, so most eigenvalues of $\Sigma = K + \sigma_w^2 I$ are
# almost $\sigma_w^2$. The paper takes the smallest one, $\lambda_N$, as the noise variance (30),
# and subtracts it to get the signal's covariance (31) and the signal's total power (32):
#
# $$
# \hat\sigma_w^2 = \lambda_N, \qquad \hat K = \hat\Sigma - \lambda_N I, \qquad
# \hat\sigma_x^2 = \hat\sigma(0) - \lambda_N .
# $$
#
# Here $\hat\Sigma$ is whichever estimate we use. We try the exact matrix first, then $T$, then the
# matrix that infinitely many snapshots would give.

# %%
print(f"{'':18}{'noise (30)':>12}{'power (32)':>12}")
print(f"{'truth':18}{drawn.noise_variance:12.3g}{n_bands * power:12.3g}")
for name, matrix in {"exact Sigma": Sigma, "T": T, "limit of T": limit_of_T(Sigma)}.items():
    smallest = np.linalg.eigvalsh(matrix)[0]
    assert np.allclose(matrix - smallest * np.eye(N), covariance.signal_covariance(matrix))
    assert np.isclose(matrix[0, 0] - smallest, covariance.signal_variance(matrix))
    print(f"{name:18}{smallest:12.3g}{matrix[0, 0] - smallest:12.3g}")

# %% [markdown]
# ### The smallest eigenvalue is never positive
#
# **Departure from the paper.** The idea is sound for the exact matrix. From data it gives a
# negative variance, and more data do not help. The reason takes one line. Every centred snapshot
# sums to zero, and averaging the diagonals does not change the sum of a matrix's entries, so
#
# $$
# \mathbf 1^\top T\, \mathbf 1 = \mathbf 1^\top S\, \mathbf 1
# = \frac1L \sum_k (\mathbf 1^\top \tilde y_k)^2 = 0 .
# $$
#
# A matrix whose eigenvalues are all positive cannot do that. So $\lambda_N \le 0$ for both
# estimates, at every $N$ and $L$, and the limit (30) cannot hold as printed. The estimates (31) and
# (32) inherit a bias of at least $\sigma_w^2$, on top of their sampling error.

# %%
assert np.isclose(S.sum(), 0) and np.isclose(T.sum(), 0)
assert covariance.noise_variance(T) < 0

# %% [markdown]
# Leaving the means in repairs the limit. Even then, the smallest of many noisy numbers is a poor
# guide to their common level. A picture suggests a better one.
#
# ## Fig. 3, the estimated eigenvalues
#
# [Theorem 1](03_theorem_1.ipynb) predicts a plateau of about $n = 2\nu W N / \pi$ eigenvalues, the
# **asymptotic rank**, then a cliff, then a floor at $\sigma_w^2$.

# %%
exact_values, values = np.linalg.eigvalsh(Sigma)[::-1], np.linalg.eigvalsh(T)[::-1]
asymptotic_rank, index = 2 * n_bands * half_width * N / np.pi, np.arange(1, N + 1)

fig, (whole, floor) = plt.subplots(1, 2, figsize=(8.5, 3.4))
for ax in (whole, floor):
    ax.plot(index, exact_values, "--", color=COLORS["truth"], label="exact covariance")
    ax.plot(index, values, linewidth=0.8, label="estimate (28)", **ROLES["data"])
    ax.set(xlabel="index $k$", ylabel=r"eigenvalue $\lambda_k$")
whole.axvline(asymptotic_rank, color=COLORS["truth"], linewidth=0.7, label="asymptotic rank")
whole.set(title=f"Fig. 3. Eigenvalues at $N = {N}$, $L = {L}$")
whole.legend()
floor.axhline(0, color=COLORS["truth"], linewidth=0.7)
floor.set(
    title="The floor, magnified",
    ylim=(1.3 * values[-1] - drawn.noise_variance, 5 * drawn.noise_variance),
)
save_figure(fig, figure_dir, "fig3_estimated_eigenvalues")
plt.show()

# %% [markdown]
# The plateau has become a slope. A finite sample of frequencies covers a band unevenly, and sorting
# turns those ups and downs into a descent. The floor keeps its level in the middle, and droops
# below zero at its end. So we take the **median of the floor** as the noise variance. To do that,
# and to estimate the width, we must find where the floor begins.
#
# ## From the rank to the width
#
# The paper's rule (52) sorts the eigenvalues, largest first, and cuts at the steepest step:
#
# $$
# \hat n = \arg\max_{1 \le k < N} \frac{\lambda_k^2}{\lambda_{k+1}^2}.
# $$

# %%
printed_rank = 1 + np.argmax((values[:-1] / values[1:]) ** 2)
assert printed_rank == ratio_rank(values, guard=False)
print(f"Asymptotic rank {asymptotic_rank:.1f}")
print(f"Rule (52) on the exact matrix {ratio_rank(exact_values, guard=False)}, on T {printed_rank}")

# %% [markdown]
# ### The printed rule can cut at a zero crossing
#
# **Departure from the paper.** We have just shown that the eigenvalues of $T$ must pass through
# zero. If one of them lands close to it, a ratio explodes, far down the floor and for no reason
# to do with the signal. In this list the cliff is plainly after the second value:

# %%
toy = np.array([9.0, 8.0, 0.5, 0.3, 0.001, -0.4])
print("Squared ratios:", ", ".join(f"{ratio:.3g}" for ratio in (toy[:-1] / toy[1:]) ** 2))
print("Rule (52) cuts after value", ratio_rank(toy, guard=False))

# %% [markdown]
# Our **guard** keeps the rule, and lifts the eigenvalues clear of zero first. A true covariance has
# no negative eigenvalue, so $-\lambda_N$ shows how large the errors are. Let $f$ be the larger of
# that and the 10% quantile of the eigenvalues. We take ratios of
#
# $$
# \max(\lambda_k, f) + f .
# $$
#
# The maximum flattens whatever is too small to trust, and the added $f$ damps the ratios just above
# it. We also start the search at $2\nu$, since even a pure tone takes two eigenvalues.

# %%
f = max(np.quantile(values, 0.1), -values[-1])
lifted = np.maximum(values, f) + f
rank = 2 * n_bands + np.argmax((lifted[:-1] / lifted[1:])[2 * n_bands - 1 :])
assert np.allclose(lifted, guarded_eigenvalues(values))
assert rank == ratio_rank(values, min_rank=2 * n_bands)
print(f"Guarded rank: {ratio_rank(toy)} for the list, {rank} for T")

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
width = np.pi * rank / (2 * n_bands * N)
assert np.isclose(width, half_width_from_rank(rank, N, n_bands))
print(f"True W {half_width:.3f}; (34) as printed {n_bands * width:.3f}; divided by nu {width:.3f}")

# %% [markdown]
# Even so, expect too wide a band when the noise is low. The steepest *ratio* is at the foot of the
# cliff, and the asymptotic rank is half-way up. [Notebook 03](03_theorem_1.ipynb) explains this
# overestimate and offers a corrected rule.
#
# ### Noise against the rank rule
#
# Here are the ratios for our example at three noise levels, with the same sinusoids in each. The
# large markers show where each rule cuts.


# %%
def draw_ratios(ax, snr_db):
    noisy = model.simulate(centers, half_width, rng=seed, **settings | {"snr_db": snr_db})
    plain = np.linalg.eigvalsh(covariance.toeplitz_covariance(noisy.snapshots))[::-1]
    guarded = ("guarded", "subspace", guarded_eigenvalues(plain), 2 * n_bands)
    for name, role, used, first in [("as printed", "as_printed", plain, 1), guarded]:
        ratios, cut = (used[:-1] / used[1:]) ** 2, ratio_rank(used, guard=False, min_rank=first)
        ax.semilogy(index[:-1], ratios, color=COLORS[role], linewidth=1)
        ax.plot(cut, ratios[cut - 1], ls="", markersize=8, label=f"{name}: {cut}", **ROLES[role])
    ax.axvline(asymptotic_rank, color=COLORS["truth"], ls="--", lw=0.8, label="asymptotic rank")
    ax.set(xlabel="index $k$", ylabel="squared ratio of neighbours", title=f"SNR {snr_db:g} dB")
    ax.set(ylim=(0.7, max(1e4, ax.get_ylim()[1])))
    ax.legend(loc="upper left", framealpha=1)


# %%
fig, axes = plt.subplots(1, 3, figsize=(8.5, 3.3), sharey=True)
for ax, level in zip(axes, (-10, 5, 25), strict=True):
    draw_ratios(ax, level)
    ax.label_outer()
plt.show()

# %% [markdown]
# The peak at the cliff competes with a spike where the eigenvalues cross zero. Rising noise buries
# the cliff from its foot upwards, so the true peak shrinks and moves left until nothing is left to
# find. Move the slider to see at what level each rule gives way.

# %%
slider(draw_ratios, snr_db=np.arange(-20, 45, 5))

# %% [markdown]
# ## The rank rule on the paper's trials
#
# One example settles nothing. The paper's **protocol** draws two bands at random for each trial,
# with $W$ uniform on $2\pi\,[0.01, 0.05]$ and centres that keep the bands apart. The rank is a
# means to an end, so we also pass it to the subspace method of [notebook 05](05_subspace.ipynb) and
# score the centres. The **centre error** is $\|\hat\theta - \theta\| / \|\theta\|$, the **width
# error** is $(\hat W - W) / W$, and we call a centre error over 2% a miss. Besides the guard we try
# a simpler remedy, which is to search only $k \le N/2$.

# %%
trials = monte_carlo.run(guard_trial, **settings)
rules = {"as printed": "as_printed", "capped at N/2": "peer", "guarded": "subspace"}
misses = np.mean(trials["center_error"] > 0.02, axis=0)
center_errors = np.median(trials["center_error"], axis=0)
width_errors = np.median(trials["width_error"], axis=0)
print(f"{'':15}{'misses':>8}{'standard error':>16}{'median centre error':>21}{'width error':>13}")
for name, miss, center, wide in zip(rules, misses, center_errors, width_errors, strict=True):
    doubt = np.sqrt(miss * (1 - miss) / n_trials)
    print(f"{name:15}{miss:8.1%}{doubt:16.1%}{center:21.2%}{wide:+13.1%}")
print("The guard misses less often than the printed rule:", misses[2] < misses[0])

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
fig.supxlabel(
    "One point a trial. Misses are in colour; dashes mark a perfect estimate.", fontsize=9
)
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

# %% [markdown]
# ### Other readings of the text
#
# The paper reports few outliers, so the fault may lie in our reading. Perhaps (27) was meant, or
# the means were left in, or "biased" was right and the divisor was $N$. We apply the rule, with no
# guard, to each of those matrices. The last column is (30), in units of the true noise variance.

# %%
readings = side_trials.run(readings_trial, **settings)
print(f"On {side_trials.n_trials} trials")
print(f"{'':24}{'misses':>8}{'median width error':>21}{'median rank':>13}{'median (30)':>13}")
for name, scores in readings.items():
    _, wide, kept, smallest = np.median(scores, axis=0)
    print(f"{name:24}{np.mean(scores[:, 0] > 0.02):8.1%}{wide:+21.0%}{kept:13.0f}{smallest:13.2f}")
best = min(readings, key=lambda name: np.mean(readings[name][:, 0] > 0.02))
print("Fewest misses:", best)

# %% [markdown]
# On (27) the rule finds the last nonzero eigenvalue, which counts snapshots or samples, not bands.
# Leaving the means in is no cure alone, because sampling error can still push eigenvalues below
# zero. Dividing by $N$ alone keeps them positive, but centring has still emptied the spectrum at
# frequency zero, and one stray low eigenvalue makes a second cliff.
#
# The two changes *together* remove both causes. That estimator is the textbook biased one that the
# words name, and the time average of Proposition 2, so it may well be what lies behind the paper's
# figures. Its price is that it tends to a blurred $\Sigma$, which leaks signal power into the
# floor. We keep the printed formula, with the guard.
#
# ## A first estimate of the centre
#
# For a single band, the covariance at lag 1 already gives the centre away. White noise adds nothing
# at that lag, so it is $\sigma^2 \cos\theta\, \sin(W) / W$ by (35). Solving for $\theta$ gives
# (36):
#
# $$
# \hat\theta = \arccos\left( \frac{\hat\sigma(1)}{\hat\sigma_x^2}\, \frac{\hat W}{\sin \hat W}
# \right).
# $$
#
# With the exact covariance and the true width it must be exact.

# %%
lag_0, lag_1 = model.modulated_sinc_kernel([0, 1], centers[0], half_width, power)
theta = np.arccos(lag_1 / lag_0 / np.sinc(half_width / np.pi))  # np.sinc(x) is sin(pi x) / (pi x)
assert np.isclose(theta, centers[0])
assert np.isclose(theta, arccos_center(lag_1, lag_0, half_width))

# %% [markdown]
# From data, the weak point is the power $\hat\sigma_x^2$. If it is too large by a small fraction
# $\epsilon$, the cosine shrinks by as much, and the angle moves by $\epsilon \cot\theta$. That is
# nothing at $\pi/2$, and grows without bound towards 0 and $\pi$. On average (32) *is* too large,
# so we expect a pull towards $\pi/2$. We try it on single random bands, beside the same formula
# with the noise taken from the median of the floor, and beside the subspace method.

# %%
single = side_trials.run(arccos_trial, **settings)
names = {"as_printed": "(36), noise by (30)", "corrected": "(36), noise by the floor"}
names["subspace"] = "subspace method"
fig, ax = plt.subplots()
for role, name in names.items():
    ax.plot(single["center"], single[role], linestyle="", markersize=3.5, label=name, **ROLES[role])
    print(
        f"{name:25} median absolute error {np.median(np.abs(single[role])):.4f} radians per sample"
    )
ax.set(xlabel=r"true centre $\theta$ (radians per sample)", xlim=(0, np.pi))
ax.set(ylabel=r"$\hat\theta - \theta$ (radians per sample)", title="One random band a trial")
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
    print(
        f"L = {count:5}: {own:6.1%} from today's covariance, {overall:6.1%} from that of all days"
    )

# %% [markdown]
# The estimate still converges, but to the covariance *given whatever the snapshots share*. It is
# the first lesson of this notebook again: an average learns only about what varies within it. The
# method then finds today's band, which is often the one that we want.

# %%
summary = {"printed_miss_rate": misses[0], "guarded_miss_rate": misses[2]}
summary |= {"median_width_error": width_errors[2], "noise_floor": np.median(trials["noise_floor"])}
save_summary(results_dir, "04_covariance_and_rank", summary)

# %% [markdown]
# ## Exercises
#
# **1. Too few snapshots.** Take one band with $W = 0.3$, at 20 dB, with $N = 400$ and only $L = 3$.
# The asymptotic rank is 76. Predict roughly what the guarded rule finds.
#
# <details><summary>Solution</summary>
#
# Three snapshots hold three sinusoids, and each gives two large eigenvalues. So the rule finds
# about $2L = 6$ (a few more if it cuts among the errors of the long lags), and the width comes out
# far too small. This is why the paper's limits take $L \to \infty$ first.
#
# ```python
# few = model.simulate(1.5, 0.3, n_samples=400, n_snapshots=3, snr_db=20, rng=0)
# found = ratio_rank(np.linalg.eigvalsh(covariance.toeplitz_covariance(few.snapshots)))
# print(f"Rank {found}, half-width {half_width_from_rank(found, 400):.3f}")
# assert found < 20
# ```
#
# </details>
#
# **2. An offset.** Add 5 to every sample, as a badly zeroed sensor would. What happens to the
# largest eigenvalue and to the rank, with and without centring?
#
# <details><summary>Solution</summary>
#
# Centring removes the offset exactly. Without it the matrix gains $25\,\mathbf 1 \mathbf 1^\top$,
# whose one eigenvalue is $25N$. That makes a new cliff after the first eigenvalue, for the rule to
# fall over. So the reading that leaves the means in is safe only for data that have none.
#
# ```python
# clean = model.simulate(centers, half_width, rng=0).snapshots
# offset = clean + 5
# assert np.allclose(covariance.lag_covariances(offset), covariance.lag_covariances(clean))
# raw = np.linalg.eigvalsh(toeplitz(diagonal_means(offset.T @ offset / len(offset))))
# print(f"Largest eigenvalue {raw[-1]:.0f}, guarded rank {ratio_rank(raw)}")
# ```
#
# </details>
#
# **3. One formula, two bands.** Give (36) the exact covariance of two equal bands at 0.5 and 2.0.
# Does it return one of them, their midpoint, or something else?
#
# <details><summary>Solution</summary>
#
# Covariances add, so it returns the angle whose cosine is the mean of the two cosines. There is no
# signal at that frequency, and nothing warns us.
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

# %% [markdown]
# ## What we learned
#
# - One recording shows one frequency, however long it is. Learning a band takes many snapshots.
# - The Toeplitz estimate (28) is closer to the truth than (27), but it is not a valid covariance.
# - Subtracting each snapshot's mean changes the limit (29) a little, and makes the noise estimate
#   (30) negative. The median of the floor takes its place.
# - Rule (52) can mistake the zero crossing for the cliff. Our guard prevents that, and so does
#   dividing by $N$ with the means left in.
# - The rank gives the width, by (34) divided by $\nu$. One lag gives a rough centre for one band.
#
# Next, [notebook 05](05_subspace.ipynb) finds all the centres from the eigenvectors.
