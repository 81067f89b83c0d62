# %% [markdown]
# # 17. Arrays: the same problem in space
#
# A row of posts stands in the sea, and a swell rolls in. If it comes straight on, the water rises at
# every post at once. If it comes at a slant, it reaches one post after another, and a photograph
# shows the water high at some posts and low at others. Along the row, the heights trace a sinusoid.
# The greater the slant, the higher that sinusoid's frequency.
#
# Antennas, microphones and ultrasonic probes find directions in just this way. And a real source
# seldom has one direction, since its waves are scattered on their way. **If a direction is a
# frequency, is a scattered source a band? And do this book's methods find it?**
#
# This notebook goes beyond the paper. You need the comparisons and the Cramér-Rao bound of
# [notebook 10](10_comparison.ipynb), and the noise-like bands of
# [notebook 16](16_noise_like_bands.ipynb).

# %% tags=["hide-input"]
# Imports, and the look of the figures.
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.ticker import LogLocator

from ebfreq.bounds import cramer_rao_bound
from ebfreq.experiments import arrays, peers
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.plots import COLORS, ROLES, shade_bands, use_style
from ebfreq.subspace import fit_subspace

use_style()

# %% tags=["parameters"]
n_samples = 16  # N, the sensors; the ultrasonic probe has sizes of its own
n_snapshots = 100  # L, readings of the whole array
snr_db = 15  # at one sensor
recording = None  # the path of the measured recording; without one, the last part simulates it
n_trials = 30
seed = 0
n_jobs = -1
scheduler = None
checkpoint_dir = None

# %% tags=["hide-input"]
# Check the parameters, and load or simulate the last part's recording.
if n_samples < 8 or n_snapshots < 4:
    raise ValueError("this lesson needs at least 8 sensors (n_samples) and 4 snapshots")
problems = (
    arrays.measured_problems(recording) if recording else arrays.simulated_problems(snr_db, seed)
)

# %% [markdown]
# ## From an angle to a frequency
#
# A line of evenly spaced sensors is called a **uniform linear array**. We measure angles from the
# perpendicular to that line, which is called **broadside**. A distant source sends a **plane wave**,
# one whose crests are straight.
#
# Let the wavelength be 2 m and the sensors 1 m apart, and let the wave come from 30°. Each sensor is
# nearer to the source than the one before, by $1 \text{ m} \times \sin 30° = 0.5$ m. That is a
# quarter of a wavelength. So each sensor is a quarter of a cycle ahead of the one before, and the
# pattern repeats every four sensors.

# %% tags=["hide-input"]
# Figure: The slanting crests of a plane wave reach a row of twelve sensors, from 30 degrees off
# broadside. Their readings at one moment trace a sinusoid along the row, which repeats every four
# sensors.
x, y = np.meshgrid(np.linspace(-0.5, 11.5, 300), np.linspace(0, 3.5, 90))
toward, sensors = np.array([np.sin(np.pi / 6), np.cos(np.pi / 6)]), np.arange(12)
fig, (top, bottom) = plt.subplots(2, figsize=(7.5, 4.6), sharex=True, height_ratios=(3, 2))
top.contourf(x, y, np.cos(np.pi * (toward[0] * x + toward[1] * y)), 12, cmap="Blues", vmax=2.2)
top.plot(sensors, 0 * sensors, "kv", ms=8, clip_on=False)
top.plot([4, 4], [0, 3.2], "k:")
top.annotate("", (4, 0), (4, 0) + 3.2 * toward, arrowprops={"arrowstyle": "->", "lw": 1.5})
top.text(4.15, 1.7, "30°")
top.text(3.9, 2.9, "broadside", ha="right")
top.set(ylabel="distance (m)", title="A plane wave reaches twelve sensors (crests are dark)")
top.set_aspect("equal")
top.grid(False)
bottom.plot(x[0], np.cos(np.pi / 2 * x[0]), color=COLORS["data"], linewidth=0.8)
bottom.plot(sensors, np.cos(np.pi / 2 * sensors), "kv", ms=8)
bottom.set(xlabel="position along the array (m)", ylabel="reading", title="One snapshot")
plt.show()

