# %% [markdown]
# # 05. The subspace method
#
# The eigen*values* of the covariance tell us how wide the bands are, but not where they lie.
# **Can we read the centres from the eigen*vectors*, with no search and no starting guess?**
#
# This notebook covers Sections V and VI, Fig. 7, and Remarks 3, 6 and 7. We build the method in six
# steps, test where it works, and end by comparing it with ESPRIT and with maximum likelihood.
#
# You need the covariance estimate and the rank rule of [notebook 04](04_covariance_and_rank.ipynb).
# As there, we have $L$ snapshots of $N$ samples. Each holds one sinusoid of power $\sigma^2$ from
# each of $\nu$ bands $[\theta - W, \theta + W]$, in white noise of variance $\sigma_w^2$.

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
right.set(xlabel="frequency (rad/sample)", ylabel="power")
right.set(title=f"The mean periodogram of all {L}")
right.legend()
plt.show()

# %% [markdown]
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
# So every sinusoid of the bands is nearly a combination of these $n$ columns, and the columns are
# nearly combinations of such sinusoids. Now shift a sinusoid by one sample. It keeps its frequency,
# so it stays in that space. Hence a shifted column of $H$ is again nearly a combination of the
# columns: each row of $H$ is nearly the one before it times some matrix $A$, as for the single tone.
# This is **shift invariance**. If $c$ is the first row, the rows are $c, cA, cA^2, \dots$ (45).
#
# **Proposition 1** says the same in the language of systems. Write the signal as $x = H\xi$. Its $n$
# coefficients $\xi$, the **state**, have covariance $P$, and each sample moves them on by $A$:
#
# $$
# \xi(t + 1) = A\,\xi(t) \quad (42), \qquad x(t) = c\,\xi(t) \quad (43).
# $$
#
# The signal neither grows nor decays, so $A$ is orthogonal: it rotates $n/2$ planes, each by its
# own angle. The bands thus act like $n/2$ fixed sinusoids, and the method finds their frequencies.
#
# ## The six steps
#
# **Step 1. Estimate the covariance** by (28): centre each snapshot, and average the products at
# each lag over time and over snapshots.

# %%
centred = Y - Y.mean(axis=1, keepdims=True)
lags = np.array([np.mean(centred[:, lag:] * centred[:, : N - lag]) for lag in range(N)])

# %% [markdown]
# **Step 2. Estimate the rank** $n$ by rule (52), with the guard of notebook 04, and the half-width
# by (34), divided by $\nu$.
#
# **Step 3. Keep the leading $n$ eigenvectors** as $H$. White noise adds $\sigma_w^2$ to every
# eigenvalue and moves no eigenvector, so we need not know its variance.

# %%
values, vectors = np.linalg.eigh(toeplitz(lags))
values, vectors = values[::-1], vectors[:, ::-1]
n = ratio_rank(values, min_rank=2 * n_bands)
print(f"Rank {n}, asymptotically {2 * n_bands * half_width * N / np.pi:.1f}")
print(f"Half-width {np.pi * n / (2 * n_bands * N):.3f}, truly {half_width:.3f}")

# %% [markdown]
# One safeguard is ours. In heavy noise the rule can keep too few eigenvectors to give every band a
# rotation. Given a rank, `fit_subspace` raises it until there are enough, and we follow it. At
# ordinary noise levels this changes nothing.

# %%
n = fit_subspace(Y, n_bands, rank=n).rank
H = vectors[:, :n]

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
# Do not read a frequency from any one eigenvector. The leading ones often look like tapered tones,
# but they sit wherever chance made the plateau highest. Those from the cliff live at the two ends of
# the snapshot, and can mix the bands. It is the space that they span *together* that a shift nearly
# preserves, and the eigenvalues of $A$ sort that space into tones that spread across the bands.
#
# ### The library's two short cuts
#
# `fit_subspace` runs the same steps, faster. First, a symmetric Toeplitz matrix is unchanged when
# time is reversed, so each eigenvector is even or odd about the middle sample. That splits the
# eigenproblem into two of half the size, for about a quarter of the arithmetic. The library then
# computes only the eigenvectors that it keeps. They have arbitrary signs, so we compare the
# projectors $H H^\top$.

