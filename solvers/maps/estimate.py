"""The error of a map's arrival times, from the same run on a coarser grid (Richardson)."""

import numpy as np
from scipy.ndimage import map_coordinates

from ..arrays import Array
from .trace import Trace

#: An arrival earlier than this many e-folding times is judged against that time.
_EARLY = 5.0
_SHARE_OF_PLACES = 0.99


def _order(fine: Trace, coarse: Trace) -> float:
    """Walls and coasts are steps on the grid, and cost an order. So does a drift from upstream."""
    if fine.setting.resolution.on_sites:
        return 2.0
    terrain = fine.terrain
    moves = {patch.scenario.transport.mobility.tobytes() for patch in terrain.on_map}
    is_plain = len(moves) == 1 and not fine.cells.beside_barrier.any()
    return 2.0 if is_plain and not fine.system.links.leans_upstream else 1.0


def error_factor(fine: Trace, coarse: Trace) -> float:
    """The fine run's error, as a share of its difference from the coarse one."""
    return 1 / ((fine.refine / coarse.refine) ** _order(fine, coarse) - 1)


def at_nodes_of(trace: Trace, other: Trace, values: Array, beside_barriers: bool = False) -> Array:
    """Values of the other run's cells at this one's.

    They are NaN beside a wall or the coast, where they could come from its far side.
    """
    grid, cells = other.cells.grid, trace.cells
    if np.array_equal(grid.x, cells.grid.x) and np.array_equal(grid.y, cells.grid.y):
        return other.cells.on_grid(values)[cells.grid.open]
    places = [(cells.y - grid.y[0]) / grid.dy, (cells.x - grid.x[0]) / grid.dx]
    found = map_coordinates(other.cells.on_grid(values), places, order=1, mode="nearest")
    hindered = cells.beside_barrier[cells.grid.open]
    return found if beside_barriers or hindered.all() else np.where(hindered, np.nan, found)


def arrival_error(fine: Trace, coarse: Trace) -> float | None:
    """Inside a belt the peak may barely touch the level, so arrival there is not judged."""
    end, terrain = fine.march.time, fine.terrain
    if not (fine.march.arrival > 0).any():
        return None
    ours = at_nodes_of(coarse, fine, np.nan_to_num(fine.march.arrival, nan=end))
    theirs = np.nan_to_num(coarse.march.arrival, nan=end)
    judged = (np.minimum(ours, theirs) < end * (1 - 1e-12)) & (np.maximum(ours, theirs) > 0)
    judged &= coarse.outside_belts if (judged & coarse.outside_belts).any() else True
    if not judged.any():
        return None
    early = min(_EARLY / terrain.pace, end)
    differences = np.abs(ours - theirs)[judged] / np.maximum(ours[judged], early)
    return float(np.quantile(differences, _SHARE_OF_PLACES)) * error_factor(fine, coarse)
