"""`estimate`: check the arguments, find and learn the bands, and report."""

import warnings
from dataclasses import replace
from typing import Any

from ebfreq._estimator.findings import Findings
from ebfreq._estimator.fit import Fit
from ebfreq._estimator.given_snapshots import fit_snapshots
from ebfreq._estimator.measured import keep
from ebfreq._estimator.one_length import fit_at_length
from ebfreq._estimator.one_row import fit_one_row
from ebfreq._estimator.recording.rows import fit_recording
from ebfreq._estimator.report.checks import fit_warnings
from ebfreq._estimator.report.remarks import fit_notes
from ebfreq._estimator.request import Request, checked
from ebfreq._estimator.results import FitWarning


def estimate(
    data: Any,
    n_bands: int | None = None,
    *,
    fs: float | str | None = None,
    method: str = "marginal",
    snapshot_length: int | None = None,
    band: tuple[float, float] | None = None,
    prior: str = "auto",
    equal_widths: bool = False,
    axis: int = -1,
    nan_policy: str = "raise",
    drift: bool | str = "auto",
    harmonics: int | str | None = None,
) -> Fit:
    """Learn the centre and half-width of each band in which a sinusoid's frequency varies.

    A recording is cut into short *snapshots*. In each one the frequency is taken to be a draw from
    its band, as in the paper's model (26). The band is learned from all the snapshots together,
    and then serves as the prior for each one's own frequency.

    Parameters
    ----------
    data : (L, N) or (T,) array_like, or Recording
        Real or complex samples: L snapshots of N samples each, or one recording to be cut into
        snapshots. What `ebfreq.read` returns brings its own sampling rate. A single column is one
        recording, and so is a single row, unless it has at most 4096 samples and its tones keep
        still. Rows that a pandas or xarray index of times skips are gaps, as are masked samples.
    n_bands : int, optional
        How many bands to fit, the paper's nu. By default it is chosen from the data.
    fs : float or "index", optional
        Samples per unit of time. With it, every frequency, in and out, is in cycles per that unit
        (Hz). Without it, they are in radians per sample. "index" takes the rate, in Hz, from a
        pandas or xarray index of times.
    method : {"marginal", "subspace", "gaussian"}, optional
        "marginal" maximises the exact marginal likelihood of one sinusoid for each band in every
        snapshot. "subspace" is the paper's Section V. "gaussian" maximises likelihood (39), which
        suits bands of noise such as resonances.
    snapshot_length : int, optional
        Samples in each snapshot of a 1-D recording. By default each band gets the length that suits
        it; see `Fit.track`. The spread depends on it, because wander within a snapshot is averaged out.
    band : (float, float), optional
        The lowest and highest frequency to search, whatever lies outside.
    prior : {"auto", "uniform", "normal", "nonparametric", "resonance"}, optional
        The shape of a band. "uniform" is the paper's, and the only one of the subspace method.
        "auto" chooses for each band between it and "normal", or with the gaussian method between it
        and "resonance".
    equal_widths : bool, optional
        Whether all bands share one half-width, as they always do with the subspace method.
    axis : int, optional
        The time axis of 2-D data.
    nan_policy : {"raise", "omit"}, optional
        Whether NaN, infinity or a masked sample is an error, or a gap. A snapshot with a gap is left
        out, unless that would lose over half of a recording; gaps are then filled from the tones around
        them, and count for less. With no `snapshot_length`, a few values far from all the rest are taken
        for gaps too, with a warning.
    drift : bool or "auto", optional
        Whether each snapshot's frequency depends on the one before. "auto" goes by the evidence.
    harmonics : int or "auto", optional
        Each band is a fundamental with up to this many partials, and `band` bounds the fundamental
        only. By default a band has one, except that when `n_bands` is not given, a source whose
        partials sweep over each other's ranges is reported as its fundamental.

    Returns
    -------
    Fit
        The bands, with their intervals, and each snapshot's frequency. It prints as a table.

    Raises
    ------
    ValueError, TypeError
        If the data or an argument cannot be used. The message names the cause and the cure.

    Warns
    -----
    FitWarning
        For each reason to doubt the result. They are also kept in `Fit.warnings`.

    Examples
    --------
    >>> from ebfreq.model import simulate
    >>> fit = estimate(simulate([0.94, 1.59], 0.1, rng=0).snapshots)
    >>> fit.centers.round(2), fit.half_widths.round(2)
    (array([0.94, 1.59]), array([0.1, 0.1]))
    """
    request = checked(
        data, n_bands, fs, method, band, prior, equal_widths, axis, nan_policy, drift, harmonics
    )
    if request.samples.shape[:-1] == (1,):
        request, found = fit_one_row(request, snapshot_length)
    elif request.samples.ndim == 2:
        found = fit_snapshots(request, snapshot_length)
    elif snapshot_length is None:
        found = fit_recording(request)
    else:
        found = fit_at_length(request, snapshot_length)
    fit = _report(request, found, chosen_length=snapshot_length is None)
    for warning in fit.warnings:
        warnings.warn(warning, FitWarning, stacklevel=2)
    return fit


def _report(request: Request, found: Findings, chosen_length: bool) -> Fit:
    found.starts.flags.writeable = False
    fit = Fit(
        method=request.method,
        fs=request.fs,
        snapshot_length=found.length,
        snapshot_starts=found.starts,
        n_omitted=found.n_omitted,
        notes=(),
        warnings=(),
        _found=found,
        _unit=request.unit,
        n_bands_chosen=request.n_bands is None,
        _measured=keep(request, found),
    )
    notes = fit_notes(request, found, fit, chosen_length)
    return replace(fit, notes=notes, warnings=fit_warnings(request, found, fit))