# %%
split_values, split_vectors = covariance.toeplitz_eigenpairs(lags)
assert np.allclose(np.abs(H), np.abs(H[::-1]), atol=1e-6)
assert np.allclose(split_values, values)
assert np.allclose(split_vectors[:, :n] @ split_vectors[:, :n].T, H @ H.T)

fit = fit_subspace(Y, n_bands)
assert fit.rank == n and np.isclose(fit.half_width, np.pi * n / (2 * n_bands * N))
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
print(f"Sum of squared distances: k-means {scatter(found):.4f}, exact {scatter(fit.centers):.4f}")

# %% [markdown]
# ### Proposition 1 is an approximation
#
# **Departure from the paper.** The proposition is worded as exact for large $N$, under the working
# assumption that $K$ has rank $n$. But $K$ is positive definite at every $N$ (notebook 02), so no
# state shorter than $N$ is exact. On the exact $K$ we measure three relative errors: that of the
# truncation (41), that of one shift by step 4's $A$, and that of all the rows $c, cA, cA^2, \dots$
# against $H$.


# %%
def approximation_errors(K, n):
    H = covariance.toeplitz_eigenpairs(K[0])[1][:, :n]
    A = orthogonal_procrustes(H[:-1], H[1:])[0]
    rows = [H[0]]
    while len(rows) < len(H):
        rows.append(rows[-1] @ A)
    pairs = (np.pi / (2 * half_width) * H @ H.T, K), (H[:-1] @ A, H[1:]), (np.array(rows), H)
    return [np.linalg.norm(near - goal) / np.linalg.norm(goal) for near, goal in pairs]


# %%
print("    N  asymptotic rank    n  truncation  one shift  all the rows")
for size in (100, 200, 400, 800):
    share = half_width * size / np.pi  # the eigenvalues of one band, or of its mirror image
    kept = min(2 * n_bands * max(1, round(share)), size - 1)
    cut, one, every = approximation_errors(model.covariance_matrix(size, centers, half_width), kept)
    print(f"{size:5}{2 * n_bands * share:17.1f}{kept:5}{cut:12.1%}{one:11.1%}{every:14.1%}")

# %% [markdown]
# Small errors in one shift build up over $N$ of them, so the system is only a rough copy of the
# signal. The last column is erratic too: it depends on how $n$, which we keep a multiple of $2\nu$,
# happens to round. Fortunately the method relies on the single shift alone.
#
# ## Fig. 7, the line spectrum
#
# How much power does each rotation carry? The system (42) and (43) has the covariance
# $c A^\tau P c^\top$ at lag $\tau$, and in (41) $P$ is a number $s$ times $I$. Write $v_j$ for the
# unit eigenvector of $A$ with eigenvalue $e^{i\varphi_j}$. Expanding $A^\tau$ turns the covariance
# into a sum of pure oscillations,
#
# $$
# s\, c A^\tau c^\top = \sum_{j=1}^n p_j\, e^{i\varphi_j\tau},
# \qquad p_j = s\,\lvert c\,v_j\rvert^2 .
# $$
#
# So the spectrum (44) is a set of **lines**, with power $p_j$ at frequency $\varphi_j$. We estimate
# $s$ by the mean of the kept eigenvalues, less the noise.

# %%
variances = (values[:n] - covariance.noise_floor(values, n)).clip(0)
printed = variances.mean() * np.abs(H[0] @ modes) ** 2
lines, library_powers = realize(H, variances.mean()).line_spectrum()
assert np.allclose(np.sort(printed), np.sort(library_powers))
power = np.sum(np.abs(drawn.amplitudes) ** 2) / (2 * L)
print(f"The lines carry a power of {printed.sum():.2f}")
print(f"The sinusoids of this draw have {power:.2f}, and those of the model {n_bands}")

