"""Inputs that trouble spectral tools, each with its right result, for both methods."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import butter, lfilter

import ebfreq
from ebfreq import FitWarning, simulate

pytestmark = pytest.mark.filterwarnings("ignore::ebfreq.FitWarning")

CENTERS = [0.94, 1.59]
Y = simulate(CENTERS, 0.1, rng=11).snapshots
TIMES = np.arange(100)


@pytest.fixture(params=["marginal", "subspace"])
def estimate(request):
    return partial(ebfreq.estimate, method=request.param)


def test_a_rate_gives_hertz(estimate):
    drawn = simulate(2 * np.pi * 0.05, 2 * np.pi * 0.002, n_samples=250, rng=0)
    fit = estimate(drawn.snapshots, 1, fs=1000)
    assert fit.centers == pytest.approx([50], abs=0.2)
    # The rank overshoots by up to a bin, which is 4 Hz here.
    assert fit.half_widths == pytest.approx([2], abs=0.1 if fit.method == "marginal" else 4)
    assert all(word in repr(fit) for word in ("Hz", "half-width", "edges"))


@pytest.mark.parametrize(
    "data",
    [
        (Y / np.abs(Y).max() * 32767).astype(np.int16),
        Y.astype(np.float32),
        (Y / np.abs(Y).max() * 127 + 128).astype(np.uint8),
        Y.tolist(),
        pd.DataFrame(Y),
    ],
    ids=["int16", "float32", "uint8", "lists", "frame"],
)
def test_the_container_does_not_matter(estimate, data):
    assert_allclose(estimate(data, 2).centers, estimate(np.array(data, float), 2).centers)


@pytest.mark.parametrize("scale", [1e-19, 1e12])
def test_units_scale_only_the_powers(estimate, scale):
    plain, scaled = estimate(Y, 2), estimate(Y * scale, 2)
    assert_allclose(scaled.centers, plain.centers, rtol=1e-6)
    assert_allclose(scaled.powers, plain.powers * scale**2, rtol=1e-4)


@pytest.mark.parametrize("trend", [1000, 0.05 * TIMES], ids=["offset", "ramp"])
def test_a_trend_changes_nothing(estimate, trend):
    assert_allclose(estimate(Y + trend).centers, estimate(Y).centers, rtol=1e-6)


@pytest.mark.parametrize("center", [-0.9, 0.0, 3.1])
def test_complex_frequencies_keep_their_sign(estimate, center):
    rows = simulate(0.0, 0.1, complex_valued=True, rng=0).snapshots * np.exp(1j * center * TIMES)
    fit = estimate(rows, 1)
    assert fit.centers == pytest.approx([center], abs=0.02)
    assert fit.powers == pytest.approx([1], rel=0.25)


def test_a_real_band_is_reported_once_with_its_full_power(estimate):
    drawn = simulate(1.0, 0.1, powers=4, rng=0)
    fit = estimate(drawn.snapshots)
    assert fit.powers == pytest.approx([np.mean(drawn.signal**2)], rel=0.03)
    assert fit.noise_variance == pytest.approx(drawn.noise_variance, rel=0.06)


@pytest.mark.parametrize("gap", [np.nan, np.inf, np.ma.masked])
def test_gaps_are_named_or_left_out(estimate, gap):
    data = np.ma.array(Y.copy()) if gap is np.ma.masked else Y.copy()
    data[3, 7] = gap
    with pytest.raises(ValueError, match=r"row 3 .*nan_policy"):
        estimate(data, 2)
    fit = estimate(data, 2, nan_policy="omit")
    assert (fit.n_omitted, fit.n_snapshots) == (1, 99)
    assert_allclose(fit.centers, estimate(np.delete(Y, 3, axis=0), 2).centers)


def test_time_may_run_down_the_columns(estimate):
    fit = estimate(Y[:60].T, 2, axis=0)
    assert_allclose(fit.centers, estimate(Y[:60], 2).centers)
    assert "L = 60" in repr(fit) and "N = 100" in repr(fit)


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (np.ones((2, 3, 40)), {}, "3 dimensions"),
        ([], {}, "empty"),
        ([[1.0, 2.0], [3.0]], {}, "ragged"),
        (["a", "b"], {}, "text"),
        (Y, {"fs": 0}, "fs must be positive"),
        (Y, {"fs": 100, "band": (10, 60)}, "Nyquist"),
        (Y[:, :8], {"n_bands": 4}, "at least 16 samples"),
        (np.zeros((5, 50)), {}, "constant"),
        (np.full(500, 3.0), {}, "constant"),
        (Y, {"prior": "flat"}, "prior must be"),
    ],
)
def test_bad_input_names_its_cause(estimate, data, options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        estimate(data, **options)


def test_a_band_too_many_is_named(estimate):
    with pytest.warns(FitWarning, match="not supported"):
        fit = estimate(Y, 3)
    extra = np.argmin(fit.powers)
    name = f"the band at {fit.centers[extra]:.4g} rad/sample"
    assert any(w.startswith(name) and "not supported" in w for w in fit.warnings)
    assert_allclose(np.delete(fit.centers, extra), CENTERS, atol=0.02)


NOISES = {
    "white": ([1], [1]),
    "mild": ([1], [1, -0.5]),
    "red": ([1], [1, -0.95]),
    "walk": ([1], [1, -1]),
    "blue": ([1], [1, 0.9]),
    "high-pass": butter(4, 0.2, "high"),
    "band-pass": butter(4, [0.2, 0.4], "band"),
}


@pytest.mark.parametrize("colour", NOISES)
@pytest.mark.parametrize("seed", range(3))
def test_noise_of_any_colour_has_no_band(colour, seed):
    white = np.random.default_rng(seed).standard_normal(10_000)
    noise = lfilter(*NOISES[colour], white) + 0.01 * white[::-1]
    fit = ebfreq.estimate(noise.reshape(100, 100))
    assert fit.centers.shape == (0,) and fit.frequencies.shape == (100, 0)
    assert ebfreq.estimate(noise.reshape(-1, 16)).centers.size == 0
    assert ebfreq.estimate(noise, method="subspace").centers.size == 0


@pytest.mark.parametrize("n_samples", [20, 100])
def test_a_band_in_coloured_noise_is_found_once(n_samples):
    rows = simulate(1.5, 0.1, n_samples=n_samples, rng=0).snapshots
    noise = lfilter(*NOISES["red"], np.random.default_rng(1).normal(0, 0.3, rows.size))
    assert ebfreq.estimate(rows + noise.reshape(rows.shape)).centers == pytest.approx(
        [1.5], abs=0.02
    )


def test_a_tone_that_roams_far_is_one_band_that_drifts():
    rng = np.random.default_rng(0)
    omega = 1 + 0.05 * np.sin(np.linspace(0, 20, 30_000))
    record = np.cos(np.cumsum(omega)) + rng.normal(0, 0.5, omega.size)
    with pytest.warns(FitWarning, match="drifts slowly"):
        ebfreq.estimate(record, drift=False)
    fit = ebfreq.estimate(record)
    assert fit.correlations > 0.9
    assert fit.centers == pytest.approx([omega.mean()], abs=0.005)
    assert fit.spreads == pytest.approx([omega.std()], rel=0.2)


@pytest.mark.parametrize(("hertz", "size"), [([50, 51], 1), ([37], 0.06)], ids=["beating", "faint"])
def test_steady_lines_get_snapshots_long_enough(hertz, size):
    tones = size * np.sin(2 * np.pi * np.outer(np.arange(60_000) / 1000, hertz)).sum(axis=1)
    fit = ebfreq.estimate(tones + np.random.default_rng(0).standard_normal(tones.size), fs=1000)
    assert fit.centers == pytest.approx(hertz, abs=0.05)


def test_regular_gaps_leave_most_snapshots():
    record = np.cos(0.1 * np.arange(4000)) + np.random.default_rng(0).normal(0, 0.3, 4000)
    record[::450] = np.nan
    fit = ebfreq.estimate(record, nan_policy="omit")
    assert fit.centers == pytest.approx([0.1], abs=1e-3)
    used = np.unique(fit.snapshot_starts[:, None] + np.arange(fit.snapshot_length))
    assert np.isfinite(record[used]).sum() >= np.isfinite(record).sum() / 2


def test_degenerate_panels_give_results(estimate):
    clean = simulate(CENTERS, 0.1, snr_db=np.inf, rng=0).snapshots
    assert_allclose(estimate(clean, 2).centers, CENTERS, atol=0.02)
    assert_allclose(estimate(Y[:20], 2).centers, CENTERS, atol=0.05)
    for rows in Y[:1], np.tile(Y[0], (30, 1)):
        with pytest.warns(FitWarning, match="unresolved width"):
            fit = estimate(rows, 2)
        assert_allclose(fit.centers, CENTERS, atol=0.12)
        assert np.isfinite(fit.frequencies).all()


def test_unresolved_widths_share_one_warning(estimate):
    fit = estimate(Y[:1], 2)
    assert [(w[:17], w.bands) for w in fit.warnings if "unresolved" in w] == [
        ("each of the bands", (0, 1))
    ]


def test_a_line_gets_an_upper_bound(estimate):
    fit = estimate(simulate(1.0, 0.0, rng=0).snapshots, 1)
    assert not fit.resolved[0] and "under " in repr(fit) and not fit.warnings
    low, high = fit.confidence_interval().half_widths[0]
    assert fit.centers == pytest.approx([1], abs=2e-3)
    assert low == 0 < high < (1e-3 if fit.method == "marginal" else 0.1)


@pytest.mark.parametrize("center", [np.pi - 0.11, 0.12])
def test_edges_stay_between_zero_and_pi(estimate, center):
    fit = estimate(simulate(center, 0.1, rng=0).snapshots, 1)
    assert fit.centers == pytest.approx([center], abs=0.03)
    assert fit.centers - fit.half_widths >= 0 and fit.centers + fit.half_widths <= np.pi + 1e-12


@pytest.mark.parametrize("n_bands", [2, None])
@pytest.mark.parametrize(
    ("centers", "powers"), [([1.0, 1.21], 1), (CENTERS, [1, 1e-3])], ids=["touching", "30 dB apart"]
)
def test_hard_pairs_are_both_found(estimate, centers, powers, n_bands):
    snr_db = 15 + 10 * np.log10(1 / np.min(powers))
    rows = simulate(centers, 0.1, powers=powers, snr_db=snr_db, rng=0).snapshots
    assert_allclose(estimate(rows, n_bands).centers, centers, atol=0.03)


def test_a_band_30_db_down_is_found_under_the_noise(estimate):
    rows = simulate(CENTERS, 0.1, powers=[1, 1e-3], snr_db=15, rng=0).snapshots
    assert_allclose(estimate(rows, 2).centers, CENTERS, atol=0.05)


@pytest.mark.parametrize("fault", ["silence", "spike"])
def test_a_few_bad_rows_do_not_move_the_bands(estimate, fault):
    rows = Y.copy()
    if fault == "silence":
        rows[::10] = 0
    else:
        rows[5, 40] = 1e4
    low, high = estimate(Y, 2).confidence_interval().centers.T
    centers = estimate(rows).centers
    assert ((low <= centers) & (centers <= high)).all()


def test_very_long_snapshots():
    rows = simulate(1.0, 1e-4, n_samples=100_000, n_snapshots=2, rng=0).snapshots
    assert ebfreq.estimate(rows, 1).centers == pytest.approx([1], abs=2e-4)
    with pytest.raises(ValueError, match="limit is 4096"):
        ebfreq.estimate(rows, 1, method="subspace")


@pytest.mark.parametrize("cut", [30, 99])
def test_the_array_is_unchanged_and_its_last_sample_counts(estimate, cut):
    data = Y.ravel()[:-cut].copy()
    before = data.copy()
    first = estimate(data, 2, snapshot_length=100)
    assert_array_equal(data, before)
    data[-1] += 0.3
    assert (estimate(data, 2, snapshot_length=100).centers != first.centers).any()


def test_band_shuts_out_a_far_stronger_line(estimate):
    loud = simulate(2.7, 0.05, powers=1e6, snr_db=np.inf, rng=1).snapshots
    fit = estimate(Y + loud, band=(0.6, 1.2))
    assert fit.centers == pytest.approx([0.94], abs=0.02)
    assert fit.powers == pytest.approx([1], rel=0.3)


def test_a_tone_of_one_phase_in_every_complex_row_is_no_trend():
    noise = np.random.default_rng(0).normal(0, 0.1, (50, 200)).view(complex)
    assert ebfreq.estimate(np.exp(0.8627j * TIMES) + noise).centers == pytest.approx(
        [0.8627], abs=1e-3
    )


def test_the_skirts_of_a_jittery_line_are_no_bands():
    rng = np.random.default_rng(0)
    omega = np.repeat(rng.uniform(0.313, 0.3136, 300), 1000)
    record = np.sin(np.cumsum(omega)) + rng.normal(0, 0.01, omega.size)
    assert ebfreq.estimate(record, snapshot_length=5000).centers == pytest.approx(
        [0.3133], abs=1e-4
    )


@pytest.mark.parametrize("n_sensors", [12, 16, 32])
def test_a_source_at_broadside_is_no_offset_and_an_offset_is_no_source(n_sensors):
    """A row of transmitters passes broadside, where their phases hardly change from one to the next."""
    omega = np.linspace(-0.15, 0.2, 64)
    angles = np.outer(omega, np.arange(n_sensors) - n_sensors / 2) + 40 * omega[:, None] ** 2
    noise = np.random.default_rng(0).normal(0, 0.05, (64, 2 * n_sensors)).view(complex)
    fit = ebfreq.estimate(np.exp(1j * angles) + noise)
    assert_allclose(fit.frequencies, omega[:, None], atol=0.02)
    assert ebfreq.estimate(noise + 1 - 2j).centers.size == 0
    beside = ebfreq.estimate(np.exp(1j * (angles + 1.5 * np.arange(n_sensors))) + noise + 1 - 2j)
    assert beside.centers == pytest.approx([1.525], abs=0.01)
