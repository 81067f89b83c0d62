# %% [markdown]
# # 07. The paper's simulations
#
# One good example proves little: the bands may have been easy, or the draw lucky. **Over a thousand
# random problems, how well does the method find the bands' half-width and their centres, and does the
# MAP step add anything?**
#
# This notebook covers Section VIII. It puts together the eigenvalue-ratio rule of
# [notebook 04](04_covariance_and_rank.ipynb), the subspace method of
# [notebook 05](05_subspace.ipynb) and the search of [notebook 06](06_map.ipynb). We run the
# experiments of Figs. 4, 5, 6 and 8, and compare them with what the arXiv text reports. We have not
# seen the figures themselves. The text does not list the values on their horizontal axes, so those
# are our choice.
#
# The paper's simulations need a little repair, so we make three changes to the printed algorithm:
#
# 1. The eigenvalue-ratio rule (52) is *limited to $N/2$*: it searches only the first half of the
#    eigenvalues. Like notebook 04's floor, that keeps it away from those near zero. We use it here
#    because it is the smaller change to the paper.
# 2. The search (51) adds each step to its latest position, and not to the centre.
# 3. It fits the amplitudes again before each step. We stop it at 100 steps.
#
# We found this interpretation of the text by trying several, and cannot know that it is what the
# authors ran. [Notebook 13](13_readings_and_errata.ipynb#1.-Two-places-that-decide-Section-VIII) shows
# the others, and [notebook 08](08_claims.ipynb) draws the printed algorithm beside this one.

# %% tags=["hide-input"]
# Imports, and the look of the figures.
from functools import cache

import matplotlib.pyplot as plt
import numpy as np

from ebfreq.covariance import toeplitz_covariance
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import center_error, draw_trial
from ebfreq.experiments.simulations import capped_center_trial, capped_width_trial, upper_whisker
from ebfreq.experiments.summary import save_summary
from ebfreq.map_search import local_map
from ebfreq.plots import COLORS, ROLES, error_boxes, save_figure, shade_bands, use_style
from ebfreq.rank import ratio_rank
from ebfreq.subspace import fit_subspace

use_style()

# %% tags=["parameters"]
n_samples = 100  # N
n_snapshots = 100  # L
snr_db = 15.0
n_trials = 1000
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
# Each trial invents a new problem with $\nu = 2$ bands, by the paper's recipe, or *protocol*:
#
# 1. Draw the half-width $W$ uniformly between $2\pi \cdot 0.01$ and $2\pi \cdot 0.05$, that is,
#    from 0.063 to 0.314 radians per sample.
# 2. Draw two centres $\theta_1, \theta_2$ uniformly from $[W, \pi - W]$, more than $2W$ apart, so
#    that the bands do not overlap.
# 3. Draw $L$ snapshots of $N$ samples. In each band, a snapshot draws its own frequency and
#    amplitudes from uniform distributions. White noise is added. The SNR is
#    $20 \log_{10}(\sigma/\sigma_w)$, where $\sigma^2$ is the power of one band and $\sigma_w^2$
#    that of the noise.
#
# The estimator is told the snapshots and the number of bands, and nothing else. It finds the bands
# by the subspace method, and then runs the local search from their centres. That search fits one
# frequency per band to all the snapshots together, and we call the place where it stops "the MAP",
# as the paper does. It need not be the best fit in the whole band, which notebook 06 found with a
# grid.
#
# Here is the whole method. In heavy noise the rank can be too small to give each band a centre.
# Such a trial has failed, and gets an infinite error.


