"""Section VIII's experiments, under each of three readings of the paper's algorithm.

"printed" follows the formulas to the letter. "amended" limits rule (52) to N/2, and in (51) adds up
the steps and refits the amplitudes. "textbook" leaves (52) as printed, but estimates the covariance
as the text names it: by the usual biased estimator, which divides by N, with the mean kept.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from ebfreq._support.checks import one_of
from ebfreq._support.toeplitz import eigenvalues_first
from ebfreq.clustering import optimal_centers
from ebfreq.covariance import lag_covariances
from ebfreq.experiments import peers
from ebfreq.experiments.checkpoints import Results
from ebfreq.experiments.covariance_trials import diagonal_means
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import (
    FIG3_BANDS,
    FIG7_BANDS,
    Bands,
    center_error,
    draw_bands,
    draw_trial,
    width_error,
)
from ebfreq.experiments.simulations import capped_center_trial, capped_width_trial
from ebfreq.map_global import global_map
from ebfreq.map_search import local_map
from ebfreq.model import simulate
from ebfreq.rank import half_width_from_rank, ratio_rank
from ebfreq.subspace import phase_angles, transition_matrix

# The ledger and the report's figures ask for the same trials, which are run once.
_run = lru_cache(maxsize=64)(MonteCarlo.run)
# Each but the first has the setting that notebook 10 finds best at 15 dB, on other trials.
_RIVALS: dict[str, tuple[Callable[..., peers.Found], float]] = {
    "whole ESPRIT": (peers.esprit, 100),
    "ESPRIT": (peers.esprit, 8),
    "MUSIC": (peers.music_quartiles, 30),
    "the mean periodogram's edges": (peers.periodogram_threshold, 0.4),
    "the midrange of each snapshot's peaks": (peers.peaks_midrange, 150),
}


@dataclass(frozen=True)
class Reading:
    """The trials of one reading: "printed", "amended" or "textbook".

    Trial i has the same bands and snapshots under every reading. Those that notebook 07 also runs
    are spelt as it spells them, so that they are found among its checkpoints. Away from the paper's
    N = L = 100 and the given SNR, the textbook reading has a fifth of the trials.
    """

    name: str
    monte_carlo: MonteCarlo
    snr_db: float

    def __post_init__(self) -> None:
        one_of("name", self.name, ("printed", "amended", "textbook"))

    def widths(self, size: int = 100, snr_db: float | None = None) -> np.ndarray:
        """Return the width errors of Figs. 4 and 5, for N = L = `size`."""
        level = float(self.snr_db if snr_db is None else snr_db)
        settings = {"n_samples": size, "n_snapshots": size, "snr_db": level}
        if self.name == "textbook":
            return self._own(1 if (size, level) == (100, self.snr_db) else 5, **settings)[
                "width_error"
            ]
        scores = _run(self.monte_carlo, capped_width_trial, **settings)
        return scores["printed_width_error" if self.name == "printed" else "width_error"]

    def centers(self, count: int = 100) -> Results:
        """Return the scores of Fig. 6, for L = `count`."""
        settings = {"n_samples": 100, "n_snapshots": count, "snr_db": float(self.snr_db)}
        if self.name == "amended":
            return _run(self.monte_carlo, capped_center_trial, **settings)
        return self._own(5 if self.name == "textbook" and count != 100 else 1, **settings)

    def searches(self, count: int = 100) -> Results:
        """Return the scores of Fig. 8. The printed search seldom stops early, and has a fifth."""
        if self.name == "amended":
            return self.centers(count)
        return self._own(5, n_snapshots=count, search="printed")

    def minima(self) -> Results:
        """Return the scores of the cost's exact minimum in the estimated bands, on a tenth."""
        return self._own(10, search="exact")

    def fig3(self) -> Results:
        """Return draws from the bands of Fig. 3, a fifth as many as there are trials."""
        return self._own(5, example=FIG3_BANDS)

    def fig7(self) -> Results:
        """Return draws from the bands of Fig. 7, half as many as there are trials."""
        return self._own(2, example=FIG7_BANDS)

    def _own(self, one_in: int, **settings: Any) -> Results:
        runner = replace(self.monte_carlo, n_trials=max(1, self.monte_carlo.n_trials // one_in))
        return _run(runner, _trial, reading=self.name, **{"snr_db": self.snr_db, **settings})


def rival_errors(monte_carlo: MonteCarlo, snr_db: float) -> Results:
    """Return other methods' centre errors on the first fifth of the trials, by the methods' names."""
    fifth = replace(monte_carlo, n_trials=max(1, monte_carlo.n_trials // 5))
    return _run(fifth, _rivals_trial, snr_db=snr_db)


def _rivals_trial(rng: np.random.Generator, snr_db: float) -> dict[str, float]:
    bands, drawn = draw_trial(rng, snr_db=snr_db)
    return {
        name: center_error(method(drawn.snapshots, 2, setting)[0], bands.centers)
        for name, (method, setting) in _RIVALS.items()
    }


def _trial(
    rng: np.random.Generator,
    reading: str,
    example: Bands | None = None,
    search: str | None = None,
    **settings: Any,
) -> dict[str, Any]:
    """Score one draw as `capped_center_trial` does. An example also keeps its lags and angles."""
    bands = example or draw_bands(rng)
    drawn = simulate(bands.centers, bands.half_width, rng=rng, **settings)
    rows, size = drawn.snapshots, drawn.snapshots.shape[1]
    if reading == "textbook":
        lags = diagonal_means(rows.T @ rows / len(rows)) * (1 - np.arange(size) / size)
    else:
        lags = lag_covariances(rows)
    values, leading = eigenvalues_first(lags)
    rank = ratio_rank(values, guard=False, max_rank=size // 2 if reading == "amended" else None)
    phases = phase_angles(transition_matrix(leading(rank)))
    half_width, failed = half_width_from_rank(rank, size, 2), phases.size < 2
    centers = found = np.full(2, np.inf) if failed else optimal_centers(phases, 2)
    if search == "exact" and not failed:
        found = global_map(rows, centers, half_width)
    elif search == "printed" and not failed:
        prior = rows, centers, half_width
        found = local_map(*prior, accumulate=False, tolerance=1e-3, rng=rng).frequencies
    shift = np.inf if failed else np.sqrt(np.mean((found - centers) ** 2))
    scores = {
        "rank": rank,
        "width_error": width_error(half_width, bands.half_width),
        "center_error": center_error(centers, bands.centers),
        "coverage": np.mean(np.abs(drawn.frequencies - centers) <= half_width),
        "map_error": center_error(found, bands.centers),
        "map_shift": shift / bands.half_width,
    }
    if example:
        padded = np.pad(phases, (0, size - phases.size), constant_values=np.nan)
        scores |= {"lags": lags, "eigenvalues": values, "phases": padded}
    return scores
