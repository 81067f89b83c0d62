"""Choosing some of the snapshots, where all of them would cost too much."""

import numpy as np

MAX_HELD = 2**21  # samples that are held at once; the rest is read block by block


def spread_rows(n_rows: int, most: int) -> np.ndarray:
    """Return ascending row numbers: all of them, or one at random from each of `most` equal runs.

    Every k-th row would be blind to whatever recurs with that period. The seed is fixed, so that
    a fit can be repeated.

    >>> spread_rows(3, 5), spread_rows(1000, 4) // 250
    (array([0, 1, 2]), array([0, 1, 2, 3]))
    """
    most = max(most, 1)
    if n_rows <= most:
        return np.arange(n_rows)
    borders = n_rows * np.arange(most + 1) // most
    return np.random.default_rng(0).integers(borders[:-1], borders[1:])


def some_rows(rows: np.ndarray, most: int) -> np.ndarray:
    """Return the rows that `spread_rows` chooses, without a copy if that is all of them."""
    return rows if len(rows) <= most else rows[spread_rows(len(rows), most)]
