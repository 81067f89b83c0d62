# %% [markdown]
# # 16. Noise-like bands
#
# A motor has one speed at a time. A bridge in the wind does not. It is shaken at all frequencies at
# once, and responds to those near its resonance. Over a long recording, both show a peak of some
# width in the spectrum. **How can the data tell us which we have, and how do we measure a band of
# the second kind?**
#
# This notebook goes beyond the paper, starting from its Gaussian likelihood (39). You need the
# covariance of [notebook 01](01_signal_model.ipynb), and the likelihood curves and the marginal
# method of [notebook 09](09_exact_empirical_bayes.ipynb).

# %% tags=["hide-input"]
# Imports, and the look of the figures.
import textwrap

import matplotlib.pyplot as plt
import numpy as np
from scipy import signal
from scipy.linalg import toeplitz
from scipy.optimize import minimize
from scipy.special import logsumexp

import ebfreq
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.peers import quiet_estimate
from ebfreq.likelihood import log_likelihood
from ebfreq.model import covariance_matrix, synthesize
from ebfreq.plots import COLORS, slider, use_style

use_style()

# %% tags=["parameters"]
half_width = 0.1
n_samples = 100
n_snapshots = 100
snr_db = 15
damping = 0.02  # of the resonance, as a share of critical damping
n_trials = 40
seed = 0
n_jobs = -1
scheduler = None
checkpoint_dir = None

# %% tags=["hide-input"]
# Check the parameters.
if n_samples < 32 or n_snapshots < 5 or not -20 <= snr_db <= 40:
    raise ValueError(
        "This notebook needs n_samples of at least 32, n_snapshots of at least 5, "
        "and an snr_db between -20 and 40."
    )
if not (0.001 <= half_width <= 0.4 and 0.001 <= damping <= 0.2):
    raise ValueError(
        "This notebook needs a half_width of 0.001 to 0.4, and a damping of 0.001 to 0.2."
    )

# %% [markdown]
# ## Two sources, one spectrum
#
# Take one band, centred on $\theta = 1$, with power $\sigma^2 = 1$. In the paper's model each
# snapshot is a **tone**: one sinusoid, from somewhere in the band. The snapshots' covariance is the
# matrix $\Sigma$ of (10).
#
# Now draw Gaussian vectors with that same covariance. They are what you get by passing white noise
# through an ideal band-pass filter, so each holds all the band's frequencies at once. This is a
# **narrowband Gaussian process**. We shall say *band noise* for short, or *a band of noise*, and
# the library's warnings call such a band *noise-like*.

# %%
lags, one_bin = np.arange(n_samples), 2 * np.pi / n_samples
noise_variance = 10 ** (-snr_db / 10)


def tones(rng, W=half_width, count=n_snapshots):
    sizes = {"n_samples": n_samples, "n_snapshots": count, "snr_db": snr_db}
    return ebfreq.simulate(1.0, W, **sizes, amplitudes="gaussian", rng=rng).snapshots


def band_noise(rng, W=half_width, count=n_snapshots):
    root = np.linalg.cholesky(covariance_matrix(n_samples, 1.0, W, 1.0, noise_variance))
    return rng.standard_normal((count, n_samples)) @ root.T


rng = np.random.default_rng(seed)
sources = {"tones": tones, "band noise": band_noise}
drawn = {name: source(rng) for name, source in sources.items()}

# %% tags=["hide-input"]
# Figure: Three panels for tones, and three for band noise. A snapshot of tones has a steady height,
# and each periodogram one peak. A snapshot of band noise swells and fades, and its periodograms may
# have several peaks. The two mean periodograms are alike.
grid = 1 + (half_width + 3 * one_bin) * np.linspace(-1, 1, 300)
fig, axes = plt.subplots(2, 3, figsize=(10, 4.6), sharex="col", sharey="col")
for (wave, few, mean), (name, rows) in zip(axes, drawn.items(), strict=True):
    periodograms = np.abs(rows @ np.exp(-1j * np.outer(lags, grid))) ** 2 / n_samples
    wave.plot(rows[0], color=COLORS["data"], linewidth=1)
    wave.set(title=f"{name.capitalize()}: one snapshot", ylabel="value")
    for periodogram, style in zip(periodograms, ("-", "--", ":"), strict=False):
        few.plot(grid, periodogram / periodogram.max(), style, color=COLORS["data"])
    few.set(title="Three periodograms", ylabel="power / its peak")
    mean.plot(grid, periodograms.mean(axis=0), color=COLORS["data"])
    mean.set(title=f"The mean of {n_snapshots}", ylabel="power density")
