"""Distances and bearings between the places of a table."""

from typing import Any

from ..arrays import Array
from ..maps.projection import from_centre
from .record import Geometry


def offsets(geometry: Geometry, origin: Any, x: Array, y: Array) -> tuple[Array, Array]:
    """East and north of `origin`, with the true distance and bearing. On the sphere, in km."""
    return from_centre(origin, x, y) if geometry == "sphere" else (x - origin[0], y - origin[1])
