"""One question has one answer: `python benchmarks/consistency.py [COUNT] [SEED]`.

Each check draws a recording, and says whether its fit agrees with the truth, or with the same question put
another way. Frequencies are in cycles a sample.
"""

import sys

import numpy as np
from scenes import angles, between, source

from ebfreq.experiments.peers import quiet_estimate

SEED = 2031  # not one of those used to design the method
MOVING = "wander", "vibrato", "sweep"


def tone(rng, kinds=("steady", *MOVING)):
    """Return a noisy tone of power 1, its frequency at every sample, and the noise's variance."""
    size, center = int(between(rng, 6e3, 8e4)), between(rng, 0.04, 0.38)
    spread, noise = between(rng, 15 / size, 0.07 * center), between(rng, 0.003, 0.8)
    frequency = source(rng, rng.choice(kinds), size, center, spread)[1]
    samples = np.sqrt(2) * np.cos(angles(rng, frequency)) + noise * rng.standard_normal(size)
    return samples, frequency, noise**2


def describes(fit, frequency):
    """Return whether the fit is one band, with the mean and the spread of this frequency."""
    slack = frequency.std() / 4 + 2 / frequency.size
    found = np.r_[fit.centers, fit.spreads]
    return found.size == 2 and np.allclose(found, [frequency.mean(), frequency.std()], 0, slack)


def steady_lines(rng):
    """Evenly spaced lines of any sizes and phases are a band each, real or complex."""
    size, count, step = int(between(rng, 4e3, 6e4)), rng.integers(3, 11), between(rng, 0.01, 0.03)
    lines = step * (rng.choice([1, rng.uniform(1, 6)]) + np.arange(count))
    waves = np.exp(2j * np.pi * (np.outer(lines, np.arange(size)) + rng.random((count, 1))))
    samples = 0.05 ** rng.random(count) @ waves
    samples += between(rng, 0.001, 0.1) * rng.standard_normal(2 * size).view(complex)
    centers = quiet_estimate(samples if rng.random() < 0.25 else samples.real, fs=1).centers
    return centers.size == count and np.allclose(centers, lines, 0, 1 / size)


def gaps(rng):
    """Lost samples leave the band, its power and the noise as they were, at any snapshot length."""
    samples, frequency, _ = tone(rng)
    run = int(between(rng, 1, min(50 / frequency[0], samples.size / 50)))
    period, places = int(run / rng.uniform(0.02, 0.25)), np.arange(samples.size)
    lost = np.convolve(rng.random(samples.size) < 1 / period, np.ones(run), "same") > 0
    lost = lost if rng.random() < 0.5 else places % period >= period - run
    whole = quiet_estimate(samples, fs=1)
    options = {"snapshot_length": whole.snapshot_length} if rng.random() < 0.3 else {}
    whole = quiet_estimate(samples, fs=1, **options) if options else whole
    fit = quiet_estimate(np.where(lost, np.nan, samples), fs=1, nan_policy="omit", **options)
    noise = fit.noise_variance / whole.noise_variance
    return describes(fit, frequency[~lost]) and 0.8 < fit.powers[0] < 1.25 and 0.5 < noise < 2


def about_zero(rng):
    """A complex tone that crosses zero is one band, on any offset."""
    frequency, variance = tone(rng, MOVING)[1:]
    frequency += rng.uniform(-1, 1) * frequency.std() - frequency.mean()
    noise = np.sqrt(variance) / 2 * rng.standard_normal(2 * frequency.size).view(complex)
    samples = np.exp(1j * angles(rng, frequency)) + noise + rng.choice([0, 0.3, 5j])
    return describes(quiet_estimate(samples, fs=1), frequency)


def band_around(rng):
    """A `band` that holds the tone changes nothing, whatever lies outside it."""
    samples, frequency, _ = tone(rng)
    band = (
        frequency.min() * rng.uniform(0.7, 0.95),
        min(frequency.max() * rng.uniform(1.05, 1.2), 0.5),
    )
    samples += between(rng, 0.01, 100) * np.cos(np.pi * band[0] * np.arange(samples.size))
    return describes(quiet_estimate(samples, rng.choice([None, 1]), fs=1, band=band), frequency)


def band_within(rng):
    """A `band` that holds part of a tone's travels gives that part."""
    samples, frequency, _ = tone(rng, ("sweep",))
    share = rng.uniform(0.25, 0.6)
    band = np.quantile(frequency, rng.uniform(0, 1 - share) + np.array([0, share]))
    fit = quiet_estimate(samples, rng.choice([None, 1]), fs=1, band=tuple(band))
    found, width = np.r_[fit.centers, fit.spreads], np.ptp(band)
    return found.size == 2 and np.allclose(found, [band.mean(), width / 12**0.5], 0, width / 5)


def hops(rng):
    """Told one band and its range, a tone that hops between values is described whole."""
    center, count = between(rng, 0.05, 0.35), rng.integers(12, 60)
    values = center * (1 + rng.uniform(-0.2, 0.2, rng.integers(2, 7)))
    frequency = np.repeat(rng.choice(values, count), int(between(rng, 200, 2000)))
    samples = np.cos(angles(rng, frequency)) + rng.normal(
        0, between(rng, 0.01, 0.7), frequency.size
    )
    options = {
        "band": (0.7 * center, 1.3 * center),
        "prior": str(rng.choice(["auto", "nonparametric"])),
    }
    return describes(quiet_estimate(samples, 1, fs=1, **options), frequency)


def same_length(rng):
    """Giving the snapshot length that was chosen changes nothing."""
    samples, frequency, _ = tone(rng)
    length = quiet_estimate(samples, fs=1).snapshot_length
    return describes(quiet_estimate(samples, fs=1, snapshot_length=length), frequency)


def predicts(rng):
    """`predict` of the fitted recording is its track, beside a steady line and across a gap too."""
    samples, frequency, _ = tone(rng, MOVING)
    samples += rng.choice([0, 0.5]) * np.cos(np.pi * frequency.mean() * np.arange(samples.size))
    samples[samples.size // 2 :][: rng.choice([0, 40])] = np.nan
    prior = str(rng.choice(["auto", "uniform", "nonparametric"]))
    fit = quiet_estimate(samples, fs=1, prior=prior, nan_policy="omit")
    again = fit.predict(samples, nan_policy="omit")
    alike = again.shape == fit.frequencies.shape and again.size
    return alike and np.abs(again - fit.frequencies).max() < frequency.std() / 10


CHECKS = steady_lines, gaps, about_zero, band_around, band_within, hops, same_length, predicts


def outcomes(check, count, seed):
    """Return whether a check holds, for each of so many recordings."""
    return np.array([bool(check(np.random.default_rng([seed, k]))) for k in range(count)])


def main(count=60, seed=SEED):
    for check in CHECKS:
        print(f"{check.__name__}: {outcomes(check, count, seed).mean():.0%}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