wave.set_xlabel("time (samples)")
few.set_xlabel("frequency (rad/sample)")
mean.set_xlabel("frequency (rad/sample)")
plt.show()

# %% [markdown]
# A tone has a steady amplitude, and its periodogram has one peak. A snapshot of band noise swells
# and fades as its frequencies beat against each other, and often has several peaks. Yet the two
# mean periodograms differ only by chance. No method that works from the mean spectrum, or from the
# covariance, can tell the two sources apart.
#
# ## The Gaussian likelihood
#
# A Gaussian snapshot has the density $\det(2\pi\Sigma)^{-1/2} \exp(-y^\top \Sigma^{-1} y / 2)$.
# Take the logarithm, drop the constant, and add over the snapshots:
#
# $$
# \ell = -\frac{L}{2} \log \det \Sigma - \frac{1}{2} \sum_{k=1}^{L} y_k^\top \Sigma^{-1} y_k . \tag{39}
# $$
#
# Tones are not Gaussian, so for them this is only an approximation. For a band of noise it is the
# exact likelihood.
#
# To see what it rewards, take one eigenvector of $\Sigma$. Its eigenvalue $\lambda$ is the energy
# that the model expects in that direction. If a snapshot has the energy $E$ there, it adds
# $-\frac{1}{2} (\log \lambda + E / \lambda)$ to (39). With $E = 1$, the choices $\lambda$ = 0.1, 1
# and 10 give $-3.8$, $-0.5$ and $-1.2$. The best is always $\lambda = E$, and the loss depends only
# on the ratio of the two. So (39) asks the model for the right variance in every direction, in the
# faint ones as much as in the strong.


# %%
def flat(theta, W):
    return np.cos(theta * lags) * np.sinc(W * lags / np.pi)


def gaussian(rows, kernel, power, noise):
    """Return each snapshot's term of (39)."""
    covariance = power * toeplitz(kernel) + noise * np.eye(n_samples)
    squares = np.sum(rows.T * np.linalg.solve(covariance, rows.T), axis=0)
    return -(np.linalg.slogdet(covariance)[1] + squares) / 2


rows = drawn["band noise"]
at_truth = gaussian(rows, flat(1, half_width), 1, noise_variance).sum()
assert np.isclose(at_truth, log_likelihood(rows, 1.0, half_width, 1, noise_variance))

# %% [markdown]
# We maximise (39) over the centre, the half-width, the power and the noise variance. As the paper
# warns, a search finds only the nearest local maximum. So we start it at the highest point of the
# mean periodogram, with a generous width. These few lines are our reference implementation.
#
# The library's `method="gaussian"` maximises the same likelihood, but uses only the part of the
# spectrum around each band, and lets the noise there have a slope. That keeps it quick for long
# snapshots, and unaffected by whatever lies elsewhere. Since it leaves out some of the data, the
# two answers differ a little. We say that they agree if ours lies within the library's 99.9%
# intervals.


# %%
def maximise(rows, shape):
    def cost(x):
        return -gaussian(rows, shape(x[0], np.exp(x[1])), *np.exp(x[2:])).mean()

    power = np.mean(np.abs(np.fft.rfft(rows)) ** 2, axis=0)
    power[[0, -1]] = 0  # a band has no centre at zero, or at the Nyquist frequency
    reach = one_bin * (1 + np.sum(power > power.max() / 2))
    start = np.array([one_bin * power.argmax(), *np.log([reach, rows.var(), rows.var() / 10])])
    simplex = start + np.vstack([np.zeros(4), np.diag([one_bin / 2, 0.5, 0.5, 0.5])])
    best = minimize(cost, start, method="Nelder-Mead", options={"initial_simplex": simplex})
    return best.x[0], np.exp(best.x[1]), -best.fun * len(rows)


