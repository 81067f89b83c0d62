"""The sources of a whole recording, whose beats show which lines belong to one tone."""

from dataclasses import replace

import numpy as np

from ebfreq._estimator.recording.envelope import Beats
from ebfreq._estimator.sampling import MAX_HELD
from ebfreq._estimator.signal import Signal
from ebfreq._estimator.sources.finder import NESTED, Finder, Source
from ebfreq._estimator.sources.slopes import hidden_peaks, on_its_slope
from ebfreq._estimator.sources.valleys import peak_ranges
from ebfreq._estimator.sources.welch import Spectrum, welch_spectra

_TURN = 2 * np.pi
_WIDER = 6  # a sideband is a copy of its carrier, though a faint one can look this much wider
_TRACE = 1e-4  # of a carrier's power; so faint a pair of lines is its modulation, in whatever phase
_NEAR = 0.25  # of a frequency; a line further off is no sideband
# The share of the beats of independent lines that one tone may keep. Sharp lines too far apart for any
# snapshot to follow their modulation are more likely separate tones, unless it is very pure.
_CANCELLED, _PURE = 0.3, 0.02
_FOLLOWED = 1 / 16  # of a frequency: the fastest modulation that snapshots of four cycles follow


class RecordingFinder(Finder):
    """It looks at `signal`, which is the recording decimated by `factor` if the limits allow.

    Frequencies and powers are the recording's all the same.
    """

    def __init__(self, recording: Signal, limits: tuple[float, float] | None) -> None:
        signal, self.factor = recording.decimated(limits[1]) if limits else (recording, 1)
        self.signal, self.beats = signal, Beats(signal, self.factor)
        self._plain: list[tuple[float, float]] = []
        count = -(-signal.size // MAX_HELD)
        size = signal.size // count
        starts = size * np.arange(count)
        blocks = (rows for at in starts[:, None] for rows in signal.rows(at, size))
        spectra = welch_spectra(blocks, size, starts.size)
        super().__init__([each.undecimated(self.factor) for each in spectra], signal.real, limits)

    def limits_near(self, omega: float) -> tuple[float, float]:
        """Return the limits, turned to lie nearest to a frequency."""
        low, high = self.limits or (-np.inf, np.inf)
        turns = 0 if self.real or not self.limits else round((omega - (low + high) / 2) / _TURN)
        return low + _TURN * turns, high + _TURN * turns

    def exchange(self, parts: list[Source], whole: Source) -> None:
        """Put one source in the place of some others."""
        self.neighbours = [whole, *(each for each in self.neighbours if each not in parts)]
        kept = [whole, *(each for each in self.sources if each not in parts)]
        self.sources = sorted(kept, key=lambda each: -each.power)

    def _within_limits(self) -> list[Source]:
        """Return the sources that reach within the limits, with the power that they have there."""
        found = []
        for index, each in enumerate(self.neighbours):
            low, high = np.clip(self.limits_near(each.center), each.low, each.high)
            if 0 < high - low < each.width:
                power = min(self.measured(low, high, each.floor).power, each.power)
                # What is mostly outside is cut off, but keeps its centre to show that.
                part = replace(each, low=low, high=high, carrier=(low, high))
                self.neighbours[index] = replace(
                    each if self.wanted(each.center) else part, power=power
                )
            found += [self.neighbours[index]] * int(high > low)
        return found

    def _peak_ranges(self, spectrum: Spectrum) -> list[tuple[float, float]]:
        ranges = peak_ranges(spectrum)
        self._plain += ranges
        return ranges + hidden_peaks(spectrum, ranges) if self.real else ranges

    def has_valleys(self, source: Source) -> bool:
        """Return whether some spectrum showed a source without being flattened."""
        alike = [(low, high) for low, high in self._plain if high - low < NESTED * source.width]
        return any(low < source.high and source.low < high for low, high in alike)

    def _is_one_tone(self, whole: Source, parts: list[Source], spacing: float) -> bool:
        kept = self.beats.kept_within(whole.low, whole.high, whole.floor, spacing / 2)
        return kept < self._allowed(parts, spacing)

    def _allowed(self, lines: list[Source], spacing: float) -> float:
        """Return the share of their beats that these lines may keep, and still be one tone."""
        sharp = NESTED * max(each.width for each in lines) < spacing
        fast = spacing > _FOLLOWED * self._scale(max(lines, key=lambda each: each.power))
        return _PURE if sharp and fast else _CANCELLED

    def _scale(self, carrier: Source) -> float:
        """Return the frequency that a modulation is compared with; a complex tone's own is arbitrary."""
        return carrier.center if self.real else np.pi / 4

    def _with_sidebands(self, found: list[Source]) -> list[Source]:
        """Widen each source, the strongest first, over the neighbours that only modulate it."""
        waiting, done = sorted(found, key=lambda each: -each.power), list[Source]()
        while waiting:
            carrier, *waiting = waiting
            whole = carrier
            for side in -1, 1:
                apart = [each for each in waiting + done if not each.overlaps(carrier)]
                beside = [each for each in apart if side * (each.center - carrier.center) > 0]
                for line in sorted(beside, key=lambda each: side * each.center):
                    if line not in waiting or not self._is_sideband(line, carrier, whole):
                        break
                    waiting.remove(line)
                    whole = self.measured(min(whole.low, line.low), max(whole.high, line.high))
            whole = on_its_slope(whole, self.reference, self.spectra[0]) if self.real else whole
            done.append(replace(whole, carrier=(carrier.low, carrier.high)))
        return done

    def _is_sideband(self, line: Source, carrier: Source, whole: Source) -> bool:
        """Return whether a line only modulates a carrier, whose sidebands so far fill the `whole` range."""
        distance = abs(line.center - carrier.center)
        far = distance > max(_NEAR * self._scale(carrier), carrier.width)
        if far or line.width > _WIDER * carrier.width:
            return False
        allowed = self._allowed([line, carrier], distance)
        # A slight sway makes two weak lines, alike, at equal distances from the carrier, and in step.
        mirror = self.measured(2 * carrier.center - line.high, 2 * carrier.center - line.low)
        alike = line.power < carrier.power / 3 and 1 / 3 < mirror.power / line.power < 3
        first = NESTED * whole.width < distance and line.power > _TRACE * carrier.power
        if alike and not (first and self.beats.out_of_step(line, carrier) > allowed):
            return True
        return self.beats.kept_between(line, carrier) < allowed
