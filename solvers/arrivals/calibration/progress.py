"""One share of the work for a search whose number of runs is not known beforehand."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import copy_context

from ...budget import report, reporting


@contextmanager
def steadily(runs: int) -> Iterator[None]:
    """Each run in this block reports from 0 to 1. Their sum is passed on, and nears 1 at `runs`."""
    outside = copy_context()
    done = last = 0.0

    def listen(share: float) -> None:
        nonlocal done, last
        done, last = done + max(share - last, 0.0), share
        outside.run(report, 1 - 0.25 ** (done / runs))

    with reporting(listen):
        yield
