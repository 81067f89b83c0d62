# %% [markdown]
# # 09. Exact empirical Bayes
#
# Somebody draws a hundred numbers from an interval, and asks you for its middle. You could take
# their mean. But there is a much better answer: the point halfway between the smallest and the
# largest, called the *midrange*. A hundred draws come very close to both ends.
#
# The paper's method works from the covariance, which is a kind of mean over the snapshots. Yet each
# snapshot shows its own frequency quite precisely, so we could look for the ends. **How well can a
# band be learned if we use everything that the snapshots say?**
#
# This notebook goes beyond the paper. You need the model of [notebook 01](01_signal_model.ipynb), and
# Bayes' rule and the Cramér-Rao bound as in [notebook 06](06_map.ipynb).

# %% tags=["hide-input"]
# Imports, and the look of the figures.
import warnings
from dataclasses import replace
from functools import cache

import matplotlib.pyplot as plt
import numpy as np

import ebfreq
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.peers import quiet_estimate
from ebfreq.model import synthesize
from ebfreq.plots import COLORS, ROLES, save_figure, shade_bands, slider, use_style

use_style()
warnings.simplefilter("ignore", ebfreq.FitWarning)

# %% tags=["parameters"]
half_width = 0.1
n_samples = 100
n_snapshots = 100
snr_db = 0  # noisier than in the paper, so that the curves below are wide enough to see
n_trials = 100
seed = 0
n_jobs = -1
scheduler = None
checkpoint_dir = None
figure_dir = None

# %% [markdown]
# ## What there is to gain
#
# First the puzzle itself, with numbers drawn uniformly from 0.9 to 1.1.

# %%
print("    L   median error of the mean   of the midrange")
for count in (10, 100, 1000):
    draws = np.random.default_rng(seed).uniform(-0.1, 0.1, (1000, count))
    mean, midrange = draws.mean(axis=1), (draws.min(axis=1) + draws.max(axis=1)) / 2
    print(f"{count:5}{np.median(np.abs(mean)):27.5f}{np.median(np.abs(midrange)):18.5f}")

# %% [markdown]
# Ten times as many draws make the mean about three times better, and the midrange ten times. The
# mean's error falls as $1/\sqrt L$. The midrange's falls as $1/L$, because $L$ draws from a band of
# half-width $W$ leave a gap of only about $2W/L$ at each end.
#
# An estimator that is told every snapshot's true frequency, and takes their midrange, is what we
# shall call the **oracle**. We have only noisy snapshots, in some of which the sinusoid is faint.
# To come near the oracle we must know how far to trust each one, and the likelihood tells us.
#
# ## One snapshot: integrating out the amplitudes
#
# Take 100 samples of a tone of power 1, in noise of variance 1. The periodogram,
# $P(\omega) = |\sum_t y(t) e^{-i \omega t}|^2 / N$, has a peak about $N/2 = 50$ high. A tenth of a
# DFT bin to one side it has fallen only to 48.4, so the peak looks broad.
#
# What matters, though, is the *likelihood* of $\omega$: how probable the snapshot would be if that
# were its frequency. We shall find that it is proportional to about $e^{P(\omega)}$, and a fall of
# 1.6 in $P$ makes a frequency five times less likely. Here are both curves for the tone alone.

# %% tags=["hide-input"]
# Figure: A tone's periodogram, which has a broad peak, and its likelihood, which is a far narrower
# spike at the same place.
bins = np.linspace(-1.5, 1.5, 601)
peak = 50 * np.sinc(bins) ** 2
fig, ax = plt.subplots(figsize=(7.5, 2.6))
ax.plot(bins, peak / 50, color=COLORS["data"], label="periodogram $P$")
ax.plot(bins, np.exp(peak - 50), color=COLORS["marginal"], label="likelihood, about $e^P$")
ax.set(xlabel="distance from the tone's frequency (DFT bins)", ylabel="share of the maximum")
ax.legend()
plt.show()

