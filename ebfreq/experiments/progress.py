"""A progress bar that leaves nothing in a stored notebook."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm


@contextmanager
def progress_bar(total: int, label: str) -> Iterator[Callable[[int], object]]:
    """Yield a function that advances a bar, shown in a terminal or in a notebook being edited."""
    # Only a Jupyter server sets this variable; papermill and nbval would store the bar as output.
    live = "JPY_SESSION_NAME" in os.environ
    hidden = not (live or sys.stderr.isatty())
    stream = sys.stdout if live else sys.stderr
    with tqdm(total=total, desc=label, leave=False, disable=hidden, delay=1, file=stream) as bar:
        yield bar.update
