# %% [markdown]
# # 05. The subspace method
#
# A lamp flashes once a second on a turning wheel. You are not told the wheel's speed, but you see
# that a mark on its rim has moved on by 30° at every flash. So you know its frequency: 30° a second.
# You did not try one frequency after another. You compared each picture with the next.
#
# **Can we find the centres of the bands in the same way, with no search and no starting guess?**
# So far the eigen*values* of the covariance have told us how wide the bands are. Now we compare its
# eigen*vectors* with themselves one sample later, and they tell us where the bands lie.
#
# This notebook covers Sections V and VI and Fig. 7. You need the covariance estimate and the
# eigenvalue-ratio rule of [notebook 04](04_covariance_and_rank.ipynb), least squares, and the
# singular value decomposition.

# %% tags=["hide-input"]
# Imports, and the look of the figures.
import matplotlib.pyplot as plt
import numpy as np
from scipy.linalg import orthogonal_procrustes, toeplitz
from sklearn.cluster import KMeans

from ebfreq import covariance, model
from ebfreq.clustering import optimal_centers
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import FIG7_BANDS, center_error, width_error
from ebfreq.experiments.summary import save_summary
from ebfreq.likelihood import log_likelihood
from ebfreq.plots import COLORS, ROLES, save_figure, shade_bands, slider, use_style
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
n_trials = 1000  # draws for Fig. 7; the study of convergence takes one in forty
seed = 0
n_jobs = -1
scheduler = None
checkpoint_dir = None
figure_dir = None
results_dir = None

# %% [markdown]
# ## One sinusoid is a rotation
#
# Let the wheel turn by $\omega$ = 30° a sample. At time $t$ its mark is at the point
# $(\cos\omega t, \sin\omega t)$. We write these points under one another, as the rows of a matrix
# $H$. Each row is then the row above it times one fixed matrix $A$:
#
# $$
# H = \begin{pmatrix} 0.87 & 0.5 \\ 0.5 & 0.87 \\ 0 & 1 \\ \vdots & \vdots \end{pmatrix}, \qquad
# A = \begin{pmatrix} 0.87 & 0.5 \\ -0.5 & 0.87 \end{pmatrix}.
# $$
#
# Try it on the first row. You get $(0.75 - 0.25,\; 0.43 + 0.43)$, which is the second. $A$ is the
# rotation by 30°, and its eigenvalues are $0.87 \pm 0.5i = e^{\pm i\omega}$. **Their angle is the
# frequency.**
#
# Now suppose that we have $H$ and want $A$. Write $H_\uparrow$ for $H$ without its last row, and
# $H_\downarrow$ for $H$ without its first. "Each row times $A$ is the next" becomes one equation,
#
# $$
# H_\uparrow A = H_\downarrow ,
# $$
#
# which we can solve by least squares. In practice nobody hands us a clean cosine and sine, only two
# unknown mixtures of them. So we also try a matrix whose columns are such mixtures.

# %%
turned = np.radians(30) * np.arange(1, 11)
wheel = np.column_stack([np.cos(turned), np.sin(turned)])
tones = {"cosine and sine": wheel, "two mixtures of them": wheel @ [[1.2, 0.5], [-0.3, 0.7]]}
for name, H in tones.items():
    A = np.linalg.lstsq(H[:-1], H[1:])[0]
    assert np.allclose(H[:-1] @ A, H[1:])
    angle = np.degrees(np.angle(np.linalg.eigvals(A)).max())
    print(f"{name:21} A = {A.round(2).tolist()}, eigenvalues at ±{angle:.0f}°")

# %% tags=["hide-input"]
# Figure: The rows of two matrices, as points joined in the order of time. With a cosine and a sine
# as columns they step evenly round a circle. With two mixtures of those they step round an ellipse.
fig, axes = plt.subplots(1, 2, figsize=(7, 3), sharex=True, sharey=True)
for ax, (name, H) in zip(axes, tones.items(), strict=True):
    ax.plot(*H.T, linewidth=0.8, **ROLES["subspace"])
    for t in (1, 2, 3, 10):
        ax.annotate(f"$t$ = {t}", 0.72 * H[t - 1], ha="center", va="center", fontsize=8)
    ax.set(aspect="equal", title=f"Rows of $H$: {name}", xlabel="first column")
axes[0].set_ylabel("second column")
plt.show()

