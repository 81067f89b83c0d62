# %% [markdown]
# # 02. Energy concentration
#
# A signal cannot be both short in time and confined in frequency. **How much of the energy of $N$
# samples can be packed into a given set of frequencies?**
#
# David Slepian studied this question, and it has nothing random in it. Yet it leads to the
# covariance matrix of [notebook 01](01_signal_model.ipynb), and will tell us what that matrix's
# eigenvalues and eigenvectors mean.
#
# This notebook covers Section III-A and Remark 1 of the paper. You need the eigenvalues of a
# symmetric matrix, and Parseval's identity, which says that a signal has the same energy in time as
# in frequency.

# %% tags=["hide-input"]
# Imports, and the look of the figures.
import matplotlib.pyplot as plt
import numpy as np
from scipy.linalg import toeplitz
from scipy.signal.windows import dpss

from ebfreq import concentration
from ebfreq.model import covariance_matrix
from ebfreq.plots import COLORS, ROLES, shade_bands, use_style

use_style()

# %% tags=["parameters"]
n_samples = 100  # N, the length of the window
centers = [0.94, 1.59]  # theta of each band, in radians per sample
half_width = 0.1  # W, in radians per sample
seed = 0

# %% tags=["hide-input"]
# Check the parameters.
if n_samples < 16 or half_width <= 0:
    raise ValueError("This notebook needs n_samples of at least 16, and a half_width above 0.")
bands = concentration.band_intervals(centers, half_width)  # with their mirror images, for later

# %% [markdown]
# ## Limiting a signal in time and in frequency
#
# The **energy** of a sequence $y$ is $\|y\|^2 = \sum_t |y(t)|^2$, and its Fourier transform is
# $Y(\omega) = \sum_t y(t) e^{-i\omega t}$. Let $J$ be a set of frequencies, made of one or
# more intervals in $[-\pi, \pi]$. Here are two ways to throw part of a sequence away:
#
# - **Time-limiting**, written $\mathcal T$ (13), keeps the samples in the **window**
#   $t = 1, \dots, N$ and sets the rest to zero.
# - **Band-limiting**, written $\mathcal B$ (11), keeps the frequencies in $J$ and sets the rest to
#   zero. It is an ideal filter.
#
# We begin with the low frequencies, $J = [-W, W]$. Which sequence of $N$ samples fits best in it? An
# obvious guess is a constant, since its frequency, zero, is in the middle of $J$. We time-limit a
# constant, and then band-limit the result.

# %%
low_pass = [(-half_width, half_width)]
times = np.arange(-n_samples, 2 * n_samples + 1)
pulse = concentration.time_limit(np.ones(times.size), times, n_samples)
filtered = concentration.band_limit(pulse, low_pass)

# %% tags=["hide-input"]
# Figure: A rectangular pulse, and the same pulse after band-limiting. That has rounded edges, and
# ripples that spread beyond the window on both sides.
fig, ax = plt.subplots(figsize=(7.5, 2.8))
ax.plot(times, pulse, color=COLORS["data"], label="time-limited")
ax.plot(times, filtered, color=COLORS["truth"], label="then band-limited")
ax.set(xlabel="time $t$ (samples)", ylabel="value", title="Band-limiting spills out of the window")
ax.legend()
plt.show()

# %% [markdown]
# The sharp edges needed frequencies outside $J$. The filter removed those frequencies, which
# rounded the edges and spread the pulse beyond the window. It also removed their energy. The share
# of the energy that survives is called the **concentration** of $y$. We want the sequence with the
# largest concentration:
#
# $$
# \max_y \frac{\|\mathcal B \mathcal T y\|^2}{\|y\|^2}. \tag{14}
# $$
#
# Samples outside the window would add to the denominator and not to the numerator. So the best $y$
# is zero there, and we can treat it as a vector of $N$ numbers.
#
# ## Two samples, by hand
#
# Take $N = 2$, and let $J = [-\pi/2, \pi/2]$ be the lower half of all frequencies. By Parseval's
# identity, the energy in $J$ is the area under $|Y|^2$ over $J$, divided by $2\pi$. For a real
# sequence $(y_1, y_2)$,
#
# $$
# |Y(\omega)|^2 = y_1^2 + y_2^2 + 2 y_1 y_2 \cos\omega .
# $$
#
# Here is that curve for three sequences, each scaled to have an energy of 1.

