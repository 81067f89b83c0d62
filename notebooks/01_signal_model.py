# %% [markdown]
# # 01. The signal model
#
# A machine hums at a pitch that is a little different each time we record it. **What do all the
# recordings have in common, and how does the spread of the pitch show in it?**
#
# This notebook covers Section II of the paper. We build the recordings by hand, derive their
# covariance, and find their spectrum from it. You need expectations, covariance and the Fourier
# transform of a sequence. Numbers such as (5) are the paper's equation numbers.

# %% tags=["hide-input"]
# Imports, and the look of the figures.
import matplotlib.pyplot as plt
import numpy as np
from scipy.linalg import toeplitz

from ebfreq import model
from ebfreq.plots import COLORS, ROLES, shade_bands, slider, use_style

use_style()

# %% tags=["parameters"]
n_samples = 100  # N, samples in one snapshot
n_snapshots = 100  # L, snapshots recorded
snr_db = 15.0  # signal-to-noise ratio of one band, in dB
centers = [0.94, 1.59]  # theta of each band, in radians per sample
half_width = 0.1  # W, in radians per sample
seed = 0

# %% [markdown]
# ## One snapshot
#
# A **snapshot** is one short recording, of $N$ samples at times $t = 1, \dots, N$. In the simplest
# case it holds one sinusoid $x$ and white Gaussian noise $w$:
#
# $$
# y(t) = x(t) + w(t), \qquad x(t) = a \cos \omega t + b \sin \omega t. \tag{1, 2}
# $$
#
# The amplitudes $a$ and $b$ are random and uncorrelated, with mean zero and variance $\sigma^2$.
# The sinusoid then has variance $\sigma^2$ too, which we call its **power**. We take $\sigma^2 = 1$.
# The noise has variance $\sigma_w^2$, and the signal-to-noise ratio (SNR) is
# $20 \log_{10}(\sigma / \sigma_w)$ dB. At 15 dB, for example, $\sigma_w^2$ is about 0.03.
#
# So far this is the textbook model. The paper's step is to make the frequency random too. Each
# snapshot draws its own $\omega$, uniformly from the **band** $[\theta - W, \theta + W]$, and keeps
# it for all $N$ samples. We call $\theta$ the **centre** and $W$ the **half-width**; the paper's
# word for $W$ is bandwidth. Frequencies are in radians per sample, so $\pi$ is half the sampling
# rate.

# %% tags=["hide-input"]
# Check the parameters.
centers, _ = model.check_bands(centers, half_width)
if n_samples < 16 or half_width == 0:
    raise ValueError("This notebook needs n_samples of at least 16, and a half_width above 0.")

# %%
rng = np.random.default_rng(seed)
theta, t = centers[0], np.arange(1, n_samples + 1)
noise_variance = 10 ** (-snr_db / 10)


def draw_sinusoid():
    omega = rng.uniform(theta - half_width, theta + half_width)
    a, b = rng.standard_normal(2)
    return omega, a * np.cos(omega * t) + b * np.sin(omega * t)


# %% tags=["hide-input"]
# Figure: Three snapshots, one above the other. Each is a steady sinusoid with noisy samples close
# to it, and each has its own frequency, height and phase.
fig, axes = plt.subplots(3, 1, sharex=True, sharey=True, figsize=(7.5, 4.2))
for ax in axes:
    omega, x = draw_sinusoid()
    y = x + np.sqrt(noise_variance) * rng.standard_normal(n_samples)
    ax.plot(t, x, color=COLORS["truth"], linewidth=0.8, label="sinusoid $x$")
    ax.plot(t, y, linestyle="", label="snapshot $y$", **ROLES["data"])
    ax.set(title=f"This snapshot drew $\\omega$ = {omega:.3f} rad/sample", ylabel="value")
axes[-1].set_xlabel("time $t$ (samples)")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper right", ncols=2)
plt.show()

