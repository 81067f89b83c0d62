import numpy as np
import pytest

from ebfreq.concentration import band_intervals, concentration_eigenvalues
from ebfreq.model import covariance_matrix
from ebfreq.transition_region import corrected_rank, finite_size_excess, landau_widom_excess


@pytest.mark.parametrize(("n_samples", "half_width"), [(100, 0.3), (300, 0.1), (200, 2.0)])
def test_finite_size_law_places_each_eigenvalue_of_one_interval(n_samples, half_width):
    values = concentration_eigenvalues(n_samples, (-half_width, half_width))
    falling = np.flatnonzero((values > 1e-4) & (values < 1 - 1e-4))
    excess = finite_size_excess(values[falling], n_samples, 1, half_width)
    assert falling.size > 5
    np.testing.assert_allclose(n_samples * half_width / np.pi + excess, falling + 0.5, atol=0.1)


def test_both_laws_grow_alike_with_size():
    simple = landau_widom_excess(0.01, 1000, 4) - landau_widom_excess(0.01, 100, 4)
    refined = finite_size_excess(0.01, 1000, 4, 0.2) - finite_size_excess(0.01, 100, 4, 0.2)
    assert simple == pytest.approx(refined)
    assert landau_widom_excess(0.5, 100, 4) == 0


@pytest.mark.parametrize("noise_variance", [1e-4, 0.03, 1.0])
@pytest.mark.parametrize("centers", [[1.3], [0.8, 2.1], [0.5, 1.5, 2.6]])
def test_exact_covariance_gives_the_asymptotic_rank(centers, noise_variance):
    values = np.linalg.eigvalsh(covariance_matrix(150, centers, 0.17, 1.0, noise_variance))
    truth = 2 * len(centers) * 0.17 * 150 / np.pi
    # Each interval adds its own copy of an eigenvalue, so a cut blurs by up to half of them.
    assert corrected_rank(values, len(centers)) == pytest.approx(truth, abs=len(centers))


def test_a_complex_band_is_one_interval():
    values = concentration_eigenvalues(100, (0.5, 1.2)) + 0.003
    assert corrected_rank(values, 1, complex_valued=True) == pytest.approx(35 / np.pi, abs=0.1)


def test_units_and_order_do_not_matter():
    values = concentration_eigenvalues(100, band_intervals(1.0, 0.2)) + 0.01
    assert corrected_rank(1e-9 * values[::-1], 1) == pytest.approx(corrected_rank(values, 1))


def test_a_line_is_narrower_than_a_dft_bin():
    values = np.linalg.eigvalsh(covariance_matrix(100, 1.0, 0.0, noise_variance=0.1))
    assert 1 <= corrected_rank(values, 1) <= 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: corrected_rank(np.ones(20), 1), "above the noise"),
        (lambda: corrected_rank([3, 2, 1], 2), "eigenvalues"),
        (lambda: corrected_rank([3, np.nan, 1, 0], 1), "finite"),
        (lambda: corrected_rank([3, 2, 1], 0), "n_bands"),
        (lambda: landau_widom_excess(0.0, 100, 2), "level"),
        (lambda: finite_size_excess(0.1, 100, 2, 0.0), "half_width"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
