# %% [markdown]
# # 03. Theorem 1: the rank measures the bands
#
# The eigenvalues of our covariance matrix stay level for a while and then fall almost to zero.
# **Where do they fall, and can we read the width of the bands from it?**
#
# This notebook covers Section III-B, Figs. 1 and 2, the proof in the appendix and Remark 3. You
# need the covariance of [notebook 01](01_signal_model.ipynb) and the concentration matrix of
# [notebook 02](02_energy_concentration.ipynb).

# %% tags=["hide-input"]
# Imports, and the look of the figures.
import matplotlib.pyplot as plt
import numpy as np
from scipy.linalg import toeplitz

from ebfreq import concentration, model
from ebfreq.covariance import toeplitz_covariance
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import FIG7_BANDS, draw_trial
from ebfreq.experiments.summary import save_summary
from ebfreq.plots import COLORS, save_figure, slider, use_style
from ebfreq.rank import ratio_rank
from ebfreq.transition_region import corrected_rank

use_style()

# %% tags=["parameters"]
n_samples = 100  # N in the last section's trials; the theory has sizes of its own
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
if n_samples < 16:
    raise ValueError("This notebook needs n_samples of at least 16.")

# %% [markdown]
# ## Figs. 1 and 2
#
# The paper's example has $N = 1000$ samples, a half-width $W = 2\pi \cdot 0.02$ radians per sample
# and power $\sigma^2 = 1$. Fig. 1 centres the band on zero, which gives the sinc covariance. Fig. 2
# moves it to a centre $\theta$ that the paper's text does not give; $2\pi \cdot 0.2$ is our choice.
#
# We can predict both figures. Notebook 02 found about one large eigenvalue for each DFT bin that
# the spectrum covers, and a bin is $2\pi / 1000$ wide here. The band at zero has the width $2W$,
# which is 40 bins. The other band has a separate mirror image, so it covers 80. The remaining
# eigenvalues should be nearly zero, and so the paper calls 40 and 80 the **ranks** of the matrices.
#
# We can predict the heights too. The eigenvalues of a matrix add up to its **trace**, the sum of its
# diagonal, which here is $N\sigma^2 = 1000$. If the large ones share that equally, they form a
# level stretch, or **plateau**, at $1000 / 40 = 25$ in Fig. 1 and at $1000 / 80 = 12.5$ in Fig. 2.


# %% tags=["hide-input"]
# Draw eigenvalues, with their predicted number and height.
def draw_eigenvalues(ax, values, rank):
    index, plateau = np.arange(1, values.size + 1), values.sum() / rank
    ax.plot(index, values, ".", color=COLORS["truth"], zorder=3, label="eigenvalues")
    ax.axhline(plateau, color=COLORS["data"], ls=":", label=f"predicted height, {plateau:.3g}")
    ax.axvline(rank, color=COLORS["data"], ls="--", label=f"predicted rank, {rank:.3g}")
    ax.set(xlabel="index $j$", ylabel="eigenvalue (power)", ylim=(-0.05 * plateau, 1.12 * plateau))


# %%
W, theta = 2 * np.pi * 0.02, 2 * np.pi * 0.2
sinc_values = np.linalg.eigvalsh(toeplitz(model.sinc_kernel(np.arange(1000), W)))[::-1]

# %% tags=["hide-input"]
# Figure: The eigenvalues of the sinc kernel's matrix. They form a plateau at the predicted height,
# and drop sharply to zero at the predicted rank.
fig, ax = plt.subplots()
draw_eigenvalues(ax, sinc_values, rank=1000 * 2 * W / (2 * np.pi))
ax.set_xlim(0, 140)
ax.legend(loc="center right")
caption = r"""Fig. 1. The sinc kernel's covariance matrix has about $NW / \pi = 40$ large eigenvalues.
Shown are the largest 140, for $N = 1000$, $W = 2\pi \cdot 0.02$ rad/sample and $\sigma^2 = 1$."""
save_figure(fig, figure_dir, "fig1_sinc_eigenvalues", caption=caption)
plt.show()

# %%
modulated_values = np.linalg.eigvalsh(model.covariance_matrix(1000, theta, W))[::-1]

