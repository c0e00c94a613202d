"""Every failure that Epifront reports. Each carries a sentence that a student can act on."""

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class EpifrontError(Exception):
    """The base of all of Epifront's failures."""


class ModelError(EpifrontError):
    """A bad model file or a bad value.

    `line` is the line of the file at fault and `key` the name of the value, where known.
    """

    def __init__(self, cause: str, *, line: int | None = None, key: str | None = None) -> None:
        super().__init__(f"Line {line}: {cause}" if line else cause)
        self.cause = cause
        self.line = line
        self.key = key


class ModelWarning(UserWarning):
    """A model file opens, but may not say what its author meant."""


class NoWaveError(EpifrontError):
    """No wave of the kind asked for exists, and why."""


class SolverError(EpifrontError):
    """A solver did not converge, does not apply, or would pass the work limit."""


class OverBudgetError(SolverError):
    """The work estimate or the time budget was passed."""


class NumericalError(SolverError):
    """A numerical routine broke down in a way that no solver foresaw."""


class BusyError(EpifrontError):
    """The server has no room for this work now. The same request can succeed later."""


def guarded(solver: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The last resort of a public function: what NumPy or SciPy raises leaves as our own error."""

    @wraps(solver)
    def guarded_solver(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        try:
            with np.errstate(all="ignore"):
                return solver(*arguments, **options)
        except (ArithmeticError, IndexError, MemoryError, RuntimeError, ValueError) as fault:
            raise NumericalError(
                f"The calculation broke down at these values, so there is no result ({fault}). "
                "Values that are less extreme may work."
            ) from fault

    return guarded_solver
