"""Writing files whole or not at all, and one writer to a folder."""

import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

_WAITS = 0.05, 0.2, 0.8  # seconds, for which Windows's virus scanner may hold a new file


def scratch_folder() -> TemporaryDirectory[str]:
    """Return a temporary folder. Windows cannot remove an open file, which must cost no result."""
    return TemporaryDirectory(prefix="ebfreq-", ignore_cleanup_errors=True)


def write_atomically(path: Path, content: bytes) -> None:
    """Replace `path` in one step, so that a killed process leaves no half-written file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(content)
        for seconds in _WAITS:
            with suppress(PermissionError):
                partial.replace(path)
                return
            time.sleep(seconds)
        partial.replace(path)
    except PermissionError:
        cure = "close it if it is open in a program such as Excel"
        if not partial.exists():
            cure = "choose a folder that you may write in"
        raise PermissionError(f"cannot write {path}; {cure}, then repeat the command") from None
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def sole_use(folder: Path) -> Iterator[None]:
    """Keep other runs out of `folder`. The system lifts the lock, however this process ends."""
    if folder.is_file():
        raise ValueError(f"{folder} is a file; give --out a folder")
    folder.mkdir(parents=True, exist_ok=True)
    with ExitStack() as held:
        try:
            if sys.platform == "win32":
                flags = os.O_CREAT | os.O_EXCL | os.O_TEMPORARY
                held.callback(os.close, os.open(folder / ".running", flags))
            else:
                import fcntl

                held.callback(os.close, handle := os.open(folder, os.O_RDONLY))
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, FileExistsError) as error:
            stale = f". If there is none, delete {error.filename}" if error.filename else ""
            raise ValueError(
                f"another run is using {folder}; wait for it, or give --out a new folder{stale}"
            ) from None
        except OSError:
            pass  # some network drives have no locks
        yield
