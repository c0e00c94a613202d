"""Loads the compiled loops when a map first needs them, so that nothing else waits for Numba."""

import threading
from functools import cache
from importlib import import_module
from types import ModuleType

from ..budget import uncounted

_lock = threading.Lock()


@cache
def _load() -> ModuleType:
    return import_module(".loops", __package__)


def loops() -> ModuleType:
    """The wait for the compiler is no part of any solve's work."""
    with uncounted(), _lock:
        return _load()


def warm_up() -> None:
    """Compile the loops now, or read them from Numba's cache."""
    loops()
