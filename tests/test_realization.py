import numpy as np
import pytest
from numpy.testing import assert_allclose

from ebfreq.covariance import toeplitz_eigenpairs
from ebfreq.model import modulated_sinc_kernel
from ebfreq.realization import realize


def leading_eigenpairs(n_samples, rank, *bands):
    values, vectors = toeplitz_eigenpairs(modulated_sinc_kernel(np.arange(n_samples), *bands))
    return vectors[:, :rank], values[:rank]


@pytest.mark.parametrize("average_rows", [False, True])
def test_tones_on_dft_bins_are_realised_exactly(average_rows):
    tones = 2 * np.pi * np.array([3, 7]) / 32
    basis, variances = leading_eigenpairs(32, 4, tones, 0.0, [1.0, 3.0])
    system = realize(basis, variances)
    frequencies, powers = system.line_spectrum(average_rows=average_rows)
    assert_allclose(system.observability_matrix(), basis, atol=1e-12)
    assert_allclose(frequencies, [*-tones[::-1], *tones])
    assert_allclose(powers, [1.5, 0.5, 0.5, 1.5])


def test_the_lines_are_the_transform_of_the_output_covariance():
    system = realize(leading_eigenpairs(60, 11, 1.0, 0.2)[0], 2.0)
    frequencies, powers = system.line_spectrum()
    lags = 2.0 * system.observability_matrix() @ system.output
    assert_allclose(np.exp(1j * np.outer(np.arange(60), frequencies)) @ powers, lags, atol=1e-12)


def test_averaged_lines_give_each_band_its_power():
    system = realize(*leading_eigenpairs(200, 48, [0.8, 2.0], 0.15, [1.0, 2.0]))
    frequencies, powers = system.line_spectrum(average_rows=True)
    near = [powers[np.abs(np.abs(frequencies) - center) < 0.2].sum() for center in (0.8, 2.0)]
    assert_allclose(near, [1.0, 2.0], rtol=0.01)


@pytest.mark.parametrize(
    ("basis", "variances", "message"),
    [
        (np.eye(3), 1.0, "fewer than N columns"),
        (np.ones((5, 2)), 1.0, "orthonormal"),
        (np.eye(5, 2), [1.0, 2.0, 3.0], "one value or 2"),
        (np.eye(5, 2), -1.0, "negative"),
    ],
)
def test_bad_input_is_named(basis, variances, message):
    with pytest.raises(ValueError, match=message):
        realize(basis, variances)
