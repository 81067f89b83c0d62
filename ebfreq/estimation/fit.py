"""The result of `ebfreq.estimate`, in the user's units."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ebfreq._checks import finite_number, one_of
from ebfreq.estimation.preparation import gather
from ebfreq.estimation.snapshots import Snapshots, as_samples
from ebfreq.estimation.solution import Solution
from ebfreq.estimation.table import as_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FORMAT_VERSION = 1


class FitWarning(UserWarning):
    """A reason to doubt part of a fit. Its text is also kept in `Fit.warnings`."""


@dataclass(frozen=True, eq=False)
class Intervals:
    """Intervals at one `level`: `centers` and `half_widths` hold a (low, high) row a band."""

    level: float
    centers: np.ndarray
    half_widths: np.ndarray


def _read_only(values: np.ndarray) -> np.ndarray:
    values = np.array(values)
    values.flags.writeable = False
    return values


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The bands that `ebfreq.estimate` found, in ascending order.

    Frequencies are in radians per sample, or in cycles per unit of time if `fs` was given.

    Attributes
    ----------
    method : str
        "marginal" or "subspace".
    fs : float or None
        The sampling rate that was given.
    snapshot_length : int
        The number N of samples in a snapshot.
    snapshot_starts : (L,) array
        The first sample of each snapshot used; rows of 2-D data count as laid end to end.
    n_omitted : int
        The number of snapshots left out for their gaps.
    notes : tuple of str
        What was chosen or assumed.
    warnings : tuple of str
        Reasons for doubt.
    """

    method: str
    fs: float | None
    snapshot_length: int
    snapshot_starts: np.ndarray
    n_omitted: int
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _solution: Solution = field(repr=False)

    @property
    def n_snapshots(self) -> int:
        """L, the number of snapshots used."""
        return self.snapshot_starts.size

    @property
    def unit(self) -> str:
        """The label of every frequency: "rad/sample", or "Hz" if `fs` was given."""
        return "rad/sample" if self.fs is None else "Hz"

    @cached_property
    def centers(self) -> np.ndarray:
        """Each band's centre theta."""
        return self._positions(self._solution.centers)

    @cached_property
    def half_widths(self) -> np.ndarray:
        """Each band's W; for a normal prior, sqrt(3) standard deviations."""
        return self._lengths(self._solution.half_widths)

    @cached_property
    def spreads(self) -> np.ndarray:
        """The standard deviation of each band's frequency."""
        return _read_only(self.half_widths / np.sqrt(3))

    @property
    def priors(self) -> tuple[str, ...]:
        """Each band's prior: "uniform", or "normal", which also stands in for other shapes."""
        return tuple(self._solution.priors[band] for band in self._order)

    @property
    def resolved(self) -> np.ndarray:
        """Whether each band's width can be told from zero; if not, its interval is a bound."""
        return _read_only(self._solution.resolved[self._order])

    @cached_property
    def powers(self) -> np.ndarray:
        """Each band's sigma^2, the variance of its sinusoid."""
        solution = self._solution
        powers = solution.levels()[0] if solution.centers.size else np.zeros(0)
        return _read_only(solution.preparation.signal_powers(powers, solution.centers)[self._order])

    @cached_property
    def noise_variance(self) -> float:
        """The variance of white noise as strong as the noise near the bands."""
        solution = self._solution
        if solution.peaks is not None and not solution.centers.size:
            grid = solution.peaks.grid.between(*solution.preparation.limits)
            levels, omega = solution.peaks.power[:, grid.columns].mean(axis=0), grid.omega
        else:
            levels, omega = solution.levels()[1], solution.centers
        return float(solution.preparation.noise_variances(levels.astype(float), omega).mean())

    @cached_property
    def frequencies(self) -> np.ndarray:
        """Each snapshot's MAP frequency in each band, shaped (L, nu)."""
        if not self.centers.size:
            return _read_only(np.zeros((self.n_snapshots, 0)))
        return self._positions(self._solution.tracks.sinusoids.frequencies)

    def confidence_interval(self, confidence_level: float = 0.95) -> Intervals:
        """Return intervals: from the posterior, or for the subspace method from a bootstrap."""
        if not 0 < finite_number("confidence_level", confidence_level) < 1:
            raise ValueError(f"confidence_level must lie between 0 and 1, got {confidence_level}")
        centers, widths = self._solution.intervals(confidence_level)
        return Intervals(confidence_level, self._positions(centers.T).T, self._lengths(widths.T).T)

    def predict(
        self, snapshots: ArrayLike, *, axis: int = -1, nan_policy: str = "raise"
    ) -> np.ndarray:
        """Return the MAP frequencies of new snapshots under the learned prior, shaped (L', nu).

        They must be as long as the fitted ones; a 1-D recording is cut to that length.
        """
        one_of("nan_policy", nan_policy, ("raise", "omit"))
        samples, preparation = as_samples(snapshots, axis), self._solution.preparation
        length = samples.shape[-1]
        if length < self.snapshot_length or (samples.ndim == 2 and length > self.snapshot_length):
            raise ValueError(f"snapshots must have {self.snapshot_length} samples, got {length}")
        if (samples.dtype.kind != "c") != preparation.real:
            kind = "real" if preparation.real else "complex"
            raise TypeError(f"the fit was to {kind} data, so new snapshots must be {kind} too")
        cut = Snapshots(samples, self.snapshot_length)
        zoomed, _ = gather(cut, preparation.zoom, nan_policy == "omit")
        if not self.centers.size:
            return np.zeros((len(zoomed), 0))
        return self._positions(self._solution.predict(preparation.apply(zoomed))).copy()

    def spectrum(self, *, residual: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """Return frequencies and the mean periodogram, on which white noise shows its variance.

        With `residual`, each snapshot's fitted sinusoids are taken out first.
        """
        solution, preparation = self._solution, self._solution.preparation
        omega, levels = solution.spectrum(residual)
        outer = preparation.zoom.outward(omega)
        if not preparation.real:
            outer = (outer + np.pi) % (2 * np.pi) - np.pi
        order = np.argsort(outer)
        return outer[order] * self._per_radian, preparation.noise_variances(levels, omega)[order]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the spectrum with the bands shaded, and return the axes."""
        from ebfreq.plots.fit import plot_fit

        return plot_fit(self, ax=ax)

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values for JSON, with its `format_version`."""
        intervals = self.confidence_interval(0.95)
        names = (
            "method fs unit centers half_widths spreads priors resolved powers noise_variance "
            "snapshot_length n_snapshots n_omitted notes warnings snapshot_starts frequencies"
        )
        values = {name: np.asarray(getattr(self, name)).tolist() for name in names.split()}
        return {
            "format_version": FORMAT_VERSION,
            **values,
            "confidence_interval": {
                "level": intervals.level,
                "centers": intervals.centers.tolist(),
                "half_widths": intervals.half_widths.tolist(),
            },
        }

    def table(self, unit: str | None = None) -> str:
        """Return the text that printing shows; `unit` relabels it, as for cycles a day."""
        return as_table(self, unit or self.unit)

    def __repr__(self) -> str:
        return self.table()

    @property
    def _per_radian(self) -> float:
        return 1.0 if self.fs is None else self.fs / (2 * np.pi)

    @cached_property
    def _order(self) -> np.ndarray:
        return np.argsort(self._solution.measured_centers)

    def _positions(self, omega: np.ndarray) -> np.ndarray:
        """Convert frequencies, a band to a column; each stays beside its band's centre."""
        solution = self._solution
        offsets = (omega - solution.centers) / solution.preparation.zoom.factor
        return _read_only(
            (solution.measured_centers + offsets)[..., self._order] * self._per_radian
        )

    def _lengths(self, widths: np.ndarray) -> np.ndarray:
        factor = self._solution.preparation.zoom.factor
        return _read_only(widths[..., self._order] * (self._per_radian / factor))
