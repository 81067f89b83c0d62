"""A fit's tracks over a spectrogram of the samples as measured, where a wrong one is plain to see."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh

from ebfreq._estimator.report.table import Row, row_of
from ebfreq._estimator.report.units import digits
from ebfreq.plots._resolution import extent, framing, leading_rows
from ebfreq.plots._spectra import periodograms, rate
from ebfreq.plots.style import COLORS

_DEPTHS = 10, 45  # dB; with less, ripples would look like features, and with more a ridge is a slab
_MOST_BARS = 2000
_PIXELS = 700, 250  # columns and rows; a cell that is thinner than a pixel could lose a line


def plot_tracks(
    fit: Any,
    *,
    ax: Axes | None = None,
    bands: Any = None,
    unit: str | None = None,
    start: float = 0.0,
) -> Axes:
    """Draw some `bands` with their 95% errors; `start` is the first sample's time.

    By default it draws the strongest track, and the strong rows near it. Under them lies a
    spectrogram, unless the wander is finer than any spectrogram can show.
    """
    ax = ax or plt.subplots(figsize=(10, 4))[1]
    fit = fit if unit and unit != fit.unit else fit.in_natural_unit()
    rows = leading_rows(fit) if bands is None else [row_of(fit, b) for b in np.ravel(bands)]
    if mesh := draw_rows(fit, rows, ax, unit if unit and unit != "Hz" else fit.unit, start):
        ax.figure.colorbar(mesh, ax=ax, label="power (dB)", pad=0.01, aspect=30)
    return with_legend(ax)


def with_legend(ax: Axes) -> Axes:
    """Set a legend above the axes, with each label once."""
    if labelled := dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True)):
        place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
        ax.legend(labelled.values(), labelled, ncols=4, **place)
    return ax


def draw_rows(fit: Any, rows: list[Row], ax: Axes, unit: str, start: float) -> QuadMesh | None:
    """Draw the rows through time, and return the spectrogram under them, if there is one."""
    mesh, window, time = None, "", time_unit(unit)
    if frame := framing(fit, rows):
        mesh = _spectrogram(fit, ax, *frame, start)
        window = f"; each column is the spectrum of {digits(frame[0] / (fit.fs or 1), 2)} {time}"
    else:
        ends, errors = extent(fit, rows[0]), fit.track(rows[0].band).errors
        ax.set_ylim(ends + (np.ptp(ends) / 12 + 2 * np.median(errors)) * np.array([-1, 1]))
    color = COLORS["as_printed" if mesh else role(fit)]  # green would not show on grey
    for row in rows:
        if row.has_track:
            _draw_track(fit, row.band, ax, color, start, alone=not mesh)
        else:
            # At the margin, since a line across the picture would hide the peak that it marks.
            look: dict[str, Any] = {"color": COLORS["peer"], "markersize": 8, "clip_on": False}
            label = "broad peak" if row.band is None else "band of noise"
            ax.plot(0, row.center, ">", transform=ax.get_yaxis_transform(), label=label, **look)
    ax.set(xlabel=f"time ({time}){window}", ylabel=f"frequency ({unit})")
    ax.ticklabel_format(axis="y", useOffset=False)
    return mesh


def role(fit: Any) -> str:
    """Return the role whose colour goes with the fit's method."""
    return "map" if fit.method == "gaussian" else fit.method


def time_unit(unit: str) -> str:
    """Return the unit of time that goes with a `unit` of frequency."""
    named = {"Hz": "s", "kHz": "ms", "MHz": "µs", "GHz": "ns", "rad/sample": "samples"}
    return named.get(unit, f"{unit.removeprefix('cycles/')}s")


def _draw_track(fit: Any, band: Any, ax: Axes, color: str, start: float, alone: bool) -> None:
    """Draw a dot with its error where a band is probably present, and a cross where it is not."""
    track = fit.track(band)
    when, found, present = start + track.times, track.frequencies, track.presence > 0.5
    size = np.clip(40 / np.sqrt(when.size), 1.8, 5)
    if not present.all():
        look: dict[str, Any] = {"color": COLORS["map"], "ms": size + 1, "mew": 0.9}
        ax.plot(when[~present], found[~present], "x", label="probably absent", **look)
    if not present.any():
        return
    look = {"color": color, "ms": size, "mew": 0, "label": "frequency, with 95% error"}
    ax.plot(when[present], found[present], "o", rasterized=when.size > 10_000, **look)
    shown = slice(None, None, -(-when.size // _MOST_BARS))
    reach = 1.96 * track.errors
    bars = when[shown], (found - reach)[shown], (found + reach)[shown]
    if alone and fit.correlations[band] > 0.5 and not fit.n_omitted:
        ax.fill_between(*bars, where=present[shown], color=color, alpha=0.3, linewidth=0)
    else:
        ax.vlines(*np.array(bars)[:, present[shown]], color=color, linewidth=size / 5, alpha=0.6)


def _spectrogram(fit: Any, ax: Axes, length: int, view: np.ndarray, start: float) -> QuadMesh:
    """Shade each window's periodogram, and leave blank where the samples are gaps."""
    times, frequencies, levels = periodograms(fit, length, view, _PIXELS, overlap=8)
    decibels = 10 * np.log10(levels + 1e-300)
    # One loud moment must not bleach the rest.
    floor, top = np.nanmedian(decibels), np.nanquantile(np.fmax.reduce(decibels, axis=1), 0.98)
    faintest, darkest = max(floor, top - _DEPTHS[1]), max(top, floor + _DEPTHS[0])
    reach = length / (fit.fs or 1) / 2
    edges = np.r_[times[0] - reach, (times[1:] + times[:-1]) / 2, times[-1] + reach]
    step = np.diff(frequencies).max(initial=0) or rate(fit) / length
    cuts = frequencies[0] + step * (np.arange(frequencies.size + 1) - 0.5)
    look: dict[str, Any] = {"cmap": "Greys", "vmin": faintest, "vmax": darkest, "rasterized": True}
    mesh = ax.pcolormesh(start + edges, cuts, decibels.T, **look)
    ax.set(xlim=start + edges[[0, -1]], ylim=cuts[[0, -1]])
    ax.grid(False)
    return mesh
