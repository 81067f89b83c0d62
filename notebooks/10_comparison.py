# %% [markdown]
# # 10. Every method on the same trials
#
# Hand a hundred snapshots to an engineer who has never heard of empirical Bayes, and ask where the
# bands are. She might mark the periodogram's peaks in every snapshot, and read off the lowest and
# the highest. Or she might average the periodograms, and see where the average stands above the
# noise. Either takes her an afternoon.
#
# **Does anything in this book do better than that, and when?** To find out, we give the same
# snapshots to our methods and to seven others, each at its best settings. Then we ask how well *any*
# method could do. The notebook ends with a table of which method to use when.
#
# You need the subspace method and the likelihood (39) of [notebook 05](05_subspace.ipynb), and the
# marginal method of [notebook 09](09_exact_empirical_bayes.ipynb).

# %% tags=["hide-input"]
# Imports, and the look of the figures.
from dataclasses import replace
from functools import cache
from importlib.util import find_spec
from itertools import count

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.ticker import LogLocator
from numpy.lib.stride_tricks import sliding_window_view

from ebfreq.bounds import cramer_rao_bound
from ebfreq.experiments import peers
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import center_error, draw_bands
from ebfreq.model import covariance_matrix, modulated_sinc_kernel, simulate, synthesize
from ebfreq.plots import COLORS, ROLES, shade_bands, use_style
from ebfreq.rank import half_width_from_rank
from ebfreq.subspace import fit_subspace
from ebfreq.transition_region import corrected_rank

use_style()

# %% tags=["parameters"]
snr_db = 15
n_trials = 30  # for each comparison; four times as many in strong noise, and two thirds for tuning
seed = 0
n_jobs = -1
scheduler = None
checkpoint_dir = None

# %% [markdown]
# ## Three strong rivals
#
# We try each on one example: two bands, centred on 0.9 and 1.9, with the half-width 0.2. Like every
# method here, they are told that there are two bands and that both are equally wide.
#
# ### Peaks and midrange
#
# Find the two highest periodogram peaks of each snapshot, each with the other's sinusoid subtracted.
# (As the periodogram we take the energy of the best-fitting sinusoid. It is the usual one, except near
# $0$ and $\pi$, where a mirror image would move the usual one's peak.)
#
# Suppose that the lower peaks of three snapshots are at 0.75, 0.95 and 1.05. Their midrange, 0.9, is
# the estimate of the centre. Half their range, 0.15, is too small for the half-width, since the
# draws stop short of the edges. $L$ draws cut a band into $L + 1$ pieces of the same mean length,
# and the range spans $L - 1$ of them. So we multiply it by $(L + 1) / (L - 1)$.
#
# Where a sinusoid is faint, a peak of the noise may be taken for it, and one such peak would set an
# edge. So a snapshot counts only if both of its sinusoids have an energy of so many times the noise
# variance. That *threshold* is the method's one setting.

# %%
example = simulate([0.9, 1.9], 0.2, snr_db=snr_db, rng=seed).snapshots
frequencies, energies = peers.snapshot_peaks(example, 2)
by_peaks = peers.midrange(peers.clear_peaks(frequencies, energies, threshold=40))


# %% tags=["hide-input"]
# Figure: the energy of each peak against its frequency. The peaks form two clouds above the threshold,
# and the estimated bands span them.
fig, ax = plt.subplots(figsize=(7.5, 2.8))
ax.semilogy(frequencies.ravel(), energies.ravel(), ls="", label="a peak", **ROLES["data"])
ax.axhline(40, color=COLORS["peer"], linestyle="--", label="threshold")
shade_bands(*by_peaks, ax=ax, role="peer", label="estimated bands")
ax.set(xlabel="frequency (rad/sample)", ylabel="energy / noise variance", xlim=(0, np.pi))
ax.set_ylim(bottom=3)
ax.set_title("Two peaks from each of 100 snapshots")
ax.legend(loc="upper right")
plt.show()

# %% [markdown]
# ### A threshold on the mean periodogram
#
# The mean of the periodograms shows each band as a plateau. Draw a horizontal line some share of the
# way up from the noise floor to the plateaus; that share is the setting. The frequencies at which
# the curve is above the line belong to the bands. We split them in two at their widest gap, so that
# a chance dip inside a plateau does no harm.

