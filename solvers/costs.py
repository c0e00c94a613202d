"""What the running solve is about, so that a refusal can name what makes it costly."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import singledispatch

_subjects: ContextVar[tuple[object, ...]] = ContextVar("epifront_subjects", default=())


@singledispatch
def cost_of(subject: object) -> str:
    """Whole sentences, or nothing. Each kind of subject registers its own."""
    return ""


@contextmanager
def concerning(*subjects: object, alone: bool = False) -> Iterator[None]:
    """`alone` leaves out the subjects of the work around this block."""
    token = _subjects.set(subjects if alone else (*_subjects.get(), *subjects))
    try:
        yield
    finally:
        _subjects.reset(token)


def current_costs() -> str:
    """Of the outermost subject of each kind, which is the one that was asked about."""
    outermost: dict[object, object] = {}
    for subject in _subjects.get():
        outermost.setdefault(cost_of.dispatch(type(subject)), subject)
    token = _subjects.set(())
    try:
        return " ".join(dict.fromkeys(filter(None, map(cost_of, outermost.values()))))
    finally:
        _subjects.reset(token)
