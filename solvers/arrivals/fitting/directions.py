"""The speed in each direction from the origin."""

import numpy as np

from ...arrays import Array
from .estimate import LEAST_R_SQUARED, Estimate, Table, estimate_part
from .result import Direction

_COMPASS = (
    "north",
    "north-east",
    "east",
    "south-east",
    "south",
    "south-west",
    "west",
    "north-west",
)
_WAYS = {"toward larger distances": 90.0, "toward smaller distances": 270.0}
_FEWEST = 8
#: A direction's distances must span this share of the whole table's.
_SHORTEST = 0.2


def _why_not_tried(table: Table, chosen: Array, whole: Estimate) -> str:
    if table.origin_fitted and whole.why_no_front:
        return "the origin was fitted to no front"
    if chosen.sum() < _FEWEST:
        return "too few places" if chosen.any() else "no places"
    is_short = np.ptp(table.distance[chosen]) < _SHORTEST * np.ptp(table.distance)
    return "too short a range of distances" * bool(is_short)


def _why_no_speed(part: Estimate) -> str:
    if part.speed:
        return ""
    if part.line.r_squared < LEAST_R_SQUARED:
        return f"R² is below {LEAST_R_SQUARED}"
    if part.line.slope <= 0:
        return "farther places were earlier"
    return "the interval has no upper end" if part.slopes else "too few places"


def by_direction(table: Table, whole: Estimate) -> tuple[Direction, ...]:
    # Rounded, so that a place at the origin or on a sector's edge always falls the same way.
    east, north = np.round(np.array([table.east, table.north]) / table.frame.radius, 9) + 0.0
    on_line = table.frame.geometry == "line"
    if on_line:
        bearings, sector = _WAYS, (east < 0).astype(int)
    else:
        bearings = {name: 45.0 * index for index, name in enumerate(_COMPASS)}
        sector = np.rint(np.arctan2(east, north) / (np.pi / 4)).astype(int) % 8

    directions = []
    for index, (name, bearing) in enumerate(bearings.items()):
        chosen = sector == index
        count, speed, interval = int(chosen.sum()), None, None
        if not (why := _why_not_tried(table, chosen, whole)):
            part = estimate_part(table, chosen, whole, None if on_line else bearing)
            speed, interval, why = part.speed, part.interval, _why_no_speed(part)
        directions.append(Direction(name, bearing, count, speed, interval, why))
    return tuple(directions)