# %% tags=["hide-input"]
# Figure: The eigenvalues of the modulated sinc kernel's matrix. The plateau is twice as long as in
# the last figure and half as high, and again ends at the predicted rank.
fig, ax = plt.subplots()
draw_eigenvalues(ax, modulated_values, rank=1000 * 4 * W / (2 * np.pi))
ax.set_xlim(0, 140)
ax.legend(loc="center right")
caption = r"""Fig. 2. The modulated sinc kernel has twice as many large eigenvalues as in Fig. 1, and
they are half as high. $N = 1000$, $W = 2\pi \cdot 0.02$ rad/sample and $\sigma^2 = 1$ as there; the
centre, $\theta = 2\pi \cdot 0.2$ rad/sample, is our choice."""
save_figure(fig, figure_dir, "fig2_modulated_sinc_eigenvalues", caption=caption)
plt.show()

# %%
for name, values in {"Fig. 1": sinc_values, "Fig. 2": modulated_values}.items():
    rank = concentration.count_above(values / values[0], 0.5)
    print(f"{name}: plateau {values[0]:.3g}, with {rank} eigenvalues above half of it")
assert np.allclose([sinc_values[0] * 2 * W, modulated_values[0] * 4 * W], 2 * np.pi)

# %% [markdown]
# Both predictions were right, and they are what the paper's text reports of its two figures. (We
# have not seen the figures themselves.) The plateaus are also the heights of the spectral densities
# of notebook 01: $\pi\sigma^2 / W = 25$ for a band at zero, and half of that for a band with a
# mirror image. The assertion checks this. Dividing the covariance matrix by that height gives the
# concentration matrix, whose plateau is 1.
#
# What changes the rank? We start from a smaller matrix, and double first $N$ and then $W$. The
# titles give the predicted rank, which is a width measured in bins and so need not be a whole
# number.


# %% tags=["hide-input"]
# Draw the eigenvalues of one band's covariance.
def draw_band(ax, W, N):
    rank = 2 * W * N / np.pi
    draw_eigenvalues(ax, np.linalg.eigvalsh(model.covariance_matrix(N, theta, W))[::-1], rank)
    ax.set(xlim=(0, max(30, 1.3 * rank)), title=f"$W$ = {W:g}, $N$ = {N}: rank {rank:.3g}")


# %% tags=["hide-input"]
# Figure: Three sets of eigenvalues. Doubling the snapshot's length doubles the number of large
# ones, and so does doubling the half-width.
fig, axes = plt.subplots(1, 3, figsize=(8.5, 2.6))
for ax, (half, size) in zip(axes, [(0.1, 100), (0.1, 200), (0.2, 100)], strict=True):
    draw_band(ax, half, size)
plt.show()

# %% tags=["hide-input"]
# Figure: A band's eigenvalues, with sliders for the half-width and the snapshot's length. They fall
# to zero at the predicted rank, which is proportional to both.
slider(draw_band, W=(0.025, 0.05, 0.1, 0.2, 0.4), N=(25, 50, 100, 200, 400))

# %% [markdown]
# Either change doubles the rank (dashed). Doubling $W$ makes the band twice as wide, and doubling
# $N$ makes the bins half as wide. Either way the band covers twice as many bins. The last two
# panels even have the same shape, and differ only in height: the shape depends on the number of
# bins, and hardly on $N$ or $W$ alone.
#
# ## The theorem
#
# So far "one large eigenvalue for each bin" is only an observation. To state it as a theorem we use
# the concentration matrix $R$ of notebook 02. It is the covariance matrix, scaled so that its
# eigenvalues $\lambda_1 \ge \dots \ge \lambda_N$ lie between 0 and 1.
#
# Our example from here on has the two bands of the paper's Fig. 7, with centres 0.942 and 1.586 and
# $W = 0.0974$. With their mirror images they make a set $J$ of four intervals, whose total length is
# $m(J) = 8W$. That is the share $m(J) / 2\pi = 0.124$ of all frequencies. So we expect 12.4% of the
# eigenvalues to be large. We draw them for three sizes, with the index divided by $N$ so that the
# sizes can be compared.

