# %% [markdown]
# # 03. Theorem 1 and the eigenvalue cliff
#
# The eigenvalues of our covariance matrix stay level for a while and then drop off a cliff.
# **Where is the cliff, how steep is it, and can we read the width of the bands from it?**
#
# This notebook covers Section III-B, Figs. 1 and 2 and the proof in the appendix. It then goes past
# the paper, to measure the cliff's slope and correct the paper's estimate of the width. You need
# the covariance of [notebook 01](01_signal_model.ipynb) and the concentration matrix of
# [notebook 02](02_energy_concentration.ipynb).

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy.linalg import toeplitz
from scipy.special import loggamma

from ebfreq import concentration, model
from ebfreq.covariance import toeplitz_covariance
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import FIG7_BANDS
from ebfreq.experiments.summary import save_summary
from ebfreq.experiments.transition import rank_rules_trial, transition_counts
from ebfreq.plots import COLORS, ROLES, error_boxes, save_figure, slider, use_style
from ebfreq.rank import ratio_rank
from ebfreq.transition_region import corrected_rank, finite_size_excess, landau_widom_excess

use_style()

# %% tags=["parameters"]
n_samples = 100  # N in the experiments on rank rules; the theory has sizes of its own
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
# ## The cliff in Figs. 1 and 2
#
# The paper's example has $N = 1000$ samples, a half-width $W = 2\pi \cdot 0.02$ radians per sample
# and power $\sigma^2 = 1$. Fig. 1 centres the band on zero, which gives the sinc covariance. Fig. 2
# moves it to a centre $\theta$ that the paper does not give; $2\pi \cdot 0.2$ is our choice.
#
# We can predict both. Notebook 02 found about one large eigenvalue for each DFT bin, $2\pi / N$,
# that the spectrum covers. A band at zero covers $2W$, or 40 bins. A band elsewhere has a mirror
# image, and covers 80. The eigenvalues add up to the trace, $N\sigma^2 = 1000$, so the **plateau**
# should be at $1000 / 40 = 25$ and at $1000 / 80 = 12.5$.


# %%
def draw_cliff(ax, values, rank):
    index, plateau = np.arange(1, values.size + 1), values.sum() / rank
    ax.plot(index, values, ".", color=COLORS["truth"], label="eigenvalues")
    ax.axhline(plateau, color=COLORS["data"], linestyle=":", label=f"plateau {plateau:.3g}")
    ax.axvline(rank, color=COLORS["data"], linestyle="--", label=f"rank {rank:.3g}")
    ax.set(xlabel="index $j$", ylabel="eigenvalue (power)", ylim=(-0.05 * plateau, 1.12 * plateau))
    ax.legend(loc="center right", title="dotted and dashed: predicted", title_fontsize=9)


# %%
W, theta = 2 * np.pi * 0.02, 2 * np.pi * 0.2
sinc_values = np.linalg.eigvalsh(toeplitz(model.sinc_kernel(np.arange(1000), W)))[::-1]

fig, ax = plt.subplots()
draw_cliff(ax, sinc_values, rank=1000 * 2 * W / (2 * np.pi))
ax.set(xlim=(0, 140), title=r"Fig. 1. Sinc kernel, $N = 1000$, $W = 2\pi \cdot 0.02$")
save_figure(fig, figure_dir, "fig1_sinc_eigenvalues")
plt.show()

# %%
modulated_values = np.linalg.eigvalsh(model.covariance_matrix(1000, theta, W))[::-1]

fig, ax = plt.subplots()
draw_cliff(ax, modulated_values, rank=1000 * 4 * W / (2 * np.pi))
ax.set_xlim(0, 140)
ax.set_title(r"Fig. 2. Modulated sinc kernel, same $N$ and $W$, $\theta = 2\pi \cdot 0.2$")
save_figure(fig, figure_dir, "fig2_modulated_sinc_eigenvalues")
plt.show()

# %%
for name, values in {"Fig. 1": sinc_values, "Fig. 2": modulated_values}.items():
    rank = concentration.count_above(values / values[0], 0.5)
    print(f"{name}: plateau {values[0]:.3g}, with {rank} eigenvalues above half of it")
assert np.allclose([sinc_values[0] * 2 * W, modulated_values[0] * 4 * W], 2 * np.pi)

