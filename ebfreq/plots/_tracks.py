"""A fit's tracks over a spectrogram, where a wrong one is plain to see."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from ebfreq._estimator.report.relations import PICTURED
from ebfreq._estimator.report.table import FOLDED
from ebfreq._estimator.report.units import natural_unit
from ebfreq.plots.common import shade_bands
from ebfreq.plots.style import COLORS

_SHOWN = 10 * np.log10(PICTURED)  # dB
_LEAST_DEPTH = 10  # dB, or the ripples on one ridge would look like features
_DEPTH = 60  # dB of the spectrogram, at most, under the weakest band
_ON_GREY = COLORS["as_printed"], COLORS["subspace"]  # present and absent; green would not show
_MOST = 1000  # columns of the spectrogram, and error bars: about one a pixel


def plot_tracks(
    fit: Any,
    *,
    ax: Axes | None = None,
    bands: Any = None,
    unit: str | None = None,
    start: float = 0.0,
) -> Axes:
    """Draw some `bands` with 95% error bars; `start` is the first sample's time.

    By default it draws the bands and broad peaks within 20 dB of the strongest.
    """
    ax = ax or plt.subplots(figsize=(10, 4))[1]
    peaks = np.zeros(0)
    if bands is None:
        peaks = fit.broad_peaks[(fit.broad_peak_levels_db > _SHOWN) & fit.n_bands_chosen, 0]
        bands = np.flatnonzero((fit.levels_db > _SHOWN) | (not fit.n_bands_chosen))
    bands = np.atleast_1d(bands)
    if bands.size == 1 and not peaks.size:
        fit, bands = fit.alone(int(bands[0])), np.zeros(1, int)
    unit, scale = natural_unit(fit.centers if fit.centers.size else peaks, unit or fit.unit)
    depth = _DEPTH + (np.ptp(10 * np.log10(fit.powers[bands] + 1e-300)) if bands.size else 0)
    _spectrogram(fit, ax, _view(fit, bands, peaks), depth, start, scale)
    if fit.method == "gaussian":
        _edges(fit, bands, ax, scale)
    else:
        draw_frequencies(fit, bands, ax, _ON_GREY, start, scale)
    if peaks.size:
        # At the margin, since a line across the picture would hide the peak that it marks.
        look: dict[str, Any] = {"color": COLORS["peer"], "markersize": 7, "clip_on": False}
        margin = ax.get_yaxis_transform()
        ax.plot(0 * peaks, scale * peaks, ">", transform=margin, label="broad peak", **look)
    if bands.size > 1:
        _number(bands, scale * fit.centers[bands], ax)
    ax.set(xlabel=f"time ({time_unit(unit)})", ylabel=f"frequency ({unit})")
    ax.ticklabel_format(axis="y", useOffset=False)
    ax.grid(False)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0)
    return ax


def mark_rows(fit: Any, frequencies: np.ndarray, decibels: np.ndarray, ax: Axes) -> None:
    """Shade the bands on a spectrum, and mark the centres and broad peaks that the table lists."""
    shade_bands(fit.centers, fit.half_widths, ax=ax, role=role(fit), label="fitted band")
    for center in fit.centers[(fit.levels_db > FOLDED) | (not fit.n_bands_chosen)]:
        ax.axvline(center, color=COLORS[role(fit)], linewidth=0.8, zorder=1)
    if (peaks := fit.broad_peaks[fit.broad_peak_levels_db > FOLDED, 0]).size:
        heights = np.interp(peaks, frequencies, decibels)
        ax.plot(peaks, heights, "v", color=COLORS["peer"], markersize=7, label="broad peak")


def draw_frequencies(
    fit: Any, bands: Any, ax: Axes, colors: tuple[str, str], start: float, scale: float = 1.0
) -> None:
    """Draw a dot with its error where a band is probably present, and a cross where it is not."""
    present, found = fit.presence[:, bands] > 0.5, scale * fit.frequencies[:, bands]
    when = np.broadcast_to(start + fit.times[:, None] / scale, present.shape)
    color, size = colors[0], np.clip(45 / np.sqrt(len(when)), 2.5, 5)
    if not present.all():
        look: dict[str, Any] = {"color": colors[1], "ms": size, "mew": size / 6}
        ax.plot(when[~present], found[~present], "x", label="probably absent", **look)
    if present.any():
        look = {"color": color, "ms": size, "mew": 0, "label": "frequency, with 95% error"}
        ax.plot(when[present], found[present], "o", **look)
        barred = present & (np.arange(len(when))[:, None] % -(-len(when) // _MOST) == 0)
        reach = 1.96 * scale * fit.frequency_errors[:, bands]
        ends = (found - reach)[barred], (found + reach)[barred]
        ax.vlines(when[barred], *ends, color=color, linewidth=size / 5, alpha=0.7)


def role(fit: Any) -> str:
    """Return the role whose colour goes with the fit's method."""
    return "map" if fit.method == "gaussian" else fit.method


