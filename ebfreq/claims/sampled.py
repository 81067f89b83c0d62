"""Claims about random data. Costly experiments run a fraction of the trials."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ebfreq import covariance
from ebfreq.claims.ledger import Claim, judge, mean, median
from ebfreq.experiments import simulations
from ebfreq.experiments.map_trials import conjecture_trial, search_experiment
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import FIG7_BANDS
from ebfreq.map_global import global_map
from ebfreq.map_search import local_map
from ebfreq.model import covariance_matrix, simulate
from ebfreq.rank import ratio_rank

BIN = 2 * np.pi / 100


def _fifth(monte_carlo: MonteCarlo) -> MonteCarlo:
    return replace(monte_carlo, n_trials=max(2, monte_carlo.n_trials // 5))


def _covariance_trial(rng: np.random.Generator, snr_db: float) -> dict[str, float]:
    drawn = simulate(FIG7_BANDS.centers, FIG7_BANDS.half_width, snr_db=snr_db, rng=rng)
    values = np.linalg.eigvalsh(covariance.toeplitz_covariance(drawn.snapshots))
    # Gaussian snapshots would give their energy in one bin an exponential law, of this ratio 2.
    energy = np.abs(drawn.snapshots @ np.exp(1j * FIG7_BANDS.centers[0] * np.arange(100))) ** 2
    return {
        "rank": ratio_rank(values),
        "smallest": values[0] / drawn.noise_variance,
        "fourth_moment": np.mean(energy**2) / np.mean(energy) ** 2,
    }


def _limit_trial(rng: np.random.Generator, snr_db: float) -> dict[str, float]:
    drawn = simulate(0.5, 0.2, n_samples=10, n_snapshots=20_000, snr_db=snr_db, rng=rng)
    exact = covariance_matrix(10, 0.5, 0.2, noise_variance=drawn.noise_variance)
    centring, rows = np.eye(10) - 0.1, drawn.snapshots
    centred, raw = covariance.sample_covariance(rows), rows.T @ rows / len(rows)
    one, zero = (
        simulate(w, 0, n_samples=20_000, n_snapshots=1, snr_db=snr_db, rng=rng) for w in (1, 0)
    )

    def miss(path: np.ndarray, amplitude: complex, omega: float) -> float:
        return abs(np.mean(path[1:] * path[:-1]) - abs(amplitude) ** 2 / 2 * np.cos(omega))

    return {
        "centred": np.abs(centred - exact).max() / exact[0, 0],
        "projected": np.abs(centred - centring @ exact @ centring).max() / exact[0, 0],
        "toeplitz": np.abs(centred - covariance.toeplitz_covariance(rows)).max() / exact[0, 0],
        "smallest": np.linalg.eigvalsh(centred)[0] / drawn.noise_variance,
        "raw_smallest": np.linalg.eigvalsh(raw)[0] / drawn.noise_variance,
        "at_one": miss(one.snapshots[0], one.amplitudes[0, 0], 1),
        "at_zero": miss(zero.snapshots[0], zero.amplitudes[0, 0], 0),
    }


def covariance_claims(monte_carlo: MonteCarlo, snr_db: float) -> Iterator[Claim]:
    """Yield Section IV's limits, and what is said of Fig. 7's example."""
    few = replace(monte_carlo, n_trials=max(2, monte_carlo.n_trials // 25))
    limit = few.run(_limit_trial, snr_db=snr_db)
    typical = {name: np.median(values) for name, values in limit.items()}
    yield Claim(
        "proposition-2",
        "Proposition 2",
        "04",
        "One path's lag product tends to (a² + b²) cos(ωτ) / 2.",
        "median miss under 0.02 at ω = 1 and 0, N = 20,000; corrected: ω = 0 excluded",
        f"{median(limit['at_one'], '.3f')}; {median(limit['at_zero'], '.2f')}",
        judge(max(typical["at_one"], typical["at_zero"]) < 0.02, typical["at_one"] < 0.02),
    )
    yield Claim(
        "covariance-limit",
        "(29)",
        "04",
        "With endless snapshots (27) tends to the covariance.",
        "within 5% of the variance at N = 10, L = 20,000; corrected: to that of centred snapshots",
        f"{median(limit['centred'])}; {median(limit['projected'])}",
        judge(typical["centred"] < 0.05, typical["projected"] < 0.05),
    )
    yield Claim(
        "same-estimates",
        "(27), (28)",
        "04",
        "The two estimates agree once snapshots are many.",
        "within 5% of the variance, in the same runs",
        median(limit["toeplitz"]),
        judge(typical["toeplitz"] < 0.05),
    )
    yield Claim(
        "noise-limit",
        "(30) to (32)",
        "04",
        "The smallest eigenvalue tends to the noise variance.",
        "their ratio within 10% of 1 in the same runs; corrected: means not subtracted",
        f"{abs(typical['smallest']):.2f}; {median(limit['raw_smallest'], '.3f')}",
        judge(abs(typical["smallest"] - 1) < 0.1, abs(typical["raw_smallest"] - 1) < 0.1),
    )
    example = _fifth(monte_carlo).run(_covariance_trial, snr_db=snr_db)
    yield Claim(
        "noise-in-practice",
        "(30), VIII",
        "04",
        "It can serve as the noise variance at N = L = 100.",
        "positive in most draws of Fig. 7's example",
        mean(example["smallest"] > 0),
        judge(np.mean(example["smallest"] > 0) > 0.5),
    )
    yield Claim(
        "rank-20",
        "Fig. 7",
        "03",
        "The ratio rule can give 20 where the asymptotic rank is 12.",
        "guarded rule gives 20 in over 2% of draws",
        mean(example["rank"] == 20),
        judge(np.mean(example["rank"] == 20) > 0.02),
    )
    moments = example["fourth_moment"]
    yield Claim(
        "gaussian-likelihood",
        "(38), (39)",
        "05",
        "The Gaussian density is the snapshots' likelihood.",
        "a bin's energy has a Gaussian's moment ratio, 2, within 10%",
        mean(moments, ".2f"),
        judge(abs(moments.mean() - 2) < 0.2),
    )


def simulation_claims(monte_carlo: MonteCarlo, snr_db: float) -> Iterator[Claim]:
    """Yield what Section VIII says of Figs. 4, 5, 6 and 8."""
    fifth, trial, whisker = _fifth(monte_carlo), simulations.width_trial, simulations.upper_whisker
    usual = monte_carlo.run(trial, snr_db=snr_db)
    full = fifth.run(simulations.full_trial, snr_db=snr_db)
    printed, guarded = full["printed_center_error"] > 0.02, usual["center_error"] > 0.02
    yield Claim(
        "rank-rule",
        "(52), Fig. 6",
        "07",
        "With the ratio rule, centre errors stay under 2% but for outliers.",
        "at most 10% of trials over 2%; corrected: with the guard",
        f"{mean(printed)}; {mean(guarded)}",
        judge(printed.mean() <= 0.1, guarded.mean() <= 0.1),
    )
    widths = usual["width_error"]
    yield Claim(
        "overestimate",
        "Fig. 4",
        "03",
        "The rule tends to overestimate the rank.",
        "median width error over +5%",
        median(widths),
        judge(np.median(widths) > 0.05),
    )
    noisy = fifth.run(trial, snr_db=-15)["width_error"]
    yield Claim(
        "underestimate",
        "Fig. 4",
        "07",
        "In heavy noise it underestimates the rank.",
        "median width error negative at -15 dB",
        median(noisy),
        judge(np.median(noisy) < 0),
    )
    small, large = (
        np.abs(fifth.run(trial, snr_db=snr_db, n_samples=n, n_snapshots=n)["width_error"])
        for n in (50, 200)
    )
    yield Claim(
        "width-improves",
        "Fig. 5",
        "07",
        "The width improves as N = L grows.",
        "median absolute error falls by a fifth from 50 to 200",
        f"{median(small)}; {median(large)}",
        judge(np.median(large) < 0.8 * np.median(small)),
    )
    few = monte_carlo.run(trial, snr_db=snr_db, n_snapshots=50)["center_error"]
    yield Claim(
        "few-snapshots",
        "Fig. 6",
        "07",
        "Centre errors stay under 2% even with 50 snapshots.",
        "the box plot's whisker is under 2%",
        f"whisker {whisker(few):.1%}; over 2%: {mean(few > 0.02)}",
        judge(whisker(few) < 0.02),
    )
    wide = usual["center_error"][widths >= np.median(widths)]
    yield Claim(
        "separate-problems",
        "VIII-A",
        "07",
        "An overestimated width does not spoil the centres.",
        "median centre error under 1% in the widest half of the trials",
        median(wide, ".2%"),
        judge(np.median(wide) < 0.01),
    )
    errors = full["map_fixed"]
    yield Claim(
        "map-under-6",
        "Fig. 8",
        "07",
        "The MAP's error from the true centres is under 6%.",
        "in 75% of trials, by (51) with steps that accumulate",
        mean(errors < 0.06),
        judge(np.mean(errors < 0.06) >= 0.75),
    )
    shifts = full["shift_global"]
    yield Claim(
        "map-is-centre",
        "Abstract, VII, Remark 4",
        "06",
        "The MAP is practically the subspace centre.",
        "median distance of the cost's minimum from it under 0.1 W",
        median(shifts, ".2f") + " W",
        judge(np.median(shifts) < 0.1),
    )
    yield Claim(
        "linearisation",
        "VIII-C",
        "07",
        "The MAP's larger error comes from the linearisation.",
        "an exact search has a smaller median error",
        f"{median(full['map_global'])} against {median(errors)}",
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
        f"{median(esprit[:, 0])}; {median(esprit[:, 1])}",
        judge(min(long, short) > 0.02, long > 0.02),
    )


def _iteration_trial(rng: np.random.Generator, snr_db: float) -> dict[str, bool]:
    prior = (
        simulate(1.0, 0.3 * BIN, n_snapshots=1, snr_db=snr_db, rng=rng).snapshots,
        1.0,
        0.3 * BIN,
    )
    best = global_map(*prior).item()
    printed = local_map(*prior, accumulate=False, rng=rng).frequencies.item()
    mended = local_map(*prior, amplitudes="refit", rng=rng).frequencies.item()
    return {"printed": abs(printed - best) < 0.01 * BIN, "mended": abs(mended - best) < 0.01 * BIN}


def map_claims(monte_carlo: MonteCarlo, snr_db: float) -> Iterator[Claim]:
    """Yield Section VII's claims and the conjecture, for one band whose prior is known."""
    fifth = _fifth(monte_carlo)
    reached = fifth.run(_iteration_trial, snr_db=snr_db)
    yield Claim(
        "iteration",
        "(51)",
        "06",
        "The iteration finds the minimum in a narrow band.",
        "within 0.01 bin in 80% of trials at W = 0.3 bin; corrected: steps accumulate, amplitudes refitted",
        f"{mean(reached['printed'])}; {mean(reached['mended'])}",
        judge(reached["printed"].mean() >= 0.8, reached["mended"].mean() >= 0.8),
    )
    once, sizes = (
        replace(monte_carlo, n_trials=1),
        {"n_snapshots": 2 * fifth.n_trials, "snr_db": snr_db},
    )
    narrow, wide = (
        once.run(search_experiment, center=1.0, half_width=w * BIN, **sizes) for w in (0.3, 3)
    )
    yield Claim(
        "unique-minimum",
        "VII",
        "06",
        "For small enough W the cost has one minimum.",
        "in 95% of snapshots at W = 0.3 bin",
        mean(narrow["minima"] == 1),
        judge(np.mean(narrow["minima"] == 1) >= 0.95),
    )
    found = [np.abs(run["refit"]) < 0.25 for run in (wide, narrow)]
    yield Claim(
        "local-search",
        "VII",
        "06",
        "A local search from the centre is enough.",
        "finds the frequency in 90% of snapshots at W = 3 bins, as in VIII; corrected: at 0.3 bin",
        f"{mean(found[0])}; {mean(found[1])}",
        judge(found[0].mean() >= 0.9, found[1].mean() >= 0.9),
    )
    within = np.abs(wide["score"]) < 1.96
    yield Claim(
        "efficient",
        "VII, IX",
        "06",
        "One snapshot's MAP is as good as the Cramér-Rao bound allows.",
        "at least 88% of errors within 1.96 of the bound's deviations",
        mean(within),
        judge(within.mean() >= 0.88),
    )

    def offsets(n_samples: int, n_snapshots: int) -> np.ndarray:
        sizes = {"n_samples": n_samples, "n_snapshots": n_snapshots, "snr_db": snr_db}
        return np.abs(
            fifth.run(conjecture_trial, center=1.0, half_width=BIN / 2, **sizes)["shared"]
        )

    base, longer, more = offsets(100, 10), offsets(800, 10), offsets(100, 300)
    half = np.median(base) / 2
    yield Claim(
        "conjecture",
        "Remark 5",
        "06",
        "For small W the MAP tends to the centre as N grows.",
        "its median offset halves from N = 100 to 800; corrected: from L = 10 to 300, at W = 0.5 bin",
        "; ".join(median(each, ".2f") for each in (base, longer, more)) + " W",
        judge(np.median(longer) < half, np.median(more) < half),
    )