# %% [markdown]
# Both figures come out as the paper describes them; we drew the first 140 of the 1000 eigenvalues.
# The assertion is the paper's normalisation: multiplying by $2W / 2\pi$ or by $4W / 2\pi$ brings
# the plateau to 1. Use the sliders to move the cliff. Which matters, $W$, $N$ or their product?


# %%
def draw_any_cliff(ax, W, N):
    rank = 2 * W * N / np.pi
    draw_cliff(ax, np.linalg.eigvalsh(model.covariance_matrix(N, theta, W))[::-1], rank)
    ax.set(xlim=(0, 2.5 * rank + 8), title=f"One band and its mirror cover {rank:.3g} DFT bins")


slider(draw_any_cliff, W=(0.025, 0.05, 0.1, 0.2, 0.4), N=(25, 50, 100, 200, 400))

# %% [markdown]
# ## The theorem
#
# Let $J$ be a union of intervals of frequency, of total length $m(J)$, and $R$ its $N \times N$
# concentration matrix. The covariance is a multiple of $R$, whose eigenvalues
# $\lambda_1 \ge \dots \ge \lambda_N$ lie in $(0, 1]$. For a level $\gamma$ between 0 and 1, let
# $M(\gamma, N)$ be the number of them that are at least $\gamma$.
#
# **Theorem 1.** Whatever the level,
#
# $$
# \lim_{N \to \infty} \frac{M(\gamma, N)}{N} = \frac{m(J)}{2\pi}. \tag{24}
# $$
#
# We call $n = N \, m(J) / (2\pi)$, the number of bins in $J$, the **asymptotic rank** (25). The
# result has close relatives. The paper adapts Landau's proof for continuous time, and Zhu and Wakin
# (arXiv:1507.00029) state a like result for discrete multiband signals.
#
# We follow it on two bands and their mirror images: four intervals. The bands are those of the
# paper's Fig. 7.

# %%
bands = concentration.band_intervals(FIG7_BANDS.centers, FIG7_BANDS.half_width)
fraction = np.ptp(bands, axis=1).sum() / (2 * np.pi)
assert np.isclose(fraction, concentration.occupied_fraction(bands))
sizes = np.array([25, 50, 100, 200, 400, 800])
eigenvalues = {N: concentration.concentration_eigenvalues(N, bands) for N in sizes}


def M(level, N):
    return concentration.count_above(eigenvalues[N], level)


assert M(0.1, 100) == np.sum(eigenvalues[100] >= 0.1)

# %%
fig, ax = plt.subplots()
for level, marker in {0.01: "v", 0.5: "o", 0.99: "^"}.items():
    shares = [M(level, N) / N for N in sizes]
    ax.semilogx(sizes, shares, marker=marker, color=COLORS["truth"], label=rf"$\gamma$ = {level}")
ax.axhline(fraction, color=COLORS["data"], linestyle="--", label=r"limit $m(J) / 2\pi$")
ax.set(xlabel="$N$ (samples)", ylabel=r"$M(\gamma, N) / N$", title="Every level has the same limit")
ax.set_xticks(sizes, sizes)
ax.minorticks_off()
ax.legend()
plt.show()

# %% [markdown]
# The count at one half is on target almost at once. The other two close in slowly, and we shall
# come back to that.
#
# ## The proof, step by step
#
# The idea fits in a sentence: numbers between 0 and 1 whose sum nearly equals the sum of their
# squares must nearly all be close to 0 or 1. Each step below is an argument for all $N$, and the
# numbers illustrate it.
#
# ### Step 1. The sum of the eigenvalues
#
# $R$ has the entries $\rho(t - s)$, where
# $\rho(\tau) = \frac{1}{2\pi}\int_J e^{i\omega\tau}d\omega$. Its diagonal is
# $\rho(0) = m(J) / 2\pi$ throughout. So, exactly,
#
# $$
# \sum_j \lambda_j = \operatorname{tr} R = n. \tag{23}
# $$
#
# ### Step 2. The sum of their squares
#
# This is the sum of the squared entries of $R$, in which the lag $\tau$ appears $N - |\tau|$ times:
#
# $$
# \frac{1}{N} \sum_j \lambda_j^2 = \sum_{|\tau| < N} \Big(1 - \frac{|\tau|}{N}\Big) |\rho(\tau)|^2.
# $$
#
# As $N$ grows each weight rises to 1, so the sum rises to the whole energy of $\rho$. By Parseval's
# identity that is $m(J) / 2\pi$ again. This limit is the paper's **Lemma 2**.