# %% [markdown]
# In general, for the spacing $d$, the wavelength $\lambda$ and the angle $\phi$, the phase advances
# from one sensor to the next by
#
# $$
# \omega = 2\pi \, \frac{d}{\lambda} \sin\phi .
# $$
#
# This is the **spatial frequency**, in radians per sensor. A receiver measures both the amplitude and
# the phase of the wave, and records them as one complex number. So sensor $n$ reads
# $a e^{i \omega n}$, plus noise. One reading of the whole array is a snapshot, with the $N$ sensors
# in place of the $N$ times. A complex sinusoid has no mirror image, so the sign of $\omega$ tells
# left from right.


# %%
def to_frequency(degrees, spacing=0.5):
    """The spacing is in wavelengths."""
    return 2 * np.pi * spacing * np.sin(np.radians(degrees))


def to_angle(omega, spacing=0.5):
    return np.degrees(np.arcsin(np.clip(omega / (2 * np.pi * spacing), -1, 1)))


def plane_waves(omega):
    return np.exp(1j * np.multiply.outer(omega, np.arange(n_samples)))


assert np.isclose(to_frequency(30), np.pi / 2) and np.isclose(to_angle(-np.pi / 2), -30)

# %% [markdown]
# ## And back again, if the sensors are close enough
#
# To find the angle, we compute the snapshot's periodogram at the frequency of every trial angle, and
# take the highest. In this field that is called the **beamformer**, and its peak is the *beam*.
#
# But a phase is known only up to whole cycles. Put the sensors a whole wavelength apart. A wave from
# 20° then advances by $\sin 20° = 0.34$ of a cycle at each sensor. A wave from -41° falls back by
# 0.66 of a cycle, which comes to the same thing. The two give the same readings.

# %% tags=["hide-input"]
# Figure: The beamformer against the trial angle. At a spacing of half a wavelength it has one main
# peak, at the true angle. At a whole wavelength it has a second, equally high, at a false angle.
angles = np.linspace(-90, 90, 721)
fig, axes = plt.subplots(1, 2, figsize=(9, 2.8), sharey=True)
for ax, spacing in zip(axes, (0.5, 1), strict=True):
    snapshot = plane_waves(to_frequency(20, spacing))
    beam = np.abs(plane_waves(to_frequency(angles, spacing)).conj() @ snapshot / n_samples) ** 2
    ax.plot(angles, beam, color=COLORS["data"], label="beamformer")
    ax.plot(20, 1.06, ls="", ms=9, label="true angle", **ROLES["truth"])
    ax.set(xlabel="trial angle (degrees)", title=rf"Spacing $d = {spacing} \lambda$")
axes[0].set_ylabel("share of the maximum")
axes[0].legend(loc="upper left")
plt.show()

# %%
twin = to_angle(to_frequency(20, 1) - 2 * np.pi, 1)
assert np.allclose(plane_waves(to_frequency(twin, 1)), plane_waves(to_frequency(20, 1)))
print(f"At a spacing of one wavelength, 20° cannot be told from {twin:.0f}°")

# %% [markdown]
# This is aliasing, in space, and the false peak is called a **grating lobe**. Wider spacing makes the
# beam narrower, but no method can tell the two peaks apart. With $d \le \lambda / 2$, the angles from
# -90° to 90° give frequencies within $-\pi$ to $\pi$, so each frequency has just one angle. From here
# on the spacing is half a wavelength. (Even then, a line cannot tell its front from its back.)
#
# ## A scattered source is a band
#
# A telephone's signal bounces off the buildings around it. Suppose that it reaches our array from
# angles between 14° and 26°. We call each path a **ray**, and the whole a **distributed source**. The
# rays' frequencies fill a band. Over so few degrees the sine is nearly a straight line, so we take
# that band to be flat.

# %%
low, high = to_frequency(np.array([14, 26]))
center, half_width = (low + high) / 2, (high - low) / 2
print(
    f"The band runs from {low:.2f} to {high:.2f}: centre {center:.2f}, half-width {half_width:.2f}"
)
print(f"One DFT bin, which is about the beam's width, is {2 * np.pi / n_samples:.2f}")

# %% [markdown]
# ### One ray at a time, or many at once?
#
# There are two ways to fill that band. One path may dominate at each moment, and be another by the
# next snapshot. Then a snapshot holds **one ray**, which is the paper's model. Or dozens of paths may
# arrive together, with random phases. Then a snapshot holds **many rays**. Their sum is very nearly
# Gaussian, which makes a noise-like band.
#
# One function simulates both. The rays share a total power of 1.


