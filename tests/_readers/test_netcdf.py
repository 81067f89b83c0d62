"""netCDF-4 and NWB files, written here as the HDF5 that they are."""

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from ebfreq._readers import limits, read

NAN, FLOAT_FILL = np.nan, 9.969209968386869e36
i1, i2, f4 = np.int8, np.int16, np.float32
PACKED = {"scale_factor": 0.5, "add_offset": 10.0}
UNSIGNED = {"_Unsigned": "true"}
# The type, the attributes, what is stored, and what that stands for.
CASES = {
    "fill": ("f4", {"_FillValue": f4(-1)}, [-1, -2, 3], [NAN, -2, 3]),
    "missing": ("f4", {"missing_value": 1e20}, [1e20, 2, 3], [NAN, 2, 3]),
    "several": ("i2", {"missing_value": i2([7, 8])}, [7, 8, 1], [NAN, NAN, 1]),
    "default single": ("f4", {}, [FLOAT_FILL, 2, 3], [NAN, 2, 3]),
    "default double": (">f8", {}, [FLOAT_FILL, 2, 3], [NAN, 2, 3]),
    "default short": ("i2", {}, [-32767, 2, -32768], [NAN, 2, -32768]),
    "default int": ("i4", {}, [-2147483647, 2, 3], [NAN, 2, 3]),
    "default ushort": ("u2", {}, [65535, 2, 3], [NAN, 2, 3]),
    "no default byte": ("i1", {}, [-127, 2, 3], [-127, 2, 3]),
    "default replaced": ("i2", {"_FillValue": i2(0)}, [-32767, 0, 3], [-32767, NAN, 3]),
    "range": ("f4", {"valid_range": f4([0, 5])}, [-1, 0, 5, 6], [NAN, 0, 5, NAN]),
    "min": ("i2", {"valid_min": i2(0)}, [-1, 0, 5], [NAN, 0, 5]),
    "max": ("f4", {"valid_max": 0.1}, [-1, 0.1, 5], [-1, 0.1, NAN]),
    "packed": ("i2", {**PACKED, "_FillValue": i2(12)}, [12, 4, 6], [NAN, 12, 13]),
    "packed range": ("i2", {**PACKED, "valid_range": i2([0, 8])}, [-2, 4, 9], [NAN, 12, NAN]),
    "unpacked range": ("i2", {**PACKED, "valid_range": [9.0, 13]}, [-2, 4, 9], [9, 12, NAN]),
    "unsigned": (">i2", {"_Unsigned": np.bytes_("true")}, [-32767, -2, 3], [32769, 65534, 3]),
    "unsigned fill": ("i1", {**UNSIGNED, "_FillValue": i1(-1)}, [-1, -2, 3], [NAN, 254, 3]),
    "unsigned range": (
        "i1",
        {**UNSIGNED, "valid_range": i1([1, -6])},
        [-5, -6, 0],
        [NAN, 250, NAN],
    ),
    "unsigned packed": ("i1", {**UNSIGNED, **PACKED}, [-6, 2], [135, 11]),
    "wider range": ("i1", {**UNSIGNED, "valid_range": i2([0, 250])}, [-5, -6, 2], [NAN, 250, 2]),
    "signed": ("i1", {"_Unsigned": "false"}, [-5, -6, 2], [-5, -6, 2]),
}


def save(path, values, attributes, time=None):
    with h5py.File(path, "w") as file:
        file.attrs["_NCProperties"] = "version=2"
        file["level"] = values
        file["level"].attrs.update(attributes)
        if time:
            file["time"] = time[0]
            file["time"].attrs.update(time[1])
    return path


@pytest.mark.parametrize(("code", "attributes", "stored", "meant"), CASES.values(), ids=CASES)
def test_stored_values_are_decoded(tmp_path, monkeypatch, code, attributes, stored, meant):
    path = save(tmp_path / "a.nc", np.array(stored, code), attributes)
    assert_allclose(read(path).data, meant, rtol=1e-7)
    monkeypatch.setattr(limits, "STREAM_ABOVE", 1)
    assert_allclose(read(path).data[1:], meant[1:], rtol=1e-7)


def test_plain_hdf5_has_no_default_fill_for_integers(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["level"] = i2([-32767, 0, 32767])
    assert_array_equal(read(path).data, [-32767, 0, 32767])


X = np.sin(0.9 * np.arange(200))


def test_a_packed_time_with_an_unwritten_end(tmp_path):
    counts = np.where(np.arange(200) < 190, np.arange(200), -32767).astype(i2)
    time = counts, {"units": "hours since 2022-01-01", "scale_factor": 0.25, "add_offset": 6.0}
    recording = read(save(tmp_path / "a.nc", X, {}, time))
    assert_array_equal(recording.data, X[:190])
    assert recording.fs == pytest.approx(1 / 900)


def test_a_dimension_is_no_variable(tmp_path):
    name = np.bytes_("This is a netCDF dimension but not a netCDF variable.       200")
    path = save(tmp_path / "a.nc", X, {"sample_rate": [200.0]}, (np.zeros(200), {"NAME": name}))
    assert read(path).fs == 200


def test_each_nwb_series_has_its_own_rate(tmp_path):
    with h5py.File(path := tmp_path / "a.nwb", "w") as file:
        for name, rate, data in ("lfp", 250, X), ("raw", 30000, np.column_stack([-X, X])):
            file[f"acquisition/{name}/data"] = data
            file[f"acquisition/{name}/data"].attrs.update(unit="volts", conversion=1e-6)
            file[f"acquisition/{name}/starting_time"] = 12.5
            file[f"acquisition/{name}/starting_time"].attrs.update(rate=f4(rate), unit="seconds")
    for column, fs in ("acquisition/lfp/data", 250), ("acquisition/raw/data:2", 30000):
        recording = read(path, column=column)
        assert_array_equal(recording.data, X)
        assert (recording.fs, recording.frequency_unit) == (fs, "Hz")


def test_the_bounds_of_an_axis_are_no_signal(tmp_path):
    hours = np.arange(720.0)
    with h5py.File(tmp_path / "a.nc", "w") as file:
        file["time"], file["cells"], file["level"] = hours, np.c_[hours, hours + 1], np.sin(hours)
        file["time"].attrs.update(units="hours since 2020-01-01", bounds="cells")
    assert read(tmp_path / "a.nc").name == "level"