# %% [markdown]
# So a snapshot fixes its frequency to a small part of a bin. Now we derive that likelihood.
#
# At a trial frequency $\omega$, a snapshot is $y = a c + b s + w$, where $c$ and $s$ are the sampled
# cosine and sine. Notebook 06 used the amplitudes $a$ and $b$ that fit best. Here we average over all
# that they could be, which is called *integrating them out*. Let them be Gaussian, with variance
# $\sigma^2$. Then $y$ is a sum of Gaussian terms, and so is Gaussian itself, with the covariance
# $C = \sigma^2 (c c^\top + s s^\top) + \sigma_w^2 I$.
#
# The Gaussian density needs the determinant and the inverse of $C$, and its eigenvalues give both.
# Away from $0$ and $\pi$, the vectors $c$ and $s$ are very nearly orthogonal, and each has the
# squared length $N/2$. In those two directions, then, the variance is $\sigma^2 N/2 + \sigma_w^2$.
# In the other $N - 2$ it is just $\sigma_w^2$. In our example that is 51 against 1. We write the
# ratio as $1 + \rho$, where $\rho = N \sigma^2 / (2 \sigma_w^2)$ is the signal-to-noise ratio of
# the whole snapshot. (It has nothing to do with the $\rho$ of notebook 02.)
#
# The form $y^\top C^{-1} y$ divides the energy in each direction by the variance there. The energy
# of $y$ along $c$ is $(c^\top y)^2 / (N/2)$, and likewise along $s$. As in notebook 06, the two add
# up to $2 P(\omega)$. The rest lies in the other directions. So
#
# $$
# \det C = \sigma_w^{2N} (1 + \rho)^2, \qquad
# y^\top C^{-1} y = \frac{2 P(\omega)}{\sigma_w^2 (1 + \rho)}
# {} + \frac{\lVert y \rVert^2 - 2 P(\omega)}{\sigma_w^2}.
# $$
#
# The density is proportional to $e^{-y^\top C^{-1} y / 2} / \sqrt{\det C}$. We divide it by the
# density of noise alone, which is the case $\rho = 0$ and does not depend on $\omega$. The
# determinants leave the factor $1 / (1 + \rho)$. In the exponent $\lVert y \rVert^2$ cancels, and
# what remains is $P(\omega) / \sigma_w^2$ times $1 - 1 / (1 + \rho)$. So the likelihood is
#
# $$
# \Lambda(\omega) = \frac{1}{1 + \rho} \exp\left( \frac{\rho}{1 + \rho} \frac{P(\omega)}{\sigma_w^2} \right).
# $$
#
# With $\rho = 50$ and $\sigma_w^2 = 1$, the exponent is $0.98\,P(\omega)$, as promised.
#
# We now simulate one band, centred on $\theta = 1$, and compute each snapshot's curve on a grid.
# For this we use the true $\sigma^2 = 1$ and $\sigma_w^2$. The simulated amplitudes are uniform, as
# in the paper, so every test below also shows whether assuming Gaussian ones does harm. With no
# noise a curve would be infinitely narrow, so we assume a noise variance of at least $10^{-6}$.

# %%
sizes = {"n_samples": n_samples, "snr_db": snr_db}
drawn = ebfreq.simulate(1.0, half_width, n_snapshots=max(n_snapshots, 200), **sizes, rng=seed)
omega = 1 + 2 * half_width * np.linspace(-1, 1, 801)
spectra = drawn.snapshots @ np.exp(-1j * np.outer(np.arange(n_samples), omega))
noise_variance = max(drawn.noise_variance, 1e-6)
rho = n_samples / (2 * noise_variance)
log_curves = rho / (1 + rho) * np.abs(spectra) ** 2 / (n_samples * noise_variance)
curves = np.exp(log_curves - log_curves.max(axis=1, keepdims=True))
curves /= curves.sum(axis=1, keepdims=True)

