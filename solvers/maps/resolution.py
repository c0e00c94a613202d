"""How fine a map's grid has to be, what that costs, and what to change if it costs too much."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..budget import work_limit
from ..dispersal import Kernel, Lattice
from ..errors import OverBudgetError, SolverError
from ..linear.advice import advice
from ..model.size import size_advice
from .cells import Cells
from .grid import lay_grid
from .pacing import choose_pacing
from .passages import cut_off, narrowest_gap
from .radial import longest_jump
from .terrain import Patch, Terrain

#: λh for a pulled front, and for one that its bulk drives. The trace in a belt needs less.
_PULLED, _PUSHED = 0.5, 0.25
#: A wide kernel is summed far more exactly than a Laplacian, and a coast errs more than either.
_ROOMY = 0.6
#: Where cells of this many sites would do, the lattice is as good as isotropic.
_SMOOTH_LATTICE = 3.0
#: A map that takes less than this many seconds gets finer cells, by at most this factor.
_QUICK, _MOST_SPARE = 0.15, 1.6
#: However wide the front, a map's longer side has this many cells, and more with a coast.
_LEAST_CELLS, _LEAST_WITH_COAST = 80, 200
#: The most nodes of a grid, and the most numbers that a run may keep: 1 GB.
_MOST_NODES, _MOST_VALUES = 12_000_000, 125_000_000
#: From here on, each is named as a cost.
_MANY_CELLS, _MANY_POINTS = 30_000, 1000


class UnresolvedError(SolverError):
    """The grid misses something that a finer one may hold."""


@dataclass(frozen=True)
class Resolution:
    spacing: float
    #: Why cells are no larger, as a clause; and what would allow larger ones.
    cause: str
    remedy: str
    on_sites: bool = False
    #: Whether the cause is in the drawing, so that the model's rates are not to blame.
    is_drawn: bool = False

    def refined(self, refine: float) -> float:
        return self.spacing if self.on_sites else self.spacing / refine


def _length(terrain: Terrain, value: float) -> str:
    unit = "km" if terrain.landscape.region else terrain.model.file.units.get("length", "")
    value = terrain.landscape.in_km(value)
    return f"{float(f'{value:.3g}'):g} {unit}".strip()


def _for_front(terrain: Terrain, patch: Patch, rate: float) -> Resolution:
    share = _PULLED if terrain.has_pulled_tail(patch) else _PUSHED
    is_plain = terrain.landscape.walls.is_empty and not terrain.landscape.region
    is_roomy = is_plain if terrain.only_jumps(patch) else terrain.landscape.region
    share = _ROOMY if share == _PULLED and is_roomy else share
    share = share if patch in terrain.carriers else 1.8 * share
    spacing, moves = share / rate, patch.scenario.transport
    if moves.drifts:
        # Central differences need dispersal to outweigh the drift within a cell of either grid.
        mixing = moves.mobility * (not moves.dispersal.has_kernel)
        balanced = (mixing / np.abs(moves.drift))[moves.drift != 0].min()
        spacing = float(np.clip(0.9 * balanced, spacing / 3, 0.7 * spacing))
    where = f" in {patch.name}" if patch.name else ""
    return Resolution(
        spacing,
        f"The front is too thin for a map of this size: it falls by a factor of e in "
        f"{_length(terrain, 1 / rate)}{where}",
        f"raise the dispersal rates{where}, as four times the rate doubles the front's width",
    )


def _for_zone(terrain: Terrain, patch: Patch) -> Resolution | None:
    """A zone in which people move otherwise is a channel or a dam, and no mean can stand for it."""
    ours, outside = patch.scenario.transport, terrain.scenario.transport
    if (ours.mobility == outside.mobility).all() and (ours.drift == outside.drift).all():
        return None
    shapes = terrain.landscape.zone_shapes
    zones = terrain.landscape.patches[terrain.patches.index(patch) - 1].zones
    width = min(2 * shapes[zone].area / shapes[zone].length for zone in zones)
    return Resolution(
        width / (4 if (ours.mobility < outside.mobility / 4).any() else 2.5),
        f"The movement differs in {patch.name}, which is only {_length(terrain, width)} wide",
        "widen that zone",
        is_drawn=True,
    )


def choose_resolution(terrain: Terrain) -> Resolution:
    landscape = terrain.landscape
    rates = {patch: max(pair) for patch, pair in terrain.decay_rates.items() if max(pair)}
    needs = [_for_front(terrain, patch, rate) for patch, rate in rates.items()]
    if isinstance(terrain.scenario.operator, Lattice):
        wanted = min((need.spacing for need in needs), default=1.0)
        sites = Resolution(1.0, "The lattice has a site at each whole number", "", True)
        if wanted < _SMOOTH_LATTICE or seconds_for(terrain, sites, 1.0, terrain.crossing_time) < 2:
            return sites
    if needs:
        need = min(needs, key=lambda need: need.spacing)
        spare = (_QUICK / seconds_for(terrain, need, 1.0, terrain.crossing_time)) ** 0.25
        needs = [replace(need, spacing=need.spacing / min(max(spare, 1.0), _MOST_SPARE))]
    x0, y0, x1, y1 = landscape.land.bounds
    least = _LEAST_WITH_COAST if landscape.region and landscape.water_stops else _LEAST_CELLS
    needs.append(Resolution(max(x1 - x0, y1 - y0) / least, "The rates differ widely", ""))
    needs += filter(None, (_for_zone(terrain, patch) for patch in terrain.on_map if patch.name))
    finest = min(needs, key=lambda need: need.spacing)
    if gap := narrowest_gap(landscape, 3 * finest.spacing):
        x, y = landscape.unproject(gap.x, gap.y)
        cause = f"A wall leaves a gap of only {_length(terrain, gap.width)} at ({x:.4g}, {y:.4g})"
        return Resolution(gap.width / 3, cause, "close that gap or widen it", is_drawn=True)
    return finest


def seconds_for(
    terrain: Terrain, resolution: Resolution, refine: float, duration: float, caution: float = 1.0
) -> float:
    """An estimate of one run, before any grid is laid."""
    spacing, operator = resolution.refined(refine), terrain.scenario.operator
    cells = terrain.landscape.open_ground.area / spacing**2 + 1
    moves = [patch.scenario.transport for patch in terrain.on_map]
    mobility = np.max([each.mobility for each in moves], axis=0)
    damping = mobility.max() * (2 if operator.has_kernel else 6 / spacing**2)
    damping += 2 * max(np.abs(each.drift).max() for each in moves) / spacing
    pacing = choose_pacing(terrain, damping, refine, caution, resolution.on_sites)
    reactions, staged = terrain.scenario.staged_reactions, terrain.leading.analysis.staged
    means = [mean.operator(terrain.scenario.values) for mean in terrain.model.means]
    kernels = [(type(k)(float(k.width.max())), True) for mean in means for k in mean.kernels]
    if isinstance(operator, Kernel):
        kernels += [(operator, infected) for infected in terrain.model.is_infected[mobility > 0]]
    reaches = (longest_jump(k, terrain.kernel_rate(k, tail)) for k, tail in kernels if k.width)
    jumps = sum(12 + 3.2 * (reach / spacing + 1) ** 2 for reach in reaches)
    hindered = 1 if terrain.landscape.walls.is_empty and not terrain.landscape.region else 2
    knots = 6.0 * int(np.count_nonzero(staged.delays))
    knots += sum(min(mean.ages.max(), 20 * mean.mean_age, duration) / pacing.step for mean in means)
    each = 0.3 * (len(reactions.columns) + 2 * np.count_nonzero(mobility) + knots)
    stage = 1e-9 * cells * (each + 0.1 * jumps * hindered) + 1e-5 * (1 + knots)
    return 3e-7 * cells + stage * pacing.stages_in_unit_time * duration


def require_affordable(
    terrain: Terrain, resolution: Resolution, refine: float, seconds: float, kept_per_cell: float
) -> None:
    spacing, landscape = resolution.refined(refine), terrain.landscape
    x0, y0, x1, y1 = landscape.land.bounds
    cells = landscape.open_ground.area / spacing**2
    nodes, working = (x1 - x0) * (y1 - y0) / spacing**2, 8 * len(terrain.model.compartments)
    grid_fits = nodes <= _MOST_NODES and cells * working <= _MOST_VALUES
    fits = grid_fits and cells * (working + kept_per_cell) <= _MOST_VALUES
    keeps_frames = grid_fits and not fits
    if fits and seconds <= work_limit():
        return
    about = float(f"{seconds:.2g}")
    slow = f"would take about {about:,g} s, over the work limit of {work_limit():g} s"
    shrink = min((work_limit() / seconds) ** (1 / 3), math.sqrt(_MOST_NODES / 4 / cells), 0.8)
    remedies = [f"choose a map of about {_length(terrain, shrink * max(x1 - x0, y1 - y0))} across"]
    remedies += ["shorten the run"] * fits + ["keep fewer frames"] * keeps_frames
    if resolution.is_drawn:
        helps = f"It may help to {', or to '.join([resolution.remedy, *remedies])}."
    else:
        helps = advice(terrain.leading.analysis, *filter(None, [*remedies, resolution.remedy]))
    raise OverBudgetError(
        f"{resolution.cause}. So the map of {_length(terrain, x1 - x0)} × "
        f"{_length(terrain, y1 - y0)} needs {cells:,.0f} cells of {_length(terrain, spacing)}, "
        f"which {'is over the memory limit' if seconds <= work_limit() else slow}. " + helps
    )


def map_advice(terrain: Terrain, resolution: Resolution) -> str:
    """For a run that the clock has stopped. A calibration's maps get this too."""
    landscape = terrain.landscape
    cells = landscape.open_ground.area / resolution.spacing**2
    points = sum(len(zone.points) for zone in landscape.zones)
    costs = {
        f"{resolution.cause}. So the map has about {float(f'{cells:.2g}'):,.0f} cells, and the "
        "work grows with them and with the duration.": cells > _MANY_CELLS,
        f"The drawing has {points:,} points, and one with fewer is quicker.": points > _MANY_POINTS,
    }
    large = [size_advice(terrain.model), *(cost for cost, is_large in costs.items() if is_large)]
    return " ".join(filter(None, large)) or advice(terrain.leading.analysis, "shorten the run")


def lay_cells(terrain: Terrain, resolution: Resolution, refine: float) -> tuple[Cells, str | None]:
    """Land that hangs on by less than a cell is left out. With much of it, a note says so."""
    grid = lay_grid(terrain.landscape, resolution.refined(refine), resolution.on_sites)
    if not grid.open.any():
        raise UnresolvedError("No node of the grid lies on open ground: the land is too narrow.")
    if not terrain.landscape.region or resolution.on_sites:
        return Cells(grid), None
    lost = cut_off(terrain.landscape, grid)
    share = lost.sum() / grid.open.sum()
    area = lost.sum() * grid.dx * grid.dy * terrain.landscape.unit_km**2
    necks = f"joined to the rest by necks narrower than a cell of {_length(terrain, grid.dx)}"
    if share > 0.05:
        raise UnresolvedError(f"{share:.0%} of the land is {necks}. Choose a smaller region.")
    cells = Cells(replace(grid, open=grid.open & ~lost, intact=grid.intact & ~lost))
    return cells, f"About {area:,.0f} km², {necks}, are left out." if share > 0.002 else None
