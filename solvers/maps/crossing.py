"""The highest density that gets across a belt.

Whatever crosses regrows to a full epidemic, so the plain run cannot tell. So the belt's values are
continued over the land beyond it, and the density is read at its far edge. The hosts in and before
the belt stay as the real landscape has them.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from scipy.ndimage import distance_transform_edt
from scipy.sparse import csr_array

from ..arrays import Array, safe_log
from ..errors import guarded
from ..model.model import Scenario
from .cells import Cells
from .estimate import error_factor
from .links import neighbours
from .rest import local_rest
from .shapes import union_of
from .simulate import optional_duration, setting_for
from .study import study
from .system import MapSystem
from .terrain import Terrain
from .trace import Setting, Trace


@dataclass(frozen=True)
class Crossing:
    #: False if no land is parted from the outbreaks by belts. The rest is then None.
    closed: bool
    #: The lead class's highest density at the far edge, its relative error, and its place.
    highest: float | None = None
    error: float | None = None
    x: float | None = None
    y: float | None = None


def _land_beyond(terrain: Terrain) -> shapely.Geometry:
    """The ground that the outbreaks can reach only through a belt."""
    landscape = terrain.landscape
    starts = shapely.multipoints([landscape.project(*place) for place in landscape.outbreaks])
    # A hair's breadth closes the cracks that rounding leaves between belts, walls and the coast.
    belts = [patch.shape for patch in terrain.on_map if terrain.is_belt(patch)]
    fertile = shapely.get_parts(landscape.open_ground - union_of(belts).buffer(landscape.hair))
    reachable = shapely.get_parts(landscape.open_ground)
    reachable = union_of(reachable[shapely.intersects(reachable, starts)])
    apart = ~shapely.intersects(fertile, starts)
    apart &= shapely.intersects(reachable, shapely.point_on_surface(fertile))
    # A scrap of shore that the belt's edge cuts off is not what the belt is there to shield.
    if apart.any() and shapely.area(fertile[apart]).max() > 0.01 * reachable.area:
        return union_of(fertile[apart])
    large = shapely.area(fertile) > terrain.leading.sides[0].steepness ** -2 * 100
    return union_of(fertile[apart & large])


class _Continued(Trace):
    """A run in which each cell beyond the belts takes the values of the nearest belt."""

    def __init__(self, setting: Setting, refine: float, beyond: shapely.Geometry) -> None:
        super().__init__(setting, refine)
        cells, terrain = self.cells, self.terrain
        is_belt = np.array([terrain.is_belt(patch) for patch in terrain.patches])
        self._in_belt = cells.filled(is_belt)
        self._beyond = shapely.intersects_xy(beyond, cells.x, cells.y) & (self._in_belt < 1)
        inside = (self._in_belt > 0) & ~self._beyond
        edge = np.zeros(cells.count, dtype=bool)
        for side in ((0, 1), (0, -1), (1, 0), (-1, 0)):
            edge |= self._beyond[neighbours(cells, np.arange(cells.count), *side)]
        # A cell on the far edge keeps its belt, and loses its share of the land beyond.
        changed = self._beyond | (inside & edge & (self._in_belt > 0.5))
        rows, columns = distance_transform_edt(
            ~cells.on_grid(self._in_belt > 0, False), return_distances=False, return_indices=True
        )
        nearest = cells.index[rows, columns][cells.grid.open]
        shares = cells.shares[np.where(changed, nearest, np.arange(cells.count))].toarray()
        shares[changed] *= is_belt / (shares[changed] @ is_belt)[:, None]
        continued = Cells(cells.grid, csr_array(shares))
        self.system = MapSystem(terrain, continued, setting.resolution.on_sites, held=True)
        self.rest = np.where(changed & (self._in_belt < 1), local_rest(self.system), self.rest)
        self.system.hold(self.rest)
        self._far_edge = np.flatnonzero(edge & ~self._beyond)

    def has_peaked(self, before: Array, e_foldings: float) -> bool:
        """The peak reaches the far edge long after the last arrival before the belt."""
        now, earlier = self.march.lead[self._far_edge], before[self._far_edge]
        return not (now > earlier * (1 + 0.002 * e_foldings)).any()

    def at_far_edge(self) -> tuple[float, int] | None:
        """The highest peak there, between the last cell within and the first beyond; and where."""
        beyond, logs = np.flatnonzero(self._beyond), safe_log(self.march.peak)
        found: list[tuple[Array, Array]] = []
        for side in ((0, 1), (0, -1), (1, 0), (-1, 0)):
            within = neighbours(self.cells, beyond, *side)
            first, last = beyond[~self._beyond[within]], within[~self._beyond[within]]
            share = (self._in_belt[last] - 0.5 + self._in_belt[first]).clip(0, 1)
            share = 1.0 if self.setting.resolution.on_sites else share
            found.append((logs[last] + share * (logs[first] - logs[last]), first))
        peaks, places = (np.concatenate(part) for part in zip(*found, strict=True))
        return (float(np.exp(peaks.max())), int(places[peaks.argmax()])) if len(peaks) else None


@guarded
def belt_crossing(
    scenario: Scenario, landscape: Any, *, duration: float | None = None
) -> Crossing | None:
    """None without a belt: a zone in which a small outbreak does not grow, while it does outside.

    With a `duration`, it is the highest density up to that time.
    """
    setting = setting_for(scenario, landscape, None)
    terrain = setting.terrain
    if not (terrain.landscape.outbreaks and any(map(terrain.is_belt, terrain.on_map))):
        return None
    beyond = _land_beyond(terrain)
    if beyond.is_empty:
        return Crossing(closed=False)
    found = study(
        setting,
        optional_duration(duration),
        None,
        Trace.run_for,
        trace=lambda setting, refine: _Continued(setting, refine, beyond),
    )
    assert isinstance(found.fine, _Continued) and isinstance(found.coarse, _Continued)
    fine, coarse = found.fine.at_far_edge(), found.coarse.at_far_edge()
    if not (fine and coarse):
        return Crossing(closed=False)
    error = np.expm1(abs(np.log(fine[0] / coarse[0])) * error_factor(found.fine, found.coarse))
    cells = found.fine.cells
    return Crossing(True, fine[0], float(error), float(cells.x[fine[1]]), float(cells.y[fine[1]]))
