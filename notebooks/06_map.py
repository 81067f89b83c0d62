# %% [markdown]
# # 06. The MAP estimate
#
# Yesterday's recordings told us that a machine always runs between 0.84 and 1.04 radians per
# sample. Today we have one more snapshot, and want the speed at this moment. We should pick the
# frequency that fits the snapshot best, and we need look only between 0.84 and 1.04.
#
# That is all there is to the *maximum a posteriori* (MAP) estimate, the most probable frequency given
# the data and the prior. **How do we find it, and what exactly does it estimate?**
#
# This notebook covers Section VII. You need the subspace method of [notebook 05](05_subspace.ipynb),
# Bayes' rule, and linear least squares.

# %% tags=["hide-input"]
# Imports, and the look of the figures.
import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import lsq_linear

from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.map_global import global_map
from ebfreq.map_search import (
    design_matrix,
    fit_amplitudes,
    gradient_matrix,
    local_map,
    map_cost,
    prior_box,
)
from ebfreq.model import simulate
from ebfreq.plots import COLORS, ROLES, shade_bands, slider, use_style
from ebfreq.subspace import fit_subspace

use_style()

# %% tags=["parameters"]
n_samples = 100  # N
n_snapshots = 100  # L
snr_db = 15.0
centers = [0.94185, 1.58588]  # theta of each band, in radians per sample; those of notebook 05
half_width = 0.09739  # W, in radians per sample
n_trials = 400  # Monte Carlo trials at each noise level
seed = 0
n_jobs = -1
scheduler = None
checkpoint_dir = None

# %% [markdown]
# ## The learned prior
#
# We draw the snapshots of notebook 05 again, and estimate the bands as we did there. These bands
# are our prior. From here on the true values serve only to check our answers.

# %%
N, n_bands, true_centers = n_samples, len(centers), np.sort(centers)
settings = {"n_samples": N, "n_snapshots": n_snapshots, "snr_db": snr_db}
drawn = simulate(true_centers, half_width, rng=seed, **settings)
Y = drawn.snapshots
fit = fit_subspace(Y, n_bands)
prior = fit.centers, fit.half_width
print(f"Estimated centres {fit.centers.round(3)}, half-width {fit.half_width:.3f}")

# %% [markdown]
# ## From Bayes' rule to least squares in a box
#
# Start with a snapshot whose answer we know: 100 samples of $\cos(1.03\,t + 1)$, with no noise. To
# test a frequency $\omega$, we fit $a \cos\omega t + b \sin\omega t$ to the snapshot, choosing $a$
# and $b$ by least squares. The energy that the fit leaves over is the **cost** of $\omega$.

# %%
times = np.arange(1, 101)
tone = np.cos(1.03 * times + 1)
for omega in (0.97, 1.00, 1.02, 1.03):
    V = np.column_stack([np.cos(omega * times), np.sin(omega * times)])
    left_over = tone - V @ np.linalg.lstsq(V, tone)[0]
    print(f"At {omega:.2f} the cost is {left_over @ left_over / (tone @ tone):4.0%} of the energy")

