"""Which rough bands of given snapshots hold a sinusoid, and which only noise.

Gaussian noise can have any spectrum, so a rise in power settles nothing. A band is believed if one
sinusoid a snapshot has more evidence than such noise. A measured line is never quite pure, and in
very little noise its flaws alone would lose it that test, so a sinusoid that holds nearly all of
the energy is believed in any case.
"""

import numpy as np
from scipy import fft

from ebfreq._estimator.fourier import bin_width, hann
from ebfreq._estimator.lines.likelihood_ratio import (
    FINEST,
    MARGIN,
    ONE_OFF,
    SHOWN,
    TOUCHING,
    ToneOrNoise,
)
from ebfreq._estimator.lines.peaks import Peaks
from ebfreq._estimator.sampling import some_rows
from ebfreq._estimator.sources.finder import Finder, Gain, Source

_BESIDE = 3  # bins from 0 or pi, where a slope of noise ends in a peak
_PURE = 0.85  # the share that a sinusoid takes of noise about a bin and a half wide
_MOSTLY = 0.5  # with less, a tone sweeps so far that a snapshot has no one frequency
_BROADENED = 1.1  # bins; a line that starts, stops or swells is forgiven up to this width
_SMALL_STEP = 0.6  # bins; two sinusoids that are nearer cannot be told apart
_PEER = 0.1  # of the strongest neighbour's evidence
_UNSTEADY = 0.05  # the relative variance of a power; a second tone 16 dB down makes as much
_LINE = 6  # bins, that a tapered line fills
_ROWS = 64  # in which an envelope is looked at


def detected_bands(
    panel: np.ndarray, peaks: Peaks, candidates: np.ndarray, limits: tuple[float, float], gain: Gain
) -> np.ndarray:
    """Return the `candidates` that hold a band. `gain` is that of the filter which the panel has passed."""
    one_bin = bin_width(panel)
    groups = touching_groups(candidates, one_bin)
    kept = np.vstack([_detected(peaks, _joined(peaks, candidates[group])) for group in groups])
    lost = candidates[[(_gaps(each, kept) >= 0).all() for each in candidates]]
    # The search can cut up a tone that moves within a snapshot, or lose a line in coloured noise.
    sources = Finder.of_panel(panel, limits, gain).sources if len(lost) else []
    for source in map(Source.wrapped, sources):
        whole = np.clip(np.array([source.low, source.high]), *limits)
        line = np.clip(source.center + one_bin / 2 * np.array([-1, 1]), *limits)
        moves = (_gaps(whole, lost) < 0).any() and is_pure(peaks, whole, _MOSTLY)
        if moves and _keeps_its_level(panel, whole):
            others = kept[(kept.mean(axis=1) < whole[0]) | (kept.mean(axis=1) > whole[1])]
            kept = np.vstack([others, whole])
        elif np.ptp(whole) < _LINE * one_bin and np.all(_gaps(line, kept) > TOUCHING * one_bin):
            kept = np.vstack([kept, _detected(peaks, line[None])])
    return np.reshape(sorted(kept.tolist()), (-1, 2))


def touching_groups(candidates: np.ndarray, one_bin: float) -> list[np.ndarray]:
    """Return the numbers of the ascending candidates that have to be judged together, group by group."""
    apart = candidates[1:, 0] - candidates[:-1, 1] > TOUCHING * one_bin
    return np.split(np.arange(len(candidates)), 1 + np.flatnonzero(apart))


def sinusoid_over_noise(peaks: Peaks, group: np.ndarray, finest: float = FINEST) -> float:
    """Return the log Bayes factor of touching bands, against noise that is no finer than that."""
    test = ToneOrNoise(peaks, group)
    return float(test.sinusoids(group).sum()) - test.noise(finest)


