import io
import struct
import zipfile
import zlib

import h5py
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy.io import savemat

from ebfreq.readers import limits, read

X = np.sin(0.9 * np.arange(200))
T = np.arange(200) / 250
Y = np.random.default_rng(0).normal(size=(20, 30))


def save_npz(path, contents):
    np.savez_compressed(path, **contents)


def save_hdf5(path, contents):
    with h5py.File(path, "w") as file:
        file.update(contents)


def save_mat_73(path, contents):
    def store(group, items):
        for name, value in items.items():
            if isinstance(value, dict):
                store(node := group.create_group(name), value)
                node.attrs["MATLAB_class"] = np.bytes_("struct")
                continue
            is_text = isinstance(value, str)
            array = np.atleast_2d(np.uint16(list(value.encode())) if is_text else value).T
            if np.iscomplexobj(array):
                array = np.rec.fromarrays([array.real, array.imag], names="real,imag")
            group[name] = array
            group[name].attrs["MATLAB_class"] = np.bytes_("char" if is_text else "double")

    with h5py.File(path, "w", userblock_size=512) as file:
        store(file, contents)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


SAVERS = {
    "a.npz": save_npz,
    "a.h5": save_hdf5,
    "v4.mat": lambda path, contents: savemat(path, contents, format="4"),
    "v5.mat": lambda path, contents: savemat(path, contents, oned_as="column"),
    "v7.mat": lambda path, contents: savemat(path, contents, do_compression=True),
    "v73.mat": save_mat_73,
}


@pytest.fixture(params=SAVERS)
def load(request, tmp_path):
    def load(contents, **options):
        SAVERS[request.param](tmp_path / request.param, contents)
        return read(tmp_path / request.param, **options)

    return load


@pytest.mark.parametrize(
    "rate",
    [
        {"Fs": 250.0},
        {"sampleRate": 250},
        {"fs_kHz": 0.25},
        {"dt": np.float32(0.004)},
        {"t": T},
        {"time": T.astype(np.float32)},
        {"time_ms": 1000 * T, "fs": 250},
    ],
    ids=lambda rate: "+".join(rate),
)
def test_rates(load, rate):
    recording = load({"x": X, "note": "a bench run", "gain": 2.0, **rate})
    assert_array_equal(recording.data, X)
    assert (recording.name, recording.fs) == ("x", 250)


def test_complex_snapshots_keep_their_orientation(load):
    recording = load({"Y": Y + 1j * Y[::-1], "t": T[:30]})
    assert_array_equal(recording.data, Y + 1j * Y[::-1])
    assert recording.fs == 250


def test_several_variables_are_listed(load):
    with pytest.raises(ValueError, match=r"--column.*1 'a', 2 'b'"):
        load({"a": X, "b": -X})
    assert_array_equal(load({"a": X, "b": -X}, column="b").data, -X)
    with pytest.raises(ValueError, match="no variable 'c'"):
        load({"a": X, "b": -X}, column="c")


def test_channels_in_a_variable(load):
    contents = {"data": np.column_stack([X, -X]), "other": Y, "t": T}
    with pytest.raises(ValueError, match="--column data:2"):
        load(contents, column="data")
    recording = load(contents, column="data:2")
    assert_array_equal(recording.data, -X)
    assert recording.fs == 250


@pytest.mark.parametrize("rates", [{"fs": 250, "sample_rate": 500}, {"fs": 500, "t": T}, {"fs": 0}])
def test_doubtful_rates_ask(load, rates):
    with pytest.raises(ValueError, match="--fs"):
        load({"x": X, **rates})
    assert load({"x": X, **rates}, fs=100).fs == 100


@pytest.mark.parametrize("name", ["v5.mat", "v73.mat"])
def test_nested_structs_use_their_own_rate(tmp_path, name):
    contents = {"run": {"slow": {"x": X, "fs": 10.0}, "fast": {"x": -X, "fs": 99.0}}, "fs": 1.0}
    SAVERS[name](tmp_path / name, contents)
    recording = read(tmp_path / name, column="run.fast.x")
    assert_array_equal(recording.data, -X)
    assert recording.fs == 99


