"""Claims about the MAP estimate."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ebfreq.claims._statistics import one_in
from ebfreq.claims.ledger import Claim, fifth_of, judge, mean, median, row, twice
from ebfreq.experiments.map_trials import (
    conjecture_trial,
    expected_map_offsets,
    limiting_map_offsets,
    search_experiment,
)
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import FIG7_BANDS, draw_bands
from ebfreq.map_global import global_map
from ebfreq.map_search import local_map
from ebfreq.model import simulate

BIN = 2 * np.pi / 100
_SEARCHES = {"accumulate": False}, {"amplitudes": "refit"}  # as printed, and amended


def _iteration_trial(
    rng: np.random.Generator, snr_db: float, **options: Any
) -> dict[str, list[bool]]:
    drawn, reached = simulate(1.0, 0.3 * BIN, n_snapshots=5, snr_db=snr_db, rng=rng), []
    for snapshots in drawn.snapshots[:1], drawn.snapshots:
        prior = snapshots, 1.0, 0.3 * BIN
        found = local_map(*prior, rng=rng, **options).frequencies
        reached.append(abs(found - global_map(*prior)).item() < 0.01 * BIN)
    return {"reached": reached}


def _iteration_claim(monte_carlo: MonteCarlo, **settings: Any) -> Claim:
    one, five = monte_carlo.run(_iteration_trial, **settings)["reached"].T
    return row(
        "iteration",
        "it ends within 0.01 bin of the minimum in 80% of trials, at W = 0.3 bin",
        f"in {mean(one, '.0%')} of trials with one snapshot, and {mean(five, '.0%')} with five",
        judge(min(one.mean(), five.mean()) >= 0.8),
    )


def _local_experiment(
    rng: np.random.Generator, half_width: float, n_snapshots: int, snr_db: float, **options: Any
) -> dict[str, np.ndarray]:
    # In `search_experiment` the restarts share a stream with a search that rounding can divert.
    drawn = simulate(1.0, half_width, n_snapshots=n_snapshots, snr_db=snr_db, rng=rng)
    search = local_map(drawn.snapshots, 1.0, half_width, shared=False, rng=rng, **options)
    return {"found": np.abs(search.frequencies - drawn.frequencies) < BIN / 10}


def _local_search_claim(once: MonteCarlo, **settings: Any) -> Claim:
    narrow, wide = (
        once.run(_local_experiment, half_width=w * BIN, **settings)["found"] for w in (0.5, 3)
    )
    return row(
        "local-search",
        "it ends within 0.1 bin of a snapshot's frequency in 90% of them, at W = 0.5 bin, where "
        "not moving would score 20%",
        f"in {mean(narrow, '.0%')}; and in {mean(wide, '.0%')} at W = 3 bins, Section VIII's mean",
        judge(narrow.mean() >= 0.9),
    )


def _limit_trial(rng: np.random.Generator) -> dict[str, float]:
    bands = draw_bands(rng)
    return {"offset": np.abs(limiting_map_offsets(bands.centers, bands.half_width)).max()}


def _limit_claim(centers: np.ndarray, half_width: float, aside: str = "") -> Claim:
    """Return the row on Remark 5, in the paper's order of limits, judged on the given bands."""
    apart = np.abs(limiting_map_offsets(centers, half_width)).max()
    neighbours = [1.0, 1.225], 0.1
    limit, exact = limiting_map_offsets(*neighbours), expected_map_offsets(*neighbours, 1600)
    half_a_bin = np.pi / 1600 / 0.1
    return row(
        "conjecture-limit",
        "with L growing before N, as Section IV orders its limits, and W small beside the gaps "
        "between bands: the limit that we derive is within 0.01 W of the centres of Fig. 7. For two "
        "close bands, it agrees to half a bin with the exact cost's minimum at N = 1600",
        f"the limit is {apart:.3f} W from the centres of Fig. 7, and {limit[0]:.2f} W from those of "
        f"two close bands, whose W is not small beside their gap (exact cost: {exact[0]:.2f} W){aside}",
        judge(apart < 0.01 and np.abs(exact - limit).max() < half_a_bin),
        nearly=bool(apart > 0),
    )


def map_claims(monte_carlo: MonteCarlo, snr_db: float) -> Iterator[Claim]:
    """Yield Section VII's claims and the conjecture of Remark 5, with the true prior."""
    fifth, once = fifth_of(monte_carlo), replace(monte_carlo, n_trials=1)
    sizes: dict[str, Any] = {"n_snapshots": 2 * fifth.n_trials, "snr_db": snr_db}
    few = one_in(20, monte_carlo)
    yield twice(*(_iteration_claim(few, snr_db=snr_db, **search) for search in _SEARCHES))
    yield twice(*(_local_search_claim(once, **sizes, **search) for search in _SEARCHES))
    narrow, wide = (
        once.run(search_experiment, center=1.0, half_width=w * BIN, **sizes) for w in (0.3, 3)
    )
    single, within = narrow["minima"] == 1, np.abs(wide["score"]) < 1.96
    criterion = "in 95% of snapshots at W = 0.3 bin"
    yield row("unique-minimum", criterion, f"in {mean(single)}", judge(single.mean() >= 0.95))
    yield row(
        "efficient",
        "for each snapshot's own exact minimum, with the true prior and W = 3 bins: 95% of errors "
        "are within 1.96 Cramér-Rao deviations, or short of that by under three standard errors",
        mean(within),
        judge(within.mean() >= 0.95 - 3 * np.sqrt(0.95 * 0.05 / within.size)),
    )

    band = {"center": 1.0, "half_width": BIN / 2, "snr_db": snr_db}
    short, long = (fifth.run(conjecture_trial, **band, n_samples=n)["shared"] for n in (100, 800))
    aside = (
        f". Not judged: if L stays at 100, the median offset goes from {median(abs(short), '.2f')} W "
        f"at N = 100 to {median(abs(long), '.2f')} W at N = 800"
    )
    yield _limit_claim(FIG7_BANDS.centers, FIG7_BANDS.half_width, aside)
    offsets = monte_carlo.run(_limit_trial)["offset"]
    yield row(
        "conjecture",
        "with L growing before N, on Section VIII's random bands: the MAP's limit is a median of "
        "under 0.1 W from the centres",
        f"a median of {np.median(offsets):.2f} W; over 0.1 W in {mean(offsets > 0.1, '.0%')} of trials",
        judge(np.median(offsets) < 0.1),
        nearly=bool(offsets.any()),
    )
