"""The checks of assignment 3."""

import time

import numpy as np
from scipy.stats import multivariate_normal, norm

from checks.feedback import Attempt, agree, brief
from ebfreq.experiments.protocol import draw_trial
from ebfreq.map_global import global_map
from ebfreq.map_search import design_matrix, gradient_matrix, local_map
from ebfreq.model import synthesize
from ebfreq.subspace import fit_subspace

EACH_BAND = "one number for each band"
CURVES = "one row for each snapshot, and one column for each frequency in `omega`"
N_TRIALS = 40
TARGET = 0.03


def check_step(attempt: Attempt) -> None:
    """Task 3.1."""
    for truth, start, size in ([1.01], [1.0], 50), ([0.79, 2.02], [0.8, 2.0], 64):
        y = synthesize([truth], n_samples=size, rng=1).snapshots[0]
        start, t = np.array(start), np.arange(1, size + 1)[:, None]
        found = attempt.numbers(attempt(y, start), start.shape, EACH_BAND)
        right = local_map(y, start, 0.3, amplitudes="refit").path[1] - start

        design = design_matrix(start, size)
        amplitudes = np.linalg.pinv(design) @ y
        gradient, residual = gradient_matrix(start, amplitudes, size), y - design @ amplitudes
        wrong_fits = {
            "Your times start at 0. The model's run from 1 to N.": (
                gradient * (t - 1) / t,
                residual,
            ),
            "The gradient lacks its factor t.": (gradient / t, residual),
            "Fit the step to the residual, and not to the snapshot itself.": (gradient, y),
        }
        mistakes = {words: np.linalg.pinv(M) @ target for words, (M, target) in wrong_fits.items()}
        mistakes["The sign is wrong. Check the derivatives, and the residual's sign."] = -right
        mistakes["That is where the step ends. Return the step d alone."] = start + right
        advice = "In M, b multiplies the cosine and -a the sine."
        if start.size > 1:
            advice = "One band is right. Fit all bands at once, and pair each a with its own b."
        case = f"tones at {truth} and a start at {brief(start)}"
        attempt.expect(found, right, case, mistakes, advice=advice, tolerance=1e-7)


def check_map(attempt: Attempt) -> None:
    """Task 3.2. Each case has one trap."""
    cases = [  # the tones, their powers, and the centres of the box
        ([1.02], 1, [1.0]),
        ([1.105], 1, [1.0]),
        ([1.135], 1, [1.0]),
        ([0.93, 2.0], [1, 4], [1.0]),
        ([0.71, 1.4, 2.29], 1, [0.8, 1.5, 2.2]),
    ]
    for tones, powers, centers in cases:
        y = synthesize([tones], powers=powers, n_samples=90, rng=2).snapshots[0]
        centers = np.array(centers)
        found = attempt.numbers(attempt(y, centers, 0.12), centers.shape, EACH_BAND)
        right = global_map(y, centers, 0.12)
        if np.any(np.abs(found - centers) > 0.12 + 1e-4):
            advice = "That is outside the box, where the prior is zero. Start and stay inside it."
        elif agree(found, centers):
            advice = "That is the centre. The prior prefers no point of the box to any other."
        elif agree(found, right, 0.01):
            advice = (
                "That is close. A grid alone is too coarse, and a step goes only a quarter of "
                "the way, so take more steps. If you do, does task 3.1 pass?"
            )
            if centers.size > 1:
                advice = "One band is right. With several, fit all their sinusoids together."
        else:
            advice = "That is not the deepest minimum of the cost. Does task 3.1 pass?"
        trapped = local_map(y, centers, 0.12, amplitudes="refit", boundary="clip").frequencies
        if agree(found, trapped, 0.005) and not agree(trapped, right, 0.01):
            advice = "A search from the centre has stopped in a side lobe. Start from a grid."
        case = f"tones at {tones} and the box {brief(centers)} ± 0.12"
        attempt.expect(found, right, case, advice=advice, tolerance=1e-4)


