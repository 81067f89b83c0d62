"""Fit an even grid to time stamps that may be rounded, jittered or have rows missing."""

from dataclasses import dataclass

import numpy as np

_MAX_JITTER = 0.15  # root mean square, in steps
_MAX_DRIFT = 0.01  # of the rate, between tenths of the record
_MAX_GAP_SHARE = 0.25  # of the steps; more is a change of rate


@dataclass(frozen=True, eq=False)
class Grid:
    """Rate, the slot of each stamp, and a remark on how closely the stamps keep to their slots."""

    fs: float
    slots: np.ndarray
    remark: str = ""


def fit_grid(times: np.ndarray) -> Grid | None:
    """The even grid behind finite, rising time stamps, or None if they are truly uneven."""
    if len(times) < 2 or times[-1] <= times[0]:
        return None
    noise = 4 * float(np.spacing(np.abs(times).max()))
    resolution = _resolution(times)
    elapsed = times - times[0]
    steps = np.diff(elapsed)
    typical = float(np.quantile(steps, 0.5, method="lower"))
    ordinary = np.abs(steps - typical) < 0.499 * typical

    # Coarse stamps repeat or skip a value at regular intervals. Once or twice, it is a lost row.
    slots = np.arange(len(times))
    step, errors = _line(slots, elapsed)
    if steps.min() == 0:
        resolution = max(resolution, float(steps[steps > 0].min()))
    rounded = np.ptp(errors) <= 1.1 * resolution + noise and steps.min() >= 0
    if not (rounded and np.count_nonzero(~ordinary) >= 3):
        if steps.min() <= 0:
            return None
        # Jitter alone can make one step half as long again, so gaps are the second explanation.
        if not (np.abs(errors).max() < 0.45 * step and steps.max() < 1.75 * typical):
            counts = np.maximum(np.rint(steps / steps[ordinary].mean()), 1)
            if counts.sum() > 2 * len(times) or np.mean(counts > 1) > _MAX_GAP_SHARE:
                return None
            slots = np.concatenate([[0], np.cumsum(counts)]).astype(int)
            step, errors = _line(slots, elapsed)
        rounded = np.ptp(errors) <= min(1.1 * resolution, 0.9 * step) + noise

    remark = ""
    worst = float(np.abs(errors).max() / step)
    if rounded:
        if worst > 0.01:
            remark = "are rounded, so the rate is fitted to all of them"
    elif errors.std() <= _MAX_JITTER * step and worst < 0.5:
        if worst > 1e-4 + noise / step:
            remark = f"jitter by up to {100 * worst:.2g}% of a step, which is ignored"
    elif (drift := _drift(slots, elapsed, step)) <= _MAX_DRIFT:
        remark = (
            f"drift by up to {worst:.2g} steps and their rate by {100 * drift:.2g}%, "
            "which is ignored and may widen a band by that share of its frequency"
        )
    else:
        return None
    tolerance = 1.25 * float(np.ptp(errors)) + noise
    return Grid(_simplest_rate(slots, elapsed, step, tolerance), slots, remark)


def _line(slots: np.ndarray, elapsed: np.ndarray) -> tuple[float, np.ndarray]:
    """Least-squares step, and each stamp's distance from the line."""
    centred = slots - slots.mean()
    deviations = elapsed - elapsed.mean()
    step = float(np.sum(centred * deviations) / np.sum(centred**2))
    return step, deviations - step * centred


def _resolution(times: np.ndarray) -> float:
    """The place of the last digit, judged where it is coarsest: on the largest stamps."""
    largest = times[-200:] if abs(times[-1]) >= abs(times[0]) else times[:200]
    peak = float(np.abs(largest).max())
    top = int(np.floor(np.log10(peak)))
    for exponent in range(top, top - 14, -1):
        scaled = largest / 10.0**exponent
        if np.abs(scaled - np.rint(scaled)).max() <= 8 * np.spacing(peak / 10.0**exponent):
            return 10.0**exponent
    if peak < 1e38 and np.array_equal(largest, largest.astype(np.float32)):
        return float(np.spacing(np.float32(peak)))
    return 0.0


def _drift(slots: np.ndarray, elapsed: np.ndarray, step: float) -> float:
    """Relative range of the rate over the record; infinite if single steps are irregular too."""
    errors = np.diff(elapsed) / step - np.diff(slots)
    if errors.std() > _MAX_JITTER or np.abs(errors).max() > 0.5:
        return np.inf
    marks = np.unique(np.linspace(0, len(slots) - 1, 11).astype(int))
    return float(np.ptp(np.diff(elapsed[marks]) / np.diff(slots[marks])) / step)


def _simplest_rate(slots: np.ndarray, elapsed: np.ndarray, step: float, tolerance: float) -> float:
    """The rate, or step, with the fewest digits that explains the stamps as well as the fit."""
    for digits in range(12):
        rates = (float(f"{1 / step:.{digits}e}"), 1 / float(f"{step:.{digits}e}"))
        spread, fs = min((float(np.ptp(elapsed - slots / fs)), fs) for fs in rates)
        if spread <= tolerance:
            tidy = float(f"{fs:.12g}")
            return tidy if abs(tidy - fs) <= 2 * np.spacing(fs) else fs
    return 1 / step
