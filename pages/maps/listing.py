"""The landscape as boxes of text, and back. assets/scripts/map-list.js puts them on the page."""

import re
from typing import Any

from ...solvers import Model, ModelError
from ...solvers.budget import paced
from ...solvers.maps.landscape import Landscape
from ...solvers.model.parameters import read_number
from ..text import compact
from .outlines import belt_width

#: A landscape as `read_landscape` takes it.
Plan = dict[str, Any]
_ZONE_BOX = re.compile(r"map-zone-(\d{1,6})-(name|points|width|values)")
_WALL = "wall"


def _points_text(points: Any) -> str:
    return "; ".join(f"{compact(x)} {compact(y)}" for x, y in paced(points))


def _box(key: str, label: str, text: str, wide: bool = False) -> dict[str, Any]:
    return {"id": f"map-{key}", "label": label, "text": text, "wide": wide}


def groups(landscape: Landscape) -> list[dict[str, Any]]:
    pair = "longitude latitude" if landscape.region else "x y"
    edges = " ".join(map(compact, landscape.region or landscape.size or ()))
    frame = _box("size", "Size (x y)", edges)
    if landscape.region:
        frame = _box("region", "Region (west south east north)", edges)
    starts = _box("outbreaks", f"Outbreaks ({pair}; …)", _points_text(landscape.outbreaks), True)
    listed: list[dict[str, Any]] = [{"title": "The land", "boxes": [frame, starts]}]
    for index, zone in enumerate(landscape.zones):
        values = "; ".join(f"{name} = {compact(value)}" for name, value in zone.values.items())
        key, shape = f"zone-{index}", "Corners" if zone.polygon else "Line"
        boxes = [
            _box(f"{key}-name", "Name", zone.name),
            _box(f"{key}-points", f"{shape} ({pair}; …)", _points_text(zone.points), True),
            *[_box(f"{key}-width", "Width", compact(zone.width or 0))] * (not zone.polygon),
            _box(f"{key}-values", "Values, or “wall”", _WALL if zone.wall else values, True),
        ]
        listed.append({"title": f"Zone {index + 1}", "boxes": boxes, "zone": index})
    return listed


def _numbers(text: str, count: int, example: str) -> list[float]:
    """A comma is a decimal one where spaces part the numbers, and parts them otherwise."""
    text = text.strip(" ()[]")
    parts = re.split(r"\s*,\s+|\s+,?", text) if " " in text else text.split(",")
    if len(parts) != count:
        raise ModelError(f"“{text[:40]}” is not {count} numbers. Write them like {example}.")
    return [read_number(part, f"“{part[:20]}”") for part in parts]


def _points(text: str) -> list[list[float]]:
    return [_numbers(part, 2, "10 20; 30 40") for part in text.split(";") if part.strip()]


def _values(model: Model, text: str) -> dict[str, float]:
    values = {}
    for part in filter(str.strip, re.split(r";|,(?=[^,;=]*=)", text)):
        name, equals, value = part.partition("=")
        if not equals:
            first = next(iter(model.parameters))
            raise ModelError(f"Write values like {first} = 0.5, with ; between two, or write wall.")
        parameter = model.parameter(name.strip())
        values[parameter.name] = parameter.accept(value)
    return values


def zone_at(plan: Plan, index: int) -> Plan:
    if not 0 <= index < len(plan["zones"]):
        raise ModelError("That zone is no longer in the landscape.")
    return plan["zones"][index]


def typed(model: Model, landscape: Landscape, plan: Plan, box: str, text: str) -> None:
    """Changes the plan to what a box now says."""
    if box == "map-size":
        plan["size"] = _numbers(text, 2, "120 80")
    elif box == "map-region":
        plan["region"] = _numbers(text, 4, "-6 50 2 59")
        plan.pop("country", None)
    elif box == "map-outbreaks":
        plan["outbreaks"] = _points(text)
    elif found := _ZONE_BOX.fullmatch(box):
        zone = zone_at(plan, int(found[1]))
        if found[2] == "name":
            zone["name"] = text.strip()
        elif found[2] == "points":
            zone["polygon" if "polygon" in zone else "line"] = _points(text)
        elif found[2] == "width":
            zone["width"] = read_number(text, "The width")
        else:
            zone["wall"] = text.strip().lower() == _WALL
            zone["values"] = {} if zone["wall"] else _values(model, text)
            if zone["values"] and "line" in zone and not zone.get("width"):
                zone["width"] = belt_width(landscape)
    else:
        raise ModelError("The list has no such box. Reload the page.")