# %% [markdown]
# The right frequency costs nothing. One that is 0.06 too low explains almost none of the snapshot,
# because over 100 samples it falls a whole cycle behind. That distance, $2\pi/N$, is the **DFT bin**,
# and it is the natural unit of frequency in this notebook.
#
# Bayes' rule shows why the least cost is the most probable. With $\nu$ bands, a snapshot is
# $y(t) = \sum_\ell (a_\ell \cos\omega_\ell t + b_\ell \sin\omega_\ell t) + w(t)$. Put the cosines
# and then the sines in the columns of a matrix $V(\omega)$, and the amplitudes in a vector
# $u = (a_1, \dots, a_\nu, b_1, \dots, b_\nu)$. Then $y = V(\omega)\,u + w$.
#
# The **posterior** is the density of $\omega$ once we have seen $y$. By Bayes' rule it is
# proportional to the likelihood $p(y \mid \omega, u)$ times the prior $p(\omega)$. If $\omega$ and
# $u$ are right, the noise must have been $w = y - V(\omega)\,u$. So the likelihood is the Gaussian
# density of that noise, which is proportional to $e^{-\lVert w \rVert^2 / (2\sigma_w^2)}$. Taking
# logarithms,
#
# $$
# -\log p(\omega \mid y, u)
# = \frac{\lVert y - V(\omega)\,u \rVert^2}{2\sigma_w^2} - \log p(\omega) + \text{constant}.
# $$
#
# Our prior is uniform. It is constant where every frequency lies in its estimated band,
# $\lvert\omega_\ell - \hat\theta_\ell\rvert \le \hat W$, and we call that region the **box**. Outside
# the box it is zero. So the prior rules frequencies out, but it prefers none of those that it allows,
# not even the centre. We do not know $u$, so like the paper we use the value that fits best. The MAP
# is then the point of least cost in the box:
#
# $$
# \hat\omega = \arg\min_{\omega \text{ in the box}} \; \min_u \, \lVert y - V(\omega)\,u \rVert^2 .
# \tag{47}
# $$
#
# We begin with an easy snapshot, whose frequencies are all less than a bin from the estimated
# centres. The code picks the one whose largest distance is nearest to 0.6 bin.

# %%
t, dft_bin = np.arange(1, N + 1), 2 * np.pi / N
offsets = np.abs(drawn.frequencies - fit.centers) / dft_bin
near = np.argmin(np.abs(offsets.max(axis=1) - 0.6))
y = Y[near]
low, high = prior_box(*prior)  # the box, cut short if estimated bands overlap or leave [0, pi]


def design(omega):
    return np.hstack([np.cos(np.outer(t, omega)), np.sin(np.outer(t, omega))])


u = np.linalg.lstsq(design(fit.centers), y)[0]
residual = y - design(fit.centers) @ u
assert np.allclose(design(fit.centers), design_matrix(fit.centers, N))
assert np.allclose(u, fit_amplitudes(y, fit.centers))
assert np.isclose(residual @ residual, map_cost(y, fit.centers))

# %% [markdown]
# Here is the cost across each band, with the other frequencies at their true values.


# %% tags=["hide-input"]
# Figure: The cost across each band, for one snapshot. It has one deep dip, at the snapshot's true
# frequency, and shallow ripples beside it. The estimated centre lies within the dip.
def draw_costs(snapshot, path=None):
    data, truth = Y[snapshot], drawn.frequencies[snapshot]
    fig, axes = plt.subplots(1, n_bands, figsize=(8.5, 3), squeeze=False)
    for band, ax in enumerate(axes[0]):
        moving = np.arange(n_bands) == band

        def cost(values, moving=moving):
            return map_cost(data, np.where(moving, values[:, None], truth)) / (data @ data)

        grid = np.linspace(low[band], high[band], 201)
        ax.plot(grid, cost(grid), color=COLORS["data"], label="cost")
        ax.axvline(fit.centers[band], color=COLORS["subspace"], ls=":", label="estimated centre")
        ax.axvline(truth[band], color=COLORS["truth"], ls="--", lw=1, label="true frequency")
        if path is not None:
            ax.plot(path[:, band], cost(path[:, band]), ls="", label="iterates", **ROLES["map"])
        ax.set(xlabel="frequency (rad/sample)", title=f"Snapshot {snapshot + 1}, band {band + 1}")
    axes[0, 0].set_ylabel("cost / energy of the snapshot")
    fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    plt.show()


draw_costs(near)

# %% [markdown]
# Unless noise drowns the signal, each band has one deep minimum, at the frequency that this
# snapshot drew. The dip around it is the **main lobe**, and is two bins across. Beyond it lie
# shallow local minima, called **side lobes**. The first is about 1.4 bins from the snapshot's
# frequency, and the others follow a bin apart. Nothing in the cost marks the centre of the band.
# That is only where the search will start.
#
# ## The local search
#
# ### The gradient
#
# The paper walks downhill from the centres. For that it must know how the fitted signal changes
# when a frequency does. Raise the frequency of $\cos\omega t$ by 0.001. At $t = 1$ its phase moves
# by 0.001, but at $t = 100$ it moves by 0.1. The change grows in proportion to time, and indeed the
# derivative by $\omega$ is $-t \sin\omega t$.
#
# The **gradient matrix** $M$ holds these derivatives of $V(\omega)\,u$, with a row for each time and
# a column for each frequency:
#
# $$
# M_{t\ell} = t \, (b_\ell \cos\omega_\ell t - a_\ell \sin\omega_\ell t). \tag{48, 49}
# $$


