"""Tell a file's format from its first bytes, and hand it to that format's reader."""

import os
import re
import weakref
import zipfile
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from ebfreq._readers.alignment import at_own_rate
from ebfreq._readers.audio import read_audio
from ebfreq._readers.damage import reporting_damage
from ebfreq._readers.edf import is_edf, read_edf
from ebfreq._readers.hdf5 import read_hdf5
from ebfreq._readers.lazy import LazySamples
from ebfreq._readers.mat import read_mat
from ebfreq._readers.npy import read_npy, read_npz
from ebfreq._readers.options import NO_TIME, Options, Wanted
from ebfreq._readers.quantities import duration
from ebfreq._readers.recording import Reading, Recording, as_recording
from ebfreq._readers.table import read_table
from ebfreq._readers.text import looks_like_text
from ebfreq._readers.unpacking import as_file, unpack
from ebfreq._readers.workbook import read_workbook
from ebfreq._support.checks import only_number, true_or_false
from ebfreq._support.files import scratch_folder
from ebfreq._support.foreign import HERTZ

_READERS = dict(NPY=read_npy, NPZ=read_npz, MAT=read_mat, HDF5=read_hdf5, workbook=read_workbook)
_SIGNATURES = {
    "audio": rb"(RIF[FX]|RF64|BW64)(.{4}WAVE|.{0,7}$)|fLaC|OggS|ID3[\2-\4]|\xff[\xe2\xe3\xf2\xf3\xfa\xfb]"
    rb"|FORM.{4}AIF|\.snd\0|caff\0|riff\x2e\x91",
    "NPY": rb"\x93NUMPY",
    "MAT": rb"MATLAB (5\.0|7\.3) MAT",
    "ZIP": rb"PK\x03\x04",
    "archive": rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ",
    "workbook": rb"\xd0\xcf\x11\xe0",
}
_SUFFIXES = {
    "audio": (".wav", ".wave"),
    "NPY": (".npy",),
    "NPZ": (".npz",),
    "MAT": (".mat",),
    "HDF5": (".h5", ".hdf5"),
    "text": (".csv", ".tsv", ".txt"),
}
_SUPPORTED = "audio, a text table, a workbook, NPY, NPZ, MAT, HDF5 or EDF"
_WFDB = "a WFDB record; convert it with rdsamp -c -p -v, or the wfdb package's rdrecord and to_dataframe"
_SIGMF = "SigMF; numpy.save the samples that the sigmf package reads, and pass its core:sample_rate as --fs"
_UNSUPPORTED = {
    rb"TDS[mh]": "TDMS; convert it to HDF5 with the npTDMS package: TdmsFile.read(path).as_hdf(new)",
    rb"PAR1[^ -~]": "Parquet; convert it with pandas.read_parquet(path).to_csv(new)",
    rb"ARROW1\0|FEA1\0": "Feather; convert it with pandas.read_feather(path).to_csv(new)",
    rb"CDF[\1\2\5]": "classic netCDF; convert it with nccopy -k nc4",
    rb"\d{6}[DRQM][ \0].{12}[\7\x08]|MS\x03": "miniSEED; convert it with obspy.read(path).write(new, 'WAV')",
    rb"\0.{3}ftyp|\x1aE\xdf\xa3|RIFF.{4}AVI ": "M4A or video; convert it with ffmpeg -i FILE new.wav",
    rb"SQLite format": "an SQLite database; export the table as CSV",
    rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|.{257}ustar": "a 7z, RAR, zstd or tar archive; unpack it first",
    rb"\x80[\2-\5]": "a Python pickle, which could run code; save the array with numpy.save",
    rb"%PDF|\x89PNG|\xff\xd8\xff": f"a document or picture; give {_SUPPORTED}",
    rb"<!DOCTYPE|<!doctype|<html|<\?xml": f"HTML or XML; give {_SUPPORTED}",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the data with git lfs pull",
}


