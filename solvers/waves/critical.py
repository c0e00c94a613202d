"""The critical wave as a limit: waves whose speeds fall to c*, laid over it.

For a pushed front the limit is the pushed wave, and the speeds fall to its own.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import SolverError, guarded
from ..linear.analysis import analyze
from ..model.model import Scenario
from .solve import solve_wave
from .wave import Wave

_RATIOS = (1.5, 1.2, 1.05, 1.01)


@dataclass(frozen=True, eq=False)
class CriticalLimit:
    wave: Wave
    #: Each faster wave's speed over the slowest one's, both counted from the drift, and its lead
    #: class on `wave.z`, fronts aligned.
    ratios: Array
    leads: Array
    #: The largest gap between each of them and the critical wave's lead compartment.
    distances: Array

    @property
    def edge(self) -> Array:
        """The lead compartment times e^{−λ* z}: a straight line of slope −1 far ahead.

        For a pushed wave λ is its own steeper root, and the line is level.
        """
        logs = self.wave.levels[self.wave.names.index(self.wave.lead)]
        return np.exp(logs - self.wave.rate * self.wave.z)


@guarded
def critical_limit(scenario: Scenario) -> CriticalLimit:
    analysis = analyze(scenario)
    critical, row = solve_wave(scenario), scenario.model.lead_row
    if analysis.c_star is None:
        raise SolverError(
            f"A bistable front has one wave only, here of speed {critical.speed:.7g}, so no faster "
            "waves close in on it."
            if critical.kind == "bistable"
            else f"The waves above this front's speed of {critical.speed:.7g} have no exponential "
            "edge, and are not computed."
        )
    pushed = None if critical.kind == "pulled" else critical.speed
    leads, distances = [], []
    for ratio in _RATIOS:
        wave = solve_wave(scenario, analysis.speed_at(ratio, pushed))
        z = critical.z - critical.front + wave.front
        leads.append(wave.at(z)[row])
        distances.append(np.abs(leads[-1] - critical.values[row])[z <= wave.z[-1]].max())
    return CriticalLimit(critical, np.array(_RATIOS), np.array(leads), np.array(distances))
