# %% [markdown]
# # Assignment 1. Structure
#
# **Can you get from a band to its eigenvalues, and from the eigenvalues back to the band?**
#
# In three assignments you will build the paper's method, and then one that beats it. This one needs
# notebooks [00](../00_start_here.ipynb), [01](../01_signal_model.ipynb),
# [02](../02_energy_concentration.ipynb) and [03](../03_theorem_1.ipynb). You will simulate
# snapshots, work out their covariance, and read the bands' width from it.
#
# ## How to work
#
# Each task asks for one function of a few lines. One star means that you can follow a formula, two
# that you must put a few ideas together, and three that you must make a plan. A star is a point.
#
# 1. In the function, replace the line `raise NotImplementedError()` with your code, and run the cell.
# 2. Run the *check* below it. It tries your function on several inputs, and either says that it is
#    right, or says what went wrong. Any right method will do.
# 3. Run the next cell for a picture of your result. It draws wrong results too, which may help you
#    to find the mistake.
#
# Use NumPy and SciPy, and borrow from the lessons as you like. Do not call `ebfreq` inside your
# functions, since it would do the work for you. Add cells of your own to try things out.
#
# Work in the `.ipynb` file, in a Python that has ebfreq installed. The folder `checks` must stay
# beside it.

# %%
import numpy as np
import scipy
from checks import check, show

from ebfreq.plots import use_style

use_style()

# %% tags=["parameters"]
seed = 0  # for the pictures; the checks have data of their own

# %% [markdown]
# ## Task 1.1. Draw snapshots ★★
#
# Simulate the model of notebook 01. In every band, each snapshot draws a frequency $\omega$
# uniformly from $[\theta - W, \theta + W]$, and two amplitudes $a$ and $b$ with mean 0 and variance
# 1. The snapshot is the sum of those sinusoids, plus white Gaussian noise $w$:
#
# $$
# y(t) = \sum_{\text{bands}} (a \cos\omega t + b \sin\omega t) + w(t), \qquad t = 1, \dots, N.
# $$
#
# Return an array with one row for each snapshot. `centers` is an array with one entry for each
# band, and all bands have the same half-width. Take every random number from the generator `rng`.
#
# <details><summary>Hint</summary>
#
# Start with the noise, an array of shape `(n_snapshots, n_samples)`, and add one band at a time. If
# `omega` has the shape `(n_snapshots, 1)` and `t` the shape `(n_samples,)`, then `omega * t` has a
# row for each snapshot. You will want `rng.uniform` and `rng.standard_normal`.
#
# </details>


# %% nbgrader={"grade": false, "grade_id": "draw_snapshots", "locked": false, "schema_version": 3, "solution": true}
def draw_snapshots(centers, half_width, n_samples, n_snapshots, noise_variance, rng):
    """Return an array of shape (n_snapshots, n_samples)."""
    ### BEGIN SOLUTION
    t = np.arange(1, n_samples + 1)
    snapshots = np.sqrt(noise_variance) * rng.standard_normal((n_snapshots, n_samples))
    for center in centers:
        omega = rng.uniform(center - half_width, center + half_width, (n_snapshots, 1))
        a, b = rng.standard_normal((2, n_snapshots, 1))
        snapshots += a * np.cos(omega * t) + b * np.sin(omega * t)
    return snapshots
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_draw_snapshots", "locked": true, "points": 2, "schema_version": 3, "solution": false}
check("1.1", draw_snapshots)

# %%
# Figure: the periodograms of 40 snapshots, one in each row, with a dark peak inside each band.
show("1.1", draw_snapshots, seed)

# %% [markdown]
# Each row should have one peak in each band, at a new place in every row. Some peaks are faint,
# because their amplitudes happened to be small.
#
# ## Task 1.2. The covariance matrix ★
#
# Return the exact $N \times N$ covariance matrix of those snapshots. By (5) and (10), its entry at
# the lag $\tau = t - s$ is
#
# $$
# \Sigma_{ts} = \frac{\sin W\tau}{W\tau} \sum_{\text{bands}} \cos\theta\tau ,
# $$
#
# to which the noise adds its variance where $t = s$. For example, take one band with
# $\theta = \pi/2$ and $W = 0.6$, and a noise variance of 0.5. The first row then begins 1.5, 0,
# $-0.78$.
#
# <details><summary>Hint</summary>
#
# Compute the first row, at the lags 0 to $N - 1$, and give it to `scipy.linalg.toeplitz`. Take care
# at lag 0. `np.sinc` handles that, but it has a $\pi$ built in: `np.sinc(u)` is
# $\sin(\pi u) / (\pi u)$.
#
# </details>