# %%
print("   N   sum / N   sum of squares / N")
for N, values in eigenvalues.items():
    lags = np.arange(1 - N, N)
    squares = (N - np.abs(lags)) @ np.abs(concentration.impulse_response(lags, bands)) ** 2
    assert np.isclose(values.sum(), N * fraction)
    assert np.allclose([values @ values, concentration.sum_of_squares(N, bands)], squares)
    print(f"{N:4}   {values.sum() / N:7.3f}   {squares / N:18.3f}")

# %% [markdown]
# The share for the sum never moves, and that for the squares climbs towards it.
#
# ### Step 3. Few eigenvalues lie in between
#
# The difference of the two sums is
#
# $$
# \mathbb J(N) = \sum_j \lambda_j (1 - \lambda_j),
# $$
#
# a number, not to be confused with the set $J$. By steps 1 and 2, $\mathbb J(N) / N \to 0$. No term
# is negative, and an eigenvalue between two levels $\delta < \gamma$ adds at least
# $\delta(1 - \gamma)$. So there cannot be many of them:
#
# $$
# M(\delta, N) - M(\gamma, N) \le \frac{\mathbb J(N)}{\delta (1 - \gamma)}.
# $$

# %%
delta, gamma = 0.2, 0.8
print("   N   J(N)   J(N) / N   in between   bound")
for N, values in eigenvalues.items():
    mass = values @ (1 - values)
    between, bound = M(delta, N) - M(gamma, N), mass / (delta * (1 - gamma))
    assert np.isclose(mass, concentration.transition_mass(N, bands))
    assert between <= bound
    print(f"{N:4}   {mass:4.2f}   {mass / N:8.4f}   {between:10}   {bound:5.1f}")

# %% [markdown]
# The bound is loose, but it is a vanishing share of $N$, and that is all we need.
#
# ### Step 4. The level does not matter
#
# By step 3, $M(\delta, N) / N$ and $M(\gamma, N) / N$ differ by something that tends to zero: these
# are the converging curves of the last figure. We do not yet know that they have limits. But two
# bounded sequences whose difference vanishes have the same upper limit, and the same lower limit
# (**Lemma 1**). Call these $M_+$ and $M_-$. Neither depends on the level.
#
# ### Step 5. The squeeze
#
# The $M$ largest eigenvalues are each at least $\gamma$, so $\gamma M \le n$. Their squares are at
# most 1, and every other square is at most $\gamma \lambda_j$, so
# $\sum_j \lambda_j^2 \le M + \gamma n$. Together,
#
# $$
# \sum_j \lambda_j^2 - \gamma n \;\le\; M(\gamma, N) \;\le\; \frac{n}{\gamma}.
# $$

# %%
N, levels = sizes[-1], np.linspace(0.01, 0.99, 99)
n = N * fraction
counts = np.array([M(level, N) for level in levels])
lower, upper = eigenvalues[N] @ eigenvalues[N] - levels * n, n / levels
assert np.all((lower <= counts) & (counts <= upper))
assert np.allclose(concentration.count_bounds(levels[9], N, bands), (lower[9], upper[9]))

# %%
fig, ax = plt.subplots()
ax.fill_between(levels, lower / N, upper / N, color=COLORS["data"], alpha=0.2, label="the bounds")
ax.plot(levels, counts / N, color=COLORS["truth"], label=rf"$M(\gamma, N) / N$ at $N$ = {N}")
ax.axhline(fraction, color=COLORS["data"], linestyle="--", label=r"$m(J) / 2\pi$")
ax.set(xlabel=r"level $\gamma$", ylabel="share of the eigenvalues", ylim=(0, 2.5 * fraction))
ax.set_title("The lower bound is tight on the left, and the upper on the right")
ax.legend()
plt.show()

# %% [markdown]
# At no single level do the bounds meet. Divided by $N$, in the limit, they say
# $(1 - \gamma) \frac{m(J)}{2\pi} \le M_- \le M_+ \le \frac{1}{\gamma} \frac{m(J)}{2\pi}$. But by
# step 4 we may choose the level separately on each side. Let $\gamma \to 0$ on the left and
# $\gamma \to 1$ on the right, and both ends become $m(J) / 2\pi$. That proves the theorem.
#
# ## What rank means in Corollary 1
#
# **Departure from the paper.** Corollary 1 concludes that, for large $N$, $R$ has rank $n$ and all
# its nonzero eigenvalues tend to 1; the text adds that convergence is very fast. Literally, $R$ is
# positive definite and has rank $N$. The generous reading is a numerical rank, the count above a
# small level, so we try that.

