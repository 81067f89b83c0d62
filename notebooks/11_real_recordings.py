# %% [markdown]
# # 11. Measured data
#
# **Does the marginal method work on data that did not come from its model?** We try a cycle that
# wanders, one that cannot, a hum that drifts, and a heartbeat, which is no sinusoid at all. For
# each we know the answer by another route, so we can check. The heartbeat also gives the paper's
# subspace method a band that is wide enough for it to measure.
#
# You need the marginal method of [notebook 09](09_exact_empirical_bayes.ipynb). The records ship
# inside statsmodels and sleepecg, which the `data` extra installs.
#
# Each record is one long series, which we cut into snapshots. A snapshot should be long enough to
# hold several cycles, and short enough for the frequency to stay nearly constant within it. The fit
# reports the *spread*, the standard deviation of the frequency from snapshot to snapshot. Any
# change within a snapshot is averaged out, so **the spread depends on the snapshot length**. The
# library can choose that length, but here we give it, so that our checks can use the same one.

# %% tags=["hide-input"]
# Imports, and the look of the figures.
import warnings
from itertools import product

import matplotlib.pyplot as plt
import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks, periodogram, resample_poly
from scipy.stats import binomtest

import ebfreq
from ebfreq.experiments import require
from ebfreq.plots import COLORS, ROLES, shade_bands, use_style
from ebfreq.plots.fit import plot_band
from ebfreq.subspace import fit_subspace

use_style()
warnings.simplefilter("ignore", ebfreq.FitWarning)  # the tables print them
require("data", "statsmodels", "sleepecg")

# %% tags=["hide-input"]
# Import the packages that hold the records.
from sleepecg import detect_heartbeats, get_toy_ecg
from statsmodels.datasets import co2, sunspots

# %% tags=["parameters"]
sunspot_years = 33  # the snapshot length of each record
co2_weeks = 209
ecg_seconds = 10
heartbeat_seconds = 4
figure_dir = None  # accepted as in the other notebooks, but this one saves no figure

# %% tags=["hide-input"]
# Check the parameters.
for name, value, least, most in (
    ("sunspot_years", sunspot_years, 22, 100),
    ("co2_weeks", co2_weeks, 104, 520),
    ("ecg_seconds", ecg_seconds, 1, 60),
    ("heartbeat_seconds", heartbeat_seconds, 2, 20),
):
    if not least <= value <= most:
        raise ValueError(f"This notebook needs {name} to lie between {least} and {most}.")

# %% [markdown]
# Every record gets the same treatment. We draw it, and then fit one band, by the marginal method
# and by the paper's subspace method.


# %% tags=["hide-input"]
# Draw a record, and fit it by both methods.
def show(times, values, **labels):
    _, ax = plt.subplots(figsize=(10, 2.2))
    ax.plot(times, values, color=COLORS["data"], linewidth=0.8)
    ax.set(**labels)
    plt.show()


def analyse(values, unit, start=0, drift="auto", **options):
    record = ebfreq.Recording(np.asarray(values), options["fs"], "record", unit, notes=())
    fit = ebfreq.estimate(record, 1, drift=drift, **options)
    plot_band(fit, 0, start=start)
    plt.show()
    paper = ebfreq.estimate(record, 1, method="subspace", **options)
    print(fit)
    print(f"Subspace method: centre {paper.centers[0]:.4f}, half-width {paper.half_widths[0]:.4f}")
    print(f"Half a DFT bin is {fit.fs / fit.snapshot_length / 2:.4f}")
    return fit


# %% [markdown]
# ## Sunspots: a cycle that wanders
#
# These are yearly sunspot numbers since 1700, public-domain data from NOAA's National Geophysical
# Data Center. The cycle lasts about eleven years, but no two are alike.

# %%
spots = sunspots.load_pandas().data
years, counts = spots.YEAR.to_numpy(), spots.SUNACTIVITY.to_numpy()

# %% tags=["hide-input"]
# Figure: The yearly sunspot number over three centuries. It rises and falls about every eleven
# years, to maxima of very different heights.
show(years, counts, xlabel="year", ylabel="sunspot number")

