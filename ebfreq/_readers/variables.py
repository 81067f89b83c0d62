"""Find the signal and its rate among the named arrays of a NumPy, MAT or HDF5 file."""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ebfreq._readers import limits
from ebfreq._readers.alignment import align
from ebfreq._readers.choice import choose, matches
from ebfreq._readers.columns import (
    ALL,
    SAMPLES,
    SNAPSHOTS,
    Column,
    read_matrix,
    unused_time_warnings,
)
from ebfreq._readers.labels import says_time, suggests_time, time_unit, words
from ebfreq._readers.lazy import ReadBlock, as_samples, stream_if_long
from ebfreq._readers.options import DEFAULTS, NO_TIME, Options, Setting, Wanted
from ebfreq._readers.recording import HERTZ, Rate, Reading
from ebfreq._readers.settings import agreed_rate, may_concern_rate, states_rate
from ebfreq._readers.timing import TimeAxis, dated_axis, fitted_axis, numeric_axis, runs_one_way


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
    read_block: ReadBlock | None = None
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

    fields = []
    for name in variable.dtype.names:
        kind, path = variable.dtype[name], f"{variable.name}.{name}".lstrip(".")
        part = replace(variable, name=path, shape=variable.shape + kind.shape, dtype=kind.base)
        fields += split_fields(replace(part, load=partial(load, name), read_block=None))
    return fields


def _is_relevant(variable: Variable) -> bool:
    """Whether a variable could be a signal, its time or its rate, unlike a label or an event."""
    if variable.size == 1:
        return variable.dtype.kind == "O" or may_concern_rate(variable.name, variable.path[-1])
    return variable.dtype.kind not in "US"


def read_variables(
    variables: Iterable[Variable], wanted: Wanted, options: Options = DEFAULTS
) -> Reading:
    """Read the wanted variable, or the only one that could be a signal."""
    variables = list(islice(filter(_is_relevant, variables), limits.MAX_VARIABLES + 1))
    limits.check_variables(len(variables))
    arrays = [each for each in variables if each.size > 1 and each.dtype.kind in "biufcmM"]
    clocks = [each for each in arrays if _is_clock(each, alone=len(arrays) == 1)]
    # The cells of a netCDF axis belong to that axis, by section 7.1 of the CF conventions.
    cells = {each.settings[0].get(key) for each in arrays for key in ("bounds", "climatology")}
    signals = [each for each in arrays if each not in clocks and each.path[-1] not in cells]
    named = options.time_column
    in_matrix = str(named).isdecimal() and any(len(each.dimensions) == 2 for each in arrays)
    if named == NO_TIME or in_matrix:
        clocks = []
    elif named is not None:
        names = [each.name for each in arrays]
        clocks = [arrays[choose("variable", names, range(len(names)), named, "--time-column")]]
        signals = [each for each in signals if each not in clocks]
        options = replace(options, time_column=None)
    if not signals:
        if any(each.dtype.kind == "O" for each in variables):
            raise ValueError(
                "the file holds Python objects, which are never unpickled; save an array of numbers"
            )
        raise ValueError("the file holds no array of two or more numbers")
    signal, part = _choose(signals, wanted)
    options = replace(options, settings=_settings(signal, variables))
    axes = {}
    for length in set(signal.dimensions):
        fitting = _nearest([clock for clock in clocks if clock.dimensions == (length,)], signal)
        found = [_axis(clock, options) for clock in fitting]
        if len(found) > 1 and (problem := agreed_rate([axis.rate for axis in found]).problem):
            found = [TimeAxis(Rate(problem=f"{problem}, so name one with --time-column"))]
        axes[length] = found
    timed = any(axes.values())
    if named is not None and clocks and not timed:
        raise ValueError(f"--time-column has shape {clocks[0].shape}, the signal {signal.shape}")

    reading = _read_signal(signal, part, options, axes)
    notes = [f"The signal is {signal.name!r}."] if wanted is None and len(arrays) > 1 else []
    short_vector = len(signal.dimensions) == 1 and signal.size <= limits.STREAM_ABOVE
    if short_vector and not timed and named is None:
        alike = [v for v in signals if v is not signal and v.dimensions == signal.dimensions]
        with suppress(ValueError):  # a fault in another variable does not spoil this one
            unused = {
                f"variable {each.name!r}": Column(each.path[-1], as_samples(each.values()))
                for each in _nearest(alike, signal)[:8]
            }
            notes += unused_time_warnings(unused, options, timed=False)
    return replace(reading, notes=(*notes, *reading.notes))


