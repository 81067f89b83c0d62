# %% [markdown]
# # 10. Every method on the same trials
#
# **Which estimator should one use, and when?** We compare the paper's subspace method
# ([notebook 05](05_subspace.ipynb)) and the marginal method
# ([notebook 09](09_exact_empirical_bayes.ipynb)) with five peers and an oracle. All are told that
# there are two bands of one width.
#
# | Method | Centre | Half-width |
# |---|---|---|
# | Welch | middle of a peak of the averaged spectrum at half its height | half the peak's width there |
# | specparam | mean of a Gaussian fitted to the logarithm of that spectrum | its standard deviation |
# | MUSIC | median of the snapshots' own MUSIC frequencies | distance between their quartiles |
# | ESPRIT | one frequency for all snapshots | none |
# | Gaussian | maximiser of the likelihood (39), from the subspace estimate | the same |
# | oracle | middle of the true frequencies' range | half that range |

# %%
from dataclasses import replace
from importlib.util import find_spec

import matplotlib.pyplot as plt
import numpy as np

from ebfreq.experiments import peers
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import center_error, draw_trial
from ebfreq.model import synthesize
from ebfreq.plots import COLORS, ROLES, use_style
from ebfreq.subspace import fit_subspace

use_style()

# %% tags=["parameters"]
snr_db = 15
n_trials = 30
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
    "ESPRIT": (peers.esprit, (6, 8, 12, 16)),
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
print({name: length for name, (_, length) in tuned.items()})

# %% [markdown]
# ## Against noise, snapshots and width
#
# One trial draws the bands and the snapshots once, and hands them to every method.


# %%
def trial(rng, **settings):
    bands, drawn = draw_trial(rng, **{"snr_db": snr_db, **settings})
    rows, low, high = drawn.snapshots, drawn.frequencies.min(axis=0), drawn.frequencies.max(axis=0)
    ours = peers.quiet_estimate(rows, 2, prior="uniform", equal_widths=True)
    paper = fit_subspace(rows, 2)
    found = {name: method(rows, 2, length) for name, (method, length) in tuned.items()} | {
        "Gaussian": peers.gaussian_likelihood(rows, 2),
        "subspace": (paper.centers, paper.half_width),
        "marginal": (ours.centers, ours.half_widths[0]),
        "oracle": ((low + high) / 2, np.mean(high - low) / 2),
    }
    return {
        name: (center_error(centers, bands.centers), abs(width / bands.half_width - 1))
        for name, (centers, width) in found.items()
    }


# %%
sweeps = {"snr_db": (-15, -5, 15), "n_snapshots": (10, 30, 200), "half_width": (0.006, 0.06, 0.3)}
medians = {}
for parameter, values in sweeps.items():
    for value in values:
        run = monte_carlo.run(trial, **{parameter: value})
        medians[parameter, value] = {name: 100 * np.median(e, axis=0) for name, e in run.items()}

# %%
looks = {name: ROLES[name] for name in ("subspace", "marginal")} | {"oracle": ROLES["truth"]}
looks["Gaussian"] = {"color": COLORS["data"], "marker": "P"}
for name, marker, dashes in zip(tuned, "v^<d", ("-", "--", ":", "-."), strict=False):
    looks[name] = {"color": COLORS["peer"], "marker": marker, "linestyle": dashes}
labels = ("SNR (dB)", "snapshots L", "half-width W (rad/sample)")
fig, axes = plt.subplots(2, 3, figsize=(10, 6), sharex="col", sharey="row")
for column, (parameter, values) in enumerate(sweeps.items()):
    for row, name in [(row, name) for row in (0, 1) for name in looks]:
        errors = [medians[parameter, value][name][row] for value in values]
        axes[row, column].semilogy(values, errors, label=name, linewidth=1.2, **looks[name])
    axes[1, column].set(xlabel=labels[column], xscale="log" if column else "linear")
axes[0, 0].set_ylabel("median centre error (%)")
axes[1, 0].set_ylabel("median half-width error (%)")
fig.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside right center")
plt.show()

# %% [markdown]
# Lower is better. The width of a spectral peak, like the rank, cannot fall much under one DFT bin,
# 0.063 here; a likelihood, or a frequency for each snapshot, can. The oracle's half-range always
# falls short of $W$, by $2W/(L+1)$ on average, so a method that allows for this can beat it.
#
# ## Where a peer wins
#
# For each setting we list the peers whose median error is below the marginal method's. With a few
# dozen trials a median is uncertain by about a fifth, so raise `n_trials` before trusting a close
# call. The peers were tuned at one setting, and may do better elsewhere if tuned again.

# %%
for (parameter, value), scores in medians.items():
    rivals = [name for name in scores if name != "oracle"]
    wins = [[name for name in rivals if scores[name][i] < scores["marginal"][i]] for i in (0, 1)]
    centres, widths = (", ".join(names) or "none" for names in wins)
    print(f"{parameter:>11} {value:<5}  centre: {centres:<28} width: {widths}")

# %% [markdown]
# Speed is the other way to win: Welch, ESPRIT and the subspace method cost a small part of the
# marginal method's time.
#
# ## The other reading: a source with angular spread
#
# Put $N$ sensors on a line, half a wavelength apart. A plane wave from the angle $\phi$ off
# broadside advances by the phase $\omega = \pi \sin\phi$ from one sensor to the next. So one reading
# of the array is a complex snapshot, with sensors in place of time. If the wave is scattered, and
# arrives from a slightly different angle at each reading, $\omega$ fills a band. We take one such
# path at a time; many paths at once would make the snapshots Gaussian, and suit the covariance.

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
# When each snapshot's sinusoid stands clear of the noise, measuring snapshots beats averaging them.
# The Gaussian likelihood is the best use of the covariance alone.
# [Notebook 11](11_real_recordings.ipynb) leaves simulation.
