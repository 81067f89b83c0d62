"""Is the strongest row the true one? `python benchmarks/corpus.py FOLDER`.

The folder holds a file KIND_NAME.npz for each measured recording: its samples `x`, their rate `fs`, the
`truth`, the range from `low` to `high` that the frequency keeps to, and any answers that are `also` right.
"""

import sys
from collections import Counter
from pathlib import Path

import numpy as np
from scenes import strongest
from scipy.signal import welch

from ebfreq.experiments.peers import quiet_estimate

WELCH_PARTS = 2, 4, 8, 16, 32


def is_right(frequency, case):
    near = np.abs(frequency / np.append(case["truth"], case["also"]) - 1) < 0.1
    return bool(near.any() or case["low"] <= frequency <= case["high"])


def highest_peak(case, parts):
    length = max(case["x"].size // parts, 16)
    frequencies, power = welch(case["x"], case["fs"], nperseg=length, detrend="linear")
    return frequencies[2 + power[2:].argmax()]


if __name__ == "__main__":
    tally, warned = Counter(), Counter()
    for path in sorted(Path(sys.argv[1]).glob("*.npz")):
        case, kind = np.load(path), path.name.partition("_")[0]
        fit = quiet_estimate(case["x"], fs=float(case["fs"]))
        right = is_right(strongest(fit), case)
        tally.update({(kind, "all"): 1, (kind, "ours"): right})
        tally.update({(kind, n): is_right(highest_peak(case, n), case) for n in WELCH_PARTS})
        warned[right, bool(fit.warnings)] += 1
    for kind in sorted({kind for kind, _ in tally}):
        rival = max(tally[kind, parts] for parts in WELCH_PARTS)
        print(f"{kind}: {tally[kind, 'ours']} of {tally[kind, 'all']}; Welch at its best {rival}")
    for right, name in (True, "right"), (False, "wrong"):
        print(
            f"warned: {warned[right, True]} of {warned[right, True] + warned[right, False]} {name}"
        )