# %%
bands = concentration.band_intervals(FIG7_BANDS.centers, FIG7_BANDS.half_width)
fraction = np.ptp(bands, axis=1).sum() / (2 * np.pi)
assert np.isclose(fraction, concentration.occupied_fraction(bands))
sizes = np.array([25, 50, 100, 200, 400, 800])
eigenvalues = {N: concentration.concentration_eigenvalues(N, bands) for N in sizes}

# %% tags=["hide-input"]
# Figure: The eigenvalues against their index as a share of the size, for three sizes. As the size
# grows, they approach a step from 1 to 0 at the share of the spectrum that the bands fill.
fig, axes = plt.subplots(1, 3, figsize=(8.5, 2.6), sharey=True)
for ax, N in zip(axes, (50, 200, 800), strict=True):
    ax.plot(np.arange(1, N + 1) / N, eigenvalues[N], ".", color=COLORS["truth"])
    ax.axvline(fraction, color=COLORS["data"], linestyle="--")
    ax.set(title=f"$N$ = {N}", xlabel=f"$j / N$ (dashed: {fraction:.3f})", xlim=(0, 0.3))
axes[0].set_ylabel(r"eigenvalue $\lambda_j$")
plt.show()

# %% [markdown]
# As $N$ grows, the eigenvalues approach a step from 1 to 0 at the dashed line. Those that are still
# on the way down, near neither 1 nor 0, form the **transition region**.
#
# To count the large eigenvalues we must say how large is large. Choose a **level** $\gamma$ between
# 0 and 1, and let $M(\gamma, N)$ be the number of eigenvalues that are at least $\gamma$. If they
# were 0.99, 0.8, 0.3 and 0.02, the level 0.5 would give $M = 2$, and the level 0.1 would give
# $M = 3$. The theorem says that for large $N$ the choice hardly matters.
#
# **Theorem 1.** For every level $\gamma$ between 0 and 1,
#
# $$
# \lim_{N \to \infty} \frac{M(\gamma, N)}{N} = \frac{m(J)}{2\pi}. \tag{24}
# $$
#
# So the count is about $n = N \, m(J) / (2\pi)$, the number of bins in $J$. We call $n$ the
# **asymptotic rank** (25). Here is $M(\gamma, N) / N$ at three very different levels.


# %%
def M(level, N):
    return concentration.count_above(eigenvalues[N], level)


assert M(0.1, 100) == np.sum(eigenvalues[100] >= 0.1)

