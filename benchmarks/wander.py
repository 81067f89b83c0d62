"""Are a recording's intervals honest about slow wander? `python benchmarks/wander.py [COUNT] [SEED]`.

A tone's frequency is a sum of first-order autoregressions. A fit is *honest* if its 95% intervals hold the
long-run centre and spread, or if a note says that it describes the recording alone.
"""

import sys

import numpy as np
from scenes import angles, between
from scipy.signal import lfilter

from ebfreq.experiments.peers import quiet_estimate

SEED = 2031  # not one of those used to design the method
# The record's length in each part's correlation times.
RECORDS = (1.5,), (5,), (10,), (30,), (100,), (2, 200), (10, 300), (30, 500)


def trial(rng, record):
    """Return whether the centre is covered, whether the spread is, and whether there is the note."""
    size, center = int(between(rng, 2e4, 1e5)), between(rng, 0.05, 0.4)
    spreads = between(rng, 150 / size, 0.04 * center + 150 / size) * 0.3 ** rng.random(len(record))
    frequency = np.full(size, center)
    for spread, times in zip(spreads, record, strict=True):
        memory, steps = np.exp(-times / size), rng.normal(0, spread, size)
        steps[1:] *= np.sqrt(1 - memory**2)
        frequency += lfilter([1], [1, -memory], steps)
    samples = np.cos(angles(rng, frequency)) + rng.normal(0, between(rng, 0.01, 0.5), size)
    fit = quiet_estimate(samples, 1, fs=1)
    ends = fit.confidence_interval()
    (low, high), (narrow, wide) = ends.centers[0], ends.half_widths[0] / np.sqrt(3)
    noted = any("recording alone" in note for note in fit.notes)
    return low < center < high, narrow < np.linalg.norm(spreads) < wide, noted


def shares(record, count, seed):
    """Return the shares whose centre and spread are covered, that carry the note, and that are honest."""
    found = np.array([trial(np.random.default_rng([seed, k]), record) for k in range(count)])
    return np.append(found.mean(axis=0), np.mean(found[:, :2] | found[:, 2:], axis=0))


def main(count=100, seed=SEED):
    line = "covered {:.0%}, {:.0%}; noted {:.0%}; covered or noted {:.0%}, {:.0%}"
    for record in RECORDS:
        print(f"{record} correlation times:", line.format(*shares(record, count, seed)), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
