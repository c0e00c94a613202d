"""The numbers that a lesson's answer may quote. Each is computed when it is asked for."""

from collections.abc import Callable, Sequence

import numpy as np

from ...solvers import Run, Trial, perturb_wave, simulate, speeds_by_dispersal, thresholds
from ...solvers.linear.control import Thresholds
from ..maps.chosen import chosen_map
from ..maps.findings import crossing_of, delay_of
from ..state import Page
from ..views.control import chosen_parameter
from ..views.front import run_options
from ..views.inequalities import chosen_pair
from ..views.stability import trial_options


def _run(page: Page) -> Run:
    return page.solve(simulate, **run_options(page))


def _trial(page: Page) -> Trial:
    return page.solve(perturb_wave, **trial_options(page))


def _thresholds(page: Page) -> Thresholds:
    return page.solve(thresholds, name=chosen_parameter(page))


def _lower_peak(page: Page) -> float:
    pair = chosen_pair(page)
    lower = pair.lowers[page.model.lead]
    return float(lower(lower.corner - np.linspace(0, 3, 600) / pair.rate).max())


def _rounded(value: float | None, digits: int) -> float | None:
    """A map's numbers have fewer true digits than an answer would print."""
    return None if value is None else float(f"{value:.{digits}g}")


def _crossing(page: Page) -> float | None:
    found = crossing_of(page, chosen_map(page))
    return _rounded(found.highest, 1) if found else None


def _end(interval: Sequence[float | None] | None, index: int) -> float | None:
    return interval[index] if interval else None


FACTS: dict[str, Callable[[Page], float | None]] = {
    "r0": lambda page: page.analysis.r0,
    "c_star": lambda page: page.analysis.c_star,
    "default_c_star": lambda page: page.with_query({}).analysis.c_star,
    "lambda_star": lambda page: page.analysis.lambda_star,
    "speed": lambda page: page.speed,
    "lambda_1": lambda page: page.analysis.decay_rates(page.speed)[0],
    "measured": lambda page: _run(page).speed,
    "line_speed": lambda page: _run(page).line_speed,
    "remaining": lambda page: (
        _run(page)[page.model.lead][-1].max() / _run(page)[page.model.lead].max()
    ),
    "lower_peak": _lower_peak,
    "failures": lambda page: sum(not verdict.holds for verdict in chosen_pair(page).verdicts),
    "least_m2": lambda page: chosen_pair(page).constants["M2"].low,
    "stops": lambda page: _thresholds(page).stops,
    "least_r0": lambda page: _thresholds(page).least_r0,
    "coverage": lambda page: 100 * (_thresholds(page).coverage or 0.0),
    "diffusion_speed": lambda page: page.solve(speeds_by_dispersal)["diffusion"],
    "laplace_speed": lambda page: page.solve(speeds_by_dispersal)["laplace"],
    "decay_rate": lambda page: _trial(page).decay_rate,
    "predicted_ahead": lambda page: _trial(page).predicted_ahead,
    "growth": lambda page: _trial(page).distance.max() / _trial(page).distance[0],
    "shift": lambda page: _trial(page).shift,
    "belt_delay": lambda page: _rounded(delay_of(page, chosen_map(page)).last, 2),
    "crossing": _crossing,
    "fitted_speed": lambda page: page.outbreak.fit.speed,
    "reverse_speed": lambda page: page.outbreak.fit.reverse_speed,
    "r_squared": lambda page: _rounded(page.outbreak.fit.r_squared, 2),
    "slowest": lambda page: _end(page.outbreak.fit.interval, 0),
    "fastest": lambda page: _end(page.outbreak.fit.interval, 1),
    "textbook_slowest": lambda page: _end(page.outbreak.fit.textbook_interval, 0),
    "textbook_fastest": lambda page: _end(page.outbreak.fit.textbook_interval, 1),
    "calibrated": lambda page: _rounded(page.outbreak.calibration.value, 2),
    "calibrated_low": lambda page: _rounded(_end(page.outbreak.calibration.interval, 0), 2),
    "calibrated_high": lambda page: _rounded(_end(page.outbreak.calibration.interval, 1), 2),
    "by_c_star": lambda page: _rounded(page.outbreak.calibration.value_from_straight_speed, 2),
}
