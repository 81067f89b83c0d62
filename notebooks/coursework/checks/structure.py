"""The checks of assignment 1."""

import numpy as np
from scipy.linalg import toeplitz
from scipy.stats import kstest

from checks.feedback import Attempt, agree, brief
from ebfreq.concentration import band_intervals, concentration_matrix
from ebfreq.map_global import global_map
from ebfreq.model import covariance_matrix
from ebfreq.rank import half_width_from_rank

SNAPSHOTS = "one row for each snapshot, and one column for each sample"
MATRIX = "the whole N by N matrix"


def check_snapshots(attempt: Attempt) -> None:
    """Task 1.1. No two right answers draw the same numbers, so we test their distribution."""

    def draw(centers: list[float], noise_variance: float, count: int = 6000) -> np.ndarray:
        result = attempt(
            np.array(centers), 0.2, 30, count, noise_variance, np.random.default_rng(1)
        )
        snapshots = attempt.numbers(result, (count, 30), SNAPSHOTS)
        if not np.isfinite(snapshots).all():
            attempt.fail("Some of its samples are NaN or infinite.")
        return snapshots

    if not agree(draw([1.0], 1.0, 7), draw([1.0], 1.0, 7)):
        attempt.fail("Two calls with the same seed differ. Draw every random number from `rng`.")
    tones = draw([1.0], 0.0)
    _check_frequencies(attempt, tones)
    _check_amplitudes(attempt, tones)

    noisy = draw([1.0], 4.0)
    noise = np.cov(noisy.T) - covariance_matrix(30, 1.0, 0.2)
    if abs(np.diag(noise).mean() - 16) < 1:
        attempt.fail(
            "With `noise_variance` = 4, the noise has a variance of about 16. "
            "A standard normal number must be multiplied by the square root of the variance."
        )
    if not agree(noise, 4 * np.eye(30), 0.6):
        attempt.fail(
            "The sinusoids are right, but the noise is not white with the variance "
            "`noise_variance`. Every sample of every snapshot needs a new noise value."
        )

    if kstest(draw([1.0], 1e6, 200).ravel() / 1e3, "norm").pvalue < 1e-6:
        attempt.fail("The noise has the right variance, but it should be Gaussian, with mean zero.")

    pairs = draw([0.8, 2.0], 0.0)
    if not agree(np.cov(pairs.T), covariance_matrix(30, [0.8, 2.0], 0.2), 0.3):
        attempt.fail(
            "One band is right, but two are not. A snapshot is the sum of one sinusoid from "
            "every band, and each of those has amplitudes of its own."
        )
    if abs(np.corrcoef(global_map(pairs[:100], [0.8, 2.0], 0.2, shared=False).T)[0, 1]) > 0.5:
        attempt.fail(
            "A snapshot's frequencies move up and down together in the two bands. "
            "Each band should draw its own."
        )
    if abs(draw([0.8, 2.0], 4.0).var() - 6) > 0.5:
        attempt.fail("With two bands the noise is wrong. Add it once, and not once for each band.")


def _check_frequencies(attempt: Attempt, tones: np.ndarray) -> None:
    """In a pure tone, the sum of a sample's two neighbours is 2 cos(omega) times the sample."""
    neighbours, middle = tones[:, 2:] + tones[:, :-2], tones[:, 1:-1]
    if not middle.any(axis=1).all():
        attempt.fail("With one band and no noise, some snapshots are zero throughout.")
    factors = np.sum(neighbours * middle, axis=1) / np.sum(middle**2, axis=1)
    if not agree(neighbours, factors[:, None] * middle):
        attempt.fail(
            "With one band and no noise, each row should be a pure tone, and yours are not. "
            "A snapshot draws its frequency and amplitudes once, and keeps them for all N samples."
        )
    omega = np.arccos(np.clip(factors / 2, -1, 1))
    if np.ptp(omega) < 1e-3:
        attempt.fail("All your snapshots have the same frequency. Each should draw its own.")
    if not agree([omega.min(), omega.max()], [0.8, 1.2], 0.005):
        attempt.fail(
            f"For the centre 1 and the half-width 0.2, your frequencies run from {omega.min():.2f} "
            f"to {omega.max():.2f}. They should fill the band from 0.8 to 1.2 radians per sample."
        )
    if kstest(omega, "uniform", (0.8, 0.4)).pvalue < 1e-6:
        attempt.fail("Your frequencies lie in the band, but are not spread uniformly over it.")