# %% [markdown]
# Each snapshot is a steady sinusoid, or **tone**, with its own frequency, height and phase. The
# frequency does not change within a snapshot. So one snapshot, however long, shows only one
# frequency from the band, and says nothing about the band's width.
#
# ## Many snapshots, several bands
#
# To see the band we need many independent snapshots, and we call their number $L$. There may also be
# several bands, $\nu$ of them, which do not overlap. Each snapshot is then a sum of $\nu$ sinusoids,
# one from each band.
#
# The library's `simulate` draws such snapshots, and also returns the frequencies and amplitudes that
# it used. We check that it builds the same sum as we would. (It draws the amplitudes from a uniform
# distribution, as the paper's experiments do. Only their variance will matter here.)

# %%
drawn = model.simulate(
    centers, half_width, n_samples=n_samples, n_snapshots=n_snapshots, snr_db=snr_db, rng=rng
)
a, b = drawn.amplitudes[0].real, -drawn.amplitudes[0].imag  # each pair is stored as a - ib
angles = np.outer(t, drawn.frequencies[0])
assert np.allclose(drawn.signal[0], np.cos(angles) @ a + np.sin(angles) @ b)
print(f"{n_snapshots} snapshots of {n_samples} samples, with {len(centers)} band(s)")
print(f"The first drew {drawn.frequencies[0].round(3)} rad/sample")

# %% [markdown]
# The periodogram $|\sum_t y(t) e^{-i\omega t}|^2 / N$ shows where a snapshot's power lies. It turns
# a tone into a peak about one **DFT bin**, $2\pi / N$, wide. Here is one row for each snapshot,
# over the frequencies near the bands.

# %%
margin = 2 * half_width + 4 * np.pi / n_samples
grid = np.linspace(max(centers.min() - margin, 0), min(centers.max() + margin, np.pi), 400)
waves = np.exp(-1j * np.outer(t, grid))
periodograms = np.abs(drawn.snapshots @ waves) ** 2 / n_samples

# %% tags=["hide-input"]
# Figure: The periodograms of all the snapshots, a row each. Every row has one dark peak in each
# band, at a place that changes from row to row but stays between the band's dashed edges.
fig, ax = plt.subplots()
rows, ceiling = np.arange(1, n_snapshots + 1), np.quantile(periodograms, 0.998)
image = ax.pcolormesh(grid, rows, periodograms, cmap="Greys", vmax=ceiling)
edges = np.r_[centers - half_width, centers + half_width]
ax.vlines(edges, 0.5, n_snapshots + 0.5, COLORS["truth"], "dashed", linewidth=0.8)
ax.set(xlabel="frequency (rad/sample)", ylabel="snapshot")
ax.set_title("Each snapshot has one peak in each band (dashed edges)")
fig.colorbar(image, label="periodogram (power)", extend="max")
plt.show()

# %% [markdown]
# Unless noise hides them, the peaks jump about from row to row and stay between the dashed edges.
#
# The uniform distribution on the band says what we know of a frequency before we see its snapshot,
# so it is a **prior** distribution. Its own parameters, $\theta$ and $W$, are called
# **hyperparameters**. Learning them from the snapshots is what "empirical Bayes" means.
#
# ## The covariance is a modulated sinc
#
# All our signals have mean zero, so the **covariance** of two samples is the mean of their product
# over many snapshots. We find it in two steps: we average over the amplitudes, and then over the
# frequency.
#
# Take one band, and hold $\omega$ fixed. Multiply $x(t)$ by $x(s)$. On average $a^2$ and $b^2$ are
# $\sigma^2$ and $ab$ is zero, so what remains is
#
# $$
# \sigma^2 (\cos \omega t \cos \omega s + \sin \omega t \sin \omega s)
# = \sigma^2 \cos \omega \tau. \tag{4}
# $$
#
# It depends only on the **lag** $\tau = t - s$, the time between the two samples.
#
# Now let the frequency vary. Suppose first that it is 0.9, 1.0 or 1.1, with equal chances. The
# covariance is then the mean of three cosines. We compute it at a few lags where the middle cosine
# is near its peak.

