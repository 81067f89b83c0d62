"""What becomes a row, in a recording that comes with no snapshot length.

The spectrum proposes sources. A fundamental may replace its partials, and a travelling tone the peaks where
it lingered. Each tone that is left becomes a band, and anything else a broad peak.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import compress

import numpy as np

from ebfreq._estimator import diagnostics
from ebfreq._estimator.band import Band
from ebfreq._estimator.findings import Findings
from ebfreq._estimator.gaps import glitches
from ebfreq._estimator.one_length import SHORTEST, fit_at_length, usual_length
from ebfreq._estimator.panel.preparation import NothingToFitError
from ebfreq._estimator.panel.snapshots import as_doubles
from ebfreq._estimator.partials.search import MOST_PARTIALS
from ebfreq._estimator.recording.baseband import Baseband, isolate
from ebfreq._estimator.recording.doubts import doubts_about
from ebfreq._estimator.recording.envelope import is_continuous
from ebfreq._estimator.recording.few_cycles import slow_frequency
from ebfreq._estimator.recording.following import best_length, has_more_evidence
from ebfreq._estimator.recording.fundamental import fit_with_partials
from ebfreq._estimator.recording.isolated import fit_isolated, fit_within
from ebfreq._estimator.recording.overtones import is_comb, is_pooled
from ebfreq._estimator.recording.overview import side_by_side
from ebfreq._estimator.recording.ridges import grow_sources
from ebfreq._estimator.recording.sidebands import RecordingFinder
from ebfreq._estimator.recording.spectrogram import wide_source
from ebfreq._estimator.report.relations import worth_listing
from ebfreq._estimator.request import Request
from ebfreq._estimator.sampling import MAX_HELD
from ebfreq._estimator.signal import Signal

_AROUND = np.array([0.75, 1.25])  # times the rough frequency of a few cycles: where it is refined


def fit_recording(request: Request) -> Findings:
    """Find a recording's sources, and fit each tone among them on snapshots of its own."""
    size = request.samples.shape[0]
    if size < SHORTEST:
        return fit_at_length(request, size)
    if request.method == "gaussian":
        return fit_at_length(request, usual_length(request))
    signal = Signal(request.samples, request.omit_gaps)
    samples = as_doubles(request.samples[0:size]) if size <= MAX_HELD else None
    if samples is not None and (wild := glitches(samples)).any():
        # If nothing else is there, the glitches are the signal.
        rest = replace(request, samples=np.where(wild, np.nan, samples), omit_gaps=True)
        with suppress(NothingToFitError):
            found = _rows(rest, Signal(rest.samples, True))
            if any(map(_is_supported, found.bands)):
                hints = [*found.hints, (0.0, diagnostics.glitches(int(wild.sum())))]
                return replace(found, missing_share=signal.n_missing / size, hints=hints)
    return _rows(request, signal)


