from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ebfreq.clustering import kmeans_centers, optimal_centers


@pytest.mark.parametrize("n_bands", [1, 2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_is_the_best_of_all_labellings(seed, n_bands):
    points = np.random.default_rng(seed).uniform(0, np.pi, 6)
    labellings = map(np.array, product(range(n_bands), repeat=points.size))
    groupings = [
        [points[labels == band] for band in range(n_bands)]
        for labels in labellings
        if len(set(labels)) == n_bands
    ]
    best = min(groupings, key=lambda groups: sum(group.size * group.var() for group in groups))
    assert_allclose(optimal_centers(points, n_bands), sorted(group.mean() for group in best))


@pytest.mark.parametrize("cluster", [kmeans_centers, optimal_centers])
def test_separate_clusters_give_their_means_ascending(cluster):
    assert_allclose(cluster([2.2, 0.9, 3.0, 1.1, 2.0, 1.0], 3), [1.0, 2.1, 3.0])


def test_repeated_angles_are_allowed():
    assert_allclose(optimal_centers([1.0, 1.0, 1.0], 2), [1.0, 1.0])


@pytest.mark.parametrize("cluster", [kmeans_centers, optimal_centers])
def test_too_few_angles_are_refused(cluster):
    with pytest.raises(ValueError, match="ask for fewer bands"):
        cluster([1.0], 2)
