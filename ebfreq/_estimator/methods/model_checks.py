"""Why one sinusoid a snapshot may be the wrong model for a band."""

import numpy as np

from ebfreq._estimator import diagnostics
from ebfreq._estimator.fourier import bin_width
from ebfreq._estimator.lines.detection import (
    drifts,
    is_pure,
    neighbour_correlation,
    sinusoid_over_noise,
    touching_groups,
)
from ebfreq._estimator.lines.likelihood_ratio import FINEST, ONE_OFF, SHOWN
from ebfreq._estimator.lines.peaks import MAX_PEAKS, Peaks
from ebfreq._estimator.lines.tracking import FittedLines
from ebfreq._estimator.methods.solution import Solution
from ebfreq._support.messages import Diagnostic

_SLIGHT = 0.25  # so little log evidence a snapshot can come from a noise level that is a little off
_NARROWEST = 0.2  # bins, of noise that is told from a line when nothing is forgiven
_ALIKE = 3.0  # the factor within which an amplitude sways as much as that of noise would
_BESIDE = 2  # bins from a band, within which a line is its skirt
_RIVAL, _OFTEN = 0.5, 0.1  # a share of the strongest band's energy, and of the snapshots
_ON_THE_MULTIPLE = 1 / 3  # bins; a chance line falls this near in few snapshots
_MIRRORED = 1.2  # bins from 0 or pi; further off, intervals keep their coverage
_CROWDED = 0.3  # the share of snapshots with a second line in the band
_POOR = 0.1  # the share of a band's power that its sinusoids may leave


def model_misfits(
    solution: Solution,
    peaks: Peaks,
    tracks: FittedLines,
    candidates: np.ndarray,
    evidence: list[float],
) -> list[tuple[int, str]]:
    """Return each band's warnings, given its log `evidence` a snapshot."""
    found = dict(poor_fits(tracks))
    for group in touching_groups(candidates, bin_width(solution.panel)):
        for band in group.tolist():
            narrow = _sways_like_noise(solution, peaks, tracks, band)
            if not narrow and is_pure(peaks, candidates[band]):
                continue
            odds = sinusoid_over_noise(peaks, candidates[group], _NARROWEST if narrow else FINEST)
            if odds < -SHOWN or (odds < SHOWN and _on_a_broad_peak(solution, band)):
                found[band] = diagnostics.NOISE_LIKE
            elif odds < SHOWN and evidence[band] < _SLIGHT + SHOWN / len(solution.panel):
                found[band] = diagnostics.UNSUPPORTED
    multiples = [band for band in range(len(candidates)) if _is_multiple(tracks, peaks, band)]
    overtones = [(band, diagnostics.OVERTONE) for band in multiples]
    return [*found.items(), *overtones, *_near_an_end(solution)]


def _near_an_end(solution: Solution) -> list[tuple[int, str]]:
    room = np.minimum(solution.centers, np.pi - solution.centers) - solution.half_widths
    near = np.isrealobj(solution.panel) & (room < _MIRRORED * bin_width(solution.panel))
    return [(int(band), diagnostics.NEAR_AN_END) for band in np.flatnonzero(near)]


def _sways_like_noise(solution: Solution, peaks: Peaks, tracks: FittedLines, band: int) -> bool:
    """Return whether a narrow band's amplitude sways as much as its frequency, as that of noise does."""
    one_bin, width = bin_width(solution.panel), solution.half_widths[band]
    if width > one_bin or not solution.resolved[band] or solution.chains()[band]:
        return False
    near = peaks.grid.between(*(solution.centers[band] + 3 * one_bin * np.array([-1, 1])))
    excess = near.periodogram(tracks.residual).mean(axis=0) - peaks.floor[near.columns]
    left = excess.sum() * near.step / one_bin
    # Noise this wide has (W N / 6)^2 of its energy in the sway, and half of that in its amplitude.
    scattered = (width * solution.panel.shape[1] / 6) ** 2 / 2
    return bool(1 / _ALIKE < left / tracks.sinusoids.energies[:, band].mean() / scattered < _ALIKE)


