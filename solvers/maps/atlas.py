"""Reads the world's TopoJSON file, and cuts out what lies in a box of degrees."""

import json
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..arrays import Array
from .projection import Region
from .shapes import area_of, mended, polygons_of

_FILE = Path(__file__).with_name("world_50m.json")


class _Topology(NamedTuple):
    #: The points of all arcs in degrees, where each arc starts, and each arc's two corners.
    points: Array
    starts: Array
    low: Array
    high: Array
    #: For each layer its polygons or lines: lists of paths, which are lists of arcs.
    layers: dict[str, list[list[list[int]]]]


def _members(geometry: dict[str, Any]) -> list[Any]:
    arcs = geometry["arcs"] if geometry["type"].startswith("Multi") else [geometry["arcs"]]
    is_area = geometry["type"].endswith("Polygon")
    return [member if is_area else [member] for member in arcs if member]


@cache
def _topology() -> _Topology:
    # NumPy reads the arcs, which are most of the file, ten times as fast as json makes lists.
    head, opening, tail = _FILE.read_text(encoding="ascii").rpartition('"arcs":[[[')
    arcs, closing, tail = tail.partition("]]]")
    world = json.loads(head + opening + closing + tail)
    starts = np.cumsum([0, *(arc.count("[") + 1 for arc in arcs.split("]],[["))])
    lengths = np.diff(starts)
    steps = np.fromstring(arcs.translate(str.maketrans("", "", "[]")), int, sep=",").reshape(-1, 2)
    totals = np.cumsum(steps, axis=0)
    whole = totals - np.repeat((totals - steps)[starts[:-1]], lengths, axis=0)
    points = whole * world["transform"]["scale"] + world["transform"]["translate"]
    layers = {
        name: [part for each in world["objects"][name]["geometries"] for part in _members(each)]
        for name in ("land", "lakes", "rivers", "countries")
    }
    low, high = (extreme.reduceat(points, starts[:-1]) for extreme in (np.minimum, np.maximum))
    return _Topology(points, starts, low, high, layers)


def _path(arcs: Sequence[int]) -> Array:
    """The file's paths cross the antimeridian, so here their longitudes go on beyond it."""
    world = _topology()
    pieces = [
        world.points[world.starts[arc] : world.starts[arc + 1]]
        if arc >= 0
        else world.points[world.starts[~arc] : world.starts[~arc + 1]][::-1]
        for arc in arcs
    ]
    points = np.concatenate(pieces)
    points[1:, 0] -= 360 * np.cumsum(np.round(np.diff(points[:, 0]) / 360))
    return points


def _ring(arcs: Sequence[int]) -> Any:
    points = _path(arcs)
    if abs(points[0, 0] - points[-1, 0]) > 180:
        # Antarctica's coast goes round the pole.
        points = np.vstack([points, [[points[-1, 0], -90], [points[0, 0], -90]]])
    return mended(shapely.Polygon(points if len(points) > 3 else None))


def _near(layer: str, box: Region) -> Iterator[list[list[int]]]:
    """The layer's members whose bounds meet the box."""
    world = _topology()
    members = world.layers[layer]
    arcs = np.array([arc for paths in members for path in paths for arc in path])
    arcs = np.maximum(arcs, ~arcs)
    firsts = np.cumsum([0, *(sum(map(len, paths)) for paths in members[:-1])])
    low = np.minimum.reduceat(world.low[arcs], firsts)
    high = np.maximum.reduceat(world.high[arcs], firsts)
    west, south, east, north = box
    beside = [(low[:, 0] <= east + turn) & (high[:, 0] >= west + turn) for turn in (-360, 0, 360)]
    above = (low[:, 1] <= north) & ((high[:, 1] >= south) | (low[:, 1] < -80))
    return (members[index] for index in np.flatnonzero(np.any(beside, axis=0) & above))


def _cut(shape: Any, box: Region) -> list[Any]:
    """What lies in the box, at each turn of the globe."""
    west, _, east, _ = shape.bounds
    return [
        shapely.transform(shape, lambda points, turn=turn: points + [turn, 0]) & shapely.box(*box)
        for turn in (-720, -360, 0, 360, 720)
        if west + turn < box[2] and east + turn > box[0]
    ]


def areas(layer: str, box: Region) -> list[Any]:
    """One shape for each island or lake. The box has west < east."""
    found = []
    for paths in _near(layer, box):
        # On a globe no ring is the outer one, and the file may put a hole first.
        rings = sorted(map(_ring, paths), key=lambda ring: -ring.area)
        outer, *holes = (shapely.union_all(polygons_of(_cut(r, box) or [None])) for r in rings)
        if not outer.is_empty:
            found.append(area_of(outer - shapely.union_all(holes)) if holes else outer)
    return _welded(found)


def _welded(shapes: list[Any]) -> list[Any]:
    """The file cuts Chukotka and some islands in two along the 180° meridian."""
    seams = shapely.multilinestrings([[(x, -90), (x, 90)] for x in (-180, 180, 540)])
    is_cut = [shape.intersects(seams) for shape in shapes]
    halves = [shape for shape, cut in zip(shapes, is_cut, strict=True) if cut]
    whole = [shape for shape, cut in zip(shapes, is_cut, strict=True) if not cut]
    return [*whole, *polygons_of(shapely.union_all(halves))]


def _lines(paths: Iterator[Sequence[int]], box: Region) -> list[Any]:
    return [piece for arcs in paths for piece in _cut(shapely.LineString(_path(arcs)), box)]


def river_lines(box: Region) -> list[Any]:
    return _lines((paths[0] for paths in _near("rivers", box)), box)


def border_lines(box: Region) -> list[Any]:
    """A border is an arc that two countries share, each in its own direction."""
    arcs = {arc for paths in _near("countries", box) for path in paths for arc in path}
    return _lines(([arc] for arc in sorted(arcs) if arc >= 0 and ~arc in arcs), box)
