"""What a file yields, and how the caller's rate and the file's are reconciled."""

import math
from dataclasses import dataclass

import numpy as np

from ebfreq.readers.lazy import LazySamples

HERTZ = "Hz"
PER_YEAR = "cycles/year"
PER_UNKNOWN = "cycles/time unit"
PER_SAMPLE = "rad/sample"

_YEAR = 365.25 * 86400
_SECONDS_IN = {
    HERTZ: 1.0,
    "kHz": 1e-3,
    "MHz": 1e-6,
    "GHz": 1e-9,
    "cycles/minute": 60.0,
    "cycles/hour": 3600.0,
    "cycles/day": 86400.0,
    "cycles/week": 7 * 86400.0,
    "cycles/month": _YEAR / 12,
    PER_YEAR: _YEAR,
}


@dataclass(frozen=True, eq=False)
class Recording:
    """A signal read from a file.

    Attributes
    ----------
    data : ndarray or lazy 1-D array
        One recording (1-D) or snapshots by samples (2-D), as float64 or complex128, with NaN for
        missing values. A long recording stays on disk, and ``data[a:b]`` reads a block of it.
    fs : float or None
        Samples per unit of time, if the file or the caller gives it.
    name : str
        The column, channel or variable that was read.
    frequency_unit : str
        The unit of `fs` and of frequencies found with it; "rad/sample" if `fs` is None.
    notes : tuple of str
        What was chosen or assumed, in plain sentences.
    """

    data: np.ndarray | LazySamples
    fs: float | None
    name: str
    frequency_unit: str
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Rate:
    """What a file says of its rate: a value, nothing, or a `problem` that hides it."""

    fs: float | None = None
    unit: str = HERTZ
    origin: str = ""
    problem: str = ""


@dataclass(frozen=True, eq=False)
class Reading:
    """A signal as its file gives it, before the caller's rate is considered."""

    data: np.ndarray | LazySamples
    name: str
    rate: Rate = Rate()
    notes: tuple[str, ...] = ()


def settle(reading: Reading, fs: float | None) -> Recording:
    """Make the Recording, with the caller's rate `fs` winning over the file's."""
    if fs is None:
        fs = reading.rate.fs
        unit, note = _own_rate(reading.rate)
    else:
        unit, note = _given_rate(reading.rate, fs)
    notes = [*reading.notes, note]
    if isinstance(reading.data, np.ndarray):
        missing = int(np.isnan(reading.data).sum())
        if missing == reading.data.size:
            raise ValueError(f"{reading.name!r} holds no numbers")
        if missing:
            notes.append(f"Missing values: {missing:,} of {reading.data.size:,}.")
    return Recording(reading.data, fs, reading.name, unit, tuple(notes))


def _own_rate(rate: Rate) -> tuple[str, str]:
    if rate.problem:
        raise ValueError(f"{rate.problem}; pass --fs to take the samples as evenly spaced")
    if rate.fs is None:
        return PER_SAMPLE, (
            "The file gives no rate, so frequencies are in radians per sample; --fs sets one."
        )
    if rate.unit == PER_UNKNOWN:
        return rate.unit, (
            f"The rate, {rate.fs:.10g}, comes from {rate.origin}, which names no unit of time: "
            "frequencies are in Hz if it counts seconds."
        )
    note = f"The rate, {rate.fs:.10g} {rate.unit}, comes from {rate.origin}."
    if rate.unit == HERTZ and rate.fs <= 1 / 60:
        note += f" For cycles a day, pass --fs {rate.fs * 86400:.10g}."
    return rate.unit, note


def _given_rate(rate: Rate, fs: float) -> tuple[str, str]:
    assumed = f"The given rate, {fs:.10g}, is taken to be per second"
    caveat = "if it is per day, say, read Hz as cycles a day."
    if rate.problem:
        problem = rate.problem[0].upper() + rate.problem[1:]
        return HERTZ, f"{problem}. The samples are taken as evenly spaced. {assumed}; {caveat}"
    if rate.fs is None:
        return HERTZ, f"{assumed}; {caveat}"
    if rate.unit == PER_UNKNOWN:
        verb = "agrees with" if math.isclose(fs, rate.fs, rel_tol=1e-4) else "differs from"
        return HERTZ, f"{assumed}, and {verb} the {rate.fs:.10g} of {rate.origin}; {caveat}"

    hertz = rate.fs / _SECONDS_IN[rate.unit]
    differs = f"The given rate, {fs:.10g}, is used, but differs from the"
    for unit, seconds in _SECONDS_IN.items():
        if math.isclose(fs, hertz * seconds, rel_tol=1e-4):
            return unit, f"The given rate, {fs:.10g} {unit}, agrees with {rate.origin}."
        if math.isclose(fs, hertz * seconds, rel_tol=0.02):
            return unit, f"{differs} {hertz * seconds:.10g} {unit} of {rate.origin}."
    # Whoever overrides the rate of an hourly record is unlikely to mean hertz.
    unit = HERTZ if hertz >= 1 else PER_UNKNOWN
    return unit, f"{differs} {rate.fs:.10g} {rate.unit} of {rate.origin}."
