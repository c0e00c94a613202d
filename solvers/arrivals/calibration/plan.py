"""The landscape that holds a table's places. It goes into links, so all of it is rounded."""

import math
from dataclasses import dataclass

import numpy as np

from ...errors import ModelError
from ...maps.entries import SMALLEST_REGION
from ...maps.landscape import Landscape, Point, read_landscape
from ...maps.projection import EARTH_RADIUS
from ..geometry import offsets, shortest_arc
from ..record import Arrivals
from .result import Conversion

#: The margin is this many of the front's widths, within these shares of the places' extent.
_MARGIN, _LEAST_MARGIN, _MOST_MARGIN = 3.0, 0.06, 0.5
#: The outbreak, and an edge that the data show, are rounded to at most this share of the extent.
_FINEST = 1 / 300
_DEGREE = math.radians(EARTH_RADIUS)

#: From the outermost places to the ground's edge in the west, south, east and north. Where it is
#: infinite, the landscape has its usual margin.
Gaps = tuple[float, ...]
NO_EDGES: Gaps = (math.inf,) * 4


def _decimals(length: float) -> int:
    """Of the largest power of ten that is at most this length."""
    return -math.floor(math.log10(length))


def _stepped(number: float, decimals: int, upward: bool) -> float:
    step = 10.0**-decimals
    return round((math.ceil if upward else math.floor)(number / step) * step, decimals) + 0.0


def rounded_up(number: float) -> float:
    """To two digits."""
    return _stepped(number, _decimals(number) + 1, upward=True)


@dataclass(frozen=True)
class Layout:
    landscape: Landscape
    #: As in `Calibration`.
    offset: Point


class Plan:
    """Points and lengths are the table's, and `extent` is how far the places lie apart."""

    def __init__(self, arrivals: Arrivals, origin: Point, conversion: Conversion) -> None:
        self._geometry, self._unit = arrivals.geometry, conversion.length
        self._x = np.r_[arrivals.x, arrivals.unreached.x]
        self._y = np.r_[arrivals.y, arrivals.unreached.y]
        east, north = offsets(self._geometry, origin, self._x, self._y)
        self.extent = float(max(np.ptp(np.r_[east, 0]), np.ptp(np.r_[north, 0])))

    def rounded(self, place: Point) -> Point:
        """Longitude and latitude, to about a thousandth of the extent."""
        decimals = _decimals(self.extent / _DEGREE * _FINEST)
        return round((place[0] + 180) % 360 - 180, decimals), round(place[1], decimals)

    def _margin(self, width: float) -> float:
        return min(max(_MARGIN * width, _LEAST_MARGIN * self.extent), _MOST_MARGIN * self.extent)

    def _limits(self, box: list[float], margin: float, gaps: Gaps, units: Point) -> list[float]:
        """West, south, east and north around the box, whose x and y are in these units."""
        limits = []
        for side, (end, gap) in enumerate(zip(box, gaps, strict=True)):
            unit, upward, finest = units[side % 2], side >= 2, self.extent * _FINEST
            room, rounding = (margin, margin) if gap == math.inf else (gap + finest / 3, finest)
            limit = end + (room if upward else -room) / unit
            limits.append(_stepped(limit, _decimals(rounding / max(units)), upward))
        return limits

    def region(
        self, source: Point, width: float, water_stops: bool, gaps: Gaps = NO_EDGES
    ) -> Landscape | None:
        """None if the places lie too far apart for one. Its outbreak is not checked."""
        outbreak = self.rounded(source)
        west, east = shortest_arc(np.r_[self._x, outbreak[0]])
        south, north = min(self._y.min(), outbreak[1]), max(self._y.max(), outbreak[1])
        degrees = _DEGREE * math.cos(math.radians(min(max(-south, north), 75))), _DEGREE
        for margin in (self._margin(width), _LEAST_MARGIN / 3 * self.extent):
            margin = max(margin, SMALLEST_REGION * _DEGREE)
            limits = self._limits([west, south, east, north], margin, gaps, degrees)
            if limits[2] - limits[0] > 180:
                continue
            left, right = (round(x - 360 * round(x / 360), 9) for x in limits[::2])
            keys = {
                "region": [left, max(limits[1], -90), right, min(limits[3], 90)],
                "water": "wall" if water_stops else "open",
                "unit_km": float(f"{self._unit:.12g}"),
                "outbreaks": [outbreak],
            }
            try:
                return read_landscape(keys, check_places=False)
            except ModelError as fault:
                if fault.key != "region":
                    raise
        return None

    def layout(self, source: Point, width: float, water_stops: bool, gaps: Gaps) -> Layout:
        """`width` is the front's."""
        if self._geometry != "sphere":
            return self._field(source, width, gaps)
        if region := self.region(source, width, water_stops, gaps):
            return Layout(region, (0.0, 0.0))
        centre = self.rounded(source)
        east, north = (
            rounded_up((np.abs(each).max() + self._margin(width)) / self._unit)
            for each in offsets("sphere", centre, self._x, self._y)
        )
        keys = {"size": [2 * east, 2 * north], "outbreaks": [[east, north]]}
        return Layout(read_landscape(keys), centre)

    def _field(self, source: Point, width: float, gaps: Gaps) -> Layout:
        unit = self._unit
        decimals = _decimals(self.extent * _FINEST / unit)
        x = np.r_[round(source[0] / unit, decimals), self._x / unit].tolist()
        y = np.r_[round(source[1] / unit, decimals), self._y / unit].tolist()
        box = [min(x), min(y), max(x), max(y)]
        left, bottom, right, top = self._limits(box, self._margin(width), gaps, (unit, unit))
        size = [round(right - left, decimals), round(top - bottom, decimals)]
        outbreak = [round(x[0] - left, decimals), round(y[0] - bottom, decimals)]
        if self._geometry == "line":
            # So narrow that the front is straight from the start.
            size[1] = rounded_up(min(max(2 * width / unit, size[0] / 1000), size[0] / 5))
            outbreak[1], bottom = size[1] / 2, -size[1] / 2
        landscape = read_landscape({"size": size, "outbreaks": [outbreak]})
        return Layout(landscape, (0 - left, 0 - bottom))