def agrees(fit, center, width):
    ends = fit.confidence_interval(0.999)
    (low, high), (narrow, wide) = ends.centers[0], ends.half_widths[0]
    return low < center < high and narrow < width < wide


# %%
center, width, _ = maximise(rows, flat)
fit = quiet_estimate(rows, 1, method="gaussian", prior="uniform")
print(f"reference: centre {center:.4f}, half-width {width:.4f}")
print(f"library:   centre {fit.centers[0]:.4f}, half-width {fit.half_widths[0]:.4f}")
print("They agree:", agrees(fit, center, width))

# %% tags=["hide-input"]
# Figure: The Gaussian log likelihood along the centre and along the half-width. Both peak at the
# truth. The first is symmetric. The second falls steeply for bands that are too narrow, and gently
# for those too wide.
fig, axes = plt.subplots(1, 2, figsize=(9, 3.2), sharey=True)
steps = half_width * np.linspace(-0.5, 0.5, 61)
cuts = {
    "centre": (1, [flat(1 + step, half_width) for step in steps]),
    "half-width": (half_width, [flat(1, half_width + step) for step in steps]),
}
for ax, (name, (true, kernels)) in zip(axes, cuts.items(), strict=True):
    values = np.array([gaussian(rows, kernel, 1, noise_variance).mean() for kernel in kernels])
    ax.plot(true + steps, values - values.max(), color=COLORS["data"], label="(39)")
    ax.axvline(true, color=COLORS["truth"], linestyle=":", label="truth")
    ax.set(xlabel=f"trial {name} (rad/sample)", title=f"Along the {name}")
axes[0].set_ylabel("log likelihood per snapshot,\nless its maximum")
axes[1].legend()
plt.show()

# %% [markdown]
# The second curve is lopsided, as our three numbers were. A band that is too wide expects energy
# where there is none, and loses only through the term $\log \lambda$. One that is too narrow meets
# energy where it expects almost none, and the term $E / \lambda$ becomes large. That is why we
# start the search wide.
#
# ## Telling them apart
#
# The two models have the same parameters, so we can simply ask which of them makes a snapshot more
# probable. That is a **likelihood-ratio test**. We have the likelihood for band noise in (39). For
# a tone, notebook 09 gave $\Lambda(\omega)$, the likelihood of a sinusoid at $\omega$ divided by
# that of white noise alone. So we average $\Lambda$ over the band, and multiply by the likelihood
# of white noise.
#
# Notebook 09 took the sampled cosine $c$ and sine $s$ to be orthogonal and of equal length, which
# is only nearly true. In weak noise that small error would spoil the test. But if time is counted
# from the middle of the snapshot, $c$ is even and $s$ is odd, so they are exactly orthogonal. Each
# can then be treated separately, with its own length. With $\sigma^2 = 1$, the same steps give
#
# $$
# \log \Lambda(\omega) = \frac{1}{2} \sum_{f = c, s} \left[
# \frac{(y^\top f)^2}{\sigma_w^2 \, (\sigma_w^2 + f^\top f)}
# {} - \log\left(1 + \frac{f^\top f}{\sigma_w^2}\right) \right].
# $$


# %%
def one_tone(rows, W):
    """Return each snapshot's log likelihood under the paper's model, on the scale of (39)."""
    peak_width = np.sqrt(12 * noise_variance / n_samples**3)  # which the grid must resolve
    count = max(1001, round(W / peak_width))
    angles = np.outer(lags - lags.mean(), 1 + W * np.linspace(-1, 1, count))
    logs = 0
    for f in np.cos(angles), np.sin(angles):
        total = noise_variance + np.sum(f**2, axis=0)
        logs += ((rows @ f) ** 2 / (noise_variance * total) - np.log(total / noise_variance)) / 2
    return gaussian(rows, 0 * lags, 0, noise_variance) + logsumexp(logs, axis=1, b=1 / count)


