# %% [markdown]
# # 03. Theorem 1 and the eigenvalue cliff
#
# The eigenvalues of our covariance matrix stay level for a while and then drop off a cliff.
# **Where is the cliff, how steep is it, and can we read the width of the bands from it?**
#
# This notebook covers Section III-B, Figs. 1 and 2 and the proof in the appendix. It then goes past
# the paper, to measure the cliff's slope and correct the paper's estimate of the half-width. You
# need the covariance of [notebook 01](01_signal_model.ipynb) and the concentration matrix of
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
from ebfreq.rank import guarded_eigenvalues, ratio_rank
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
# should be at $1000 / 40 = 25$ and at $1000 / 80 = 12.5$. Past it the eigenvalues should be nearly
# zero, so the paper calls 40 and 80 the ranks.


# %%
def draw_cliff(ax, values, rank):
    index, plateau = np.arange(1, values.size + 1), values.sum() / rank
    ax.plot(index, values, ".", color=COLORS["truth"], label="eigenvalues")
    ax.axhline(plateau, color=COLORS["data"], ls=":", label=f"predicted plateau, {plateau:.3g}")
    ax.axvline(rank, color=COLORS["data"], ls="--", label=f"predicted rank, {rank:.3g}")
    ax.set(xlabel="index $j$", ylabel="eigenvalue (power)", ylim=(-0.05 * plateau, 1.12 * plateau))


# %%
W, theta = 2 * np.pi * 0.02, 2 * np.pi * 0.2
sinc_values = np.linalg.eigvalsh(toeplitz(model.sinc_kernel(np.arange(1000), W)))[::-1]

fig, ax = plt.subplots()
draw_cliff(ax, sinc_values, rank=1000 * 2 * W / (2 * np.pi))
ax.set(xlim=(0, 140), title=r"Fig. 1. Sinc kernel, $N = 1000$, $W = 2\pi \cdot 0.02$")
ax.legend(loc="center right")
save_figure(fig, figure_dir, "fig1_sinc_eigenvalues")
plt.show()

# %%
modulated_values = np.linalg.eigvalsh(model.covariance_matrix(1000, theta, W))[::-1]

fig, ax = plt.subplots()
draw_cliff(ax, modulated_values, rank=1000 * 4 * W / (2 * np.pi))
ax.set_xlim(0, 140)
ax.set_title(r"Fig. 2. Modulated sinc kernel, same $N$ and $W$, $\theta = 2\pi \cdot 0.2$")
ax.legend(loc="center right")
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
# the plateau to 1. Now we move the cliff, first by doubling $N$ and then by doubling $W$.


# %%
def draw_any_cliff(ax, W, N):
    rank = 2 * W * N / np.pi
    draw_cliff(ax, np.linalg.eigvalsh(model.covariance_matrix(N, theta, W))[::-1], rank)
    ax.set(xlim=(0, max(30, 1.3 * rank)), title=f"$W$ = {W:g}, $N$ = {N}: {rank:.3g} bins")


# %%
fig, axes = plt.subplots(1, 3, figsize=(8.5, 2.6))
for ax, (half, size) in zip(axes, [(0.1, 100), (0.1, 200), (0.2, 100)], strict=True):
    draw_any_cliff(ax, half, size)
plt.show()

# %%
slider(draw_any_cliff, W=(0.025, 0.05, 0.1, 0.2, 0.4), N=(25, 50, 100, 200, 400))

# %% [markdown]
# Either change moves the cliff to the same place. Only the product $NW$ matters, which counts the
# bins that the band and its mirror image cover (dashed).
#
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
# paper's Fig. 7, with centres 0.942 and 1.586 and $W = 0.0974$. So
# $m(J) / 2\pi = 8W / 2\pi = 0.124$.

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
# D(N) = \sum_j \lambda_j (1 - \lambda_j),
# $$
#
# which the paper writes $\mathbb J(N)$. By steps 1 and 2, $D(N) / N \to 0$. No term is negative,
# and an eigenvalue between two levels $\varepsilon < \gamma$ adds at least
# $\varepsilon(1 - \gamma)$. So there cannot be many of them:
#
# $$
# M(\varepsilon, N) - M(\gamma, N) \le \frac{D(N)}{\varepsilon (1 - \gamma)}.
# $$

