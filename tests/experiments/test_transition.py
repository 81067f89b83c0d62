import numpy as np
from scipy.signal.windows import dpss

from ebfreq.experiments.transition import rank_rules_trial, transition_counts


def test_counts_match_scipy():
    ratios = [dpss(size, size / 10, size, return_ratios=True)[1] for size in (20, 160)]
    expected = [np.count_nonzero(np.abs(each - 0.5) < 0.49) for each in ratios]
    assert transition_counts([20, 160], (-np.pi / 5, np.pi / 5), 0.01).tolist() == expected


def test_correction_removes_the_bias_on_the_protocol():
    trials = [rank_rules_trial(rng) for rng in np.random.default_rng(31).spawn(300)]
    median = {name: np.median([trial[name] for trial in trials]) for name in trials[0]}
    assert median["ratio_error"] > 0.1
    assert abs(median["corrected_error"]) < 0.05
    assert abs(median["predicted_excess"] - median["excess"]) < 1
