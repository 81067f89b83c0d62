# %% [markdown]
# # 12. A report on your data

# %% [markdown] tags=["not-in-report"]
# **Where does each oscillation sit, how far does it wander, and should you believe that?**
#
# `ebfreq analyze FILE --report DIR` runs this notebook on a file, and makes a web page of the
# results. You can also set `file` below and run it yourself. The advice in the report names flags
# of that command, such as `--snapshot-length`. Each has a parameter here of the same name, except
# that `--bands` is `n_bands`.
#
# [Notebook 11](11_real_recordings.ipynb) shows such fits on four records, and explains drift,
# harmonics and bands of noise.

# %%
import html
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import display

import ebfreq
from ebfreq.plots import plot_tracks, use_style
from ebfreq.plots.fit import plot_band
from ebfreq.plots.report import Numbers, band_name, explanation, plot_listed, sources, verdict

use_style()
warnings.simplefilter("ignore", ebfreq.FitWarning)  # the verdict gives them

# %% tags=["parameters"]
file = None  # audio, a text table, a workbook, NPY, NPZ, MAT, HDF5 or EDF
column = None  # which column, channel or variable, if there are several
decimal = None  # a text table's decimal mark, if that is unclear
fs = None  # the sampling rate, if the file has none
axis = None  # a matrix's axis of time
time_column = None  # the column of time stamps, if that is unclear
time_unit = None  # the unit of those stamps, such as "ms"
resample = False  # whether to interpolate uneven steps onto even ones
iq = None  # two columns that make one complex signal, as [i, q]
n_bands = None  # None chooses it from the data
snapshot_length = None  # in samples; None chooses it from the data, for each band
band = None  # the range to search, as [low, high]; None searches everywhere
method = "marginal"  # or "subspace", the paper's, or "gaussian", for bands of noise
prior = "auto"  # or "uniform", "normal", "nonparametric"; for bands of noise, "resonance"
drift = "auto"  # or True or False
harmonics = None  # the partials of each band, as a number or "auto"
equal_widths = False  # whether all bands share one half-width

# %% [markdown] tags=["not-in-report"]
# With no file we simulate a hum, so that you can compare a report with the truth. It drifts around
# 50 Hz, has a third harmonic, and is switched off for a fifth of the time.

# %%
if file is None:
    rng, hertz = np.random.default_rng(0), [50.0]
    for step in 0.12 * rng.standard_normal(119):
        hertz.append(50 + 0.9 * (hertz[-1] - 50) + step)
    on = (np.arange(120) < 60) | (np.arange(120) >= 84)
    phase = 2 * np.pi * np.cumsum(np.repeat(hertz, 400)) / 400
    hum = np.repeat(on, 400) * (np.cos(phase) + 0.3 * np.cos(3 * phase))
    recording = ebfreq.Recording(hum + rng.normal(0, 0.5, hum.size), 400, "a hum", "Hz", ())
    snapshot_length, truth = snapshot_length or 400, np.array(hertz)[on]
    source = f"A simulated hum, with mean {truth.mean():.2f} Hz and spread {truth.std():.2f} Hz"
else:
    times = {"time_column": time_column, "time_unit": time_unit, "resample": resample}
    recording = ebfreq.read(file, column=column, fs=fs, decimal=decimal, axis=axis, iq=iq, **times)
    source = f"{Path(file).name}: {recording.name}"

# %%
search = {"band": band, "snapshot_length": snapshot_length, "nan_policy": "omit"}
priors = {"prior": prior, "drift": drift, "harmonics": harmonics, "equal_widths": equal_widths}
fit = ebfreq.estimate(recording, n_bands, method=method, **search, **priors).in_natural_unit()
one_bin = (fit.fs or 2 * np.pi) / fit.snapshot_lengths  # each band's