# %%
omega = np.linspace(0, np.pi, 801)
mean_periodogram = np.mean(np.abs(np.fft.rfft(example, 1600)) ** 2, axis=0) / 100
floor, top = np.quantile(mean_periodogram, [0.25, 0.97])
by_threshold = peers.periodogram_threshold(example, 2, level=0.3)


# %% tags=["hide-input"]
# Figure: the mean periodogram, with two plateaus. A level line cuts them, and the estimated bands are
# shaded where it does.
fig, ax = plt.subplots(figsize=(7.5, 2.8))
ax.plot(omega, mean_periodogram, color=COLORS["data"], label="mean periodogram")
ax.axhline(
    floor + 0.3 * (top - floor), color=COLORS["peer"], linestyle="--", label="30% of the way up"
)
shade_bands(*by_threshold, ax=ax, role="peer", label="estimated bands")
ax.set(xlabel="frequency (rad/sample)", ylabel="power", xlim=(0, np.pi))
ax.legend(loc="upper right")
plt.show()

# %% [markdown]
# ### A weighted covariance fit
#
# We know the covariance $C$ that given bands would have: the modulated sinc (37), plus the noise.
# So we can adjust the bands until $C$ matches the sample covariance $R$, by least squares.
#
# But not every mismatch should count alike. Suppose that $R$ has the variance 100 in one direction
# and 1 in another, each known to 10%. A model that is off by 1 is then excellent in the first
# direction, and ten standard deviations wrong in the second. So we divide each mismatch by the
# variance in its direction. For matrices, that means choosing the bands to minimise
#
# $$
# \left\lVert R^{-1/2} \, (R - C) \, R^{-1/2} \right\rVert^2 ,
# $$
#
# where the squared norm is the sum of the squared entries. The search starts from the subspace
# estimate. For $R$ to have a good inverse, we average it over every stretch of $m$ samples in every
# snapshot, read both forwards and backwards. The length $m$, called the *window*, is the setting.
# (To keep the inverse finite, we raise $R$'s eigenvalues to at least $10^{-5}$ of the largest. Above
# about 40 dB, that costs this method some accuracy.)

# %%
by_fit = peers.covariance_fit(example, 2, window=50)
measured, lags = peers.smoothed_covariance(example, 50)[0], np.linspace(0, 30, 601)


# %% tags=["hide-input"]
# Figure: the measured covariance against the lag, a fading oscillation, with the fitted curve through it.
fig, ax = plt.subplots(figsize=(7.5, 2.6))
ax.plot(
    lags,
    modulated_sinc_kernel(lags, *by_fit),
    color=COLORS["peer"],
    label="fitted bands, at power 1",
)
ax.plot(measured[:31], ls="", ms=8, label="first row of $R$", **ROLES["data"])
ax.set(xlabel="lag (samples)", ylabel="covariance")
ax.legend()
plt.show()

# %% tags=["hide-input"]
# The three estimates of the example.
for name, (centers, half_width) in {
    "peaks and midrange": by_peaks,
    "periodogram threshold": by_threshold,
    "covariance fit": by_fit,
}.items():
    print(f"{name:22} centres {centers[0]:.3f} and {centers[1]:.3f}, half-width {half_width:.3f}")

