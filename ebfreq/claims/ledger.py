"""A claim, how its verdict follows from its checks, and how measurements are worded."""

import csv
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ebfreq.experiments.monte_carlo import MonteCarlo

VERDICTS = ("holds", "holds with a correction", "not reproduced", "not checkable")


@dataclass(frozen=True)
class Claim:
    """One row of the ledger. `notebook` is the number of the notebook that explains it."""

    id: str
    place: str
    notebook: str
    claim: str
    criterion: str
    measured: str = ""
    verdict: str = "not checkable"


def judge(as_stated: object, corrected: object = False) -> str:
    """Return the verdict, given whether the criterion was met as stated, and once corrected."""
    return VERDICTS[0 if as_stated else 1 if corrected else 2]


def identity(left: ArrayLike, right: ArrayLike) -> tuple[str, str, str]:
    """Return the criterion, measurement and verdict for two things that should be equal."""
    equal = np.allclose(left, right, rtol=0, atol=1e-6)
    return "equal within 1e-6", "equal" if equal else "unequal", judge(equal)


def mean(values: ArrayLike, style: str = ".1%") -> str:
    """Word a mean or a share, with its standard error."""
    sample = np.asarray(values, dtype=float)
    return f"{sample.mean():{style}} ± {sample.std() / np.sqrt(sample.size):{style}}"


def median(values: ArrayLike, style: str = ".1%") -> str:
    """Word a median, with the standard error that the order statistics around it give."""
    sample = np.asarray(values, dtype=float)
    levels = 0.5 + np.array([-0.5, 0, 0.5]) / np.sqrt(sample.size)
    low, middle, high = np.quantile(sample, levels, method="nearest")
    return f"{middle:{style}} ± {(high - low) / 2:{style}}" if np.isfinite(high) else "failed"


def both(as_printed: str, corrected: str) -> str:
    """Word a measurement that was made before and after a correction."""
    return f"as printed {as_printed}; corrected {corrected}"


def fifth_of(monte_carlo: MonteCarlo) -> MonteCarlo:
    """Return a runner with a fifth of the trials, for a costly experiment."""
    return replace(monte_carlo, n_trials=max(2, monte_carlo.n_trials // 5))


def tally(verdicts: Iterable[str]) -> str:
    """Return the count of each verdict, as one line."""
    counts = Counter(verdicts)
    return "Tally: " + ", ".join(f"{counts[v]} {v.replace('holds', 'hold')}" for v in VERDICTS)


def write_csv(claims: Sequence[Claim], path: Path) -> None:
    """Write the ledger, a column for each field of `Claim`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(asdict(claims[0])))
        writer.writeheader()
        writer.writerows(map(asdict, claims))


def read_verdicts(path: Path) -> list[str]:
    """Return the verdicts of a ledger that `write_csv` wrote."""
    with path.open(encoding="utf-8", newline="") as file:
        return [row["verdict"] for row in csv.DictReader(file)]
