"""Turn columns of dates and clock times into a time axis."""

import re
import warnings
from dataclasses import replace

import numpy as np

from ebfreq.readers.cells import CLOCK, is_missing
from ebfreq.readers.recording import HERTZ, Rate
from ebfreq.readers.timing import TimeAxis, dated_axis, fitted_axis

_DAY = 86400.0


def is_clock(cells: list[str]) -> bool:
    """Whether a column holds times of day with no date."""
    return bool(CLOCK.fullmatch(next((cell for cell in cells if not is_missing(cell)), "")))


def stamp_axis(dates: list[str] | None, clocks: list[str] | None, origin: str) -> TimeAxis:
    """The axis of a column of dates, of clock times, or of the two together."""
    try:
        if dates is None:
            return _clock_axis(clocks or [], origin)
        seconds = _seconds(clocks or ["0:00"])
        offsets = (np.rint(np.nan_to_num(seconds) * 1e6)).astype("m8[us]")
        offsets[np.isnan(seconds)] = np.timedelta64("NaT", "us")
        axes = {order: dated_axis(days + offsets, origin) for order, days in _parse(dates).items()}
    except ValueError as error:
        return TimeAxis(Rate(problem=f"in {origin}, {error}"))

    def span(order: str) -> float:
        slots = axes[order].slots
        return np.inf if slots is None else int(slots[-1])

    best, *others = sorted(axes, key=span)
    if not others or axes[best].rate == axes[others[0]].rate:
        return axes[best]
    if span(best) == span(others[0]) < np.inf:
        return TimeAxis(Rate(problem=f"the dates of {origin} may have the day or the month first"))
    note = f"The dates are read with the {best} first, which spaces them more evenly."
    return (
        replace(axes[best], notes=(note, *axes[best].notes)) if span(best) < np.inf else axes[best]
    )


def _parse(cells: list[str]) -> dict[str, np.ndarray]:
    """The dates under each order of day and month that can explain them all."""
    import pandas as pd
    from pandas.tseries.api import guess_datetime_format

    texts = pd.Series(
        [None if is_missing(cell) else re.sub(r"(?<=:\d\d),(?=\d)", ".", cell) for cell in cells],
        dtype=object,
    )
    present = texts.notna().to_numpy()
    first = texts[present].iloc[0]
    either_order = re.match(r"\d\d?[-/.]\d\d?[-/.]", first)
    orders = {"month": False, "day": True} if either_order else {"year": False}
    found, failures = {}, []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # pandas warns of each guess that is checked here
        for order, dayfirst in orders.items():
            guess = guess_datetime_format(first, dayfirst=dayfirst) if either_order else "ISO8601"
            for form in (guess or guess_datetime_format(first) or "mixed", "mixed"):
                dates = pd.to_datetime(
                    texts, format=form, dayfirst=dayfirst, utc=True, errors="coerce"
                )
                failed = np.flatnonzero(dates.isna().to_numpy() & present)
                if not failed.size:
                    found[order] = dates.dt.tz_localize(None).to_numpy()
                    break
                if found:  # the other order explains them all, so spare the slow parser
                    break
            else:
                failures.append(int(failed[0]))
    if not found:
        raise ValueError(f"{cells[max(failures)]!r} at data row {max(failures) + 1:,} is no date")
    return found


def _seconds(cells: list[str]) -> np.ndarray:
    seconds = np.full(len(cells), np.nan)
    for at, cell in enumerate(cells):
        if is_missing(cell):
            continue
        if not (match := CLOCK.fullmatch(cell)):
            raise ValueError(f"{cell!r} at data row {at + 1:,} is no time of day")
        hour, minute, second, fraction, half = match.groups()
        if fraction and second is None:  # "12:34.5" is minutes and seconds
            hour, minute, second = "0", hour, minute
        hours = int(hour) % 12 + 12 * (half.lower() == "pm") if half else int(hour)
        whole = 3600 * hours + 60 * int(minute) + int(second or 0)
        seconds[at] = whole + (float("." + fraction[1:]) if fraction else 0)
    return seconds


def _clock_axis(cells: list[str], origin: str) -> TimeAxis:
    seconds = _seconds(cells)
    known = np.flatnonzero(~np.isnan(seconds))
    first = cells[known[0]]
    short = first.count(":") == 1
    period = 3600.0 if short and re.search("[.,]", first) else _DAY
    seconds[known] = np.unwrap(seconds[known], period=period)  # the clock wraps at midnight
    axis = fitted_axis(seconds, HERTZ, origin)
    if short and period == _DAY:
        note = f"Times such as {first!r} are read as hours and minutes."
        return replace(axis, notes=(note, *axis.notes))
    return axis