def log_ratios(rows, W):
    return one_tone(rows, W) - gaussian(rows, flat(1, W), 1, noise_variance)


# A band of no width holds one sinusoid with Gaussian amplitudes, so there the models are the same.
assert np.allclose(log_ratios(tones(rng, 0), 0), 0, atol=1e-4)

# %% [markdown]
# We draw 400 snapshots from each source, and compute each one's log likelihood ratio, tone over
# band noise. A positive value favours a tone. The figure shows the cumulative distribution of these
# values, for bands of three widths. Where the two curves lie on opposite sides of zero, a single
# snapshot tells the sources apart. The axis is logarithmic beyond $\pm 1$.


# %% tags=["hide-input"]
# Figure: Cumulative distributions of the log likelihood ratio, for tones and for band noise, at
# three widths. In the narrowest band they overlap near zero. In the widest, tones lie above zero
# and band noise far below.
def draw_ratios(ax, bins):
    draws, W = np.random.default_rng(seed), bins * one_bin / 2
    for (name, source), role in zip(sources.items(), ("marginal", "peer"), strict=True):
        ratios = log_ratios(source(draws, W, 400), W)
        ax.ecdf(ratios, color=COLORS[role], ls="-" if source is tones else "--", label=name)
    ax.axvline(0, color=COLORS["truth"], linewidth=0.8)
    ax.set_xscale("symlog", linthresh=1)
    ax.set(xlim=(-5000, 100), xlabel="log likelihood ratio")
    ax.set_xticks([-1000, -10, 0, 10], ["-1000", "-10", "0", "10"])
    ax.set(title=f"A band {bins:g} bins wide", ylabel="cumulative share of snapshots")
    ax.legend(loc="center" if bins > 1 else "upper left")


fig, axes = plt.subplots(1, 3, figsize=(10, 3.2), sharey=True)
for ax, bins in zip(axes, (0.1, 0.5, 3), strict=True):
    draw_ratios(ax, bins)
    ax.label_outer()
plt.show()

# %% tags=["hide-input"]
# Figure: The same two distributions, with a slider for the band's width in bins. They move apart as
# it grows.
slider(draw_ratios, bins=(0.02, 0.05, 0.1, 0.25, 0.5, 1, 2, 4, 8))

# %% [markdown]
# Why does the width matter? Count the numbers that it takes to describe a snapshot. A tone needs
# three: amplitude, phase and frequency. Band noise needs about two for each DFT bin that the band
# covers, by [Theorem 1](03_theorem_1.ipynb), and a few more for its edges. So in a wide band the
# two look quite different, and one snapshot settles the question. As the band narrows, all but the
# first two or three of those numbers become smaller than the white noise, and the models look
# alike. We then need many snapshots, whose log likelihood ratios add up.
#
# The negative values are also far larger than the positive ones. The noise model can explain a pure
# tone fairly well, so on tones it loses by a little. The tone model cannot explain wide band noise
# at all, so there it loses by a lot.
#
# ## What the library says
#
# With real data nobody gives us the band, or promises that it is flat. So the library tests a
# sinusoid against noise of *any* smooth spectrum. If we ask its default, the marginal method, for
# one band in our band noise, it fits one, and should warn us.


# %% tags=["hide-input"]
# Print the warnings of the marginal method's fit to band noise.
def show_warnings(fit):
    for warning in fit.warnings or ["none"]:
        print(textwrap.fill(f"Warning: {warning}", 96, subsequent_indent="  "))


show_warnings(quiet_estimate(rows, 1))

# %% [markdown]
# If we do not say how many bands there are, the library makes bands only of tones. It lists any
# other clear peak of the spectrum as a *broad peak*. We add a source of tones at 2.0, so that there
# is one of each kind.

# %%
sizes = {"n_samples": n_samples, "n_snapshots": n_snapshots}
both = rows + ebfreq.simulate(2.0, half_width, **sizes, rng=rng).signal
print(quiet_estimate(both))

