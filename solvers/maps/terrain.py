"""A scenario on a landscape: what the front is like in each patch, before there is any grid."""

import math

import numpy as np
import shapely
from scipy.optimize import brentq

from ..arrays import Array
from ..budget import paced
from ..dispersal import CompactKernel, Kernel, Lattice
from ..errors import EpifrontError, Interruption, SolverError
from ..lazy import cached_property
from ..linear.analysis import Analysis, analyze
from ..model.model import Scenario
from ..stepping.scales import Scales, outbreak_scales
from .landscape import Landscape
from .links import Motion
from .shapes import union_of


class Patch:
    """The ground with one set of values. `name` fits into "… in {name}"."""

    def __init__(self, name: str, analysis: Analysis, shape: shapely.Geometry) -> None:
        self.name, self.analysis, self.shape = name, analysis, shape
        self.scenario = analysis.scenario

    @property
    def grows(self) -> bool:
        return self.analysis.c_star is not None

    @cached_property
    def sides(self) -> tuple[Scales, Scales]:
        """Of the fronts toward larger and toward smaller x."""
        right = outbreak_scales(self.analysis)
        drifts = self.scenario.transport.drifts
        return right, outbreak_scales(self.analysis.mirrored) if drifts else right

    def decay_rate(self, growth: float, guess: float) -> float:
        """λ of a trace that seeps in while its source grows at this rate. 0 if none can."""
        linear = self.analysis.linear
        high = min(1e3 * guess, 0.98 * float(linear.steepest))

        def gap(rate: float) -> float:
            return float(np.nan_to_num(linear.growth(rate), nan=1e300)) - growth

        low = min(guess, high)
        while gap(low) < 0 and low < high:
            low = min(2 * low, high)
        return brentq(gap, 0, low, rtol=1e-4) if gap(0.0) < 0 < gap(low) else 0.0


