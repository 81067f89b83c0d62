# %% [markdown]
# # 11. Measured data
#
# **Does the marginal method survive data that did not come from its model?** We try three records:
# one whose frequency wanders, one whose frequency cannot, and one that wanders very little. For each
# we know the answer by another route, and we run the paper's subspace method too.
# [Notebook 09](09_exact_empirical_bayes.ipynb) explains the marginal method. The records ship inside
# statsmodels and sleepecg, which the `data` extra installs.
#
# A long record has to be cut into snapshots. They should be long enough to hold several cycles, and
# short enough for the frequency to stay put within each. Wander inside a snapshot is averaged out,
# so **a spread belongs to its snapshot length**.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
from scipy.signal import find_peaks
from sleepecg import get_toy_ecg
from statsmodels.datasets import co2, sunspots

import ebfreq
from ebfreq.plots import COLORS, use_style
from ebfreq.plots.fit import plot_band

use_style()
warnings.simplefilter("ignore", ebfreq.FitWarning)  # the tables print them

# %% tags=["parameters"]
sunspot_years = 33  # the snapshot length of each record
co2_weeks = 209
ecg_seconds = 10

# %% [markdown]
# Every record gets the same treatment: a picture, then a fit of one band by each method.


# %%
def show(times, values, **labels):
    _, ax = plt.subplots(figsize=(10, 2.2))
    ax.plot(times, values, color=COLORS["data"], linewidth=0.8)
    ax.set(**labels)
    plt.show()


def analyse(record, unit, start=0, **options):
    fit = ebfreq.estimate(record, 1, **options)
    plot_band(fit, 0, unit=unit, start=start)
    plt.show()
    paper = ebfreq.estimate(record, 1, method="subspace", **options)
    print(fit.table(unit))
    print(f"Subspace method: centre {paper.centers[0]:.4f}, half-width {paper.half_widths[0]:.4f}")
    return fit


# %% [markdown]
# ## Sunspots: a cycle that wanders
#
# These are yearly sunspot numbers since 1700, public-domain data from NOAA's National Geophysical
# Data Center. The cycle lasts about eleven years, but no two are alike.

# %%
spots = sunspots.load_pandas().data
years, counts = spots.YEAR.to_numpy(), spots.SUNACTIVITY.to_numpy()
show(years, counts, xlabel="year", ylabel="sunspot number")

# %% [markdown]
# With one sample a year, `fs=1` gives frequencies in cycles a year. The heights of the maxima also
# rise and fall, over about a century. The argument `band`, a range to search, shuts that out.

# %%
yearly = {"fs": 1, "band": (0.05, 0.15)}
fit = analyse(counts, "cycles/year", years[0], snapshot_length=sunspot_years, **yearly)

# %% [markdown]
# The peak on the left is far wider than the shaded band. That is the blur of a short snapshot, one
# DFT bin or so, and not wander. The orange curve is what remains once each snapshot's fitted
# sinusoid is subtracted. The wander is the scatter of the dots in the middle, whose histogram is on
# the right.
#
# We can check without any model, by counting years from one minimum to another. Three cycles last
# about as long as a snapshot of 33 years.

# %%
minima = years[find_peaks(-counts, distance=8)[0]]
counted = 3 / (minima[3:] - minima[:-3])
print(f"counted: period {1 / counted.mean():.1f} years, spread {counted.std():.4f} cycles/year")
print(f"fitted:  period {1 / fit.centers[0]:.1f} years, spread {fit.spreads[0]:.4f} cycles/year")

# %% [markdown]
# Now vary the snapshot length. Longer snapshots should give a smaller spread. But three centuries
# make only a handful of them, so read each figure with its interval.

# %%
for length in sorted({28, sunspot_years, 44, 77}):
    other = ebfreq.estimate(counts, 1, snapshot_length=length, **yearly)
    low, high = other.confidence_interval().half_widths[0] / np.sqrt(3)
    print(
        f"{other.n_snapshots:2} snapshots of {length} years: "
        f"spread {other.spreads[0]:.4f} ({low:.4f} to {high:.4f}) cycles/year"
    )

