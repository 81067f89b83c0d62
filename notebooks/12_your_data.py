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

# %% tags=["hide-input"]
# Imports, and the look of the figures.
import html
import warnings
from dataclasses import replace
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import Markdown, display

import ebfreq
from ebfreq.plots import use_style
from ebfreq.plots.fit import plot_band
from ebfreq.plots.report import Numbers, explanation, sources, verdict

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

# %% tags=["hide-input"]
# The second method, and the borders between neighbouring bands.
other = "marginal" if method == "subspace" else "subspace"
samples = recording.data if recording.data.ndim == 1 else np.ravel(recording.data)
nyquist = (fit.fs or 2 * np.pi) / 2
borders = np.r_[0 if fit.is_real else -nyquist, (fit.centers[1:] + fit.centers[:-1]) / 2, nyquist]


# %% tags=["hide-input"]
# The second method's fit of one band.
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


# %% tags=["hide-input"]
# A band is in doubt if the two methods' bands do not overlap.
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

# %% tags=["hide-input"]
# The explanations. Each is shown, folded, only if the word before it appears in its picture or table.
THROUGH_TIME = {
    "time": "Time runs across, and frequency up.",
    "column": "Each column is the spectrum of a short stretch of your samples, as they were "
    "measured, and dark means strong. An oscillation makes a dark ridge.",
    "95% error": "The recording is cut into short pieces, called *snapshots*. Each dot is the "
    "frequency that was fitted to one of them, and together they make the *track*.",
    "alone": "This wander is finer than a spectrogram could show, so the track is drawn alone.",
    "together": "**The track should lie on the ridge.** If it follows the wrong one, or a ridge "
    "goes on without it, give the right range with `--band LO HI`. If it jumps between evenly "
    "spaced ridges, pass `--harmonics auto`. If it cuts corners, lower `--snapshot-length`.",
    "probably absent": "A cross marks a snapshot in which the tone was not found. Its height is a "
    "guess.",
    "broad peak": "A triangle at the margin marks a broad peak, which has no track.",
    "band of noise": "A triangle at the margin marks a band of noise, which has no track.",
}
SPECTRUM = {
    "spectrum": "This is the mean spectrum of your samples, as they were measured. To fit a peak "
    "that has no mark, give its range with `--band LO HI --bands 1`.",
    "fitted band": "Each band in the table has a triangle over its peak. It is shaded as far as "
    "its half-width reaches, which can be too narrow to see.",
    "broad peak": "A broad peak stands out, but holds no one sinusoid that could be followed. A "
    "structure that is shaken at random makes one, for example.",
}
TABLE = {
    "half-width": "A row is one source, and the strongest comes first. Its **centre** and "
    "**half-width** give the range of frequencies that it covers, its *band*. Its **level** is its "
    "power against the strongest: a tenth at -10 dB, and a hundredth at -20 dB.",
    "steady tone": "A **steady tone** wanders too little to measure, so its half-width is only an "
    "upper bound.",
    "varying tone": "A **varying tone** takes a new frequency in each snapshot.",
    "drifting tone": "A **drifting tone** stays near its frequency in the snapshot before. Its "
    "intervals are for the long run, so they are wide unless it goes to and fro many times.",
    ", uniform": "**Uniform** means that all frequencies in the band are equally likely.",
    ", normal": "**Normal** means that the frequencies follow a bell curve.",
    ", nonparametric": "**Nonparametric** means that the band's shape was left free.",
    "broad peak": "A **broad peak**'s half-width is taken at half power. Its figures are read off "
    "the spectrum, so they are rough, and have no intervals.",
    "resonance": "A **resonance** is noise from a damped mode. Its half-width is taken at half "
    "power, and its **damping** is a share of critical damping.",
    "flat noise": "**Flat noise** has the same power at every frequency in the band.",
    "edges": "The **edges** are the centre minus and plus the half-width, or the ends of the track "
    "if it drifts and is not uniform.",
    "spread": "The **spread** is the frequency's standard deviation, or the half-width over 1.73.",
    "  period": "The **period** is the time that one cycle takes.",
    "  present": "**Present** is the share of the snapshots in which the tone was found.",
    "  N  ": "**N** is the number of samples in a row's snapshots, where that is not the title's. "
    "Compare spreads only at the same N, which `--snapshot-length` sets for all rows.",
    "harmonics:": "**Harmonics** are bands at whole multiples of the row above.",
    "partials:": "The **partials** are the multiples of the frequency that were fitted with it.",
    "  index": "The **index** is the band's place in `centers`, in Python and in the JSON, from 0.",
}