# %%
epsilon, gamma = 0.2, 0.8
print("   N   D(N)   D(N) / N   from 0.2 to 0.8   bound")
for N, values in eigenvalues.items():
    D = values @ (1 - values)
    between, bound = M(epsilon, N) - M(gamma, N), D / (epsilon * (1 - gamma))
    assert np.isclose(D, concentration.transition_mass(N, bands))
    assert between <= bound
    print(f"{N:4}   {D:4.2f}   {D / N:8.4f}   {between:15}   {bound:5.1f}")

# %% [markdown]
# The count jumps up and down because the eigenvalues come in groups of four, one for each interval,
# and a whole group crosses a level at once. The bound is loose, but it is a vanishing share of $N$,
# and that is all we need.
#
# ### Step 4. The level does not matter
#
# By step 3, $M(\varepsilon, N) / N$ and $M(\gamma, N) / N$ differ by something that tends to zero:
# these are the converging curves of the last figure. We do not yet know that they have limits. But
# two bounded sequences whose difference vanishes have the same upper limit, and the same lower
# limit (**Lemma 1**). Call these $M_+$ and $M_-$. Neither depends on the level.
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
# small level, so we set such counts beside $n$.

# %%
print("   N    printed n   above 1/2   above 1%   above 1e-6   from 1% to 99%")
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
# time, and expects, without proof, that it carries over. The proof's $D(N)$ takes us a good way.
#
# ### A logarithmic bound
#
# First we bound $D(N)$. Subtract step 2 from step 1, writing $n$ as $N \sum_\tau |\rho(\tau)|^2$:
#
# $$
# D(N) = \sum_{\tau = -\infty}^{\infty} \min(|\tau|, N) \, |\rho(\tau)|^2.
# $$
#
# An interval $[\alpha, \beta]$ adds to $\rho(\tau)$ one rotating term for each of its edges:
#
# $$
# \frac{1}{2\pi} \int_\alpha^\beta e^{i\omega\tau} d\omega
# = \frac{e^{i\beta\tau} - e^{i\alpha\tau}}{2\pi i \tau}.
# $$
#
# With $q$ separate intervals, then, $|\rho(\tau)| \le q / (\pi|\tau|)$. The lags from 1 to $N$ give
# at most $(q / \pi)^2$ times the harmonic sum, which is under $\log N + 1$, and the longer lags
# give at most $(q / \pi)^2$ more. Negative lags double that, so
# $D(N) \le 2 (q / \pi)^2 (\log N + 2)$.
#
# Next we tie the count to $D(N)$. Since $M$ is a sum of ones, and $n$ is the sum of all the
# eigenvalues,
#
# $$
# M(\gamma, N) - n = \sum_{\lambda_j \ge \gamma} (1 - \lambda_j) -
# \sum_{\lambda_j < \gamma} \lambda_j.
# $$
#
# We call this difference the **excess**. In the first sum $\lambda_j / \gamma \ge 1$, so each term
# is at most $\lambda_j (1 - \lambda_j) / \gamma$. In the second, likewise, each is at most
# $\lambda_j (1 - \lambda_j) / (1 - \gamma)$. Therefore
#
# $$
# -\frac{D(N)}{1 - \gamma} \;\le\; M(\gamma, N) - n \;\le\; \frac{D(N)}{\gamma}.
# $$
#
# This proves that the excess is $O(\log N)$, as the paper says at (33). For the true rate, note
# that the $2q$ rotating terms are out of step, so on average their *squares* add. That suggests
# $D(N) \approx (q / \pi^2) \log N$ plus a constant. It needs no eigenvalues, so we can test it on
# large $N$.

# %%
q = len(bands)
for N in sizes:
    D, excess = concentration.transition_mass(N, bands), [M(g, N) - N * fraction for g in levels]
    assert 2 * (q / np.pi) ** 2 * (np.log(N) + 2) >= D
    assert np.all((-D / (1 - levels) <= excess) & (excess <= D / levels))

