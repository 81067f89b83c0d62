"""The priors that a centre and a half-width describe, by name."""

import numpy as np

from ebfreq._estimator.marginal import normal, uniform
from ebfreq._estimator.marginal.curves import Curves

SHAPES = {"uniform": uniform, "normal": normal}
# The prior share of snapshots whose frequency lies anywhere in the window.
OUTLIER_SHARE = {name: shape.OUTLIER_SHARE for name, shape in SHAPES.items()}


def log_likelihood(
    curves: Curves, prior: str, centers: np.ndarray, half_widths: np.ndarray
) -> np.ndarray:
    """Return the log marginal likelihood on a grid, less the sum of the curves' log areas.

    Both axes are evenly spaced, one step being a whole multiple of the other.
    """
    blocks = curves.blocks(8 * (centers.size + half_widths.size))
    each = [SHAPES[prior].log_likelihood(part, centers, half_widths) for _, part in blocks]
    return np.sum(each, axis=0)