# %% tags=["hide-input"]
# Figure: The likelihood curves of twelve snapshots across the band. Each is a narrow peak near that
# snapshot's true frequency. Some are tall and sharp, and others low and broad.
fig, ax = plt.subplots()
ax.plot(omega, curves[:12].T / (omega[1] - omega[0]), color=COLORS["data"], linewidth=1)
ax.plot(drawn.frequencies[:12], np.zeros(12), ls="", ms=8, label="true frequency", **ROLES["truth"])
shade_bands(1.0, half_width, ax=ax, label="true band")
ax.set(xlabel="frequency (rad/sample)", ylabel="likelihood, scaled to area 1")
ax.set_title(f"Twelve snapshots' likelihoods, at {snr_db:g} dB")
ax.legend()
plt.show()

# %% [markdown]
# A loud snapshot gives a sharp peak, and a faint one a low, broad peak. So the faint ones will
# count for less, without any rule of ours to make them.
#
# ## All snapshots: integrating out the frequencies
#
# How well does a *band* explain the snapshots? Suppose that there are three, with very sharp peaks
# at 0.95, 1.00 and 1.06. A uniform band of width $2W$ gives the density $1/(2W)$ to every frequency
# inside it, and zero to those outside. The snapshots are independent, so their three densities
# multiply.
#
# | Band | Density at each peak | Product |
# |---|---|---|
# | 0.90 to 1.10 | 5, 5, 5 | 125 |
# | 0.94 to 1.07 | 7.7, 7.7, 7.7 | 455 |
# | 0.97 to 1.07 | 0, 10, 10 | 0 |
#
# **The likelihood is highest for the narrowest band that contains every snapshot's peak.** Its
# centre is the midrange, so we have found the oracle's rule again.
#
# A real peak has some width, and may lie partly inside the band. So we average the snapshot's
# likelihood over the band. This is the **marginal likelihood** of snapshot $k$:
#
# $$
# m_k(\theta, W) = \frac{1}{2W} \int_{\theta - W}^{\theta + W} \Lambda_k(\omega) \, d\omega .
# $$
#
# Empirical Bayes chooses the band for which the product of all the $m_k$ is greatest. We make two
# additions.
#
# - **We allow for outliers.** In the table, a single peak outside a band ruled it out. One click in
#   a recording could thus set an edge. So we let a small share $\varepsilon = 0.002$ of the
#   snapshots have a frequency from anywhere in the range that we search. That adds
#   $\varepsilon \bar\Lambda_k$ to $m_k$, where $\bar\Lambda_k$ is the mean of $\Lambda_k$ over that
#   range. If the range is 0.4 wide, the zero density in the table's last row becomes
#   $0.002 / 0.4 = 0.005$, and the product $0.005 \cdot 10 \cdot 10 = 0.5$. Leaving a peak out is
#   then costly, but possible.
# - **We want intervals**, so we apply Bayes' rule to the band itself, and get a posterior for
#   $\theta$ and $W$. For that they need a prior of their own. We take every centre as equally
#   likely. For $W$ we take a density proportional to $1/W$, which favours no scale: a half-width is
#   as likely to lie between 0.01 and 0.02 as between 0.1 and 0.2.
#
# Together these give
#
# $$
# p(\theta, W \mid y_1, \dots, y_L) \propto \frac{1}{W} \prod_{k=1}^{L}
# \left( m_k(\theta, W) + \varepsilon \bar\Lambda_k \right).
# $$
#
# We compute this on a grid of centres and half-widths. Multiplying a curve $\Lambda_k$ by a
# constant does not change the posterior, so we have scaled each to an area of 1. Its mean
# $\bar\Lambda_k$ is then 1 over the length of the range. To integrate a curve over a band, we take
# its running sum at the upper edge, less its running sum at the lower edge.

