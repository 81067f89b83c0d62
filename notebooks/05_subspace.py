# %% [markdown]
# # 05. The subspace method
#
# The eigen*values* of the covariance tell us how wide the bands are, but not where they lie.
# **Can we read the centres from the eigen*vectors*, with no search and no starting guess?**
#
# This notebook covers Sections V and VI, Fig. 7, and Remarks 3 and 6. You need the covariance
# estimate and the rank rule of [notebook 04](04_covariance_and_rank.ipynb). As there, we have $L$
# snapshots of $N$ samples. Each holds one sinusoid of power $\sigma^2$ from each of $\nu$ bands
# $[\theta - W, \theta + W]$, in white noise of variance $\sigma_w^2$.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy.linalg import orthogonal_procrustes, toeplitz
from sklearn.cluster import KMeans

from ebfreq import covariance, model
from ebfreq.clustering import optimal_centers
from ebfreq.experiments.esprit import esprit_centers
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import Bands, center_error
from ebfreq.experiments.subspace_trials import (
    esprit_trial,
    exact_convergence,
    fixed_bands_trial,
    likelihood_trial,
)
from ebfreq.experiments.summary import save_summary
from ebfreq.likelihood import log_likelihood, maximize_likelihood
from ebfreq.plots import COLORS, ROLES, save_figure, shade_bands, use_style
from ebfreq.rank import ratio_rank
from ebfreq.realization import realize
from ebfreq.subspace import fit_lags, fit_subspace

use_style()

# %% tags=["parameters"]
centers = [0.94185, 1.58588]  # theta of each band, in radians per sample; those of Fig. 7
half_width = 0.09739  # W, in radians per sample
n_samples = 100  # N, samples in a snapshot; the study of convergence has sizes of its own
n_snapshots = 100  # L, snapshots in one trial
snr_db = 15.0  # signal-to-noise ratio of one band, in dB
n_trials = 1000  # each experiment takes a share of these, and prints how many
seed = 0
n_jobs = -1
scheduler = None
checkpoint_dir = None
figure_dir = None
results_dir = None

# %% [markdown]
# Our running example has the bands of the paper's Fig. 7, with $\sigma^2 = 1$. We score an estimate
# as the paper does: the **centre error** is $\|\hat\theta - \theta\| / \|\theta\|$, and the **width
# error** is $(\hat W - W) / W$. A centre error over 2% is a **miss**.

# %%
N, L, n_bands = n_samples, n_snapshots, len(centers)
settings = {"n_samples": N, "n_snapshots": L, "snr_db": snr_db}
drawn = model.simulate(centers, half_width, rng=seed, **settings)
Y, bands = drawn.snapshots, Bands(np.sort(centers), half_width)
plateau = float(model.spectral_density(centers[0], centers, half_width))  # pi sigma^2 / (2 W)

