"""The critical wave as a limit: waves whose speeds fall to c*, laid over it."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import guarded
from ..linear.analysis import analyze
from ..model.model import Scenario
from .solve import solve_wave
from .wave import Wave

_RATIOS = (1.5, 1.2, 1.05, 1.01)


@dataclass(frozen=True, eq=False)
class CriticalLimit:
    wave: Wave
    #: The `speed_at` ratio of each faster wave, and its lead class on `wave.z`, fronts aligned.
    ratios: Array
    leads: Array
    #: The largest gap between each of them and the critical wave's lead compartment.
    distances: Array

    @property
    def edge(self) -> Array:
        """The lead compartment times e^{−λ* z}: a straight line of slope −1 far ahead."""
        logs = self.wave.levels[self.wave.names.index(self.wave.lead)]
        return np.exp(logs - self.wave.rate * self.wave.z)


@guarded
def critical_limit(scenario: Scenario) -> CriticalLimit:
    analysis = analyze(scenario)
    critical, row = solve_wave(scenario, analysis.speed_at(1)), scenario.model.lead_row
    leads, distances = [], []
    for ratio in _RATIOS:
        wave = solve_wave(scenario, analysis.speed_at(ratio))
        z = critical.z - critical.front + wave.front
        leads.append(wave.at(z)[row])
        distances.append(np.abs(leads[-1] - critical.values[row])[z <= wave.z[-1]].max())
    return CriticalLimit(critical, np.array(_RATIOS), np.array(leads), np.array(distances))
