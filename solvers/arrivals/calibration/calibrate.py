"""`calibrate`: the value of one parameter at which a simulated outbreak has a table's speed."""

from collections.abc import Mapping
from typing import Any

from ...budget import part_of_work, report
from ...errors import ModelError, SolverError, guarded
from ...model.model import Scenario
from ...model.parameters import read_positive
from ..fitting.front import fit_front
from ..fitting.result import FrontFit
from ..record import Arrivals
from .doubts import notes_on, numerical_error, other_starts
from .experiment import Experiment
from .overlay import Comparison
from .plan import Plan, rounded_up
from .progress import steadily
from .result import Calibration
from .search import duration_of, solve, value_at_end
from .shores import choose_shores
from .units import conversion, stated_units, unit_notes


def _prepared(
    scenario: Scenario,
    arrivals: Arrivals,
    parameter: str,
    origin: Any,
    fit: FrontFit | None,
    units: Mapping[str, str] | None,
    water: bool | None,
) -> tuple[Experiment, float, list[str]]:
    """The experiment, the speed that it is to have in the model's units, and what was assumed."""
    if not isinstance(scenario, Scenario) or not isinstance(arrivals, Arrivals):
        raise ModelError(
            "A calibration needs a scenario and a table's arrivals, as in "
            'calibrate(model.scenario(), read_arrivals("cases.csv"), "d_I").'
        )
    if not (water is None or isinstance(water, bool)):
        raise ModelError("water must be True, False or None.", key="water")
    name = scenario.model.parameter(parameter).name
    units = stated_units(scenario.model.file.units, units)
    converted, notes = conversion(units, arrivals), unit_notes(units, arrivals)
    if fit is None:
        fit = fit_front(arrivals, origin)
    elif not isinstance(fit, FrontFit) or len(fit.distance) != len(arrivals):
        raise ModelError("fit must be what fit_front gives for these arrivals.", key="fit")
    if fit.speed is None:
        raise SolverError(f"There is no speed to calibrate to. {fit.why_no_front}")
    plan = Plan(arrivals, fit.origin, converted)
    shores, why_not = choose_shores(arrivals, plan, fit.origin, fit.origin_fitted, water)
    if why_not and water and arrivals.geometry == "sphere":
        raise SolverError(f"The front cannot go by land, as {why_not}. Let it cross the water.")
    if why_not:
        notes.append(f"Seas and lakes do not stop the simulated front, as {why_not}.")
    experiment = Experiment(scenario, name, arrivals, fit, converted, plan, shores)
    return experiment, fit.speed / experiment.speed_unit, notes


def _level(level: float | None) -> float | None:
    return None if level is None else read_positive(level, "level")


@guarded
def calibrate(
    scenario: Scenario,
    arrivals: Arrivals,
    parameter: str,
    *,
    origin: Any = None,
    fit: FrontFit | None = None,
    units: Mapping[str, str] | None = None,
    water: bool | None = None,
    level: float | None = None,
) -> Scenario:
    """The scenario of `calibration`, without the work for its interval and its notes."""
    experiment, wanted, _ = _prepared(scenario, arrivals, parameter, origin, fit, units, water)
    with steadily(runs=4):
        solution = solve(experiment, wanted, _level(level))
        numerical_error(experiment, solution, wanted)  # It refuses a value that has not converged.
    return experiment.at(solution.match.value)


@guarded
def calibration(
    scenario: Scenario,
    arrivals: Arrivals,
    parameter: str,
    *,
    origin: Any = None,
    fit: FrontFit | None = None,
    units: Mapping[str, str] | None = None,
    water: bool | None = None,
    level: float | None = None,
) -> Calibration:
    """The value at which simulated arrival times at the table's places give the fitted speed.

    `fit` is that of `fit_front(arrivals, origin)`, if it is made already. `units` says what the
    model's are, as {"length": "km", "time": "year"}. `water` says whether seas and lakes stop the
    front: by default they do if nearly all places can be reached by land. Arrival is when the lead
    class first passes `level`, as in `simulate_map`.
    """
    experiment, wanted, notes = _prepared(scenario, arrivals, parameter, origin, fit, units, water)
    level, fit, name, unit = _level(level), experiment.fit, experiment.name, experiment.speed_unit
    with part_of_work(0.0, 0.5), steadily(runs=4):
        solution = solve(experiment, wanted, level)
    found, setup, branch = solution.match, solution.setup, solution.branch
    calibrated = experiment.at(found.value)
    layout = setup.layout or experiment.layout(found.value, setup)
    with part_of_work(0.5, 1.0), steadily(runs=4):
        ends = [value_at_end(experiment, solution, end / unit) for end in fit.interval or (0, 0)]
        error = numerical_error(experiment, solution, wanted)
        others = other_starts(experiment, solution)
        notes += notes_on(experiment, solution, layout, others, error, level)
    low, high = ends if branch.rises else reversed(ends)
    if None in ends:
        notes.append(
            f"For an end of the speed's interval no value of {name} was found, or only one at "
            "which the front is as wide as the data."
        )
    times = experiment.times(found.value, setup)
    trade_off = experiment.fronts.trade_off(calibrated, name)
    report(1.0)
    return Calibration(
        scenario=calibrated,
        parameter=name,
        value=found.value,
        interval=(low, high),
        fit=fit,
        simulated_speed=found.simulated_speed * unit,
        straight_speed=experiment.fronts.speed(calibrated) * unit,
        value_from_straight_speed=branch.value_for(wanted) if branch.holds(wanted) else None,
        error=error,
        conversion=experiment.conversion,
        water_stops=bool(experiment.shores),
        landscape=layout.landscape,
        offset=layout.offset,
        duration=rounded_up(duration_of(experiment, solution)),
        simulated=Comparison.of(times, arrivals, experiment.conversion).simulated,
        notes=tuple(notes),
        trade_off=trade_off,
        level=setup.level,
        other_starts=others,
    )