runner = dict(n_jobs=n_jobs, scheduler=scheduler, checkpoint_dir=checkpoint_dir)
tenth = MonteCarlo(min(n_trials, max(3, n_trials // 10)), seed=seed, **runner)
few = MonteCarlo(min(n_trials, max(3, n_trials // 40)), seed=seed, **runner)

# %%
fig, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3))
left.plot(np.arange(1, N + 1), Y[0], linewidth=1, **ROLES["data"])
left.set(xlabel="time $t$ (samples)", ylabel="$y(t)$", title="One snapshot")
periodogram = np.mean(np.abs(np.fft.rfft(Y, 8 * N)) ** 2, axis=0) / N
right.semilogy(np.linspace(0, np.pi, 4 * N + 1), periodogram, color=COLORS["data"])
shade_bands(centers, half_width, ax=right, label="true bands")
right.set(xlabel="frequency (radians per sample)", ylabel="power")
right.set(title=f"The mean periodogram of all {L}")
right.legend()
plt.show()

# %% [markdown]
# ## The likelihood, and why we do not start with it
#
# The bands are uncorrelated, so their covariances add. At lag $\tau$ the total is (37):
#
# $$
# \Sigma(\tau) = \sigma^2\, \frac{\sin W\tau}{W\tau} \sum_{\ell=1}^\nu \cos\theta_\ell\tau
# + \sigma_w^2\, \delta_{\tau, 0}.
# $$
#
# Write $\Sigma$ for the $N \times N$ Toeplitz matrix of these lags. The obvious plan is maximum
# likelihood. If snapshot $k$, the column $y_k$, were Gaussian with this covariance (38), the
# log-likelihood of all the snapshots would be, up to a constant, (39):
#
# $$
# l(\theta, W) = -\frac L2 \log\det\Sigma - \frac12 \sum_{k=1}^L y_k^\top \Sigma^{-1} y_k .
# $$

# %%
Sigma = model.covariance_matrix(N, centers, half_width, 1.0, drawn.noise_variance)
quadratic = np.sum(Y.T * np.linalg.solve(Sigma, Y.T))
at_truth = -L / 2 * np.linalg.slogdet(Sigma).logabsdet - quadratic / 2
assert np.isclose(at_truth, log_likelihood(Y, centers, half_width, 1.0, drawn.noise_variance))

# %% [markdown]
# Let us slide the first centre across the spectrum, with everything else held at its true value.

# %%
grid, known = np.linspace(0, np.pi, 200), (half_width, 1.0, drawn.noise_variance)
profile = np.array([log_likelihood(Y, [moved, *centers[1:]], *known) for moved in grid])
fig, ax = plt.subplots(figsize=(7.5, 3))
ax.plot(grid, (profile - at_truth) / L, color=COLORS["peer"])
shade_bands(centers, half_width, ax=ax, label="true bands")
ax.set(xlabel=r"trial centre $\theta_1$ (radians per sample)", title="The likelihood (39)")
ax.set(ylabel="log-likelihood per snapshot,\nless its value at the truth")
ax.legend()
plt.show()

# %% [markdown]
# A trial band gains only where it overlaps power that is not yet explained. Everywhere else the
# curve is a plain, with no slope towards the answer. A local search must start within about a
# band's width of every centre, so we need another method first.
#
# ### It is a quasi-likelihood
#
# **Departure from the paper.** Gaussian noise does not make the snapshots Gaussian. Each holds
# *one* frequency from a band, whereas a Gaussian vector with the same covariance holds a little of
# all of them. Compare the spectra of snapshots of the two kinds:

# %%
gaussian = np.random.default_rng(seed).standard_normal((L, N)) @ np.linalg.cholesky(Sigma).T
omega = np.linspace(centers[0] - 2 * half_width, centers[0] + 2 * half_width, 200)
kinds = {"Snapshots of the model": Y, "Gaussian, with the same covariance": gaussian}
fig, axes = plt.subplots(1, 2, figsize=(8.5, 3.3), sharey=True)
for ax, (title, panel) in zip(axes, kinds.items(), strict=True):
    spectra = np.abs(panel[:20] @ np.exp(-1j * np.outer(np.arange(N), omega))) ** 2
    spectra /= spectra.max(axis=1, keepdims=True)
    image = ax.pcolormesh(omega, 1 + np.arange(len(spectra)), spectra, cmap="Greys", vmin=0)
    ax.set(
        xlabel="frequency (radians per sample)", title=title, yticks=range(1, len(spectra) + 1, 3)
    )
    ax.grid(False)
axes[0].set(ylabel="snapshot")
fig.colorbar(image, ax=axes, label="periodogram / its peak")
plt.show()

# %% [markdown]
# Each row is one snapshot, seen around the first band. A snapshot of the model has one peak there;
# a Gaussian one can have several. The true law is a *mixture* over frequency, and (39) is a
# **quasi-likelihood**: the likelihood of a convenient law with the right covariance.
#
# That is still useful. Its expected value depends on the data's covariance alone and is greatest at
# the true $\Sigma$, so its maximiser homes in on the truth. But it has no claim to be efficient,
# and its curvature gives no valid error bars. [Notebook 09](09_exact_empirical_bayes.ipynb) uses
# the exact likelihood.
#
# ### The moment equation has no solution
#
# Let $S = \frac1L \sum_k y_k y_k^\top$. Among *all* covariance matrices, (39) is greatest at
# $\Sigma = S$. The paper concludes that we should solve $\Sigma(\theta, W) = \hat\Sigma$ (40), with
# the Toeplitz estimate (28) on the right.
#
# **Departure from the paper.** That is $N$ equations in $\nu + 3$ unknowns. Its left side is
# positive definite, and notebook 04 showed that its right side never is, so there is no solution.
# Setting the derivative of (39) to zero asks for less: one equation for each parameter $p$,
#
# $$
# \operatorname{tr}\left[ \Sigma^{-1} \frac{\partial\Sigma}{\partial p}\, \Sigma^{-1}
# (S - \Sigma) \right] = 0 .
# $$
#
# We climb to such a point from the true bands, and see how far it is from satisfying (40).

# %%
peak = maximize_likelihood(Y, centers, half_width)
fitted = model.covariance_matrix(N, peak.centers, peak.half_width, peak.power, peak.noise_variance)
T = covariance.toeplitz_covariance(Y)
assert np.linalg.eigvalsh(T)[0] < 0 < np.linalg.eigvalsh(fitted)[0]
mismatch = np.linalg.norm(fitted - T) / np.linalg.norm(T)
print(f"At the maximum, the two sides of (40) differ by {mismatch:.0%}")

# %% [markdown]
# So (40) is best read as a motto, that of the method of moments: find a model whose covariance is
# *near* the estimate. The subspace method does that with linear algebra.
#
# ## A sinusoid is a rotation
#
# Start with one fixed frequency $\omega$. Stack the rows $(\cos\omega t, \sin\omega t)$ into a
# matrix $H$. By the angle-sum formulas, each row is the one before it times a rotation $A$, whose
# eigenvalues are $e^{\pm i\omega}$. If we mix the columns of $H$, then $A$ changes but its
# eigenvalues do not. So *any* basis of the space that the sinusoid lives in reveals its frequency.

# %%
t = np.arange(1, 21)
tone = np.column_stack([np.cos(0.7 * t), np.sin(0.7 * t)]) @ [[2.0, 1.0], [-1.0, 3.0]]
step = np.linalg.lstsq(tone[:-1], tone[1:])[0]
assert np.allclose(tone[:-1] @ step, tone[1:])
print("Angles of the eigenvalues:", np.sort(np.angle(np.linalg.eigvals(step))).round(3))

# %% [markdown]
# ## A band is nearly a few rotations
#
# A band holds infinitely many frequencies. But over $N$ samples the signal's covariance $K$ has
# only about $n = 2\nu W N / \pi$ eigenvalues that matter, all near the plateau $\pi\sigma^2 / (2W)$
# ([notebook 03](03_theorem_1.ipynb)). Put their eigenvectors in the columns of $H$. Then (41) is
#
# $$
# K \approx H P H^\top, \qquad P = \frac{\pi\sigma^2}{2W}\, I .
# $$
#
# **Proposition 1** says that such a signal behaves like $n/2$ fixed sinusoids. There is a **state**
# $\xi(t)$ of $n$ numbers, with covariance $P$, an orthogonal matrix $A$ and a row $c$, such that
#
# $$
# \xi(t + 1) = A\,\xi(t) \quad (42), \qquad x(t) = c\,\xi(t) \quad (43).
# $$
#
# Running this forward gives the signal $x$ as $c\xi, cA\xi, cA^2\xi, \dots$, so the rows of $H$
# should be $c, cA, cA^2, \dots$ (45). Each row is the previous one times $A$, just as for the
# single tone. This is called **shift invariance**.
#
# ### Proposition 1 is an approximation
#
# **Departure from the paper.** The proposition is worded as exact for large $N$, under the working
# assumption that $K$ has rank $n$. But $K$ is positive definite at every $N$ (notebook 02), so no
# state shorter than $N$ is exact. We measure both steps on the exact $K$: the truncation (41), and
# the rows $cA^k$ against the rows of $H$, with $A$ fitted as in step 4 below. We round $n$ to a
# multiple of $2\nu$, so that each band gets whole pairs of lines.

# %%
print(f"{'N':>5}{'n':>5}{'error of (41)':>15}{'one step':>10}{'all N steps':>13}")
for size in (100, 200, 400, 800):
    K = model.covariance_matrix(size, centers, half_width)
    n = min(2 * n_bands * max(1, round(half_width * size / np.pi)), size - 1)
    H = covariance.toeplitz_eigenpairs(K[0])[1][:, :n]
    system = realize(H, plateau)
    pairs = (
        (plateau * H @ H.T, K),
        (H[:-1] @ system.transition, H[1:]),
        (system.observability_matrix(), H),
    )
    cut, one, every = (np.linalg.norm(near - goal) / np.linalg.norm(goal) for near, goal in pairs)
    print(f"{size:5}{n:5}{cut:15.1%}{one:10.1%}{every:13.1%}")

# %% [markdown]
# Small errors in one step build up over $N$ steps, so the system is only a rough copy of the
# signal. Fortunately the method relies on the single step alone.
#
# ## The six steps
#
# **Step 1. Estimate the covariance** by (28): centre each snapshot, and average the products at
# each lag over time and over snapshots.

# %%
centred = Y - Y.mean(axis=1, keepdims=True)
lags = np.array([np.mean(centred[:, lag:] * centred[:, : N - lag]) for lag in range(N)])

# %% [markdown]
# **Step 2. Estimate the rank** $n$ by rule (52), with the guard of notebook 04, and the width by
# (34).
#
# **Step 3. Keep the leading $n$ eigenvectors** as $H$. White noise adds $\sigma_w^2$ to every
# eigenvalue and moves no eigenvector, so we need not know its variance.

# %%
values, vectors = np.linalg.eigh(toeplitz(lags))
values, vectors = values[::-1], vectors[:, ::-1]
fit = fit_subspace(Y, n_bands)  # the library's answer, to check ourselves against
n = ratio_rank(values, min_rank=2 * n_bands)
n = max(n, fit.rank)  # in heavy noise the library adds vectors until each band has an angle
width = np.pi * n / (2 * n_bands * N)
H = vectors[:, :n]
print(
    f"Rank {n} (asymptotically {2 * n_bands * half_width * N / np.pi:.1f}), half-width {width:.3f}"
)

# %% [markdown]
# **Step 4. Find the rotation.** Let $H_\uparrow$ be $H$ without its last row, and $H_\downarrow$ be
# $H$ without its first. We want the orthogonal $A$ that minimises the sum of squares of
# $H_\uparrow A - H_\downarrow$. This is the **orthogonal Procrustes problem**.
#
# A rotation preserves lengths, so only the cross term depends on $A$, and we must maximise
# $\operatorname{tr}(A^\top H_\uparrow^\top H_\downarrow)$. Take the singular value decomposition
# $H_\uparrow^\top H_\downarrow = U D V^\top$. The trace is then the sum of the singular values,
# each times a diagonal entry of the orthogonal matrix $V^\top A^\top U$. Those entries are at most
# 1, and all equal 1 when
#
# $$
# A = U V^\top .
# $$

# %%
U, _, Vt = np.linalg.svd(H[:-1].T @ H[1:])
A = U @ Vt
assert np.allclose(A.T @ A, np.eye(n))
assert np.allclose(A, orthogonal_procrustes(H[:-1], H[1:])[0])

# %% [markdown]
# **Step 5. Take the angles of the eigenvalues.** As $A$ is orthogonal they lie on the unit circle,
# and as it is real they come in mirrored pairs $e^{\pm i\varphi}$. We keep the positive angle of
# each pair. An eigenvalue at $+1$ or $-1$ has no partner and belongs to no band, so we leave it
# out.

# %%
poles, modes = np.linalg.eig(A)
phases = np.sort(np.angle(poles[poles.imag > 1e-6]))
print("Angles:", phases.round(2))

# %% [markdown]
# **Step 6. Cluster the angles** into $\nu$ groups by k-means, which minimises the squared distances
# to the groups' means. Those means are the estimated centres (46).

# %%
clusters = KMeans(n_bands, n_init=10, random_state=seed).fit(phases[:, None])
found = np.sort([phases[clusters.labels_ == band].mean() for band in range(n_bands)])
print("Estimated centres:", found.round(3), " true centres:", bands.centers.round(3))
print(f"Centre error {center_error(found, centers):.2%}")

# %%
fig, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3.4), width_ratios=(3, 2))
shown = np.linspace(0, n - 1, 4).astype(int)
traces = 0.45 * H[:, shown] / np.abs(H[:, shown]).max(axis=0) - np.arange(4)
left.plot(np.arange(1, N + 1), traces, color=COLORS["subspace"], linewidth=1)
left.set(yticks=-np.arange(4), yticklabels=shown + 1, title="Step 3. Four of the eigenvectors")
left.set(xlabel="time $t$ (samples)", ylabel="column of $H$")
angle = np.linspace(-np.pi, np.pi, 2000)
circle = np.array([np.cos(angle), np.sin(angle)])
arcs = np.where(model.spectral_density(angle, centers, half_width) > 0, circle, np.nan)
right.plot(*circle, color=COLORS["data"], linewidth=0.6)
right.plot(*arcs, color=COLORS["truth"], alpha=0.2, lw=12, solid_capstyle="butt", label="bands")
right.plot(poles.real, poles.imag, ls="", markersize=3, label="eigenvalues", **ROLES["subspace"])
right.set(aspect="equal", xlabel="real part", ylabel="imaginary part", title="Step 5. Eigenvalues")
right.legend(loc="center")
plt.show()

# %% [markdown]
# No single eigenvector is a sinusoid, or even belongs to one band. It is the space that they span
# together that a shift nearly preserves, and the eigenvalues of $A$ sort that space into tones.
#
# ### The library's two short cuts
#
# `fit_subspace` runs the same steps, faster. First, a symmetric Toeplitz matrix is unchanged when
# time is reversed, so each eigenvector is even or odd about the middle sample. That splits the
# eigenproblem into two of half the size, for about a quarter of the arithmetic. Eigenvectors have
# arbitrary signs, so we compare the projectors $H H^\top$.

# %%
split_values, split_vectors = covariance.toeplitz_eigenpairs(lags)
assert np.allclose(np.abs(H), np.abs(H[::-1]), atol=1e-6)
assert np.allclose(split_values, values)
assert np.allclose(split_vectors[:, :n] @ split_vectors[:, :n].T, H @ H.T)
assert fit.rank == n and np.isclose(fit.half_width, width)
assert np.allclose(fit.phases, phases)
assert np.allclose(fit_lags(lags, n_bands).centers, fit.centers)  # steps 2 to 6 alone

# %% [markdown]
# Second, scikit-learn's k-means searches from random starts, and can stop at a local optimum. On a
# line the best clusters are runs of neighbours, so the library finds the best cuts exactly, by
# dynamic programming. It can never do worse.


# %%
def scatter(means):
    return np.sum(np.min((phases[:, None] - means) ** 2, axis=1))


assert np.allclose(fit.centers, optimal_centers(phases, n_bands))
assert scatter(fit.centers) <= scatter(found) + 1e-12
print("k-means reached the exact optimum:", np.allclose(found, fit.centers))

# %% [markdown]
# ## Fig. 7, the line spectrum
#
# The system (42) and (43) has the covariance $c P A^\tau c^\top$ at lag $\tau$. Write $v_k$ for the
# unit eigenvector of $A$ with eigenvalue $e^{i\varphi_k}$. Expanding $A^\tau$ turns the covariance
# into a sum of pure oscillations,
#
# $$
# c P A^\tau c^\top = \sum_{k=1}^n p_k\, e^{i\varphi_k\tau}, \qquad p_k = (c P v_k)(v_k^* c^\top),
# $$
#
# where $^*$ is the conjugate transpose. So the spectrum (44) is a set of **lines**, with power
# $p_k$ at frequency $\varphi_k$. The paper takes $c$ to be the first row of $H$, and $P$ the
# multiple of $I$ in (41). We estimate that multiple by the mean of the kept eigenvalues, less the
# noise.

# %%
variances = (values[:n] - covariance.noise_floor(values, n)).clip(0)
order = np.argsort(np.angle(poles))
printed = (variances.mean() * np.abs(H[0] @ modes) ** 2)[order]
lines, library_powers = realize(H, variances.mean()).line_spectrum()
assert np.allclose(np.sort(printed), np.sort(library_powers))
print(f"The lines carry a power of {printed.sum():.2f}; the signal has {n_bands}")

# %% [markdown]
# ### The printed weights do not add up to the power
#
# **Departure from the paper.** The total is $c P c^\top$, the *corner* entry of $H P H^\top$, and
# the corner is where (41) is worst. The eigenvectors on the cliff live at the two ends of the
# snapshot. Keep them at full weight and the corner is too large; drop them and it is too small.
#
# Two changes mend this. We put the eigenvalues themselves, less the noise, on the diagonal of $P$.
# And since any row of $H$ could serve as $c$, we average over all $N$. As $H^\top H = I$, that
# gives
#
# $$
# \bar p_k = \frac{v_k^* P\, v_k}{N},
# $$
#
# which is never negative and sums to $\operatorname{tr} P / N$, the mean power of a sample. The
# centres do not use the weights, so this changes the picture but not the estimate.

# %%
averaged = realize(H, variances).line_spectrum(average_rows=True)[1]
assert np.allclose(np.sort(averaged), np.sort(variances @ np.abs(modes) ** 2 / N))
print(f"The averaged lines carry a power of {averaged.sum():.2f}; the signal has {n_bands}")

# %%
fig, axes = plt.subplots(2, 1, figsize=(7.5, 4.8), sharex=True)
cycles, positive = lines / (2 * np.pi), (lines > 1e-6) & (lines < np.pi - 1e-6)
panels = [("as_printed", library_powers, f"Fig. 7. The line spectrum (44), at rank {n}")]
panels += [("corrected", averaged, "The same lines, with weights averaged over the rows of $H$")]
on_axis = ROLES["subspace"] | {"ls": "", "markersize": 7, "clip_on": False, "zorder": 3}
for ax, (role, powers, title) in zip(axes, panels, strict=True):
    shade_bands(bands.centers / (2 * np.pi), half_width / (2 * np.pi), ax=ax, label="true bands")
    ax.vlines(cycles[positive], 0, powers[positive], color=COLORS[role])
    ax.plot(cycles[positive], powers[positive], linestyle="", label="lines", **ROLES[role])
    ax.plot(fit.centers / (2 * np.pi), np.zeros(n_bands), label="estimated centres", **on_axis)
    ax.set(title=title, ylabel=r"power / $\sigma^2$", xlim=(0, 0.5), ylim=(0, None))
    ax.legend(loc="upper right")
axes[1].set(xlabel="frequency (cycles per sample, or Hz at one sample a second)")
save_figure(fig, figure_dir, "fig7_line_spectrum")
plt.show()

# %% [markdown]
# The axis is in cycles, as in the paper, and the mirror images are not drawn. Each band has become
# a comb. A rank that is too large adds teeth at *both* edges of a band, which is why a poor width
# can go with a good centre.
#
# The paper's own draw gave rank 20 and centres $2\pi\,[0.1503, 0.2532]$, a centre error of 0.3%. We
# cannot repeat that draw, but we can see whether it is typical of ours.

# %%
repeats = tenth.run(fixed_bands_trial, bands=bands, **settings)
ranks, counts = np.unique(repeats["rank"], return_counts=True)
print(
    f"In {tenth.n_trials} draws:",
    ", ".join(f"rank {r} in {c}" for r, c in zip(ranks, counts, strict=True)),
)
low, middle, high = np.quantile(repeats["center_error"], [0.1, 0.5, 0.9])
print(f"Median centre error {middle:.2%}; 80% of draws from {low:.2%} to {high:.2%}")

# %% [markdown]
# ## Convergence as the snapshots grow longer
#
# Section VI argues that the method is **consistent**, meaning that its errors vanish in the limit,
# in two stages. As $L \to \infty$ the estimate tends to the exact covariance. Then, as
# $N \to \infty$, the lines tend to the true spectrum *weakly*: the power below any frequency tends
# to the right value. The proof is left to a companion paper. What follows is evidence, not a proof,
# and the sizes are our choice.
#
# ### With the exact covariance
#
# We take $L = \infty$ by feeding in the exact lags. To measure weak convergence we take the largest
# gap between the two cumulative powers, as a share of the true total. Besides the printed and the
# mended weights we try two kinder readings of the printed ones: scaled so that their total is
# right, and taken at the asymptotic rank in place of that of rule (52).

# %%
sizes = np.array([50, 100, 200, 400, 800])
exact = exact_convergence(sizes, bands, drawn.noise_variance)
curves = {
    "printed": ("as printed", ROLES["as_printed"]),
    "rescaled": ("rescaled to the true total", ROLES["as_printed"] | {"linestyle": "--"}),
    "asymptotic": ("at the asymptotic rank", ROLES["as_printed"] | {"linestyle": ":"}),
    "eigenvalues": ("eigenvalues in P", ROLES["corrected"] | {"linestyle": ":"}),
    "averaged": ("and averaged over rows", ROLES["corrected"]),
}
rows = {"center_error": "centre error", "width_error": "width error"}
rows |= {key: f"gap, {label}" for key, (label, _) in curves.items()}
print(f"{'N':32}" + "".join(f"{size:9}" for size in sizes))
for key, label in rows.items():
    print(f"{label:32}" + "".join(f"{value:9.2%}" for value in exact[key]))

# %%
fig, (left, right) = plt.subplots(1, 2, figsize=(8.5, 4))
left.loglog(sizes, 100 * np.abs(exact["width_error"]), "--", label="width", **ROLES["subspace"])
left.loglog(sizes, 100 * exact["center_error"], label="centres", **ROLES["subspace"])
left.set(ylabel="error (%)", title="The estimates")
for key, (label, look) in curves.items():
    right.loglog(sizes, 100 * exact[key], label=label, **look)
right.set(ylabel="gap in cumulative power (%)", title="The line spectrum")
for ax in (left, right):
    ax.set(xlabel="samples $N$", xticks=sizes, xticklabels=sizes)
    ax.minorticks_off()
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2)
plt.show()

# %% [markdown]
# The rank moves in whole steps, so the curves are ragged. The width converges slowly, because the
# cliff adds about $\log N$ eigenvalues to a rank that grows as $N$.
#
# **Departure from the paper.** The weights as printed need not converge. The ratio rule tends to
# keep the eigenvectors on the cliff, and they do not leave the corner of $H P H^\top$ as $N$ grows.
# At the asymptotic rank the gap depends on how that rank happens to round. Rescaling removes the
# excess, but needs the answer from elsewhere. The mended weights have none of these faults. Note
# too that weak convergence would not be enough for the centres: (46) gives a line of negligible
# power the same vote as any other, so it also needs stray lines to be rare.
#
# ### With an estimated covariance
#
# The order of the limits matters. We let $N$ grow twice: with $L = N$, and with $L$ held at 10.

# %%
lengths, medians = sizes[:-1].tolist(), {}
for name, counts in {"L = N": lengths, "L = 10": [10] * len(lengths)}.items():
    runs = [
        few.run(fixed_bands_trial, bands=bands, n_samples=size, n_snapshots=count, snr_db=snr_db)
        for size, count in zip(lengths, counts, strict=True)
    ]
    medians[name] = {key: np.array([np.median(run[key]) for run in runs]) for key in runs[0]}
    for key, label in (("center_error", "centre error"), ("width_error", "width error")):
        first, last = medians[name][key][[0, -1]]
        print(f"{name}: as N grows, the median {label} goes from {first:.2%} to {last:.2%}")

# %%
fig, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3.2))
for (name, errors), line in zip(medians.items(), ("-", "--"), strict=True):
    left.loglog(lengths, 100 * errors["center_error"], line, label=f"${name}$", **ROLES["subspace"])
    right.semilogx(lengths, 100 * errors["width_error"], line, **ROLES["subspace"])