# %% tags=["hide-input"]
# Figure: The share of the eigenvalues above three levels, against the size. The curve for one half
# is near the limit throughout. Those for a low and a high level approach it from above and from
# below.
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
# The count at the level one half is close to the limit almost at once. The other two approach it
# slowly, and the gap between them is the share of the eigenvalues in the transition region.
#
# The theorem has close relatives. The paper adapts Landau's proof for continuous time, and Zhu and
# Wakin (arXiv:1507.00029) state a similar result for discrete signals with several bands.
#
# ## The proof, step by step
#
# Here are three lists of numbers between 0 and 1. Each list adds up to 2.
#
# | List | Sum | Sum of squares |
# |---|---|---|
# | 0.5, 0.5, 0.5, 0.5 | 2 | 1 |
# | 0.9, 0.9, 0.1, 0.1 | 2 | 1.64 |
# | 1, 1, 0, 0 | 2 | 2 |
#
# Squaring leaves 0 and 1 unchanged, and shrinks every number between them. So if the sum of squares
# nearly equals the sum, nearly all the numbers must be close to 0 or 1. The sum then tells how many
# are close to 1.
#
# That is the whole idea of the proof. We can compute both sums for the eigenvalues of $R$ without
# knowing a single eigenvalue, and they turn out to be nearly equal. Steps 1 and 2 compute them.
# Step 3 deduces that few eigenvalues lie far from both 0 and 1, and step 4 that all levels
# therefore give nearly the same count. Step 5 shows that this count is $n$.
#
# ### Step 1. The sum of the eigenvalues
#
# Recall that $R$ has the entries $\rho(t - s)$, where
# $\rho(\tau) = \frac{1}{2\pi}\int_J e^{i\omega\tau}d\omega$. Each of its $N$ diagonal entries is
# $\rho(0) = m(J) / 2\pi$. The eigenvalues add up to the trace, so
#
# $$
# \sum_j \lambda_j = N \, \frac{m(J)}{2\pi} = n. \tag{23}
# $$
#
# ### Step 2. The sum of their squares
#
# For a symmetric or Hermitian matrix, the squared eigenvalues have the same sum as the squared
# magnitudes of the entries. (Both sums are the trace of $R^2$.) Try it on the $2 \times 2$ matrix of
# notebook 02. Its eigenvalues give $0.818^2 + 0.182^2 = 0.70$. Its entries are $1/2$ twice and
# $1/\pi$ twice, which give $2/4 + 2/\pi^2 = 0.70$ as well.
#
# In the $N \times N$ matrix, $\rho(\tau)$ fills a diagonal that has $N - |\tau|$ entries. Adding up
# all the diagonals and dividing by $N$ gives
#
# $$
# \frac{1}{N} \sum_j \lambda_j^2 = \sum_{|\tau| < N} \Big(1 - \frac{|\tau|}{N}\Big) |\rho(\tau)|^2.
# $$
#
# As $N$ grows, each factor $1 - |\tau| / N$ rises to 1. So the right side rises to
# $\sum_\tau |\rho(\tau)|^2$, the energy of $\rho$. We can compute that energy in frequency instead,
# by Parseval's identity. The Fourier transform of $\rho$ is 1 on $J$ and 0 elsewhere, so the energy
# is $m(J) / 2\pi$. This limit is the paper's **Lemma 2**. The table shows both sums for our example.

# %%
print("   N   sum / N   sum of squares / N")
for N, values in eigenvalues.items():
    lags = np.arange(1 - N, N)
    squares = (N - np.abs(lags)) @ np.abs(concentration.impulse_response(lags, bands)) ** 2
    assert np.isclose(values.sum(), N * fraction)
    assert np.allclose([values @ values, concentration.sum_of_squares(N, bands)], squares)
    print(f"{N:4}   {values.sum() / N:7.3f}   {squares / N:18.3f}")

# %% [markdown]
# The eigenvalues' sum, divided by $N$, is $m(J) / 2\pi = 0.124$ at every $N$. The sum of their
# squares, divided by $N$, rises towards that same value.
#
# ### Step 3. Few eigenvalues lie in between
#
# Subtract the second sum from the first, and call the difference $D(N)$:
#
# $$
# D(N) = \sum_j \lambda_j - \sum_j \lambda_j^2 = \sum_j \lambda_j (1 - \lambda_j).
# $$
#
# By steps 1 and 2, $D(N) / N$ tends to zero. The figure shows the terms of this sum. Only the
# eigenvalues of the transition region add much to it.

# %% tags=["hide-input"]
# Figure: The eigenvalues as dots, and each one times 1 minus itself as a bar. Only the few
# eigenvalues on the way down from 1 to 0 have bars of any height.
values, index = eigenvalues[200][:50], np.arange(1, 51)
fig, ax = plt.subplots(figsize=(7.5, 2.8))
ax.plot(index, values, ".", color=COLORS["truth"], label=r"eigenvalue $\lambda_j$")
ax.bar(index, values * (1 - values), color=COLORS["data"], label=r"$\lambda_j (1 - \lambda_j)$")
ax.set(xlabel="index $j$", ylabel="value", title="The bars add up to $D(N)$; here $N$ = 200")
ax.legend()
plt.show()

# %% [markdown]
# Now we can limit how many such eigenvalues there are. If $\lambda$ is between 0.2 and 0.8, then
# $\lambda$ and $1 - \lambda$ are both at least 0.2, so it adds at least 0.04 to $D(N)$. No term is
# negative. So if $D(N)$ is 2, at most $2 / 0.04 = 50$ eigenvalues can lie in that range, however
# large the matrix is.
#
# The same holds for any two levels $\varepsilon < \gamma$. An eigenvalue between them adds at least
# $\varepsilon(1 - \gamma)$, so the number of such eigenvalues is
#
# $$
# M(\varepsilon, N) - M(\gamma, N) \le \frac{D(N)}{\varepsilon (1 - \gamma)}.
# $$

