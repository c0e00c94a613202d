"""Arrival times from one outbreak on ground without an end, or on a line, at any distance.

A map is run out to some tens of the front's widths. Beyond them the time goes on as

    t = r/c + k·ln r + b/√r + const,    k = 2/(c*λ*) for a pulled circle, 3/(2c*λ*) on a line

with b from the run. A front of its own speed lags by its curvature alone, and k is from the run.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...dispersal import Lattice
from ...errors import SolverError
from ...linear.analysis import analyze
from ...maps.run import MapRun
from ...model.model import Scenario
from .runs import scales_of
from .straight import Side

#: In widths 1/λ: an outbreak reaches so far beyond its flat top.
_OUTBREAK = 6.0
#: The law is joined to the run from this share of the way between the outbreak and the end.
_JOINED_FROM = 0.6


@dataclass(frozen=True, eq=False)
class Spread:
    """One run, in its own scenario's lengths."""

    scenario: Scenario
    run: MapRun
    on_line: bool
    #: Toward larger and smaller x: the front, and how far the run has followed it.
    sides: tuple[Side, Side]
    reaches: tuple[float, float]
    #: For each side, whether the run is long enough for the law to take over.
    is_mature: tuple[bool, bool]

    def covers(self, east: Array, north: Array) -> bool:
        distance, side = np.hypot(east, north), (east < 0).astype(int)
        return bool(
            (np.take(self.is_mature, side) | (distance <= np.take(self.reaches, side))).all()
        )

    @property
    def _outbreak_radius(self) -> float:
        scales = scales_of(self.scenario)
        return scales.plateau + _OUTBREAK / scales.steepness

    def read(self, east: Array, north: Array) -> Array:
        """The field holds only the part that the rest mirrors."""
        x, y = self.run.landscape.outbreaks[0]
        east = east if self.scenario.transport.drifts else np.abs(east)
        return self.run.arrival_at(x + east, y + np.abs(north))

    def _law(self, index: int, reach: float, distance: Array) -> Array:
        """The time from `reach` on to these distances, along x."""
        side, flat = self.sides[index], min(self._outbreak_radius, 0.6 * reach)
        radii = flat + (reach - flat) * np.linspace(_JOINED_FROM, 1, 25)
        if not side.speed > 0:
            return np.full(len(distance), np.nan)
        rate = analyze(self.scenario.mirrored if index else self.scenario).lambda_star
        lag = (1.5 if self.on_line else 2.0) / (rate * side.speed) if side.is_pulled and rate else 0

        def known(radius: Array) -> Array:
            return (radius - reach) / side.speed + lag * np.log(radius / reach)

        def fading(radius: Array) -> Array:
            if side.is_pulled or self.on_line:
                return 1 - np.sqrt(reach / radius)
            return np.log(radius / reach)

        rest = self.read(radii * (-1) ** index, 0 * radii) - known(radii)
        size = np.polyfit(fading(radii), rest, 1)[0] if np.isfinite(rest).all() else math.nan
        if not self.is_mature[index]:
            size = 0.0  # The law only tells the search which way to go.
        elif not abs(size) < (0.1 if side.is_pulled else 0.3) * reach / side.speed:
            raise SolverError(
                "The simulated front has not settled to a straight front's speed within the run, "
                "so its arrival at the far places is not known. Another arrival level, or other "
                "values, may give a steadier front."
            )
        return known(distance) + size * fading(distance)

    def _slowness(self, east: Array, north: Array) -> Array | float:
        """On a lattice: in the direction of these points, as a multiple of that along x."""
        if not isinstance(self.scenario.operator, Lattice) or self.on_line:
            return 1.0
        east, north = np.r_[np.hypot(east[0], north[0]), east], np.r_[0, north]
        taken = self.read(east, north) - self.read(_JOINED_FROM * east, _JOINED_FROM * north)
        return taken[1:] / taken[0]

    def times(self, east: Array, north: Array, trusted: float = 1.0) -> Array:
        """The law takes over at the share `trusted` of a mature run."""
        distance, side = np.hypot(east, north), (east < 0).astype(int)
        reaches = np.where(self.is_mature, trusted, 1.0) * self.reaches
        within = reaches[side] / np.maximum(distance, reaches[side])
        east, north = east * within, north * within
        times = self.read(east, north)
        for index in (0, 1):
            if (far := (within < 1) & (side == index)).any():
                further = self._law(index, reaches[index], distance[far])
                times[far] += further * self._slowness(east[far], north[far])
        return times


@dataclass(frozen=True)
class Stretched:
    """A run that stands for another, whose lengths and speeds are larger by these factors."""

    spread: Spread
    wider: float = 1.0
    faster: float = 1.0

    def covers(self, east: Array, north: Array) -> bool:
        return self.spread.covers(east / self.wider, north / self.wider)

    def times(self, east: Array, north: Array, trusted: float = 1.0) -> Array:
        times = self.spread.times(east / self.wider, north / self.wider, trusted)
        return times * self.wider / self.faster