right.axhline(0, color=COLORS["truth"], linewidth=0.7)
left.set(ylabel="centre error (%)", title=f"Medians of {few.n_trials} trials")
right.set(ylabel="width error (%)")
for ax in (left, right):
    ax.set(xlabel="samples $N$", xticks=lengths, xticklabels=lengths)
    ax.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)
left.legend()
plt.show()

# %% [markdown]
# Ten snapshots hold ten frequencies from each band. Longer snapshots measure those ten ever better,
# but their mean still misses the centre by about $W / \sqrt{3L}$. And once they are resolved, the
# rank stops near $2\nu L$, so the width estimate passes through the truth and heads for zero.
#
# ## Bands that fill most of the spectrum
#
# Nothing in the method needs narrow bands, only some floor to cut at. Here two bands and their
# mirror images cover 70% of the circle, so the asymptotic rank is $0.7N$. This is the case that
# rules out the simple remedy of notebook 04, which caps the rank at $N/2$.

# %%
wide_bands = Bands(np.array([0.8, 2.3]), 0.7 * np.pi / 4)
filled = tenth.run(fixed_bands_trial, bands=wide_bands, **settings)
typical = {key: np.median(scores) for key, scores in filled.items()}
print(f"Medians of {tenth.n_trials} trials, against an asymptotic rank of {0.7 * N:.0f}")
print(f"Rank: guarded {typical['rank']:.0f}, capped {typical['capped_rank']:.0f}")
print(f"Centre error {typical['center_error']:.2%}, width error {typical['width_error']:+.1%}")
print(f"Misses: {np.mean(filled['center_error'] > 0.02):.0%}")

