# %% [markdown]
# # Assignment 3. Bayes
#
# **Can you learn a band better than the paper does?**
#
# The first two tasks finish the paper's method with the MAP estimate of
# [notebook 06](../06_map.ipynb). The other three build the marginal likelihood of
# [notebook 09](../09_exact_empirical_bayes.ipynb), and score it against the paper. You can do
# either part first, and you need no code from the earlier assignments.
#
# As before, replace each `raise NotImplementedError()` with your code, and run the check and the
# picture below it. Use NumPy and SciPy, but not `ebfreq`. Stars mark the difficulty, and each is a
# point.

# %%
import numpy as np
import scipy
from checks import check, show

from ebfreq.plots import use_style

use_style()

# %% tags=["parameters"]
seed = 0  # for the pictures; the checks have data of their own

# %% [markdown]
# Both parts need the periodogram, $P(\omega) = \lvert \sum_t y(t) e^{-i\omega t} \rvert^2 / N$, at
# frequencies of our choice. So here it is, for you to call. It takes one snapshot, or an array with
# a snapshot in each row.


# %%
def periodogram(snapshots, omega):
    """Return each snapshot's periodogram at the frequencies in the array omega."""
    t = np.arange(1, snapshots.shape[-1] + 1)
    return np.abs(snapshots @ np.exp(-1j * np.outer(t, omega))) ** 2 / t.size


# %% [markdown]
# ## Task 3.1. One step of the search ★★
#
# You are given one snapshot $y$, at the times $t = 1, \dots, N$, and an array with a guess
# $\omega_\ell$ for the frequency in each band. Return the step $d$ by which the paper's search
# would change those guesses. Ignore the box for now.
#
# 1. Fit the amplitudes $a_\ell$ and $b_\ell$ of all bands together, by least squares, so that
#    $\sum_\ell (a_\ell \cos\omega_\ell t + b_\ell \sin\omega_\ell t)$ is nearest to $y$. Call what is
#    left over $\tilde y$.
# 2. Form the gradient matrix, $M_{t\ell} = t \, (b_\ell \cos\omega_\ell t - a_\ell \sin\omega_\ell t)$.
# 3. Return the $d$ for which $M d$ is nearest to $\tilde y$, again by least squares.
#
# For example, take 100 samples of $\cos 1.004\,t$, and the guess 1. The step is about 0.001, a
# quarter of the way.
#
# <details><summary>Hint</summary>
#
# `np.outer(t, frequencies)` has a row for each time and a column for each band. Its cosines and its
# sines, side by side, are the matrix $V$ of notebook 06. `np.linalg.lstsq(V, y)[0]` solves a
# least-squares problem.
#
# </details>


# %% nbgrader={"grade": false, "grade_id": "search_step", "locked": false, "schema_version": 3, "solution": true}
def search_step(snapshot, frequencies):
    """Return the step d, an array of the same shape as frequencies."""
    ### BEGIN SOLUTION
    t = np.arange(1, len(snapshot) + 1)[:, None]
    cosines, sines = np.cos(t * frequencies), np.sin(t * frequencies)
    a, b = np.split(np.linalg.lstsq(np.hstack([cosines, sines]), snapshot)[0], 2)
    residual = snapshot - cosines @ a - sines @ b
    return np.linalg.lstsq(t * (b * cosines - a * sines), residual)[0]
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_search_step", "locked": true, "points": 2, "schema_version": 3, "solution": false}
check("3.1", search_step)

# %%
# Figure: the cost against frequency. One search descends the main lobe, and one a side lobe.
show("3.1", search_step, seed)

# %% [markdown]
# From a start in the main lobe, your steps should walk down to the true frequency. From the other
# start they go to the bottom of a side lobe, and would stay there for ever.
#
# ## Task 3.2. The MAP estimate ★★★
#
# Return one snapshot's MAP estimate (47): the frequencies, one for each band, whose sinusoids
# together fit the snapshot best. Each must lie within `half_width` of its entry in the array
# `centers`. The box may be several bins wide, so it may hold side lobes, and the best point may lie
# on its edge. Your answer must be right to within 0.0001 radians per sample.
#
# <details><summary>Hint</summary>
#
# The cost is lowest near the highest point of the periodogram. So in each band, start from the
# highest point on a grid that covers the band. Then repeat your `search_step`, and after each step
# use `np.clip` to stay in the box. A step goes a quarter of the way, so how many do you need?
#
# </details>