def _log_density_ratio(rows: np.ndarray, omega: float, power: float, noise: float) -> np.ndarray:
    """The definition, with an N by N covariance. It is far too slow to serve as a solution."""
    columns = design_matrix(omega, rows.shape[1])
    white = noise * np.eye(len(columns))
    with_tone = multivariate_normal(cov=power * columns @ columns.T + white)
    return with_tone.logpdf(rows) - multivariate_normal(cov=white).logpdf(rows)


def check_likelihood(attempt: Attempt) -> None:
    """Task 3.3. At multiples of pi / N the lesson's formula is exact, so either form passes."""
    for size, power, noise in (16, 0.7, 3.0), (30, 2.0, 0.001):
        omega = np.pi * np.array([2, 3, 5, 6, 9]) / size
        rows = synthesize(omega[:3, None], n_samples=size, rng=1).snapshots
        found = attempt.numbers(attempt(rows, omega, power, noise), (3, 5), CURVES)
        right = np.transpose([_log_density_ratio(rows, each, power, noise) for each in omega])
        if not np.isfinite(found).all():
            attempt.fail(
                "Some results are infinite or NaN. In weak noise the exponential overflows, so "
                "take the logarithm of the formula on paper, and never compute Lambda itself."
            )
        rho = size * power / (2 * noise)
        slope, offset = np.polyfit(right.ravel(), found.ravel(), 1)
        slopes = {
            "The periodogram is divided by N.": size,
            "The factor rho / (1 + rho) is missing.": (1 + rho) / rho,
            "The periodogram must be divided by the noise variance.": noise,
            "`noise_variance` is a variance already, so do not square it.": 1 / noise,
            "The term in the periodogram is right. The constant should be -log(1 + rho).": 1,
        }
        if noise > 1 and agree(found, np.exp(right)):
            advice = "That is Lambda. Return its logarithm."
        elif agree(found, slope * right + offset):
            fitting = (words for words, factor in slopes.items() if agree(slope, factor))
            advice = next(fitting, f"Check rho, which is {rho:.4g} here, and where you use it.")
        else:
            advice = (
                "Each row should be a constant plus a multiple of that snapshot's periodogram, "
                "which is the squared magnitude of its transform at the frequencies `omega`."
            )
        case = f"N = {size}, a power of {power} and a noise variance of {noise}"
        attempt.expect(found, right, case, advice=advice, tolerance=1e-4)


def check_marginal_likelihood(attempt: Attempt) -> None:
    """Task 3.4. Bell-shaped curves have known areas, and any sound quadrature is near those."""
    omega = np.linspace(0.5, 1.5, 10_001)
    bells = norm(
        np.array([[0.95], [1.0], [1.06], [1.1]]), np.array([[0.01], [0.02], [0.01], [0.03]])
    )
    log_curves = bells.logpdf(omega)

    def total(curves: np.ndarray, center: float, width: float) -> np.ndarray:
        result = attempt(curves, omega, center, width)
        return attempt.numbers(result, (), "the sum over all the snapshots")

    for center, width in (1.0, 0.1), (1.03, 0.2):
        areas = np.diff(bells.cdf([center - width, center + width]))
        right = np.log(areas / (2 * width)).sum()
        band = log_curves[:, np.abs(omega - center) <= width]
        mistakes = {
            "Divide each integral by the band's width, 2W.": np.log(areas).sum(),
            "The band is 2W wide, and not W.": np.log(areas / width).sum(),
            "That is a sum over the grid. Take the mean, or a wider band always wins.": np.log(
                areas / 1e-4
            ).sum(),
            "An integral is a sum times the grid's spacing.": right - 4 * np.log(1e-4),
            "Add the snapshots' logarithms, and do not average them.": right / 4,
            "Take each snapshot's logarithm before you add.": np.log(areas.sum() / (2 * width)),
            "That averages the logarithms. Average Lambda itself.": band.mean(axis=1).sum(),
            "That takes each curve's highest value. Take its mean.": band.max(axis=1).sum(),
        }
        advice = "Average each row's Lambda over the band alone, take logarithms, and add them."
        case = f"four bell-shaped curves and the band {center} ± {width}"
        found = total(log_curves, center, width)
        if agree(found, band.mean(axis=1).sum(), 0.5):  # this one depends on the band's end points
            advice = "That averages the logarithms. Average Lambda itself."
        attempt.expect(found, right, case, mistakes, advice=advice, tolerance=0.02)

    heights = np.array([[3000.0], [0], [900], [10]])
    attempt.expect(
        total(log_curves + heights, center, width),
        right + heights.sum(),
        "curves whose logarithms reach 3000",
        advice="Small curves are right, but `np.exp` overflows past 709. Use `logsumexp`, or take "
        "out each row's own maximum inside the band, and add it back afterwards.",
        tolerance=0.02,
    )