# %% [markdown]
# ## Bands of unequal power
#
# Remark 3 expects the rank to survive unequal powers. It does, and a short argument shows why. With
# powers between $\sigma_{\min}^2$ and $\sigma_{\max}^2$, the spectral density lies between those of
# two equal-power models. So does each eigenvalue of $K$, and both models have their cliff at the
# same place. We check this with the last band 15 dB weaker than the rest, at $N = 600$, where the
# plateaus are long enough to see.

# %%
weak, size = np.r_[np.ones(n_bands - 1), 10**-1.5], 600
kernels = [model.modulated_sinc_kernel(np.arange(size), centers, half_width, p) for p in (1, weak)]
equal, unequal = (covariance.toeplitz_eigenpairs(kernel)[0] for kernel in kernels)
assert np.all((weak[-1] * equal - 1e-9 <= unequal) & (unequal <= equal + 1e-9))

# %%
fig, ax = plt.subplots(figsize=(7.5, 3.2))
index, cliff = np.arange(1, size + 1), 2 * n_bands * half_width * size / np.pi
ax.semilogy(index, equal.clip(1e-9), linewidth=1, label="equal powers", **ROLES["data"])
ax.semilogy(index, unequal.clip(1e-9), color=COLORS["truth"], label="last band 15 dB weaker")
ax.axvline(cliff, color=COLORS["truth"], linestyle="--", linewidth=1, label="asymptotic rank")
ax.set(xlim=(0, 1.4 * cliff + 8), ylim=(1e-3, 2 * equal[0]), xlabel="index $k$")
ax.set(
    ylabel="eigenvalue of $K$", title="A weak band adds a step, but does not move the last cliff"
)
ax.legend(loc="lower left")
plt.show()