# %% [markdown]
# This last method comes from array processing, which has estimated a band's centre and width since
# the 1990s. There they are the direction and the angular spread of a *distributed source*, such as
# a telephone whose signal reaches a row of antennas by many reflections.
#
# - Valaee, Champagne and Kabal, "Parametric localization of distributed sources" (1995), extend
#   MUSIC to such sources, and derive the correlation of a uniform one.
# - Trump and Ottersten, "Estimation of nominal direction of arrival and angular spread using an
#   array of sensors" (*Signal Processing* 50, 57-69, 1996), consider maximum likelihood. They propose
#   a weighted covariance fit, and show that with many snapshots it is as good as any estimate can be.
# - Besson and Stoica, "Decoupled estimation of DOA and angular spread for a spatially distributed
#   source" (2000), reduce the fit to two searches, each in one variable.
# - Shahbazpanahi, Valaee and Bastani, "Distributed source localization using ESPRIT algorithm"
#   (*IEEE Transactions on Signal Processing* 49, 2169-2178, 2001), find the centres by shift
#   invariance and then the widths. Of these four, theirs is the nearest to the subspace method.
#
# We have read only the abstracts, in catalogue records, and the opening paragraph of the last paper.
# So our covariance fit follows their idea, and may differ from their algorithms.
#
# ## Four classical methods
#
# - **Welch's method** averages the periodograms of tapered segments. We take each peak's edges at
#   half its height. The setting is the length of a segment.
# - **specparam** fits bell curves to the logarithm of Welch's spectrum, each with a centre and a
#   bandwidth. It has the same setting.
# - **MUSIC** (multiple signal classification) finds the sinusoids that lie closest to the leading
#   eigenvectors of a covariance. We run it on each snapshot, and take the median frequency. For $W$
#   we take the distance between the quartiles, as is right for a flat band. The setting is the window.
# - **ESPRIT** finds one frequency a band for all the snapshots, and no half-width. Its setting is
#   the window too.
#
# ESPRIT (estimation of signal parameters via rotational invariance techniques) deserves a closer
# look, since it is the classical method built on shift invariance. It assumes $\nu$ *fixed*
# frequencies. So it keeps $2\nu$ eigenvectors of the covariance, fits the matrix that shifts them by
# one sample, and reads $\nu$ angles from that matrix's eigenvalues.


# %%
def esprit(snapshots, n_bands, window):
    stretches = sliding_window_view(snapshots, window, axis=1).reshape(-1, window)
    products = stretches.T @ stretches
    H = np.linalg.eigh(products + products[::-1, ::-1])[1][:, -2 * n_bands :]
    angles = np.angle(np.linalg.eigvals(np.linalg.lstsq(H[:-1], H[1:])[0]))
    return np.sort(np.abs(angles)).reshape(n_bands, 2).mean(axis=1)  # they come in mirrored pairs


for window in (100, 6):
    assert np.allclose(esprit(example, 2, window), peers.esprit(example, 2, window)[0])
    print(f"Window {window:3}: {esprit(example, 2, window).round(2)}, for centres of 0.9 and 1.9")

# %% [markdown]
# Remark 6 of the paper argues that such methods do not apply to bands, whose rank is far above
# $2\nu$. With the whole snapshot as the window, that is so. Our example then has about 25 large
# eigenvalues, and the leading four belong to whichever parts of the bands happen to be strongest.
# They need not be central, or even come from different bands.
#
# But the rank is about $2\nu W m / \pi$, which shrinks with the window $m$. Over six samples, the
# sinusoids at a band's centre and at its edge hardly drift apart. The band *looks like* a single
# frequency, and four eigenvectors are right after all.
#
# ## A fair trial
#
# One trial draws two random bands as the paper does, then 100 snapshots of 100 samples, and hands
# the same snapshots to every method. Each gets two scores. The centre error is
# $\lVert\hat\theta - \theta\rVert / \lVert\theta\rVert$, and the half-width error is
# $|\hat W - W| / W$.
#
# Later we shall want two other kinds of data, so `draw` can make those too. One has normally
# distributed frequencies. The other is Gaussian noise with the same covariance as the sinusoids. It
# is drawn at no more than 60 dB, because without noise that covariance is singular.


# %%
def noise_like(rng, centers, half_width, snr_db, n_snapshots=100, n_samples=100):
    covariance = covariance_matrix(n_samples, centers, half_width, 1, 10 ** (-min(snr_db, 60) / 10))
    return rng.standard_normal((n_snapshots, n_samples)) @ np.linalg.cholesky(covariance).T


def draw(rng, kind="uniform", snr_db=snr_db, half_width=None):
    bands, shape = draw_bands(rng, half_width=half_width), (100, 2)
    if kind == "noise-like":
        return bands, noise_like(rng, bands.centers, bands.half_width, snr_db), None
    offsets = rng.normal(0, 3**-0.5, shape) if kind == "normal" else rng.uniform(-1, 1, shape)
    drawn = bands.centers + bands.half_width * offsets
    return bands, synthesize(drawn, snr_db=snr_db, rng=rng).snapshots, drawn


def errors(found, bands):
    return center_error(found[0], bands.centers), abs(found[1] / bands.half_width - 1)


