"""The azimuthal equidistant projection of a region: degrees to km, and back."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..lazy import cached_property

#: West, south, east and north, in degrees. West > east across the antimeridian.
Region = tuple[float, float, float, float]

EARTH_RADIUS = 6371.0088
#: A curved side of a region becomes this many chords, which stray by under 3e-6 of its length.
_CHORDS = 400


def from_centre(centre: Any, longitude: Any, latitude: Any) -> tuple[Array, Array]:
    """Km east and north of `centre`, with the true distance and bearing."""
    turn = np.radians(np.asarray(longitude, dtype=float) - centre[0])
    phi, middle = np.radians(np.asarray(latitude, dtype=float)), np.radians(centre[1])
    east = np.cos(phi) * np.sin(turn)
    north = np.cos(middle) * np.sin(phi) - np.sin(middle) * np.cos(phi) * np.cos(turn)
    up = np.sin(middle) * np.sin(phi) + np.cos(middle) * np.cos(phi) * np.cos(turn)
    sine = np.hypot(east, north)
    scale = EARTH_RADIUS * np.arctan2(sine, up) / np.maximum(sine, 1e-300)
    return scale * east, scale * north


def to_degrees(centre: Any, x: Any, y: Any) -> tuple[Array, Array]:
    """Longitudes come back between −180 and 180."""
    x, y = (np.asarray(each, dtype=float) / EARTH_RADIUS for each in (x, y))
    angle, middle = np.hypot(x, y), np.radians(centre[1])
    east, north, up = x * np.sinc(angle / np.pi), y * np.sinc(angle / np.pi), np.cos(angle)
    outward = up * np.cos(middle) - north * np.sin(middle)
    polar = up * np.sin(middle) + north * np.cos(middle)
    longitude = centre[0] + np.degrees(np.arctan2(east, outward))
    return (longitude + 180) % 360 - 180, np.degrees(np.arctan2(polar, np.hypot(east, outward)))


@dataclass(frozen=True)
class Projection:
    """Distances and bearings from the region's centre are true. x points east there."""

    region: Region
    #: The plane's unit of length, in km.
    unit_km: float = 1.0

    @cached_property
    def box(self) -> Region:
        """The region with west < east, so that east may pass 180."""
        west, south, east, north = self.region
        return west, south, east + 360 * (east < west), north

    @cached_property
    def centre(self) -> tuple[float, float]:
        west, south, east, north = self.box
        return (west + east) / 2, (south + north) / 2

    @property
    def chord(self) -> float:
        """The longest piece, in degrees, of a parallel or meridian that counts as straight."""
        west, south, east, north = self.box
        return max(east - west, north - south) / _CHORDS

    def project(self, longitude: Any, latitude: Any) -> tuple[Array, Array]:
        east, north = from_centre(self.centre, longitude, latitude)
        return east / self.unit_km, north / self.unit_km

    def unproject(self, x: Any, y: Any) -> tuple[Array, Array]:
        return to_degrees(self.centre, np.multiply(x, self.unit_km), np.multiply(y, self.unit_km))

    def shape(self, geometry: Any) -> Any:
        """A shape whose edges are straight in degrees, in the plane."""
        return shapely.transform(
            shapely.segmentize(geometry, self.chord),
            lambda points: np.column_stack(self.project(*points.T)),
        )

    def path(self, points: Array) -> Array:
        """Drawn points in the plane. An edge along a parallel or a meridian keeps to it."""
        points = points.copy()
        points[:, 0] -= 360 * np.round((points[:, 0] - self.centre[0]) / 360)
        steps = np.diff(points, axis=0)
        counts = np.where((steps == 0).any(axis=1), np.ceil(abs(steps).max(axis=1) / self.chord), 1)
        # Few zones need the full count, and many long edges must not make millions of points.
        counts = np.clip(counts, 1, max(8, 20 * _CHORDS // len(points))).astype(int)
        edge = np.repeat(np.arange(len(steps)), counts)
        along = (np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]) / counts[edge]
        dense = np.vstack([points[edge] + along[:, None] * steps[edge], points[-1:]])
        return np.column_stack(self.project(*dense.T))

    @cached_property
    def frame(self) -> Any:
        """The region's outline in the plane."""
        return self.shape(shapely.box(*self.box))

    @cached_property
    def reach(self) -> float:
        """The angle from the centre to the farthest point of the region, in radians."""
        farthest = np.hypot(*shapely.get_coordinates(self.frame).T).max()
        return float(farthest * self.unit_km / EARTH_RADIUS)

    @property
    def distortion(self) -> float:
        """Lengths across the bearing from the centre are too long by up to this share."""
        return float(1 / np.sinc(self.reach / np.pi) - 1)
