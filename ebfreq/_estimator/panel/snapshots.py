"""A user's samples, seen as snapshots."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any

import numpy as np

from ebfreq._estimator.fourier import row_blocks


def as_doubles(block: Any) -> np.ndarray:
    """Return a block of samples in double precision, real or complex."""
    return np.ascontiguousarray(block, complex if block.dtype.kind == "c" else float)


def snapshot_weights(starts: np.ndarray, length: int, measured: np.ndarray) -> np.ndarray:
    """Return how much each snapshot counts: by the share of it that is new, and that was `measured`."""
    new = np.minimum(np.diff(starts, prepend=starts[0] - length) / length, 1)
    # An estimate's variance grows for the samples that are missing, and for the noise that fills them.
    return new / (1 / measured + 1 - measured)


@dataclass(frozen=True, eq=False)
class Snapshots:
    """Snapshots of `length` samples, cut from a recording or given as the rows of an array."""

    samples: Any
    length: int

    @cached_property
    def starts(self) -> np.ndarray:
        """Each snapshot's first sample, as though rows were laid end to end.

        A recording's remainder gets one last snapshot, which overlaps the one before.
        """
        total = prod(self.samples.shape)
        starts = np.arange(0, total - self.length + 1, self.length)
        return np.append(starts, total - self.length) if total % self.length else starts

    @cached_property
    def measured(self) -> np.ndarray:
        """The share of each snapshot that is no filled gap."""
        if hasattr(self.samples, "measured_share"):
            return self.samples.measured_share(self.starts, self.length)
        return np.ones(self.starts.size)

    def picked(self, rows: np.ndarray) -> Iterator[np.ndarray]:
        """Yield these snapshots, as `blocks` yields all."""
        for part in row_blocks(rows.size, self.length, 2**20):
            if self.samples.ndim == 2:
                yield as_doubles(self.samples[rows[part]])
            else:
                starts = self.starts[rows[part]].tolist()
                yield as_doubles(np.array([self.samples[at : at + self.length] for at in starts]))

    def blocks(self) -> Iterator[np.ndarray]:
        """Yield the snapshots in order, about a million samples at a time."""
        starts, length = self.starts, self.length
        whole = prod(self.samples.shape) // length
        for rows in row_blocks(whole, length, 2**20):
            if self.samples.ndim == 2:
                yield as_doubles(self.samples[rows])
            else:
                block = self.samples[rows.start * length : min(rows.stop, whole) * length]
                yield as_doubles(block).reshape(-1, length)
        if starts.size > whole:
            yield as_doubles(self.samples[int(starts[-1]) : int(starts[-1]) + length])[None]
