"""One change to the page's landscape, as assets/scripts/map-edit.js asks for it.

A change that leaves a place wrong is made all the same: the view draws it, and names the fault.
"""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
import shapely
from pydantic import BaseModel, Field, ValidationError

from ...solvers import ModelError
from ...solvers.arrays import Array
from ...solvers.maps.files import FILE_BYTES
from ...solvers.maps.geojson import read_geojson
from ...solvers.maps.landscape import MOST_POINTS, Landscape, landscape_from_bytes, read_landscape
from ..links import pack, unpack
from ..measure.outbreak import DATA
from ..state import Page
from ..text import compact
from .chosen import LAND, OFFSET, PLAIN, PRESET, drawn_landscape, shipped_for
from .kinds import zone_kinds
from .listing import Plan, groups, typed, zone_at
from .outlines import belt_width, extent
from .strokes import inland, line_of, placed, polygon_of, touched

Changes = dict[str, str | None]
Length = Annotated[float, Field(ge=-1e13, le=1e13)]
#: What the list's buttons add, in shares of the map.
_READY = {
    "outbreak": [(0.2, 0.5)],
    "wall": [(0.7, -0.02), (0.7, 0.7)],
    "belt": [(0.8, -0.02), (0.8, 1.02)],
    "zone": [(0.15, 0.15), (0.35, 0.15), (0.35, 0.4), (0.15, 0.4)],
}


class Edit(BaseModel):
    do: str
    #: In the plane, where `pixel` is the length that one pixel of the screen stands for.
    points: list[tuple[Length, Length]] = []
    pixel: Annotated[float, Field(ge=1e-20, le=1e13)] = 1.0
    #: Those of the map on which the points were drawn.
    bounds: list[float] = []
    #: The kind of a new zone.
    kind: str = ""
    zone: int = 0
    box: str = ""
    text: str = ""

    @property
    def stroke(self) -> Array:
        if not self.points:
            raise _unknown()
        if len(self.points) > MOST_POINTS:
            raise ModelError("That stroke is too long. Draw it in parts.")
        return np.array(self.points)


def _unknown() -> ModelError:
    return ModelError("This is not a change that the page makes. Reload it.")


def _add(page: Page, land: Landscape, plan: Plan, edit: Edit, points: Array) -> None:
    places = placed(land, points, edit.pixel)
    if edit.do == "outbreak":
        plan["outbreaks"] += places[:1]
    elif edit.do == "wall":
        plan["zones"].append({"line": places, "wall": True})
    else:
        kinds = zone_kinds(page.scenario)
        kind = kinds.get(edit.kind) or next(iter(kinds.values()))
        belt = {"line": places, "width": belt_width(land)}
        shape = belt if edit.do == "belt" else {"polygon": places}
        plan["zones"].append({"name": kind.name, "values": kind.values, **shape})


def _draw(page: Page, land: Landscape, plan: Plan, edit: Edit) -> None:
    points = edit.stroke
    if edit.do == "zone":
        points = polygon_of(points, edit.pixel)
    elif edit.do != "outbreak":
        points = line_of(land, points, edit.pixel)
    if not land.frame.intersects(shapely.multipoints(points).convex_hull):
        raise ModelError("That is beyond the edge of the map.")
    _add(page, land, plan, edit, points)


def _add_ready(page: Page, land: Landscape, plan: Plan, edit: Edit) -> None:
    if edit.text not in _READY:
        raise _unknown()
    low, high = np.reshape(land.bounds, (2, 2))
    points = low + np.array(_READY[edit.text]) * (high - low)
    if edit.text == "outbreak" and not land.is_open(*points[0]):
        points = inland(land)
    _add(page, land, plan, Edit(do=edit.text, kind=edit.kind, pixel=extent(land) / 500), points)


def _erase(_: Page, land: Landscape, plan: Plan, edit: Edit) -> None:
    name, index = touched(land, edit.stroke[0], edit.pixel)
    del plan[name][index]


def _remove(_: Page, __: Landscape, plan: Plan, edit: Edit) -> None:
    zone_at(plan, edit.zone)
    del plan["zones"][edit.zone]


def _file(edit: Edit) -> bytes:
    data = unpack(edit.text, FILE_BYTES, f"It is larger than {compact(FILE_BYTES / 1e6)} MB.")
    if data is None:
        raise _unknown()
    return data


_CHANGES: dict[str, Callable[[Page, Landscape, Plan, Edit], None]] = {
    **dict.fromkeys(_READY, _draw),
    "add": _add_ready,
    "erase": _erase,
    "remove": _remove,
    "type": lambda page, land, plan, edit: typed(page.model, land, plan, edit.box, edit.text),
}


def _answer(land: Landscape, changes: Changes | None = None, note: str = "") -> dict[str, Any]:
    changes = {LAND: pack(land.text), PRESET: None, **(changes or {})}
    return {"changes": changes, "list": groups(land), "note": note}


def _choose(page: Page, name: str) -> dict[str, Any]:
    # A duration, and a table's places, suit one landscape only.
    changes: Changes = dict.fromkeys(("map-time", DATA, OFFSET))
    if name == PLAIN or name in shipped_for(page):
        changes |= {LAND: None, PRESET: None if name == PLAIN else name}
        return _answer(drawn_landscape(page.with_query(page.query_with(changes))), changes)
    land = read_landscape({"country": name})
    outbreaks = placed(land, inland(land), extent(land) / 2000)
    plan = land.to_mapping() | {"outbreaks": outbreaks}
    return _answer(read_landscape(plan, check_places=False), changes)


def edited(page: Page) -> dict[str, Any]:
    """The `changes` to the address, the new `list`, and a `note` for the person."""
    try:
        edit = Edit.model_validate_json(page.address.query.get("map-edit", ""))
    except ValidationError:
        raise _unknown() from None
    if edit.do == "choose":
        return _choose(page, edit.text)
    if edit.do == "landscape":
        return _answer(landscape_from_bytes(_file(edit), check_places=False))
    land, note = drawn_landscape(page), ""
    if edit.bounds and tuple(edit.bounds) != land.bounds:
        raise ModelError("That was the old map. Wait for the new one, or cancel its run.")
    # These words describe the landscape as it was.
    plan = {k: v for k, v in land.to_mapping().items() if k not in ("title", "description")}
    if edit.do == "geojson":
        found = read_geojson(_file(edit), list(page.model.parameters), degrees=bool(land.region))
        plan["zones"] += found.zones
        plan["outbreaks"] += found.outbreaks
        note = " ".join(found.remarks)
    elif edit.do in _CHANGES:
        _CHANGES[edit.do](page, land, plan, edit)
    else:
        raise _unknown()
    return _answer(read_landscape(plan, check_places=False), note=note)
