# %% [markdown]
# # 10. Every method on the same trials
#
# **Which estimator should one use, and when?** We compare the paper's subspace method
# ([notebook 05](05_subspace.ipynb)) and the marginal method
# ([notebook 09](09_exact_empirical_bayes.ipynb)) with five peers and an oracle. All are told that
# there are two bands of one half-width $W$. The trials favour the marginal method, since they come
# from its own model and it is told that the bands are flat. A later section takes that away.
#
# - **Welch** averages tapered periodograms. We take each peak's edges at half its height.
# - **specparam** fits bells to the logarithm of Welch's spectrum, and reports a centre and a bandwidth.
# - **MUSIC** finds each snapshot's frequencies from that snapshot's own eigenvectors. We take their
#   median, and the distance between their quartiles, which is $W$ for a flat band.
# - **ESPRIT** (notebook 05) finds one frequency a band for all snapshots, and no half-width.
# - **The likelihood (39)** (notebook 05) fits the covariance, as if the data were Gaussian.
# - **The oracle** is told the true frequencies. It takes the middle of their range, and half that range
#   times $(L+1)/(L-1)$, which makes up for the gaps at its ends.

# %%
from dataclasses import replace
from functools import cache
from importlib.util import find_spec

import matplotlib.pyplot as plt
import numpy as np

from ebfreq.experiments import peers
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import center_error, draw_bands, draw_trial
from ebfreq.model import covariance_matrix, synthesize
from ebfreq.plots import COLORS, ROLES, use_style
from ebfreq.subspace import fit_subspace

use_style()

# %% tags=["parameters"]
snr_db = 15
n_trials = 50
seed = 0
n_jobs = -1
scheduler = None
checkpoint_dir = None

# %% [markdown]
# ## Giving the peers their best settings
#
# Four peers have a length to choose: a segment or a window, in samples. Each gets the length with
# the least median centre error on the paper's protocol, on other seeds than those we report. The
# centre error is $\|\hat\theta - \theta\| / \|\theta\|$, and is infinite if a band is missed.

# %%
monte_carlo = MonteCarlo(
    n_trials, seed=seed, n_jobs=n_jobs, scheduler=scheduler, checkpoint_dir=checkpoint_dir
)
tunable = {
    "Welch": (peers.welch_half_height, (16, 25, 50, 100)),
    "MUSIC": (peers.music_quartiles, (10, 20, 30)),
    "ESPRIT": (peers.esprit, (5, 6, 8, 12, 16)),
}
if find_spec("specparam"):
    tunable["specparam"] = (peers.specparam_peaks, (25, 50, 100))
else:
    print("specparam is left out; it comes with the `peers` extra")


# %%
def tuning_trial(rng, method, lengths):
    bands, drawn = draw_trial(rng, snr_db=snr_db)
    return {
        "error": [center_error(method(drawn.snapshots, 2, n)[0], bands.centers) for n in lengths]
    }


tuning, tuned = replace(monte_carlo, seed=seed + 1000), {}
for name, (method, lengths) in tunable.items():
    errors = np.median(tuning.run(tuning_trial, method=method, lengths=lengths)["error"], axis=0)
    tuned[name] = (method, lengths[np.argmin(errors)])
print("Best lengths:", ", ".join(f"{name} {length}" for name, (_, length) in tuned.items()))

# %% [markdown]
# A length of 100 is the whole snapshot, and can go no higher.
#
# ## On the paper's protocol
#
# One trial draws the bands and the snapshots once, and hands them to every method. Each gets a
# centre error and a half-width error, here without its sign: $|\hat W - W| / W$.


# %%
def estimates(rows, prior):
    ours = peers.quiet_estimate(rows, 2, prior=prior, equal_widths=True)
    paper = fit_subspace(rows, 2)
    return {name: method(rows, 2, length) for name, (method, length) in tuned.items()} | {
        "likelihood (39)": peers.gaussian_likelihood(rows, 2),
        "subspace": (paper.centers, paper.half_width),
        "marginal": (ours.centers, ours.half_widths[0]),
    }


