"""Loads a file of compiled loops when it is first needed, so that nothing else waits for Numba."""

import threading
from importlib import import_module
from types import ModuleType

from ..budget import uncounted

_lock = threading.Lock()
_loaded: dict[str, ModuleType] = {}


def load(name: str) -> ModuleType:
    """By its name under `solvers`. The wait for the compiler is no part of any solve's work."""
    if name not in _loaded:
        with uncounted(), _lock:
            _loaded[name] = import_module(f"..{name}", __package__)
    return _loaded[name]


def warm_up_line() -> None:
    """Load all that runs and waves on the line need."""
    for name in ("sums", "line", "wave", "band"):
        load(f"kernel.{name}")
