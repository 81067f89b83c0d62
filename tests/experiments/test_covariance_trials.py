import numpy as np
import pytest
from numpy.testing import assert_allclose

from ebfreq.experiments.covariance_trials import (
    arccos_trial,
    covariance_readings,
    guard_trial,
    readings_trial,
)


def test_readings_of_a_snapshot_worked_by_hand():
    readings = covariance_readings(np.array([[1.0, 2.0, 3.0]]))
    columns = [[2 / 3, 0, -1], [1, 0, -1], [14 / 3, 4, 3], [2 / 3, 0, -1 / 3], [14 / 3, 8 / 3, 1]]
    assert_allclose([matrix[0] for matrix in readings.values()], columns, atol=1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_both_trials_agree_on_the_printed_rule(seed):
    rules = guard_trial(np.random.default_rng(seed))
    printed = [rules[name][0] for name in ("center_error", "width_error", "rank")]
    readings = readings_trial(np.random.default_rng(seed))
    assert_allclose(readings["(28) as printed"], [*printed, rules["smallest_eigenvalue"]])


def test_the_rule_on_outer_products_counts_the_snapshots():
    assert readings_trial(np.random.default_rng(0), n_snapshots=30)["(27)"][2] == 30


def test_arccos_is_accurate_with_many_snapshots():
    scores = arccos_trial(np.random.default_rng(0), n_snapshots=2000, half_width=0.1)
    assert abs(scores["corrected"]) < 0.02
