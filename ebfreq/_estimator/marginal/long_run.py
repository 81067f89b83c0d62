"""What drawn tracks of a drifting frequency say about its centre and spread in the long run."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from ebfreq._estimator.lines.detection import neighbour_correlation

_DRAWS = 128  # of long-run values, for each track
# The fewest correlation times that a record is assumed to last: of its steps, and of a slower wander.
_OUTLASTS, _OUTLASTS_SLOWER = 2, 0.5
_STRETCHES, _FEW_STRETCHES = 32, 8  # into which a track is cut, to show that slower wander
# A record of 100 correlation times seldom passes either of these: the correlation of its stretches, and
# the variance of its few stretches over what its steps explain.
_SLOW, _SCATTERED = 0.5, 1.8
_RAMP = 0.9  # the share of a track's variance that a straight line must explain


class LongRun(NamedTuple):
    """Draws of the centre and half-width, a set for each time scale, and the steps' `correlation`.

    A `slow` wander outlasts much of the record, so the long run may lie outside the draws.
    """

    draws: list[np.ndarray]
    correlation: float
    slow: bool


def long_run(
    tracks: np.ndarray, center: float, in_order: bool, rng: np.random.Generator
) -> LongRun:
    """Return what the rows of `tracks` say. A recording's snapshots are `in_order`, so need less proof."""
    correlations, steps = _autoregression(tracks, rng)
    # One step's memory shows the fastest wander. A slower one shows in the means of long stretches.
    count, stretches, draws = tracks.shape[1], _stretch_means(tracks, _FEW_STRETCHES), [steps]
    scatter = stretches.var(axis=1, ddof=1).mean() / _FEW_STRETCHES / steps[0].var()
    memory = neighbour_correlation(_stretch_means(tracks.mean(axis=0), _STRETCHES))
    memory += (1 + 3 * memory) / min(count, _STRETCHES)  # a sample correlation is this much too low
    slow = memory > _SLOW or scatter > _SCATTERED
    if count >= _FEW_STRETCHES and (slow or scatter > 1 if in_order else scatter > _SCATTERED):
        centers, widths = _autoregression(stretches, rng, _OUTLASTS_SLOWER)[1]
        faster = 3 * max(tracks.var() - stretches.var(), 0)
        draws.append(np.array([centers, np.sqrt(widths**2 + faster)]))
    for each in draws:
        # A smooth track's two ends pull the autoregression's centre aside, so only its scatter is kept.
        each[0] += center - np.median(each[0])
    return LongRun(draws, float(np.median(correlations)), slow)


def is_ramp(tracks: np.ndarray) -> bool:
    """Return whether the tracks are straight. A random walk can look so too, but it turns back."""
    straight = np.mean(np.corrcoef(np.arange(tracks.shape[1]), tracks)[0, 1:] ** 2) > _RAMP
    rises = np.diff(_stretch_means(tracks.mean(axis=0), _STRETCHES // 2)) > 0
    return bool(straight and not 1 < rises.sum() < rises.size - 1)


def _stretch_means(tracks: np.ndarray, most: int) -> np.ndarray:
    """Return the means of a few equal stretches of each row."""
    count = tracks.shape[-1]
    firsts = np.unique(count * np.arange(most) // most)
    return np.add.reduceat(tracks, firsts, axis=-1) / np.diff(firsts, append=count)


def stretches_differ(track: np.ndarray) -> bool:
    """Return whether a long track's stretches differ as independent snapshots would once in 10,000."""
    if track.size < 4 * _STRETCHES:
        return False
    return (
        track.size * _stretch_means(track, _STRETCHES).var()
        > chdtri(_STRETCHES - 1, 1e-4) * track.var()
    )


def _autoregression(
    tracks: np.ndarray, rng: np.random.Generator, outlasts: float = _OUTLASTS
) -> tuple[np.ndarray, np.ndarray]:
    """Draw the correlation, and the centre and half-width, of an autoregression through `tracks`.

    The hyperprior is flat in the centre, in the log of the step, and in the correlation's arc cosine.
    """
    count, origin = tracks.shape[1], tracks.mean()
    x = tracks - origin
    # The squares of these crowd the angles towards a correlation of 1.
    roots = (np.arange(400) + 0.5) / 400
    roots = roots[count * (1 - np.cos(np.pi / 2 * roots**2)) > outlasts]
    memory = np.cos(np.pi / 2 * roots**2)
    first, last = x[:, :1], x[:, -1:]
    total, energy = x.sum(axis=1, keepdims=True), np.vecdot(x, x)[:, None]
    changes = np.sum(np.diff(x) ** 2, axis=1, keepdims=True)
    ends = memory * (1 - memory) * (first**2 + last**2)
    squares = memory * changes + (1 - memory) ** 2 * energy + ends
    weight = (1 - memory) * (2 * memory + count * (1 - memory))
    means = (1 - memory) * ((1 - memory) * total + memory * (first + last)) / weight
    left = np.maximum(squares - weight * means**2, 1e-300)
    logs = np.log(roots * np.sqrt((1 - memory**2) / weight)) - (count - 1) / 2 * np.log(left)
    below = np.exp(logs - logs.max(axis=1, keepdims=True)).cumsum(axis=1)
    picks = np.array([np.searchsorted(row, row[-1] * rng.random(_DRAWS)) for row in below])
    steps = np.sqrt(np.take_along_axis(left, picks, axis=1) / rng.chisquare(count - 1, picks.shape))
    errors = steps / np.sqrt(weight[picks])
    centers = origin + rng.normal(np.take_along_axis(means, picks, axis=1), errors)
    widths = steps * np.sqrt(3 / (1 - memory[picks] ** 2))
    return memory[picks], np.array([centers.ravel(), widths.ravel()])
