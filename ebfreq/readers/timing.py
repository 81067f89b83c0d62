"""A time axis: the rate it gives, and where each sample lies along it."""

from dataclasses import dataclass, field, replace

import numpy as np

from ebfreq.readers import limits
from ebfreq.readers.grid import fit_grid
from ebfreq.readers.labels import time_unit
from ebfreq.readers.recording import HERTZ, PER_UNKNOWN, PER_YEAR, Rate, Reading


@dataclass(frozen=True, eq=False)
class TimeAxis:
    """A rate, and the `slots` on an even grid that the `rows` of a signal belong in."""

    rate: Rate
    notes: tuple[str, ...] = ()
    rows: slice = field(default_factory=lambda: slice(None))
    slots: np.ndarray | None = None

    def place(self, reading: Reading) -> Reading:
        """Give a signal this rate, and NaN along its last axis wherever a row is absent."""
        data = reading.data
        if self.slots is not None and (
            self.rows != slice(0, data.shape[-1]) or self.slots[-1] >= len(self.slots)
        ):
            shape = (*data.shape[:-1], int(self.slots[-1]) + 1)
            limits.check_values("the signal with its gaps", shape)
            filled = np.full(shape, np.nan, data.dtype)
            filled[..., self.slots] = np.asarray(data)[..., self.rows]
            data = filled
        return Reading(data, reading.name, self.rate, reading.notes + self.notes)


def runs_one_way(values: np.ndarray) -> bool:
    """Whether nearly every step goes the same way, as in time stamps with a few faults."""
    if values.dtype.kind == "c":
        return False
    steps = np.diff(values[np.isfinite(values)])
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(rises + falls >= 2 and min(rises, falls) <= 0.1 * (rises + falls))


def numeric_axis(times: np.ndarray, label: str, origin: str) -> TimeAxis:
    """The axis of numeric stamps, whose unit `label` may name."""
    unit, notes = time_unit(label), []
    finite = times[np.isfinite(times)]
    if unit is None and finite.size:
        for scale, name in ((1.0, "s"), (1e-3, "ms"), (1e-6, "microseconds"), (1e-9, "ns")):
            if finite.min() * scale > 9e8 and finite.max() * scale < 2.2e9:
                unit = (scale, HERTZ)
                notes.append(f"The values of {origin} are taken as Unix time, in {name}.")
    scale, frequency_unit = unit or (1.0, PER_UNKNOWN)
    axis = fitted_axis(times, frequency_unit, origin, scale)
    return replace(axis, notes=(*notes, *axis.notes))


def counter_axis(counts: np.ndarray, origin: str) -> TimeAxis | None:
    """The axis of row numbers, which shows gaps but no rate; None if these are not row numbers."""
    axis = fitted_axis(counts, PER_UNKNOWN, origin)
    if axis.rate.fs != 1 or np.nanmax(np.abs(counts)) > 9e8 or np.nansum(counts % 1):
        return None
    return replace(axis, rate=Rate(), notes=(f"The values of {origin} count rows.", *axis.notes))


def dated_axis(dates: np.ndarray, origin: str) -> TimeAxis:
    """The axis of datetime64 stamps. Whole months count as equal, though their lengths differ."""
    known = dates[~np.isnat(dates)]
    if len(known) < 2:
        return TimeAxis(Rate(problem=f"{origin} holds fewer than two time stamps"))
    if np.abs(np.diff(known.astype("M8[D]"))).min() >= np.timedelta64(28, "D"):
        months = (dates.astype("M8[M]") - known[0].astype("M8[M]")) / np.timedelta64(1, "M")
        days = (known.astype("M8[D]") - known.astype("M8[M]")).astype(int)
        if np.ptp(days) <= 3:
            return fitted_axis(months, PER_YEAR, origin, 1 / 12)
    if np.datetime_data(dates.dtype)[0] in "YM":
        dates, known = dates.astype("M8[D]"), known.astype("M8[D]")
    return fitted_axis((dates - known[0]) / np.timedelta64(1, "s"), HERTZ, origin)


def fitted_axis(times: np.ndarray, unit: str, origin: str, scale: float = 1.0) -> TimeAxis:
    """The axis of stamps that `scale` converts to the unit of time behind `unit`."""
    known = np.flatnonzero(np.isfinite(times))
    if len(known) < 2:
        return TimeAxis(Rate(problem=f"{origin} holds fewer than two time stamps"))
    notes = []
    last = int(known[-1])
    rows, stamps = slice(0, last + 1), times[: last + 1]
    if trailing := len(times) - len(stamps):  # most often a row of totals
        notes.append(f"Rows after the last time stamp are left out: {trailing:,}.")
    if unstamped := len(stamps) - len(known):
        stamps = np.interp(np.arange(last + 1), known, times[known])
        step = np.median(np.diff(stamps[known[0] :]))
        stamps[: known[0]] -= step * np.arange(known[0], 0, -1)
        notes.append(f"Rows with no time stamp are placed by their neighbours: {unstamped:,}.")
    if np.mean(np.sign(np.diff(stamps))) < 0:
        rows, stamps = slice(last, None, -1), stamps[::-1]
        notes.append("The file runs backwards in time, so its rows are reversed.")

    grid = fit_grid(stamps * scale)
    if grid is None:
        return TimeAxis(Rate(problem=_unevenness(times, origin)))
    if grid.remark:
        notes.append(f"The stamps of {origin} {grid.remark}.")
    gaps = np.flatnonzero(np.diff(grid.slots) > 1)
    if gaps.size:
        notes.append(
            f"Rows absent from the even steps of {origin} become gaps: "
            f"{grid.slots[-1] + 1 - len(stamps):,} in all, the first after sample {gaps[0] + 1:,}."
        )
    return TimeAxis(Rate(grid.fs, unit, origin), tuple(notes), rows, grid.slots)


def _unevenness(times: np.ndarray, origin: str) -> str:
    steps = np.diff(np.where(np.isfinite(times), times, np.nan))
    if np.isnan(steps).all():
        return f"the time steps of {origin} are uneven"
    typical = np.nanmedian(steps)
    wrong_way = np.flatnonzero(steps * np.sign(typical) <= 0)
    at = int(wrong_way[0] if wrong_way.size else np.nanargmax(np.abs(steps - typical)))
    if steps[at] == 0:
        fault = "a time stamp repeats"
    elif wrong_way.size:
        fault = "time turns back"
    else:
        fault = f"the usual step is {typical:.6g}, but it is {steps[at]:.6g}"
    return f"the time steps of {origin} are uneven: {fault} at data row {at + 2:,}"
