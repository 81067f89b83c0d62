"""`estimate`: checks the request, and runs a method on it."""

import warnings
from functools import partial
from typing import Any

import numpy as np

from ebfreq._checks import finite_number, finite_vector, one_of, whole_number
from ebfreq.estimation.by_marginal import solve_marginal
from ebfreq.estimation.by_subspace import solve_directly, solve_with_cores
from ebfreq.estimation.doubts import doubts_as_sentences
from ebfreq.estimation.fit import Fit, FitWarning
from ebfreq.estimation.preparation import gather, prepare, whiten
from ebfreq.estimation.snapshot_length import choose_length
from ebfreq.estimation.snapshots import Snapshots, as_samples
from ebfreq.estimation.solution import NoBands, Solution
from ebfreq.estimation.whitening import power_gain
from ebfreq.estimation.zoom import zoom_for
from ebfreq.lines.bands import find_bands
from ebfreq.lines.peaks import MAX_PEAKS
from ebfreq.lines.vetting import believable_cores
from ebfreq.subspace import MAX_SAMPLES


def estimate(
    data: Any,
    n_bands: int | None = None,
    *,
    fs: float | None = None,
    method: str = "marginal",
    snapshot_length: int | None = None,
    band: tuple[float, float] | None = None,
    prior: str = "auto",
    equal_widths: bool = False,
    axis: int = -1,
    nan_policy: str = "raise",
) -> Fit:
    """Learn the centre and half-width of each band in which a sinusoid's frequency varies.

    Parameters
    ----------
    data
        Real or complex. 2-D: L snapshots of N samples. 1-D: a recording, cut into snapshots.
    n_bands
        How many bands to fit. None chooses from 0 to 12.
    fs
        The sampling rate. Without it every frequency, in and out, is in radians per sample.
    method
        "marginal", the exact marginal likelihood, or "subspace", the paper's Section V.
    snapshot_length
        Samples in each snapshot of a recording. None chooses it. The spread depends on it.
    band
        (low, high): look only here, whatever lies outside.
    prior
        "uniform", "normal", or "auto" to choose for each band. The subspace method's is uniform.
    equal_widths
        Give all bands one half-width, as the subspace method always does.
    axis
        The time axis of 2-D data.
    nan_policy
        "raise", or "omit" the snapshots that hold NaN, infinity or a masked sample.

    Warns
    -----
    FitWarning
        When a band is unsupported, merged or badly fitted, or its width is unresolved.

    Examples
    --------
    >>> from ebfreq.model import simulate
    >>> fit = estimate(simulate([0.94, 1.59], 0.1, rng=0).snapshots)
    >>> fit.centers.round(2), fit.half_widths.round(2)
    (array([0.94, 1.59]), array([0.1, 0.1]))
    """
    one_of("method", method, ("marginal", "subspace"))
    one_of("prior", prior, ("auto", "uniform") + ("normal",) * (method == "marginal"))
    one_of("nan_policy", nan_policy, ("raise", "omit"))
    if n_bands is not None:
        n_bands = whole_number("n_bands", n_bands, minimum=0)
    if fs is not None and (fs := finite_number("fs", fs)) <= 0:
        raise ValueError(f"fs must be positive, got {fs:g}; give the samples per unit of time")
    samples = as_samples(data, axis)
    real = samples.dtype.kind != "c"
    limits = None if band is None else _band_in_radians(band, fs, real)
    snapshots, notes = _cut(samples, snapshot_length, limits, method)
    zoom = zoom_for(limits, snapshots.length, real)
    _check_length(snapshots.length, zoom.factor, n_bands or 1, real, method)
    zoomed, rows = gather(snapshots, zoom, nan_policy == "omit")
    preparation, panel = prepare(zoomed, zoom, real, limits)
    del zoomed

    solution: Solution | None = None
    if method == "subspace" and n_bands and limits is None:
        solution = solve_directly(preparation, panel, n_bands)
    if solution is None:
        preparation, panel, peaks = whiten(preparation, panel, n_bands or 0)
        cores = find_bands(peaks, preparation.limits, n_bands)
        if n_bands is None and len(cores):
            gain = partial(power_gain, preparation.taps)
            cores = believable_cores(panel, peaks, cores, preparation.limits, gain)
        if not len(cores):
            empty = np.zeros(0)
            solution = NoBands(preparation, panel, peaks, empty, empty, (), empty > 0, [])
        elif method == "subspace":
            solution = solve_with_cores(preparation, panel, peaks, cores)
        else:
            solution = solve_marginal(preparation, panel, peaks, cores, prior, equal_widths)

    n_omitted = snapshots.starts.size - rows.size
    if n_bands is None:
        limit = ", the most that are sought unasked" * (solution.centers.size == MAX_PEAKS)
        limit += "; ask for one to fit the strongest peak regardless" * (not solution.centers.size)
        notes.append(
            f"the number of bands was chosen from the data: {solution.centers.size}{limit}."
        )
    if n_omitted:
        notes.append(f"{n_omitted} snapshot(s) with gaps were left out.")
    doubts = doubts_as_sentences(solution, fs)
    for doubt in doubts:
        warnings.warn(doubt, FitWarning, stacklevel=2)
    starts = snapshots.starts[rows]
    starts.flags.writeable = False
    return Fit(method, fs, snapshots.length, starts, n_omitted, tuple(notes), doubts, solution)