def _check_amplitudes(attempt: Attempt, tones: np.ndarray) -> None:
    power = np.mean(tones**2)
    if np.abs(tones.mean(axis=0)).max() > 0.1 * np.sqrt(power):
        attempt.fail(
            "The mean of many snapshots should be zero at every time, and yours is not. "
            "Each snapshot draws its own amplitudes a and b, from a distribution with mean zero."
        )
    if not agree(tones.T @ tones / (len(tones) * power), covariance_matrix(30, 1.0, 0.2), 0.15):
        attempt.fail(
            "The variance of your snapshots changes with time. Each sinusoid needs a cosine and "
            "a sine, with two separate amplitudes a and b of the same variance."
        )
    if abs(power - 1) > 0.08:
        attempt.fail(
            f"Your sinusoids have a power of {power:.2f}, and should have 1. "
            "The power is the variance of a, which is also that of b."
        )


def check_covariance(attempt: Attempt) -> None:
    """Task 1.2. We add one thing at a time: a band, more bands, and then noise."""

    def matrix(centers: list[float], width: float, size: int, noise: float) -> np.ndarray:
        return attempt.numbers(attempt(np.array(centers), width, size, noise), (size, size), MATRIX)

    found, one = matrix([1.2], 0.1, 12, 0.0), covariance_matrix(12, 1.2, 0.1)
    if np.isnan(np.diag(found)).any():
        attempt.fail("The diagonal is NaN. At lag 0, sin(u) / u is 0 / 0, and should count as 1.")
    mistakes = {
        "`np.sinc(u)` is sin(pi u) / (pi u), so divide its argument by pi.": covariance_matrix(
            12, 1.2, 0.1 * np.pi
        ),
        "The sinc of (5) has the half-width W, and not 2W.": covariance_matrix(12, 1.2, 0.2),
        "Your lags start at 1, but the diagonal has lag 0.": toeplitz(
            covariance_matrix(13, 1.2, 0.1)[0, 1:]
        ),
        "The sinc of (5), which makes the cosine fade, is missing.": covariance_matrix(12, 1.2, 0),
        "A sinusoid of power 1 has the variance 1, and not 1/2.": one / 2,
    }
    advice = "Entry [t, s] is (5) at the lag t - s."
    case = "one band at 1.2, with W = 0.1 and no noise"
    attempt.expect(found, one, case, mistakes, advice=advice)

    centers = [0.5, 1.4, 2.6]
    three = covariance_matrix(9, centers, 0.3)
    mistakes = {
        "Add the bands' covariances, and do not average them.": three / 3,
        "This has only the first band.": covariance_matrix(9, centers[0], 0.3),
        "This has only the last band.": covariance_matrix(9, centers[-1], 0.3),
    }
    advice = "One band is right. Several bands add their covariances."
    case = f"bands at {centers}, with W = 0.3 and no noise"
    attempt.expect(matrix(centers, 0.3, 9, 0.0), three, case, mistakes, advice=advice)

    identity = np.eye(9)
    mistakes = {
        "White noise adds to the main diagonal alone.": three + 0.4,
        "`noise_variance` is a variance already, so do not square it.": three + 0.16 * identity,
        "Add the noise once, and not once for each band.": three + 1.2 * identity,
    }
    advice = "The bands are right. Equation (10) adds the noise."
    case = "three bands and a noise variance of 0.4"
    found = matrix(centers, 0.3, 9, 0.4)
    attempt.expect(found, three + 0.4 * identity, case, mistakes, advice=advice)


