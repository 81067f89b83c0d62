"""A fit's notes: what was chosen or assumed."""

from typing import Any

import numpy as np

from ebfreq._estimator.findings import Findings
from ebfreq._estimator.lines.peaks import MAX_PEAKS
from ebfreq._estimator.report.table import RoutineNote, listed_bands
from ebfreq._estimator.report.units import digits, named
from ebfreq._estimator.request import Request

_UNSETTLED = (
    "moves steadily, with no long-run centre, so its centre, spread and intervals describe this "
    "recording alone"
)
_SLOW = (
    "wanders so slowly that its centre and spread describe this recording alone; their long-run values "
    "may lie outside the intervals"
)
_FAINT = "is faint: few snapshots show it on their own, so check that it is the line that you mean"
_AVERAGED = "the spread depends on the snapshot length: wander within a snapshot is averaged out."
_FEW_SNAPSHOTS = 5  # among fewer, a half-shared one narrows the intervals by a tenth or more


def fit_notes(request: Request, found: Findings, fit: Any, chosen_length: bool) -> tuple[str, ...]:
    """Return what was chosen or assumed."""
    notes: list[str] = list(map(RoutineNote, request.file_notes))
    if request.samples.ndim == 1:
        notes += _on_the_snapshots(request, found, chosen_length)
    if request.n_bands is None:
        note = f"the number of bands was chosen from the data: {len(found.bands)}"
        if len(found.bands) == MAX_PEAKS and found.bands[0].solution is found.overview:
            notes.append(f"{note}, the most that are sought unasked.")
        else:
            notes.append(RoutineNote(f"{note}."))
    if found.missing_share:
        notes.append(f"{digits(100 * found.missing_share, 2)}% of the samples are missing.")
    if found.n_omitted:
        notes.append(f"gaps cost {found.n_omitted} of the snapshots.")
    held = found.held.size
    if held < found.starts.size and found.bands and found.bands[0].solution is found.overview:
        note = f"bands were sought in {held} snapshots, spread through the record, and learned from all."
        notes.append(RoutineNote(note))
    learned = list(enumerate(found.bands)) if request.method == "marginal" else []
    unsettled = {i for i, band in learned if band.chain and not band.chain.settled}
    slow = {i for i, band in learned if band.chain and band.chain.settled and band.chain.slow}
    faint = {i for i, band in learned if band.index in band.solution.faint_bands()}
    for bands, text in (unsettled, _UNSETTLED), (slow, _SLOW), (faint, _FAINT):
        if bands and (shown := sorted(bands & listed_bands(fit))):
            notes.append(f"{named(fit, shown)} {text}.")
    return tuple(notes)


def _on_the_snapshots(request: Request, found: Findings, chosen: bool) -> list[str]:
    notes: list[str] = []
    if chosen:
        note = f"the snapshot length was chosen from the data: {found.length} samples"
        own = len({band.length for band in found.bands}) > 1
        notes.append(RoutineNote(f"{note}{', for the strongest band' * own}."))
    if found.bands and "resonance" not in found.overview.priors:
        notes.append(RoutineNote(_AVERAGED))
    overlap = found.length - np.diff(found.starts[-2:]).min(initial=found.length)
    if overlap:
        note = f"the last snapshot shares {overlap} of its samples with the one before"
        # Only the marginal method can count a snapshot in part.
        few = request.samples.shape[0] < _FEW_SNAPSHOTS * found.length
        weighty = few and 2 * overlap > found.length and request.method != "marginal"
        notes.append(
            f"{note}, so intervals are too narrow." if weighty else RoutineNote(f"{note}.")
        )
    return notes
