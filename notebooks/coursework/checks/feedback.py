"""Calling a student's function, and saying in words what went wrong."""

import copy
import linecache
import sys
import traceback
import warnings
from collections.abc import Callable, Mapping
from types import FrameType
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike


class Feedback(AssertionError):
    """Why a task is not yet right. It is an error, so that nbgrader withholds the points."""

    def _render_traceback_(self) -> list[str]:
        return [str(self)]  # IPython shows this in place of a traceback


def brief(value: ArrayLike) -> str:
    """Write a number or a short array with five significant digits."""
    if np.ndim(value) == 0:
        return f"{value:.5g}"
    return f"[{', '.join(brief(each) for each in np.asarray(value))}]"


def agree(found: ArrayLike, expected: ArrayLike, tolerance: float = 1e-6) -> bool:
    """Return whether two arrays have one shape, and differ nowhere by more than `tolerance`."""
    same_shape = np.shape(found) == np.shape(expected)
    return same_shape and np.allclose(found, expected, rtol=0, atol=tolerance)


def _in_words(shape: tuple[int, ...]) -> str:
    return f"an array of shape {shape}" if shape else "a single number"


def _package(frame: FrameType | None) -> str:
    return str(frame and frame.f_globals.get("__name__")).split(".")[0]


class Attempt:
    """A student's function for one task. Whatever goes wrong in a call becomes `Feedback`."""

    def __init__(self, task: str, function: Callable) -> None:
        self.task, self.function, self.watched = task, function, False
        self.usual_cause = ""  # of a ValueError in this task; a check may set it

    def fail(self, reason: str) -> NoReturn:
        """Stop, and give the reason."""
        raise Feedback(f"Task {self.task} is not right yet. {reason}") from None

    def __call__(self, *arguments: Any) -> Any:
        """Return the function's result, as it gave it."""
        copies = copy.deepcopy(arguments)
        try:
            # A harmless 0 / 0 would print a warning, and nbgrader fails a cell that warns.
            with warnings.catch_warnings(action="ignore"):
                result = self.function(*copies) if self.watched else self._first_call(copies)
        except Feedback:
            raise
        except Exception as error:
            self._explain(error)
        if result is None:
            self.fail("Your function returns nothing. Does it end with `return`?")
        for given, kept in zip(arguments, copies, strict=True):
            if isinstance(given, np.ndarray) and not np.array_equal(given, kept, equal_nan=True):
                self.fail(
                    "Your function changes an array that it was given, which would spoil the "
                    "caller's data. Write `x = x - y`, for example, in place of `x -= y`."
                )
        return result

    def _first_call(self, arguments: tuple) -> Any:
        """Call the function, and refuse it if the library does its work."""
        used = []

        def watch(frame: FrameType, event: str, _: object) -> None:
            # Python's own calls do not count: it consults ebfreq whenever it imports anything.
            if event == "call" and _package(frame) == "ebfreq":
                used.append(_package(frame.f_back) not in ("ebfreq", "importlib"))

        earlier = sys.getprofile()
        sys.setprofile(watch)
        try:
            result = self.function(*arguments)
        finally:
            sys.setprofile(earlier)
        if any(used):
            self.fail("It calls ebfreq. Build the step from NumPy, SciPy and your own functions.")
        self.watched = True
        return result

    def _explain(self, error: Exception) -> NoReturn:
        own = getattr(self.function, "__globals__", None)
        frames = [at for at in traceback.walk_tb(error.__traceback__) if at[0].f_globals is own]
        if not frames:
            self.fail(f"Keep the stub's arguments as they were: {error}.")
        code, number = frames[-1][0].f_code, frames[-1][1]
        name = code.co_qualname.split(".")[0]  # and not that of a comprehension inside it
        line = linecache.getline(code.co_filename, number).strip()
        if isinstance(error, NotImplementedError):
            raise Feedback(
                f"Task {self.task} is not done yet: replace `raise NotImplementedError()` in "
                f"`{name}` with your code, and run that cell again."
            ) from None
        reason = f"In `{name}`, the line `{line}` raised {type(error).__name__}: {error}"
        cause = self.usual_cause if isinstance(error, ValueError) else ""
        self.fail(f"{reason.rstrip(' .')}. {cause}".strip())

    def numbers(self, result: Any, shape: tuple[int, ...] | None, meaning: str) -> np.ndarray:
        """Return a result as real numbers of this shape; None allows any one-dimensional array."""
        try:
            array = np.real_if_close(np.asarray(result, dtype=complex), tol=1e-9)
        except (TypeError, ValueError):
            self.fail(f"It should return {meaning}, but it returns a {type(result).__name__}.")
        if np.iscomplexobj(array):
            self.fail(f"It should return {meaning}, but it returns complex numbers.")
        if shape is None:
            shape = (array.size,)
        if array.size == 1 == np.prod(shape):
            array = array.reshape(shape)
        if array.shape != shape:
            self.fail(
                f"It should return {meaning}. That is {_in_words(shape)} here, "
                f"but it returns {_in_words(array.shape)}."
            )
        return array

    def pair(self, result: Any, meaning: str) -> tuple[Any, Any]:
        """Return the two things that a result should hold."""
        try:
            first, second = result
        except (TypeError, ValueError):
            self.fail(f"It should return two things: {meaning}.")
        return first, second

    def expect(
        self,
        found: np.ndarray,
        expected: ArrayLike,
        case: str,
        mistakes: Mapping[str, ArrayLike] | None = None,
        *,
        advice: str = "",
        tolerance: float = 1e-6,
    ) -> None:
        """Stop unless `found` is as expected. `mistakes` maps words to the result that they fit."""
        if agree(found, expected, tolerance):
            return
        for words, result in (mistakes or {}).items():
            if agree(found, result, tolerance):
                advice = words
                break
        place, expected = "", np.asarray(expected)
        if found.ndim == 2:
            row, column = np.argwhere(~(np.abs(found - expected) <= tolerance))[0]
            place = f" in entry [{row}, {column}]"
            found, expected = found[row, column], expected[row, column]
        facts = f"For {case}, it gives {brief(found)}{place}, and should give {brief(expected)}."
        self.fail(f"{facts} {advice}".strip())
