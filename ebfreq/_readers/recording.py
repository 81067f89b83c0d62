"""What a file yields, and how the caller's rate and the file's are reconciled."""

import math
from dataclasses import dataclass

import numpy as np

from ebfreq._estimator.report.units import digits
from ebfreq._readers.lazy import LazySamples
from ebfreq._support.messages import Diagnostic

HERTZ = "Hz"
PER_YEAR = "cycles/year"
PER_UNKNOWN = "cycles/time unit"
PER_SAMPLE = "rad/sample"

_WARNING = "Warning: "
_GENERAL_CURE = "check that the file was read as you meant"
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
    """A signal and its sampling rate, as `ebfreq.read` returns them.

    `ebfreq.estimate` takes a recording in place of an array, and uses its rate, unit and notes.

    Parameters
    ----------
    data : ndarray, shape (n,) or (L, N)
        One recording, or L snapshots of N samples, as float64 or complex128 with NaN for missing
        values. A long recording stays on disk: ``data[a:b]`` reads a block of it, and
        ``numpy.asarray(data)`` all of it.
    fs : float or None
        Samples per unit of time, if the file or the caller gives it.
    name : str
        The column, channel or variable that was read.
    frequency_unit : str
        The unit of `fs` and of frequencies found with it; "rad/sample" if `fs` is None.
    notes : tuple of str
        What was chosen or assumed, in short sentences. Those that could make a result wrong come
        last and begin with "Warning: "; `doubts` gives them alone.

    See Also
    --------
    read : Make a recording from a file.

    Examples
    --------
    >>> import numpy as np, ebfreq
    >>> notes = ("Warning: The sensor was moved.",)
    >>> recording = ebfreq.Recording(np.sin(np.arange(500.0)), 100.0, "x", "Hz", notes)
    >>> recording.doubts, recording.doubts[0].kind
    (('The sensor was moved.',), 'file')
    """

    data: np.ndarray | LazySamples
    fs: float | None
    name: str
    frequency_unit: str
    notes: tuple[str, ...]

    @property
    def doubts(self) -> tuple[Diagnostic, ...]:
        """The notes that could make a result wrong, each a `Diagnostic` of kind "file"."""
        return tuple(
            Diagnostic(note.removeprefix(_WARNING), "file", getattr(note, "cure", _GENERAL_CURE))
            for note in self.notes
            if note.startswith(_WARNING)
        )


def warning_note(sentence: str, cure: str) -> Diagnostic:
    """A note that could make a result wrong. In the cure, backticks mark arguments of `read`."""
    return Diagnostic(_WARNING + sentence[0].upper() + sentence[1:], "file", cure)


def truncation_note(length: int) -> Diagnostic:
    """The warning for a file that ends before it should."""
    note = f"The file is cut short; the {length:,} samples that it holds are read."
    return warning_note(note, "copy or export the file again, if the rest matters")


@dataclass(frozen=True)
class Rate:
    """What a file says of its rate: a value, nothing, or a `problem` that hides it."""

    fs: float | None = None
    unit: str = HERTZ
    origin: str = ""
    problem: str = ""
    unread: str = ""  # text that bears on the rate or its unit, and is not understood
    average: float | None = None  # the rate of uneven stamps
    turns_back: bool = False  # whether those stamps do, which rules out resampling
    is_spectrum: bool = False

    @property
    def hertz(self) -> float:
        """The rate, or else the average, per second; 0 if it or its unit is unknown."""
        return (self.fs or self.average or 0) / _SECONDS_IN.get(self.unit, math.inf)


def spectrum_rate(evidence: str) -> Rate:
    """The rate of a file whose axis is frequency: it has none."""
    problem = f"{evidence}, so the file holds a spectrum, not a waveform"
    return Rate(problem=problem, is_spectrum=True)


@dataclass(frozen=True, eq=False)
class Reading:
    """A signal as its file gives it, before the caller's rate is considered."""

    data: np.ndarray | LazySamples
    name: str
    rate: Rate = Rate()
    notes: tuple[str, ...] = ()


def as_recording(reading: Reading, fs: float | None) -> Recording:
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
    notes = sorted(dict.fromkeys(notes), key=lambda note: note.startswith(_WARNING))
    return Recording(reading.data, fs, reading.name, unit, tuple(notes))


def _own_rate(rate: Rate) -> tuple[str, str]:
    if rate.problem:
        cure = "pass --fs to take the samples as evenly spaced"
        if rate.is_spectrum:
            cure = "give the waveform behind it, or pass --fs to analyse it all the same"
        elif rate.average:
            cure += f" (they average {rate.average:.6g} {rate.unit})"
            cure += "" if rate.turns_back else ", or --resample to interpolate"
        raise ValueError(f"{rate.problem}; {cure}")
    if rate.fs is None and rate.unread:
        return PER_SAMPLE, warning_note(f"{rate.unread}; --fs sets one.", "read it with `fs`")
    if rate.fs is None:
        return PER_SAMPLE, "No rate is found in the file; --fs sets one."
    if rate.unread:
        raise ValueError(f"{rate.unread}; pass --time-unit, as in --time-unit ms, or --fs")
    if rate.unit == PER_UNKNOWN:
        note = f"The rate, {digits(rate.fs, 6)}, is from {rate.origin}, in no known unit"
        return rate.unit, f"{note}; for Hz, name it with --time-unit, such as ms or s."
    note = f"The rate, {digits(rate.fs, 6)} {rate.unit}, is from {rate.origin}."
    if rate.unit == HERTZ and rate.fs <= 1 / 60:
        note += f" For cycles a day, pass --fs {rate.fs * 86400:.6g}."
    return rate.unit, note


def matching_unit(rate: Rate, fs: float) -> str | None:
    """The unit in which `fs` is about the file's rate, as cycles/day for 24 and hourly stamps."""
    rates = {unit: rate.hertz * span for unit, span in _SECONDS_IN.items()}
    return next((unit for unit in rates if math.isclose(fs, rates[unit], rel_tol=0.02)), None)


def _given_rate(rate: Rate, fs: float) -> tuple[str, str]:
    given, own = f"The given rate, {fs:.10g}", rate.fs or rate.average
    hertz, unit = rate.hertz, matching_unit(rate, fs)
    if rate.problem:
        taken = f"The samples are taken as evenly spaced, at {fs:.10g} {unit or HERTZ}."
        cure = "check that the samples are a waveform, taken at even steps of 1 / `fs`"
        return unit or HERTZ, warning_note(f"{rate.problem}. {taken}", cure)
    if not own:
        return HERTZ, f"{given}, is taken to be per second."
    if not hertz:
        agrees = math.isclose(fs, own, rel_tol=1e-4)
        verb = "agrees with" if agrees else f"differs from the {digits(own, 6)} of"
        return HERTZ, f"{given}, is taken to be per second, and {verb} {rate.origin}."
    if unit:
        if math.isclose(fs, own := hertz * _SECONDS_IN[unit], rel_tol=1e-4):
            return unit, f"{given} {unit}, agrees with {rate.origin}."
        return unit, f"{given}, differs from the {digits(own, 6)} {unit} of {rate.origin}."
    differs = f"{given}, differs from the {digits(own, 6)} {rate.unit} of {rate.origin}."
    cure = "leave out `fs`, unless the file's own rate is wrong"
    # Whoever overrides the rate of an hourly record is unlikely to mean hertz.
    return HERTZ if hertz >= 1 else PER_UNKNOWN, warning_note(differs, cure)
