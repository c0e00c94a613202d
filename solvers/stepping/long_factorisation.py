"""SciPy's `dgbtrf`, for matrices so large that other threads should run meanwhile.

It is one call with no checkpoint inside, and SciPy's wrapper holds Python's lock throughout.
"""

import ctypes
from functools import cache
from typing import Any

import numpy as np
from scipy.linalg import lapack

from ..arrays import Array
from ..budget import checkpoint, uncounted

#: Operations, which take some 30 ms.
_LONG = 5e8


@cache
def _routine() -> Any:
    """The same LAPACK routine through ctypes, which releases the lock."""
    with uncounted():
        from numba.extending import get_cython_function_address

    address = get_cython_function_address("scipy.linalg.cython_lapack", "dgbtrf")
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 8)(address)


def dgbtrf(band: Array, lower: int, upper: int, overwrite_ab: bool) -> tuple[Array, Array, int]:
    height, size = band.shape
    if size * lower * height < _LONG:
        return lapack.dgbtrf(band, lower, upper, overwrite_ab=overwrite_ab)
    routine = _routine()
    checkpoint()
    band = (np.asarray if overwrite_ab else np.array)(band, dtype=float, order="F")
    pivots, status = np.zeros(size, np.intc), np.zeros(1, np.intc)
    *shape, stride = (np.array([n], np.intc) for n in (size, size, lower, upper, height))
    routine(*(each.ctypes.data for each in (*shape, band, stride, pivots, status)))
    checkpoint()
    return band, pivots - 1, int(status[0])