# %%
print("   N   as printed   above 1/2   above 1%   above 1e-6   from 1% to 99%")
for N in sizes:
    between = M(0.01, N) - M(0.99, N)
    counted = f"{M(0.5, N):9}   {M(0.01, N):8}   {M(1e-6, N):10}   {between:14}"
    print(f"{N:4}   {N * fraction:10.1f}   {counted}")

# %% [markdown]
# The numerical rank exceeds $n$ by an amount that grows with $N$, and so does the number of
# eigenvalues that are near neither 0 nor 1. We call these the **transition region**. The corollary
# holds in proportion: any numerical rank *divided by* $n$ tends to 1, and all but a vanishing
# *share* of the eigenvalues approach 0 or 1. At $N = 100$, the size of the paper's experiments,
# the transition region is larger than $n$ itself.
#
# ## The second-order term
#
# How fast does that region grow? The paper cites Landau and Widom's $\log N$ law for continuous
# time, and expects, without proof, that it carries over. Its own $\mathbb J(N)$ takes us a good
# way.
#
# ### A logarithmic bound
#
# Subtract step 2 from step 1, writing $n$ as $N \sum_\tau |\rho(\tau)|^2$:
#
# $$
# \mathbb J(N) = \sum_{\tau = -\infty}^{\infty} \min(|\tau|, N) \, |\rho(\tau)|^2.
# $$
#
# Let $J$ have $q$ separate intervals. Each of their $2q$ edges adds to $\rho(\tau)$ a rotating term
# of size $1 / (2\pi|\tau|)$. So $|\rho(\tau)| \le q / (\pi|\tau|)$, the sum is a harmonic series,
# and $\mathbb J(N) \le 2 (q / \pi)^2 (\log N + 2)$. Moreover $M - n$ is the sum of $1 - \lambda_j$
# above the level less the sum of $\lambda_j$ below it, which gives
#
# $$
# -\frac{\mathbb J(N)}{1 - \gamma} \;\le\; M(\gamma, N) - n \;\le\; \frac{\mathbb J(N)}{\gamma}.
# $$
#
# This proves that the error in the rank is $O(\log N)$, as the paper says at (33). For the true
# rate, note that the rotating terms are out of step, so on average their *squares* add. That
# suggests $\mathbb J(N) \approx (q / \pi^2) \log N$ plus a constant. It needs no eigenvalues, so we
# can test it on large $N$.

# %%
q = len(bands)
for N in sizes:
    mass, excess = concentration.transition_mass(N, bands), [M(g, N) - N * fraction for g in levels]
    assert mass <= 2 * (q / np.pi) ** 2 * (np.log(N) + 2)
    assert np.all((-mass / (1 - levels) <= excess) & (excess <= mass / levels))

small, large = (concentration.transition_mass(N, bands) for N in (1000, 100_000))
print(f"J(N) gains {(large - small) / np.log(100):.3f} for each unit of log N")
print(f"q / pi^2 is {q / np.pi**2:.3f}")

# %% [markdown]
# ### The count against size and number of intervals
#
# So the transition region belongs to the *edges* of $J$, whatever its length. The Landau-Widom form
# says how it is spread over the levels:
#
# $$
# M(\gamma, N) \approx n + \frac{q}{\pi^2} \log \frac{1 - \gamma}{\gamma} \, \log N.
# $$
#
# The extra term is zero at $\gamma = 1/2$, which is why that count was on target. Between
# $\varepsilon$ and $1 - \varepsilon$ it appears once for each side of the cliff. We count the
# eigenvalues there, for $\varepsilon = 0.01$ and $q$ equal intervals spread over the spectrum.

# %%
epsilon, width = 0.01, 0.2
many_sizes = np.geomspace(32, 640, 25).round().astype(int)
measured = {}
for q in (1, 2, 4, 6):
    middles = 0.9 * np.pi * (2 * np.arange(q) + 1 - q) / q
    intervals = np.column_stack([middles - width, middles + width])
    measured[q] = transition_counts(many_sizes, intervals, epsilon)

