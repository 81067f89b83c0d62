"""Bands of noise: the gaussian method on them, and what the default method says."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from scipy.signal import lfilter

from ebfreq import FitWarning, estimate, simulate
from ebfreq.experiments.protocol import center_error, draw_bands
from ebfreq.likelihood import maximize_likelihood
from ebfreq.model import covariance_matrix

pytestmark = pytest.mark.filterwarnings("ignore::ebfreq.FitWarning")


def flat_rows(rng, centers, half_width):
    covariance = covariance_matrix(100, centers, half_width, 1.0, 10**-1.5)
    return rng.standard_normal((100, 100)) @ np.linalg.cholesky(covariance).T


def band_limited(rng, count, low, high):
    omega = 2 * np.pi * np.fft.fftfreq(count)
    noise = np.fft.ifft(
        rng.standard_normal(2 * count).view(complex) * ((omega > low) & (omega < high))
    )
    return noise / noise.std()


def resonance(rng, count, center, width):
    response = lfilter(
        [1],
        [1, -2 * np.exp(-width) * np.cos(center), np.exp(-2 * width)],
        rng.standard_normal(count),
    )
    return response / response.std()


def test_it_reaches_the_maximum_of_the_full_likelihood():
    rows = flat_rows(np.random.default_rng(0), [0.94, 1.59], 0.15)
    full = maximize_likelihood(rows, [0.94, 1.59], 0.17)
    fit = estimate(rows, 2, method="gaussian", equal_widths=True)
    errors = np.ptp(fit.confidence_interval(0.68).centers, axis=1) / 2
    assert (np.abs(fit.centers - full.centers) < errors).all()
    assert_allclose(fit.half_widths, full.half_width, rtol=0.005)
    assert_allclose([*fit.powers, fit.noise_variance], [1, 1, 10**-1.5], rtol=0.15)


def test_the_papers_protocol():
    centers, widths, covered, warned = [], [], [], 0
    for rng in np.random.default_rng(8200).spawn(16):
        bands = draw_bands(rng)
        rows = flat_rows(rng, bands.centers, bands.half_width)
        fit = estimate(rows, 2, method="gaussian")
        centers.append(center_error(fit.centers, bands.centers))
        widths.append(np.abs(fit.half_widths / bands.half_width - 1))
        ends = fit.confidence_interval()
        for (low, high), truth in (
            (ends.centers.T, bands.centers),
            (ends.half_widths.T, bands.half_width),
        ):
            covered.append((low < truth) & (truth < high))
        warned += any('method="gaussian"' in warning for warning in estimate(rows, 2).warnings)
    assert np.median(centers) < 1e-3 and np.median(widths) < 0.01
    assert np.mean(covered) > 0.85 and warned >= 15


@pytest.mark.parametrize(("center", "damping"), [(0.3, 0.01), (1.2, 0.05), (2.8, 0.004)])
def test_a_resonance_gives_its_frequency_and_damping(center, damping):
    rng = np.random.default_rng(8300)
    record = resonance(rng, 100_000, center, damping * center) + 0.2 * rng.standard_normal(100_000)
    fit = estimate(record, method="gaussian")
    assert fit.priors == ("resonance",) and "damping" in repr(fit)
    ends = fit.confidence_interval(0.999)
    (low, high), (narrow, wide) = ends.centers[0], ends.half_widths[0]
    assert low < center < high and narrow < damping * center < wide
    assert fit.dampings == pytest.approx([damping], rel=0.2)
    assert fit.powers == pytest.approx([1], rel=0.2)


def test_complex_bands_keep_their_signs_and_their_own_widths():
    rng = np.random.default_rng(8400)
    record = band_limited(rng, 40_000, -1.3, -1.0) + 2 * band_limited(rng, 40_000, 3.0, 3.1)
    fit = estimate(record + 0.2 * rng.standard_normal(80_000).view(complex), method="gaussian")
    assert_allclose(fit.centers, [-1.15, 3.05], atol=2e-3)
    assert_allclose(fit.half_widths, [0.15, 0.05], rtol=0.03)
    assert_allclose(fit.powers, [1, 4], rtol=0.15)


def test_a_narrow_band_in_long_snapshots_over_red_noise():
    rng = np.random.default_rng(8500)
    record = band_limited(rng, 600_000, 0.1, 0.102).real + lfilter(
        [1], [1, -0.99], rng.normal(0, 0.3, 600_000)
    )
    for band in None, (0.09, 0.11):
        fit = estimate(record, 1, method="gaussian", snapshot_length=30_000, band=band)
        assert fit.centers == pytest.approx([0.101], abs=3e-5)
        assert fit.half_widths == pytest.approx([0.001], rel=0.04)


def test_noise_alone_has_no_band_and_one_asked_for_is_doubted():
    rows = np.random.default_rng(8600).standard_normal((100, 100))
    assert estimate(rows, method="gaussian").centers.size == 0
    assert any(
        "not supported" in warning for warning in estimate(rows, 1, method="gaussian").warnings
    )


def test_unasked_the_default_lists_bands_of_noise_as_peaks():
    fit = estimate(flat_rows(np.random.default_rng(8700), [0.94, 2.0], 0.2))
    assert fit.centers.size == 0 and "No band stands out" not in repr(fit)
    assert_allclose(fit.broad_peaks[:, :2], [[0.94, 0.2], [2.0, 0.2]], atol=0.03)
    # Each band's density is pi / (2 W), over noise of -15 dB.
    assert_allclose(fit.broad_peaks[:, 2], 10 * np.log10(np.pi / 0.4) + 15, atol=2)


@pytest.mark.parametrize("half_width", [0.008, 0.03, 0.15])
def test_each_method_knows_the_others_data(half_width):
    noise = flat_rows(np.random.default_rng(8800), 1.0, half_width)
    tones = simulate(1.0, half_width, rng=8800).snapshots
    assert "noise-like" in repr(estimate(noise, 1)) and not estimate(tones, 1).warnings
    if half_width > 0.1:
        assert 'method="marginal"' in estimate(tones, 1, method="gaussian").warnings[0]
        assert not estimate(noise, 1, method="gaussian").warnings


def test_a_steady_tone_is_sent_to_the_other_method():
    record = np.cos(0.7757 * np.arange(30000)) + np.random.default_rng(0).normal(0, 0.1, 30000)
    fit = estimate(record, method="gaussian")
    ((low, high),) = fit.confidence_interval(0.999).centers
    assert low < 0.7757 < high and 'method="marginal"' in fit.warnings[0]


@pytest.mark.parametrize("derivatives", [0, 1, 2])
def test_a_resonance_may_be_a_displacement_a_velocity_or_an_acceleration(derivatives):
    omega, fits = 2 * np.pi * np.fft.rfftfreq(60000), []
    response = omega**derivatives / (0.05**2 - omega**2 + 2j * 0.04 * 0.05 * omega)
    for rng in np.random.default_rng(derivatives).spawn(5):
        motion = np.fft.irfft(response * np.fft.rfft(rng.standard_normal(60000)))
        fits.append(estimate(motion, 1, method="gaussian", band=(0.03, 0.07)))
    assert all(fit.priors == ("resonance",) for fit in fits)
    assert np.mean([fit.centers[0] for fit in fits]) == pytest.approx(0.04996, abs=3e-4)
    assert np.mean([fit.dampings[0] for fit in fits]) == pytest.approx(0.04, rel=0.1)


def test_a_clean_narrow_band_converges_or_says_that_it_did_not(monkeypatch):
    lags = np.arange(80)
    covariance = toeplitz(np.cos(2 * lags) * np.sinc(0.03 * lags / np.pi)) + 1e-5 * np.eye(80)
    rows = np.random.default_rng(0).multivariate_normal(np.zeros(80), covariance, 50)
    fit = estimate(rows, 1, method="gaussian")
    assert [*fit.centers, *fit.half_widths] == pytest.approx([2, 0.03], abs=0.003)
    assert "not_converged" not in [warning.kind for warning in fit.warnings]
    monkeypatch.setattr("ebfreq._estimator.gaussian.fisher_scoring._MAX_STEPS", 2)
    with pytest.warns(FitWarning, match="still changing"):
        estimate(rows, 1, method="gaussian")
