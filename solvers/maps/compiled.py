"""The compiled loops of a map."""

from types import ModuleType

from ..kernel.compiled import load


def loops() -> ModuleType:
    return load("maps.loops")


def warm_up() -> None:
    """Compile the loops now, or read them from Numba's cache."""
    loops()
