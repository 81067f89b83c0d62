"""Find, isolate, fit: a recording whose every source gets the snapshot length that suits it."""

from dataclasses import replace
from itertools import compress

import numpy as np

from ebfreq._estimator import diagnostics
from ebfreq._estimator.band import Band
from ebfreq._estimator.findings import Findings
from ebfreq._estimator.given_snapshots import fit_snapshots
from ebfreq._estimator.methods.by_marginal import Learning, solve_isolated
from ebfreq._estimator.one_length import SHORTEST, fit_at_length, usual_length
from ebfreq._estimator.panel.preparation import Preparation
from ebfreq._estimator.panel.snapshots import Snapshots
from ebfreq._estimator.panel.zoom import Zoom
from ebfreq._estimator.recording.baseband import Baseband, isolate
from ebfreq._estimator.recording.doubts import doubts_about
from ebfreq._estimator.recording.envelope import is_tone
from ebfreq._estimator.recording.following import best_length
from ebfreq._estimator.recording.fundamental import fit_with_partials
from ebfreq._estimator.recording.overtones import is_comb, is_pooled
from ebfreq._estimator.recording.overview import side_by_side
from ebfreq._estimator.recording.sidebands import RecordingFinder
from ebfreq._estimator.report.relations import worth_listing
from ebfreq._estimator.request import Request
from ebfreq._estimator.signal import Signal
from ebfreq._estimator.sources.finder import Finder, Source

_MOSTLY_MEASURED = 0.5  # the share of a snapshot that must be no gap


def fit_recording(request: Request) -> Findings:
    """Find a recording's sources, and fit each tone among them on snapshots of its own."""
    if request.samples.shape[0] < SHORTEST:
        return fit_at_length(request, request.samples.shape[0])
    if request.method == "gaussian":
        return fit_at_length(request, usual_length(request))
    signal = Signal(request.samples, request.omit_gaps)
    finder = RecordingFinder(signal, request.limits)
    found = isolate(finder)
    tones = [each for each in found if is_tone(*each.narrowed())]

    # A fundamental takes the place of its partials, and the other sources stay.
    pooled = fit_with_partials(request, signal, finder, tones)
    known = pooled.bands if pooled else []
    found = [b for b in found if not (pooled and is_pooled(b.source, pooled, signal.scale))]
    chosen, told = [each for each in found if each in tones], request.n_bands is not None
    if told or (pooled and request.equal_widths):
        chosen = [] if pooled else found[: request.n_bands]
    # Bands that share a width, or more of them than stand out, are fitted together.
    shared = request.method == "subspace" or (request.equal_widths and len(chosen) > 1)
    if not pooled and (shared or len(chosen) < (request.n_bands or 0)):
        length = best_length(chosen[0], signal.real) * chosen[0].factor if chosen else None
        return fit_at_length(request, usual_length(request, length))

    bands = _fit_each(request, signal, chosen, tones)
    # A tone beyond the number that was asked for is no broad peak.
    surplus = [each.source for each in found if told and each in tones and each not in chosen]
    rest = [each.source for each in found if each.source not in [*bands, *surplus]]
    rest = [s for s in rest if not any(is_comb(finder, s, b.center) for b in bands.values())]
    peaks, listed = _broad_peaks(finder, rest, signal.scale)
    if pooled and not bands:
        return replace(pooled, broad_peaks=peaks)
    ascending = sorted([*known, *bands.values()], key=lambda band: band.center)
    findings = side_by_side(request, signal, ascending, peaks)
    if pooled or request.n_bands == 0:
        return findings
    return replace(findings, hints=doubts_about(finder, list(bands), listed + surplus))


def _fit_each(
    request: Request, signal: Signal, chosen: list[Baseband], tones: list[Baseband]
) -> dict[Source, Band]:
    """Return each chosen source's band, if the data support it or it was asked for."""
    bands = {}
    for each in chosen:
        band = _fit_alone(request, signal, each)
        if request.n_bands or (0, diagnostics.UNSUPPORTED) not in band.solution.doubts:
            bands[each.source] = band
        if each not in tones:
            band.solution.doubts.append((0, diagnostics.NOISE_LIKE))
    return bands


def _broad_peaks(
    finder: Finder, sources: list[Source], scale: float
) -> tuple[np.ndarray, list[Source]]:
    """Return the rows of those sources that are worth listing, and the sources themselves."""
    peaks = finder.peaks(sources) * [1, 1, 1, scale**2]
    listed = worth_listing(peaks)
    return peaks[listed], list(compress(sources, listed))


def _fit_alone(request: Request, signal: Signal, baseband: Baseband) -> Band:
    n_samples, source = best_length(baseband, signal.real), baseband.source
    length = n_samples * baseband.factor
    if not baseband.whole:  # it is too wide and long to hold, so it is read block by block
        alone = replace(request, samples=signal, n_bands=1, limits=(source.low, source.high))
        return fit_snapshots(replace(alone, partials=1, open_to_melody=False), length).bands[0]
    starts = Snapshots(baseband.samples, n_samples).starts
    measured = signal.measured_share(starts * baseband.factor, length)
    starts = starts[measured >= _MOSTLY_MEASURED * measured.max()]
    zoom = Zoom(baseband.shift, baseband.factor)
    preparation = Preparation(zoom, signal.real, signal.scale, np.ones(1), baseband.passed)
    learning = Learning(request.prior, False, request.drift)
    cut = starts[:, None] + np.arange(n_samples)
    solution = solve_isolated(preparation, baseband, cut, learning)
    return Band(solution, 0, starts * baseband.factor, length)
