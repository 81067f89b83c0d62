"""EDF and BDF, the formats of EEG and sleep recordings, through edfio."""

import warnings
from functools import cache
from pathlib import Path

import numpy as np

from ebfreq._readers import limits
from ebfreq._readers.choice import choose
from ebfreq._readers.damage import reporting_damage
from ebfreq._readers.lazy import stream_if_long
from ebfreq._readers.recording import HERTZ, Rate, Reading, truncation_note
from ebfreq._support.extras import require


def is_edf(head: bytes) -> bool:
    """Whether a header has the signature, and the size that its count of signals implies."""
    size, count = head[184:192].strip(), head[252:256].strip()
    signed = head.startswith((b"0       ", b"\xffBIOSEMI")) and size.isdigit() and count.isdigit()
    return signed and int(size) == 256 * (int(count) + 1)


def read_edf(path: Path, wanted: str | int | None) -> Reading:
    """Read one signal in its physical unit, at its own rate."""
    require("formats", "edfio")
    import edfio

    with path.open("rb") as file:
        head = file.read(256)
    if is_bdf := head.startswith(b"\xff"):  # which edfio reads whole
        limits.check_values("the file", (path.stat().st_size // 3,))

    def parsed() -> edfio.Edf | edfio.Bdf:
        with warnings.catch_warnings(action="ignore"):
            return (edfio.read_bdf if is_bdf else edfio.read_edf)(path, header_encoding="latin-1")

    # An EDF file is mapped, and Windows cannot remove it meanwhile, so each use opens it anew.
    opened = cache(parsed) if is_bdf else parsed
    with reporting_damage("EDF"):
        names = [signal.label for signal in opened().signals]
        rates = [(s.sampling_frequency, s.samples_per_data_record) for s in opened().signals]
        n_records, declared = opened().num_data_records, int(head[236:244])
        paused = head[192:197] in (b"EDF+D", b"BDF+D") and not opened().is_continuous
    at = choose("channel", names, range(len(names)), wanted)
    fs, length = rates[at][0], rates[at][1] * n_records

    def read_block(start: int, stop: int) -> np.ndarray:
        with reporting_damage("EDF"):
            return opened().signals[at].get_data_slice(start / fs, stop / fs)

    notes = (truncation_note(length),) if n_records < declared else ()
    problem = f"the recording, at {fs:.10g} Hz, has pauses between its records" if paused else ""
    rate = Rate(float(fs), HERTZ, "the header", problem)
    return Reading(stream_if_long("the channel", read_block, length), names[at], rate, notes)