# %% [markdown]
# Mixing squeezes the circle into an ellipse, as if we saw the wheel from the side. It changes $A$,
# but not the eigenvalues. To see why, write the mixed columns as $HB$, for an invertible matrix
# $B$. Then $(H_\uparrow B)(B^{-1} A B) = H_\uparrow A B = H_\downarrow B$. So the new matrix is
# $B^{-1} A B$, which has the same eigenvalues as $A$.
#
# So we do not need the cosine and the sine themselves. *Any* two columns that span the same space
# reveal the frequency.
#
# Read the equation once more, this time by columns. A column of $H_\downarrow$ is a column of $H$
# shifted by one sample, and the equation says that it is a combination of the unshifted columns. In
# other words, **shifting does not lead out of the space that the columns span**. This property is
# called **shift invariance**. It holds because a shifted sinusoid is a sinusoid of the same
# frequency. With $k$ sinusoids it holds too: $H$ has $2k$ columns, and $A$ has a pair of eigenvalues
# for each frequency.
#
# ## A band is nearly a few rotations
#
# A band holds infinitely many frequencies, so it seems to need infinitely many columns. But
# [notebook 03](03_theorem_1.ipynb) showed that over $N$ samples the signal's covariance $K$ has
# only a few eigenvalues that matter. Will their eigenvectors serve as $H$? We test that in three
# stages, on the bands of the paper's Fig. 7: centres 0.94 and 1.59, half-width 0.097, and
# $N = 100$. We take the exact $K$.
#
# How many eigenvectors should we keep? The asymptotic rank, $2\nu W N / \pi$ for $\nu$ bands, is
# 12.4 here. But the eigenvalues do not drop at once. They come in groups of four, near 16, 16, 12,
# 5, 0.7 and 0.05. The first 12 would leave out the group near 5, which holds about a tenth of the
# signal's power. So we keep that group too, which makes 16 eigenvectors. All the rest hold only
# about 2%.
#
# ### The eigenvectors span the sinusoids of the bands
#
# We fit a sinusoid by the 16 columns, and see what share of its energy the fit holds. The columns
# are orthonormal, so the fit to $x$ is $H H^\top x$, and its energy is $\lVert H^\top x \rVert^2$.

# %%
K = model.covariance_matrix(100, FIG7_BANDS.centers, FIG7_BANDS.half_width)
H = np.linalg.eigh(K).eigenvectors[:, ::-1][:, :16]


def share_held(omega):
    x = np.cos(omega * np.arange(1, 101))
    return np.sum((H.T @ x) ** 2) / np.sum(x**2)


print(f"A tone at 0.94, in a band:    {share_held(0.94):3.0%}")
print(f"A tone at 1.25, between them: {share_held(1.25):3.0%}")

# %% tags=["hide-input"]
# Figure: The share of a tone's energy that sixteen eigenvectors hold, against its frequency. It is
# near 100% across both bands, and falls quickly to near zero outside them.
grid = np.linspace(0.5, 2, 400)
fig, ax = plt.subplots(figsize=(7.5, 2.6))
ax.plot(grid, [100 * share_held(omega) for omega in grid], color=COLORS["subspace"])
shade_bands(FIG7_BANDS.centers, FIG7_BANDS.half_width, ax=ax, label="true bands")
ax.set(xlabel="frequency of the tone (rad/sample)", ylabel="energy held (%)")
ax.set_title("Sixteen eigenvectors hold any tone from the bands, and little else")
ax.legend()
plt.show()

# %% [markdown]
# So the space of the 16 columns is very nearly the space of all sinusoids from the bands.
#
# The paper says this with a formula for large $N$. A symmetric matrix is the sum
# $\sum_j \lambda_j h_j h_j^\top$ over its eigenvalues $\lambda_j$ and unit eigenvectors $h_j$. For
# bands of power $\sigma^2$, about $n = 2\nu W N / \pi$ of the eigenvalues are near
# $\pi\sigma^2 / (2W)$. Give all $n$ that value, drop the others, and put the $n$ eigenvectors in
# $H$. The sum becomes
#
# $$
# K \approx \frac{\pi\sigma^2}{2W}\, H H^\top . \tag{41}
# $$
#
# ### A shift stays in that space
#
# Each column of $H$ is made of sinusoids from the bands. Shifting the column keeps their
# frequencies, so the shifted column should again be a combination of the 16. We solve
# $H_\uparrow A \approx H_\downarrow$ by least squares, and look at the first column. To see that
# this is no triviality, we do the same with 16 random orthonormal columns.

# %%
random_columns = np.linalg.qr(np.random.default_rng(seed).standard_normal(H.shape)).Q
fits = {}
for name, columns in {"Eigenvectors": H, "Random": random_columns}.items():
    shifted = columns[1:]
    fitted = columns[:-1] @ np.linalg.lstsq(columns[:-1], shifted)[0]
    left_over = np.sum((shifted - fitted) ** 2) / np.sum(shifted**2)
    print(f"{name:12} {left_over:6.2%} of the shifted columns' energy is not fitted")
    fits[name] = shifted[:, 0], fitted[:, 0]

# %% tags=["hide-input"]
# Figure: A shifted column as points, and its fit by the unshifted columns as a line. For the
# eigenvectors the line passes through every point. For random columns it misses most of them.
fig, axes = plt.subplots(2, 1, figsize=(8.5, 4.2), sharex=True)
for ax, (name, (shifted, fitted)) in zip(axes, fits.items(), strict=True):
    ax.plot(np.arange(1, 100), shifted, ls="", label="column 1, shifted", **ROLES["truth"])
    ax.plot(np.arange(1, 100), fitted, c=COLORS["subspace"], label="its fit by the 16 columns")
    ax.set(title=name, ylabel="value")