# %%
print("lag   cos 0.9 lag   cos 1.0 lag   cos 1.1 lag    mean")
for lag in (0, 6, 13, 19):
    cosines = np.cos(np.array([0.9, 1.0, 1.1]) * lag)
    print(f"{lag:3}" + "".join(f"{cosine:14.2f}" for cosine in cosines) + f"{cosines.mean():8.2f}")

# %% [markdown]
# At lag 0 the three cosines agree. As the lag grows they drift out of step and begin to cancel, so
# their mean fades. For a whole band, the mean of three becomes an integral:
#
# $$
# K(\tau) = \frac{\sigma^2}{2W} \int_{\theta - W}^{\theta + W} \cos \omega \tau \, d\omega
# = \sigma^2 \, \frac{\sin (\theta + W) \tau - \sin (\theta - W) \tau}{2 W \tau}
# = \sigma^2 \cos \theta \tau \, \frac{\sin W \tau}{W \tau}. \tag{5}
# $$
#
# The last step uses $\sin(A + B) - \sin(A - B) = 2 \cos A \sin B$.
#
# A function of the form $\sin(u) / u$ is called a **sinc**, and has the value 1 at $u = 0$. Here it
# multiplies a cosine at the centre frequency, so $K$ is a **modulated sinc**. A covariance function
# such as $K$ is also called a **kernel**, and that is its name in the code. We write the right side
# of (5) in NumPy, and check it against the integral and against `ebfreq`.

# %%
lags = np.arange(n_samples)
envelope = np.sinc(half_width * lags / np.pi)  # NumPy's sinc(u) is sin(pi u) / (pi u)
kernel = np.cos(theta * lags) * envelope

# Numerical integration: weights @ f(nodes) is the integral of f over [-1, 1].
nodes, weights = np.polynomial.legendre.leggauss(n_samples + 10)
assert np.allclose(kernel, np.cos(np.outer(lags, theta + half_width * nodes)) @ weights / 2)
assert np.allclose(kernel, model.modulated_sinc_kernel(lags, theta, half_width))
assert np.allclose(envelope, model.sinc_kernel(lags, half_width))

# %% tags=["hide-input"]
# Figure: Two panels against the lag. Seven cosines from one band start together and drift out of
# step. Their average oscillates at the centre frequency, and fades under a sinc envelope.
fig, (top, bottom) = plt.subplots(2, 1, sharex=True, sharey=True, figsize=(7.5, 4.2))
tau = np.linspace(0, min(n_samples - 1, 2 * np.pi / half_width), 1500)
for omega in theta + half_width * np.linspace(-1, 1, 7):
    top.plot(tau, np.cos(omega * tau), color=COLORS["data"], linewidth=0.5)
top.set(title="Seven frequencies of the band drift out of step", ylabel=r"$\cos\omega\tau$")
smooth = model.modulated_sinc_kernel(tau, theta, half_width)
bottom.plot(tau, smooth, color=COLORS["truth"], label=r"covariance $K(\tau)$")
fading = model.sinc_kernel(tau, half_width)
bottom.plot(tau, fading, "--", color=COLORS["data"], label=r"envelope $\sin W\tau / W\tau$")
bottom.set(title="Their average over the whole band fades", xlabel=r"lag $\tau$ (samples)")
bottom.set_ylabel("covariance")
bottom.legend(ncols=2)
plt.show()

# %% [markdown]
# The two hyperparameters have separate jobs. The centre sets how fast $K$ oscillates, and the
# half-width sets how fast it fades. The sinc, drawn dashed, is the **envelope** of the oscillation.
# It first reaches zero at $\tau = \pi / W$, which for $W = 0.1$ is a lag of 31 samples.
#
# A snapshot contains only lags shorter than $N$. Is that long enough to see the fading? Here are
# three bands at $N = 50$, each drawn over the covariance of a single frequency.


# %% tags=["hide-input"]
# Draw a band's covariance over that of a single frequency.
def draw_kernel(ax, W, N):
    tau = np.linspace(0, N - 1, 1500)
    ax.plot(tau, np.cos(theta * tau), color=COLORS["data"], linewidth=0.6, label="one frequency")
    ax.plot(tau, model.modulated_sinc_kernel(tau, theta, W), color=COLORS["truth"], label="band")
    ax.set(xlabel="lag (samples)", ylabel="covariance", ylim=(-1.1, 1.6), yticks=(-1, 0, 1))
    ax.set_title(f"W = {W:g}: 2W = {W * N / np.pi:.2g} bins")
    ax.legend(ncols=2, loc="upper right", columnspacing=0.8, handlelength=1.2)


