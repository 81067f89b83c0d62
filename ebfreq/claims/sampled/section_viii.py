"""Claims about the paper's simulations. Each test is written once, and put to each reading."""

from collections.abc import Iterable, Iterator

import numpy as np

from ebfreq.claims._statistics import clearly_below, median_error
from ebfreq.claims.ledger import Claim, fifth_of, judge, mean, median, row, twice
from ebfreq.claims.sampled._examples import fig3_claims, fig7_claims
from ebfreq.experiments.checkpoints import Results
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import draw_bands, width_error
from ebfreq.experiments.readings import Reading, rival_errors
from ebfreq.experiments.simulations import upper_whisker
from ebfreq.model import covariance_matrix
from ebfreq.rank import half_width_from_rank, ratio_rank

_COUNTS = (50, 100, 200)


def simulation_claims(monte_carlo: MonteCarlo, snr_db: float) -> Iterator[Claim]:
    """Yield what Section VIII says of Figs. 3 to 8, and what those trials tell of other claims."""
    fifth, rivals = fifth_of(monte_carlo), rival_errors(monte_carlo, snr_db)
    exact_widths = {
        s: fifth.run(_exact_width_trial, snr_db=s)["width_error"] for s in (snr_db, -15)
    }

    def claims_of(name: str) -> Iterator[Claim]:
        reading = Reading(name, monte_carlo, snr_db)
        yield from subspace_claims(reading)
        yield from _search_claims(reading)
        yield from _conclusions(reading, rivals, exact_widths)

    yield from map(twice, claims_of("printed"), claims_of("amended"))
    yield row(
        "classical-methods",
        "the median centre error of ESPRIT on the N by N covariance is over 2%",
        median(rivals["whole ESPRIT"]),
        judge(np.median(rivals["whole ESPRIT"]) > 0.02),
    )


def subspace_claims(reading: Reading) -> Iterator[Claim]:
    """Yield the statements on rule (52) and Figs. 3 to 7, judged under this one reading."""
    for claims in fig3_claims, _width_claims, _center_claims, fig7_claims:
        yield from claims(reading)


def _medians(samples: Iterable[np.ndarray], style: str = ".2%") -> str:
    def word(sample: np.ndarray) -> str:
        middle = np.median(sample)
        if np.isinf(middle):
            return "failed"
        # Where about half the trials are lost, the median jumps between the two halves.
        if 3 * median_error(sample) > middle:
            return "erratic"
        return f"{middle:.0%}" if middle > 0.1 and "%" in style else f"{middle:{style}}"

    return ", ".join(map(word, samples))


def _under(name: str, bound: float, samples: dict[int, np.ndarray]) -> Claim:
    ends = {count: upper_whisker(sample) for count, sample in samples.items()}
    words = (
        f"L = {count}: whisker {f'{end:.1%}' if end < 0.1 else 'over 10%'}, with "
        f"{np.mean(samples[count] > bound):.1%} of trials over {bound:.0%}"
        for count, end in ends.items()
    )
    counts = ", ".join(map(str, samples))
    criterion = f"outliers apart: the upper whisker is under {bound:.0%} at L = {counts}"
    return row(name, criterion, ". ".join(words), judge(max(ends.values()) < bound))


def _improves(name: str, errors: list[np.ndarray]) -> Claim:
    criterion = "the errors are clearly smaller at L = 200 than at 50"
    measured = f"at L = 50, 100, 200: median error {_medians(errors)}"
    return row(name, criterion, measured, judge(clearly_below(errors[-1], errors[0])))


def _width_claims(reading: Reading) -> Iterator[Claim]:
    usual, noisy = reading.widths(), reading.widths(snr_db=-15)
    yield row(
        "overestimate",
        "the median width error is over +10%",
        f"at {reading.snr_db:g} dB: median width error {median(usual, '+.1%')}",
        judge(np.median(usual) > 0.1),
    )
    yield row(
        "underestimate",
        "the median width error is under -10% at -15 dB, our choice of a low SNR",
        f"at -15 dB: median width error {median(noisy, '+.0%')}",
        judge(np.median(noisy) < -0.1),
    )
    near = (usual > -0.5) & (usual < 1)
    criterion = "within a factor of 2 of the asymptotic rank in 90% of trials"
    yield row("rank-rule", criterion, f"in {mean(near)} of trials", judge(near.mean() >= 0.9))
    sizes = [np.abs(reading.widths(size)) for size in _COUNTS]
    yield row(
        "width-improves",
        "the absolute errors fall clearly at each step of N = L = 50, 100, 200",
        f"at N = L = 50, 100, 200: median absolute error {_medians(sizes, '.0%')}",
        judge(all(map(clearly_below, sizes[1:], sizes))),
    )


