"""A fundamental with its partials, as one more candidate for what a recording holds."""

from dataclasses import replace

import numpy as np
from scipy import fft

from ebfreq._estimator.findings import Findings
from ebfreq._estimator.given_snapshots import fit_fundamentals
from ebfreq._estimator.lines.likelihood_ratio import SHOWN
from ebfreq._estimator.partials.melody import Partials, find_partials
from ebfreq._estimator.recording.baseband import Baseband
from ebfreq._estimator.recording.envelope import is_continuous
from ebfreq._estimator.recording.sidebands import RecordingFinder
from ebfreq._estimator.request import Request
from ebfreq._estimator.sampling import some_rows
from ebfreq._estimator.signal import Signal
from ebfreq._estimator.sources.finder import Source

_FEWEST_CYCLES, _MOST_CYCLES = 6, 96  # of the strongest partial, in the snapshots that are tried
_SHORTEST, _LONGEST, _FEWEST_SNAPSHOTS, _TRIAL_ROWS = 16, 2**14, 4, 40
_WHOLE, _STEADY = 0.9, 1.0  # a share of the partials' power, and the fundamental's spread in bins
_SHARP = 0.02  # a half-width over its frequency, which is the damping of a mode
_MANY = 64  # snapshots
_AS_MUCH = 0.7  # of the tones' power, which the partials must explain


def fit_with_partials(
    request: Request, signal: Signal, finder: RecordingFinder, found: list[Baseband]
) -> Findings | None:
    """Return fundamentals, if partials were asked for, or if the tones `found` tell the story worse."""
    tones = [each for each in found if each.is_tone]
    asked = request.partials > 1 and request.n_bands != 0
    if not (asked or (request.open_to_melody and not _is_plain_rhythm(finder.sources, tones))):
        return None
    sources = [each.source for each in found]
    sharp = finder.peaks(sources)[:, 1] < _SHARP * np.abs([each.center for each in sources])
    # Sharp modes are rivals too, since a voice's partials move too much to make such peaks.
    rivals = [
        e.source for e, mode in zip(found, sharp, strict=True) if (mode or e.is_tone) and not asked
    ]
    ranges = [(each.low, each.high) for each in rivals]
    trials = _trials(request, signal, _lengths(request, signal, finder), ranges)
    if not trials:
        return None
    # Too short, and the partials merge. Too long, and the high ones are smeared.
    length = max(trials, key=lambda n: trials[n].evidence * trials[n].power / np.sqrt(n))
    best = trials[length]
    # A source that stays put gets a finer track from the longest snapshots that show it whole.
    spread = best.fundamentals.std() if best.fundamentals.size else np.inf
    whole = [n for n, other in trials.items() if other.power >= _WHOLE * best.power]
    length = max([length, *(n for n in whole if spread < _STEADY * 2 * np.pi / n)])
    narrow = list(filter(_is_narrow, rivals))
    explained = sum(each.power for each in narrow if not any(n.holds(each) for n in narrow))
    surest = max(trials.values(), key=lambda each: each.gain)
    if not (asked or (best.power > _AS_MUCH * explained and surest.beat(ranges, SHOWN))):
        return None
    first = best.fundamentals.size >= _FEWEST_SNAPSHOTS and request.n_bands in (None, 1)
    known = best.fundamentals if first else None
    return fit_fundamentals(replace(request, samples=signal), length, known)


def _is_plain_rhythm(sources: list[Source], tones: list[Baseband]) -> bool:
    """Return whether one lasting tone has most of the power, as a walker's steps have over the stride."""
    if not (tones and _is_narrow(tones[0].source)):
        return False
    dominant = tones[0].source.power > sum(each.power for each in sources) / 2
    return dominant and is_continuous(tones[0].narrowed[0])


def _is_narrow(source: Source) -> bool:
    """Return whether a tone is too narrow to be partials that sweep, and so run together."""
    return source.width < abs(source.center) / 2


def _lengths(request: Request, signal: Signal, finder: RecordingFinder) -> list[int]:
    """Return the snapshot lengths to try, an octave apart."""
    # The sources can be those of a speaker's pauses, so it also matters where the power lies.
    partials = [abs(each.center) for each in finder.sources[:1]] or [0.0]
    partials.append(finder.beats.median_frequency())
    if request.partials > 1 and request.limits:
        partials = [sum(request.limits) / 2]
    cycles = 2 * np.pi / np.maximum([max(partials), partials[0]], np.pi / signal.size)
    longest = max(min(_LONGEST, signal.size / _FEWEST_SNAPSHOTS), _SHORTEST)
    count = round(np.log2(_MOST_CYCLES * cycles[1] / (_FEWEST_CYCLES * cycles[0])))
    lengths = np.clip(_MOST_CYCLES * cycles[1] / 2.0 ** np.arange(count + 1), _SHORTEST, longest)
    # Few snapshots should leave no samples over. Among many that hardly matters, but a fast FFT does.
    counts = np.rint(signal.size / lengths)
    fast = [fft.next_fast_len(int(length), True) for length in lengths]
    return (
        np.unique(np.where(counts > _MANY, fast, np.ceil(signal.size / counts)))
        .astype(int)
        .tolist()
    )


def _trials(
    request: Request, signal: Signal, lengths: list[int], tones: list[tuple[float, float]]
) -> dict[int, Partials]:
    """Return the runs of partials that some snapshots show, at each length that shows any."""
    most, trials = request.partials if request.partials > 1 else None, {}
    for length in lengths:
        starts = some_rows(np.arange(0, signal.size - length + 1, length // 2), _TRIAL_ROWS)
        rows = np.vstack(list(signal.rows(starts, length)))
        if partials := find_partials(rows, request.limits, most, tones):
            trials[length] = partials
    return trials
