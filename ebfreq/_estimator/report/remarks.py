"""A fit's notes: what was chosen or assumed."""

from collections.abc import Iterable

import numpy as np

from ebfreq._estimator.findings import Findings
from ebfreq._estimator.lines.peaks import MAX_PEAKS
from ebfreq._estimator.report.relations import FAR_BELOW
from ebfreq._estimator.report.units import digits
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


class RoutineNote(str):
    """A note that any such fit has. A table shows only its `brief`, on a line with the others."""

    brief = ""


def _routine(note: str, brief: str = "") -> RoutineNote:
    routine = RoutineNote(note)
    routine.brief = brief
    return routine


def fit_notes(request: Request, found: Findings, chosen_length: bool) -> tuple[str, ...]:
    """Return what was chosen or assumed."""
    notes: list[str] = [
        _routine(note, note.rstrip(".").replace("The ", "the ", note.startswith("The ")))
        for note in request.file_notes
    ]
    if request.samples.ndim == 1:
        notes += _on_the_snapshots(request, found, chosen_length)
    if request.n_bands is None:
        note = f"the number of bands was chosen from the data: {len(found.bands)}"
        if len(found.bands) == MAX_PEAKS and found.bands[0].solution is found.overview:
            notes.append(f"{note}, the most that are sought unasked.")
        else:
            notes.append(_routine(f"{note}.", "bands counted"))
    if found.missing_share:
        notes.append(f"{digits(100 * found.missing_share, 2)}% of the samples are missing.")
    if found.n_glitches:
        notes.append(
            f"{found.n_glitches} sample(s) lie far from all the rest, and were taken for gaps."
        )
    if found.n_omitted:
        notes.append(f"{found.n_omitted} snapshot(s) with gaps were left out.")
    held = found.picture.starts.size
    if held < found.starts.size and found.bands and found.bands[0].solution is found.overview:
        note = f"bands were sought in {held} snapshots, spread through the record, and learned from all."
        notes.append(_routine(note, f"bands sought in {held} snapshots"))
    learned = found.bands if request.method == "marginal" else []
    least = FAR_BELOW * max([band.mean_power for band in learned], default=0)
    shown = [(i, band) for i, band in enumerate(learned) if band.mean_power > least]
    unsettled = [i for i, band in shown if band.chain and not band.chain.settled]
    slow = [i for i, band in shown if band.chain and band.chain.settled and band.chain.slow]
    faint = [i for i, band in shown if band.index in band.solution.faint_bands()]
    for bands, text in (unsettled, _UNSETTLED), (slow, _SLOW), (faint, _FAINT):
        if bands:
            notes.append(f"{named(bands)}{': each' * (len(bands) > 1)} {text}.")
    return tuple(notes)


def _on_the_snapshots(request: Request, found: Findings, chosen: bool) -> list[str]:
    notes: list[str] = []
    if chosen:
        note = f"the snapshot length was chosen from the data: {found.length} samples"
        own = len({band.length for band in found.bands}) > 1
        notes.append(_routine(f"{note}{', for the strongest band' * own}.", "N chosen"))
    if found.bands and "resonance" not in found.overview.priors:
        notes.append(_routine(_AVERAGED, "spreads depend on N"))
    overlap = found.length - np.diff(found.starts[-2:]).min(initial=found.length)
    if overlap:
        note = f"the last snapshot shares {overlap} sample(s) with the one before"
        # Only the marginal method can count a snapshot in part.
        few = request.samples.shape[0] < _FEW_SNAPSHOTS * found.length
        weighty = few and 2 * overlap > found.length and request.method != "marginal"
        notes.append(f"{note}, so intervals are too narrow." if weighty else _routine(f"{note}."))
    return notes


def named(bands: Iterable[int]) -> str:
    """Return "band 2", or "bands 1, 3 and 4", numbered as in the table."""
    *others, last = (index + 1 for index in bands)
    return f"bands {', '.join(map(str, others))} and {last}" if others else f"band {last}"