def read(
    path: str | os.PathLike[str],
    *,
    column: str | int | None = None,
    fs: float | None = None,
    decimal: str | None = None,
    axis: int | None = None,
    time_column: str | int | None = None,
    time_unit: str | None = None,
    resample: bool = False,
    iq: Sequence[str | int] | None = None,
) -> Recording:
    """Read a signal and its sampling rate from a file.

    Parameters
    ----------
    path : str or path-like
        Audio, a text table, a workbook, NPY, NPZ, MAT, HDF5, EDF or BDF, which may be in a gzip
        or ZIP archive. "-" is standard input.
    column : str or int, optional
        The column, channel or variable, by name or by number from 1. Needed only where there
        are several. "all" reads a table's rows as snapshots; "name:2" picks from a 2-D variable,
        a sheet or a file in an archive.
    fs : float, optional
        Samples per unit of time. It wins over the file's own rate. For a column that fills only
        every few rows, it is taken as the rate of the rows unless it matches the column's.
    decimal : {".", ","}, optional
        The decimal mark of a text table. Needed only where the numbers do not show it.
    axis : {0, 1, -1, -2}, optional
        The axis of a matrix or table along which time runs. With 0 each column is a snapshot.
    time_column : str or int, optional
        The column or variable that holds time, or "none" to pass over all stamps.
    time_unit : str, optional
        The unit of the file's times, such as "ms" or "1/100 s". It wins over their label.
    resample : bool, default False
        Interpolate uneven samples onto even steps, at `fs` or else at their mean rate.
    iq : pair of str or int, optional
        In place of `column`: the real and the imaginary part of a complex signal.

    Returns
    -------
    Recording
        The samples, of shape (n,) or (L, N), their rate and its unit, and notes on what was
        assumed. `ebfreq.estimate` takes it in place of an array.

    Raises
    ------
    ValueError
        If the file is damaged, too large, ambiguous or of an unknown format, or if that format
        needs an extra that is not installed. The message names the cause and the cure.
    OSError
        If it cannot be opened.

    See Also
    --------
    Recording : What the result holds.
    estimate : Find the bands in it.

    Examples
    --------
    The time column gives the rate, and shows that the row at 30 ms was lost.

    >>> import pathlib, tempfile, ebfreq
    >>> table = "Time (ms),Voltage\\n0,1.5\\n10,0.5\\n20,-1\\n40,2\\n50,1\\n60,0\\n"
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "log.csv")
    ...     _ = path.write_text(table)
    ...     recording = ebfreq.read(path)
    >>> recording.name, recording.fs, recording.frequency_unit
    ('Voltage', 100.0, 'Hz')
    >>> recording.data.tolist()
    [1.5, 0.5, -1.0, nan, 2.0, 1.0, 0.0]
    >>> recording.doubts[0].kind
    'file'
    """
    rate = only_number("fs", fs, HERTZ)
    if fs is not None and not (isinstance(rate, int | float) and 0 < rate < np.inf):
        raise ValueError(f"--fs must be a positive number, not {fs!r}")
    if decimal not in (None, ".", ","):
        raise ValueError(f"--decimal must be '.' or ',', not {decimal!r}")
    if axis not in (None, 0, 1, -1, -2):
        raise ValueError(f"--axis must be 0 or 1, not {axis!r}")
    unit = None if time_unit is None else duration(str(time_unit))
    if time_unit is not None and not unit:
        raise ValueError(f"--time-unit must be a span such as s, ms or '10 ms', not {time_unit!r}")
    is_pair = iq is not None and not isinstance(iq, str) and len(iq) == len(set(iq)) == 2
    if iq is not None and (column is not None or not is_pair):
        raise ValueError("--iq takes two different columns, I and Q, in place of --column")
    fs, resample = None if rate is None else float(rate), true_or_false("resample", resample)
    options = Options(fs, decimal, None if axis is None else axis % 2, time_column, unit, resample)
    file = Path(path).expanduser()
    try:
        with ExitStack() as scratch:
            source = scratch.enter_context(as_file(file))
            wanted: Sequence[Wanted] = iq or ()
            parts = [_read(source, each, options, scratch) for each in wanted or [column]]
            recording = as_recording(*at_own_rate(_complex(*parts) if iq else parts[0], fs))
            if isinstance(recording.data, LazySamples):  # which may read from an unpacked copy
                weakref.finalize(recording.data, scratch.pop_all().close)
            return recording
    except ValueError as error:
        name = "standard input" if str(file) == "-" else file.name
        raise ValueError(" ".join(f"{name}: {error}".splitlines())) from error