def errors(found, bands):
    return {
        name: (center_error(centers, bands.centers), abs(half_width / bands.half_width - 1))
        for name, (centers, half_width) in found.items()
    }


# %%
def trial(rng, **settings):
    bands, drawn = draw_trial(rng, **{"snr_db": snr_db, **settings})
    low, high = drawn.frequencies.min(axis=0), drawn.frequencies.max(axis=0)
    stretch = (len(drawn.snapshots) + 1) / (len(drawn.snapshots) - 1)
    oracle = {"oracle": ((low + high) / 2, stretch * np.mean(high - low) / 2)}
    return errors(estimates(drawn.snapshots, "uniform") | oracle, bands)


@cache
def medians(trial, **settings):
    run = monte_carlo.run(trial, **settings)
    return {name: 100 * np.median(values, axis=0) for name, values in run.items()}


# %%
def ranking(scores):
    print(f"{'median error of':16}{'centre':>8}{'half-width':>12}")
    for name, (center, half_width) in sorted(scores.items(), key=lambda item: item[1][0]):
        print(f"{name:16}{center:7.2f}%" + (f"{half_width:11.1f}%" if half_width < np.inf else ""))


ranking(medians(trial, snr_db=snr_db))

# %% [markdown]
# Measuring each snapshot is not enough by itself: MUSIC does, and then takes a median, which is a
# poor way to find the middle of a flat band. The marginal method and the oracle use the edges. This
# oracle is no bound on the half-width: it averages the two bands' ranges, though the larger says
# more.
#
# ## Against noise, snapshots and width
#
# Now we move one setting at a time. Lower is better.

# %%
sweeps = {"snr_db": (-15, -5, 15), "n_snapshots": (10, 30, 200), "half_width": (0.006, 0.06, 0.3)}
labels = ("SNR (dB)", "snapshots L", "half-width W (rad/sample)")
looks = {name: ROLES[name] for name in ("subspace", "marginal")} | {"oracle": ROLES["truth"]}
looks["likelihood (39)"] = {"color": COLORS["data"], "marker": "P"}
browns = (COLORS["peer"], "#7a3b00", "#b8a800", "#c96a4a")
for name, color, marker, dashes in zip(
    tuned, browns, "v^<d", ("--", ":", "-.", "--"), strict=False
):
    looks[name] = {"color": color, "marker": marker, "linestyle": dashes}

# %%
fig, axes = plt.subplots(2, 3, figsize=(10, 6), sharex="col", sharey="row")
for column, (parameter, values) in enumerate(sweeps.items()):
    for row, name in [(row, name) for row in (0, 1) for name in looks]:
        scores = [medians(trial, **{parameter: value})[name][row] for value in values]
        axes[row, column].semilogy(values, scores, label=name, linewidth=1.3, **looks[name])
    axes[1, column].set(xlabel=labels[column], xscale="log" if column else "linear")
    axes[1, column].set_xticks(values, map(str, values))
    axes[1, column].set_xticks([], minor=True)
for ax, title in zip(axes[0], ("Less noise", "More snapshots", "Wider bands"), strict=True):
    ax.set_title(f"{title}, to the right")
axes[0, 0].set_ylabel("median centre error (%)")
axes[1, 0].set_ylabel("median half-width error (%)")
fig.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside right center")
plt.show()

# %% [markdown]
# On the left, only the oracle is untouched by noise. In the middle, the gap between the marginal
# method and the rest opens as snapshots are added. At the lower right, Welch, specparam and the
# subspace method fail on a narrow band, because a peak, like a rank, cannot be much narrower than one
# DFT bin, 0.063 here. A likelihood, or a frequency for each snapshot, can see further.
#
# ## Where a peer wins
#
# For each setting we list the peers whose median error is below the marginal method's. With a few
# dozen trials a median is uncertain by about a fifth, so raise `n_trials` before trusting a close
# call. The peers were tuned at one setting, and may do better elsewhere if tuned again.