# %% [markdown]
# A broad peak's level, centre and half-width are read off the mean spectrum, so they are rough. To
# measure it properly, pass `method="gaussian"`, and a range around it as `band`. If the library
# also warns of strong lines that are in no band, it has seen the peaks of the band noise in single
# snapshots.
#
# ## The price of the wrong model
#
# Now we run both methods on both sources, many times. We record the errors, whether the 95%
# interval holds the true half-width, and whether the library gave a warning.


# %%
def trial(rng, source, method):
    fit = quiet_estimate(sources[source](rng), 1, method=method, prior="uniform")
    ends = fit.confidence_interval(0.95)
    return {
        "centre": abs(fit.centers[0] - 1) / half_width,
        "width": abs(fit.half_widths[0] / half_width - 1),
        "covered": ends.half_widths[0, 0] < half_width < ends.half_widths[0, 1],
        "warned": bool(fit.warnings),
    }


# %% tags=["hide-input"]
# Run the trials for each source and method.
monte_carlo = MonteCarlo(
    n_trials, seed=seed, n_jobs=n_jobs, scheduler=scheduler, checkpoint_dir=checkpoint_dir
)
print("                      median error / W    95% interval")
print("source      method     centre   width       holds W      warned")
for source in sources:
    for method in "marginal", "gaussian":
        run = monte_carlo.run(trial, source=source, method=method)
        errors = f"{np.median(run['centre']):9.1%}{np.median(run['width']):8.1%}"
        counts = (f"{run[name].sum()} of {n_trials}" for name in ("covered", "warned"))
        print(f"{source:12}{method:8}{errors}{next(counts):>15}{next(counts):>12}")

# %% [markdown]
# Each method does best on its own source, but the two mistakes are not equally bad.
#
# The marginal method, on band noise, takes each snapshot's highest peak for a sinusoid whose
# frequency is known very precisely. Its intervals are then far too narrow, and seldom hold the
# truth.
#
# The Gaussian method, on tones, assumes the right covariance, so it still aims at the right band.
# But it does not use each snapshot's precise frequency, and that loss grows with $L$ (exercise 1).
# Its intervals are somewhat too narrow as well. They assume that every snapshot shows both edges of
# the band, whereas only the few tones near an edge say where it is.
#
# ## A resonance
#
# Nature seldom makes a flat band. More often the noise drives a resonance. A mass on a spring,
# struck once, rings as $e^{-Wt} \sin \theta t$: it swings at the frequency $\theta$, and dies away
# at the rate $W$. Each sample of that motion follows from the two before it. If we strike the mass
# at every sample, with white noise $e$, we get
#
# $$
# x(t) = 2 e^{-W} \cos\theta \; x(t-1) - e^{-2W} x(t-2) + e(t).
# $$
#
# To find the covariance $K(\tau)$, multiply both sides by an earlier sample $x(t - \tau)$, and
# average. The new blow $e(t)$ is independent of the past, so its term vanishes. Thus $K$ obeys the
# same recursion with no $e$, and it too is a sinusoid that dies away. Its size is fixed by
# $K(0) = \sigma^2$, and its phase by the symmetry $K(-1) = K(1)$:
#
# $$
# K(\tau) = \sigma^2 e^{-W \tau} \left( \cos\theta\tau + \frac{\tanh W}{\tan\theta} \sin\theta\tau \right),
# \qquad \tau \ge 0 .
# $$
#
# Compare this with the flat band's covariance: an exponential has taken the place of the sinc. Near
# $\theta$ the spectrum is proportional to $1 / (W^2 + (\omega - \theta)^2)$, so $W$ is now the
# half-width at half power. Engineers quote the **damping ratio**
# $\zeta = W / \sqrt{\theta^2 + W^2}$, or the quality factor $1 / (2\zeta)$. At $\zeta = 0.02$, the
# ringing falls to $1/e$ of its amplitude in eight cycles.
#
# We check the formula by another route. When white noise drives a filter, the output's covariance
# is proportional to the autocorrelation of the filter's response to a single blow.


