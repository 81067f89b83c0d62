"""Each check passes right answers, and names the mistake in wrong ones."""

import ast
import importlib
import re
import runpy
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy.stats import norm

from ebfreq._cli.notebooks import student_script
from ebfreq._support.catalogue import NOTEBOOK_DIR

COURSEWORK = NOTEBOOK_DIR / "coursework"
SCRIPTS = {path.name[0]: path.read_text("utf-8") for path in COURSEWORK.glob("[0-9]_*.py")}
NAMES = dict(sorted(re.findall(r'^check\("(.*)", (\w+)\)', "".join(SCRIPTS.values()), re.M)))
OTHER_ANSWERS = runpy.run_path(str(Path(__file__).with_name("other_answers.py")))
each_task = pytest.mark.parametrize("task", NAMES)

# For each task: words that its check must say, the solution's text, and the slip that replaces it.
SLIPS = {
    "1.1": [
        ("same frequency", "half_width, (n_snapshots, 1))", "half_width)"),
        ("pure tone", "half_width, (n_snapshots, 1))", "half_width, snapshots.shape)"),
        ("from 0.90 to 1.10", "half_width, center + half_width", "0.1, center + 0.1"),
        ("square root", "np.sqrt(noise_variance)", "noise_variance"),
        (
            "not white",
            "standard_normal((n_snapshots, n_samples))",
            "normal(size=(n_snapshots, 1)) * t**0",
        ),
        ("changes with time", " + b * np.sin(omega * t)", ""),
        ("changes with time", "b * np.sin", "a * np.sin"),
        ("mean zero", "standard_normal((2, n_snapshots, 1))", "random((2, n_snapshots, 1))"),
        ("power of 0.33", "standard_normal((2,", "uniform(-1, 1, (2,"),
        (
            "Gaussian",
            "rng.standard_normal((n_snapshots, n",
            "rng.choice([-1.0, 1.0], (n_snapshots, n",
        ),
        ("two are not", "in centers:", "in centers[:1]:"),
        ("from `rng`", "a, b = rng.", "a, b = np.random."),
        ("shape (7, 30) here", "return snapshots", "return snapshots.T"),
        ("together", "rng.uniform(center", "np.random.default_rng(0).uniform(center"),
    ],
    "1.2": [
        ("divide its argument by pi", "lags / np.pi", "lags"),
        (
            "0 / 0",
            "np.sinc(half_width * lags / np.pi)",
            "np.sin(half_width * lags) / (half_width * lags)",
        ),
        ("start at 1", "np.arange(n_samples)", "np.arange(1, n_samples + 1)"),
        ("do not average", "centers)).sum(", "centers)).mean("),
        ("diagonal alone", " * np.eye(n_samples)", ""),
        ("do not square", "noise_variance * np.eye", "noise_variance**2 * np.eye"),
        (
            "whole N by N",
            "scipy.linalg.toeplitz(kernel) + noise_variance * np.eye(n_samples)",
            "kernel",
        ),
    ],
    "1.3": [
        ("mirror image", "R = 2 * ", "R = "),
        ("whole energy", " / (sequence @ sequence)", ""),
        ("square of the norm", "(sequence @ sequence)", "np.linalg.norm(sequence)"),
        ("covariance K", "R = 2 * half_width / np.pi * ", "R = "),
        ("centred on `center`", "[center]", "[0]"),
    ],
    "1.4": [
        ("twice too much", "(2 * n_bands * len", "(n_bands * len"),
        ("share the large", "(2 * n_bands * len", "(2 * len"),
        ("fixed number", "(eigenvalues.min() + eigenvalues.max()) / 2", "0.5"),
        ("Noise raises", "eigenvalues.min() + ", ""),
        ("any order", "eigenvalues.min() + eigenvalues.max()", "eigenvalues[0] + 0"),
        ("any order", "eigenvalues.min() + eigenvalues.max()", "eigenvalues[0] + eigenvalues[-1]"),
        ("That is the count", "np.pi * rank / (2 * n_bands * len(eigenvalues))", "rank"),
    ],
    "2.1": [
        ("divides by N, and (28) by N - tau", "N - lag]) for", "N - lag]) * (N - lag) / N for"),
        ("its own mean", " - snapshots.mean(axis=1, keepdims=True)", ""),
        ("its own mean", "mean(axis=1, keepdims=True)", "mean()"),
        ("mean over the snapshots", "axis=1, keepdims", "axis=0, keepdims"),
        ("sample covariance", "scipy.linalg.toeplitz(lags)", "centred.T @ centred / len(centred)"),
        (
            "wraps round",
            "centred[:, lag:] * centred[:, : N - lag]",
            "centred * np.roll(centred, lag, 1)",
        ),
        ("empty at lag 0", ": N - lag]", ":-lag]"),
        ("keepdims=True", "axis=1, keepdims=True", "axis=1"),
        ("changes an array", "centred = snapshots - ", "centred = snapshots; centred -= "),
    ],
    "2.2": [
        ("counts from 0", "return 2 * n_bands + ", "return 2 * n_bands - 1 + "),
        ("start of your slice", "return 2 * n_bands + ", "return 1 + "),
        ("largest difference", "lifted[:-1] / lifted[1:]", "lifted[:-1] - lifted[1:]"),
        ("near zero", "np.maximum(eigenvalues, floor) + floor", "eigenvalues"),
        ("near zero", "-eigenvalues[-1])", "0.0001)"),
        ("before you add", "np.maximum(eigenvalues, floor) + floor", "eigenvalues + floor"),
        ("10% quantile", "np.quantile(eigenvalues, 0.1)", "0"),
        ("add the floor", "floor) + floor", "floor)"),
        (
            "start the search",
            "2 * n_bands + np.argmax(ratios[2 * n_bands - 1 :])",
            "1 + np.argmax(ratios)",
        ),
        (
            "starts after it",
            "np.argmax(ratios[2 * n_bands - 1 :])",
            "1 + np.argmax(ratios[2 * n_bands :])",
        ),
        (
            "starts before",
            "np.argmax(ratios[2 * n_bands - 1 :])",
            "np.argmax(ratios[2 * n_bands - 2 :]) - 1",
        ),
        ("last ratio", "- 1 :])", "- 1 : -1])"),
        ("`np.percentile` as 10", "np.quantile(", "np.percentile("),
        ("beyond N / 2", "- 1 :])", "- 1 : len(eigenvalues) // 2])"),
    ],
    "2.3": [
        ("only the positive", "[eigenvalues.imag > 1e-6]", ""),
        (
            "comes twice",
            "np.angle(eigenvalues[eigenvalues.imag > 1e-6])",
            "abs(np.angle(eigenvalues))",
        ),
        ("no partner", "eigenvalues.imag > 1e-6", "np.angle(eigenvalues) > 0"),
        ("no partner", "eigenvalues.imag > 1e-6", "eigenvalues.imag >= 0"),
        ("plain least squares", "U @ Vt", "np.linalg.lstsq(basis[:-1], basis[1:])[0]"),
        ("transposed already", "U @ Vt", "U @ Vt.T"),
        ("symmetric matrices", "eigvals(U", "eigvalsh(U"),
        ("Use `np.angle`", "np.sort(np.angle(", "np.sort((lambda z: np.arctan(z.imag / z.real))("),
        ("complex numbers", "np.sort(np.angle(", "np.sort(np.array("),
    ],
    "2.4": [
        ("share the rank", "(2 * n_bands * len(values))", "(2 * len(values))"),
        ("largest first", "values[::-1]", "values"),
        ("with N = 40", "- 1 :])", "- 1 : len(eigenvalues) // 2])"),
        ("number of snapshots", "len(values)", "len(snapshots)"),
        (
            "too few angles",
            "values[::-1], n_bands)",
            "values, n_bands); vectors = vectors[:, ::-1]",
        ),
        ("leading ones come last", "[:, -rank:]", "[:, :rank]"),
        (
            "equal in size",
            "np.sort(groups.cluster_centers_[:, 0])",
            "[a.mean() for a in np.array_split(angles, n_bands)]",
        ),
        (
            "mean of the angles",
            "np.sort(groups.cluster_centers_[:, 0])",
            "[np.median(angles[groups.labels_ == b]) for b in range(n_bands)]",
        ),
        ("two things", "np.sort(groups.cluster_centers_[:, 0]), ", ""),
    ],
    "3.1": [
        ("start at 0", "np.arange(1, len(snapshot) + 1)", "np.arange(len(snapshot))"),
        ("factor t", "t * (b * cosines - a * sines)", "b * cosines - a * sines"),
        ("sign is wrong", "b * cosines - a * sines", "a * sines - b * cosines"),
        ("b multiplies the cosine", "b * cosines - a * sines", "a * cosines - b * sines"),
        ("step d alone", "return np.linalg.lstsq(t", "return frequencies + np.linalg.lstsq(t"),
        ("to the residual", "residual)[0]", "snapshot)[0]"),
    ],
    "3.2": [
        ("side lobe", "np.linspace(-1, 1, 41)", "np.zeros(1)"),
        ("take more steps", "range(40)", "range(0)"),
        ("take more steps", "range(40)", "range(3)"),
        ("outside the box", "np.clip(omega, centers - half_width, centers + half_width)", "omega"),
        (
            "together",
            "search_step(snapshot, omega)",
            "[search_step(snapshot, [w])[0] for w in omega]",
        ),
        ("the centre", "return omega", "return centers"),
    ],
    "3.3": [
        ("constant should be", " - np.log1p(rho)", ""),
        ("rho / (1 + rho) is missing", "return rho / (1 + rho) * ", "return "),
        ("divided by the noise", "omega) / noise_variance", "omega)"),
        ("divided by N", " ** 2 / t.size", " ** 2"),
        ("squared magnitude", " ** 2 / t.size", " / t.size"),
        ("Check rho", "(2 * noise_variance)", "noise_variance"),
        (
            "overflows",
            "periodogram(snapshots, omega) / noise_variance",
            "np.log(np.exp(periodogram(snapshots, omega) / noise_variance))",
        ),
    ],
    "3.4": [
        ("wider band always wins", " - np.log(inside.sum())", ""),
        ("band's width", "- np.log(inside.sum())", "+ np.log(omega[1] - omega[0])"),
        ("do not average", "np.sum(scipy", "np.mean(scipy"),
        (
            "averages the logarithms",
            "scipy.special.logsumexp(log_curves[:, inside], axis=1) - np.log(inside.sum())",
            "log_curves[:, inside].mean(1)",
        ),
        (
            "overflows",
            "scipy.special.logsumexp(log_curves[:, inside], axis=1)",
            "np.log(np.exp(log_curves[:, inside]).sum(1))",
        ),
    ],
    "3.5": [
        ("far too wide", "[0.15, 0.85])", "[0, 1]); return (low + high) / 2, (high - low) / 2"),
        ("negative", "[0.15, 0.85])", "[0, 1]); return low, -high"),
        ("lower edge", "[0.15, 0.85])", "[0.05, 0.95]); return low, high"),
        ("too narrow", "np.arange(0, 0.15, 0.004)", "np.zeros(1)"),
        (
            "twice the true",
            "[0.15, 0.85])",
            "[0.25, 0.75]); return (low + high) / 2, 2 * (high - low)",
        ),
        ("grids finer", "np.arange(0, 0.15, 0.004)", "np.arange(0, 0.3, 0.05)"),
    ],
}


