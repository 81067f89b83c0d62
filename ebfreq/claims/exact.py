"""Claims that need no random draws: identities, limits of exact matrices, and matters of opinion."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.integrate import quad_vec

from ebfreq import concentration, map_search
from ebfreq.claims.ledger import Claim, identity, judge, row, twice
from ebfreq.experiments.protocol import FIG7_BANDS, center_error
from ebfreq.experiments.subspace_trials import spectrum_distance
from ebfreq.model import covariance_matrix, modulated_sinc_kernel
from ebfreq.rank import arccos_center, half_width_from_rank
from ebfreq.realization import realize
from ebfreq.subspace import fit_lags

CENTERS, WIDTH = FIG7_BANDS.centers, FIG7_BANDS.half_width
INTERVALS = concentration.band_intervals(CENTERS, WIDTH)
SHARE = concentration.occupied_fraction(INTERVALS)


def _falls(values: Sequence[float], bound: float) -> bool:
    return bool((np.diff(values) < 0).all() and values[-1] < bound)


def _vanishes(name: str, what: str, shares: Sequence[float]) -> Claim:
    criterion = f"{what} falls with N = 100, 400, 1600, to under 5%"
    measured = ", ".join(f"{share:.1%}" for share in shares)
    return row(name, criterion, measured, judge(_falls(shares, 0.05)))


def identities() -> Iterator[Claim]:
    """Yield the algebra of Sections II, III, IV and VII, each against a second route to it."""

    def equal(name: str, what: str, left: object, right: object) -> Claim:
        criterion, measured, verdict = identity(np.asarray(left), np.asarray(right))
        return row(name, f"{what}: {criterion}", measured, verdict)

    def products(omega: float) -> np.ndarray:
        sinusoids = map_search.design_matrix([omega], 40)
        return sinusoids @ sinusoids[0] / 0.4

    lags = np.arange(40)
    averaged = [quad_vec(products, center - 0.2, center + 0.2)[0] for center in (0, 1)]
    kernels = [modulated_sinc_kernel(lags, center, 0.2) for center in (0.0, 1.0)]
    yield equal("kernel", "the formula and a numerical integral", kernels, averaged)

    envelope, turns = modulated_sinc_kernel(lags - lags[:, None], 0.0, 0.2), np.exp(1j * lags)
    modulated = (envelope * np.outer(turns, turns.conj())).real
    what = "the two covariances, reading the amplitude as complex"
    yield equal("carrier", what, modulated, covariance_matrix(40, 1.0, 0.2))

    scaled = np.pi / (2 * WIDTH) * concentration.concentration_matrix(40, INTERVALS)
    yield equal("flat-spectrum", "the two matrices", covariance_matrix(40, CENTERS, WIDTH), scaled)

    lopsided, y = [[-0.5, 0.2], [1.0, 1.3]], np.exp(0.01j * lags**2)
    energy = sum(
        quad_vec(lambda w: abs(y @ np.exp(-1j * w * lags)) ** 2, *ends)[0] for ends in lopsided
    )
    form = y.conj() @ concentration.concentration_matrix(40, lopsided) @ y
    yield equal("energy", "the form and a numerical integral", form, energy / (2 * np.pi))

    values = concentration.concentration_eigenvalues(40, lopsided)
    outside = int(np.sum((values < -1e-6) | (values > 1 + 1e-6)))
    criterion = "none of 40 is outside by over 1e-6"
    yield row("eigenvalue-range", criterion, f"{outside} outside", judge(not outside))
    dual = concentration.dual_eigenpairs(40, lopsided)[0]
    yield equal("dual", "the leading eight of each", values[:8], dual[:8])
    yield equal("trace", "the sum and the formula", values.sum(), 40 / (2 * np.pi))

    found = arccos_center(averaged[1][1], 1, 0.2)
    yield equal("arccos", "(36), given exact inputs, and the centre", found, 1)

    amplitudes, step = np.array([0.7, -1.1]), 1e-6
    above, below = (map_search.design_matrix([1 + s], 40) @ amplitudes for s in (step, -step))
    gradient = map_search.gradient_matrix([1.0], amplitudes, 40)[:, 0]
    what = "the formula and a finite difference"
    yield equal("gradient", what, gradient, (above - below) / (2 * step))

    system = realize(fit_lags(modulated_sinc_kernel(lags, CENTERS, WIDTH), 2, rank=8).basis, 1)
    angles, weights = system.line_spectrum()
    what = "the covariances of the lines and of the system"
    of_lines = np.exp(1j * np.outer(lags, angles)) @ weights
    yield equal("line-formula", what, of_lines, system.observability_matrix() @ system.output)


def eigenvalue_limits() -> Iterator[Claim]:
    """Yield Theorem 1 and its relatives, on the bands of Fig. 7."""
    spectra = {n: concentration.concentration_eigenvalues(n, INTERVALS) for n in (100, 400, 1600)}
    count = concentration.count_above
    gaps = [
        max(abs(count(v, g) / n / SHARE - 1) for g in (0.1, 0.5, 0.9)) for n, v in spectra.items()
    ]
    what = "their relative gap, at the worst of the levels 0.1, 0.5 and 0.9,"
    yield _vanishes("theorem-1", what, gaps)
    between = [(count(v, 0.01) - count(v, 0.99)) / n for n, v in spectra.items()]
    what = "reading the rank as numerical, the share of eigenvalues between 0.01 and 0.99"
    yield _vanishes("corollary-1", what, between)
    cut = [np.sum((v - (np.arange(n) < n * SHARE)) ** 2) / (v @ v) for n, v in spectra.items()]
    yield _vanishes("truncation", "the squared error, as a share of the squared norm,", cut)
    short = [abs(1 - v @ v / n / SHARE) for n, v in spectra.items()]
    yield _vanishes("lemma-2", "their relative gap", short)

    masses = [np.mean(v * (1 - v)) for v in spectra.values()]
    yield row(
        "proof-transition",
        "(61) holds for the levels 0.01 and 0.99, and the sum over N falls with N = 100, 400, "
        "1600, to under 1%",
        ", ".join(f"{mass:.1%}" for mass in masses),
        judge(_falls(masses, 0.01) and np.all(np.multiply(between, 0.01**2) <= masses)),
    )
    low, high = concentration.count_bounds(0.5, 400, INTERVALS)
    half = count(spectra[400], 0.5)
    measured = f"bounds {low:.1f} and {high:.1f}, count {half}"
    yield row("proof-bounds", "at level 0.5 and N = 400", measured, judge(low <= half <= high))
    first, second = np.diff([np.sum(v * (1 - v)) for v in spectra.values()])
    yield row(
        "log-growth",
        "the sum of λ(1 - λ) gains as much from N = 400 to 1600 as from 100 to 400, within 20%",
        f"it gains {first:.2f}, and then {second:.2f}",
        judge(abs(second / first - 1) < 0.2),
    )
    for figure, center, rank, plateau in (1, 0.0, 40, 25), (2, 1.0, 80, 12.5):
        values = np.linalg.eigvalsh(covariance_matrix(1000, center, 2 * np.pi * 0.02))
        found = int(np.sum(values > values[-1] / 2))
        yield row(
            f"fig-{figure}",
            f"{rank} ± 1 eigenvalues are above half the largest, which is within 1% of the "
            f"{plateau} that the text implies",
            f"rank {found}, largest eigenvalue {values[-1]:.1f}",
            judge(abs(found - rank) <= 1 and abs(values[-1] / plateau - 1) < 0.01),
        )

    def near_one(name: str, setting: str, ratio: float) -> Claim:
        measured = f"{ratio:.2f} times the true value"
        return row(name, f"within 5%, {setting}", measured, judge(abs(ratio - 1) < 0.05))

    rank, setting = count(spectra[1600], 0.5), "for two bands at N = 1600"
    yield near_one("width-from-rank", setting, half_width_from_rank(rank, 1600, 2) / WIDTH)
    in_each_unit = 4 * 1600 * 2 / rank * np.array([WIDTH, WIDTH / (2 * np.pi)])
    yield twice(*(near_one("truncation-index", setting, ratio) for ratio in in_each_unit))
    values = np.linalg.eigvalsh(covariance_matrix(1000, CENTERS, WIDTH, [1, 0.25]))
    setting = "counting eigenvalues above half the weaker band's level, at N = 1000"
    yield near_one("unequal-powers", setting, np.sum(values > values[-1] / 8) / (1000 * SHARE))


def exact_subspace() -> Iterator[Claim]:
    """Yield Proposition 1 and Section VI, with the exact covariance at its asymptotic rank."""
    # At these sizes that rank is a whole number for each band, so its rounding plays no part.
    fits = [
        fit_lags(modulated_sinc_kernel(np.arange(n), CENTERS, WIDTH), 2, rank=round(n * SHARE))
        for n in (129, 516, 2064)
    ]
    setting = "on the exact covariance at its asymptotic rank, over N = 129, 516, 2064"
    shifts, rows, gaps = [], [], []
    for basis in (fit.basis for fit in fits):
        system, size = realize(basis, np.pi / (2 * WIDTH)), np.linalg.norm(basis)
        shifts.append(float(np.linalg.norm(basis[:-1] @ system.transition - basis[1:]) / size))
        rows.append(np.linalg.norm(system.observability_matrix() - basis) / size)
        gaps.append(spectrum_distance(*system.line_spectrum(), FIG7_BANDS))
    yield row(
        "proposition-1",
        f"the text calls it an approximation, so {setting}, the relative error of one step falls, "
        "to under 2%",
        "one step {:.1%}, {:.1%}, {:.1%}; built up over all N steps, which the method does not "
        "use, {:.0%}, {:.0%}, {:.0%}".format(*shifts, *rows),
        judge(_falls(shifts, 0.02)),
        nearly=bool(rows[-1] > 0.02),
    )
    errors = [center_error(fit.centers, CENTERS) for fit in fits]
    spans = [np.ptp(fit.phases.reshape(2, -1), axis=1) for fit in fits]
    short = [np.abs(span / (2 * WIDTH) - 1).max() for span in spans]
    yield row(
        "consistency",
        f"{setting}, both errors fall: the centres' to under 0.1%, the widths' to under 5%",
        "centres {:.3%}, {:.3%}, {:.3%}; widths {:.0%}, {:.0%}, {:.0%}".format(*errors, *short),
        judge(_falls(errors, 1e-3) and _falls(short, 0.05)),
    )
    yield row(
        "line-weights",
        "an open question: we have not read that proof, which may weight the lines otherwise",
        "with the weights of (44), the largest gap between the lines' cumulative power and the "
        "true one is {:.0%}, {:.0%}, {:.0%} of the total, ".format(*gaps)
        + setting,
    )


def beyond_measurement() -> Iterator[Claim]:
    """Yield the statements that no run can settle; the criterion says why."""
    yield row("lemma-1", "proved in the paper, and not a matter for computation")
    yield row("exchangeable", "no result is stated")
    yield row("atomic-norm", "a judgement of scope")
    yield row("priority", "a matter of the literature; see Zhu and Wakin in the references")
