"""A few seeds of each benchmark that draws endless recordings. Each benchmark prints its own rates."""

import consistency
import hard_tones
import pytest
import releases
import wander

SEED = 7


def name(function):
    return function.__name__


@pytest.mark.parametrize("told", [False, True], ids=["unasked", "told"])
@pytest.mark.parametrize("kind", hard_tones.KINDS, ids=name)
def test_one_tone_is_followed_in_three_seeds_of_four(kind, told):
    assert hard_tones.outcomes(kind, told, 4, SEED)[:, 0].sum() >= 3


@pytest.mark.parametrize("check", consistency.CHECKS, ids=name)
def test_one_question_has_one_answer_in_four_seeds_of_five(check):
    assert consistency.outcomes(check, 5, SEED).sum() >= 4


@pytest.mark.parametrize(
    ("record", "least"), [((1.5,), 0.9), ((10, 300), 0.9), ((2, 200), 0.7)], ids=str
)
def test_a_slow_wander_is_covered_or_noted(record, least):
    # A very slow part can lie flat for the whole record, which no test of that record can show.
    assert wander.shares(record, 10, SEED)[3:].min() >= least


def test_a_fast_wander_is_covered_and_seldom_noted():
    center, spread, noted, *_ = wander.shares((100,), 10, SEED)
    assert min(center, spread) >= 0.8 and noted <= 0.2


def test_only_what_was_right_before_counts_as_lost():
    before = {"a": [True, True, False], "b": [False, True, True]}
    assert releases.lost(before, {"a": [True, False, False], "b": [True] * 3}) == {"a": [1]}