# %%
print("intervals   gain per unit of log N   Landau-Widom   within 15%")
for q, counts in measured.items():
    slope = np.polyfit(np.log(many_sizes), counts, 1)[0]
    predicted = 2 * q / np.pi**2 * np.log((1 - epsilon) / epsilon)
    assert np.isclose(predicted * np.log(100), 2 * landau_widom_excess(epsilon, 100, q))
    print(f"{q:9}   {slope:22.2f}   {predicted:12.2f}   {abs(slope / predicted - 1) < 0.15}")

# %% [markdown]
# The slopes are fitted to staircases, so they are rough, but they follow the form in both $\log N$
# and $q$. This is evidence, not proof.
#
# A law in $\log N$ leaves out a constant, and at $N = 100$ a constant is as large as $\log N$. For
# one interval of half-width $W$, the Fisher-Hartwig asymptotics of Toeplitz determinants supply it.
# We quote the form and test it, without deriving it. With $\Gamma$ the gamma function and
# $h = \frac{1}{2\pi} \log \frac{1 - \gamma}{\gamma}$, and treating our $q$ intervals as
# independent,
#
# $$
# M(\gamma, N) - n \approx E(\gamma)
# = \frac{2q}{\pi} \Big[ h \log(2N \sin W) - \arg \Gamma\big(\tfrac12 + ih\big) \Big].
# $$
#
# Its $\log N$ part is the Landau-Widom term. We call $E$ the **excess**, and this the finite-size
# form.

# %%
h = np.log((1 - epsilon) / epsilon) / (2 * np.pi)
by_hand = 2 / np.pi * (h * np.log(2 * 100 * np.sin(width)) - loggamma(0.5 + 1j * h).imag)
assert np.isclose(by_hand, finite_size_excess(epsilon, 100, 1, width))

# %%
fig, ax = plt.subplots(figsize=(7.5, 4))
for q, counts in measured.items():
    simple = [2 * landau_widom_excess(epsilon, N, q) for N in many_sizes]
    refined = [2 * finite_size_excess(epsilon, N, q, width) for N in many_sizes]
    ax.semilogx(many_sizes, counts, ".", color=COLORS["truth"], label="counted")
    ax.plot(many_sizes, simple, "--", color=COLORS["peer"], label="Landau-Widom form")
    ax.plot(many_sizes, refined, color=COLORS["corrected"], label="finite-size form")
    ax.text(1.05 * many_sizes[-1], refined[-1], f"$q$ = {q}", va="center")
ax.legend(handles=ax.lines[:3])
ax.set(xlabel="$N$ (samples)", ylabel="eigenvalues from 0.01 to 0.99", xlim=(30, 830))
ax.set_xticks([32, 64, 128, 256, 512], [32, 64, 128, 256, 512])
ax.minorticks_off()
ax.set_title("The transition region grows with $\\log N$ and with the number $q$ of intervals")
plt.show()

# %% [markdown]
# Both forms have the right slope. The plain one happens to suit this width, but it knows nothing
# of $W$ and misses for others (exercise 2). The finite-size form runs a little high when many
# intervals crowd together, because they are then not independent.
#
# ## Why the ratio rule overestimates
#
# Now for data. With $\nu$ bands of half-width $W$ there are $q = 2\nu$ intervals, and
# $n = 2\nu W N / \pi$. So an estimate of the rank is an estimate of the width (34):
#
# $$
# \hat W = \frac{\pi \hat n}{2 \nu N}.
# $$
#
# The paper estimates the covariance from $L$ snapshots, sorts its eigenvalues, and cuts where one
# is largest relative to the next. That is the **ratio rule** (52).
# [Notebook 04](04_covariance_and_rank.ipynb) teaches it, with the guard against negative
# eigenvalues that we use here. Let us see where it cuts on our two bands, with the noise variance
# $\sigma_w^2$ taken off each eigenvalue and the plateau, $\pi\sigma^2 / (2W)$, scaled to 1.

