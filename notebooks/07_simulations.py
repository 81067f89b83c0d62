# %% [markdown]
# # 07. The paper's simulations
#
# One good example proves little. **Over a thousand random problems, how well does the method find
# the width of the bands and their centres, and does the MAP step add anything?**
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

from ebfreq.experiments import simulations
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import center_error, draw_trial, width_error
from ebfreq.experiments.simulations import upper_whisker
from ebfreq.experiments.summary import save_summary
from ebfreq.plots import COLORS, ROLES, error_boxes, save_figure, shade_bands, use_style
from ebfreq.subspace import fit_subspace

use_style()

# %% tags=["parameters"]
n_samples = 100  # N
n_snapshots = 100  # L
snr_db = 15.0
n_trials = 1000  # three side experiments use a fifth of these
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
ax.set(xlabel="frequency (radians per sample)", ylabel="power density", title="One trial")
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
# centres as a vector, and so is kinder to bands at high frequencies.

# %%
width_off = (fit.half_width - bands.half_width) / bands.half_width
center_off = np.linalg.norm(fit.centers - bands.centers) / np.linalg.norm(bands.centers)
assert np.isclose(width_off, width_error(fit.half_width, bands.half_width))
assert np.isclose(center_off, center_error(fit.centers, bands.centers))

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
    trial = simulations.full_trial if in_fig8 else simulations.width_trial
    return monte_carlo.run(trial, n_samples=length, n_snapshots=count, snr_db=snr)


# %% [markdown]
# First the headline figures. At the default parameters, which are the paper's, this project holds
# itself to a median centre error of at most 0.4%, with at most 4% of trials worse than 2%. The
# *width bias* is the median width error.

# %%
usual = trials(n_samples, n_snapshots, snr_db)
median, share = np.median(usual["center_error"]), np.mean(usual["center_error"] > 0.02)
bias = np.median(usual["width_error"])
summary = {"median_center_error": median, "share_over_2_percent": share, "width_bias": bias}
save_summary(results_dir, "07_simulations", {name: float(x) for name, x in summary.items()})
print(f"N = {n_samples}, L = {n_snapshots}, SNR = {snr_db:g} dB, {n_trials} trials")
print(f"median centre error {median:6.2%}   at most 0.4%: {median <= 0.004}")
print(f"trials over 2%      {share:6.1%}   at most 4%:   {share <= 0.04}")
print(f"width bias          {bias:+6.1%}")

# %% [markdown]
# The figures below are box plots. A box spans the middle half of the trials, with a line at the
# median. Its whiskers reach the furthest trials within one and a half box lengths, and crosses mark
# the *outliers* beyond them. No trial is dropped: one that gives no answer has an infinite error.
#
# ## The width
#
# The width comes from counting. The signal's covariance has about $n = 2\nu W N/\pi$ large
# eigenvalues, so an estimate $\hat n$ of that rank gives $\hat W = \pi \hat n / (2\nu N)$, by (34).
# Rule (52) takes for $\hat n$ the place where one eigenvalue most exceeds the next, in ratio.
#
# **Departure from the paper.** The estimated covariance (28) has negative eigenvalues, and a ratio
# can be huge where they cross zero, far from the signal's edge. Our default, the *guarded* rule,
# lifts the eigenvalues clear of zero first. We draw the rule as printed beside it.


# %%
def compare_rules(results, key, ticks, ax):
    guarded, printed = ([result[name] for result in results] for name in (key, f"printed_{key}"))
    error_boxes(guarded, ticks, ax=ax, label="guarded rule", offset=-0.19, width=0.32)
    error_boxes(
        printed, ticks, ax=ax, role="as_printed", label="rule as printed", offset=0.19, width=0.32
    )


# %% [markdown]
# Both figures of the width use one layout. Errors run from a few percent to many hundreds, so the
# vertical axis is linear up to 100% and logarithmic above.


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
# underestimates it instead.

# %%
by_snr = [trials(n_samples, n_snapshots, snr) for snr in snr_values]
title = f"Fig. 4. Width error against SNR (N = {n_samples}, L = {n_snapshots})"
fig = width_figure(by_snr, snr_values, "SNR (dB)", title)
save_figure(fig, figure_dir, "fig4_width_vs_snr")
plt.show()

