# %% [markdown]
# # 12. A report on your data
#
# **Where does each oscillation sit, how far does it wander, and should you believe that?**
# `ebfreq analyze FILE --report DIR` runs this notebook on a file. With no file it simulates a hum.
#
# The recording is cut into short *snapshots*, and each snapshot's frequency is taken to come from a
# *band*. The *spread* is that frequency's standard deviation. It depends on the snapshot length,
# because wander within a snapshot is averaged out.

# %%
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

import ebfreq
from ebfreq.plots import COLORS, shade_bands, use_style

use_style()
warnings.simplefilter("ignore", ebfreq.FitWarning)  # the tables print them

# %% tags=["parameters"]
file = None
column = None
decimal = None
fs = None
n_bands = None
snapshot_length = None
band = None
method = "marginal"

# %% [markdown]
# ## The bands
#
# Intervals assume independent snapshots. If the frequency drifts slowly, they are too narrow.

# %%
if file is None:
    rng = np.random.default_rng(0)
    hertz = np.repeat(50 + 0.3 * rng.standard_normal(60), 400)
    hum = np.cos(2 * np.pi * np.cumsum(hertz) / 400) + 0.3 * rng.standard_normal(hertz.size)
    data, rate, unit, snapshot_length = hum, 400, "Hz", snapshot_length or 400
    print("A simulated hum")
else:
    recording = ebfreq.read(file, column=column, fs=fs, decimal=decimal)
    data, rate, unit = recording.data, recording.fs, recording.frequency_unit
    print(f"{Path(file).name}: {recording.name}", *recording.notes, sep="\n")

# %%
options = {"fs": rate, "band": band, "nan_policy": "omit"}
fit = ebfreq.estimate(data, n_bands, snapshot_length=snapshot_length, method=method, **options)
print(fit.table(unit))

# %% [markdown]
# ## The spectrum, and what the fit leaves
#
# Each shaded band should sit on a peak. The residual is the spectrum once every snapshot's fitted
# sinusoids are taken out. A dip at a band is normal. A peak that remains there means that one steady
# sinusoid a snapshot is too simple: try shorter snapshots, or more bands.

# %%
ax = fit.plot()
frequencies, left_over = fit.spectrum(residual=True)
ax.plot(
    frequencies, 10 * np.log10(left_over + 1e-300), color=COLORS["peer"], lw=1, label="residual"
)
ax.set_xlabel(f"frequency ({unit})")
ax.legend()
plt.show()

# %% [markdown]
# ## Each snapshot's frequency
#
# On the left is the frequency through time; on the right, its histogram under the fitted prior. Look
# for drift, and for a shape that the prior misses. Under a uniform prior, estimates cannot leave the
# band, so noisy ones pile up at its edges. A correlation near 1 between neighbours means slow drift.

# %%
for index, (center, width) in enumerate(zip(fit.centers, fit.half_widths, strict=True)):
    found = fit.frequencies[:, index]
    fig, (left, right) = plt.subplots(1, 2, sharey=True, width_ratios=(3, 1))
    left.plot(fit.snapshot_starts / (rate or 1), found, ".", color=COLORS[method])
    shade_bands(center, width, ax=left, role=method, horizontal=True)
    time_unit = {"Hz": "s", "rad/sample": "samples"}.get(unit, unit.removeprefix("cycles/"))
    left.set(title=f"Band {index + 1}", xlabel=f"time ({time_unit})", ylabel=f"frequency ({unit})")
    left.ticklabel_format(axis="y", useOffset=False)
    grid = center + width * np.linspace(-2, 2, 201)
    flat = fit.priors[index] == "uniform"
    law = (
        stats.uniform(center - width, 2 * width) if flat else stats.norm(center, fit.spreads[index])
    )
    right.hist(found, grid[::10], density=True, orientation="horizontal", color=COLORS["data"])
    right.plot(law.pdf(grid), grid, color=COLORS[method])
    right.set(title=f"{fit.priors[index]} prior", xlabel="density")
    plt.show()
    if found.size > 3 and found[1:].std() > 0 and found[:-1].std() > 0:
        print(f"correlation between neighbours: {np.corrcoef(found[1:], found[:-1])[0, 1]:.2f}")

# %% [markdown]
# ## The other method
#
# The subspace method is the paper's, and the marginal method is ours. Their centres should agree.
# The subspace method gives all bands one width, and cannot see one under about a DFT bin, which is
# the sampling rate over the snapshot length.

# %%
other = {"marginal": "subspace", "subspace": "marginal"}[method]
try:
    length = fit.snapshot_length
    second = ebfreq.estimate(
        data, fit.centers.size, snapshot_length=length, method=other, **options
    )
    print(second.table(unit))
except ValueError as error:
    print(f"The {other} method cannot run here: {error}")