# %%
settings = {"n_samples": n_samples, "n_snapshots": n_snapshots, "snr_db": snr_db}
drawn = model.simulate(FIG7_BANDS.centers, FIG7_BANDS.half_width, rng=seed, **settings)
estimated = np.linalg.eigvalsh(toeplitz_covariance(drawn.snapshots))[::-1]
scaled = (estimated - drawn.noise_variance) / (np.pi / (2 * FIG7_BANDS.half_width))
exact = concentration.concentration_eigenvalues(n_samples, bands)
q, n = len(bands), n_samples * fraction
kept = ratio_rank(estimated, min_rank=q)
print(f"The asymptotic rank is {n:.1f}, and the ratio rule keeps {kept}")

# %%
fig, ax = plt.subplots()
index, heights = np.arange(1, n_samples + 1), np.geomspace(1e-4, 0.999, 200)
law = n + finite_size_excess(heights, n_samples, q, FIG7_BANDS.half_width) + 0.5
ax.semilogy(law, heights, color=COLORS["corrected"], label="finite-size form")
ax.plot(index, exact.clip(1e-9), linestyle="", label="exact covariance", **ROLES["truth"])
ax.plot(index, scaled.clip(1e-9), "o", color=COLORS["data"], fillstyle="none", label="estimated")
ax.axvline(n + 0.5, color=COLORS["truth"], linestyle="--", label="cut at the asymptotic rank")
ax.axvline(kept + 0.5, color=COLORS["subspace"], label="cut by the ratio rule")
ax.set(xlim=(0, 3 * n + 5), ylim=(1e-4, 3 * max(1, scaled[0])), xlabel="index $j$")
ax.set(ylabel="eigenvalue / plateau", title="On a log scale the cliff steepens all the way down")
ax.legend(loc="upper right")
plt.show()

# %% [markdown]
# The eigenvalues come down in groups of four, one for each interval, and a ratio of neighbours is a
# step on this logarithmic axis. The asymptotic rank lies at half the plateau, where the steps are
# still small. They grow on the way down, until they sink into the noise and sampling error, which
# the guard flattens. So, when the bands stand well above the noise, the rule cuts near the *foot*
# of the cliff, and counts part of the transition region as plateau. Cleaner data make that worse.
#
# For these bands at $N = 100$ the paper reports a rank of 20, against an asymptotic rank of about
# 12. A cut near 1% of the plateau accounts for all of the difference:

# %%
excess = finite_size_excess(0.01, 100, q, FIG7_BANDS.half_width)
print(f"Predicted: {100 * fraction:.1f} + {excess:.1f} = {100 * fraction + excess:.1f}")
print(f"Counted in the exact matrix: {M(0.01, 100)}")

# %% [markdown]
# ## A corrected rank rule
#
# This section is ours, not the paper's. If we know how far down the rule cut, we know how many
# eigenvalues too many it kept. Say it kept $r$. We need three things, all from the eigenvalues:
#
# 1. The noise level is the median of those that it left out. Subtract it from those that it kept.
# 2. If the rank is $n$, the plateau is their sum divided by $n$ (step 1 of the proof), and the
#    half-width is $\pi n / (qN)$.
# 3. The last one kept, as a fraction of that plateau, is a level $\gamma$. There the count steps
#    from $r - 1$ to $r$, and a smooth law passes through the middle of the step.
#
# So the corrected rank is the $n$ that solves
#
# $$
# n + E(\gamma) = r - \tfrac12.
# $$
#
# No constant is fitted. We cap $\gamma$ at one half, because higher up an eigenvalue is mostly
# sampling error, and we look no lower than $n = q/2$, where a band is half a bin wide.

# %%
above_noise = estimated[:kept] - np.median(estimated[kept:])
candidates = np.linspace(q / 2, kept, 5000)
cut_levels = np.minimum(above_noise[-1] / (above_noise.sum() / candidates), 0.5)
left_side = [
    rank + finite_size_excess(level, n_samples, q, np.pi * rank / (q * n_samples))
    for rank, level in zip(candidates, cut_levels, strict=True)
]
solution = np.interp(kept - 0.5, left_side, candidates)
assert np.isclose(solution, corrected_rank(estimated, n_bands=2), atol=0.01)  # the grid's error
print(f"Ratio rule {kept}, corrected {solution:.1f}, truth {n:.1f}")

# %% [markdown]
# ### On the paper's protocol
#
# One example shows little. The paper's protocol draws two bands at random in each trial, with $W$
# uniform on $2\pi \cdot [0.01, 0.05]$. `rank_rules_trial` runs both rules on one such trial and
# returns their relative errors $(\hat W - W) / W$. The **bias** is the median error, and our target
# is a bias within 5%. We chose the rule's form on other random draws than those used here.