@pytest.fixture
def checks(monkeypatch):
    monkeypatch.syspath_prepend(COURSEWORK)
    return importlib.import_module("checks")


def answer(task, script=None):
    """Return a task's function from its assignment, running only the definitions."""
    tree, names = ast.parse(script or SCRIPTS[task[0]]), {}
    tree.body = [node for node in tree.body if not isinstance(node, ast.Expr)]
    exec(compile(tree, "assignment", "exec"), names)
    return names[NAMES[task]]


def feedback(checks, task, function):
    with pytest.raises(checks.Feedback) as caught:
        checks.check(task, function)
    return str(caught.value)


def test_every_task_has_a_check_and_slips(checks):
    assert list(NAMES) == list(checks.TASKS) == list(SLIPS)
    assert min(map(len, SLIPS.values())) >= 2


@each_task
def test_two_methods_pass_without_a_warning(checks, task, capsys, recwarn):
    for function in answer(task), OTHER_ANSWERS[NAMES[task]]:
        checks.check(task, function)
        assert capsys.readouterr().out.endswith(f"Task {task} is right.\n")
    assert not recwarn


@pytest.mark.parametrize(
    ("task", "words", "right", "wrong"),
    [pytest.param(task, *slip, id=f"{task} {slip[0]}") for task in SLIPS for slip in SLIPS[task]],
)
def test_a_slip_is_named(checks, task, words, right, wrong):
    assert SCRIPTS[task[0]].count(right) == 1
    assert words in feedback(checks, task, answer(task, SCRIPTS[task[0]].replace(right, wrong)))


