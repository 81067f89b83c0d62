# %% [markdown]
# # 14. Appendix: beyond the first order
#
# The paper's limits say what happens when $N$ is huge. This appendix asks what they leave out. The
# work is ours, and each of its three parts is one sitting.
#
# 1. **How many eigenvalues are neither near 1 nor near 0?** Theorem 1 says only that their share
#    vanishes. You need [notebook 03](03_theorem_1.ipynb).
# 2. **Can the eigenvalue-ratio rule's overestimate be removed?** You need the first part and
#    [notebook 04](04_covariance_and_rank.ipynb).
# 3. **Does the MAP tend to the centre of the band,** as Remark 5 conjectures? You need
#    [notebook 06](06_map.ipynb).

# %% tags=["hide-input"]
# Imports, and the look of the figures.
import matplotlib.pyplot as plt
import numpy as np
from scipy.special import loggamma

from ebfreq import concentration, model
from ebfreq.covariance import toeplitz_covariance
from ebfreq.experiments.map_trials import (
    expected_fit,
    expected_map_offsets,
    limiting_map_offsets,
    net_leakage,
)
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import FIG7_BANDS, draw_bands, draw_trial
from ebfreq.experiments.summary import save_summary
from ebfreq.experiments.transition import transition_counts
from ebfreq.map_global import global_map
from ebfreq.map_search import design_matrix
from ebfreq.plots import COLORS, ROLES, error_boxes, shade_bands, slider, use_style
from ebfreq.rank import guarded_eigenvalues, half_width_from_rank, ratio_rank
from ebfreq.transition_region import corrected_rank, finite_size_excess, landau_widom_excess

use_style()

# %% tags=["parameters"]
n_samples = 100  # N in parts 2 and 3; part 1 has sizes of its own
n_snapshots = 100  # L, snapshots in one trial
snr_db = 15.0  # signal-to-noise ratio of one band, in dB
half_width = 0.19  # W of the single band in part 3, in radians per sample
n_trials = 1000  # Monte Carlo trials; side experiments take a fifth or a tenth
seed = 0
n_jobs = -1
scheduler = None
checkpoint_dir = None
results_dir = None

# %% tags=["hide-input"]
# Check the parameters.
if n_samples < 21 or half_width > 0.94:
    raise ValueError(
        "part 3's bands must fit above 0: give n_samples over 20, half_width up to 0.94"
    )

# %% [markdown]
# ## 1. The $\log N$ term
#
# For the bands of Fig. 7 and $N = 100$, Theorem 1 predicts 12.4 large eigenvalues. But 20 of them
# are above 1% of the largest, which is 7.6 more than predicted. At $N = 800$ it predicts 99.2, and
# the count is 112, or 12.8 more. The difference becomes a smaller *share*, as the theorem says, but
# it keeps growing. How fast?
#
# We use the notation of notebook 03. The set $J$ consists of $q$ separate intervals of frequency;
# two bands and their mirror images make $q = 4$. Its concentration matrix has the entries
# $\rho(t - s)$, and eigenvalues $\lambda_j$ between 0 and 1. They add up to the asymptotic rank
# $n$, and $M(\gamma, N)$ of them reach the level $\gamma$. We call $M(\gamma, N) - n$ the
# **excess**. In continuous time it grows as $\log N$, by a result of Landau and Widom. The paper
# cites that, and expects the same in discrete time, without proof.
#
# ### The excess is at most logarithmic
#
# The proof of Theorem 1 used $D(N) = \sum_j \lambda_j (1 - \lambda_j)$. An eigenvalue at 0 or 1
# adds nothing to this sum, and one at 0.5 adds 0.25, so it measures the size of the transition
# region. We first show that the excess is at most a multiple of $D(N)$.
#
# An eigenvalue of 0.9 that reaches the level adds 1 to $M$ and 0.9 to $n$, and so 0.1 to the
# excess. One of 0.005 that does not reach it adds only to $n$, and takes 0.005 from the excess.
# Over all the eigenvalues,
#
# $$
# M(\gamma, N) - n = \sum_{\lambda_j \ge \gamma} (1 - \lambda_j) -
# \sum_{\lambda_j < \gamma} \lambda_j.
# $$
#
# In the first sum $\lambda_j / \gamma \ge 1$, so each term is at most
# $\lambda_j (1 - \lambda_j) / \gamma$. In the second, likewise, each is at most
# $\lambda_j (1 - \lambda_j) / (1 - \gamma)$. Therefore
#
# $$
# -\frac{D(N)}{1 - \gamma} \;\le\; M(\gamma, N) - n \;\le\; \frac{D(N)}{\gamma}.
# $$
#
# It remains to bound $D(N)$, the sum of the eigenvalues less the sum of their squares. Notebook 03
# found the second sum to be $\sum_{|\tau| < N} (N - |\tau|)\,|\rho(\tau)|^2$. By Parseval's theorem
# the first is $N \sum_\tau |\rho(\tau)|^2$, over all lags. Their difference is on the left below.
# On the right is $\rho(\tau)$, the integral of $e^{i\omega\tau} / 2\pi$ over $J$. It has one term
# for each of the $2q$ edges $e_k$, with the sign $s_k = +1$ at an upper edge and $-1$ at a lower
# one.
#
# $$
# D(N) = \sum_{\tau = -\infty}^{\infty} \min(|\tau|, N) \, |\rho(\tau)|^2, \qquad
# \rho(\tau) = \frac{1}{2\pi i \tau} \sum_k s_k \, e^{i e_k \tau}.
# $$
#
# So $|\rho(\tau)| \le q / (\pi|\tau|)$. The lags from 1 to $N$ give at most $(q / \pi)^2$ times the
# harmonic sum, which is under $\log N + 1$, and the longer lags give at most $(q / \pi)^2$ more.
# Negative lags double that, so $D(N) \le 2 (q / \pi)^2 (\log N + 2)$. **This proves that the excess
# is $O(\log N)$**, as the paper says at (33). We check both bounds on the four intervals of Fig. 7.

# %%
bands = concentration.band_intervals(FIG7_BANDS.centers, FIG7_BANDS.half_width)
levels = np.linspace(0.01, 0.99, 99)
for N in (25, 100, 400):
    values = concentration.concentration_eigenvalues(N, bands)
    D, excess = values @ (1 - values), (values >= levels[:, None]).sum(axis=1) - values.sum()
    assert 2 * (len(bands) / np.pi) ** 2 * (np.log(N) + 2) >= D
    assert np.all((-D / (1 - levels) <= excess) & (excess <= D / levels))

