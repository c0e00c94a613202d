"""Which places can be reached by land, and how much longer the way is than a straight line."""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import ConvexHull

from ...arrays import Array
from ...budget import checkpoint
from ...maps.cells import Cells
from ...maps.grid import lay_grid
from ...maps.landscape import Landscape, Point
from ..record import Arrivals
from .overlay import OFF_SHORE, nearest_nodes
from .plan import Plan

#: Along the region's longer side.
_CELLS = 220
#: Coasts count by themselves if this share of the places is on the origin's land.
_NEARLY_ALL = 0.95
#: A fitted origin is only a guess, and may move ashore by this share of the extent.
_FITTED_OFF_SHORE = 0.2
#: Rows and columns of the steps of a way. With their opposites they go in 32 directions.
_STEPS = np.array(
    [(j, i) for j in range(4) for i in range(-3, 4) if math.gcd(i, j) == 1 and (j, i) > (0, 0)]
)


class Shores:
    """The piece of land that holds most of the places."""

    def __init__(self, landscape: Landscape, arrivals: Arrivals, plan: Plan) -> None:
        self._landscape, self._plan = landscape, plan
        x0, y0, x1, y1 = landscape.bounds
        self._cells = cells = Cells(lay_grid(landscape, max(x1 - x0, y1 - y0) / _CELLS))
        self._places = self._cells_at(*landscape.project(arrivals.x, arrivals.y))
        pieces = np.append(cells.pieces, -1)[self._places]
        main = np.bincount(pieces[pieces >= 0], minlength=1).argmax()
        self._is_main = np.append(cells.pieces == main, False)
        #: For each place, whether it lies on that land.
        self.connected: Array = self._is_main[self._places]
        self._steps = _STEPS * [cells.grid.dy, cells.grid.dx]
        self._graph: csr_array | None = None
        self._under: dict[Point, int] = {}
        self._detours: dict[int, Array] = {}

    def _cells_at(self, x: Array, y: Array) -> Array:
        grid = self._cells.grid
        if not self._cells.count:
            return np.full(len(x), -1)
        nodes = nearest_nodes(self._landscape, grid.x, grid.y, grid.open, x, y)
        return np.where(nodes >= 0, self._cells.index.ravel()[nodes], -1)

    def _cell_under(self, place: Point) -> int:
        """−1 unless an outbreak can stand there, on that land."""
        if place not in self._under:
            x, y = self._landscape.project([place[0]], [place[1]])
            nodes, weights = self._cells.grid.weights_at(x, y)
            cell = int(self._cells.index.ravel()[nodes[0, weights.argmax()]])
            self._under[place] = cell if weights.any() and self._is_main[cell] else -1
        return self._under[place]

    def ashore(self, place: Point) -> tuple[Point, float]:
        """The nearest rounded point of that land, and how many km away it is."""
        if self._cell_under(rounded := self._plan.rounded(place)) >= 0:
            return rounded, 0.0
        cells, (x, y) = self._cells, self._landscape.project(*place)
        gaps = np.where(self._is_main[:-1], np.hypot(cells.x - x, cells.y - y), np.inf)
        for cell in np.argsort(gaps)[:50]:
            longitude, latitude = self._landscape.unproject(cells.x[cell], cells.y[cell])
            if (
                self._cell_under(rounded := self._plan.rounded((float(longitude), float(latitude))))
                >= 0
            ):
                return rounded, self._landscape.in_km(float(gaps[cell]))
        return place, math.inf

    def objection(self, origin: Point, is_fitted: bool, is_asked: bool) -> str:
        """Why the front cannot be one that goes by land, as a clause. Empty if it can."""
        share = self.connected.mean()
        if share < (0.5 if is_asked else _NEARLY_ALL):
            apart = len(self.connected) - int(self.connected.sum())
            places = f"{apart:,} of the {len(self.connected):,} places"
            return f"{places} cannot be reached by land within the map"
        allowed = OFF_SHORE + self._landscape.in_km(self._cells.grid.dx)
        if self.ashore(origin)[1] > max(allowed, is_fitted * _FITTED_OFF_SHORE * self._plan.extent):
            return "the origin is not on the land that holds the places"
        return ""

    def _ways(self) -> csr_array:
        cells, every = self._cells, np.arange(self._cells.count)
        index = np.pad(cells.index, 3, constant_values=-1)
        ends = index[cells.rows + 3 + _STEPS[:, :1], cells.columns + 3 + _STEPS[:, 1:]]
        kinds, starts = np.nonzero((ends >= 0) & cells.in_sight(every, _STEPS))
        lengths = np.hypot(*self._steps.T)[kinds]
        return csr_array((lengths, (starts, ends[kinds, starts])), (cells.count, cells.count))

    def detours(self, source: Point) -> Array:
        """From a point that is ashore to each place, in the plane's unit. NaN without a way."""
        start, cells = self._cell_under(source), self._cells
        if start not in self._detours:
            checkpoint()
            self._graph = self._ways() if self._graph is None else self._graph
            by_land = dijkstra(self._graph, directed=False, indices=start)[self._places]
            # Even on open ground the steps zigzag. That length is taken off, and not the true one.
            directions = self._steps / np.hypot(*self._steps.T)[:, None]
            sides = ConvexHull(np.vstack([directions, -directions])).equations
            apart = np.column_stack([cells.y - cells.y[start], cells.x - cells.x[start]])
            zigzag = (apart[self._places] @ sides[:, :2].T / -sides[:, 2]).max(axis=1)
            self._detours[start] = np.where(self.connected, (by_land - zigzag).clip(0), np.nan)
        return self._detours[start]


def choose_shores(
    arrivals: Arrivals, plan: Plan, origin: Point, is_fitted: bool, water: bool | None
) -> tuple[Shores | None, str]:
    """The land by which the front goes. Or None, with the reason unless none was asked for."""
    if water is False or (arrivals.geometry != "sphere" and not water):
        return None, ""
    if arrivals.geometry != "sphere":
        return None, "the table has no longitudes and latitudes"
    region = plan.region(origin, 0.0, water_stops=True)
    if region is None:
        return None, "the places lie too far apart for one flat map of the coasts"
    if region.land.is_empty:
        return None, "all the places lie at sea"
    shores = Shores(region, arrivals, plan)
    why_not = shores.objection(origin, is_fitted, bool(water))
    return (None if why_not else shores), why_not