def is_pure(peaks: Peaks, band: np.ndarray, least: float = _PURE) -> bool:
    """Return whether one sinusoid a snapshot holds at `least` this share of the energy around a band."""
    one_bin, (own, omega) = bin_width(peaks.residual), _strongest(peaks, band)
    clear = own > 0
    if _at_an_end(peaks, band) or clear.sum() <= min(ONE_OFF, own.size // 4):
        return False
    near = np.abs(peaks.frequencies - band.mean()) < np.ptp(band) / 2 + TOUCHING * one_bin
    around = peaks.grid.between(band[0] - MARGIN * one_bin, band[1] + MARGIN * one_bin)
    whole = np.vecdot(peaks.energies, near)
    whole += peaks.power[:, around.columns].sum(axis=1) * (around.step / one_bin)
    # Noise draws its strongest frequency anew for each snapshot, so a line that drifts may be less pure.
    return bool(np.median(own[clear] / whole[clear]) > (_MOSTLY if drifts(omega[clear]) else least))


def _joined(peaks: Peaks, group: np.ndarray) -> np.ndarray:
    """Join neighbours that one sinusoid explains as well as two, since the search can cut a band up."""
    if len(group) == 1:
        return group
    test = ToneOrNoise(peaks, group)
    for left in reversed(range(len(group) - 1)):
        fewer = np.delete(group, left + 1, axis=0)
        fewer[left, 1] = group[left + 1, 1]
        as_good = test.sinusoids(fewer).sum() > test.sinusoids(group).sum() - SHOWN
        if as_good or _crosses(peaks, fewer[left], group[left, 1]):
            group = fewer
    return group


def _crosses(peaks: Peaks, band: np.ndarray, border: float) -> bool:
    """Return whether a band's strongest sinusoid passes a `border` in small steps, as one track does."""
    own, omega = _strongest(peaks, band)
    track = omega[own > 0]
    steps = np.abs(np.diff(track))[np.diff(track > border)]
    return bool(steps.size and np.median(steps) < _SMALL_STEP * bin_width(peaks.residual))


def _detected(peaks: Peaks, group: np.ndarray) -> np.ndarray:
    """Return those of some touching candidates that beat noise."""
    if len(group) == 1:
        return group[: int(_wins(peaks, group))]
    # A clear band would carry any neighbour through with it, so only its peers are judged with it.
    gains = ToneOrNoise(peaks, group).sinusoids(group)
    peers = gains >= min(_PEER * gains.max(), gains.max())
    kept = peers & _wins(peaks, group[peers])
    for index in np.flatnonzero(~kept & (gains > SHOWN)):
        # Each half of a peak of noise can pass for a broadened line, once the other half is taken out.
        kept[index] = _wins(peaks, group[[index]], forgiving=not peers[index])
    return group[kept]


def _wins(peaks: Peaks, group: np.ndarray, forgiving: bool = True) -> bool:
    """Return whether sinusoids in these candidates beat noise, by enough to pay for each."""
    if len(group) == 1 and is_pure(peaks, group[0]):
        return True
    price = len(group) + any(_at_an_end(peaks, band) for band in group)
    finest = _BROADENED if forgiving and price == 1 else FINEST
    return sinusoid_over_noise(peaks, group, finest) > SHOWN * price


def _keeps_its_level(panel: np.ndarray, band: np.ndarray) -> bool:
    """Return whether the envelope of a range is steady within most rows, as only one tone's is."""
    taper, one_bin = hann(panel.shape[1]), bin_width(panel)
    bins = np.arange(round(band[0] / one_bin), round(band[1] / one_bin) + 1)
    spectra = fft.fft(some_rows(panel, _ROWS) * taper).take(bins, axis=1, mode="wrap")
    # The taper is divided out again, in the part of the row where it is not small.
    times = np.linspace(0.15, 0.85, 3 * bins.size)
    values = fft.ifft(spectra, 8 * bins.size)[:, np.rint(8 * bins.size * times).astype(int)]
    power = np.abs(values / np.sin(np.pi * times) ** 2) ** 2
    unsteady = np.median(power.var(axis=1) / (power.mean(axis=1) ** 2 + 1e-300))
    return bool(unsteady < _UNSTEADY)


def _strongest(peaks: Peaks, band: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the energy, or 0, and the frequency of each row's strongest clear sinusoid in a band."""
    omega = peaks.frequencies
    energies = peaks.energies * ((omega >= band[0]) & (omega <= band[1]))
    return energies.max(axis=1), omega[np.arange(len(omega)), energies.argmax(axis=1)]


def _gaps(band: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.maximum(band[0] - others[:, 1], others[:, 0] - band[1])


def _at_an_end(peaks: Peaks, band: np.ndarray) -> bool:
    margin = _BESIDE * bin_width(peaks.residual)
    return np.isrealobj(peaks.residual) and not margin < band.mean() < np.pi - margin


def neighbour_correlation(values: np.ndarray) -> float:
    """Return the correlation of each value with the next; 0 if they do not vary."""
    offsets = values - values.mean()
    return float(offsets[1:] @ offsets[:-1] / (offsets @ offsets or 1))


def drifts(frequencies: np.ndarray) -> bool:
    """Return whether each snapshot's frequency plainly follows that of the one before."""
    return neighbour_correlation(frequencies) > max(0.5, 4 / np.sqrt(frequencies.size))