# %% [markdown]
# ### The printed weights do not add up to the power
#
# **Departure from the paper.** The total is $c P c^\top$, the *corner* entry of $H P H^\top$, and
# the corner is where (41) is worst. The eigenvectors on the cliff live at the two ends of the
# snapshot. Keep them at full weight and the corner is too large; drop them and it is too small.
#
# We mend this by giving each eigenvector its own eigenvalue, less the noise, in a diagonal matrix
# $\Lambda$, and by treating all $N$ rows of $H$ alike. With $^*$ for the conjugate transpose,
#
# $$
# \bar p_j = \frac{v_j^* \Lambda\, v_j}{N}.
# $$
#
# This is a definition, and no longer the spectrum of (42) and (43), whose $P$ must commute with $A$.
# It is never negative, and sums to $\operatorname{tr} \Lambda / N$, the mean power of a sample. The
# centres do not use the weights, so it changes the picture but not the estimate.

# %%
averaged = realize(H, variances).line_spectrum(average_rows=True)[1]
assert np.allclose(np.sort(averaged), np.sort(variances @ np.abs(modes) ** 2 / N))
print(f"The mended lines carry a power of {averaged.sum():.2f}, against this draw's {power:.2f}")

# %%
fig, axes = plt.subplots(2, 1, figsize=(7.5, 4.8), sharex=True, sharey=True)
cycles, positive = lines / (2 * np.pi), (lines > 1e-6) & (lines < np.pi - 1e-6)
panels = [("as_printed", library_powers, f"Fig. 7. The line spectrum (44), at rank {n}")]
panels += [("corrected", averaged, "The same lines, with the mended weights")]
on_axis = ROLES["subspace"] | {"ls": "", "markersize": 7, "clip_on": False, "zorder": 3}
for ax, (role, powers, title) in zip(axes, panels, strict=True):
    shade_bands(bands.centers / (2 * np.pi), half_width / (2 * np.pi), ax=ax, label="true bands")
    ax.vlines(cycles[positive], 0, powers[positive], color=COLORS[role])
    ax.plot(cycles[positive], powers[positive], linestyle="", label="lines", **ROLES[role])
    ax.plot(fit.centers / (2 * np.pi), np.zeros(n_bands), label="estimated centres", **on_axis)
    ax.set(title=title, ylabel=r"power / $\sigma^2$", xlim=(0, 0.5))
    ax.legend(loc="upper right")
axes[1].set(xlabel="frequency (cycles/sample, or Hz at one sample a second)", ylim=(0, None))
save_figure(fig, figure_dir, "fig7_line_spectrum")
plt.show()

# %% [markdown]
# The axis is in cycles, as in the paper, and the mirror images are not drawn. Each band has become
# a comb. A whole extra group of eigenvectors from the cliff adds teeth at *both* edges of each
# band, which is why a poor half-width can go with a good centre. Notebook 07 shows that other
# excesses do harm.
#
# The paper's own draw gave rank 20 and centres $2\pi\,[0.1503, 0.2532]$, a centre error of 0.3%. We
# cannot repeat that draw, but we can see whether it is typical of ours.

# %%
# Keys: "center_error", "width_error", "rank", and "capped_rank" (the unguarded rule, up to N / 2).
repeats = tenth.run(fixed_bands_trial, bands=bands, **settings)
for rank, count in zip(*np.unique(repeats["rank"], return_counts=True), strict=True):
    print(f"Rank {rank} in {count} of {tenth.n_trials} draws")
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
# We take $L = \infty$ by feeding in the exact lags. To measure weak convergence we take the **gap**:
# the largest difference between the two cumulative powers, as a share of the true total.

# %%
sizes = np.array([50, 100, 200, 400, 800])
# Keys: "center_error", "width_error", and the gap under each reading of the weights.
exact = exact_convergence(sizes, bands, drawn.noise_variance)