# %%
def resonance(theta, W):
    return np.exp(-W * lags) * (
        np.cos(theta * lags) + np.tanh(W) / np.tan(theta) * np.sin(theta * lags)
    )


def recursion(theta, W):
    return [1, -2 * np.exp(-W) * np.cos(theta), np.exp(-2 * W)]


decay = damping / np.sqrt(1 - damping**2)  # W, when theta is 1
ring = signal.lfilter([1], recursion(1, decay), signal.unit_impulse(round(30 / decay) + n_samples))
by_sum = np.array([ring[lag:] @ ring[: ring.size - lag] for lag in lags])
assert np.allclose(resonance(1, decay), by_sum / by_sum[0])

# %% [markdown]
# Now we make one long recording, add the sensor's white noise, and cut it into snapshots.
# Neighbouring snapshots are then slightly dependent, which (39) ignores. We maximise (39) once with
# a flat band and once with a resonance. Both shapes have four parameters, so it is fair to choose
# the one with the higher maximum. The library chooses in the same way.


# %%
def shaken(rng, theta, W):
    count = n_snapshots * n_samples
    x = signal.lfilter([1], recursion(theta, W), rng.standard_normal(count + round(10 / W)))
    return x[-count:] / x[-count:].std()  # the start, before it has built up, is dropped


def measured(rng, x):
    return (x + np.sqrt(noise_variance) * rng.standard_normal(x.size)).reshape(-1, n_samples)


rows = measured(rng, shaken(rng, 1, decay))
center, width, top = maximise(rows, resonance)
fit = quiet_estimate(rows, 1, method="gaussian")
told = quiet_estimate(rows, 1, method="gaussian", prior="resonance")

# %% tags=["hide-input"]
# Compare the fits with the truth.
low, high = fit.confidence_interval(0.95).half_widths[0]
lead = (top - maximise(rows, flat)[2]) / n_snapshots
print(f"The resonance leads the flat band by {lead:.0f} in log likelihood per snapshot.")
print(f"truth:     frequency 1.000, damping {damping:.4f}")
print(f"reference: frequency {center:.3f}, damping {width / np.hypot(center, width):.4f}")
print(f"library:   frequency {fit.centers[0]:.3f}, damping {fit.dampings[0]:.4f}", end=" ")
print(f"(shape: {fit.priors[0]}; W from {low:.4f} to {high:.4f})")
print("The two fits of a resonance agree:", agrees(told, center, width))

# %%
grid = np.linspace(0.5, 1.5, 500)
waves = np.exp(-1j * np.outer(lags, grid))
periodogram = np.mean(np.abs(rows @ waves) ** 2, axis=0) / n_samples
kernel = fit.powers[0] * resonance(fit.centers[0], fit.half_widths[0])
expected = np.sum(waves.conj() * (toeplitz(kernel) @ waves), axis=0).real / n_samples
spectrum = np.abs(signal.freqz([1], recursion(1, decay), grid)[1]) ** 2 / by_sum[0]

# %% tags=["hide-input"]
# Figure: A resonance's true spectrum has a sharp peak. The mean periodogram's peak is lower and
# wider, and the periodogram that the fit predicts lies on it.
fig, ax = plt.subplots()
ax.semilogy(grid, spectrum + noise_variance, color=COLORS["truth"], lw=1, label="true spectrum")
ax.semilogy(grid, periodogram, color=COLORS["data"], label="mean periodogram")
label = "mean periodogram that the fit predicts"
ax.semilogy(grid, expected + fit.noise_variance, "--", color=COLORS["marginal"], label=label)
ax.set(xlabel="frequency (rad/sample)", ylabel="power density", title="A noise-driven resonance")
ax.legend()
plt.show()

