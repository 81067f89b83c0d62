"""Lists what a release had right and the working tree has wrong.

    python benchmarks/releases.py COMMIT [COMMIT ...] [--count N] [--seed S]

It runs the inputs of hard_tones.py and consistency.py on each. An error counts as a wrong answer. The exit
status is 1 if anything is listed.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from functools import partial
from pathlib import Path

import consistency
import hard_tones
import numpy as np

ROOT = Path(__file__).resolve().parents[1]


def questions():
    """Yield each kind's name, and a function of a random generator that says whether it came out right."""
    for kind in hard_tones.KINDS:
        for told, way in (False, "unasked"), (True, "told"):
            outcome = partial(hard_tones.outcome, kind, told)
            yield f"{kind.__name__}, {way}", lambda rng, outcome=outcome: outcome(rng)[0]
    yield from ((check.__name__, check) for check in consistency.CHECKS)


def is_right(question, seed, index):
    try:
        return bool(question(np.random.default_rng([seed, index])))
    except (ValueError, ArithmeticError, IndexError):
        return False


def marks(folder, count, seed):
    """Return each kind's marks, from a new Python that imports ebfreq from this folder."""
    command = [sys.executable, __file__, "--count", str(count), "--seed", str(seed)]
    environment = os.environ | {"PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
    return json.loads(subprocess.check_output(command, env=environment))


def marks_of_release(commit, count, seed):
    archive = subprocess.check_output(["git", "archive", commit, "ebfreq"], cwd=ROOT)
    with (
        tempfile.TemporaryDirectory() as folder,
        tarfile.open(fileobj=io.BytesIO(archive)) as files,
    ):
        files.extractall(folder, filter="data")
        return marks(folder, count, seed)


def lost(before, now):
    """Return, for each kind that has any, the inputs that were right `before` and are wrong `now`."""
    each = {name: np.flatnonzero(np.greater(before[name], now[name])).tolist() for name in before}
    return {name: inputs for name, inputs in each.items() if inputs}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("commits", nargs="*", help="with none, print this Python's marks as JSON")
    parser.add_argument("--count", type=int, default=30)
    parser.add_argument("--seed", type=int, default=hard_tones.SEED)
    commits, count, seed = vars(parser.parse_args()).values()
    if not commits:
        own = {name: [is_right(each, seed, k) for k in range(count)] for name, each in questions()}
        return print(json.dumps(own))
    now, losses = marks(ROOT, count, seed), 0
    for commit in commits:
        before = marks_of_release(commit, count, seed)
        was, right = (np.sum(list(each.values())) for each in (before, now))
        print(f"{commit}: {was} right of {count * len(now)}, and the tree {right}", flush=True)
        for name, inputs in lost(before, now).items():
            print(
                f"  {name}: lost {inputs}; right {sum(before[name])} before, {sum(now[name])} now"
            )
            losses += len(inputs)
    return int(losses > 0)


if __name__ == "__main__":
    sys.exit(main())
