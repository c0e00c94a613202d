"""What the same run on a coarser grid tells of the arrival times' error (Richardson)."""

import numpy as np
from scipy.ndimage import distance_transform_edt, map_coordinates

from ..arrays import Array
from ..dispersal import Kernel
from .between import between_nodes
from .trace import Trace

#: An arrival earlier than this many e-folding times is judged against that time.
_EARLY = 3.0
#: A peak that is over, and stayed under this multiple of the level, has only grazed it.
_CLEAR_PEAK = 1.5
_SHARE_OF_PLACES, _SAMPLE = 0.99, 20_000
#: What both grids have in common goes unseen, such as the first steps and a kernel's cut.
_LEAST_ERROR, _LEAST_WITH_JUMPS = 1e-3, 4e-3
#: Two grids that differ by more than this are too far from their limit to point to it.
_MOST_CORRECTED = 0.08


def _order(fine: Trace) -> float:
    """Walls and coasts are steps on the grid, and cost an order. So does a drift from upstream."""
    if fine.setting.resolution.on_sites:
        return 2.0
    terrain = fine.terrain
    moves = {patch.scenario.transport.mobility.tobytes() for patch in terrain.on_map}
    is_plain = len(moves) == 1 and not fine.cells.has_barriers
    return 2.0 if is_plain and not fine.system.links.leans_upstream else 1.0


def early_time(trace: Trace) -> float:
    return min(_EARLY / trace.terrain.pace, trace.march.time / 2)


def error_factor(fine: Trace, coarse: Trace) -> float:
    """The fine run's error, as a share of its difference from the coarse one."""
    order = _order(fine)
    # Where a wall falls between the nodes is chance, and the two grids can err alike.
    return (1.0 if order == 2 else 1.3) / ((fine.refine / coarse.refine) ** order - 1)


def at_nodes_of(
    trace: Trace, other: Trace, values: Array, chosen: Array | slice = slice(None)
) -> Array:
    """Values of the other run's cells at this one's. NaN where they would be read across a wall."""
    grid, cells, field = other.cells.grid, trace.cells, other.cells.on_grid(values)
    if np.array_equal(grid.x, cells.grid.x) and np.array_equal(grid.y, cells.grid.y):
        return field[cells.grid.open][chosen]
    field[other.cells.parted] = np.nan
    return between_nodes(field, grid.x, grid.y, cells.x[chosen], cells.y[chosen])


def _grazed(trace: Trace) -> Array:
    march = trace.march
    return (march.peak < _CLEAR_PEAK * march.level) & (march.lead < march.peak)


def _peak_error(fine: Trace, coarse: Trace) -> float:
    """It stands in where all the places reached are grazed, as when an outbreak dies out."""
    ours = fine.march.peak
    differences = np.abs(at_nodes_of(fine, coarse, coarse.march.peak) - ours) / ours.max()
    return max(float(np.nan_to_num(differences).max()) * error_factor(fine, coarse), _LEAST_ERROR)


def arrival_error(fine: Trace, coarse: Trace) -> float | None:
    """Where the peak barely touches the level, as inside a belt, arrival is not judged."""
    end = fine.march.time
    if not (fine.march.arrival > 0).any():
        return None
    ours, theirs = (np.nan_to_num(run.march.arrival_or_soon(), nan=end) for run in (fine, coarse))
    theirs[_grazed(coarse)] = np.nan
    chosen = np.flatnonzero(fine.outside_belts & ~_grazed(fine) & (ours > 0))
    # A stride that is no whole number samples every column and row alike.
    stride = max(len(chosen) / _SAMPLE, 1.0) ** 0.99
    chosen = chosen[np.arange(0, len(chosen) - 0.5, stride).astype(int)]
    theirs = at_nodes_of(fine, coarse, theirs.clip(max=2 * end), chosen).clip(max=end)
    ours = ours[chosen].clip(max=end)
    judged = np.minimum(ours, theirs) < end * (1 - 1e-12)
    if not judged.any():
        return _peak_error(fine, coarse)
    differences = np.abs(ours - theirs)[judged] / np.maximum(ours[judged], early_time(fine))
    error = float(np.quantile(differences, _SHARE_OF_PLACES)) * error_factor(fine, coarse)
    scenario = fine.terrain.scenario
    jumps = scenario.operator.has_kernel or len(scenario.operators) > 1
    return max(error, _LEAST_WITH_JUMPS if jumps else _LEAST_ERROR)


def _share_of_coarse_error(fine: Trace, coarse: Trace) -> float:
    """The error goes with h², less the m₄/m₂ of a kernel, whose own jumps have a length."""
    terrain, scenario = fine.terrain, fine.terrain.leading.scenario
    ratio = (coarse.refine / fine.refine) ** 2
    kernels = [kernel for reading in scenario.readings for kernel in reading.kernels]
    if scenario.transport.disperses:
        if not isinstance(scenario.operator, Kernel):
            return ratio
        kernels.append(scenario.operator)
    if terrain.only_jumps(terrain.leading):
        return 0.0
    rules = (type(k)(float(np.max(k.width))).samples(0.0) for k in kernels if np.any(k.width))
    own = min((weights @ jumps**4 / (weights @ jumps**2) for jumps, weights in rules), default=0)
    excess = fine.cells.grid.dx**2 - own
    return float(excess / (fine.cells.grid.dx**2 / ratio - own)) if excess > 0 else 0.0


def corrected_arrival(fine: Trace, coarse: Trace) -> Array:
    """`arrival_or_soon`, less its error of second order. The stated error is that before this."""
    times, theirs = fine.march.arrival_or_soon(), coarse.march.arrival_or_soon()
    share = _share_of_coarse_error(fine, coarse)
    if fine.is_averaged != coarse.is_averaged or not share:
        return times
    change = at_nodes_of(coarse, fine, times) / theirs - 1
    change[~(np.abs(change) < _MOST_CORRECTED) | ~coarse.outside_belts] = np.nan
    change = coarse.cells.on_grid(change)
    if np.isnan(change).all():
        return times
    nearest = distance_transform_edt(np.isnan(change), return_distances=False, return_indices=True)
    grid, cells = coarse.cells.grid, fine.cells
    places = [(cells.y - grid.y[0]) / grid.dy, (cells.x - grid.x[0]) / grid.dx]
    change = map_coordinates(change[tuple(nearest)], places, order=1, mode="nearest")
    return times * (1 + change * share / (1 - share))