# %% [markdown]
# Where the intervals overlap, the ups and downs are no more than chance: they depend on where the
# cuts happen to fall.
#
# ## Carbon dioxide: a line that cannot wander
#
# The weekly Mauna Loa record (public domain, from the Carbon Dioxide Information Analysis Center)
# follows the seasons, so the right answer is one cycle a year, with no width. It also has a strong
# trend, and gaps.

# %%
gas = co2.load_pandas().data.co2
show(gas.index, gas, xlabel="year", ylabel="carbon dioxide (ppm)")
print(f"{gas.isna().sum()} of {gas.size} weeks are missing")

# %% [markdown]
# Each snapshot's mean and slope are removed for us, and `nan_policy="omit"` leaves out the snapshots
# with a gap.

# %%
weekly = {"fs": 365.25 / 7, "band": (0.5, 1.5), "nan_policy": "omit"}
start = gas.index[0].year + gas.index[0].day_of_year / 365
fit = analyse(gas, "cycles/year", start, snapshot_length=co2_weeks, **weekly)
low, high = fit.confidence_interval().centers[0]
print(f"the centre's interval, {low:.3f} to {high:.3f}, holds one cycle a year: {low < 1 < high}")

# %% [markdown]
# The dots scatter here too, but noise can explain that much. A method that took their standard
# deviation for the spread would invent a wander. This one allows for each dot's own error, and
# gives a width that it cannot tell from zero as an upper bound. That bound, dashed, is the result;
# the shading is only the middle of the posterior.
#
# ## An electrocardiogram: the mains behind the heart
#
# This is the five-minute sample that sleepecg takes from SciPy's datasets. The leads pick up the hum
# of the 60 Hz mains, but it is too faint to see beside the heartbeat.

# %%
ecg, rate = get_toy_ecg()
show(np.arange(4 * rate) / rate, ecg[: 4 * rate], xlabel="time (s)", ylabel="ECG (mV)")

# %% [markdown]
# We ask only about 58 to 62 Hz, so the heartbeat counts as noise, at the level that it has there.

# %%
fit = analyse(ecg, "Hz", fs=rate, snapshot_length=ecg_seconds * rate, band=(58, 62))

# %% [markdown]
# The check is the phase. Shift 60 Hz down to zero and average over ten seconds. What remains turns
# slowly, at the hum's distance from 60 Hz.

# %%
shifted = ecg * np.exp(-2j * np.pi * 60 * np.arange(ecg.size) / rate)
turns = np.unwrap(np.angle(shifted.reshape(-1, 10 * rate) @ np.hanning(10 * rate))) / (2 * np.pi)
hertz = 60 + np.diff(turns) / 10
print(f"from the phase: mean {hertz.mean():.4f} Hz, spread {hertz.std():.4f} Hz, with its noise")
print(f"fitted:       centre {fit.centers[0]:.4f} Hz, spread {fit.spreads[0]:.4f} Hz")
print("the hum wanders by under 0.01 Hz:", fit.spreads[0] < 0.01)

# %% [markdown]
# Each phase difference spans two windows, and so smooths over twenty seconds. The check confirms
# the size of the spread, not its digits.
#
# The mains drifts over minutes, so neighbouring snapshots are alike. The intervals assume that they
# are independent, and are somewhat too narrow. `estimate` warns when the drift is plain.
#
# ## What we learned
#
# - One call served all three records, given a range and a snapshot length. Each has its own check
#   above, by counting, by the calendar and by the phase.
# - Real wander is often far under one DFT bin. The subspace method then finds the centre, but its
#   half-width only reflects the snapshot length.
# - Read the warnings with the table: they say when a width is only a bound.
#
# [Notebook 12](12_your_data.ipynb) does this for your own file.
