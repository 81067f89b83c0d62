"""The band of one source that has been cut out of a recording."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ebfreq._estimator.band import Band
from ebfreq._estimator.gaps import usable
from ebfreq._estimator.given_snapshots import fit_snapshots
from ebfreq._estimator.lines.tracking import FittedLines
from ebfreq._estimator.marginal.curves import Curves, likelihood_curves
from ebfreq._estimator.methods.by_marginal import Learning, MarginalSolution, learn_summaries
from ebfreq._estimator.methods.model_checks import poor_fits, unmodelled_drift
from ebfreq._estimator.panel.preparation import Preparation
from ebfreq._estimator.panel.snapshots import Snapshots, snapshot_weights
from ebfreq._estimator.panel.zoom import Zoom
from ebfreq._estimator.recording.baseband import Baseband
from ebfreq._estimator.recording.following import best_length, follow
from ebfreq._estimator.request import Request
from ebfreq._estimator.signal import Signal

_POOR_AT_BEST = 0.6  # the share of its power that a tone may leave at the length that suits it best


@dataclass(eq=False, kw_only=True)
class IsolatedSolution(MarginalSolution):
    """One band, with the `baseband` that it was learned from, and its `power` there."""

    baseband: Baseband = field(repr=False)
    lines: FittedLines = field(repr=False)
    power: float

    def levels(self) -> tuple[np.ndarray, np.ndarray]:
        return np.array([self.power]), self.noise * self.baseband.noise_shape(self.centers)

    def residual(self) -> np.ndarray:
        return self.lines.residual

    def predict_recording(self, signal: Signal) -> tuple[np.ndarray, np.ndarray]:
        """Return the starts of a new recording's snapshots, and their frequencies under the prior."""
        new, band = self.baseband.taken_from(signal), self.bands[0]
        new = replace(new, samples=new.samples * signal.scale / self.preparation.scale)
        starts, _, curves = _observed(signal, new, self.panel.shape[1], band.curves)
        return starts * new.factor, band.family.snapshot_posteriors(curves).estimates


def fit_isolated(request: Request, signal: Signal, baseband: Baseband) -> Band:
    """Fit a source on snapshots of the length that suits it."""
    n_samples, factor, window = best_length(baseband, signal.real), baseband.factor, baseband.window
    if not baseband.whole:  # it is too wide and long to hold, so it is read block by block
        low, high = baseband.shift + np.array(window) / factor
        return fit_within(request, signal, (low, high), n_samples * factor)
    starts, lines, curves = _observed(signal, baseband, n_samples)
    # The curves discount a snapshot that fits badly, though all of its power is there.
    there = curves.weights / (1 + curves.absent * np.ptp(window)) + 1e-9
    excess = lines.sinusoids.energies[:, 0] - 3 * lines.noise * lines.row_noise[:, 0]
    powers = np.maximum(excess, 1e-300) / n_samples
    curves = replace(curves, power=max(curves.power, np.average(powers, weights=there)))
    power = curves.power * np.average(baseband.noise_shape(curves.modes), weights=there * powers)
    learning, zoom = (
        Learning(request.prior, False, request.drift, True),
        Zoom(baseband.shift, factor),
    )
    summaries, bands = learn_summaries(window, [curves], learning)
    preparation = Preparation(zoom, signal.real, signal.scale, np.ones(1), window)
    panel = baseband.samples[starts[:, None] + np.arange(n_samples)]
    own: dict[str, Any] = {"baseband": baseband, "lines": lines, "power": power}
    solution = IsolatedSolution(preparation, panel, None, *summaries, bands, lines.noise, **own)
    solution.doubts += poor_fits(lines, _POOR_AT_BEST)
    solution.doubts += [] if request.drift else unmodelled_drift(lines)
    return Band(solution, 0, starts * factor, n_samples * factor)


def fit_within(request: Request, signal: Signal, limits: tuple[float, float], length: int) -> Band:
    """Fit one band within `limits`, on the recording's own snapshots of this `length`."""
    alone = replace(request, n_bands=1, limits=limits, partials=1, open_to_melody=False)
    return fit_snapshots(replace(alone, samples=signal), length).bands[0]


def _observed(
    signal: Signal, baseband: Baseband, length: int, like: Curves | None = None
) -> tuple[np.ndarray, FittedLines, Curves]:
    """Return the starts of the usable snapshots at baseband, their sinusoids, and their curves."""
    starts, source = Snapshots(baseband.samples, length).starts, baseband.source
    measured = signal.measured_share(starts * baseband.factor, length * baseband.factor)
    starts, measured = starts[usable(measured)], measured[usable(measured)]
    lines, window = follow(baseband, starts[:, None] + np.arange(length)), np.array(baseband.window)
    candidate = baseband.inward(np.array([source.low, source.high])).clip(*window)
    curves = likelihood_curves(lines, 0, candidate, window, like)
    return starts, lines, replace(curves, weights=snapshot_weights(starts, length, measured))