# %% [markdown]
# The periodogram's peak is lower and wider than the true one, because a snapshot blurs the spectrum
# over about a DFT bin. A damping that was read off its width would be too high (exercise 2). The
# likelihood describes a snapshot of just $N$ samples, so it allows for that blur.
#
# ## Where each fails
#
# **The marginal method** fails on a band of noise, so much depends on its warning. But no measured
# tone is perfectly pure, and a strict test would warn about them all. So there is no warning if one
# sinusoid holds nearly all the energy, unless its amplitude varies within a snapshot as that of
# band noise would. In a very narrow band, that variation is too small to see. We make the band
# narrower and narrower, to find where the warning stops, and how wrong the answer is by then.

# %%
print("width (bins)   estimate / true W   interval holds W   called noise-like")
for bins in 4, 2, 0.5, 0.25, 0.1:
    W = bins * one_bin / 2
    fits = [quiet_estimate(band_noise(rng, W), 1) for _ in range(10)]
    ratio = np.median([fit.half_widths[0] for fit in fits]) / W
    ends = [fit.confidence_interval(0.95).half_widths[0] for fit in fits]
    held = sum(low < W < high for low, high in ends)
    warned = sum(any(each.kind == "noise_like" for each in fit.warnings) for fit in fits)
    print(f"{bins:12g}{ratio:20.1f}{held:13} of 10{warned:14} of 10")

# %% [markdown]
# Over a short time, very narrow band noise *is* a tone, whose amplitude and frequency change
# slowly. The marginal method reports the scatter of that frequency, which is close to the band's
# width but need not equal it. So if a band is far under a bin wide, the lack of a warning does not
# prove that it is a tone. Longer snapshots have narrower bins, and let the test work again.
#
# **The Gaussian method** assumes that a band has one of its two shapes, and it explains a
# resonance's whole width as damping. Here are two sources that mislead it. The first has two
# resonances, or *modes*, three half-widths apart. We fit it with one band, and then with two. The
# second is a tone with no damping at all. Its frequency is drawn from a Cauchy distribution, whose
# density has the same shape as a resonance's spectrum.

# %%
pair = (shaken(rng, 1 - 1.5 * decay, decay) + shaken(rng, 1 + 1.5 * decay, decay)) / np.sqrt(2)
pair = measured(rng, pair)
unsteady = 1 + (decay * rng.standard_cauchy((n_snapshots, 1))).clip(-0.5, 0.5)
wobbly = synthesize(unsteady, n_samples=n_samples, snr_db=snr_db, rng=rng).snapshots
print(
    f"The modes are at {1 - 1.5 * decay:.2f} and {1 + 1.5 * decay:.2f}, with damping {damping:g}."
)
for name, data, n_bands in ("two modes", pair, 1), ("two modes", pair, 2), ("tones", wobbly, 1):
    fit = quiet_estimate(data, n_bands, method="gaussian", prior="resonance")
    found = f"frequency {fit.centers.round(2)}, damping {fit.dampings.round(3)}"
    print(f"{name}, fitted as {n_bands} resonance(s): {found}")
    show_warnings(fit)

