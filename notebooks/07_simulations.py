# %% [markdown]
# # 07. The paper's simulations
#
# One good example proves little. **Over a thousand random problems, how well does the method find
# the bands' half-width and their centres, and does the MAP step add anything?**
#
# This notebook covers Section VIII and redraws Figs. 4, 5, 6 and 8. It uses the rank rule of
# [notebook 04](04_covariance_and_rank.ipynb), the subspace method of
# [notebook 05](05_subspace.ipynb) and the searches of [notebook 06](06_map.ipynb), and recalls
# what it needs of each. The paper's text does not list the values on these figures' horizontal
# axes, so the three lists among the parameters are our choice.

# %%
from functools import cache

import matplotlib.pyplot as plt
import numpy as np

from ebfreq.covariance import lag_covariances
from ebfreq.experiments import simulations
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import center_error, draw_trial, width_error
from ebfreq.experiments.simulations import upper_whisker
from ebfreq.experiments.summary import save_summary
from ebfreq.plots import COLORS, ROLES, error_boxes, save_figure, shade_bands, use_style
from ebfreq.subspace import fit_lags, fit_subspace

use_style()

# %% tags=["parameters"]
n_samples = 100  # N
n_snapshots = 100  # L
snr_db = 15.0
n_trials = 1000  # two side experiments use a fifth of these
snr_values = [15, 5, -5, -15]  # the axis of Fig. 4, in dB
sizes = [50, 100, 150, 200]  # the axis of Fig. 5, for both N and L
snapshot_counts = [50, 100, 200]  # the axis of Figs. 6 and 8
seed = 0
n_jobs = -1
scheduler = None
checkpoint_dir = None
figure_dir = None
results_dir = None

# %% [markdown]
# ## One trial
#
# Each trial invents a new problem with $\nu = 2$ bands, by what we call the paper's *protocol*:
#
# 1. Draw the half-width $W$ uniformly from $2\pi\,[0.01, 0.05]$ radians per sample.
# 2. Draw two centres $\theta_1, \theta_2$ uniformly from $[W, \pi - W]$, more than $2W$ apart, so
#    that the bands do not overlap.
# 3. Draw $L$ snapshots of $N$ samples. Each has its own frequency and uniform amplitudes in each
#    band, and white noise. The SNR is $20 \log_{10}(\sigma/\sigma_w)$, where $\sigma^2$ is the
#    power of one band and $\sigma_w^2$ that of the noise.
#
# The estimator is told the snapshots and the number of bands, and nothing else.

# %%
settings = {"n_samples": n_samples, "n_snapshots": n_snapshots, "snr_db": snr_db}
bands, drawn = draw_trial(seed, **settings)
fit = fit_subspace(drawn.snapshots, n_bands=2)
print(f"true:      centres {bands.centers.round(3)}, half-width {bands.half_width:.3f}")
print(f"estimated: centres {fit.centers.round(3)}, half-width {fit.half_width:.3f}")

# %% [markdown]
# The snapshots' average periodogram shows what the estimator had to work with.

# %%
omega = 2 * np.pi * np.fft.rfftfreq(8 * n_samples)
periodogram = np.mean(np.abs(np.fft.rfft(drawn.snapshots, 8 * n_samples)) ** 2, axis=0) / n_samples
fig, ax = plt.subplots()
ax.plot(omega, periodogram, color=COLORS["data"], label="average periodogram")
shade_bands(bands.centers, bands.half_width, ax=ax, label="true bands")
above = np.full(2, 1.1 * periodogram.max())
ax.errorbar(fit.centers, above, xerr=fit.half_width, **ROLES["subspace"], ls="", label="estimate")
ax.set(xlabel="frequency (rad/sample)", ylabel="power density", title="One trial")
fig.legend(loc="outside lower center", ncols=3)
plt.show()

# %% [markdown]
# The paper scores a trial by two relative errors, with hats for estimates:
#
# $$
# \text{width error} = \frac{\hat W - W}{W}, \qquad
# \text{centre error} = \frac{\lVert \hat\theta - \theta \rVert}{\lVert \theta \rVert}.
# $$
#
# The first keeps its sign, so that we can tell too wide from too narrow. The second treats the two
# centres as a vector, and so is kinder to bands at high frequencies. A centre error over 2% is a
# *miss*.

