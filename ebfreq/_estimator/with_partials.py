"""A fundamental with its partials, as one more candidate for what a recording holds."""

from dataclasses import replace

import numpy as np

from ebfreq._estimator.findings import Findings
from ebfreq._estimator.given_snapshots import fit_fundamentals
from ebfreq._estimator.marginal.melody import Partials, find_partials
from ebfreq._estimator.recording.baseband import Baseband
from ebfreq._estimator.recording.envelope import lasts
from ebfreq._estimator.recording.signal import Signal
from ebfreq._estimator.request import Request
from ebfreq._estimator.sampling import some_rows

_CYCLES = np.array([6, 12, 24, 48, 96])  # of the strongest partial, in the snapshots that are tried
_SHORTEST, _LONGEST, _FEWEST_SNAPSHOTS, _TRIAL_ROWS = 16, 2**14, 4, 40
_WHOLE, _ALIKE = 0.97, 0.15  # shares of the partials' power, and of their evidence
_AS_MUCH = 0.7  # of the tones' power, which the partials must explain
_PLAIN = 0.5  # of all the power; one lasting tone with more is the rhythm, whatever else there is


def fit_with_partials(
    request: Request, signal: Signal, found: list[Baseband], tones: list[Baseband]
) -> Findings | None:
    """Return fundamentals, if partials were asked for, or if the `tones` tell the story worse."""
    asked = request.partials > 1 and request.n_bands != 0
    if not (asked or (request.open_to_melody and found and not _is_plain_rhythm(found, tones))):
        return None
    partial = abs(found[0].source.center) if found else np.pi / 8
    partial = sum(request.limits) / 2 if asked and request.limits else partial
    ranges = [(each.source.low, each.source.high) for each in tones if not asked]
    trials = _trials(request, signal, partial, ranges)
    if not trials:
        return None
    # Too short, and the partials merge. Too long, and the high ones are smeared.
    length = max(trials, key=lambda n: trials[n].evidence * trials[n].power / np.sqrt(n))
    best = trials[length]
    # Of lengths that show the same partials, the longest gives the finest track.
    length = max(
        n
        for n, other in trials.items()
        if other.power >= _WHOLE * best.power
        and abs(other.evidence - best.evidence) <= _ALIKE * abs(best.evidence)
    )
    outermost = [each for each in tones if not any(t.source.holds(each.source) for t in tones)]
    strong = best.power > _AS_MUCH * sum(each.source.power for each in outermost)
    surest = max(trials.values(), key=lambda each: each.gain)
    if not (asked or (strong and surest.beat(ranges))):
        return None
    known = best.fundamentals if best.fundamentals.size and (request.n_bands or 1) == 1 else None
    pooled = fit_fundamentals(replace(request, samples=signal), length, known)
    return pooled and replace(pooled, missing_share=signal.n_missing / signal.size)


def _is_plain_rhythm(found: list[Baseband], tones: list[Baseband]) -> bool:
    """Return whether one tone dominates throughout, as a walker's steps do over the stride."""
    strongest, total = found[0], sum(each.source.power for each in found)
    dominant = strongest in tones and strongest.source.power > _PLAIN * total
    return dominant and lasts(strongest.narrowed()[0])


def _trials(
    request: Request, signal: Signal, partial: float, tones: list[tuple[float, float]]
) -> dict[int, Partials]:
    """Return the runs of partials that some snapshots show, at each length that shows any."""
    longest = max(min(_LONGEST, signal.size / _FEWEST_SNAPSHOTS), _SHORTEST)
    lengths = np.clip(_CYCLES * 2 * np.pi / partial, _SHORTEST, longest)
    lengths = np.ceil(signal.size / np.rint(signal.size / lengths))  # so that none is left over
    most, trials = request.partials if request.partials > 1 else None, {}
    for length in np.unique(lengths.astype(int)).tolist():
        starts = some_rows(np.arange(0, signal.size - length + 1, length // 2), _TRIAL_ROWS)
        rows = np.vstack(list(signal.rows(starts, length)))
        if partials := find_partials(rows, request.limits, most, tones):
            trials[length] = partials
    return trials