# %% [markdown]
# We check both statements on the medians, at the highest and the lowest SNR.

# %%
rules = {"guarded": "width_error", "as printed": "printed_width_error"}
print("SNR (dB)  " + "".join(f"{snr:8g}" for snr in snr_values))
for rule, key in rules.items():
    medians = np.array([np.median(result[key]) for result in by_snr])
    over, under = medians[np.argmax(snr_values)] > 0, medians[np.argmin(snr_values)] < 0
    row = "".join(f"{x:+8.0%}" for x in medians)
    print(f"{rule:10}{row}   over at high SNR: {over}, under at low SNR: {under}")

# %% [markdown]
# The eigenvalues do not drop from their plateau at once: a few more trail down after the $n$-th
# ([notebook 03](03_theorem_1.ipynb)). The guarded rule fires where that tail meets the noise. With
# little noise it counts the tail too, and the band comes out too wide. More noise hides first the
# tail and then the weaker part of the plateau. So a small bias at some middling SNR is two errors
# cancelling, not a better estimate.
#
# **Departure from the paper.** Taken over all $k$, as printed, the rule need not underestimate at
# low SNR. It can fire among the smallest eigenvalues, wherever they come nearest to zero, and
# report a band several times too wide. The paper's description fits a rule that is somehow kept
# away from that end, as ours is.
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
# Here is the median size of the error, whatever its sign, and the share of trials that are out by
# more than the width itself.

# %%
print("N = L     " + "".join(f"{size:8}" for size in sizes))
for rule, key in rules.items():
    medians = np.array([np.median(np.abs(result[key])) for result in by_size])
    falls = (np.diff(medians[np.argsort(sizes)]) < 0).all()
    print(f"{rule:10}" + "".join(f"{x:8.0%}" for x in medians), f"  falls at every step: {falls}")
    print(" over 100%" + "".join(f"{np.mean(result[key] > 1):8.0%}" for result in by_size))

# %% [markdown]
# More data shrinks the tail's share. It is no cure for the zero crossing, because with $L = N$ the
# estimate (28) stays indefinite.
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
# so we also count the trials over the limit.


# %%
def report(name, errors_by_count, limit):
    for count, errors in zip(snapshot_counts, errors_by_count, strict=True):
        whisker = upper_whisker(errors)
        print(
            f"{name:10} L = {count:<4} median {np.median(errors):6.2%}, "
            f"{np.mean(errors > limit):5.1%} of trials over {limit:.0%}, "
            f"whisker {whisker:5.1%}; below {limit:.0%}: {whisker < limit}"
        )


report("guarded", [result["center_error"] for result in by_count], 0.02)
report("as printed", [result["printed_center_error"] for result in by_count], 0.02)

# %% [markdown]
# ### The rule as printed
#
# **Departure from the paper.** The two rules share every other step, so the gap between their rows
# is the price of the zero crossing. If that is the cause, the printed rule's bad trials should be
# those in which its rank ran away. We split the trials at the headline setting accordingly.

# %%
ran_away = usual["printed_width_error"] > 1
bad = usual["printed_center_error"] > 0.02
for name, group in {"rank over twice the truth": ran_away, "all other trials": ~ran_away}.items():
    print(f"{name:26} {group.sum():5} trials, {bad[group].sum():4} with centre error over 2%")

# %% [markdown]
# ### Does a wrong width spoil the centres?
#
# The paper says that it does not. To find out, we overrule the rank rule on a fifth of the trials,
# and keep the true $n$ eigenvectors plus or minus a few. That is a width error of our own choosing.

# %%
extra = [-8, -4, 0, 4, 8, 16]
forced = side_runs.run(simulations.forced_rank_trial, extra=extra, **settings)["center_error"]
same_trials = usual["center_error"][: len(forced)]


def tabulate(heading, names, columns):
    print(f"{heading:19}" + "".join(f"{name:>9}" for name in names))
    print("median centre error" + "".join(f"{x:9.2%}" for x in np.median(columns, axis=0)))
    print("trials over 2%     " + "".join(f"{x:9.0%}" for x in np.mean(columns > 0.02, axis=0)))