# %%
runner = {"seed": seed, "n_jobs": n_jobs, "scheduler": scheduler, "checkpoint_dir": checkpoint_dir}
results = MonteCarlo(n_trials, **runner).run(rank_rules_trial, **settings)
bias = {}
for rule in ("ratio", "corrected"):
    errors = results[f"{rule}_error"]
    low, bias[rule], high = np.quantile(errors, [0.05, 0.5, 0.95])
    # The share of trials below the true median has a standard error of 1 / (2 sqrt(trials)).
    margin = np.ptp(np.quantile(errors, 0.5 + np.array([-0.5, 0.5]) / np.sqrt(n_trials))) / 2
    spread = f"90% of trials from {low:+.0%} to {high:+.0%}"
    print(f"{rule:9} rule: bias {bias[rule]:+.1%} (standard error {margin:.1%}), {spread}")
print(f"The corrected rule's bias is within 5%: {abs(bias['corrected']) <= 0.05}")
save_summary(results_dir, "03_theorem_1", {f"{rule}_width_bias": bias[rule] for rule in bias})

# %% [markdown]
# The same trials test our explanation. On the left, each trial's surplus $r - n$ is set against
# $E(\gamma) + 1/2$, computed from the *true* width, plateau and noise. If the transition region is
# the cause, the points follow the diagonal. On the right are the errors of the two rules.

# %%
fig, (left, right) = plt.subplots(1, 2)
left.plot(results["predicted_excess"], results["excess"], ".", color=COLORS["subspace"], alpha=0.3)
left.axline((0, 0), slope=1, color=COLORS["truth"], linewidth=1)
left.set(xlabel="predicted surplus (eigenvalues)", ylabel="actual surplus (eigenvalues)")
left.set_title("The ratio rule's surplus")
percent = {rule: 100 * results[f"{rule}_error"] for rule in bias}
bins = np.histogram_bin_edges(np.concatenate(list(percent.values())), 50)
for rule, role in {"ratio": "subspace", "corrected": "corrected"}.items():
    right.hist(percent[rule], bins, color=COLORS[role], alpha=0.75, label=f"{rule} rule")
right.axvline(0, color=COLORS["truth"], linewidth=1)
right.set(
    xlabel="error in the half-width (%)", ylabel="trials", title="Before and after correction"
)
right.legend()
plt.show()

# %%
surplus, predicted = np.median(results["excess"]), np.median(results["predicted_excess"])
print(f"Median surplus {surplus:.1f} eigenvalues, predicted {predicted:.1f}")
print(f"They agree within one eigenvalue: {abs(surplus - predicted) < 1}")

# %% [markdown]
# ### At other noise levels and sizes
#
# A constant tuned to the protocol would fail away from it, since the surplus depends on the noise
# and on $N$. A rule that follows from the theory should travel. We change one thing at a time.