# %%
epsilon, gamma = 0.2, 0.8
print("   N   D(N)   D(N) / N   eigenvalues from 0.2 to 0.8   bound")
for N, values in eigenvalues.items():
    D = values @ (1 - values)
    between, bound = M(epsilon, N) - M(gamma, N), D / (epsilon * (1 - gamma))
    assert np.isclose(D, concentration.transition_mass(N, bands))
    assert between <= bound
    print(f"{N:4}   {D:4.2f}   {D / N:8.4f}   {between:27}   {bound:5.1f}")

# %% [markdown]
# The bound is far above the true count. But it grows much more slowly than $N$, and that is all we
# need. (Each doubling of $N$ adds the same amount to $D(N)$, so it grows as $\log N$.
# [Notebook 14](14_second_order.ipynb) proves this.) The true count jumps up and down because the
# eigenvalues come in groups of about four, as in notebook 02, and a group enters or leaves the range
# together.
#
# ### Step 4. The level does not matter
#
# The theorem is about $M(\gamma, N) / N$, the *share* of the eigenvalues that reach a level. Compare
# the levels 0.2 and 0.8 in the last table. At $N = 100$ there are 7 eigenvalues between them, so the
# two shares differ by $7 / 100 = 0.07$. At $N = 800$ they differ by only $8 / 800 = 0.01$.
#
# The same happens for any two levels. Divide the bound of step 3 by $N$:
#
# $$
# \frac{M(\varepsilon, N)}{N} - \frac{M(\gamma, N)}{N}
# \le \frac{1}{\varepsilon (1 - \gamma)} \cdot \frac{D(N)}{N}.
# $$
#
# The first factor on the right is a fixed number, and the second tends to zero. So **for large $N$,
# all levels give nearly the same share.** We do not know yet what that share is. But if we can
# bound it at one level, then for large $N$ nearly the same bound holds at any other.
#
# ### Step 5. A bound from each side
#
# Suppose that the eigenvalues add up to 100, and their squares to 97. That is close to our example
# at $N = 800$.
#
# - **How many can be 0.9 or more?** At most 111, or their sum alone would exceed 100.
# - **How many must be 0.1 or more?** Squaring a number under 0.1 makes it at least ten times
#   smaller. The eigenvalues under 0.1 add up to at most 100, so their squares add up to at most 10.
#   The other squares must supply the remaining 87. None exceeds 1, so there are at least 87 of them.
#
# With any level $\gamma$, and $n$ in place of 100, the same two arguments give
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

# %% tags=["hide-input"]
# Figure: The share of the eigenvalues above each level, between its two bounds. The lower bound
# comes close at low levels, and the upper bound at high levels.
fig, ax = plt.subplots()
ax.fill_between(levels, lower / N, upper / N, color=COLORS["data"], alpha=0.2, label="the bounds")
ax.plot(levels, counts / N, color=COLORS["truth"], label=rf"$M(\gamma, N) / N$ at $N$ = {N}")
ax.axhline(fraction, color=COLORS["data"], linestyle="--", label=r"$m(J) / 2\pi$")
ax.set(xlabel=r"level $\gamma$", ylabel="share of the eigenvalues", ylim=(0, 2.5 * fraction))
ax.set_title("The lower bound is tight at low levels, and the upper at high ones")
ax.legend()
plt.show()