# %%
areas = np.cumsum(curves, axis=1) - curves / 2  # up to the middle of each cell
thetas = 1 + half_width * np.linspace(-0.35, 0.35, 141)
widths = half_width * np.linspace(0.65, 1.5, 171)
edges = np.array([thetas[:, None] - widths, thetas[:, None] + widths])


# %%
@cache
def log_factor(k):
    below, above = np.interp(edges, omega, areas[k])
    return np.log((above - below) / (2 * widths) + 0.002 / np.ptp(omega))


def posterior(count):
    log_mass = sum(log_factor(k) for k in range(count)) - np.log(widths)
    mass = np.exp(log_mass - log_mass.max())
    return mass / mass.sum()


# %% tags=["hide-input"]
# Figure: The posterior of the centre and the half-width, for three numbers of snapshots. It is a
# wedge that stands on its point, near the truth, and it shrinks as snapshots are added.
def draw_posterior(ax, L):
    extent = (*thetas[[0, -1]], *widths[[0, -1]])
    ax.imshow(posterior(L).T, cmap="Greens", origin="lower", aspect="auto", extent=extent)
    ax.plot(1, half_width, ls="", ms=10, mfc="none", mew=0.6, label="truth", **ROLES["truth"])
    ax.set(title=f"Posterior (dark is likely), L = {L}", xlabel="centre (rad/sample)")
    ax.set_ylabel("half-width (rad/sample)")
    ax.legend(loc="lower right")


fig, axes = plt.subplots(1, 3, figsize=(10, 3.2))
for ax, count in zip(axes, (10, 40, 160), strict=True):
    draw_posterior(ax, count)
plt.show()

# %% [markdown]
# The posterior is a wedge that stands on its point. The point is the narrowest band that contains
# every peak. Move the centre to either side, and the band must widen to keep them all, which makes
# it less likely. The wedge shrinks quickly as snapshots arrive.

# %% tags=["hide-input"]
# Figure: The posterior of the centre and the half-width, with a slider for the number of snapshots.
# The wedge closes in on the truth as that grows.
slider(draw_posterior, L=(3, 5, 10, 20, 40, 80, 160))

# %% [markdown]
# To get numbers from such a picture, add up each of its columns. That gives the posterior of the
# centre alone. Its median is our estimate, and cutting 2.5% off each end leaves a 95% interval.
# Adding up the rows does the same for the half-width.
#
# `ebfreq.estimate` computes the same posterior, and reports these medians and intervals. We call
# this the **marginal method**. The option `drift=False` tells it that the snapshots are
# independent, as we assumed.
#
# We check it against the few lines above, our reference implementation. The two cannot agree to the
# last digit, since the library estimates $\sigma^2$ and $\sigma_w^2$ and has a grid of its own. So
# we ask that they differ by under half the posterior's standard deviation.

# %%
mass = posterior(n_snapshots)
fit = ebfreq.estimate(drawn.snapshots[:n_snapshots], 1, prior="uniform", drift=False)
for name, grid, shares, library in (
    ("centre", thetas, mass.sum(axis=1), fit.centers[0]),
    ("half-width", widths, mass.sum(axis=0), fit.half_widths[0]),
):
    low, reference, high = np.interp([0.16, 0.5, 0.84], np.cumsum(shares) - shares / 2, grid)
    deviation = (high - low) / 2
    print(f"{name:10}  reference {reference:.3f} +- {deviation:.3f}, library {library:.3f}")
    if shares[[0, -1]].max() > shares.max() / 20:
        print("  the posterior runs off our small grid, so the reference is no check")
    else:
        print("  they agree:", abs(library - reference) < deviation / 2)

# %% [markdown]
# ## The rate, and the calibration
#
# Does the marginal method gain from more snapshots as fast as the oracle does? We run many trials
# at 15 dB, for several $L$. On logarithmic axes, an error that falls as $1/L$ is a line of slope
# $-1$, and one that falls as $1/\sqrt L$ has the slope $-1/2$.
#
# We also test the intervals. They are **calibrated** if an 80% interval holds the truth in 80% of
# trials, and likewise at every other level.