# %%
fig, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3.2))
look = ROLES["subspace"]
left.loglog(sizes, 100 * np.abs(exact["width_error"]), "--", label="half-width", **look)
left.loglog(sizes, 100 * exact["center_error"], label="centres", **look)
left.set(ylabel="error (%)", title="The estimates")
right.loglog(sizes, 100 * exact["printed"], label="weights as printed", **ROLES["as_printed"])
right.loglog(sizes, 100 * exact["averaged"], label="mended weights", **ROLES["corrected"])
right.set(ylabel="gap in cumulative power (%)", title="The line spectrum")
for ax in (left, right):
    ax.set(xlabel="samples $N$", xticks=sizes, xticklabels=sizes)
    ax.minorticks_off()
    ax.legend(loc="lower left")
plt.show()

# %% [markdown]
# The rank moves in whole steps, so the curves are ragged. The half-width converges slowly, because
# the cliff adds about $\log N$ eigenvalues to a rank that grows as $N$.
#
# **Departure from the paper.** The weights as printed need not converge. The ratio rule keeps the
# eigenvectors on the cliff, and they do not leave the corner of $H P H^\top$ as $N$ grows. The
# excess is larger than in Fig. 7 for two reasons: with no sampling error to stop it the rule goes
# further down the cliff, and $s$ is now the full plateau, not the mean of the kept eigenvalues.
#
# Two kinder readings of (44) help only in part. One cuts at the asymptotic rank, and then depends
# on how that rounds. The other rescales to the true total, which it must be told.

# %%
readings = {"printed": "as printed", "asymptotic": "at the asymptotic rank", "rescaled": "rescaled"}
print(f"{'Gap at N':23}" + "".join(f"{size:7}" for size in sizes))
for key, label in readings.items():
    print(f"{label:23}" + "".join(f"{gap:7.0%}" for gap in exact[key]))

# %% [markdown]
# Weak convergence would in any case not be enough for the centres: (46) gives a line of negligible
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
    print(f"{name:6}  median rank at N = {lengths}:", medians[name]["rank"].astype(int).tolist())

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
# With $L = N$ the centres improve steadily. The rank moves in steps of $2\nu$, so the half-width
# can stay equally wrong over several sizes before it improves.
#
# Ten snapshots hold ten frequencies from each band. Longer snapshots measure those ten ever better,
# but their mean still misses the centre by about $W / \sqrt{3L}$. And $\nu L$ sinusoids span only
# $2\nu L$ dimensions, so the rank can never much exceed that. Even below that limit it lags ever
# further behind $2\nu W N / \pi$, so the estimated half-width passes through the truth and heads
# for zero.
#
# ## Bands that fill most of the spectrum
#
# Nothing in the method needs narrow bands, only some floor to cut at. Here two bands and their
# mirror images cover 70% of the circle, so the asymptotic rank is $0.7N$. Beside the guard we try
# the simpler remedy of notebook 04, which searches only the ranks up to $N/2$.

# %%
wide_bands = Bands(np.array([0.8, 2.3]), 0.7 * np.pi / 4)
filled = tenth.run(fixed_bands_trial, bands=wide_bands, **settings)
typical = {key: np.median(scores) for key, scores in filled.items()}
print(f"Medians of {tenth.n_trials} trials, against an asymptotic rank of {0.7 * N:.0f}")
print(f"Rank: guarded {typical['rank']:.0f}, capped {typical['capped_rank']:.0f}")
print(f"Centre error {typical['center_error']:.2%}, width error {typical['width_error']:+.1%}")
print(f"Misses: {np.mean(filled['center_error'] > 0.02):.0%}")