# %% [markdown]
# Two modes that are fitted as one give too much damping, at a frequency where there is no mode. The
# library warns if the spectrum fits neither of its shapes. But two close modes, once blurred, look
# much like one resonance, so there may be no warning.
#
# The tones are given a damping that they do not have. Exercise 3 of notebook 01 showed that the
# covariance's envelope is the Fourier transform of the prior. For a Cauchy prior that is
# $e^{-W\tau}$, just as for a resonance. So the spectrum cannot reveal the mistake. A limited number
# of tones fills the peak unevenly, which can bring a warning about its shape, but that warning does
# not say that the damping is false. Run the marginal method first, and trust a damping only if that
# method calls the band noise-like, or a broad peak.
#
# Both methods also assume that the source keeps going. A structure that is struck only once has a
# resonance's spectrum too, but it is better fitted as one damped sinusoid.
#
# ## Exercises
#
# **1. If (39) serves for both sources, why not always use it?** Compare the two methods' intervals
# for the centre of a band of tones, with 25 snapshots and with 400.
#
# <details><summary>Solution</summary>
#
# The likelihood (39) depends on the data only through their sample covariance, which is a mean. So
# sixteen times as many snapshots make its interval about four times as narrow. The marginal method
# finds the band's edges from the highest and the lowest frequencies, as the midrange did in
# notebook 09. Its interval can become up to sixteen times as narrow.
#
# ```python
# many = ebfreq.simulate(1.0, 0.1, n_snapshots=400, rng=1).snapshots
# gain = {}
# for method in "gaussian", "marginal":
#     fits = [quiet_estimate(many[:count], 1, method=method, prior="uniform") for count in (25, 400)]
#     few, all_400 = (np.ptp(each.confidence_interval().centers) for each in fits)
#     gain[method] = few / all_400
#     print(f"{method}: the interval's length goes from {few:.4f} to {all_400:.4f}")
# assert gain["marginal"] > gain["gaussian"]
# ```
#
# </details>
#
# **2. The half-power rule.** It is usual to read a damping from the width of the spectrum's peak at
# half its height. Try that on a resonance with $\zeta = 0.005$, in snapshots of 100 samples.
#
# <details><summary>Solution</summary>
#
# Even a pure tone's periodogram has a half-width of 0.44 bin at half power. Here that is 0.028,
# against a true $W$ of 0.005. So the rule measures the snapshot's length, and not the damping. It
# needs snapshots many times longer than $1 / W$, and the likelihood does not.
#
# ```python
# draws = np.random.default_rng(1)
# light = signal.lfilter([1], recursion(1, 0.005), draws.standard_normal(42_000))[2000:]
# light = (light / light.std() + 0.2 * draws.standard_normal(40_000)).reshape(-1, 100)
# mean_power = np.mean(np.abs(np.fft.rfft(light, 4096)) ** 2, axis=0)
# by_rule = np.sum(mean_power > mean_power.max() / 2) * np.pi / 4096
# by_likelihood = quiet_estimate(light, 1, method="gaussian", prior="resonance").dampings[0]
# print(f"half-power rule {by_rule:.4f}, likelihood {by_likelihood:.4f}")
# assert by_rule > 4 * 0.005 and abs(by_likelihood / 0.005 - 1) < 0.3
# ```
#
# </details>
#
# **3. One source, both models.** A tone of constant amplitude wanders in frequency, with a
# correlation time of 1000 samples. Is it a band of tones, or a band of noise? Cut the recording
# into snapshots of 100 samples, and then of 4000.
#
# <details><summary>Solution</summary>
#
# That depends on the snapshot length. A short snapshot catches the tone at one frequency. During a
# long one the frequency goes up and down several times, so its spectrum has many peaks. When a band
# is called noise-like, try shorter snapshots before you give up following its frequency.
#
# ```python
# draws = np.random.default_rng(1)
# pitch = 1 + 0.01 * signal.lfilter([0.045], [1, -0.999], draws.standard_normal(120_000))
# recording = np.cos(pitch.cumsum()) + 0.3 * draws.standard_normal(pitch.size)
# for length, expected in {100: False, 4000: True}.items():
#     raised = quiet_estimate(recording, 1, snapshot_length=length).warnings
#     assert any(each.kind == "noise_like" for each in raised) == expected
# ```
#
# </details>
#
# ## What we learned
#
# | | A band of tones | A band of noise |
# |---|---|---|
# | A snapshot holds | one frequency of the band | all of them at once |
# | Examples | the mains, a motor, a sung note | a shaken structure, sea waves |
# | Method | `"marginal"`, the default | `"gaussian"` |
# | It gives | the band, and each snapshot's frequency | the band, or a frequency and a damping |
#
# - The two can have the same spectrum. A likelihood-ratio test on single snapshots tells them
#   apart, and does so more clearly the more bins the band covers.
# - The paper's (39) is the exact likelihood of a band of noise, whatever the shape of its spectrum.
# - On tones, (39) wastes information, and can mistake an unsteady frequency for damping. On a band
#   of noise, the marginal method's intervals are far too narrow, so heed its warning.
#
# Next, [notebook 17](17_arrays.ipynb) meets both kinds of band again in space, where a row of
# sensors takes the place of the samples in time.
