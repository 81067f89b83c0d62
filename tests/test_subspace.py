import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag, orthogonal_procrustes

from ebfreq.experiments.protocol import center_error, draw_trial
from ebfreq.model import modulated_sinc_kernel, simulate
from ebfreq.subspace import fit_lags, fit_subspace, phase_angles, transition_matrix


def rotation(angle):
    return [[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]


def orthonormal(n_rows, n_columns):
    return np.linalg.qr(np.random.default_rng(0).standard_normal((n_rows, n_columns)))[0]


def test_the_transition_solves_the_procrustes_problem():
    basis = orthonormal(20, 5)
    expected = orthogonal_procrustes(basis[:-1], basis[1:])[0]
    assert_allclose(transition_matrix(basis), expected, atol=1e-12)


def test_angles_leave_out_mirror_images_and_real_eigenvalues():
    mixing = orthonormal(8, 8)
    blocks = block_diag(rotation(2.5), 1.0, rotation(0.4), -1.0, rotation(0.4))
    assert_allclose(phase_angles(mixing @ blocks @ mixing.T), [0.4, 0.4, 2.5])


@pytest.mark.parametrize("n_samples", [200, 201])
def test_the_exact_covariance_gives_the_bands(n_samples):
    lags = modulated_sinc_kernel(np.arange(n_samples), [0.6, 1.5, 2.4], 0.2)
    lags[0] += 0.03
    fit = fit_lags(lags, 3)
    assert_allclose(fit.centers, [0.6, 1.5, 2.4], atol=0.01)
    assert 0.2 <= fit.half_width < 0.24


def test_complex_bands_keep_their_sign():
    drawn = simulate([-2.0, 0.7], 0.1, complex_valued=True, rng=0)
    fit = fit_subspace(drawn.snapshots, 2)
    assert_allclose(fit.centers, [-2.0, 0.7], atol=0.03)
    assert 0.08 < fit.half_width < 0.18


def test_bands_may_fill_most_of_the_spectrum():
    fit = fit_subspace(simulate([0.8, 2.3], 0.175 * np.pi, rng=0).snapshots, 2)
    assert 66 <= fit.rank <= 80
    assert center_error(fit.centers, [0.8, 2.3]) < 0.02


def test_accuracy_on_the_protocol():
    trials = (draw_trial(seed) for seed in range(300))
    errors = np.array(
        [center_error(fit_subspace(d.snapshots, 2).centers, bands.centers) for bands, d in trials]
    )
    assert np.median(errors) <= 0.004
    assert np.mean(errors > 0.02) <= 0.04


def test_scale_and_offset_change_nothing():
    snapshots = simulate([0.9, 1.6], 0.1, rng=0).snapshots
    moved = fit_subspace(1e-6 * (snapshots + 50), 2)
    assert_allclose(moved.centers, fit_subspace(snapshots, 2).centers)


def test_only_the_guard_raises_a_rank_that_is_too_small():
    snapshots = simulate([0.9, 1.6], 0.1, rng=0).snapshots
    assert fit_subspace(snapshots, 2, rank=12).basis.shape == (100, 12)
    assert fit_subspace(snapshots, 2, rank=2).rank >= 4
    with pytest.raises(ValueError, match="phase angles"):
        fit_subspace(snapshots, 2, rank=2, guard=False)


@pytest.mark.parametrize(
    ("snapshots", "options", "message"),
    [
        (np.eye(5), {}, "at least 6 samples"),
        (np.eye(1, 5000), {}, "at most 4096"),
        (np.eye(10), {"rank": 10}, "below the snapshot length"),
        (np.full((5, 20), 0.1), {}, "constant"),
        (np.full((5, 20), np.nan), {}, "NaN"),
    ],
)
def test_bad_snapshots_are_named(snapshots, options, message):
    with pytest.raises(ValueError, match=message):
        fit_subspace(snapshots, 2, **options)


def test_a_matrix_is_not_taken_for_its_first_column():
    with pytest.raises(ValueError, match="first column"):
        fit_lags(np.eye(10), 1)
