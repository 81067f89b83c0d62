"""The picture of a fit."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from ebfreq.estimation.fit import Fit
from ebfreq.plots.common import shade_bands
from ebfreq.plots.style import COLORS


def plot_fit(fit: Fit, *, ax: Axes | None = None) -> Axes:
    """Draw the mean periodogram, with each band shaded and its centre marked."""
    ax = ax or plt.subplots()[1]
    frequencies, levels = fit.spectrum()
    decibels = 10 * np.log10(np.maximum(levels, np.finfo(float).tiny))
    ax.plot(frequencies, decibels, color=COLORS["data"], label="mean periodogram")
    shade_bands(fit.centers, fit.half_widths, ax=ax, role=fit.method, label=f"{fit.method} bands")
    for center in fit.centers:
        ax.axvline(center, color=COLORS[fit.method], linewidth=0.8)
    ax.set(xlabel=f"frequency ({fit.unit})", ylabel="power (dB)")
    ax.legend()
    return ax
