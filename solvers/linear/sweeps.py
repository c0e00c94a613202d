"""R0 and c* over arrays of parameter values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, common_shape
from ..budget import require
from ..errors import ModelError, guarded
from ..model.evaluate import bind, evaluate
from ..model.model import Model, Scenario
from ..model.size import size_advice
from .linearisation import Linearisation, linearise

Flows = list[list[Any]]
#: More than a view or a search asks for by itself.
_MANY_POINTS = 4000


@dataclass(frozen=True, eq=False)
class Sweep:
    """All three are NaN where the values are not valid. `c_star` is NaN too where nothing grows."""

    r0: Array
    c_star: Array
    growth_rate: Array
    #: Toward smaller x, for a model that has a drift term; otherwise None.
    c_star_left: Array | None = None


def _everywhere(values: Mapping[str, Any]) -> Array:
    return np.ones(common_shape(values.values()), dtype=bool)


def _flows_at_rest(model: Model, values: Mapping[str, Any]) -> Flows:
    """The terms of each equation at the stated disease-free state."""
    state = model.disease_free_state(values)
    rows = [state[row] for row in model.slot_rows]

    def flow(coefficient: Any, shape: Any) -> Any:
        return coefficient * (shape(rows) if callable(shape) else shape)

    return [
        [flow(bind(t.coefficient, values), bind(t.shape, values, model.slots)) for t in terms]
        for terms in model.terms.values()
    ]


def is_allowed(model: Model, values: Mapping[str, Any], flows: Flows | None = None) -> Array:
    """Where every value is accepted, nothing is negative, and the equations have a value."""
    allowed = _everywhere(values)
    for name, parameter in model.parameters.items():
        if not parameter.may_be_negative:
            allowed &= values[name] > 0 if parameter.positive else values[name] >= 0
    levels = [*model.disease_free_state(values), *model.delays(values)]
    levels += [evaluate(moves.mobility, values) for moves in model.movement.values()]
    for mean in model.means:
        operator = mean.operator(values)
        levels += [part.min(axis=-1) for part in (operator.weights, *operator.widths)]
    for level in levels:
        allowed &= (level >= 0) & np.isfinite(level)
    for terms in flows or _flows_at_rest(model, values):
        allowed &= np.isfinite(sum(terms))
    return allowed


def is_at_rest(model: Model, values: Mapping[str, Any], flows: Flows | None = None) -> Array:
    """Where the stated disease-free state is still an equilibrium."""
    resting = _everywhere(values)
    for terms in flows or _flows_at_rest(model, values):
        resting &= np.abs(sum(terms)) <= 1e-9 * sum(map(np.abs, terms))
    return resting


def varied(scenario: Scenario, arrays: Mapping[str, ArrayLike]) -> dict[str, Any]:
    try:
        changes = {
            scenario.model.parameter(n).name: np.asarray(a, float) for n, a in arrays.items()
        }
        np.broadcast_shapes(*(array.shape for array in changes.values()))
    except (TypeError, ValueError):
        raise ModelError("A sweep needs arrays of numbers that broadcast together.") from None
    return scenario.model.complete({**scenario.changes, **changes})


def linearised(
    scenario: Scenario, values: Mapping[str, Any], solves: float
) -> tuple[Linearisation, Array]:
    """The linearisation, and where it is valid. `solves` Perron roots are to be taken of it."""
    model, size = scenario.model, len(scenario.model.infected)
    flows = _flows_at_rest(model, values)
    valid = is_allowed(model, values, flows) & is_at_rest(model, values, flows)
    each = 1e-7 if size <= 2 else 1e-6 + 2e-7 * size**2
    each += 3e-7 * sum(bool(mean.total) for mean in model.means)
    fewer = f"{size_advice(model)} Ask for fewer points.".strip()
    require(valid.size * solves * each, fewer if valid.size > _MANY_POINTS else None)
    # A value that is not valid must not decide how the equations are read at the others.
    values = {n: np.where(valid, v, scenario[n]) if np.ndim(v) else v for n, v in values.items()}
    linear = linearise(model, values, scenario.dispersal, scenario.direction)
    return linear, valid & linear.exists


def swept(scenario: Scenario, values: Mapping[str, Any], rounds: int) -> Sweep:
    """`rounds` of the search for c*; with none, it is left out."""
    linear, valid = linearised(scenario, values, rounds * (10 if scenario.delays.any() else 1))
    speeds = linear.minimal_speeds(rounds) if rounds else np.nan
    results = [linear.reproduction_number(), speeds, linear.growth(np.zeros(valid.shape))]
    if rounds and scenario.model.has_drift:
        results.append(linear.mirrored.minimal_speeds(rounds))
    return Sweep(*(np.where(valid, result, np.nan) for result in results))


@guarded
def sweep(scenario: Scenario, /, **arrays: ArrayLike) -> Sweep:
    """R0 and c* over arrays of parameter values, which broadcast against each other."""
    return swept(scenario, varied(scenario, arrays), rounds=32)
