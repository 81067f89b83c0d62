"""Units and digits that a person can read. Results themselves keep the caller's unit."""

from typing import Any

import numpy as np

_SLOW = 0.01  # Hz, under which a longer unit of time reads better
_SECONDS = {"minute": 60.0, "hour": 3600.0, "day": 86400.0, "year": 365.25 * 86400}
_SHORTER = {"year": ("day", 365.25), "day": ("hour", 24), "hour": ("minute", 60)}


def natural_unit(frequencies: np.ndarray, unit: str) -> tuple[str, float]:
    """Return the unit to show `frequencies` in, and how many of it make one `unit`."""
    highest = np.abs(frequencies).max(initial=0)
    if unit != "Hz" or not 0 < highest < _SLOW:
        return unit, 1.0
    name = next((name for name, seconds in _SECONDS.items() if highest * seconds >= 0.5), "year")
    return f"cycles/{name}", _SECONDS[name]


def shown_unit(fit: Any, unit: str) -> tuple[str, float]:
    """Return `natural_unit` for a fit. A shift is no slow rhythm for being centred near zero."""
    centers, widths = (fit.centers, fit.half_widths) if fit.centers.size else fit.broad_peaks.T[:2]
    shift = not fit.is_real and (fit.fs or 0) >= 1
    return (unit, 1.0) if shift else natural_unit(np.abs(centers) + widths, unit)


def named(fit: Any, bands: list[int]) -> str:
    """Return "the band at 50 Hz", or "each of the bands at 50 and 60 Hz"."""
    unit, scale = shown_unit(fit, fit.unit)
    places = in_words([digits(scale * center, 4) for center in fit.centers[bands]])
    return f"{'each of the bands' if bands[1:] else 'the band'} at {places} {unit}"


def in_words(words: list[str]) -> str:
    """Return "a, b and c"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def with_unit(omega: float, fs: float | None, unit: str, count: int) -> str:
    """Return `count` digits of a frequency that is in radians per sample, with the unit that suits it."""
    value = omega * (fs / (2 * np.pi) if fs else 1)
    shown, scale = natural_unit(np.array(value), unit)
    return f"{digits(value * scale, count)} {shown}"


def period(frequency: float, unit: str) -> str:
    """Return the period of a frequency in a `unit` such as cycles/day.

    >>> period(1.9323, "cycles/day"), period(1.0, "cycles/year")
    ('12.42 hours', '1 year')
    """
    length, name = 1 / max(abs(frequency), 1e-300), unit.removeprefix("cycles/")
    if length < 0.9 and name in _SHORTER:
        name, length = _SHORTER[name][0], length * _SHORTER[name][1]
    count = digits(length, 4)
    return f"{count} {name}" if count == "1" else f"{count} {name}s"


def digits(value: float, count: int) -> str:
    """Return `count` significant digits, with no exponent even for megahertz."""
    return f"{float(f'{value:.{count}g}'):.12g}"