# %% [markdown]
# With one sample a year, `fs=1` gives frequencies in cycles a year. The heights of the maxima also
# rise and fall, over about a century. That slow cycle is not the one we want, so we give a range to
# search, with the argument `band`. We leave out the last few years, which do not fill a snapshot.

# %%
# Figure: The sunspots' spectrum with the fitted band, each snapshot's frequency scattered about its
# centre, and their histogram with the prior.
yearly = {"fs": 1, "band": (0.05, 0.15)}
whole = counts[: counts.size // sunspot_years * sunspot_years]
fit = analyse(whole, "cycles/year", years[0], snapshot_length=sunspot_years, **yearly)

# %% [markdown]
# The figure has three panels.
#
# - **The first** is the record's spectrum, with the fitted band shaded. It is drawn from the
#   samples alone, so it is a check on the fit.
# - **The second** is each snapshot's frequency. The scatter of these dots is the wander.
# - **The third** is their histogram, with the prior that was learned.
#
# The table gives the same in numbers. Its *level* compares a band's power with the strongest
# band's, so with one band it is 0 dB. Its *kind* says how the frequency behaves, and which prior
# fitted best. "Drifting" means that each snapshot's frequency is allowed to depend on the one
# before; we return to that with the mains. A note that the band wanders slowly is a caution. So few
# snapshots cannot rule out a wander that outlasts the record, and the intervals allow for one.
#
# We can check the fit without any model, by counting the years from one minimum to another. We
# count over three cycles at a time, since they last about as long as a snapshot of 33 years.

# %%
minima = years[find_peaks(-counts, distance=8)[0]]
counted = 3 / (minima[3:] - minima[:-3])
print(f"counted: period {1 / counted.mean():.1f} years, spread {counted.std():.4f} cycles/year")
print(f"fitted:  period {1 / fit.centers[0]:.1f} years, spread {fit.spreads[0]:.4f} cycles/year")

# %% [markdown]
# Now vary the snapshot length. Longer snapshots average out more of the wander, and so should give
# a smaller spread. But three centuries make only a handful of them, so read each spread together
# with its 95% interval, in brackets.

# %%
for length in sorted({28, sunspot_years, 44, 77}):
    other = ebfreq.estimate(
        counts[: counts.size // length * length], 1, snapshot_length=length, **yearly
    )
    low, high = other.confidence_interval().half_widths[0] / np.sqrt(3)
    print(
        f"{other.n_snapshots:2} snapshots of {length} years: "
        f"spread {other.spreads[0]:.4f} ({low:.4f} to {high:.4f}) cycles/year"
    )

# %% [markdown]
# Where the intervals overlap, the differences may be mere chance: they depend on where the cuts
# happen to fall.
#
# There is another way to see this record. Think of a swing that is pushed at random. It moves at
# about its natural frequency, but its amplitude and phase keep changing. Such a *resonance* turns
# white noise into a *band of noise*, in which a snapshot holds many frequencies at once.
# `method="gaussian"` fits that model, by the paper's Gaussian likelihood (39).
#
# The two fits answer different questions. The marginal method finds the mean frequency of the
# snapshots, and a weak snapshot counts about as much as a strong one. The resonance describes where
# the *power* lies, so strong cycles count for more. If the strong cycles are also the faster ones,
# the resonance will have the higher centre. To test that, we weight each snapshot's frequency by
# its variance.

# %%
noise_like = {"method": "gaussian", "prior": "resonance", "snapshot_length": sunspot_years}
resonance = ebfreq.estimate(whole, 1, **noise_like, **yearly)
variances = [counts[start : start + sunspot_years].var() for start in fit.snapshot_starts]
weighted = np.average(fit.frequencies[:, 0], weights=variances)
low, high = resonance.confidence_interval().centers[0]
print(f"snapshots weighted equally:     {fit.centers[0]:.3f} cycles/year")
print(f"snapshots weighted by variance: {weighted:.3f}")
print(f"fitted as a resonance:          {resonance.centers[0]:.3f} ({low:.3f} to {high:.3f})")

# %% [markdown]
# So "the frequency of the sunspot cycle" is not one number until we say what is averaged.
#
# ## Carbon dioxide: a cycle that cannot wander
#
# The weekly Mauna Loa record (public domain, from the Carbon Dioxide Information Analysis Center)
# follows the seasons, so the right answer is one cycle a year, with no width. It also has a strong
# trend, and gaps.

# %%
gas = co2.load_pandas().data.co2
print(f"{gas.isna().sum()} of {gas.size} weeks are missing")

# %% tags=["hide-input"]
# Figure: Weekly carbon dioxide over four decades: a steady rise with a small yearly ripple, and a
# few gaps in the early years.
show(gas.index, gas, xlabel="year", ylabel="carbon dioxide (ppm)")

# %% [markdown]
# The library removes each snapshot's mean and slope, which takes care of the trend. With
# `nan_policy="omit"` it leaves out the snapshots that have a gap.

# %%
# Figure: The spectrum peaks at one cycle a year, the snapshots' frequencies lie along a straight
# ridge of the spectrogram, and their histogram is a thin line.
weekly = {"fs": 365.25 / 7, "band": (0.5, 1.5), "nan_policy": "omit"}
start = gas.index[0].year + gas.index[0].day_of_year / 365
fit = analyse(gas, "cycles/year", start, snapshot_length=co2_weeks, **weekly)
low, high = fit.confidence_interval().centers[0]
print(f"the centre's interval, {low:.3f} to {high:.3f}, holds one cycle a year: {low < 1 < high}")

# %% [markdown]
# The second panel now has a spectrogram behind it, and the dots lie along its ridge. They still
# differ a little, but by little more than their errors. If we took their standard deviation for the
# spread, we would report a wander that is only noise. The marginal method allows for each dot's own
# error. When it cannot tell the width from zero, the table calls the band a *steady tone*, and
# gives only an upper bound on its half-width.
#
# ## An electrocardiogram: the mains behind the heart
#
# This is the five-minute sample that sleepecg takes from SciPy's datasets. The leads pick up the hum
# of the 60 Hz mains, but it is too faint to see beside the heartbeat.

# %%
ecg, rate = get_toy_ecg()

# %% tags=["hide-input"]
# Figure: Four seconds of an electrocardiogram: a sharp spike at each beat, with slower waves
# between.
show(np.arange(4 * rate) / rate, ecg[: 4 * rate], xlabel="time (s)", ylabel="ECG (mV)")

# %% [markdown]
# We search only from 58 to 62 Hz. What the heartbeat contributes there counts as noise.
#
# A power grid's frequency changes slowly, so each snapshot's frequency should be close to that of
# the one before. We call this *drift*. Under the prior for drift, each frequency keeps a share of
# the last one's distance from the centre, and adds a random step. That share is the *correlation*
# of neighbouring snapshots, and 0 makes them independent.
#
# By default the library chooses from the data whether to use this prior. We know that the mains
# drifts, so we say `drift=True`. The correlation is still learned from the data.

# %%
# Figure: The hum's peak in the spectrum, each snapshot's frequency drifting slowly just under 60
# Hz, and their histogram with the prior.
mains = {"fs": rate, "snapshot_length": round(ecg_seconds * rate), "band": (58, 62)}
fit = analyse(ecg, "Hz", drift=True, **mains)

# %% [markdown]
# For a *drifting tone* with a normal prior, the table's *edges* are the lowest and the highest of
# the dots.
#
# Drift matters most for the centre's interval. Neighbouring snapshots partly repeat each other, so
# they say less about the long-run centre than independent ones would. Allowing for drift should
# therefore widen the interval.

# %%
for drift in False, "auto", True:
    other = ebfreq.estimate(ecg, 1, drift=drift, **mains)
    low, high = other.confidence_interval().centers[0]
    print(
        f"drift={drift!s:5}  centre {low:.3f} to {high:.3f} Hz, correlation {other.correlations[0]:.1f}"
    )

# %% [markdown]
# We check the fit by following the hum's phase. Multiply the record by a complex sinusoid of $-60$
# Hz, and average over ten seconds at a time. A hum of exactly 60 Hz would give the same complex
# number every time. One of 60.01 Hz gives a number that turns by 0.01 of a circle a second. So the
# rate of turning is the hum's distance from 60 Hz.

# %%
shifted = ecg * np.exp(-2j * np.pi * 60 * np.arange(ecg.size) / rate)
turns = np.unwrap(np.angle(shifted.reshape(-1, 10 * rate) @ np.hanning(10 * rate))) / (2 * np.pi)
hertz = 60 + np.diff(turns) / 10
print(f"from the phase: mean {hertz.mean():.4f} Hz, spread {hertz.std():.4f} Hz, noise included")
print(f"fitted:       centre {fit.centers[0]:.4f} Hz, spread {fit.spreads[0]:.4f} Hz")
print("the hum wanders by under 0.01 Hz:", fit.spreads[0] < 0.01)

# %% [markdown]
# Each rate of turning comes from two neighbouring averages, so it is smoothed over twenty seconds,
# and it has some noise of its own. The check can confirm the rough size of the spread, but not its
# digits.
#
# ## The heartbeat: a fundamental with harmonics
#
# Now we look for the heart itself, between 60 and 180 beats a minute. Any signal that repeats twice
# a second is a sum of sinusoids at 2, 4, 6, ... Hz. These are its *partials*, or *harmonics*, and
# the rate of repetition is its *fundamental*. A train of sharp spikes has little of its power at
# the fundamental, so a fit of one sinusoid has little to follow.
#
# With `harmonics="auto"`, the band describes the fundamental. The likelihood of a trial fundamental
# is then the product of the likelihoods at its multiples, so every partial helps to find it. We fit
# the record both ways.

# %%
heart = {"fs": rate, "snapshot_length": round(heartbeat_seconds * rate), "band": (1, 3)}
one_sinusoid = ebfreq.estimate(ecg, 1, **heart)
with_harmonics = ebfreq.estimate(ecg, 1, harmonics="auto", **heart)
print(with_harmonics)

# %% [markdown]
# The table lists the partials that were used. It also has a new column. The fit allows that a
# snapshot may not hold the signal at all, and calls the probability that it does its *presence*.
# The column *present* is the mean of that over the snapshots.
#
# Our check is a beat detector, which looks for each spike and uses no spectrum. It misses some
# beats, so we take the rate from the median time between beats in each snapshot. This heart also
# beats early at times. We call a snapshot *regular* if its longest and shortest times between beats
# differ by under a fifth of the median.

# %%
beats = detect_heartbeats(ecg, rate)
starts, length = with_harmonics.snapshot_starts, with_harmonics.snapshot_length
gaps = [np.diff(beats[(beats >= start) & (beats < start + length)]) for start in starts]
detected = np.array([rate / np.median(gap) if gap.size else np.nan for gap in gaps])
regular = np.array([gap.size > 1 and 5 * np.ptp(gap) < np.median(gap) for gap in gaps])

# %% [markdown]
# A fit of one sinusoid is easy to beat, so we also need a serious rival. There is a simple one.
# Take the difference of neighbouring samples, which keeps the steep spikes and removes the slow
# waves. Square it, so that each beat becomes one positive pulse. The periodogram of this **squared
# difference** has a strong peak at the beat rate.
#
# We give the rival three settings: a taper, the number of partials whose periodogram values it adds
# up, and how much it smooths over neighbouring snapshots.


# %%
def by_squared_difference(taper, n_partials, smoothing):
    pulses = np.diff(ecg, prepend=ecg[0])[starts[:, None] + np.arange(length)] ** 2
    hertz, power = periodogram(pulses, rate, taper, nfft=32 * length)
    tried = np.flatnonzero((hertz >= 1) & (hertz <= 3))
    sums = sum(power[:, order * tried] for order in range(1, n_partials + 1))
    sums = gaussian_filter1d(sums, smoothing, axis=0) if smoothing else sums
    return hertz[tried[sums.argmax(axis=1)]]


# %% [markdown]
# The rival must not be tuned on the snapshots that it is scored on. So we find the settings that
# agree best with the detector in one half of the record, and use them on the other half.

# %%
settings = list(product(("boxcar", "hann"), (1, 2, 4, 8), (0, 0.5, 1)))
answers = np.array([by_squared_difference(*setting) for setting in settings])
rival, early = np.empty(starts.size), starts < ecg.size / 2
for name, half in ("first", early), ("second", ~early):
    best = np.nanmean(np.abs(answers[:, ~half] / detected[~half] - 1), axis=1).argmin()
    rival[half] = answers[best, half]
    taper, n_partials, smoothing = settings[best]
    print(f"{name} half: {taper} taper, {n_partials} partial(s), smoothing {smoothing} snapshots")

# %% tags=["hide-input"]
# Figure: The heart rate against time. The fit with harmonics and the squared difference both follow
# the beat detector's line, with a few outliers. The fit of one sinusoid lies far from it, mostly
# above.
times, found = with_harmonics.times, with_harmonics.frequencies[:, 0]
present = with_harmonics.presence[:, 0] > 0.5
fig, ax = plt.subplots(figsize=(10, 3.6))
ax.plot(times, 60 * detected, color=COLORS["truth"], linewidth=0.8, label="beat detector")
ax.plot(times, 60 * one_sinusoid.frequencies, ".", color=COLORS["data"], label="one sinusoid")
ax.plot(times, 60 * rival, "v", color=COLORS["peer"], label="squared difference")
look = {"color": COLORS["marginal"], "marker": "s", "linestyle": ""}
ax.plot(times[present], 60 * found[present], label="with harmonics", **look)
ax.plot(times[~present], 60 * found[~present], mfc="none", label="the same, low presence", **look)
ax.set(xlabel="time (s)", ylabel="beats a minute", ylim=(55, 180))
ax.set_title("The heart rate in an electrocardiogram with many early beats")
fig.legend(loc="outside lower center", ncols=5)
plt.show()

# %% [markdown]
# Now the scores, with the detector taken as the truth. We also count the snapshots in which our fit
# is closer to the detector than the rival is. If the two were equally good, that would be like
# counting heads in tosses of a coin. We call it a tie unless a coin would give so uneven a count
# less than 5% of the time.

# %% tags=["hide-input"]
# Score each method against the detector.
rates = {
    "one sinusoid": one_sinusoid.frequencies[:, 0],
    "squared difference": rival,
    "with harmonics": found,
}
errors = {name: np.abs(each / detected - 1) for name, each in rates.items()}
scored = np.isfinite(detected)
groups = {"regular": regular, "irregular": scored & ~regular}
groups = {name: rows for name, rows in groups.items() if rows.any()}
print(f"{'median error':18}", *(f"{name:>10}" for name in groups), "   over 5% off")
for name, each in errors.items():
    medians = (f"{np.median(each[rows]):10.1%}" for rows in groups.values())
    print(f"{name:18}", *medians, f"{np.sum(each > 0.05):8} of {scored.sum()}")

# %% tags=["hide-input"]
# Count the snapshots in which our fit is closer.
for name, rows in groups.items():
    closer = np.sum(errors["with harmonics"][rows] < errors["squared difference"][rows])
    leader = "ours leads" if closer > rows.sum() / 2 else "the rival leads"
    outcome = leader if binomtest(closer, rows.sum()).pvalue < 0.05 else "a tie"
    print(f"{name:9} ours is closer in {closer} of {rows.sum()}: {outcome}.", end=" ")
    print(f"Mean presence {with_harmonics.presence[rows].mean():.1f}")

# %% [markdown]
# One sinusoid does not find the heart rate at all. With harmonics the fit does, but so does the
# squared difference. The medians favour our fit on irregular beats, and the number of large errors
# favours the rival. With so few snapshots, neither shows a real lead. What our fit offers is that
# nobody had to know the shape of a heartbeat, or tune anything.
#
# Both do worse on irregular beats, since a snapshot with an early beat does not repeat, and so has
# no one fundamental. The fit shows this by a lower presence. The heart has not stopped, but the
# model has stopped describing it. To time single beats, use the detector.
#
# ## A band that the paper's method can measure
#
# So far the subspace method has reported a half-width of half a bin each time. That is the least
# that it can report, and it means only that the wander was too small for it. It needs a band
# several bins wide, and enough snapshots to fill it.
#
# The heart rate is such a band. It wanders by a few tenths of a hertz, and a snapshot of ten seconds
# has bins of 0.1 Hz. We take the squared difference, whose fundamental is strong, and keep its
# frequencies up to 3 Hz, which leaves out the other partials. The method uses only the covariance,
# so it does not mind that the rate changes within a snapshot.
#
# If it is measuring the heart, and not its own resolution, then longer snapshots should give a
# larger rank and about the same half-width in hertz.

# %%
pulses = np.diff(ecg) ** 2
slow = resample_poly(pulses - pulses.mean(), 1, rate // 6)  # six samples a second
to_hertz, by_seconds = 6 / (2 * np.pi), {}
print("seconds    L   rank   width in bins   centre (Hz)   half-width (Hz)")
for seconds in (4, 6, 8, 10, 15, 20, 30, 60):
    rows = slow[: slow.size // (6 * seconds) * (6 * seconds)].reshape(-1, 6 * seconds)
    paper = fit_subspace(rows, 1)
    centre, reach = to_hertz * paper.centers[0], to_hertz * paper.half_width
    print(f"{seconds:7}{len(rows):5}{paper.rank:7}{paper.rank / 2:16g}{centre:14.2f}{reach:18.2f}")
    by_seconds[seconds] = rows, paper

# %% [markdown]
# The beat detector is again our check. Its rates have no sharp edges, so we give the half-width of
# the uniform band that has the same standard deviation.

# %%
rows, paper = by_seconds[10]
tens = [np.diff(beats[beats // (10 * rate) == row]) for row in range(len(rows))]
beat_rates = np.array([rate / np.median(gap) for gap in tens])
inside = np.abs(beat_rates - to_hertz * paper.centers[0]) <= to_hertz * paper.half_width
print(f"Beat detector: centre {beat_rates.mean():.2f} Hz,", end=" ")
print(f"half-width {np.sqrt(3) * beat_rates.std():.2f} Hz")
print(f"The band from snapshots of ten seconds holds {inside.sum()} of its {inside.size} rates")

# %% tags=["hide-input"]
# Figure: Two panels. The eigenvalues of the heart's covariance, with a drop after the first few,
# where the rule cuts. The detector's heart rate in each snapshot, which lies mostly inside the
# band that the subspace method found, but above it near the start of the record.
fig, (left, right) = plt.subplots(1, 2, figsize=(9, 3.2))
shares = paper.eigenvalues[:30] / paper.eigenvalues[0]
left.plot(np.arange(1, 31), shares, ls="", **ROLES["subspace"])
left.axvline(paper.rank + 0.5, color=COLORS["truth"], linestyle=":", label="largest ratio")
left.set(title=f"The rank is {paper.rank}", xlabel="index", ylabel="eigenvalue / the largest")
left.legend()
right.plot(
    10 * np.arange(len(rows)) + 5, beat_rates, ls="", label="beat detector", **ROLES["truth"]
)
band = to_hertz * paper.centers, to_hertz * paper.half_width
shade_bands(*band, ax=right, role="subspace", label="subspace method", horizontal=True)
right.set(title="Snapshots of ten seconds", xlabel="time (s)", ylabel="heart rate (Hz)")
right.margins(y=0.3)
right.legend(loc="upper right", ncols=2)
plt.show()

# %% [markdown]
# The rank grows with the length, as Theorem 1 says that it should, and the centre hardly moves. The
# half-width is rough. It moves in steps of half a bin, which are coarse for short snapshots. And it
# describes where most of the *power* lies, so it leaves out a few unusually fast or slow snapshots,
# which the detector's figure includes. The last row rests on a handful of snapshots, and deserves
# the least trust. So this is a rough success, on a band with soft edges, and not on the flat band
# of steady tones that the paper simulates.
#
# ## What we learned
#
# - One call served every record, given a range to search and a snapshot length. We checked the
#   results by counting cycles, by the calendar, by the phase and by detected beats.
# - Real wander is often far under one DFT bin. The subspace method then finds the centre, but gives
#   a half-width of about half a bin, whatever the true one is. Where the band is several bins wide,
#   as the heart rate's is, it measures the width too.
# - Tell the fit what you know of the source. Drift widens an interval that would be too narrow, and
#   harmonics find a rate that one sinusoid cannot.
# - A simple method that is made for one kind of signal can do as well as this general one.
# - The table says what kind of band was found. A steady tone has only a bound on its width, and a
#   low presence means that the model often fails to describe a snapshot.
#
# Next, [notebook 12](12_your_data.ipynb) makes such a fit, and a report on it, for a file of your
# own.
