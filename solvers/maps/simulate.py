"""`simulate_map`: checks what is asked for, and gathers the result."""

import math
from collections.abc import Mapping
from numbers import Integral
from typing import Any

import numpy as np

from ..arrays import Array, row_of
from ..errors import ModelError, guarded
from ..model.model import Scenario
from ..model.parameters import read_positive
from ..origin import Origin
from .landscape import Landscape, landscape_from_text, read_landscape
from .resolution import choose_resolution
from .run import MapRun, thinned
from .start import Initial, names_infection
from .study import Study, study
from .terrain import Terrain
from .trace import Setting, Trace


def as_landscape(landscape: Any) -> Landscape:
    is_text = isinstance(landscape, str) and landscape.startswith("{")
    return landscape_from_text(landscape) if is_text else read_landscape(landscape)


def default_level(terrain: Terrain) -> float:
    """A thousandth of the power of ten just above the lead class's usual size."""
    size = terrain.seeding.analysis.sizes[terrain.model.lead_row]
    return float(f"1e{math.ceil(math.log10(size) - 1e-9) - 3}")


def setting_for(
    scenario: Scenario, landscape: Any, level: float | None, initial: Initial | None = None
) -> Setting:
    if not isinstance(scenario, Scenario):
        raise ModelError("A map needs a scenario first, as in simulate_map(model.scenario(), …).")
    if initial is not None and not isinstance(initial, Mapping):
        raise ModelError('initial maps compartments to functions of x and y: {"I": function}.')
    for name in initial or {}:
        row_of(scenario.model.compartments, name)
    terrain = Terrain(scenario, as_landscape(landscape))
    level = default_level(terrain) if level is None else read_positive(level, "level")
    return Setting(terrain, choose_resolution(terrain), level, initial or {})


def optional_duration(duration: float | None) -> float | None:
    return None if duration is None else read_positive(duration, "duration")


def _whole_number(value: Any, name: str, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ModelError(f"{name} must be a whole number, {least} or more.")
    return int(value)


def _notes(found: Study[Any]) -> tuple[str, ...]:
    setting, terrain, march = found.fine.setting, found.fine.terrain, found.fine.march
    lead, unit = terrain.model.lead, terrain.model.file.units.get("length", "km")
    has_outbreaks = bool(terrain.landscape.outbreaks)
    notes = {
        "The start names an infected class, so the landscape's outbreaks are not added.": (
            has_outbreaks and names_infection(terrain, setting.initial)
        ),
        "There is no outbreak on this map.": not (has_outbreaks or setting.initial),
        f"A region is measured in km, and so are this model's lengths here, not in {unit}.": (
            bool(terrain.landscape.region) and unit != "km" and terrain.landscape.unit_km == 1
        ),
        f"{lead} stays under the level {setting.level:g} everywhere: its peak is "
        f"{march.peak.max():.3g}.": 0 < march.peak.max() < setting.level,
        "The front is about as wide as the map, so most of it is reached at the start. "
        "A larger map shows it move.": (march.arrival == 0).mean() > 0.5 and not setting.initial,
    }
    return (*found.fine.notes, *(note for note, holds in notes.items() if holds))


@guarded
def simulate_map(
    scenario: Scenario,
    landscape: Any,
    *,
    duration: float | None = None,
    level: float | None = None,
    initial: Initial | None = None,
    frames: int = 41,
    refine: float | None = None,
    most_shown: int | None = None,
) -> MapRun:
    """Solve ∂u/∂t = ∇·(d∇u − v·u) + f on a landscape, with the chosen dispersal in place of ∇².

    By default the run goes on until the front has got everywhere that it can. Arrival is when the
    lead class first passes `level`. `initial` maps compartments to functions of x and y, which
    are longitude and latitude in a region. `refine` divides the spacing and the step; without it
    the run refines itself while its error is large. With `most_shown`, the frames keep only
    about that many cells.
    """
    duration = optional_duration(duration)
    refine = None if refine is None else read_positive(refine, "refine")
    frames = _whole_number(frames, "frames", 2)
    shown = math.inf if most_shown is None else _whole_number(most_shown, "most_shown", 1)
    setting = setting_for(scenario, landscape, level, initial)

    def follow(trace: Trace, duration: float) -> tuple[Array, int]:
        index = trace.cells.index
        stride = min(max(math.ceil(math.sqrt(index.size / shown)), 1), min(index.shape))
        kept = thinned(index, stride)
        cells = slice(None) if stride == 1 else kept[kept >= 0]
        return trace.frames(np.linspace(0, duration, frames), cells), stride

    kept = frames * len(scenario.model.compartments) * (most_shown is None)
    found = study(setting, duration, refine, follow, kept)
    cells, march = found.fine.cells, found.fine.march
    return MapRun(
        names=scenario.model.compartments,
        x=cells.grid.x,
        y=cells.grid.y,
        t=np.linspace(0, found.duration, frames),
        values=found.result[0],
        passing=cells.on_grid(found.arrival_or_soon),
        peak=cells.on_grid(march.peak),
        lead=scenario.model.lead,
        level=setting.level,
        spacing=max(cells.grid.dx, cells.grid.dy),
        method=march.pacing.method.name,
        error=found.error,
        notes=_notes(found),
        stride=found.result[1],
        refine=found.fine.refine,
        landscape_text=setting.terrain.landscape.text,
        origin=Origin.of(scenario),
    )
