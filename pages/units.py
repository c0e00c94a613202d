"""The units that an address gives to a model which names none, or none that can be converted."""

from collections.abc import Mapping

from ..solvers import ModelError
from ..solvers.arrivals.calibration.units import size_of

_DIMENSIONS = ("length", "time")
_LONGEST = 30


def unit_key(dimension: str) -> str:
    return f"unit-{dimension}"


def checked_unit(dimension: str, text: str) -> str:
    if len(text) > _LONGEST or size_of(text, dimension) is None:
        like = {"length": "km, m, mi or 10 km", "time": "day, week, year or 25 years"}[dimension]
        raise ModelError(f"{text[:_LONGEST]!r} is not a unit of {dimension}, such as {like}.")
    return text.strip()


def singular(unit: str) -> str:
    """For a label such as km²/week."""
    return unit.removesuffix("s") if len(unit) > 3 and not unit.endswith("ies") else unit


def askable(own: Mapping[str, str]) -> list[str]:
    """The dimensions for which the model's own units leave room."""
    return [each for each in _DIMENSIONS if size_of(own.get(each, ""), each) is None]