small, large = (concentration.transition_mass(N, bands) for N in (1000, 100_000))
print(f"D(N) gains {(large - small) / np.log(100):.3f} for each unit of log N")
print(f"q / pi^2 is {q / np.pi**2:.3f}")

# %% [markdown]
# ### The count against size and number of intervals
#
# So the transition region belongs to the *edges* of $J$. The Landau-Widom form
# says how it is spread over the levels:
#
# $$
# M(\gamma, N) - n \approx \frac{q}{\pi^2} \log \frac{1 - \gamma}{\gamma} \, \log N.
# $$
#
# This excess is zero at $\gamma = 1/2$, which is why that count was on target. Between
# $\varepsilon$ and $1 - \varepsilon$ it appears once for each side of the cliff. We count the
# eigenvalues there, for $\varepsilon = 0.01$ and $q$ intervals of half-width 0.2, spread over the
# spectrum.

# %%
epsilon, half = 0.01, 0.2
many_sizes = np.geomspace(32, 640, 25).round().astype(int)
measured = {}
for q in (1, 2, 4, 6):
    middles = 0.9 * np.pi * (2 * np.arange(q) + 1 - q) / q
    intervals = np.column_stack([middles - half, middles + half])
    measured[q] = transition_counts(many_sizes, intervals, epsilon)

# %%
print("intervals   gain per unit of log N   Landau-Widom")
for q, counts in measured.items():
    slope = np.polyfit(np.log(many_sizes), counts, 1)[0]
    predicted = 2 * q / np.pi**2 * np.log((1 - epsilon) / epsilon)
    assert np.isclose(predicted * np.log(100), 2 * landau_widom_excess(epsilon, 100, q))
    print(f"{q:9}   {slope:22.2f}   {predicted:12.2f}")

# %% [markdown]
# The slopes are fitted to staircases, so they are rough, but they follow the form in both $\log N$
# and $q$. This is evidence, not proof.
#
# ### The missing constant
#
# A law in $\log N$ leaves out a constant, and the constant must depend on $W$: we saw that only
# $NW$ matters. The **finite-size form** puts $2N \sin W$ in the place of $N$, and adds a term that
# depends on the level alone. With $\Gamma$ the gamma function and
# $h = \frac{1}{2\pi} \log \frac{1 - \gamma}{\gamma}$, it gives the excess as
#
# $$
# E(\gamma, W) = \frac{2q}{\pi} \Big[ h \log(2N \sin W) - \arg \Gamma\big(\tfrac12 + ih\big) \Big].
# $$
#
# Its $\log N$ part is the Landau-Widom form. Expressions of this kind come from the Fisher-Hartwig
# asymptotics of Toeplitz determinants. We neither derive this one nor cite a proof of it: **it is
# only checked numerically**, here. On the left we set both forms against our counts, and on the
# right against one interval of changing half-width.

# %%
h = np.log((1 - epsilon) / epsilon) / (2 * np.pi)
halves = np.geomspace(0.02, 1.5, 25)
one_side = 2 / np.pi * (h * np.log(2 * 100 * np.sin(halves)) - loggamma(0.5 + 1j * h).imag)
assert np.allclose(one_side, [finite_size_excess(epsilon, 100, 1, each) for each in halves])
by_half_width = [transition_counts([100], [(-each, each)], epsilon)[0] for each in halves]


# %%
def draw_forms(ax, x, counts, plain, refined):
    ax.semilogx(x, counts, ".", color=COLORS["truth"], label="counted")
    ax.plot(x, 2 * np.array(plain), "--", color=COLORS["peer"], label="Landau-Widom form")
    ax.plot(x, 2 * np.array(refined), color=COLORS["corrected"], label="finite-size form")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.minorticks_off()