# %%
for parameter, value in [(name, value) for name in sweeps for value in sweeps[name]]:
    scores = medians(trial, **{parameter: value})
    rivals = [name for name in scores if name != "oracle"]
    wins = [[name for name in rivals if scores[name][i] < scores["marginal"][i]] for i in (0, 1)]
    centres, widths = (", ".join(names) or "none" for names in wins)
    print(f"{parameter:>11} {value:<5}  centre: {centres:<36} half-width: {widths}")

# %% [markdown]
# "None" means that no peer beat it there. But so far the marginal method has played at home.
# Two other kinds of data follow.
#
# ### When the band is not flat
#
# Here the frequencies are normal, with the standard deviation $W/\sqrt 3$ of the flat band, and the
# marginal method has to choose its prior, as it does by default. Every method is scored against that
# $W$, although most of them assume a flat band.


# %%
def bell_trial(rng):
    bands = draw_bands(rng)
    drawn = bands.centers + bands.half_width / np.sqrt(3) * rng.standard_normal((100, 2))
    rows = synthesize(drawn, snr_db=snr_db, rng=rng).snapshots
    oracle = {"oracle (mean)": (drawn.mean(axis=0), np.sqrt(3) * drawn.std(axis=0).mean())}
    return errors(estimates(rows, "auto") | oracle, bands)


ranking(medians(bell_trial))

# %% [markdown]
# With no edges to find, even the oracle can only average, and the lead in the centres shrinks.
#
# ### When a snapshot holds the whole band
#
# Now each snapshot is Gaussian noise with the same covariance as before, so that it holds all of a
# band's frequencies at once ([notebook 01](01_signal_model.ipynb)). There is no single frequency to
# measure, and no oracle.


# %%
def chord_trial(rng):
    bands = draw_bands(rng)
    covariance = covariance_matrix(100, bands.centers, bands.half_width, 1, 10 ** (-snr_db / 10))
    rows = rng.multivariate_normal(np.zeros(100), covariance, 100, method="cholesky")
    return errors(estimates(rows, "uniform"), bands)


ranking(medians(chord_trial))

# %% [markdown]
# Here (39) is the true likelihood, and the marginal method's model is wrong. On such data `estimate`
# often warns that a band fits badly, or holds two sinusoids at once.
#
# ## Another use: a source with angular spread
#
# The same model describes an array of sensors, and `ebfreq` takes the complex data that one gives.
# Put $N$ sensors on a line, half a wavelength apart. A plane wave at the angle $\phi$ to the
# line's perpendicular advances by the phase $\omega = \pi \sin\phi$ from one sensor to the next.
# So one reading of the array is a complex snapshot, with sensors in place of time. If the wave is
# scattered, and arrives from a slightly different angle at each reading, $\omega$ fills a band. We
# take one such path at a time; many paths at once would be the Gaussian case above.

# %%
rng = np.random.default_rng(seed)
angles = np.radians(rng.uniform(-23, -17, (200, 1)))
array = synthesize(
    np.pi * np.sin(angles), n_samples=16, snr_db=snr_db, complex_valued=True, rng=rng
)
print("true      -23.0 to -17.0 degrees")
for method in "subspace", "marginal":
    fit = peers.quiet_estimate(array.snapshots, 1, method=method, prior="uniform")
    edges = np.clip((fit.centers + fit.half_widths * [-1, 1]) / np.pi, -1, 1)
    print("{:9} {:.1f} to {:.1f} degrees".format(method, *np.degrees(np.arcsin(edges))))

# %% [markdown]
# The beam of sixteen sensors is about seven degrees wide, as wide as this source, so the rank has
# little to count. The sign of the angle survives, because complex data has no mirror image.
#
# ## What we learned
#
# - **Use the marginal method** when each snapshot holds one sinusoid a band. Its lead is greatest when
#   edges are sharp and snapshots many, and it alone gives intervals without resampling.
# - **Use the likelihood (39)** when a snapshot holds many frequencies of a band at once, or only a
#   covariance is at hand.
# - **Use the subspace method** for quick centres: see the [timings](../docs/speed.md).
#
# Next, [notebook 11](11_real_recordings.ipynb) leaves simulation.
