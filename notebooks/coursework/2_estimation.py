# %% [markdown]
# # Assignment 2. Estimation
#
# **Can you find the bands from noisy snapshots, with no search and no starting guess?**
#
# You will build the paper's subspace method in three pieces, and then join them. You need notebooks
# [04](../04_covariance_and_rank.ipynb) and [05](../05_subspace.ipynb), and no code from
# [assignment 1](1_structure.ipynb).
#
# As there, replace each `raise NotImplementedError()` with your code, and run the check and the
# picture below it. Use NumPy, SciPy and scikit-learn, but not `ebfreq`. Stars mark the difficulty,
# and each is a point.

# %%
import numpy as np
import scipy
from checks import check, show
from sklearn.cluster import KMeans

from ebfreq.plots import use_style

use_style()

# %% tags=["parameters"]
seed = 0  # for the pictures; the checks have data of their own

# %% [markdown]
# ## Task 2.1. Estimate the covariance ★
#
# `snapshots` has $L$ rows of $N$ samples. Subtract from each row its own mean, which gives
# $\tilde y_k$. Then return the $N \times N$ Toeplitz matrix whose diagonal at lag $\tau$ holds
#
# $$
# \hat\Sigma(\tau) = \frac1L \sum_{k=1}^L \frac{1}{N - \tau} \sum_{t=1}^{N - \tau}
# \tilde y_k(t + \tau)\, \tilde y_k(t). \tag{28}
# $$
#
# For example, the single snapshot in `np.array([[1.0, 2.0, 3.0]])` gives a matrix whose first row
# is $2/3$, $0$, $-1$.
#
# <details><summary>Hint</summary>
#
# Equation (28) is simply the mean of all the products at one lag. For the later samples, drop the
# first `lag` columns, and for the earlier ones drop the last `lag`. Beware that the slice `[:-lag]`
# is empty at lag 0. `scipy.linalg.toeplitz` makes the matrix from its first row.
#
# </details>


# %% nbgrader={"grade": false, "grade_id": "toeplitz_estimate", "locked": false, "schema_version": 3, "solution": true}
def toeplitz_estimate(snapshots):
    """Return an array of shape (N, N), from one of shape (L, N)."""
    ### BEGIN SOLUTION
    N = snapshots.shape[1]
    centred = snapshots - snapshots.mean(axis=1, keepdims=True)
    lags = [np.mean(centred[:, lag:] * centred[:, : N - lag]) for lag in range(N)]
    return scipy.linalg.toeplitz(lags)
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_toeplitz_estimate", "locked": true, "points": 1, "schema_version": 3, "solution": false}
check("2.1", toeplitz_estimate)

# %%
# Figure: estimated and exact covariance against lag. They agree only with many snapshots.
show("2.1", toeplitz_estimate, seed)

# %% [markdown]
# Five snapshots hold only five frequencies from each band. That is too few for their cosines to
# cancel, so the estimate does not fade as it should. With a thousand it follows the exact
# covariance.
#
# ## Task 2.2. Find the rank ★★
#
# You are given the estimate's eigenvalues $\lambda_1 \ge \dots \ge \lambda_N$, largest first, and
# the number $\nu$ of bands. Return the rank by the regularised eigenvalue-ratio rule of notebook
# 04:
#
# 1. The floor $f$ is the eigenvalues' 10% quantile, or $-\lambda_N$ if that is larger.
# 2. The lifted eigenvalues are $g_j = \max(\lambda_j, f) + f$.
# 3. The rank is the $j$ at which $g_j / g_{j+1}$ is largest, among $j = 2\nu, \dots, N - 1$.
#
# For example, one band and the eigenvalues 9, 8, 0.5, 0.3, 0.001, $-0.4$ give $f = 0.4$ and rank 2.
#
# <details><summary>Hint</summary>
#
# You will want `np.quantile`, `np.maximum` and `np.argmax`. The formulas count from 1, and Python
# from 0. If you slice off the first ratios, `argmax` counts from the start of what is left.
#
# </details>


# %% nbgrader={"grade": false, "grade_id": "find_rank", "locked": false, "schema_version": 3, "solution": true}
def find_rank(eigenvalues, n_bands):
    """Return a whole number: how many of the descending eigenvalues belong to the signal."""
    ### BEGIN SOLUTION
    floor = max(np.quantile(eigenvalues, 0.1), -eigenvalues[-1])
    lifted = np.maximum(eigenvalues, floor) + floor
    ratios = lifted[:-1] / lifted[1:]
    return 2 * n_bands + np.argmax(ratios[2 * n_bands - 1 :])
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_find_rank", "locked": true, "points": 2, "schema_version": 3, "solution": false}
check("2.2", find_rank)

