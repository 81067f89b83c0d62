"""From the peaks of all resolutions to sources: what belongs together, and what stands apart."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import chain, compress

import numpy as np

from ebfreq._estimator.sampling import MAX_HELD, some_rows
from ebfreq._estimator.sources.valleys import peak_ranges
from ebfreq._estimator.sources.welch import Spectrum, welch_spectra

Gain = Callable[[np.ndarray], np.ndarray]

_RESOLVED = 8  # points; a narrower peak has the shape of the taper, and not its own
_BLUR = 2  # points, by which the taper widens a peak on each side
_OF_ITS_OWN = 1 / 3  # the share of a range's power that must lie outside the sources within it
NESTED = 4  # a source this many times narrower than a peak around it is no mere part of that
_EVEN = 6  # segments, from which they cover a record evenly
_DROWNED = 20  # a spectrum's median over a coarser one's, when each of its segments holds a click
_ROUNDING = 1e-10  # of the strongest source's power; weaker lines come from rounding its samples
_MOST = 40  # sources that are looked at, the strongest first


@dataclass(frozen=True)
class Source:
    """A range that stands out, with its `power` over the noise `floor`, and that power's `center`.

    `carrier` is a recording's range without any sidebands. A complex spectrum is cut open where it is
    quietest, so a source can lie a whole turn from its usual frequency; see `wrapped`. A wide range
    has a `noise_shape`, relative to the floor. It is `traced` if a spectrogram showed it to hold a tone.
    """

    low: float
    high: float
    center: float
    power: float
    floor: float
    carrier: tuple[float, float] | None = None
    noise_shape: Gain | None = None
    traced: bool = False

    @property
    def width(self) -> float:
        return self.high - self.low

    def wrapped(self) -> "Source":
        """Return this range, turned so that its centre lies between -pi and pi."""
        turn = 2 * np.pi * round(self.center / (2 * np.pi))
        return Source(self.low - turn, self.high - turn, self.center - turn, self.power, self.floor)

    def overlaps(self, other: "Source") -> bool:
        return self.low < other.high and other.low < self.high

    def holds(self, other: "Source") -> bool:
        return self.width > other.width and self.low <= other.low and other.high <= self.high


def _finest_even(spectra: list[Spectrum]) -> Spectrum:
    return next((each for each in spectra if each.n_segments >= _EVEN), spectra[-1])


class Finder:
    """The `sources` that `spectra` show within `limits`, strongest first, and all their `neighbours`."""

    def __init__(
        self, spectra: list[Spectrum], real: bool, limits: tuple[float, float] | None
    ) -> None:
        self.spectra, self.real, self.limits = spectra, real, limits
        # Powers are read off the finest spectrum that weighs all samples, and is not drowned by clicks.
        self._levels = np.array([np.median(each.power) for each in spectra])
        self.reference = _finest_even(self._clear(0))
        found: list[Source] = []
        for spectrum in spectra:
            for low, high in self._peak_ranges(spectrum):
                found = self._with_peak(found, low, high, spectrum.step)
        self.neighbours = self._with_sidebands(found)
        wanted = self._within_limits()
        least = _ROUNDING * max([each.power for each in wanted], default=0)
        wanted = [each for each in wanted if each.power > least]
        # Where there are too many, a line that is faint but clear ranks with a strong one.
        by_power = sorted(wanted, key=lambda each: -each.power)
        by_height = sorted(wanted, key=lambda each: each.width * each.floor / each.power)
        ranked = list(dict.fromkeys(chain(*zip(by_power, by_height, strict=True))))
        self.sources = sorted(ranked[:_MOST], key=lambda each: -each.power)

    @staticmethod
    def of_panel(
        panel: np.ndarray, limits: tuple[float, float], gain: Gain = np.ones_like
    ) -> "Finder":
        """Return the finder for snapshots, as they were before a filter of this power `gain`."""
        rows = some_rows(panel, MAX_HELD // panel.shape[1])[:, :MAX_HELD]
        spectra = welch_spectra([rows], rows.shape[1])
        spectra = [replace(each, power=each.power / gain(each.omega)) for each in spectra]
        return Finder(spectra, np.isrealobj(panel), limits)

    def wanted(self, omega: np.ndarray | float) -> np.ndarray:
        """Return whether frequencies lie within the limits, a whole turn being no distance."""
        low, high = self.limits or (0, 2 * np.pi)
        return np.mod(omega - low, 2 * np.pi) <= high - low

    def _clear(self, least: float) -> list[Spectrum]:
        """Return the spectra whose level is near that of all coarser ones, or near `least`."""
        coarser = np.maximum(np.minimum.accumulate(self._levels[::-1])[::-1], least)
        return list(compress(self.spectra, self._levels <= _DROWNED * coarser))

    def _peak_ranges(self, spectrum: Spectrum) -> list[tuple[float, float]]:
        return peak_ranges(spectrum)

    def _within_limits(self) -> list[Source]:
        return [each for each in self.neighbours if self.wanted(each.center)]

    def measured(self, low: float, high: float, floor: float | None = None) -> Source:
        """Return the source that lies in this range; its floor is the median on both sides."""
        spectrum = self.reference
        inside, reach = spectrum.between(low, high), max(high - low, 12 * spectrum.step)
        if floor is None:
            around = spectrum.between(low - reach, high + reach)
            beside = np.r_[around.start : inside.start, inside.stop : around.stop]
            floor = float(np.median(spectrum.power[beside if beside.size else inside]))
        # That spectrum would blur a neighbour into a range that only a finer one could show.
        fine = [each for each in self.spectra if each.step <= spectrum.step][::-1]
        spectrum = next((each for each in fine if high - low >= 2 * _BLUR * each.step), fine[-1])
        inside = spectrum.between(low, high)
        excess = np.maximum(spectrum.power[inside] - floor, 1e-6 * floor)
        center = np.clip(excess @ spectrum.omega[inside] / excess.sum(), low, high)
        power = excess.sum() * spectrum.step / (np.pi if self.real else 2 * np.pi)
        return Source(low, high, float(center), float(power), floor)

    def _with_peak(self, found: list[Source], low: float, high: float, step: float) -> list[Source]:
        """Take in a peak of a coarser spectrum than those that showed the sources `found`."""
        parts = [each for each in found if each.low < high and low < each.high]
        if not parts:
            return [*found, self.measured(low, high)]
        if high - low < _RESOLVED * step or any(p.low <= low and high <= p.high for p in parts):
            return found
        edges = low, high, *(edge for part in parts for edge in (part.low, part.high))
        whole = self.measured(min(edges), max(edges))
        others = [each for each in found if not whole.overlaps(each)]
        if len(others) + len(parts) < len(found):
            return found
        blur = _BLUR * self.reference.step
        within = sum(self.measured(p.low - blur, p.high + blur, whole.floor).power for p in parts)
        spills = within < (1 - _OF_ITS_OWN) * whole.power
        centers = np.sort([part.center for part in parts])
        spacing = np.diff(centers).min() if len(parts) > 1 else parts[0].width
        grows = len(parts) == 1 and whole.width < NESTED * spacing
        if grows or self._is_one_tone(whole, parts, spacing):
            return [*others, whole]
        return [*found, whole] if spills else found

    def _is_one_tone(self, whole: Source, parts: list[Source], spacing: float) -> bool:
        """Return whether `parts`, `spacing` apart, belong to one tone. A spectrum alone cannot tell."""
        return False

    def _with_sidebands(self, found: list[Source]) -> list[Source]:
        return found

    def peaks(self, sources: list[Source]) -> np.ndarray:
        """Return rows of centre, half-width, height in dB and power."""
        rows = [(*self._shape(each), each.power) for each in sources]
        peaks = np.reshape(rows, (-1, 4))
        peaks[:, 0] -= 2 * np.pi * np.rint(peaks[:, 0] / (2 * np.pi))
        return peaks

    def _shape(self, source: Source) -> tuple[float, float, float]:
        """Return a broad peak's centre and half-width at half power, and its height in dB."""
        # The blows that ring a mode drown the finest spectra, but the mode stands far over them.
        top = self.reference.power[self.reference.between(source.low, source.high)].max()
        clear = self._clear(top / _DROWNED**2)
        fine = _finest_even(clear)
        inside = fine.between(source.low, source.high)
        excess = np.maximum(fine.power[inside] - source.floor, 1e-6 * source.floor)
        width = fine.step * excess.sum() ** 2 / (excess @ excess)
        spectrum = min(clear, key=lambda each: abs(np.log(each.step * 12 / width)))
        inside = spectrum.between(source.low, source.high)
        omega, power = spectrum.omega[inside], spectrum.power[inside].copy()
        for line in filter(source.holds, self.neighbours):
            blurred = np.abs(omega - line.center) < line.width / 2 + _BLUR * spectrum.step
            if not blurred.all():
                power[blurred] = np.interp(omega[blurred], omega[~blurred], power[~blurred])
        fine_omega = np.linspace(omega[0], omega[-1], 16 * omega.size)
        top = np.convolve(power, [0.25, 0.5, 0.25]).max()
        low, high = fine_omega[np.interp(fine_omega, omega, power) >= top / 2][[0, -1]]
        decibels = 10 * np.log10(max(top / source.floor, 1))
        return (low + high) / 2, max(high - low, spectrum.step) / 2, decibels