# %% [markdown]
# The guard finds the cliff. The capped rule cannot reach it, and does not even return $N/2$: it
# cuts at the largest chance ripple of the plateau.
#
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
ax.set(xlim=(0, 1.4 * cliff + 8), ylim=(1e-3, 2 * equal[0]), xlabel="index $j$")
ax.set(ylabel="eigenvalue of $K$", title="A weak band adds a step; the last cliff stays put")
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
# ESPRIT (estimation of signal parameters via rotational invariance techniques, due to Roy and
# Kailath) is the classical method built on shift invariance. It assumes $\nu$ *fixed* frequencies,
# so it keeps $2\nu$ eigenvectors, solves for $A$ by least squares, and reads off $\nu$ angles.
#
# Remark 6 argues that it does not apply here, because the true rank is much larger. (It gives that
# rank as $4WN\nu$, which is our $n$ only with $W$ in cycles per sample.)

# %%
as_printed = 4 * half_width * N * n_bands
print(f"Rank as printed {as_printed:.1f}; with W in cycles {as_printed / (2 * np.pi):.1f}")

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
# Keys: the centre errors of "esprit", a column for each window, and of "subspace".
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

# %% [markdown]
# The curve is level over the short windows, so which of them wins is partly chance, and matters
# little. None can be shorter than $2\nu + 1$. Now for the fresh trials.

# %%
scored = tenth.run(esprit_trial, windows=[N, best], **settings)
(untuned, tuned), ours = scored["esprit"].T, scored["subspace"]
contest = {"ESPRIT, window N": untuned, f"ESPRIT, window {best}": tuned, "subspace method": ours}
print(f"On {tenth.n_trials} other trials")
for name, errors in contest.items():
    missed = np.mean(errors > 0.02)
    print(f"{name:18} median centre error {np.median(errors):6.2%}, misses {missed:4.0%}")

# %% [markdown]
# **Departure from the paper.** Remark 6 is right about a window of $N$, and too strong in general:
# with a short window ESPRIT does estimate the centres. What it gives up is resolution, so that
# close bands blur together, and it says nothing of the half-width.
#
# Remark 7 sets aside *atomic norm* methods, which use convex optimisation to explain the data by as
# few sinusoids as possible, because they too take the frequencies as fixed. It states no result to
# check, and we do not run them.
#
# ## Why not maximum likelihood?
#
# Section V begins with the more obvious plan. The bands are uncorrelated, so their covariances add,
# and the $N \times N$ covariance $\Sigma$ of a snapshot has the entries (37):
#
# $$
# \Sigma_{t,\, t + \tau} = \sigma^2\, \frac{\sin W\tau}{W\tau} \sum_{\ell=1}^\nu \cos\theta_\ell\tau,
# \qquad \text{plus } \sigma_w^2 \text{ at } \tau = 0 .
# $$
#
# If snapshot $k$, the column $y_k$, were Gaussian with this covariance (38), the log-likelihood of
# all the snapshots would be, up to a constant, (39):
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
ax.set(xlabel=r"trial centre $\theta_1$ (rad/sample)", title="The likelihood (39)")
ax.set(ylabel="log-likelihood per snapshot,\nless its value at the truth")
ax.legend()
plt.show()

# %% [markdown]
# A trial band gains only where it overlaps power that is not yet explained. Everywhere else the
# curve is flat, with no slope towards the answer. That is the paper's reason to avoid (39): a local
# search must start within about a band's width of every centre.
#
# ### Climbing from the subspace fit
#
# But now we have such a start. On the paper's random trials we climb from it, over the centres, the
# half-width, the power and the noise variance. We also climb from random centres, and on centred
# snapshots, which the paper puts into (39) although their covariance is not quite $\Sigma$.

# %%
# Each key is a row of the table, and holds (centre error, width error) for each trial.
climbs = few.run(likelihood_trial, **settings)
names = {"subspace": "subspace method", "climbed": "(39), from there"}
names["centred"] = "(39), centred snapshots"
print(f"{f'On {few.n_trials} trials':26} misses  median centre error  median width error")
for key, name in names.items():
    center, wide = np.median(climbs[key], axis=0)
    print(f"{name:26}{np.mean(climbs[key][:, 0] > 0.02):7.0%}{center:21.2%}{wide:+20.1%}")
