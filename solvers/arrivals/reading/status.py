"""Whether a row is a case, from a column of counts or of words such as "negative"."""

import math

import numpy as np

from ...arrays import Array
from ...budget import paced
from .headers import Header
from .limits import LONGEST_VALUE
from .numerals import rough_number
from .words import A_CASE, CENSORING_WORDS, NO_CASE, PLAIN_NO, folded, is_missing

CASE, NOT_A_CASE, UNSAID, UNKNOWN = range(4)


def _status(cell: str) -> int:
    if not math.isnan(count := rough_number(cell)):
        return CASE if count > 0 else NOT_A_CASE if count == 0 else UNKNOWN
    word = " ".join(folded(cell[:LONGEST_VALUE]).replace("_", " ").split()).removesuffix(".")
    if word in NO_CASE or word == "none":
        return NOT_A_CASE
    return CASE if word in A_CASE else UNSAID if is_missing(cell) else UNKNOWN


def speaks_of_cases(cells: list[str]) -> bool:
    """Whether the cells alone show a status. A plain yes or no might answer any question.

    `cells` are those that are not missing, and a laboratory's − passes for missing.
    """
    known = {cell: _status(cell) for cell in set(cells)}
    denials = {folded(cell) for cell, status in known.items() if status == NOT_A_CASE}
    is_telling = any(len(word) > 2 and word[0].isalpha() for word in denials - PLAIN_NO)
    return set(known) == {"+"} or (is_telling and CASE in known.values())


def read_status(cells: list[str], header: Header) -> Array:
    known = {cell: _status(cell) for cell in paced(set(cells))}
    status = np.array([known[cell] for cell in cells])
    # A laboratory writes + and −.
    if "+" in known:
        status[[cell in ("-", "−", "–") for cell in cells]] = NOT_A_CASE
    if header.has(CENSORING_WORDS):
        return np.select([status == CASE, status == NOT_A_CASE], [NOT_A_CASE, CASE], status)
    return status
