"""Section VII and Remark 5: trials of the MAP on one band whose prior is known exactly.

The `settings` of each experiment go to `simulate`.
"""

from typing import Any

import numpy as np

from ebfreq.map_global import global_map
from ebfreq.map_search import design_matrix, local_map, map_cost
from ebfreq.model import covariance_matrix, simulate


def search_experiment(
    rng: np.random.Generator, center: float, half_width: float, **settings: Any
) -> dict[str, np.ndarray]:
    """Search each snapshot of one simulation alone, and return arrays of L values.

    "fixed", "refit" and "joint" are the errors of `local_map` with those `amplitudes`, and
    "global" that of `global_map`, in DFT bins from the snapshot's own frequency. "score" is the
    last in units of the large-N Cramer-Rao deviation. "minima" counts the local minima of the
    cost in the box, its ends included.
    """
    drawn = simulate(center, half_width, rng=rng, **settings)
    prior, truth = (drawn.snapshots, center, half_width), drawn.frequencies[:, 0]
    n_samples = drawn.snapshots.shape[1]
    dft_bin = 2 * np.pi / n_samples
    found = {
        name: local_map(*prior, shared=False, amplitudes=name, rng=rng).frequencies
        for name in ("fixed", "refit", "joint")
    } | {"global": global_map(*prior, shared=False)}
    scores = {name: (values[:, 0] - truth) / dft_bin for name, values in found.items()}

    bound = 24 * drawn.noise_variance / (np.abs(drawn.amplitudes[:, 0]) ** 2 * n_samples**3)
    scores["score"] = scores["global"] * dft_bin / np.sqrt(bound)

    grid = center + half_width * np.linspace(-1, 1, 9 + int(16 * half_width / dft_bin))
    bases = np.linalg.qr(design_matrix(grid[:, None], n_samples)).Q
    costs = -((drawn.snapshots @ bases) ** 2).sum(axis=-1)
    falling = np.diff(costs, axis=0, prepend=np.inf, append=np.inf) < 0
    scores["minima"] = (falling[:-1] & ~falling[1:]).sum(axis=0)
    return scores


def conjecture_trial(
    rng: np.random.Generator, center: float, half_width: float, **settings: Any
) -> dict[str, float]:
    """Return offsets from the centre, in half-widths.

    "shared" is that of the global minimum of Remark 4's cost, and "strongest" that of the true
    frequency of the snapshot with the largest amplitude.
    """
    drawn = simulate(center, half_width, rng=rng, **settings)
    strongest = drawn.frequencies[np.abs(drawn.amplitudes).argmax(), 0]
    return {
        "shared": (global_map(drawn.snapshots, center, half_width).item() - center) / half_width,
        "strongest": (strongest - center) / half_width,
    }


def expected_fit(
    frequencies: np.ndarray, center: float, half_width: float, n_samples: int
) -> np.ndarray:
    """Return the share of the signal's energy that each frequency explains as L grows for ever.

    White noise adds the same amount at every frequency, so it is left out.
    """
    values, vectors = np.linalg.eigh(covariance_matrix(n_samples, center, half_width))
    # The cost sees only the rows' outer products, so a square root of K stands for endless data.
    kept = values > 1e-12 * values[-1]
    rows = (vectors[:, kept] * np.sqrt(values[kept])).T
    return 1 - map_cost(rows, frequencies[:, None]) / n_samples