# %% tags=["hide-input"]
# Figure: The spectra of three sequences of two samples, with the lower half of all frequencies
# shaded. That of (1, 1) peaks inside the shading, that of (1, 0) is flat, and that of (1, -1) peaks
# outside.
omega = np.linspace(-np.pi, np.pi, 401)
fig, axes = plt.subplots(1, 3, figsize=(8.5, 2.5), sharey=True)
for ax, pair in zip(axes, [(1, 1), (1, 0), (1, -1)], strict=True):
    y1, y2 = pair / np.linalg.norm(pair)
    spectrum = np.abs(y1 + y2 * np.exp(-1j * omega)) ** 2
    share = np.trapezoid(spectrum[100:301], omega[100:301]) / (2 * np.pi)  # the middle half is J
    ax.plot(omega, spectrum, color=COLORS["truth"])
    shade_bands(0, np.pi / 2, ax=ax)
    ax.set(title=f"{pair}: {share:.0%} in $J$ (shaded)", xlabel="frequency (rad/sample)")
axes[0].set_ylabel("$|Y|^2$")
plt.show()

# %% [markdown]
# The smooth sequence $(1, 1)$ has most of its energy in $J$, and the alternating one has little. To
# get a formula, integrate the three terms of $|Y|^2$ over $J$ and divide by $2\pi$:
#
# $$
# \text{energy in } J = \tfrac12 y_1^2 + \tfrac12 y_2^2 + \tfrac2\pi y_1 y_2
# = \begin{pmatrix} y_1 & y_2 \end{pmatrix}
# \begin{pmatrix} 1/2 & 1/\pi \\ 1/\pi & 1/2 \end{pmatrix}
# \begin{pmatrix} y_1 \\ y_2 \end{pmatrix}.
# $$
#
# Look at this matrix. Its eigenvectors are $(1, 1)$ and $(1, -1)$. Its eigenvalues are
# $1/2 + 1/\pi = 0.82$ and $1/2 - 1/\pi = 0.18$, which are the concentrations of those two sequences.
# The next two sections show that the same happens for every $N$ and every $J$.
#
# ## The energy is a quadratic form
#
# With $N$ samples, $|Y|^2$ has a term for every pair of samples $t$ and $s$. It is
# $y(t)^* y(s) e^{i\omega(t - s)}$, where the star is the complex conjugate. Integrating over $J$
# replaces the exponential by a number that depends only on the lag $\tau = t - s$:
#
# $$
# \rho(\tau) = \frac{1}{2\pi} \int_J e^{i\omega\tau} d\omega. \tag{16}
# $$
#
# This $\rho$ is the impulse response of the ideal filter. For $J = [-W, W]$ it is
# $\sin W\tau / (\pi\tau)$, and $W / \pi$ at lag 0. Our two-sample case had $W = \pi/2$, which gives
# its entries $\rho(0) = 1/2$ and $\rho(1) = 1/\pi$. Put $\rho(t - s)$ in row $t$ and column $s$ of
# a Toeplitz matrix $R$, the **concentration matrix** (21). The energy in $J$ is then
#
# $$
# \|\mathcal B \mathcal T y\|^2 = \sum_{s, t = 1}^N y(t)^* \rho(t - s) \, y(s) = y^* R \, y. \tag{20}
# $$
#
# On a vector or a matrix, the star means the conjugate transpose. An expression such as $y^* R y$ is
# called a **quadratic form**. We return to our narrow $J$, and build its matrix.

