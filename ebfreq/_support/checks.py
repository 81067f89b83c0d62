"""Argument checks shared by the numerical modules."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ebfreq._support.foreign import RADIANS, as_numbers, unit_of
from ebfreq._support.messages import Message

Seed = np.random.Generator | np.random.SeedSequence | int | None
_WORDS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def _about(name: str, complaint: str) -> Message:
    return Message(f"`{name}` {complaint}")


def _plain(name: str, value: object, units: Sequence[str]) -> np.ndarray | None:
    """Return the numbers in `value`, if it is numbers. A unit is refused, unless among `units`."""
    try:
        numbers = as_numbers(name, value)
    except (TypeError, ValueError):
        return None
    if (unit := unit_of(value)) and unit not in units:
        cure = f"convert it to {units[0]}" if units else "pass plain numbers"
        raise TypeError(_about(name, f"is in {unit}, which is not converted; {cure}"))
    return numbers


def only_number(name: str, value: object, units: Sequence[str] = ()) -> Any:
    """Return the number in an array of one element, as files hold it; else None."""
    numbers = _plain(name, value, units)
    return numbers.item() if numbers is not None and numbers.size == 1 else None


def whole_number(name: str, value: object, minimum: int = 1) -> int:
    """Return `value` as an int, refusing fractions, booleans and anything below `minimum`."""
    number = value if isinstance(value, int) else only_number(name, value)
    if isinstance(number, bool) or not isinstance(number, int):
        raise TypeError(_about(name, f"must be a whole number, got {value!r}"))
    if number < minimum:
        raise ValueError(_about(name, f"must be at least {minimum}, got {value}"))
    return number


def finite_number(name: str, value: object, units: Sequence[str] = ()) -> float:
    """Return `value` as a float, refusing text, NaN, infinity and any unit but these."""
    number = value if isinstance(value, int | float) else only_number(name, value, units)
    if isinstance(number, bool) or not isinstance(number, Real):
        raise TypeError(_about(name, f"must be a number, got {value!r}"))
    if not np.isfinite(float(number)):
        raise ValueError(_about(name, f"must be finite, got {value}"))
    return float(number)


def true_or_false(name: str, value: object, choices: str = "True or False") -> bool:
    """Return what `value` means. papermill passes "false" as a word, which Python takes as true."""
    meant = _WORDS.get(value.lower()) if isinstance(value, str) else only_number(name, value or 0)
    if meant not in (True, False):
        raise ValueError(_about(name, f"must be {choices}, got {value!r}"))
    return bool(meant)


def one_of(name: str, value: object, choices: Sequence[str]) -> None:
    """Refuse a `value` that is not among `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(
            _about(name, f"must be one of {', '.join(map(repr, choices))}, got {value!r}")
        )


def finite_vector(name: str, values: ArrayLike, units: Sequence[str] = RADIANS) -> np.ndarray:
    """Return a number or a flat list of numbers as a 1-D float array."""
    numbers = _plain(name, values, units)
    try:
        vector = np.atleast_1d(np.asarray(values if numbers is None else numbers, dtype=float))
    except (TypeError, ValueError):
        raise TypeError(
            _about(name, f"must be a number or a list of numbers, got {values!r}")
        ) from None
    if vector.ndim != 1 or not np.isfinite(vector).all():
        raise ValueError(
            _about(name, f"must be a finite number or a flat list of them, got {values!r}")
        )
    return vector


def per_band(name: str, values: ArrayLike, n_bands: int) -> np.ndarray:
    """Return one non-negative value for each band; a single value is shared by all."""
    vector = finite_vector(name, values)
    if vector.size not in (1, n_bands):
        raise ValueError(f"{name} needs one value, or one for each of {n_bands} bands")
    if (vector < 0).any():
        raise ValueError(f"{name} must not be negative, got {values!r}")
    return np.broadcast_to(vector, n_bands).copy()


def as_panel(snapshots: ArrayLike) -> np.ndarray:
    """Return finite snapshots as an (L, N) array of doubles; a 1-D array is one snapshot."""
    panel = np.atleast_2d(as_numbers("snapshots", snapshots))
    if panel.dtype.kind not in "iufc":
        raise TypeError(f"snapshots must be numbers, got {panel.dtype} values")
    if panel.ndim != 2 or panel.size == 0:
        raise ValueError(f"snapshots must be L rows of N samples, got shape {panel.shape}")
    if not np.isfinite(panel).all():
        row = np.argmin(np.isfinite(panel).all(axis=1))
        raise ValueError(f"row {row} holds NaN or infinity, or is masked; leave that snapshot out")
    return panel.astype(complex if panel.dtype.kind == "c" else float, copy=False)


def as_real_panel(snapshots: ArrayLike, user: str) -> np.ndarray:
    """Return `as_panel` of the snapshots, refusing complex ones in the name of `user`."""
    panel = as_panel(snapshots)
    if np.iscomplexobj(panel):
        raise TypeError(f"{user} is for real snapshots; pass their real part")
    return panel