# %% [markdown] tags=["not-in-report"]
# A second method checks each band. To keep it quick, we give it only the frequencies near the band
# and, if the recording is long, only a random sample of the snapshots. The subspace method cannot
# combine a fundamental's harmonics, so a band that was fitted with them goes unchecked.

# %%
other = "marginal" if method == "subspace" else "subspace"
samples = recording.data if recording.data.ndim == 1 else np.ravel(recording.data)
nyquist = (fit.fs or 2 * np.pi) / 2
borders = np.r_[0 if fit.is_real else -nyquist, (fit.centers[1:] + fit.centers[:-1]) / 2, nyquist]


# %%
def second_opinion(index):
    """Return the other method's fit of one band, or the reason why there is none."""
    own = fit.alone(index)
    length, most = own.snapshot_length, max(2**22 // own.snapshot_length, 8)
    starts = np.sort(np.random.default_rng(0).permutation(own.snapshot_starts)[:most]).tolist()
    rows = np.array([samples[start : start + length] for start in starts])
    reach = 1.5 * own.half_widths[0] + 8 * one_bin[index]
    around = np.clip(own.centers[0] + np.array([-reach, reach]), *borders[index : index + 2])
    if other == "subspace" and np.ptp(around) > 150 * one_bin[index]:
        return "it would be slow on a band of so many DFT bins"
    try:
        return ebfreq.estimate(rows, 1, fs=fit.fs, band=around, method=other, nan_policy="omit")
    except ValueError as error:
        return explanation(error)


# %%
seconds = {index: second_opinion(index) for index in sources(fit) if fit.partials[index] == (1,)}
disputes = [
    (
        index,
        f"is put at {second.centers[0]:g} {fit.unit} by the {other} method; see its close-up.",
    )
    for index, second in seconds.items()
    if isinstance(second, ebfreq.Fit)
    and abs(second.centers[0] - fit.centers[index])
    > fit.half_widths[index] + max(second.half_widths[0], one_bin[index] / 2)
]

# %% [markdown]
# ## The verdict
#
# The recording is cut into short pieces, called *snapshots*, and an oscillation's frequency is
# measured in each. A *band* is the range over which that frequency wanders, and its *spread* is the
# frequency's standard deviation. Bands are numbered by frequency and listed by strength, so the
# first need not be band 1.

# %%
display({"text/plain": source, "text/html": f"<p><i>{html.escape(source)}</i></p>"}, raw=True)
display(verdict(fit, disputes))

# %% [markdown]
# ## Through time
#
# Each column of this picture is one snapshot's spectrum, and dark means strong. An oscillation
# makes a dark ridge, and **its estimated frequencies, the *track*, should lie on that ridge**. If
# the whole picture is evenly dark, the wander is so small that we have zoomed in to the middle of
# the ridge. Bands that are over 20 dB under the strongest may be left unmarked.
#
# - If the track jumps between evenly spaced ridges, or follows one that is not the lowest of them,
#   they may be *harmonics*: multiples of one frequency, the *fundamental*. Pass `--harmonics auto`.
# - If it follows the wrong ridge, give the right one's range with `--band LO HI`.
# - If the frequency changes much within one column, pass a smaller `--snapshot-length`.

# %%
plot_tracks(fit)
plt.show()

# %% [markdown]
# ## The spectrum
#
# This is the snapshots' mean spectrum. If all that was found lies at low frequencies, only that
# part is drawn. Each band should sit on a peak, although bands that are close together may share
# one. A *broad peak* stands out, but holds no single sinusoid that could be followed. A structure
# that is shaken at random makes one, for example. To fit a peak that has no mark, give its range
# with `--band LO HI --bands 1`.

# %%
plot_listed(fit, ax=plt.subplots(figsize=(10, 3))[1])
plt.show()

# %% [markdown]
# ## The numbers
#
# The table has a row for each band and broad peak, the strongest first. Harmonics are listed under
# their fundamental, and rows that are over 40 dB down share one last line.
# A column appears only if some row needs it.
#
# - **Level** is the power, against that of the strongest row. At -10 dB it is a tenth, and at -20
#   dB a hundredth.
# - **Kind** says how the frequency behaves. A *steady tone* wanders too little to measure, so its
#   half-width is only an upper bound. A *varying tone* takes a new frequency in each snapshot, and
#   a *drifting tone* stays near its last one. The word after the comma is the band's shape, or
#   *prior*: uniform (flat, with sharp edges), normal (a bell curve) or nonparametric (any shape).
#   With `--method gaussian` a band is noise, and is either flat or a *resonance*, whose *damping*
#   is given.
# - **Centre** and **half-width** place the band. A tone's half-width is 1.73 spreads, as in a
#   uniform band. That of a resonance or a broad peak is measured at half power. A broad peak's
#   figures are read off the spectrum, so they are rough and have no intervals.
# - **Edges** are the centre minus and plus the half-width. But a drifting frequency may linger on
#   one side and make a brief excursion to the other, which no symmetric band describes. So unless
#   its prior is uniform, its edges are the lowest and the highest frequency on its track.
# - **Present** is the share of the snapshots in which the tone was found.
# - **N** is the number of samples in a snapshot. By default **each band of a recording has
#   snapshots of its own**: short ones if it moves fast, and long ones if it is steady or faint. The
#   title gives the strongest band's N, and its number of snapshots, L. The column gives any other
#   N. Wander within a snapshot is averaged out, so **compare spreads only at the same N**, which
#   `--snapshot-length` sets for all bands.

# %%
display(Numbers(fit))

# %% [markdown]
# ## Each band, close up
#
# Each band is drawn on its own snapshots, the strongest first.
#
# - **On the left** is the spectrum near the band. A peak is never narrower than a *DFT bin*, which
#   is the sampling rate divided by N, so it can be far wider than the band. The orange curve is
#   what remains when each snapshot's fitted sinusoid is subtracted. A dip in it is normal. A peak
#   that comes near the grey one means that one sinusoid a snapshot is too simple a model.
# - **In the middle** is the track, over the shaded band. Dashed lines mark an upper bound on the
#   width.
# - **On the right** is the track's histogram, with the fitted prior. If the prior misses its shape,
#   pass `--prior nonparametric`.
#
# A band of noise has no track, so it is drawn with its fitted spectrum, and with its edges through
# time.

# %%
for index in sources(fit):
    title = band_name(fit, index)
    display({"text/plain": title, "text/html": f"<h3>{html.escape(title)}</h3>"}, raw=True)
    if fit.centers.size > 1 and method != "gaussian":
        plot_tracks(fit, bands=index, ax=plt.subplots(figsize=(10, 2.4))[1])
    plot_band(fit, index)
    plt.show()

# %% [markdown]
# ## The paper's method beside ours
#
# As a check, each band is fitted again by a second method. One of the two is the subspace method of
# Picci and Zhu's paper. It cannot report a half-width under about half a DFT bin, so **the
# half-widths need not agree**. It usually overstates a wider band too, but understates one in which
# the frequencies leave gaps. The verdict therefore doubts a band only if the two methods' bands do
# not overlap at all.

# %%
if seconds:
    print(f"band  DFT bin     method    {'centre':>14}{'half-width':>14}")
for index, second in seconds.items():
    decimals = max(0, 2 - int(np.floor(np.log10(one_bin[index]))))
    for name, each, own in (method, fit, index), (other, second, 0):
        if isinstance(each, ebfreq.Fit):
            each = f"{each.centers[own]:14.{decimals}f}{each.half_widths[own]:14.{decimals}f}"
        print(f"{index + 1:<6}{one_bin[index]:<12.4g}{name:10}{each}")

# %% [markdown] tags=["not-in-report"]
# That ends the main course of the book. Next come two appendices, of which the first,
# [notebook 13](13_readings_and_errata.ipynb), follows the paper to the letter and lists its
# misprints.
