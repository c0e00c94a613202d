"""The wave of a pushed or a bistable front, sought at no cost to the view's own time budget."""

from contextlib import suppress

import numpy as np

from ..solvers import ModelError, NoWaveError, Scenario, SolverError, Wave, own_speed, solve_wave
from ..solvers.arrays import Array
from ..solvers.budget import aside, checkpoint, work_limit
from ..solvers.errors import OverBudgetError

#: The time for one search, and for all those of a curve, as shares of a request's.
_SHARE, _CURVE_SHARE = 0.25, 0.1


def own_wave(scenario: Scenario) -> Wave | None:
    """None for a pulled front. The cache keeps a refusal by estimate, and none by the clock."""
    try:
        with aside(_SHARE * work_limit()):
            return None if own_speed(scenario) is None else solve_wave(scenario)
    except OverBudgetError:
        raise SolverError(
            f"The search needs more than the {_SHARE * work_limit():g} s that the page gives it. "
            "In Python, own_speed(scenario) has more time."
        ) from None


def own_speeds(scenario: Scenario, name: str, values: Array) -> Array:
    """At these values of a parameter. NaN where the front is pulled, or none was found in time."""

    def speed_at(value: float) -> float:
        with suppress(ModelError, NoWaveError, SolverError):
            checkpoint()
            changes = {**scenario.changes, name: float(value)}
            speed = own_speed(scenario.model.scenario(scenario.dispersal, **changes))
            return np.nan if speed is None else speed
        return np.nan

    speeds, nearest_first = np.empty(len(values)), np.abs(values - scenario[name]).argsort()
    with aside(_CURVE_SHARE * work_limit()):
        speeds[nearest_first] = [*map(speed_at, values[nearest_first])]
    return speeds


def stands_still(wave: Wave) -> bool:
    """Whether the speed's error leaves its sign open."""
    return abs(wave.speed) <= wave.speed_error


def gives_way(wave: Wave) -> bool:
    return wave.retreats and not stands_still(wave)