# %% nbgrader={"grade": false, "grade_id": "map_estimate", "locked": false, "schema_version": 3, "solution": true}
def map_estimate(snapshot, centers, half_width):
    """Return an array of frequencies, of the same shape as centers."""
    ### BEGIN SOLUTION
    grids = centers[:, None] + half_width * np.linspace(-1, 1, 41)
    omega = np.array([grid[np.argmax(periodogram(snapshot, grid))] for grid in grids])
    for _ in range(40):
        omega = omega + search_step(snapshot, omega)
        omega = np.clip(omega, centers - half_width, centers + half_width)
    return omega
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_map_estimate", "locked": true, "points": 3, "schema_version": 3, "solution": false}
check("3.2", map_estimate)

# %%
# Figure: estimates against true frequencies. They follow the diagonal, but never leave the box.
show("3.2", map_estimate, seed)

# %% [markdown]
# With the right box, your estimates should follow the diagonal. The second box is too narrow, and
# no data can overrule it: a tone outside is put on the edge, or in a side lobe. So it pays to learn
# the band well.
#
# That completes the paper's method. Now we learn the band in another way, and keep to a single
# band.
#
# ## Task 3.3. Each snapshot's likelihood ★
#
# Notebook 09 found the likelihood of a frequency, for a sinusoid of power $\sigma^2$ in noise of
# variance $\sigma_w^2$:
#
# $$
# \Lambda(\omega) = \frac{1}{1 + \rho} \exp\left( \frac{\rho}{1 + \rho} \frac{P(\omega)}{\sigma_w^2} \right),
# \qquad \rho = \frac{N \sigma^2}{2 \sigma_w^2}.
# $$
#
# Return its natural logarithm, with a row for each snapshot and a column for each frequency in
# `omega`. For example, if $\rho = 50$, $\sigma_w^2 = 1$ and $P = 50$, the logarithm is 45.1.
#
# <details><summary>Hint</summary>
#
# Take the logarithm on paper. At 15 dB the exponent is over 1000, and `np.exp` overflows past 709.
# The function `periodogram`, above, already returns the shape that you need.
#
# </details>


# %% nbgrader={"grade": false, "grade_id": "log_likelihood", "locked": false, "schema_version": 3, "solution": true}
def log_likelihood(snapshots, omega, power, noise_variance):
    """Return an array of shape (L, len(omega)), from snapshots of shape (L, N)."""
    ### BEGIN SOLUTION
    rho = snapshots.shape[1] * power / (2 * noise_variance)
    return rho / (1 + rho) * periodogram(snapshots, omega) / noise_variance - np.log1p(rho)
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_log_likelihood", "locked": true, "points": 1, "schema_version": 3, "solution": false}
check("3.3", log_likelihood)

# %%
# Figure: the log-likelihood of three snapshots. The faintest has no clear peak.
show("3.3", log_likelihood, seed)

# %% [markdown]
# All three snapshots hold a tone at 1 (dashed), in noise of variance 1. The loud one is sure of its
# frequency. The faintest is not, and its highest peak may be anywhere. An estimator that took each
# snapshot's highest peak at face value would be badly misled by it.
#
# ## Task 3.4. The marginal likelihood of a band ★★
#
# `log_curves` holds $\log\Lambda_k(\omega)$, as in the last task, on an evenly spaced grid `omega`.
# Snapshot $k$'s marginal likelihood is the mean of its $\Lambda_k$ over the band. Return the
# logarithm of the product of those means:
#
# $$
# \sum_{k=1}^L \log m_k, \qquad m_k = \frac{1}{2W} \int_{\theta - W}^{\theta + W} \Lambda_k(\omega) \, d\omega .
# $$
#
# For example, suppose that three curves have the area 1, and lie wholly inside a band of half-width
# 0.1. Each $m_k$ is then 5, and the answer is $3 \log 5 = 4.83$. Leave out notebook 09's allowance
# for outliers and its prior on $W$. Your function must work when $\log\Lambda$ is in the thousands,
# which is what `scipy.special.logsumexp` is for.
#
# <details><summary>Hint</summary>
#
# Pick the columns whose frequency lies in the band. On an even grid, $m_k$ is the plain mean of
# $\Lambda_k$ over those columns. `scipy.special.logsumexp(x, axis=1)` gives the logarithm of each
# row's sum of `np.exp(x)`, and never overflows.
#
# </details>


# %% nbgrader={"grade": false, "grade_id": "log_marginal_likelihood", "locked": false, "schema_version": 3, "solution": true}
def log_marginal_likelihood(log_curves, omega, center, half_width):
    """Return one number, from log_curves of shape (L, len(omega))."""
    ### BEGIN SOLUTION
    inside = np.abs(omega - center) <= half_width
    return np.sum(scipy.special.logsumexp(log_curves[:, inside], axis=1) - np.log(inside.sum()))
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_log_marginal_likelihood", "locked": true, "points": 2, "schema_version": 3, "solution": false}
check("3.4", log_marginal_likelihood)

