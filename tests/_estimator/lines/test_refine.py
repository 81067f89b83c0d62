import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import least_squares

from ebfreq import simulate
from ebfreq._estimator.fourier import detrend, dirichlet
from ebfreq._estimator.lines.refine import refine


@pytest.mark.parametrize("n_samples", [31, 32])
def test_dirichlet_sums_equal_direct_ones(n_samples):
    omega = np.array([0, 1e-6, 1e-3, 0.4, -2, np.pi, 2 * np.pi - 1e-5])
    t = np.arange(n_samples) - (n_samples - 1) / 2
    phase = np.outer(omega, t)
    direct = [np.cos(phase).sum(axis=1), np.sin(phase) @ t, np.cos(phase) @ t**2]
    assert_allclose(dirichlet(omega, n_samples), direct, atol=1e-6)


@pytest.mark.parametrize("complex_valued", [False, True])
@pytest.mark.parametrize("centers", [[0.3], [1.0, 1.2], [0.5, 1.0, 2.9]], ids=len)
def test_refine_agrees_with_scipy(centers, complex_valued):
    drawn = simulate(
        centers, 0.02, n_samples=47, n_snapshots=3, snr_db=25, complex_valued=complex_valued, rng=0
    )
    panel, t = detrend(drawn.snapshots), np.arange(47)

    def residual(omega, row):
        waves = np.exp(1j * np.outer(t, omega))
        basis = waves if complex_valued else np.column_stack([waves.real, waves.imag, t**0, t])
        return (row - basis @ np.linalg.lstsq(basis, row)[0]).view(float)

    expected = [
        least_squares(residual, start, args=(row,), xtol=1e-12, ftol=1e-14).x
        for start, row in zip(drawn.frequencies, panel, strict=True)
    ]
    found = refine(panel, drawn.frequencies + 0.01, 1e-9, (0, np.pi), 1e-9)
    assert_allclose(found.frequencies, expected, atol=1e-6)
