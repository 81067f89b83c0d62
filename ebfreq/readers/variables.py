"""Find the signal and its rate among the named arrays of a NumPy, MAT or HDF5 file."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from ebfreq.readers import limits
from ebfreq.readers.choice import choose, matches
from ebfreq.readers.columns import ALL, read_matrix
from ebfreq.readers.labels import says_time, suggests_time, words
from ebfreq.readers.lazy import as_samples, stream_if_long
from ebfreq.readers.recording import HERTZ, Rate, Reading
from ebfreq.readers.settings import (
    agreed_rate,
    names_rate,
    names_spacing,
    stated_rate,
    with_stated_rate,
)
from ebfreq.readers.timing import TimeAxis, dated_axis, fitted_axis, numeric_axis, runs_one_way


@dataclass(frozen=True, eq=False)
class Variable:
    """An array that is read only on demand.

    `read_block` reads part of a vector, where the format allows it. `settings` holds the
    attributes of the array and then of each group above it.
    """

    name: str
    shape: tuple[int, ...]
    dtype: np.dtype
    load: Callable[[], np.ndarray]
    read_block: Callable[[int, int], np.ndarray] | None = None
    settings: Sequence[Mapping[str, Any]] = field(default_factory=lambda: [{}])

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def dimensions(self) -> tuple[int, ...]:
        """The shape without its axes of length 1."""
        return tuple(length for length in self.shape if length != 1)

    @property
    def path(self) -> list[str]:
        return re.split(r"[./]", self.name)

    def values(self) -> np.ndarray:
        """Read the whole array, if it is within the limit."""
        limits.check_values(repr(self.name), self.shape)
        return self.load().reshape(self.dimensions)


def split_fields(variable: Variable) -> list[Variable]:
    """One variable for each field of a record array; any other array as it is."""
    if not variable.dtype.names:
        return [variable]

    def load(name: str) -> np.ndarray:
        size = variable.size * variable.dtype.itemsize
        limits.check_bytes(repr(variable.name), size, 8 * limits.MAX_VALUES, "save a shorter part")
        return variable.load()[name]

    return [
        part
        for name in variable.dtype.names
        for part in split_fields(
            Variable(
                f"{variable.name}.{name}".lstrip("."),
                variable.shape + variable.dtype[name].shape,
                variable.dtype[name].base,
                partial(load, name),
                settings=variable.settings,
            )
        )
    ]


def read_variables(variables: Sequence[Variable], wanted: str | int | None) -> Reading:
    """Read the wanted variable, or the only one that could be a signal."""
    limits.check_variables(len(variables))
    arrays = [each for each in variables if each.size > 1 and each.dtype.kind in "biufcmM"]
    clocks = [each for each in arrays if _is_clock(each, alone=len(arrays) == 1)]
    signals = [each for each in arrays if each not in clocks]
    if not signals:
        pickled = any(each.dtype.kind == "O" for each in variables)
        raise ValueError(
            "the file holds Python objects, which are never unpickled; save an array of numbers"
            if pickled
            else "the file holds no array of two or more numbers"
        )
    signal, part = _choose(signals, wanted)
    reading = _read_signal(signal, part)
    if wanted is None and len(arrays) > 1:
        note = f"The signal is {signal.name!r}: no other variable holds one."
        reading = replace(reading, notes=(note, *reading.notes))

    if reading.rate == Rate():
        fitting = [clock for clock in clocks if clock.size == reading.data.shape[-1]]
        if axes := [_axis(clock) for clock in _nearest(fitting, signal)]:
            axis = replace(axes[0], rate=agreed_rate([axis.rate for axis in axes]))
            reading = axis.place(reading)
    return with_stated_rate(reading, _stated_rate(signal, variables))


def _choose(signals: list[Variable], wanted: str | int | None) -> tuple[Variable, str | int | None]:
    """The variable, and which of its columns is wanted."""
    names = [signal.name for signal in signals]
    lone_matrix = len(signals) == 1 and len(signals[0].dimensions) == 2
    if lone_matrix and (wanted == ALL or str(wanted).isdecimal()):
        return signals[0], wanted
    part = None
    if isinstance(wanted, str) and ":" in wanted and not matches(names, wanted):
        wanted, _, part = wanted.rpartition(":")
    return signals[choose("variable", names, range(len(names)), wanted)], part


def _read_signal(signal: Variable, part: str | int | None) -> Reading:
    if len(signal.dimensions) > 2:
        raise ValueError(
            f"{signal.name!r} has shape {signal.shape}; save one recording (1-D) "
            "or snapshots by samples (2-D)"
        )
    if len(signal.dimensions) == 1:
        if part not in (None, "1", ALL):
            raise ValueError(f"{signal.name!r} has one column; pass --column {signal.name}")
        if signal.read_block:
            data = stream_if_long(repr(signal.name), signal.read_block, signal.size)
            return Reading(data, signal.name)
        return Reading(as_samples(signal.values()), signal.name)
    matrix = as_samples(signal.values())
    try:
        reading = read_matrix(matrix, part)
    except ValueError as error:
        raise ValueError(
            f"in {signal.name!r}, of shape {matrix.shape}, {error} "
            f"(with the variable: --column {signal.name}:2)"
        ) from None
    whole = reading.name in ("snapshots", "samples")
    return replace(reading, name=signal.name if whole else f"{signal.name}, {reading.name}")


def _is_clock(variable: Variable, alone: bool) -> bool:
    if variable.dtype.kind in "mM":
        return True
    if alone or len(variable.dimensions) != 1 or variable.dtype.kind == "c":
        return False
    label = variable.path[-1]
    if says_time(label) or not suggests_time(label):
        return says_time(label)
    if variable.read_block:
        return runs_one_way(as_samples(variable.read_block(0, min(variable.size, 10_000))))
    return runs_one_way(as_samples(variable.values()))


def _axis(clock: Variable) -> TimeAxis:
    origin = f"variable {clock.name!r}"
    if clock.size > limits.MAX_STAMPS:
        return TimeAxis(Rate(problem=f"{origin} is over the limit of {limits.MAX_STAMPS:,} stamps"))
    times = clock.values()
    if times.dtype.kind == "M":
        return dated_axis(times, origin)
    if times.dtype.kind == "m":
        return fitted_axis(times.astype("m8[ns]") / np.timedelta64(1, "s"), HERTZ, origin)
    unit = _unit(clock.settings[0], "unit", "units")
    return numeric_axis(as_samples(times), f"{clock.path[-1]} ({unit})", origin)


def _stated_rate(signal: Variable, variables: Sequence[Variable]) -> Rate:
    """The rate in the attributes or scalars closest to the signal."""
    for settings in signal.settings:
        unit = _unit(settings, "xunit", "xunits", "timeunit", "timeunits")
        if rates := [
            stated_rate(key, value, "" if names_rate(key) else unit, f"attribute {key!r}")
            for key, value in settings.items()
            if isinstance(value, int | float) and (names_rate(key) or names_spacing(key))
        ]:
            return agreed_rate(rates)
    scalars = [
        each
        for each in variables
        if each.size == 1 and each.dtype.kind in "iuf"
        if names_rate(each.path[-1]) or names_spacing(each.path[-1])
    ]
    rates = []
    for each in _nearest(scalars, signal):
        unit, origin = _unit(each.settings[0], "unit", "units"), f"variable {each.name!r}"
        rates.append(stated_rate(each.path[-1], float(each.values()), unit, origin))
    return agreed_rate(rates)


def _unit(settings: Mapping[str, Any], *keys: str) -> str:
    return next((str(value) for key, value in settings.items() if "".join(words(key)) in keys), "")


def _nearest(variables: list[Variable], signal: Variable) -> list[Variable]:
    """Those in the signal's own group or struct, else in the closest one around it."""

    def distance(other: Variable) -> tuple[int, bool]:
        group = other.path[:-1]
        shared = max(n for n in range(len(group) + 1) if group[:n] == signal.path[:-1][:n])
        return -shared, len(group) > shared

    closest = min(map(distance, variables), default=None)
    return [variable for variable in variables if distance(variable) == closest]
