"""Limits on a solve: an estimate of the work before it starts, and a clock while it runs.

Solvers call `require`, `checkpoint` and `give_way`. A server sets the limits with `limited`.
Work is counted in seconds on one ordinary core, and the clock is the thread's own processor time,
so a busy server does not make a solve fail.
"""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

from .costs import current_costs
from .errors import OutOfTimeError, OverBudgetError

Item = TypeVar("Item")

#: The work limit of a script that sets none of its own.
DEFAULT_WORK_LIMIT = 120.0

#: For where no particular cost is known.
GENERAL_ADVICE = "A smaller or a shorter calculation may fit."


@dataclass
class _Budget:
    seconds: float
    deadline: float
    on_checkpoint: Callable[[], None] | None
    #: The wall clock's lead over the thread's, when they were last compared. It only ever grows.
    lead: float = -math.inf

    def is_spent(self) -> bool:
        """The thread's clock is slow to read, and the wall clock can often vouch for it."""
        now = time.monotonic()
        if now - self.lead <= self.deadline:
            return False
        used = time.thread_time()
        self.lead = now - used
        return used > self.deadline


_current: ContextVar[_Budget | None] = ContextVar("epifront_budget", default=None)
_listener: ContextVar[Callable[[float], None] | None] = ContextVar("epifront_report", default=None)


@contextmanager
def limited(seconds: float, on_checkpoint: Callable[[], None] | None = None) -> Iterator[None]:
    """Give the solves in this block `seconds` in all. `on_checkpoint` may pause or refuse them."""
    token = _current.set(_Budget(seconds, time.thread_time() + seconds, on_checkpoint))
    try:
        yield
    finally:
        _current.reset(token)


@contextmanager
def uncounted() -> Iterator[None]:
    """The time of this block is not taken from the budget."""
    started = time.thread_time()
    try:
        yield
    finally:
        if budget := _current.get():
            budget.deadline += time.thread_time() - started


@contextmanager
def aside(seconds: float) -> Iterator[None]:
    """A budget of its own for this block. The server can still pause or refuse its work."""
    outer = _current.get()
    with uncounted(), limited(seconds, outer.on_checkpoint if outer else None):
        yield


def _advice() -> str:
    with limited(math.inf):  # Finding the cause passes checkpoints too.
        return current_costs() or GENERAL_ADVICE


def work_limit() -> float:
    budget = _current.get()
    return budget.seconds if budget else DEFAULT_WORK_LIMIT


def require(estimate: float, advice: str | Callable[[], str] | None = None) -> None:
    """Refuse, before it starts, work that is estimated to pass the limit.

    Advice that is a function is only worked out for a refusal.
    """
    if not estimate <= work_limit():
        advice = advice() if callable(advice) else advice
        raise OverBudgetError(
            f"This would take about {estimate:.2g} s, over the work limit of "
            f"{work_limit():g} s. {_advice() if advice is None else advice}".strip()
        )


def checkpoint() -> None:
    """Stop the running solve if its time is up. Others wait for as long as none is passed."""
    budget = _current.get()
    if budget is None:
        return
    if budget.is_spent():
        raise OutOfTimeError(
            f"The solve was stopped at its time budget of {budget.seconds:g} s. {_advice()}"
        )
    if budget.on_checkpoint:
        budget.on_checkpoint()


def give_way() -> None:
    """A checkpoint that ignores the deadline, for work whose size the input's limits bound.

    It costs next to nothing, and a page can still be put together after its time has run out.
    """
    if (budget := _current.get()) and budget.on_checkpoint:
        budget.on_checkpoint()


def paced(items: Iterable[Item]) -> Iterator[Item]:
    """The items, giving way before each."""
    for item in items:
        give_way()
        yield item


def batches(count: int, size: int) -> Iterator[slice]:
    """Slices that cover `count` items, giving way before each. Of no items there is one."""
    size = max(size, 1)
    return paced(slice(first, first + size) for first in range(0, max(count, 1), size))


@contextmanager
def reporting(listener: Callable[[float], None]) -> Iterator[None]:
    """Tell `listener` the share that a long solve has done. What it raises stops the solve."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(share: float) -> None:
    if listener := _listener.get():
        listener(min(share, 1.0))


@contextmanager
def part_of_work(start: float, end: float) -> Iterator[None]:
    """What this block reports lies between these two shares of the whole."""
    outer = _listener.get() or (lambda share: None)
    with reporting(lambda share: outer(start + (end - start) * share)):
        yield
