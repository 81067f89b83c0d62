"""Taking in other libraries' arrays, by their protocols, so that no mask or unit is dropped."""

from numbers import Number
from typing import Any

import numpy as np

RADIANS, HERTZ = ("rad", "radian"), ("Hz", "hertz", "1 / s", "1/s", "1 / second")
_TO_THE_HOST = "compute", "detach", "cpu", "resolve_conj", "resolve_neg"  # dask's, and tensors'


def unit_of(value: Any) -> str:
    """Return the unit of a quantity, or of a list of them; nothing for plain numbers."""
    if _is_nested(value):
        units = sorted(set(map(unit_of, value)))
        if len(units) > 1:
            raise TypeError(f"the values have different units, {units}; convert them to one")
        return units[0]
    unit = getattr(value, "units", getattr(value, "unit", None))
    # In pandas, that would be a column or a row of this name.
    return "" if unit is None or hasattr(value, "iloc") else str(unit).replace("dimensionless", "")


def as_numbers(name: str, value: Any) -> np.ndarray:
    """Return a plain array, with NaN for what is masked. A unit is left to `unit_of`."""
    if _is_nested(value):
        rows = [as_numbers(name, row) for row in value]
        if len({row.shape for row in rows}) > 1:
            raise ValueError(f"{name} is ragged; pass only samples, in rows of the same length")
        return np.array(rows)
    if hasattr(value, "get_mask"):  # torch's, in which True marks what is there
        present, values = (as_numbers(name, part) for part in (value.get_mask(), value.get_data()))
        return np.where(present, values, np.nan)
    # Without this, pint would warn of the unit and drop the mask of the array that it wraps.
    value = value.magnitude if hasattr(type(value), "magnitude") else value
    for step in _TO_THE_HOST if hasattr(value, "shape") else ():
        value = getattr(value, step)() if hasattr(type(value), step) else value
    if "bfloat" in str(getattr(value, "dtype", "")):  # which NumPy lacks
        value = value.float() if hasattr(value, "float") else value.astype("float32")
    try:
        array = np.asarray(value)
    except (TypeError, ValueError, RuntimeError) as error:
        raise TypeError(f"{name}, a {type(value).__name__}, gives no array: {error}") from None
    if array.dtype == object and hasattr(value, "isna"):
        array = np.where(value.isna(), np.nan, array)
    if array.dtype == object and all(isinstance(each, Number) for each in array.flat):
        array = array.astype(complex)
        array = array if array.imag.any() else array.real
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} must be numbers, but {_described(value, array)}")
    mask = getattr(value, "mask", None)
    return np.where(mask, np.nan, array) if isinstance(mask, np.ndarray | np.bool_) else array


def _is_nested(value: Any) -> bool:
    """Whether a list holds arrays or quantities, each of which may have its own mask and unit."""
    kinds = set(map(type, value)) if isinstance(value, list | tuple) else ()
    return not all(issubclass(kind, Number | np.generic | str) for kind in kinds)


def _described(value: Any, array: np.ndarray) -> str:
    if isinstance(value, str) or hasattr(value, "__fspath__") or hasattr(value, "read"):
        return "it is text or a file; to read a file, pass what ebfreq.read(path) returns"
    if array.dtype.names:
        return f"it has the columns {', '.join(array.dtype.names)}; pass one of them"
    if array.dtype == object and not array.ndim:
        return f"it is a {type(value).__name__}; pass its samples as an array"
    odd = next((each for each in array.flat if not isinstance(each, Number)), array.dtype)
    held = "text" if isinstance(odd, str) else "values"
    return f"this {type(value).__name__} holds {held} such as {odd!r:.60}; pass only the samples"


class BySlices:
    """A recording that stays where it is, on disk or on a device, and gives plain slices."""

    ndim = 1

    def __init__(self, source: Any) -> None:
        self._source, self.shape = source, tuple(source.shape)
        self.dtype = source.dtype if isinstance(source.dtype, np.dtype) else self[0:1].dtype

    def __getitem__(self, part: slice) -> np.ndarray:
        return as_numbers("data", self._source[part])


def as_samples(data: Any) -> Any:
    """Return a 1-D recording, which may be read by slices, or a 2-D array; gaps become NaN."""
    in_memory = isinstance(data, np.ndarray) or hasattr(data, "to_numpy")
    sliced = not in_memory and getattr(data, "ndim", 0) == 1 and hasattr(data, "dtype")
    samples = BySlices(data) if sliced else as_numbers("data", data)
    if samples.ndim not in (1, 2):
        raise ValueError(
            f"data has {samples.ndim} dimensions; pass one recording (1-D) or snapshots (2-D)"
        )
    if 0 in samples.shape:
        raise ValueError(f"data is empty, with shape {samples.shape}; pass some samples")
    return samples