@each_task
def test_a_stub_stops_its_check_and_its_picture_with_one_sentence(checks, task):
    stub = answer(task, student_script(SCRIPTS[task[0]]))
    already_open = plt.get_fignums()
    with pytest.raises(checks.Feedback) as caught:
        checks.show(task, stub, 0)
    assert plt.get_fignums() == already_open
    assert caught.value._render_traceback_() == [feedback(checks, task, stub)]
    assert re.fullmatch(
        rf"Task {task} is not done yet: [^.]* in `{NAMES[task]}` [^.]*\.", str(caught.value)
    )


def test_an_undone_helper_is_named(checks):
    script = SCRIPTS["2"].replace("floor = max(", "raise NotImplementedError(")
    assert "in `find_rank`" in feedback(checks, "2.4", answer("2.4", script))


@each_task
@pytest.mark.parametrize("result", [None, "yes", 0.5, float("nan"), [], {"a": 1}, (1.0, [2, 3])])
def test_nonsense_gets_words_and_no_traceback(checks, task, result):
    assert feedback(checks, task, lambda *_: result).startswith(f"Task {task} is not right yet. ")


def test_the_library_may_not_do_the_work(checks):
    from ebfreq.covariance import toeplitz_covariance

    assert "calls ebfreq" in feedback(checks, "2.1", lambda rows: toeplitz_covariance(rows))
    assert "calls ebfreq" in feedback(checks, "2.1", toeplitz_covariance)