# %% [markdown]
# But the rank is one thing, and finding it is another. The plateau is now a staircase, and rule
# (52) takes the tallest step, which may be the one *between* the bands. We weaken the last band by
# degrees.

# %%
print(f"On {few.n_trials} trials")
for drop in (0, 5, 10, 15, 20):
    powers = [*weak[:-1], 10 ** (-drop / 10)]
    run = few.run(fixed_bands_trial, bands=bands, powers=powers, **settings)
    missed = np.mean(run["center_error"] > 0.02)
    print(f"{drop:2} dB weaker: median rank {np.median(run['rank']):3.0f}, misses {missed:4.0%}")

# %% [markdown]
# When the rule cuts above the weak band, all the angles lie in the strong one, and k-means splits
# that band in two without complaint. So Remark 3 holds for the matrix, but it is no promise about
# the algorithm.
#
# ## How this differs from ESPRIT
#
# ESPRIT is the classical method built on shift invariance. It assumes $\nu$ *fixed* frequencies, so
# it keeps $2\nu$ eigenvectors, solves for $A$ by least squares, and reads off $\nu$ angles. Remark
# 6 argues that it does not apply here, because the true rank is much larger.
#
# **Departure from the paper.** The remark gives that rank as $4WN\nu$, which needs $W$ in cycles
# per sample. In radians, as everywhere else, it is $2\nu W N / \pi$.

