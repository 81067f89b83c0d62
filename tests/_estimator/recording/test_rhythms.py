"""What measured pulses, breaths and voices showed: each test is a small stand-in for one kind."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scenes import coloured, strongest, wobble
from scipy.signal import butter, lfilter

from ebfreq.experiments.peers import quiet_estimate


def kinds(fit):
    return {warning.kind for warning in fit.warnings}


def partials(frequency, sizes):
    angle = 2 * np.pi * np.cumsum(frequency)
    return sum(size * np.sin(k * angle + k**2) for k, size in enumerate(sizes, 1))


@pytest.mark.parametrize("seed", range(3))
def test_a_faint_hum_does_not_take_the_place_of_the_fundamental_that_was_found(seed):
    rng = np.random.default_rng(seed)
    breaths = partials(3e-3 * (1 + 0.15 * wobble(rng, 24000, 1500)), [0.5, 1, 0.7, 0.5, 0.3])
    hum = 1e-3 * partials(np.full(24000, 0.05), np.ones(8))
    fit = quiet_estimate(breaths + hum + rng.normal(0, 1e-5, 24000), fs=1)
    assert strongest(fit) == pytest.approx(3e-3, rel=0.1)


@pytest.mark.parametrize("seed", range(3))
def test_a_line_under_a_melody_is_a_band_and_both_are_predicted(seed):
    rng = np.random.default_rng(seed)
    tune = partials(0.03 * (1 + 0.15 * wobble(rng, 30000, 3000)), [0, 1, 1, 1, 0.7, 0.7])
    recording = tune + 0.3 * np.sin(0.05 * np.arange(30000)) + rng.normal(0, 0.05, 30000)
    fit = quiet_estimate(recording, fs=1)
    assert fit.centers == pytest.approx([0.05 / (2 * np.pi), 0.03], rel=0.05)
    assert fit.partials[0] == (1,) and fit.partials[1][:3] == (2, 3, 4)
    assert np.median(np.abs(fit.predict(recording) / fit.frequencies - 1), axis=0).max() < 0.01


@pytest.mark.parametrize("size", [600, 6000, 60000])
def test_a_few_uneven_cycles_are_found_however_fast_they_are_sampled(size):
    found = 0
    for rng in np.random.default_rng(size).spawn(10):
        frequency = 16 / size * (1 + 0.08 * wobble(rng, size, size / 5))
        noise = lfilter(*butter(2, 60 / size), rng.standard_normal(size))
        fit = quiet_estimate(partials(frequency, [1]) + 0.6 * noise / noise.std(), fs=size)
        found += abs(strongest(fit) / 16 - 1) < 0.1
    assert found >= 8


def test_a_ramp_hides_no_slow_cycle():
    years = np.arange(400) / 52
    noise = np.random.default_rng(0).normal(0, 0.2, 400)
    fit = quiet_estimate(30 * years + np.sin(2 * np.pi * years) + noise, fs=52)
    assert fit.centers == pytest.approx([1], rel=0.03)


def test_humps_of_noise_on_both_sides_of_a_line_are_no_sidebands():
    rng = np.random.default_rng(0)
    humps = sum(
        lfilter(*butter(2, edges, "band"), rng.standard_normal(60000))
        for edges in ([0.25, 0.27], [0.33, 0.35])
    )
    line = np.sin(0.3 * np.pi * np.arange(60000))
    fit = quiet_estimate(line + humps + rng.normal(0, 0.2, 60000), fs=2)
    assert fit.centers == pytest.approx([0.3], abs=1e-5)
    assert_allclose(fit.broad_peaks[:, 0], [0.26, 0.34], atol=0.005)


def test_a_faint_line_that_leads_only_for_want_of_a_clear_peak_is_warned_of():
    rng, line = np.random.default_rng(0), np.sin(2 * np.arange(20000))
    fit = quiet_estimate(coloured(rng, 20000, 2) + 0.01 * line)
    assert fit.centers == pytest.approx([2], abs=1e-3) and kinds(fit) == {"unclaimed_peak"}
    assert not quiet_estimate(rng.standard_normal(20000) + 0.1 * line).warnings


@pytest.mark.parametrize(("low", "warned"), [(0.4, True), (0.47, False)])
def test_a_broad_peak_at_a_multiple_of_a_tone_is_warned_of(low, warned):
    rng = np.random.default_rng(0)
    ringing = lfilter([1], [1, -1.98 * np.cos(0.8), 0.9801], rng.normal(0, 0.2, 40000))
    tone = np.sin(low * np.arange(40000))
    fit = quiet_estimate(ringing + tone + rng.normal(0, 0.1, 40000), harmonics=1)
    assert ("higher_partial" in kinds(fit)) == warned


def test_tones_beyond_those_asked_for_are_not_called_broad_peaks():
    lines = [1, 0.5] @ np.sin(np.outer([0.5, 1.3], np.arange(5000)))
    fit = quiet_estimate(lines + np.random.default_rng(0).normal(0, 0.1, 5000), 1)
    assert fit.centers == pytest.approx([0.5], abs=1e-4) and not fit.broad_peaks.size


@pytest.mark.parametrize("size", [100, 10000])
@pytest.mark.parametrize("regular", [False, True])
def test_a_click_in_every_part_of_a_recording_hides_no_tone(size, regular):
    rng = np.random.default_rng(0)
    recording = np.sin(1.2 * np.arange(32000)) + rng.normal(0, 0.5, 32000)
    scattered = 3200 * np.arange(10) + rng.integers(3200, size=10)
    recording[np.s_[1000::3100] if regular else scattered] += size
    fit = quiet_estimate(recording)
    assert fit.centers == pytest.approx([1.2], abs=1e-3) and not fit.broad_peaks.size
    assert kinds(fit) == {"glitches"} and "10 in all" in fit.warnings[0]


@pytest.mark.parametrize("width", [1, 37, 40])
def test_pulses_with_nothing_between_them_are_no_glitches(width):
    pulses = (np.arange(12000) % 400 < width) + np.random.default_rng(0).normal(0, 1e-3, 12000)
    fit = quiet_estimate(pulses, fs=1000)
    assert np.abs(fit.centers - 2.5).min() < 0.02 and "glitches" not in kinds(fit)


def test_clipped_pulses_beside_a_hum_are_no_glitches():
    places, noise = np.arange(8000), np.random.default_rng(0).normal(0, 0.02, 8000)
    pulses = np.minimum(3 * (places % 200 < 20) + 0.05 * np.sin(0.4 * places) + noise, 1)
    assert strongest(quiet_estimate(pulses, fs=1000)) == pytest.approx(5, abs=0.02)
