"""Two runs side by side: with and without the zones, and on a finer grid."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..accuracy import Change
from ..arrays import Array
from ..budget import part_of_work
from ..errors import guarded
from ..model.model import Scenario
from .crossing import Crossing, belt_crossing
from .estimate import at_nodes_of, corrected_arrival, early_time, error_factor
from .resolution import choose_resolution, require_affordable, seconds_for
from .simulate import optional_duration, setting_for
from .study import Study, study
from .terrain import Terrain
from .trace import Setting, Trace

__all__ = ["Crossing", "Delay", "belt_crossing", "check_map", "zone_delay"]


@dataclass(frozen=True, eq=False)
class Delay:
    """What the zones and walls do to the arrival times. The arrays are y × x."""

    x: Array = field(repr=False)
    y: Array = field(repr=False)
    #: Arrival with the zones, less that without. NaN where either run does not arrive.
    delay: Array = field(repr=False)
    without: Array = field(repr=False)
    #: At the last place that both reach, and the largest in size. Neither looks inside a belt.
    last: float | None
    largest: float | None
    #: The estimated error of a delay, in units of time, at 99% of those places.
    error: float


def _arrivals(setting: Setting, duration: float | None, refine: float | None = None) -> Study[None]:
    return study(setting, duration, refine, Trace.run_for)


@guarded
def zone_delay(
    scenario: Scenario, landscape: Any, *, duration: float | None = None, level: float | None = None
) -> Delay:
    """The map without its zones runs until it is done, however short `duration` is."""
    setting = setting_for(scenario, landscape, level)
    with part_of_work(0.0, 0.5):
        zoned = _arrivals(setting, optional_duration(duration))
    terrain = setting.terrain
    bare = Terrain(scenario, terrain.landscape.without_zones(), seeded_as=terrain)
    resolution = choose_resolution(bare)
    if setting.resolution.spacing < 2 * resolution.spacing:
        resolution = setting.resolution  # On one grid, most of the two errors cancels.
    with part_of_work(0.5, 1.0):
        plain = _arrivals(Setting(bare, resolution, setting.level, {}), None, zoned.fine.refine)

    without = at_nodes_of(zoned.fine, plain.fine, plain.arrival)
    delay = zoned.arrival - without
    rough = at_nodes_of(zoned.coarse, plain.coarse, plain.coarse.march.arrival)
    rough = zoned.coarse.march.arrival - rough
    cells = zoned.fine.cells
    judged = np.isfinite(delay) & zoned.fine.outside_belts
    last = largest = None
    if judged.any():
        last = float(delay[judged][zoned.arrival[judged].argmax()])
        largest = float(delay[judged][np.abs(delay[judged]).argmax()])
    changes = np.abs(at_nodes_of(zoned.coarse, zoned.fine, delay) - rough)
    changes = changes[np.isfinite(changes) & zoned.coarse.outside_belts]
    error = np.quantile(changes, 0.99) if len(changes) else 0.0
    error = float(error * error_factor(zoned.fine, zoned.coarse))
    grid = cells.grid
    return Delay(grid.x, grid.y, cells.on_grid(delay), cells.on_grid(without), last, largest, error)


@guarded
def check_map(
    scenario: Scenario, landscape: Any, *, duration: float | None = None, level: float | None = None
) -> list[Change]:
    """The same run on a grid twice as fine: how far its arrival times and its peak move."""
    setting = setting_for(scenario, landscape, level)
    terrain, resolution = setting.terrain, setting.resolution
    with part_of_work(0.0, 0.1):
        found = _arrivals(setting, optional_duration(duration))
    shown, refine = found.fine, 2 * found.fine.refine
    seconds = seconds_for(terrain, resolution, refine, found.duration, setting.caution)
    checking = replace(resolution, cause="The check halves the cells")
    require_affordable(terrain, checking, refine, seconds, 0.0)
    with part_of_work(0.1, 1.0):
        finer = Trace(setting, refine)
        finer.run_for(found.duration)
    ours, theirs = found.arrival, at_nodes_of(shown, finer, corrected_arrival(finer, shown))
    peaks = (float(trace.march.peak.max()) for trace in (shown, finer))
    changes = [Change(f"Highest {terrain.model.lead}", *peaks)]
    # At the outbreak's rim the arrival time goes to 0, where no relative change is small.
    judged = np.flatnonzero(np.isfinite(theirs) & (ours > early_time(shown)) & shown.outside_belts)
    if not len(judged):
        return changes
    order = judged[ours[judged].argsort()]
    picked = {
        "a tenth of the way": order[len(order) // 10],
        "half way": order[len(order) // 2],
        "the last place": order[-1],
        "where it moved most": judged[np.abs(ours - theirs)[judged].argmax()],
    }
    for index, (label, cell) in enumerate(picked.items()):
        x, y = terrain.landscape.unproject(shown.cells.x[cell], shown.cells.y[cell])
        name = f"Arrival at ({x:.4g}, {y:.4g}), {label}"
        changes.insert(index, Change(name, float(ours[cell]), float(theirs[cell])))
    return changes
