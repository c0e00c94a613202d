"""Why a calibration gives no value."""

import numpy as np

from ...errors import SolverError
from ..record import Arrivals
from .branches import Survey
from .experiment import Experiment, Setup
from .matching import Match

#: No front is to be seen if the places span fewer of its widths, or the outbreak covers more.
_FEWEST_WIDTHS, _MOST_AT_START = 3.0, 0.75


def figure(number: float, digits: int = 3) -> str:
    """Rounded, and without an exponent below a million."""
    return f"{float(f'{number:.{digits}g}'):g}"


def with_unit(number: float, unit: str) -> str:
    return f"{figure(number)} {unit}".strip()


def speed_unit(arrivals: Arrivals) -> str:
    length, time = arrivals.length_unit, arrivals.time_unit
    return f"{length}/{time}" if length and time else ""


def require_a_clear_front(experiment: Experiment, value: float, setup: Setup) -> None:
    if not experiment.fronts.speed(experiment.at(value)) > 0:
        return
    width, farthest = experiment.width(value), float(experiment.fit.distance.max())
    unit = experiment.arrivals.length_unit
    cause = (
        f"it falls by a factor of e in {with_unit(width, unit)}, and the farthest place is "
        f"{with_unit(farthest, unit)} from the origin"
    )
    if farthest >= _FEWEST_WIDTHS * width:
        times = experiment.times(value, setup)
        if np.isfinite(times).mean() < 0.5:
            raise SolverError(
                f"At {experiment.name} = {figure(value)}, where a straight front has about the "
                f"fitted speed, {experiment.scenario.model.lead} does not reach the arrival level "
                f"{setup.level:g} at most of the places. A lower level may give a result."
            )
        if (share := (times == 0).mean()) <= _MOST_AT_START:
            return
        cause = f"the first outbreak alone covers {share:.0%} of the places"
    raise SolverError(
        f"At the fitted speed this model's front is as wide as the data: {cause}. Any value of "
        f"{experiment.name} would only reflect the size of that outbreak. Check the model's "
        "units, as faster growth makes a thinner front."
    )


def no_value(
    experiment: Experiment, found: Survey, wanted: float, nearest: list[Match]
) -> SolverError:
    def speed(own: float) -> str:
        return with_unit(own * experiment.speed_unit, speed_unit(experiment.arrivals))

    name = experiment.name
    if not len(found.values):
        return SolverError(f"No value of {name} was found at which the model can be analysed.")
    slowest, fastest = speed(found.speeds.min()), speed(found.speeds.max())
    if not found.speeds.max() > 0:
        reach = "no front was found that advances to the places"
    elif not found.branches:
        reach = f"it has no effect on a straight front's speed, which stays {fastest}"
    else:
        reach = f"a straight front's speed goes from {slowest} to {fastest}"
    if tried := [each for each in nearest if 0 < each.simulated_speed < np.inf]:
        best = min(tried, key=lambda each: abs(np.log(each.simulated_speed / wanted)))
        reach += f", and the nearest simulated speed is {speed(best.simulated_speed)}"
        reach += f", at {name} = {figure(best.value)}"
    return SolverError(
        f"No value of {name} was found that gives the fitted speed of {speed(wanted)}. Between "
        f"{figure(found.values[0])} and {figure(found.values[-1])}, {reach}. Choose another "
        "parameter, change the others, or check the units."
    )
