"""Checks and pictures for the coursework. They hold no solution, so students may read them.

A check compares a function with the library, with a closed form, or with properties that every
right answer has. It looks at what the function returns, and never at how it is written.
"""

from collections.abc import Callable

import matplotlib.pyplot as plt

from checks import bayes, estimation, pictures, structure
from checks.feedback import Attempt, Feedback

__all__ = ["Feedback", "check", "show"]

TASKS = {
    "1.1": (structure.check_snapshots, pictures.snapshots),
    "1.2": (structure.check_covariance, pictures.covariance),
    "1.3": (structure.check_concentration, pictures.concentration),
    "1.4": (structure.check_half_width, pictures.half_widths),
    "2.1": (estimation.check_toeplitz_estimate, pictures.toeplitz_estimate),
    "2.2": (estimation.check_rank, pictures.ranks),
    "2.3": (estimation.check_angles, pictures.angles),
    "2.4": (estimation.check_subspace_method, pictures.bands),
    "3.1": (bayes.check_step, pictures.steps),
    "3.2": (bayes.check_map, pictures.map_estimates),
    "3.3": (bayes.check_likelihood, pictures.likelihoods),
    "3.4": (bayes.check_marginal_likelihood, pictures.marginal_likelihood),
    "3.5": (bayes.check_learned_band, pictures.scores),
}


def check(task: str, function: Callable) -> None:
    """Say that `function` solves the task, or raise `Feedback` that says why it does not."""
    TASKS[task][0](Attempt(task, function))
    print(f"Task {task} is right.")


def show(task: str, function: Callable, seed: int) -> None:
    """Draw what `function` gives, right or wrong, on data drawn with this seed."""
    TASKS[task][1](Attempt(task, function), seed)
    plt.show()
