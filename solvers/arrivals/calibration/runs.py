"""The maps that a calibration runs: their cost, and no result from one that is unsure."""

from typing import Any

import numpy as np

from ...errors import SolverError
from ...linear.analysis import analyze
from ...maps.resolution import seconds_for
from ...maps.run import MapRun
from ...maps.simulate import setting_for, simulate_map
from ...maps.start import Initial, Profile
from ...model.model import Scenario
from ...stepping.scales import Scales, outbreak_scales
from .similar import as_diffusion

#: Above the first error of its arrival times a run is refined, and above the second it is none.
_ROUGH, _UNRESOLVED = 0.05, 0.08


def scales_of(scenario: Scenario) -> Scales:
    return outbreak_scales(analyze(scenario))


def seconds_of(scenario: Scenario, landscape: Any, duration: float, refine: float = 1.0) -> float:
    setting = setting_for(as_diffusion(scenario), landscape, None)
    return seconds_for(setting.terrain, setting.resolution, refine, duration)


def spacing_of(scenario: Scenario, landscape: Any) -> float:
    return setting_for(as_diffusion(scenario), landscape, None).resolution.spacing


def usual_level(scenario: Scenario) -> float:
    """That of a map which is given none. It does not depend on the ground."""
    return setting_for(scenario, {"size": [1, 1]}, None).level


def small_outbreak(scenario: Scenario, x: float, y: float) -> Initial:
    """As high as the usual one, and a quarter as wide."""
    scales, model = scales_of(scenario), scenario.model

    def profile(height: float) -> Profile:
        return lambda east, north: (
            height * np.exp(-((2 * scales.steepness * np.hypot(east - x, north - y)) ** 2))
        )

    return {name: profile(scales.seed[model.compartments.index(name)]) for name in model.infected}


def plain_run(
    scenario: Scenario,
    landscape: Any,
    duration: float,
    level: float,
    refine: float,
    initial: Initial | None = None,
) -> MapRun:
    """On one grid, and without frames. Its error is that of the worst places, not of the line."""
    return simulate_map(
        as_diffusion(scenario),
        landscape,
        duration=duration,
        level=level,
        initial=initial,
        frames=9,
        refine=refine,
        most_shown=1,
    )


def checked_run(
    scenario: Scenario,
    landscape: Any,
    duration: float,
    level: float,
    refine: float,
    initial: Initial | None,
) -> MapRun:
    """A `refine` under 1 asks for a rough run, which is taken as it comes."""
    found = plain_run(scenario, landscape, duration, level, refine, initial)
    if refine < 1 or (found.error or 0) <= _ROUGH:
        return found
    found = plain_run(scenario, landscape, duration, level, 1.5 * refine, initial)
    if (found.error or 0) > _UNRESOLVED:
        raise SolverError(
            f"The simulated arrival times are unsure by {found.error:.0%}, so there is no result. "
            "An arrival level far below the peak may give one."
        )
    return found
