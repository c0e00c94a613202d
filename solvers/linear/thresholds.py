"""The values of one parameter that stop a wave or halve its speed: found, none, or not known."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from ..arrays import Array
from ..errors import EpifrontError, Interruption, guarded
from ..model import limits
from ..model.model import Scenario
from .analysis import analyze
from .sweeps import Sweep, is_allowed, is_at_rest, linearised, swept, varied

Answer = Literal["found", "none", "unknown"]
Function = Callable[[Array], Array]
#: A quantity this close to its target, far from the current value, may be there by rounding.
_NOISE = 1e-11


@dataclass(frozen=True)
class Thresholds:
    """The nearest values of one parameter at which R0 = 1 and c* is halved; None if not found.

    A value within the slider's range comes before a nearer one outside it.
    """

    parameter: str
    stops: float | None
    halves: float | None
    #: The least R0 that was found for this parameter alone.
    least_r0: float | None
    #: The share of people in the model's `protected` compartment at `stops`.
    coverage: float | None
    #: "none" only if every valid value could be searched.
    stops_answer: Answer = "unknown"
    halves_answer: Answer = "unknown"
    #: Why some values could not be tested, if some could not.
    untested: str | None = None
    #: Whether it is proved that just past `stops` every outbreak dies out, not only a small one.
    stops_every_outbreak: bool = False
    #: The largest share in `protected` that this parameter can reach.
    most_coverage: float | None = None
    #: With drift: the value at which the upstream front stands still, if one was found.
    washes_out: float | None = None


def _edges(inside: Function, grid: Array) -> Array:
    """The last values inside, at each place where the grid crosses the edge of a range."""
    marks = inside(grid)
    crossed = np.flatnonzero(marks[:-1] != marks[1:])[:20]
    good, bad = grid[crossed + ~marks[crossed]], grid[crossed + marks[crossed]]
    for _ in range(14 if len(crossed) else 0):
        steps = good[:, None] + (bad - good)[:, None] * np.linspace(0, 1, 17)
        count = np.logical_and.accumulate(inside(steps), axis=1).sum(axis=1).clip(1, 16)
        good, bad = steps[np.arange(len(steps)), count - 1], steps[np.arange(len(steps)), count]
    return good


def _with_turns(function: Function, grid: Array) -> tuple[Array, Array]:
    """The grid and its values, zoomed in wherever the function turns back short of 0."""
    values = function(grid)
    for _ in range(6):
        size = np.abs(values)
        dips = (size[1:-1] < size[:-2] * (1 - 1e-9)) & (size[1:-1] <= size[2:])
        turns = np.flatnonzero(
            dips & (values[:-2] * values[2:] > 0) & (size[2:] > size[1:-1] * (1 + 1e-9))
        )[:8]
        if not len(turns):
            break
        more = np.linspace(grid[turns], grid[turns + 2], 12)[1:-1].ravel()
        grid, order = np.unique(np.concatenate([grid, more]), return_index=True)
        values = np.concatenate([values, function(more)])[order]
    return grid, values


class _Search:
    def __init__(self, scenario: Scenario, name: str) -> None:
        self.scenario, self.parameter = scenario, scenario.model.parameter(name)
        self.current = scenario[name]
        low, high = self.parameter.low, self.parameter.high
        self.scale = abs(self.current) or abs(high) or 1.0
        sizes = np.concatenate(
            [
                self.scale * np.geomspace(1e-8, 1e8, 321),
                np.geomspace(limits.SMALLEST_NUMBER, limits.LARGEST_NUMBER, 61),
            ]
        )
        signs = [-1, 1] if self.parameter.may_be_negative else [1]
        grid = np.unique(
            [*np.outer(signs, sizes).ravel(), *np.linspace(low, high, 41), 0.0, self.current]
        )
        self.ends = np.append(_edges(self.allowed, grid), 0.0)
        # A threshold can lie at any small distance from the edge of the valid range.
        beside = np.outer(self.ends, 1 + np.outer([-1, 1], np.geomspace(1e-10, 0.1, 10)).ravel())
        self.grid = np.unique([*grid, *self.ends, *beside.ravel()])

    def values(self, points: Array | float) -> dict[str, Array]:
        return varied(self.scenario, {self.parameter.name: points})

    def allowed(self, points: Array) -> Array:
        return is_allowed(self.scenario.model, self.values(points))

    def at(self, points: Array) -> Sweep:
        return swept(self.scenario, self.values(points), rounds=0)

    def excess(self, points: Array) -> Array:
        """R0 − 1 where there is an R0: a long delay takes the growth rate to 0, but not below."""
        result = self.at(points)
        return np.where(np.isnan(result.r0), result.growth_rate, result.r0 - 1)

    def untested(self) -> str | None:
        allowed = self.grid[self.allowed(self.grid)]
        if is_at_rest(self.scenario.model, self.values(allowed))[self._is_near(allowed)].all():
            return None
        return (
            "the stated disease-free state is no equilibrium at other values. "
            "Write it as a formula in [disease_free]"
        )

    def _is_near(self, points: Array) -> Array:
        """Further out, rounding in rates that differ by so many decades can decide a sign."""
        size = np.abs(points) / self.scale
        return (points == 0) | ((size >= 1e-8) & (size <= 1e8))

    def crossing(self, function: Function, tolerance: float) -> tuple[float | None, Answer]:
        grid, values = _with_turns(function, self.grid)
        near, allowed = self._is_near(grid), self.allowed(grid)
        # Two values are compared only if everything between them has a value too.
        piece = np.cumsum(np.isnan(values) & (near | ~allowed))
        clear = np.flatnonzero(np.abs(values) > np.where(near, 0.0, _NOISE))
        left, right = clear[:-1], clear[1:]
        crosses = (np.sign(values[left]) != np.sign(values[right])) & (piece[left] == piece[right])
        brackets = [(grid[a], grid[b]) for a, b in zip(left[crosses], right[crosses], strict=True)]
        beside_growth = np.convolve(values > 0, [1, 0, 1], "same") > 0
        beside_growth &= (values[near] > 0).any()  # Far out, a growth rate near 0 is rounding.
        touches = (values == 0) & np.isin(grid, [*self.ends, self.current]) & beside_growth
        brackets += [(point, point) for point in grid[touches]]
        roots = [
            self._root(function, *bracket, tolerance)
            for bracket in sorted(brackets, key=self._rank)[:3]
        ]
        if found := [root for root in roots if root is not None]:
            return min(found, key=lambda root: self._rank((root, root))), "found"
        unresolved = any(self._is_near(np.array(bracket)).any() for bracket in brackets)
        complete = not unresolved and not np.isnan(values[near & allowed]).any()
        return None, "none" if complete else "unknown"

    def _rank(self, bracket: tuple[float, float]) -> tuple[bool, float]:
        outside = bracket[1] < self.parameter.low or bracket[0] > self.parameter.high
        steps = np.interp(
            [*bracket, self.current], self.grid, np.arcsinh(1e8 * self.grid / self.scale)
        )
        return outside, float(np.abs(steps[:2] - steps[2]).min())

    def _root(self, function: Function, low: float, high: float, tolerance: float) -> float | None:
        """None if the sign changes by rounding, by a jump, or across values that have none."""
        if low == high:
            return float(low)
        try:
            root = brentq(
                lambda v: float(function(np.array(v))),
                low,
                high,
                xtol=1e-300,
                rtol=tolerance,
                maxiter=300,
            )
        except (ValueError, RuntimeError):
            return None
        if not abs(function(np.array(root))) < 1e-4:
            return None
        if self._is_near(np.array(root)):
            return float(root)
        if abs(root) < limits.SMALLEST_NUMBER:  # No scenario takes such a value.
            return None
        steps = np.diff(function(root * np.array([0.5, 0.9, 0.99, 1.01, 1.1, 2])))
        return float(root) if (steps > 0).all() or (steps < 0).all() else None

    def dies_out_beside(self, value: float) -> bool:
        for factor in (1 - 1e-6, 1 + 1e-6):
            try:
                if analyze(
                    self.scenario.replace(None, **{self.parameter.name: value * factor})
                ).dies_out:
                    return True
            except Interruption:
                raise
            except EpifrontError:
                continue
        return False

    def coverage(self, points: Array | float) -> Array:
        model = self.scenario.model
        state = model.disease_free_state(self.values(points))
        return np.asarray(state[model.compartments.index(model.file.protected)] / sum(state))


@guarded
def thresholds(scenario: Scenario, name: str) -> Thresholds:
    """Searches all values that the parameter accepts, up to the edges of the valid range."""
    search, c_star = _Search(scenario, name), analyze(scenario).c_star

    def above_half(points: Array) -> Array:
        linear, valid = linearised(scenario, search.values(points), 45)
        return np.where(valid, linear.outruns((c_star or 0.0) / 2, rounds=45), np.nan)

    def slower_front(points: Array) -> Array:
        linear, valid = linearised(scenario, search.values(points), 90)
        return np.where(valid, linear.holds_its_place(rounds=45), np.nan)

    washes_out = search.crossing(slower_front, 1e-9)[0] if scenario.model.has_drift else None
    stops, stops_answer = search.crossing(search.excess, 1e-14)
    advances = c_star is not None and c_star > 0
    halves, halves_answer = search.crossing(above_half, 1e-11) if advances else (None, "none")
    untested = search.untested()
    if untested is None and "unknown" in (stops_answer, halves_answer):
        untested = "the linearised equations jump, or have no growth rate, at some values"
    valid = search.grid[search.allowed(search.grid)]
    reached = _with_turns(lambda points: search.at(points).r0, valid)[1]
    least = float(np.nanmin(reached)) if np.isfinite(reached).any() else None
    coverage = most = None
    if scenario.model.file.protected:
        coverage = None if stops is None else float(search.coverage(stops))
        most = float(np.nan_to_num(search.coverage(valid)).max())
    every = stops is not None and search.dies_out_beside(stops)
    return Thresholds(
        search.parameter.name,
        stops,
        halves,
        least,
        coverage,
        stops_answer,
        halves_answer,
        untested,
        every,
        most,
        washes_out,
    )
