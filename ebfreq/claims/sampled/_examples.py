"""What the paper says of Figs. 3 and 7, each of which shows one draw from bands that it names."""

from collections.abc import Iterator

import numpy as np

from ebfreq.claims.ledger import Claim, judge, mean, median, row
from ebfreq.experiments.protocol import FIG3_BANDS, FIG7_BANDS, center_error
from ebfreq.experiments.readings import Reading
from ebfreq.model import covariance_matrix

_REPORTED_CENTERS = 2 * np.pi * np.array([0.1503, 0.2532])  # the estimate of Fig. 7


def fig3_claims(reading: Reading) -> Iterator[Claim]:
    """Yield the statements on the estimated eigenvalues."""
    noise = 10 ** (-reading.snr_db / 10)
    signal = np.linalg.eigvalsh(covariance_matrix(100, FIG3_BANDS.centers, FIG3_BANDS.half_width))
    exact, draws = signal[::-1] + noise, reading.fig3()
    estimated = draws["eigenvalues"]
    # The flat region begins where the signal falls under the noise, or under 1% of its plateau.
    large = np.sum(signal > signal.max() / 2)
    flat = np.sum(signal > np.clip(noise, signal.max() / 100, signal.max() / 2))

    distortion = np.sqrt(np.mean((estimated[:, :large] / exact[:large] - 1) ** 2, axis=1))
    yield row(
        "large-eigenvalues",
        "their root mean square relative error is over 10% in the median draw",
        f"typically {median(distortion)} from the exact ones",
        judge(np.median(distortion) > 0.1),
    )
    level = np.median(estimated[:, flat:] / exact[flat:], axis=1)
    gap = np.sqrt(np.mean((estimated[:, flat:] - exact[flat:]) ** 2, axis=1)) / signal.max()
    yield row(
        "flat-regions",
        "in the median draw their median ratio is within 10% of 1, and their root mean square gap "
        "under 1% of the largest exact eigenvalue",
        f"estimated over exact {median(level, '.3f')}; "
        f"their gap is {np.median(gap):.1%} of the largest eigenvalue",
        judge(abs(np.median(level) - 1) < 0.1 and np.median(gap) < 0.01),
    )
    near = np.abs(draws["rank"] - flat) <= 4
    yield row(
        "start-of-flat-region",
        "within four places of it, one for each band and mirror image, in 80% of draws",
        f"in {mean(near, '.0%')} of draws",
        judge(near.mean() >= 0.8),
    )


def fig7_claims(reading: Reading) -> Iterator[Claim]:
    """Yield the statements on the line spectrum: could this reading have given the paper's draw?"""
    draws = reading.fig7()
    reported = center_error(_REPORTED_CENTERS, FIG7_BANDS.centers)
    is_20, errors = draws["rank"] == 20, draws["center_error"]
    yield row(
        "rank-20",
        "in over 5% of draws, since the paper shows only one",
        f"in {mean(is_20, '.0%')} of draws",
        judge(is_20.mean() > 0.05),
    )
    yield row(
        "example-centres",
        "their centre error lies within the middle 90% of our draws",
        f"median error {median(errors, '.2%')}; the paper's comes to {reported:.2%}",
        judge(0.05 < np.mean(errors < reported) < 0.95),
    )
    met, nearly, measured = False, False, "no draw has rank 20"
    if is_20.any():
        distances = np.abs(draws["phases"][is_20, :, None] - FIG7_BANDS.centers).min(axis=2)
        outside = (distances - FIG7_BANDS.half_width) / (2 * np.pi / 100)
        inside, furthest = np.mean(outside[~np.isnan(outside)] <= 0), np.nanmax(outside, axis=1)
        met, nearly = bool(inside > 0.5 and np.mean(furthest < 0.5) >= 0.9), bool(inside < 1)
        measured = (
            f"{inside:.0%} of lines are inside; the outermost is a median "
            f"{np.median(furthest):.1f} bin outside"
        )
    criterion = (
        "in the draws of rank 20 most lines are inside, and in 90% of them none is half a bin "
        "outside (the lines are about a bin apart)"
    )
    yield row("line-spectrum", criterion, measured, judge(met), nearly)