def _center_claims(reading: Reading) -> Iterator[Claim]:
    errors = {count: reading.centers(count)["center_error"] for count in _COUNTS}
    widest_first = errors[100][np.argsort(-reading.widths(), kind="stable")]
    worst = np.array_split(widest_first, 4)[0]
    yield row(
        "separate-problems",
        "the median centre error is under 1% in the quarter of trials that most overestimate W",
        f"median centre error {_medians([worst])} in the quarter where W is worst",
        judge(np.median(worst) < 0.01),
    )
    yield _under("under-2-percent", 0.02, {count: errors[count] for count in (100, 200)})
    yield _under("few-snapshots", 0.02, {50: errors[50]})
    yield _improves("centres-improve", list(errors.values()))


def _search_claims(reading: Reading) -> Iterator[Claim]:
    runs, least = {count: reading.searches(count) for count in _COUNTS}, reading.minima()
    errors = {count: run["map_error"] for count, run in runs.items()}
    yield _under("map-under-6", 0.06, errors)
    yield _improves("map-improves", list(errors.values()))
    starts = [run["center_error"] for run in runs.values()]
    yield row(
        "map-is-worse",
        "the errors are clearly larger at each of L = 50, 100, 200",
        f"at L = 100: median {_medians([errors[100]])}, against {_medians(starts[1:2])} at its start",
        judge(all(map(clearly_below, starts, errors.values()))),
    )
    yield row(
        "map-is-centre",
        "the search ends a median of under 0.1 W from the estimated centres",
        f"the search ends {_medians([runs[100]['map_shift']], '.2f')} W from the centre, and the cost's "
        f"exact minimum is {_medians([least['map_shift']], '.2f')} W from it",
        judge(np.median(runs[100]["map_shift"]) < 0.1),
    )
    paired = errors[100][: least["map_error"].size]
    yield row(
        "linearisation",
        "the cost's exact minimum, found with no linearisation, has clearly smaller errors than "
        "the search on the same trials",
        f"median error {_medians([least['map_error']], '.1%')} at the exact minimum, and "
        f"{_medians([paired], '.1%')} by the search",
        judge(clearly_below(least["map_error"], paired)),
    )


def _conclusions(
    reading: Reading, rivals: Results, exact_widths: dict[float, np.ndarray]
) -> Iterator[Claim]:
    """Yield what the paper concludes from its trials, and the cause that it offers for the width."""
    errors = {s: (abs(exact), abs(reading.widths(snr_db=s))) for s, exact in exact_widths.items()}
    halved = [np.median(exact) < np.median(estimated) / 2 for exact, estimated in errors.values()]
    yield row(
        "width-error-cause",
        "the text speaks of all of Fig. 4, so: the exact covariance halves the median absolute error, "
        "at the run's SNR or at -15 dB. If at only one, the claim nearly holds",
        "; ".join(
            f"at {snr:g} dB, {_medians([exact], '.0%')} with the exact covariance and "
            f"{_medians([estimated], '.0%')} with the estimate"
            for snr, (exact, estimated) in errors.items()
        ),
        judge(any(halved)),
        nearly=not all(halved),
    )
    coverage = reading.centers()["coverage"]
    yield row(
        "confidence-interval",
        "the paper names no level, so: it holds 95% of the drawn frequencies, or is short of that by "
        "under three standard errors",
        mean(coverage, ".2%"),
        judge(coverage.mean() >= 0.95 - 3 * coverage.std() / np.sqrt(coverage.size)),
    )
    ours = reading.centers()["center_error"][: rivals["MUSIC"].size]
    yield row(
        "compares-favourably",
        "the median centre error is lower than those of ESPRIT and MUSIC, which the paper names, on "
        "the same trials and with the short windows that suit them best at 15 dB",
        f"median centre error {_medians([ours])}; ESPRIT {_medians([rivals['ESPRIT']])}, MUSIC "
        f"{_medians([rivals['MUSIC']])}",
        judge(all(np.median(ours) < np.median(rivals[name]) for name in ("ESPRIT", "MUSIC"))),
    )


def _exact_width_trial(rng: np.random.Generator, snr_db: float) -> dict[str, float]:
    """Score (52) on the exact covariance. The limit of N/2 keeps rounding errors out of it."""
    bands = draw_bands(rng)
    exact = covariance_matrix(100, bands.centers, bands.half_width, 1, 10 ** (-snr_db / 10))
    rank = ratio_rank(np.linalg.eigvalsh(exact), guard=False, max_rank=50)
    return {"width_error": width_error(half_width_from_rank(rank, 100, 2), bands.half_width)}