# %%
t = np.arange(1, n_samples + 1)
rho = half_width / np.pi * np.sinc(half_width * np.arange(n_samples) / np.pi)
R = toeplitz(rho)
assert np.allclose(R, concentration.concentration_matrix(n_samples, low_pass))


def transform(y, omega):
    return np.exp(-1j * np.outer(omega, t)) @ y


# %% [markdown]
# We test (20) on a random sequence, by integrating its $|Y|^2$ over $J$ numerically. Then we use
# (20) to find the concentrations of three sequences.

# %%
y = np.random.default_rng(seed).standard_normal(n_samples)
nodes, weights = np.polynomial.legendre.leggauss(2 * n_samples)  # to integrate over [-1, 1]
integral = half_width * weights @ np.abs(transform(y, half_width * nodes)) ** 2
assert np.isclose(y @ R @ y, integral / (2 * np.pi))

# %%
candidates = {
    "white noise": y,
    "constant": np.ones(n_samples),
    "half sine": np.sin(np.pi * t / t[-1]),
}
for name, each in candidates.items():
    print(f"{name:12} has {each @ R @ each / (each @ each):6.2%} of its energy in J")

# %% [markdown]
# Noise spreads its energy over all frequencies, so little of it falls in $J$. The constant does far
# better. The half sine is a single arch, which rises from zero and returns to it. It has no sharp
# edges, and does better still, as long as $J$ is more than a DFT bin or so wide.
#
# ## The best sequences are eigenvectors
#
# In the two-sample case, the sequence $(1, 0)$ is an equal mixture of the eigenvectors $(1, 1)$ and
# $(1, -1)$. Its concentration, 50%, is the mean of their 82% and 18%.
#
# This is true in general. Write $y = \sum_j c_j v_j$, where the $v_j$ are the eigenvectors of $R$,
# each of energy 1. They are orthogonal, and $R v_j = \lambda_j v_j$, so the concentration is
#
# $$
# \frac{y^* R y}{y^* y} = \frac{\sum_j \lambda_j |c_j|^2}{\sum_j |c_j|^2}.
# $$
#
# That is a weighted mean of the eigenvalues, and a mean cannot exceed its largest term. So the best
# possible concentration is the largest eigenvalue $\lambda_1$, and the first eigenvector attains
# it.
#
# Among the sequences orthogonal to that one, the best is the second eigenvector, with concentration
# $\lambda_2$. The list goes on in this way down to $\lambda_N$.
#
# For $J = [-W, W]$ the eigenvectors are called the **discrete prolate spheroidal sequences**, or
# Slepian sequences. SciPy provides them as `dpss`, and we check that they are the eigenvectors of
# our $R$.

# %%
values = np.linalg.eigvalsh(R)[::-1]  # largest first
half_width_in_bins = n_samples * half_width / (2 * np.pi)  # the unit that dpss takes
vectors = dpss(n_samples, half_width_in_bins, n_samples).T  # one in each column
assert np.allclose(R @ vectors, vectors * values)
assert np.allclose(vectors, concentration.concentration_eigenpairs(n_samples, low_pass)[1])
print("The largest concentrations:", ", ".join(f"{abs(value):.2%}" for value in values[:6]))

# %% [markdown]
# We look at the first sequence, at one whose eigenvalue is nearest one half, and at one a little
# further on.

# %% tags=["hide-input"]
# Figure: Three Slepian sequences, each with its spectrum. The first is one smooth hump, with its
# energy inside the band. A later one oscillates, and its spectrum straddles the band's edges. The
# third oscillates faster, and lies mostly outside.
halfway = int(np.argmin(np.abs(values - 0.5)))
omega = np.linspace(-1, 1, 600) * min(np.pi, 4 * half_width)
fig, axes = plt.subplots(3, 2, sharex="col", sharey="col", figsize=(7.5, 4.8))
for (left, right), j in zip(axes, (0, halfway, min(halfway + 2, n_samples - 1)), strict=True):
    left.plot(t, vectors[:, j], color=COLORS["truth"])
    left.set(title=f"Sequence {j + 1}", ylabel="value")
    right.plot(omega, np.abs(transform(vectors[:, j], omega)) ** 2, color=COLORS["truth"])
    shade_bands(0, half_width, ax=right)
    right.set(title=f"{values[j]:.2%} of its energy is in $J$ (shaded)", ylabel="$|Y|^2$")