# %%
def gradient(omega, u):
    a, b = np.split(u, 2)
    return t[:, None] * (b * np.cos(np.outer(t, omega)) - a * np.sin(np.outer(t, omega)))


M = gradient(fit.centers, u)
assert np.allclose(M, gradient_matrix(fit.centers, u, N))

# %% [markdown]
# ### One step is linear least squares
#
# At the centres $\hat\theta$, the fit leaves the residual $\tilde y = y - V(\hat\theta)\,u$. Moving
# the frequencies by a small step $d$ adds about $M d$ to the fit. So we choose the $d$ for which
# $M d$ looks most like the residual, and which stays in the box:
#
# $$
# \min_d \, \lVert \tilde y - M d \rVert^2
# \quad \text{subject to} \quad \lvert d_\ell \rvert \le \hat W . \tag{50}
# $$
#
# Unlike (47), this problem is quadratic and has a single minimum. Suppose that there is one
# frequency, and that the box allows a step of 2 bins. If plain least squares asks for 0.2 bin, we
# take that. If it asks for 3, we stop at 2. With several frequencies, those that reach a bound stay
# there, and the others are fitted again. SciPy's `lsq_linear` does this. We try our box, and then
# one so small that the step must reach a bound.

# %%
free = np.linalg.lstsq(M, residual)[0]
print(f"{'no constraint':14} step in bins {np.round(free / dft_bin, 3)}")
for name, bound in {"our box": fit.half_width, "a small box": np.abs(free).max() / 2}.items():
    solved = lsq_linear(M, residual, bounds=(-bound, bound), method="bvls")
    at_bound = np.count_nonzero(solved.active_mask)
    print(f"{name:14} step in bins {np.round(solved.x / dft_bin, 3)}, {at_bound} at a bound")

# %% [markdown]
# Stopping one frequency at its bound hardly changes the other's step, because sinusoids from separate
# bands are nearly orthogonal. So we could simply *clip* the unconstrained step, by cutting each entry
# off at its bound. Exercise 1 shows when that fails.
#
# ### Repeating the step
#
# The approximation $M d$ is good only for small steps. So we move, fit the amplitudes again, and
# take a new step from there, up to 100 times. That is iteration (51), and the points that it visits
# are its *iterates*. Solving a nonlinear least-squares problem by a series of linear ones is known
# as a Gauss-Newton search. (As printed, (51) measures every step from the centre instead of from
# the latest point, and never fits the amplitudes again. [Notebook
# 13](13_readings_and_errata.ipynb#The-steps-of-iteration-(51)) shows why we change both.)


# %%
def search(y, n_steps=100):
    path = [fit.centers]
    for _ in range(n_steps):
        omega = path[-1]
        u = fit_amplitudes(y, omega)
        M, residual = gradient(omega, u), y - design(omega) @ u
        step = lsq_linear(M, residual, bounds=(low - omega, high - omega), method="bvls").x
        path.append(omega + step)
    return np.array(path)


# %% [markdown]
# The library's `local_map` takes the unconstrained step. If that leaves the box, it starts again
# from a random point, which is the paper's remedy, or it clips if we ask. So its path must be the
# same as ours for as long as it stays inside the box.

# %%
path = search(y)
library = local_map(y, *prior, amplitudes="refit", boundary="clip").path
interior = np.cumprod(((library > low) & (library < high)).all(axis=1)).sum()
assert np.allclose(path[:interior], library[:interior])
print(f"From {path[0].round(3)} to {path[-1].round(3)}; truth {drawn.frequencies[near].round(3)}")

# %% tags=["hide-input"]
# Figure: The same costs, with the points that the search visits. They slide from the estimated
# centre down to the bottom of the dip, in ever smaller steps.
draw_costs(near, path)