axes[1].set_xlabel("time $t$ (samples)")
fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=2)
plt.show()

# %% [markdown]
# For the eigenvectors the line passes through every point: they are shift invariant, very nearly.
# For the random columns most of the shifted signal lies outside their space.
#
# ### The shift is a rotation
#
# The columns of $H$ are orthonormal, and dropping one row in a hundred changes that little. So $A$
# takes one nearly orthonormal set, $H_\uparrow$, to another, $H_\downarrow$. A matrix that does so
# preserves lengths: it is nearly *orthogonal*, and its eigenvalues have a modulus near 1. As with
# the wheel, their angles are frequencies.

# %%
eigenvalues = np.linalg.eigvals(np.linalg.lstsq(H[:-1], H[1:])[0])
print(f"Moduli from {np.abs(eigenvalues).min():.4f} to {np.abs(eigenvalues).max():.4f}")
print("Positive angles:", np.sort(np.angle(eigenvalues))[8:].round(2))
rotation = orthogonal_procrustes(H[:-1], H[1:])[0]  # the best exactly orthogonal A; see step 4
left_over = np.sum((H[1:] - H[:-1] @ rotation) ** 2) / np.sum(H[1:] ** 2)
print(f"An exact rotation fits all but {left_over:.1%} of the shifted columns' energy")

# %% [markdown]
# Four angles lie across the band at 0.94, and four across the band at 1.59. Over 100 samples the
# two bands behave like eight fixed sinusoids, or eight wheels. **The mean of each group of angles is
# the centre of a band.** That is the whole idea of the method.
#
# The paper's **Proposition 1** says the same in the language of linear systems. Let $c$ be the
# first row of $H$. The rows are then $c, cA, cA^2, \dots$ (45). A signal in our space is $x = H\xi$
# for some column $\xi$ of coefficients, so its samples are $c\,\xi,\; cA\,\xi,\; cA^2\xi, \dots$
# The vector $\xi(t) = A^{t-1} \xi$ is called the **state**; it says where all the wheels are at
# time $t$. At each sample $A$ turns the wheels a little further, and $c$ adds them up to give the
# signal:
#
# $$
# \xi(t + 1) = A\,\xi(t) \quad (42), \qquad x(t) = c\,\xi(t) \quad (43).
# $$
#
# ## The six steps
#
# Now we do it with noisy data, in place of the exact $K$. We draw $L$ snapshots of $N$ samples. Each
# holds one sinusoid of power $\sigma^2 = 1$ from every band, in white noise of variance $\sigma_w^2$.

# %%
N, L, n_bands = n_samples, n_snapshots, len(centers)
settings = {"n_samples": N, "n_snapshots": L, "snr_db": snr_db}
drawn = model.simulate(centers, half_width, rng=seed, **settings)
Y, true_centers = drawn.snapshots, np.sort(centers)

# %% [markdown]
# **Step 1. Estimate the covariance** by (28), as in notebook 04. Subtract each snapshot's mean.
# Then, for each lag, average the products of samples that lie that far apart.

# %%
centred = Y - Y.mean(axis=1, keepdims=True)
lags = np.array([np.mean(centred[:, lag:] * centred[:, : N - lag]) for lag in range(N)])

# %% [markdown]
# **Step 2. Estimate the rank** $n$, the number of eigenvectors to keep. The eigenvalue-ratio rule
# (52) cuts where an eigenvalue is largest in proportion to the next. As in notebook 04, we first
# put a floor under the eigenvalues. The rank also gives the half-width, $\hat W = \pi n / (2\nu N)$
# (34).

# %%
values, vectors = np.linalg.eigh(toeplitz(lags))
values, vectors = values[::-1], vectors[:, ::-1]
n = ratio_rank(values, min_rank=2 * n_bands)
print(f"Rank {n}, asymptotically {2 * n_bands * half_width * N / np.pi:.1f}")
print(f"Half-width {np.pi * n / (2 * n_bands * N):.3f}, truly {half_width:.3f}")

# %% [markdown]
# **Step 3. Keep the leading $n$ eigenvectors** as $H$. White noise adds $\sigma_w^2$ to every
# eigenvalue and moves no eigenvector, so we need not know its variance.

# %%
H = vectors[:, :n]

# %% tags=["hide-input"]
# In very heavy noise, raise a rank that is too low to give every band an angle.
if (enough := fit_subspace(Y, n_bands, rank=n).rank) > n:
    print(f"The paper's method stops here: rank {n} is too low. We go on with {enough}.")
    n, H = enough, vectors[:, :enough]

