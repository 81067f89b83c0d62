"""A recording's answer does not depend on how the question is put, nor on where the tone happens to lie."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ebfreq.experiments.peers import quiet_estimate

FS = 2000
SECONDS = np.arange(24000) / FS


def noise(level, size=SECONDS.size):
    return np.random.default_rng(0).normal(0, level, size)


def moving(hertz, phase=0.0):
    return np.cos(2 * np.pi * np.cumsum(hertz * np.ones(SECONDS.size)) / FS + phase)


@pytest.mark.parametrize("apart", [8, 40, 100])
@pytest.mark.parametrize("phase", [1.0, 2.0])
def test_two_alike_lines_beside_a_third_are_no_sidebands_unless_in_step(apart, phase):
    def triplet(turn):
        return moving(500) + 0.3 * (moving(500 - apart) + moving(500 + apart, turn)) + noise(0.05)

    lines = 500 + apart * np.array([-1, 0, 1])
    assert quiet_estimate(triplet(phase), fs=FS).centers == pytest.approx(lines, abs=0.02)
    assert quiet_estimate(triplet(0), fs=FS).centers == pytest.approx([500], abs=0.1)


@pytest.mark.parametrize("length", [None, 1000, 4000])
def test_a_steady_tone_in_the_very_middle_of_the_band_is_found(length):
    fit = quiet_estimate(
        moving(400, 1) + noise(0.2), fs=FS, band=(390, 410), snapshot_length=length
    )
    assert fit.centers == pytest.approx([400], abs=0.01)


@pytest.mark.parametrize("n_bands", [None, 1])
def test_a_line_just_outside_the_band_does_not_displace_one_inside(n_bands):
    lines = 30 * moving(409.9) + moving(430) + noise(0.1)
    fit = quiet_estimate(lines, n_bands, fs=FS, band=(410, 450))
    assert fit.centers == pytest.approx([430], abs=0.01) and not fit.broad_peaks.size


def test_a_sweep_that_only_touches_the_band_does_not_displace_a_line_inside():
    lines = moving(np.linspace(120, 212, SECONDS.size)) + 0.2 * moving(240) + noise(0.05)
    track = quiet_estimate(lines, 1, fs=FS, band=(210, 260)).frequencies[:, 0]
    assert np.median(track) == pytest.approx(240, abs=0.5)
    for beside in 200.13, 200.7:
        assert quiet_estimate(moving(beside) + noise(0.1), 1, fs=FS, band=(180, 200)).warnings


@pytest.mark.parametrize(("cycles", "size"), [(18, 1.7), (31.8, 0.3)])
def test_a_few_slow_cycles_swallow_no_other_tone(cycles, size):
    recording = moving(3 / 12) + size * moving(cycles / 12) + noise(0.02)
    assert quiet_estimate(recording, fs=FS).centers * 12 == pytest.approx([3, cycles], rel=0.02)
    assert quiet_estimate(recording, 1, fs=FS).centers * 12 == pytest.approx(
        [cycles if size > 1 else 3], rel=0.02
    )


@pytest.mark.parametrize(
    ("size", "omega"), [(200, [0.785]), (2000, [0.0377, 0.0565]), (400, [0.251, 0.377])]
)
def test_a_neighbour_or_a_side_lobe_is_no_slope_of_noise(size, omega):
    fit = quiet_estimate(
        np.sin(np.outer(omega, np.arange(size)) + 0.3).sum(axis=0) + noise(0.01, size)
    )
    assert fit.centers == pytest.approx(omega, rel=0.003) and fit.noise_variance < 0.05


def test_one_band_is_not_made_to_hop_onto_a_hum_in_its_pauses():
    bursts = moving(300) * (SECONDS % 3 < 1.5) + 0.2 * moving(340) + noise(0.05)
    fit = quiet_estimate(bursts, 1, fs=FS, band=(250, 400))
    assert fit.centers == pytest.approx([300], abs=0.5) and fit.spreads[0] < 1


@pytest.mark.parametrize(("hertz", "index"), [(0, 1.1), (0, 2.9), (0.06, 0), (-0.1, 0)])
@pytest.mark.parametrize("offset", [0, 2 - 1j])
def test_a_complex_tone_at_zero_is_as_anywhere_else(hertz, index, offset):
    tone = np.exp(2j * np.pi * hertz * SECONDS + 1j * index * np.sin(2 * np.pi * SECONDS))
    fit = quiet_estimate(tone + offset + noise(0.05, 2 * tone.size).view(complex), fs=FS)
    assert fit.centers == pytest.approx([hertz], abs=0.02)
    assert fit.powers == pytest.approx([1], rel=0.1)


@pytest.mark.parametrize("length", [None, 130, 170, 239])
def test_the_overlap_of_the_last_snapshot_counts_once(length):
    ramp = moving(np.linspace(200, 400, SECONDS.size)) + noise(0.05)
    fit = quiet_estimate(ramp, 1, fs=FS, snapshot_length=length, prior="normal")
    assert fit.centers == pytest.approx([300], abs=0.03)


def test_a_snapshot_that_repeats_the_one_before_narrows_no_interval():
    tone = (moving(300) + noise(1))[:3001]
    three, four = (quiet_estimate(x, 1, fs=FS, snapshot_length=1000) for x in (tone[:-1], tone))
    assert four.n_snapshots == 4 and not any("too narrow" in note for note in four.notes)
    assert_allclose(
        four.confidence_interval().centers, three.confidence_interval().centers, atol=0.01
    )


def test_time_at_rest_is_absence_and_widens_no_spread():
    hertz = np.interp(SECONDS, [4, 4.2, 12], [0, 150, 250])
    fit = quiet_estimate(moving(hertz, 1) + noise(0.05), fs=FS)
    track = fit.track(0)
    assert fit.spreads == pytest.approx([hertz[SECONDS > 4.1].std()], rel=0.15)
    assert track.presence[track.times < 3.8].mean() < 0.1 < 0.9 < track.presence[-20:].min()


@pytest.mark.parametrize("prior", ["auto", "nonparametric"])
def test_another_recording_is_predicted_under_the_learned_prior(prior):
    hertz = 300 + 12 * np.sin(SECONDS) ** 7
    fit = quiet_estimate(moving(hertz) + noise(0.2), 1, fs=FS, prior=prior)
    length, other = fit.snapshot_length, moving(hertz[::-1]) + noise(0.2)
    count = 15000 // length
    truth = hertz[::-1][: count * length].reshape(count, length).mean(axis=1)
    rows = other[: count * length].reshape(count, length)
    for given in rows.ravel(), rows:
        assert_allclose(fit.predict(given)[:, 0], truth, atol=1)


@pytest.mark.parametrize("size", [2**15 + 40, 2**16 + 40])
def test_white_noise_just_over_a_block_has_no_row(monkeypatch, size):
    monkeypatch.setattr("ebfreq._estimator.recording.sidebands.MAX_HELD", 2**15)
    monkeypatch.setattr("ebfreq._estimator.sources.welch.LONGEST", 2**12)
    fit = quiet_estimate(noise(1, size))
    assert not fit.centers.size and not fit.broad_peaks.size


@pytest.mark.parametrize("length", [None, 400])
def test_both_ways_in_make_the_same_checks(length):
    def kinds(recording, *n_bands, **options):
        fit = quiet_estimate(recording, *n_bands, fs=FS, snapshot_length=length, **options)
        return {warning.kind for warning in fit.warnings}

    assert "no_partials" in kinds(moving(200 + np.sin(SECONDS)) + noise(0.3), 1, harmonics=4)
    assert "transient" in kinds(moving(200) * np.exp(-SECONDS) + noise(0.003))


def test_a_warning_does_not_advise_what_was_given():
    recording = moving(450) + 0.3 * moving(150) + noise(0.1)
    fits = [quiet_estimate(recording, 1, fs=FS, snapshot_length=200, harmonics=k) for k in (1, 2)]
    plain, told = (next(w for w in fit.warnings if w.kind == "overtone") for fit in fits)
    assert "harmonics" in plain.cure and "harmonics" not in told + told.cure + told.predicate


def test_rows_that_the_table_folds_away_get_no_warning():
    faint = moving(np.linspace(600, 700, SECONDS.size)) + 0.7 * moving(650)
    alone, folded = (quiet_estimate(faint + k * moving(100) + noise(0.02), fs=FS) for k in (0, 1e3))
    assert alone.warnings and folded.centers.size == 3 and not folded.warnings
