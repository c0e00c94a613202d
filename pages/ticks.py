"""The values at which a slider can stand."""

import math
from functools import lru_cache

import numpy as np

from ..solvers.budget import give_way
from .text import compact

STEPS = 200


@lru_cache(maxsize=512)
def tick_texts(low: float, high: float, log: bool) -> str:
    """Separated by spaces. Each has enough digits to tell it from its neighbours, and no more."""
    give_way()
    values = (np.geomspace if log else np.linspace)(low, high, STEPS + 1)

    def text(value: float, gap: float) -> str:
        if abs(value) <= gap / 100:
            return "0"
        digits = math.ceil(math.log10(abs(value) / gap)) + 1 if gap else 15
        return compact(value, min(max(digits, 3), 15))

    inner = map(text, values[1:-1].tolist(), np.diff(values).tolist())
    return " ".join([compact(low, 12), *inner, compact(high, 12)])
