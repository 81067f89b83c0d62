"""A claim, how its two verdicts follow from its checks, and how measurements are worded."""

import csv
import io
import tomllib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ebfreq._support.files import write_atomically
from ebfreq.claims._statistics import median_error, one_in
from ebfreq.experiments.monte_carlo import MonteCarlo

VERDICTS = ("holds", "holds with a correction", "not reproduced", "not checkable")
GROUPS = ("simulation", "theory", "disagreement", "erratum", "remark")
DEFAULT_RUN = Path(__file__).with_name("default_run.csv")  # the claims.csv of `ebfreq reproduce`
_PAPER = tomllib.loads(Path(__file__).with_name("statements.toml").read_text(encoding="utf-8"))
DEFINITIONS = tuple(_PAPER["definitions"])


@dataclass(frozen=True)
class Claim:
    """One row of the ledger: a claim of the paper, judged twice by one criterion.

    `verdict_as_printed` follows the paper to the letter, and `verdict` allows our amendments. A claim
    that needs one "holds with a correction", except that one about Figs. 3 to 8 just "holds", as
    programs that read older ledgers expect. `amendment` is its number in notebook 08. The two
    measurements are `as_printed` and `with_changes`, and `measured` words both. `nearly` marks a claim
    that meets our criterion with a reservation. `section` is the heading that explains it, in the
    notebook whose number is `notebook`.

    `group` is "simulation" for Figs. 3 to 8. Otherwise it is "erratum" if the claim needs its
    amendment, "disagreement" if it fails even so, and else "theory" or "remark".
    """

    id: str
    place: str
    notebook: str
    claim: str
    criterion: str
    measured: str = ""
    verdict: str = "not checkable"
    group: str = "theory"
    with_changes: str = ""
    as_printed: str = ""
    nearly: bool = False
    verdict_as_printed: str = ""
    amendment: str = ""
    section: str = ""


def row(
    name: str, criterion: str, measured: str = "", verdict: str = VERDICTS[3], nearly: bool = False
) -> Claim:
    """Return the statement `name`, measured once: it is the same with and without amendments."""
    claim = Claim(name, criterion=criterion, measured=measured, **_PAPER["claims"][name])
    claim = replace(claim, with_changes=measured, nearly=nearly and verdict == "holds")
    return twice(replace(claim, verdict=verdict), replace(claim, verdict=verdict))


def twice(printed: Claim, amended: Claim) -> Claim:
    """Return one row from two, which put the same test to the paper as printed and as amended."""
    if (printed.id, printed.criterion) != (amended.id, amended.criterion):
        raise ValueError(f"{amended.id} must be judged twice by the same criterion")
    verdict, group = amended.verdict, _PAPER["claims"][amended.id].get("group", "theory")
    if verdict == "holds" and group != "simulation":
        verdict = judge(printed.verdict == "holds", corrected=True)
    before, after = printed.with_changes, amended.with_changes
    measured, before = (after, "the same") if before == after else (both(before, after), before)
    if group == "simulation":
        measured = f"{'nearly: ' if amended.nearly else ''}{after}; as printed {before}"
    else:
        group = {VERDICTS[1]: "erratum", VERDICTS[2]: "disagreement"}.get(verdict, group)
    judged = replace(amended, verdict=verdict, verdict_as_printed=printed.verdict, group=group)
    return replace(judged, measured=measured, as_printed=before)


def in_order(claims: Iterable[Claim]) -> list[Claim]:
    """Return the rows in the paper's order."""
    return sorted(claims, key=lambda claim: list(_PAPER["claims"]).index(claim.id))


def count_holding(claims: Iterable[Claim]) -> tuple[int, int, int]:
    """Return how many claims hold as printed, how many with the amendments, and how many are tested."""
    tested = [claim for claim in claims if claim.verdict != "not checkable"]
    printed = sum(claim.verdict_as_printed == "holds" for claim in tested)
    return printed, sum(claim.verdict.startswith("holds") for claim in tested), len(tested)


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
    error = median_error(values)
    if np.isinf(error):
        return "failed"
    return f"{np.median(np.asarray(values)):{style}} ± {error:{style.lstrip('+')}}"


def both(as_printed: str, corrected: str) -> str:
    """Word a measurement that was made before and after a correction."""
    return f"as printed {as_printed}; corrected {corrected}"


def fifth_of(monte_carlo: MonteCarlo) -> MonteCarlo:
    """Return a runner with a fifth of the trials, for a costly experiment."""
    return one_in(5, monte_carlo)


def tally(verdicts: Iterable[str]) -> str:
    """Return the count of each verdict, as one line."""
    counts = Counter(verdicts)
    return "Tally: " + ", ".join(f"{counts[v]} {v.replace('holds', 'hold')}" for v in VERDICTS)


def result_by_group(claims: Sequence[Claim]) -> str:
    """Return a line of verdicts for each group, or the `tally` of a ledger that has no groups.

    Examples
    --------
    >>> print(result_by_group([Claim("trace", "(23)", "03", "", "", verdict="holds")]))
    theory:       1 holds
    """
    if not all(claim.group in GROUPS for claim in claims):
        return tally(claim.verdict for claim in claims)
    lines = []
    for group in GROUPS:
        counts = Counter(claim.verdict for claim in claims if claim.group == group)
        parts = [
            f"{count} {verdict if count == 1 else verdict.replace('holds', 'hold')}"
            for verdict in VERDICTS
            if (count := counts[verdict])
        ]
        if nearly := sum(claim.nearly for claim in claims if claim.group == group):
            parts[0] += f" ({nearly} only nearly)"
        if parts:
            lines.append(f"{group + ':':14}{', '.join(parts)}")
    return "\n".join(lines)


def write_csv(claims: Sequence[Claim], path: Path) -> None:
    """Write the ledger, a column for each field of `Claim`."""
    text = io.StringIO(newline="")
    writer = csv.DictWriter(text, list(asdict(claims[0])))
    writer.writeheader()
    writer.writerows(map(asdict, claims))
    write_atomically(path, text.getvalue().encode())


def read_csv(path: Path) -> list[Claim]:
    """Return the ledger that `write_csv` wrote. A column that it lacks, such as group, is empty."""
    with path.open(encoding="utf-8", newline="") as file:
        lines = list(csv.DictReader(file))
    texts = [field.name for field in fields(Claim) if field.type is str]
    return [
        Claim(**{name: line.get(name, "") for name in texts}, nearly=line.get("nearly") == "True")
        for line in lines
    ]


def read_verdicts(path: Path) -> list[str]:
    """Return the verdicts of a ledger that `write_csv` wrote."""
    return [claim.verdict for claim in read_csv(path)]