# %%
fig, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3.8), width_ratios=(3, 2))
for q, counts in measured.items():
    plain = [landau_widom_excess(epsilon, N, q) for N in many_sizes]
    refined = [finite_size_excess(epsilon, N, q, half) for N in many_sizes]
    draw_forms(left, many_sizes, counts, plain, refined)
    left.text(1.05 * many_sizes[-1], 2 * refined[-1], f"$q$ = {q}", va="center")
left.set(xlabel="$N$ (samples)", xlim=(30, 950), xticks=[32, 64, 128, 256, 512])
left.set(ylabel="eigenvalues from 0.01 to 0.99", title=f"$q$ intervals, $W$ = {half}")
draw_forms(right, halves, by_half_width, [landau_widom_excess(epsilon, 100, 1)] * 25, one_side)
right.set(xlabel="half-width $W$ (rad/sample)", title="One interval, $N$ = 100", yticks=range(2, 7))
right.legend()
plt.show()

# %% [markdown]
# On the left both forms have the right slope. The plain one happens to suit this half-width, and
# for many intervals it is even the closer: the finite-size form treats each interval as if it stood
# alone, and runs high when they crowd together. On the right only the finite-size form follows the
# counts. We need it, because $W$ is what we want to estimate.
#
# ## Why the ratio rule overestimates
#
# Now for data. With $\nu$ bands of half-width $W$ there are $q = 2\nu$ intervals, and
# $n = q W N / \pi$. So an estimate $r$ of the rank gives one of the half-width,
# $\hat W = \pi r / (qN)$. That is the paper's (34), divided by $\nu$.
#
# The paper's estimate of the rank is the subject of [notebook 04](04_covariance_and_rank.ipynb).
# All that we need of it here is three steps:
#
# 1. Estimate the covariance from $L$ snapshots, and sort its eigenvalues $\hat\lambda_j$. Past the
#    cliff they level off on a **floor**, at the noise variance $\sigma_w^2$.
# 2. Sampling error pushes the last few to zero or below, where a ratio means nothing. So our
#    **guard** lifts them all, to $g_j = \max(\hat\lambda_j, f) + f$. The small number $f$ is the
#    larger of $-\hat\lambda_N$ and the eigenvalues' 10% quantile.
# 3. The **ratio rule** (52) cuts at the steepest step: $r$ is the $j \ge q$ with the largest
#    $g_j / g_{j+1}$.
#
# In this notebook "the ratio rule" always includes the guard, which raises the floor that the rule
# sees to about $2f$. We try it on our two bands, and draw what it sees beside the eigenvalues of
# the exact, noiseless covariance.

# %%
settings = {"n_samples": n_samples, "n_snapshots": n_snapshots, "snr_db": snr_db}
drawn = model.simulate(FIG7_BANDS.centers, FIG7_BANDS.half_width, rng=seed, **settings)
estimated = np.linalg.eigvalsh(toeplitz_covariance(drawn.snapshots))[::-1]
seen = guarded_eigenvalues(estimated)
plateau = np.pi / (2 * FIG7_BANDS.half_width)
exact = plateau * concentration.concentration_eigenvalues(n_samples, bands)
q, n = len(bands), n_samples * fraction
kept = ratio_rank(estimated, min_rank=q)
print(f"The asymptotic rank is {n:.1f}, and the ratio rule keeps {kept}")

# %%
fig, (top, bottom) = plt.subplots(2, 1, sharex=True, figsize=(7.5, 4.8))
index = np.arange(1, min(n_samples, round(n) + 18) + 1)
curves = [("exact, no noise", exact, "truth"), ("what the rule sees", seen, "subspace")]
for name, values, role in curves:
    shown = values[: index.size].clip(1e-12)
    top.semilogy(index, shown, linestyle="", label=name, **ROLES[role])
    bottom.plot(index[:-1] + 0.5, shown[:-1] / shown[1:], linewidth=0.8, **ROLES[role])
for ax in (top, bottom):
    ax.axvline(n + 0.5, color=COLORS["data"], linestyle="--", label="cut at the asymptotic rank")
    ax.axvline(kept + 0.5, color=COLORS["subspace"], linewidth=1, label="cut by the ratio rule")
