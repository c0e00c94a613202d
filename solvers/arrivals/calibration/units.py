"""From a model's units of length and time to a table's."""

import re
from collections.abc import Mapping
from typing import Any

from ...errors import ModelError
from ..record import Arrivals
from .result import Conversion

#: In km.
LENGTH_UNITS = {"mm": 1e-6, "cm": 1e-5, "m": 1e-3, "km": 1.0, "ft": 0.0003048, "mi": 1.609344}
#: In days.
TIME_UNITS = {
    "second": 1 / 86400,
    "minute": 1 / 1440,
    "hour": 1 / 24,
    "day": 1.0,
    "week": 7.0,
    "month": 365.25 / 12,
    "year": 365.25,
    "decade": 3652.5,
    "century": 36525.0,
}
_SIZES = {"length": LENGTH_UNITS, "time": TIME_UNITS}
_SPELLINGS = {
    "mm": "mm|millimet(re|er)s?",
    "cm": "cm|centimet(re|er)s?",
    "m": "m|met(re|er)s?",
    "km": "kms?|kilomet(re|er)s?",
    "ft": "ft|foot|feet",
    "mi": "mi|miles?",
    "second": "s|secs?|seconds?",
    "minute": "mins?|minutes?",
    "hour": "h|hrs?|hours?",
    "day": "d|days?",
    "week": "w|wks?|weeks?",
    "month": "mos?|months?",
    "year": "a|y|yrs?|years?",
    "decade": "decades?",
    "century": "century|centuries",
}
#: A comma before three digits may part thousands or decimals, so it is not read.
_MULTIPLE = re.compile(
    r"(\d{1,12}(?:\.\d{1,12}|,(?!\d{3}\D)\d{1,12})?(?:e[+-]?\d\d?)?)? ?([a-z]+)\.?"
)


def size_of(words: str, kind: str) -> float | None:
    """Of a unit such as "2 weeks", in km or in days. None if it is no known unit."""
    found = _MULTIPLE.fullmatch(" ".join(words.casefold().split()))
    if not found:
        return None
    count = float((found[1] or "1").replace(",", "."))
    sizes = (
        size for name, size in _SIZES[kind].items() if re.fullmatch(_SPELLINGS[name], found[2])
    )
    return count * next(sizes, 0.0) or None


def stated_units(own: Mapping[Any, str], given: Mapping[str, str] | None) -> dict[str, str]:
    """The model file's units, with the `given` ones in their place."""
    given = {} if given is None else given
    if not isinstance(given, Mapping) or not all(
        kind in _SIZES and isinstance(words or "", str) for kind, words in given.items()
    ):
        raise ModelError(
            'units says what the model\'s units are, as in {"length": "km", "time": "year"}.',
            key="units",
        )
    return {kind: (given.get(kind) or "").strip() or own.get(kind, "").strip() for kind in _SIZES}


def _table_units(arrivals: Arrivals) -> dict[str, str]:
    return {"length": arrivals.length_unit, "time": arrivals.time_unit}


def _factor(kind: str, ours: str, theirs: str) -> float:
    if not (ours and theirs):
        return 1.0
    size = size_of(ours, kind)
    if size is None:
        example = "10 km" if kind == "length" else "2 weeks"
        raise ModelError(
            f"The model's unit of {kind}, {ours[:40]!r}, cannot be converted to the table's, "
            f'{theirs}. Say how long it is, as in units={{"{kind}": "{example}"}}.',
            key="units",
        )
    return size / _SIZES[kind][theirs]


def conversion(model_units: Mapping[str, str], arrivals: Arrivals) -> Conversion:
    """Where only one of the two names a unit, it holds for both."""
    ours, theirs = stated_units({}, model_units), _table_units(arrivals)
    length, time = (_factor(kind, ours[kind], theirs[kind]) for kind in ("length", "time"))
    words = (ours[kind] or theirs[kind] for kind in ("length", "time"))
    return Conversion(length, time, *words)


def unit_notes(model_units: Mapping[str, str], arrivals: Arrivals) -> list[str]:
    """What had to be assumed."""
    ours, theirs = stated_units({}, model_units), _table_units(arrivals)
    notes = []
    for lacking, other, has, lacks in (
        ("model", "table", theirs, ours),
        ("table", "model", ours, theirs),
    ):
        if kinds := [kind for kind in _SIZES if has[kind] and not lacks[kind]]:
            notes.append(
                f"The {lacking} names no unit of {' or '.join(kinds)}, so its numbers are taken "
                f"in the {other}'s: {' and '.join(has[kind] for kind in kinds)}."
            )
    if kinds := [kind for kind in _SIZES if not (ours[kind] or theirs[kind])]:
        notes.append(
            f"Neither the model nor the table names a unit of {' or '.join(kinds)}, so both are "
            "taken to use the same."
        )
    return notes