def _rows(request: Request, signal: Signal) -> Findings:
    finder, n_bands = RecordingFinder(signal, request.limits), request.n_bands
    fitted = cache(partial(fit_isolated, request, signal))
    found = isolate(finder, finder.sources, finder.neighbours)
    # Some bands are `known` at once, and take the place of the sources that they explain.
    pooled, tangled = fit_with_partials(request, signal, finder, found), []
    if pooled:
        known = pooled.bands
        found = [each for each in found if not is_pooled(each.source, pooled, signal.scale)]
    elif known := _few_cycles(request, signal, finder, found, fitted):
        found = [each for each in found if _stands_apart(each, known[0], signal.scale)]
        if n_bands == 1 and found and found[0].source.power * signal.scale**2 > known[0].power:
            known = []
    else:
        tangled = grow_sources(finder, found)
        if any(each.traced for each in finder.sources):
            found = isolate(finder, finder.sources, finder.neighbours)
    # A source whose middle lies outside the limits counts only if it is a tone that enters them.
    outside = [each for each in found if not finder.wanted(each.source.center)]
    found = [b for b in found if b not in outside or (b.is_tone and _is_supported(fitted(b)))]
    powers = {b: fitted(b).mean_power / signal.scale**2 for b in found if b in outside}
    found.sort(key=lambda each: -powers.get(each, each.source.power))
    if n_bands == 1 and request.limits and request.method == "marginal" and not known:
        whole = _whole_band(finder, found) if found or not outside else []
        found = whole if whole and (found or _is_lasting(fitted(whole[0]))) else found

    chosen = tones = [each for each in found if each.is_tone]
    if n_bands is not None or (pooled and request.equal_widths):
        chosen = [] if pooled else found[: (n_bands or 0) - len(known)]
    # Bands that share a width, or more of them than stand out, are fitted together.
    count = len(chosen) + len(known)
    shared = request.method == "subspace" or (request.equal_widths and count > 1)
    if not pooled and (shared or count < (n_bands or 0)):
        length = best_length(chosen[0], signal.real) * chosen[0].factor if chosen else None
        return fit_at_length(request, usual_length(request, known[0].length if known else length))
    bands = {b.source: fitted(b) for b in chosen if n_bands or _is_supported(fitted(b))}
    for each in chosen:
        fitted(each).solution.doubts += [(0, diagnostics.NOISE_LIKE)] * (each not in tones)

    # A tone beyond the number that was asked for is no broad peak.
    surplus = [each.source for each in tones if n_bands is not None and each not in chosen]
    rest = [b.source for b in found if b.source not in [*bands, *surplus] and not b.source.traced]
    # A rise on a slope of noise needs a tone's steadiness to be believed.
    rest = list(filter(finder.has_valleys, rest))
    rest = [s for s in rest if not any(is_comb(finder, s, b.center) for b in bands.values())]
    peaks = finder.peaks(rest) * [1, 1, 1, signal.scale**2]
    listed = worth_listing(peaks) & finder.wanted(peaks[:, 0])
    if pooled and not bands:
        return replace(pooled, broad_peaks=peaks[listed])
    ascending = sorted([*known, *bands.values()], key=lambda band: band.center)
    findings = side_by_side(request, signal, ascending, peaks[listed])
    if known or n_bands == 0:
        return findings
    hints = doubts_about(finder, bands, [*compress(rest, listed), *surplus])
    return replace(findings, hints=hints + [(omega, diagnostics.TANGLED) for omega in tangled[:1]])


def _is_supported(band: Band) -> bool:
    return (band.index, diagnostics.UNSUPPORTED) not in band.solution.doubts


def _is_lasting(band: Band) -> bool:
    """Return whether a band is more than the ringing of a neighbour, at the record's two ends."""
    return _is_supported(band) and band.mean_power > band.power / 2


def _few_cycles(
    request: Request,
    signal: Signal,
    finder: RecordingFinder,
    found: list[Baseband],
    fitted: Callable,
) -> list[Band]:
    """Return the band of a waveform that repeats only a few times, fitted as one snapshot."""
    omega = slow_frequency(signal) if request.n_bands != 0 else None
    if omega is None or not finder.wanted(omega):
        return []
    peaks = [b for b in found if b.is_tone and 0 < b.source.low < omega < b.source.high < 2 * omega]
    if any(_is_supported(fitted(each)) for each in peaks):
        return []
    low, high = np.clip(omega * _AROUND, *finder.limits_near(omega))
    band = fit_within(request, signal, (low, high), signal.size)
    return [band] * _is_supported(band)


def _stands_apart(other: Baseband, slow: Band, scale: float) -> bool:
    """Return whether a source is more than the overtones of a few cycles, which run together."""
    order, width = other.source.center / slow.center, other.source.width / slow.center
    foreign = abs(order - round(order)) > 0.2 or other.source.power * scale**2 > 2 * slow.power
    return order > MOST_PARTIALS or (
        other.is_tone and foreign and order > 1.5 and width < order / 2
    )


def _whole_band(finder: RecordingFinder, found: list[Baseband]) -> list[Baseband]:
    """Return the sources led by all of the caller's band, or none if the strongest has more evidence.

    The band replaces every source that has pauses, since those may be the levels of one tone that hops.
    """
    lasting = [each for each in found[1:] if each.is_tone and is_continuous(each.narrowed[0])]
    taken = [each.source for each in found if each not in lasting]
    middle = found[0].source.center if found else float(np.mean(finder.reference.omega))
    others = [each for each in finder.neighbours if each not in taken]
    (whole,) = isolate(finder, [wide_source(finder, *finder.limits_near(middle))], others)
    wins = not found or has_more_evidence(whole, found[0], finder.real)
    return [whole, *lasting] * wins
