"""Telling a band from a feature of coloured noise, when nobody said how many bands there are.

Gaussian noise can have any spectrum, so a rise in power is not enough. A band is believed if its
frequency is steady, if its snapshots are purer than Gaussian ones of the same covariance, or if it
is a peak that one sinusoid a snapshot mostly explains.
"""

from collections.abc import Callable

import numpy as np

from ebfreq.lines.fourier import bin_width, grid_for, waves
from ebfreq.lines.noise import LEAST_NOISE, median
from ebfreq.lines.peaks import Peaks, find_peaks
from ebfreq.lines.tracking import Tracks, chance_height, track, windows_around

Gain = Callable[[np.ndarray], np.ndarray]

_STEADY, _STEADY_AT_AN_END = 0.15, 0.04  # the frequency's spread, in bins
_PURER = 4.0  # standard errors
_MOST_ROWS, _MIXTURES = 256, 100
_FEW_ROWS = 10
_HIGH = 2.5  # a peak over its flanks
_UNEXPLAINED = 0.2  # the share of a peak's power that the fit may leave
_TOUCHING = 1.5  # bins


def believable_cores(
    panel: np.ndarray, peaks: Peaks, cores: np.ndarray, limits: tuple[float, float], gain: Gain
) -> np.ndarray:
    """Return the `cores` that hold a band. `gain` is that of the filter which the panel has passed."""
    most = min(_MOST_ROWS, max(32, 2**20 // panel.shape[1]))
    rows, one_bin = slice(None, None, -(-len(panel) // most)), bin_width(panel)
    panel = panel[rows]
    cores, tracks = _joined(panel, peaks.of_rows(rows), cores, limits)
    fitted, windows = tracks.sinusoids, windows_around(cores, limits, one_bin)

    middles = np.median(fitted.frequencies, axis=0)
    spreads = 1.48 * np.median(np.abs(fitted.frequencies - middles), axis=0) / one_bin
    # A core can take in a stretch of coloured noise beside the band; the frequencies show it.
    reach = np.outer((2 * spreads + 0.5) * one_bin, [-1, 1])
    spans = np.clip(middles[:, None] + reach, cores[:, :1], cores[:, 1:])
    at_an_end = np.isrealobj(panel) & (np.minimum(middles, np.pi - middles) < 2 * one_bin)
    kept = spreads < np.where(at_an_end, _STEADY_AT_AN_END, _STEADY)

    def without(bands: np.ndarray) -> np.ndarray:
        return panel - waves(panel, fitted.frequencies, fitted.amplitudes * bands)

    def convincing(bands: np.ndarray, group: np.ndarray) -> bool:
        # Sinusoids side by side can imitate any hump, so doubtful neighbours are left in.
        index = np.arange(len(cores))
        others = ~np.isin(index, group)
        own, span = without(others), (spans[bands[0], 0], spans[bands[-1], 1])
        if not at_an_end[bands].any():
            residual = without(others | np.isin(index, bands))
            if _explained_peak(own, residual, span, bands.size, gain):
                return True
        return _purer_than_gaussian(own, cores[bands], windows[bands])

    groups = _neighbourhoods(np.flatnonzero(~kept), cores, one_bin)
    while groups:
        group = groups.pop()
        strongest = group[[fitted.energies[:, group].mean(axis=0).argmax()]]
        if convincing(strongest, group):
            kept[strongest] = True
            groups += _neighbourhoods(group[group != strongest], cores, one_bin)
        elif group.size > 1:
            kept[group] = convincing(group, group)
    return cores[kept]


def _neighbourhoods(bands: np.ndarray, cores: np.ndarray, one_bin: float) -> list[np.ndarray]:
    """Split `bands` wherever their cores leave a gap."""
    gaps = cores[bands[1:], 0] - cores[bands[:-1], 1]
    return np.split(bands, 1 + np.flatnonzero(gaps > _TOUCHING * one_bin)) if bands.size else []


def _joined(
    panel: np.ndarray, peaks: Peaks, cores: np.ndarray, limits: tuple[float, float]
) -> tuple[np.ndarray, Tracks]:
    """Join neighbouring cores between which a second sinusoid explains no more than chance.

    A peak near their border scores for both, so the search can cut one band in two.
    """
    one_bin = bin_width(panel)

    def fit(cores: np.ndarray) -> Tracks:
        return track(panel, peaks, cores, windows_around(cores, limits, one_bin))

    tracks, left = fit(cores), 0
    while left + 1 < len(cores):
        if cores[left + 1, 0] - cores[left, 1] <= _TOUCHING * one_bin:
            fewer = np.delete(cores, left + 1, axis=0)
            fewer[left, 1] = cores[left + 1, 1]
            joined = fit(fewer)
            grid = peaks.grid.between(fewer[left, 0] - one_bin, fewer[left, 1] + one_bin)
            extra = grid.periodogram(joined.residual) - grid.periodogram(tracks.residual)
            lost = extra.sum(axis=1, dtype=float) * grid.step / one_bin
            noise = joined.noise[left] * joined.row_noise[:, left]
            if np.mean(lost / noise) < chance_height(fewer[left], panel):
                cores, tracks = fewer, joined
                continue
        left += 1
    return cores, tracks


def _purer_than_gaussian(rows: np.ndarray, cores: np.ndarray, windows: np.ndarray) -> bool:
    """Compare what one sinusoid a core leaves of the rows, and of random mixtures of them.

    Mixing does not change the law of independent Gaussian rows, but it turns tones into chords.
    """
    one_bin = bin_width(rows)
    grid = grid_for(rows, 2).between(cores[0, 0] - one_bin, cores[-1, 1] + one_bin)
    energies = grid.periodogram(rows).sum(axis=1, dtype=float)
    rows, energies = rows[energies > 0][:_MIXTURES], energies[energies > 0][:_MIXTURES]
    # A few loud rows would make up every mixture.
    rows = rows / np.sqrt(np.maximum(energies / (3 * median(energies)), 1))[:, None]
    weights = np.random.default_rng(0).standard_normal((_MIXTURES, len(rows)))
    both = np.vstack([rows, weights / np.linalg.norm(weights, axis=1, keepdims=True) @ rows])
    peaks = find_peaks(both, (windows[0, 0], windows[-1, 1]), len(cores))
    fit = track(both, peaks, cores, windows).sinusoids
    left, whole = (
        grid.periodogram(each).sum(axis=1, dtype=float) + LEAST_NOISE
        for each in (both - waves(both, fit.frequencies, fit.amplitudes), both)
    )
    seen, by_chance = np.split(np.log(left / whole), [len(rows)])
    error = by_chance.std() * np.sqrt(1 / seen.size + 1 / _MIXTURES)
    return bool(by_chance.mean() - seen.mean() > _PURER * error)


def _explained_peak(
    rows: np.ndarray, residual: np.ndarray, span: tuple[float, float], n_bands: int, gain: Gain
) -> bool:
    """Return whether the mean spectrum falls away on both sides, and the fit takes out the peak."""
    grid, one_bin = grid_for(rows, 4), bin_width(rows)
    taper = np.hanning(rows.shape[1] + 2)[1:-1]
    power, left = (grid.periodogram(each * taper).mean(axis=0) for each in (rows, residual))
    gains = gain(grid.omega)
    measured, left = power / gains, left / gains
    beyond = np.array([span[0] - grid.omega, grid.omega - span[1]]) / one_bin
    inside, around = (beyond < 0.25).all(axis=0), (beyond < 1.25).all(axis=0)
    # Detrending empties the lowest bins, which would make a peak of any falling spectrum.
    usable = np.iscomplexobj(rows) | (grid.omega > 1.25 * one_bin)
    flanks, farther = usable & (beyond > 1.25) & (beyond < 4), usable & (beyond > 4) & (beyond < 10)
    narrow = span[1] - span[0] < 2.5 * one_bin
    if not flanks.any(axis=1).all():
        near = (beyond < 4).all(axis=0)
        return bool(
            narrow and n_bands == 1 and left[near].sum() < _UNEXPLAINED * measured[near].sum()
        )

    rise = power[inside].mean() / max(power[flank].mean() for flank in flanks)
    # The filter can make a low peak of its own. A high one may have been a shoulder on a slope.
    dips = [measured[flank].min() for flank in flanks]
    dip = np.sqrt(np.prod(dips)) if rise > _HIGH else max(dips)
    if min(rise, measured[inside].mean() / dip) < np.exp(2.8 / np.sqrt(len(rows))):
        return False
    # A resonance has wide shoulders, so the floor is judged past them.
    floor = max(
        min(measured[flank].mean(), median(measured[far]) if far.any() else np.inf)
        for flank, far in zip(flanks, farther, strict=True)
    )
    if len(rows) < _FEW_ROWS or measured[inside].mean() < _HIGH * floor:
        return True
    unexplained, excess = ((each[around] - floor).sum() for each in (left, measured))
    # Two lines under a bin apart beat as noise would, but no broad hump is so narrow.
    return bool((n_bands == 1 or narrow) and unexplained < _UNEXPLAINED * excess)
