"""Repeats a run or a wave at twice the resolution, and reports how far its numbers move."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .errors import guarded
from .model.model import Scenario
from .runs.run import Run
from .runs.simulate import simulate
from .waves.solve import solve_wave
from .waves.wave import Wave


@dataclass(frozen=True)
class Change:
    quantity: str
    before: float
    after: float

    @property
    def relative(self) -> float:
        return abs(self.after - self.before) / (max(abs(self.after), abs(self.before)) or 1.0)


@guarded
def check_run(scenario: Scenario, run: Run, **options: Any) -> list[Change]:
    """`options` are those that `simulate` was given for this run."""
    finer = simulate(scenario, **{**options, "duration": float(run.t[-1]), "refine": 2})
    lead = scenario.model.lead
    # Over time at one place that both grids have, so that no interpolation blurs the comparison.
    shared = np.intersect1d(run.x, finer.x)
    place = shared[len(shared) // 2] if len(shared) and run.speed else run.x[0]
    if run.position_left is not None:  # The middle of a two-sided grid may never be reached.
        middle = len(run.t) // 2
        passed = np.nan_to_num(run.position[middle] + run.position_left[middle]) / 2
        place = min(shared if len(shared) else run.x, key=lambda x: abs(x - passed))
    peaks = [float(r[lead][:, np.abs(r.x - place).argmin()].max()) for r in (run, finer)]
    changes = [Change(f"Highest {lead} at x = {place:.3g}", *peaks)]
    if run.speed and finer.speed:
        distances = (float(r.position[-1] - r.position[len(r.t) // 2]) for r in (run, finer))
        changes.insert(0, Change("Distance covered in the second half", *distances))
        changes.insert(0, Change("Measured speed", run.speed, finer.speed))
    if run.speed_left and finer.speed_left:
        changes.insert(1, Change("Measured speed to the left", run.speed_left, finer.speed_left))
    return changes


@guarded
def check_wave(scenario: Scenario, wave: Wave) -> list[Change]:
    finer = solve_wave(scenario, wave.speed, refine=2)
    end = np.array([min(wave.z[-1] - wave.front, finer.z[-1] - finer.front)])
    behind = [profile.at(end + profile.front)[:, 0] for profile in (wave, finer)]
    return [
        *[Change("Speed", wave.speed, finer.speed)] * (wave.kind != "pulled"),
        Change(f"Peak of {wave.lead}", wave.peak, finer.peak),
        *(
            Change(f"{name} behind the wave", float(before), float(after))
            for name, before, after, top in zip(
                wave.names, *behind, wave.values.max(1), strict=True
            )
            if after > 1e-6 * top
        ),
    ]