# %% [markdown]
# The search slides to the bottom of the main lobe. But look at the spacing of its steps: each covers
# only a small part of the distance that is left. Why does it not go there at once?
#
# ### Why a step goes only a quarter of the way
#
# Take $N = 100$, and a true frequency that is $\delta = 0.004$ above our guess. Follow the phase.
#
# 1. **The snapshot runs ahead of our guess**, by 0.004 radians at every sample. Its lead grows from 0
#    at the start to 0.4 at the end.
# 2. **Fitting the amplitudes removes the average lead.** The choice of $a$ and $b$ can add any
#    *constant* phase, and the best constant is 0.2. Our fit is now right in the middle of the
#    snapshot. The error that remains runs from $-0.2$ at the start to $+0.2$ at the end.
# 3. **A step $d$ adds the phase $d\,t$**, since it keeps the amplitudes. That is zero at the start,
#    whatever $d$ is. So the step cannot mend the start, and what it does for the end spoils the
#    middle.
#
# Here is the phase error that is left after steps of several sizes.

# %%
delta = 0.004
lead = delta * times
for share in (0, 0.25, 0.5, 1):
    error = lead - lead.mean() - share * delta * times
    print(f"Step of {share:4.2f} δ: root mean square phase error {np.sqrt(np.mean(error**2)):.3f}")

# %% [markdown]
# The full step, which would give the true frequency, makes the fit *worse*. A quarter of it is
# best. In the first panel, the step must swing the flat line about its left end, and cannot lay it
# on the black one. In the second we run the real search on such a tone.

# %% tags=["hide-input"]
# Figure: Two panels. The snapshot's phase is a rising line, and the fit's a flat one that crosses
# it in the middle; a step tilts the fit about its left end, so a full step overshoots. Over ten
# steps of the real search, the error shrinks by a quarter at each.
steps = local_map(np.cos((1 + delta) * times), 1.0, 0.03, amplitudes="refit").path[:11, 0]
fig, (left, right) = plt.subplots(1, 2, figsize=(8.5, 3.4), width_ratios=(3, 2))
left.plot(times, lead, color=COLORS["truth"], label="the snapshot")
left.plot(times, 0 * lead + lead.mean(), ":", color=COLORS["subspace"], label="amplitudes fitted")
left.plot(times, lead.mean() + lead / 4, color=COLORS["map"], label="then a quarter step")
left.plot(times, lead.mean() + lead, "--", color=COLORS["data"], label="or a full step")
left.set(xlabel="time $t$ (samples)", ylabel="phase ahead of our guess (rad)", title="One step")
right.plot((1 + delta - steps) / delta, ls="", ms=7, label="the search", **ROLES["map"])
right.plot(0.75 ** np.arange(11), color=COLORS["truth"], lw=1, label="$(3/4)^k$")
right.set(xlabel="steps $k$", ylabel="frequency error / δ", title="Ten steps")
left.legend()
right.legend()
plt.show()

# %% [markdown]
# In general, the error after fitting the amplitudes is $\delta\,(t - N/2)$. The least-squares fit of
# $d\,t$ to it has
#
# $$
# d = \delta\, \frac{\sum_t t\,(t - N/2)}{\sum_t t^2}
# \approx \delta\, \frac{N^3/3 - N^3/4}{N^3/3} = \frac{\delta}{4}.
# $$
#
# Fitting the amplitudes again makes the phases agree in the middle once more, and the next step
# takes a quarter of what is left. After ten steps, 6% of the error remains.
#
# ## Starting in the main lobe
#
# All this assumed that the search starts in the main lobe, within a bin of the snapshot's
# frequency. What if it does not? We try the snapshot whose frequencies are nearest to 1.25 bins
# from the centres.

# %%
far = np.argmin(np.abs(offsets - 1.25).max(axis=1))

# %% tags=["hide-input"]
# Figure: The costs for a snapshot whose frequencies are over a bin from the centres. The search
# starts outside the deep dip, and ends in a shallow ripple beside it.
draw_costs(far, search(Y[far]))