def trial_errors(attempt: Attempt, seed: int | list[int]) -> dict[str, np.ndarray]:
    """Return each method's errors in the centre and the half-width, as shares of the true W."""
    errors: dict[str, list] = {"the paper's method": [], "yours": [], "the oracle": []}
    for rng in np.random.default_rng(seed).spawn(N_TRIALS):
        truth, drawn = draw_trial(rng, n_bands=1, snr_db=0)
        paper = fit_subspace(drawn.snapshots, 1)
        start = time.process_time()
        band = attempt.pair(attempt(drawn.snapshots), "the centre, and the half-width")
        if not errors["yours"] and time.process_time() - start > 5:
            print(
                f"Your estimator is slow: {N_TRIALS} trials may take minutes. Can it try fewer bands?"
            )
        low, high = drawn.frequencies.min(), drawn.frequencies.max()
        bands = {
            "the paper's method": (paper.centers[0], paper.half_width),
            "yours": [attempt.numbers(each, (), "a centre and a half-width") for each in band],
            "the oracle": ((low + high) / 2, (high - low) / 2),
        }
        for name, found in bands.items():
            errors[name].append(
                np.subtract(found, (*truth.centers, truth.half_width)) / truth.half_width
            )
    # An estimate that is no number has failed, and still counts.
    return {name: np.nan_to_num(each, nan=np.inf, posinf=np.inf) for name, each in errors.items()}


def print_scores(errors: dict[str, np.ndarray]) -> None:
    """Print each method's median errors."""
    print(f"Median error in {N_TRIALS} trials, as a share of W     centre   half-width")
    for name, each in errors.items():
        center, width = np.median(np.abs(each), axis=0)
        print(f"  {name:42}{center:8.1%}{width:13.1%}")


def check_learned_band(attempt: Attempt) -> None:
    """Task 3.5. The trials are fixed, so that a mark does not depend on the notebook's `seed`."""
    errors = trial_errors(attempt, [3, 5])
    print_scores(errors)
    medians = np.median(np.abs(errors["yours"]), axis=0)
    if np.all(medians <= TARGET):
        return
    excess = np.median(errors["yours"][:, 1])
    if excess <= -1:
        advice = (
            "Your half-width is zero or negative. On a grid the marginal likelihood changes in "
            "steps, so a search by its gradient goes astray. Scan the edges, or give "
            '`scipy.optimize.minimize` the option `method="Nelder-Mead"`.'
        )
    elif abs(np.median(errors["yours"][:, 0]) + 1) < 0.1:
        advice = "Your centre lies on the lower edge. Return the centre and the half-width."
    elif medians[0] < 0.1 and abs(excess - 1) < 0.1:
        advice = (
            "Your half-width is twice the true one. Return half the distance between the edges."
        )
    elif excess > 0.3:
        advice = (
            "Your band is far too wide. A faint snapshot's highest peak may be one of the noise, "
            "anywhere in the spectrum, so the lowest and the highest peak are no guide. "
            "Does task 3.4 pass, and do you return the centre first?"
        )
    elif excess < -TARGET:
        advice = "Your band is too narrow. Can your search move each edge far enough outwards?"
    else:
        advice = (
            "Choose the band by its marginal likelihood. If you do, make the grids finer: "
            "steps of 0.002 in `omega` and of 0.004 in the edges are fine enough."
        )
    attempt.fail(f"Both of your median errors must be at most {TARGET:.0%} of W. {advice}")
