"""WAV files. The chunks are walked here because scipy cannot read part of a 24-bit file."""

import struct
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ebfreq.readers.choice import choose
from ebfreq.readers.lazy import as_samples, stream_if_long
from ebfreq.readers.recording import HERTZ, Rate, Reading

_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_UNSET = 0xFFFFFFFF
_READ_BYTES = 2**24


@dataclass(frozen=True)
class _Encoding:
    order: str
    is_float: bool
    n_channels: int
    fs: int
    width: int  # bytes in one sample of one channel


def read_wav(path: Path, wanted: str | int | None) -> Reading:
    """Read one channel, with integers scaled so that full scale is 1."""
    with path.open("rb") as file:
        encoding, offset, size = _find_samples(file)
    notes = []
    present = path.stat().st_size - offset
    if size is None:
        size = present
        notes.append("The header gives no length, so the samples are read to the end of the file.")
    if size > present:
        raise ValueError(
            f"the WAV file is truncated: it declares {size:,} bytes of samples, "
            f"and holds {present:,}"
        )
    length = size // (encoding.n_channels * encoding.width)
    if not length:
        raise ValueError("the WAV file holds no samples")
    channels = range(encoding.n_channels)
    names = ["left", "right"] if len(channels) == 2 else [f"channel {at + 1}" for at in channels]
    channel = choose("channel", names, channels, wanted)
    read_block = partial(_read_block, path, encoding, offset, channel)
    rate = Rate(float(encoding.fs), HERTZ, "the WAV header")
    if not encoding.fs:
        rate = Rate(problem="the WAV header gives a rate of 0")
    data = stream_if_long("the channel", read_block, length)
    return Reading(data, names[channel], rate, tuple(notes))


def _find_samples(file: BinaryIO) -> tuple[_Encoding, int, int | None]:
    """The encoding, and the offset and size of the samples; no size if the writer left it open."""
    head = file.read(12).ljust(12, b"\0")
    order = ">" if head.startswith(b"RIFX") else "<"
    (riff_size,) = struct.unpack(order + "I", head[4:8])
    encoding, long_size, samples = None, None, None
    while len(header := file.read(8)) == 8 and any(header):
        name, size = struct.unpack(order + "4sI", header)
        start = file.tell()
        if name == b"fmt ":
            encoding = _encoding(file.read(min(size, 40)), order)
        elif name == b"ds64":
            long_size = int.from_bytes(file.read(16)[8:], "little")
        elif name == b"data":
            left_open = size == _UNSET or (
                size == 0 and (riff_size <= start or riff_size == _UNSET)
            )
            samples = (start, long_size if left_open else size)
        if encoding and samples:
            return encoding, *samples
        file.seek(start + size + size % 2)
    absent = "samples" if encoding else "format chunk"
    raise ValueError(f"the WAV file is truncated or damaged: it ends before its {absent}")


def _encoding(chunk: bytes, order: str) -> _Encoding:
    if len(chunk) < 16:
        raise ValueError("the WAV file is truncated or damaged: its format chunk is incomplete")
    tag, n_channels, fs, _, frame, bits = struct.unpack(order + "HHIIHH", chunk[:16])
    if tag == _EXTENSIBLE and len(chunk) >= 28:
        (tag,) = struct.unpack(order + "I", chunk[24:28])
    if tag not in (_PCM, _FLOAT):
        raise ValueError(f"the WAV file is compressed (format {tag}); convert it to PCM or float")
    width = frame // max(n_channels, 1)
    widths = (4, 8) if tag == _FLOAT else (1, 2, 3, 4, 8)
    if width not in widths or width * n_channels != frame or bits > 8 * width:
        raise ValueError(
            f"the WAV file is damaged: it declares {n_channels} channels of {bits} bits "
            f"in frames of {frame} bytes"
        )
    return _Encoding(order, tag == _FLOAT, n_channels, fs, width)


def _read_block(
    path: Path, encoding: _Encoding, offset: int, channel: int, start: int, stop: int
) -> np.ndarray:
    frame = encoding.n_channels * encoding.width
    per_read = _READ_BYTES // frame
    parts = []
    with path.open("rb") as file:
        file.seek(offset + start * frame)
        for at in range(start, stop, per_read):
            raw = file.read(min(per_read, stop - at) * frame)
            frames = np.frombuffer(raw, np.uint8, len(raw) - len(raw) % frame)
            frames = frames.reshape(-1, encoding.n_channels, encoding.width)
            parts.append(_decode(frames[:, channel], encoding))
    return np.concatenate(parts)


def _decode(raw: np.ndarray, encoding: _Encoding) -> np.ndarray:
    """Convert rows of bytes to samples."""
    if encoding.width == 1:
        return raw[:, 0] / 128 - 1  # 8-bit samples alone are unsigned
    if encoding.width == 3:
        padded = np.zeros((len(raw), 4), np.uint8)
        padded[:, slice(1, 4) if encoding.order == "<" else slice(0, 3)] = raw
        raw = padded
    width = raw.shape[1]
    values = raw.view(f"{encoding.order}{'f' if encoding.is_float else 'i'}{width}")[:, 0]
    return as_samples(values) if encoding.is_float else values * 2.0 ** (1 - 8 * width)
