"""Text tables: read the rows in batches, and make columns of numbers or of dates."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ebfreq.readers import limits
from ebfreq.readers.cells import Kind, is_missing, to_number
from ebfreq.readers.columns import Column, read_columns, read_matrix
from ebfreq.readers.dates import is_clock, stamp_axis
from ebfreq.readers.labels import says_time, words
from ebfreq.readers.layout import Layout, find_layout
from ebfreq.readers.recording import Rate, Reading
from ebfreq.readers.rows import batches
from ebfreq.readers.settings import (
    agreed_rate,
    names_rate,
    names_spacing,
    stated_rate,
    with_stated_rate,
)
from ebfreq.readers.text import LEGACY, Line, find_encoding, numbered_lines
from ebfreq.readers.timing import TimeAxis

_HEAD_LINES = 2000
_HEAD_CHARACTERS = 2**20
_SENTINELS = (-99.0, -99.9, -99.99, -999.0, -999.9, -999.99, -9999.0, -99999.0, 9999.0, 9.9e37)
_SETTING = re.compile(
    r"([^\W\d][\w ]*?(?:[(\[][^)\]]*[)\]])?)[\s\"]*[=:,;\t ][\s\"=:,;]*"
    r"(\d+(?:[.,]\d+)*(?:[eE][-+]?\d+)?)[ \"]*([^\W\d][\w/]*)?"
)


def read_table(path: Path, wanted: str | int | None, decimal: str | None) -> Reading:
    """Read a column of a text table, or a headerless matrix of snapshots."""
    size = path.stat().st_size
    limits.check_bytes("the text", size, limits.MAX_TEXT_BYTES, "save it as NPY or HDF5")
    encoding = find_encoding(path)
    layout = find_layout(_head(numbered_lines(path, encoding)), decimal)
    notes = []
    if encoding == LEGACY:
        notes.append("The text is not UTF-8 and is read as Windows-1252, which affects only names.")
    if layout.decimal == ",":
        notes.append("Commas are read as decimal marks.")
    if layout.preamble:
        notes.append(f"The data start on line {layout.first_line:,}.")

    numbers, stamps, faults = _read_cells(numbered_lines(path, encoding), layout, notes)
    filled = [at for at, kind in enumerate(layout.kinds) if kind is not Kind.MISSING]
    filled += np.flatnonzero(~np.isnan(numbers).all(axis=0)).tolist()
    width = max(filled) + 1  # trailing separators make empty columns
    if not any(layout.labels + layout.units) and not stamps and Kind.TEXT not in layout.kinds:
        # Oscilloscopes list their settings in otherwise empty columns left of the samples.
        first = layout.kinds.index(Kind.NUMBER)
        if any(at < first for at in faults):
            notes.append(f"The remarks left of column {first + 1} are passed over.")
        else:
            first = min(filled)
        if inside := [fault for at, fault in faults.items() if at >= first]:
            raise ValueError(min(inside)[1])
        reading = read_matrix(numbers[:, first:width], wanted)
    else:
        reading = read_columns(_columns(layout, numbers[:, :width], stamps, faults), wanted)
    _blank_sentinels(np.asarray(reading.data), notes)
    reading = replace(reading, notes=(*notes, *reading.notes))
    return with_stated_rate(reading, _preamble_rate(layout))


def _head(lines: Iterator[Line]) -> list[Line]:
    head, size = [], 0
    for number, line in lines:
        if line.strip():
            head.append((number, line))
            size += len(line)
        if len(head) >= _HEAD_LINES or (size > _HEAD_CHARACTERS and len(head) >= 8):
            break
    return head


def _read_cells(
    lines: Iterator[Line], layout: Layout, notes: list[str]
) -> tuple[np.ndarray, dict[int, list[str]], dict[int, tuple[int, str]]]:
    """All numbers, the text of each date column, and each column's first fault with its line."""
    numeric = [at for at, kind in enumerate(layout.kinds) if kind in (Kind.NUMBER, Kind.MISSING)]
    stamps: dict[int, list[str]] = {
        at: [] for at, kind in enumerate(layout.kinds) if kind is Kind.STAMP
    }
    faults: dict[int, tuple[int, str]] = {}
    parts, count = [], 0
    for line_numbers, rows in batches(lines, layout, notes):
        cells = np.array(rows, dtype=object)
        count += cells.size
        limits.check_values("the table so far", (count,))
        for at, column in stamps.items():
            column.extend(cells[:, at])
        part = np.full(cells.shape, np.nan)
        for at in numeric:
            texts = cells[:, at].tolist()
            if suffix := layout.suffixes[at]:
                texts = [text.removesuffix(suffix).rstrip() for text in texts]
            values, bad = _numbers(texts, layout.decimal)
            if values.dtype.kind == "c":
                part = part.astype(complex, copy=False)
            part[:, at] = values
            if bad is not None and at not in faults:
                line = line_numbers[bad]
                place = f"{cells[bad, at][:40]!r} on line {line:,}, column {at + 1},"
                form = f"in {suffix}" if suffix else f"such as -1{layout.decimal}5"
                faults[at] = line, f"{place} is not a number {form}; correct it, or write NaN"
        parts.append(part)
    return np.concatenate(parts), stamps, faults


