"""How sure a calibrated value is, and what a reader has to know of it."""

import math
from dataclasses import replace

import numpy as np

from ...errors import OverBudgetError, SolverError
from .experiment import Experiment, Setup
from .plan import NO_EDGES, Layout
from .refusals import figure, with_unit
from .result import OtherStart
from .runs import scales_of, usual_level
from .search import Solution

#: The rough run's `refine`, and the share of a run from which the law of the lag is tried.
_ROUGH, _SOONER = 0.7, 0.8
#: Relative errors of the speed that two runs do not show: on open ground, and on a whole map.
_UNSEEN, _UNSEEN_ON_MAP = 1e-3, 5e-3
#: What the ways round miss of a map with coasts: a share of the distance, and some of the widths.
_BY_WAYS, _BY_WAYS_IN_WIDTHS = 0.005, 3.5
#: A coarser grid is believed if it finds an error under this. A finer map is far more costly.
_CLEAR, _CLEAR_ON_MAP = 0.01, 0.03
#: A relative change of the value that is worth a note.
_TELLING = 0.05
#: In the front's widths. Farther out, the outbreak's size and the level hardly matter.
_FORGOTTEN = 100


def _speed_change(experiment: Experiment, value: float, setup: Setup, other: Setup) -> float:
    """In its logarithm. Infinite if a run gives no speed."""
    try:
        before, after = experiment.speed(value, setup), experiment.speed(value, other)
    except OverBudgetError:
        raise
    except SolverError:
        return math.inf
    is_known = 0 < before < math.inf and 0 < after < math.inf
    return math.log(after / before) if is_known else math.inf


def _grid_error(experiment: Experiment, value: float, setup: Setup) -> float:
    """From a coarser grid. Where that differs much, it may be too coarse to tell: then a finer."""
    # Coasts are steps on the grid, so there the error falls only in proportion to the cells.
    order = 1 if setup.layout and setup.layout.landscape.region else 2
    clear = _CLEAR_ON_MAP if setup.layout else _CLEAR
    for refine in (_ROUGH, 1 / _ROUGH):
        change = _speed_change(
            experiment, value, setup, replace(setup, refine=refine * setup.refine)
        )
        if (error := abs(change / (refine**-order - 1))) < clear:
            break
    return error


def numerical_error(experiment: Experiment, solution: Solution, wanted: float) -> float:
    """Of the value, relative: from another grid, an earlier start of the law, and the miss."""
    found, setup = solution.match, solution.setup
    error = _grid_error(experiment, found.value, setup)
    if setup.layout:
        error += _UNSEEN_ON_MAP
    else:
        sooner = _speed_change(experiment, found.value, setup, replace(setup, trusted=_SOONER))
        error += abs(sooner) + _UNSEEN
    error += abs(math.log(found.simulated_speed / wanted))
    if not error < 0.1:
        raise SolverError(
            "Two grids do not agree on the simulated speed, so there is no result. "
            "An arrival level far below the peak may give one."
        )
    if experiment.shores and not setup.layout:
        widths = float(experiment.fit.distance.max()) / experiment.width(found.value)
        error += _BY_WAYS + _BY_WAYS_IN_WIDTHS / widths
    error = error / found.gain + solution.unsettled
    ends = (found.straight_speed * math.exp(side * error) for side in (-1, 1))
    change = max(abs(solution.branch.value_for(end) - found.value) for end in ends)
    return change / (abs(found.value) or change or 1.0)