def _complex(real: Reading, imaginary: Reading) -> Reading:
    i, q = real.data, imaginary.data
    alike = i.shape == q.shape and real.rate.fs == imaginary.rate.fs
    if not alike or "c" in i.dtype.kind + q.dtype.kind:
        raise ValueError("--iq needs two real signals of one length and rate")

    def block(start: int, stop: int) -> np.ndarray:
        values = i[start:stop].astype(complex)
        values.imag = q[start:stop]
        return values

    data = LazySamples(block, len(i)) if isinstance(i, LazySamples) else block(0, len(i))
    name = f"{real.name} + j {imaginary.name}"
    return Reading(data, name, real.rate, real.notes + imaginary.notes)


def _read(path: Path, wanted: Wanted, options: Options, scratch: ExitStack) -> Reading:
    path.stat()  # an absent file is an OSError
    if not path.is_file():
        raise ValueError(f"this is a folder or a device; name a file: {_SUPPORTED}")
    found = _identify(path)
    if found == "archive":
        folder = scratch.enter_context(scratch_folder())
        path, wanted = unpack(path, wanted, Path(folder))
        found = _identify(path)
    # Absolute, since a long recording is opened again after the caller may have changed folder.
    path = path.absolute()
    if found == "archive":
        raise ValueError("the archive holds another archive; unpack it first")
    if found == "text":
        return read_table(path, wanted, options.decimal, options)
    if found in _READERS:
        return _READERS[found](path, wanted, options)
    if options.time_column not in (None, NO_TIME) or options.time_unit or options.resample:
        raise ValueError(
            "the format has no time stamps, so --time-column, --time-unit and --resample do not apply"
        )
    return read_audio(path, wanted) if found == "audio" else read_edf(path, wanted)


def _identify(path: Path) -> str:
    suffix = path.suffix.lower()
    named = next((kind for kind, suffixes in _SUFFIXES.items() if suffix in suffixes), None)
    with path.open("rb") as file:
        head = file.read(8192)
    if not head:
        raise ValueError("the file is empty")
    if suffix.startswith(".sigmf"):
        raise ValueError(f"this format is not supported: it is {_SIGMF}")
    if suffix == ".hea" or (suffix == ".dat" and path.with_suffix(".hea").exists()):
        raise ValueError(f"this format is not supported: it is {_WFDB}")
    found = _from_content(path, head)
    if found is None and named == "MAT" and 0 in head[:4]:
        return "MAT"  # version 4 has no signature
    if found is None and named is None:
        raise ValueError(f"the format is unknown; give {_SUPPORTED}")
    fault = f"the file is mislabelled or truncated: it is named as {named}"
    if found is None:
        raise ValueError(f"{fault} but does not begin as one")
    is_both = {found, named} == {"MAT", "HDF5"} and not head.startswith(b"MATLAB 5")
    if named not in (None, found) and found not in ("archive", "workbook") and not is_both:
        ending = _SUFFIXES.get(found, [".edf"])[0]
        raise ValueError(f"{fault} but holds {found}; if it is whole, rename it to end in {ending}")
    return found


def _from_content(path: Path, head: bytes) -> str | None:
    found = next((kind for kind, start in _SIGNATURES.items() if re.match(start, head, re.S)), None)
    if found == "ZIP":
        with reporting_damage("ZIP"), zipfile.ZipFile(path) as archive:
            names = archive.namelist()
        if any(name.startswith("xl/") or name == "content.xml" for name in names):
            return "workbook"
        arrays = [name.endswith(".npy") for name in names]
        is_npz = all(arrays) or (any(arrays) and path.suffix.lower() != ".zip")
        return "NPZ" if is_npz else "archive"
    if found or is_edf(head):
        return found or "EDF"
    with path.open("rb") as file:  # HDF5 follows a user block of any power of two
        for start in (0, *(2**power for power in range(9, path.stat().st_size.bit_length()))):
            file.seek(start)
            if file.read(8) == b"\x89HDF\r\n\x1a\n":
                return "HDF5"
    for signature, what in _UNSUPPORTED.items():
        if re.match(signature, head, re.S):
            raise ValueError(f"this format is not supported: it is {what}")
    return "text" if looks_like_text(head) else None
