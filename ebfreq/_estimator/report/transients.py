"""Records whose energy comes all at once, which no band describes."""

import numpy as np
from scipy import fft

from ebfreq._estimator.methods.solution import Solution
from ebfreq._estimator.report.units import with_unit
from ebfreq._estimator.request import Request
from ebfreq._support.messages import Diagnostic

_MOMENTS = 64  # into which a record is cut, to follow its loudness
_BRIEF, _MOSTLY = 0.25, 0.8  # a transient's share of the time, at most, and of the energy, at least
_LOUD = 5.0  # its loudest moment over the usual one
_ROWS = 16  # among fewer, chance makes a few neighbours the loudest


def transient_warning(solution: Solution, request: Request) -> tuple[Diagnostic, ...]:
    """Return a warning if most of the energy comes at once, in the record or in every snapshot."""
    panel, recording = solution.panel, request.samples.ndim == 1
    power = np.square(panel if np.isrealobj(panel) else np.abs(panel))
    in_order = recording or len(panel) >= _ROWS
    views = [("the record", panel.reshape(1, -1), power.ravel())] * in_order
    if not recording:
        views.append(("each snapshot", panel, power.sum(axis=0)))
    for what, rows, envelope in views:
        if span := _loud_span(envelope):
            part = rows[:, int(span[0] * rows.shape[1]) : int(span[1] * rows.shape[1])]
            n_fft = fft.next_fast_len(2 * part.shape[1])
            spectrum = np.sum(np.abs(fft.fft(part, n_fft)) ** 2, axis=0)
            omega = 2 * np.pi * fft.fftfreq(n_fft)[spectrum.argmax()]
            peak = solution.preparation.measured(np.abs(omega) if np.isrealobj(panel) else omega)
            text = (
                f"{what} holds a transient, such as a ring-down or a lone burst, strongest near "
                f"{with_unit(float(peak), request.fs, request.unit, 3)}: most of the energy lies between "
                f"{span[0]:.0%} and {span[1]:.0%} of its length. "
                "A band describes only what lasts."
            )
            return (Diagnostic(text, "transient", "cut out the part that you mean to analyse"),)
    return ()


def _loud_span(power: np.ndarray) -> tuple[float, float] | None:
    """Return the shortest brief stretch that holds most of the excess power, as shares of the whole."""
    count = min(_MOMENTS, power.size // 8)
    if count < 8:
        return None
    levels = power[: power.size // count * count].reshape(count, -1).sum(axis=1)
    usual = np.sort(levels)[count // 2]
    if levels.max() <= _LOUD * usual:
        return None
    excess = np.maximum(levels - usual, 0)
    for span in range(1, int(_BRIEF * count) + 1):
        sums = np.convolve(excess, np.ones(span), "valid")
        # A sound that swells until the record stops is no transient.
        ends = sums.argmax() < sums.size - 1 or span < _BRIEF * count / 2
        if ends and sums.max() > _MOSTLY * excess.sum():
            return float(sums.argmax() / count), float((sums.argmax() + span) / count)
    return None