# %%
# Figure: the largest eigenvalues at three noise levels, and where the rule cuts them.
show("2.2", find_rank, seed)

# %% [markdown]
# In weak noise your cut should come a little after the asymptotic rank, because the rule counts the
# transition region too. Strong noise hides that region, and the cut moves to the left.
#
# ## Task 2.3. The angles of the rotation ★★
#
# `basis` is the matrix $H$ of notebook 05, with the leading eigenvectors as its columns. Write
# $H_\uparrow$ for $H$ without its last row, and $H_\downarrow$ for $H$ without its first. Find the
# *orthogonal* matrix $A$ that best solves $H_\uparrow A = H_\downarrow$.
#
# The eigenvalues of $A$ come in pairs $e^{\pm i\varphi}$. Return the positive angle $\varphi$ of
# each pair, in radians. Leave out any eigenvalue that is $+1$ or $-1$, since it belongs to no band.
# For example, the eigenvalues $e^{0.9i}$, $e^{-0.9i}$ and $-1$ give the single angle 0.9.
#
# <details><summary>Hint</summary>
#
# These are steps 4 and 5 of notebook 05. Solve the orthogonal Procrustes problem with a singular
# value decomposition, or with `scipy.linalg.orthogonal_procrustes`. $A$ is not symmetric, so its
# eigenvalues need `np.linalg.eigvals`, and not `eigh`. Which sign has the imaginary part of those
# that you want?
#
# </details>


# %% nbgrader={"grade": false, "grade_id": "rotation_angles", "locked": false, "schema_version": 3, "solution": true}
def rotation_angles(basis):
    """Return an array of angles between 0 and pi, from a basis of shape (N, rank)."""
    ### BEGIN SOLUTION
    U, _, Vt = np.linalg.svd(basis[:-1].T @ basis[1:])
    eigenvalues = np.linalg.eigvals(U @ Vt)
    return np.sort(np.angle(eigenvalues[eigenvalues.imag > 1e-6]))
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_rotation_angles", "locked": true, "points": 2, "schema_version": 3, "solution": false}
check("2.3", rotation_angles)

# %%
# Figure: a row of angles for each rank. They fill the bands, and stray at high ranks.
show("2.3", rotation_angles, seed)

# %% [markdown]
# Read the picture from the bottom up. The first angles lie inside the bands. More eigenvectors add
# angles at both edges, which hardly moves the mean of a group. At last come eigenvectors of the
# noise, whose angles can lie anywhere. The rank must stop before those.
#
# A few low ranks have one stray angle between the bands. Two bands give exact eigenvalues in groups
# of four (notebook 02), and such a rank cuts through a group. The ratio rule seldom stops there.
#
# ## Task 2.4. The subspace method ★★★
#
# Join your three functions into the whole method. From the snapshots and the number of bands,
# return two things: an array of the centres, and the half-width. Sort the angles into `n_bands`
# groups of neighbours, and take the mean of each group as a centre (46). The half-width comes from
# the rank (34).
#
# <details><summary>Hint</summary>
#
# Follow the six steps of notebook 05. `np.linalg.eigh` returns the eigenvalues in *ascending*
# order, and the eigenvectors as columns in the same order. To group the angles, use `KMeans`, which
# wants them as one column and leaves the means in `cluster_centers_`. Or sort them, and cut the
# list at its widest gaps.
#
# </details>


# %% nbgrader={"grade": false, "grade_id": "subspace_method", "locked": false, "schema_version": 3, "solution": true}
def subspace_method(snapshots, n_bands):
    """Return the centres, an array of shape (n_bands,), and the half-width."""
    ### BEGIN SOLUTION
    values, vectors = np.linalg.eigh(toeplitz_estimate(snapshots))
    rank = find_rank(values[::-1], n_bands)
    angles = rotation_angles(vectors[:, -rank:])
    groups = KMeans(n_bands, n_init=10, random_state=0).fit(angles[:, None])
    return np.sort(groups.cluster_centers_[:, 0]), np.pi * rank / (2 * n_bands * len(values))
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_subspace_method", "locked": true, "points": 3, "schema_version": 3, "solution": false}
check("2.4", subspace_method)

# %%
# Figure: three trials' mean periodograms. The bands found are centred on the true ones, and wider.
show("2.4", subspace_method, seed)

# %% [markdown]
# These are three of the paper's random trials; change `seed` at the top for others. Your centres
# should sit in the middle of the true bands, and your bands should be somewhat too wide, as the
# paper also reports.
#
# You have learned a prior from the data. [Assignment 3](3_bayes.ipynb) uses such a prior, and then
# learns it better.
