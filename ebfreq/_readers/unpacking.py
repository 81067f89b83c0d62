"""Make a plain file of what a stream or an archive holds, within the limit of size."""

import bz2
import gzip
import lzma
import re
import sys
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import IO, Any

from ebfreq._readers import limits
from ebfreq._readers.choice import choose_part
from ebfreq._readers.damage import reporting_damage
from ebfreq._readers.options import Wanted
from ebfreq._support.files import scratch_folder

_FOLDER_OR_HIDDEN = re.compile(r"/$|(^|/)(\.\w|__MACOSX)")
_OPENERS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}


@contextmanager
def as_file(path: Path) -> Iterator[Path]:
    """The path itself; or, for "-" or a pipe, a temporary copy that can be read more than once."""
    if str(path) != "-" and not path.is_fifo():
        yield path
        return
    if str(path) == "-" and (sys.stdin is None or sys.stdin.isatty()):
        raise ValueError("nothing is piped to standard input; name a file")
    with scratch_folder() as folder:
        copy = Path(folder, "standard input")
        with nullcontext(sys.stdin.buffer) if str(path) == "-" else path.open("rb") as pipe:
            _copy(pipe, copy, "input")
        yield copy


def _copy(source: IO[bytes], target: Path, kind: str) -> None:
    with reporting_damage(kind):
        content = source.read(limits.MAX_TEXT_BYTES + 1)
    cure = "save what it holds as a plain file"
    limits.check_bytes(f"the {kind}, so far,", len(content), limits.MAX_TEXT_BYTES, cure)
    target.write_bytes(content)


def unpack(path: Path, wanted: Wanted, folder: Path) -> tuple[Path, Wanted]:
    """Write an archive's one file, or the wanted one, into `folder`."""
    with path.open("rb") as file:
        head = file.read(8)
    for signature, opener in _OPENERS.items():
        if head.startswith(signature):
            target = folder / f"unpacked{Path(path.stem).suffix}"
            with opener(path) as source:
                _copy(source, target, "archive")
            return target, wanted
    with reporting_damage("ZIP"):
        archive = zipfile.ZipFile(path)
    with archive:
        names = [name for name in archive.namelist() if not _FOLDER_OR_HIDDEN.search(name)]
        at, wanted = choose_part("file", names, wanted)
        if archive.getinfo(names[at]).flag_bits & 1:
            raise ValueError("the archive needs a password; unpack it first")
        target = folder / f"unpacked{Path(names[at]).suffix[:16]}"
        with reporting_damage("ZIP"):
            source = archive.open(names[at])
        with source:
            _copy(source, target, "archive")
    return target, wanted