# %% tags=["hide-input"]
# Figure: The covariance against the lag for three widths, over the cosine of a single frequency.
# The narrowest band hardly fades, the next reaches zero near the last lag, and the widest dies away
# within a few cycles.
fig, axes = plt.subplots(1, 3, sharey=True, figsize=(8.5, 2.5))
for ax, W in zip(axes, (0.01, 0.06, 0.3), strict=True):
    draw_kernel(ax, W, N=50)
    ax.label_outer()
plt.show()

# %% tags=["hide-input"]
# Figure: The covariance against the lag, with sliders for the half-width and the snapshot's length.
# It fades within the snapshot only if the band is wider than a DFT bin.
slider(draw_kernel, W=(0.003, 0.01, 0.06, 0.1, 0.3), N=(12, 25, 50, 100, 200))

# %% [markdown]
# The narrowest band looks almost like a single frequency. To see the first zero we need
# $\pi / W < N$, which is the same as $2W > 2\pi / N$. So the covariance shows a band clearly when
# the band is wider than one DFT bin.
#
# ## The covariance matrix
#
# The **covariance matrix** of a snapshot has the covariance of samples $t$ and $s$ in row $t$ and
# column $s$. For a signal of three samples it is
#
# $$
# K_3 = \begin{pmatrix} K(0) & K(1) & K(2) \\ K(1) & K(0) & K(1) \\ K(2) & K(1) & K(0) \end{pmatrix}.
# \tag{9}
# $$
#
# Each diagonal is constant, because the covariance depends only on the lag. Such a matrix is called
# **Toeplitz**, and a process with such a covariance is called **stationary**.
#
# With several bands we add their kernels, since their amplitudes are uncorrelated. White noise is
# uncorrelated from one sample to the next, so it adds to the main diagonal alone. A noisy snapshot
# of $N$ samples therefore has the covariance matrix
#
# $$
# \Sigma_N = K_N + \sigma_w^2 I. \tag{10}
# $$

# %%
kernels = np.cos(np.outer(lags, centers)) * envelope[:, None]
covariance = toeplitz(kernels.sum(axis=1)) + noise_variance * np.eye(n_samples)
assert np.allclose(
    covariance,
    model.covariance_matrix(n_samples, centers, half_width, noise_variance=noise_variance),
)

# %% [markdown]
# If the derivation is right, the average of $y(t) y(s)$ over many snapshots approaches this matrix.
# We try our $L$ snapshots, and a hundred times as many.

# %%
many = model.simulate(
    centers, half_width, n_samples=n_samples, n_snapshots=100 * n_snapshots, snr_db=snr_db, rng=rng
)
averages = {len(y): y.T @ y / len(y) for y in (drawn.snapshots, many.snapshots)}
for count, average in averages.items():
    error = np.sqrt(np.mean((average - covariance) ** 2))
    print(f"With {count} snapshots, an entry has a root mean square error of {error:.3f}")

# %% tags=["hide-input"]
# Figure: Three covariance matrices as pictures. The average over our snapshots is speckled. With a
# hundred times as many it has clean diagonal stripes that fade away from the main diagonal, like
# the exact matrix in the third panel.
fig, axes = plt.subplots(1, 3, sharey=True, figsize=(7.5, 2.7))
panels = {f"{count} snapshots": matrix for count, matrix in averages.items()}
limit, shown = len(centers), min(n_samples, 50)
for ax, (title, matrix) in zip(axes, {**panels, "Equation (10)": covariance}.items(), strict=True):
    corner = matrix[:shown, :shown]
    image = ax.pcolormesh(t[:shown], t[:shown], corner, cmap="RdBu_r", vmin=-limit, vmax=limit)
    ax.set(title=title, xlabel="time $s$ (samples)", aspect="equal")
