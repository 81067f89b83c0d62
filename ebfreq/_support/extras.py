"""Naming the extra that brings an optional package."""

import sys
from importlib.util import find_spec


class MissingExtraError(ModuleNotFoundError, ValueError):
    """Also a ValueError, so that the command reports it as bad usage, in one line."""


def require(extra: str, *packages: str) -> None:
    """Say how to install `extra`, unless all of `packages` can be imported."""
    if missing := [package for package in packages if not find_spec(package)]:
        python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
        raise MissingExtraError(
            f"this needs {' and '.join(missing)}, from the `{extra}` extra; in ebfreq's folder, "
            f'run: {python} -m pip install -c requirements.txt -e ".[{extra}]"'
        )