def _on_a_broad_peak(solution: Solution, band: int) -> bool:
    """Return whether the band lies on a peak so wide that it was taken for the noise floor."""
    centers, widths, *_ = solution.spectral_peaks.T
    beneath = np.abs(centers - solution.centers[band]) < 1.5 * widths
    return any(beneath & (widths > bin_width(solution.panel)))


def _is_multiple(tracks: FittedLines, peaks: Peaks, band: int) -> bool:
    """Return whether most snapshots have a line, in no band, at a half or a third of this one."""
    own, one_bin = tracks.sinusoids.frequencies, bin_width(tracks.residual)
    # A zoom that shifts the frequencies hides their ratios, and the fundamental with them.
    if np.iscomplexobj(tracks.residual) or peaks.frequencies.shape[1] <= own.shape[1]:
        return False
    distances = np.abs(peaks.frequencies[..., None] - own[:, None]).min(axis=2)
    free = (peaks.energies > 0) & (distances > one_bin)
    offsets = np.multiply.outer([2, 3], peaks.frequencies) - own[:, band, None]
    below = (free & (np.abs(offsets) < _ON_THE_MULTIPLE * one_bin)).any(axis=2)
    return bool(below.mean(axis=1).max() > 0.5)


def unclaimed_lines(solution: Solution) -> tuple[Diagnostic, ...]:
    """Return a warning if snapshots often hold a line, in no band, that rivals the strongest band."""
    peaks, preparation = solution.peaks, solution.preparation
    if peaks is None or not 0 < solution.centers.size < MAX_PEAKS:
        return ()
    omega, (low, high) = peaks.frequencies, preparation.limits
    energies = peaks.energies * ((omega >= low) & (omega <= high)) / preparation.gain(omega)
    reach = 2 * solution.half_widths + _BESIDE * bin_width(solution.panel)
    claimed = (np.abs(omega[..., None] - solution.centers) < reach).any(axis=2)
    usual = np.mean(np.max(energies * claimed, axis=1))
    rivalled = np.count_nonzero(np.sum(energies * ~claimed, axis=1) > _RIVAL * usual)
    if rivalled < max(_OFTEN * len(omega), ONE_OFF + 1):
        return ()
    cure = "lower `snapshot_length`, or give a narrow `band`"
    text = (
        f"{rivalled / len(omega):.0%} of the snapshots hold strong lines that are in no band. If something "
        f"sweeps, or crosses a band, {cure}."
    )
    return (Diagnostic(text, "unclaimed_lines", cure),)


def misfits(tracks: FittedLines) -> list[tuple[int, str]]:
    """Return the warnings that the tracks raise about independent snapshots of one sinusoid a band."""
    return poor_fits(tracks) + unmodelled_drift(tracks)


def poor_fits(tracks: FittedLines, most_left: float = _POOR) -> list[tuple[int, str]]:
    """Return a warning for each band that one sinusoid a snapshot does not explain."""
    # Beyond what noise would leave, this share of each band's power is unexplained.
    left = (tracks.leftover - 4 * tracks.noise) / (tracks.sinusoids.energies.mean(axis=0) + 1e-300)
    found = dict.fromkeys(np.flatnonzero(left > most_left).tolist(), diagnostics.POOR_FIT)
    found |= dict.fromkeys(np.flatnonzero(tracks.crowded > _CROWDED).tolist(), diagnostics.MERGED)
    return sorted(found.items())


def unmodelled_drift(tracks: FittedLines) -> list[tuple[int, str]]:
    """Return a warning for each band whose frequency follows that of the snapshot before."""
    found, root = list[tuple[int, str]](), np.sqrt(len(tracks.residual))
    for band, frequencies in enumerate(tracks.sinusoids.frequencies.T):
        if drifts(frequencies):
            memory = neighbour_correlation(frequencies)
            widening = min(np.sqrt((1 + memory) / (1 - memory)), root)
            found.append((band, diagnostics.drifts(widening)))
    return found
