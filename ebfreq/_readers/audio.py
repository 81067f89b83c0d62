"""Audio files: WAV, FLAC, Ogg, MP3, AIFF and their kin."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from ebfreq._readers.choice import choose
from ebfreq._readers.damage import reporting_damage
from ebfreq._readers.decoding import UNDECLARED, Stream, find_streams, opened, read_frames
from ebfreq._readers.lazy import stream_if_long
from ebfreq._readers.recording import HERTZ, Rate, Reading, truncation_note, warning_note

_COMPARED_VALUES = 2**21  # at a time
_SIZE_MISMATCH = re.compile(r"(?:data|Data Size|SSND|Riff size|riff) *: (\d+) \(should be (\d+)")
_BROKEN_OGG = re.compile(r"(?i)end-of-stream|corrupted bitstream|junk after the last page")
_UNPARSED = re.compile(r"(?:Unknown chunk|Have 0) marker.* at position (\d+)")
_UNSET = (0x7FFF0000, 0x80000100), (0xFFFF0000, 0x100000100)  # sizes that writers to a pipe declare


def read_audio(path: Path, wanted: str | int | None) -> Reading:
    """Read one channel, with integers scaled so that full scale is 1."""
    with path.open("rb") as file:
        head = file.read(4096)
    notes: list[str] = []
    if re.match(rb"(?s)RIFF.*?fmt .{4}\x01\0.{12}\x40\0", head):
        # The map is not kept, or Windows could not remove an unpacked copy.
        fs, (length, n_channels) = _wide_integers(path)[0], _wide_integers(path)[1].shape
        read_block = partial(_read_wide_block, path)
    else:
        fs, n_channels, streams = _decodable_streams(path, notes)
        length, read_block = sum(count for _, count in streams), partial(_read_joined, streams)
    channels = range(n_channels)
    names = ["left", "right"] if n_channels == 2 else [f"channel {at + 1}" for at in channels]
    if wanted is None and n_channels > 1 and _are_identical(read_block, length, n_channels):
        notes.append(f"The {n_channels} channels are identical.")
        wanted = 1
    other = "; or --iq 1 2 if they are one complex signal" if n_channels == 2 else ""
    channel = choose("channel", names, channels, wanted, otherwise=other)
    rate = Rate(float(fs), HERTZ, "the header")
    if re.match(rb"(?s)RIF.*?fmt .{8}\0{4}", head):
        rate = Rate(problem="the header gives a rate of 0")
    data = stream_if_long("the channel", partial(read_block, channel), length)
    return Reading(data, names[channel], rate, tuple(notes))


def _decodable_streams(path: Path, notes: list[str]) -> tuple[int, int, list[tuple[Stream, int]]]:
    """The rate, the channels, and the streams with their lengths for as long as both hold."""
    whole = Stream(path, 0, path.stat().st_size)
    with opened(whole) as sound:
        fs, n_channels, kind = sound.samplerate, sound.channels, sound.format
        unparsed = _UNPARSED.search(sound.extra_info)  # as when a recorder died, and left old sizes
    streams: list[tuple[Stream, int]] = []
    total = 0
    with suppress(ValueError):  # what cannot be decoded is left to the warning below
        for stream, length in find_streams(whole, kind):
            with opened(stream) as sound:
                if (sound.samplerate, sound.channels) != (fs, n_channels):
                    break
                if streams and streams[-1][0].headerless and streams[-1][0].stop == stream.stop:
                    note = f"Damaged bytes are passed over after {total:,} samples."
                    notes.append(warning_note(note, "copy or export the file again"))
                streams.append((stream, length))
                total += length
                declared = UNDECLARED if stream.headerless else sound.frames
                notes += _truncation_notes(sound.extra_info, length < declared < UNDECLARED, total)
        else:
            notes += [f"The file joins {len(streams):,} sounds end to end."] * (len(streams) > 1)
            if not unparsed or int(unparsed[1]) > 0.9 * whole.stop:
                return fs, n_channels, streams
    cause = "the rest has another rate or number of channels, or cannot be decoded"
    note = f"Only the first {total / fs:.4g} s, {total:,} samples, are read: {cause}."
    notes.append(warning_note(note, "convert it to one WAV file, as with ffmpeg -i FILE new.wav"))
    return fs, n_channels, streams


def _truncation_notes(log: str, short: bool, length: int) -> list[str]:
    """A note, if a stream does not end where it should. libsndfile may tell that only in its log."""
    sizes = [(int(said), int(held)) for said, held in _SIZE_MISMATCH.findall(log)]
    if any(low <= said <= high for said, _ in sizes for low, high in _UNSET):
        return ["The header gives no length, so the file is read to its end."]
    short = short or any(said > held for said, held in sizes) or bool(_BROKEN_OGG.search(log))
    return [truncation_note(length)] if short else []


def _read_joined(
    streams: list[tuple[Stream, int]], channel: int | slice, start: int, stop: int
) -> np.ndarray:
    parts = []
    for stream, length in streams:
        if max(start, 0) < min(stop, length):
            parts.append(read_frames(stream, channel, max(start, 0), min(stop, length)))
        start, stop = start - length, stop - length
    return np.concatenate(parts)


def _are_identical(read_block: Callable[..., np.ndarray], length: int, n_channels: int) -> bool:
    step = _COMPARED_VALUES // n_channels
    blocks = (read_block(slice(None), at, at + step) for at in range(0, length, step))
    return all((frames == frames[:, :1]).all() for frames in blocks)


def _wide_integers(path: Path) -> tuple[int, np.ndarray]:
    """Map a file of 64-bit integers, which libsndfile lacks and scipy writes unasked."""
    from scipy.io import wavfile

    with reporting_damage("audio"):
        fs, frames = wavfile.read(path, mmap=True)
    return fs, frames if frames.ndim == 2 else frames[:, None]


def _read_wide_block(path: Path, channel: int | slice, start: int, stop: int) -> np.ndarray:
    return _wide_integers(path)[1][start:stop, channel] / 2.0**63