tabulate("eigenvectors over n", [*extra, "guarded"], np.column_stack([forced, same_trials]))

# %% [markdown]
# **Departure from the paper.** The statement holds for the guarded rule's own error, but not for
# any error. The few extra eigenvectors of the tail add angles on both sides of a band, which leaves
# their mean alone. With fewer, a random part of the band is dropped. With more, we take in pure
# noise, whose angles fall anywhere in the spectrum and drag the means with them. So the best rank
# for the centres ends where the noise begins, and is *not* the best rank for the width.
#
# ## The MAP estimate
#
# The last experiment takes the estimated bands as the prior, finds the MAP frequencies in the same
# data, and scores them against the true *centres*. The paper reports errors below 6% that fall as
# $L$ grows. They exceed those of the subspace method, which it puts down to the linearised search.
#
# Its text leaves room for several readings of "the MAP" of $L$ snapshots, so we try four. The first
# three fit one frequency a band to all snapshots, as in Remark 4, and differ only in the search.
#
# - **Amplitudes held:** iteration (51) from the estimated centres, with accumulating steps and the
#   amplitudes fitted once, as the text says.
# - **Local minimum:** the same, but the amplitudes follow the frequency, so that the search reaches
#   a nearby minimum of the cost.
# - **Global minimum:** the least cost in the whole box, which is the MAP as Remark 4 defines it.
# - **Mean of MAPs:** each snapshot's own global MAP, averaged. It is costly, and uses a fifth of
#   the trials.

