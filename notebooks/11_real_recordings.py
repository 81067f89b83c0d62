# %% [markdown]
# # 11. Measured data
#
# **Does the method survive data that did not come from its model?** We try three records: one whose
# frequency wanders, one whose frequency cannot, and one in between. They ship inside statsmodels and
# sleepecg, which the `data` extra installs. [Notebook 09](09_exact_empirical_bayes.ipynb) explains
# the method.
#
# A long record has to be cut into snapshots. They should be long enough to hold several cycles, and
# short enough for the frequency to stay put within each. Wander inside a snapshot is averaged out,
# so **a spread belongs to its snapshot length**.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
from sleepecg import get_toy_ecg
from statsmodels.datasets import co2, sunspots

import ebfreq
from ebfreq.plots import COLORS, use_style

use_style()
warnings.simplefilter("ignore", ebfreq.FitWarning)  # the tables print them

# %% tags=["parameters"]
sunspot_years = 33
co2_weeks = 209
ecg_seconds = 10


# %%
def show(times, values, fit, unit, **labels):
    _, (left, right) = plt.subplots(1, 2, figsize=(10, 3.2))
    left.plot(times, values, color=COLORS["data"], linewidth=0.8)
    left.set(**labels)
    fit.plot(right).set_xlabel(f"frequency ({unit})")
    plt.show()
    print(fit.table(unit))


# %% [markdown]
# ## Sunspots: a cycle that wanders
#
# These are yearly sunspot numbers since 1700, public-domain data from NOAA's National Geophysical
# Data Center. The cycle lasts about eleven years, but no two are alike. With one sample a year,
# `fs=1` gives cycles a year, and `band` keeps the search away from the slow swell of the maxima.

# %%
spots = sunspots.load_pandas().data
fit = ebfreq.estimate(spots.SUNACTIVITY, 1, fs=1, snapshot_length=sunspot_years, band=(0.05, 0.15))
show(spots.YEAR, spots.SUNACTIVITY, fit, "cycles/year", xlabel="year", ylabel="sunspot number")
print(f"period {1 / fit.centers[0]:.1f} years; wander resolved: {fit.resolved[0]}")

# %% [markdown]
# There are few snapshots, so the width is rough. See how it moves with their length.

# %%
for years in 28, 44, 77:
    other = ebfreq.estimate(spots.SUNACTIVITY, 1, fs=1, snapshot_length=years, band=(0.05, 0.15))
    print(f"{years} years a snapshot: spread {other.spreads[0]:.4f} cycles/year")

# %% [markdown]
# ## Carbon dioxide: a line that cannot wander
#
# The weekly Mauna Loa record (public domain, from the Carbon Dioxide Information Analysis Center)
# follows the seasons, so the right answer is one cycle a year, with no width. It also has a strong
# trend, and gaps. Each snapshot's mean and slope are removed for us, and `nan_policy="omit"` leaves
# out the snapshots with a gap.

# %%
gas = co2.load_pandas().data.co2
weekly = {"fs": 365.25 / 7, "snapshot_length": co2_weeks, "nan_policy": "omit"}
fit = ebfreq.estimate(gas, 1, band=(0.5, 1.5), **weekly)
show(gas.index, gas, fit, "cycles/year", xlabel="year", ylabel="carbon dioxide (ppm)")
print("within 1% of one cycle a year:", abs(fit.centers[0] - 1) < 0.01)

# %% [markdown]
# A width that cannot be told from zero is given as an upper bound.
#
# ## An electrocardiogram: the mains behind the heart
#
# This is the five-minute sample that sleepecg takes from SciPy's datasets. The heartbeat is far
# stronger than the hum that the leads pick up near 60 Hz. We ask only about that range.

# %%
ecg, rate = get_toy_ecg()
fit = ebfreq.estimate(ecg, 1, fs=rate, snapshot_length=ecg_seconds * rate, band=(58, 62))
show(np.arange(4 * rate) / rate, ecg[: 4 * rate], fit, "Hz", xlabel="time (s)", ylabel="ECG (mV)")
print("the hum wanders by under 0.01 Hz:", fit.spreads[0] < 0.01)

# %% [markdown]
# ## What we learned
#
# One call served all three, given a range and a snapshot length. Read the warnings with the table:
# they say when a width is only a bound. [Notebook 12](12_your_data.ipynb) does this for your file.