# %%
in_cycles = half_width / (2 * np.pi)
print(f"Rank: as printed {4 * half_width * N * n_bands:.1f}", end="; ")
print(f"with W in cycles {4 * in_cycles * N * n_bands:.1f}")

leading = H[:, : 2 * n_bands]
angles = np.angle(np.linalg.eigvals(np.linalg.lstsq(leading[:-1], leading[1:])[0]))
print(f"Angles from only {2 * n_bands} eigenvectors:", np.sort(np.abs(angles))[::2].round(3))
print("True centres:", bands.centers.round(3))

# %% [markdown]
# The leading $2\nu$ eigenvectors are whichever parts of the plateau happen to be highest. They need
# not be central, or even come from different bands.
#
# ### ESPRIT at its best window
#
# But ESPRIT is not obliged to use an $N \times N$ matrix. It can average the covariance over every
# stretch of $m$ samples, its **window**. The rank is then about $2\nu W m / \pi$, so in a window
# shorter than $\pi / W$ a band *looks like* a line, and $2\nu$ is the right order after all. We
# choose the window on one set of the paper's random trials (notebook 04), and score it on another.

# %%
windows = sorted({window for window in (5, 6, 8, 12, 20, 40, N) if window <= N})
tuner = MonteCarlo(tenth.n_trials, seed=seed + 1, **runner)
tuning = tuner.run(esprit_trial, windows=windows, **settings)
by_window = np.median(tuning["esprit"], axis=0)
best = windows[np.argmin(by_window)]
on_example = esprit_centers(Y, n_bands, max(best, 2 * n_bands + 1))
print(f"Best window {best}. On our example it gives", on_example.round(3))

