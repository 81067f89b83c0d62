"""Tell a file's format from its first bytes, and hand it to that format's reader."""

import math
import numbers
import os
import stat
from pathlib import Path

from ebfreq.readers.hdf5 import read_hdf5
from ebfreq.readers.mat import read_mat
from ebfreq.readers.npy import read_npy, read_npz
from ebfreq.readers.recording import Reading, Recording, settle
from ebfreq.readers.table import read_table
from ebfreq.readers.text import looks_like_text
from ebfreq.readers.wav import read_wav

_READERS = {"WAV": read_wav, "NPY": read_npy, "NPZ": read_npz, "MAT": read_mat, "HDF5": read_hdf5}
_SUFFIXES = {
    ".wav": "WAV",
    ".wave": "WAV",
    ".npy": "NPY",
    ".npz": "NPZ",
    ".mat": "MAT",
    ".h5": "HDF5",
    ".hdf5": "HDF5",
    ".csv": "text",
    ".tsv": "text",
    ".txt": "text",
}
_SUPPORTED = "WAV, NPY, NPZ, MAT, HDF5 or a text table"
_FOREIGN = {
    (b"fLaC", b"OggS", b"ID3\x02", b"ID3\x03", b"ID3\x04"): "compressed audio; convert it to WAV",
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf"): "a compressed archive; unpack it first",
    (b"\xd0\xcf\x11\xe0",): "an Office document; save the sheet as CSV",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): (
        "a Python pickle, which could run code; save the array with numpy.save"
    ),
    (b"%PDF", b"\x89PNG", b"\xff\xd8\xff"): f"a document or picture; give {_SUPPORTED}",
    (b"<!DOCTYPE", b"<!doctype", b"<html", b"<?xml"): f"HTML or XML; give {_SUPPORTED}",
    (b"version https://git-lfs",): "a Git LFS pointer; fetch the data with git lfs pull",
}


def read(
    path: str | os.PathLike[str],
    *,
    column: str | int | None = None,
    fs: float | None = None,
    decimal: str | None = None,
) -> Recording:
    """Read a signal and its sampling rate from a file.

    Parameters
    ----------
    path : str or path-like
        A WAV, NPY, NPZ, MAT or HDF5 file, or a text table.
    column : str or int, optional
        The column, channel or variable, by name or by number from 1. Needed only where there
        are several. "all" reads a table's rows as snapshots; "name:2" picks from a 2-D variable.
    fs : float, optional
        Samples per unit of time. It wins over the file's own rate.
    decimal : {".", ","}, optional
        The decimal mark of a text table. Needed only where the numbers do not show it.

    Returns
    -------
    Recording
        The samples, their rate and its unit, and notes on what was assumed.

    Raises
    ------
    ValueError
        If the file is damaged, too large, ambiguous or of an unknown format.
    OSError
        If it cannot be opened.
    """
    if fs is not None and not (isinstance(fs, numbers.Real) and 0 < float(fs) < math.inf):
        raise ValueError(f"--fs must be a positive number, not {fs!r}")
    if decimal not in (None, ".", ","):
        raise ValueError(f"--decimal must be '.' or ',', not {decimal!r}")
    file = Path(path).expanduser()
    try:
        return settle(_read(file, column, decimal), None if fs is None else float(fs))
    except ValueError as error:
        raise ValueError(" ".join(f"{file.name}: {error}".splitlines())) from error


def _read(path: Path, column: str | int | None, decimal: str | None) -> Reading:
    if not stat.S_ISREG(path.stat().st_mode):
        raise ValueError(f"this is a folder or a stream; name a file: {_SUPPORTED}")
    found = _identify(path)
    if found == "text":
        return read_table(path, column, decimal)
    # Absolute, since a long recording is opened again after the caller may have changed folder.
    return _READERS[found](path.absolute(), column)


def _identify(path: Path) -> str:
    with path.open("rb") as file:
        head = file.read(8192)
    if not head:
        raise ValueError("the file is empty")
    found, named = _from_content(head), _SUFFIXES.get(path.suffix.lower())
    if {found, named} == {"MAT", "HDF5"} and (found == "HDF5" or head.startswith(b"MATLAB 7.3")):
        return str(found)
    if found is None and named == "MAT" and 0 in head[:4]:
        return "MAT"  # version 4 has no signature
    if found is None and named is None:
        raise ValueError(f"the format is unknown; give {_SUPPORTED}")
    if found is None:
        raise ValueError(f"the file is named as {named} but is not: it is damaged or mislabelled")
    if found == "NPZ" and named != "NPZ" and b".npy" not in head:
        raise ValueError("this is a workbook or a ZIP archive; save it as CSV, or unpack it")
    if named not in (None, found):
        suffix = next(suffix for suffix, kind in _SUFFIXES.items() if kind == found)
        raise ValueError(
            f"the file is mislabelled or truncated: it is named as {named} but holds {found}; "
            f"if it is whole, rename it to end in {suffix}"
        )
    return found


def _from_content(head: bytes) -> str | None:
    if head[:4] in (b"RIFF", b"RIFX", b"RF64", b"BW64") and b"WAVE".startswith(head[8:12]):
        return "WAV"
    if head.startswith(b"\x93NUMPY"):
        return "NPY"
    if head.startswith(b"PK\x03\x04"):
        return "NPZ"
    if head.startswith((b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT")):
        return "MAT"
    if any(head.startswith(b"\x89HDF\r\n\x1a\n", at) for at in (0, 512, 1024, 2048, 4096)):
        return "HDF5"
    for signatures, what in _FOREIGN.items():
        if head.startswith(signatures):
            raise ValueError(f"this format is not supported: it is {what}")
    return "text" if looks_like_text(head) else None
