"""A recording that can be read anywhere: its gaps are filled, and beyond its ends it is silent."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ebfreq._estimator.fourier import hann, row_blocks
from ebfreq._estimator.gaps import filled
from ebfreq._estimator.panel.preparation import NothingToFitError
from ebfreq._estimator.panel.snapshots import as_doubles
from ebfreq._estimator.panel.zoom import zoom_for
from ebfreq._estimator.sampling import MAX_HELD

_MOST_DECIMATED = 4 * MAX_HELD  # samples that are held after decimation
_FADE = 0.01  # of the recording, at each end; an abrupt end would leak into every band
_PIECE = 64  # mean lengths of a gap, in the stretch whose spectrum fills it
_STEADY = 0.1  # the relative variance of one tone's power


class Signal:
    """Samples whose gaps are filled. A long recording stays on disk.

    `scale` is the largest departure from the `offset`. Slices come as measured, and `rows` and
    `faded` come without the offset and in units of that scale.
    """

    ndim = 1

    def __init__(self, samples: Any, omit_gaps: bool) -> None:
        self.size, self.shape = samples.shape[0], samples.shape
        self.real = samples.dtype.kind != "c"
        self.dtype = np.dtype(float if self.real else complex)
        self.in_memory = self.size <= MAX_HELD
        self._samples, self._stride = samples, -(-self.size // MAX_HELD)
        missing, total, extremes, n_gaps = [], 0.0, [], 0
        for part in row_blocks(self.size, 1, self._stride * (MAX_HELD // self._stride)):
            block = as_doubles(samples[part.start : min(part.stop, self.size)])
            gaps = ~np.isfinite(block)
            if gaps.any() and not omit_gaps:
                raise ValueError(
                    f"row {part.start + gaps.argmax()} of the recording holds NaN, infinity or a "
                    "masked sample; pass nan_policy='omit' to use what was measured"
                )
            missing.append(np.add.reduceat(gaps, np.arange(0, gaps.size, self._stride), dtype=int))
            n_gaps += int(np.sum(gaps[1:] > gaps[:-1]))
            if (known := block[~gaps] if gaps.any() else block).size:
                total += known.sum()
                extremes += [known[0], known[np.abs(known - known[0]).argmax()]]
        self._missing = np.append(0, np.concatenate(missing).cumsum())
        self.n_missing = int(self._missing[-1])
        if not extremes:
            raise NothingToFitError("every sample is a gap; check the column")
        if len(set(extremes)) == 1:
            raise NothingToFitError(
                "the data is constant, so it has no frequency; check the column or scale"
            )
        self.offset = total / (self.size - self.n_missing)
        self.scale = float(np.abs(np.array(extremes) - self.offset).max())
        self._piece = int(np.clip(_PIECE * self.n_missing / max(n_gaps, 1), 2**14, 2**18))
        self._fillings: dict[int, np.ndarray] = {}
        self._held: np.ndarray | None = None
        self._held = self[:] if self.in_memory else None
        part = min(self.size // 2, MAX_HELD)
        self._slope = (self[-part:].mean() - self[:part].mean()) / (self.size - part)
        if not self.real:
            # Without a taper, every tone would leave a little of itself in the mean, as a false line.
            first = self[:MAX_HELD]
            if self.in_memory:
                self.offset = np.average(first, weights=hann(first.size))
            if center := _circled((first - self.offset) / self.scale, self.size):
                self.offset, self._slope = self.offset + center * self.scale, 0.0

    def __getitem__(self, part: slice) -> np.ndarray:
        start, stop, _ = part.indices(self.size)
        if self._held is not None:
            return self._held[start:stop]
        block = as_doubles(self._samples[start:stop])
        if self.n_missing and (gaps := ~np.isfinite(block)).any():
            pieces, places = np.divmod(start + np.flatnonzero(gaps), self._piece)
            block = block.copy()
            block[gaps] = np.concatenate(
                [self._filling(index)[places[pieces == index]] for index in np.unique(pieces)]
            )
        return block

    def _filling(self, index: int) -> np.ndarray:
        """Return one piece of the recording, with its gaps filled from it and its surroundings."""
        if index not in self._fillings:
            start = max(index * self._piece - self._piece // 4, 0)
            stop = min((index + 1) * self._piece + self._piece // 4, self.size)
            block = (as_doubles(self._samples[start:stop]) - self.offset) / self.scale
            block = filled(block) if np.isfinite(block).any() else np.zeros_like(block)
            if len(self._fillings) * self._piece > 2 * MAX_HELD:
                self._fillings.clear()
            self._fillings[index] = self.offset + self.scale * block[index * self._piece - start :]
        return self._fillings[index]

    def measured_share(self, starts: np.ndarray, length: int) -> np.ndarray:
        """Return the share of each of these snapshots that is no gap."""
        places = self._stride * np.arange(self._missing.size)
        before, after = np.interp([starts, starts + length], places, self._missing)
        return 1 - (after - before) / length

    def rows(self, starts: np.ndarray, length: int) -> Iterator[np.ndarray]:
        """Yield the stretches that begin at `starts`, as the rows of a few blocks."""
        for part in row_blocks(starts.size, length, 2 * MAX_HELD):
            if self._held is None:
                block = np.array([self[at : at + length] for at in starts[part].tolist()])
            else:
                block = np.lib.stride_tricks.sliding_window_view(self._held, length)[starts[part]]
            block -= self.offset
            yield np.divide(block, self.scale, out=block)

    def decimated(self, highest: float) -> tuple["Signal", int]:
        """Return a long real recording with only its frequencies up to `highest`, and the factor."""
        zoom = zoom_for((0, highest), MAX_HELD, self.real)
        if (
            self.in_memory
            or not self.real
            or zoom.taps is None
            or zoom.shift
            or self.size > _MOST_DECIMATED * zoom.factor
        ):
            return self, 1
        hop, spare = MAX_HELD // zoom.factor * zoom.factor, zoom.taps.size - zoom.factor
        pieces = []
        for start in range(0, self.size, hop):
            block = self.faded(start - spare // 2, hop + spare)
            pieces.append(zoom.apply(block[None])[0] + block[0])  # the zoom takes that sample off
        samples = self.scale * np.concatenate(pieces)[: self.size // zoom.factor]
        decimated = Signal(samples, omit_gaps=False)
        decimated.scale = self.scale
        return decimated, zoom.factor

    def faded(self, start: int, length: int) -> np.ndarray:
        """Return a stretch that may reach past the recording, which fades in and out of its trend."""
        first, stop = max(start, 0), min(start + length, self.size)
        block: np.ndarray = np.zeros(length, self.dtype)
        inside = block[first - start : stop - start]
        ends = self.offset + self._slope * (np.array([first, stop - 1]) - (self.size - 1) / 2)
        np.subtract(self[first:stop], np.linspace(ends[0], ends[1], inside.size), out=inside)
        inside /= self.scale
        reach = _FADE * min(self.size, MAX_HELD)
        for view, beyond in (inside, first), (inside[::-1], self.size - stop):
            distances = np.arange(beyond, min(reach, beyond + view.size)) + 0.5
            view[: distances.size] *= np.sin(np.pi / 2 * np.minimum(distances / reach, 1)) ** 2
        return block


def _circled(samples: np.ndarray, total: int) -> complex:
    """Return the point that a complex tone at or across frequency zero turns about, or else 0.

    Part of such a tone is in the mean of the `samples`, which has been taken out. But the tone lies on a
    circle, whose centre is the true offset. Averaging runs of samples removes noise and faster tones.
    """
    for run in 16 ** np.arange(int(np.log(max(samples.size / 64, 1)) / np.log(16)) + 1):
        points = samples[: samples.size // run * run].reshape(-1, run).mean(axis=1)
        few = points[:: -(-points.size // 4096)]
        basis = np.column_stack([2 * few.real, 2 * few.imag, np.ones(few.size)])
        center = complex(*np.linalg.lstsq(basis, np.abs(few) ** 2)[0][:2])
        power = np.abs(few - center) ** 2
        if power.var() < _STEADY * power.mean() ** 2 and power.mean() < 3 * few.var():
            angles = np.unwrap(np.angle(points - center))[:: -(-points.size // 32)]
            turns = np.diff(angles) / (2 * np.pi) * total / samples.size
            # A tone that turns one way all the time is far from zero, and leaves the mean alone.
            return center if turns.min() < 1 / 4 and turns.max() > -1 / 4 else 0
    return 0