# %%
sweeps = {
    "SNR (dB)": {snr: {"snr_db": snr} for snr in (-10, -5, 5, 30)},
    "$N = L$": {size: {"n_samples": size, "n_snapshots": size} for size in (50, 200)},
    "snapshots $L$": {count: {"n_snapshots": count} for count in (10, 30, 300)},
}
side = MonteCarlo(max(n_trials // 10, 3), **runner)
swept = {
    name: [side.run(rank_rules_trial, **{**settings, **change}) for change in changes.values()]
    for name, changes in sweeps.items()
}

# %%
fig, axes = plt.subplots(1, 3, sharey=True, figsize=(7.5, 3.8), width_ratios=(4, 2, 3))
for ax, (name, runs) in zip(axes, swept.items(), strict=True):
    for rule, role, offset in (("ratio", "subspace", -0.2), ("corrected", "corrected", 0.2)):
        errors = [run[f"{rule}_error"] for run in runs]
        look = {"role": role, "label": f"{rule} rule", "offset": offset, "width": 0.32}
        error_boxes(errors, list(sweeps[name]), ax=ax, **look)
    ax.axhline(0, color=COLORS["truth"], linewidth=0.8)
    ax.set_xlabel(name)
axes[0].set_ylabel("error in the half-width (%)")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
plt.show()

# %%
print("setting               ratio bias   corrected bias   within 5%")
for name, runs in swept.items():
    for value, run in zip(sweeps[name], runs, strict=True):
        before, after = np.median(run["ratio_error"]), np.median(run["corrected_error"])
        setting = f"{name.replace('$', '')} {value}"
        print(f"{setting:21} {before:+10.1%}   {after:+14.1%}   {abs(after) <= 0.05}")

# %% [markdown]
# The correction adapts, taking off more where the ratio rule cuts lower. It also has a clear limit:
# it can only subtract. In strong noise the foot of the cliff is buried. With few snapshots, the
# drawn frequencies leave holes in the bands, and the plateau itself is ragged. In both cases the
# ratio rule may cut too early, and the correction then makes a low estimate lower still.
#
# The corrected rank is for estimating the *width*. To find the *centres*, the eigenvectors of the
# transition region are still signal, and [notebook 05](05_subspace.ipynb) keeps them.
#
# ## Exercises
#
# **1.** Double $N$ and halve $W$. What happens to the rank, to the plateau and to the number of
# eigenvalues in the transition region?
#
# <details><summary>Solution</summary>
#
# The rank depends on $NW$ and stays. The plateau, $\pi\sigma^2 / (2W)$, doubles. The transition
# region depends on $N \sin W$, which hardly changes: the "$\log N$" is really the logarithm of the
# number of bins in a band.
#
# ```python
# first, second = (
#     np.linalg.eigvalsh(model.covariance_matrix(size, 1.5, 20 / size))[::-1][:40]
#     for size in (200, 400)
# )
# assert np.allclose(second / 2, first, atol=0.02 * first[0])
# ```
#
# </details>
#
# **2.** Take one interval with $N = 100$, and narrow it from $W = 1$ to $W = 0.03$. The
# Landau-Widom form predicts the same transition region for both. Is it right?
#
# <details><summary>Solution</summary>
#
# No. The narrow interval is about one bin wide, and has far fewer eigenvalues in transition. The
# constant that the plain form leaves out contains $\log \sin W$.
#
# ```python
# print(f"Landau-Widom form: {2 * landau_widom_excess(0.01, 100, 1):.1f}")
# for half in (1.0, 0.03):
#     counted = transition_counts([100], [(-half, half)], 0.01)[0]
#     refined = 2 * finite_size_excess(0.01, 100, 1, half)
#     print(f"W = {half}: counted {counted}, finite-size form {refined:.1f}")
#     assert abs(counted - refined) < 1
# ```
#
# </details>
#
# **3.** Break the corrected rule: tell it that there is one band when there are three. Which way
# does the rank go wrong? And the half-width?
#
# <details><summary>Solution</summary>
#
# It allows for two intervals where there are six, so it takes off too little and the rank is too
# high. The half-width is far worse, since (34) then gives all of that rank to a single band.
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
# **4.** Give one of two bands a tenth of the other's power. Does counting the eigenvalues above
# half the largest still give the rank?
#
# <details><summary>Solution</summary>
#
# No. There are now two plateaus, each at the height of its band's spectral density, and the count
# sees only the upper one. A level below both finds the whole rank, as the paper's Remark 3 expects,
# plus a little of the strong band's transition region.
#
# ```python
# steps = np.linalg.eigvalsh(model.covariance_matrix(400, [1.0, 2.0], np.pi / 20, powers=[1, 0.1]))
# upper_only, both = (concentration.count_above(steps / steps.max(), g) for g in (0.5, 0.05))
# print(f"The rank is 80. Above 1/2: {upper_only}. Above 1/20: {both}.")
# assert upper_only == 40
# assert abs(both - 80 - finite_size_excess(0.05, 400, 2, np.pi / 20)) < 1.5
# ```
#
# </details>
#
# ## What we learned
#
# - The covariance has one large eigenvalue for each DFT bin that its spectrum covers. Two traces
#   and a squeeze prove it.
# - The cliff has a slope. Its transition region grows with $\log N$ and with the number of
#   intervals, and at $N = 100$ it is far from negligible.
# - The ratio rule cuts at the foot of the cliff, and so overestimates the width. The second-order
#   law says by how much, and subtracting that corrects it when the cliff can be seen.
#
# Next, [notebook 04](04_covariance_and_rank.ipynb) estimates the covariance from snapshots, and
# takes a closer look at the ratio rule.
