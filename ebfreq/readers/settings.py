"""Rates that a file states outright, as in ``fs = 1000`` or ``Xspacing = 0.25``."""

import math
import re
from dataclasses import replace

from ebfreq.readers.labels import TIME_UNITS, time_unit, without_unit, words
from ebfreq.readers.recording import HERTZ, PER_UNKNOWN, Rate, Reading

_RATE = re.compile(r"fs|sr|srate|sfreq|fsamp(le)?|rate|sampl(e|es|ing)(rate|freq|frequency)")
_SPACING = re.compile(
    r"dt|ts|deltat|tinterval|timestep|x(spacing|increment)|increment"
    r"|(sample|sampling|time)(spacing|interval|period|increment)|sampletime"
)
_RATE_UNITS = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9, "sps": 1.0, "ksps": 1e3, "msps": 1e6}


def names_rate(label: str) -> bool:
    """Whether a setting with this name holds samples per unit of time."""
    return bool(_RATE.fullmatch(_setting(label)[0]))


def names_spacing(label: str) -> bool:
    """Whether a setting with this name holds the time between samples."""
    return bool(_SPACING.fullmatch(_setting(label)[0]))


def _setting(label: str) -> tuple[str, str]:
    """Split "sample_rate_kHz" or "dt (ms)" into a key and a unit."""
    bare = without_unit(label)
    if bare != label:
        return "".join(words(bare)), label[len(bare) :].strip(" ()[]")
    parts = words(label)
    unit = parts.pop() if len(parts) > 1 and parts[-1] in _RATE_UNITS | TIME_UNITS else ""
    return "".join(parts), unit


def stated_rate(label: str, value: float, unit: str, origin: str) -> Rate:
    """The rate that a setting such as ``fs = 1000`` or ``dt = 2 ms`` states."""
    if not 1e-100 < value < 1e100:
        return Rate(problem=f"{origin} is {value:g}, which gives no rate")
    unit = _setting(label)[1] or unit
    scale, frequency_unit = time_unit(unit) or (1.0, PER_UNKNOWN)
    if names_rate(label):
        unit = re.sub(r"(?i)(sa?|samples)/s(ec(ond)?)?$", "sps", unit)
        if factor := 1e-3 if unit == "mHz" else _RATE_UNITS.get(unit.lower() or "hz"):
            return Rate(value * factor, HERTZ, origin)
        if unit.lower() not in TIME_UNITS:  # "Sample rate: 10 ms" is a spacing
            return Rate(value / scale, frequency_unit, origin)
    fs = 1 / (value * scale)
    tidy = float(f"{fs:.6g}")  # the spacing may have been stored in single precision
    return Rate(tidy if math.isclose(tidy, fs, rel_tol=1e-7) else fs, frequency_unit, origin)


def agreed_rate(rates: list[Rate]) -> Rate:
    """The one rate that several settings give, or the problem that they disagree."""
    usable = sorted((rate for rate in rates if rate.fs), key=lambda rate: rate.unit == PER_UNKNOWN)
    if not usable:
        return rates[0] if rates else Rate()
    first = usable[0]
    for other in usable[1:]:
        comparable = other.unit == first.unit
        if comparable and not math.isclose(first.fs or 0, other.fs or 0, rel_tol=1e-3):
            return Rate(
                problem=f"{first.origin} gives a rate of {first.fs:.10g}, "
                f"but {other.origin} gives {other.fs:.10g}"
            )
    return first


def with_stated_rate(reading: Reading, stated: Rate) -> Reading:
    """Weigh a stated rate against that of the reading's time stamps, if it has any."""
    stamped = reading.rate
    if stamped.problem or stated == Rate() or (stamped.fs and not stated.fs):
        return reading
    if not (stamped.fs and stated.fs):
        return replace(reading, rate=stated)
    if stamped.unit == PER_UNKNOWN:
        # Stamps with no unit may be in seconds, or milliseconds, or count samples.
        scales = (1.0, 1e3, 1e6, 1e9)
        if stamped.fs == 1 or any(
            math.isclose(stamped.fs * scale, stated.fs, rel_tol=1e-3) for scale in scales
        ):
            return replace(reading, rate=stated)
        return replace(reading, rate=agreed_rate([replace(stamped, unit=stated.unit), stated]))
    if math.isclose(stamped.fs, stated.fs, rel_tol=1e-3):
        return reading
    note = f"The time stamps are trusted over {stated.origin}, which gives {stated.fs:.10g}."
    return replace(reading, notes=(*reading.notes, note))
