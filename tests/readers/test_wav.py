import struct
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import wavfile

from ebfreq.readers import read

X = 0.9 * np.sin(0.3 * np.arange(500))


def header(size, channels=1, width=2, tag=1, order="<", extra=b"", extension=b""):
    frame = channels * width
    fields = struct.pack(order + "HHIIHH", tag, channels, 48000, 48000 * frame, frame, 8 * width)
    fields += extension
    body = b"WAVEfmt " + struct.pack(order + "I", len(fields)) + fields + extra
    body += b"data" + struct.pack(order + "I", size)
    riff_size = struct.pack(order + "I", min(len(body) + size, 2**32 - 1))
    return (b"RIFF" if order == "<" else b"RIFX") + riff_size + body


def packed_24(values, byteorder="little"):
    counts = np.rint(np.ravel(values) * 2**23)
    return b"".join(int(count).to_bytes(3, byteorder, signed=True) for count in counts)


@pytest.mark.parametrize(
    ("dtype", "scale", "offset"),
    [("u1", 2**7, 128), ("i2", 2**15, 0), ("i4", 2**31, 0), ("f4", 1, 0), ("f8", 1, 0)],
)
def test_encodings_written_by_scipy(tmp_path, dtype, scale, offset):
    stored = (np.column_stack([-X, X, X / 2]) * scale + offset).astype(dtype)
    wavfile.write(tmp_path / "a.wav", 8000, stored)
    recording = read(tmp_path / "a.wav", column=2)
    assert_array_equal(recording.data, (stored[:, 1].astype(float) - offset) / scale)
    assert (recording.fs, recording.frequency_unit) == (8000, "Hz")
    assert isinstance(recording.data, np.ndarray)


@pytest.mark.parametrize(
    "content",
    [
        header(1500, width=3, extra=b"LIST\3\0\0\0abc\0") + packed_24(X) + b"id3 \2\0\0\0ab",
        header(1500, width=3, order=">") + packed_24(X, "big"),
        header(1500, width=3, tag=0xFFFE, extension=struct.pack("<HHII12x", 22, 24, 4, 1))
        + packed_24(X),
        header(2**32 - 1, width=3) + packed_24(X),
        b"RF64"
        + header(2**32 - 1, width=3, extra=b"ds64" + struct.pack("<I3QI", 28, 0, 1500, 500, 0))[4:]
        + packed_24(X)
        + b"JUNK\0\0\0\0",
    ],
    ids=["extra chunks", "big-endian", "extensible", "streamed", "rf64"],
)
def test_24_bit(tmp_path, content):
    (tmp_path / "a.wav").write_bytes(content)
    assert_allclose(read(tmp_path / "a.wav").data, X, rtol=0, atol=2.0**-24)


def test_stereo_asks(tmp_path):
    wavfile.write(tmp_path / "a.wav", 8000, np.column_stack([X, -X]))
    with pytest.raises(ValueError, match=r"--column.*1 'left', 2 'right'"):
        read(tmp_path / "a.wav")
    assert_array_equal(read(tmp_path / "a.wav", column="right").data, -X)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (header(1000) + bytes(600), "truncated.*1,000.*600"),
        (header(0), "no samples"),
        (header(8, width=1, tag=7) + bytes(8), "compressed"),
        (header(8, channels=0) + bytes(8), "damaged"),
    ],
    ids=range(4),
)
def test_faults_are_named(tmp_path, content, cause):
    (tmp_path / "a.wav").write_bytes(content)
    with pytest.raises(ValueError, match=cause):
        read(tmp_path / "a.wav")


def test_an_hour_stays_on_disk(tmp_path):
    length, start = 3600 * 48000, 100_000_000
    head = header(6 * length, channels=2, width=3)
    with (tmp_path / "hour.wav").open("wb") as file:
        file.write(head)
        file.seek(len(head) + 6 * start)
        file.write(packed_24(np.column_stack([-X, X])))
        file.truncate(len(head) + 6 * length)  # sparse, so it takes no disk

    tracemalloc.start()
    data = read(tmp_path / "hour.wav", column=2).data
    block = data[start : start + 10**6]
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()

    assert peak < 64 * 2**20
    assert (data.shape, data.ndim, len(data), data.dtype) == ((length,), 1, length, float)
    assert_allclose(block[:500], X, rtol=0, atol=2.0**-24)
    assert len(data[length - 5 : length + 5]) == 5
