"""How R0 and c* answer to the parameters: sweeps, elasticities and the values that stop a wave."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ..arrays import Array
from ..budget import require
from ..dispersal import DISPERSALS
from ..errors import ModelError
from ..model.evaluate import bind
from ..model.model import Model, Scenario
from ..model.tree import Name, walk
from .analysis import Analysis, analyze
from .linearisation import linearise, perron_vector


@dataclass(frozen=True, eq=False)
class Sweep:
    """All three are NaN where the values are not valid. `c_star` is NaN too where nothing grows."""

    r0: Array
    c_star: Array
    growth_rate: Array


def _valid(model: Model, values: Mapping[str, Any]) -> Array:
    """Where every value is allowed and the stated disease-free state is still an equilibrium."""
    valid = np.ones(np.broadcast_shapes(*map(np.shape, values.values())), dtype=bool)
    for name, parameter in model.parameters.items():
        if not parameter.may_be_negative:
            valid &= values[name] > 0 if parameter.positive else values[name] >= 0
    state = model.disease_free_state(values)
    for level in [*state, *model.delays(values)]:
        valid &= (level >= 0) & np.isfinite(level)
    rows = [state[row] for row in model.slot_rows]
    for terms in model.terms.values():
        shapes = (bind(term.shape, values, model.slots) for term in terms)
        flows = [
            bind(term.coefficient, values) * (shape(rows) if callable(shape) else shape)
            for term, shape in zip(terms, shapes, strict=True)
        ]
        valid &= np.abs(sum(flows)) <= 1e-9 * sum(map(np.abs, flows))
    return valid


def _sweep(scenario: Scenario, values: Mapping[str, Any], rounds: int) -> Sweep:
    model = scenario.model
    with np.errstate(all="ignore"):
        valid = _valid(model, values)
        size, solves = len(model.infected), rounds * (10 if scenario.delays.any() else 1)
        each = 1e-7 if size <= 2 else 1e-6 + 2e-7 * size**2
        require(valid.size * solves * each, "Ask for fewer points.")
        linear = linearise(model, values, scenario.dispersal)
        speeds = linear.minimal_speeds(rounds) if rounds else np.nan
        results = linear.reproduction_number(), speeds, linear.growth(np.zeros(valid.shape))
    return Sweep(*(np.where(valid, result, np.nan) for result in results))


def sweep(scenario: Scenario, /, **arrays: ArrayLike) -> Sweep:
    """R0 and c* over arrays of parameter values, which broadcast against each other."""
    return _sweep(scenario, _varied(scenario, arrays), rounds=32)


def _varied(scenario: Scenario, arrays: Mapping[str, ArrayLike]) -> dict[str, Any]:
    try:
        changes = {
            scenario.model.parameter(n).name: np.asarray(a, float) for n, a in arrays.items()
        }
        np.broadcast_shapes(*(array.shape for array in changes.values()))
    except (TypeError, ValueError):
        raise ModelError("A sweep needs arrays of numbers that broadcast together.") from None
    return scenario.model.complete({**scenario.changes, **changes})


def active_parameters(scenario: Scenario) -> list[str]:
    """Every parameter, but the kernel's width only where there is a kernel."""
    return [n for n in scenario.values if n != "kernel_width" or scenario.operator.has_kernel]


def delay_parameters(model: Model) -> list[str]:
    delays = (slot.delay for slot in model.slots if slot.delay)
    return list(
        dict.fromkeys(n.name for delay in delays for n in walk(delay) if isinstance(n, Name))
    )


@dataclass(frozen=True)
class Elasticity:
    """∂ln R0/∂ln p and ∂ln c*/∂ln p, or None where that quantity does not exist."""

    parameter: str
    r0: float | None
    c_star: float | None


def elasticities(scenario: Scenario) -> list[Elasticity]:
    """Ranked by the effect on c*, then on R0. A parameter that follows another moves with it."""
    analysis, names = analyze(scenario), active_parameters(scenario)
    step = float(np.clip(1e-3 * abs((analysis.r0 or 0.0) - 1), 1e-9, 1e-5))
    factors = np.exp(step * np.array([-1.0, 1.0])[:, None] * np.eye(len(names))[:, None, :])
    nudges = dict(zip(names, factors, strict=True))
    parameters = scenario.model.parameters
    tied = [n for n in names if parameters[n].follows and n not in scenario.changes]
    values = _varied(scenario, {n: scenario[n] * nudges[n] for n in names if n not in tied})
    values |= {name: values[name] * nudges[name] for name in tied}
    result = _sweep(scenario, values, rounds=60)

    def slopes(pairs: Array, exists: float | None) -> list[float | None]:
        with np.errstate(all="ignore"):
            slope = np.log(pairs[1] / pairs[0]) / (2 * step)
        return [round(float(s), 9) + 0.0 if exists and np.isfinite(s) else None for s in slope]

    found = map(
        Elasticity, names, slopes(result.r0, analysis.r0), slopes(result.c_star, analysis.c_star)
    )
    return sorted(found, key=lambda e: (-abs(e.c_star or 0), -abs(e.r0 or 0)))