# %% [markdown]
# ### The exact growth of $D(N)$
#
# The bound assumed the worst, that the terms of all the edges have the same phase. To get the exact
# growth we multiply out the square:
#
# $$
# |\rho(\tau)|^2 = \frac{1}{2\pi^2\tau^2} \Big[ q + \sum_{k < l} s_k s_l \cos (e_k - e_l)\tau \Big].
# $$
#
# The term $q$ gives the harmonic sum $1 + 1/2 + \dots + 1/N$ again, which is about $\log N + 0.577$,
# and the longer lags add 1 to it. Each cosine gives, in the limit, the Fourier series
# $\sum_{\tau \ge 1} \cos (x\tau) / \tau = -\log |2 \sin (x/2)|$. So, up to a term $o(1)$ that
# tends to zero,
#
# $$
# \pi^2 D(N) = q \, (\log N + 1.577) + c + o(1), \qquad
# c = -\sum_{k < l} s_k s_l \log \Big| 2 \sin \frac{e_k - e_l}{2} \Big|.
# $$


# %%
def edge_constant(intervals):
    edges, signs = np.ravel(intervals), np.tile([-1, 1], len(intervals))
    first, second = np.triu_indices(edges.size, 1)
    chords = np.abs(2 * np.sin((edges[first] - edges[second]) / 2))
    return -(signs[first] * signs[second]) @ np.log(chords)


print("      N    D(N)   formula")
for N in (25, 100, 1000, 100_000):
    formula = (len(bands) * (np.log(N) + 1 + np.euler_gamma) + edge_constant(bands)) / np.pi**2
    print(f"{N:7}   {concentration.transition_mass(N, bands):5.3f}   {formula:7.3f}")
assert np.isclose(concentration.transition_mass(N, bands), formula)

# %% [markdown]
# So the transition region belongs to the *edges* of $J$. For one interval of half-width $W$, the
# constant is $c = \log (2 \sin W)$, and $N$ enters only as $2N \sin W$.
#
# ### The excess at each level
#
# $D(N)$ is a total over the whole transition region. To know the excess at one level, such as 1%,
# we need more. The **Landau-Widom form** is
#
# $$
# M(\gamma, N) - n \approx \frac{q}{\pi^2} \log \frac{1 - \gamma}{\gamma} \, \log N.
# $$
#
# For $q = 4$, $N = 100$ and $\gamma = 0.01$ it gives 8.6, where we counted 7.6. At $\gamma = 1/2$
# it gives zero, which is why the count above one half was so accurate in notebook 03.
#
# This form does not depend on $W$. It leaves out a constant, and that matters, since $\log 100$ is
# only 4.6. The **finite-size form** puts $2N \sin W$ in the place of $N$, as $D(N)$ suggests, and
# adds a term that depends on the level alone. With $\Gamma$ the gamma function and
# $h = \frac{1}{2\pi} \log \frac{1 - \gamma}{\gamma}$, its excess is
#
# $$
# E(\gamma, W) = \frac{2q}{\pi} \Big[ h \log(2N \sin W) - \arg \Gamma\big(\tfrac12 + ih\big) \Big].
# $$
#
# Expressions of this kind come from the Fisher-Hartwig asymptotics of Toeplitz determinants. We
# neither derive this one nor cite a proof of it: **it is only checked numerically**, here.


# %%
def excess_of_one_interval(level, N, W):
    h = np.log((1 - level) / level) / (2 * np.pi)
    return 2 / np.pi * (h * np.log(2 * N * np.sin(W)) - loggamma(0.5 + 1j * h).imag)


assert np.allclose(
    excess_of_one_interval(levels, 100, 0.3), finite_size_excess(levels, 100, 1, 0.3)
)

# %% [markdown]
# Every eigenvalue gives a test. Lower the level $\gamma$ past the 15th eigenvalue, and the count
# steps from 14 to 15. A smooth formula should give 14.5 there. In general, the excess at
# $\gamma = \lambda_j$ should be $j - \frac12 - n$. We try this on one interval at $N = 100$, with
# every eigenvalue that is further than $10^{-4}$ from 0 and from 1.


# %%
def excess_at_each_eigenvalue(W):
    values = concentration.concentration_eigenvalues(100, [(-W, W)])
    excess = np.arange(1, 101) - 0.5 - 100 * W / np.pi
    inside = np.abs(values - 0.5) < 0.5 - 1e-4
    return values[inside], excess[inside]


print("Largest error in an eigenvalue's index\n   W   Landau-Widom   finite-size")
for W in (0.05, 0.1, 0.2, 0.5, 1.5):
    values, excess = excess_at_each_eigenvalue(W)
    forms = landau_widom_excess(values, 100, 1), finite_size_excess(values, 100, 1, W)
    print("{:4}   {:12.2f}   {:11.3f}".format(W, *(np.abs(form - excess).max() for form in forms)))

# %% tags=["hide-input"]
# Figure: The eigenvalues of the transition region against their index, for three widths, with two
# predictions. The finite-size form passes through the points at every width. The Landau-Widom line
# fits only the second panel.
fig, axes = plt.subplots(1, 3, sharex=True, sharey=True, figsize=(8, 3.3))
fine = 1 / (1 + np.geomspace(1e-4, 1e4, 100))
for ax, W in zip(axes, (0.05, 0.2, 1.5), strict=True):
    values, excess = excess_at_each_eigenvalue(W)
    ax.plot(landau_widom_excess(fine, 100, 1), fine, "--", c=COLORS["peer"], label="Landau-Widom")
    ax.plot(finite_size_excess(fine, 100, 1, W), fine, c=COLORS["corrected"], label="finite-size")
    ax.plot(excess, values, "o", color=COLORS["truth"], label="eigenvalues")
    ax.set(yscale="logit", xlabel=r"excess $j - 1/2 - n$", title=f"$W$ = {W}, $N$ = 100")
ticks = [0.001, 0.03, 0.5, 0.97, 0.999]
axes[0].set_yticks(ticks, ticks)
axes[0].set_ylabel(r"eigenvalue $\lambda_j$ (logit scale)")
axes[0].minorticks_off()
fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3)
plt.show()

# %% [markdown]
# The Landau-Widom line is the same in all three panels, and fits only the middle one. The
# finite-size form follows the eigenvalues at every width, and best in a wide interval. We need a form
# that is right at every width, because the width is what we want to estimate.
#
# ### Several intervals
#
# The form $E$ treats each interval as if it stood alone. But the constant $c$ in $D(N)$ also
# depends on the distances between intervals. So we guess that $E$ improves if $c$ takes the place
# of $q \log (2 \sin W)$, and we test the guess. We spread $q$ intervals of half-width 0.2 over the
# spectrum, and count the eigenvalues from 0.01 to 0.99. That count should be twice the excess at
# 0.01, since the excess at 0.99 is the same with a minus sign.

