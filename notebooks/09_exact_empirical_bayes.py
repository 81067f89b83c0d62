# %% [markdown]
# # 09. Exact empirical Bayes
#
# **How well can a band be learned if we use more than the covariance?** This notebook goes beyond
# the paper. It needs the model of [notebook 01](01_signal_model.ipynb), and Bayes' rule.
#
# A covariance is an average over the $L$ snapshots, so its error falls as $1/\sqrt{L}$. But suppose
# an *oracle* told us each snapshot's frequency. The largest of $L$ uniform draws falls short of the
# band's edge by about $2W/L$, so the middle of the two extremes has an error that falls as $1/L$.
# Each snapshot holds an exact sinusoid, whose frequency can be measured to a small part of a DFT
# bin. So we should be able to come close to that oracle.

# %%
import warnings
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np

import ebfreq
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.peers import quiet_estimate
from ebfreq.model import synthesize
from ebfreq.plots import COLORS, ROLES, shade_bands, slider, use_style

use_style()
warnings.simplefilter("ignore", ebfreq.FitWarning)

# %% tags=["parameters"]
half_width = 0.1
n_samples = 100
n_snapshots = 100
snr_db = 0
n_trials = 60
seed = 0
n_jobs = -1
scheduler = None
checkpoint_dir = None

# %% [markdown]
# ## One snapshot: integrating out the amplitudes
#
# Take one band, centred on $\theta = 1$. At a trial frequency $\omega$ a snapshot is
# $y = a c + b s + w$, where $c$ and $s$ are the sampled cosine and sine. Give $a$ and $b$ a Gaussian
# law of variance $\sigma^2$. Then $y$ is Gaussian with covariance
# $\sigma^2 (c c^\top + s s^\top) + \sigma_w^2 I$. Away from $0$ and $\pi$, $c$ and $s$ are orthogonal
# with squared length $N/2$, so the variance is $\sigma_w^2 (1 + \rho)$ along those two and
# $\sigma_w^2$ elsewhere. Dividing this density by that of noise alone leaves
#
# $$
# \Lambda(\omega) = \frac{1}{1 + \rho} \exp\left( \frac{\rho}{1 + \rho} \frac{P(\omega)}{\sigma_w^2} \right),
# \qquad \rho = \frac{N \sigma^2}{2 \sigma_w^2},
# $$
#
# where $P(\omega) = |\sum_t y(t) e^{-i \omega t}|^2 / N$ is the periodogram. For the derivation we
# use the true $\sigma^2 = 1$ and $\sigma_w^2$; the library estimates both.

# %%
sizes = {"n_samples": n_samples, "snr_db": snr_db}
drawn = ebfreq.simulate(1.0, half_width, n_snapshots=max(n_snapshots, 200), **sizes, rng=seed)
omega = 1 + 2 * half_width * np.linspace(-1, 1, 801)
spectra = drawn.snapshots @ np.exp(-1j * np.outer(np.arange(n_samples), omega))
rho = n_samples / (2 * drawn.noise_variance)
log_curves = rho / (1 + rho) * np.abs(spectra) ** 2 / (n_samples * drawn.noise_variance)
curves = np.exp(log_curves - log_curves.max(axis=1, keepdims=True))
curves /= curves.sum(axis=1, keepdims=True)

# %%
fig, ax = plt.subplots()
ax.plot(omega, curves[:12].T / (omega[1] - omega[0]), color=COLORS["data"], linewidth=1)
ax.plot(drawn.frequencies[:12], np.zeros(12), ls="", ms=8, label="true frequency", **ROLES["truth"])
shade_bands(1.0, half_width, ax=ax, label="true band")
ax.set(xlabel="frequency (rad/sample)", ylabel="likelihood, scaled to area 1")
ax.set_title("Twelve snapshots' likelihoods")
ax.legend()
plt.show()

# %% [markdown]
# A snapshot with a large amplitude gives a needle, and a weak one a low hump. Weak snapshots will
# therefore count for less, with no rule of ours to make them.
#
# ## All snapshots: integrating out the frequencies
#
# Under the uniform prior, snapshot $k$ has the *marginal likelihood*
#
# $$
# m_k(\theta, W) = \frac{1}{2W} \int_{\theta - W}^{\theta + W} \Lambda_k(\omega) \, d\omega .
# $$
#
# One cumulative sum gives this integral for every candidate band. Snapshots are independent, so the
# $m_k$ multiply. The integral wants the band to cover every needle, and the factor $1/(2W)$ wants it
# narrow. A single stray needle could then set an edge, so we let a share of 0.002 of the snapshots
# lie anywhere in the window. With a prior proportional to $1/W$, the product is a posterior.

