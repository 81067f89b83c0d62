import numpy as np
import pytest
from scipy import integrate, stats

from ebfreq import model

CENTERS, HALF_WIDTHS, POWERS = [0.9, 2.0], [0.1, 0.3], [1.0, 2.5]


def test_signal_is_the_sum_of_the_sinusoids_that_it_reports():
    drawn = model.simulate(CENTERS, HALF_WIDTHS, n_samples=37, n_snapshots=4, rng=0)
    angles = drawn.frequencies[..., None] * np.arange(1, 38)
    a, b = drawn.amplitudes.real[..., None], -drawn.amplitudes.imag[..., None]
    expected = (a * np.cos(angles) + b * np.sin(angles)).sum(axis=1)
    np.testing.assert_allclose(drawn.signal, expected, atol=1e-12)


def test_frequencies_are_uniform_on_each_band():
    drawn = model.simulate(CENTERS, HALF_WIDTHS, n_samples=1, n_snapshots=4000, rng=1)
    for offsets in ((drawn.frequencies - CENTERS) / HALF_WIDTHS).T:
        assert np.abs(offsets).max() <= 1
        assert stats.kstest(offsets, stats.uniform(-1, 2).cdf).pvalue > 1e-3


@pytest.mark.parametrize(("law", "kurtosis"), [("uniform", -1.2), ("gaussian", 0.0)])
def test_snapshots_have_the_stated_covariance_under_either_law(law, kurtosis):
    settings = {"n_samples": 8, "n_snapshots": 40_000, "snr_db": 10, "powers": POWERS}
    drawn = model.simulate(CENTERS, HALF_WIDTHS, amplitudes=law, rng=2, **settings)
    assert drawn.noise_variance == pytest.approx(0.25)
    expected = model.covariance_matrix(8, CENTERS, HALF_WIDTHS, POWERS, 0.25)
    np.testing.assert_allclose(np.cov(drawn.snapshots.T), expected, atol=0.12)
    np.testing.assert_allclose(stats.kurtosis(drawn.amplitudes.real), kurtosis, atol=0.12)


def test_complex_snapshots_keep_the_sign_the_power_and_the_snr():
    settings = {"n_samples": 2, "n_snapshots": 20_000, "snr_db": 10, "complex_valued": True}
    drawn = model.simulate(-1.0, 0.2, rng=3, **settings)
    steps = np.angle(drawn.signal[:, 1] / drawn.signal[:, 0])
    np.testing.assert_allclose(steps, drawn.frequencies[:, 0])
    assert np.var(drawn.signal) == pytest.approx(1, rel=0.03)
    assert np.var(drawn.snapshots - drawn.signal) == pytest.approx(0.1, rel=0.03)


def test_a_seed_repeats_and_infinite_snr_adds_no_noise():
    first, second = (model.simulate(1.0, 0.1, snr_db=np.inf, rng=4) for _ in range(2))
    np.testing.assert_array_equal(first.snapshots, second.signal)


def test_no_bands_gives_noise_alone():
    drawn = model.simulate([], 0.1, snr_db=0, rng=5)
    assert not drawn.signal.any()
    assert np.var(drawn.snapshots) == pytest.approx(1, rel=0.05)


@pytest.mark.parametrize("n_samples", [1, 2, 17, 100])
def test_phasors_are_plain_exponentials(n_samples):
    omega = np.array([[0.3, -2.0]])
    expected = np.exp(1j * omega[..., None] * (2.5 + np.arange(n_samples)))
    np.testing.assert_allclose(model.phasors(omega, n_samples, 2.5), expected, atol=1e-12)


@pytest.mark.parametrize("lag", [0, 1, -7, 40])
def test_kernels_average_the_cosine_over_the_band(lag):
    def average(low, high):
        return integrate.quad(lambda omega: np.cos(omega * lag), low, high)[0] / (high - low)

    assert model.sinc_kernel(lag, 0.2, 3.0) == pytest.approx(3 * average(-0.2, 0.2))
    expected = average(0.8, 1.0) + 2.5 * average(1.7, 2.3)
    assert model.modulated_sinc_kernel(lag, CENTERS, HALF_WIDTHS, POWERS) == pytest.approx(expected)


@pytest.mark.parametrize("centers", [CENTERS, [0.0, np.pi]])
def test_density_transforms_to_the_covariance(centers):
    omega = np.pi * (np.arange(100_000) + 0.5) / 50_000 - np.pi
    density = model.spectral_density(omega, centers, HALF_WIDTHS, POWERS, 0.5)
    lags = np.cos(np.outer(np.arange(6), omega)) @ density / omega.size
    expected = model.covariance_matrix(6, centers, HALF_WIDTHS, POWERS, 0.5)[0]
    np.testing.assert_allclose(lags, expected, atol=2e-3)


@pytest.mark.parametrize(
    ("changes", "error", "message"),
    [
        ({"centers": [2.0, 1.0, 2.1]}, ValueError, "at 2 and 2.1 overlap"),
        ({"centers": 3.1}, ValueError, "within"),
        ({"centers": -1.0}, ValueError, "within"),
        ({"centers": np.nan}, ValueError, "finite"),
        ({"half_widths": -0.1}, ValueError, "negative"),
        ({"powers": [1, 2]}, ValueError, "one value"),
        ({"n_snapshots": 0}, ValueError, "n_snapshots"),
        ({"n_samples": 2.5}, TypeError, "n_samples"),
        ({"snr_db": np.nan}, ValueError, "snr_db"),
        ({"snr_db": -4000}, ValueError, "snr_db"),
        ({"amplitudes": "cauchy"}, ValueError, "amplitudes"),
    ],
)
def test_impossible_simulations_are_refused(changes, error, message):
    with pytest.raises(error, match=message):
        model.simulate(**{"centers": 1.0, "half_widths": 0.1, **changes})


def test_impossible_frequencies_covariances_and_densities_are_refused():
    with pytest.raises(ValueError, match="one row a snapshot"):
        model.synthesize([1.0, 2.0])
    with pytest.raises(ValueError, match="noise_variance"):
        model.covariance_matrix(4, 1.0, 0.1, noise_variance=-1)
    with pytest.raises(ValueError, match="zero width"):
        model.spectral_density(1.0, 1.0, 0.0)
