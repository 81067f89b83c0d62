"""A fit as a short table, in text or HTML. It is given the fit, and imports nothing of it."""

import html
import textwrap
from typing import Any, NamedTuple

import numpy as np

from ebfreq._estimator.report.relations import FAR_BELOW
from ebfreq._estimator.report.units import digits, period, shown_unit
from ebfreq._support.messages import Message, in_flags

_WIDTH = 100
MOSTLY_PRESENT = 0.9
FOLDED = 10 * np.log10(FAR_BELOW)
_MOST_ROWS = 10
_CENTRE, _HALF_WIDTH = "centre (95% interval)", "half-width (95% interval)"
_IF_ANY = "edges", "spread", "period", "damping", "present", "N"
_COLUMNS = _CENTRE, "level", "kind", _HALF_WIDTH, *_IF_ANY, "index"
NO_BAND = "No band stands out from the noise. To fit the strongest peak anyway, pass `n_bands=1`."


class RoutineNote(str):
    """A note that any such fit has. A table runs these together, in one paragraph."""


class Row(NamedTuple):
    """A band, by its index in `centers`, or else a broad peak."""

    band: Any
    center: float
    half_width: float
    level: float
    has_track: bool = False


def row_of(fit: Any, band: int) -> Row:
    """Return a band's row, at the level of its strongest harmonic."""
    level = fit.levels_db[fit.harmonic_of == band].max(initial=fit.levels_db[band])
    return Row(band, fit.centers[band], fit.half_widths[band], level, fit.method != "gaussian")


def ranked(fit: Any) -> tuple[list[Row], list[Row]]:
    """Return the rows that the table lists, strongest first, and those that it folds away."""
    rows = [row_of(fit, band) for band in np.flatnonzero(fit.harmonic_of < 0).tolist()]
    peaks = np.column_stack([fit.broad_peaks[:, :2], fit.broad_peak_levels_db])
    rows = sorted(rows + [Row(None, *peak) for peak in peaks], key=lambda row: -row.level)
    count = min(sum(row.level > FOLDED for row in rows), _MOST_ROWS)
    return rows[:count], rows[count:]


def listed_harmonics(fit: Any, band: int | None) -> list[int]:
    """Return the bands that the table lists under a row."""
    return np.flatnonzero((fit.harmonic_of == band) & (fit.levels_db > FOLDED))[
        :_MOST_ROWS
    ].tolist()


def listed_bands(fit: Any) -> set[int]:
    """Return every band that the table names."""
    rows = {row.band for row in ranked(fit)[0]} - {None}
    return rows.union(*(listed_harmonics(fit, band) for band in rows))


def as_table(fit: Any, unit: str, *, flags: bool = False) -> str:
    """Return the bands with their intervals, followed by the notes and warnings.

    With `flags`, advice names the command's flags and not the arguments of `estimate`.
    """
    title, rows, remarks = _contents(fit, unit, flags)
    full = [row for row in rows if len(row) > 1]
    widths = [max(map(len, column)) for column in zip(*full, strict=True)]
    under = textwrap.TextWrapper(_WIDTH, initial_indent=" " * 2, subsequent_indent=" " * 4)
    lines = [
        "  ".join(map(str.ljust, row, widths)).rstrip() if len(row) > 1 else under.fill(row[0])
        for row in rows
    ]
    remarks = [textwrap.fill(remark, _WIDTH, subsequent_indent="  ") for remark in remarks]
    return "\n".join([title, *lines, *remarks])


def as_html(fit: Any, unit: str, *, flags: bool = False) -> str:
    """Return what `as_table` does, as HTML."""
    title, rows, remarks = _contents(fit, unit, flags)
    lines = [f"<p><b>{html.escape(title)}</b></p>", "<table>"]
    for row in rows:
        tag = "th" if row is rows[0] else "td"
        span = f' colspan="{len(rows[0])}"' * (len(row) == 1)
        style = "text-align:left" + "; padding-left:1.5em" * (len(row) == 1)
        cells = "".join(f'<{tag}{span} style="{style}">{html.escape(cell)}</{tag}>' for cell in row)
        lines.append(f"<tr>{cells}</tr>")
    return "\n".join([*lines, "</table>", *(f"<p>{html.escape(remark)}</p>" for remark in remarks)])


def _contents(fit: Any, unit: str, flags: bool) -> tuple[str, list[tuple[str, ...]], list[str]]:
    """Return the title, the rows, and the sentences under them. A row of one cell spans the table."""
    unit, scale = shown_unit(fit, unit)
    title = (
        f"{fit.method.capitalize()} fit to L = {fit.n_snapshots} snapshots of "
        f"N = {fit.snapshot_length} samples; frequencies in {unit}"
    )
    remarks: list[str] = []
    if any(row.band is None for row in ranked(fit)[0]) and fit.method != "gaussian":
        remarks.append('A broad peak is noise, or no steady sinusoid; `method="gaussian"` fits it.')
    elif not fit.centers.size and any(each.kind == "transient" for each in fit.warnings):
        remarks.append("No oscillation lasts long enough to make a band.")
    elif not fit.centers.size:
        remarks.append(NO_BAND)
    remarks = [Message(remark) for remark in remarks]
    routine = [note for note in fit.notes if isinstance(note, RoutineNote)]
    if routine:
        remarks.append(" ".join(note[0].upper() + note[1:] for note in routine))
    remarks += [f"Note: {note}" for note in fit.notes if not isinstance(note, RoutineNote)]
    remarks += [Message(f"Warning: {warning.marked}") for warning in fit.warnings]
    remarks = list(map(in_flags, remarks)) if flags else remarks
    return title, _rows(fit, unit, scale), remarks


