"""Claims about covariances that are estimated from snapshots."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import toeplitz

from ebfreq import covariance
from ebfreq.claims._statistics import one_in
from ebfreq.claims.exact import CENTERS, WIDTH
from ebfreq.claims.ledger import Claim, judge, mean, median, row, twice
from ebfreq.experiments.covariance_trials import diagonal_means
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.protocol import center_error
from ebfreq.likelihood import maximize_likelihood
from ebfreq.model import covariance_matrix, simulate
from ebfreq.subspace import fit_lags

_MANY = 20_000  # stands for a limit in L or in N


def _estimates_trial(rng: np.random.Generator, n_snapshots: int, snr_db: float) -> dict[str, float]:
    drawn = simulate(CENTERS, WIDTH, n_snapshots=n_snapshots, snr_db=snr_db, rng=rng)
    rows = drawn.snapshots
    exact = covariance_matrix(100, CENTERS, WIDTH, noise_variance=drawn.noise_variance)
    lagged = covariance.toeplitz_covariance(rows)
    start = fit_lags(lagged[0], 2)
    best = maximize_likelihood(rows, start.centers, start.half_width)
    fitted = covariance_matrix(100, best.centers, best.half_width, best.power, best.noise_variance)
    # Gaussian snapshots would give their energy in one bin an exponential distribution.
    tone = np.exp(1j * CENTERS[0] * np.arange(100))
    energy = np.abs(rows @ tone) ** 2 / (tone.conj() @ exact @ tone).real
    return {
        "from_exact": np.abs(rows.T @ rows / n_snapshots - exact).max() / exact[0, 0],
        "misfit": float(np.linalg.norm(fitted - lagged) / np.linalg.norm(lagged)),
        "gain": lagged[0, 1:] @ exact[0, 1:] / (exact[0, 1:] @ exact[0, 1:]),
        "second": np.mean(energy),
        "fourth": np.mean(energy**2) / 2,
        "fitted_error": center_error(best.centers, CENTERS),
    }


def _limit_claims(subtract_mean: bool, snr_db: float) -> Iterator[Claim]:
    """Yield (27) to (32) at N = 100. With endless snapshots an estimate is its expectation."""
    noise = 10 ** (-snr_db / 10)
    exact = covariance_matrix(100, CENTERS, WIDTH, noise_variance=noise)
    centring = np.eye(100) - subtract_mean / 100
    outer = centring @ exact @ centring
    others = {"same-estimates": toeplitz(diagonal_means(outer)), "covariance-limit": exact}
    for name, other in others.items():
        gap = np.abs(outer - other).max() / exact[0, 0]
        criterion = (
            "at N = 100 and L = ∞, the entries agree within 1e-6 (any gap shrinks as N grows)"
        )
        yield row(name, criterion, f"largest gap {gap:.1%} of the variance", judge(gap < 1e-6))
    # A fixed noise level serves, since with endless snapshots this ratio does not depend on it.
    noisy = covariance_matrix(100, CENTERS, WIDTH, noise_variance=1)
    ratio = abs(covariance.noise_variance(centring @ noisy @ centring))
    criterion, measured = (
        "within 10% at L = ∞ and N = 100 (less the mean, it is zero at every N)",
        f"{ratio:.2f} times the noise variance",
    )
    yield row("noise-limit", criterion, measured, judge(abs(ratio - 1) < 0.1))


def _long_path_trial(rng: np.random.Generator, omega: float, snr_db: float) -> dict[str, float]:
    drawn = simulate(omega, 0, n_samples=_MANY, n_snapshots=1, snr_db=snr_db, rng=rng)
    path, limit = drawn.snapshots[0], abs(drawn.amplitudes[0, 0]) ** 2 / 2 * np.cos(omega)
    return {"gap": abs(np.mean(path[1:] * path[:-1]) - limit)}


def covariance_claims(monte_carlo: MonteCarlo, snr_db: float) -> Iterator[Claim]:
    """Yield the limits of Sections IV and V, on the bands of Fig. 7 with N = 100."""
    yield from map(twice, _limit_claims(True, snr_db), _limit_claims(False, snr_db))
    many = one_in(200, monte_carlo).run(_estimates_trial, n_snapshots=_MANY, snr_db=snr_db)
    usual = one_in(50, monte_carlo).run(_estimates_trial, n_snapshots=100, snr_db=snr_db)
    paths = one_in(25, monte_carlo)
    gaps = {w: paths.run(_long_path_trial, omega=w, snr_db=snr_db)["gap"] for w in (0, 1)}
    yield row(
        "white-noise",
        "the mean products of 20,000 snapshots match every entry, within 5% of the variance",
        f"largest gap {median(many['from_exact'])}",
        judge(np.median(many["from_exact"]) < 0.05),
    )

    def moment_equation(misfit: np.ndarray, count: int) -> Claim:
        criterion = "the two sides are within 5% in norm, at N = 100"
        measured = f"they differ by {median(misfit)} at L = {count:,}"
        return row("moment-equation", criterion, measured, judge(np.median(misfit) < 0.05))

    def biased(name: str) -> Claim:
        criterion = "the name fits: a biased estimator changes the true lags by over 5%, at N = 100"
        is_biased = abs(many["gain"].mean() - 1) > 0.05
        measured = f'called "{name}", it scales them by {mean(many["gain"], ".3f")}'
        return row("biased", criterion, measured, judge(is_biased == (name == "biased")))

    def likelihood(*orders: str) -> Claim:
        ratios = (f"{order} moment {many[order].mean():.2f}" for order in orders)
        return row(
            "gaussian-likelihood",
            "in one bin, the snapshots' moments are within 10% of the density's: the second and "
            "fourth for a likelihood, the second for a quasi-likelihood",
            f"{', '.join(ratios)} times the density's; its maximum has a centre error of "
            f"{median(many['fitted_error'], '.3%')} at L = 20,000",
            judge(all(abs(many[order].mean() - 1) < 0.1 for order in orders)),
        )

    def long_path(*omegas: int) -> Claim:
        criterion = "within 0.02 of that limit in the median trial, at lag 1 and N = 20,000"
        measured = "; ".join(f"{median(gaps[w], '.3f')} away at ω = {w}" for w in omegas)
        met = all(np.median(gaps[w]) < 0.02 for w in omegas)
        return row("proposition-2", criterion, measured, judge(met))

    yield twice(moment_equation(usual["misfit"], 100), moment_equation(many["misfit"], _MANY))
    yield twice(biased("biased"), biased("unbiased"))
    yield twice(likelihood("second", "fourth"), likelihood("second"))
    yield twice(long_path(0, 1), long_path(1))