# %%
means = [
    side_runs.run(simulations.mean_map_trial, **settings | {"n_snapshots": count})
    for count in snapshot_counts
]
readings = {
    "amplitudes held": [result["map_fixed"] for result in by_count],
    "local minimum": [result["map_local"] for result in by_count],
    "global minimum": [result["map_global"] for result in by_count],
    "mean of MAPs": [result["map_mean"] for result in means],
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
# We hold each reading to the paper's three statements. "Improves" asks the median to fall by a
# tenth from the fewest snapshots to the most. "Worse" asks it to exceed the subspace method's by a
# tenth at every $L$.

# %%
fewest, most = np.argmin(snapshot_counts), np.argmax(snapshot_counts)
for name, errors in readings.items():
    medians = 100 * np.median(errors, axis=1)
    print(name)
    report("", errors, 0.06)
    improves, worse = medians[most] < 0.9 * medians[fewest], (medians > 1.1 * np.array(start)).all()
    print(f"{'':10} improves with L: {improves}; worse than the subspace method: {worse}")

# %% [markdown]
# **Departure from the paper.** We cannot tell which search the authors ran. Errors that reach
# towards 6%, well above the subspace method's, are what one expects of the local minimum. That is
# the top of the nearest bump of the average periodogram, typically some half a DFT bin, $\pi/N$,
# from the start. But more snapshots only flatten the bumps, without bringing them closer, so that
# reading has little to gain from $L$. The mean of the MAPs gains as $1/\sqrt L$ and can meet
# all three statements, though with errors for which 6% would be a very loose bound.
#
# ### Is the linearisation to blame?
#
# **Departure from the paper.** If it were, a better search would give a smaller error. The three
# searches of Remark 4's cost are in order of thoroughness, so we can look. We also print how far
# each moves from the subspace estimate, from which Section VII expects the MAP to be practically
# indistinguishable.

# %%
for name, key in zip(readings, ["fixed", "local", "global"], strict=False):
    error, shift = np.median(usual[f"map_{key}"]), np.median(usual[f"shift_{key}"])
    print(f"{name:16} median error {error:6.2%}, median move {shift:.3f} W")
helps = np.median(usual["map_global"]) < np.median(usual["map_local"])
print(f"the exact minimum is closer to the centres than the local one: {helps}")

# %% [markdown]
# The error belongs to the criterion, not to the search. As [notebook 06](06_map.ipynb) showed, the
# best single frequency for a band several bins wide is the highest random bump on a plateau. A
# search with its amplitudes held does stay close to the subspace estimate, but only because it can
# barely leave its starting point.
#
# The mean of the snapshots' own MAPs respects the model, in which each snapshot has its own
# frequency. At best it equals the mean of the frequencies that were really drawn, which only a
# simulation can know:

# %%
for count, result in zip(snapshot_counts, means, strict=True):
    estimated, ideal = np.median(result["map_mean"]), np.median(result["drawn_mean"])
    print(f"L = {count:<4} mean of MAPs {estimated:.2%}, mean of the true frequencies {ideal:.2%}")

# %% [markdown]
# Compare these with the subspace method's medians. It can beat even the true frequencies' mean,
# because a mean is a poor way to find the middle of a uniform band: the edges say more.
# [Notebook 09](09_exact_empirical_bayes.ipynb) builds on that.
#
# ## Do classical methods apply?
#
# Remark 6 says that methods such as ESPRIT do not suit this problem, since they keep only $2\nu$
# eigenvectors where the signal has $n$. (Its count, $4WN\nu$, is our $n$ with $W$ in cycles per
# sample.) But ESPRIT has a setting, the *window*: the size of the covariance matrix that it forms
# from stretches of each snapshot. A short window cannot resolve a band's width, and sees a line.
# We try several windows on a fifth of the trials.

# %%
windows = sorted({window for window in (6, 8, 12, 20, 40, n_samples) if window <= n_samples})
esprit = side_runs.run(simulations.esprit_trial, windows=windows, **settings)["center_error"]
tabulate("window (samples)", [*windows, "subspace"], np.column_stack([esprit, same_trials]))

# %% [markdown]
# **Departure from the paper.** The remark describes ESPRIT with a long window. With a short one it
# is a fair estimator of the centres, though it says nothing of the width, and that is the rival to
# beat. [Notebook 10](10_comparison.ipynb) makes the full comparison.
#
# ## Exercises
#
# **1.** Which trials have the larger relative width error, those with narrow bands or those with
# wide ones? Predict, then split the trials at the median width.
#
# <details><summary>Solution</summary>
#
# At high SNR, the narrow ones. The tail adds about the same number of eigenvalues whatever $W$ is,
# and that number is a larger share of a small rank.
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
# No. At the paper's SNR it hardly changes. The $L$ frequencies and amplitudes are themselves a
# random sample of the band, and that, more than the noise, is what limits the estimate.
#
# ```python
# for snr in (15, np.inf):
#     result = MonteCarlo(60, seed=seed, n_jobs=1).run(simulations.width_trial, snr_db=snr)
#     print(f"SNR {snr} dB: median centre error {np.median(result['center_error']):.2%}")
# assert np.median(result["center_error"]) > 0.001
# ```
#
# </details>
#
# **3.** Break the protocol: give one band a thousandth of the other's power. What does the rank
# rule count, and where do the two estimated centres go?
#
# <details><summary>Solution</summary>
#
# The weak band sinks below the errors of the estimated covariance, so the rule counts the strong
# band alone. Asked for two clusters, the method cuts that band in two, and gives no warning.
#
# ```python
# from ebfreq.model import simulate
#
# unequal = simulate([0.9, 2.2], 0.2, powers=[1, 0.001], rng=seed)
# split = fit_subspace(unequal.snapshots, n_bands=2)
# print(f"centres {split.centers.round(2)}, half-width {split.half_width:.2f}")
# assert np.all(np.abs(split.centers - 0.9) < 0.3)
# ```
#
# </details>
#
# ## What we learned
#
# - With the rank rule guarded, the subspace method finds the centres far more precisely than the
#   width. As printed, the rule can fire where the eigenvalues cross zero, and the trial is lost.
# - The width comes out too large when the noise is weak and too small when it is strong. The rule's
#   own overestimate does the centres no harm, but a rank that reaches into the noise does.
# - Remark 4's MAP is no refinement of the centres: the better its cost is minimised, the further it
#   strays. The MAP's proper job is to estimate each snapshot's own frequency.
#
# Next, [notebook 08](08_claims.ipynb) gathers every claim of the paper and gives each a verdict.
