"""Pick one column, channel or variable by name or number, or list them and ask."""

import unicodedata
from collections.abc import Sequence

from ebfreq.readers.labels import without_unit

_LISTED = 20


def matches(names: Sequence[str], wanted: str | int) -> list[int]:
    """Positions that `wanted` may mean: by the closest kind of name, else by number from 1."""
    if isinstance(wanted, str):
        forms = (
            lambda name: name,
            _folded,
            lambda name: _folded(without_unit(name)),
            lambda name: _folded(name).replace("/", ".").rpartition(".")[2],
        )
        for form, target in zip(forms, (wanted, *[_folded(wanted)] * 3), strict=True):
            if found := [at for at, name in enumerate(names) if form(name) == target]:
                return found
    number = str(wanted).strip()
    return [int(number) - 1] if number.isdecimal() and 1 <= int(number) <= len(names) else []


def choose(
    noun: str, names: Sequence[str], candidates: Sequence[int], wanted: str | int | None
) -> int:
    """Position of the wanted name, or of the only candidate if none is wanted."""
    if wanted is None:
        if len(candidates) == 1:
            return candidates[0]
        if not candidates:
            raise ValueError(f"no {noun} holds a signal")
        raise ValueError(
            f"{len(candidates)} {noun}s could be the signal; "
            f"choose with --column, by number or name: {listing(names, candidates)}"
        )
    found = matches(names, wanted)
    if len(found) == 1:
        return found[0]
    if found:
        raise ValueError(
            f"several {noun}s are called {wanted!r}; give --column a number: "
            f"{listing(names, found)}"
        )
    raise ValueError(
        f"there is no {noun} {wanted!r}; --column takes a number or name: "
        f"{listing(names, candidates or range(len(names)))}"
    )


def listing(names: Sequence[str], positions: Sequence[int]) -> str:
    """Numbers and names on one line, cut short if there are many."""
    shown = ", ".join(f"{at + 1} {names[at][:80]!r}" for at in positions[:_LISTED])
    hidden = len(positions) - _LISTED
    return f"{shown} and {hidden:,} more" if hidden > 0 else shown


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).lstrip("/")
