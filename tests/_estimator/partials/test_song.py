"""A voice's noise has the colour of its vowel, so each snapshot needs a noise floor of its own."""

import numpy as np
import pytest
from scipy.signal import lfilter

from ebfreq import estimate

pytestmark = pytest.mark.filterwarnings("ignore::ebfreq.FitWarning")
FS, LENGTH = 8000, 320


def sung_note(rng, breath):
    """Return a note with vibrato, and its pitch. Two formants shape its partials and its breath."""
    seconds = np.arange(LENGTH * rng.integers(6, 14)) / FS
    hertz = rng.uniform(105, 210) * (1 + 0.01 * np.sin(2 * np.pi * (5.5 * seconds + rng.random())))
    orders = np.arange(1, int(3800 / hertz.max()))
    angles = np.outer(2 * np.pi * np.cumsum(hertz) / FS, orders) + rng.uniform(0, 7, orders.size)
    sound = np.sum(np.sin(angles) / orders, axis=1) + breath * rng.standard_normal(seconds.size)
    radius = np.exp(-np.pi * 90 / FS)
    for formant in rng.uniform([250, 900], [800, 2200]):
        sound = lfilter([1], [1, -2 * radius * np.cos(2 * np.pi * formant / FS), radius**2], sound)
    return sound / sound.std() * 10 ** rng.uniform(-1, 0), hertz


def song(rng, breath):
    """Return notes with rests between them, and each snapshot's pitch, which is NaN in a rest."""
    notes, pitches = zip(*(sung_note(rng, breath) for _ in range(24)), strict=True)
    sound = np.concatenate([np.pad(note, (0, 2 * LENGTH)) for note in notes])
    pitch = np.concatenate([np.pad(p, (0, 2 * LENGTH), constant_values=np.nan) for p in pitches])
    return sound + 1e-4 * rng.standard_normal(sound.size), pitch.reshape(-1, LENGTH).mean(axis=1)


def test_a_song_of_changing_vowels_has_few_gross_errors():
    errors = []
    for rng, breath in zip(np.random.default_rng(0).spawn(4), [0.02, 0.1, 0.2, 0.3], strict=True):
        sound, pitch = song(rng, breath)
        fit = estimate(sound, 1, fs=FS, band=(80, 400), snapshot_length=LENGTH, harmonics="auto")
        errors += list(np.abs(fit.frequencies[:, 0] / pitch - 1)[np.isfinite(pitch)])
    # Over six seeds, 0 to 2.3% are gross errors; with one floor for all snapshots, 11 to 28% are.
    assert np.mean(np.array(errors) > 0.03) < 0.05 and np.median(errors) < 0.001
