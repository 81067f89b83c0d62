"""Pictures of a fit: its spectrum, and each band's frequencies."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ebfreq._estimator.fit import measured_of
from ebfreq._estimator.report.table import Row, listed_harmonics, ranked, row_of
from ebfreq._estimator.report.units import digits
from ebfreq.plots._resolution import possible, resolving, searched_range
from ebfreq.plots._spectra import periodograms, rate
from ebfreq.plots._tracks import draw_rows, role, with_legend
from ebfreq.plots.common import shade_bands
from ebfreq.plots.style import COLORS

Fit = Any  # an `ebfreq.Fit`, which draws itself with this module
_BINS = 1000  # across a spectrum, unless its rows need more
_DECADES = 30  # the ratio of the highest row to the lowest, beyond which the axis is logarithmic


def plot_fit(
    fit: Fit, *, ax: Axes | None = None, unit: str | None = None, residual: bool = False
) -> Axes:
    """Draw the spectrum of the samples as measured, and mark the rows that the table lists.

    `unit` relabels the frequencies, and `residual` adds the spectrum that the fit leaves.
    """
    ax = ax or plt.subplots()[1]
    rows = ranked(fit)[0]
    rows += [row_of(fit, band) for row in rows for band in listed_harmonics(fit, row.band)]
    view = _range(fit, rows)
    lowest = min([row.center for row in rows], default=0)
    if fit.is_real and lowest > 0 and max(row.center for row in rows) > _DECADES * lowest:
        ax.set_xscale("log")
        ax.xaxis.set_major_formatter("{x:g}")
        view[0] = max(view[0], lowest / 3)
    usual = possible(fit, _BINS * rate(fit) / np.ptp(view), 12)
    _spectrum(fit, rows, ax, view, possible(fit, max(usual, resolving(fit, rows))), unit)
    if residual:
        frequencies, levels = fit.spectrum(residual=True)
        look: dict[str, Any] = {"color": COLORS["peer"], "linewidth": 1, "label": "left by the fit"}
        ax.plot(frequencies, 10 * np.log10(levels + 1e-300), **look)
    return with_legend(ax)


def plot_band(fit: Fit, band: int, *, unit: str | None = None, start: float = 0.0) -> Figure:
    """Draw one band: the spectrum around it, its frequency through time, and their histogram.

    A band of noise has no one frequency, so it gets its fitted shape and a spectrogram instead.
    `start` is the time of the first sample.
    """
    row, unit = row_of(fit, band), unit or fit.unit
    ratios = (3, 4.2, 1)[: 2 + row.has_track]
    figure, axes = plt.subplots(1, len(ratios), figsize=(10, 3.2), width_ratios=ratios)
    length = possible(fit, 5 * rate(fit) / max(row.half_width, 1e-300), 6)
    reach = (6 if fit.priors[band] == "resonance" else 2) * row.half_width + 10 * rate(fit) / length
    _spectrum(fit, [row], axes[0], row.center + reach * np.array([-1, 1]), length, unit)
    axes[0].set_title("The spectrum near the band")
    axes[0].ticklabel_format(axis="x", useOffset=False)
    axes[0].locator_params(axis="x", nbins=4)
    draw_rows(fit, [row], axes[1], unit, start)
    axes[1].set_title("Through time")
    if row.has_track:
        axes[2].sharey(axes[1])
        _under_prior(fit, band, axes[2])
    else:
        _fitted_shape(fit, band, axes[0])
    figure.legend(loc="outside lower center", ncols=5)
    return figure


def _range(fit: Fit, rows: list[Row]) -> np.ndarray:
    """Return the range that was searched and a little more, or its low part if all rows lie there."""
    orders = [1 if row.band is None else fit.partials[row.band][-1] for row in rows]
    reach = np.multiply(orders, [abs(row.center) + row.half_width for row in rows]).max(initial=0)
    view = searched_range(fit)
    if measured_of(fit).searched:
        view += np.ptp(view) / 2 * np.array([-1, 1])
        view[1] = max(view[1], 1.1 * reach) if max(orders, default=1) > 1 else view[1]
    elif fit.n_bands_chosen and 0 < 5 * reach < view[1]:
        view *= 3 * reach / view[1]
    return view


def _spectrum(
    fit: Fit, rows: list[Row], ax: Axes, view: np.ndarray, length: int, unit: str | None
) -> None:
    """Draw Welch's spectrum, with a mark over each row's peak, and its frequency where it fits."""
    _, frequencies, levels = periodograms(fit, length, view, (2**13, 2**17))
    levels = np.nan_to_num(levels).sum(axis=0) / max(np.isfinite(levels[:, 0]).sum(), 1)
    decibels = 10 * np.log10(np.maximum(levels, 1e-20 * levels.max() + 1e-300))
    ax.plot(frequencies, decibels, color=COLORS["data"], linewidth=0.9, label="spectrum")
    low, high = np.quantile(decibels[frequencies >= view[0]], [0.005, 1])
    room = (high - low) / 16 + 0.2
    ax.set(xlim=(max(view[0], frequencies[0]), frequencies[-1]), ylim=(low - room, high + 4 * room))
    ax.set(xlabel=f"frequency ({unit or fit.unit})", ylabel="power (dB)")
    named: list[np.ndarray] = []
    for row in rows:
        distances = np.abs(frequencies - row.center)
        near = distances <= max(row.half_width, rate(fit) / length, distances.min())
        place, look = (row.center, decibels[near].max() + room), ("broad peak", "peer")
        if row.band is not None:
            shade_bands(row.center, row.half_width, ax=ax, role=role(fit))
            look = "fitted band", role(fit)
        ax.plot(*place, "v", color=COLORS[look[1]], markersize=6, label=look[0])
        spot = (ax.transScale + ax.transLimits).transform(place)
        if all((np.abs(spot - other) > (0.055, 0.09)).any() for other in named):
            named.append(spot)
            above: dict[str, Any] = {"xytext": (0, 5), "textcoords": "offset points"}
            ax.annotate(digits(row.center, 4), place, ha="center", size=8, **above)


def _fitted_shape(fit: Fit, band: int, ax: Axes) -> None:
    frequencies, density = fit.density(band)
    # White noise shows its variance, which real data spread over half the sampling rate.
    levels = 10 * np.log10(fit.powers[band] * density * rate(fit) / (1 + fit.is_real) + 1e-300)
    ax.plot(frequencies, levels, color=COLORS[role(fit)], label="fitted shape, less noise")


def _under_prior(fit: Fit, band: int, ax: Axes) -> None:
    track, view = fit.track(band), ax.get_ylim()
    if (found := track.frequencies[track.presence > 0.5]).size:
        n_cells = int(np.clip(1.5 * np.sqrt(found.size), 3, 30))
        ends = fit.centers[band] + fit.half_widths[band] * np.array([-1, 1])
        span = min(ends[0], found.min()), max(ends[1], found.max())
        look: dict[str, Any] = {"orientation": "horizontal", "color": COLORS["data"], "alpha": 0.6}
        ax.hist(found, n_cells, range=span, density=True, **look)
    frequencies, density = fit.density(band)
    ax.plot(density, frequencies, color=COLORS[role(fit)], label="fitted prior")
    ax.set(title=fit.priors[band].capitalize(), xlabel="density", xticks=[], ylim=view)
    ax.tick_params(labelleft=False)
