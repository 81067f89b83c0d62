"""A fit as plain values, to store or to tabulate. It is given the fit, and imports nothing of it."""

from typing import Any

import numpy as np

FORMAT_VERSION = 1
_ATTRIBUTES = (
    "method fs unit centers half_widths spreads priors resolved powers noise_variance "
    "snapshot_length n_snapshots n_omitted notes warnings snapshot_starts frequencies "
    "posterior_means frequency_errors presence correlations harmonic_of dampings broad_peaks "
    "levels_db broad_peak_levels_db snapshot_lengths"
)


def as_dict(fit: Any) -> dict[str, Any]:
    """Return what `Fit.to_dict` does."""
    densities = [fit.density(band) for band in range(fit.centers.size)]
    intervals = vars(fit.confidence_interval(0.95))
    return {
        "format_version": FORMAT_VERSION,
        **{name: np.asarray(getattr(fit, name)).tolist() for name in _ATTRIBUTES.split()},
        "diagnostics": [warning.to_dict() for warning in fit.warnings],
        "partials": [list(orders) for orders in fit.partials],
        "densities": [{"frequencies": x.tolist(), "density": y.tolist()} for x, y in densities],
        "confidence_interval": {name: np.asarray(x).tolist() for name, x in intervals.items()},
    }


def as_columns(fit: Any) -> dict[str, Any]:
    """Return the columns of `Fit.to_frame`."""
    intervals = fit.confidence_interval(0.95)
    return {
        "center": fit.centers,
        "center_low": intervals.centers[:, 0],
        "center_high": intervals.centers[:, 1],
        "half_width": fit.half_widths,
        "half_width_low": intervals.half_widths[:, 0],
        "half_width_high": intervals.half_widths[:, 1],
        "spread": fit.spreads,
        "resolved": fit.resolved,
        "prior": fit.priors,
        "correlation": fit.correlations,
        "damping": fit.dampings,
        "power": fit.powers,
        "level_db": fit.levels_db,
        "snapshot_length": fit.snapshot_lengths,
        "presence": fit.presence.mean(axis=0),
        "harmonic_of": fit.harmonic_of,
        "unit": fit.unit,
    }
