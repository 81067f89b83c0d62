"""Claims about the paper's simulations."""

from collections.abc import Iterator

import numpy as np

from ebfreq.claims.ledger import Claim, both, fifth_of, judge, mean, median
from ebfreq.experiments import simulations
from ebfreq.experiments.monte_carlo import MonteCarlo


def simulation_claims(monte_carlo: MonteCarlo, snr_db: float) -> Iterator[Claim]:
    """Yield what Section VIII says of Figs. 4, 5, 6 and 8."""
    fifth, trial = fifth_of(monte_carlo), simulations.width_trial
    rules = ("printed_", "")  # the prefixes of a trial's scores: as printed, and with the guard
    usual = monte_carlo.run(simulations.center_trial, snr_db=snr_db)
    misses = [usual[f"{rule}center_error"] > 0.02 for rule in rules]
    yield Claim(
        "rank-rule",
        "(52), Fig. 6",
        "07",
        "With the ratio rule, centre errors stay under 2% but for outliers.",
        "at most 10% of trials over 2%; corrected: with the guard",
        both(*map(mean, misses)),
        judge(*(each.mean() <= 0.1 for each in misses)),
    )
    widths = [usual[f"{rule}width_error"] for rule in rules]
    yield Claim(
        "overestimate",
        "Fig. 4",
        "03",
        "The rule tends to overestimate the rank.",
        "median half-width error over +5%; corrected: with the guard",
        both(*map(median, widths)),
        judge(*(np.median(each) > 0.05 for each in widths)),
    )
    run = fifth.run(trial, snr_db=-15)
    noisy = [run[f"{rule}width_error"] for rule in rules]
    yield Claim(
        "underestimate",
        "Fig. 4",
        "07",
        "In heavy noise the rule underestimates the rank.",
        "median half-width error negative at -15 dB; corrected: with the guard",
        both(*map(median, noisy)),
        judge(*(np.median(each) < 0 for each in noisy)),
    )
    runs = [fifth.run(trial, snr_db=snr_db, n_samples=n, n_snapshots=n) for n in (50, 200)]
    sizes = [[np.abs(run[f"{rule}width_error"]) for run in runs] for rule in rules]
    yield Claim(
        "width-improves",
        "Fig. 5",
        "07",
        "The half-width improves as N = L grows.",
        "median absolute error falls by a fifth from 50 to 200; corrected: with the guard",
        both(*(f"{median(small)} to {median(large)}" for small, large in sizes)),
        judge(*(np.median(large) < 0.8 * np.median(small) for small, large in sizes)),
    )
    run = monte_carlo.run(simulations.center_trial, snr_db=snr_db, n_snapshots=50)
    whiskers = [simulations.upper_whisker(run[f"{rule}center_error"]) for rule in rules]
    yield Claim(
        "few-snapshots",
        "Fig. 6",
        "07",
        "Centre errors stay under 2% even with 50 snapshots.",
        "the largest error that is no outlier is under 2%; corrected: with the guard",
        both(*(f"{whisker:.1%}" for whisker in whiskers)),
        judge(*(whisker < 0.02 for whisker in whiskers)),
    )
    wide = [
        usual[f"{rule}center_error"][each >= np.median(each)]
        for rule, each in zip(rules, widths, strict=True)
    ]
    yield Claim(
        "separate-problems",
        "VIII-A",
        "07",
        "An overestimated half-width does not spoil the centres.",
        "median centre error under 1% in the more overestimated half of trials; corrected: with the guard",
        both(*(median(each, ".2%") for each in wide)),
        judge(*(np.median(each) < 0.01 for each in wide)),
    )
    full = fifth.run(simulations.full_trial, snr_db=snr_db)
    errors = full["map_fixed"]
    yield Claim(
        "map-under-6",
        "Fig. 8",
        "07",
        "The paper's search ends within 6% of the true centres.",
        "in 75% of trials, with the amplitudes held and the steps accumulating",
        f"held search, which barely moves, {mean(errors < 0.06)}; "
        f"global search {mean(full['map_global'] < 0.06)}",
        judge(np.mean(errors < 0.06) >= 0.75),
    )
    shifts = full["shift_global"]
    yield Claim(
        "map-is-centre",
        "Abstract, VII, Remark 4",
        "06",
        "The shared MAP is practically the subspace centre.",
        "median distance of the cost's minimum from it under 0.1 W",
        median(shifts, ".2f") + " W",
        judge(np.median(shifts) < 0.1),
    )
    yield Claim(
        "linearisation",
        "VIII-C",
        "07",
        "The shared MAP's larger error comes from the linearisation.",
        "an exact search has a smaller median error",
        f"global search {median(full['map_global'])}; held search {median(errors)}",
        judge(np.median(full["map_global"]) < np.median(errors)),
    )
    esprit = fifth.run(simulations.esprit_trial, windows=(100, 8), snr_db=snr_db)["center_error"]
    long, short = np.median(esprit, axis=0)
    yield Claim(
        "classical-methods",
        "Remark 6",
        "05",
        "ESPRIT, with two dimensions a band, does not apply.",
        "median error over 2% at windows 100 and 8; corrected: at the full window only",
        f"window 100: {median(esprit[:, 0])}; window 8: {median(esprit[:, 1])}",
        judge(min(long, short) > 0.02, long > 0.02),
    )