# %% tags=["hide-input"]
# Say where the trials run.
monte_carlo = MonteCarlo(
    n_trials, seed=seed, n_jobs=n_jobs, scheduler=scheduler, checkpoint_dir=checkpoint_dir
)

# %%
levels = np.array([0.2, 0.4, 0.6, 0.8, 0.95])


def rate_trial(rng, **settings):
    drawn = ebfreq.simulate(1.0, half_width, n_samples=n_samples, rng=rng, **settings)
    fit = quiet_estimate(drawn.snapshots, 1, prior="uniform")
    ends = [fit.confidence_interval(level) for level in levels]
    return {
        "marginal": abs(fit.centers[0] - 1),
        "subspace": abs(quiet_estimate(drawn.snapshots, 1, method="subspace").centers[0] - 1),
        "oracle": abs((drawn.frequencies.min() + drawn.frequencies.max()) / 2 - 1),
        "centre": [e.centers[0, 0] < 1 < e.centers[0, 1] for e in ends],
        "half-width": [e.half_widths[0, 0] < half_width < e.half_widths[0, 1] for e in ends],
    }


# %%
counts = [10, 30, 100, 300]
runs = [monte_carlo.run(rate_trial, n_snapshots=count) for count in counts]

# %% tags=["hide-input"]
# Figure: Two panels. The centre's error against the number of snapshots: the marginal method starts
# on the oracle's steep line and bends away, while the subspace method falls more slowly. The share
# of intervals that hold the truth against their level, which is close to the diagonal.
fig, (left, right) = plt.subplots(1, 2, figsize=(9, 3.4))
for name, role in ("subspace", "subspace"), ("marginal", "marginal"), ("oracle", "truth"):
    errors = [np.median(run[name]) for run in runs]
    slope = np.polyfit(np.log(counts), np.log(errors), 1)[0]
    left.loglog(counts, errors, label=f"{name}, slope {slope:.2f}", **ROLES[role])
left.set(xlabel="snapshots L", ylabel="median centre error (rad/sample)", title="Rate")
for name, style in ("centre", "-"), ("half-width", ":"):
    covered = np.mean([run[name] for run in runs], axis=(0, 1))
    right.plot(levels, covered, ls=style, label=name, **ROLES["marginal"])
    print(f"95% intervals hold the {name} in {covered[-1]:.0%} of all these trials")
right.plot([0, 1], [0, 1], color=COLORS["truth"], linewidth=0.8, label="ideal")
right.set(xlabel="confidence level", ylabel="share that hold the truth", title="Calibration")
left.legend()
right.legend()
plt.show()

# %% [markdown]
# In the first panel, the subspace method should have a slope near $-1/2$, as a mean has, and the
# oracle one near $-1$. The marginal method can follow the oracle only while the gap $2W/L$ at the
# band's edge is wider than a likelihood peak. After that, noise blurs the edge, and its slope must
# tend to $-1/2$. That is why its curve starts on the oracle's and then bends away. In the second,
# calibrated intervals lie on the diagonal. The [accuracy page](../docs/accuracy.md) has more
# trials.
#
# ## What the prior is worth
#
# Now we use the learned band to estimate the frequency of a new snapshot. With no prior we would
# take the highest peak of its periodogram, which is maximum likelihood. In weak noise that attains
# the Cramér-Rao bound. In strong noise a peak of the noise may be higher than the tone's, and the
# estimate can then land anywhere. Here we call an error of over half a DFT bin a **gross error**.
#
# A prior makes that rarer. With $N = 100$ there are 50 bins in which the noise may peak, but a band
# of half-width 0.1 covers only three of them. `fit.predict` searches only the learned band.
#
# We test both on new snapshots, each with a tone of power 1. A method's **threshold** is the SNR
# below which more than 5% of its estimates are gross errors.

