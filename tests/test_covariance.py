import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz

from ebfreq.covariance import (
    lag_covariances,
    noise_floor,
    noise_variance,
    sample_covariance,
    signal_covariance,
    signal_variance,
    toeplitz_covariance,
    toeplitz_eigenpairs,
)
from ebfreq.model import covariance_matrix, simulate


def noise(shape, complex_valued=False):
    real, imaginary = np.random.default_rng(0).normal(1, 1, (2, *shape))
    return real + 1j * imaginary if complex_valued else real


@pytest.mark.parametrize("complex_valued", [False, True])
@pytest.mark.parametrize("shape", [(1, 2), (3, 7), (5, 16), (900, 41), (200, 170)])
def test_both_estimates_equal_their_defining_sums(shape, complex_valued):
    snapshots = noise(shape, complex_valued)
    centred = [row - row.mean() for row in snapshots]
    outer = np.mean([np.outer(row, row.conj()) for row in centred], axis=0)
    lags = [np.diagonal(outer, -lag).mean() for lag in range(shape[1])]
    assert_allclose(sample_covariance(snapshots), outer, atol=1e-12)
    assert_allclose(lag_covariances(snapshots), lags, atol=1e-12)
    assert_allclose(toeplitz_covariance(np.asfortranarray(snapshots)), toeplitz(lags), atol=1e-12)


def test_integer_samples_do_not_overflow():
    snapshots = np.array([[30000, -30000, 30000, -30000]], dtype=np.int16)
    assert_allclose(lag_covariances(snapshots), [9e8, -9e8, 9e8, -9e8])


def test_many_snapshots_give_the_centred_covariance():
    drawn = simulate(1.0, 0.2, n_samples=8, n_snapshots=40000, rng=0)
    centring = np.eye(8) - 1 / 8
    limit = centring @ covariance_matrix(8, 1.0, 0.2, 1.0, drawn.noise_variance) @ centring
    assert_allclose(sample_covariance(drawn.snapshots), limit, atol=0.025)


def test_centring_leaves_no_positive_smallest_eigenvalue():
    snapshots = noise((500, 12))
    assert noise_variance(sample_covariance(snapshots)) == pytest.approx(0, abs=1e-12)
    assert toeplitz_covariance(snapshots).sum() == pytest.approx(0, abs=1e-12)
    assert noise_variance(toeplitz_covariance(snapshots)) < 0


def test_variances_are_recovered_from_the_exact_covariance():
    covariance = covariance_matrix(60, 1.0, 0.2, 3.0, 0.5)
    assert noise_variance(covariance) == pytest.approx(0.5)
    assert signal_variance(covariance) == pytest.approx(3.0)
    assert_allclose(signal_covariance(covariance), covariance_matrix(60, 1.0, 0.2, 3.0), atol=1e-9)


def test_noise_floor_ignores_the_signal_and_a_stray_eigenvalue():
    assert noise_floor([0.5, 9.0, -3.0, 8.0, 0.6, 0.4, 0.7], rank=2) == 0.5


@pytest.mark.parametrize("complex_valued", [False, True])
@pytest.mark.parametrize("size", [1, 2, 3, 10, 11])
def test_split_eigenproblem_equals_the_full_one(size, complex_valued):
    lags = noise((size,), complex_valued)
    lags[0] = lags[0].real
    values, vectors = toeplitz_eigenpairs(lags)
    assert_allclose(values, np.linalg.eigvalsh(toeplitz(lags))[::-1], atol=1e-12)
    assert_allclose(toeplitz(lags) @ vectors, vectors * values, atol=1e-12)
    assert_allclose(vectors.conj().T @ vectors, np.eye(size), atol=1e-12)


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="row 1 holds NaN"):
        lag_covariances([[1.0, 2.0], [np.nan, 0.0]])
    with pytest.raises(ValueError, match="square"):
        noise_variance(np.ones((2, 3)))
    with pytest.raises(ValueError, match="leave a floor"):
        noise_floor([2.0, 1.0], rank=2)