# %% [markdown]
# **Step 4. Find the rotation.** Plain least squares would give an $A$ that is only nearly orthogonal.
# An eigenvalue of modulus 0.99, say, describes a sinusoid that loses 1% at every sample. We know that
# ours do not fade, so we ask for the best $A$ that is *exactly* orthogonal. This is the **orthogonal
# Procrustes problem**.
#
# For a single complex number the answer is easy: the nearest number of modulus 1 to
# $0.99\,e^{0.94i}$ is $e^{0.94i}$. We keep the turn and drop the shrinking. The singular value
# decomposition does the same for a matrix. The least-squares $A$ is
# $(H_\uparrow^\top H_\uparrow)^{-1} H_\uparrow^\top H_\downarrow$. The columns of $H_\uparrow$ are
# nearly orthonormal, so the bracket is nearly the identity, and $A$ is nearly
# $H_\uparrow^\top H_\downarrow$. Write that as $U D V^\top$, where $U$ and $V$ are orthogonal and
# the diagonal $D$ does all the shrinking. Then drop $D$:
#
# $$
# A = U V^\top .
# $$
#
# <details><summary>Why this is exactly the best orthogonal matrix</summary>
#
# Multiply out the sum of squares of $H_\uparrow A - H_\downarrow$. An orthogonal $A$ preserves
# lengths, so the two squared terms do not depend on it. Only the cross term does, and we must make
# $\operatorname{tr}(A^\top H_\uparrow^\top H_\downarrow) = \operatorname{tr}(V^\top A^\top U D)$ as
# large as possible. This trace adds up the singular values, each times a diagonal entry of
# $V^\top A^\top U$. That matrix is orthogonal, so none of its entries exceeds 1. With $A = U V^\top$
# it is the identity, and every diagonal entry is 1.
#
# </details>

# %%
U, _, Vt = np.linalg.svd(H[:-1].T @ H[1:])
A = U @ Vt
assert np.allclose(A.T @ A, np.eye(n))
assert np.allclose(A, orthogonal_procrustes(H[:-1], H[1:])[0])

# %% [markdown]
# **Step 5. Take the angles of the eigenvalues.** They lie on the unit circle, because $A$ is
# orthogonal. They come in pairs $e^{\pm i\varphi}$, because $A$ is real, and we keep the positive
# angle of each pair. If $n$ is odd, for example, one eigenvalue has no partner, and must be $+1$ or
# $-1$. Such an eigenvalue belongs to no band, so we leave it out.

# %%
eigenvalues = np.linalg.eigvals(A)
angles = np.sort(np.angle(eigenvalues[eigenvalues.imag > 1e-6]))
print("Angles:", angles.round(2))

# %% [markdown]
# **Step 6. Cluster the angles** into $\nu$ groups. The k-means algorithm chooses the groups so that
# each angle is as near as possible to its group's mean. Those means are the estimated centres (46).
#
# We score them as the paper does. The **centre error** is $\|\hat\theta - \theta\| / \|\theta\|$,
# where $\theta$ is the vector of true centres and $\hat\theta$ its estimate. If the truth is
# $(3, 4)$ and we find $(3, 4.05)$, it is $0.05 / 5$, or 1%.

# %%
clusters = KMeans(n_bands, n_init=10, random_state=seed).fit(angles[:, None])
found = np.sort([angles[clusters.labels_ == band].mean() for band in range(n_bands)])
print("Estimated centres:", found.round(3), " true centres:", true_centers.round(3))
print(f"Centre error {center_error(found, centers):.2%}")


# %% tags=["hide-input"]
# Figure: Four of the eigenvectors, which oscillate, and swell and fade. Then the eigenvalues of the
# rotation on the unit circle, where they lie on the arcs of the two bands and of their mirror images.
def draw_circle(ax, eigenvalues):
    around = np.linspace(-np.pi, np.pi, 2000)
    circle = np.array([np.cos(around), np.sin(around)])
    arcs = np.where(model.spectral_density(around, centers, half_width) > 0, circle, np.nan)
    ax.plot(*circle, color=COLORS["data"], linewidth=0.6)
    ax.plot(*arcs, color=COLORS["truth"], alpha=0.2, lw=12, solid_capstyle="butt", label="bands")
    points = eigenvalues.real, eigenvalues.imag
    ax.plot(*points, ls="", markersize=3, label="eigenvalues", **ROLES["subspace"])
    ax.set(aspect="equal", xlabel="real part", ylabel="imaginary part")


fig, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3.4), width_ratios=(3, 2))
shown = np.linspace(0, n - 1, 4).astype(int)
traces = 0.45 * H[:, shown] / np.abs(H[:, shown]).max(axis=0) - np.arange(4)
left.plot(np.arange(1, N + 1), traces, color=COLORS["subspace"], linewidth=1)
left.set(yticks=-np.arange(4), yticklabels=shown + 1, title="Step 3. Four of the eigenvectors")
left.set(xlabel="time $t$ (samples)", ylabel="column of $H$")
draw_circle(right, eigenvalues)
right.set_title("Step 5. Eigenvalues")
right.legend(loc="center")
plt.show()

