"""The result of `ebfreq.estimate`, in the user's units."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from pickle import UnpicklingError
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ebfreq import __version__
from ebfreq._estimator import prediction
from ebfreq._estimator.band import Band
from ebfreq._estimator.findings import Findings
from ebfreq._estimator.marginal.family import SnapshotPosteriors
from ebfreq._estimator.measured import Measured
from ebfreq._estimator.panel.snapshots import Snapshots
from ebfreq._estimator.report import export
from ebfreq._estimator.report.relations import broad_peaks, fundamentals
from ebfreq._estimator.report.table import as_html, as_table
from ebfreq._estimator.report.units import shown_unit
from ebfreq._estimator.results import Intervals, Track
from ebfreq._support.checks import finite_number, one_of, true_or_false, whole_number
from ebfreq._support.foreign import as_samples
from ebfreq._support.messages import Diagnostic, as_diagnostic
from ebfreq._support.time_index import along_time

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


def _read_only(values: ArrayLike) -> np.ndarray:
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
        "marginal", "subspace" or "gaussian".
    fs : float or None
        The sampling rate that was given.
    snapshot_length : int
        The number N of samples in a snapshot. If each band has snapshots of its own, this is the
        strongest band's, and the (L, nu) arrays hold the other bands' tracks averaged over them.
    snapshot_starts : (L,) array
        The first sample of each snapshot used; rows of 2-D data count as laid end to end.
    n_omitted : int
        The number of snapshots left out for their gaps.
    notes : tuple of str
        What was chosen or assumed.
    warnings : tuple of Diagnostic
        Reasons to doubt the fit. Each is a `str` that also has a `kind`, `bands` and a `cure`.
    n_bands_chosen : bool
        Whether the number of bands was chosen from the data.

    Notes
    -----
    To store a fit, write `to_dict()` as JSON. A pickle loads only in the version that wrote it.
    """

    method: str
    fs: float | None
    snapshot_length: int
    snapshot_starts: np.ndarray
    n_omitted: int
    notes: tuple[str, ...]
    warnings: tuple[Diagnostic, ...]
    _found: Findings = field(repr=False)
    _unit: str | None = None
    n_bands_chosen: bool = False
    _measured: Measured = field(kw_only=True)

    def __new__(cls, *fields: Any, **named: Any) -> "Fit":
        # Only a pickle from before they were stamped asks for a fit with no fields.
        return super().__new__(cls) if fields or named else _unpickled("0.2.0 or earlier")

    def __post_init__(self) -> None:
        object.__setattr__(self, "warnings", tuple(map(as_diagnostic, self.warnings)))

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (__version__,), vars(self)

    @property
    def n_snapshots(self) -> int:
        """L, the number of snapshots used."""
        return self.snapshot_starts.size

    @property
    def unit(self) -> str:
        """The label of every frequency: "rad/sample", or "Hz" if `fs` was given, or a file's own."""
        return self._unit or ("rad/sample" if self.fs is None else "Hz")

    @property
    def is_real(self) -> bool:
        """Whether the data were real, so that no frequency is negative."""
        return self._found.overview.preparation.real

    @property
    def times(self) -> np.ndarray:
        """The middle of each snapshot, in samples, or in units of time if `fs` was given."""
        return self._middles(self.snapshot_starts, self.snapshot_length)

    @cached_property
    def centers(self) -> np.ndarray:
        """Each band's centre theta."""
        return self._in_unit([band.center for band in self._found.bands])

    @cached_property
    def half_widths(self) -> np.ndarray:
        """Each band's W: sqrt(3) standard deviations, or a resonance's half-width at half power."""
        return self._in_unit([band.half_width for band in self._found.bands])

    @cached_property
    def spreads(self) -> np.ndarray:
        """The standard deviation of each band's frequency."""
        return _read_only(self.half_widths / np.sqrt(3))

    @property
    def priors(self) -> tuple[str, ...]:
        """Each band's shape: "uniform", "normal", "nonparametric" or "resonance"."""
        return tuple(band.prior for band in self._found.bands)

    @property
    def resolved(self) -> np.ndarray:
        """Whether each band's width can be told from zero; if not, its interval is a bound."""
        return _read_only(np.array([band.resolved for band in self._found.bands], bool))

    @cached_property
    def powers(self) -> np.ndarray:
        """Each band's sigma^2, the variance of its sinusoid."""
        return _read_only([band.power for band in self._found.bands])

    @cached_property
    def noise_variance(self) -> float:
        """The variance of white noise as strong as the noise near the bands."""
        near = [band.noise_variance for band in self._found.bands]
        return float(np.mean(near or self.spectrum()[1]))

    @cached_property
    def frequencies(self) -> np.ndarray:
        """Each snapshot's frequency in each band, shaped (L, nu).

        It is the MAP, or the posterior mean under a nonparametric prior, and under drift where the
        posterior has one peak. Where `presence` is low it is a guess from the prior.
        """
        return self._in_unit(self._posteriors.estimates)

    @cached_property
    def posterior_means(self) -> np.ndarray:
        """The mean of each snapshot's posterior, shaped (L, nu)."""
        return self._in_unit(self._posteriors.means)

    @cached_property
    def frequency_errors(self) -> np.ndarray:
        """The standard deviation of each snapshot's posterior, shaped (L, nu)."""
        return self._in_unit(self._posteriors.errors)

    @cached_property
    def presence(self) -> np.ndarray:
        """The probability that each snapshot holds each band's sinusoid, shaped (L, nu)."""
        return _read_only(self._posteriors.presence)

    @cached_property
    def correlations(self) -> np.ndarray:
        """Of each band's frequency from one snapshot to the next; 0 without drift."""
        chains = [band.chain for band in self._found.bands]
        return _read_only([chain.correlation if chain else 0.0 for chain in chains])

    @property
    def partials(self) -> tuple[tuple[int, ...], ...]:
        """The multiples of each band's frequency that were pooled in it; (1,) for a plain band."""
        return tuple(band.partials for band in self._found.bands)

    @cached_property
    def harmonic_of(self) -> np.ndarray:
        """The index of the band that each one is a multiple of, or -1."""
        one_bin = 2 * np.pi * self._per_radian / self.snapshot_length
        tracks = self.posterior_means, self.frequency_errors, self.presence
        return _read_only(fundamentals(*tracks, self.powers, one_bin))

    @cached_property
    def dampings(self) -> np.ndarray:
        """Each resonance's damping ratio; 0 for any other band. Its centre is the damped frequency."""
        ratios = self.half_widths / np.hypot(self.centers, self.half_widths)
        return _read_only(ratios * np.array([prior == "resonance" for prior in self.priors]))

    @cached_property
    def broad_peaks(self) -> np.ndarray:
        """Clear peaks that are no sinusoid: rows of centre, half-width at half power, and dB."""
        return _read_only(self._broad_peaks[:, :3] * [self._per_radian, self._per_radian, 1])

    @cached_property
    def levels_db(self) -> np.ndarray:
        """Each band's power, averaged over the record, against that of the strongest band or broad peak."""
        return self._in_decibels(np.array([band.mean_power for band in self._found.bands]))

    @cached_property
    def broad_peak_levels_db(self) -> np.ndarray:
        """Each broad peak's power against that of the strongest band or broad peak."""
        return self._in_decibels(self._broad_peaks[:, 3])

    @property
    def snapshot_lengths(self) -> np.ndarray:
        """The number of samples in each band's own snapshots; see `track`."""
        return _read_only(np.array([band.length for band in self._found.bands], int))

    def track(self, index: int) -> Track:
        """Return one band's frequency through time, on the snapshots that it was learned from.

        When a recording comes with no `snapshot_length`, each band gets the length that suits it:
        short if it moves fast, and long if it is steady or faint.

        Parameters
        ----------
        index : int
            The band, as an index of `centers`.

        Returns
        -------
        Track
            Its `times`, `frequencies`, `errors` and `presence`, and its `snapshot_length`.

        Examples
        --------
        >>> import numpy as np, ebfreq
        >>> seconds = np.arange(20000) / 1000
        >>> sweep = np.sin(2 * np.pi * (100 + seconds / 2) * seconds)  # from 100 to 120 Hz
        >>> noise = np.random.default_rng(0).normal(0, 0.1, seconds.size)
        >>> track = ebfreq.estimate(sweep + noise, fs=1000).track(0)
        >>> np.interp([5, 15], track.times, track.frequencies).round()
        array([105., 115.])
        """
        band = self._band(index)
        estimates, _, errors, presence = band.posteriors
        found = self._in_unit(estimates), self._in_unit(errors), _read_only(presence)
        return Track(self._middles(band.starts, band.length), *found, band.length)

    def alone(self, index: int) -> "Fit":
        """Return the fit of one band alone, on the snapshots that it was learned from.

        Parameters
        ----------
        index : int
            The band, as an index of `centers`.

        Returns
        -------
        Fit
            A fit of one band, without notes or warnings, to tabulate or to plot close up. It
            predicts from snapshots of the whole fit's length.
        """
        band = self._band(index)
        own = replace(self._found, bands=[band], broad_peaks=np.zeros((0, 4)))
        snapshots: dict[str, Any] = {"snapshot_starts": band.starts, "snapshot_length": band.length}
        return replace(self, _found=own, notes=(), warnings=(), **snapshots)

    def density(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the density of one band's learned prior.

        Parameters
        ----------
        index : int
            The band, as an index of `centers`.

        Returns
        -------
        frequencies : (G,) ndarray
            Evenly spaced frequencies, in the fit's `unit`.
        density : (G,) ndarray
            The prior's density at them, per unit of frequency. It integrates to 1.
        """
        omega, heights = self._band(index).density()
        return omega * self._per_radian, heights / self._per_radian

    def confidence_interval(self, confidence_level: float = 0.95) -> Intervals:
        """Return an interval for each band's centre and half-width.

        The marginal method's intervals are quantiles of the posterior. The gaussian method's come from
        the curvature of likelihood (39), and the subspace method's from a bootstrap over snapshots.

        Parameters
        ----------
        confidence_level : float, optional
            The share of such intervals that should hold the true value, between 0 and 1.

        Returns
        -------
        Intervals
            Its `centers` and `half_widths` are shaped (nu, 2), in the fit's `unit`. The interval of a
            width that is not `resolved` starts at 0.

        Examples
        --------
        >>> import ebfreq
        >>> fit = ebfreq.estimate(ebfreq.simulate([1.0], 0.1, rng=0).snapshots)
        >>> low, high = fit.confidence_interval(0.95).half_widths[0]
        >>> bool(low < 0.1 < high)
        True
        """
        if not 0 < finite_number("confidence_level", confidence_level) < 1:
            raise ValueError(f"confidence_level must lie between 0 and 1, got {confidence_level}")
        ends = [band.intervals(confidence_level) for band in self._found.bands]
        centers, widths = self._in_unit(np.reshape(ends, (-1, 2, 2))).swapaxes(0, 1)
        return Intervals(confidence_level, centers, widths)

    def predict(
        self, snapshots: ArrayLike, *, axis: int = -1, nan_policy: str = "raise"
    ) -> np.ndarray:
        """Estimate the frequencies in new snapshots, under the prior that was learned.

        This is the paper's problem (47), solved for each snapshot. The noise level and the bands'
        powers are the fit's too, so without drift a snapshot's result does not depend on the others.
        A recording is filtered and cut as the fitted one was.

        Parameters
        ----------
        snapshots : (L', N) or (T,) array_like
            Real or complex, as the fitted data were. N is `snapshot_length`, and a 1-D recording is cut
            to that length.
        axis : int, optional
            The time axis of 2-D data.
        nan_policy : {"raise", "omit"}, optional
            Whether a snapshot with a gap is an error, or is left out.

        Returns
        -------
        (L', nu) ndarray
            Each snapshot's frequency in each band, in the fit's `unit`.
        """
        one_of("nan_policy", nan_policy, ("raise", "omit"))
        samples = along_time(snapshots, as_samples(snapshots), axis, self.fs)[0]
        samples = samples[0] if samples.shape[:-1] == (1,) else samples
        length, fitted = samples.shape[-1], self._found.length
        if length < fitted or (samples.ndim == 2 and length > fitted):
            raise ValueError(f"snapshots must have {fitted} samples, got {length}")
        if (samples.dtype.kind != "c") != self.is_real:
            kind = "real" if self.is_real else "complex"
            raise TypeError(f"the fit was to {kind} data, so new snapshots must be {kind} too")
        omega = prediction.predict(self._found, Snapshots(samples, fitted), nan_policy == "omit")
        return omega * self._per_radian

    def spectrum(self, *, residual: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """Return the snapshots' mean periodogram, with a Hann taper, over the range that was searched.

        Parameters
        ----------
        residual : bool, optional
            Whether to subtract each snapshot's fitted sinusoids first.

        Returns
        -------
        frequencies : (G,) ndarray
            Ascending, in the fit's `unit`.
        levels : (G,) ndarray
            In the data's unit squared, scaled so that white noise shows its variance.
        """
        alone = self.snapshot_length != self._found.length
        solution = self._found.bands[0].solution if alone else self._found.overview
        preparation = solution.preparation
        omega, levels = solution.spectrum(true_or_false("residual", residual))
        outer = preparation.measured(omega)
        order = np.argsort(outer)
        return outer[order] * self._per_radian, preparation.noise_variances(levels, omega)[order]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the spectrum of the samples as measured, and mark the rows that the table lists.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from ebfreq.plots.fit import plot_fit

        return plot_fit(self, ax=ax)

    def plot_tracks(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the strongest band's frequency, error and presence through time.

        Under it lies a spectrogram of the samples as measured, which shows what the track missed.
        Strong rows nearby are drawn too. A wander too fine for any spectrogram is drawn alone.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from ebfreq.plots._tracks import plot_tracks

        return plot_tracks(self, ax=ax)

    def spectrogram(self, low: float, high: float, most: int = 600) -> tuple[np.ndarray, ...]:
        """Return the periodogram of each snapshot as it was measured, thinned to suit a picture.

        Parameters
        ----------
        low, high : float
            The range of frequencies, in the fit's `unit`.
        most : int, optional
            The most snapshots, and the most frequencies, to return.

        Returns
        -------
        times : (T,) ndarray
            The middles of the snapshots, as in `times`.
        frequencies : (F,) ndarray
            Ascending, in the fit's `unit`.
        levels : (T, F) ndarray
            On the scale of `spectrum`. Where frequencies were merged, it is the highest of them.
        """
        from ebfreq.plots._spectra import of_snapshots

        return of_snapshots(self, (low, high), most)

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values, which is the form to store it in.

        Returns
        -------
        dict
            Ready for `json.dump`. It holds the attributes under their own names, the 95%
            "confidence_interval", each band's "densities", the warnings' "diagnostics", and a
            "format_version". Later releases keep every key.
        """
        return export.as_dict(self)

    def to_frame(self) -> "DataFrame":
        """Return the bands as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each band, in the order of `centers`, with its 95% intervals.
        """
        from pandas import DataFrame

        return DataFrame(export.as_columns(self))

    def table(self, unit: str | None = None) -> str:
        """Return the text that printing the fit shows.

        Parameters
        ----------
        unit : str, optional
            Another label for the frequencies, such as "cycles/day" if `fs` counted samples a day.

        Returns
        -------
        str
            The bands with their intervals, followed by the notes and warnings.
        """
        return as_table(self, unit or self.unit)

    def in_natural_unit(self) -> "Fit":
        """Express slow frequencies in cycles a minute, hour, day or year.

        Returns
        -------
        Fit
            The same fit, with its frequencies and times in the unit that its table shows.
        """
        unit, scale = shown_unit(self, self.unit)
        return replace(self, fs=self.fs * scale, _unit=unit) if self.fs and scale != 1 else self

    def __repr__(self) -> str:
        return self.table()

    def _repr_html_(self) -> str:
        return as_html(self, self.unit)

    @property
    def _per_radian(self) -> float:
        return 1.0 if self.fs is None else self.fs / (2 * np.pi)

    def _in_unit(self, omega: ArrayLike) -> np.ndarray:
        return _read_only(np.multiply(omega, self._per_radian))

    def _middles(self, starts: np.ndarray, length: int) -> np.ndarray:
        return _read_only((starts + (length - 1) / 2) / (self.fs or 1))

    def _in_decibels(self, powers: np.ndarray) -> np.ndarray:
        rows = [*(band.mean_power for band in self._found.bands), *self._broad_peaks[:, 3]]
        strongest = max(rows, default=0) or 1
        return _read_only(10 * np.log10(np.maximum(powers / strongest, 1e-30)))

    def _band(self, index: int) -> Band:
        if whole_number("index", index, minimum=-self.centers.size) >= self.centers.size:
            raise ValueError(f"index must be below the {self.centers.size} band(s), got {index}")
        return self._found.bands[index]

    @cached_property
    def _posteriors(self) -> SnapshotPosteriors:
        each = [
            b.posteriors_on(self.snapshot_starts, self.snapshot_length) for b in self._found.bands
        ]
        return SnapshotPosteriors(*np.reshape(each, (-1, 4, self.n_snapshots)).transpose(1, 2, 0))

    @cached_property
    def _broad_peaks(self) -> np.ndarray:
        known = self._found.broad_peaks
        peaks = broad_peaks(self._found.overview, self.n_bands_chosen) if known is None else known
        return peaks[peaks[:, 0].argsort()]


def measured_of(fit: Fit) -> Measured:
    """Return the samples that a fit keeps for its pictures."""
    return fit._measured


def _unpickled(version: str) -> Fit:
    """Return a blank fit for pickle to fill. Stored pickles name this function, so it never moves."""
    if version != __version__:
        raise UnpicklingError(
            f"this Fit was pickled by ebfreq {version} and cannot be loaded by {__version__}, so fit "
            "the data again, and store fit.to_dict() as JSON, which every version can read."
        )
    return object.__new__(Fit)