top.set(ylabel="eigenvalue (power)", title="The cliff runs into a floor")
top.legend(loc="lower left")
bottom.set(xlabel="index $j$", ylabel="ratio of neighbours", title="The height of each step")
plt.show()

# %% [markdown]
# The asymptotic rank lies at half the plateau, where the steps between the groups of four are still
# small. In the exact matrix they grow all the way down. In what the rule sees, they grow only until
# the floor holds them up, and then they shrink. So, when the bands stand well above the noise, the
# steepest step is towards the *foot* of the cliff, and the rule counts part of the transition
# region as plateau.
#
# For these bands at $N = 100$ and 15 dB, the steps after 16 and after 20 compete, and the draw
# decides between them ([notebook 05](05_subspace.ipynb) counts how often each wins). The paper's
# draw gave 20, against an asymptotic rank of about 12. That is a cut near 1% of the plateau, and
# the excess at that level accounts for all of the difference:

# %%
excess = finite_size_excess(0.01, 100, q, FIG7_BANDS.half_width)
print(f"Predicted above 1%: {100 * fraction:.1f} + {excess:.1f} = {100 * fraction + excess:.1f}")
print(f"Counted in the exact matrix: {M(0.01, 100)}")

# %% [markdown]
# ## A corrected rank rule
#
# This section is ours, not the paper's. If we know how far down the rule cut, we know how many
# eigenvalues too many it kept. Suppose that the true rank is $n$. Then:
#
# 1. The half-width is $W(n) = \pi n / (qN)$.
# 2. The noise level is the median of the eigenvalues that the rule left out. Subtract it from the
#    $r$ that it kept, and call the results $\mu_1, \dots, \mu_r$.
# 3. The plateau is their sum divided by $n$ (step 1 of the proof). So the last one kept lies at the
#    level $\gamma(n) = n \mu_r / \sum_j \mu_j$.
#
# At that level the count steps from $r - 1$ to $r$, and a smooth law passes through the middle of
# the step. So the corrected rank is the $n$ that solves
#
# $$
# n + E\big(\gamma(n), W(n)\big) = r - \tfrac12.
# $$
#
# No constant is fitted. Since $n$ appears three times, we solve by scanning a grid, from $n = q/2$,
# where a band is half a bin wide, up to $r$. We cap $\gamma$ at one half, because higher up an
# eigenvalue is mostly sampling error.

# %%
above_noise = estimated[:kept] - np.median(estimated[kept:])
candidates = np.linspace(q / 2, kept, 500)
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
# One example shows little. The paper's **protocol** draws two bands at random in each trial, with
# $W$ uniform on $2\pi \cdot [0.01, 0.05]$ and centres that keep the bands apart. We run both rules
# on each trial, and score the relative error $(\hat W - W) / W$. The **bias** is the median error.
# We chose the rule's form on other random draws than those used here.

# %%
runner = {"seed": seed, "n_jobs": n_jobs, "scheduler": scheduler, "checkpoint_dir": checkpoint_dir}
# Keys: ratio_error and corrected_error in W; the ratio rule's excess, r - n, and predicted_excess.
results = MonteCarlo(n_trials, **runner).run(rank_rules_trial, **settings)

# %%
bias = {}
for rule in ("ratio", "corrected"):
    errors = results[f"{rule}_error"]
    low, bias[rule], high = np.quantile(errors, [0.05, 0.5, 0.95])
    # The share of trials below the true median has a standard error of 1 / (2 sqrt(trials)).
    margin = np.ptp(np.quantile(errors, 0.5 + np.array([-0.5, 0.5]) / np.sqrt(n_trials))) / 2
    spread = f"90% of trials from {low:+.0%} to {high:+.0%}"
    print(f"{rule:9} rule: bias {bias[rule]:+.1%} (standard error {margin:.1%}), {spread}")
save_summary(results_dir, "03_theorem_1", {f"{rule}_width_bias": bias[rule] for rule in bias})

