"""Finding and learning all the bands on one set of snapshots, which are kept as they are given."""

from dataclasses import replace

import numpy as np

from ebfreq._estimator.band import bands_of
from ebfreq._estimator.cutting import cut
from ebfreq._estimator.diagnostics import UNSUPPORTED
from ebfreq._estimator.findings import Findings
from ebfreq._estimator.lines.candidates import find_bands
from ebfreq._estimator.lines.detection import detected_bands
from ebfreq._estimator.methods.by_gaussian import solve_gaussian
from ebfreq._estimator.methods.by_marginal import solve_lines, solve_sources
from ebfreq._estimator.methods.by_subspace import solve_directly, solve_with_candidates
from ebfreq._estimator.methods.solution import NoBands, Solution
from ebfreq._estimator.panel.preparation import whiten
from ebfreq._estimator.panel.zoom import Zoom
from ebfreq._estimator.partials.melody import find_partials
from ebfreq._estimator.partials.search import MOST_PARTIALS, find_fundamentals
from ebfreq._estimator.request import Request
from ebfreq._estimator.survey import Survey, survey

_POOLED = 1.0  # the log likelihood a snapshot that a fundamental must gain over separate bands


def fit_snapshots(request: Request, length: int | None) -> Findings:
    """Fit the rows of 2-D data, or a recording's snapshots of this `length`."""
    snapshots, zoom = cut(request, length)
    # Partials lie outside the band, so they are sought in the snapshots as measured.
    seen = survey(request, snapshots, Zoom() if request.partials > 1 else zoom)
    solution = _as_sources(request, seen) if request.partials > 1 and request.n_bands != 0 else None
    if solution is None:
        if request.partials > 1 and (zoom.shift or zoom.factor > 1):
            seen = survey(request, snapshots, zoom)
        solution = _as_bands(request, seen)
    return _findings(request, seen, solution)


def fit_fundamentals(request: Request, length: int, known: np.ndarray | None) -> Findings | None:
    """Fit sources with partials to snapshots of this `length`; return None if there are none."""
    seen = survey(request, cut(request, length)[0], Zoom())
    solution = _as_sources(request, seen, known)
    return _findings(request, seen, solution) if solution else None


def _findings(request: Request, seen: Survey, solution: Solution) -> Findings:
    every, length = seen.snapshots.starts, seen.snapshots.length
    starts = every[seen.rows_without_gaps(request.omit_gaps)]
    bands, held = bands_of(solution, starts, length), every[seen.rows]
    missing = getattr(request.samples, "n_missing", 0) / request.samples.shape[0]
    return Findings(bands, starts, length, every.size - starts.size, solution, held, None, missing)


def _as_sources(request: Request, seen: Survey, known: np.ndarray | None = None) -> Solution | None:
    """Find and learn fundamentals with their partials."""
    most = request.partials if request.partials > 1 else MOST_PARTIALS
    sources = find_fundamentals(seen.panel, request.limits, request.n_bands, most, known)
    if sources is None:
        return None
    preparation = replace(seen.preparation, limits=(0.0, sources.top))
    found = solve_sources(preparation, seen.panel, sources, seen.learning(request, preparation))
    # Noise can look like a faint pair of partials, and must not hide a plain line.
    return None if found.doubts == [(k, UNSUPPORTED) for k in range(found.centers.size)] else found


def _as_bands(request: Request, seen: Survey) -> Solution:
    """Find and learn bands of one sinusoid each, or of noise."""
    preparation, panel, n_bands = seen.preparation, seen.panel, request.n_bands
    if request.method == "gaussian":
        return solve_gaussian(preparation, panel, n_bands, request.prior, request.equal_widths)
    as_in_the_paper = request.method == "subspace" and request.limits is None
    if as_in_the_paper and n_bands and (direct := solve_directly(preparation, panel, n_bands)):
        return direct

    preparation, panel, peaks = whiten(preparation, panel, n_bands or 0)
    limits, gain = preparation.limits, preparation.gain
    candidates = find_bands(peaks, limits, n_bands, gain)
    if request.open_to_melody and preparation.zoom.factor == 1:
        ranges = candidates.tolist()
        partials = find_partials(seen.panel, request.limits, None, ranges)
        known = partials.fundamentals if partials and partials.beat(ranges, _POOLED) else None
        if known is not None and (pooled := _as_sources(request, seen, known)):
            return pooled
    if n_bands is None and len(candidates):
        candidates = detected_bands(panel, peaks, candidates, limits, gain)
    if not len(candidates):
        return NoBands.of(preparation, panel, peaks)
    if request.method == "subspace":
        return solve_with_candidates(preparation, panel, peaks, candidates)
    return solve_lines(preparation, panel, peaks, candidates, seen.learning(request, preparation))
