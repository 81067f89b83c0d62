"""What the labels of a pandas or xarray object say of time: its axis, its rate and its gaps."""

import re
import warnings
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from ebfreq._support.checks import whole_number
from ebfreq._support.messages import Diagnostic

_JITTER = 0.25  # of a step, by which a time may miss its place; the months' lengths need a tenth
_MOST_MISSING = 10  # rows for each one that is there
_ROUGHLY, _CLOSELY = 0.05, 0.01  # by which a rate may be rounded, as 252 working days are
_DAY = 86400
# The units of time in which a rate may be meant: in seconds, or else in a clock's ticks.
_SPANS = np.array([1, 60, 3600, _DAY, 7 * _DAY, 30.44 * _DAY, 365.25 * _DAY, 1e3, 1e6, 1e9])
_TIME_NAME = re.compile(r"(?i)(^|[\W_])((date)?time(stamp)?s?|date|t|sec(ond)?s?)($|[\W_])")


def _doubt(problem: str, cure: str, kind: str = "uneven_times") -> Diagnostic:
    return Diagnostic(f"{problem}; {cure}.", kind, cure)


_UNEVEN = _doubt(
    "the index's times are not evenly spaced, but the samples are taken as if they were",
    "if time was lost, sort and resample the data, with NaN for it; if none was, pass .values",
)
_OPENED = _doubt(
    "the steps that the index skips are taken as gaps, so fs counts them too",
    "if it counts only the rows that are there, pass .values",
)
_TIME_RUNS_DOWN = _doubt(
    "the table's labels suggest that time runs down it, but each row is taken as a snapshot",
    "pass one column, or axis=0; if the rows are snapshots, axis=1 says so",
    "axis",
)


class _Steps(NamedTuple):
    """The `slots` of an index's rows on even steps, if it has any, and the length of a `step`.

    If the index is `dated`, the step is in seconds.
    """

    slots: np.ndarray | None
    step: float
    dated: bool

    def has_rate(self, fs: Any, rows_per_step: float = 1, tolerance: float = _ROUGHLY) -> bool:
        """Whether `fs`, in some unit of time, is the rate of these steps."""
        rates = _SPANS * rows_per_step / self.step
        return isinstance(fs, float) and bool((np.abs(rates / fs - 1) < tolerance).any())


def along_time(
    data: Any, samples: Any, axis: int, fs: Any = None
) -> tuple[Any, float | None, tuple[Diagnostic, ...]]:
    """Return the `samples` of `data` with time along their rows, their rate in Hz, and any doubts.

    One column becomes a recording. The rate is None unless an index of dates or spans gives it.
    """
    if whole_number("axis", axis, minimum=-samples.ndim) >= samples.ndim:
        raise ValueError(f"axis {axis} does not exist in {samples.ndim}-D data; name the time axis")
    doubts = _axis_doubts(data, fs) if axis == -1 and min(*samples.shape, samples.ndim) > 1 else ()
    if samples.ndim == 2 and (samples.shape[1] == 1 or samples.shape[axis] == 1):
        axis, samples = int(np.argmax(samples.shape)), samples.ravel()
    elif samples.ndim == 2 and axis % 2 == 0:
        samples = samples.T
    if not (steps := _steps_along(data, axis)):
        return samples, None, doubts
    rate = 1 / steps.step if steps.dated and steps.slots is not None else None
    samples, doubt = _with_gaps(samples, steps, fs)
    return samples, rate, doubts + doubt


def _steps_along(data: Any, axis: int) -> _Steps | None:
    """Return the steps of the labels along an axis, unless they cannot be times."""
    indexes = _indexes(data, axis)
    for index in indexes:
        if (seconds := _seconds(index)) is not None:
            return _Steps(*_even_steps(seconds), dated=True)
    for index in [each for each in indexes if _names_time(each.name)] or indexes[:1]:
        one_way = index.is_monotonic_increasing or index.is_monotonic_decreasing
        if index.dtype.kind in "iuf" and (one_way or _names_time(index.name)):
            values = index.to_numpy(float, na_value=np.nan)
            return _Steps(*_even_steps(np.abs(values - values[0])), dated=False)
    return None