# %%
width_off = (fit.half_width - bands.half_width) / bands.half_width
center_off = np.linalg.norm(fit.centers - bands.centers) / np.linalg.norm(bands.centers)
assert np.isclose(width_off, width_error(fit.half_width, bands.half_width))
assert np.isclose(center_off, center_error(fit.centers, bands.centers))

# Keys: "half_width" (the true one), "width_error", "center_error" and "printed_width_error".
scores = simulations.width_trial(np.random.default_rng(seed), **settings)
assert np.allclose([scores["width_error"], scores["center_error"]], [width_off, center_off])
print(f"width error {width_off:+.1%}, centre error {center_off:.2%}")

# %% [markdown]
# ## A thousand trials
#
# `width_trial` is thus the three steps above in one call: draw, fit, score. `full_trial` goes on
# to the MAP. Trial $i$ always gets the same random stream, so every setting meets the same bands,
# whatever the number of workers. A setting that several figures share is run only once.

# %%
runner = {"seed": seed, "n_jobs": n_jobs, "scheduler": scheduler, "checkpoint_dir": checkpoint_dir}
monte_carlo = MonteCarlo(n_trials, **runner)
side_runs = MonteCarlo(max(1, n_trials // 5), **runner)


@cache
def trials(length, count, snr):
    in_fig8 = (length, snr) == (n_samples, snr_db) and count in [n_snapshots, *snapshot_counts]
    # full_trial adds "printed_center_error", and "map_*" and "shift_*" for the searches of Fig. 8.
    trial = simulations.full_trial if in_fig8 else simulations.width_trial
    return monte_carlo.run(trial, n_samples=length, n_snapshots=count, snr_db=snr)


# %% [markdown]
# First the headline figures. The default parameters are the paper's. The *width bias* is the median
# width error.

# %%
usual = trials(n_samples, n_snapshots, snr_db)
median, share = np.median(usual["center_error"]), np.mean(usual["center_error"] > 0.02)
bias = np.median(usual["width_error"])
summary = {"median_center_error": median, "share_over_2_percent": share, "width_bias": bias}
save_summary(results_dir, "07_simulations", {name: float(x) for name, x in summary.items()})
print(f"N = {n_samples}, L = {n_snapshots}, SNR = {snr_db:g} dB, {n_trials} trials")
print(f"median centre error {median:6.2%}")
print(f"misses              {share:6.1%}")
print(f"width bias          {bias:+6.1%}")

# %% [markdown]
# The figures below are box plots. A box spans the middle half of the trials, with a line at the
# median. Its whiskers reach the furthest trials within one and a half box lengths, and crosses mark
# the *outliers* beyond them. No trial is dropped: one that gives no answer has an infinite error.
#
# ## The half-width
#
# The half-width comes from counting. The signal's covariance has about $n = 2\nu W N/\pi$ large
# eigenvalues, so an estimate $\hat n$ of that rank gives $\hat W = \pi \hat n / (2\nu N)$: that is
# (34), divided by $\nu$. Rule (52) takes for $\hat n$ the place where one eigenvalue most exceeds
# the next, in ratio.
#
# As printed, it can cut where the eigenvalues of the estimate (28) cross zero, which the *guard* of
# notebook 04 prevents. Figs. 4 to 6 draw the two rules side by side.


# %%
def compare_rules(results, key, ticks, ax):
    guarded, printed = ([result[name] for result in results] for name in (key, f"printed_{key}"))
    error_boxes(guarded, ticks, ax=ax, label="guarded rule", offset=-0.19, width=0.32)
    error_boxes(
        printed, ticks, ax=ax, role="as_printed", label="rule as printed", offset=0.19, width=0.32
    )


# %% [markdown]
# Width errors run from a few percent to many hundreds, so their axis is linear up to 100% and
# logarithmic above.


# %%
def width_figure(results, ticks, xlabel, title):
    fig, ax = plt.subplots(figsize=(7.5, 4))
    compare_rules(results, "width_error", ticks, ax)
    ax.axhline(0, color=COLORS["truth"], linewidth=1)
    ax.set_yscale("symlog", linthresh=100, linscale=1.2)
    marks = [-100, -50, 0, 50, 100, 300, 1000]
    ax.set_yticks(marks, map(str, marks))
    ax.set(xlabel=xlabel, ylabel="width error (%), logarithmic over 100", title=title)
    ax.set_ylim(bottom=-100)
    fig.legend(loc="outside lower center", ncols=2)
    return fig


# %% [markdown]
# ### Against the noise level
#
# The paper reports that the rule tends to overestimate the rank, and that at low SNR it
# underestimates it instead. The SNR *falls* to the right, as its text says of its own figure.

# %%
by_snr = [trials(n_samples, n_snapshots, snr) for snr in snr_values]
title = f"Fig. 4. Width error against SNR (N = {n_samples}, L = {n_snapshots})"
fig = width_figure(by_snr, snr_values, "SNR (dB)", title)
save_figure(fig, figure_dir, "fig4_width_vs_snr")
plt.show()

# %% [markdown]
# The medians show the sign of the error.

# %%
rules = {"guarded": "width_error", "as printed": "printed_width_error"}
print("SNR (dB)  " + "".join(f"{snr:8g}" for snr in snr_values))
for rule, key in rules.items():
    print(f"{rule:10}" + "".join(f"{np.median(result[key]):+8.0%}" for result in by_snr))

# %% [markdown]
# The eigenvalues do not drop from their plateau at once: a few more trail down after the $n$-th
# ([notebook 03](03_theorem_1.ipynb)). The guarded rule cuts where that tail meets the noise. With
# little noise it counts the tail too, and the band comes out too wide. More noise hides first the
# tail and then the weaker part of the plateau. So a small bias at some middling SNR is two errors
# cancelling, not a better estimate.
#
# **Departure from the paper.** As printed, the rule does the opposite of what the paper reports at
# low SNR. It cuts among the smallest eigenvalues, and makes the band several times too *wide*. The
# paper's description fits a rule that is somehow kept away from that end, as the guarded one is.
#
# ### Against the amount of data
#
# The tail grows only as $\log N$, while the plateau grows as $N$. So the relative error should
# fall as $N$ and $L$ grow together, as the paper reports.

# %%
by_size = [trials(size, size, snr_db) for size in sizes]
title = f"Fig. 5. Width error against the size of the data (SNR = {snr_db:g} dB)"
fig = width_figure(by_size, sizes, "samples N, and as many snapshots L", title)
save_figure(fig, figure_dir, "fig5_width_vs_size")
plt.show()

# %% [markdown]
# Here is the median size of the error, whatever its sign, and the share of trials in which the
# rank ran away to more than twice the truth.

# %%
print(f"{'N = L':23}" + "".join(f"{size:8}" for size in sizes))
for rule, key in rules.items():
    errors = np.abs([result[key] for result in by_size])
    print(f"{rule:10}  median     " + "".join(f"{x:8.1%}" for x in np.median(errors, axis=1)))
    print(f"{'':10}  over 100%  " + "".join(f"{x:8.1%}" for x in np.mean(errors > 1, axis=1)))

# %% [markdown]
# More data shrinks the tail's share. It is no cure for the printed rule's runaways, because the
# estimate (28) is indefinite at every size.
#
# ## The centres
#
# The subspace method keeps $\hat n$ eigenvectors, turns them into phase angles that spread over
# the bands, and averages the angles of each band. The paper finds the centre error below 2%,
# outliers apart, even with 50 snapshots.

# %%
by_count = [trials(n_samples, count, snr_db) for count in snapshot_counts]
fig, ax = plt.subplots(figsize=(7.5, 4))
compare_rules(by_count, "center_error", snapshot_counts, ax)
ax.axhline(2, color=COLORS["truth"], linestyle="--", linewidth=1, label="the paper's 2%")
ax.set(xlabel="snapshots L", ylabel="centre error (%)", yscale="log")
ax.set_title(f"Fig. 6. Centre error of the subspace method (N = {n_samples}, SNR = {snr_db:g} dB)")
ax.yaxis.set_major_formatter("{x:g}")
fig.legend(loc="outside lower center", ncols=3)
save_figure(fig, figure_dir, "fig6_center_error")
plt.show()

# %% [markdown]
# We read "outliers apart" as a statement about the upper whisker. A whisker can hide a great deal,
# so we also count the misses.

# %%
print("rule           L  median  upper whisker  misses")
for rule, key in {"guarded": "center_error", "as printed": "printed_center_error"}.items():
    for count, result in zip(snapshot_counts, by_count, strict=True):
        errors = result[key]
        row = f"{np.median(errors):8.2%}{upper_whisker(errors):15.1%}{np.mean(errors > 0.02):8.1%}"
        print(f"{rule:10}{count:6}{row}")

# %% [markdown]
# **Departure from the paper.** With (28), this needs the guard. The two rules share every other step,
# and the printed rule's misses are nearly all trials in which its rank ran away:

# %%
ran_away, missed = usual["printed_width_error"] > 1, usual["printed_center_error"] > 0.02
for name, group in {"rank over twice the truth": ran_away, "all other trials": ~ran_away}.items():
    print(f"{name:26} {group.sum():5} trials, {missed[group].sum():4} misses")

# %% [markdown]
# ### Does a wrong rank spoil the centres?
#
# The paper says that an error in the half-width does not carry over to the centres. To find out, we
# overrule the guarded rule, and keep a few eigenvectors more or fewer than it asks for. We also
# look for *stray* angles, over a DFT bin outside both bands.


# %%
def overruled_trial(rng, changes, **settings):
    bands, drawn = draw_trial(rng, **settings)
    lags = lag_covariances(drawn.snapshots)
    ranks = np.clip(fit_lags(lags, 2).rank + changes, 4, lags.size - 1)
    fits = [fit_lags(lags, 2, rank=rank) for rank in ranks]
    furthest = [np.abs(fit.phases[:, None] - bands.centers).min(axis=1).max() for fit in fits]
    return {
        "center_error": [center_error(fit.centers, bands.centers) for fit in fits],
        "stray": np.array(furthest) > bands.half_width + 2 * np.pi / lags.size,
    }


# %%
changes = np.array([-8, -6, -4, -2, 0, 2, 4, 8])
overruled = side_runs.run(overruled_trial, changes=changes, **settings)
errors = overruled["center_error"]
print(f"On the first {len(errors)} trials")
print("change in the rank " + "".join(f"{change:8}" for change in changes))
print("median centre error" + "".join(f"{x:8.2%}" for x in np.median(errors, axis=0)))
print("misses             " + "".join(f"{x:8.1%}" for x in np.mean(errors > 0.02, axis=0)))
print("has a stray angle  " + "".join(f"{x:8.1%}" for x in np.mean(overruled["stray"], axis=0)))

# %% [markdown]
# **Departure from the paper.** The statement holds for the guarded rule's own overestimate, but not
# for any error. It matters *where* the cut falls. The tail comes down in groups of four, one
# eigenvalue for each band and mirror image (notebook 03), and the ratio rule tends to cut at the
# step between two groups. A whole group that stands above the noise widens both bands on both
# sides, and leaves their means alone. The next one, at +4, is often in the noise already. Half a
# group cannot serve both bands, and its angle often strays. So two eigenvectors fewer can be worse
# than four fewer.
#
# Further down, random parts of the bands are dropped. Further up, we take in noise, whose angles
# stray anywhere in the spectrum and drag the means with them. So the best rank for the centres ends
# where the noise begins, and is *not* the best rank for the half-width.
#
# ## The MAP estimate
#
# The last experiment takes the estimated bands as the prior, finds the MAP frequencies in the same
# data, and scores them against the true *centres*. The paper reports errors below 6% that fall as
# $L$ grows. They exceed those of the subspace method, which it puts down to the linearised search.
#
# Its text leaves room for several readings of "the MAP" of $L$ snapshots, so we try four. The first
# three look for the shared MAP of Remark 4, one frequency a band for all snapshots, by three of the
# searches of notebook 06. All start from the estimated centres, and their steps accumulate.
#
# - **Held search:** iteration (51) with the amplitudes fitted once, as the text says.
# - **Joint search:** the amplitudes move with each step, so that it reaches a nearby minimum of the
#   cost. A step that would leave the box is clipped.
# - **Global search:** the least cost in the whole box, which is the shared MAP itself.
# - **Mean of own MAPs:** each snapshot's own MAP, found globally, and averaged. It is costly, and
#   uses a fifth of the trials.

# %%
# Keys: centre errors of the mean of own MAPs, "map_mean", and of true frequencies, "drawn_mean".
means = [
    side_runs.run(simulations.mean_map_trial, **settings | {"n_snapshots": count})
    for count in snapshot_counts
]
readings = {
    "held search": [result["map_fixed"] for result in by_count],
    "joint search": [result["map_local"] for result in by_count],
    "global search": [result["map_global"] for result in by_count],
    "mean of own MAPs": [result["map_mean"] for result in means],
}

# %% [markdown]
# Each panel repeats the subspace method's medians, since every search starts from its estimate.

# %%
start = [100 * np.median(result["center_error"]) for result in by_count]
fig, axes = plt.subplots(1, 4, figsize=(9.5, 4.2), sharey=True)
for ax, (name, errors) in zip(axes, readings.items(), strict=True):
    error_boxes(errors, snapshot_counts, ax=ax, role="map", label="MAP")
    ax.plot(start, **ROLES["subspace"], zorder=3, label="median of the subspace method")
    ax.axhline(6, color=COLORS["truth"], linestyle="--", linewidth=1, label="the paper's 6%")
    ax.set(xlabel="snapshots L", yscale="log", title=f"{name}\n({len(errors[0])} trials)")
axes[0].set_ylabel("error from the true centres (%)")
axes[0].yaxis.set_major_formatter("{x:g}")
fig.suptitle(f"Fig. 8. Four readings of the MAP estimate (N = {n_samples}, SNR = {snr_db:g} dB)")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
save_figure(fig, figure_dir, "fig8_map_error")
plt.show()

# %% [markdown]
# ### Which reading gives the paper's figure
#
# We hold each reading to the paper's three statements, and print the deciding figure of each.
#
# - **Below 6%:** the upper whisker is under 6% at every $L$.
# - **Improves with $L$:** the median at the most snapshots is under 0.9 times that at the fewest.
# - **Worse than the subspace method:** at every $L$ the median is over 1.1 times that method's.

# %%
fewest, most = np.argmin(snapshot_counts), np.argmax(snapshot_counts)
print(f"{'':18}{'below 6%':16}{'improves with L':18}worse than the subspace method")
for name, errors in readings.items():
    medians, whisker = 100 * np.median(errors, axis=1), max(map(upper_whisker, errors))
    gain, excess = medians[most] / medians[fewest], np.min(medians / start)
    below, improves, worse = np.where([whisker < 0.06, gain < 0.9, excess > 1.1], "yes", "no")
    print(f"{name:18}{below:3} {whisker:6.1%}{'':6}{improves:3} {gain:5.2f}{'':9}", end="")
    print(f"{worse:3} {excess:5.2f}")

# %% [markdown]
# **Departure from the paper.** At the paper's settings, no search for the shared MAP meets all three
# statements, so we cannot tell which the authors ran. The joint search has errors of the reported
# size, but gains little from $L$: it ends on the nearest bump of the average periodogram, and more
# snapshots flatten the bumps without bringing them closer. The mean of own MAPs does meet all three,
# but the paper describes no such average, and 6% would be a very loose bound for it.
#
# ### Is the linearisation to blame?
#
# If it were, a better search would give a smaller error. The three searches are in order of
# thoroughness, so we can look. We also print how far each moves from the subspace estimate, from
# which Section VII expects the MAP to be practically indistinguishable.

# %%
print("               median error  over 6%  median move")
for name, key in zip(readings, ["fixed", "local", "global"], strict=False):
    errors, move = usual[f"map_{key}"], np.median(usual[f"shift_{key}"])
    print(f"{name:15}{np.median(errors):12.2%}{np.mean(errors > 0.06):9.1%}{move:11.3f} W")

# %% [markdown]
# **Departure from the paper.** The error belongs to the criterion, not to the search. As
# [notebook 06](06_map.ipynb) showed, the shared MAP of a band several bins wide is the highest
# random bump on a plateau. The held search does stay close to the subspace estimate, but only
# because it can barely leave its starting point.
#
# The mean of own MAPs respects the model, in which each snapshot has its own frequency. At best it
# equals the mean of the frequencies that were really drawn, which only a simulation can know. Here
# are the median centre errors.

# %%
print("   L  mean of own MAPs  mean of true frequencies  subspace method")
for count, result, subspace in zip(snapshot_counts, means, by_count, strict=True):
    own, ideal = np.median(result["map_mean"]), np.median(result["drawn_mean"])
    same_trials = subspace["center_error"][: side_runs.n_trials]
    print(f"{count:4}{own:18.2%}{ideal:26.2%}{np.median(same_trials):17.2%}")

# %% [markdown]
# The subspace method can beat even the true frequencies' mean, because a mean is a poor way to find
# the middle of a uniform band: the edges say more. [Notebook 09](09_exact_empirical_bayes.ipynb)
# builds on that. Section VIII closes with Remarks 5 to 7, which notebooks 05 and 06 have covered:
# ESPRIT and atomic norms in the first, and the conjecture on the MAP in the second.
#
# ## Exercises
#
# **1.** Which trials have the larger relative width error, those with narrow bands or those with
# wide ones? Predict, then split the trials at the median half-width.
#
# <details><summary>Solution</summary>
#
# At high SNR, the narrow ones. The tail adds about the same number of eigenvalues whatever $W$ is,
# and that number is a larger share of a small rank. At the default parameters it is about 4.5 in
# both halves, and the errors are +30% and +14%.
#
# ```python
# narrow = usual["half_width"] <= np.median(usual["half_width"])
# for name, group in {"narrow": narrow, "wide": ~narrow}.items():
#     errors, widths = usual["width_error"][group], usual["half_width"][group]
#     extra = errors * 4 * widths * n_samples / np.pi
#     print(f"{name}: error {np.median(errors):+.0%}, {np.median(extra):.1f} extra eigenvalues")
# ```
#
# </details>
#
# **2.** Remove the noise altogether. Does the centre error vanish?
#
# <details><summary>Solution</summary>
#
# No: on 60 trials the median is 0.22% at the paper's SNR, and 0.23% with no noise. The $L$
# frequencies and amplitudes are themselves a random sample of the band, and that is what limits the
# estimate.
#
# ```python
# for snr in (15, np.inf):
#     result = MonteCarlo(60, seed=0, n_jobs=1).run(simulations.width_trial, snr_db=snr)
#     print(f"SNR {snr} dB: median centre error {np.median(result['center_error']):.2%}")
# assert np.median(result["center_error"]) > 0.001
# ```
#
# </details>
#
# **3.** Take bands at 0.3 and 0.8 with $W = 0.15$, and slide both up by 2 rad/sample. Predict what
# happens to the centre error. Has the method become better?
#
# <details><summary>Solution</summary>
#
# Only a little. The centre error falls sevenfold, from 0.85% to 0.12%, but mostly because it is
# divided by $\lVert\theta\rVert$. In rad/sample it goes from 0.0072 to 0.0045. A relative error
# flatters high frequencies.
#
# ```python
# from ebfreq.model import simulate
#
# for pair in ([0.3, 0.8], [2.3, 2.8]):
#     fits = [fit_subspace(simulate(pair, 0.15, rng=draw).snapshots, 2) for draw in range(60)]
#     distance = np.median([np.linalg.norm(each.centers - pair) for each in fits])
#     print(f"{pair}: {distance:.4f} rad/sample, or {distance / np.linalg.norm(pair):.2%}")
# ```
#
# </details>
#
# ## What we learned
#
# - With the rank rule guarded, the subspace method finds the centres far more precisely than the
#   half-width. As printed, the rule can cut where the eigenvalues cross zero, and the trial is lost.
# - The half-width comes out too large when the noise is weak and too small when it is strong. The
#   rule's own overestimate does the centres no harm, but a cut inside a group of eigenvalues, or in
#   the noise, does.
# - The shared MAP is no refinement of the centres: the better its cost is minimised, the further it
#   strays. The MAP's proper job is to estimate each snapshot's own frequency.
#
# Next, [notebook 08](08_claims.ipynb) gathers the paper's claims and gives each a verdict.
