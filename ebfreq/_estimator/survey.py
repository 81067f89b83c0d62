"""The snapshots that are held at once: all of them, or of a long recording a sample."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ebfreq._estimator.methods.by_marginal import Learning
from ebfreq._estimator.panel.preparation import (
    Preparation,
    gather,
    prepare,
    whole_blocks,
)
from ebfreq._estimator.panel.snapshots import Snapshots, snapshot_weights
from ebfreq._estimator.panel.zoom import Zoom
from ebfreq._estimator.request import Request
from ebfreq._estimator.sampling import MAX_HELD


@dataclass(frozen=True, eq=False)
class Survey:
    """The `panel` of the snapshots numbered `rows`. They are all that hold no gap, unless `sampled`.

    `streamed` then numbers all of those, once they have been read.
    """

    snapshots: Snapshots
    preparation: Preparation
    panel: np.ndarray
    rows: np.ndarray
    sampled: bool
    streamed: list[int] = field(default_factory=list)

    def learning(self, request: Request, preparation: Preparation) -> Learning:
        """Return what the marginal method is to learn, and from which further panels."""
        starts, measured = self.snapshots.starts, self.snapshots.measured
        weights = snapshot_weights(starts[self.rows], self.snapshots.length, measured[self.rows])
        panels = self._stream(preparation, request.omit_gaps) if self.sampled else None
        model = request.prior, request.equal_widths, request.drift, request.samples.ndim == 1
        return Learning(*model, panels, starts.size, weights)

    def rows_without_gaps(self, omit_gaps: bool) -> np.ndarray:
        """Return the number of every snapshot that holds no gap, whether or not it was sampled."""
        if not self.sampled or self.streamed:
            return np.array(self.streamed or self.rows)
        return np.concatenate([rows for _, rows in whole_blocks(self.snapshots, omit_gaps)])

    def _stream(self, preparation: Preparation, omit_gaps: bool) -> Iterator[np.ndarray]:
        self.streamed.clear()
        for block, rows in whole_blocks(self.snapshots, omit_gaps):
            self.streamed.extend(rows.tolist())
            yield preparation.apply(preparation.zoom.apply(block))


def survey(request: Request, snapshots: Snapshots, zoom: Zoom) -> Survey:
    """Read and prepare the snapshots. Only the marginal method can learn from those not held."""
    most = MAX_HELD if request.method == "marginal" else None
    zoomed, rows = gather(snapshots, zoom, request.omit_gaps, most)
    sampled = most is not None and snapshots.starts.size * (snapshots.length // zoom.factor) > most
    return Survey(snapshots, *prepare(zoomed, zoom, request.real, request.limits), rows, sampled)
