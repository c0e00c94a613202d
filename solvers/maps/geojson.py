"""Zones from GeoJSON, as a GIS or geojson.io writes it."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from copy import copy
from functools import cache, partial
from typing import Any, NamedTuple

from ..budget import give_way
from ..errors import ModelError
from ..model import limits
from ..model.parameters import read_number
from ..model.syntax import suggestion
from .entries import MOST_POINTS, MOST_ZONES, too_many_points
from .files import plain_text, read_json, text_of

#: In degrees. GeoJSON's edges are straight in degrees and a zone's on the map: long ones are cut.
_LONGEST_EDGE = 1.0
_DEGREES = re.compile(r"CRS:?84|\b(4326|4979|4258|4269|4283|4490|4171|4167|4674)\b", re.IGNORECASE)
_REPROJECT = "Export it in longitude and latitude (WGS 84, EPSG:4326)."
_CONTROLS = re.compile("\x1b\\[[\\d;]*m|[\0-\x1f\ud800-\udfff]")
_OWN = ("name", "wall", "width", "values", "id", "fid")
_YES, _NO = ("true", "yes", "1", "1.0"), ("false", "no", "0", "0.0")


class Imported(NamedTuple):
    #: As a landscape's mapping takes them.
    zones: list[dict[str, Any]]
    outbreaks: list[list[float]]
    #: What was assumed or left out, in sentences for the person.
    remarks: list[str]


def zones_from_geojson(
    data: bytes | str | Mapping[str, Any], parameters: Collection[str] = (), degrees: bool = True
) -> list[dict[str, Any]]:
    """The polygons and lines. `read_geojson` also gives the points, and its remarks."""
    zones = read_geojson(data, parameters, degrees).zones
    if not zones:
        raise ModelError("The GeoJSON holds only points. A zone is a polygon or a line.")
    return zones


def read_geojson(
    data: bytes | str | Mapping[str, Any], parameters: Collection[str] = (), degrees: bool = True
) -> Imported:
    """Polygons and lines become zones, and points outbreaks.

    A property that is named in `parameters` is a value of the zone. Without `degrees` the
    coordinates are those of a plain field, and are taken as they stand.
    """
    document = _document(data)
    if degrees:
        _check_system(document)
    found = Imported([], [], [])
    assumed, points = 0, 0
    unread: dict[str, None] = {}
    for number, feature in enumerate(_features(document), start=1):
        properties = feature.get("properties")
        properties = properties if isinstance(properties, Mapping) else {}
        name = " ".join(_CONTROLS.sub(" ", str(_property(properties, "name") or "")).split())[:100]
        unread |= {str(key)[:40]: None for key in properties if key not in parameters}
        meaning_of = cache(partial(_meaning, properties, parameters))
        give_way()
        try:
            for kind, coordinates in _parts(feature.get("geometry")):
                if kind == "Point":
                    found.outbreaks.append(_position(coordinates, degrees))
                    continue
                rings = [coordinates] if kind == "LineString" else _listed(coordinates)
                paths = []
                for ring in rings:
                    paths.append(_path(ring, degrees, kind == "Polygon", MOST_POINTS - points))
                    points += len(paths[-1])
                zone = {"name": name} if name else {}
                meaning, is_stated = meaning_of(kind)
                zone |= {key: copy(value) for key, value in meaning.items()}
                shape = {"polygon" if kind == "Polygon" else "line": paths[0]}
                found.zones.append(zone | shape | ({"holes": paths[1:]} if paths[1:] else {}))
                assumed += not is_stated
        except ModelError as error:
            called = f"Feature {number}" + f' ("{name}")' * bool(name)
            raise ModelError(f"{called}: {error.cause}") from None
    if points > MOST_POINTS:
        raise ModelError(too_many_points(points))
    if len(found.zones) > MOST_ZONES:
        raise ModelError(f"{len(found.zones):,} shapes are too many: the limit is {MOST_ZONES}.")
    if not found.zones and not found.outbreaks:
        raise ModelError("The GeoJSON holds no polygon, line or point.")
    if assumed:
        found.remarks.append(
            "1 shape has no values of the model's parameters, and became a wall."
            if assumed == 1
            else f"{assumed} shapes have no values of the model's parameters, and became walls."
        )
    for key in list(unread)[:100]:
        if key.lower() not in _OWN and (hint := suggestion(key, parameters)) != ".":
            found.remarks.append(f"The property {key} is no parameter, and was not read{hint}")
    return found


def _document(data: object) -> Mapping[str, Any]:
    data = getattr(data, "__geo_interface__", data)
    if isinstance(data, bytes | bytearray):
        data = text_of(bytes(data))
    if isinstance(data, str):
        text = plain_text(data)
        if text.lstrip().startswith("<"):
            raise ModelError("This is XML, such as KML or GPX: export it as GeoJSON.")
        data = read_json(text)
    if isinstance(data, list):
        data = {"type": "FeatureCollection", "features": data}
    if not isinstance(data, Mapping) or not isinstance(data.get("type"), str):
        raise ModelError('This is not GeoJSON: it has no "type", such as "FeatureCollection".')
    if data["type"] == "Topology":
        raise ModelError("This is TopoJSON: export it as GeoJSON.")
    return data


def _check_system(document: Mapping[str, Any]) -> None:
    system = document.get("crs")
    if isinstance(system, Mapping) and isinstance(system.get("properties"), Mapping):
        system = system["properties"].get("name") or system["properties"].get("code")
    if isinstance(system, str | int) and not _DEGREES.search(str(system)):
        raise ModelError(f"The GeoJSON is in the coordinates {str(system)[:60]}. {_REPROJECT}")


def _features(document: Mapping[str, Any]) -> Iterator[Mapping[str, Any]]:
    features = document.get("features") if document["type"] == "FeatureCollection" else [document]
    if not isinstance(features, list | tuple) or not all(isinstance(f, Mapping) for f in features):
        raise ModelError('The GeoJSON\'s "features" must be a list of features.')
    return (
        f if "geometry" in f or f.get("type") == "Feature" else {"geometry": f} for f in features
    )


def _listed(value: Any) -> Any:
    if not isinstance(value, list | tuple) or not value:
        raise ModelError("its coordinates are missing, or not nested as its type demands.")
    return value


def _parts(geometry: object) -> Iterator[tuple[str, Any]]:
    """Each Point, LineString and Polygon. A feature may have no geometry, or an empty one."""
    pending = [geometry]
    while pending:
        part = pending.pop()
        if part is None:
            continue
        kind = part.get("type") if isinstance(part, Mapping) else None
        if not isinstance(part, Mapping) or not isinstance(kind, str):
            raise ModelError('its geometry has no "type".')
        single = kind.removeprefix("Multi")
        if kind == "GeometryCollection":
            pending += reversed(_listed(part.get("geometries") or [None]))
        elif single not in ("Point", "LineString", "Polygon"):
            raise ModelError(f"{kind[:40]!r} is not a geometry of GeoJSON.")
        elif (coordinates := part.get("coordinates")) not in ([], ()):
            members = [coordinates] if single == kind else _listed(coordinates)
            yield from ((single, member) for member in members)


def _position(value: object, degrees: bool) -> list[float]:
    give_way()
    position = _listed(value)
    if len(position) < 2 or isinstance(position[0], list | tuple):
        raise ModelError("its coordinates are not nested as its type demands.")
    x, y = (read_number(each, "a coordinate") for each in position[:2])
    if degrees and (abs(x) > 360 or abs(y) > 90):
        swapped = abs(x) <= 90 and abs(y) <= 180
        advice = "GeoJSON has the longitude first." if swapped else _REPROJECT
        raise ModelError(f"[{x:g}, {y:g}] is not a longitude and a latitude. {advice}")
    return [x, y]


def _path(value: object, degrees: bool, closed: bool, room: int) -> list[list[float]]:
    """Past `room` points the file will be refused, so no more edges are cut."""
    points = [_position(each, degrees) for each in _listed(value)]
    if closed and points[0] != points[-1]:
        points.append(points[0])
    path = points[:1]
    for (x0, y0), (x1, y1) in zip(points, points[1:], strict=False):
        # A zone's edge keeps to a parallel or a meridian by itself.
        if degrees and x0 != x1 and y0 != y1 and abs(x1 - x0) <= 180 and len(path) <= room:
            count = math.ceil(math.hypot(x1 - x0, y1 - y0) / _LONGEST_EDGE)
            shares = (step / count for step in range(1, count))
            path += ([round(x0 + s * (x1 - x0), 6), round(y0 + s * (y1 - y0), 6)] for s in shares)
        path.append([x1, y1])
    return path[:-1] if closed else path


def _property(properties: Mapping[Any, Any], name: str) -> Any:
    """A GIS may write its columns in capitals, and leaves an unused one null or empty."""
    found = (value for key, value in properties.items() if str(key).strip().lower() == name)
    return next((value for value in found if value not in (None, "")), None)


def _meaning(
    properties: Mapping[Any, Any], parameters: Collection[str], kind: str
) -> tuple[dict[str, Any], bool]:
    """A zone's wall, values and width, and whether the file says which of the two it is."""
    table = _property(properties, "values") or {}
    table = read_json(table) if isinstance(table, str) and table.startswith("{") else table
    if not isinstance(table, Mapping):
        raise ModelError('"values" must be an object, such as {"S0": 0.3}.')
    given = {key: value for key, value in properties.items() if key in parameters} | dict(table)
    values = {key: read_number(v, str(key)) for key, v in given.items() if v not in (None, "")}
    if len(values) > limits.PARAMETERS:
        raise ModelError(f"it sets more than {limits.PARAMETERS} values.")
    wall = _property(properties, "wall")
    said = "" if wall is None else str(wall).strip().lower()
    if said not in ("", *_YES, *_NO):
        raise ModelError(f'"wall" must be true or false, not {said[:40]!r}.')
    if said in _YES and values:
        raise ModelError("it is a wall and has values, but nobody lives in a wall: remove one.")
    if said in _NO and not values:
        raise ModelError("it is no wall, and has no values of the model's parameters.")
    meaning: dict[str, Any] = {"values": values} if values else {"wall": True}
    if kind == "LineString":
        if width := read_number(_property(properties, "width") or 0, "width"):
            meaning["width"] = width
        elif values:
            raise ModelError('a line with values needs the property "width".')
    return meaning, bool(values or said)
