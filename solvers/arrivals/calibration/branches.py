"""The legal values of a parameter, in stretches on which a straight front's speed is monotone."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from ...arrays import Array
from ...errors import ModelError, OverBudgetError, SolverError
from ...linear.analysis import analyze
from ...model import limits
from ...model.model import Scenario
from .straight import StraightFronts

#: To each side of the present value.
_DECADES = 12
#: Speeds that differ by less than this share differ by rounding.
_FLAT = 1e-6
#: A speed that saturates is followed to within this share of its limit. Beyond, runs are stiff.
_SATURATED = 3e-3
#: A speed is met when it is this close.
_CLOSE = 2e-5


class Branch:
    """`known` maps values to their speeds, which `speed_at` gives for any value between them."""

    def __init__(self, known: dict[float, float], speed_at: Callable[[float], float]) -> None:
        self._known, self._speed_at = known, speed_at
        self.slowest, self.fastest = min(known.values()), max(known.values())
        self.rises = known[max(known)] > known[min(known)]

    def holds(self, speed: float) -> bool:
        return self.slowest <= speed <= self.fastest

    def value_for(self, speed: float) -> float:
        """Beyond the branch's speeds, its nearer end."""
        known, speed = self._known, min(max(speed, self.slowest), self.fastest)
        slow = max((value for value in known if known[value] <= speed), key=known.__getitem__)
        fast = min((value for value in known if known[value] >= speed), key=known.__getitem__)
        if slow == fast:
            return slow
        # Most speeds go with a power of the value, which takes one step in logarithms.
        in_logs = slow * fast > 0 and known[slow] > 0

        def between(share: float) -> float:
            if share in (0, 1):
                return fast if share else slow
            return slow * (fast / slow) ** share if in_logs else slow + share * (fast - slow)

        def gap(share: float) -> float:
            if (value := between(share)) not in known:
                known[value] = self._speed_at(value)
            ratio = known[value] / speed
            if abs(ratio - 1) < _CLOSE:
                return 0.0
            return math.log(max(ratio, 1e-30)) if in_logs else ratio - 1

        return between(brentq(gap, 0, 1, xtol=1e-13))


@dataclass(frozen=True)
class Survey:
    #: The legal values that were tried, in order, and a straight front's speed at each.
    values: Array
    speeds: Array
    branches: list[Branch]


def _grid(scenario: Scenario, name: str) -> Array:
    parameter, present = scenario.model.parameter(name), scenario[name]
    scale = 10.0 ** round(math.log10(abs(present) or abs(parameter.high) or 1.0))
    sizes = scale * np.logspace(-_DECADES, _DECADES, 8 * _DECADES + 1)
    sizes = sizes[(sizes > limits.SMALLEST_NUMBER) & (sizes < limits.LARGEST_NUMBER)]
    slider = np.linspace(parameter.low, parameter.high, 21)
    return np.unique([*sizes, *(-sizes if parameter.may_be_negative else ()), *slider, 0, present])


def _trends(speeds: Array) -> Array:
    """For each step: 1, −1, 0 if the speed stays, and NaN beside a value that is not legal."""
    change = np.diff(speeds)
    return np.sign(change) * (np.abs(change) > _FLAT * speeds[1:])


def _zoomed(speeds_at: Callable[[Array], Array], values: Array) -> tuple[Array, Array]:
    """With more values wherever the speed turns back, or the legal values end."""
    speeds = speeds_at(values)
    for _ in range(4):
        trends, legal = _trends(speeds), np.isfinite(speeds)
        turns = np.flatnonzero(trends[:-1] * trends[1:] < 0)[:8]
        ends = np.flatnonzero((legal[:-1] != legal[1:]) & (values[:-1] * values[1:] > 0))[:8]
        if not len(steps := np.r_[turns, turns + 1, ends]):
            break
        more = np.linspace(values[steps], values[steps + 1], 10)[1:-1].ravel()
        values, order = np.unique(np.r_[values, more], return_index=True)
        speeds = np.r_[speeds, speeds_at(more)][order]
    return values, speeds


def _walked(
    speed_at: Callable[[float], float], scenario: Scenario, name: str, wanted: float
) -> tuple[Array, Array]:
    """For a front of its own speed, where each value costs a solve: the slider, then outward."""
    parameter = scenario.model.parameter(name)
    first = {*np.linspace(parameter.low, parameter.high, 6).tolist(), scenario[name]}
    found = {value: speed_at(value) for value in first}
    outward = [(max(first), 4.0), (min(first), 4.0 if min(first) < 0 else 0.25)]
    for value, factor in outward:
        for _ in range(2 * _DECADES):
            speeds = [speed for speed in found.values() if speed >= 0]
            if not value or (speeds and 2 * min(speeds) < wanted < max(speeds) / 2):
                break
            before, value = found[value], value * factor
            found[value] = speed_at(value)
            is_beyond = not wanted / 2 < found[value] < 2 * wanted
            recedes = is_beyond and (found[value] - before) * (found[value] - wanted) > 0
            if recedes or not abs(found[value] - before) > _SATURATED * before:
                break
    values = np.array(sorted(found))
    return values, np.array([found[value] for value in values.tolist()])


def _stretches(values: Array, speeds: Array) -> list[Array]:
    """Indices. A level part between two that rise joins them, and at an end it is dropped."""
    trends, found = _trends(speeds), list[list[int]]()
    for step in np.flatnonzero(np.abs(trends) == 1).tolist():
        last = found[-1][-1] if found else 0
        if found and trends[last - 1] == trends[step] and np.isfinite(speeds[last:step]).all():
            found[-1] += range(last + 1, step + 2)
        else:
            found.append([step, step + 1])
    return [_without_tails(np.array(each), values, speeds) for each in found]


def _without_tails(kept: Array, values: Array, speeds: Array) -> Array:
    """Less the far values, at which the speed has all but saturated."""
    for _ in range(2):
        kept = kept[::-1]
        is_level = np.abs(speeds[kept] - speeds[kept[-1]]) <= _SATURATED * speeds[kept[-1]]
        first = int(is_level.argmax())
        if first and abs(values[kept[-1]]) > 10 * abs(values[kept[first]]):
            kept = kept[: first + 1]
    return kept


def _may_be_pushed(scenario: Scenario, name: str) -> bool:
    parameter = scenario.model.parameter(name)
    for value in (scenario[name], parameter.low, parameter.high):
        try:
            if not analyze(scenario.replace(None, **{name: value})).sublinear:
                return True
        except OverBudgetError:
            raise
        except (ModelError, SolverError):
            continue
    return False


def survey(fronts: StraightFronts, scenario: Scenario, name: str, wanted: float) -> Survey:
    def speed_at(value: float) -> float:
        return fronts.speed(scenario.replace(None, **{name: value}))

    def speed_if_legal(value: float) -> float:
        try:
            return speed_at(value)
        except OverBudgetError:
            raise
        except (ModelError, SolverError):
            return math.nan

    if _may_be_pushed(scenario, name):
        values, speeds = _walked(speed_if_legal, scenario, name, wanted)
    else:
        values, speeds = _zoomed(
            lambda values: fronts.linear_speeds(scenario, name, values), _grid(scenario, name)
        )
    branches = [
        Branch(dict(zip(values[kept].tolist(), speeds[kept].tolist(), strict=True)), speed_at)
        for kept in _stretches(values, speeds)
        if np.ptp(speeds[kept]) > _SATURATED * speeds[kept].max()
    ]
    legal = np.isfinite(speeds)
    return Survey(values[legal], speeds[legal], branches)