# %%
W, sizes = 0.2, np.geomspace(32, 640, 25).round().astype(int)
h = np.log(0.99 / 0.01) / (2 * np.pi)
counted, predicted = {}, {}
for q in (1, 2, 4, 6):
    middles = 0.9 * np.pi * (2 * np.arange(q) + 1 - q) / q
    intervals = np.column_stack([middles - W, middles + W])
    counted[q] = transition_counts(sizes, intervals, 0.01)
    plain = 2 * np.array([landau_widom_excess(0.01, N, q) for N in sizes])
    alone = 2 * q * excess_of_one_interval(0.01, sizes, W)
    neighbours = 4 * h / np.pi * (edge_constant(intervals) - q * np.log(2 * np.sin(W)))
    predicted[q] = plain, alone, alone + neighbours

# %% tags=["hide-input"]
# Compare the counts with the three predictions.
print("     gain per unit of log N     mean of prediction less count")
print("q   counted   Landau-Widom     Landau-Widom   finite-size   with c")
for q, counts in counted.items():
    slopes = (np.polyfit(np.log(sizes), each, 1)[0] for each in (counts, predicted[q][0]))
    gaps = np.mean(predicted[q] - counts, axis=1)
    print("{}   {:7.2f}   {:12.2f}     {:+12.2f}   {:+11.2f}   {:+6.2f}".format(q, *slopes, *gaps))

# %% tags=["hide-input"]
# Figure: The number of eigenvalues in the transition region against the size, for one to six
# intervals. The counts rise along straight lines on the logarithmic axis, more steeply for more
# intervals, and the prediction with the constant follows them.
fig, ax = plt.subplots()
for q, counts in counted.items():
    (dots,) = ax.semilogx(sizes, counts, ".", color=COLORS["truth"])
    (dashed,) = ax.plot(sizes, predicted[q][1], "--", color=COLORS["data"])
    (solid,) = ax.plot(sizes, predicted[q][2], color=COLORS["corrected"])
    ax.text(1.05 * sizes[-1], predicted[q][2][-1], f"$q$ = {q}", va="center")
ax.set(xlabel="$N$ (samples)", xlim=(30, 850), ylabel="eigenvalues from 0.01 to 0.99")
ax.set_title("The transition region grows with $\\log N$ and with the number of intervals")
ax.set_xticks([32, 64, 128, 256, 512], [32, 64, 128, 256, 512])
ax.minorticks_off()
names = ["counted", "finite-size form", "with the constant $c$"]
fig.legend([dots, dashed, solid], names, loc="outside lower center", ncols=3)
plt.show()

# %% [markdown]
# The counts are whole numbers, so their slopes are rough. But they grow with $\log N$ and with $q$
# as predicted. The finite-size form is too high when the intervals crowd together, and $c$ removes
# most of that error. We cannot use $c$ in the next part, though. It needs the centres, and we
# estimate the rank before we know them.
#
# ## 2. A corrected rank rule
#
# ### Why the ratio rule overestimates
#
# With $\nu$ bands of half-width $W$ there are $q = 2\nu$ intervals, and $n = q W N / \pi$. So an
# estimate $r$ of the rank gives one of the half-width, $\hat W = \pi r / (qN)$. The
# eigenvalue-ratio rule (52), or *ratio rule* for short, takes the $r$ at which an eigenvalue is
# largest in proportion to the next. In this part it is the regularised rule of notebook 04, unless
# we say otherwise. We draw what it sees for the bands of Fig. 7, beside the eigenvalues of the
# exact covariance without noise.

# %%
N, q = n_samples, len(bands)
settings = {"n_samples": n_samples, "n_snapshots": n_snapshots, "snr_db": snr_db}
drawn = model.simulate(FIG7_BANDS.centers, FIG7_BANDS.half_width, rng=seed, **settings)
estimated = np.linalg.eigvalsh(toeplitz_covariance(drawn.snapshots))[::-1]
exact = np.pi / (2 * FIG7_BANDS.half_width) * concentration.concentration_eigenvalues(N, bands)
n, r = q * FIG7_BANDS.half_width * N / np.pi, ratio_rank(estimated, min_rank=q)
print(f"The asymptotic rank is {n:.1f}, and the ratio rule keeps {r}")

# %% tags=["hide-input"]
# Figure: The exact and the estimated eigenvalues, and below them the ratios of neighbours. The
# exact ones fall ever faster. The estimated ones level off at the noise, and their largest ratio
# comes just before that, well after the asymptotic rank.
fig, (top, bottom) = plt.subplots(2, 1, sharex=True, figsize=(7.5, 4.8))
index = np.arange(1, min(N, round(n) + 18) + 1)
curves = [("exact, no noise", exact, "truth")]
curves += [("estimated and regularised", guarded_eigenvalues(estimated), "subspace")]
for name, values, role in curves:
    shown = values[: index.size].clip(1e-12)
    top.semilogy(index, shown, linestyle="", label=name, **ROLES[role])
    bottom.plot(index[:-1] + 0.5, shown[:-1] / shown[1:], linewidth=0.8, **ROLES[role])
for ax in (top, bottom):
    ax.axvline(n + 0.5, color=COLORS["data"], linestyle="--", label="asymptotic rank")
    ax.axvline(r + 0.5, color=COLORS["subspace"], linewidth=1, label="ratio rule")
top.set(ylabel="eigenvalue (power)", title="Noise stops the eigenvalues from falling")
top.legend(loc="lower left")
bottom.set(
    xlabel="index $j$",
    ylabel="ratio of neighbours",
    title="The largest ratio comes just before that",
)
plt.show()

# %% [markdown]
# The asymptotic rank lies where the eigenvalues have fallen by half, and there they are still
# falling gently. In the exact matrix they fall ever faster, so the ratios grow from one group of
# four eigenvalues to the next. In the estimate the ratios can grow only until the eigenvalues reach
# the noise. So in weak noise the largest ratio comes near the end of the transition region. The
# rule counts those eigenvalues too, and the rank is too high.
#
# For these bands at $N = 100$ and 15 dB, the ratios after the 16th and the 20th eigenvalue are
# about equal, and chance decides between them. The paper's draw gave 20, where the asymptotic rank
# is about 12. The 20th is the last eigenvalue above 1% of the largest, so the excess at 1% should
# account for the difference.

# %%
values = concentration.concentration_eigenvalues(100, bands)
excess = finite_size_excess(0.01, 100, q, FIG7_BANDS.half_width)
print(f"Predicted above 1%: {values.sum():.1f} + {excess:.1f} = {values.sum() + excess:.1f}")
print(f"Counted in the exact matrix: {concentration.count_above(values, 0.01)}")

