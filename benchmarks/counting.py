"""Prints how often `estimate` counts bands wrongly: `python benchmarks/counting.py [N_TRIALS]`."""

import sys

import numpy as np
from scipy import signal

from ebfreq import simulate
from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.peers import quiet_estimate

SEED = 2027  # not one of those used to design the method
SHAPES = (100, 100), (300, 16), (300, 32), (20, 100), (10_000,)


def power_law(white, exponent):
    spectrum = np.fft.rfft(white)
    return np.fft.irfft(spectrum / np.maximum(np.arange(spectrum.size), 1) ** (exponent / 2))


def butterworth(white, *design):
    return signal.sosfilt(signal.butter(4, *design, output="sos"), white) + 0.01 * white[::-1]


NOISES = {
    "white": lambda white: white,
    "1/f": lambda white: power_law(white, 1),
    "1/f^2": lambda white: power_law(white, 2),
    "low-pass": lambda white: butterworth(white, 0.3),
    "high-pass": lambda white: butterworth(white, 0.2, "high"),
    "band-pass": lambda white: butterworth(white, [0.2, 0.4], "band"),
    "resonance": lambda white: signal.lfilter([1], [1, -1.8 * np.cos(1), 0.81], white),
}


def noise_trial(rng, colour):
    noises = (
        NOISES[colour](rng.standard_normal(np.prod(s) + 500))[500:].reshape(s) for s in SHAPES
    )
    return {"wrong": [quiet_estimate(noise).centers.size > 0 for noise in noises]}


def faint_trial(rng, snr_db):
    panels = (simulate(rng.uniform(0.5, 2.5), 0.1, snr_db=s, rng=rng).snapshots for s in snr_db)
    return {"right": [quiet_estimate(rows).centers.size == 1 for rows in panels]}


if __name__ == "__main__":
    monte_carlo = MonteCarlo(int(sys.argv[1]) if sys.argv[1:] else 100, seed=SEED)
    print("false bands, for data shaped", *SHAPES)
    for colour in NOISES:
        print(colour, monte_carlo.run(noise_trial, colour=colour)["wrong"].mean(axis=0), flush=True)
    levels = [-5, -10, -12, -15]
    print("one band found at", levels, monte_carlo.run(faint_trial, snr_db=levels)["right"].mean(0))
