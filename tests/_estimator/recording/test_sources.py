"""What is one source and what is several, and how each is reported."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter, welch

from ebfreq import estimate, simulate
from ebfreq._estimator import signal
from ebfreq._estimator.recording import baseband, sidebands
from ebfreq._estimator.sources.welch import welch_spectra
from ebfreq.experiments.peers import quiet_estimate

pytestmark = pytest.mark.filterwarnings("error::ebfreq.FitWarning")
FS = 2000
SECONDS = np.arange(30000) / FS


def noise(level, seed=0):
    return level * np.random.default_rng(seed).standard_normal(SECONDS.size)


def line(hertz, phase=0.0):
    return np.sin(2 * np.pi * hertz * SECONDS + phase)


@pytest.fixture(scope="module")
def mixed():
    """A vibrato at 300 Hz, a steady 50 Hz with a harmonic, a resonance, and a very faint line."""
    ringing = lfilter([1], [1, -1.98 * np.cos(2 * np.pi * 700 / FS), 0.99**2], noise(1, 1))
    tones = 2 * line(300, 5 * line(3)) + line(50) + 0.2 * line(150) + 0.01 * line(470)
    return estimate(tones + 0.3 * ringing / ringing.std() + noise(0.003), fs=FS)


def test_each_band_has_snapshots_of_its_own(mixed):
    assert mixed.centers == pytest.approx([50, 150, 300, 470], abs=0.2)
    steady, vibrato = mixed.track(0), mixed.track(2)
    assert steady.snapshot_length > 10 * vibrato.snapshot_length == 10 * mixed.snapshot_length
    truth = 300 + 15 * np.cos(2 * np.pi * 3 * vibrato.times)
    assert np.median(np.abs(vibrato.frequencies - truth)) < 0.3
    assert mixed.frequencies.shape == mixed.presence.shape == (mixed.n_snapshots, 4)
    assert_allclose(mixed.frequencies[:, 0], 50, atol=0.01)
    assert_allclose(mixed.frequencies[:, 2], vibrato.frequencies)
    assert mixed.alone(0).frequencies[:, 0].tolist() == steady.frequencies.tolist()


def test_new_snapshots_are_predicted_for_every_band(mixed):
    rows = (2 * line(310) + line(50) + noise(0.003, 2))[: 5 * mixed.snapshot_length]
    assert_allclose(mixed.predict(rows)[:, [0, 2]], [[50, 310]] * 5, atol=0.5)


def test_levels_are_powers_against_the_strongest(mixed):
    assert mixed.powers == pytest.approx([0.5, 0.02, 2, 5e-5], rel=0.15)
    assert mixed.levels_db == pytest.approx([-6, -20, 0, -46], abs=1)
    assert mixed.broad_peaks[:, :2] == pytest.approx(np.array([[700, 3.2]]), abs=1.5)
    assert mixed.broad_peak_levels_db == pytest.approx([-13.5], abs=1.5)
    assert (
        mixed.to_frame()["level_db"].tolist()
        == json.loads(json.dumps(mixed.to_dict()))["levels_db"]
    )


def test_one_table_has_the_strongest_first_and_folds_the_faintest(mixed):
    rows = [" ".join(row.split()) for row in repr(mixed).splitlines()[2:7]]
    parts = [
        ") 0 dB drifting tone",
        ") -6 dB steady tone",
        "harmonics: 150",
        "dB broad",
        "and 1 weaker",
    ]
    assert all(part in row for part, row in zip(parts, rows, strict=True))
    assert [row.split()[-1] for row in rows[:2]] == ["2", "0"]  # their indices in `centers`


@pytest.mark.parametrize("apart", [1.5, 8, 40])
@pytest.mark.parametrize("size", [1, 0.1, 0.01])
def test_lines_that_beat_stay_separate(apart, size):
    fit = estimate(line(400) + size * line(400 + apart, 1) + noise(0.01), fs=FS)
    assert fit.centers == pytest.approx([400, 400 + apart], abs=0.02)


@pytest.mark.parametrize("rate", [0.7, 4])
@pytest.mark.parametrize("index", [0.1, 1, 2.4, 8])
@pytest.mark.parametrize("level", [0.2, 1e-4])
def test_the_sidebands_of_one_tone_are_one_band(rate, index, level):
    fit = estimate(line(400, index * line(rate)) + noise(level), fs=FS)
    assert fit.centers == pytest.approx([400], abs=0.1 * rate) and not len(fit.broad_peaks)


@pytest.mark.parametrize("half_width", [0.05, 0.1, 0.2])
def test_the_papers_snapshots_laid_end_to_end_are_still_bands(half_width):
    recording = simulate([0.94, 1.59], half_width, rng=4).snapshots.ravel()
    assert estimate(recording).centers == pytest.approx([0.94, 1.59], abs=half_width / 4)


@pytest.mark.parametrize(("cycles", "size"), [(6.3, 800), (8.8, 1764), (11, 100)])
def test_a_clip_of_a_few_cycles_gives_its_tone(cycles, size):
    clip = np.sin(2 * np.pi * cycles * np.arange(size) / size + 1) + noise(0.01)[:size]
    assert estimate(clip, fs=size).centers == pytest.approx([cycles], rel=0.01)


def test_no_interval_of_real_data_reaches_below_zero():
    for seed in range(5):
        slow = np.cumsum(np.random.default_rng(seed).standard_normal(400))
        fit = quiet_estimate(slow, 1, snapshot_length=100)
        assert fit.confidence_interval(0.999).centers.min() >= 0 and " -0." not in repr(fit)


def test_a_spectrum_is_scipys():
    samples = signal.Signal(noise(1)[:16384], omit_gaps=False)
    ours = sidebands.RecordingFinder(samples, None).spectra[4]
    theirs = welch(samples[:], nperseg=1024, return_onesided=False)[1][2:513]
    assert np.median(ours.power * samples.scale**2 / theirs) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("band", [None, (45, 55)])
def test_a_long_recording_gives_what_a_short_one_does(monkeypatch, band):
    recording = 3 + line(50, 4 * line(0.2)) + noise(0.1)
    whole = estimate(recording, fs=FS, band=band)
    for module in signal, baseband, sidebands:
        monkeypatch.setattr(module, "MAX_HELD", 2**13)
    monkeypatch.setitem(welch_spectra.__globals__, "LONGEST", 2**11)
    track = (pieces := estimate(recording, fs=FS, band=band)).track(0)
    assert_allclose([pieces.centers, pieces.powers], [whole.centers, whole.powers], rtol=0.03)
    truth = 50 + 0.8 * np.cos(2 * np.pi * 0.2 * track.times)
    assert np.median(np.abs(track.frequencies - truth)) < 0.03