# %% [markdown]
# ### Tuning the rivals
#
# A rival with a poor setting would be easy to beat. So whenever we change the noise, the width or
# the kind of data, we first try each rival at several settings, and keep the best. We do that on
# trials from another seed. Otherwise a setting could win by luck on the very trials that judge it.
#
# "Best" means the least *geometric mean* of the two errors, which is the mean on a logarithmic
# scale. Halving either error then counts the same, and one wild trial does not decide.


# %%
def peaks_mean(rows, n_bands, threshold):
    """For a band with no edges: the mean of the clear peaks, and sqrt(3) standard deviations."""
    clear = peers.clear_peaks(*peers.snapshot_peaks(rows, n_bands), threshold)
    return clear.mean(axis=0), np.sqrt(3 * clear.var(axis=0, ddof=1).mean())


rivals = {
    "peaks and midrange": (peers.peaks_midrange, (20, 25, 30, 50, 150)),
    "periodogram threshold": (peers.periodogram_threshold, (0.2, 0.3, 0.4, 0.5, 0.6)),
    "covariance fit": (peers.covariance_fit, (15, 50, 75, 90)),
    "peaks and mean": (peaks_mean, (30, 50, 150)),
    "Welch": (peers.welch_half_height, (25, 50, 100)),
    "MUSIC": (peers.music_quartiles, (20, 30)),
    "ESPRIT": (peers.esprit, (5, 6, 8, 12, 25, 100)),
    "specparam": (peers.specparam_peaks, (50, 100)),
}
strong = ("peaks and midrange", "periodogram threshold", "covariance fit")
classical = ("Welch", "MUSIC", "ESPRIT", "specparam")
if not find_spec("specparam"):
    classical = classical[:-1]
    print("specparam is left out; it comes with the `peers` extra")