print(f"{'(39), from random centres':26}{np.mean(climbs['blind'][:, 0] > 0.02):7.0%}")

# %% [markdown]
# The start decides whether the climb succeeds. And since the likelihood models the slope of the
# cliff, it does not share the ratio rule's overestimate of the half-width.
#
# ### It is a quasi-likelihood
#
# **Departure from the paper.** Gaussian noise does not make the snapshots Gaussian. As
# [notebook 01](01_signal_model.ipynb) showed, each holds *one* frequency from a band, whereas a
# Gaussian vector with the same covariance holds a little of all of them. So (39) is a
# **quasi-likelihood**: the likelihood of a convenient law with the right covariance.
#
# Its expected value is greatest at the true $\Sigma$, so its maximiser still homes in on the truth.
# But it has no claim to be efficient, and its curvature gives no valid error bars.
# [Notebook 09](09_exact_empirical_bayes.ipynb) works with the snapshots' own law, a mixture over
# frequency, and [notebook 10](10_comparison.ipynb) compares all the methods.
#
# ### The moment equation has no solution
#
# Among *all* covariance matrices, (39) is greatest at $\Sigma = \frac1L \sum_k y_k y_k^\top$. The
# paper concludes that we should solve $\Sigma = T$ (40), where $T$ is the Toeplitz estimate (28) of
# step 1.
#
# **Departure from the paper.** That is $N$ equations in $\nu + 3$ unknowns. Its left side is
# positive definite, and notebook 04 showed that $T$ never is, so there is no solution. A maximum of
# (39) asks for less: one zero derivative for each unknown. We climb to it from the true bands, and
# see how far it is from satisfying (40).

# %%
peak = maximize_likelihood(Y, centers, half_width)
fitted = model.covariance_matrix(N, peak.centers, peak.half_width, peak.power, peak.noise_variance)
T = toeplitz(lags)
assert np.linalg.eigvalsh(T)[0] < 0 < np.linalg.eigvalsh(fitted)[0]
mismatch = np.linalg.norm(fitted - T) / np.linalg.norm(T)
print(f"At the maximum, the two sides of (40) differ by {mismatch:.0%}")

# %% [markdown]
# So (40) is best read as a motto, that of the method of moments: find a model whose covariance is
# *near* the estimate. The subspace method does that with linear algebra.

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
# circle, and each has a full vote in (46). The centre errors are 3.4%, 0.48%, 0.16%, 0.27% and 39%.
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
# centres and the half-width each time.
#
# <details><summary>Solution</summary>
#
# The angles do not depend on $\nu$; only their grouping does. One cluster lands at 1.25, where there
# is no signal, with twice the half-width. Three clusters split the upper band, into 1.55 and 1.68,
# with two thirds of the half-width. Look at the lines before you trust the centres.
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
# Just inside: the moduli are 0.9993 to 0.9996. The shift does not quite preserve the space, and
# least squares shrinks what it cannot predict, so the lines become damped oscillations. The
# constraint restores what we know, that a stationary signal neither grows nor decays.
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
# No: it reports 0.80 and 1.36. The angles are right, but step 6 is not. The wide band has many lines
# and the narrow one only three, so k-means gains more by halving the wide band than by giving the
# narrow one a cluster. The paper's shared half-width matters to the clustering as well as to (34).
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
# - Over $N$ samples a band acts nearly like a comb of fixed sinusoids. Shifting the eigenvectors by
#   one sample reveals their frequencies, and the mean of each comb is a centre.
# - The weights (44) need mending before they can be read as powers. The centres do not use them.
# - Consistency needs more snapshots as well as longer ones.
# - Wide bands still work, but a weak band can fall below the rank rule's cut.
# - ESPRIT fails with a long window, and works with a short one, though less well than this method.
# - The Gaussian likelihood (39) is a quasi-likelihood. It is flat away from the bands, so it can
#   refine an estimate but needs one to start from.
#
# Next, [notebook 06](06_map.ipynb) uses the estimated bands as a prior for each snapshot's
# frequency.
