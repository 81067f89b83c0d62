"""One plain tone that makes no tidy peak: `python benchmarks/hard_tones.py [COUNT] [SEED]`.

Each recording is fitted with no options, and told one band and the range that its owner would know. The
tone is *followed* if the track is within 3% of the truth for 90% of the time in which it sounds. A miss is
*silent* if there is no warning. Frequencies are in cycles a sample.
"""

import sys
from typing import NamedTuple

import numpy as np
from scenes import angles, between, coloured, wobble
from scipy.signal import butter, sosfilt

from ebfreq.experiments.peers import quiet_estimate

SEED = 2031  # not one of those used to design the method


class Tone(NamedTuple):
    """The `frequency` is given at every sample, and is NaN where the tone does not count."""

    samples: np.ndarray
    frequency: np.ndarray
    band: tuple


def hiss(rng, size, least, most):
    return between(rng, least, most) * rng.standard_normal(size)


def speeds(rng, size):
    """Return a machine's share of its top speed: it starts from rest, cruises, and may stop again."""
    levels = np.repeat(
        rng.permutation([1, *rng.uniform(0.35, 1, rng.integers(4))]), rng.integers(1, 3)
    )
    levels = np.r_[0, 0, levels, np.zeros(rng.integers(3))][:: rng.choice([-1, 1])]
    knots = np.cumsum(rng.uniform(0.6, 1.6, levels.size))
    return np.interp(np.linspace(knots[0], knots[-1], size), knots, levels)


def from_rest(rng, overtone=0.0):
    size, top = int(between(rng, 12e3, 15e4)), between(rng, 0.05, 0.2)
    speed = speeds(rng, size)
    phase = angles(rng, top * speed)
    wave = speed ** rng.choice([0, 0.5, 1]) * (np.cos(phase) + overtone * np.cos(2 * phase + 1))
    noise = between(rng, 0.003, 0.2) * coloured(rng, size, rng.choice([0, 1]))
    return Tone(wave + noise, np.where(speed > 0.3, top * speed, np.nan), (0.1 * top, 1.3 * top))


def from_rest_with_an_overtone(rng):
    return from_rest(rng, between(rng, 0.05, 0.5))


def from_rest_through_a_hum(rng):
    tone = from_rest(rng)
    hum = np.cos(angles(rng, np.full(tone.samples.size, rng.uniform(0.3, 0.9) * tone.band[1])))
    return tone._replace(samples=tone.samples + between(rng, 0.01, 0.1) * hum)


def complex_sweep(rng):
    size, end = int(between(rng, 4e3, 1e5)), rng.choice([-1, 1]) * between(rng, 0.1, 0.45)
    frequency = np.geomspace(end / between(rng, 1.5, 8), end, size)
    samples = np.exp(1j * angles(rng, frequency)) + hiss(rng, 2 * size, 0.001, 0.7).view(complex)
    return Tone(samples, frequency, tuple(np.sort([0.7 * frequency[0], 1.1 * end])))


def faint(rng):
    size, center = int(between(rng, 3e4, 2e5)), between(rng, 0.03, 0.2)
    frequency = center * (1 + rng.uniform(0.03, 0.1) * wobble(rng, size, size / 3))
    samples = np.cos(angles(rng, frequency)) + hiss(rng, size, 1.5, 4)
    return Tone(samples, frequency, (0.6 * center, 1.4 * center))


def few_cycles(rng):
    """Three to fourteen cycles of a sine, a square, a sawtooth or pulses, on any offset and a slope."""
    size = int(between(rng, 200, 3e5))
    rate = between(rng, 3, 14) / size
    turn = (rate * np.arange(size) + rng.random()) % 1
    shapes = np.cos(2 * np.pi * turn), turn < 0.5, turn, turn < rng.uniform(0.1, 0.35)
    trend = rng.normal(0, 10) + np.linspace(0, rng.uniform(-0.5, 0.5), size)
    samples = shapes[rng.integers(4)] + trend + hiss(rng, size, 1e-4, 0.05)
    return Tone(samples, np.full(size, rate), (0.5 * rate, 1.6 * rate))


def dropouts(rng):
    """A logger writes one value when it has no reading, or catches a few huge clicks."""
    size, center = int(between(rng, 2e3, 6e4)), between(rng, 0.02, 0.4)
    frequency = center * (1 + rng.uniform(0, 0.03) * wobble(rng, size, size / 4))
    samples = between(rng, 6, 1e5) + np.cos(angles(rng, frequency)) + hiss(rng, size, 0.003, 0.4)
    missing = rng.choice([0, -9999, None])
    for start in rng.integers(size, size=rng.integers(1, 4 + size // 2000)):
        if missing is None:
            samples[start] += rng.choice([-1, 1]) * between(rng, 100, 1e5)
        else:
            samples[start : start + rng.integers(1, size // 60)] = missing
    return Tone(samples, frequency, (0.7 * center, min(1.3 * center, 0.5)))


def on_a_slope(rng):
    size, rate = int(between(rng, 1500, 3e4)), between(rng, 0.02, 0.08)
    frequency = rate * (1 + rng.uniform(0.005, 0.05) * wobble(rng, size, 25 / rate))
    phase, slow = (
        angles(rng, frequency),
        butter(2, rng.uniform(0.15, 0.4) * rate, fs=1, output="sos"),
    )
    baseline = sosfilt(slow, rng.standard_normal(2 * size))[size:]
    pulse = np.cos(phase) + rng.uniform(0, 0.7) * np.cos(2 * phase + 2) + hiss(rng, size, 0.01, 0.2)
    samples = pulse + rng.uniform(0.5, 2.5) * baseline / baseline.std()
    return Tone(samples, frequency, (0.55 * rate, 2.5 * rate))


KINDS = (
    from_rest,
    from_rest_with_an_overtone,
    from_rest_through_a_hum,
    complex_sweep,
    faint,
    few_cycles,
    dropouts,
    on_a_slope,
)


def outcome(kind, told, rng):
    """Return whether the strongest band, or its fundamental, follows the tone, and whether it warned."""
    tone = kind(rng)
    fit = quiet_estimate(tone.samples, fs=1, **({"n_bands": 1, "band": tone.band} if told else {}))
    if not fit.centers.size:
        return False, bool(fit.warnings)
    band = fit.powers.argmax()
    band = band if fit.harmonic_of[band] < 0 else fit.harmonic_of[band]
    times, track = fit.times, fit.frequencies[:, band]
    if hasattr(fit, "track"):  # releases before 0.3.0 have none
        times, track = fit.track(band).times, fit.track(band).frequencies
    errors = np.interp(np.arange(tone.samples.size), times, track) / tone.frequency - 1
    return np.mean(np.abs(errors[np.isfinite(errors)]) < 0.03) >= 0.9, bool(fit.warnings)


def outcomes(kind, told, count, seed):
    """Return a row of `outcome` for each of so many recordings."""
    return np.array([outcome(kind, told, np.random.default_rng([seed, k])) for k in range(count)])


def main(count=60, seed=SEED):
    for kind in KINDS:
        unasked, told = (outcomes(kind, told, count, seed) for told in (False, True))
        silent = np.mean(~np.vstack([unasked, told]).any(axis=1))
        print(
            f"{kind.__name__}: unasked {unasked[:, 0].mean():.0%}, told {told[:, 0].mean():.0%},",
            f"silent {silent:.1%}",
            flush=True,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
