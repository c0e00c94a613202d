"""Every failure that Epifront reports. Each carries a sentence that a student can act on."""

from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from typing import ParamSpec, TypeVar

import numpy as np

from .costs import concerning

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_interruptions = ContextVar("epifront_interruptions", default=0)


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


class Interruption(EpifrontError):
    """A failure that came of the moment, and that the same request need not meet again."""

    def __init__(self, message: str = "") -> None:
        super().__init__(message)
        _interruptions.set(_interruptions.get() + 1)


def interruptions() -> int:
    """How many this thread has met, caught or not. Work during which it rose must not be kept."""
    return _interruptions.get()


class OutOfTimeError(Interruption, OverBudgetError):
    """A clock stopped the work, and not an estimate."""


class NumericalError(SolverError):
    """A numerical routine broke down in a way that no solver foresaw."""


class OutOfMemoryError(Interruption, NumericalError):
    """The system had no memory to give."""


class BusyError(Interruption):
    """The server has no room for this work now. The same request can succeed later."""


def guarded(solver: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The last resort of a public function: what NumPy or SciPy raises leaves as our own error."""

    @wraps(solver)
    def guarded_solver(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        try:
            with np.errstate(all="ignore"), concerning(*arguments):
                return solver(*arguments, **options)
        except MemoryError as fault:
            raise OutOfMemoryError(
                "The calculation ran out of memory, so there is no result. A smaller one may work."
            ) from fault
        except (ArithmeticError, IndexError, RuntimeError, ValueError) as fault:
            raise NumericalError(
                f"The calculation broke down at these values, so there is no result ({fault}). "
                "Values that are less extreme may work."
            ) from fault

    return guarded_solver
