import numpy as np
import pytest
from numpy.testing import assert_allclose

from ebfreq import estimate
from ebfreq.experiments.protocol import draw_trial

pytestmark = pytest.mark.filterwarnings("ignore::ebfreq.FitWarning")


def partials(rng, fundamentals, sizes, noise, length=100):
    """Return rows whose k-th partial has the k-th of `sizes` as its root mean square."""
    orders = 1 + np.arange(len(sizes))
    angles = np.multiply.outer(np.outer(fundamentals, orders), np.arange(length))
    waves = np.cos(angles + rng.uniform(0, 7, (len(fundamentals), len(sizes), 1)))
    rows = np.sqrt(2) * np.einsum("k,lkt->lt", sizes, waves)
    return rows + noise * rng.standard_normal(rows.shape)


def in_bins(fit, truth, band=0):
    errors = fit.frequencies[:, band] - truth
    return np.sqrt(np.mean(errors**2)) * fit.snapshot_length / (2 * np.pi)


@pytest.mark.parametrize(("band", "harmonics"), [(None, "auto"), ((0.3, 0.6), "auto"), (None, 5)])
def test_faint_partials_are_pooled(band, harmonics):
    errors = []
    for rng in np.random.default_rng(7500).spawn(5):
        truth = rng.uniform(0.42, 0.48, 100)
        fit = estimate(
            partials(rng, truth, np.ones(5), np.sqrt(10)), 1, band=band, harmonics=harmonics
        )
        errors.append(in_bins(fit, truth))
    assert np.median(errors) < 0.04 and max(errors) < 0.16
    assert fit.powers == pytest.approx([5], rel=0.3)


@pytest.mark.parametrize("noise", [0.03, 1.5])
@pytest.mark.parametrize(
    "sizes", [[0, 1, 1, 1, 1], [0, 1, 1], [1, 0, 1, 0, 1], [0.3, 1, 0.3, 1], [1]], ids=str
)
def test_missing_partials_give_no_octave_error(sizes, noise):
    rng = np.random.default_rng(7600)
    truth = rng.uniform(0.38, 0.42, 80)
    rows = partials(rng, truth, sizes, noise, 200)
    fit = estimate(rows, 1, harmonics="auto")
    assert fit.centers == pytest.approx([0.4], abs=0.005)
    assert fit.partials == (tuple(1 + np.flatnonzero(sizes)),)
    assert_allclose(fit.predict(rows), fit.frequencies, atol=1e-3)
    assert np.mean(np.abs(fit.frequencies[:, 0] - truth) < 1.96 * fit.frequency_errors[:, 0]) > 0.85


def test_a_loud_foreign_line_beside_a_partial_is_left_out():
    rng = np.random.default_rng(7700)
    truth = rng.uniform(0.39, 0.41, 100)
    rows = partials(rng, truth, [1, 1, 0, 1], 2.0, 200)
    foreign = 6 * np.cos(1.215 * np.arange(200) + rng.uniform(0, 7, (100, 1)))
    fit = estimate(rows + foreign, 1, band=(0.35, 0.45), harmonics="auto")
    assert fit.partials == ((1, 2, 4),) and in_bins(fit, truth) < 0.08


def test_two_sources_are_told_apart():
    rng = np.random.default_rng(7800)
    low, high = rng.uniform(0.2, 0.205, 60), rng.uniform(0.33, 0.335, 60)
    rows = partials(rng, low, [1, 1, 1], 0.5, 600) + partials(rng, high, [1, 0.7, 0.5], 0.5, 600)
    fit = estimate(rows, 2, harmonics=3)
    assert in_bins(fit, low, 0) < 0.05 and in_bins(fit, high, 1) < 0.05


def test_complex_partials_need_a_side():
    rng = np.random.default_rng(7900)
    truth = rng.uniform(0.4, 0.44, (60, 1))
    rows = sum(np.exp(1j * k * truth * np.arange(128)) for k in (1, 2, 3))
    rows += rng.standard_normal((60, 256)).view(complex)
    assert in_bins(estimate(rows, 1, band=(0.3, 0.5), harmonics=3), truth[:, 0]) < 0.03
    with pytest.raises(ValueError, match="need a band"):
        estimate(rows, 1, harmonics=3)


def test_partials_that_stay_apart_are_bands_under_their_fundamental():
    rng = np.random.default_rng(8000)
    rows = partials(rng, rng.uniform(0.39, 0.41, 60), [1, 0.5, 0.3], 0.1, 200)
    rows += np.cos(rng.uniform(1.58, 1.62, (60, 1)) * np.arange(200))
    fit = estimate(rows)
    assert fit.harmonic_of.tolist() == [-1, 0, 0, -1]
    assert "(x2, -6 dB, index 1)" in repr(fit) and repr(fit).count(" tone") == 2


def test_a_band_on_an_overtone_is_warned_of():
    rng = np.random.default_rng(8100)
    fit = estimate(partials(rng, rng.uniform(0.39, 0.41, 60), [0.4, 1], 0.1, 200), 1)
    assert fit.centers == pytest.approx([0.8], abs=0.01) and "harmonics" in fit.warnings[0]


def test_unrelated_bands_that_line_up_are_no_melody():
    for rng in np.array(np.random.default_rng(5).spawn(700))[[126, 653, 671]]:
        assert estimate(draw_trial(rng, n_bands=3)[1].snapshots).partials == ((1,),) * 3