axes[0].set(ylabel="time $t$ (samples)", ylim=(shown + 0.5, 0.5))
fig.colorbar(image, ax=axes, label="covariance", shrink=0.8)
plt.show()

# %% [markdown]
# The picture shows the top left corner of each matrix. The diagonal stripes are the Toeplitz
# structure. The error of an average falls as $1 / \sqrt{L}$, so a hundred times as many snapshots
# make it only about ten times smaller. In practice we shall have to work with a noisy matrix like
# the first.
#
# ## The spectrum is a set of rectangles
#
# The **spectral density** says how a signal's power is spread over frequency, on average over all
# snapshots. We can guess it. Take $\theta = 1$, $W = 0.1$ and power 1. A real sinusoid has half its
# power at $\omega$ and half at $-\omega$. So the power is spread evenly over the band $[0.9, 1.1]$
# and its **mirror image** $[-1.1, -0.9]$, which have a total length of 0.4. By convention the power
# is the area under the density divided by $2\pi$, so the height must be $2\pi / 0.4 = 15.7$.
#
# To confirm the guess, call the band and its mirror image together $J$, the set in the paper's (7).
# In (5), write $\cos \omega\tau$ as $(e^{i\omega\tau} + e^{-i\omega\tau}) / 2$. The first term
# gives an integral over the band, and the second the same integral over the mirror image:
#
# $$
# K(\tau) = \frac{1}{2\pi} \int_J \frac{\pi \sigma^2}{2W} \, e^{i \omega \tau} \, d\omega. \tag{8}
# $$
#
# A covariance is the inverse Fourier transform of the spectral density, and (8) has just that form.
# So the density is $\pi\sigma^2 / (2W)$ on $J$ and zero elsewhere, which is 15.7 in our example.
# **The spectral density has the shape of the prior.** White noise adds $\sigma_w^2$ to it at every
# frequency.
#
# One special case will return in later notebooks. A band centred on zero is its own mirror image,
# so its density is twice as high. Its covariance is the sinc alone,
# $K(\tau) = \sigma^2 \sin W\tau / (W\tau)$. This is the paper's (6), and it calls such a signal
# band-limited white noise.

# %%
inside = (np.abs(grid[:, None] - centers) <= half_width).any(axis=1)
density = np.pi / (2 * half_width) * inside + noise_variance
assert np.allclose(density, model.spectral_density(grid, centers, half_width, 1, noise_variance))

# %% [markdown]
# Does the mean periodogram show these rectangles? Written out, a periodogram is the double sum
# $\sum_{t,s} y(t) y(s) e^{i\omega(t - s)} / N$. Averaging over infinitely many snapshots replaces
# each product $y(t) y(s)$ by its entry of $\Sigma_N$, which gives the *expected* periodogram. We
# draw it with the density, and with the mean periodogram of our own snapshots.

# %%
expected = np.sum(waves.conj() * (covariance @ waves), axis=0).real / n_samples

# %% tags=["hide-input"]
# Figure: The spectral density is a rectangle on each band. The expected periodogram rounds its
# corners, and the mean periodogram of our snapshots follows that, with uneven tops.
fig, ax = plt.subplots()
shade_bands(centers, half_width, ax=ax)
ax.plot(grid, density, color=COLORS["truth"], label="spectral density")
ax.plot(grid, expected, "--", color=COLORS["truth"], linewidth=1, label="expected periodogram")
mean_label = f"mean of {n_snapshots} periodograms"
ax.plot(grid, periodograms.mean(axis=0), color=COLORS["data"], label=mean_label)
ax.set(xlabel="frequency (rad/sample)", ylabel="power density")
ax.set_title("The periodogram blurs the rectangles by about one DFT bin")
fig.legend(loc="outside lower center", ncols=3)
plt.show()