def _band_in_radians(band: Any, fs: float | None, real: bool) -> tuple[float, float]:
    edges, nyquist = finite_vector("band", band), np.pi if fs is None else fs / 2
    if edges.size != 2 or edges[0] >= edges[1]:
        raise ValueError(f"band must be (low, high) with low below high, got {band!r}")
    lowest = 0.0 if real else -nyquist
    if edges[0] < lowest or edges[1] > nyquist:
        unit = "radians per sample (give fs to use Hz)" if fs is None else "(the Nyquist frequency)"
        raise ValueError(f"band must lie between {lowest:g} and {nyquist:g} {unit}, got {band!r}")
    return edges[0] / nyquist * np.pi, edges[1] / nyquist * np.pi


def _cut(
    samples: Any, length: int | None, band: tuple[float, float] | None, method: str
) -> tuple[Snapshots, list[str]]:
    """Return the snapshots, and notes on how they were cut."""
    total = samples.shape[-1]
    if length is not None and whole_number("snapshot_length", length) > total:
        raise ValueError(
            f"snapshot_length {length} exceeds the {total} samples there are; lower it"
        )
    if samples.ndim == 2:
        if length not in (None, total):
            raise ValueError(
                f"the data is already in snapshots of {total} samples; leave snapshot_length out"
            )
        return Snapshots(samples, total), []
    notes = []
    if length is None:
        longest = 2**9 if method == "subspace" else 2**16
        if band is not None:
            longest = int(np.clip(longest * np.pi / (4 * (band[1] - band[0])), longest, 2**18))
        length = choose_length(samples, band, longest)
        notes.append(f"the snapshot length was chosen from the data: {length} samples.")
    notes.append(
        "the spread depends on the snapshot length: wander within a snapshot is averaged out."
    )
    if total % length:
        overlap = length - total % length
        weighty = ", so intervals are too narrow" * (2 * overlap > length and total < 5 * length)
        notes.append(f"the last snapshot shares {overlap} sample(s) with the one before{weighty}.")
    return Snapshots(samples, int(length)), notes


def _check_length(length: int, factor: int, n_bands: int, real: bool, method: str) -> None:
    # Each band takes three real numbers from a snapshot, and the trend and the noise need some.
    fewest = 3 * n_bands + 4 if real else 2 * n_bands + 2
    if length // factor < fewest:
        raise ValueError(
            f"{n_bands} band(s) need at least {fewest} samples a snapshot, got {length // factor}; "
            "use longer snapshots or fewer bands, and check that axis names time"
        )
    if method == "subspace" and length // factor > MAX_SAMPLES:
        raise ValueError(
            f"the subspace method's limit is {MAX_SAMPLES} samples a snapshot, got {length}; "
            "use shorter snapshots, a narrow band or the marginal method"
        )