# %%
rng, times = np.random.default_rng(seed + 1), np.arange(n_samples)
truth = rng.uniform(1 - half_width, 1 + half_width, (15 * n_trials, 1))
clean = np.sqrt(2) * np.cos(truth * times + rng.uniform(0, 2 * np.pi, truth.shape))
noise, snrs = rng.standard_normal(clean.shape), np.arange(-16, 1)
errors = {"no prior": [], "learned prior": []}
for snr in snrs:
    rows = clean + 10 ** (-snr / 20) * noise
    top = np.abs(np.fft.rfft(rows, 32 * n_samples)).argmax(axis=1) * 2 * np.pi / (32 * n_samples)
    errors["no prior"].append(np.abs(top - truth[:, 0]))
    errors["learned prior"].append(np.abs(fit.predict(rows) - truth)[:, 0])

# %% tags=["hide-input"]
# Figure: The frequency error and the share of gross errors against the signal-to-noise ratio. In
# weak noise both methods lie on the Cramér-Rao bound. In strong noise the learned prior has fewer
# gross errors, and far smaller ones.
fig, (left, right) = plt.subplots(1, 2, figsize=(9, 3.4), sharex=True)
threshold = {}
for (name, sizes), role in zip(errors.items(), ("peer", "marginal"), strict=True):
    left.semilogy(snrs, np.sqrt(np.mean(np.square(sizes), axis=1)), label=name, **ROLES[role])
    gross = 100 * np.mean(np.array(sizes) > np.pi / n_samples, axis=1)
    right.plot(snrs, gross, **ROLES[role])
    threshold[name] = np.interp(5, np.maximum.accumulate(gross[::-1]), snrs[::-1])
bound = np.sqrt(12 * 10 ** (-snrs / 10) / n_samples**3)
left.semilogy(snrs, bound, color=COLORS["truth"], linestyle="--", label="Cramér-Rao bound")
right.axhline(5, color=COLORS["truth"], linestyle=":", label="5%")
left.set(xlabel="SNR (dB)", ylabel="RMS frequency error (rad/sample)", title="Error")
right.set(xlabel="SNR (dB)", ylabel="gross errors (%)", title="How often the wrong peak wins")
fig.legend(loc="outside lower center", ncols=4)
plt.show()

# %% tags=["hide-input"]
# Print the thresholds.
print("threshold:", ", ".join(f"{name} {snr:.1f} dB" for name, snr in threshold.items()))
print(f"the prior is worth {threshold['no prior'] - threshold['learned prior']:.1f} dB")

# %% [markdown]
# When the noise is weak the right peak always wins, and a prior has nothing to add. In strong noise
# it helps in two ways. It lowers the threshold, and it keeps even a gross error inside the band.
# Read the first panel from right to left, as the noise grows. Each curve leaves the bound a few dB
# above its threshold, while gross errors are still rare. A gross error is so large that even one in
# a thousand raises the root mean square (RMS).
#
# ## Where it breaks
#
# The rate $1/L$ comes from sharp edges, and the frequencies of a real source seldom have them.
# Suppose that most lie near 1.0, with a thin tail up to 1.2. The narrowest band that contains them
# all is centred on 1.1, where there are few. Our allowance for outliers lets the band drop the last
# one or two, but the rest of the tail still pulls its centre above the mean.
#
# So the default, `prior="auto"`, also tries a normal prior, which finds the mean and the standard
# deviation whatever the shape. It keeps the uniform prior only if that explains the data better,
# and the frequencies pass a test of being evenly spread. The *spread* below is the standard
# deviation under either prior. A normal prior has no edges, so its half-width is reported as
# $\sqrt 3$ spreads, like that of a uniform band.