# %%
fig, ax = plt.subplots(figsize=(7.5, 3))
ax.loglog(windows, 100 * by_window, label=r"ESPRIT of order $2\nu$", **ROLES["peer"])
ax.axhline(100 * np.median(tuning["subspace"]), color=COLORS["subspace"], label="subspace method")
ax.set(xlabel="window $m$ (samples)", ylabel="median centre error (%)", xticks=windows)
ax.set(xticklabels=windows, title=f"Choosing the window on {tenth.n_trials} trials")
ax.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)
ax.legend()
plt.show()

# %%
scored = tenth.run(esprit_trial, windows=[N, best], **settings)
(untuned, tuned), ours = scored["esprit"].T, scored["subspace"]
contest = {"ESPRIT, window N": untuned, f"ESPRIT, window {best}": tuned, "subspace method": ours}
print(f"On {tenth.n_trials} other trials")
for name, errors in contest.items():
    missed = np.mean(errors > 0.02)
    print(f"{name:18} median centre error {np.median(errors):6.2%}, misses {missed:4.0%}")
print("The subspace method beats the tuned ESPRIT:", np.median(ours) < np.median(tuned))

# %% [markdown]
# **Departure from the paper.** Remark 6 is right about a window of $N$, and too strong in general:
# with a short window ESPRIT does estimate the centres. What it gives up is resolution, so that
# close bands blur together, and it says nothing of the width.
#
# ## Back to the likelihood
#
# The subspace fit is the starting point that (39) lacked. On the paper's random trials we climb
# from it, over the centres, the width, the power and the noise variance, and also from random
# centres.
#
# One detail is open. The paper puts *centred* snapshots into (39), although their covariance is not
# quite $\Sigma$ (notebook 04). We have used them as drawn, and here we try both.