class Terrain:
    """`seeded_as` is another terrain, whose outbreaks and level this one takes over."""

    def __init__(
        self, scenario: Scenario, landscape: Landscape, seeded_as: "Terrain | None" = None
    ) -> None:
        self.scenario, self.landscape, self.model = scenario, landscape, scenario.model
        self.scenarios = landscape.scenarios(scenario)
        ground, zoned = landscape.open_ground, [patch.shape for patch in landscape.patches]
        shapes = [shapely.difference(ground, union_of(zoned)) if zoned else ground]
        shapes += [shapely.intersection(shape, ground) for shape in paced(zoned)]
        names = ["", *(_zone_name(landscape, patch.zones[-1]) for patch in landscape.patches)]
        self.patches = [
            Patch(name, _analysed(each, name), shape)
            for name, each, shape in paced(zip(names, self.scenarios, shapes, strict=True))
        ]
        self.on_map = [patch for patch in self.patches if patch.shape.area > 1e-12 * ground.area]
        self._check_terms()
        #: The patch that sets the scales: the first in which an outbreak grows.
        self.leading = next((patch for patch in self.on_map if patch.grows), self.on_map[0])
        self.seeding: Patch = seeded_as.seeding if seeded_as else self.leading

    def _check_terms(self) -> None:
        scenario = self.scenario
        for patch in self.on_map:
            if periods := patch.scenario.integrals:
                raise SolverError(
                    f"The map cannot take the outflow of {periods[0].name}, which is its inflow "
                    "after a delay: rounding would leave cases that never recover. Let "
                    f"{periods[0].name} empty at a rate instead, or in several stages."
                )
            if isinstance(scenario.operator, Lattice) and not patch.scenario.only_disperses:
                raise SolverError(
                    "The map cannot take a drift or a conv on the lattice, as they need the places "
                    "between its sites. Choose diffusion or a kernel."
                )
            means = [mean.operator(patch.scenario.values) for mean in self.model.means]
            if not all(mean.same_at_all_ages for mean in means):
                raise SolverError(
                    "The map cannot take a conv whose width changes with the age in an integral. "
                    "Give it one width, or use one delay in place of the integral."
                )
            if _widths(patch.scenario) != _widths(self.on_map[0].scenario):
                raise SolverError(
                    f"The map cannot take a kernel whose width differs in {patch.name}: a jump "
                    "and its way back would not match. Change a dispersal rate there instead."
                )

    def is_belt(self, patch: Patch) -> bool:
        return self.leading.grows and not patch.grows

    @cached_property
    def carriers(self) -> list[Patch]:
        """The patches that can have a front of their own."""
        if self.leading.grows:
            return [patch for patch in self.on_map if patch.grows]
        return [p for p in self.on_map if p is self.leading or not p.analysis.dies_out]

    @cached_property
    def pace(self) -> float:
        """The fastest rate at which a passing front changes things."""
        return max(
            max(side.pace, side.steepness * abs(side.speed))
            for patch in self.carriers
            for side in patch.sides
        )

    def moves_infection(self, patch: Patch) -> bool:
        scenario = patch.scenario
        moves = scenario.transport.moves[self.model.is_infected]
        return len(scenario.operators) > 1 or bool(moves.any())

    @cached_property
    def decay_rates(self) -> dict[Patch, tuple[float, float]]:
        """λ toward larger and toward smaller x: of a patch's front, or of the trace in a belt."""
        rates, front = {}, self.leading.sides[0]
        for patch in filter(self.moves_infection, self.on_map):
            if patch in self.carriers:
                rates[patch] = patch.sides[0].steepness, patch.sides[1].steepness
            elif patch.analysis.linearisable:
                rates[patch] = (patch.decay_rate(front.pace / 2, front.steepness),) * 2
        return rates

    @cached_property
    def crossing_time(self) -> float:
        """To cross the map in a straight line, and for a front to take shape."""
        landscape, scales = self.landscape, self.leading.sides[0]
        if self.leading.analysis.dies_out or not self.decay_rates:
            return 10 / self.leading.analysis.pace
        x0, y0, x1, y1 = landscape.land.bounds
        starts = [landscape.project(*place) for place in landscape.outbreaks] or [(x0, y0)]
        corners = np.array([[x0, y0], [x0, y1], [x1, y0], [x1, y1]])
        farthest = np.linalg.norm(corners[:, None] - starts, axis=-1).min(axis=1).max()
        return float(farthest / (scales.speed - scales.carried) + 8 / scales.pace)

    def has_pulled_tail(self, patch: Patch) -> bool:
        """Whether the linear tail decides the timing there, so that the grid is fitted to it."""
        leading = patch if patch.grows else self.leading
        rate = leading.analysis.lambda_star
        return bool(rate) and math.isclose(leading.sides[0].steepness, rate or 0, rel_tol=0.02)

    def only_jumps(self, patch: Patch) -> bool:
        """Whether all that moves does so by kernels about as wide as the front."""
        scenario = patch.scenario
        variances = [float(each.variance) for each in scenario.readings if each.variance > 0]
        if scenario.transport.disperses:
            variances.append(scenario.operator.spread * scenario.operator.has_kernel)
        width = math.sqrt(min(variances, default=0.0)) * (not scenario.transport.drifts)
        return width * max(self.decay_rates.get(patch, (0.0,))) > 0.6

    def kernel_rate(self, kernel: Kernel, carries_tail: bool) -> float:
        """The λ at which a kernel is made exact. The uninfected can do without its far jumps."""
        rate = max(side.steepness for side in self.leading.sides)
        if isinstance(kernel, CompactKernel) or (carries_tail and rate < kernel.steepest):
            return min(rate, kernel.steepest)
        return min(rate, 0.25 / math.sqrt(kernel.spread))

    def motions(self, spacing: float) -> list[Motion]:
        """For each compartment. The rates are scaled so that the grid's c* is the true one."""
        given = np.array([[s.transport.mobility, s.transport.drift] for s in self.scenarios])
        given[:, 0] *= not self.scenario.operator.has_kernel
        fitted = np.array(
            [self._fitted(p, d, v, spacing) for p, (d, v) in zip(self.patches, given, strict=True)]
        )
        motions = []
        for row in range(len(self.model.compartments)):
            # A class that moves as an infected one does must go on doing so.
            same = (given[..., self.model.is_infected] == given[..., row, None]).all(axis=(0, 1))
            mobility, drift = (fitted if same.any() else given)[..., row].T
            downstream = self.leading.sides[int(drift.sum() < 0)].steepness * spacing
            upwind = downstream / math.expm1(downstream) if self.leading.grows else 1.0
            motions.append(Motion(tuple(mobility), tuple(drift), upwind))
        return motions

    def _fitted(self, patch: Patch, mobility: Array, drift: Array, spacing: float) -> Array:
        """The d and v whose differences are exact on the tails toward both sides."""
        right, left = self.decay_rates.get(patch, (0.0, 0.0))
        if not (right and left and self.has_pulled_tail(patch)):
            return np.array([mobility, drift])
        rates = np.array([right, -left])
        on_grid = np.column_stack(
            [(2 * np.sinh(rates * spacing / 2) / spacing) ** 2, np.sinh(rates * spacing) / spacing]
        )
        spread = patch.scenario.operator.symbol(rates) if mobility.any() else np.zeros(2)
        fitted = np.linalg.solve(on_grid, np.outer(spread, mobility) + np.outer(rates, drift))
        if right == left:
            fitted[1] *= drift != 0
        return np.array([fitted[0].clip(0), fitted[1]]) * [mobility > 0, np.ones(len(drift))]


def _zone_name(landscape: Landscape, index: int) -> str:
    """For the middle of a sentence."""
    return landscape.zones[index].called(index).replace("Zone", "zone", 1)


def _analysed(scenario: Scenario, name: str) -> Analysis:
    try:
        return analyze(scenario)
    except EpifrontError as error:
        if not name or isinstance(error, Interruption):
            raise
        raise type(error)(f"In {name}: {error}") from None


def _widths(scenario: Scenario) -> list[float]:
    means = (mean.operator(scenario.values) for mean in scenario.model.means)
    own = [scenario.operator.width] * scenario.operator.has_kernel
    return [*own, *(float(width.max()) for mean in means for width in mean.widths)]