# %% [markdown]
# A search that starts in a side lobe stays there, and never finds the deep minimum beside it. Try it
# on our noiseless tone. The slider sets where the search starts, in bins from the true frequency.
# How far away can you start, and still arrive?


# %% tags=["hide-input"]
# Figure: The cost of a noiseless tone, with a slider for the start of the search, and the points
# that it visits. From within a bin it slides to the true frequency. From further away it ends in
# the nearest side lobe.
def draw_start(ax, start):
    def cost(bins):
        return map_cost(tone, 1.03 + one_bin * np.reshape(bins, (-1, 1))) / (tone @ tone)

    one_bin, grid = 2 * np.pi / 100, np.linspace(-3, 3, 301)
    options = {"amplitudes": "refit", "boundary": "clip", "max_steps": 1000}
    visited = (local_map(tone, 1.03 + start * one_bin, 0.5, **options).path[:, 0] - 1.03) / one_bin
    ax.plot(grid, cost(grid), color=COLORS["data"])
    ax.plot(visited, cost(visited), ls="", label="iterates", **ROLES["map"])
    ax.plot(start, cost(start), "o", ms=11, mfc="none", color=COLORS["subspace"], label="start")
    ax.plot(visited[-1], cost(visited[-1]), "kx", ms=8, label="end")
    ax.set(xlabel="bins from the true frequency", ylabel="cost / energy", ylim=(-0.05, 1.08))
    ax.set_title(f"Starts at {start:g}, and ends at {visited[-1]:z.2f}")
    ax.legend(loc="lower left")


slider(draw_start, start=np.arange(-1.3, 2.8, 0.2).round(1))

# %% [markdown]
# The paper expects a single minimum if $W$ is small enough. That is right for $W$ up to about half
# a bin ([notebook 13](13_readings_and_errata.ipynb#The-minimum-is-unique-only-in-a-narrow-band)
# counts the minima). The snapshot's frequency and a point of the box are then at most a bin apart,
# so the whole box lies in the main lobe. Up to $W$ = 1 bin the box may hold a side lobe, but its
# centre is still in the main lobe, and the search nearly always succeeds. Our box reaches two bins
# to either side.
#
# For a wider box there is a simple cure. The minima are a bin apart, so we can compute the cost at
# four points in every bin, and start the search from the lowest. `global_map` does that. It is our
# addition, and minimises the same cost (47). We run both searches on every snapshot.

# %%
local = local_map(Y, *prior, shared=False, amplitudes="refit", rng=seed).frequencies
estimates = {"from the centres": local, "from a grid": global_map(Y, *prior, shared=False)}

# %% tags=["hide-input"]
# Figure: Each snapshot's estimate against its true frequency, for two searches. From the centres,
# only the frequencies within a bin of the centre lie on the diagonal, and the rest form streaks
# beside it. From a grid, all lie on the diagonal.
fig, axes = plt.subplots(1, 2, figsize=(8.5, 3.4), sharey=True)
for ax, (name, found) in zip(axes, estimates.items(), strict=True):
    truth, estimate = ((each - fit.centers) / dft_bin for each in (drawn.frequencies, found))
    ax.plot(truth.ravel(), estimate.ravel(), ls="", alpha=0.6, **ROLES["map"])
    ax.axline((0, 0), slope=1, color=COLORS["truth"], ls="--", lw=1)
    ax.set(xlabel="true frequency (bins from the centre)", title=f"Search {name}")
    print(f"Search {name}: {np.mean(np.abs(estimate - truth) < 0.1):.0%} within 0.1 bin")
axes[0].set_ylabel("estimate (bins from the centre)")
plt.show()