# %% [markdown]
# The eigenvectors oscillate, but they swell and fade, so each is a mixture of several frequencies.
# Only the space that they span *together* is shift invariant. The eigenvalues of $A$ have sorted
# that space into frequencies, and they lie in the bands.
#
# ### What if we keep another number of eigenvectors?
#
# The slider repeats steps 3 to 6 with the rank that you choose. Only the upper half of the circle is
# drawn, since the lower is its mirror image. Before you move it, guess where the new angles will
# appear as the rank grows.


# %% tags=["hide-input"]
# Figure: The eigenvalues on the upper half of the unit circle, with a slider for the rank, and a
# spoke at each estimated centre. At low ranks they lie inside the two bands. As the rank grows they
# fill the bands, then spill over the edges, and at last appear far away and pull the spokes aside.
def draw_rank(ax, rank):
    forced = fit_subspace(Y, n_bands, rank=rank)
    draw_circle(ax, np.exp(1j * forced.phases))
    spokes = np.outer([0, 0.95], np.exp(1j * forced.centers))
    lines = ax.plot(spokes.real, spokes.imag, color=COLORS["subspace"], linewidth=1)
    lines[0].set_label("centres found")
    error = center_error(forced.centers, centers)
    ax.set(title=f"Rank {forced.rank}: centre error {error:.1%}", xlim=(-1.1, 1.1), ylim=(0, 1.5))
    ax.set_yticks([0, 0.5, 1])
    ax.legend(loc="upper center", ncols=3, columnspacing=0.8, handlelength=1, handletextpad=0.5)


offered = (4, 6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40, 60)
slider(draw_rank, rank=[rank for rank in offered if rank < N])

# %% [markdown]
# With too few eigenvectors, the angles go wherever these snapshots happened to put the most power.
# More of them fill the bands, and then add angles just outside *both* edges, which hardly move the
# means. The trouble starts when we keep eigenvectors of the noise. Their angles fall anywhere, and
# step 6 counts them as fully as the others.
#
# From here on we use the library. `fit_subspace(Y, n_bands)` runs these six steps, and `fit_lags`
# runs the last five.

# %%
fit = fit_subspace(Y, n_bands)
assert np.allclose(fit.basis @ fit.basis.T, H @ H.T)  # an eigenvector's sign is arbitrary
assert np.allclose(fit.phases, angles)  # the paper calls them phase angles
assert np.allclose(fit.centers, optimal_centers(angles, n_bands))
print("The library's centres:", fit.centers.round(3))

# %% [markdown]
# ## The line spectrum of Fig. 7
#
# We have replaced the bands by a few fixed sinusoids. Their spectrum is a **line spectrum**, with
# one line at each angle of $A$. Its formula (44) also gives each line a power, which `realize`
# computes. The centres do not use those powers, so we leave them to [notebook 13, "The weights of the
# line spectrum"](13_readings_and_errata.ipynb#The-weights-of-the-line-spectrum).
#
# The paper's Fig. 7 is the line spectrum of one random draw. Its text says that the draw had rank
# 20 and estimated centres of 0.1503 and 0.2532 cycles per sample. Multiplied by $2\pi$, those are
# 0.944 and 1.591 radians per sample, which is a centre error of 0.3%. We cannot repeat that draw,
# but we can make many, and see whether it is typical. These trials check the paper, so they leave
# out our floor. They keep rule (52) from the smallest eigenvalues by searching only the first
# $N/2$, which is [closer to its text](13_readings_and_errata.ipynb#The-range-of-the-rank-rule). A
# fit that finds fewer angles than bands has failed, and counts as an infinite error.


