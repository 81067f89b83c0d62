"""A solution's doubts, worded for the user."""

import numpy as np

from ebfreq.estimation.solution import Solution

_UNRESOLVED = "an unresolved width: only an upper bound is known"


def doubts_as_sentences(solution: Solution, fs: float | None) -> tuple[str, ...]:
    """Return the solution's doubts as sentences that name their bands."""
    doubts = list(solution.doubts)
    lows, highs = solution.centers - solution.half_widths, solution.centers + solution.half_widths
    for band in (lows[1:] < highs[:-1]).nonzero()[0]:
        doubts.append((int(band), "overlaps the next one, so the two may merge"))
    unresolved = (~solution.resolved).nonzero()[0]
    if unresolved.size == 1:
        doubts.append((int(unresolved[0]), f"has {_UNRESOLVED}"))
    if not doubts and not unresolved.size:
        return ()
    centers = solution.measured_centers * (1.0 if fs is None else fs / (2 * np.pi))
    numbers, unit = np.argsort(np.argsort(centers)) + 1, " rad/sample" * (fs is None)
    # Four digits, with no exponent even for megahertz.
    sentences = [
        f"band {numbers[band]}, at {float(f'{centers[band]:.4g}'):.12g}{unit}, {text}."
        for band, text in sorted(doubts, key=lambda doubt: numbers[doubt[0]])
    ]
    if unresolved.size > 1:
        *others, last = sorted(numbers[unresolved])
        sentences.append(f"bands {', '.join(map(str, others))} and {last} each have {_UNRESOLVED}.")
    return tuple(sentences)