# %% [markdown]
# A point on the diagonal is a correct estimate. The streaks beside it are searches from the centres
# that ended in a side lobe, mostly the first, 1.4 bins from the truth. From a grid, the points
# follow the diagonal across the whole band. **The MAP estimates the frequency that the snapshot
# drew, not the band's centre.**
#
# ## Two kinds of interval
#
# ### How precise is one snapshot's MAP?
#
# Noise sets a limit to any estimate. An estimate is *unbiased* if it is right on average. The
# **Cramér-Rao bound** is the least variance that an unbiased estimate can have, and an estimate
# that attains it is called **efficient**. For a tone with $a^2 + b^2 = 2$, in 100 samples at 15 dB,
# it allows a standard deviation of 0.0006 radians per sample, a hundredth of a bin. We quote its
# formula for one tone and large $N$:
#
# $$
# \operatorname{var} \hat\omega \;\ge\; \frac{24\,\sigma_w^2}{(a^2 + b^2)\,N^3}.
# $$
#
# Why $N^3$? A frequency is easier to measure the more the signal changes with it. That change is
# the gradient, which grows as $t$, so its energy grows as $\sum t^2 \approx N^3 / 3$.
#
# The paper expects the MAP to be efficient. A Gaussian error is under 1.96 standard deviations 95%
# of the time. So we test whether 95% of the MAP's errors are under 1.96 times the bound's square
# root.

# %%
errors = np.abs(estimates["from a grid"] - drawn.frequencies)
deviations = np.sqrt(24 * drawn.noise_variance / (np.abs(drawn.amplitudes) ** 2 * N**3))
print(f"Median error {np.median(errors):.1e} rad/sample, in a band of half-width {half_width:.3f}")
if drawn.noise_variance > 0:  # with no noise the bound is zero, and there is nothing to test
    within = np.mean(errors < 1.96 * deviations)
    efficient = abs(within - 0.95) < 3 * np.sqrt(0.95 * 0.05 / errors.size)  # three standard errors
    print(f"{within:.0%} of {errors.size} errors are under that limit; efficient: {efficient}")

# %% [markdown]
# ### Where will the next snapshot's frequency be?
#
# Before we see a snapshot, all we can say is that its frequency lies in the band. The paper offers
# the estimated band as a confidence interval for it (Remark 6). An interval is judged by its
# **coverage**, the share of cases in which it holds the truth. So we learn the bands many times,
# and each time we count how many of a hundred new frequencies fall inside.


# %%
def coverage_trial(rng, **settings):
    past = simulate(true_centers, half_width, rng=rng, **settings).snapshots
    learned = fit_subspace(past, n_bands)
    new = true_centers + half_width * rng.uniform(-1, 1, (100, n_bands))
    covered = np.abs(new - learned.centers) <= learned.half_width
    return {"coverage": covered.mean(), "width": learned.half_width / half_width}


# %% tags=["hide-input"]
# Say where the trials run.
runner = {"seed": seed, "n_jobs": n_jobs, "scheduler": scheduler, "checkpoint_dir": checkpoint_dir}

# %%
print("SNR (dB)   coverage   median width over the true one")
for level in (snr_db, snr_db - 15, snr_db - 30):
    run = MonteCarlo(n_trials, **runner).run(coverage_trial, **settings | {"snr_db": level})
    print(f"{level:8g}{run['coverage'].mean():11.2%}{np.median(run['width']):33.2f}")

# %% [markdown]
# In weak noise the estimated band is too wide, so it holds nearly every frequency. In strong noise
# it is too narrow, and misses many. Recall from notebook 04 that the estimated signal eigenvalues
# form a slope. Strong noise buries the low end of that slope, and only the first few eigenvalues
# still stand out. The largest ratio then lies among those, so the rule counts too few.
#
# Unlike an ordinary confidence interval, the band has no level, such as 95%, that we can choose.
# Nor does it shrink to nothing as $L$ grows, since the frequencies really do vary.
#
# ## One frequency for all snapshots
#
# So far each snapshot has had its own MAP. Remark 4 instead fits the *same* frequencies to all $L$
# snapshots. Each snapshot $y_k$ keeps its own amplitudes $u_k$, and their costs are added:
#
# $$
# \text{cost}(\omega) = \sum_{k=1}^{L} \min_{u_k} \lVert y_k - V(\omega)\,u_k \rVert^2 .
# $$
#
# We call the minimum of this cost the **pooled MAP**. The local search works as before. For one step
# we stack all the snapshots' residuals in one long vector, and their gradient matrices likewise.
# `local_map` does so unless we say `shared=False`.