left.set_xlabel("time $t$ (samples)")
right.set_xlabel("frequency (rad/sample)")
plt.show()

# %% [markdown]
# Each sequence must be orthogonal to all those before it. It turns out to change sign once more than
# the last, so it oscillates faster, and its spectrum moves outwards. Soon the spectrum no longer
# fits in $J$.
#
# How many sequences do fit? With $N$ samples we can tell frequencies apart if they differ by one DFT
# bin, $2\pi / N$. So we may guess that there is one well-concentrated sequence for each bin in $J$.
# With $N = 100$ a bin is 0.063 wide, and $J = [-0.1, 0.1]$ holds 3.2 bins. In the list printed above,
# three concentrations are indeed over one half.
#
# In general, we write $m(J)$ for the total length of $J$. It holds $N \, m(J) / (2\pi)$ bins.
#
# ## Any set of frequencies will do
#
# Nothing above needed $J$ to be a single interval, so we test the guess on two more sets. One is the
# bands of notebook 01 with their mirror images. The other is not symmetric about zero, which makes
# $\rho$ complex. Its matrix $R$ is then **Hermitian**, that is, equal to its conjugate transpose.
# Such a matrix still has real eigenvalues and orthogonal eigenvectors.

# %%
sets = {"One interval": low_pass, "Mirrored bands": bands, "Asymmetric": [(-2.2, -2.0), (0.4, 1.1)]}
for name, intervals in sets.items():
    matrix = concentration.concentration_matrix(n_samples, intervals)
    assert np.allclose(matrix, matrix.conj().T)
    bins = n_samples * concentration.occupied_fraction(intervals)
    above = concentration.count_above(np.linalg.eigvalsh(matrix), 0.5)
    print(f"{name:15} {bins:5.1f} bins, {above:2} eigenvalues above 1/2")

# %% [markdown]
# Each set has two panels below. The first shows its eigenvalues, and the second shows where the
# well-concentrated sequences put their energy. For it we take the *leading* eigenvectors, those
# with the largest eigenvalues, one for each bin in $J$, and add up their spectra.