# %%
def estimate(snapshots, rng):
    """Return the subspace method's centres, and the MAP frequencies."""
    try:
        fit = fit_subspace(snapshots, 2, guard=False, max_rank=snapshots.shape[1] // 2)
    except ValueError:
        return np.full((2, 2), np.inf)
    prior = fit.centers, fit.half_width
    search = local_map(snapshots, *prior, amplitudes="refit", tolerance=1e-3, rng=rng)
    return fit.centers, search.frequencies


settings = {"n_samples": n_samples, "n_snapshots": n_snapshots, "snr_db": snr_db}
bands, drawn = draw_trial(seed, **settings)
centers, map_frequencies = estimate(drawn.snapshots, seed)

# %% [markdown]
# The snapshots' mean periodogram shows what the method had to work with.

# %% tags=["hide-input"]
# Figure: the mean periodogram of one trial, with a plateau over each true band. Markers above show the
# subspace centres and the MAP frequencies.
omega = 2 * np.pi * np.fft.rfftfreq(8 * n_samples)
periodogram = np.mean(np.abs(np.fft.rfft(drawn.snapshots, 8 * n_samples)) ** 2, axis=0) / n_samples
top = np.full(2, periodogram.max())
fig, ax = plt.subplots()
ax.plot(omega, periodogram, color=COLORS["data"], label="mean periodogram")
shade_bands(bands.centers, bands.half_width, ax=ax, label="true bands")
ax.plot(centers, 1.15 * top, **ROLES["subspace"], ms=7, ls="", label="subspace centres")
ax.plot(map_frequencies, 1.06 * top, **ROLES["map"], ms=7, ls="", label="MAP frequencies")
ax.set(xlabel="frequency (rad/sample)", ylabel="power density", title="One trial")
fig.legend(loc="outside lower center", ncols=4)
plt.show()

# %% [markdown]
# The top of each band is uneven, because $L$ random frequencies do not fill it evenly. The subspace
# method aims at the middle of the band, while the MAP search climbs to the nearest local maximum.
# Keep that in mind for Fig. 8.
#
# The paper scores a trial by two relative errors. Suppose that the true half-width is 0.10 and we
# find 0.12. The *width error* is then +20%, and its sign tells too wide from too narrow. Suppose
# that the true centres are 0.6 and 0.8, and we find 0.6 and 0.81. As a vector the truth has length
# 1, and we are 0.01 from it, so the *centre error* is 1%. With hats for estimates,
#
# $$
# \text{width error} = \frac{\hat W - W}{W}, \qquad
# \text{centre error} = \frac{\lVert \hat\theta - \theta \rVert}{\lVert \theta \rVert}.
# $$
#
# ## The half-width
#
# The half-width comes from counting eigenvalues. Two bands with $W = 0.157$ and their mirror images
# cover a fifth of all frequencies, so 20 of 100 eigenvalues should be large. If the rule counts 24,
# it reports a half-width of 0.188, which is 20% too wide. In general a count of $\hat n$ gives
# $\hat W = \pi \hat n / (2\nu N)$.
#
# We write the experiment as a function that draws one problem, estimates, and returns the scores.


# %%
def width_trial(rng, n_samples, **settings):
    bands, drawn = draw_trial(rng, n_samples=n_samples, **settings)
    eigenvalues = np.linalg.eigvalsh(toeplitz_covariance(drawn.snapshots))
    rank = ratio_rank(eigenvalues, guard=False, max_rank=n_samples // 2)
    half_width = np.pi * rank / (4 * n_samples)
    return {"half_width": bands.half_width, "width_error": half_width / bands.half_width - 1}


# %% [markdown]
# `MonteCarlo` calls such a function many times, and collects each score in an array. Trial $i$ always
# gets the same random numbers, so when we change the SNR or $L$, we still meet the same bands.
#
# The library has its own copy of this experiment, so that notebook 08 can judge the very same
# trials. We check that the two agree, and then run the library's. (The `capped` in its name means
# that the rule is limited to $N/2$.)

# %% tags=["hide-input"]
# Run each experiment once, and check that the library's copy agrees with ours.
runner = {"seed": seed, "n_jobs": n_jobs, "scheduler": scheduler, "checkpoint_dir": checkpoint_dir}
monte_carlo, a_few = MonteCarlo(n_trials, **runner), MonteCarlo(5, seed=seed, n_jobs=1)


def agree(ours, theirs):
    expected, found = a_few.run(ours, **settings), a_few.run(theirs, **settings)
    return all(np.allclose(found[score], expected[score]) for score in expected)


@cache
def trials(experiment, length, count, snr):
    return monte_carlo.run(experiment, n_samples=length, n_snapshots=count, snr_db=float(snr))


assert agree(width_trial, capped_width_trial)

# %% [markdown]
# The figures are box plots. The box holds the middle half of the trials, with a line at the median.
# Its *whiskers* reach out to the furthest trials that are within one and a half box lengths of it.
# Any trial beyond is an *outlier*, and is drawn as a cross. If a box runs from 1% to 2%, for
# example, an error of 3.4% is on the whisker, and one of 3.6% is an outlier. No trial is dropped:
# those that are too high for the axis are counted at the top.


# %% tags=["hide-input"]
# A box plot of errors, with a dashed line at a given level.
def box_figure(errors, ticks, xlabel, ylabel, level, **options):
    fig, ax = plt.subplots(figsize=(6.5, 3.6))
    error_boxes(errors, ticks, ax=ax, **options)
    ax.axhline(level, color=COLORS["truth"], linestyle="--", linewidth=1)
    ax.set(xlabel=xlabel, ylabel=f"{ylabel} (%)")
    return fig


# %% [markdown]
# ### Against the noise level
#
# The paper reports that the rule tends to overestimate the rank, and that at low SNR it
# underestimates it instead. Its text puts the low SNR on the right, and so do we.

# %%
by_snr = [trials(capped_width_trial, n_samples, n_snapshots, snr) for snr in snr_values]
errors = [result["width_error"] for result in by_snr]

# %% tags=["hide-input"]
# Figure: box plots of the width error at falling SNR. The boxes start above zero and end below it.
fig = box_figure(errors, snr_values, "SNR (dB)", "width error", 0, top=120)
caption = (
    f"Fig. 4. Signed relative error of the half-width against the SNR, for N = {n_samples} and "
    f"L = {n_snapshots}. Each box holds {n_trials} trials, with the eigenvalue-ratio rule (52) "
    "limited to N/2. The SNRs are our choice."
)
save_figure(fig, figure_dir, "fig4_width_vs_snr", caption=caption)
plt.show()
for snr, sample in zip(snr_values, errors, strict=True):
    print(f"{snr:4g} dB: median {np.median(sample):+4.0%}, too wide in {np.mean(sample > 0):4.0%}")

# %% [markdown]
# Why does the sign change? After the large eigenvalues come a few of middling size, the *transition
# region* of [notebook 03](03_theorem_1.ipynb). The rule cuts where the eigenvalues sink into the
# noise. In weak noise that is at the end of the transition region, so the rule counts too many, and
# the band comes out too wide. Stronger noise hides the transition region, and then some of the
# large eigenvalues too, so the band comes out too narrow. In between there is an SNR at which the
# median error is zero, but only because these two errors cancel.
#
# ### Against the amount of data
#
# Double $N$, and the number of large eigenvalues doubles. The transition region gains only a few,
# since it grows as $\log N$. So the relative error should fall as $N$ and $L$ grow together, and
# the paper reports that it does.

# %%
errors = [trials(capped_width_trial, size, size, snr_db)["width_error"] for size in sizes]

# %% tags=["hide-input"]
# Figure: box plots of the width error as N and L grow together. The boxes sink towards zero.
fig = box_figure(errors, sizes, "samples N, and as many snapshots L", "width error", 0, top=120)
caption = (
    f"Fig. 5. Signed relative error of the half-width against N = L, at an SNR of {snr_db:g} dB. "
    f"Each box holds {n_trials} trials, with the eigenvalue-ratio rule (52) limited to N/2. "
    "The sizes are our choice."
)
save_figure(fig, figure_dir, "fig5_width_vs_size", caption=caption)
plt.show()
for size, sample in zip(sizes, errors, strict=True):
    print(f"N = L = {size:3}: median absolute error {np.median(np.abs(sample)):.0%}")

# %% [markdown]
# The gain is slow, and the half-width stays a rough estimate.
# [Notebook 14, part 2](14_second_order.ipynb#2.-A-corrected-rank-rule) explains the overestimate,
# and subtracts it.
#
# ## The centres
#
# The second experiment runs `estimate`, and scores both of its answers against the true centres.


# %%
def center_trial(rng, **settings):
    bands, drawn = draw_trial(rng, **settings)
    centers, map_frequencies = estimate(drawn.snapshots, rng)
    return {
        "center_error": center_error(centers, bands.centers),
        "map_error": center_error(map_frequencies, bands.centers),
    }


assert agree(center_trial, capped_center_trial)
by_count = [trials(capped_center_trial, n_samples, count, snr_db) for count in snapshot_counts]

# %% [markdown]
# The paper finds that the subspace method's error is below 2% apart from outliers, even with 50
# snapshots. We take that to mean that the upper whisker ends below 2%. That says nothing of how
# many outliers there are, so we also count the *gross errors*, by which we mean the trials over
# that bound.


# %% tags=["hide-input"]
# A table of the errors at each L.
def report(errors, bound):
    print(f"   L  median  upper whisker  gross errors (over {bound:.0%})")
    for count, sample in zip(snapshot_counts, errors, strict=True):
        whisker, over = upper_whisker(sample), np.mean(sample > bound)
        print(f"{count:4}{np.median(sample):8.2%}{whisker:15.1%}{over:14.1%}")
    print(f"Every whisker is under {bound:.0%}:", max(map(upper_whisker, errors)) < bound)


# %%
errors = [result["center_error"] for result in by_count]

# %% tags=["hide-input"]
# Figure: box plots of the centre error against the number of snapshots, with a line at the paper's bound.
fig = box_figure(errors, snapshot_counts, "snapshots L", "centre error", 2, top=5)
caption = (
    f"Fig. 6. Relative error of the subspace method's two centres against L, for N = {n_samples} "
    f"and an SNR of {snr_db:g} dB. Each box holds {n_trials} trials, with the eigenvalue-ratio "
    "rule (52) limited to N/2. The dashed line is the paper's 2%. The values of L are our choice."
)
save_figure(fig, figure_dir, "fig6_center_error", caption=caption)
plt.show()
report(errors, 0.02)

# %% [markdown]
# ### Does a rough half-width matter?
#
# The centres are far more precise than the half-width, although both come from the same rank. The
# paper says that an error in the half-width does not carry over to the centres. Our two experiments
# met the same data, so we can check. We sort the trials by their width error, and cut the list into
# four equal groups.

# %%
usual = trials(capped_center_trial, n_samples, n_snapshots, snr_db)
usual = usual | trials(capped_width_trial, n_samples, n_snapshots, snr_db)
print("median width error  median centre error")
for quarter in np.array_split(np.argsort(usual["width_error"]), min(4, n_trials)):
    width, center = (np.median(usual[score][quarter]) for score in ("width_error", "center_error"))
    print(f"{width:+18.0%}{center:21.2%}")

# %% [markdown]
# A worse half-width does not bring worse centres. The extra eigenvectors add angles at *both* edges
# of a band, which widens it and leaves its mean alone. The centres can even look better in the last
# group. It holds the narrow bands, where a few extra eigenvalues are a large share, and the
# frequencies of a narrow band all lie close to its centre.
#
# This holds for the rule's own overestimate. Other errors in the rank do harm the centres, as the
# ranks 4 and 60 did in exercise 1 of notebook 05 ([notebook
# 13](13_readings_and_errata.ipynb#Some-errors-in-the-rank-reach-the-centres) shows more cases).
#
# A band that is too wide also has a use. As in notebook 06, it is a safe interval for a snapshot's
# frequency. Its *coverage* is the share of the drawn frequencies that fall inside it. We print that
# beside the two median errors.

# %% tags=["hide-input"]
# Print the headline numbers, and store them for sweeps.
median, share = np.median(usual["center_error"]), np.mean(usual["center_error"] > 0.02)
bias = np.median(usual["width_error"])
summary = {"median_center_error": median, "share_over_2_percent": share, "width_bias": bias}
save_summary(results_dir, "07_simulations", summary)
print(f"N = {n_samples}, L = {n_snapshots}, SNR = {snr_db:g} dB, {n_trials} trials")
print(f"median centre error {median:7.2%}")
print(f"median width error  {bias:+7.0%}")
print(f"coverage            {usual['coverage'].mean():7.2%}")

# %% [markdown]
# The coverage is high because the band is too wide. In heavy noise the band comes out too narrow, and
# then it cannot be trusted as an interval.
#
# ## The MAP estimate
#
# The last step takes the estimated bands as the prior, and searches for the MAP. The paper does not
# say how it combines the snapshots here. We take it to mean the local search on the pooled cost of
# Remark 4, with one frequency per band for all snapshots. The paper reports three things about its
# error from the true centres:
#
# 1. It is below 6%. As for Fig. 6, we take that to leave the outliers aside.
# 2. It falls as $L$ grows.
# 3. It is larger than the subspace method's.

# %%
map_errors = [result["map_error"] for result in by_count]

# %% tags=["hide-input"]
# Figure: box plots of the MAP's error against the number of snapshots, with a line at the paper's bound.
fig = box_figure(map_errors, snapshot_counts, "snapshots L", "MAP error", 6, role="map", top=10)
caption = (
    f"Fig. 8. Relative error of the two MAP frequencies from the true centres against L, for "
    f"N = {n_samples} and an SNR of {snr_db:g} dB. Each box holds {n_trials} trials of iteration "
    "(51), with accumulating steps and refitted amplitudes, stopped at 100 steps. The dashed line "
    "is the paper's 6%. The values of L are our choice."
)
save_figure(fig, figure_dir, "fig8_map_error", caption=caption)
plt.show()
report(map_errors, 0.06)

# %% [markdown]
# For the other two statements we follow the median error along the search, which starts from the
# subspace estimate. It ends when a step is under a thousandth of a DFT bin, or after 100 steps.

# %% tags=["hide-input"]
# A table of the median error along the search.
stages = {"at the start": "center_error", "after 10 steps": "early_map_error"}
medians = {
    stage: np.median([result[score] for result in by_count], axis=1)
    for stage, score in (stages | {"at the end": "map_error"}).items()
}
print(f"{'L':15}" + "".join(f"{count:8}" for count in snapshot_counts))
for stage, row in medians.items():
    print(f"{stage:15}" + "".join(f"{error:8.2%}" for error in row))
start, end = medians["at the start"], medians["at the end"]
print(
    "Better with more snapshots:", end[np.argmax(snapshot_counts)] < end[np.argmin(snapshot_counts)]
)
print("Worse than the subspace method:", (end > start).all())

# %% [markdown]
# Read down a column. The search starts at the subspace estimate, and leads *away* from the true
# centre, to the nearest local maximum of the mean periodogram.
#
# Now read along the rows. More snapshots make the top of the band flatter. The search then moves
# more slowly. To see that, subtract the first row from the second: ten steps add about 0.4
# percentage points to the error at $L = 50$, and under 0.3 at $L = 200$. But the local maxima are
# still there, and the search ends almost as far from the centre. The gain from $L$ is small but
# real, as the paper reports, and [some of it
# remains](13_readings_and_errata.ipynb#Which-search-gives-Fig.-8) if we raise our limit from 100
# steps to 200.
#
# The paper suspects that the MAP's error comes from the linear approximation in each step. We can
# test that with the grid search of notebook 06, which finds the least cost in the whole band and
# needs no such approximation. In our runs it ends further from the centre still. At these sizes the
# frequency that fits all the snapshots best is simply not the centre of the band ([notebook
# 13](13_readings_and_errata.ipynb#The-MAP-is-not-the-centre) measures this).
#
# ## Exercises
#
# **1.** Which trials have the larger relative width error, those with narrow bands or those with
# wide ones? Predict, then split the trials at the median half-width.
#
# <details><summary>Solution</summary>
#
# At high SNR, the narrow ones. The transition region adds about the same number of eigenvalues
# whatever $W$ is, and that number is a larger share of a small rank. At the default parameters it
# adds about 5 in both halves, and the width errors are +34% and +17%.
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
# **2.** Raise the SNR from 15 dB to 25 dB. Does the centre error fall with the noise?
#
# <details><summary>Solution</summary>
#
# No: on 60 trials the median goes from 0.23% to 0.27%. The $L$ frequencies and amplitudes are
# themselves a random sample of the band, and that is what limits the estimate. More snapshots help,
# as Fig. 6 showed, but cleaner ones do not. With the rule limited to $N/2$ they even bring [more gross
# errors](13_readings_and_errata.ipynb#Why-the-library's-default-is-the-regularised-rule). On your own
# data, use the regularised rule of notebook 04.
#
# ```python
# for snr in (15, 25):
#     result = MonteCarlo(60, seed=0, n_jobs=1).run(center_trial, snr_db=snr)
#     print(f"SNR {snr} dB: median centre error {np.median(result['center_error']):.2%}")
# assert np.median(result["center_error"]) > 0.001
# ```
#
# </details>
#
# **3.** Take bands at 0.6 and 1.3 with $W = 0.15$, and slide both up by 1.2 rad/sample. Predict what
# happens to the centre error. Has the method become better?
#
# <details><summary>Solution</summary>
#
# No. The centre error nearly halves, from 0.35% to 0.19%, but only because it is divided by
# $\lVert\theta\rVert$. In rad/sample it is much the same, 0.0049 and 0.0058. A relative error
# flatters high frequencies.
#
# ```python
# from ebfreq.model import simulate
#
# for pair in ([0.6, 1.3], [1.8, 2.5]):
#     found = [estimate(simulate(pair, 0.15, rng=draw).snapshots, draw)[0] for draw in range(60)]
#     distance = np.median(np.linalg.norm(np.subtract(found, pair), axis=1))
#     print(f"{pair}: {distance:.4f} rad/sample, or {distance / np.linalg.norm(pair):.2%}")
# ```
#
# </details>
#
# ## What we learned
#
# - The half-width comes out too large when the noise is weak and too small when it is strong, and
#   improves slowly with the amount of data.
# - The subspace method finds the centres far more precisely, and the rule's overestimate does not
#   spoil them.
# - One MAP frequency for all snapshots is less accurate than the centre that it starts from, as the
#   paper also finds. The MAP is better used to estimate each snapshot's own frequency.
#
# Next, [notebook 08](08_claims.ipynb) is the replication report: it judges every claim of the paper.