def _rows(fit: Any, unit: str, scale: float) -> list[tuple[str, ...]]:
    """Return the bands and broad peaks, strongest first, and a line for those far below."""
    (shown, folded), intervals, entries = ranked(fit), fit.confidence_interval(0.95), []
    for band, center, width, level, _ in shown:
        cells = {"level": _decibels(level), "kind": "broad peak"}
        cells |= {_CENTRE: digits(scale * center, 4), _HALF_WIDTH: digits(scale * width, 2)}
        if band is not None:
            ends = scale * intervals.centers[band], scale * intervals.half_widths[band]
            cells = _band_cells(fit, band, *ends, scale)
        if unit.startswith("cycles/") and unit != "cycles/time unit" and abs(center) > width:
            cells["period"] = period(scale * center, unit)
        entries.append((cells, [] if band is None else _under(fit, band, scale)))

    header = tuple(name for name in _COLUMNS if any(name in cells for cells, _ in entries))
    # Broad peaks have no intervals.
    titles = header if "index" in header else tuple(name.split(" (")[0] for name in header)
    rows = [titles] if shown else []
    for cells, lines in entries:
        rows += [tuple(cells.get(name, "") for name in header), *((line,) for line in lines)]
    if folded:
        levels = " to ".join(dict.fromkeys(f"{folded[end].level:.0f}" for end in (0, -1)))
        places = ", ".join(digits(scale * row.center, 4) for row in folded[:4])
        places += ", ..." * (len(folded) > 4)
        rows.append((f"and {len(folded)} weaker, at {levels} dB: {places} (the JSON has them)",))
    return rows


def _under(fit: Any, band: int, scale: float) -> list[str]:
    """Return the lines that list a band's partials, and the bands that are its harmonics."""
    lines = [f"partials: {_in_runs(fit.partials[band])}"] * (fit.partials[band] != (1,))
    multiples = [
        f"{digits(fit.centers[other] * scale, 5)} "
        f"(x{np.median(fit.frequencies[:, other] / fit.frequencies[:, band]):.0f}, "
        f"{_decibels(fit.levels_db[other])}, index {other})"
        for other in listed_harmonics(fit, band)
    ]
    if more := np.sum(fit.harmonic_of == band) - len(multiples):
        multiples.append(f"{more} {'more' if multiples else f'under {FOLDED:.0f} dB'}")
    return lines + [f"harmonics: {', '.join(multiples)}"] * bool(multiples)


def _decibels(level: float) -> str:
    return f"{round(level)} dB"


def _kind(fit: Any, band: int) -> str:
    if fit.method == "gaussian":
        return "resonance" if fit.priors[band] == "resonance" else "flat noise"
    if not fit.resolved[band]:
        return "steady tone"
    return f"{'drifting' if fit.correlations[band] else 'varying'} tone, {fit.priors[band]}"


def _in_runs(orders: tuple[int, ...]) -> str:
    """Return "1 to 4, 6, 7" for those numbers."""
    runs = np.split(orders, 1 + np.flatnonzero(np.diff(orders) > 1))
    return ", ".join(
        f"{run[0]} to {run[-1]}" if run.size > 2 else ", ".join(map(str, run)) for run in runs
    )


def _band_cells(
    fit: Any, band: int, centers: np.ndarray, widths: np.ndarray, scale: float
) -> dict[str, str]:
    center, width = scale * fit.centers[band], scale * fit.half_widths[band]
    # Two digits of the centre's interval, or of a drifting band that is narrower; eight at most in all.
    length = min(np.ptp(centers), 2 * width if fit.correlations[band] else np.inf)
    finest = max(length or width, 1e-7 * abs(center), 1e-300)
    decimals = max(0, 1 - int(np.floor(np.log10(finest))))

    def show(*values: float) -> str:
        return " to ".join(f"{value:.{decimals}f}" for value in values)

    track, resolved = fit.track(band), fit.resolved[band]
    edges = center + width * np.array([-1, 1])
    seen = scale * track.frequencies[track.presence > 0.5]
    if resolved and fit.correlations[band] and fit.priors[band] != "uniform" and seen.size:
        # A sweep can have any shape, so its own ends are shown.
        edges = np.array([seen.min(), seen.max()])
    edges = edges.clip(0) if fit.is_real else edges
    cells = {
        "index": str(band),
        "level": _decibels(fit.levels_db[band]),
        "kind": _kind(fit, band),
        _CENTRE: f"{show(center)} ({show(*centers)})",
        _HALF_WIDTH: f"{show(width)} ({show(*widths)})" if resolved else f"under {widths[1]:.2g}",
        "edges": show(*edges) if resolved else "-",
        "spread": show(scale * fit.spreads[band]) if resolved else "-",
    }
    if fit.priors[band] == "resonance":
        cells["damping"] = f"{fit.dampings[band]:.2%}"
    if fit.method == "marginal" and track.presence.mean() < MOSTLY_PRESENT:
        cells["present"] = f"{track.presence.mean():.0%}"
    if track.snapshot_length != fit.snapshot_length:
        cells["N"] = str(track.snapshot_length)
    return cells