# %%
climbs = few.run(likelihood_trial, **settings)
names = {"subspace": "subspace method", "climbed": "(39), from there"}
names["centred"] = "(39), centred snapshots"
print(f"On {few.n_trials} trials")
print(f"{'':26}{'misses':>7}{'median centre error':>21}{'median width error':>20}")
for key, name in names.items():
    center, wide = np.median(climbs[key], axis=0)
    print(f"{name:26}{np.mean(climbs[key][:, 0] > 0.02):7.0%}{center:21.2%}{wide:+20.1%}")
print("From random centres, most climbs miss:", np.mean(climbs["blind"][:, 0] > 0.02) > 0.5)

# %% [markdown]
# The last line tests the paper's reason for avoiding the likelihood, and the table shows what a
# good start makes of it. The likelihood models the slope of the cliff, so it does not share the
# ratio rule's overestimate of the width. [Notebook 10](10_comparison.ipynb) compares all the
# methods.

# %%
summary = {"fig7_center_error": middle, "filled_center_error": typical["center_error"]}
summary["esprit_center_error"] = np.median(tuned)
summary["likelihood_center_error"] = np.median(climbs["climbed"][:, 0])
save_summary(results_dir, "05_subspace", summary)

# %% [markdown]
# ## Exercises
#
# **1. The wrong rank.** For bands at 0.9 and 1.6 with $W = 0.1$ and $N = 100$, the asymptotic rank
# is about 13. Force the ranks 4, 12, 16, 20 and 60. Which will spoil the centres?
#
# <details><summary>Solution</summary>
#
# Ranks down to the foot of the cliff add lines at both edges of each band, and do little harm. Rank
# 4 sees only the strongest parts of the bands. Rank 60 adds many lines of noise all round the
# circle, and each has a full vote in (46).
#
# ```python
# panel = model.simulate([0.9, 1.6], 0.1, rng=0).snapshots
# errors = {}
# for forced in (4, 12, 16, 20, 60):
#     errors[forced] = center_error(fit_subspace(panel, 2, rank=forced).centers, [0.9, 1.6])
#     print(f"Rank {forced}: {errors[forced]:.2%}")
# assert errors[16] < min(errors[4], errors[60])
# ```
#
# </details>
#
# **2. The wrong number of bands.** Ask for one band, then three, when there are two. Predict the
# centres and the width each time.
#
# <details><summary>Solution</summary>
#
# The angles do not depend on $\nu$; only their grouping does. One cluster lands between the bands,
# where there is no signal, with twice the width. Three clusters split one band, with two thirds of
# the width. Look at the lines before you trust the centres.
#
# ```python
# panel = model.simulate([0.9, 1.6], 0.1, rng=0).snapshots
# for asked in (1, 2, 3):
#     guess = fit_subspace(panel, asked)
#     print(asked, guess.centers.round(2), f"half-width {guess.half_width:.3f}")
# assert 1.0 < fit_subspace(panel, 1).centers[0] < 1.5
# ```
#
# </details>
#
# **3. Without Procrustes.** Solve step 4 by ordinary least squares. Will the eigenvalues of $A$ lie
# inside the unit circle, on it, or outside?
#
# <details><summary>Solution</summary>
#
# Just inside. The shift does not quite preserve the space, and least squares shrinks what it cannot
# predict, so the lines become damped oscillations. The constraint restores what we know, that a
# stationary signal neither grows nor decays.
#
# ```python
# basis = fit_lags(model.modulated_sinc_kernel(np.arange(100), [0.9, 1.6], 0.1), 2, rank=12).basis
# moduli = np.abs(np.linalg.eigvals(np.linalg.lstsq(basis[:-1], basis[1:])[0]))
# print(f"Moduli from {moduli.min():.5f} to {moduli.max():.5f}")
# assert moduli.max() < 1
# ```
#
# </details>
#
# **4. Unequal widths.** Put a band of half-width 0.5 at 1.0 beside one of half-width 0.02 at 1.7,
# and give the method their exact covariance at the right rank. Does it find both?
#
# <details><summary>Solution</summary>
#
# The angles are right, but step 6 is not. The wide band has many lines and the narrow one very few,
# so k-means gains more by halving the wide band than by giving the narrow one a cluster. The
# paper's shared width matters to the clustering as well as to (34).
#
# ```python
# exact_lags = model.modulated_sinc_kernel(np.arange(200), [1.0, 1.7], [0.5, 0.02])
# lopsided = fit_lags(exact_lags, 2, rank=68)
# print("Centres", lopsided.centers.round(2), "largest angles", lopsided.phases[-4:].round(2))
# assert lopsided.centers[1] < 1.5
# ```
#
# </details>

# %% [markdown]
# ## What we learned
#
# - The Gaussian likelihood (39) is a quasi-likelihood. It is flat away from the bands, so it can
#   refine an estimate but needs one to start from.
# - Over $N$ samples a band acts nearly like a comb of fixed sinusoids. Shifting the eigenvectors by
#   one sample reveals their frequencies, and the mean of each comb is a centre.
# - The weights (44) need mending before they can be read as powers. The centres do not use them.
# - Consistency needs more snapshots as well as longer ones.
# - Wide bands do no harm, but a weak band can fall below the rank rule's cut.
# - ESPRIT fails with a long window, and is a fair rival with a short one.
#
# Next, [notebook 06](06_map.ipynb) uses the estimated bands as a prior for each snapshot's
# frequency.