# %% tags=["hide-input"]
# One trial: simulate, fit and score.
def score(lags):
    try:
        fit = fit_lags(lags, n_bands, guard=False, max_rank=lags.size // 2)
    except ValueError:
        return {"lags": lags, "rank": 0, "center": np.inf, "width": np.inf}
    errors = center_error(fit.centers, centers), width_error(fit.half_width, half_width)
    return {"lags": lags, "rank": fit.rank, "center": errors[0], "width": errors[1]}


def trial(rng, **settings):
    drawn = model.simulate(centers, half_width, rng=rng, **settings)
    return score(covariance.lag_covariances(drawn.snapshots))


# %% tags=["hide-input"]
# Run the trials, and count their ranks.
runner = {"seed": seed, "n_jobs": n_jobs, "scheduler": scheduler, "checkpoint_dir": checkpoint_dir}
draws = MonteCarlo(n_trials, **runner).run(trial, **settings)
ranks, counts = np.unique(draws["rank"], return_counts=True)
for rank, count in zip(ranks, counts, strict=True):
    print(f"{f'Rank {rank}' if rank else 'Failed'} in {count} of {n_trials} draws")
low, middle, high = np.quantile(draws["center"], [0.1, 0.5, 0.9], method="nearest")
print(f"Median centre error {middle:.2%}; 80% of draws from {low:.2%} to {high:.2%}")
save_summary(results_dir, "05_subspace", {"fig7_center_error": middle})

# %% [markdown]
# Why does the rule skip most ranks? Two bands and their mirror images at negative frequencies are
# four intervals of equal width. Each gives nearly the same eigenvalues, so the eigenvalues fall four
# at a time, and the large ratios come after the 16th, the 20th, and so on.
#
# To match the paper we draw our *first* trial of rank 20. If there is none, we take the commonest
# rank.

# %% tags=["hide-input"]
# Find that draw's lines, and how far they lie outside the bands.
wanted = 20 if 20 in ranks else ranks[np.argmax(counts * (ranks > 0))]
first = np.argmax(draws["rank"] == wanted)
shown = fit_lags(draws["lags"][first], n_bands, rank=max(wanted, 1))
lines, powers = realize(shown.basis, 1.0).line_spectrum()
positive = (lines > 1e-6) & (lines < np.pi - 1e-6)
lines, shares = lines[positive], powers[positive] / powers[positive].sum()
beyond = (np.abs(lines[:, None] - true_centers).min(axis=1) - half_width) * N / (2 * np.pi)
print(f"Draw {first + 1}: centre error {center_error(shown.centers, centers):.2%}")
outside = f"{np.sum(beyond > 0)} of its {lines.size} lines lie outside the true bands"
outside += f", by at most {beyond.max():.2f} DFT bin." if beyond.max() > 0 else "."
print(outside)

# %% tags=["hide-input"]
# Figure: The line spectrum of one draw. Each true band has become a group of vertical lines, the
# outermost at or just beyond its edges. The estimated centres lie almost on the true ones.
hertz = 1 / (2 * np.pi)
fig, ax = plt.subplots()
shade_bands(hertz * true_centers, hertz * half_width, ax=ax, label="true bands")
ax.vlines(hertz * lines, 0, 100 * shares, color=COLORS["subspace"])
ax.plot(hertz * lines, 100 * shares, ls="", label="lines of (44)", **ROLES["subspace"])
top = np.full(n_bands, 112 * shares.max())
ax.plot(hertz * true_centers, 1.06 * top, ls="", ms=9, label="true centres", **ROLES["truth"])
ax.plot(hertz * shown.centers, top, "v", ms=7, color=COLORS["subspace"], label="estimated centres")
ax.set(xlabel="frequency (Hz, at one sample a second)", ylabel="share of the power (%)")
ax.set(title=f"The line spectrum at rank {shown.rank}", ylim=(0, 1.15 * top[0]))
fig.legend(loc="outside upper right", ncols=4)

truth, estimate = (
    ", ".join(f"{hertz * x:.4f}" for x in at) for at in (true_centers, shown.centers)
)
caption = (
    f"Fig. 7. Line spectrum (44) of one draw, with N = {N}, L = {L} and an SNR of {snr_db:g} dB. "
    f"True centres {truth} Hz and half-width {hertz * half_width:.4f} Hz; estimated centres "
    f"{estimate} Hz. The eigenvalue-ratio rule (52), limited to N/2, gave rank {shown.rank} in "
    f"{np.mean(draws['rank'] == shown.rank):.0%} of {n_trials} draws"
    + (", and this is the first of them." if wanted else "; it failed in all, so we set that rank.")
    + f" {outside}"
)
save_figure(fig, figure_dir, "fig7_line_spectrum", caption=caption)
plt.show()

# %% [markdown]
# The axis is in Hz, as the paper's text has it: at one sample a second, 0.94 radians per sample is
# $0.94 / 2\pi = 0.15$ Hz. Negative frequencies are not drawn. Each band has become a group of
# lines. Neighbouring lines are a little under a DFT bin apart, and a band is only three bins wide.
# Rank 20 gives each band five lines, which is more than it has room for, so the outermost can lie
# just outside. (The paper describes its lines as inside.) But the extra lines appear at *both*
# edges of a band, and leave its mean alone. That is why a poor half-width can go with a good
# centre.
#
# ## Consistency
#
# An estimator is **consistent** if its error tends to zero as the data grow. Section VI argues in two
# stages that this one is. As $L$ grows, the estimated covariance tends to the exact one. As $N$ then
# grows, the lines come closer together and fill the bands. The proof is left to a companion paper, so
# we try an experiment.
#
# We let $N$ grow in three ways: with the exact covariance ($L = \infty$), with $L = N$, and with only
# ten snapshots. Beside the centre error we draw the **width error**, $(\hat W - W) / W$.

# %% tags=["hide-input"]
# Run the trials at each size.
sizes, medians = [50, 100, 200, 400], {"L = ∞": [], "L = N": [], "L = 10": []}
few = MonteCarlo(min(n_trials, max(3, n_trials // 40)), **runner)
for size in sizes:
    exact = model.covariance_matrix(size, centers, half_width, 1.0, drawn.noise_variance)[0]
    runs = [score(exact)]
    runs += [
        few.run(trial, n_samples=size, n_snapshots=count, snr_db=snr_db) for count in (size, 10)
    ]
    for name, run in zip(medians, runs, strict=True):
        medians[name].append((np.median(run["center"]), np.median(run["width"])))

# %% tags=["hide-input"]
# Figure: The centre error and the width error against the snapshot's length. With the exact
# covariance, or as many snapshots as samples, both fall. With ten snapshots the centre error stays
# high, and the width ends too small.
fig, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3.2))
looks = [ROLES["truth"], ROLES["subspace"], ROLES["subspace"] | {"ls": "--", "mfc": "white"}]
for (name, errors), look in zip(medians.items(), looks, strict=True):
    left.loglog(sizes, 100 * np.array(errors)[:, 0], label=name, **look)
    right.semilogx(sizes, 100 * np.array(errors)[:, 1], **look)
right.axhline(0, color=COLORS["data"], linewidth=1)
left.set(ylabel="centre error (%)", title=f"Medians of {few.n_trials} trials")
right.set(ylabel="width error (%)")
for ax in (left, right):
    ax.set(xlabel="samples $N$", xticks=sizes, xticklabels=sizes)
    ax.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)
left.yaxis.set_major_formatter("{x:g}")
fig.legend(loc="outside right upper")
plt.show()

# %% [markdown]
# With enough snapshots both errors fall. The curves are ragged, because the rank is a whole number.
#
# The half-width improves slowly. The rule also counts the eigenvalues of the transition region,
# those between the large and the negligible (notebook 03), and their share of the rank shrinks only
# as $\log N / N$. At $N = 100$ the exact covariance even gives a wider band than the estimated one
# does. With the exact covariance the rule counts 20 eigenvalues. In an estimate, the last four of
# those are often lost among its errors, and the rule stops at 16.
#
# Ten snapshots are not enough, however long they are. They hold only ten frequencies from each
# band, and the mean of those is not the centre. One uniform draw has the standard deviation
# $W / \sqrt 3$, so the mean of ten is off by about $W / \sqrt{30}$, whatever $N$ is. Also, twenty
# sinusoids give at most 40 large eigenvalues. At $N = 400$ our two bands need 50, so the half-width
# comes out too small. That is why $L$ must grow first.
#
# ## Why not maximum likelihood?
#
# The usual way to fit a model is to try values of its parameters, and keep those under which the data
# are most probable. Section V considers that first. The covariance $\Sigma$ of a snapshot is the sum
# of notebook 01's covariances, one for each band, plus that of the noise:
#
# $$
# \Sigma_{t,\, t + \tau} = \sigma^2\, \frac{\sin W\tau}{W\tau} \sum_{\ell=1}^\nu \cos\theta_\ell\tau +
# \sigma_w^2\, \delta_{\tau, 0}. \tag{37}
# $$
#
# The probability density of the data, seen as a function of the parameters, is called the
# **likelihood**. To get one, suppose that each snapshot $y_k$ is Gaussian with this covariance
# (38). (Notebook 01 showed that it is not, so this is an approximation.) For a single number $y$ of
# variance $s$, the logarithm of the Gaussian density is $-\frac12 \log s - \frac12 y^2 / s$, plus a
# constant. The second term punishes power where the model expects little, and the first punishes
# expecting too much. For $L$ vectors the same two terms are
#
# $$
# l(\theta, W) = -\frac L2 \log\det\Sigma - \frac12 \sum_{k=1}^L y_k^\top \Sigma^{-1} y_k . \tag{39}
# $$
#
# Without noise $\Sigma$ cannot be inverted in floating point, so here we assume a noise variance of
# at least $10^{-6}$. We slide the first centre across the spectrum, and keep all else at its true
# value.

# %%
noise = max(drawn.noise_variance, 1e-6)
Sigma = model.covariance_matrix(N, centers, half_width, 1.0, noise)
quadratic = np.sum(Y.T * np.linalg.solve(Sigma, Y.T))
at_truth = -L / 2 * np.linalg.slogdet(Sigma).logabsdet - quadratic / 2
assert np.isclose(at_truth, log_likelihood(Y, centers, half_width, 1.0, noise))

# %% tags=["hide-input"]
# Figure: The log-likelihood against a trial centre. It has one narrow peak, at the first true band,
# and is almost flat everywhere else.
grid, known = np.linspace(0, np.pi, 200), (half_width, 1.0, noise)
profile = np.array([log_likelihood(Y, [moved, *centers[1:]], *known) for moved in grid])
fig, ax = plt.subplots(figsize=(7.5, 3))
ax.plot(grid, (profile - at_truth) / L, color=COLORS["peer"])
shade_bands(centers, half_width, ax=ax, label="true bands")
ax.set(xlabel=r"trial centre $\theta_1$ (rad/sample)", title="The likelihood (39)")
ax.set(ylabel="log-likelihood per snapshot,\nless its value at the truth")
ax.legend()
plt.show()

# %% [markdown]
# The likelihood rises only when the trial band comes close to the first true band. It does not rise
# at the second, because the model's other band already explains the power there. Away from its one
# peak the curve is almost flat, and gives a search no hint of which way to go. So a search must
# start near every centre, and the subspace method needs no start at all.
#
# The subspace method never asks how probable the data are. After step 1 it uses only the estimated
# covariance, and it finds the bands whose own covariance would have about the same rank and the
# same leading eigenvectors. The paper's (40) states that aim: the model's covariance should match
# the estimated one. Means and covariances are called *moments*, and fitting a model by matching
# them is a **method of moments**.
#
# ## What the method assumes
#
# - **We know the number of bands, and they share one half-width.** Exercises 2 and 3 break each in
#   turn.
# - **The bands have similar powers.** Unequal powers do not change the true rank (Remark 3). But
#   the largest ratio may then lie between a strong band's eigenvalues and a weak band's, and the
#   weak band is lost ([notebook 13](13_readings_and_errata.ipynb#A-weak-band-can-be-lost) shows
#   when).
# - **The frequencies fill bands.** If they are fixed, two eigenvectors for each are enough. Shift
#   invariance then gives the classical method called ESPRIT (Remark 6), which
#   [notebook 10](10_comparison.ipynb) compares with this one.
#
# ## Exercises
#
# **1. Noise in the circle.** The slider showed that a rank of 60 spoils the centres. Would cleaner
# data save it? Take bands at 0.9 and 1.6 with $W = 0.1$, at 15 dB and at 40 dB, and force the ranks 16
# and 60 with the argument `rank` of `fit_subspace`.
#
# <details><summary>Solution</summary>
#
# No. Step 3 keeps the eigenvectors and forgets their eigenvalues. So an eigenvector that holds almost
# no power counts as fully as the first, however weak the noise is. At both levels rank 16 errs by
# under 1%, and rank 60 by over 10%.
#
# ```python
# for level in (15, 40):
#     panel = model.simulate([0.9, 1.6], 0.1, snr_db=level, rng=0).snapshots
#     good, bad = (center_error(fit_subspace(panel, 2, rank=r).centers, [0.9, 1.6]) for r in (16, 60))
#     print(f"{level} dB: {good:.2%} at rank 16, and {bad:.0%} at rank 60")
#     assert good < 0.01 and bad > 0.1
# ```
#
# </details>
#
# **2. The wrong number of bands.** Ask for one band, then three, when there are two. Predict the
# centres and the half-width each time.
#
# <details><summary>Solution</summary>
#
# The angles do not depend on $\nu$; only their grouping does. A single cluster has its mean at 1.25,
# where there is no signal. Three clusters split the upper band, into 1.55 and 1.68. The same rank is
# shared among $\nu$ bands, so the half-width doubles in the first case and falls to two thirds in the
# second. Look at the lines before you trust the centres.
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
# **3. Unequal widths.** Put a band of half-width 0.5 at 1.0 beside one of half-width 0.02 at 1.7,
# with $N = 200$. Compute their exact covariance at each lag with `model.modulated_sinc_kernel`, and
# give it to `fit_lags` with `rank=68`, just above the asymptotic rank. Does it find both bands?
#
# <details><summary>Solution</summary>
#
# No: it reports 0.80 and 1.36. The angles are right, but step 6 is not. The wide band has many
# lines and the narrow one only three. So k-means gains more by cutting the wide band in two than by
# giving the narrow one a cluster of its own.
#
# ```python
# exact_lags = model.modulated_sinc_kernel(np.arange(200), [1.0, 1.7], [0.5, 0.02])
# lopsided = fit_lags(exact_lags, 2, rank=68)
# print("Centres", lopsided.centers.round(2), "largest angles", lopsided.phases[-4:].round(2))
# assert lopsided.centers[1] < 1.5
# ```
#
# </details>
#
# ## What we learned
#
# - A shift by one sample turns a sinusoid by its frequency. The matrix $A$ of that shift has the
#   frequencies as the angles of its eigenvalues.
# - The leading eigenvectors of the covariance are nearly shift invariant. So over $N$ samples a band
#   acts like a few fixed sinusoids, and the mean of their frequencies is its centre.
# - A rank that is somewhat too high widens the estimated bands, but hardly moves their centres.
# - For the errors to vanish we need more snapshots, as well as longer ones.
# - The likelihood is flat away from the bands, so maximising it needs a good start. The subspace
#   method needs none.
#
# We have now learned the prior. Next, [notebook 06](06_map.ipynb) uses it on each snapshot.
#
# You can now do [assignment 2](coursework/2_estimation.ipynb), and build the method yourself.
