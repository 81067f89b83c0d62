"""A fit as a short table of text."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from ebfreq.estimation.fit import Fit

_HEADER = ("band", "centre (95% interval)", "half-width (95% interval)", "edges", "spread", "prior")


def as_table(fit: "Fit", unit: str) -> str:
    """Return the bands with their intervals, followed by the notes and warnings."""
    lines = [
        f"{fit.method.capitalize()} fit to L = {fit.n_snapshots} snapshots of "
        f"N = {fit.snapshot_length} samples; frequencies in {unit}"
    ]
    if fit.centers.size:
        intervals = fit.confidence_interval(0.95)
        rows = [_HEADER] + [
            _row(fit, band, intervals.centers[band], intervals.half_widths[band])
            for band in range(fit.centers.size)
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines += ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    else:
        lines.append("No band stands out from the noise.")
    remarks = [f"Note: {note}" for note in fit.notes] + [f"Warning: {w}" for w in fit.warnings]
    lines += [textwrap.fill(remark, 100, subsequent_indent="  ") for remark in remarks]
    return "\n".join(lines)


def _row(fit: "Fit", band: int, centers: np.ndarray, widths: np.ndarray) -> tuple[str, ...]:
    center, width = fit.centers[band], fit.half_widths[band]
    # Two digits of the centre's interval, but no more than eight in all.
    finest = max(centers[1] - centers[0] or width, 1e-7 * abs(center), 1e-300)
    decimals = max(0, 1 - int(np.floor(np.log10(finest))))

    def show(*values: float) -> str:
        return " to ".join(f"{value:.{decimals}f}" for value in values)

    resolved = fit.resolved[band]
    return (
        str(band + 1),
        f"{show(center)} ({show(*centers)})",
        f"{show(width)} ({show(*widths)})" if resolved else f"under {widths[1]:.2g}",
        show(center - width, center + width)
        if resolved
        else f"within {show(center - widths[1], center + widths[1])}",
        show(fit.spreads[band]) if resolved else f"under {widths[1] / np.sqrt(3):.2g}",
        fit.priors[band],
    )