# %%
skewed = 1 + 0.03 * np.random.default_rng(seed).exponential(size=(n_snapshots, 1))
rows = synthesize(skewed, n_samples=n_samples, rng=seed).snapshots
print(f"drawn, from {skewed.min():.3f} to {skewed.max():.3f}")
print(f"         mean   {skewed.mean():.3f}, spread {skewed.std():.3f}")
for prior in "uniform", "auto":
    other = ebfreq.estimate(rows, 1, prior=prior)
    print(f"{prior:8} centre {other.centers[0]:.3f}, spread {other.spreads[0]:.3f}", end=", ")
    print(f"half-width {other.half_widths[0]:.3f}, {other.priors[0]} prior")

# %% [markdown]
# Add the uniform fit's half-width to its centre, and you will see that its band stops short of the
# highest frequency drawn. Even so, its centre is well above the mean, which the normal prior finds.
#
# Strong noise also takes away the sharp edges. As $\rho$ falls the likelihood peaks widen, and the
# method drops behind the oracle. Once $\rho$ is under 1, a snapshot's peak is no higher than those
# of the noise.

# %%
fewer = replace(monte_carlo, n_trials=max(1, n_trials // 2))
for snr in -5, -12, -20:
    run = fewer.run(rate_trial, n_snapshots=n_snapshots, snr_db=snr)
    ratio = float(f"{np.median(run['marginal']) / np.median(run['oracle']):.1g}")
    rho_here = n_samples / 2 * 10 ** (snr / 10)
    print(
        f"{snr:3} dB, rho {rho_here:4.1f}: median centre error about {ratio:g} times the oracle's"
    )

# %% [markdown]
# ## From one long recording
#
# Real data seldom come as snapshots, but we can cut a recording into them. Here is a minute of a
# noisy hum, sampled at 400 Hz, whose frequency wanders about 50 Hz. We ask for one band, and
# snapshots of a second each. Given the sampling rate `fs`, the fit is in Hz.
#
# Neighbouring snapshots now have similar frequencies, which we call *drift*. Sixty such snapshots
# say less about the band than sixty independent ones would. So we leave `drift` at its default. The
# library then also tries a prior in which each frequency stays near the one before, and widens the
# intervals if that fits better (exercise 3).

# %%
t = np.arange(24_000) / 400
hum = np.cos(2 * np.pi * 50 * t + 40 * np.sin(t / 5) + 12 * np.sin(t / 2))
recording = hum + np.random.default_rng(0).normal(size=t.size)
hum_fit = ebfreq.estimate(recording, n_bands=1, fs=400, snapshot_length=400)
print(hum_fit)

# %% tags=["hide-input"]
# Figure: A spectrogram of the hum, with each snapshot's estimated frequency as a dot on its
# wandering ridge. Horizontal lines mark the learned band's centre and half-width.
fig, ax = plt.subplots(figsize=(8.5, 3.2))
hum_fit.plot_tracks(ax)
center, reach = hum_fit.centers[0], hum_fit.half_widths[0]
look = {"color": COLORS["marginal"], "linewidth": 1.5}
ax.axhline(center, linestyle="--", label="centre of the band", **look)
ax.hlines([center - reach, center + reach], *ax.get_xlim(), label="centre ± half-width", **look)
ax.set(xlim=(0, t[-1]), ylim=(center - 2.5 * reach, center + 2.5 * reach))
ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0)
save_figure(fig, figure_dir, "a_band_and_its_track")
plt.show()

# %% [markdown]
# The grey picture is a spectrogram: each column is the spectrum of a short stretch of the
# recording. The dots are the snapshots' estimated frequencies, which together make the *track*.
# Each has a 95% error bar, but the bars are smaller than the dots and hidden by them. The lines
# mark the learned band.
#
# In the table, "drifting tone, normal" says that the library found drift, and chose the normal
# prior. So the solid lines are $\sqrt 3$ spreads from the centre, and some dots lie beyond them.
# The *edges* are not those lines: for a drifting band they are the lowest and the highest point of
# its track. The *level* is a band's power relative to the strongest, so a lone band has 0 dB. The
# spread depends on the snapshot length, because each dot averages out the wander within its
# snapshot.
#
# ## Exercises
#
# **1.** A band's half-width is a tenth of a DFT bin. Can the subspace method measure it? Can the
# marginal method? (Find the half-width that the smallest rank, 2, stands for.)
#
# <details><summary>Solution</summary>
#
# Only the marginal method. Even a pure tone takes two eigenvalues, and a rank of two means a
# half-width of half a bin, so the subspace method can report no less. The likelihood peaks are far
# narrower than a bin, so the marginal method still sees how they scatter.
#
# ```python
# narrow = ebfreq.simulate(1.0, 0.00628, rng=0).snapshots
# assert abs(ebfreq.estimate(narrow, 1).half_widths[0] / 0.00628 - 1) < 0.15
# assert ebfreq.estimate(narrow, 1, method="subspace").half_widths[0] > 4 * 0.00628
# ```
#
# </details>
#
# **2.** Spread 99 frequencies from 0.9 to 1.1, and put one more at 1.2. The oracle's half-width is
# half the range of the frequencies. What happens to it, and to the marginal method's with
# `prior="uniform"`? (Shuffle the frequencies, or the library will take their rising order for
# drift.)
#
# <details><summary>Solution</summary>
#
# The oracle's grows from 0.1 to 0.15. For the marginal method, a band that much wider would divide
# each of the hundred $m_k$ by 1.5, and the likelihood by $1.5^{100}$. Calling one snapshot an
# outlier costs only a factor of the order of $\varepsilon$, so the band stays as it was.
#
# ```python
# ordered = np.append(np.linspace(0.9, 1.1, 99), 1.2)
# frequencies = np.random.default_rng(0).permutation(ordered)[:, None]
# robust = ebfreq.estimate(synthesize(frequencies, rng=0).snapshots, 1, prior="uniform")
# assert np.ptp(frequencies) / 2 > 0.14 and robust.half_widths[0] < 0.11
# ```
#
# </details>
#
# **3.** Break the independence: take ten snapshots, and repeat each ten times in a row. What happens
# to the centre's interval, with `drift=False` and without it?
#
# <details><summary>Solution</summary>
#
# With `drift=False`, the product of $L$ factors counts every copy as new evidence. The interval
# shrinks, although nothing was learned. A slowly drifting recording would mislead it in the same
# way. By default the library also tries a prior in which each frequency depends on the one before.
# That prior explains these data better, and under it the interval stays wide.
#
# ```python
# ten = ebfreq.simulate(1.0, 0.1, rng=0, n_snapshots=10).snapshots
# copies = np.repeat(ten, 10, axis=0)
# fits = [ebfreq.estimate(rows, 1, prior="uniform", drift=False) for rows in (ten, copies)]
# fits.append(ebfreq.estimate(copies, 1))
# original, copied, drifting = (np.ptp(each.confidence_interval().centers) for each in fits)
# assert copied < original / 3 and drifting > original
# ```
#
# </details>
#
# ## What we learned
#
# - A snapshot's likelihood is an exponential of its periodogram, and is far sharper than a DFT bin.
# - Averaging it over a band gives the likelihood of the band itself, and from that we get intervals.
# - Sharp edges are learned at the rate $1/L$ until noise blurs them, and more slowly after that.
# - A learned prior prevents gross errors in strong noise, and adds nothing in weak noise.
# - If the frequencies are not spread evenly, a normal prior still finds their mean and standard
#   deviation.
#
# The same likelihood curves serve other priors too, which
# [notebook 15](15_learning_the_prior.ipynb) takes up. Next, [notebook 10](10_comparison.ipynb)
# compares this method and the paper's with others.
#
# You can now do [assignment 3](coursework/3_bayes.ipynb), and score an estimator of your own.