# %% [markdown]
# The lower bound is good at low levels and the upper bound at high levels, but at no single level
# are both good. Divide the bounds by $N$, and let $N$ grow. By steps 1 and 2, both $n / N$ and
# $\sum_j \lambda_j^2 / N$ tend to $m(J) / 2\pi$. So the lower and the upper bound on the share tend to
#
# $$
# (1 - \gamma) \, \frac{m(J)}{2\pi} \qquad \text{and} \qquad \frac{1}{\gamma} \, \frac{m(J)}{2\pi}.
# $$
#
# Now step 4 lets us use each bound at a level where it is good. Suppose that we want the share at
# the level 0.5 in our example, where $m(J) / 2\pi = 0.124$. Apart from errors that vanish as $N$
# grows:
#
# - It equals the share at the level 0.01, which is at least $0.99 \cdot 0.124 = 0.1228$.
# - It also equals the share at the level 0.99, which is at most $0.124 / 0.99 = 0.1253$.
#
# The levels 0.001 and 0.999 trap it more tightly, between 0.1239 and 0.1241, though $N$ must be
# larger before the errors are small. We can make the trap as tight as we like, so the share tends to
# $m(J) / 2\pi$. Nothing here was special to the level 0.5, or to our bands. That proves the theorem.
#
# (The paper words this argument with upper and lower limits, *lim sup* and *lim inf*. Its **Lemma 1**
# is what carries a bound from one level to another: two bounded sequences whose difference tends to
# zero have the same upper limit, and the same lower limit.)
#
# ## The rank of the covariance
#
# For large $N$, then, about $n$ eigenvalues are near 1 and almost all the others are near 0. The
# matrix behaves as if it had rank $n$, which is the paper's **Corollary 1**. Strictly, no eigenvalue
# is zero. A count of the eigenvalues that are large enough to matter is called a **numerical rank**,
# and that is what "rank" means in these notebooks.
#
# Now we can work backwards. Suppose that one band gives 8 large eigenvalues at $N = 100$. Then the
# band and its mirror image cover 8 bins, so the band is 4 bins wide. Its half-width is 2 bins, or
# $2 \cdot 2\pi / 100 = 0.126$.
#
# In general, $\nu$ bands and their mirror images have the total length $m(J) = 4 \nu W$. So
#
# $$
# n = \frac{2 \nu W N}{\pi}, \qquad \text{or} \qquad W = \frac{\pi n}{2 \nu N}.
# $$
#
# The centres do not appear. **Counting eigenvalues measures the half-width, wherever the bands
# are.**
#
# ## Bands of unequal power: Szegő's theorem
#
# The covariance was a multiple of $R$ only because all bands had the same power. What if they do
# not? We take two bands with powers 1 and 0.4 and $W = \pi/20$, and add noise of variance 0.5. On a
# band the spectral density is $\pi\sigma^2 / (2W) + \sigma_w^2$, which is 10.5 for the first and
# 4.5 for the second. At $N = 400$, each band and its mirror image cover 40 bins.
#
# We compute the spectral density at one frequency in each DFT bin, sort those $N$ values, and draw
# them with the $N$ eigenvalues.

# %%
N, unequal = 400, {"centers": [1.0, 2.0], "half_widths": np.pi / 20, "powers": [1, 0.4]}
omega = 2 * np.pi * (np.arange(N) + 0.5) / N - np.pi  # one frequency in each DFT bin
density = model.spectral_density(omega, **unequal, noise_variance=0.5)
values = np.linalg.eigvalsh(model.covariance_matrix(N, **unequal, noise_variance=0.5))[::-1]

# %% tags=["hide-input"]
# Figure: A spectral density with rectangles of two heights over a floor of noise. Sorted, it makes
# two steps and a floor, and the eigenvalues lie on those steps.
fig, (left, right) = plt.subplots(1, 2, sharey=True)
index = np.arange(1, N + 1)
left.plot(omega, density, color=COLORS["data"])
left.set(xlabel="frequency (rad/sample)", ylabel="power density", title="The spectral density")
left.set_ylim(0, 11)
right.plot(index, np.sort(density)[::-1], color=COLORS["data"], label="density, sorted")
right.plot(index, values, ".", color=COLORS["truth"], markersize=3, label="eigenvalues")
right.set(xlabel="index $j$", xlim=(0, 140), title="Sorted, it gives the eigenvalues")
right.legend()
plt.show()