def _numbers(cells: list[str], decimal: str) -> tuple[np.ndarray, int | None]:
    """The values of cells, and the position of the first that is neither number nor missing."""
    joined = "\n".join(cells)
    if "_" not in joined and (decimal == "." or "." not in joined):
        try:
            plain = cells if decimal == "." else joined.replace(",", ".").split("\n")
            return np.array(plain, dtype=float), None
        except ValueError:
            pass
    values = [np.nan if is_missing(cell) else to_number(cell, decimal) for cell in cells]
    bad = values.index(None) if None in values else None
    return np.array([np.nan if value is None else value for value in values]), bad


def _columns(
    layout: Layout,
    numbers: np.ndarray,
    stamps: dict[int, list[str]],
    faults: dict[int, tuple[int, str]],
) -> list[Column]:
    columns = []
    for at, values in enumerate(numbers.T):
        label = layout.labels[at]
        if layout.kinds[at] is Kind.TEXT and says_time(label):
            unread = Rate(problem=f"the times in column {label!r} are in an unknown form")
            columns.append(Column(label, axis=TimeAxis(unread)))
        elif layout.kinds[at] in (Kind.STAMP, Kind.TEXT):
            columns.append(Column(label))
        elif words(label) == ["date"] and ((values > 1e7) & (values < 3e7)).all():
            stamps[at] = [f"{value:.0f}" for value in values.real]  # as in 20240131
            columns.append(Column(label))
        else:
            values = values if values.imag.any() else values.real
            fault = faults[at][1] if at in faults else ""
            columns.append(Column(label, values, layout.units[at], fault=fault))

    clocks = [at for at in sorted(stamps) if is_clock(stamps[at])]
    dates = [at for at in sorted(stamps) if at not in clocks]
    date, clock = min(dates, default=None), min(clocks, default=None)
    if date is not None and any(":" in cell for cell in stamps[date][:100]):
        clock = None
    used = [at for at in (date, clock) if at is not None]
    if any(len(set(stamps[at])) > 1 for at in used):
        names = [repr(layout.labels[at]) if layout.labels[at] else str(at + 1) for at in used]
        axis = stamp_axis(
            None if date is None else stamps[date],
            None if clock is None else stamps[clock],
            f"column {' with '.join(names)}",
        )
        for at in used:
            columns[at] = replace(columns[at], axis=axis)
    return columns


def _blank_sentinels(data: np.ndarray, notes: list[str]) -> None:
    """Loggers write -999 and the like for no value. They count as such only far from the rest."""
    suspect = np.isin(data, _SENTINELS)
    if data.dtype.kind == "c" or not suspect.any():
        return
    rest = data[~suspect & np.isfinite(data)]
    if not rest.size or np.ptp(rest) == 0:
        return
    for value in np.unique(data[suspect]):
        if not rest.min() - np.ptp(rest) <= value <= rest.max() + np.ptp(rest):
            data[data == value] = np.nan
            notes.append(f"The value {value:g} lies far from all others and is read as missing.")


def _preamble_rate(layout: Layout) -> Rate:
    """The rate that a line above the table states, as in "# Sample rate: 2 kHz"."""
    rates = []
    for number, line in layout.preamble:
        for phrase, text, unit in _SETTING.findall(line[:500]):
            label = phrase.strip()
            if not (names_rate(label) or names_spacing(label)):
                continue
            value = to_number(text, layout.decimal) or to_number(text, ".") or to_number(text, ",")
            if isinstance(value, float):
                rates.append(stated_rate(label, value, unit, f"line {number:,}"))
    return agreed_rate(rates)