# %%
def complex_normal(rng, *shape):
    return rng.standard_normal((*shape, 2)) @ [1, 1j] / np.sqrt(2)


def receive(rng, n_rays, snr_db=snr_db, n_snapshots=n_snapshots):
    rays = plane_waves(rng.uniform(low, high, (n_snapshots, n_rays)))
    amplitudes = complex_normal(rng, n_snapshots, n_rays, 1) / np.sqrt(n_rays)
    noise = 10 ** (-snr_db / 20) * complex_normal(rng, n_snapshots, n_samples)
    return np.sum(amplitudes * rays, axis=1) + noise


kinds = {"one ray": 1, "many rays": 50}
examples = {kind: receive(np.random.default_rng(seed), n_rays) for kind, n_rays in kinds.items()}

# %% tags=["hide-input"]
# Figure: Four snapshots of one ray, and four of many rays. One ray is equally strong at every
# sensor, and makes one clean beam. Many rays fade along the array, and make uneven beams. The mean
# beams of the two kinds are alike.
fig, axes = plt.subplots(2, 2, figsize=(9, 5), sharey="row")
near = np.linspace(-5, 45, 301)
for (top, bottom), (kind, rows) in zip(axes.T, examples.items(), strict=True):
    top.plot(np.arange(1, n_samples + 1), np.abs(rows[:4]).T, marker=".", linewidth=1)
    top.set(title=f"Four snapshots of {kind}", xlabel="sensor")
    beams = np.abs(rows @ plane_waves(to_frequency(near)).conj().T / n_samples) ** 2
    bottom.plot(near, beams[:4].T / beams[:4].max(axis=1), linewidth=1)
    bottom.plot(
        near, beams.mean(axis=0) / beams.mean(axis=0).max(), "k", lw=2.5, label="mean of all"
    )
    shade_bands(20, 6, ax=bottom, label="the source")
    bottom.set_xlabel("trial angle (degrees)")
axes[0, 0].set_ylabel("magnitude of the reading")
axes[1, 0].set_ylabel("beamformer, scaled to 1")
axes[1, 0].legend(loc="upper left")
plt.show()

# %% [markdown]
# The mean beams are alike, because both kinds have the same covariance. The single snapshots are
# not. One ray is equally strong at every sensor, apart from the noise, and makes one clean beam.
# Many rays add up at some sensors and cancel at others, which is called **fading**. Their beam can be
# wide, or split in two. So to learn which kind you have, look at the magnitudes along the array.
#
# Each kind has its method. We give both kinds to both, and turn the fitted edges back into angles.

# %%
print("The source lies from 14.0° to 26.0°")
for kind, rows in examples.items():
    for method in "marginal", "gaussian":
        fit = peers.quiet_estimate(rows, 1, method=method, prior="uniform")
        first, last = to_angle(fit.centers[0] + fit.half_widths[0] * np.array([-1, 1]))
        warned = ", with a warning" if fit.warnings else ""
        print(f"{kind:10} {method} method: {first:.1f}° to {last:.1f}°{warned}")

# %% [markdown]
# The gaussian method uses only the covariance, so it serves for both. The marginal method takes each
# snapshot for one ray. When there are many it measures a blend of them, whose peak is not spread
# evenly over the source. So its edges cannot be trusted, and it warns when it sees that.
#
# ## Earlier work
#
# Array processing has estimated this centre and this width since the 1990s, under the names *nominal
# direction* and *angular spread*. Valaee, Champagne and Kabal (1995) extended MUSIC to distributed
# sources. Trump and Ottersten (1996) considered maximum likelihood, and proposed a weighted fit of the
# covariance. That kind of fit is known as **covariance matching**, and Besson and Stoica (2000) made
# it cheaper. Shahbazpanahi, Valaee and Bastani (2001) found the centres by ESPRIT, and then the widths.
#
# [Notebook 10](10_comparison.ipynb) gives the titles. We have read only the four abstracts, and the
# opening paragraph of the last paper. So the rivals below are our own versions of the ideas, and we do
# not claim that any method here is new to that field.
#
# ## Every method on the same snapshots
#
# Four rivals meet the paper's subspace method and our two.
#
# - The **beamformer** takes the peak of the mean beam. It gives no width.
# - **MUSIC** assumes a source at one point, and takes the plane wave that is closest to the
#   covariance's leading eigenvector. It gives no width either.
# - **Covariance matching** is the weighted covariance fit of notebook 10.
# - **Peaks and midrange** runs the beamformer on each snapshot, and takes the range of the clear peaks.
#
# MUSIC and covariance matching may average the covariance over *subarrays*, which are stretches of
# adjacent sensors. We tune their length, and the threshold of the peaks, as in notebook 10: afresh for
# each kind, and on trials from another seed. Errors are shares of the half-width $W$.

