import numpy as np
import pytest
from scipy import integrate
from scipy.signal.windows import dpss

from ebfreq import concentration as c
from ebfreq.model import covariance_matrix

SETS = {
    "low-pass": [(-0.4, 0.4)],
    "one-sided": [(0.5, 1.2)],
    "symmetric": [(0.7, 1.1), (-1.1, -0.7)],
    "asymmetric": [(-np.pi, -2.9), (-0.2, 0.5), (2.0, np.pi)],
    "everything": [(-np.pi, np.pi)],
}
every_set = pytest.mark.parametrize("intervals", SETS.values(), ids=SETS)


def transform(sequence, omega):
    return np.exp(-1j * np.multiply.outer(omega, np.arange(1, len(sequence) + 1))) @ sequence


@every_set
def test_quadratic_form_is_the_energy_in_the_set(intervals):
    y = np.random.default_rng(0).standard_normal((12, 2)) @ [1, 1j]
    parts = [integrate.quad(lambda w: abs(transform(y, w)) ** 2, *ends)[0] for ends in intervals]
    energy = y.conj() @ c.concentration_matrix(12, intervals) @ y
    assert energy == pytest.approx(sum(parts) / (2 * np.pi))


def test_covariance_is_a_multiple_of_the_matrix():
    matrix = c.concentration_matrix(30, c.band_intervals([0.2, 2.0], 0.2))
    assert not np.iscomplexobj(matrix)
    expected = covariance_matrix(30, [0.2, 2.0], 0.2)
    np.testing.assert_allclose(np.pi / 0.4 * matrix, expected, atol=1e-12)


def test_band_limit_keeps_a_pulse_inside_the_set_and_removes_one_outside():
    t = np.arange(-200, 201)
    inside, outside = (np.exp(-((t / 40) ** 2) + 1j * omega * t) for omega in (0.85, -0.85))
    np.testing.assert_allclose(c.band_limit(inside + outside, (0.5, 1.2)), inside, atol=1e-9)


def test_time_limit_keeps_the_window():
    assert c.time_limit([5, 6, 7, 8, 9], [-1, 0, 1, 2, 3], 2).tolist() == [0, 0, 7, 8, 0]


@every_set
@pytest.mark.parametrize("n_samples", [1, 2, 3, 40, 101])
def test_eigenpairs_diagonalise_the_matrix(n_samples, intervals):
    values, vectors = c.concentration_eigenpairs(n_samples, intervals)
    matrix = c.concentration_matrix(n_samples, intervals)
    np.testing.assert_allclose(matrix @ vectors, vectors * values, atol=1e-10)
    np.testing.assert_allclose(vectors.conj().T @ vectors, np.eye(n_samples), atol=1e-10)
    np.testing.assert_allclose(
        values, c.concentration_eigenvalues(n_samples, intervals), atol=1e-12
    )


def test_one_band_at_zero_gives_slepian_sequences_even_where_eigenvalues_crowd():
    tapers, ratios = dpss(200, 12, 30, return_ratios=True)
    values, vectors = c.concentration_eigenpairs(200, (-0.12 * np.pi, 0.12 * np.pi))
    np.testing.assert_allclose(values[:30], ratios, atol=1e-12)
    np.testing.assert_allclose(vectors[:, :30], tapers.T, atol=1e-10)


@every_set
def test_dual_problem_has_the_same_eigenvalues(intervals):
    dual = c.dual_eigenpairs(30, intervals)[0]
    both = [
        np.pad(v, (0, 200 - v.size)) for v in (dual, c.concentration_eigenvalues(30, intervals))
    ]
    np.testing.assert_allclose(*both, atol=1e-10)


def test_dual_eigenfunctions_are_transforms_of_the_eigenvectors():
    _, omega, spectra = c.dual_eigenpairs(12, SETS["asymmetric"])
    values, vectors = c.concentration_eigenpairs(12, SETS["asymmetric"])
    for index in range(5):
        expected = transform(vectors[:, index], omega) / np.sqrt(values[index])
        phase = np.exp(1j * np.angle(np.vdot(expected, spectra[:, index])))
        np.testing.assert_allclose(spectra[:, index], phase * expected, atol=1e-8)


@every_set
def test_sums_and_bounds_of_the_proof_agree_with_the_eigenvalues(intervals):
    values = c.concentration_eigenvalues(80, intervals)
    assert values.mean() == pytest.approx(c.occupied_fraction(intervals))
    assert c.sum_of_squares(80, intervals) == pytest.approx(values @ values)
    assert c.transition_mass(80, intervals) == pytest.approx(values @ (1 - values), abs=1e-10)
    for level in (0.01, 0.5, 0.99):
        low, high = c.count_bounds(level, 80, intervals)
        assert low <= c.count_above(values, level) <= high
        assert (low, high) == pytest.approx((values @ (values - level), values.sum() / level))


def test_count_includes_an_eigenvalue_at_the_level():
    assert c.count_above([0.9, 0.5, 0.1], 0.5) == 2


def test_touching_intervals_are_joined():
    assert c.check_intervals([(1, 2), (-3, -2), (0, 1)]).tolist() == [[-3, -2], [0, 2]]


@pytest.mark.parametrize(
    ("intervals", "message"),
    [
        ([], "pairs"),
        ([(0, 1, 2)], "pairs"),
        ([(3, 4)], "within"),
        ([(0, np.nan)], "within"),
        ([(1, 0)], "low < high"),
        ([(0, 2), (0.5, 1)], "overlap"),
    ],
)
def test_impossible_sets_are_refused(intervals, message):
    with pytest.raises(ValueError, match=message):
        c.concentration_matrix(8, intervals)


def test_other_bad_input_is_refused():
    with pytest.raises(ValueError, match="level"):
        c.count_above([0.5], 1.0)
    with pytest.raises(ValueError, match="finite"):
        c.band_limit([1.0, np.nan], (0, 1))
    with pytest.raises(ValueError, match="times"):
        c.time_limit([1, 2], [1], 2)
    with pytest.raises(TypeError, match="pairs"):
        c.occupied_fraction("low")
