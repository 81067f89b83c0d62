"""The one list of checks that every fit goes through, however its bands were found."""

from itertools import pairwise
from typing import Any

import numpy as np

from ebfreq._estimator.band import Band
from ebfreq._estimator.diagnostics import NO_PARTIALS, OVERLAP, UNKNOWN_WIDTH
from ebfreq._estimator.findings import Findings
from ebfreq._estimator.methods.model_checks import unclaimed_lines
from ebfreq._estimator.partials.search import MOST_PARTIALS
from ebfreq._estimator.report.table import listed_bands
from ebfreq._estimator.report.transients import transient_warning
from ebfreq._estimator.report.units import named, with_unit
from ebfreq._estimator.request import Request
from ebfreq._support.messages import Diagnostic, as_diagnostic


def fit_warnings(request: Request, found: Findings, fit: Any) -> tuple[Diagnostic, ...]:
    """Return the reasons to doubt the `fit` that reports these findings."""
    doubts, overview, counted = band_doubts(found.bands), found.overview, request.n_bands is None
    # A few cycles were made one snapshot by us, and the caller can do nothing about that.
    doubts = [d for d in doubts if d[1] != UNKNOWN_WIDTH or found.bands[d[0]].solution is overview]
    if 1 < request.partials < MOST_PARTIALS and all(b.partials == (1,) for b in found.bands):
        doubts += [(index, NO_PARTIALS) for index in range(len(found.bands))]
    # A band that the table folds away is worth no warning, unless it was asked for.
    shown = listed_bands(fit) if doubts else set()
    doubts = [
        (index, text)
        for index, text in doubts
        if ({index, index + 1} <= shown if text == OVERLAP else index in shown or not counted)
    ]
    raised = as_sentences(fit, doubts)
    raised += unclaimed_lines(overview) if counted or request.partials > 1 else ()
    for omega, hint in found.hints:
        text = hint.marked.format(with_unit(omega, request.fs, request.unit, 3))
        raised += (Diagnostic(f"{text}.", hint.kind, hint.cure),)
    if not (request.samples.ndim == 1 and found.led_by_a_lasting_band):
        raised += transient_warning(overview, request)
    return request.file_warnings + tuple(_with_new_advice(each, request) for each in raised)


def band_doubts(bands: list[Band]) -> list[tuple[int, str]]:
    """Return the index of each of the ascending bands that is in doubt, with the reason."""
    doubts = []
    for index, band in enumerate(bands):
        doubts += [(index, text) for own, text in band.solution.doubts if own == band.index]
        panel = band.solution.panel
        if not band.resolved and all(np.abs(row - panel[0]).max() < 1e-12 for row in panel):
            doubts.append((index, UNKNOWN_WIDTH))
    for index, (low, high) in enumerate(pairwise(bands)):
        doubts += [(index, OVERLAP)] * (high.center - low.center < low.half_width + high.half_width)
    return doubts


def as_sentences(fit: Any, doubts: list[tuple[int, str]]) -> tuple[Diagnostic, ...]:
    """Return each kind of doubt once, as a sentence that names its bands."""
    sentences = []
    for predicate in dict.fromkeys(as_diagnostic(text) for _, text in doubts):
        own = sorted({index for index, text in doubts if text == predicate})
        subject, said = named(fit, own), f"{predicate.marked}."
        sentences.append(Diagnostic(f"{subject} {said}", predicate.kind, predicate.cure, own, said))
    return tuple(sentences)


def _with_new_advice(warning: Diagnostic, request: Request) -> Diagnostic:
    """Return a warning whose cure leaves out what the caller has done already."""
    done = ["`harmonics"] * (request.partials > 1)
    done += ["its `band`"] * bool(request.limits and request.n_bands)
    old = warning.cure.marked
    cure = ", or ".join(part for part in old.split(", or ") if not any(x in part for x in done))
    cure = cure.replace("a narrow `", "a narrower `") if request.limits else cure
    cure = cure or "compare the fit with its plot"
    text, said = (each.marked.replace(old, cure) for each in (warning, warning.predicate))
    return Diagnostic(text, warning.kind, cure, warning.bands, said)