# %% [markdown]
# The same trials test our explanation. On the left, each trial's excess $r - n$ is set against
# $E + 1/2$, computed from the *true* half-width, plateau and noise. If the transition region is
# the cause, the points follow the diagonal. On the right are the errors of the two rules.

# %%
fig, (left, right) = plt.subplots(1, 2)
left.plot(results["predicted_excess"], results["excess"], ".", color=COLORS["subspace"], alpha=0.3)
left.axline((0, 0), slope=1, color=COLORS["truth"], linewidth=1)
left.set(xlabel="predicted excess (eigenvalues)", ylabel="actual excess (eigenvalues)")
left.set_title("The ratio rule's excess")
before, after = 100 * results["ratio_error"], 100 * results["corrected_error"]
bins = np.histogram_bin_edges(np.r_[before, after], 50)
right.hist(after, bins, color=COLORS["corrected"], label="corrected rule")
right.hist(before, bins, color=COLORS["subspace"], histtype="step", lw=1.5, label="ratio rule")
right.axvline(0, color=COLORS["truth"], linewidth=1)
right.set(xlabel="error in the half-width (%)", ylabel="trials", title="The two rules' errors")
right.legend()
plt.show()

# %%
actual, predicted = np.median(results["excess"]), np.median(results["predicted_excess"])
print(f"Median excess {actual:.1f} eigenvalues, predicted {predicted:.1f}")

# %% [markdown]
# ### At other noise levels and sizes
#
# A constant tuned to the protocol would fail away from it, since the excess depends on the noise
# and on $N$. A rule that follows from the theory should travel. We change one thing at a time. A
# box holds the middle half of the trials, with a line at the median. Its whiskers reach up to 1.5
# box lengths further, and crosses mark the trials beyond.

# %%
sweeps = {
    "SNR (dB)": {snr: {"snr_db": snr} for snr in (-10, 0, 10, 20)},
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
print("setting               ratio bias   corrected bias")
for name, runs in swept.items():
    for value, run in zip(sweeps[name], runs, strict=True):
        before, after = np.median(run["ratio_error"]), np.median(run["corrected_error"])
        setting = f"{name.replace('$', '')} {value}"
        print(f"{setting:21} {before:+10.1%}   {after:+14.1%}")

# %% [markdown]
# The correction adapts, taking off more where the ratio rule cuts lower. It also has a clear limit:
# it can only subtract. In strong noise the foot of the cliff is buried. With few snapshots, the
# drawn frequencies leave holes in the bands, and the plateau itself is ragged. In both cases the
# ratio rule may cut too early, and the correction then makes a low estimate lower still.
#
# The corrected rank is for estimating the *half-width*. To find the *centres*, the eigenvectors of
# the transition region are still signal, and [notebook 05](05_subspace.ipynb) keeps them.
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
# **2.** Take one interval with $N = 100$, and widen it from $W = 1.5$ to $W = 3.1$, almost the
# whole spectrum. Does the transition region go on growing?
#
# <details><summary>Solution</summary>
#
# No, it shrinks, from 6 eigenvalues to 3. Swapping $J$ with the rest of the spectrum turns each
# $\lambda$ into $1 - \lambda$ (notebook 02, exercise 2), so a narrow gap behaves like a narrow
# band. That is why the finite-size form has $\sin W$ and not $W$. It predicts 6.1 and 3.1.
#
# ```python
# for half in (1.5, 3.1):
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
# **4.** Give one of two bands a tenth of the other's power. Does counting the eigenvalues above
# half the largest still give the rank?
#
# <details><summary>Solution</summary>
#
# No. There are now two plateaus, each at the height of its band's spectral density, and the count
# sees only the upper one: 40 of a rank of 80, below. A level under both plateaus finds the whole
# rank, as the paper's Remark 3 expects, plus a little of the strong band's transition region: 84.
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
# - The ratio rule cuts towards the foot of the cliff, and so overestimates the half-width. The
#   finite-size form says by how much, and subtracting that corrects it when the cliff can be seen.
#
# Next, [notebook 04](04_covariance_and_rank.ipynb) estimates the covariance from snapshots, and
# takes a closer look at the ratio rule.