# %% tags=["hide-input"]
# Figure: For each of three sets of frequencies, two panels. The eigenvalues fall from 1 to 0 at the
# number of bins in the set. The summed spectra of the leading eigenvectors are high on the set, and
# near zero elsewhere.
omega = np.linspace(-np.pi, np.pi, 800)
fig, axes = plt.subplots(3, 2, sharex="col", sharey="col", figsize=(7.5, 4.8), width_ratios=(2, 3))
for (left, right), (name, intervals) in zip(axes, sets.items(), strict=True):
    values, vectors = concentration.concentration_eigenpairs(n_samples, intervals)
    bins = n_samples * concentration.occupied_fraction(intervals)
    left.plot(t[: n_samples // 3], values[: n_samples // 3], ".", color=COLORS["truth"])
    left.axvline(bins, color=COLORS["data"], linestyle="--")
    left.set(title=name, ylabel="eigenvalue")
    spectra = np.abs(transform(vectors[:, : round(bins)], omega)) ** 2
    right.plot(omega, spectra.sum(axis=1) / n_samples, color=COLORS["truth"])
    right.set(title=f"Sum of the first {round(bins)} spectra", ylabel=r"$\sum |Y|^2 / N$")
    shade_bands(np.mean(intervals, axis=1), np.ptp(intervals, axis=1) / 2, ax=right)
left.set_xlabel("index $j$ (dashed: bins in $J$)")
right.set_xlabel("frequency (rad/sample; $J$ is shaded)")
plt.show()

# %% [markdown]
# The guess was good. The eigenvalues fall from near 1 to near 0 at about the number of bins in $J$.
# Together, the leading eigenvectors cover $J$ and little else. So **the eigenvalues tell how large
# $J$ is, and the eigenvectors tell where it is.** The paper will estimate the half-width from the
# eigenvalues, and the centres from the eigenvectors.
#
# ## The covariance matrix is a concentration matrix
#
# Let $J$ be our bands and their mirror images, and let each band have the power $\sigma^2$. Notebook
# 01 found that the signal's covariance is
#
# $$
# K(\tau) = \frac{\pi\sigma^2}{2W} \cdot \frac{1}{2\pi} \int_J e^{i\omega\tau} d\omega.
# $$
#
# The second factor is $\rho(\tau)$, as defined in (16). So the two matrices differ only by a constant:
#
# $$
# K_N = \frac{\pi \sigma^2}{2W} R.
# $$

# %%
R = concentration.concentration_matrix(n_samples, bands)
assert np.allclose(covariance_matrix(n_samples, centers, half_width), np.pi / (2 * half_width) * R)

# %% [markdown]
# So $K_N$ has the same eigenvectors as $R$, and its eigenvalues are those of $R$ times the constant.
# With $W = 0.1$ and power 1, an eigenvalue of 1 becomes 15.7, the height of the spectral density.
# Whatever we learn about $R$ now holds for the covariance too.
#
# ## Positive definite, but not in floating point
#
# An eigenvalue of $R$ is a share of the energy, so it lies between 0 and 1. It cannot be exactly 0.
# That would need a nonzero sequence whose $Y$ is zero on all of $J$. But $Y$ is a polynomial in
# $e^{-i\omega}$, and a polynomial has only finitely many zeros. So every eigenvalue is positive, and
# $R$ is **positive definite**, as the paper says. But see how small the eigenvalues become.

# %%
values = concentration.concentration_eigenvalues(n_samples, bands)
rounding = 1e-13  # well above the solver's error on a matrix of norm 1
assert values.min() > -rounding and values.max() < 1 + rounding

# %% tags=["hide-input"]
# Figure: The eigenvalues on a log scale. They stay near 1, and then fall in groups of four, ever
# more steeply, until they are lost in rounding error.
fig, ax = plt.subplots(figsize=(7.5, 2.8))
visible = values > rounding
ax.semilogy(t[visible], values[visible], ".", color=COLORS["truth"])
ax.set(xlabel="index $j$", ylabel="eigenvalue", xlim=(0, n_samples), ylim=(rounding, 5))
ax.set_title("Mirrored bands: the eigenvalues not drawn are under $10^{-13}$")
plt.show()

# %% [markdown]
# The eigenvalues fall in groups. To see why, recall the single interval $[-0.1, 0.1]$, whose
# eigenvalues began 1.00, 0.98, 0.80, 0.34. An interval of that length has the same eigenvalues
# wherever it lies (exercise 1). A sequence that is concentrated in one interval has little energy
# in the others, so the intervals hardly affect each other. Two bands and their mirror images are
# four such intervals, so each value appears about four times.
#
# Soon the eigenvalues are smaller than the computer's rounding error, and may even be computed as
# negative. So never invert $R$ or $K_N$ as they stand. The covariance $\Sigma_N$ of noisy snapshots
# is safe to invert, because the noise adds $\sigma_w^2$ to every eigenvalue.
#
# ## The dual problem
#
# *This section is optional: no later notebook uses it.*
#
# So far we took a time-limited sequence, and asked how much of its energy lies in $J$. The paper's
# Remark 1 asks the opposite, or *dual*, question. Take a band-limited sequence, whose spectrum lies
# wholly in $J$. How much of its energy can lie inside the window?
#
# $$
# \max_y \frac{\|\mathcal T \mathcal B y\|^2}{\|y\|^2}. \tag{22}
# $$
#
# The answer is the same number $\lambda_1$, because of a fact about matrices. Take the column
# $F = (3, 4)^\top$, and multiply it by its transpose in both orders:
#
# $$
# F^* F = 25, \qquad F F^* = \begin{pmatrix} 9 & 12 \\ 12 & 16 \end{pmatrix}.
# $$
#
# The eigenvalues of the second product are 25 and 0. For any $F$, the two products have the same
# eigenvalues, apart from zeros. To see why, let $F^* F v = \lambda v$, and multiply both sides by
# $F$. This gives $F F^* (F v) = \lambda \, (F v)$, so $F v$ is an eigenvector of $F F^*$.
#
# Our two problems are such a pair. Let $F$ take $N$ samples to their spectrum on $J$. Then $F^*$ is
# the inverse Fourier transform, which takes a spectrum on $J$ back to the samples in the window:
#
# $$
# (F y)(\omega) = \sum_{t=1}^N y(t) e^{-i\omega t}, \qquad
# (F^* Y)(t) = \frac{1}{2\pi} \int_J Y(\omega) e^{i\omega t} d\omega.
# $$
#
# - The first problem maximises the energy in $J$, which is $\|F y\|^2 = y^* F^* F y$. So $F^* F$ is
#   our matrix $R$.
# - The dual problem maximises the energy in the window, which is $\|F^* Y\|^2 = Y^* F F^* Y$. So its
#   answer is the largest eigenvalue of $F F^*$.
#
# To check this, we make $F$ an ordinary matrix. It has one row for each of the frequencies at which
# we integrated numerically when we tested (20).

# %%
values, vectors = concentration.concentration_eigenpairs(n_samples, low_pass)
root_weights = np.sqrt(half_width * weights / (2 * np.pi))  # so that a sum of squares is an energy
F = root_weights[:, None] * np.exp(-1j * np.outer(half_width * nodes, t))
dual = F @ F.conj().T
dual_values = np.linalg.eigvalsh(dual)[::-1]
assert np.allclose(dual @ F @ vectors, F @ vectors * values)
assert np.allclose(dual_values[:n_samples], values) and np.allclose(dual_values[n_samples:], 0)
assert np.allclose(dual_values[:5], concentration.dual_eigenpairs(n_samples, low_pass)[0][:5])
print(f"F F* has {dual_values.size} eigenvalues: the {n_samples} of R, and then zeros")

# %% [markdown]
# So the two problems share their *nonzero* eigenvalues. The extra zeros belong to band-limited
# sequences that are zero throughout the window.
#
# What does a solution of the dual problem look like in time? Its spectrum is $F v$, the part of an
# eigenvector's spectrum that lies in $J$. So it is the eigenvector $v$ after band-limiting.
# Band-limiting is a convolution with the impulse response, which gives $\sum_s \rho(t - s) \, v(s)$
# at time $t$. Inside the window that sum is an entry of $R v = \lambda v$. So if we divide by
# $\lambda$, we get $v$ itself inside the window, and a smooth continuation of it outside. We draw
# this for the eigenvector whose eigenvalue is nearest one half.

# %%
value, vector = values[halfway], vectors[:, halfway]
window = (times >= 1) & (times <= n_samples)
padded = np.zeros(times.size)
padded[window] = vector
continued = concentration.band_limit(padded, low_pass) / value
assert np.allclose(continued[window], vector)

# %% tags=["hide-input"]
# Figure: An eigenvector, as dots inside the window. A smooth curve passes through the dots, and
# goes on oscillating outside the window, where it slowly fades.
fig, ax = plt.subplots(figsize=(7.5, 2.8))
ax.plot(times, continued, color=COLORS["truth"], linewidth=1, label="band-limited continuation")
ax.plot(t[::2], vector[::2], linestyle="", label=f"sequence {halfway + 1}", **ROLES["data"])
ax.set(xlabel="time $t$ (samples)", ylabel="value")
ax.set_title(f"The window holds {value:.0%} of the continuation's energy")
fig.legend(loc="outside lower center", ncols=2)
plt.show()

# %% [markdown]
# One shape solves both problems. The dots are time-limited, and have the share $\lambda$ of their
# energy in $J$. The curve is band-limited, and has the same share of its energy in the window.
#
# ## Exercises
#
# **1.** Slide the interval $[-0.2, 0.2]$ to $[0.8, 1.2]$, with no mirror image. What happens to the
# eigenvalues? To the eigenvectors?
#
# <details><summary>Solution</summary>
#
# Multiplying a sequence by $e^{i\theta t}$ slides its spectrum by $\theta$ and keeps its energy. So
# the eigenvalues stay, and the eigenvectors are the Slepian sequences times $e^{i\theta t}$.
#
# ```python
# ratios, tapers = concentration.concentration_eigenpairs(60, [(-0.2, 0.2)])
# shifted = tapers * np.exp(1j * np.arange(1, 61))[:, None]
# moved = concentration.concentration_matrix(60, [(0.8, 1.2)])
# assert np.allclose(moved @ shifted, shifted * ratios)
# ```
#
# </details>
#
# **2.** Replace $J$ by everything outside $J$. Predict the eigenvalues. Can an eigenvalue ever be
# exactly 1?
#
# <details><summary>Solution</summary>
#
# A sequence with 82% of its energy in $J$ has 18% outside. So the two matrices add up to the
# identity, and each $\lambda$ becomes $1 - \lambda$. The new matrix is a concentration matrix too,
# so its eigenvalues $1 - \lambda$ are positive. Hence $\lambda < 1$, unless $J$ is the whole of
# $[-\pi, \pi]$.
#
# ```python
# inner = concentration.concentration_eigenvalues(60, [(-1, 1)])
# outer = concentration.concentration_eigenvalues(60, [(-np.pi, -1), (1, np.pi)])
# assert np.allclose(outer, 1 - inner[::-1])
# ```
#
# </details>
#
# **3.** Break the solver. With $N = 200$ and $W = 0.6$, is the first eigenvector from
# `np.linalg.eigh` still the first Slepian sequence? (Count the bins in $J$, and print the largest
# eigenvalues. If two eigenvalues are equal, any mixture of their eigenvectors is an eigenvector
# too.)
#
# <details><summary>Solution</summary>
#
# No. There are $NW / \pi \approx 38$ large eigenvalues, and more than twenty of them differ from 1
# by less than the rounding error. The solver cannot tell those apart, so it returns arbitrary
# mixtures of their eigenvectors. The code below prints the inner product of its first eigenvector
# with the first Slepian sequence. That would be 1 if they were the same; what you get depends on
# your machine.
#
# The 38 eigenvectors together still span the right subspace, and the paper's method needs no more.
# `dpss` avoids the trouble by using another matrix, which has the same eigenvectors but well
# separated eigenvalues.
#
# ```python
# crowded = concentration.concentration_matrix(200, [(-0.6, 0.6)])
# leading = np.linalg.eigh(crowded)[1][:, ::-1][:, :38]
# first = dpss(200, 200 * 0.6 / (2 * np.pi), 1)[0]
# print(f"Inner product with the solver's first eigenvector: {abs(first @ leading[:, 0]):.2f}")
# assert np.isclose(np.linalg.norm(first @ leading), 1)
# ```
#
# </details>
#
# ## What we learned
#
# - The energy of $N$ samples inside a set $J$ is the quadratic form of a Toeplitz matrix $R$. Its
#   eigenvalues are concentrations, between 0 and 1.
# - About one eigenvalue for each DFT bin in $J$ is near 1. The leading eigenvectors cover $J$.
# - The covariance of our random signal is $R$ times $\pi\sigma^2 / (2W)$.
# - Swapping time and frequency gives the same nonzero eigenvalues.
#
# Next, [notebook 03](03_theorem_1.ipynb) turns "one for each bin" into a theorem.