def _with_gaps(samples: Any, steps: _Steps, fs: Any) -> tuple[Any, tuple[Diagnostic, ...]]:
    """Return a recording with NaN for the time that its index skips, and any doubt about that.

    A skipped step need not be lost time: it may be a weekend, or a row that was filtered out. The
    caller's `fs` tells which, if it is the rate of the steps, or else that of the rows.
    """
    if (slots := steps.slots) is None:
        return samples, (_UNEVEN,)
    if slots[-1] < slots.size:
        return samples, ()
    present, weekdays = (slots.size - 1) / slots[-1], np.unique(slots % 7)
    weekends = steps.dated and abs(steps.step / _DAY - 1) < _CLOSELY and weekdays.size < 7
    counts_steps = fs == "index" or (steps.has_rate(fs) and (steps.dated or steps.step != 1))
    if weekends and not counts_steps:
        holidays = np.isin(np.arange(slots[-1] + 1) % 7, weekdays).sum() > slots.size
        counts_rows = steps.has_rate(fs, present, _CLOSELY if holidays else _ROUGHLY)
        return samples, (_UNEVEN,) * (not counts_rows)
    lost = counts_steps or (steps.dated and not steps.has_rate(fs, present))
    if not lost or samples.shape[:-1] > (1,):  # no snapshot would be left without a gap
        return samples, (_UNEVEN,)
    filled = np.full(slots[-1] + 1, np.nan, np.result_type(samples.dtype, float))
    filled[slots] = samples.ravel()
    unclear = fs is not None and not counts_steps and present < 1 - _ROUGHLY
    return filled, (_OPENED,) if unclear or (weekends and fs == 1) else ()


def _axis_doubts(data: Any, fs: Any) -> tuple[Diagnostic, ...]:
    """Return a warning if a table, whose rows are taken as snapshots, seems to have time down it."""
    down, across = _steps_along(data, 0), _steps_along(data, 1)
    if (across and across.dated) or any(_names_time(each.name) for each in _indexes(data, 1)):
        return ()
    names = [*getattr(data, "columns", ()), *(each.name for each in _indexes(data, 0))]
    timed = sum(map(_names_time, names)) in (1, 2)  # more would be the samples of a snapshot
    if down and (down.dated or down.step != 1):
        # Snapshots may be labelled with their starts, which then lie many samples apart.
        starts = isinstance(fs, float) and fs * down.step >= (2 if down.dated else data.shape[1])
        timed = down.has_rate(fs) or ((timed or down.dated) and not starts)
    return (_TIME_RUNS_DOWN,) * timed


def _names_time(name: object) -> bool:
    return bool(_TIME_NAME.search(str(name)))


def _indexes(data: Any, axis: int) -> list[Any]:
    """Return the pandas indexes along an axis: its own, and its other coordinates or levels."""
    if hasattr(data, "coords") and hasattr(data, "get_index"):
        others = [each for each in data.coords.values() if each.dims == (data.dims[axis],)]
        indexes = [data.get_index(data.dims[axis]), *(c.to_index().rename(c.name) for c in others)]
    else:
        indexes = [data.axes[axis]] if hasattr(data, "iloc") else []
    levels = [each.get_level_values(k) for each in indexes for k in range(each.nlevels)]
    return [each for each in levels if len(each) > 1]


def _seconds(index: Any) -> np.ndarray | None:
    """Return the seconds since the first label, if the labels are times, even as text."""
    import pandas as pd  # which is loaded already, since this is its index

    if index.dtype.kind in "biufc" or not re.search(r"\d[-/:.Q]\d|^\d{4}$| days", str(index[0])):
        return None
    for read in (
        lambda: index.to_timestamp() if hasattr(index, "to_timestamp") else index,
        lambda: pd.to_datetime(index.astype(str), utc=True),
        lambda: pd.to_datetime(index.astype(str), utc=True, dayfirst=True),
    ):
        with suppress(TypeError, ValueError), warnings.catch_warnings(action="ignore"):
            times = read()
            return np.asarray(pd.to_timedelta(times - times[0]).total_seconds(), float)
    return None


def _even_steps(times: np.ndarray) -> tuple[np.ndarray | None, float]:
    """Return each time's slot, and the step; or no slots, if they are uneven, and the mean step."""
    steps = np.diff(times)
    if not (np.isfinite(steps) & (steps > 0)).all():
        return None, np.nan
    usual = steps[steps < 1.5 * np.quantile(steps, 0.1)].mean()
    slots = np.append(0, np.rint(steps / usual).cumsum())
    step = times[-1] / slots[-1]
    uneven = np.ptp(times / step - slots) > 2 * _JITTER or not np.diff(slots).all()
    if uneven or slots[-1] > _MOST_MISSING * times.size:
        return None, steps.mean()
    return slots.astype(int), step
