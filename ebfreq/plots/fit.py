"""Pictures of a fit: its spectrum, and each band's frequencies."""

from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ebfreq.plots import _tracks
from ebfreq.plots.common import shade_bands
from ebfreq.plots.style import COLORS

Fit = Any  # an `ebfreq.Fit`, which draws itself with this module


def plot_fit(
    fit: Fit, *, ax: Axes | None = None, unit: str | None = None, residual: bool = False
) -> Axes:
    """Draw the mean periodogram, with each band shaded and each broad peak marked.

    `unit` relabels the frequencies, and `residual` adds the spectrum that the fit leaves.
    """
    ax = ax or plt.subplots()[1]
    if residual:
        ax.plot(*_decibels(fit, True), color=COLORS["peer"], linewidth=1, label="left by the fit")
    ax.plot(*_decibels(fit, False), color=COLORS["data"], linewidth=1.2, label="mean periodogram")
    _tracks.mark_rows(fit, *_decibels(fit, False), ax)
    ax.set(xlabel=f"frequency ({unit or fit.unit})", ylabel="power (dB)")
    ax.legend()
    return ax


def plot_band(fit: Fit, band: int, *, unit: str | None = None, start: float = 0.0) -> Figure:
    """Draw one band: the spectrum around it, its frequency through time, and their histogram.

    A band of noise has no one frequency, so it gets its fitted shape and a spectrogram instead.
    `start` is the time of the first sample.
    """
    unit, number = unit or fit.unit, band + 1
    if np.ptp(fit.snapshot_lengths):
        fit, band = fit.alone(band), 0
    if fit.method == "gaussian":
        figure, axes = plt.subplots(1, 2, figsize=(10, 3.1), width_ratios=(3, 4))
        _close_up(fit, band, axes[0], unit, number)
        _tracks.plot_tracks(fit, ax=axes[1], bands=band, unit=unit, start=start)
        figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=6)
        return figure
    figure, axes = plt.subplots(1, 3, figsize=(10, 3.1), width_ratios=(3, 3.4, 1.2))
    _close_up(fit, band, axes[0], unit, number)
    _through_time(fit, band, axes[1], unit, start)
    axes[2].sharey(axes[1])
    _under_prior(fit, band, axes[2])
    figure.legend(loc="outside lower center", ncols=4)
    return figure


def _decibels(fit: Fit, residual: bool) -> tuple[np.ndarray, np.ndarray]:
    frequencies, levels = fit.spectrum(residual=residual)
    return frequencies, 10 * np.log10(np.maximum(levels, np.finfo(float).tiny))


def _close_up(fit: Fit, band: int, ax: Axes, unit: str, number: int) -> None:
    noise_like = fit.method == "gaussian"
    plot_fit(fit, ax=ax, unit=unit, residual=not noise_like).get_legend().remove()  # type: ignore[union-attr]
    frequencies, levels = _decibels(fit, False)
    one_bin = (fit.fs or 2 * np.pi) / fit.snapshot_length
    reach = (5 if fit.priors[band] == "resonance" else 1.5) * fit.half_widths[band] + 6 * one_bin
    near = np.abs(frequencies - fit.centers[band]) <= reach
    low, high = _decibels(fit, not noise_like)[1][near].min(), levels[near].max()
    if noise_like:
        _fitted_shape(fit, band, ax)
    room = 0.08 * (high - low) + 0.5
    view = frequencies[near][[0, -1]] + one_bin / 16 * np.array([-1, 1])
    ax.set(xlim=view, ylim=(low - room, high + 2 * room))
    ruler = fit.centers[band] + one_bin * np.array([-0.5, 0.5])
    ax.plot(ruler, [high + room] * 2, "|-", color=COLORS["truth"], linewidth=1, label="one DFT bin")
    ax.set_title(f"Band {number}: the spectrum near it")
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.locator_params(axis="x", nbins=5)


def _fitted_shape(fit: Fit, band: int, ax: Axes) -> None:
    frequencies, density = fit.density(band)
    # White noise shows its variance, which real data spread over half the sampling rate.
    whole_range = (fit.fs or 2 * np.pi) / (2 if fit.is_real else 1)
    levels = 10 * np.log10(fit.powers[band] * density * whole_range + 1e-300)
    ax.plot(frequencies, levels, color=COLORS[_tracks.role(fit)], label="fitted shape, less noise")


def _through_time(fit: Fit, band: int, ax: Axes, unit: str, start: float) -> None:
    _tracks.draw_frequencies(fit, [band], ax, (COLORS[_tracks.role(fit)], COLORS["data"]), start)
    shade_bands(
        fit.centers[band], fit.half_widths[band], ax=ax, role=_tracks.role(fit), horizontal=True
    )
    if not fit.resolved[band]:
        bound = fit.confidence_interval().half_widths[band, 1]
        for side, label in (-1, "upper bound"), (1, None):
            edge = fit.centers[band] + side * bound
            ax.axhline(
                edge, color=COLORS[_tracks.role(fit)], linestyle="--", linewidth=1, label=label
            )
    ax.set_ylim(_frequency_view(fit, band))
    ax.set(title="Each snapshot's frequency", xlabel=f"time ({_tracks.time_unit(unit)})")
    ax.set_ylabel(f"frequency ({unit})")
    ax.ticklabel_format(axis="y", useOffset=False)


def _frequency_view(fit: Fit, band: int) -> tuple[float, float]:
    """Return a range for the band and its dots, which a few long error bars do not stretch."""
    present = fit.presence[:, band] > 0.5
    widths = fit.half_widths if fit.resolved[band] else fit.confidence_interval().half_widths[:, 1]
    ends = fit.centers[band] + widths[band] * np.array([-1, 1])
    shown = np.r_[fit.frequencies[present, band], ends]
    room = np.ptp(shown) / 12 + np.median(fit.frequency_errors[:, band])
    return shown.min() - room, shown.max() + room


def _under_prior(fit: Fit, band: int, ax: Axes) -> None:
    found, view = fit.frequencies[fit.presence[:, band] > 0.5, band], ax.get_ylim()
    if found.size:
        n_cells = int(np.clip(1.5 * np.sqrt(found.size), 3, 30))
        ends = fit.centers[band] + fit.half_widths[band] * np.array([-1, 1])
        span = min(ends[0], found.min()), max(ends[1], found.max())
        ax.hist(
            found,
            n_cells,
            range=span,
            density=True,
            orientation="horizontal",
            color=COLORS["data"],
            alpha=0.6,
        )
    frequencies, density = fit.density(band)
    ax.plot(density, frequencies, color=COLORS[_tracks.role(fit)], label="fitted prior")
    ax.set(title=fit.priors[band].capitalize(), xlabel="density", xticks=[], ylim=view)
    ax.tick_params(labelleft=False)
