"""The sources of a whole recording, whose beats show which lines belong to one tone."""

from dataclasses import replace

import numpy as np

from ebfreq._estimator.recording.envelope import Beats
from ebfreq._estimator.sampling import MAX_HELD
from ebfreq._estimator.signal import Signal
from ebfreq._estimator.sources.finder import Finder, Source
from ebfreq._estimator.sources.welch import welch_spectra

_WIDER = 6  # a sideband is a copy of its carrier, though a faint one can look this much wider
_NEAR = 0.25  # of a frequency; a line further off is no sideband


class RecordingFinder(Finder):
    """It looks at `signal`, which is the recording decimated by `factor` if the limits allow.

    Frequencies and powers are the recording's all the same.
    """

    def __init__(self, recording: Signal, limits: tuple[float, float] | None) -> None:
        signal, self.factor = recording.decimated(limits[1]) if limits else (recording, 1)
        self.signal, self.beats = signal, Beats(signal, self.factor)
        size = min(signal.size, MAX_HELD)
        starts = np.linspace(0, signal.size - size, -(-signal.size // size)).round().astype(int)
        blocks = (rows for at in starts[:, None] for rows in signal.rows(at, size))
        spectra = welch_spectra(blocks, size, starts.size)
        super().__init__([each.undecimated(self.factor) for each in spectra], signal.real, limits)

    def _is_one_tone(self, whole: Source, spacing: float) -> bool:
        return self.beats.is_one_tone(whole.low, whole.high, whole.floor, spacing / 2)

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
                    if line not in waiting or not self._is_sideband(line, carrier):
                        break
                    waiting.remove(line)
                    whole = self.measured(min(whole.low, line.low), max(whole.high, line.high))
            done.append(replace(whole, carrier=(carrier.low, carrier.high)))
        return done

    def _is_sideband(self, line: Source, carrier: Source) -> bool:
        far = abs(line.center - carrier.center) > max(_NEAR * abs(carrier.center), carrier.width)
        if far or line.width > _WIDER * carrier.width:
            return False
        # A swaying amplitude makes two weak lines, alike, at equal distances from the carrier.
        across = 2 * carrier.center - np.array([line.high, line.low])
        mirror = self.measured(across[0], across[1])
        if line.power < carrier.power / 3 and 1 / 3 < mirror.power / line.power < 3:
            return True
        return not self.beats.between(line.low, line.high, carrier.low, carrier.high, line.floor)
