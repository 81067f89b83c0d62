"""Claims about covariances that are estimated from snapshots."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ebfreq import covariance
from ebfreq.claims.ledger import Claim, both, fifth_of, judge, mean, median
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import FIG7_BANDS
from ebfreq.model import covariance_matrix, modulated_sinc_kernel, simulate
from ebfreq.rank import ratio_rank


def _covariance_trial(rng: np.random.Generator, snr_db: float) -> dict[str, float]:
    drawn = simulate(FIG7_BANDS.centers, FIG7_BANDS.half_width, snr_db=snr_db, rng=rng)
    estimate = covariance.toeplitz_covariance(drawn.snapshots)
    values = np.linalg.eigvalsh(estimate)
    truth = modulated_sinc_kernel(np.arange(1, 100), FIG7_BANDS.centers, FIG7_BANDS.half_width)
    # Gaussian snapshots would give their energy in one bin an exponential law, of this ratio 2.
    energy = np.abs(drawn.snapshots @ np.exp(1j * FIG7_BANDS.centers[0] * np.arange(100))) ** 2
    return {
        "rank": ratio_rank(values),
        "gain": estimate[0, 1:] @ truth / (truth @ truth),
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
        f"at ω = 1: {median(limit['at_one'], '.3f')}; at ω = 0: {median(limit['at_zero'], '.2f')}",
        judge(max(typical["at_one"], typical["at_zero"]) < 0.02, typical["at_one"] < 0.02),
    )
    yield Claim(
        "covariance-limit",
        "(29)",
        "04",
        "With endless snapshots (27) tends to the covariance.",
        "every entry within 5% of the variance, for one band at 0.5 with N = 10, L = 20,000; "
        "corrected: to that of centred snapshots",
        both(median(limit["centred"]), median(limit["projected"])),
        judge(typical["centred"] < 0.05, typical["projected"] < 0.05),
    )
    yield Claim(
        "same-estimates",
        "(27), (28)",
        "04",
        "The two estimates agree once snapshots are many.",
        "every entry within 5% of the variance, for one band at 0.5 with N = 10, L = 20,000",
        median(limit["toeplitz"]) + "; the notebook shows the gap shrink as N grows",
        judge(typical["toeplitz"] < 0.05),
    )
    yield Claim(
        "noise-limit",
        "(30) to (32)",
        "04",
        "The smallest eigenvalue of (27) tends to the noise variance.",
        "their ratio within 10% of 1 at N = 10, L = 20,000; corrected: means not subtracted",
        both(f"{abs(typical['smallest']):.2f}", median(limit["raw_smallest"], ".3f")),
        judge(abs(typical["smallest"] - 1) < 0.1, abs(typical["raw_smallest"] - 1) < 0.1),
    )
    example = fifth_of(monte_carlo).run(_covariance_trial, snr_db=snr_db)
    yield Claim(
        "noise-in-practice",
        "(30), VIII",
        "04",
        "The smallest eigenvalue of (28) can serve as the noise variance at N = L = 100.",
        "positive in most draws of Fig. 7's example",
        mean(example["smallest"] > 0),
        judge(np.mean(example["smallest"] > 0) > 0.5),
    )
    yield Claim(
        "moment-equation",
        "(40)",
        "05",
        "The likelihood is greatest where the model's covariance equals the estimate.",
        "the estimate is positive definite, as the model is, in some draw of Fig. 7's example",
        f"in {np.sum(example['smallest'] > 0)} of {example['smallest'].size}",
        judge(np.any(example["smallest"] > 0)),
    )
    yield Claim(
        "biased",
        "(28)",
        "04",
        "Dividing lag products by N - τ is the biased estimator.",
        "on average it shrinks the true lags by over 5%, as dividing by N does",
        f"it scales them by {mean(example['gain'], '.3f')}",
        judge(example["gain"].mean() < 0.95),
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
        "one bin's energy has a mean square of twice its squared mean, as if Gaussian, within 10%",
        mean(moments, ".2f") + " times",
        judge(abs(moments.mean() - 2) < 0.2),
    )
