"""Prints the figures of docs/accuracy.md: `python benchmarks/accuracy.py [N_TRIALS]`."""

import sys

import numpy as np

from ebfreq.experiments.monte_carlo import MonteCarlo
from ebfreq.experiments.peers import quiet_estimate
from ebfreq.experiments.protocol import center_error, draw_trial
from ebfreq.model import synthesize

SEED = 2027  # not one of those used to design the method
PAPER_PRIOR = {"n_bands": 2, "prior": "uniform", "equal_widths": True}
BIN = 2 * np.pi / 100
SHAPES = {  # each has mean 0 and standard deviation 1
    "normal": lambda rng: rng.standard_normal(100),
    "exponential": lambda rng: rng.exponential(size=100) - 1,
    "two humps": lambda rng: ((rng.random(100) < 0.3) - 0.3) * 2 + 0.4 * rng.standard_normal(100),
}


def protocol_trial(rng, options, **settings):
    bands, drawn = draw_trial(rng, **settings)
    fit = quiet_estimate(drawn.snapshots, **options)
    intervals = fit.confidence_interval()
    midrange = (drawn.frequencies.min(axis=0) + drawn.frequencies.max(axis=0)) / 2

    def covers(ends, truth):
        return (ends[:, 0] <= truth) & (truth <= ends[:, 1])

    return {
        "median centre error": center_error(fit.centers, bands.centers),
        "median oracle error": center_error(midrange, bands.centers),
        "median width error": np.abs(fit.half_widths / bands.half_width - 1),
        "over 2%": center_error(fit.centers, bands.centers) > 0.02,
        "centres covered": covers(intervals.centers, bands.centers),
        "widths covered": covers(intervals.half_widths, bands.half_width),
        "called uniform": np.array(fit.priors) == "uniform",
    }


def count_trial(rng, n_bands):
    snapshots = draw_trial(rng, n_bands=n_bands)[1].snapshots
    return {"right": quiet_estimate(snapshots).centers.size == n_bands}


def shape_trial(rng, shape):
    spread = 2 * np.pi * rng.uniform(0.01, 0.05) / np.sqrt(3)
    drawn = rng.uniform(1, 1.5) + spread * SHAPES[shape](rng)
    fit = quiet_estimate(synthesize(drawn[:, None], rng=rng).snapshots, n_bands=1)
    return {
        "called normal": fit.priors[0] == "normal",
        "median centre offset, of the spread": abs(fit.centers[0] - drawn.mean()) / drawn.std(),
        "median spread error": abs(fit.spreads[0] / drawn.std() - 1),
    }


def main(n_trials):
    def show(label, trial, **settings):
        results = MonteCarlo(n_trials, seed=SEED).run(trial, **settings)
        figures = (
            f"{name} {(np.median if name.startswith('median') else np.mean)(values):.3%}"
            for name, values in results.items()
        )
        print(f"{label}: {'; '.join(figures)}", flush=True)

    for snr_db in 15, 0, -5, -12:
        show(f"{snr_db} dB", protocol_trial, options=PAPER_PRIOR, snr_db=snr_db)
    show("only n_bands given", protocol_trial, options={"n_bands": 2})
    show("W a tenth of a bin", protocol_trial, options={"n_bands": 2}, half_width=BIN / 10)
    show("subspace", protocol_trial, options={"n_bands": 2, "method": "subspace"})
    for n_bands in range(4):
        show(f"counting {n_bands} bands", count_trial, n_bands=n_bands)
    for shape in SHAPES:
        show(shape, shape_trial, shape=shape)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 1000)
