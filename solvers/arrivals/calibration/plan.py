"""The landscape that holds a table's places. It goes into links, so all of it is rounded."""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...errors import ModelError
from ...maps.landscape import Landscape, Point, read_landscape
from ...maps.projection import EARTH_RADIUS
from ..geometry import offsets
from ..record import Arrivals
from .result import Conversion

#: The margin is this many of the front's widths, within these shares of the places' extent.
_MARGIN, _LEAST_MARGIN, _MOST_MARGIN = 3.0, 0.06, 0.5
_DEGREE = math.radians(EARTH_RADIUS)


def _decimals(length: float) -> int:
    """Of the largest power of ten that is at most this length."""
    return -math.floor(math.log10(length))


def _outward(low: float, high: float, decimals: int) -> tuple[float, float]:
    step = 10.0**-decimals
    ends = math.floor(low / step) * step, math.ceil(high / step) * step
    return round(ends[0], decimals) + 0.0, round(ends[1], decimals) + 0.0


def rounded_up(number: float) -> float:
    """To two digits."""
    return _outward(number, number, _decimals(number) + 1)[1]


def _shortest_arc(longitudes: Array) -> tuple[float, float]:
    """West and east, where east may pass 180."""
    around = np.sort((longitudes + 180) % 360 - 180)
    gaps = np.diff(around, append=around[0] + 360)
    west = float(around[(gaps.argmax() + 1) % len(around)])
    return west, west + 360 - float(gaps.max())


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
        decimals = _decimals(self.extent / _DEGREE / 300)
        return round((place[0] + 180) % 360 - 180, decimals), round(place[1], decimals)

    def _margin(self, width: float) -> float:
        return min(max(_MARGIN * width, _LEAST_MARGIN * self.extent), _MOST_MARGIN * self.extent)

    def region(self, source: Point, width: float, water_stops: bool) -> Landscape | None:
        """None if the places lie too far apart for one. Its outbreak is not checked."""
        west, east = _shortest_arc(np.r_[self._x, source[0]])
        south, north = min(self._y.min(), source[1]), max(self._y.max(), source[1])
        for margin in (self._margin(width), _LEAST_MARGIN / 3 * self.extent):
            high = max(margin / _DEGREE, 0.006)
            wide = high / math.cos(math.radians(min(max(-south, north), 75)))
            decimals = _decimals(high)
            sides = _outward(west - wide, east + wide, decimals)
            ends = np.clip(_outward(south - high, north + high, decimals), -90, 90).tolist()
            if sides[1] - sides[0] > 180:
                continue
            left, right = (round(x - 360 * round(x / 360), decimals) for x in sides)
            keys = {
                "region": [left, ends[0], right, ends[1]],
                "water": "wall" if water_stops else "open",
                "unit_km": float(f"{self._unit:.12g}"),
                "outbreaks": [self.rounded(source)],
            }
            try:
                return read_landscape(keys, check_places=False)
            except ModelError as fault:
                if fault.key != "region":
                    raise
        return None

    def layout(self, source: Point, width: float, water_stops: bool) -> Layout:
        """`width` is the front's."""
        if self._geometry != "sphere":
            return self._field(source, width)
        if region := self.region(source, width, water_stops):
            return Layout(region, (0.0, 0.0))
        centre = self.rounded(source)
        east, north = (
            rounded_up((np.abs(each).max() + self._margin(width)) / self._unit)
            for each in offsets("sphere", centre, self._x, self._y)
        )
        keys = {"size": [2 * east, 2 * north], "outbreaks": [[east, north]]}
        return Layout(read_landscape(keys), centre)

    def _field(self, source: Point, width: float) -> Layout:
        margin = self._margin(width) / self._unit
        x, y = np.r_[source[0], self._x] / self._unit, np.r_[source[1], self._y] / self._unit
        decimals, finer = _decimals(margin), _decimals(self.extent / self._unit / 300)
        left, right = _outward(x.min() - margin, x.max() + margin, decimals)
        bottom, top = _outward(y.min() - margin, y.max() + margin, decimals)
        size = [round(right - left, decimals), round(top - bottom, decimals)]
        outbreak = [round(float(x[0] - left), finer), round(float(y[0] - bottom), finer)]
        if self._geometry == "line":
            # So narrow that the front is straight from the start.
            size[1] = rounded_up(min(max(2 * width / self._unit, size[0] / 1000), size[0] / 5))
            outbreak[1], bottom = size[1] / 2, -size[1] / 2
        return Layout(
            read_landscape({"size": size, "outbreaks": [outbreak]}), (0 - left, 0 - bottom)
        )