# %% [markdown]
# The two lists nearly coincide. Each band makes a plateau at its own height, with one eigenvalue for
# each bin that it and its mirror image cover. The remaining eigenvalues equal the noise variance. So
# the powers change the heights of the large eigenvalues but not their number, as the paper's
# Remark 3 expects.
#
# Here is why the lists agree. Multiplying a vector by a Toeplitz matrix is a convolution, so it acts
# as a filter, except near the ends of the window. For a covariance matrix, the filter's frequency
# response is the spectral density $\phi(\omega)$. A filter only multiplies a sinusoid by its response
# at that frequency. So each of the $N$ sinusoids of the DFT is nearly an eigenvector, and its
# eigenvalue is nearly $\phi(\omega)$.
#
# The exact statement, which we do not prove, says that any average over the eigenvalues approaches
# the same average over the density.
#
# **Szegő's theorem.** Let a stationary process have a bounded spectral density $\phi(\omega)$, and
# let $\lambda_j$ be the eigenvalues of its $N \times N$ covariance matrix. For any continuous
# function $F$,
#
# $$
# \lim_{N \to \infty} \frac1N \sum_{j=1}^N F(\lambda_j)
# = \frac{1}{2\pi} \int_{-\pi}^{\pi} F\big(\phi(\omega)\big) \, d\omega.
# $$
#
# We try it on our example, with the logarithm as $F$.

# %%
print(f"Mean logarithm of the eigenvalues: {np.log(values).mean():.2f}")
print(f"Mean logarithm of the density:     {np.log(density).mean():.2f}")

# %% [markdown]
# Theorem 1 is a special case. Let $\phi$ be 1 on $J$ and 0 elsewhere, and let $F(\lambda)$ be 1 when
# $\lambda \ge \gamma$ and 0 otherwise. The left side then counts eigenvalues, and is
# $M(\gamma, N) / N$. The right side measures $J$, and is $m(J) / 2\pi$. (This $F$ is not continuous.
# But it jumps only at $\gamma$, a value that $\phi$ never takes, and that does no harm.)
#
# ## Is a hundred samples enough?
#
# The theorem is about large $N$, and most of the paper's experiments have only $N = 100$. Each
# trial of those experiments draws two bands at random, with a half-width between $2\pi \cdot 0.01$
# and $2\pi \cdot 0.05$. We draw bands in the same way. For each pair we count the eigenvalues of
# the exact $R$ above a level, turn the count into a half-width, and compare that with the true one.
# An error of +10% means that it is 1.1 times the true half-width.


# %%
def exact_trial(rng, N):
    truth, _ = draw_trial(rng, n_samples=N, n_snapshots=1)
    intervals = concentration.band_intervals(truth.centers, truth.half_width)
    values = concentration.concentration_eigenvalues(N, intervals)
    counts = {f"above {level}": np.sum(values >= level) for level in (0.5, 0.01)}
    return {name: np.pi * n / (2 * 2 * N) / truth.half_width - 1 for name, n in counts.items()}


# %% tags=["hide-input"]
# Say where the trials run.
runner = {"seed": seed, "n_jobs": n_jobs, "scheduler": scheduler, "checkpoint_dir": checkpoint_dir}

# %%
print("Eigenvalues   median error in the half-width   90% of trials")
for name, error in MonteCarlo(n_trials, **runner).run(exact_trial, N=n_samples).items():
    low, middle, high = np.quantile(error, [0.05, 0.5, 0.95])
    print(f"{name:14}{middle:+30.1%}   {low:+.0%} to {high:+.0%}")

# %% [markdown]
# At the level one half, the count already gives an accurate half-width. At the low level it includes
# the transition region, so the band comes out too wide. The level does not matter in the limit, but
# at $N = 100$ it matters a great deal.
#
# With noisy data we do not know the height of the plateau, so we cannot set the level at half of it.
# The next notebook teaches the rule that the paper uses instead. It too counts the transition
# region, as a low level does. Here is what that costs.


# %% tags=["hide-input"]
# Measure that rule's error. The run's summary also records that of notebook 14's correction.
def noisy_trial(rng, **settings):
    truth, drawn = draw_trial(rng, **settings)
    values = np.linalg.eigvalsh(toeplitz_covariance(drawn.snapshots))
    n = 4 * truth.half_width * values.size / np.pi  # rank and half-width are proportional
    ratio, corrected = ratio_rank(values, min_rank=4), corrected_rank(values, n_bands=2)
    return {"ratio": ratio / n - 1, "corrected": corrected / n - 1}