def _choose(signals: list[Variable], wanted: Wanted) -> tuple[Variable, Wanted]:
    """The variable, and which of its columns is wanted."""
    names = [signal.name for signal in signals]
    lone_matrix = len(signals) == 1 and len(signals[0].dimensions) == 2
    if lone_matrix and (wanted == ALL or str(wanted).isdecimal()):
        return signals[0], wanted
    part = None
    if isinstance(wanted, str) and ":" in wanted and not matches(names, wanted):
        wanted, _, part = wanted.rpartition(":")
    return signals[choose("variable", names, range(len(names)), wanted)], part


def _read_signal(
    signal: Variable, part: Wanted, options: Options, axes: dict[int, list[TimeAxis]]
) -> Reading:
    if len(signal.dimensions) > 2:
        cure = "save one recording (1-D) or snapshots by samples (2-D)"
        raise ValueError(f"{signal.name!r} has shape {signal.shape}; {cure}")
    if len(signal.dimensions) == 1:
        if part not in (None, "1", ALL):
            raise ValueError(f"{signal.name!r} has one column; pass --column {signal.name}")
        if options.time_column not in (None, NO_TIME):
            raise ValueError(f"{signal.name!r} has one column; give --time-column a variable")
        if signal.read_block:
            data = stream_if_long(repr(signal.name), signal.read_block, signal.size)
        else:
            data = as_samples(signal.values())
        return align(Reading(data, signal.name), axes.get(signal.size, []), options)
    matrix = as_samples(signal.values())
    try:
        reading = read_matrix(matrix, part, options, axes)
    except ValueError as error:
        hint = f"with the variable: --column {signal.name}:2"
        raise ValueError(f"in {signal.name!r}, of shape {matrix.shape}, {error} ({hint})") from None
    whole = reading.name in (SNAPSHOTS, SAMPLES)
    return replace(reading, name=signal.name if whole else f"{signal.name}, {reading.name}")


def _is_clock(variable: Variable, alone: bool) -> bool:
    if variable.dtype.kind in "mM":
        return True
    if alone or len(variable.dimensions) != 1 or variable.dtype.kind == "c":
        return False
    label = variable.path[-1]
    if says_time(label) or not (suggests_time(label) or time_unit(f"({_unit(variable)})")):
        return says_time(label)
    if variable.read_block:
        return runs_one_way(as_samples(variable.read_block(0, min(variable.size, 10_000))))
    return runs_one_way(as_samples(variable.values()))


def _axis(clock: Variable, options: Options) -> TimeAxis:
    origin = f"variable {clock.name!r}"
    if clock.size > limits.MAX_STAMPS:
        return TimeAxis(Rate(problem=f"{origin} is over the limit of {limits.MAX_STAMPS:,} stamps"))
    times = clock.values()
    if times.dtype.kind == "M":
        return dated_axis(times, origin)
    if times.dtype.kind == "m":
        return fitted_axis(times.astype("m8[ns]") / np.timedelta64(1, "s"), HERTZ, origin)
    return numeric_axis(
        as_samples(times).real, f"{clock.path[-1]} ({_unit(clock)})", origin, options
    )


def _settings(signal: Variable, variables: Sequence[Variable]) -> list[Setting]:
    """The attributes or scalars closest to the signal that state a rate, else all that bear on it."""
    found = []
    for attributes in signal.settings:
        near = [Setting(key, str(value), f"attribute {key!r}") for key, value in attributes.items()]
        found += near
        if any(states_rate(each.key) and re.search(r"\d", each.text) for each in near):
            return found
    scalars = [each for each in variables if each.size == 1 and each.dtype.kind in "iufU"]
    rates = [each for each in scalars if states_rate(each.path[-1])]
    others = [each for each in scalars if each not in rates]
    for each in _nearest(rates, signal) + _nearest(others, signal):
        text = f"{each.values().item()} {_unit(each)}".strip()
        found.append(Setting(each.path[-1], text, f"variable {each.name!r}", path=each.name))
    return found


def _unit(variable: Variable) -> str:
    own = variable.settings[0]
    return next((str(own[key]) for key in own if words(key) in (["unit"], ["units"])), "")


def _nearest(variables: list[Variable], signal: Variable) -> list[Variable]:
    """Those in the signal's own group or struct, else in the closest one around it."""

    def distance(other: Variable) -> tuple[int, bool]:
        group = other.path[:-1]
        shared = max(n for n in range(len(group) + 1) if group[:n] == signal.path[:-1][:n])
        return -shared, len(group) > shared

    closest = min(map(distance, variables), default=None)
    return [variable for variable in variables if distance(variable) == closest]