# %%
amplitudes = fit_amplitudes(Y, fit.centers)
stacked = np.vstack([gradient(fit.centers, u_k) for u_k in amplitudes])
residuals = Y - amplitudes @ design(fit.centers).T
moved = (fit.centers + np.linalg.lstsq(stacked, residuals.ravel())[0]).clip(low, high)
assert np.allclose(moved, local_map(Y, *prior, amplitudes="refit", boundary="clip").path[1])

searched = local_map(Y, *prior, amplitudes="refit", rng=seed).frequencies
pooled = global_map(Y, *prior)
print(f"Estimated centres {fit.centers.round(3)}, true centres {true_centers.round(3)}")
print(f"Local search {searched.round(3)}, pooled MAP by grid {pooled.round(3)}")

# %% [markdown]
# What have they found? Think of just two snapshots, with tones at 0.90 and 1.00. Their mean is
# 0.95, but a sinusoid at 0.95 is nearly a bin from both, and fits neither. It is better to fit the
# louder snapshot and give up the other. So the pooled MAP goes where the most power is, which need
# not be the middle.
#
# To see this for all our snapshots, we turn the cost upside down, and draw the share of the energy
# that one frequency *explains*.
#
# That curve has very nearly the shape of the snapshots' mean periodogram. Here is why. The sampled
# cosine and sine are nearly orthogonal, and each has the energy $N/2$. So fitting them to a
# snapshot explains the energy
#
# $$
# \frac{\big(\sum_t y(t) \cos\omega t\big)^2 + \big(\sum_t y(t) \sin\omega t\big)^2}{N/2}
# = \frac2N \Big\lvert \sum_t y(t)\, e^{-i\omega t} \Big\rvert^2 ,
# $$
#
# which is twice the periodogram. The least cost is therefore where the sum of the periodograms is
# highest.

# %% tags=["hide-input"]
# Figure: The share of all the snapshots' energy that one frequency explains, across each band. The
# curve has several bumps. The pooled MAP is on the highest, and the local search on the one nearest
# to the estimated centre.
fig, axes = plt.subplots(1, n_bands, figsize=(8.5, 3), sharey=True, squeeze=False)
for band, ax in enumerate(axes[0]):
    grid = np.r_[np.linspace(low[band], high[band], 201), searched[band], pooled[band]]
    explained = 1 - map_cost(Y, grid[:, None]) / np.sum(Y**2)
    shade_bands(true_centers[band], half_width, ax=ax, label="true band")
    ax.plot(grid[:-2], explained[:-2], color=COLORS["data"])
    ax.plot(drawn.frequencies[:, band], np.zeros(len(Y)), "k|", label="the snapshots' frequencies")
    ax.axvline(fit.centers[band], color=COLORS["subspace"], ls=":", label="estimated centre")
    ax.plot(grid[-2], explained[-2], ls="", ms=8, label="local search", **ROLES["map"])
    ax.plot(grid[-1], explained[-1], "o", ms=14, mfc="none", c=COLORS["map"], label="pooled MAP")
    ax.set(xlabel="frequency (rad/sample)", title=f"All snapshots, band {band + 1}")
axes[0, 0].set_ylabel("share of the energy explained")
fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=5)
plt.show()