# %% nbgrader={"grade": false, "grade_id": "exact_covariance", "locked": false, "schema_version": 3, "solution": true}
def exact_covariance(centers, half_width, n_samples, noise_variance):
    """Return an array of shape (n_samples, n_samples)."""
    ### BEGIN SOLUTION
    lags = np.arange(n_samples)
    kernel = np.sinc(half_width * lags / np.pi) * np.cos(np.outer(lags, centers)).sum(axis=1)
    return scipy.linalg.toeplitz(kernel) + noise_variance * np.eye(n_samples)
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_exact_covariance", "locked": true, "points": 1, "schema_version": 3, "solution": false}
check("1.2", exact_covariance)

# %%
# Figure: covariance against lag. The formula's line passes through the simulated points, and fades.
show("1.2", exact_covariance, seed)

# %% [markdown]
# The line should pass through the points. At lag 0 it is 3: each of the two bands gives 1, and so
# does the noise. It has faded away by the lag $\pi / W$, which is 31 here, and then returns weakly.
#
# ## Task 1.3. The energy in a band ★★
#
# Return the *concentration* of a real sequence $y$: the share of its energy that lies in the set
# $J$, made of the band $[\theta - W, \theta + W]$ and its mirror image. With the Fourier transform
# $Y(\omega) = \sum_t y(t) e^{-i\omega t}$, that is
#
# $$
# \frac{1}{\lVert y \rVert^2} \cdot \frac{1}{2\pi} \int_J \lvert Y(\omega) \rvert^2 \, d\omega .
# $$
#
# For example, the sequence $(1, 0, 0)$ has a flat spectrum. The band $1 \pm 0.5$ and its mirror
# image have the total length 2, so they hold the share $2 / (2\pi) = 0.318$. Your answer must be
# right to within 0.002.
#
# <details><summary>Hint</summary>
#
# There are two ways. You can evaluate $\lvert Y \rvert^2$ on a fine grid over the band, and
# integrate. Or you can use the quadratic form $y^\top R \, y$ of notebook 02, which is exact. Its
# section "The covariance matrix is a concentration matrix" tells how to get $R$ from your answer to
# task 1.2.
#
# </details>


# %% nbgrader={"grade": false, "grade_id": "concentration", "locked": false, "schema_version": 3, "solution": true}
def concentration(sequence, center, half_width):
    """Return a number between 0 and 1."""
    ### BEGIN SOLUTION
    R = 2 * half_width / np.pi * exact_covariance([center], half_width, len(sequence), 0)
    return sequence @ R @ sequence / (sequence @ sequence)
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_concentration", "locked": true, "points": 2, "schema_version": 3, "solution": false}
check("1.3", concentration)

# %%
# Figure: a tone's concentration against its frequency. Longer tones approach the band's rectangle.
show("1.3", concentration, seed)

# %% [markdown]
# A long tone lies almost wholly inside the band or outside it. A short one does not fit even at the
# centre: with $N = 20$ a DFT bin is 0.31 wide, and the band only 0.2. That is why the number of
# bins in a band decides how many sequences fit in it.
#
# ## Task 1.4. From eigenvalues to the half-width ★
#
# Now go backwards. You are given the $N$ eigenvalues of an exact covariance matrix, in any order,
# and the number of bands. The large eigenvalues form a plateau, and the small ones equal the noise
# variance. Count those that lie above the level halfway between the smallest and the largest. Then
# use Theorem 1 to turn that count into the half-width, in radians per sample.
#
# For example, if one band gives 8 large eigenvalues out of 100, its half-width is 0.126.
#
# <details><summary>Hint</summary>
#
# There is one large eigenvalue for each DFT bin that the bands and their mirror images cover. How
# wide is a bin? What is the total length of $\nu$ bands and their mirror images?
#
# </details>


# %% nbgrader={"grade": false, "grade_id": "counted_half_width", "locked": false, "schema_version": 3, "solution": true}
def counted_half_width(eigenvalues, n_bands):
    """Return the half-width, in radians per sample."""
    ### BEGIN SOLUTION
    rank = np.sum(eigenvalues > (eigenvalues.min() + eigenvalues.max()) / 2)
    return np.pi * rank / (2 * n_bands * len(eigenvalues))
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_counted_half_width", "locked": true, "points": 1, "schema_version": 3, "solution": false}
check("1.4", counted_half_width)

# %%
# Figure: counted against true half-width. The points form stairs along the diagonal.
show("1.4", counted_half_width, seed)

# %% [markdown]
# A count is a whole number, so the points form stairs. The eigenvalues pass the level about four at
# a time, one for each band and mirror image, so most stairs are half a bin high. Four times as many
# samples make the stairs four times finer.
#
# You have measured the bands without knowing where they are, but from the exact covariance.
# [Assignment 2](2_estimation.ipynb) has only noisy snapshots, and finds the centres too.