# %% tags=["hide-input"]
# Run every setting of each rival on trials of another seed, and keep the best.
monte_carlo = MonteCarlo(
    n_trials, seed=seed, n_jobs=n_jobs, scheduler=scheduler, checkpoint_dir=checkpoint_dir
)
fewer = replace(monte_carlo, n_trials=max(1, 2 * n_trials // 3))


def tuning_trial(rng, names, **case):
    bands, rows, _ = draw(rng, **case)
    return {
        name: [errors(rivals[name][0](rows, 2, setting), bands) for setting in rivals[name][1]]
        for name in names
    }


def tune(names, **case):
    run = replace(fewer, seed=seed + 1000).run(tuning_trial, names=names, **case)
    return {
        name: rivals[name][1][peers.log_errors(run[name]).mean(axis=(0, 2)).argmin()]
        for name in run
    }


# %% [markdown]
# ### This book's methods
#
# - **subspace** is the paper's method, with the regularised eigenvalue-ratio rule of
#   [notebook 04](04_covariance_and_rank.ipynb).
# - **corrected rank** has the same centres. The rule also counts eigenvalues of the transition
#   region, so for the half-width we subtract the number of them that is expected.
# - **likelihood (39)** maximises the paper's Gaussian likelihood, from the subspace estimate.
# - **marginal** uses the exact marginal likelihood. It is told that the bands are flat and the
#   snapshots independent, as the three strong rivals assume too.
# - The **oracle** is told every snapshot's true frequencies, and takes their midrange.


# %%
def trial(rng, settings, **case):
    bands, rows, drawn = draw(rng, **case)
    found = {name: rivals[name][0](rows, 2, setting) for name, setting in settings.items()}
    paper, flat = fit_subspace(rows, 2), case.get("kind") != "normal"
    corrected = half_width_from_rank(corrected_rank(paper.eigenvalues, 2), 100, 2)
    prior = "uniform" if flat else "auto"
    ours = peers.quiet_estimate(rows, 2, prior=prior, equal_widths=True, drift=False)
    found["subspace"] = paper.centers, paper.half_width
    found["corrected rank"] = paper.centers, corrected
    found["likelihood (39)"] = peers.gaussian_likelihood(rows, 2)
    found["marginal"] = ours.centers, ours.half_widths[0]
    if "kind" not in case:
        found["oracle"] = peers.midrange(drawn)
    return {name: errors(each, bands) for name, each in found.items()}


@cache
def compare(names=strong, n_trials=n_trials, **case):
    settings = tune(names, **case)
    return settings, replace(monte_carlo, n_trials=n_trials).run(trial, settings=settings, **case)


# %% tags=["hide-input"]
# A table of the methods, best first.
def ranking(settings, run):
    print(f"{'':22}{'setting':>8}{'centre':>9}{'half-width':>12}{'gross errors':>14}")
    for name in sorted(run, key=lambda name: np.median(run[name][:, 0])):
        center, width = 100 * np.median(run[name], axis=0)
        shown, gross = f"{width:.1f}%" if width < np.inf else "", np.mean(run[name][:, 0] > 0.02)
        print(f"{name:22}{settings.get(name, ''):>8}{center:8.2f}%{shown:>12}{gross:14.0%}")


# %% [markdown]
# ## On the paper's trials
#
# The table has each method's median errors. A *gross error* is a trial whose centre error is over 2%.

# %%
ranking(*compare(strong + classical))

# %% [markdown]
# At the paper's 15 dB, the methods that look for the bands' *edges* in single snapshots come first.
# Those that use only the covariance, or the mean periodogram, come next. The classical methods were
# made for other problems, and we leave them here.
#
# - Measuring each snapshot is not enough by itself. MUSIC does so, but we then take a median, which
#   is a poor way to find the middle of a flat band.
# - Most of the subspace method's half-width error is the overestimate of the eigenvalue-ratio rule.
#   The corrected rank removes that.
# - A method can beat the oracle's half-width. Both bands' ranges fall short of their common width,
#   so the larger is the better estimate, and the oracle only averages them.
#
# ### A lead, or a tie?
#
# With a few dozen trials, a median is uncertain by about a fifth. So a small gap in that table may
# be luck. Since all methods saw the same snapshots, we can compare two of them trial by trial.
#
# Suppose that in three trials a rival's error is 2, 0.5 and 8 times ours. The geometric mean of
# those ratios is 2, but they scatter so widely that three more trials might give 0.5. We therefore
# give that mean an interval, of two standard errors each way on the logarithmic scale. **If the
# interval includes 1, we call it a tie.** That says only that these trials cannot tell the two
# apart. A larger `n_trials` can reveal a small lead.
#
# We always compare with the best of all the other methods, the oracle aside.


# %% tags=["hide-input"]
# For each score, the best rival and its error over ours.
def verdicts(runs, ours="marginal"):
    for score, title in enumerate(["Centre", "Half-width"]):
        print(f"{title:14}trials  {'best rival':22}its error over that of {ours}")
        for label, run in runs.items():
            scores = {name: run[name][:, score] for name in run if name != "oracle"}
            print(f"  {label:12}{len(run[ours]):6}  {peers.verdict(scores, ours)}")


verdicts({f"{snr_db:g} dB": compare(strong + classical)[1]})

# %% [markdown]
# At 15 dB, **the engineer's peaks and midrange tie with the marginal method** for the centres. That
# should not surprise us. When every likelihood peak is sharp, the marginal method also picks the
# narrowest band that contains them all.
#
# ## In stronger noise
#
# The two should part when the peaks become unreliable. We lower the SNR, and tune the rivals afresh
# at each step. This is where we expect a lead, so we run four times as many trials to measure it.

# %%
by_snr = {snr: compare(n_trials=4 * n_trials, snr_db=snr)[1] for snr in (-10, -5) if snr != snr_db}
if np.isfinite(snr_db):
    by_snr = dict(sorted((by_snr | {snr_db: compare(strong + classical)[1]}).items()))

# %% tags=["hide-input"]
# Figure: the median centre error and half-width error of each method against the SNR. All fall as the
# noise weakens, but for the subspace method's half-width.
looks = {
    "subspace": ROLES["subspace"],
    "corrected rank": ROLES["corrected"],
    "likelihood (39)": {"color": COLORS["data"], "marker": "P"},
    "marginal": ROLES["marginal"],
    "peaks and midrange": ROLES["peer"] | {"linestyle": "--"},
    "periodogram threshold": ROLES["peer"] | {"linestyle": ":", "markerfacecolor": "white"},
    "covariance fit": {"color": "#5d3a00", "marker": "^", "linestyle": "--"},
    "oracle": ROLES["truth"] | {"linestyle": ":"},
}
fig, axes = plt.subplots(1, 2, figsize=(9, 4.2))
for name, look in looks.items():
    medians = 100 * np.array([np.median(run[name], axis=0) for run in by_snr.values()])
    axes[1].semilogy(list(by_snr), medians[:, 1], label=name, **look)
    if name != "corrected rank":  # its centres are those of the subspace method
        axes[0].semilogy(list(by_snr), medians[:, 0], **look)
for ax, title in zip(axes, ["Centre", "Half-width"], strict=True):
    ax.set(title=title, xlabel="SNR (dB)", ylabel="median error (%)", xticks=list(by_snr))
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.yaxis.set_major_formatter("{x:g}")
fig.legend(loc="outside lower center", ncols=4)
plt.show()

# %% [markdown]
# Peaks and midrange must trust a snapshot fully or drop it. In strong noise a low threshold lets
# false peaks in, and a high one leaves too few snapshots to reach the edges. The marginal method
# needs no threshold, since it weighs each snapshot by its likelihood. The methods that average over
# the snapshots also suffer little from noise, so in strong noise the best rival is one of them.
#
# The subspace method's half-width is not at its best in the cleanest data. In weak noise the
# eigenvalue-ratio rule counts too many eigenvalues, and in strong noise too few.
#
# Here are the verdicts. The last case is back at our own SNR, with bands whose half-width is only a
# tenth of a DFT bin.

# %%
narrow = {"W = 0.006": compare(half_width=0.006)[1]}
verdicts({f"{snr:g} dB": run for snr, run in by_snr.items()} | narrow)

# %% [markdown]
# ## Data from other models
#
# So far the data have come from the marginal method's own model, which favours it.
#
# ### When the band is not flat
#
# Now the frequencies are normal, with the same standard deviation as before, $W/\sqrt 3$. The
# marginal method has to choose its prior, as it does by default. Our engineer would see that there
# are no edges, and take the *mean* of her peaks, with $\sqrt 3$ standard deviations for $W$. So we
# add that rival.

# %%
normal = compare((*strong, "peaks and mean"), kind="normal")
ranking(*normal)
print()
verdicts({"normal": normal[1]})

# %% [markdown]
# With no edges to find, the best that one can do is to average, and the marginal method has nothing
# to add to the mean of clear peaks. Its merit is that nobody had to tell it the shape. The methods
# that look for edges stretch the band to cover the tails.
#
# ### When a snapshot holds the whole band
#
# Now each snapshot is a narrowband Gaussian process, as in [notebook 01](01_signal_model.ipynb). It
# has the same covariance as before, but holds all of a band's frequencies at once. We call such data
# *noise-like*. There is no single frequency to measure, and (39) is the exact likelihood, so this
# time it is (39) that we compare with its best rival.

# %%
gaussian = compare(kind="noise-like")
ranking(*gaussian)
print()
verdicts({"noise-like": gaussian[1]}, ours="likelihood (39)")

# %% [markdown]
# Here the marginal method's model is wrong, and it does badly. We have silenced the warning by which
# `estimate` says so. That warning recommends `method="gaussian"`, which maximises (39) near each
# band. It also allows the noise to be coloured, which costs it up to a fifth in accuracy.
#
# ## How well could any method do?
#
# Beating seven rivals would not show that there is no better eighth. The Cramér-Rao bound can show
# that. It is the least standard deviation that any unbiased estimate can have.
#
# Begin with a single Gaussian number of variance $v$. From $L = 200$ draws we can estimate $v$ to a
# share $\sqrt{2/L}$ of itself, or 10%. Suppose that $v$ depends on a parameter $\theta$, and grows
# by 5% when $\theta$ grows by 0.01. Then we know $\theta$ to 0.02. In general the error is
# $1 / \sqrt{L F}$, where
#
# $$
# F = \frac12 \left( \frac{1}{v} \frac{dv}{d\theta} \right)^2
# $$
#
# is called the **Fisher information** of one draw. Here $F = 5^2 / 2$, which gives 0.02 again. What
# matters is the *relative* change of the variance.
#
# A noise-like snapshot has a covariance matrix $C$ in place of $v$. It has four unknown parameters,
# if there is one band: the centre, the half-width, the power and the noise variance. So $F$ becomes a
# matrix, with an entry for each pair of parameters $p_i$ and $p_j$:
#
# $$
# F_{ij} = \frac12 \operatorname{trace}\left( C^{-1} \frac{\partial C}{\partial p_i} \,
# C^{-1} \frac{\partial C}{\partial p_j} \right).
# $$
#
# The bounds are the square roots of the diagonal of $(L F)^{-1}$. We compute them for one band, with
# derivatives by finite differences, and check `ebfreq.bounds` against that.

# %%
base = {"snr_db": min(snr_db, 60), "n_snapshots": 100, "n_samples": 50}
point = np.array([1.0, 0.1, 1.0, 10 ** (-base["snr_db"] / 10)])
C = covariance_matrix(50, *point)
changes = [
    np.linalg.solve(C, covariance_matrix(50, *point + step) - covariance_matrix(50, *point - step))
    / (2 * step.sum())
    for step in np.diag(1e-5 * point)
]
F = np.array([[np.trace(a @ b) / 2 for a in changes] for b in changes])
by_hand = np.sqrt(np.diag(np.linalg.inv(100 * F)))
bound = cramer_rao_bound(1.0, 0.1, **base)
assert np.allclose(by_hand[:2], [*bound.centers, *bound.half_widths], rtol=1e-3)
print(f"At best, the centre is known to {by_hand[0]:.4f} and the half-width to {by_hand[1]:.4f}")

# %% [markdown]
# Now we move the SNR, $L$ and $N$ in turn, from that case of $L = 100$ and $N = 50$. Beside the bound
# we draw the root mean square (RMS) error of likelihood (39), on noise-like data.

# %%
axes_of = {
    "snr_db": ("SNR (dB)", (-5, 15, 40), np.linspace(-10, 45, 12)),
    "n_snapshots": ("snapshots $L$", (20, 100, 500), (10, 1000)),
    "n_samples": ("samples $N$", (25, 50, 100), (16, 25, 35, 50, 70, 100, 140, 200)),
}


def bound_trial(rng, **sizes):
    found = peers.gaussian_likelihood(noise_like(rng, 1.0, 0.1, **sizes), 1)
    return {"error": np.append(*found) - [1.0, 0.1]}


def rms_error(**sizes):
    run = replace(monte_carlo, seed=next(seeds)).run(bound_trial, **sizes)
    return np.sqrt(np.mean(run["error"] ** 2, axis=0))


seeds = count(seed)  # each marker has trials of its own
margin = np.exp(2 / np.sqrt(2 * n_trials))  # two standard errors of an RMS, as a factor

# %% tags=["hide-input"]
# Figure: six panels, of the RMS error of the centre and of the half-width against the SNR, L and N.
# Markers for the likelihood lie along the dashed line of the bound.
fig, axes = plt.subplots(2, 3, figsize=(9, 4.8), sharex="col", sharey=True)
for column, (name, (label, tried, grid)) in zip(axes.T, axes_of.items(), strict=True):
    bounds = [cramer_rao_bound(1.0, 0.1, **base | {name: value}) for value in grid]
    least = np.array([[*each.centers, *each.half_widths] for each in bounds])
    reached = np.array([rms_error(**base | {name: value}) for value in tried])
    for row, ax in enumerate(column):
        ax.semilogy(grid, least[:, row], "--", color=COLORS["truth"], label="Cramér-Rao bound")
        ax.plot(
            tried, reached[:, row], ls="", ms=7, label="likelihood (39)", **looks["likelihood (39)"]
        )
        ax.vlines(tried, reached[:, row] / margin, reached[:, row] * margin, color=COLORS["data"])
    column[1].set(xlabel=label, xscale="linear" if name == "snr_db" else "log")
    column[1].set_xticks(tried, map(str, tried))
    column[1].set_xticks([], minor=True)
axes[0, 0].set_ylabel("centre's RMS error\n(rad/sample)")
axes[1, 0].set_ylabel("half-width's RMS error\n(rad/sample)")
axes[0, 1].legend()
plt.show()

# %% [markdown]
# The bars show how uncertain each RMS is, at two standard errors. Where a bar meets the line,
# likelihood (39) has reached the bound, and no unbiased method can do better on such data.
#
# - **Less noise helps only slowly.** The signal is itself random, so its sample covariance has an
#   error even with no noise. Weaker noise only uncovers a few more small eigenvalues.
# - **More snapshots help as $1 / \sqrt L$**, as for any average.
# - **Longer snapshots help about as $1 / N$.** The information is at the band's edges, where a small
#   shift changes the power by a large factor, and a snapshot resolves an edge to about a DFT bin.
#
# ### Why this is no bound for sinusoids
#
# The bound was derived from (39), so it holds for data that follow (39). The paper's snapshots have
# the same covariance but another distribution, and can be either harder or easier. The tables above
# show that they can be harder: a snapshot of sinusoids samples each band at one frequency only, and
# (39) did worse on those than on noise-like data.
#
# They can also be easier. In the Gaussian model, moving a band a little makes every snapshot a little
# more or less likely. Such small pieces of evidence average out as $1 / \sqrt L$. But one clean
# sinusoid at 1.099 *rules out* every band that ends at 1.098, because the uniform prior drops to zero
# at its edge. The nearest of $L$ sinusoids is about $2W/L$ from the edge, so the error falls as
# $1/L$. A likelihood with such a jump has no derivative there, and the Cramér-Rao argument needs one.
#
# An error that falls as $1/L$ must sooner or later pass under one that falls as $1 / \sqrt L$. We
# look for the crossing with short, clean snapshots: $N = 32$, at 40 dB. A median error is 0.674
# standard deviations if the errors are normal, so we scale the bound by that.


# %%
def edge_trial(rng, **sizes):
    drawn = simulate(1.0, 0.1, rng=rng, **sizes)
    found = {
        "likelihood (39)": peers.gaussian_likelihood(drawn.snapshots, 1)[0],
        "marginal": peers.quiet_estimate(drawn.snapshots, 1, prior="uniform", drift=False).centers,
        "oracle": peers.midrange(drawn.frequencies)[0],
    }
    return {name: abs(centers[0] - 1) for name, centers in found.items()}


counts, clean = (10, 100, 1000), {"n_samples": 32, "snr_db": 40}
runs = [fewer.run(edge_trial, n_snapshots=L, **clean) for L in counts]
least = [0.674 * cramer_rao_bound(1.0, 0.1, n_snapshots=L, **clean).centers[0] for L in counts]

# %% tags=["hide-input"]
# Figure: the median centre error against L, on logarithmic axes. The marginal method and the oracle fall
# more steeply than the bound for noise-like data.
fig, ax = plt.subplots()
for name in runs[0]:
    ax.loglog(counts, [np.median(run[name]) for run in runs], label=name, **looks[name])
ax.loglog(counts, least, "--", color=COLORS["truth"], label="bound for noise-like data")
ax.set(xlabel="snapshots $L$", ylabel="median centre error (rad/sample)")
ax.set_title("One sinusoid in each snapshot")
fig.legend(loc="outside right center")
plt.show()
print(
    "At L = 1000 the marginal method is under the bound:",
    np.median(runs[-1]["marginal"]) < least[-1],
)

# %% [markdown]
# The rate $1/L$ does not last for ever. Noise blurs each snapshot's frequency, and so the edge. Once
# the gap $2W/L$ is smaller than that blur, the error goes back to falling as $1 / \sqrt L$. That is
# why we chose such clean data.
#
# ## Which method to use when
#
# | Your data | Use | Why |
# |---|---|---|
# | One clear sinusoid a band in each snapshot | peaks and midrange, or marginal | They tie on the centres. |
# | The same, in strong noise | marginal | It finds the edges when single peaks cannot be trusted. |
# | Sinusoids, in a band with no edges | the mean of the peaks, or marginal | They tie on the centres. |
# | Noise-like bands | likelihood (39), or a covariance fit | They tie, near the Cramér-Rao bound. |
# | Only a covariance matrix | subspace, then a covariance fit | The first gives the second its start. |
# | A first look at wide bands | the periodogram threshold | It is simple, and bears noise well. |
#
# Where the marginal method only ties, it still has two merits. It has no threshold to tune, and it
# gives intervals. The rivals, as we wrote them, give none.
#
# Next, [notebook 11](11_real_recordings.ipynb) leaves simulation for measured recordings.