# %% [markdown]
# The snapshots are short, which rounds the corners of the rectangles. They are also few, which makes
# the tops uneven. The rest of the paper is about finding the rectangles from such data.
#
# ## The same covariance does not mean the same signal
#
# There is another way to get a rectangular spectrum: pass white Gaussian noise through an ideal
# band-pass filter. The result, a **narrowband Gaussian process**, has exactly our covariance. Does
# it look like our snapshots? We draw both, for the first band alone and with no added noise. In
# place of a filter, the code multiplies white noise by a square root of the matrix $K_N$, which
# gives Gaussian samples with the same covariance.

# %%
values, vectors = np.linalg.eigh(toeplitz(kernel))
square_root = (vectors * np.sqrt(values.clip(0))) @ vectors.T
gaussian = rng.standard_normal((2, n_samples)) @ square_root
tones = np.array([draw_sinusoid()[1] for _ in range(2)])

# %% tags=["hide-input"]
# Figure: Four snapshots. The two from our model are sinusoids of constant height. The two of
# filtered noise, which has the same covariance, swell and fade.
fig, axes = plt.subplots(2, 2, sharex=True, sharey=True)
for ax, path in zip(axes.T.flat, [*tones, *gaussian], strict=True):
    ax.plot(t, path, color=COLORS["data"], linewidth=1)
axes[0, 0].set_title("Two snapshots of our model")
axes[0, 1].set_title("Two of filtered noise, same covariance")
fig.supxlabel("time $t$ (samples)", fontsize="medium")
fig.supylabel("value", fontsize="medium")
plt.show()

# %% [markdown]
# It does not. A snapshot of filtered noise holds all the band's frequencies at once. They drift in
# and out of step, so its height swells and fades. Each of our snapshots holds just one frequency.
#
# We can put a number on the difference. Look at the tone $\cos(\pi t / 3)$, whose samples are
# $1, 0.5, -0.5, -1, -0.5, \dots$ Each sample is the sum of its two neighbours. Every tone obeys a
# rule of this kind, with a coefficient that depends on its frequency:
#
# $$
# x(t+1) + x(t-1) = 2 \cos\omega \; x(t).
# $$
#
# We fit that one coefficient to each of the four snapshots by least squares, and measure the
# residual: the part of the left side that the fit leaves unexplained.


# %%
def unexplained(x):
    neighbours, middle = x[2:] + x[:-2], x[1:-1]
    residual = neighbours - middle * (neighbours @ middle) / (middle @ middle)
    return np.linalg.norm(residual) / np.linalg.norm(middle)


assert all(unexplained(tone) < 1e-9 for tone in tones)  # rounding error only
first, second = (unexplained(path) for path in gaussian)
print("Size of the residual, relative to that of the snapshot:")
print(f"zero for the tones, and {first:.1%} and {second:.1%} for the filtered noise")

# %% [markdown]
# A Gaussian process of mean zero is fixed completely by its covariance, so the filtered noise is
# the only one that has ours. Our snapshots behave differently, so they are not a Gaussian process,
# even when $a$ and $b$ are Gaussian. They have more structure than their covariance shows. A method
# that uses only the covariance, as the paper's does, cannot tell the two kinds of snapshot apart.
# [Notebook 09](09_exact_empirical_bayes.ipynb) will gain accuracy by using the fact that each
# snapshot holds a pure tone.
#
# ## A band-limited process can be predicted
#
# *This section is optional: no later notebook needs it.*
#
# The rule above predicts a tone's next sample from the last two, but it needs that snapshot's own
# $\omega$. Can one fixed rule, which knows only the band, predict every snapshot?
#
# Take a wide band, with $\theta = \pi/2$ and $W = 0.6$. By (5), samples that are two apart have the
# covariance $K(2) = -0.78$. Predict $x(t)$ by $k \, x(t-2)$, for some number $k$. Both samples have
# variance 1, so the error has the variance $1 - 2 k K(2) + k^2$. That is least at
# $k = K(2) = -0.78$, where it is $1 - 0.78^2$, or about 0.4. A prediction of zero would have an
# error variance of 1.
#
# More past samples should do better still. We want the best linear prediction from $p$ of them. Let
# $\Sigma$ be the covariance matrix of $p + 1$ consecutive samples. The prediction's error variance
# $v$ is then 1 over the first entry of the inverse matrix:
#
# $$
# v = \frac{1}{(\Sigma^{-1})_{11}}.
# $$
#
# <details><summary>Why this formula holds</summary>
#
# List the samples with the newest first. The error is the newest sample minus a weighted sum of the
# others. So it is $c^\top y$, for a vector of weights $c$ whose first entry is 1, and its variance
# is $v = c^\top \Sigma c$.
#
# We are free to choose the other entries of $c$. At the best choice, the derivative of $v$ with
# respect to each of them is zero. Those derivatives are twice the entries of $\Sigma c$, from the
# second on. So only the first entry of $\Sigma c$ is not zero, and since $c_1 = 1$, that entry equals
# $c^\top \Sigma c = v$.
#
# We have found that $\Sigma c = (v, 0, \dots, 0)^\top$. Multiply both sides by $\Sigma^{-1}$, and
# read off the first entry: $1 = v \, (\Sigma^{-1})_{11}$.
#
# </details>
#
# The table gives $v$ for our wide band. Its row for two past samples is the case that we did by
# hand: $K(1)$ is zero for this band, so $x(t-1)$ is no help.