# %%
areas = np.cumsum(curves, axis=1) - curves / 2
middles, reaches = np.arange(330, 471), np.arange(130, 301)  # in steps of the grid
thetas, widths = omega[middles], reaches * (omega[1] - omega[0])


def posterior(count):
    log_mass = -np.log(widths)
    for area in areas[:count]:
        inside = area[middles[:, None] + reaches] - area[middles[:, None] - reaches]
        log_mass = log_mass + np.log(inside / (2 * widths) + 0.002 / np.ptp(omega))
    mass = np.exp(log_mass - log_mass.max())
    return mass / mass.sum()


# %%
def draw_posterior(ax, L):
    ax.pcolormesh(thetas, widths, posterior(L).T, cmap="Greens")
    ax.plot(1, half_width, ls="", ms=9, label="truth", **ROLES["truth"])
    ax.set(title=f"Posterior (dark is likely), L = {L}", xlabel="centre (rad/sample)")
    ax.set_ylabel("half-width (rad/sample)")
    ax.legend(loc="lower right")


fig, axes = plt.subplots(1, 3, figsize=(10, 3.2))
for ax, count in zip(axes, (10, 40, 160), strict=True):
    draw_posterior(ax, count)
plt.show()

# %% [markdown]
# The posterior is a wedge, because a centre further off needs a wider band to cover the same
# needles. It shrinks quickly as snapshots arrive.

# %%
slider(draw_posterior, L=(3, 5, 10, 20, 40, 80, 160))

# %% [markdown]
# `ebfreq.estimate` does the same sum and reports posterior medians. It also finds the bands, takes
# the other bands' sinusoids out of each snapshot, and treats needles too sharp for a grid as
# Gaussians. Our plain version's mean should lie inside its interval.

# %%
mass = posterior(n_snapshots)
fit = ebfreq.estimate(drawn.snapshots[:n_snapshots], 1, prior="uniform")
plain_center, plain_width = mass.sum(axis=1) @ thetas, mass.sum(axis=0) @ widths
low, high = fit.confidence_interval(0.5).centers[0]
print(f"plain:   centre {plain_center:.4f}, half-width {plain_width:.4f}")
print(f"library: centre {fit.centers[0]:.4f}, half-width {fit.half_widths[0]:.4f}")
print("inside the library's 50% interval:", low < plain_center < high)

# %% [markdown]
# ## The rate, and the calibration
#
# Now many trials at 15 dB, for several $L$. On logarithmic axes an error of order $1/L$ is a line of
# slope $-1$. Each trial also notes at which confidence levels its intervals hold the truth.

# %%
monte_carlo = MonteCarlo(
    n_trials, seed=seed, n_jobs=n_jobs, scheduler=scheduler, checkpoint_dir=checkpoint_dir
)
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
# Compare the slopes on the left with $-1$ and $-1/2$. The marginal method follows the oracle until
# the gap $2W/L$ is as small as a needle's width; noise then blurs the edge, and the curve flattens.
# On the right, honest intervals follow the
# diagonal. The [accuracy page](../docs/accuracy.md) repeats this with 1000 trials and two bands.
#
# ## What the prior is worth
#
# A snapshot's frequency can be estimated with no prior, as the top of its periodogram: that is
# maximum likelihood. In strong noise some noise peak wins instead, and the error leaves the
# Cramér-Rao bound, which for amplitude $A$ is a variance of $24 \sigma_w^2 / (A^2 N^3)$.
# `fit.predict` searches only the learned band, where there are fewer noise peaks to beat.
#
# We learn the band from the snapshots above, then test on new ones with $A^2 = 2$. A method
# *reaches* the lowest SNR from which on under 5% of its errors exceed half a DFT bin.

# %%
rng, times = np.random.default_rng(seed + 1), np.arange(n_samples)
truth = rng.uniform(1 - half_width, 1 + half_width, (25 * n_trials, 1))
clean = np.sqrt(2) * np.cos(truth * times + rng.uniform(0, 2 * np.pi, truth.shape))
noise, snrs = rng.standard_normal(clean.shape), np.arange(-16, 1)
misses = {"no prior": [], "learned prior": []}
for snr in snrs:
    rows = clean + 10 ** (-snr / 20) * noise
    top = np.abs(np.fft.rfft(rows, 32 * n_samples)).argmax(axis=1) * 2 * np.pi / (32 * n_samples)
    misses["no prior"].append(np.abs(top - truth[:, 0]))
    misses["learned prior"].append(np.abs(fit.predict(rows) - truth)[:, 0])

