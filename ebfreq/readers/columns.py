"""Find the time axis and the signal among columns, and tell a table from a matrix of snapshots."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ebfreq.readers.choice import choose, listing, matches
from ebfreq.readers.labels import says_time, suggests_counter, suggests_time, time_unit
from ebfreq.readers.recording import PER_UNKNOWN, Reading
from ebfreq.readers.timing import TimeAxis, counter_axis, numeric_axis, runs_one_way

ALL = "all"
_FEW_COLUMNS = 16
_MANY_CHANNELS = 64


@dataclass(frozen=True, eq=False)
class Column:
    """One column: numbers, or dates already made into an `axis`, or neither if it holds text."""

    label: str = ""
    values: np.ndarray | None = None
    unit: str = ""
    axis: TimeAxis | None = None
    fault: str = ""  # why the values cannot be used, told only to whoever asks for them


def read_matrix(matrix: np.ndarray, wanted: str | int | None) -> Reading:
    """Read an unlabelled 2-D array as snapshots by samples, unless it looks like a table."""
    n_rows, n_columns = matrix.shape
    if min(matrix.shape) == 1:
        return read_columns([Column(values=matrix.ravel())], wanted)
    if n_columns >= 8 and wanted is None and (axis := _even_axis(matrix[0], "the first row")):
        return axis.place(_snapshots(matrix[1:]))
    if wanted not in (None, ALL) and n_rows <= _FEW_COLUMNS and n_columns >= 20 * n_rows:
        return read_columns([Column(values=row) for row in matrix], wanted, noun="row")
    tall = n_rows > n_columns and (
        n_columns <= _FEW_COLUMNS or (n_columns <= _MANY_CHANNELS and n_rows >= 100 * n_columns)
    )
    timed = n_rows >= 4 and _even_axis(matrix[:, 0], "") is not None
    rising = n_rows >= 12 and (matrix[1:, 0].real > matrix[:-1, 0].real).all()
    if not timed and (wanted == ALL or (wanted is None and not tall and not rising)):
        return _snapshots(matrix)
    return read_columns([Column(values=values) for values in matrix.T], wanted)


def read_columns(
    columns: Sequence[Column], wanted: str | int | None, noun: str = "column"
) -> Reading:
    """Read the wanted column, or the only signal, along the table's time axis."""
    names = [column.label or f"{noun} {at + 1}" for at, column in enumerate(columns)]
    axes = _time_axes(columns, names, noun) if len(columns) > 1 or says_time(names[0]) else {}
    numeric = {
        at: column.values
        for at, column in enumerate(columns)
        if column.values is not None and at not in axes and not np.isnan(column.values).all()
    }
    if wanted == ALL and numeric and not matches(names, ALL):
        _check(columns[at] for at in numeric)
        return _snapshots(np.column_stack(list(numeric.values())))

    candidates = [at for at, values in numeric.items() if _varies(values)] or list(numeric)
    try:
        at = choose(noun, names, candidates, wanted)
    except ValueError as error:
        if wanted is None and len(candidates) >= 4:
            raise ValueError(f"{error}; or --column {ALL} if each row is a snapshot") from None
        raise
    values = columns[at].values
    if at in axes and axes[at].rate.problem and not says_time(names[at]) and values is not None:
        del axes[at]  # a rising signal, which only looked like time
    if at in axes or values is None:
        what = "the time axis" if at in axes else "no numbers"
        raise ValueError(
            f"{noun} {at + 1}, {names[at]!r}, holds {what}; "
            f"choose a signal with --column: {listing(names, candidates) or 'there is none'}"
        )
    _check([columns[at]])
    notes = []
    if wanted is None and len(columns) > 1:
        notes.append(f"The signal is {names[at]!r}: no other {noun} holds one.")
    reading = Reading(np.ascontiguousarray(values), names[at], notes=tuple(notes))
    return min(axes.values(), key=_preference).place(reading) if axes else reading


def _time_axes(columns: Sequence[Column], names: list[str], noun: str) -> dict[int, TimeAxis]:
    axes: dict[int, TimeAxis] = {}
    for at, column in enumerate(columns):
        origin = f"{noun} {names[at]!r}" if column.label else names[at]
        leading = at == 0 or (at == 1 and 0 in axes and _preference(axes[0])[0])
        if axis := column.axis or _as_axis(column, origin, leading):
            if column.fault:
                axis = TimeAxis(replace(axis.rate, fs=None, problem=column.fault))
            axes[at] = axis
    return axes


def _as_axis(column: Column, origin: str, leading: bool) -> TimeAxis | None:
    label = f"{column.label} ({column.unit})" if column.unit else column.label
    if column.values is None or not (leading or suggests_time(column.label or "x")):
        counts = column.values is not None and column.label and suggests_counter(column.label)
        return _counter(column, origin) if counts else None
    if column.values.imag.any() or not _varies(column.values.real):
        return None
    values = column.values.real
    if says_time(column.label):
        return numeric_axis(values, label, origin)
    if not runs_one_way(values):
        return None
    if suggests_time(column.label) or (not column.label and time_unit(column.unit)):
        axis = numeric_axis(values, label, origin)
        # "T" may be a temperature that only rises.
        return None if axis.rate.problem and not leading else axis
    if "/" in label:  # "speed (m/s)" names no unit of time
        label = ""
    if not time_unit(label) and (counter := _counter(column, origin)):
        return counter
    axis = numeric_axis(values, label, origin)
    if axis.rate.problem and not suggests_counter(column.label):
        return None
    return replace(axis, notes=(f"The values of {origin} are taken as time.", *axis.notes))


def _counter(column: Column, origin: str) -> TimeAxis | None:
    values = column.values
    if values is None or values.imag.any() or not runs_one_way(values.real):
        return None
    return counter_axis(values.real, origin)


def _even_axis(values: np.ndarray, origin: str) -> TimeAxis | None:
    """The axis that unlabelled values make, if they are too even to be a signal."""
    axis = _as_axis(Column(values=values), origin, leading=True)
    if axis is None or axis.slots is None:
        return None
    # A handful of random numbers can rise in roughly even steps by chance.
    if len(values) < 12 and not np.allclose(np.diff(values), values[1] - values[0], 0.02, 0):
        return None
    return axis


def _preference(axis: TimeAxis) -> tuple[bool, bool, bool]:
    counts_rows = axis.rate.fs is None and not axis.rate.problem
    return counts_rows, bool(axis.rate.problem), axis.rate.unit == PER_UNKNOWN


def _varies(values: np.ndarray) -> bool:
    finite = values[np.isfinite(values)]
    return bool((finite != finite[:1]).any())


def _check(columns: Iterable[Column]) -> None:
    for column in columns:
        if column.fault:
            raise ValueError(column.fault)


def _snapshots(matrix: np.ndarray) -> Reading:
    if min(matrix.shape) == 1:
        return Reading(matrix.ravel(), "samples")
    n_rows, n_columns = matrix.shape
    note = f"The {n_rows:,} rows are read as snapshots of {n_columns:,} samples each."
    return Reading(np.ascontiguousarray(matrix), "snapshots", notes=(note,))
