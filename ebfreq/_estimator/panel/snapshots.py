"""A user's array, checked and seen as snapshots."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import prod
from typing import Any

import numpy as np

from ebfreq._estimator.fourier import row_blocks
from ebfreq._support.checks import whole_number


def as_samples(data: Any, axis: int) -> Any:
    """Return a 1-D recording, or a 2-D array with time along its rows; gaps become NaN.

    A long recording that is read from disk by slices stays where it is.
    """
    on_disk = not isinstance(data, np.ndarray) and not hasattr(data, "to_numpy")
    if not (on_disk and getattr(data, "ndim", 0) == 1 and hasattr(data, "dtype")):
        data = _as_array(data)
    if data.ndim not in (1, 2):
        raise ValueError(
            f"data has {data.ndim} dimensions; pass one recording (1-D) or snapshots (2-D)"
        )
    if 0 in data.shape:
        raise ValueError(f"data is empty, with shape {data.shape}; pass some samples")
    if whole_number("axis", axis, minimum=-data.ndim) >= data.ndim:
        raise ValueError(f"axis {axis} does not exist in {data.ndim}-D data; name the time axis")
    return data.T if data.ndim == 2 and axis % 2 == 0 else data


def _as_array(data: Any) -> np.ndarray:
    if hasattr(data, "isna") and np.asarray(data).dtype == object:
        data = data.to_numpy(dtype=object, na_value=np.nan)
    try:
        masked = isinstance(data, list | tuple) and len(data) and np.ma.isMaskedArray(data[0])
        array = np.ma.asarray(data) if masked or np.ma.isMaskedArray(data) else np.asarray(data)
    except ValueError:
        raise ValueError("data is ragged; give every snapshot the same length") from None
    if array.dtype == object and all(isinstance(v, int | float | np.number) for v in array.flat):
        array = array.astype(float)
    if array.dtype.kind not in "biufc":
        raise TypeError("data must be numbers, not text or other objects; convert it first")
    if np.ma.isMaskedArray(array):
        return np.ma.filled(array.astype(np.result_type(array, float)), np.nan)
    return array


def as_doubles(block: Any) -> np.ndarray:
    """Return a block of samples in double precision, real or complex."""
    return np.ascontiguousarray(block, complex if block.dtype.kind == "c" else float)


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
