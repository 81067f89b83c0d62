import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import cholesky
from scipy.stats import multivariate_normal

from ebfreq.likelihood import _deviance, log_likelihood, maximize_likelihood
from ebfreq.model import covariance_matrix, simulate

CENTERS = [0.9, 1.6]
SNAPSHOTS = simulate(CENTERS, 0.15, n_samples=40, rng=0).snapshots


def test_it_is_the_gaussian_log_density_less_its_constant():
    law = multivariate_normal(cov=covariance_matrix(40, CENTERS, 0.2, 1.5, 0.1))
    expected = law.logpdf(SNAPSHOTS).sum() + SNAPSHOTS.size / 2 * np.log(2 * np.pi)
    assert log_likelihood(SNAPSHOTS, CENTERS, 0.2, 1.5, 0.1) == pytest.approx(expected)


@pytest.mark.parametrize("half_width", [0.0, 1e-5, 0.2])
def test_the_gradient_matches_finite_differences(half_width):
    moments = SNAPSHOTS.T @ SNAPSHOTS / len(SNAPSHOTS)
    point = np.array([0.95, 1.5, half_width, 0.3, -2.0])
    differences = [
        (_deviance(point + step, moments)[0] - _deviance(point - step, moments)[0]) / 2e-6
        for step in 1e-6 * np.eye(5)
    ]
    assert_allclose(_deviance(point, moments)[1], differences, rtol=1e-5, atol=1e-3)


@pytest.mark.parametrize("scale", [1e-8, 1.0, 1e8])
def test_snapshots_with_the_exact_covariance_give_the_truth(scale):
    snapshots = scale * np.sqrt(40) * cholesky(covariance_matrix(40, CENTERS, 0.15, 2.0, 0.05))
    fit = maximize_likelihood(snapshots, [1.55, 0.95], 0.25)
    assert fit.converged
    assert_allclose([*fit.centers, fit.half_width], [*CENTERS, 0.15], atol=1e-3)
    assert_allclose([fit.power, fit.noise_variance], np.array([2.0, 0.05]) * scale**2, rtol=0.01)


def test_the_fit_is_a_local_maximum_with_the_value_it_reports():
    fit = maximize_likelihood(SNAPSHOTS, CENTERS, 0.2)
    point = np.r_[fit.centers, fit.half_width, fit.power, fit.noise_variance]
    assert log_likelihood(SNAPSHOTS, point[:2], *point[2:]) == pytest.approx(fit.log_likelihood)
    for nearby in point * (1 + 0.02 * np.vstack([np.eye(5), -np.eye(5)])):
        assert log_likelihood(SNAPSHOTS, nearby[:2], *nearby[2:]) < fit.log_likelihood


def test_noise_free_snapshots_are_fitted():
    drawn = simulate(CENTERS, 0.15, n_samples=40, snr_db=np.inf, rng=0)
    assert_allclose(maximize_likelihood(drawn.snapshots, CENTERS, 0.2).centers, CENTERS, atol=0.03)


@pytest.mark.parametrize(
    ("snapshots", "centers", "half_width", "message"),
    [
        (SNAPSHOTS, [], 0.1, "one or more"),
        (SNAPSHOTS, [50.0], 0.1, r"\[0, pi\]"),
        (SNAPSHOTS, CENTERS, 0.0, "above 0"),
        (SNAPSHOTS[:, :4], CENTERS, 0.1, "at least 5 samples"),
        (0 * SNAPSHOTS, CENTERS, 0.1, "all zero"),
        (1j * SNAPSHOTS, CENTERS, 0.1, "real snapshots"),
    ],
)
def test_bad_starts_and_snapshots_are_named(snapshots, centers, half_width, message):
    with pytest.raises((ValueError, TypeError), match=message):
        maximize_likelihood(snapshots, centers, half_width)


@pytest.mark.parametrize(("noise_variance", "message"), [(0.0, "positive"), (1e-30, "singular")])
def test_a_singular_covariance_is_refused(noise_variance, message):
    with pytest.raises(ValueError, match=message):
        log_likelihood(SNAPSHOTS, CENTERS, 0.1, 1.0, noise_variance)
