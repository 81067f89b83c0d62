"""What a picture of a fit shows, and at which resolution. Frequencies are in the fit's unit."""

from typing import Any

import numpy as np

from ebfreq._estimator.fit import measured_of
from ebfreq._estimator.report.table import Row, ranked
from ebfreq.plots._spectra import periodograms, rate

_PICTURED = 20  # dB under the strongest row, down to which a picture of the tracks shows others
_LEAST_FILLED = 1 / 6  # of the rows' range, by the strongest track
_APART = 6  # bins, at which a tapered periodogram shows two lines clearly
_SHARPER = 1.65  # doubling the window doubles a steady tone's peak; less means that it is smeared
_CLEAR = 30  # times the median level, which noise alone does not reach


def searched_range(fit: Any) -> np.ndarray:
    """Return the caller's band, or else all frequencies."""
    radians = measured_of(fit).searched or (0 if fit.is_real else -np.pi, np.pi)
    return np.multiply(radians, rate(fit) / (2 * np.pi))


def possible(fit: Any, length: float, fewest: int = 1) -> int:
    """Return the nearest length of which the data have so many windows. Given rows stay whole."""
    measured = measured_of(fit)
    longest = measured.longest // -(-fewest // measured.starts.size)
    length = min(max(min(length, longest), 16 * measured.factor), measured.longest)
    return measured.longest if measured.given else int(length)


def resolving(fit: Any, rows: list[Row]) -> float:
    """Return the length that parts these rows from each other and from zero, and shows their shape."""
    gaps = np.diff(np.unique([0.0] * fit.is_real + [row.center for row in rows])) / _APART
    widths = [row.half_width for row in rows if not row.has_track]
    return rate(fit) / max(min([*gaps, *widths], default=np.inf), 1e-300)


def extent(fit: Any, row: Row) -> np.ndarray:
    """Return the lowest and highest frequency of a track, or the skirts of a peak."""
    if not row.has_track:
        return row.center + row.half_width * np.array([-2, 2])
    track = fit.track(row.band)
    seen = np.append(track.frequencies[track.presence > 0.5], row.center)
    return np.array([seen.min(), seen.max() * fit.partials[row.band][0]])


def leading_rows(fit: Any) -> list[Row]:
    """Return the strongest track, and the strong rows that fit beside it without flattening it."""
    rows = [row for row in ranked(fit)[0] if row.band is not None or fit.n_bands_chosen]
    rows = [row for row in rows if row.level >= rows[0].level - _PICTURED]
    rows.sort(key=lambda row: row.band is None)
    ends = [extent(fit, row) for row in rows]
    kept = [0] if rows else []
    for index in range(1, len(rows)):
        # What keeps still has no shape to lose.
        span = np.ptp(ends[0]) if _moves(fit, rows[0]) else abs(rows[0].center) / 2
        kept += [index] * bool(span > _LEAST_FILLED * np.ptp([ends[k] for k in [*kept, index]]))
    return [rows[index] for index in kept]


def framing(fit: Any, rows: list[Row]) -> tuple[int, np.ndarray] | None:
    """Return the window and the range of a spectrogram; None if the track's spread is under a bin.

    The range takes in any strong ridge that leaves the rows, so that a lost tone shows.
    """
    if not rows:
        searched = searched_range(fit)
        return possible(fit, 1000 * rate(fit) / np.ptp(searched), 24), searched
    ends = np.sort(np.ravel([extent(fit, row) for row in rows]))[[0, -1]]
    followed, moves = extent(fit, rows[0]), _moves(fit, rows[0])
    for n_widened in range(8):
        length = _sharpest(fit, rows, ends if n_widened else followed)
        one_bin = rate(fit) / length
        view = ends + max((7 if moves else 12) * one_bin, np.ptp(ends) / 4) * np.array([-1, 1])
        _, frequencies, levels = map(np.nan_to_num, periodograms(fit, length, view, (300, 600)))
        outside = np.abs(frequencies - ends.mean()) > (np.ptp(ends) + one_bin) / 2
        ridge, tops = np.quantile((levels * ~outside).max(axis=1), 0.9), levels.argmax(axis=1)
        strays = outside[tops] & (levels.max(axis=1) > max(ridge / 10, _CLEAR * np.median(levels)))
        if strays.mean() <= 0.01:
            break
        ends = np.sort([*ends, *frequencies[tops[strays]]])[[0, -1]]
    fine = moves and len(rows) == 1 and not n_widened and fit.spreads[rows[0].band] < one_bin
    return None if fine else (length, view)


def _moves(fit: Any, row: Row) -> bool:
    return row.has_track and bool(fit.resolved[row.band])


def _sharpest(fit: Any, rows: list[Row], ends: np.ndarray) -> int:
    """Return the window up to which the ridge between these `ends` grows as a steady tone's would."""
    if not rows[0].has_track:
        return possible(fit, resolving(fit, rows), 16)
    stronger = [row for row in ranked(fit)[0] if row.level > rows[0].level and row.has_track]
    track = fit.track(rows[0].band)
    own, count = track.snapshot_length, min(track.times.size, 4)
    shortest = possible(fit, resolving(fit, rows + stronger), count)
    # Time is worth more than further bins, once a wander spans many.
    spanning = 10 * rate(fit) / max(np.ptp(ends), 1e-9 * rate(fit))
    longest = np.clip(int(spanning), possible(fit, np.inf, 24), possible(fit, np.inf, 12))
    doubling = (own * 2.0 ** np.arange(-3, 12)).clip(None, longest).clip(shortest)
    lengths = sorted({possible(fit, length) for length in doubling})
    best, height = lengths[0], 0.0
    view = ends + rate(fit) / best * np.array([-1, 1])  # all that the shortest window takes in
    for length in lengths:
        peaks = np.nan_to_num(periodograms(fit, length, view, (100, 1))[2])
        expected, height = height * _SHARPER ** np.log2(length / best), np.mean(peaks**0.5) ** 2
        # A faint tone gains little until it rises out of the noise.
        if height < expected and (length > own or height > _CLEAR * fit.noise_variance):
            break
        best = length
    return best