@dataclass(frozen=True)
class Thresholds:
    """The nearest values of one parameter at which R0 = 1 and c* is halved; None if none is."""

    parameter: str
    stops: float | None
    halves: float | None
    #: The least R0 that this parameter alone can reach.
    least_r0: float | None
    #: The share of people in the model's `protected` compartment at `stops`.
    coverage: float | None


def _nearest_root(
    function: Callable[[Array], Array], grid: Array, current: float, tolerance: float
) -> float | None:
    signs = np.sign(function(grid))
    crossings = np.flatnonzero(signs[:-1] * signs[1:] <= 0)
    # A quantity that only reaches its target by underflow, or sits on it, does not cross.
    crossings = crossings[(signs[crossings] != 0) | (signs[crossings + 1] != 0)]
    if not len(crossings):
        return None
    nearest = crossings[np.abs(crossings + 0.5 - np.searchsorted(grid, current)).argmin()]
    low, high = grid[nearest : nearest + 2]
    return float(
        brentq(lambda v: float(function(np.array(v))), low, high, xtol=1e-300, rtol=tolerance)
    )


def thresholds(scenario: Scenario, name: str) -> Thresholds:
    """Searches 0 and eight decades to each side of the current value."""
    model, parameter = scenario.model, scenario.model.parameter(name)
    name, current, c_star = parameter.name, scenario[name], analyze(scenario).c_star
    grid = (abs(current) or parameter.high or 1.0) * np.geomspace(1e-8, 1e8, 321)
    grid = np.concatenate([-grid[::-1] if parameter.may_be_negative else [], [0.0], grid])

    def at(values: Array, rounds: int = 0) -> Sweep:
        return _sweep(scenario, _varied(scenario, {name: values}), rounds)

    def above_half(values: Array) -> Array:
        result = at(values, rounds=45)
        return np.where(result.growth_rate <= 0, 0.0, result.c_star) - (c_star or 0.0) / 2

    def growth(values: Array) -> Array:
        """R0 − 1 where there is an R0: a long delay takes the growth rate to 0, but not below."""
        result = at(values)
        return np.where(np.isnan(result.r0), result.growth_rate, result.r0 - 1)

    stops = _nearest_root(growth, grid, current, 1e-14)
    halves = _nearest_root(above_half, grid, current, 1e-11) if c_star else None
    reached = at(grid).r0
    least = float(np.nanmin(reached)) if np.isfinite(reached).any() else None
    coverage = None
    if stops is not None and model.file.protected:
        state = model.disease_free_state(_varied(scenario, {name: stops}))
        coverage = float(state[model.compartments.index(model.file.protected)] / sum(state))
    return Thresholds(name, stops, halves, least, coverage)


def speeds_by_dispersal(scenario: Scenario) -> dict[str, float | None]:
    """c* under each dispersal, with the rates rescaled to the same d·ℓ″(0)."""
    speeds = {}
    for name, kind in DISPERSALS.items():
        factor = scenario.operator.spread / kind(scenario["kernel_width"]).spread
        rates = {f"d_{c}": scenario[f"d_{c}"] * factor for c in scenario.model.compartments}
        speeds[name] = analyze(scenario.replace(name, **rates)).c_star
    return speeds


def has_one_entry(analysis: Analysis) -> bool:
    """Whether all new infections enter one class. Only then is R0 a plain sum over routes."""
    return bool(analysis.linear.new_infections.any(axis=1).sum() <= 1)


def route_shares(scenario: Scenario) -> dict[str, float]:
    """R0's elasticity to the infections that each compartment causes. The shares add up to 1."""
    analysis = analyze(scenario)
    if not analysis.r0:
        return {}
    gains, matrix = analysis.linear.new_infections, analysis.linear.next_generation()
    time_spent = np.linalg.solve(gains - analysis.linear.total, perron_vector(matrix))
    shares = (perron_vector(matrix.T) @ gains) * time_spent
    if not shares.sum() > 0:
        return {}
    pairs = zip(scenario.model.infected, shares / shares.sum(), strict=True)
    return {name: float(share) for name, share in pairs if share > 1e-14}
