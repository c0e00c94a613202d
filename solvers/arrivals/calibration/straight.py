"""The speed of a straight front, which has no lag. It guides the search, and costs little."""

import math
from dataclasses import dataclass

import numpy as np

from ...arrays import Array
from ...budget import checkpoint
from ...errors import ModelError, NoWaveError, OverBudgetError, SolverError
from ...linear.analysis import analyze
from ...linear.control import active_parameters
from ...linear.sweeps import sweep
from ...model.model import Scenario
from ...waves.slowest import own_speed
from ..fitting.line import fit_line
from .similar import stretch

#: With a drift, this share of the places must lie where the front goes, and their times
#: must still rise with the distance.
_LEAST_DOWNSTREAM, _LEAST_R_SQUARED = 0.8, 0.2
#: The relative step of an elasticity, and the least one that is worth telling.
_STEP, _MATTERS = 1e-4, 0.02


@dataclass(frozen=True)
class Side:
    """The front toward larger x."""

    #: Negative if it retreats. NaN if no front was found.
    speed: float
    is_pulled: bool


def unlagged_times(right: float, left: float, east: Array, north: Array) -> Array:
    """Of a circle that drifts, with these speeds along x. NaN where it never gets."""
    own, drift, squared = (right + left) / 2, (right - left) / 2, east**2 + north**2
    along = drift * east
    discriminant = along**2 + (own**2 - drift**2) * squared
    divisor = along + np.sqrt(np.maximum(discriminant, 0))
    is_reached = (discriminant >= 0) & (divisor > 0)
    return np.where(squared == 0, 0, squared / np.where(is_reached, divisor, np.nan))


class StraightFronts:
    """In the model's units. `east` and `north` are places, seen from the outbreak."""

    def __init__(self, east: Array, north: Array) -> None:
        self._east, self._north = east, north
        self._own: dict[Scenario, Side] = {}

    def side(self, scenario: Scenario) -> Side:
        analysis = analyze(scenario)
        pulled = Side(math.nan if analysis.c_star is None else analysis.c_star, True)
        if analysis.sublinear:
            return pulled
        for known, side in self._own.items():
            if factor := stretch(known, scenario):
                return Side(side.speed * factor, side.is_pulled)
        try:
            speed = own_speed(scenario)
        except OverBudgetError:
            raise
        except (SolverError, NoWaveError):
            speed = None  # c* is only a guide here: a simulation has the last word.
        self._own[scenario] = pulled if speed is None else Side(speed, False)
        return self._own[scenario]

    def sides(self, scenario: Scenario) -> tuple[Side, Side]:
        right = self.side(scenario)
        return right, self.side(scenario.mirrored) if scenario.transport.drifts else right

    def _seen(self, right: float, left: float) -> float:
        """With a drift the speed depends on the direction, so the places' line decides."""
        if right == left or not math.isfinite(right + left):
            return right if right > 0 else 0.0
        times = unlagged_times(right, left, self._east, self._north)
        reached = np.isfinite(times)
        if reached.mean() < _LEAST_DOWNSTREAM:
            return 0.0
        line = fit_line(np.hypot(self._east, self._north)[reached], times[reached])
        return 1 / line.slope if line.slope > 0 and line.r_squared >= _LEAST_R_SQUARED else 0.0

    def speed(self, scenario: Scenario) -> float:
        """0 where no front advances."""
        checkpoint()
        return self._seen(*(side.speed for side in self.sides(scenario)))

    def linear_speeds(self, scenario: Scenario, name: str, values: Array) -> Array:
        """From c*, for many values at once. NaN where a value is not valid."""
        found = sweep(scenario, **{name: values})
        left = found.c_star if found.c_star_left is None else found.c_star_left
        speeds = list(map(self._seen, found.c_star.tolist(), left.tolist()))
        return np.where(np.isnan(found.growth_rate), np.nan, speeds)

    def elasticity(self, scenario: Scenario, name: str) -> float:
        """∂ln speed/∂ln p. NaN where it does not exist."""
        for step in (_STEP, -_STEP):
            try:
                moved = self.speed(
                    scenario.replace(None, **{name: scenario[name] * math.exp(step)})
                )
            except ModelError:
                continue
            if moved > 0:
                return math.log(moved / self.speed(scenario)) / step
        return math.nan

    def trade_off(self, scenario: Scenario, name: str) -> tuple[tuple[str, float], ...]:
        """The others that matter most, each with the e for which `name` ∝ other^e."""
        own = self.elasticity(scenario, name)
        if not abs(own) > 1e-6:
            return ()
        tied = {follower for follower, _ in scenario.model.followers} - set(scenario.changes)
        others = (other for other in active_parameters(scenario) if other not in {name, *tied})
        found = [(other, round(-self.elasticity(scenario, other) / own, 3)) for other in others]
        found = [pair for pair in found if abs(pair[1]) >= _MATTERS]
        return tuple(sorted(found, key=lambda pair: -abs(pair[1]))[:3])
