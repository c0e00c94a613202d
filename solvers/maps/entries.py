"""From a mapping to a landscape: the keys, the numbers and the limits. No geometry is checked."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from types import MappingProxyType
from typing import Any

import numpy as np

from ..budget import paced
from ..errors import ModelError
from ..model import limits
from ..model.parameters import read_number, read_positive
from ..model.syntax import suggestion
from .ground import FORMAT, Landscape
from .projection import Projection, Region
from .tangles import check_tangles
from .world import find_country
from .zones import Point, Zone

#: In all zones together.
MOST_POINTS = 5000
MOST_ZONES = 200
MOST_OUTBREAKS = 200
#: In degrees from the centre. There the projection stretches lengths by 30%.
WIDEST_REACH = 70
SMALLEST_REGION = 0.01
#: Of a size, a coordinate or a width. Areas and their sums must stay far from overflow.
LONGEST = 1e12
#: Of `unit_km`: from a millimetre to a million km.
SHORTEST_UNIT, LONGEST_UNIT = 1e-6, 1e6

_REGION_KEYS = ("water", "unit_km")
_KEYS = ("format", "title", "description", "size", "region", "country", "outbreaks", "zones")
_ZONE_KEYS = ("name", "polygon", "holes", "line", "width", "wall", "values")
_ORDER = "A point in a region is [longitude, latitude], in degrees."


@contextmanager
def _about(what: str, key: str) -> Iterator[None]:
    try:
        yield
    except ModelError as error:
        raise ModelError(f"{what}: {error.cause}", key=key) from None


def _list(value: object, wanted: str) -> Sequence[Any]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        raise ModelError(wanted)
    return value


def _text(value: object, name: str, longest: int) -> str:
    if not isinstance(value, str) or re.search("[\0\ud800-\udfff]", value):
        raise ModelError(f"{name} must be text, in quotes.", key=name)
    if len(value) > longest:
        raise ModelError(f"{name} is longer than {longest} characters.", key=name)
    return str(value)


def _length(value: object, name: str) -> float:
    # Rounding leaves such numbers where 0 is meant, and read_number would refuse them.
    if isinstance(value, float) and abs(value) < limits.SMALLEST_NUMBER:
        return 0.0
    if isinstance(value, float) and not math.isfinite(value):
        raise ModelError(f"{name} is {value}: it must be a finite number.")
    number = read_number(value, name)
    if abs(number) > LONGEST:
        raise ModelError(f"{name} is {number:g}: it must be at most {LONGEST:g} in size.")
    return number


def _numbers(value: object, names: Sequence[str], what: str) -> list[float]:
    wanted = f"{what} must be {len(names)} numbers: [{', '.join(names)}]."
    entries = _list(value, wanted)
    if len(entries) != len(names):
        raise ModelError(wanted)
    return [_length(entry, name) for entry, name in zip(entries, names, strict=True)]


def _point(value: object, on_globe: bool) -> Point:
    x, y = _numbers(value, ("longitude", "latitude") if on_globe else ("x", "y"), "a point")
    if on_globe and (abs(x) > 360 or abs(y) > 90):
        swapped = " These two look swapped." * (abs(x) <= 90 and abs(y) <= 360)
        raise ModelError(f"[{x:g}, {y:g}] is not on the globe. {_ORDER}{swapped}")
    return x, y


def _path(value: object, kind: str, on_globe: bool) -> tuple[Point, ...]:
    entries = _list(value, f"a {kind} must be a list of points, such as [[0, 0], [5, 0], [5, 5]].")
    if len(entries) > MOST_POINTS + 1:
        raise ModelError(too_many_points(len(entries)))
    points: list[Point] = []
    for number, entry in enumerate(paced(entries), start=1):
        with _about(f"point {number} of its {kind}", "zones"):
            point = _point(entry, on_globe)
        if point not in points[-1:]:
            points.append(point)
    if kind != "line" and len(points) > 1 and points[0] == points[-1]:
        points.pop()
    least = 2 if kind == "line" else 3
    if len(points) < least:
        raise ModelError(
            f"a {kind} needs at least {least} different points, and this has {len(points)}."
        )
    return tuple(points)


def too_many_points(count: int) -> str:
    return (
        f"{count:,} points are too many: all zones together may have {MOST_POINTS:,}. "
        "Simplify the shapes, or remove some."
    )


def _known(table: Mapping[Any, Any], keys: Sequence[str], what: str) -> dict[str, Any]:
    for key in table:
        if key not in keys:
            hint = suggestion(str(key), keys)
            if what == "zone" and key in _KEYS + _REGION_KEYS:
                hint = f". In a file, {key} must stand above the first [[zones]]."
            elif hint == ".":
                hint = f". Its keys are {', '.join(keys)}."
                hint += " A parameter goes in values, as in values = { S0 = 0.3 }." * (
                    what == "zone"
                )
            raise ModelError(f"{str(key)[:40]!r} is not a key of a {what}{hint}")
    return {key: value for key, value in table.items() if value is not None}


def _values(table: object) -> Mapping[str, float]:
    if not isinstance(table, Mapping):
        raise ModelError("values must be a table of parameters, such as { S0 = 0.3 }.")
    if len(table) > limits.PARAMETERS:
        raise ModelError(f"it sets more than {limits.PARAMETERS} values.")
    if "dispersal" in table:
        raise ModelError(
            "dispersal is not a parameter: one kind holds for the whole map. "
            "A zone can change a dispersal rate, such as d_I."
        )
    names = [_text(name, "a parameter's name", limits.NAME_LENGTH) for name in table]
    return MappingProxyType({name: read_number(table[name], name) for name in sorted(names)})


def _zone(table: object, on_globe: bool) -> Zone:
    if isinstance(table, Zone):
        table = table.to_mapping()
    if not isinstance(table, Mapping):
        raise ModelError("a zone must be a table, with a polygon or a line.")
    entries = _known(table, _ZONE_KEYS, "zone")
    name = _text(entries.get("name", ""), "name", 100)
    if ("polygon" in entries) == ("line" in entries):
        raise ModelError("it needs either a polygon or a line, and not both.")
    wall, values = entries.get("wall", False), _values(entries.get("values", {}))
    if not isinstance(wall, bool | np.bool_):
        raise ModelError("wall must be true or false, without quotes.")
    if wall and values:
        raise ModelError("it is a wall and has values, but nobody lives in a wall: remove one.")
    if not wall and not values:
        raise ModelError("it changes nothing: give it values, or make it a wall.")
    width = _length(entries.get("width", 0), "width")
    rings = _list(entries.get("holes", ()), "holes must be a list of polygons.")
    if "polygon" in entries:
        if width:
            raise ModelError("a polygon has no width: remove it, or make the zone a line.")
        if 3 * len(rings) > MOST_POINTS:
            raise ModelError(too_many_points(3 * len(rings)))
        polygon = _path(entries["polygon"], "polygon", on_globe)
        holes = tuple(_path(ring, "hole", on_globe) for ring in rings)
        return Zone(polygon, None, None, bool(wall), values, name, holes)
    if rings:
        raise ModelError("a line has no holes.")
    if width < 0:
        raise ModelError("width cannot be negative.")
    if not width and not wall:
        raise ModelError("a line with values needs a width greater than 0.")
    line = _path(entries["line"], "line", on_globe)
    return Zone(None, line, width or None, bool(wall), values, name)


def _zones(value: object, on_globe: bool) -> tuple[Zone, ...]:
    tables = _list(value, "zones must be a list. In a file, each zone starts with [[zones]].")
    if len(tables) > MOST_ZONES:
        raise ModelError(f"{len(tables):,} zones are too many: the limit is {MOST_ZONES}.")
    zones, count = [], 0
    for index, table in enumerate(tables):
        name = table.get("name") if isinstance(table, Mapping) else getattr(table, "name", "")
        shown = name[:100] if isinstance(name, str) and name.isprintable() else ""
        with _about(Zone(name=shown).called(index), "zones"):
            zones.append(_zone(table, on_globe))
            count += len(zones[-1].points) + sum(map(len, zones[-1].holes))
            if count > MOST_POINTS:
                raise ModelError(too_many_points(count))
    return tuple(zones)


def _outbreaks(value: object, on_globe: bool) -> tuple[Point, ...]:
    wanted = "outbreaks must be a list of points, such as [[20, 40]]."
    entries = _list(value, wanted)
    if entries and isinstance(entries[0], int | float):
        raise ModelError(f"{wanted} Even one point needs both pairs of brackets.")
    if len(entries) > MOST_OUTBREAKS:
        raise ModelError(f"{len(entries):,} outbreaks are too many: the limit is {MOST_OUTBREAKS}.")
    points = []
    for number, entry in enumerate(entries, start=1):
        with _about(f"Outbreak {number}", "outbreaks"):
            points.append(_point(entry, on_globe))
    return tuple(points)


def _size(value: object) -> tuple[float, float]:
    width, height = _numbers(value, ("width", "height"), "size")
    if min(width, height) <= 0:
        raise ModelError("The width and the height in size must be greater than 0.", key="size")
    if min(width, height) < max(1 / LONGEST, 1e-6 * width, 1e-6 * height):
        raise ModelError(f"A map of {width:g} by {height:g} is too thin to draw.", key="size")
    return width, height


def _region(value: object) -> Region:
    west, south, east, north = _numbers(value, ("west", "south", "east", "north"), "region")
    region, order = (
        (west, south, east, north),
        "A region is [west, south, east, north], in degrees.",
    )
    if max(abs(south), abs(north)) > 90 or max(abs(west), abs(east)) > 360:
        swapped = " Longitude and latitude look swapped." * (max(abs(west), abs(east)) <= 90)
        raise ModelError(f"The region is not on the globe. {order}{swapped}", key="region")
    if south >= north:
        raise ModelError(f"The region's south must be less than its north. {order}", key="region")
    projection = Projection(region)
    span = projection.box[2] - west
    if min(span, north - south) < SMALLEST_REGION:
        raise ModelError(
            f"The region must be at least {SMALLEST_REGION}° wide and high. {order}", key="region"
        )
    if span > 180 or math.degrees(projection.reach) > WIDEST_REACH:
        across = " As west > east, it runs across the 180° meridian." * (west > east)
        raise ModelError(
            f"The region is too large for a flat map: it may span 180° of longitude, and reach "
            f"{WIDEST_REACH}° from its centre. Choose a smaller one.{across}",
            key="region",
        )
    return region


def _water_stops(value: object) -> bool:
    if not isinstance(value, str) or value not in ("wall", "open"):
        raise ModelError(
            'water must be "wall", where seas and lakes stop the front, or "open".', key="water"
        )
    return value == "wall"


def _unit_km(value: object) -> float:
    unit = read_positive(value, "unit_km")
    if not SHORTEST_UNIT <= unit <= LONGEST_UNIT:
        raise ModelError(
            f"unit_km is {unit:g}: it must be between {SHORTEST_UNIT:g} and {LONGEST_UNIT:g}.",
            key="unit_km",
        )
    return unit


def build_landscape(table: Mapping[Any, Any]) -> Landscape:
    if "equations" in table:
        raise ModelError("This is a model file, and not a landscape.")
    if "type" in table and {"features", "geometry", "geometries", "coordinates"} & set(table):
        raise ModelError("This is GeoJSON, and not a landscape: load it as zones.")
    version = read_number(table.get("format", FORMAT), "format")
    if version != FORMAT:
        raise ModelError(
            f"This landscape has format {version:g}, and this Epifront reads format {FORMAT}.",
            key="format",
        )
    entries = _known(table, _KEYS + _REGION_KEYS, "landscape")
    name = _text(entries.get("country", ""), "country", 100)
    if not name and isinstance(entries.get("region"), str):
        name = entries.pop("region")
    country = find_country(name) if name else None
    if ("size" in entries) == bool(country or "region" in entries):
        raise ModelError(
            "A landscape needs either size = [width, height], or a place on the globe: "
            "region = [west, south, east, north] or a country. It cannot have both."
        )
    size = _size(entries["size"]) if "size" in entries else None
    for key in _REGION_KEYS:
        if size and key in entries:
            raise ModelError(f"{key} belongs to a region, and not to a size: remove it.", key=key)
    region = None if size else _region(entries.get("region", country and country.region))
    zones = _zones(entries.get("zones", ()), not size)
    west, south, east, north = Projection(region).box if region else (0, 0, *(size or ()))
    check_tangles(zones, max(east - west, north - south))
    return Landscape(
        size,
        region,
        _outbreaks(entries.get("outbreaks", ()), not size),
        zones,
        _text(entries.get("title", ""), "title", 200),
        _text(entries.get("description", ""), "description", 4000),
        country.id if country else "",
        _water_stops(entries.get("water", "wall")),
        _unit_km(entries.get("unit_km", 1)),
    )