# %%
# Figure: the marginal likelihood over centre and half-width, a dark wedge that stands on its point.
show("3.4", log_marginal_likelihood, seed)

# %% [markdown]
# You should see the wedge of notebook 09, here for twenty snapshots. Its darkest point is about the
# narrowest band that holds all their peaks. Cutting off a peak costs far more than being a little
# too wide.
#
# ## Task 3.5. Your own estimator ★★★
#
# Write an estimator that is given only the snapshots, and returns the centre and the half-width of
# their one band. We score it on 40 fresh trials. Each draws a band as the paper does, with a
# half-width between 0.06 and 0.32, anywhere between 0 and $\pi$. It then draws 100 snapshots of 100
# samples, at 0 dB, so that about one snapshot in twenty is too faint to show its tone.
#
# Two rivals meet the same trials. One is the paper's subspace method, as you built it in assignment
# 2, with the regularised rule. The other is the *oracle*, which is told every snapshot's true
# frequency, and takes the narrowest band that holds them all. **To pass, your median errors in the
# centre and in the half-width must both be at most 3% of the true half-width.** Any method that
# does so will pass, and maximising your marginal likelihood does.
#
# Notebook 09 laid its grid round the true band, but you must find the band first. Trying every pair
# of edges would take too long, so start from a rough band, and improve it. Most snapshots have
# their highest peak inside the true band. Expect the check to take up to a minute.
#
# The likelihood needs the power and the noise variance, which you are not told. This function
# estimates them. Most frequencies hold only noise, and the periodogram of noise has the median
# $\sigma_w^2 \log 2$. The rest of the snapshots' variance is the sinusoid's.


# %%
def power_and_noise(snapshots):
    """Return estimates of the sinusoid's power and of the noise variance."""
    noise_variance = np.median(periodogram(snapshots, np.linspace(0.1, 3, 50))) / np.log(2)
    return snapshots.var() - noise_variance, noise_variance


# %% [markdown]
# <details><summary>Hint</summary>
#
# Compute the curves once, on a grid from 0 to $\pi$ with a spacing of about 0.002. For a rough
# band, take the 15% and 85% quantiles of the snapshots' peaks, which lie inside the true one. Keep
# its upper edge, try lower edges down to 0.15 below the rough one, in steps of 0.004, and keep the
# best. Then do the same for the upper edge.
#
# </details>


# %% nbgrader={"grade": false, "grade_id": "learn_band", "locked": false, "schema_version": 3, "solution": true}
def learn_band(snapshots):
    """Return the centre and the half-width of the one band, from snapshots of shape (L, N)."""
    ### BEGIN SOLUTION
    omega = np.arange(0, np.pi, 0.002)
    curves = log_likelihood(snapshots, omega, *power_and_noise(snapshots))

    def score(low, high):
        return log_marginal_likelihood(curves, omega, (low + high) / 2, (high - low) / 2)

    low, high = np.quantile(omega[curves.argmax(axis=1)], [0.15, 0.85])
    outwards = np.arange(0, 0.15, 0.004)
    low = max(low - outwards, key=lambda edge: score(edge, high))
    high = max(high + outwards, key=lambda edge: score(low, edge))
    return (low + high) / 2, (high - low) / 2
    ### END SOLUTION


# %% nbgrader={"grade": true, "grade_id": "check_learn_band", "locked": true, "points": 3, "schema_version": 3, "solution": false}
check("3.5", learn_band)

# %% [markdown]
# The check always uses the same trials. The picture draws 40 more, and a new `seed` at the top
# gives you 40 that nobody has seen.

# %%
# Figure: the share of trials under each error, for you, the oracle and the paper's method.
show("3.5", learn_band, seed)

# %% [markdown]
# A curve that lies further left is better. The paper's centres are good already, and yours should
# be a little better. The large gain is in the half-width, where you should be close to the oracle.
# The paper's method only counts eigenvalues, and yours sees how far the snapshots' own frequencies
# reach. You may even beat the oracle there. The lowest and highest of 100 draws fall short of the
# edges, so its band is about 2% too narrow.
#
# Try a simpler rival too: drop the snapshots whose highest peak could be noise, and take the range
# of the other peaks. It can do about as well here, but you must choose its threshold. The
# likelihood needs none.
#
# That is empirical Bayes by the marginal likelihood, the method behind `ebfreq.estimate`.
# [Notebook 10](../10_comparison.ipynb) compares it with other methods, and
# [notebook 12](../12_your_data.ipynb) runs it on your own data.
