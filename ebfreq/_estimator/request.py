"""What `estimate` is asked, checked."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ebfreq._estimator.partials.search import MOST_PARTIALS
from ebfreq._support.checks import finite_number, finite_vector, one_of, true_or_false, whole_number
from ebfreq._support.foreign import HERTZ, RADIANS, as_samples, unit_of
from ebfreq._support.messages import Diagnostic, Message, as_diagnostic
from ebfreq._support.time_index import along_time

PRIORS = {
    "marginal": ("auto", "uniform", "normal", "nonparametric"),
    "subspace": ("auto", "uniform"),
    "gaussian": ("auto", "uniform", "resonance"),
}
_RATE_IN_THE_INDEX = 'the index gives a rate of {:.6g} Hz; pass fs="index" for frequencies in Hz.'
_NO_RATE_IN_THE_INDEX = (
    'fs="index" needs a series, or a table with time down its rows and axis=0, whose index holds '
    "evenly spaced times, as dates or spans; resample it, or give fs as a number"
)


@dataclass(frozen=True, eq=False)
class Request:
    """The samples and the options. `limits` is the band in radians; `partials` the most to seek."""

    samples: Any
    fs: float | None
    unit: str
    file_notes: tuple[str, ...]
    file_warnings: tuple[Diagnostic, ...]
    n_bands: int | None
    method: str
    limits: tuple[float, float] | None
    prior: str
    equal_widths: bool
    omit_gaps: bool
    drift: bool | str
    partials: int
    open_to_melody: bool

    @property
    def real(self) -> bool:
        return self.samples.dtype.kind != "c"


def checked(
    data: Any,
    n_bands: int | None,
    fs: Any,
    method: str,
    band: Any,
    prior: str,
    equal_widths: bool,
    axis: int,
    nan_policy: str,
    drift: Any,
    harmonics: Any,
) -> Request:
    """Return the request that the arguments of `estimate` make, or say what is wrong with it."""
    one_of("method", method, tuple(PRIORS))
    one_of("prior", prior, PRIORS[method])
    one_of("nan_policy", nan_policy, ("raise", "omit"))
    equal_widths = true_or_false("equal_widths", equal_widths)
    if not (isinstance(drift, str) and drift == "auto"):
        drift = true_or_false("drift", "None" if drift is None else drift, "True, False or 'auto'")
    partials = _most_partials(harmonics)
    if method != "marginal" and (partials > 1 or drift not in ("auto", False)):
        raise ValueError(Message('`drift` and `harmonics` need `method="marginal"`'))
    if prior == "nonparametric" and equal_widths:
        raise ValueError(
            Message("a nonparametric prior has no width to share; leave `equal_widths` out")
        )
    if n_bands is not None:
        n_bands = whole_number("n_bands", n_bands, minimum=0)
    if fs is not None and not (isinstance(fs, str) and fs == "index"):
        fs = finite_number("fs", fs, HERTZ)
        if fs <= 0:
            raise ValueError(
                Message(f"`fs` must be positive, got {fs:g}; give the samples per unit of time")
            )
    data, fs, unit, notes, warnings = _from_file(data, fs)
    given = as_samples(data)
    samples, rate, doubts = along_time(data, given, axis, fs)
    # Only the caller's own NaN is an error, and not what stands for a row that the index skips.
    skipped = max(samples.shape) > max(given.shape) and not np.isnan(given).any()
    if fs == "index" and not (fs := rate):
        raise ValueError(_NO_RATE_IN_THE_INDEX)
    notes += (_RATE_IN_THE_INDEX.format(rate),) if rate and fs is None else ()
    notes += (f"powers are in ({own}) squared.",) if (own := unit_of(data)) else ()
    real = samples.dtype.kind != "c"
    limits = None if band is None else _band_in_radians(band, fs, unit, real)
    if partials > 1 and not real and (limits is None or limits[0] < 0):
        raise ValueError(
            Message(
                "`harmonics` of complex data need a `band`, above 0, for the fundamental; "
                "if that is negative, conjugate the data"
            )
        )
    melody = method == "marginal" and harmonics is None and n_bands is None and real
    source = samples, fs, unit, notes, doubts + warnings
    model = prior, equal_widths, nan_policy == "omit" or skipped, drift
    return Request(*source, n_bands, method, limits, *model, partials, melody)


def _most_partials(harmonics: Any) -> int:
    if isinstance(harmonics, str):
        if harmonics != "auto":
            raise ValueError(
                Message(f"`harmonics` must be a whole number or 'auto', got {harmonics!r}")
            )
        return MOST_PARTIALS
    if harmonics is not None and whole_number("harmonics", harmonics) > MOST_PARTIALS:
        raise ValueError(Message(f"`harmonics` must be at most {MOST_PARTIALS}, got {harmonics}"))
    return int(harmonics or 1)


def _from_file(data: Any, fs: Any) -> tuple[Any, ...]:
    """Return the samples, rate, unit, notes and warnings; what `ebfreq.read` returns has its own."""
    unit = "rad/sample" if fs is None else "Hz"
    if not hasattr(data, "frequency_unit"):
        return data, fs, unit, (), ()
    cure = "check that the file was read as you meant"
    warnings = tuple(as_diagnostic(each, "file", cure) for each in data.doubts)
    if data.fs is None and fs is not None:
        return data.data, fs, unit, (), warnings
    if fs not in (None, "index", data.fs):
        raise ValueError(
            f"the recording's rate is {data.fs:g}; to change it, give fs to ebfreq.read"
        )
    notes = data.notes[: len(data.notes) - len(warnings)]
    return data.data, data.fs, data.frequency_unit, notes, warnings


def _band_in_radians(band: Any, fs: float | None, unit: str, real: bool) -> tuple[float, float]:
    spellings = {"Hz": HERTZ, "rad/sample": RADIANS}.get(unit, (unit,))
    edges, nyquist = finite_vector("band", band, spellings), np.pi if fs is None else fs / 2
    if edges.size != 2 or edges[0] >= edges[1]:
        raise ValueError(Message(f"`band` must be (low, high) with low below high, got {band!r}"))
    lowest = 0.0 if real else -nyquist
    if edges[0] < lowest or edges[1] > nyquist:
        unit = (
            "radians per sample (give `fs` to use Hz)" if fs is None else "(the Nyquist frequency)"
        )
        raise ValueError(
            Message(f"`band` must lie between {lowest:g} and {nyquist:g} {unit}, got {band!r}")
        )
    return edges[0] / nyquist * np.pi, edges[1] / nyquist * np.pi
