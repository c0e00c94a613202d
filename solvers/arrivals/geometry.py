"""Distances and bearings between the places of a table."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from ..arrays import Array
from ..maps.projection import EARTH_RADIUS, from_centre, to_degrees
from .record import Geometry


def offsets(geometry: Geometry, origin: Any, x: Array, y: Array) -> tuple[Array, Array]:
    """East and north of `origin`, with the true distance and bearing. On the sphere, in km."""
    return from_centre(origin, x, y) if geometry == "sphere" else (x - origin[0], y - origin[1])


def shortest_arc(longitudes: Array) -> tuple[float, float]:
    """West and east, where east may pass 180."""
    around = np.sort((longitudes + 180) % 360 - 180)
    gaps = np.diff(around, append=around[0] + 360)
    west = float(around[(gaps.argmax() + 1) % len(around)])
    return west, west + 360 - float(gaps.max())


@dataclass(frozen=True)
class Frame:
    """Coordinates free of units and shifts, in which a table's places fill the unit disc."""

    geometry: Geometry
    centre: tuple[float, float]
    #: From the centre to the farthest place, in the table's unit of length.
    radius: float

    @classmethod
    def around(cls, geometry: Geometry, x: Array, y: Array) -> "Frame":
        if len(x) == 0:
            return cls(geometry, (0.0, 0.0), 1.0)
        centre = float(x.mean()), float(y.mean())
        if geometry == "sphere":
            equatorial = np.mean(np.cos(np.radians(y)) * np.exp(1j * np.radians(x)))
            latitude = np.arctan2(np.sin(np.radians(y)).mean(), abs(equatorial))
            centre = float(np.degrees(np.angle(equatorial))), float(np.degrees(latitude))
        return cls(geometry, centre, float(np.hypot(*offsets(geometry, centre, x, y)).max()) or 1.0)

    def points(self, x: Any, y: Any) -> Array:
        """The table's coordinates as rows of this frame's."""
        return np.column_stack(offsets(self.geometry, self.centre, x, y)) / self.radius

    def place(self, point: Array) -> tuple[float, float]:
        """One point in the table's coordinates."""
        east, north = point * self.radius
        if self.geometry == "sphere":
            longitude, latitude = to_degrees(self.centre, east, north)
            return float(longitude), float(latitude)
        return float(self.centre[0] + east), float(self.centre[1] + north)

    def in_space(self, points: Array) -> Array:
        """Points as `distances` takes them: on the sphere, with a third coordinate."""
        if self.geometry != "sphere":
            return points
        earth = EARTH_RADIUS / self.radius
        angle = np.hypot(points[..., :1], points[..., 1:]) / earth
        drop = -2 * earth * np.sin(angle / 2) ** 2
        return np.concatenate([points * np.sinc(angle / np.pi), drop], axis=-1)

    def distances(self, origins: Array, places: Array) -> Array:
        """Origins × places, in radii. The origins are points, and the places are `in_space`."""
        chords = cdist(self.in_space(origins), places)
        if self.geometry != "sphere":
            return chords
        diameter = 2 * EARTH_RADIUS / self.radius
        return diameter * np.arcsin(np.minimum(chords / diameter, 1))
