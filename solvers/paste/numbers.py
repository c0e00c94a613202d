"""The value of each parameter, with a placeholder where the text has none."""

import math
import re

from ..errors import ModelError
from ..model.evaluate import evaluate
from ..model.syntax import check_size
from .meaning import WIDTH, Meanings
from .remarks import on_line

#: Transmission, growth, sizes, dispersal and delays are 1. The rest is small enough for 1 - p - q.
_LARGE = re.compile(r"[βΛτDKN].*|r|d\d|d_[A-Z].*|.*0")


def placeholder(name: str) -> float:
    return 2.0 if name == WIDTH else 1.0 if _LARGE.fullmatch(name) else 0.2


def values_of(meanings: Meanings) -> dict[str, float]:
    """A parameter comes after those that it follows, as it was looked up after them."""
    values: dict[str, float] = {}
    for name, given in meanings.parameters.items():
        if not given:
            values[name] = meanings.placeholders.get(name) or placeholder(name)
            continue
        with on_line(given.line):
            try:
                value = float(evaluate(given.node, values))
            except KeyError:
                value = math.nan
            if math.isnan(value):
                raise ModelError(f"The formula of {meanings.shown(name)} gives no number.")
            values[name] = check_size(value, meanings.shown(name))
    return values