def time_unit(unit: str) -> str:
    """Return the unit of time that goes with a `unit` of frequency."""
    named = {"Hz": "s", "kHz": "ms", "MHz": "µs", "GHz": "ns", "rad/sample": "samples"}
    return named.get(unit, f"{unit.removeprefix('cycles/')}s")


def _view(fit: Any, bands: np.ndarray, peaks: np.ndarray) -> tuple[float, float]:
    """Return a range that shows the tracks, and what else they could have followed."""
    if fit.method == "gaussian":
        shown = fit.centers[bands] + np.outer([-2, 2], fit.half_widths[bands])
    else:
        shown = fit.frequencies[:, bands][fit.presence[:, bands] > 0.5]
    lowest_partials = [fit.partials[band][0] * fit.centers[band] for band in bands]
    shown = np.r_[shown.ravel(), fit.centers[bands], lowest_partials, peaks]
    if not shown.size:
        return -np.inf, np.inf
    one_bin = (fit.fs or 2 * np.pi) / fit.snapshot_length
    margin = 6 * one_bin + np.ptp(shown) / (3 if bands.size == 1 else 10)
    if bands.size == 1 and not peaks.size and fit.resolved[bands[0]]:
        margin = min(margin, 1.5 * np.ptp(shown))  # or a wander far under a bin would look flat
    return max(shown.min() - margin, 0 if fit.is_real else -np.inf), shown.max() + margin


def _spectrogram(
    fit: Any, ax: Axes, view: tuple[float, float], depth: float, start: float, scale: float
) -> None:
    """Shade each snapshot's periodogram, and leave blank where snapshots were left out."""
    times, frequencies, levels = fit.spectrogram(*view, most=_MOST)
    # A row of cells that is thinner than a pixel could lose a line, so neighbours share their top.
    firsts = np.arange(0, frequencies.size, -(-frequencies.size // 250))
    cuts = np.interp(
        np.append(firsts, frequencies.size) - 0.5, np.arange(frequencies.size), frequencies
    )
    decibels = 10 * np.log10(np.maximum.reduceat(levels, firsts, axis=1) + 1e-300)
    faintest = np.clip(
        np.quantile(decibels, 0.25), decibels.max() - depth, decibels.max() - _LEAST_DEPTH
    )

    step = fit.snapshot_length / (fit.fs or 1)
    step = step if times.size == fit.n_snapshots or times.size < 2 else np.diff(times).min()
    # Each column of a long recording stands for the snapshots around it.
    reach = step / 2 if times.size == fit.n_snapshots else np.inf
    middles = (times[1:] + times[:-1]) / 2
    lefts = np.r_[times[0] - step / 2, np.maximum(middles, times[1:] - reach)]
    rights = np.r_[np.minimum(middles, times[:-1] + reach), times[-1] + step / 2]
    columns = np.full((2 * times.size - 1, firsts.size), np.nan)
    columns[::2] = decibels
    mesh = ax.pcolormesh(
        start + np.column_stack([lefts, rights]).ravel() / scale,
        scale * cuts,
        columns.T,
        cmap="Greys",
        vmin=faintest,
        vmax=decibels.max() + (decibels.max() - faintest) / 2,  # dots must show on the darkest
        rasterized=True,
    )
    bar = ax.figure.colorbar(mesh, ax=ax, label="power (dB)", pad=0.01, aspect=30)
    if decibels.max() > faintest:
        bar.ax.set_ylim(faintest, decibels.max())
    ax.set_ylim(scale * max(cuts[0], view[0]), scale * min(cuts[-1], view[1]))


def _edges(fit: Any, bands: np.ndarray, ax: Axes, scale: float) -> None:
    """Draw the edges of bands of noise, in which a snapshot has no one frequency."""
    edges = scale * (fit.centers[bands] + np.outer([-1, 1], fit.half_widths[bands]))
    for count, edge in enumerate(edges.ravel()):
        label = "" if count else "edges of a band of noise"
        ax.axhline(edge, color=COLORS[role(fit)], linewidth=1.2, label=label)


def _number(bands: np.ndarray, centers: np.ndarray, ax: Axes) -> None:
    """Number the bands down the right side; those too close to tell apart share a label."""
    breaks = 1 + np.flatnonzero(np.diff(centers) > np.ptp(ax.get_ylim()) / 25)
    places = [group.mean() for group in np.split(centers, breaks)]
    labels = [", ".join(map(str, group + 1)) for group in np.split(bands, breaks)]
    ax.secondary_yaxis("right").set(yticks=places, yticklabels=labels, ylabel="band")