# %%
fig, ax = plt.subplots()
reach = {}
for (name, errors), role in zip(misses.items(), ("peer", "marginal"), strict=True):
    ax.semilogy(snrs, np.sqrt(np.mean(np.square(errors), axis=1)), label=name, **ROLES[role])
    failures = np.mean(np.array(errors) > np.pi / n_samples, axis=1)
    reach[name] = np.interp(0.05, np.maximum.accumulate(failures[::-1]), snrs[::-1])
bound = np.sqrt(12 * 10 ** (-snrs / 10) / n_samples**3)
ax.semilogy(snrs, bound, color=COLORS["truth"], linestyle="--", label="Cramér-Rao bound")
ax.set(xlabel="SNR (dB)", ylabel="RMS frequency error (rad/sample)")
ax.legend()
plt.show()
print(", ".join(f"{name} reaches {snr:.1f} dB" for name, snr in reach.items()))
print(f"the prior is worth {reach['no prior'] - reach['learned prior']:.1f} dB")

# %% [markdown]
# Both meet the bound when the noise is weak, where a prior has nothing to add. The payoff lies in
# the threshold, and below it, where the band caps the size of an error.
#
# ## Where it breaks
#
# The $1/L$ rate comes from sharp edges, and real spreads seldom have them. On a skewed spread the
# uniform prior follows the two extremes. So `prior="auto"` also fits a normal prior, which follows
# the mean and standard deviation of any shape. It keeps the uniform one only if that explains the
# data better and passes a test of flatness.

# %%
skewed = 1 + 0.03 * np.random.default_rng(seed).exponential(size=(n_snapshots, 1))
rows = synthesize(skewed, n_samples=n_samples, rng=seed).snapshots
print(f"drawn    mean   {skewed.mean():.3f}, spread {skewed.std():.3f}")
for prior in "uniform", "auto":
    other = ebfreq.estimate(rows, 1, prior=prior)
    print(f"{prior:8} centre {other.centers[0]:.3f}, spread {other.spreads[0]:.3f}", *other.priors)

# %% [markdown]
# Noise blurs the edges in the same way. Once $\rho$ is near 1 the curves hold no needles, and the
# method slowly loses first the oracle and then the band.

# %%
fewer = replace(monte_carlo, n_trials=max(1, n_trials // 2))
for snr in -5, -12, -20:
    run = fewer.run(rate_trial, n_snapshots=n_snapshots, snr_db=snr)
    ratio = np.median(run["marginal"]) / np.median(run["oracle"])
    print(f"{snr:3} dB: median centre error {ratio:.1f} times the oracle's")

# %% [markdown]
# ## Exercises
#
# **1.** A band is a tenth of a DFT bin wide. Which method can measure its width?
#
# <details><summary>Solution</summary>
#
# The rank cannot fall below two for each band, so the subspace width is at least half a bin. The
# needles are far narrower than a bin, so the marginal method still sees their scatter.
#
# ```python
# narrow = ebfreq.simulate(1.0, 0.00628, rng=0).snapshots
# assert abs(ebfreq.estimate(narrow, 1).half_widths[0] / 0.00628 - 1) < 0.15
# assert ebfreq.estimate(narrow, 1, method="subspace").half_widths[0] > 4 * 0.00628
# ```
#
# </details>
#
# **2.** Move one frequency in a hundred to twice the half-width from the centre. What happens to the
# oracle's half-range, and to ours?
#
# <details><summary>Solution</summary>
#
# The half-range grows by half. Widening our band that much would cost a factor $1.5^{100}$ in
# likelihood, far more than calling one snapshot a stray.
#
# ```python
# strayed = np.append(np.linspace(0.9, 1.1, 99), 1.2)[:, None]
# robust = ebfreq.estimate(synthesize(strayed, rng=0).snapshots, 1, prior="uniform")
# assert np.ptp(strayed) / 2 > 0.14 and robust.half_widths[0] < 0.11
# ```
#
# </details>
#
# **3.** Break the independence: repeat ten snapshots ten times each. What happens to the interval?
#
# <details><summary>Solution</summary>
#
# It shrinks, although nothing was learned. A slowly drifting recording has the same fault.
#
# ```python
# ten = ebfreq.simulate(1.0, 0.1, rng=0, n_snapshots=10).snapshots
# fits = [ebfreq.estimate(np.tile(ten, (n, 1)), 1, prior="uniform") for n in (1, 10)]
# honest, copied = (np.ptp(each.confidence_interval().centers) for each in fits)
# assert copied < honest / 3
# ```
#
# </details>
#
# ## What we learned
#
# Integrating out amplitudes and frequencies gives the exact likelihood of a band. It learns sharp
# edges at the rate $1/L$, gives intervals, and lowers the threshold of frequency estimation.
# [Notebook 10](10_comparison.ipynb) sets it beside other methods.