def test_a_first_import_is_not_taken_for_the_library(checks, monkeypatch):
    def estimate(snapshots):
        importlib.import_module("colorsys")
        return OTHER_ANSWERS["toeplitz_estimate"](snapshots)

    monkeypatch.delitem(sys.modules, "colorsys", raising=False)
    checks.check("2.1", estimate)
    assert "colorsys" in sys.modules


def test_an_error_is_shown_with_its_line(checks):
    def estimate(snapshots):
        return snapshots @ snapshots

    assert "`return snapshots @ snapshots` raised ValueError" in feedback(checks, "2.1", estimate)
    assert "Keep the stub's arguments" in feedback(checks, "2.2", estimate)


def test_the_examples_in_the_tasks(checks):
    def near(value, places):
        return pytest.approx(value, abs=0.5 * 10**-places)

    assert answer("1.2")([np.pi / 2], 0.6, 3, 0.5)[0] == near([1.5, 0, -0.78], 2)
    assert answer("1.3")(np.array([1, 0, 0]), 1, 0.5) == near(0.318, 3)
    assert answer("1.4")(np.repeat([1.0, 0.0], [8, 92]), 1) == near(0.126, 3)
    assert answer("2.1")(np.array([[1.0, 2.0, 3.0]]))[0] == near([2 / 3, 0, -1], 9)
    assert answer("2.2")(np.array([9, 8, 0.5, 0.3, 0.001, -0.4]), 1) == 2
    assert answer("3.1")(np.cos(1.004 * np.arange(1, 101)), np.ones(1)) == near([0.001], 4)
    tone = np.sqrt(2) * np.cos(np.pi / 2 * np.arange(100))[None]  # its periodogram peaks at 50
    assert answer("3.3")(tone, [np.pi / 2], 1, 1)[0] == near([45.1], 1)
    omega = np.linspace(0.8, 1.2, 4001)
    bells = norm([[0.95], [1.0], [1.06]], 0.005).logpdf(omega)
    assert answer("3.4")(bells, omega, 1.0, 0.1) == near(4.83, 2)


def test_the_teaching_page_quotes_a_real_message(checks):
    _, right, wrong = SLIPS["2.1"][0]
    message = feedback(checks, "2.1", answer("2.1", SCRIPTS["2"].replace(right, wrong)))
    page = (NOTEBOOK_DIR.parent / "docs/teaching.md").read_text("utf-8")
    assert message in " ".join(page.split())