# %% tags=["hide-input"]
# Tune the rivals on some trials, and score every method on others.
monte_carlo = MonteCarlo(
    n_trials, seed=seed, n_jobs=n_jobs, scheduler=scheduler, checkpoint_dir=checkpoint_dir
)
tuning = replace(monte_carlo, n_trials=max(1, 2 * n_trials // 3), seed=seed + 1000)


def errors(found):
    return np.abs(np.append(*found) - [center, half_width]) / half_width


def tuning_trial(rng, **case):
    rows = receive(rng, **case)
    return {
        name: [errors(method(rows, setting)) for setting in settings]
        for name, (method, settings) in arrays.RIVALS.items()
    }


def trial(rng, best, **case):
    rows = receive(rng, **case)
    found = {
        name: method(rows, settings[best[name]])
        for name, (method, settings) in arrays.RIVALS.items()
    }
    paper = fit_subspace(rows, 1)
    found["subspace"] = paper.centers, paper.half_width
    found["gaussian"] = arrays.strongest_band(rows, method="gaussian", prior="uniform")
    found["marginal"] = arrays.strongest_band(rows, prior="uniform", drift=False)
    return {name: errors(each) for name, each in found.items()}


def compare(**case):
    tried = tuning.run(tuning_trial, **case)
    best = {
        name: int(peers.log_errors(each).mean(axis=(0, 2)).argmin()) for name, each in tried.items()
    }
    return monte_carlo.run(trial, best=best, **case)


# %% [markdown]
# We run both kinds of source. With many rays the snapshots are nearly Gaussian, so there we can draw
# the Cramér-Rao bound. It is scaled by 0.674, to stand for a median error. It does not exist without
# noise, so we compute it at no more than 60 dB.

# %%
runs = {kind: compare(n_rays=n_rays) for kind, n_rays in kinds.items()}
sizes = {"n_samples": n_samples, "n_snapshots": n_snapshots, "snr_db": min(snr_db, 60)}
bound = cramer_rao_bound(center, half_width, complex_valued=True, **sizes)
least = 100 * 0.674 * np.r_[bound.centers, bound.half_widths] / half_width

# %% tags=["hide-input"]
# Figure: Each method's median error in the centre and in the half-width, for one ray and for many,
# with the bound for many rays. The method made for each kind of source is among the best on it.
fig, axes = plt.subplots(1, 2, figsize=(9, 3.4), sharex=True, sharey=True)
for score, (ax, title) in enumerate(zip(axes, ["Centre", "Half-width"], strict=True)):
    for (kind, run), fill in zip(runs.items(), ["black", "none"], strict=True):
        medians = [100 * np.median(each[:, score]) for each in run.values()]
        ax.semilogx(medians, list(run), "ko", ms=7, mfc=fill, label=kind)
    ax.axvline(least[score], color=COLORS["truth"], linestyle="--", label="bound for many rays")
    ax.set(title=title, xlabel="median error (% of $W$)")
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.xaxis.set_major_formatter("{x:g}")
axes[0].invert_yaxis()
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
plt.show()

# %% [markdown]
# Further left is better. The two methods that assume a point source cannot say how wide it is. The
# beamformer also places it poorly, since the top of the mean beam is broad and its peak wanders.
# The subspace method has little to count: with 16 sensors this source
# is under two bins wide, and its half-width can only be a multiple of half a bin. Its two markers
# may therefore coincide.
#
# Next we set the method that suits each kind of source against the best of all the others. As in
# notebook 10, a ratio over 1 is in our favour, and it is a tie if the interval includes 1.

# %% tags=["hide-input"]
# Compare the method that suits each source with the best of the others.
for score, title in enumerate(["Centre", "Half-width"]):
    print(f"{title:24}{'best rival':22}its error over ours")
    for kind, run in runs.items():
        ours = "marginal" if kind == "one ray" else "gaussian"
        scores = {name: each[:, score] for name, each in run.items()}
        print(f"  {kind:11}{ours:11}{peers.verdict(scores, ours)}")

# %% [markdown]
# **Most of these are ties.** With many rays, covariance matching is already near the bound, so there is
# little left to win. With one clear ray, the methods that use the band's edges come first, and the
# simple one finds the centre about as well as ours. The bound is for many rays only, so a method that
# is given one ray may pass it.
#
# ## An ultrasonic probe
#
# A probe of 64 elements, 0.3 mm apart, stands on an aluminium block that is 40 mm deep. One element
# sends a pulse, and all of them record the echo from the block's back wall. Then the next element
# sends, and so on.
#
# The wall is a mirror, so an echo seems to come from the sender's mirror image, 80 mm deep. Take a
# sender 8 mm to the right of some receivers. They hear it from the angle whose tangent is 8/80, or
# 5.7°. At 5 MHz the wavelength in aluminium is 1.26 mm, so the spatial frequency is
# $2\pi \, (0.3 / 1.26) \sin 5.7° = 0.15$.
#
# Each sender thus gives a snapshot with one ray, and the 64 evenly spaced senders fill a flat band.
# The geometry tells us the true band. We take the echo at 4, 5 and 6 MHz, with four sets of 16
# receivers and two sets of 32. That makes 18 problems.
#
# The measured recording is `contact_notch_aluminium.mat`, in the folder `examples/example-datasets`
# of the [arim library](https://github.com/ndtatbristol/arim), under the MIT licence. Its authors ask
# to be cited as Budyn, Bevan, Zhang, Croxford and Wilcox, 2019, doi:10.1109/TUFFC.2019.2909988. It
# does not come with this book. Download it, and set the parameter `recording` to its path. **Without
# it, the cells below simulate a flawless block of the same shape.**

# %%
origin = "measured" if recording else "simulated"
shown = next(each for each in problems if (each.hertz, each.receivers) == (5e6, (1, 16)))
found = arrays.strongest_band(shown.snapshots)

# %% tags=["hide-input"]
# Figure: The spatial frequency of each sending element's echo. It changes steadily along the probe,
# the beamformer's estimates follow it, and the marginal method's band covers its range.
fig, ax = plt.subplots()
senders = np.arange(1, 65)
ax.plot(senders, shown.frequencies, color=COLORS["truth"], linewidth=1, label="by the geometry")
ax.plot(
    senders, peers.highest_peaks(shown.snapshots), ls="", ms=7, label="beamformer", **ROLES["data"]
)
shade_bands(*found, ax=ax, role="marginal", label="marginal method's band", horizontal=True)
ax.set(xlabel="sending element", ylabel="spatial frequency (rad/sensor)")
ax.set_title(f"Receivers 1 to 16 at 5 MHz, {origin}")
ax.margins(y=0.2)
ax.legend(loc="lower right", ncols=3)
plt.show()
print(f"by the geometry:  centre {shown.center:.3f}, half-width {shown.half_width:.3f}")
print(f"marginal method:  centre {found[0][0]:.3f}, half-width {found[1]:.3f}")

# %% [markdown]
# The whole band is narrower than one DFT bin, which is 0.39 here. It also includes the frequency zero,
# since some senders stand among the receivers. In a time series, a constant is usually an offset of
# the instrument, and the paper subtracts each snapshot's mean. On an array a constant is a source at
# broadside, and subtracting it removes the very thing that we seek (exercise 3).
#
# The table counts the problems, out of 18, in which an estimate is within $W/4$ of the truth. One
# recording leaves no other data to tune on. So each rival gets the setting that does best on these
# very problems, which favours it.

# %%
print(f"The {origin} block")
print(arrays.summary(arrays.compare(problems)))

# %% [markdown]
# The 18 problems share their data, so they are not 18 independent trials, and a difference of one or
# two in a count means little.
#
# On the measured block the truth itself is only approximate. Our geometry takes the wavefronts to be
# straight, and ignores a notch in the block, which shades part of the wall. **A fit's intervals allow
# for the noise, but not for such errors of the geometry**, so there they are far too narrow.
# [Accuracy and limits](../docs/accuracy.md) has the measured results.
#
# ## Exercises
#
# **1.** Two sources each cover 6°. One is centred on broadside, and the other on 60°. Which has the
# wider band? If you know a frequency to 0.01, how well do you know the angle at each place?
#
# <details><summary>Solution</summary>
#
# The slope of $\omega = \pi \sin\phi$ is $\pi \cos\phi$, which at 60° is half of what it is at
# broadside. So the band at broadside is twice as wide. For the same reason, an error of 0.01 is 0.18°
# at broadside and 0.36° at 60°. Seen from the side, the array looks shorter.
#
# ```python
# ahead, aside = (to_frequency(angle + 3) - to_frequency(angle - 3) for angle in (0, 60))
# assert np.isclose(ahead / aside, 2)
# off = [to_angle(to_frequency(angle) + 0.01) - angle for angle in (0, 60)]
# assert np.allclose(off, [0.18, 0.36], atol=0.01)
# ```
#
# </details>
#
# **2.** How many rays are "many"? For snapshots of one, two and five rays at 30 dB, measure how much of
# a typical snapshot's energy the best single plane wave leaves unexplained. Does the gaussian method
# mind how many there are?
#
# <details><summary>Solution</summary>
#
# Two rays already break the one-ray model. They beat against each other along the array, and the best
# plane wave leaves over ten times as much energy as the noise accounts for. The covariance is the same
# for any number of rays, so the gaussian method finds the band each time.
#
# ```python
# left_over = {}
# for n_rays in 1, 2, 5:
#     rows = receive(np.random.default_rng(0), n_rays, snr_db=30, n_snapshots=300)
#     best = np.abs(np.fft.fft(rows, 1024)).max(axis=1) ** 2 / n_samples
#     left_over[n_rays] = np.median(1 - best / np.sum(np.abs(rows) ** 2, axis=1))
#     print(f"{n_rays} ray(s): {left_over[n_rays]:.1%} unexplained")
#     assert errors(arrays.strongest_band(rows, method="gaussian", prior="uniform")).max() < 0.1
# assert left_over[5] > left_over[2] > 10 * left_over[1]
# ```
#
# </details>
#
# **3.** Break it. A source covers -2° to 2°, one ray at a time. Subtract each snapshot's mean, as one
# would for a time series. How much of the energy is left? Can you move the source out of harm's way?
#
# <details><summary>Solution</summary>
#
# The band is well inside the DFT bin at zero, so the mean takes about nine tenths of the energy.
# Multiplying sensor $n$ by $e^{i \pi n / 2}$ adds $\pi/2$ to every frequency. The mean then takes
# almost nothing, and we subtract $\pi/2$ from the estimate afterwards. This is called *steering* the
# array. The marginal method does not need it.
#
# ```python
# rng = np.random.default_rng(0)
# rows = complex_normal(rng, 100, 1) * plane_waves(to_frequency(rng.uniform(-2, 2, 100)))
# steered = rows * plane_waves(np.pi / 2)
# kept = [np.var(each, axis=1).sum() / np.mean(np.abs(each) ** 2, axis=1).sum() for each in (rows, steered)]
# assert kept[0] < 0.15 and kept[1] > 0.99
# noisy = rows + 0.1 * complex_normal(rng, *rows.shape)
# middle, reach = arrays.strongest_band(noisy)
# assert abs(to_angle(middle[0])) < 0.2 and abs(to_angle(reach) - 2) < 0.2
# ```
#
# </details>
#
# ## What we learned
#
# - A plane wave on a line of sensors is a sinusoid in space, of frequency $2\pi (d/\lambda) \sin\phi$.
#   Past a spacing of half a wavelength, two angles can give the same frequency.
# - A scattered source is a band. Its centre gives the direction, and its width the angular spread.
# - If the magnitude is steady along the array, a snapshot holds one ray: use the marginal method. If
#   it fades, there are many: use the gaussian method or covariance matching.
# - On an array the frequency zero is a direction like any other, and no offset to be removed.
#
# This is the last notebook. To try the methods on data of your own, go back to
# [notebook 12](12_your_data.ipynb).