# %% [markdown]
# Each snapshot adds a peak at its own frequency. By chance the peaks crowd together in some places,
# so the sum has several local maxima inside a band. The pooled MAP is the highest of them, and can
# be anywhere in the band. The local search stops at the nearest one, so it stays closer to the
# centre. Even so, it usually ends further from the true centre than it began. The paper's Section
# VIII also finds the MAP less accurate than the subspace method.
#
# Remark 5 conjectures that the MAP tends to the centre as $N$ grows. With a fixed number of
# snapshots it does not. Longer snapshots have narrower peaks, so in the end the $L$ peaks stand
# apart, and the pooled MAP is the frequency of the loudest snapshot. Now suppose that we let $L$
# grow without limit at each $N$, and only then increase $N$. The chance bumps are averaged away,
# and the conjecture nearly holds, for bands that are far from each other and from 0 and $\pi$.
# [Notebook 14](14_second_order.ipynb#3.-The-limits-of-the-MAP) works out both limits.
#
# ## Exercises
#
# **1. When clipping is not enough.** Take two cosines of amplitude 1, only half a bin apart, and
# get their $M$ from `gradient_matrix`. Solve (50) for the residual $\tilde y = M d$, where the
# unconstrained step $d$ is $(0.3, 0)$ bins and the bounds are $\pm 0.1$ bin. Clipping gives
# $(0.1, 0)$. Does the constrained solution move the second frequency?
#
# <details><summary>Solution</summary>
#
# Yes. The two columns of $M$ are now much alike, so moving the second frequency has part of the
# effect of moving the first. It goes as far as its own bound, and leaves a smaller residual than
# clipping does.
#
# ```python
# one_bin = 2 * np.pi / 100
# close = gradient_matrix([1.0, 1.0 + 0.5 * one_bin], [1.0, 1.0, 0.0, 0.0], 100) * one_bin
# target = close @ [0.3, 0.0]
# best = lsq_linear(close, target, bounds=(-0.1, 0.1), method="bvls").x
# print("Constrained step in bins:", best.round(2))
# assert np.linalg.norm(target - close @ best) < 0.9 * np.linalg.norm(target - close @ [0.1, 0.0])
# ```
#
# </details>
#
# **2. A wrong prior.** Give the search a box that ends 0.3 bin short of a noiseless snapshot's
# frequency. Where is the MAP? What if the box ends 1.1 bins short?
#
# <details><summary>Solution</summary>
#
# No data can overrule a prior of zero. In the first case the edge is on the slope of the main lobe,
# so the MAP sits on the edge, 0.3 bin too low. In the second the main lobe is out of reach, and the
# MAP settles in the first side lobe, 1.4 bins too low, with no sign that anything is wrong. This is
# why a band that is too wide does less harm than one that is too narrow.
#
# ```python
# one_bin = 2 * np.pi / 100
# for short, expected in {0.3: 0.3, 1.1: 1.4}.items():
#     tone = 1.0 + (1 + short) * one_bin
#     too_low = (tone - global_map(np.cos(tone * np.arange(1, 101)), 1.0, one_bin)[0]) / one_bin
#     print(f"{short} bins short: the MAP is {too_low:.2f} bins too low")
#     assert abs(too_low - expected) < 0.05
# ```
#
# </details>
#
# **3. One loud snapshot.** Make one snapshot 100 times larger than the rest. Predict what happens
# to the pooled MAP, and to the mean of the per-snapshot MAPs.
#
# <details><summary>Solution</summary>
#
# The loud snapshot now has nearly all the energy, so the pooled MAP moves to its frequency. A single
# snapshot's MAP does not depend on how loud it is, so the mean of those MAPs stays where it was. That
# mean is a sound estimate of the centre, with an error of about $W/\sqrt{3L}$.
#
# ```python
# quiet = simulate(1.0, 0.2, rng=0).snapshots
# loud = quiet * np.r_[100, np.ones(99)][:, None]
# each = global_map(quiet, 1.0, 0.2, shared=False)
# assert np.allclose(global_map(loud, 1.0, 0.2, shared=False), each)
# assert abs(global_map(loud, 1.0, 0.2) - each[0]) < 0.003  # a twentieth of a bin
# ```
#
# </details>
#
# ## What we learned
#
# - Under a uniform prior, the MAP is the frequency that fits best inside the estimated band.
# - Each step of the paper's search is linear least squares, and covers a quarter of the distance
#   left.
# - The search ends in the local minimum nearest its start. If the box is over two bins wide, start
#   from a grid.
# - A snapshot's MAP estimates that snapshot's frequency, as precisely as the noise allows.
# - The estimated band says where the next frequency will be. It is too wide in weak noise, and too
#   narrow in strong noise.
# - At these sizes the pooled MAP is a local maximum of the mean periodogram, and does not improve on
#   the estimated centre.
#
# Next, [notebook 07](07_simulations.ipynb) runs the whole method, from data to MAP, on the paper's
# Monte Carlo trials.
