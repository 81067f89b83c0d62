"""What a pandas index of times says of a recording: its rate, and the rows that it lacks."""

from typing import Any

import numpy as np

_JITTER = 0.25  # of a step, by which a time may miss its place; the months' lengths need a tenth
_MOST_MISSING = 10  # rows for each one that is there


def has_time_index(data: Any, axis: int) -> bool:
    """Return whether the data are a pandas series or table whose time runs down an index of times."""
    kind = getattr(getattr(getattr(data, "index", None), "dtype", None), "kind", "")
    timed = kind in ("m", "M") and len(data) > 1
    return timed and (data.shape[1:] in ((), (1,)) or axis in (0, -2))


def on_even_steps(data: Any) -> tuple[Any, float | None]:
    """Return the data with NaN for the rows that their index skips, and the rate in Hz.

    If the times fit no even steps, the data come back as they are, with no rate.
    """
    seconds = np.asarray((data.index - data.index[0]).total_seconds())
    steps = np.diff(seconds)
    if not (steps > 0).all():
        return data, None
    usual = steps[steps < 1.5 * np.quantile(steps, 0.1)].mean()
    slots = np.append(0, np.rint(steps / usual).cumsum()).astype(int)
    step = seconds[-1] / slots[-1]
    uneven = np.ptp(seconds / step - slots) > 2 * _JITTER or not np.diff(slots).all()
    if uneven or slots[-1] > _MOST_MISSING * len(data):
        return data, None
    return data.set_axis(slots).reindex(range(slots[-1] + 1)), 1 / step
