"""The speed in each direction from the origin."""

import numpy as np

from .estimate import Estimate, Table, estimate_part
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


def by_direction(table: Table, whole: Estimate) -> tuple[Direction, ...]:
    # Rounded, so that a place at the origin or on a sector's edge always falls the same way.
    east, north = np.round(np.array([table.east, table.north]) / table.frame.radius, 9) + 0.0
    on_line = table.frame.geometry == "line"
    if on_line:
        bearings, sector = _WAYS, (east < 0).astype(int)
    else:
        bearings = {name: 45.0 * index for index, name in enumerate(_COMPASS)}
        sector = np.rint(np.arctan2(east, north) / (np.pi / 4)).astype(int) % 8
    # An origin that was fitted to no front is no place to look from.
    seen_from_somewhere = not (table.origin_fitted and whole.why_no_front)

    directions = []
    for index, (name, bearing) in enumerate(bearings.items()):
        chosen = sector == index
        count, speed, interval = int(chosen.sum()), None, None
        if (
            seen_from_somewhere
            and count >= _FEWEST
            and np.ptp(table.distance[chosen]) >= _SHORTEST * np.ptp(table.distance)
        ):
            part = estimate_part(table, chosen, whole, None if on_line else bearing)
            speed, interval = part.speed, part.interval
        directions.append(Direction(name, bearing, count, speed, interval))
    return tuple(directions)
