"""Does a shortcut change an answer? `python benchmarks/shortcuts.py [N_TRIALS]`.

Each input is fitted as usual, and again with one shortcut switched off. Sizes are drawn as in
calibration.py, for one or two bands that are uniform, normal or drifting.
"""

import sys
from unittest import mock

import numpy as np
from calibration import SEED, draw_sizes
from scipy.signal import lfilter

from ebfreq._estimator.marginal import curves, learning
from ebfreq._estimator.partials import melody
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.peers import quiet_estimate
from ebfreq.model import synthesize

SLOW_PATHS = {
    "a bound on the normal prior": (learning, "_normal_ceiling", lambda *_: np.inf),
    "a first look for partials": (melody, "_could_be_partials", lambda *_: True),
    "no table for a strong snapshot": (curves, "_ALONE", np.inf),
}


def draw(rng, most_rows=None):
    """Return snapshots, and how many bands the fit is told of."""
    n_snapshots, n_samples, bins, snr_db = draw_sizes(rng)
    half_width = bins * 2 * np.pi / n_samples
    shape = min(n_snapshots, most_rows or n_snapshots), rng.integers(1, 3 if bins < 2 else 2)
    centers = np.zeros(2)
    while (np.diff(centers) < 2 * half_width).any():
        centers = np.sort(rng.uniform(half_width, np.pi - half_width, shape[1]))
    offsets = rng.uniform(-1, 1, shape)
    if rng.random() < 0.5:
        memory = rng.choice([0, rng.uniform(0.1, 0.9)])
        steps = rng.standard_normal(shape) * np.sqrt((1 - memory**2) / 3)
        offsets = lfilter([1], [1, -memory], steps, axis=0)
    frequencies = np.clip(centers + half_width * offsets, 0.01, np.pi - 0.01)
    drawn = synthesize(frequencies, n_samples=n_samples, snr_db=snr_db, rng=rng)
    return drawn.snapshots, rng.choice([None, None, int(shape[1])])


def answer(snapshots, n_bands):
    """Return a fit's choices, and its intervals."""
    fit = quiet_estimate(snapshots, n_bands)
    intervals, kinds = fit.confidence_interval(), sorted((w.kind, w.bands) for w in fit.warnings)
    choices = fit.priors, list(fit.correlations > 0), fit.partials, kinds
    return choices, np.vstack([intervals.centers, intervals.half_widths])


def trial(rng, most_rows=None):
    """Return how far each shortcut moves an interval's end, as a share of it; inf for another choice."""
    data = draw(rng, most_rows)
    (choices, ends), moves = answer(*data), {}
    for name, patch in SLOW_PATHS.items():
        with mock.patch.object(*patch):
            slow_choices, slow_ends = answer(*data)
        same = choices == slow_choices
        moves[name] = np.max(abs(ends - slow_ends) / np.diff(ends), initial=0) if same else np.inf
    return moves


if __name__ == "__main__":
    results = MonteCarlo(int(sys.argv[1]) if sys.argv[1:] else 200, seed=SEED).run(trial)
    for name, moves in results.items():
        print(f"{name}: {np.isinf(moves).sum()} other choices; largest move {moves.max():.1%}")
