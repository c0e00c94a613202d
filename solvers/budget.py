"""Limits on a solve: an estimate of the work before it starts, and a clock while it runs.

Solvers call `require` and `checkpoint`. A server sets the limits with `limited`.
Work is counted in seconds on one ordinary core, and the clock is the thread's own processor time,
so a busy server does not make a solve fail.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from .errors import OverBudgetError

#: The work limit of a script that sets none of its own.
DEFAULT_WORK_LIMIT = 120.0

GENERAL_ADVICE = "Solves take longest where rates differ widely, or where R0 is close to 1."


@dataclass(frozen=True)
class _Budget:
    seconds: float
    deadline: float
    on_checkpoint: Callable[[], None] | None


_current: ContextVar[_Budget | None] = ContextVar("epifront_budget", default=None)


@contextmanager
def limited(seconds: float, on_checkpoint: Callable[[], None] | None = None) -> Iterator[None]:
    """Give the solves in this block `seconds` in all. `on_checkpoint` may pause or refuse them."""
    token = _current.set(_Budget(seconds, time.thread_time() + seconds, on_checkpoint))
    try:
        yield
    finally:
        _current.reset(token)


def work_limit() -> float:
    budget = _current.get()
    return budget.seconds if budget else DEFAULT_WORK_LIMIT


def require(estimate: float, advice: str = GENERAL_ADVICE) -> None:
    """Refuse, before it starts, work that is estimated to pass the limit."""
    if not estimate <= work_limit():
        raise OverBudgetError(
            f"This would take about {estimate:.2g} s, over the work limit of "
            f"{work_limit():g} s. {advice}".strip()
        )


def checkpoint() -> None:
    """Stop the running solve if its time is up."""
    budget = _current.get()
    if budget is None:
        return
    if time.thread_time() > budget.deadline:
        raise OverBudgetError(
            f"The solve was stopped at its time budget of {budget.seconds:g} s. {GENERAL_ADVICE}"
        )
    if budget.on_checkpoint:
        budget.on_checkpoint()