def check_concentration(attempt: Attempt) -> None:
    """Task 1.3. The tolerance lets a numerical integral pass, as well as the quadratic form."""
    cases = [
        ("the sequence (1, 2, 0, -2)", np.array([1.0, 2, 0, -2]), 1.0, 0.5),
        ("40 samples of a tone at 1.1", 3 * np.cos(1.1 * np.arange(40)), 1.0, 0.15),
        ("25 samples of noise", np.random.default_rng(1).standard_normal(25), 2.2, 0.6),
    ]
    for name, y, center, width in cases:
        found = attempt.numbers(attempt(y, center, width), (), "a share of the energy")
        size, energy = y.size, y @ y
        share, low_pass = (
            np.vdot(y, concentration_matrix(size, intervals) @ y) / energy
            for intervals in (band_intervals(center, width), [(-width, width)])
        )
        mistakes = {
            "That is half the answer. The mirror image holds as much as the band.": share / 2,
            "That is the energy in the band. Divide it by the whole energy.": share * energy,
            "The energy is the square of the norm.": share * np.sqrt(energy),
            "You have used the covariance K, which is R times pi / (2W).": share
            * np.pi
            / 2
            / width,
            "The factor 1 / (2 pi) of (16) is missing.": share * 2 * np.pi,
            "That is the share in [-W, W]. The band is centred on `center`.": low_pass,
            "This band is centred on 0, and should be centred on `center`.": 2 * low_pass,
            "Return a share between 0 and 1, and not a percentage.": 100 * share,
        }
        advice = (
            "If you integrate the spectrum, use a finer grid; an FFT needs padding with zeros to "
            "some 50,000 points. If you use R, check that rho(0) is the total length of J over "
            "2 pi, and remember the pi in `np.sinc`."
        )
        case = f"{name} and the band {center} ± {width}"
        attempt.expect(found, share, case, mistakes, advice=advice, tolerance=0.002)


def check_half_width(attempt: Attempt) -> None:
    """Task 1.4. Short lists with known counts come first, and then exact covariances."""

    def width(values: np.ndarray, n_bands: int) -> np.ndarray:
        return attempt.numbers(attempt(values, n_bands), (), "the half-width")

    clean = np.r_[1.0, 1.0, 0.9, 0.9, 0.8, 0.8, 0.1, 0.1, np.zeros(12)]
    right = half_width_from_rank(6, 20)
    mistakes = {
        "That is the count, which is right. Now turn it into a half-width.": 6,
        "That is twice too much. A band is 2W wide, and has a mirror image.": 2 * right,
        "That is four times too much. A band is 2W wide, and has a mirror image.": 4 * right,
        "That is in cycles per sample. A DFT bin is 2 pi / N radians.": right / (2 * np.pi),
        "You count 5 eigenvalues, one too few.": right * 5 / 6,
        "You count the small eigenvalues too.": right * 8 / 6,
    }
    advice = "Six are large, so the band and its mirror image together cover six DFT bins."
    case = f"one band and the 20 eigenvalues {brief(clean)}"
    attempt.expect(width(clean, 1), right, case, mistakes, advice=advice)
    advice = "The bands share the large eigenvalues, so each is narrower."
    attempt.expect(
        width(clean, 3), right / 3, "six large eigenvalues of 20, and three bands", advice=advice
    )
    for values, advice in [
        (clean[::-1], "They may come in any order."),
        (np.roll(clean, -2), "They may come in any order, so the ends need not be the extremes."),
        (np.roll(clean, 2), "They may come in any order, so the ends need not be the extremes."),
        (30 * clean, "The level must follow the eigenvalues, and not be a fixed number."),
        (clean + 2, "Noise raises them all, so set the level halfway between the extremes."),
    ]:
        attempt.expect(width(values, 1), right, f"the eigenvalues {brief(values)}", advice=advice)

    for size, centers, true_width, count in (100, [1.0], 0.19, 12), (150, [0.7, 2.0], 0.21, 40):
        values = np.linalg.eigvalsh(covariance_matrix(size, centers, true_width, 1.0, 0.5))
        attempt.expect(
            width(values, len(centers)),
            half_width_from_rank(count, size, len(centers)),
            f"the exact covariance of bands at {centers}, with W = {true_width} and N = {size}",
            advice=f"Here {count} eigenvalues lie over the level halfway between the extremes.",
        )
