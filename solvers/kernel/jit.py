"""How a loop is compiled. Reach a file of loops through `compiled.py`, which loads it late.

Indices are unsigned, as a test for negative ones would keep a loop from being vectorised.
For the same reason no loop writes to a row that it reads at another place.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from pickle import UnpicklingError
from typing import Any

import numba

_KERNEL = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
#: Numba renews its cache when a loop's own file changes, but not when a file that it calls does.
_EDITION = hashlib.sha256(_KERNEL).hexdigest()[:8]
# NaN and infinity keep their meaning: that is how a run that breaks down is noticed.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz"}}
#: Makes an index unsigned. Numba's own annotations take a call of it for a signature.
uint64: Any = numba.uint64


def compiled(signature: Any, brief: bool = False) -> Callable[[Callable[..., Any]], Any]:
    """With its types given, a loop is compiled on import, and never again for another model.

    A `brief` loop keeps Python's lock, as winning it back would take longer than the loop.
    """
    options: dict[str, Any] = {**_OPTIONS, "nogil": not brief}

    def compile_loop(function: Callable[..., Any]) -> Any:
        function.__qualname__ += f"_{_EDITION}"
        try:
            return numba.njit(signature, cache=True, **options)(function)
        except (RuntimeError, OSError, EOFError, UnpicklingError):
            # No folder can be written, or the cache is damaged: this process compiles for itself.
            return numba.njit(signature, **options)(function)

    return compile_loop


def part(function: Callable[..., Any]) -> Any:
    """A piece of other loops, which is compiled and cached with them."""
    return numba.njit(**_OPTIONS)(function)
