"""Drift, free shapes and absence, each against an oracle or a closed form."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import toeplitz
from scipy.signal import lfilter

from ebfreq import estimate, simulate
from ebfreq._estimator.marginal.long_run import _autoregression
from ebfreq.experiments.protocol import draw_trial
from ebfreq.model import synthesize

pytestmark = pytest.mark.filterwarnings("ignore::ebfreq.FitWarning")


def wander(rng, correlation, count):
    steps = rng.standard_normal(count)
    steps[1:] *= np.sqrt(1 - correlation**2)
    return lfilter([1], [1, -correlation], steps)


def true_curves(drawn, omega):
    ratio = 50 / drawn.noise_variance
    power = np.abs(drawn.snapshots @ np.exp(-1j * np.outer(np.arange(100), omega))) ** 2 / 100
    logs = ratio / (1 + ratio) * power / drawn.noise_variance
    return np.exp(logs - logs.max(axis=1, keepdims=True))


def rms(errors):
    return np.sqrt(np.mean(errors**2))


@pytest.mark.parametrize("prior", ["uniform", "normal"])
def test_each_snapshots_posterior_agrees_with_brute_force(prior):
    drawn = simulate(1.2, 0.1, snr_db=-3, amplitudes="gaussian", n_snapshots=300, rng=0)
    fit = estimate(drawn.snapshots, 1, prior=prior)
    omega, density = fit.density(0)
    assert np.trapezoid(density, omega) == pytest.approx(1)
    weights = true_curves(drawn, omega) * density
    weights /= weights.sum(axis=1, keepdims=True)
    means = weights @ omega
    errors = np.sqrt(weights @ omega**2 - means**2)
    assert np.median(np.abs(fit.posterior_means[:, 0] - means) / errors) < 0.1
    assert np.median(fit.frequency_errors[:, 0] / errors) == pytest.approx(1, abs=0.07)


@pytest.mark.parametrize("snr_db", [0, 15])
def test_errors_are_calibrated_and_independence_is_recognised(snr_db):
    inside, drifting = [], 0
    for seed in range(7000, 7030):
        drawn = draw_trial(seed, snr_db=snr_db)[1]
        fit = estimate(drawn.snapshots, 2)
        inside.append(np.abs(fit.frequencies - drawn.frequencies) < 1.96 * fit.frequency_errors)
        drifting += fit.correlations.any()
    assert 0.9 < np.mean(inside) < 0.98 and drifting <= 1


def test_the_autoregressions_posterior_agrees_with_dense_algebra():
    track = wander(np.random.default_rng(0), 0.7, 40)
    memories = np.cos(np.linspace(np.arccos(1 - 2 / 40), np.pi / 2, 400))
    logs = []
    for memory in memories:
        covariance = toeplitz(memory ** np.arange(40)) / (1 - memory**2)
        inverse = np.linalg.inv(covariance)
        left = track - inverse.sum(axis=0) @ track / inverse.sum()
        spread = np.linalg.slogdet(covariance)[1] + np.log(inverse.sum())
        logs.append(-(spread + 39 * np.log(left @ inverse @ left)) / 2)
    expected = np.average(memories, weights=np.exp(np.array(logs) - max(logs)))
    drawn = _autoregression(np.tile(track, (32, 1)), np.random.default_rng(1))[0]
    assert drawn.mean() == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("correlation", [0.5, 0.9])
def test_intervals_allow_for_drift(correlation):
    known = 3.92 * 0.03 / np.sqrt(np.linalg.inv(toeplitz(correlation ** np.arange(200))).sum())
    covered, widths, found = [], [], []
    for rng in np.random.default_rng(7100).spawn(30):
        rows = synthesize(1 + 0.03 * wander(rng, correlation, 200)[:, None], rng=rng).snapshots
        fit = estimate(rows, 1)
        ends = fit.confidence_interval()
        (low, high), (narrow, wide) = ends.centers[0], ends.half_widths[0] / np.sqrt(3)
        covered.append([low < 1 < high, narrow < 0.03 < wide])
        widths.append(high - low)
        found.append(fit.correlations[0])
    # With 95% coverage, fewer than 25 of 30 has a chance of 0.3%.
    assert (np.sum(covered, axis=0) >= 25).all() and known / 2 < np.median(widths) < 2 * known
    assert np.median(found) == pytest.approx(correlation, abs=0.05)


def test_a_faint_drifting_track_is_nearly_the_oracles():
    rng, scores = np.random.default_rng(7200), np.linspace(-5, 5, 201)
    truth = 1 + 0.04 * wander(rng, 0.98, 300)
    drawn = synthesize(truth[:, None], snr_db=-10, rng=rng)
    curves = true_curves(drawn, 1 + 0.04 * scores)
    moves = np.exp(-0.5 * (scores - 0.98 * scores[:, None]) ** 2 / (1 - 0.98**2))
    before, after = np.ones((2, *curves.shape))
    before[0] = np.exp(-0.5 * scores**2)
    for row in range(1, 300):
        before[row] = before[row - 1] * curves[row - 1] @ moves
        after[-row - 1] = moves @ (after[-row] * curves[-row])
        before[row] /= before[row].sum()
        after[-row - 1] /= after[-row - 1].sum()
    weights = before * curves * after
    oracle = rms(1 + 0.04 * weights @ scores / weights.sum(axis=1) - truth)
    fit = estimate(drawn.snapshots, 1)
    assert rms(fit.frequencies[:, 0] - truth) < 1.25 * oracle
    assert rms(estimate(drawn.snapshots, 1, drift=False).frequencies[:, 0] - truth) > 2 * oracle
    assert_allclose(fit.predict(drawn.snapshots), fit.frequencies, atol=0.2 * oracle)


def test_a_ramp_gets_its_own_mean_and_spread():
    ramp = np.linspace(0.8, 1.3, 80)
    fit = estimate(synthesize(ramp[:, None], rng=0).snapshots, 1)
    assert_allclose([fit.centers[0], fit.spreads[0]], [ramp.mean(), ramp.std()], rtol=0.02)
    assert "no long-run centre" in repr(fit)


@pytest.mark.parametrize(
    "options", [{"prior": "uniform"}, {"prior": "nonparametric"}, {"equal_widths": True}]
)
def test_drift_keeps_what_was_asked_for(options):
    rng = np.random.default_rng(0)
    swing = 0.05 * np.sin(np.arange(120) / 4)
    rows = synthesize(np.c_[1 + swing, 2 - swing], rng=rng).snapshots
    fixed, drifting = estimate(rows, 2, drift=False, **options), estimate(rows, 2, **options)
    assert drifting.priors == fixed.priors and (drifting.correlations > 0.8).all()
    assert_allclose(drifting.half_widths, fixed.half_widths)
    assert np.ptp(drifting.confidence_interval().centers[0]) > 3 * np.ptp(
        fixed.confidence_interval().centers[0]
    )


@pytest.mark.parametrize("shape", ["tones", "skewed"])
def test_a_free_shape_is_nearly_the_bayes_rule(shape):
    rng = np.random.default_rng(7300)
    omega = 1 + (np.array([0, 0.05, 0.13]) if shape == "tones" else np.linspace(0, 0.25, 500))
    weights = np.array([0.5, 0.2, 0.3]) if shape == "tones" else np.exp(-(omega - 1) / 0.025)
    truth = rng.choice(omega, 1000, p=weights / weights.sum())
    drawn = synthesize(truth[:, None], snr_db=-5, rng=rng)
    posteriors = true_curves(drawn, omega) * weights
    oracle = posteriors @ omega / posteriors.sum(axis=1) - truth
    fit = estimate(drawn.snapshots[:500], 1, prior="nonparametric")
    assert rms(fit.posterior_means[:, 0] - truth[:500]) < 1.15 * rms(oracle[:500])
    assert rms(fit.predict(drawn.snapshots[500:])[:, 0] - truth[500:]) < 1.15 * rms(oracle[500:])
    assert fit.spreads == pytest.approx([truth.std()], rel=0.15)


@pytest.mark.parametrize(("snr_db", "share"), [(0, 0.4), (0, 0.8), (20, 0.4)])
def test_absent_snapshots_are_named_and_do_not_shape_the_band(snr_db, share):
    rng = np.random.default_rng(7400)
    there, omega = rng.random(200) < share, rng.uniform(0.9, 1.1, (200, 1))
    tones = np.sqrt(2) * np.cos(omega * np.arange(100) + rng.uniform(0, 7, (200, 1)))
    rows = there[:, None] * tones + 10 ** (-snr_db / 20) * rng.standard_normal(tones.shape)
    fit, alone = estimate(rows, 1), estimate(rows[there], 1)
    # At 0 dB, noise alone passes for a faint tone in one or two rows of a hundred.
    assert ((fit.presence[:, 0] > 0.5) == there).mean() > 0.97
    assert_allclose(fit.half_widths, alone.half_widths, rtol=0.02)
    assert_allclose(fit.powers, alone.powers, rtol=0.2)  # some empty rows could be faint ones


@pytest.mark.parametrize("seed", range(6))
def test_a_free_shape_finds_no_band_in_noise(seed):
    fit = estimate(
        np.random.default_rng(seed).standard_normal(30000),
        1,
        band=(1.2, 1.9),
        prior="nonparametric",
    )
    assert any("not supported" in warning for warning in fit.warnings)
