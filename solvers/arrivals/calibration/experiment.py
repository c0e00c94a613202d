"""The simulated twin of a table: one outbreak, its arrival at the places, and their line."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Array
from ...maps.landscape import Point
from ...model.model import Scenario
from ..fitting.line import fit_line
from ..fitting.result import FrontFit
from ..geometry import offsets
from ..record import Arrivals
from .open_ground import OpenGround
from .overlay import on_landscape, times_on
from .plan import NO_EDGES, Gaps, Layout, Plan, rounded_up
from .result import Conversion
from .runs import plain_run, scales_of, seconds_of, spacing_of
from .shores import Shores
from .spread import Stretched
from .straight import StraightFronts

#: So many places stand for a larger table, where only their pattern matters.
_SAMPLE = 2000
#: A front that misses more than this share of the places that it could reach is none.
_MOST_MISSED = 0.2


@dataclass(frozen=True)
class Setup:
    """All that a simulation depends on, but the parameter."""

    level: float
    #: The outbreak, in the table's coordinates.
    source: Point
    #: The map that is run. Without one, the ground is open and each place is as far as its way.
    layout: Layout | None = None
    gaps: Gaps = NO_EDGES
    refine: float = 1.0
    #: The share of a run on open ground that is used before the law of the lag takes over.
    trusted: float = 1.0
    #: A value whose run on open ground may be stretched, in place of a costly one.
    stand_in: float | None = None
    #: On open ground, whether the first outbreak is much smaller than a map's usual one.
    starts_small: bool = False

    @property
    def without_map(self) -> "Setup":
        return Setup(self.level, self.source, stand_in=self.stand_in)


class Experiment:
    """Times and speeds are in the model's units."""

    def __init__(
        self,
        scenario: Scenario,
        name: str,
        arrivals: Arrivals,
        fit: FrontFit,
        conversion: Conversion,
        plan: Plan,
        shores: Shores | None,
    ) -> None:
        self.scenario, self.name, self.arrivals, self.fit = scenario, name, arrivals, fit
        self.conversion, self.plan, self.shores = conversion, plan, shores
        #: One of the model's units of speed, in the table's.
        self.speed_unit = conversion.length / conversion.time
        self.few = np.unique(np.linspace(0, len(arrivals) - 1, _SAMPLE).round().astype(int))
        self.fronts = StraightFronts(*self.offsets(fit.origin, self.few))
        on_line = arrivals.geometry == "line"
        self._grounds = {small: OpenGround(self.fronts, on_line, small) for small in (False, True)}
        self._times: dict[tuple[float, Setup], Array] = {}

    def at(self, value: float) -> Scenario:
        return self.scenario.replace(None, **{self.name: value})

    def width(self, value: float) -> float:
        """Of the front, in the table's unit."""
        return self.conversion.length / scales_of(self.at(value)).steepness

    def offsets(self, source: Point, chosen: Array | slice) -> tuple[Array, Array]:
        table = self.arrivals
        east, north = offsets(table.geometry, source, table.x[chosen], table.y[chosen])
        return east / self.conversion.length, north / self.conversion.length

    def move_to(self, source: Point) -> Array:
        """East and north of the fit's origin."""
        x, y = np.array([source]).T
        move = offsets(self.arrivals.geometry, self.fit.origin, x, y)
        return np.ravel(move) / self.conversion.length

    def ways(self, source: Point, chosen: Array | slice) -> tuple[Array, Array, Array]:
        """Of the places that have a way: which they are, and offsets as long as those ways."""
        east, north = self.offsets(source, chosen)
        detours = self.shores.detours(source)[chosen] if self.shores else np.zeros(len(east))
        longer = 1 + detours / np.maximum(np.hypot(east, north), 1e-300)
        has_way = np.isfinite(longer)
        return has_way, (east * longer)[has_way], (north * longer)[has_way]

    def spread(self, value: float, setup: Setup) -> Stretched:
        _, east, north = self.ways(setup.source, slice(None))
        stand_in = None if setup.stand_in is None else self.at(setup.stand_in)
        ground = self._grounds[setup.starts_small]
        return ground.spread(self.at(value), east, north, setup.level, setup.refine, stand_in)

    def _on_open_ground(self, value: float, setup: Setup) -> Array:
        has_way, east, north = self.ways(setup.source, slice(None))
        times = np.full(len(has_way), np.nan)
        times[has_way] = self.spread(value, setup).times(east, north, setup.trusted)
        return times

    def _map_duration(self, value: float, setup: Setup) -> float:
        """A map is slower than the way round suggests, where the front must squeeze through."""
        rough = self.times(value, setup.without_map)
        return rounded_up(1.15 * np.nanmax(rough, initial=0) + 4 / scales_of(self.at(value)).pace)

    def layout(self, value: float, setup: Setup) -> Layout:
        return self.plan.layout(setup.source, self.width(value), bool(self.shores), setup.gaps)

    def on_map(self, value: float, setup: Setup) -> Setup:
        return replace(setup, layout=self.layout(value, setup))

    def map_seconds(self, value: float, setup: Setup) -> float:
        landscape = (setup.layout or self.layout(value, setup)).landscape
        return seconds_of(self.at(value), landscape, self._map_duration(value, setup), setup.refine)

    def cell_in_widths(self, value: float, setup: Setup) -> float:
        spacing = spacing_of(self.at(value), self.layout(value, setup).landscape) / setup.refine
        return spacing * scales_of(self.at(value)).steepness

    def _on_map(self, value: float, setup: Setup, layout: Layout) -> Array:
        table, landscape = self.arrivals, layout.landscape
        x, y = on_landscape(
            table.reached, table.geometry, landscape, self.conversion, layout.offset
        )
        duration = self._map_duration(value, setup)
        run = plain_run(self.at(value), landscape, duration, setup.level, setup.refine)
        return times_on(run, x, y)

    def times(self, value: float, setup: Setup) -> Array:
        """At each place. NaN where the front does not get."""
        if (value, setup) not in self._times:
            self._times[value, setup] = (
                self._on_map(value, setup, setup.layout)
                if setup.layout
                else self._on_open_ground(value, setup)
            )
        return self._times[value, setup]

    def speed(self, value: float, setup: Setup) -> float:
        """By the table's own line. 0 without a front, and ∞ if all is reached at once."""
        if not self.fronts.speed(self.at(value)) > 0:
            return 0.0
        if self.fit.distance.max() < self.width(value):
            return math.inf
        times = self.times(value, setup)
        reached = np.isfinite(times)
        possible = self.shores.connected.sum() if self.shores else len(times)
        if reached.sum() < (1 - _MOST_MISSED) * possible:
            return 0.0
        slope = fit_line(self.fit.distance[reached] / self.conversion.length, times[reached]).slope
        return 1 / slope if slope > 0 else math.inf
