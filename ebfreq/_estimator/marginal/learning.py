"""From each band's curves to its prior, in the family that the evidence favours."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ebfreq._estimator.marginal import drifting, nonparametric
from ebfreq._estimator.marginal.curves import Curves
from ebfreq._estimator.marginal.family import Prior, SnapshotPosteriors, posterior_of_each
from ebfreq._estimator.marginal.posterior import Posterior, posteriors
from ebfreq._estimator.marginal.priors import OUTLIER_SHARE, SHAPES
from ebfreq._estimator.marginal.uniform import unevenness

_UNEVEN = 14.9  # a flat band exceeds this, the 99.5% point of chi-squared(4), once in 200 times
_SLOW = 0.5  # the correlation from which a record holds far fewer draws than snapshots


@dataclass(frozen=True, eq=False)
class LearnedBand:
    """One band's likelihood curves, the shape of its prior, and its posterior.

    `posterior` is that of independent snapshots, and is the normal prior's for any shape but the
    uniform. `family` is the prior that was learned in the end.
    """

    curves: Curves
    prior: str
    posterior: Posterior
    family: Prior = None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        if self.family is None:
            object.__setattr__(self, "family", _parametric(self.prior, self.posterior))

    @property
    def evidence_per_snapshot(self) -> float:
        return self.family.log_evidence / self.curves.modes.size


@dataclass(frozen=True, eq=False)
class _Parametric(Prior):
    """A uniform or normal prior at the medians of its `posterior`."""

    shape: str
    posterior: Posterior

    def intervals(self, tails: np.ndarray) -> np.ndarray:
        found = self.posterior
        return np.array([found.center_quantiles(tails), found.half_width_quantiles(tails)])

    def density(self, curves: Curves) -> tuple[np.ndarray, np.ndarray]:
        return SHAPES[self.shape].density(curves, self.center, self.half_width)

    def snapshot_posteriors(self, curves: Curves) -> SnapshotPosteriors:
        edges, density = self.density(curves)
        found = posterior_of_each(curves, edges, density[None], OUTLIER_SHARE[self.shape])
        # As far as a snapshot leans on the prior, it shares the error of the prior's own centre.
        leaning = np.minimum(3 * (found.errors / self.half_width) ** 2, 1)
        center_error = np.ptp(self.posterior.center_quantiles([0.16, 0.84])) / 2
        return found._replace(errors=np.hypot(found.errors, leaning * center_error))


def _parametric(shape: str, found: Posterior) -> _Parametric:
    center, width = float(found.center_quantiles(0.5)), float(found.half_width_quantiles(0.5))
    return _Parametric(center, max(width, 1e-12), found.resolved, found.log_evidence, shape, found)


def learn_priors(
    curves: list[Curves], prior: str, equal_widths: bool, drift: bool | str, in_order: bool = False
) -> list[LearnedBand]:
    """Learn each band's shape from independent snapshots, and then whether it drifts.

    Snapshots that are `in_order`, as a recording's are, need less evidence for that.
    """
    if equal_widths:
        shapes = [_learn_alone(each, prior).prior if prior == "auto" else prior for each in curves]
        bands = list(map(LearnedBand, curves, shapes, posteriors(curves, shapes)))
    else:
        bands = [_learn_alone(each, prior) for each in curves]
    keep_shape = equal_widths or prior in ("uniform", "nonparametric")
    options = {"always": drift != "auto", "keep_shape": keep_shape, "in_order": in_order}
    return [_with_drift(band, **options) if drift else band for band in bands]


def _learn_alone(curves: Curves, prior: str) -> LearnedBand:
    if prior == "nonparametric":
        rough = _learn_alone(curves, "normal")
        return replace(rough, prior=prior, family=nonparametric.learn(curves, rough.family))
    if prior != "auto":
        return LearnedBand(curves, prior, posteriors([curves], [prior])[0])
    uniform = _learn_alone(curves, "uniform")
    flat = uniform.family
    if not flat.resolved:
        return uniform
    # The normal prior also stands in for any other shape: its fit follows the mean and the
    # standard deviation, where the uniform one follows the two extremes.
    uneven = unevenness(curves, flat.center, flat.half_width) > _UNEVEN
    if not uneven and _normal_ceiling(curves) < flat.log_evidence:
        return uniform
    normal = _learn_alone(curves, "normal")
    return normal if uneven or normal.family.log_evidence > flat.log_evidence else uniform


def _normal_ceiling(curves: Curves) -> float:
    """Return the normal prior's best likelihood, which its evidence cannot pass, if that is plain."""
    sharp = curves.sharply_peaked
    modes = curves.modes[sharp]
    if sharp.mean() < 0.9 or modes.size < 30 or curves.deviations[sharp].max() > modes.std():
        return np.inf
    top = 1 / np.sqrt(2 * np.pi * modes.var())
    # A curve that is no sharp peak is granted the top of the bell.
    scores = sharp * (curves.modes - modes.mean()) / modes.std()
    likelihoods = (top * np.exp(-(scores**2) / 2) + curves.absent) * (1 - curves.absent_share)
    return float((np.log(likelihoods) + curves.log_areas) @ curves.weights)


def _with_drift(band: LearnedBand, always: bool, keep_shape: bool, in_order: bool) -> LearnedBand:
    edged, learn = band.prior == "uniform", partial(drifting.learn, band.curves, in_order=in_order)
    family = learn(band.family, always=always, keep_shape=keep_shape or edged)
    if family and edged and not keep_shape and family.correlation > _SLOW:
        # Slow drift can fill a band evenly by chance, so unless asked it is given no edges.
        band = _learn_alone(band.curves, "normal")
        family = learn(band.family, always=True, keep_shape=False)
    return band if family is None else replace(band, family=family)