def test_mat_cells(tmp_path):
    cells = np.empty(2, object)
    cells[:] = [X, -X]
    savemat(tmp_path / "a.mat", {"trials": cells})
    assert_array_equal(read(tmp_path / "a.mat", column="trials{2}").data, -X)


@pytest.mark.parametrize(
    ("holder", "attributes", "unit"),
    [
        ("g/x", {"Xspacing": 4.0, "Xunits": "ms"}, "Hz"),
        ("g/x", {"dt": 0.004}, "cycles/time unit"),
        ("/", {"sampling_rate": [250]}, "Hz"),
    ],
)
def test_hdf5_attributes(tmp_path, holder, attributes, unit):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["g/x"] = X
        file["g/loop"] = file["g"]
        file[holder].attrs.update(attributes)
    recording = read(tmp_path / "a.h5")
    assert (recording.fs, recording.frequency_unit) == (250, unit)


@pytest.mark.parametrize(
    ("array", "expected", "fs"),
    [
        (X.astype(">f8")[:, None], X, None),
        (np.asfortranarray(Y), Y, None),
        (np.stack([X, -X]), np.stack([X, -X]), None),
        (np.stack([T, X]), X, 250),
        (np.column_stack([T, X]), X, 250),
        (np.rec.fromarrays([T, X], names="time,x"), X, 250),
        (np.rec.fromarrays([np.arange(0, 800, 4).astype("M8[ms]"), X], names="at,x"), X, 250),
    ],
    ids=range(7),
)
def test_npy(tmp_path, array, expected, fs):
    np.save(tmp_path / "a.npy", array)
    recording = read(tmp_path / "a.npy")
    assert_array_equal(recording.data, expected)
    assert recording.fs == fs


@pytest.mark.parametrize("name", ["a.npy", "a.h5", "v73.mat"])
def test_long_vectors_slice_like_arrays(tmp_path, monkeypatch, name):
    monkeypatch.setattr(limits, "STREAM_ABOVE", 50)
    monkeypatch.setattr("ebfreq.readers.lazy._BLOCK", 64)
    values = X + 1j * X[::-1]
    SAVERS.get(name, lambda path, contents: np.save(path, values))(tmp_path / name, {"x": values})
    data = read(tmp_path / name).data
    assert not isinstance(data, np.ndarray)
    for key in (slice(3, 170), slice(-9, None), slice(5, 5), slice(190, 2, -7), -1):
        assert_array_equal(data[key], values[key])
    assert_array_equal(np.asarray(data), values)


def test_objects_are_never_unpickled(tmp_path):
    class LeavesAMark:
        def __reduce__(self):
            return (tmp_path / "mark").touch, ()

    objects = np.array([LeavesAMark(), LeavesAMark()])
    np.save(tmp_path / "a.npy", objects)
    np.savez(tmp_path / "a.npz", objects=objects, x=X)
    with pytest.raises(ValueError, match="never unpickled"):
        read(tmp_path / "a.npy")
    assert_array_equal(read(tmp_path / "a.npz").data, X)
    assert not (tmp_path / "mark").exists()


def test_declared_sizes_are_refused_before_reading(tmp_path):
    header = io.BytesIO()
    description = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    np.lib.format.write_array_header_1_0(header, description)
    (tmp_path / "a.npy").write_bytes(header.getvalue())
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.writestr("x.npy", header.getvalue())
    for name, shape in (("wide.h5", (10**5, 10**5)), ("long.h5", (10**12,))):
        with h5py.File(tmp_path / name, "w") as file:
            file.create_dataset("x", shape, float, chunks=True)
    packed = zlib.compress(struct.pack("<II", 14, 2**31))
    mat_header = b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM"
    (tmp_path / "a.mat").write_bytes(mat_header + struct.pack("<II", 15, len(packed)) + packed)
    with (tmp_path / "a.csv").open("w") as file:
        file.write("1.5\n" * 3000)
        file.truncate(limits.MAX_TEXT_BYTES + 2**20)

    for path in tmp_path.iterdir():
        with pytest.raises(ValueError, match="over the limit of"):
            read(path)
