"""One run on one grid, from its start to its arrival times."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ..arrays import Array
from ..budget import report
from ..errors import SolverError
from ..lazy import cached_property
from .cells import Cells
from .march import March, RoughStepError
from .pacing import choose_pacing
from .resolution import Resolution, lay_cells
from .rest import local_rest, steady_rest, unrenewed_rows
from .start import Initial, start_state
from .system import MapSystem
from .terrain import Terrain

Result = TypeVar("Result")
_MOST_CAUTION = 32


@dataclass
class Setting:
    """What all runs of one question share. `caution` doubles whenever steps prove too long."""

    terrain: Terrain
    resolution: Resolution
    level: float
    initial: Initial
    caution: float = 1.0


class Trace:
    def __init__(self, setting: Setting, refine: float) -> None:
        self.setting, self.terrain, self.refine = setting, setting.terrain, refine
        cells, self._left_out = lay_cells(self.terrain, setting.resolution, refine)
        self.system = MapSystem(self.terrain, cells, setting.resolution.on_sites)
        self.rest = steady_rest(self.system)
        self.march: March
        #: Whether a person's own start was too sharp for the centres of the cells.
        self.is_averaged = False

    @property
    def cells(self) -> Cells:
        return self.system.cells

    @cached_property
    def outside_belts(self) -> Array:
        return self.cells.filled([self.terrain.is_belt(p) for p in self.terrain.patches]) == 0

    @property
    def notes(self) -> list[str]:
        return [*filter(None, [self._left_out]), *self._evened_out()]

    def _evened_out(self) -> list[str]:
        """A zone's level of a class that moves and is not renewed does not last."""
        local, names = local_rest(self.system), self.terrain.model.compartments
        return [
            f"{names[row]} moves and nothing renews it, so its level in the zones has spread over "
            f"the land before the start. To keep a zone's own level, stop {names[row]} from moving "
            "there, or change a rate instead."
            for row in unrenewed_rows(self.system)
            if np.ptp(self.rest[row]) < 0.1 * np.ptp(local[row])
        ]

    def follow(self, drive: Callable[[March], Result]) -> Result:
        """`drive` takes the march to its end. It starts again with shorter steps if need be."""
        setting, terrain, sites = self.setting, self.terrain, self.setting.resolution.on_sites
        start, self.is_averaged = start_state(
            terrain, self.cells, self.rest, setting.initial, sites
        )
        # A seeded outbreak has been growing, or a long delay would echo its sudden start.
        seeded = not (setting.initial or terrain.seeding.sides[0].plateau)
        while True:
            self.system.begin(self.rest, start, terrain.seeding.analysis.pace * seeded)
            pacing = choose_pacing(
                terrain, self.system.damping, self.refine, setting.caution, sites
            )
            self.march = March(self.system, pacing, setting.level)
            try:
                return drive(self.march)
            except RoughStepError as trouble:
                if setting.caution >= _MOST_CAUTION:
                    raise SolverError(str(trouble)) from None
                setting.caution *= 2

    def frames(self, times: Array, kept: Array | slice) -> Array:
        """compartments × frames × the cells that are `kept`."""

        def drive(march: March) -> Array:
            frames = np.empty((len(march.state), len(times), len(march.lead[kept])))
            for index, time in enumerate(times.tolist()):
                march.advance_to(time)
                frames[:, index] = march.state[:, kept]
                report(time / times[-1])
            return frames

        return self.follow(drive)

    def run_for(self, duration: float) -> None:
        self.frames(np.linspace(0, duration, 9), slice(0))

    def has_peaked(self, before: Array, e_foldings: float) -> bool:
        """For a run that waits for more than arrivals. `before` is the lead class that long ago."""
        return True

    def run_until_done(self, expected: float, longest: float) -> float:
        """Until the front has got everywhere that it can. Gives that time, rounded up.

        It has 2% to spare, as the front may be that much slower on a finer grid.
        """
        terrain = self.terrain
        fertile = self.cells.filled([patch.grows for patch in terrain.patches]) > 0.5
        slowest = min(patch.sides[0].pace for patch in terrain.carriers) / 2

        def drive(march: March) -> float:
            waiting, quiet = np.isnan(march.arrival), 0.0
            while march.time < longest:
                before, stretch = march.lead.copy(), max(4 * march.pacing.step, expected / 50)
                march.advance_to(march.time + stretch)
                report(march.time / (march.time + max(expected - march.time, expected / 10)))
                arrived, waiting = waiting.sum(), np.isnan(march.arrival)
                quiet = 0.0 if waiting.sum() < arrived else quiet + stretch
                # Beyond a belt nothing arrives for long, while the trace there is rising.
                rising = march.lead > before * (1 + 0.05 * slowest * stretch)
                is_over = quiet > (0 if terrain.leading.grows else 5 / slowest) or not waiting.any()
                is_over = is_over and not (rising & waiting & fertile).any()
                if (
                    is_over
                    and march.time > 5 / slowest
                    and self.has_peaked(before, stretch * slowest)
                ):
                    break
            unit = 10.0 ** math.floor(math.log10(march.time) - 1)
            end = float(f"{math.ceil(1.02 * march.time / unit) * unit:.3g}")
            march.advance_to(end)
            return end

        return self.follow(drive)