# %% tags=["hide-input"]
# How the report shows a picture, and a folded explanation.
def fold(summary, paragraphs):
    if text := "\n\n".join(paragraphs):
        display(Markdown(f"<details><summary>{summary}</summary>\n\n{text}\n\n</details>"))


def explain(what, explanations, shown):
    fold(f"How to read {what}", [text for word, text in explanations.items() if word in shown])


def show_tracks():
    ax = fit.plot_tracks(plt.subplots(figsize=(10, 4))[1])
    shown = " ".join([ax.get_xlabel(), *ax.get_legend_handles_labels()[1]])
    if "95% error" in shown:
        shown += " together" if "column" in shown else " alone"
    plt.show()
    explain("this picture", THROUGH_TIME, shown)


def show_spectrum():
    shown = fit.plot(plt.subplots(figsize=(10, 3.2))[1]).get_legend_handles_labels()[1]
    plt.show()
    explain("this spectrum", SPECTRUM, shown)


# %% tags=["hide-input"]
# The answer: what was found, the strongest band in words, and every warning.
said = verdict(fit, disputes)
bands = dict(zip(sources(fit), said.findings, strict=False))
described = list(bands.values())
leading = described[:1] + [(name, "", doubts) for name, _, doubts in described[1:] if doubts]
display({"text/plain": source, "text/html": f"<p><i>{html.escape(source)}</i></p>"}, raw=True)
display(replace(said, findings=leading))

# %% tags=["hide-input"]
# Figure: the strongest band's frequency through time, or the spectrum if no one tone stands out.
others = np.r_[fit.levels_db[sources(fit)[1:]], fit.broad_peak_levels_db]
tone_leads = method != "gaussian" and bool(bands) and (others < -3).all()
first, second = (show_tracks, show_spectrum) if tone_leads else (show_spectrum, show_tracks)
first()

# %% tags=["hide-input"]
# The table, and what its words mean.
display(Numbers(fit))
rows = [
    line for line in repr(Numbers(fit)).splitlines() if "  " in line.strip() or "s: " in line[:13]
]
explain("this table", TABLE, "\n".join(rows))

# %% [markdown]
# ## Another view

# %% tags=["hide-input"]
# Figure: the spectrum, with a mark on each row of the table, or else the spectrogram.
second()

# %% [markdown]
# ## Each band, close up

# %% tags=["hide-input"]
# Figure: one band close up: the spectrum near it, and its course through time.
for rank, (index, (title, words, _)) in enumerate(bands.items()):
    display(Markdown(f"### {title.rstrip('.')}\n\n{words if rank else ''}"))
    plot_band(fit, index)
    plt.show()
panels = (
    "The first panel is the spectrum near the band, with the shape that was fitted to it. The "
    "second shows when it was strong."
    if method == "gaussian"
    else "The first panel is the spectrum near the band, and the second its track. The third is "
    "the track's histogram, with the shape that was learned for the band, its *prior*. If the two "
    "differ much, pass `--prior nonparametric`."
)
fold("How to read a close-up", [panels] if bands else [])

# %% [markdown]
# ## A second method

# %% tags=["hide-input"]
# Each band's centre and half-width by both methods.
if seconds:
    print(f"band at     DFT bin     method    {'centre':>14}{'half-width':>14}")
for index, refit in seconds.items():
    decimals = max(0, 2 - int(np.floor(np.log10(one_bin[index]))))
    for name, each, own in (method, fit, index), (other, refit, 0):
        if isinstance(each, ebfreq.Fit):
            each = f"{each.centers[own]:14.{decimals}f}{each.half_widths[own]:14.{decimals}f}"
        print(f"{fit.centers[index]:<12.5g}{one_bin[index]:<12.4g}{name:10}{each}")
check = (
    "As a check, each band is fitted again. One of the two methods is the subspace method of Picci "
    "and Zhu's paper. It cannot report a half-width under about half a *DFT bin*, which is the "
    "sampling rate over N, so **the half-widths need not agree**. It usually overstates a wider "
    "band too, but understates one in which the frequencies leave gaps. A band is therefore "
    "doubted only if the two methods' bands do not overlap at all."
)
fold("How to read this comparison", [check] if seconds else [])

# %% [markdown] tags=["not-in-report"]
# That ends the main course of the book. Next come two appendices, of which the first,
# [notebook 13](13_readings_and_errata.ipynb), follows the paper to the letter and lists its
# misprints.