# %% [markdown]
# ### Subtracting the excess
#
# That suggests a cure. In that draw the rule kept 20 eigenvalues, and the last of them is near 1%.
# The excess at 1% is about 8. So the true rank is about 12.
#
# There is one difficulty. To find the level and the excess we need the true rank, which is what we
# are looking for. So we try each candidate $n$ in turn, and ask whether it explains the rule's
# count $r$.
#
# 1. If the rank is $n$, the half-width is $W(n) = \pi n / (qN)$.
# 2. We estimate the noise variance by the median of the eigenvalues that the rule left out. We
#    subtract it from the $r$ that it kept, and call the results $\mu_1, \dots, \mu_r$.
# 3. If the rank is $n$, a large eigenvalue has an $n$-th of their sum. The last one kept is then at
#    the level $\gamma(n) = n \mu_r / \sum_j \mu_j$.
#
# Part 1 showed that the excess at eigenvalue $r$ should be $r - \frac12 - n$. So the **corrected
# rank** is the $n$ that solves
#
# $$
# n + E\big(\gamma(n), W(n)\big) = r - \tfrac12.
# $$
#
# Nothing in this is fitted to simulations. We try candidates from $n = q/2$, where a band is half a
# bin wide, up to $r$. We limit $\gamma$ to one half, because the larger eigenvalues are too
# distorted by sampling error to tell their level.

# %%
mu = estimated[:r] - np.median(estimated[r:])
candidates = np.linspace(q / 2, r, 500)
gamma = np.minimum(candidates * mu[-1] / mu.sum(), 0.5)
left_side = candidates + q * excess_of_one_interval(gamma, N, np.pi * candidates / (q * N))
solution = np.interp(r - 0.5, left_side, candidates)
assert np.isclose(solution, corrected_rank(estimated, n_bands=2), atol=0.01)  # the grid's error
print(f"Ratio rule {r}, corrected {solution:.1f}, truth {n:.1f}")

# %% [markdown]
# ### On the paper's trials
#
# One example shows little. Each trial of Section VIII draws two bands at random, with $W$ uniform
# on $2\pi \cdot [0.01, 0.05]$. We score both rules by the relative error $(\hat W - W) / W$, and
# call its median the bias. We chose the rule's form on other random draws than those used here.
#
# A trial also tests our explanation. It predicts $r - n$ as $E + \frac12$, from the *true*
# half-width, power and noise, which neither rule is told.


# %%
def rank_trial(rng, **settings):
    truth, drawn = draw_trial(rng, **settings)
    values = np.linalg.eigvalsh(toeplitz_covariance(drawn.snapshots))[::-1]
    N, W, r = values.size, truth.half_width, ratio_rank(values, min_rank=4)
    level = np.clip((values[r - 1] - drawn.noise_variance) / (np.pi / (2 * W)), 1e-15, 0.5)
    return {
        "ratio": half_width_from_rank(r, N, 2) / W - 1,
        "corrected": half_width_from_rank(corrected_rank(values, 2), N, 2) / W - 1,
        "actual": r - 4 * W * N / np.pi,
        "predicted": finite_size_excess(level, N, 4, W) + 0.5,
    }


# %% tags=["hide-input"]
# Run the trials, and sum them up.
runner = {"seed": seed, "n_jobs": n_jobs, "scheduler": scheduler, "checkpoint_dir": checkpoint_dir}
results = MonteCarlo(n_trials, **runner).run(rank_trial, **settings)
bias = {}
for rule in ("ratio", "corrected"):
    low, bias[rule], high = np.quantile(results[rule], [0.05, 0.5, 0.95])
    # The share of trials below the true median has a standard error of 1 / (2 sqrt(trials)).
    margin = np.ptp(np.quantile(results[rule], 0.5 + np.array([-0.5, 0.5]) / np.sqrt(n_trials))) / 2
    spread = f"90% of trials from {low:+.0%} to {high:+.0%}"
    print(f"{rule:9} rule: bias {bias[rule]:+.1%} (standard error {margin:.1%}), {spread}")
actual, foreseen = np.median(results["actual"]), np.median(results["predicted"])
print(f"The ratio rule keeps a median of {actual:.1f} too many; predicted {foreseen:.1f}")
save_summary(results_dir, "14_second_order", {f"{rule}_width_bias": bias[rule] for rule in bias})

# %% tags=["hide-input"]
# Figure: Two panels. The ratio rule's actual overestimate against the predicted one, with most
# trials near the diagonal. Histograms of the error in the half-width: the ratio rule's lies above
# zero, and the corrected rule's is centred on zero.
fig, (left, right) = plt.subplots(1, 2)
left.plot(results["predicted"], results["actual"], ".", color=COLORS["subspace"], alpha=0.3)
left.axline((0, 0), slope=1, color=COLORS["truth"], linewidth=1)
left.set(xlabel="predicted $r - n$ (eigenvalues)", ylabel="actual $r - n$ (eigenvalues)")
left.set_title("The ratio rule's overestimate")
before, after = 100 * results["ratio"], 100 * results["corrected"]
bins = np.histogram_bin_edges(np.r_[before, after], 50)
right.hist(after, bins, color=COLORS["corrected"], alpha=0.6, label="corrected rule")
right.hist(before, bins, color=COLORS["subspace"], histtype="step", lw=1.5, label="ratio rule")
right.axvline(0, color=COLORS["truth"], linewidth=1)
right.set(xlabel="error in the half-width (%)", ylabel="trials", title="The two rules' errors")
right.legend()
plt.show()

# %% [markdown]
# In the first panel, a point on the diagonal is a trial whose overestimate the transition region
# explains in full. In the second, subtracting the excess moves the errors to either side of zero.
#
# ### Is the covariance estimate to blame?
#
# The paper explains the error in the half-width differently, mainly by the poor estimate of the
# covariance that $L$ snapshots give. We can remove that cause, by handing the rule the *exact*
# covariance, noise included. Here the rule has no floor, and searches only the first $N/2$
# eigenvalues, as in notebook 07's Fig. 4.


