"""A landscape: what was drawn, and the ground that it makes in the plane."""

import json
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from ..arrays import Array
from ..budget import paced
from ..errors import ModelError
from ..lazy import cached_property
from ..model.model import Scenario
from .projection import Projection, Region
from .shapes import PREPARED, area_of, mended, union_of
from .world import land_and_lakes
from .zones import Patch, Point, Zone, overlay

FORMAT = 1
_STRETCH = 32


@dataclass(frozen=True, eq=False, repr=False)
class Landscape:
    """Validated and immutable. Make one with `read_landscape`.

    Outbreaks and zones are in the file's coordinates, which are degrees in a region. Every shape,
    and `bounds` and `is_open`, are in the plane, whose unit is `unit_km` there.
    """

    size: tuple[float, float] | None
    region: Region | None
    outbreaks: tuple[Point, ...] = ()
    zones: tuple[Zone, ...] = ()
    title: str = ""
    description: str = ""
    country: str = ""
    #: If False, a region's seas and lakes are only drawn.
    water_stops: bool = True
    #: In a region, the length of the model's unit in km. The plane and the widths are in that unit.
    unit_km: float = 1.0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Landscape) and self.text == other.text

    def __hash__(self) -> int:
        return hash(self.text)

    def __repr__(self) -> str:
        extent = f"size {self.size}" if self.size else f"region {self.region}"
        return f"<Landscape of {extent}: {len(self.outbreaks)} outbreaks, {len(self.zones)} zones>"

    def to_mapping(self) -> dict[str, Any]:
        words = {"title": self.title, "description": self.description, "country": self.country}
        return {
            **{key: value for key, value in words.items() if value},
            "size" if self.size else "region": list(self.size or self.region or ()),
            **({} if self.water_stops else {"water": "open"}),
            **({} if self.unit_km == 1 else {"unit_km": self.unit_km}),
            "outbreaks": [list(point) for point in self.outbreaks],
            "zones": [zone.to_mapping() for zone in self.zones],
        }

    @cached_property
    def text(self) -> str:
        """Compact JSON, the same for equal landscapes."""
        return json.dumps(self.to_mapping(), separators=(",", ":"), ensure_ascii=False)

    def to_toml(self) -> str:
        entries = {"format": FORMAT, **self.to_mapping()}
        zones = entries.pop("zones")
        return "\n[[zones]]\n".join(
            "".join(f"{key} = {_toml(value)}\n" for key, value in table.items())
            for table in (entries, *zones)
        )

    def without_zones(self) -> "Landscape":
        """The same land and outbreaks, with no zones and no drawn walls."""
        return replace(self, zones=()) if self.zones else self

    @cached_property
    def projection(self) -> Projection | None:
        return Projection(self.region, self.unit_km) if self.region else None

    def project(self, x: Any, y: Any) -> tuple[Array, Array]:
        """From the file's coordinates to the plane."""
        if self.projection:
            return self.projection.project(x, y)
        return np.asarray(x, dtype=float), np.asarray(y, dtype=float)

    def unproject(self, x: Any, y: Any) -> tuple[Array, Array]:
        return self.projection.unproject(x, y) if self.projection else self.project(x, y)

    def in_km(self, length: float) -> float:
        """A length of a region's plane."""
        return length * self.unit_km

    @property
    def distortion(self) -> float:
        """The largest relative error of a length."""
        return self.projection.distortion if self.projection else 0.0

    @cached_property
    def frame(self) -> Any:
        """The whole map, with its water."""
        return self.projection.frame if self.projection else shapely.box(0, 0, *self.size or ())

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        return self.frame.bounds

    @cached_property
    def hair(self) -> float:
        """Every wall grows by this length, so that rounding opens no crack where it ends.

        In a region it also covers the chords that stand for the map's curved edge.
        """
        x0, y0, x1, y1 = self.bounds
        return max(x1 - x0, y1 - y0) * (1e-5 if self.region else 1e-8)

    @cached_property
    def coasts(self) -> Any:
        """The true land, whether or not its water stops anything."""
        return land_and_lakes(self.projection)[0] if self.projection else self.frame

    @property
    def land(self) -> Any:
        """Where people can be, but for the drawn walls."""
        return self.coasts if self.water_stops else self.frame

    def path(self, points: tuple[Point, ...]) -> Array:
        """A drawn line in the plane."""
        return self.projection.path(np.array(points)) if self.projection else np.array(points)

    def outline(self, zone: Zone) -> Any:
        """A zone's line or polygon in the plane, as drawn: the polygon may cross itself."""
        if zone.line:
            return shapely.LineString(self.path(zone.line))
        outer, *holes = (self.path((*ring, ring[0])) for ring in (zone.points, *zone.holes))
        return shapely.Polygon(outer, holes)

    def _shape(self, zone: Zone) -> Any:
        outline, margin = self.outline(zone), self.hair * zone.wall
        if zone.line:
            radius = (zone.width or 0) / 2 + margin
            # In stretches, as GEOS is very slow on a long line that overlaps itself.
            points = shapely.get_coordinates(outline)
            firsts = range(0, len(points) - 1, _STRETCH)
            lines = [shapely.LineString(points[first : first + _STRETCH + 1]) for first in firsts]
            segments = 16 if zone.width else 2
            return area_of(union_of([mended(s.buffer(radius, quad_segs=segments)) for s in lines]))
        return mended(mended(outline).buffer(margin, join_style="mitre") if margin else outline)

    @cached_property
    def zone_shapes(self) -> tuple[Any, ...]:
        """One area for each zone. It may reach beyond the map."""
        return tuple(map(self._shape, self.zones))

    @cached_property
    def _whole_walls(self) -> Any:
        shapes = zip(self.zones, self.zone_shapes, strict=True)
        return area_of(union_of([shape for zone, shape in shapes if zone.wall]))

    @cached_property
    def walls(self) -> Any:
        """The drawn walls, as far as they are on the map."""
        return area_of(self._whole_walls & self.frame)

    @cached_property
    def open_ground(self) -> Any:
        return self.land if self.walls.is_empty else area_of(self.land - self._whole_walls)

    @cached_property
    def patches(self) -> tuple[Patch, ...]:
        """Disjoint, and within the map. They are not cut by water or walls."""
        shapes = [area_of(shape & self.frame) for shape in self.zone_shapes]
        return overlay(self.zones, shapes, speck=1e-14 * self.frame.area)

    def in_zone(self, x: Any, y: Any) -> Array:
        """Whether points of the plane lie in a zone that has values of its own."""
        return shapely.intersects_xy(union_of([p.shape for p in self.patches]), x, y)

    def is_open(self, x: Any, y: Any) -> Array:
        """On land, and neither in nor on a wall. The edge of a plain field is open."""
        x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        x0, y0, x1, y1 = self.bounds
        inside = (x0 <= x) & (x <= x1) & (y0 <= y) & (y <= y1)
        x, y = np.where(inside, x, x0), np.where(inside, y, y0)
        with PREPARED:
            if self.region:
                return inside & shapely.contains_xy(self.open_ground, x, y)
            return inside & ~shapely.intersects_xy(self.walls, x, y)

    @property
    def outlined(self) -> Any:
        """The area whose boundary no straight way may touch: a plain field's edge stops nothing."""
        return self.open_ground if self.region else self.walls

    def scenarios(self, scenario: Scenario) -> list[Scenario]:
        """The scenario outside all zones, and then the one in each patch."""
        for index, zone in enumerate(self.zones):
            try:
                for name, value in zone.values.items():
                    scenario.model.parameter(name).accept(value)
            except ModelError as error:
                raise ModelError(f"{zone.called(index)}: {error.cause}", key="zones") from None
        found = [scenario]
        for patch in paced(self.patches):
            try:
                found.append(scenario.replace(None, **patch.values))
            except ModelError as error:
                names = " with ".join(self.zones[index].called(index) for index in patch.zones[:4])
                raise ModelError(f"{names}: {error.cause}", key="zones") from None
        return found


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        keys = (key if re.fullmatch(r"[\w-]+", key, re.ASCII) else _toml(key) for key in value)
        pairs = (f"{key} = {_toml(each)}" for key, each in zip(keys, value.values(), strict=True))
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        parts = list(map(_toml, value))
        line = f"[{', '.join(parts)}]"
        return line if len(line) <= 88 else "[\n" + "".join(f"  {p},\n" for p in parts) + "]"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    # TOML's strings are JSON's, except that DEL must be escaped.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