# %%
def prediction_error(n_past, noise):
    matrix = model.covariance_matrix(n_past + 1, np.pi / 2, 0.6, noise_variance=noise)
    return 1 / np.linalg.inv(matrix)[0, 0]


print(f"past samples   no noise   with noise of variance {noise_variance:.3g}")
for n_past in (0, 2, 4, 8, 16):
    clean, noisy = prediction_error(n_past, 0), prediction_error(n_past, noise_variance)
    print(f"{n_past:12}   {clean:8.1e}   {noisy:.3g}")

# %% [markdown]
# Without noise, the error falls quickly towards zero: the past determines the future. That is what
# the paper means when it calls the signal **purely deterministic**. With noise, the error levels
# off. The new sample's own noise cannot be predicted, and the past samples are noisy too.
#
# This tells us something about the matrix $K_N$. The prediction error is a weighted sum of samples,
# such as $x(t) + 0.78\, x(t-2)$ with the weights $c = (1, 0, 0.78)$. The variance of such a sum is
# $c^\top K_N c$, which is at least the smallest eigenvalue times $\|c\|^2$. Since one weight is 1,
# $\|c\|^2$ is at least 1. So an error variance near zero means that $K_N$ has an eigenvalue near
# zero. The next two notebooks find out how many such eigenvalues it has.
#
# ## Exercises
#
# **1.** Halve $W$. What happens to the variance of the signal, to the height of its spectrum and to
# the first zero of the sinc?
#
# <details><summary>Solution</summary>
#
# The variance $K(0)$ stays $\sigma^2$. The same power sits in half the width, so the spectrum is
# twice as high. The first zero, $\pi / W$, is twice as far out.
#
# ```python
# for W in (0.2, 0.1):
#     assert np.isclose(model.modulated_sinc_kernel(0, 1.0, W), 1)
#     assert np.isclose(model.sinc_kernel(np.pi / W, W), 0)
#     assert np.isclose(model.spectral_density(1.0, 1.0, W) * W, np.pi / 2)
# ```
#
# </details>
#
# **2.** Let the band fill everything, from 0 to $\pi$. What is the covariance matrix? Would a
# snapshot look like noise?
#
# <details><summary>Solution</summary>
#
# With $\theta = W = \pi/2$, (5) is $\sin \pi\tau / (\pi\tau)$, which vanishes at every lag but 0.
# The matrix is the identity, as it is for white noise. Yet every snapshot is still a pure tone, and
# looks nothing like noise. Samples can be uncorrelated and still depend strongly on each other.
#
# ```python
# assert np.allclose(model.covariance_matrix(20, np.pi / 2, np.pi / 2), np.eye(20))
# white = model.simulate(np.pi / 2, np.pi / 2, snr_db=np.inf, rng=1)
# assert max(unexplained(path) for path in white.snapshots) < 1e-9
# ```
#
# </details>
#
# **3.** Break the model: let the frequency be $\theta + \Delta$, where the offset $\Delta$ is normal
# with mean zero. Give it the standard deviation $\sigma_\Delta = W / \sqrt{3}$, which is that of the
# uniform prior. What takes the place of the sinc? (For a normal $\Delta$, the mean of
# $\cos \Delta\tau$ is $e^{-\sigma_\Delta^2\tau^2/2}$.) At which lags could you tell the two priors
# apart?
#
# <details><summary>Solution</summary>
#
# Put $\omega = \theta + \Delta$, so that
# $\cos\omega\tau = \cos\theta\tau \cos\Delta\tau - \sin\theta\tau \sin\Delta\tau$. The second term
# averages to zero, because $\Delta$ is as often negative as positive. So the envelope is the mean
# of $\cos\Delta\tau$, which is the Fourier transform of the prior. For the uniform prior that was
# the sinc, and now it is the bell curve $e^{-\sigma_\Delta^2\tau^2/2}$.
#
# At short lags the two agree, since both are close to $1 - \sigma_\Delta^2\tau^2/2$. Only long lags
# reveal the prior's shape. At $\tau = 45$ with $W = 0.1$, the sinc is $-0.22$, while the bell curve
# is positive and under $0.05$.
#
# ```python
# spread = 0.1 / np.sqrt(3)
# offsets = np.random.default_rng(1).normal(0, spread, 200_000)
# measured = np.cos(45 * offsets).mean()
# assert abs(measured - np.exp(-((45 * spread) ** 2) / 2)) < 0.01
# print(f"normal prior {measured:.2f}, uniform prior {model.sinc_kernel(45, 0.1):.2f}")
# ```
#
# </details>
#
# **4.** The paper describes our signal as a carrier, a sinusoid at $\theta$, with a slowly varying
# amplitude. Could it then be $u(t) \cos \theta t$, where $u$ is band-limited white noise with the
# covariance (6)? Compare the variances of the two signals.
#
# <details><summary>Solution</summary>
#
# No. The variance of $u(t) \cos \theta t$ is $\sigma^2 \cos^2 \theta t$, which swings between 0 and
# $\sigma^2$. Our signal's variance is constant. We need a sine carrier as well as a cosine. Put
# $\omega = \theta + \Delta$ in (2) and expand:
#
# $$
# x(t) = u(t) \cos \theta t + v(t) \sin \theta t, \qquad
# u = a \cos \Delta t + b \sin \Delta t, \quad v = b \cos \Delta t - a \sin \Delta t.
# $$
#
# The slow signals $u$ and $v$ are known as the in-phase and quadrature components. The paper's
# description is right if we take the amplitude to be the complex number $u - iv$. In the code below,
# the variance runs from 0.0 to 1.0 with one component, and stays at 1.0 with both.
#
# ```python
# draws, time = np.random.default_rng(1), np.arange(1, 51)
# a, b = draws.standard_normal((2, 10_000, 1))
# drift = draws.uniform(-0.1, 0.1, (10_000, 1)) * time  # Delta t
# u, v = a * np.cos(drift) + b * np.sin(drift), b * np.cos(drift) - a * np.sin(drift)
# one, two = u * np.cos(time), u * np.cos(time) + v * np.sin(time)  # theta is 1
# assert np.allclose(two, a * np.cos(time + drift) + b * np.sin(time + drift))
# for name, variance in {"One component": one.var(axis=0), "Two": two.var(axis=0)}.items():
#     print(f"{name}: the variance runs from {variance.min():.1f} to {variance.max():.1f}")
# ```
#
# </details>
#
# ## What we learned
#
# - Each snapshot is a steady tone in every band. The band shows only across snapshots.
# - A uniform prior gives the covariance $\sigma^2 \cos\theta\tau \, \sin W\tau / (W\tau)$: the
#   centre sets the oscillation and the half-width sets the fading.
# - The spectrum is flat on the bands and their mirror images, and the covariance matrix is
#   Toeplitz.
# - The snapshots are not Gaussian, so the covariance is not all there is to know.
#
# Next, [notebook 02](02_energy_concentration.ipynb) meets the same matrix in a problem with no
# randomness in it.