settings = {"n_samples": n_samples, "n_snapshots": n_snapshots, "snr_db": snr_db}
errors = MonteCarlo(n_trials, **runner).run(noisy_trial, **settings)
bias = {f"{rule}_width_bias": np.median(errors[rule]) for rule in ("ratio", "corrected")}
print(f"From noisy data, the median error in the half-width is {bias['ratio_width_bias']:+.0%}")
save_summary(results_dir, "03_theorem_1", bias)

# %% [markdown]
# ## Exercises
#
# **1.** Double $N$ and halve $W$. What happens to the rank, to the height of the plateau and to the
# number of eigenvalues in the transition region?
#
# <details><summary>Solution</summary>
#
# The band covers as many bins as before, so the rank does not change. The height,
# $\pi\sigma^2 / (2W)$, doubles. The transition region holds as many eigenvalues as before, because
# it too depends only on the number of bins in the band. In fact each leading eigenvalue is very
# nearly twice the old one.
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
# **2.** Give one of two bands a tenth of the other's power. Does counting the eigenvalues above
# half the largest still give the rank?
#
# <details><summary>Solution</summary>
#
# No. By Szegő's theorem there are now two plateaus, and only the upper one is above that level. In
# the code below the rank is 80, and the count is 40. A level under both plateaus gives 84: the whole
# rank, plus a few eigenvalues from the strong band's transition region.
#
# ```python
# steps = np.linalg.eigvalsh(model.covariance_matrix(400, [1.0, 2.0], np.pi / 20, powers=[1, 0.1]))
# upper_only, both = (concentration.count_above(steps / steps.max(), g) for g in (0.5, 0.05))
# print(f"The rank is 80. Above 1/2: {upper_only}. Above 1/20: {both}.")
# assert (upper_only, both) == (40, 84)
# ```
#
# </details>
#
# **3.** Break the theorem: draw the frequency from a normal distribution with standard deviation
# $\sigma_\Delta$ (notebook 01, exercise 3). Use Szegő's theorem to predict how many eigenvalues
# exceed $\gamma$ times the largest. Does the level matter now?
#
# <details><summary>Solution</summary>
#
# Yes, however large $N$ is. The spectral density has the shape of the prior, so it is a bell curve.
# It exceeds $\gamma$ times its peak within a distance $\sigma_\Delta \sqrt{2 \log (1/\gamma)}$ of the
# centre. To predict the count, put that distance in place of $W$ in $2WN / \pi$.
#
# Take $N = 600$ and $\sigma_\Delta = 0.1$. At the levels 0.5, 0.1 and 0.01 we predict 45, 82 and 116
# eigenvalues, and we count 44, 82 and 118. There is no plateau and no single rank, so the paper's
# estimate of the width relies on the prior being flat.
#
# ```python
# lags = np.arange(600)
# bell = np.linalg.eigvalsh(toeplitz(np.cos(1.5 * lags) * np.exp(-((0.1 * lags) ** 2) / 2)))
# for level, stated in {0.5: 44, 0.1: 82, 0.01: 118}.items():
#     predicted = 2 * 600 / np.pi * 0.1 * np.sqrt(2 * np.log(1 / level))
#     counted = concentration.count_above(bell / bell.max(), level)
#     print(f"Level {level}: predicted {predicted:.0f}, counted {counted}")
#     assert counted == stated
# ```
#
# </details>
#
# ## What we learned
#
# - The covariance has one large eigenvalue for each DFT bin that its spectrum covers. The proof
#   compares the sum of the eigenvalues with the sum of their squares.
# - So its numerical rank is $2 \nu W N / \pi$, and counting eigenvalues measures the half-width.
# - More generally, the eigenvalues are distributed like the values of the spectral density. Unequal
#   powers change their heights, but not their number.
# - Between the large eigenvalues and the small lies a transition region. Its share vanishes as $N$
#   grows, but at $N = 100$ it is far from negligible.
#
# Next, [notebook 04](04_covariance_and_rank.ipynb) estimates the covariance and its rank from
# snapshots.
#
# You can now do [assignment 1](coursework/1_structure.ipynb), and build all this yourself.
