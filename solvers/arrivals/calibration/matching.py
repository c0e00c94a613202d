"""Finds the value at which a simulation has a given speed, in few runs.

The unknown is the straight front's speed, to which the simulated one is nearly proportional
whatever the parameter is. In logarithms the secant method then needs two or three steps.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ...errors import SolverError
from .branches import Branch

_MOST_RUNS = 24
#: In the logarithm of the speed.
_LONGEST_STEP = 0.8
#: A change of grid makes the speed jump a little. A jump of more than this leaves no value.
_LARGEST_JUMP = 0.01


@dataclass(frozen=True)
class Match:
    value: float
    straight_speed: float
    simulated_speed: float
    #: d ln(simulated speed)/d ln(straight speed), as far as the runs tell.
    gain: float
    #: False if this is only the nearest that the branch gets.
    is_met: bool = True

    def straight_for(self, speed: float) -> float:
        """The straight speed that should give this simulated one."""
        return self.straight_speed * (speed / self.simulated_speed) ** (1 / self.gain)


def _log(speed: float) -> float:
    return math.log(speed) if speed > 0 else -math.inf


def match(
    branch: Branch,
    simulated: Callable[[float], float],
    wanted: float,
    guess: float,
    tolerance: float,
    gain: float = 1.0,
) -> Match:
    """`guess` is a straight speed. `simulated` gives 0 for no front, and ∞ for all at once."""
    low, high = _log(branch.slowest), _log(branch.fastest)
    misses: dict[float, float] = {}
    trying, idle = min(max(math.log(guess), low), high), 0

    def result(at: float, is_met: bool) -> Match:
        straight = math.exp(at)
        value = branch.value_for(straight)
        return Match(value, straight, wanted * math.exp(misses[at]), gain, is_met)

    def best() -> float:
        return min(misses, key=lambda at: abs(misses[at]))

    for _ in range(_MOST_RUNS):
        miss = _log(simulated(branch.value_for(math.exp(trying))) / wanted)
        if misses and math.isfinite(misses[before := best()]):
            idle += abs(miss) >= abs(misses[before])
            if math.isfinite(miss) and abs(trying - before) > 3 * tolerance:
                gain = min(max((miss - misses[before]) / (trying - before), 0.2), 20.0)
        misses[trying] = miss
        if abs(miss) <= tolerance:
            return result(trying, True)
        step = -miss / gain
        following = trying + min(max(step, -_LONGEST_STEP), _LONGEST_STEP)
        if across := [at for at in misses if misses[at] * miss < 0]:
            other = min(across, key=lambda at: abs(at - trying))
            if abs(other - trying) < tolerance:
                break
            if not 0.02 < (following - trying) / (other - trying) < 0.98:
                following = (trying + other) / 2
        elif (following := min(max(following, low), high)) in misses or idle >= 3:
            return result(best(), False)
        trying = following
    least, is_bracketed = abs(misses[best()]), min(misses.values()) < 0 < max(misses.values())
    if not (is_bracketed and _LARGEST_JUMP < least < math.inf):
        return result(best(), least <= _LARGEST_JUMP)
    raise SolverError(
        f"The search did not converge: near the value {result(best(), False).value:.4g} the "
        "simulated speed jumps past the fitted one. Another arrival level may give a result."
    )
