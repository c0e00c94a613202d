"""Whether a row is a case, from a column of counts or of words such as "negative"."""

import math

import numpy as np

from ...arrays import Array
from .limits import LONGEST_VALUE
from .numerals import rough_number
from .words import A_CASE, NO_CASE, folded, is_missing

CASE, NOT_A_CASE, UNSAID, UNKNOWN = range(4)


def _status(cell: str) -> int:
    if not math.isnan(count := rough_number(cell)):
        return CASE if count > 0 else NOT_A_CASE if count == 0 else UNKNOWN
    word = " ".join(folded(cell[:LONGEST_VALUE]).replace("_", " ").split())
    if word in NO_CASE or word == "none":
        return NOT_A_CASE
    return CASE if word in A_CASE else UNSAID if is_missing(cell) else UNKNOWN


def read_status(cells: list[str]) -> Array:
    known = {cell: _status(cell) for cell in set(cells)}
    status = np.array([known[cell] for cell in cells])
    # A laboratory writes + and −.
    if "+" in known:
        status[[cell in ("-", "−", "–") for cell in cells]] = NOT_A_CASE
    return status