# %%
def cause_trial(rng, **settings):
    truth, drawn = draw_trial(rng, **settings)
    N, W = drawn.snapshots.shape[1], truth.half_width
    matrices = {
        "estimated": toeplitz_covariance(drawn.snapshots),
        "exact": model.covariance_matrix(N, truth.centers, W, 1, drawn.noise_variance),
    }
    errors = {}
    for name, matrix in matrices.items():
        rank = ratio_rank(np.linalg.eigvalsh(matrix), guard=False, max_rank=N // 2)
        errors[name] = abs(half_width_from_rank(rank, N, 2) / W - 1)
    return errors


# %% tags=["hide-input"]
# Run the trials, and print their errors.
fifth = MonteCarlo(max(n_trials // 5, 3), **runner)
print(f"Absolute error in W, on {fifth.n_trials} trials   median   90% are under")
for L, name in (5, "estimated"), (n_snapshots, "estimated"), (n_snapshots, "exact"):
    errors = fifth.run(cause_trial, **settings | {"n_snapshots": L})[name]
    label = "exact covariance" if name == "exact" else f"estimated from {L} snapshots"
    print(f"{label:34}{np.median(errors):9.0%}{np.quantile(errors, 0.9):16.0%}")

# %% [markdown]
# With a handful of snapshots the paper's cause is real. But at its own sizes the exact covariance
# does no better than the estimate, so there the error comes from the transition region.
#
# ### At other noise levels and sizes
#
# We could simply have subtracted the typical overestimate of those trials. But the excess depends
# on the noise and on $N$, so that would fail at other settings. A correction that follows from the
# theory should not. We change one thing at a time, and draw box plots as in notebook 07.

# %% tags=["hide-input"]
# Run the trials at each setting.
sweeps = {
    "SNR (dB)": {snr: {"snr_db": snr} for snr in (-10, 0, 10, 20)},
    "N = L": {size: {"n_samples": size, "n_snapshots": size} for size in (50, 200)},
    "snapshots L": {count: {"n_snapshots": count} for count in (10, 30, 300)},
}
side = MonteCarlo(max(n_trials // 10, 3), **runner)
swept = {name: [] for name in sweeps}
print(f"Bias on {side.n_trials} trials   ratio rule   corrected")
for name, changes in sweeps.items():
    for value, change in changes.items():
        swept[name].append(run := side.run(rank_trial, **settings | change))
        before, after = np.median(run["ratio"]), np.median(run["corrected"])
        print(f"{name:12}{value:5}   {before:+10.0%}   {after:+9.0%}")

# %% tags=["hide-input"]
# Figure: Box plots of the error in the half-width as the noise, the size and the number of
# snapshots change. The corrected rule's boxes are mostly near zero, and the ratio rule's above it.
# In strong noise, or with few snapshots, the corrected ones lie below zero.
fig, axes = plt.subplots(1, 3, sharey=True, figsize=(7.5, 3.8), width_ratios=(4, 2, 3))
for ax, (name, runs) in zip(axes, swept.items(), strict=True):
    for rule, role, offset in (("ratio", "subspace", -0.2), ("corrected", "corrected", 0.2)):
        look = {"role": role, "label": f"{rule} rule", "offset": offset, "width": 0.32}
        error_boxes([run[rule] for run in runs], list(sweeps[name]), ax=ax, **look)
    ax.axhline(0, color=COLORS["truth"], linewidth=0.8)
    ax.set_xlabel(name)
axes[0].set_ylabel("error in the half-width (%)")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
plt.show()

# %% [markdown]
# The correction adapts: where the ratio rule counts more of the transition region, it subtracts
# more. But it can only subtract. Strong noise hides some of the large eigenvalues, and a few
# snapshots leave parts of a band empty. In both cases the ratio rule may already count too few, and
# the correction then makes a low estimate lower still.
#
# The corrected rank is for estimating the *half-width*. The eigenvectors of the transition region
# are still signal, and help to find the *centres*, so [notebook 05](05_subspace.ipynb) keeps them.
#
# ## 3. The limits of the MAP
#
# Remark 5 conjectures that the MAP tends to the centre $\theta$ as $N \to \infty$, if $W$ is small
# enough. The MAP of a single snapshot does not: it tends to the frequency that the snapshot drew.
# So in this part "the MAP" is the pooled one of Remark 4, one frequency $\hat\omega$ for each band,
# fitted to all $L$ snapshots. It is very nearly the highest point of their mean periodogram. Each
# snapshot adds a peak to that, at its own frequency, and a louder snapshot adds a higher one.
#
# The remark does not mention $L$. But Section IV says that its limits, and similar later ones, let
# $L$ grow before $N$. The order decides the answer. **At a fixed $L$ the conjecture fails. If $L$
# grows first it nearly holds, for bands that are far from each other and from 0 and $\pi$.**
#
# Write $\beta = NW / 2\pi$ for the half-width in DFT bins. Here is what we shall find. Our
# arguments and simulations are evidence, and not proofs.
#
# | Limit | The MAP tends to |
# |---|---|
# | $N \to \infty$, at fixed $L$ and $W$ | the loudest snapshot's frequency, anywhere in the band |
# | $L \to \infty$, for a lone band with $\beta < 1$ | very nearly the centre |
# | $L \to \infty$, for a lone band with $\beta > 1$ | a point within about half a bin of the centre |
# | $L \to \infty$, then $N \to \infty$ | the centre, but for a pull towards any close neighbour |
# | $W \to 0$ | the centre, as does every point of the band |
#
# We start with one band, and give the MAP its true prior. We search the whole band, so that no
# local search can be blamed. The score is the root mean square (RMS) of $(\hat\omega - \theta)/W$.
# On that scale the centre scores 0, and a point drawn at random from the band scores
# $1/\sqrt3 \approx 0.58$.

# %%
theta, dft_bin = 0.94, 2 * np.pi / n_samples


def map_trial(rng, W, **settings):
    drawn = model.simulate(theta, W, rng=rng, **settings)
    found = global_map(drawn.snapshots, theta, W)[0]
    strongest = drawn.frequencies[np.abs(drawn.amplitudes).argmax(), 0]
    return {"from centre": (found - theta) / W, "from strongest": (found - strongest) / W}


def rms_offset(W, **changes):
    return np.sqrt(np.mean(side.run(map_trial, W=W, **settings | changes)["from centre"] ** 2))


# %% [markdown]
# We vary $N$, $L$ and $W$ in turn. For $N$ we also try a band ten times narrower, in case ours is
# not small enough.

# %%
lengths, counts, betas = [25, 100, 400, 1600], [1, 10, 100, 1000], [0.1, 0.3, 0.75, 1.5, 3]
widths = (half_width, half_width / 10)
by_length = {W: [rms_offset(W, n_samples=N) for N in lengths] for W in widths}
by_count = {b: [rms_offset(b * dft_bin, n_snapshots=L) for L in counts] for b in (3, 1.25, 0.5)}
by_beta = [rms_offset(beta * dft_bin) for beta in betas]
for W, offsets in by_length.items():
    print(f"W = {W:.3g}, N = 25 to 1600: RMS offset", ", ".join(f"{x:.2f}" for x in offsets))
print("β = 0.5, L = 1 to 1000: RMS offset", ", ".join(f"{x:.2f}" for x in by_count[0.5]))

# %% tags=["hide-input"]
# Figure: The MAP's offset from the centre, in three panels. With longer snapshots it rises to that
# of a random point of the band. With more snapshots it keeps falling only for the narrowest band.
# With wider bands it rises.
fig, axes = plt.subplots(1, 3, figsize=(8.5, 3.6), sharey=True)
looks = [ROLES["map"], ROLES["map"] | {"ls": "--", "marker": "s"}]
looks += [ROLES["map"] | {"ls": ":", "marker": "o", "mfc": "white"}]
for (W, offsets), look in zip(by_length.items(), looks[::2], strict=True):
    axes[0].loglog(lengths, offsets, **look, label=f"$W$ = {W:.3g}")
for (beta, offsets), look in zip(by_count.items(), looks, strict=True):
    axes[1].loglog(counts, offsets, **look, label=f"β = {beta}")
axes[2].loglog(betas, by_beta, **ROLES["map"])
axes[0].set(xlabel="samples $N$", ylabel="RMS offset / $W$", title="Longer snapshots")
axes[1].set(xlabel="snapshots $L$", title="More snapshots")
axes[2].set(xlabel="half-width β (DFT bins)", title="Wider bands")
for ax, ticks in zip(axes, (lengths, counts, betas), strict=True):
    ax.axhline(1 / np.sqrt(3), color="k", linestyle="--", linewidth=1, label="a random point")
    ax.legend(loc="lower left" if ax is axes[1] else "lower right", handlelength=3)
    ax.set_xticks(ticks, map(str, ticks))
    ax.minorticks_off()
axes[0].set_yticks([0.03, 0.1, 0.3, 1], ["0.03", "0.1", "0.3", "1"])
plt.show()

# %% [markdown]
# ### As the snapshots grow longer
#
# If $N$ grows while $L$ stays fixed, **the MAP does not tend to the centre**. Each snapshot's peak
# narrows as $1/N$, so in the end the $L$ peaks stand apart. The highest belongs to the loudest
# snapshot. How loud a snapshot is has nothing to do with its frequency, so the MAP tends to *a
# random point of the band*. A smaller $W$ only postpones this. With five snapshots the peaks
# separate early, and we can watch it happen.

# %%
for N in lengths:
    run = side.run(map_trial, W=half_width, **settings | {"n_samples": N, "n_snapshots": 5})
    near = np.mean(np.abs(run["from strongest"]) < 0.02)
    print(f"N = {N:4}: within 0.02 W of the loudest snapshot's frequency in {near:.0%} of trials")

# %% [markdown]
# The paper's reason for the conjecture is that the MAP and the estimated centre both maximise a
# likelihood of the same data. They are different likelihoods, though. One asks which frequency *was
# drawn*, and the other which band the frequencies were drawn *from*. The reason also rests on the
# estimated covariance matching the model's (40), which needs many snapshots. So we turn to that
# limit.
#
# ### As the snapshots grow in number
#
# As $L \to \infty$, the mean energy that a sinusoid of frequency $\omega$ explains tends to its
# expectation, and we need no simulation. Let the two columns of $Q$ be an orthonormal basis for
# that frequency's cosine and sine. The energy explained in a snapshot $y$ is $\|Q^\top y\|^2$. Its
# expectation is $\operatorname{tr} Q^\top K Q$, where $K$ is the signal's covariance. The noise
# adds the same amount at every $\omega$, so we leave it out. The result is the band's rectangle,
# blurred by the peak of a single sinusoid.

# %%
offsets = np.linspace(-1, 1, 401)  # from the centre, in half-widths


def explained(W):
    Q = np.linalg.qr(design_matrix(theta + W * offsets[:, None], n_samples)).Q
    K = model.covariance_matrix(n_samples, theta, W)
    return np.sum(Q * (K @ Q), axis=(1, 2)) / np.trace(K)


assert np.allclose(explained(0.1), expected_fit(theta + 0.1 * offsets, theta, 0.1, n_samples))

# %% [markdown]
# For a lone band this curve is very nearly symmetric about the centre. But symmetric does not mean
# highest in the middle. Here are the tops of three such curves, and a slider for the others.


# %% tags=["hide-input"]
# Figure: The top of the curve that the MAP maximises, for three widths. The narrowest has one
# maximum, at the centre. The wider ones have ripples, and their highest point may be off the
# centre.
def draw_limit(ax, beta):
    share = explained(beta * dft_bin)
    ax.plot(offsets, share / share.max(), color=COLORS["data"])
    ax.plot(offsets[share.argmax()], 1, **ROLES["map"], ms=9, ls="", label="MAP")
    ax.set(xlabel="offset from the centre / $W$", ylabel="energy explained / its maximum")
    ax.set(title=f"β = {beta:g}, $L$ → ∞", ylim=(0.9, 1.02))


fig, axes = plt.subplots(1, 3, figsize=(8.5, 3), sharey=True)
for ax, beta in zip(axes, sorted(by_count), strict=True):
    draw_limit(ax, beta)
    ax.label_outer()
axes[0].legend(loc="upper left")
plt.show()

# %% tags=["hide-input"]
# Figure: The top of the curve that the MAP maximises, with a slider for the half-width in bins. As
# that grows, the maximum hops between the centre and a ripple.
slider(draw_limit, beta=[0.25 * quarter for quarter in range(1, 18)])

# %% [markdown]
# For $\beta < 1$ there is a single maximum, and more snapshots find it ever better. That is the
# falling curve of the panel "More snapshots". A wider band has a flat top with ripples, which come
# from the side lobes of the sinusoid's peak. The centre may then lie between two ripples. How far
# from the centre can the maximum be?

# %%
scanned = np.arange(0.1, 5.01, 0.1)
scanned = scanned[scanned * dft_bin < theta]  # a band cannot reach below zero
tops = np.array([beta * abs(offsets[explained(beta * dft_bin).argmax()]) for beta in scanned])
print(f"β up to 0.9: at most {tops[scanned < 0.95].max():.2f} bins from the centre")
print(f"β up to {scanned[-1]:.1f}: at most {tops.max():.2f} bins from the centre")

# %% [markdown]
# It is at the centre or on the next ripple, about half a bin away. And a bin shrinks as $N$ grows.
# So now let $L \to \infty$ *first*, and $N$ grow afterwards, in the paper's own order. The maximum
# hops between the centre and a ripple each time $\beta$ grows by a half. So for a narrow band we
# take the worst offset among four values of $N$, over which $\beta$ grows by nearly 1.

# %%
W = np.pi / 100  # β = N / 200
for first in (200, 400, 800):
    period = range(first, first + 200, 50)
    worst = max(abs(offsets[expected_fit(1 + W * offsets, 1, W, N).argmax()]) for N in period)
    print(f"L = ∞, N = {first} to {period[-1]}: at most {worst:.2f} W from the centre")

# %% [markdown]
# So for a narrow band on its own, the MAP does approach the centre. But it takes very many
# snapshots. The top of the band is so flat that the least sampling error moves its maximum, and at
# $\beta = 3$ a thousand snapshots are far too few.
#
# ### A neighbour pulls the limit aside
#
# The paper's trials have two bands, and they can be close. Take centres 1.0 and 1.225 with
# $W = 0.1$, which leaves a gap of 0.025. With $L = \infty$ we can minimise the exact cost of Remark
# 4 over both frequencies.

# %%
close, W = np.array([1.0, 1.225]), 0.1
for N in (200, 400, 800, 1600):
    lower, upper = expected_map_offsets(close, W, N)
    print(f"L = ∞, N = {N:4}: the MAPs are {lower:+.2f} W and {upper:+.2f} W from the centres")

# %% [markdown]
# The two MAPs lean towards each other, and longer snapshots do not bring them back. That is
# surprising, since the power that leaks from one band to the other falls as $1/N$. But so does the
# power that a band loses over its own edges, and that loss is all that makes its middle higher than
# the rest. Both effects shrink together, so their balance stays.
#
# We can find the balance. A tone at $\omega$ adds to the periodogram at $x$ in proportion to the
# Fejér kernel, which has area 1:
#
# $$
# F(\omega - x) = \frac{1}{2\pi N}\,
# \frac{\sin^2 \big(N (\omega - x)/2\big)}{\sin^2 \big((\omega - x)/2\big)} .
# $$
#
# If the spectrum were flat everywhere, the expected periodogram would be flat too. Call that height 1.
# At a point $x$ inside a band, it falls short of 1 by the area of $F$ over the *gaps* between the
# bands. There, for large $N$, the numerator oscillates quickly, and we can replace it by its mean
# of $1/2$. What remains has a simple integral. A gap from $e_1$ to $e_2$ takes away
#
# $$
# \frac{1}{4\pi N} \int_{e_1}^{e_2} \frac{d\omega}{\sin^2 \big((\omega - x)/2\big)}
# = \frac{1}{2\pi N} \Big( \cot\frac{e_1 - x}{2} - \cot\frac{e_2 - x}{2} \Big).
# $$
#
# Each gap begins at the upper edge of one band, $m + W$, and ends at the lower edge of the next. So
# we can add over the bands in place of the gaps. With $m$ running over the centres and their mirror
# images, the expected periodogram is about $1 + G(x) / (2\pi N)$, where
#
# $$
# G(x) = \sum_m \Big( \cot\frac{m - W - x}{2} - \cot\frac{m + W - x}{2} \Big).
# $$
#
# **$N$ scales this curve, but does not move its maximum, and that maximum is the limit of the
# MAP.** What we left out is of order $1/N^2$: the ripples, and the effect of fitting both sinusoids
# at once. We draw $G$ over the exact energy explained, with the shortfall magnified by $2\pi N$.


# %%
def G(x, centers, W):
    edges = [(m - W, m + W) for m in np.r_[centers, -centers]]
    return sum(1 / np.tan((low - x) / 2) - 1 / np.tan((high - x) / 2) for low, high in edges)


x = close[0] + W * np.linspace(-0.7, 0.9, 321)
assert np.allclose(G(x, close, W), net_leakage(x, close, W))
limit = limiting_map_offsets(close, W)[0]  # the maximum of G, in half-widths from the centre
print(f"G is greatest {limit:+.2f} W from the centre")

# %% tags=["hide-input"]
# Figure: Two close bands, blurred, and the top of the lower one magnified. The exact curves ripple
# about the limiting curve, whose maximum lies off the centre, towards the neighbour.
fig, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3.4), width_ratios=(2, 3))
wide = np.linspace(0.8, 1.43, 300)
# Energy adds over the bands, and a flat spectrum would have pi / (N W) of it at every frequency.
height = sum(expected_fit(wide, center, W, 400) for center in close) * 400 * W / np.pi
left.plot(wide, height, color=COLORS["data"])
shade_bands(close, W, ax=left)
left.set(xlabel="frequency (rad/sample)", ylabel="height", title="Two close bands, $N$ = 400")
for N, color in (400, COLORS["data"]), (1600, COLORS["map"]):
    height = sum(expected_fit(x, center, W, N) for center in close) * N * W / np.pi
    right.plot((x - 1) / W, 2 * np.pi * N * (height - 1), c=color, lw=1, label=f"exact, $N$ = {N}")
right.plot((x - 1) / W, G(x, close, W), "--", color=COLORS["truth"], lw=1, label="$G$")
right.axvline(limit, color=COLORS["truth"], lw=1, label="the limit of the MAP")
right.axvline(0, color=COLORS["subspace"], ls=":", label="the centre")
right.set(xlabel="offset from the centre / $W$", ylabel=r"$2\pi N$ (height $-$ 1)")
right.set(title="The top of the lower band, magnified", ylim=(-55, -24))
fig.legend(loc="outside lower center", ncols=5)
plt.show()

# %% [markdown]
# The exact curves ripple about $G$, ever less as $N$ grows, and its maximum is well to the right of
# the centre.
#
# How far must a neighbour be for its pull not to matter? At a small offset $d$ from the centre, the
# band's own term in $G$ is about $-4/W - 4d^2/W^3$. A neighbour whose centre is at a distance
# $\Delta$, well over $W$, adds a slope of about $8W/\Delta^3$. The two slopes cancel at
#
# $$
# \frac{d}{W} \approx \Big(\frac{W}{\Delta}\Big)^3 .
# $$
#
# A neighbour ten half-widths away thus pulls by only $0.001\,W$. A band's own mirror image is a
# neighbour too, and is close when the band is near 0 or $\pi$. We compare the limit with the exact
# cost in several cases, and then compute it for the paper's random bands.

# %%
cases = {
    "the bands of Fig. 7": (FIG7_BANDS.centers, FIG7_BANDS.half_width),
    "two close bands": (close, W),
    "one band near 0": ([0.12], W),
    "one band near π": ([3.0], W),
}
print(
    f"First band's offset / W   limit   exact at N = 1600, where half a bin is {np.pi / 1600 / W:.2f}"
)
for name, case in cases.items():
    limit, found = limiting_map_offsets(*case)[0], expected_map_offsets(*case, 1600)[0]
    assert abs(found - limit) < 0.6 * 2 * np.pi / 1600 / case[1]  # the nearest ripple
    print(f"{name:24}{limit:+7.3f}{found:+z9.2f}")


# %%
def limit_trial(rng):
    truth = draw_bands(rng)
    return {"offset": np.abs(limiting_map_offsets(truth.centers, truth.half_width)).max()}


kept = MonteCarlo(5 * n_trials, **runner).run(limit_trial)["offset"]
print(f"The larger offset of two random bands, in {kept.size} draws:")
print(f"median {np.median(kept):.2f} W, and over 0.1 W in {np.mean(kept > 0.1):.0%}")

# %% [markdown]
# So **with $L$ first, the conjecture nearly holds**. The offset is not zero, but it is negligible
# if $W$ is small beside the distance to other bands, to 0 and to $\pi$. That is a fair meaning for
# the remark's "small enough".
#
# ### As the band narrows
#
# The MAP lies in the band, so of course it tends to the centre as $W \to 0$. But it also comes
# closer *as a share of* $W$. In a band well under a bin wide, all $L$ peaks overlap near their
# tops, where each is a parabola. The top of a sum of such parabolas is the mean of their positions,
# weighted by their heights $g_k = a_k^2 + b_k^2$. Leaving noise aside,
#
# $$
# \hat\omega \approx \frac{\sum_k g_k\,\omega_k}{\sum_k g_k}, \qquad
# \text{RMS of } \frac{\hat\omega - \theta}{W}
# \approx \sqrt{\frac{1}{3L}\,\frac{\mathrm E\,g^2}{(\mathrm E\,g)^2}} = \sqrt{\frac{1.4}{3L}},
# $$
#
# where 1.4 is the value of that ratio of expectations for uniformly distributed $a$ and $b$. The
# curve in the panel "Wider bands" should level off at this value, on the left.

# %%
standard_error = by_beta[0] / np.sqrt(2 * side.n_trials)
print(f"Measured at β = {betas[0]}: {by_beta[0]:.3f} ± {standard_error:.3f}")
print(f"A weighted mean:     {np.sqrt(1.4 / (3 * n_snapshots)):.3f}")

# %% [markdown]
# ### At the paper's sizes
#
# The trials of Section VIII have $\beta$ from 1 to 5 and $L$ near 100. That is far from any limit
# in which the MAP is near the centre. In our runs this is why the MAP has larger errors than the
# subspace method, which the paper reports too. A more thorough search only moves further from the
# centre ([notebook 13](13_readings_and_errata.ipynb#The-MAP-is-not-the-centre)).
#
# ## Exercises
#
# **1.** Take one interval with $N = 100$, and widen it from $W = 1.5$ to $W = 3.1$, almost the
# whole spectrum. Does the transition region go on growing?
#
# <details><summary>Solution</summary>
#
# No, it shrinks, from 6 eigenvalues to 3. Swapping $J$ with the rest of the spectrum turns each
# $\lambda$ into $1 - \lambda$ (notebook 02, exercise 2), so a narrow gap behaves like a narrow
# band. That is why the finite-size form has $\sin W$ and not $W$. It predicts 6.1 and 3.1.
#
# ```python
# for W in (1.5, 3.1):
#     count = transition_counts([100], [(-W, W)], 0.01)[0]
#     form = 2 * finite_size_excess(0.01, 100, 1, W)
#     print(f"W = {W}: counted {count}, finite-size form {form:.1f}")
#     assert abs(count - form) < 1
# ```
#
# </details>
#
# **2.** Break the corrected rule: tell it that there is one band when there are three. Which way
# does the rank go wrong? And the half-width?
#
# <details><summary>Solution</summary>
#
# It allows for two intervals where there are six, so it takes off too little and the rank is too
# high: 36.8 below, where the truth is 28.6 and the right number of bands gives 29.7. The half-width
# is far worse, since (34) then gives all of that rank to a single band.
#
# ```python
# three = model.covariance_matrix(100, [0.5, 1.5, 2.6], 0.15, noise_variance=0.01)
# right_rank, wrong_rank = (corrected_rank(np.linalg.eigvalsh(three), count) for count in (3, 1))
# print(f"truth {6 * 0.15 * 100 / np.pi:.1f}, told 3: {right_rank:.1f}, told 1: {wrong_rank:.1f}")
# assert wrong_rank > right_rank
# ```
#
# </details>
#
# **3.** In a band well under a bin wide, let the amplitudes be Gaussian instead of uniform. Does
# the MAP come closer to the centre, or end further from it?
#
# <details><summary>Solution</summary>
#
# It ends further. The height $g = a^2 + b^2$ now has an exponential distribution, so
# $\mathrm E\,g^2 / (\mathrm E\,g)^2$ is 2 instead of 1.4: a few loud snapshots take more of the
# weight. At $L = 100$ the RMS offset rises from 0.068 to about $\sqrt{2 / 300} = 0.082$.
#
# ```python
# run = MonteCarlo(400, n_jobs=1).run(map_trial, W=0.006, amplitudes="gaussian")
# rms = np.sqrt(np.mean(run["from centre"] ** 2))
# print(f"RMS offset {rms:.3f}")
# assert abs(rms / np.sqrt(2 / 300) - 1) < 3 / np.sqrt(2 * 400)  # three standard errors
# ```
#
# </details>
#
# ## What we learned
#
# - The transition region grows with $\log N$ and with the number of intervals. We proved the bound
#   and the growth of $D(N)$; the form at each level is only checked numerically.
# - The eigenvalue-ratio rule also counts eigenvalues of that region, and so overestimates the
#   half-width. The finite-size form says how many. Subtracting them corrects the half-width, unless
#   the noise is strong or the snapshots are few.
# - Longer snapshots alone lead the MAP away from the centre. If their number grows first, Remark 5
#   nearly holds, but a close neighbour pulls the limit aside.
#
# ## Further reading
#
# We could open only the abstracts of these, so no formula above is taken from them. Landau and
# Widom's result is cited as the paper reports it.
#
# - S. Karnik, J. Romberg and M. A. Davenport, "Improved bounds for the eigenvalues of prolate
#   spheroidal wave functions and discrete prolate spheroidal sequences", arXiv:2006.00427. Bounds
#   on the size of the transition region that hold at every $N$, for one interval.
# - D. A. Ivanov and A. G. Abanov, "Fisher-Hartwig expansion for Toeplitz determinants and the
#   spectrum of a single-particle reduced density matrix for one-dimensional free fermions",
#   arXiv:1306.5017. An equation for the eigenvalues of the same matrix, from a conjectured
#   expansion.
# - V. Eisler and I. Peschel, "Free-fermion entanglement and spheroidal functions",
#   arXiv:1302.2239. A review of how spheroidal functions arise in that part of physics.
#
# That ends the appendices. Next, [notebook 15](15_learning_the_prior.ipynb) returns to the marginal
# method of notebook 09, and learns priors of other shapes.