def other_starts(experiment: Experiment, solution: Solution) -> tuple[OtherStart, ...]:
    """Those that change the value by enough to tell."""
    found, usual = solution.match, solution.setup.without_map
    if np.quantile(experiment.fit.distance, 0.9) > _FORGOTTEN * experiment.width(found.value):
        return ()
    setups = {"a tenth of the arrival level": replace(usual, level=usual.level / 10)}
    # A front that needs a large outbreak would die of a small one.
    if not scales_of(experiment.at(found.value)).plateau:
        setups["a first outbreak a quarter as wide"] = replace(usual, starts_small=True)
    others = []
    for words, setup in setups.items():
        change, value = _speed_change(experiment, found.value, usual, setup), None
        if math.isfinite(change):
            straight = found.straight_speed * math.exp(-change / solution.on_open_ground.gain)
            value = solution.branch.value_for(straight)
        if value is None or abs(value - found.value) > _TELLING * abs(found.value):
            others.append(OtherStart(words, value))
    return tuple(others)


def _width_note(experiment: Experiment, solution: Solution, others: tuple[OtherStart, ...]) -> str:
    width, distance = experiment.width(solution.match.value), experiment.fit.distance
    unit = experiment.arrivals.length_unit
    note = (
        f"The front is wide for these data: it falls by a factor of e in {with_unit(width, unit)}, "
        f"and half of the places lie within {with_unit(float(np.median(distance)), unit)} of the "
        "origin. So the value hangs on the size of the first outbreak, and on the level of "
        f"{solution.setup.level:g} that counts as arrival."
    )
    for other in others:
        then = "not be found" if other.value is None else f"be about {figure(other.value, 2)}"
        note += f" With {other.words}, {experiment.name} would {then}."
    return f"{note} The interval leaves this out."


def _ground_notes(experiment: Experiment, solution: Solution, layout: Layout) -> list[str]:
    table, setup, notes = experiment.arrivals, solution.setup, []
    if experiment.shores and not setup.layout:
        notes.append(
            "No map with these coasts could be run quickly enough, so the front was simulated on "
            "open ground, with each place as far away as its shortest way by land."
        )
    if setup.gaps != NO_EDGES:
        notes.append(
            "The times show that the ground ends near the outermost places, as a simulated map "
            "does. So does the ground of this simulation."
        )
    if table.geometry == "sphere" and not layout.landscape.region:
        notes.append(
            "The places lie too far apart for a region. The map is a plain field, on which only "
            "distances and bearings from the outbreak are true."
        )
    if missed := int(np.isnan(experiment.times(solution.match.value, setup)).sum()):
        notes.append(
            f"The simulated front does not reach {missed:,} of the {len(table):,} places. "
            "They are left out of its line."
        )
    moved = math.hypot(*experiment.move_to(setup.source)) * experiment.conversion.length
    if moved > 0.01 * experiment.plan.extent:
        why = (
            "so that the origin fitted to the simulated times is as near as can be to the data's"
            if experiment.fit.origin_fitted
            else "on the nearest shore"
        )
        away = with_unit(moved, table.length_unit)
        notes.append(f"The simulated outbreak stands {away} from the origin, {why}.")
    return notes


def _value_notes(experiment: Experiment, solution: Solution, error: float) -> list[str]:
    name, value, notes = experiment.name, solution.match.value, []
    if solution.others:
        others = " and ".join(map(figure, solution.others[:3]))
        notes.append(
            f"{name} gives this speed near {others} too. The value nearest to the present one, "
            f"{experiment.scenario[name]:g}, was taken."
        )
    if not experiment.scenario.model.parameter(name).declares(value):
        notes.append(
            f"This value lies outside the range that the model gives the slider of {name}."
        )
    if error > _TELLING:
        notes.append(
            f"The numerical error of {name} is about {error:.0%}, which the interval leaves out."
        )
    return notes


def notes_on(
    experiment: Experiment,
    solution: Solution,
    layout: Layout,
    others: tuple[OtherStart, ...],
    error: float,
    level: float | None,
) -> list[str]:
    """`level` is the one that was asked for."""
    notes = [_width_note(experiment, solution, others)] if others else []
    notes += _ground_notes(experiment, solution, layout)
    used = solution.setup.level
    if level is None and used != usual_level(experiment.at(solution.match.value)):
        notes.append(f"Arrival was taken at the level {used:g}, and not at the map's usual one.")
    return notes + _value_notes(experiment, solution, error)
