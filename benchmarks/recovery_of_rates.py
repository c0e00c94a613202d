"""Does a calibration find a rate that was planted? python benchmarks/recovery_of_rates.py

Each table is a simulated outbreak, read at 300 random places, in other units and on another clock.
The calibration starts 100 times off. Errors are those of the value, in per cent. "No front"
means that the fit gave no speed, so that there was nothing to calibrate to.

    widths    the distance to the farthest place, in widths 1/λ of the front
    given     the error with the true origin
    fitted    the error with the origin fitted
    c*        the error of setting a straight front's speed to the fitted one, with the true origin
    stated    the calibration's own estimate of its numerical error, with the true origin
    seconds   of processor time for that calibration, with its interval
"""

import argparse
import math
import os
import time
from collections.abc import Mapping
from dataclasses import dataclass, field

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from radial.problem import Problem
from radial.solve import arrival_times

from epifront.solvers import Scenario, load_model, simulate_map
from epifront.solvers.arrays import Array
from epifront.solvers.arrivals.calibration.calibrate import calibrate, calibration
from epifront.solvers.arrivals.calibration.runs import scales_of
from epifront.solvers.arrivals.calibration.units import LENGTH_UNITS
from epifront.solvers.arrivals.fitting.front import fit_front
from epifront.solvers.arrivals.record import Arrivals, Clock, Geometry, Places

TARGET = 0.05
PLACES = 300
#: The models are in km and years, and the tables in days and, where they can be, in miles.
UNITS, MILE, YEAR = {"length": "km", "time": "year"}, 1.609344, 365.25
#: The outbreak, in shares of the field.
SPOTS = {"middle": (0.5, 0.5), "edge": (0.06, 0.45), "corner": (0.0, 0.0), "line": (0.3, 0.5)}
SPOTS["river"] = (0.03, 0.5)
BRITAIN = {"Oxford": (-1.26, 51.75), "Dover": (1.2, 51.15), "Exeter": (-3.53, 50.75)}


@dataclass(frozen=True)
class Case:
    model: str
    parameter: str
    #: One of SPOTS or of BRITAIN.
    where: str
    #: To the farthest corner of a field. In Britain the values decide.
    widths: float = 0.0
    level: float | None = None
    changes: Mapping[str, float | str] = field(default_factory=dict)

    @property
    def scenario(self) -> Scenario:
        return load_model(self.model).scenario(**self.changes)


CASES = [
    Case("fisher-kpp", "d_u", "middle", 10),
    Case("fisher-kpp", "d_u", "middle", 10, 0.5),
    Case("fisher-kpp", "d_u", "corner", 15),
    Case("fisher-kpp", "d_u", "edge", 20, 0.1),
    Case("fisher-kpp", "d_u", "corner", 200),
    Case("fisher-kpp", "r", "middle", 30),
    Case("fisher-kpp", "d_u", "line", 40),
    Case("fisher-kpp", "d_u", "middle", 30, changes={"dispersal": "laplace"}),
    Case("kendall", "sigma", "middle", 15),
    Case("kendall", "gamma", "corner", 40),
    Case("seir", "d_E", "edge", 20),
    Case("seir", "beta", "middle", 50),
    Case("fox-rabies", "d_I", "edge", 12),
    Case("fox-rabies", "d_I", "corner", 20, 0.02),
    Case("cholera", "d_I", "middle", 15),
    Case("cholera", "d_I", "corner", 100),
    Case("cholera-vaccination", "d_I", "middle", 20),
    Case("cholera-vaccination", "d_I", "middle", 150),
    Case("delayed-sir", "d_I", "edge", 20),
    Case("delayed-sir", "kernel_width", "corner", 40),
    Case("delayed-sir", "tau", "middle", 30),
    Case("river-cholera", "D", "middle", 20),
    Case("river-cholera", "v", "river", 100),
    Case("pushed-front", "d_u", "corner", 80),
    Case("pushed-front", "nu", "middle", 40),
    Case("wolbachia", "d_p", "corner", 70),
    Case("fox-rabies", "d_I", "Dover"),
    Case("fox-rabies", "d_I", "Oxford", changes={"d_I": 1000}),
    Case("fox-rabies", "d_I", "Exeter", changes={"d_I": 10000}),
    Case("fisher-kpp", "d_u", "Dover", changes={"d_u": 2500}),
    Case("kendall", "sigma", "Oxford", changes={"sigma": 15}),
    Case("seir", "d_I", "Exeter", changes={"d_I": 40}),
    Case("fox-rabies", "d_I", "Exeter", changes={"d_I": 200}),
    Case("delayed-sir", "kernel_width", "Dover", changes={"kernel_width": 40}),
    Case("fisher-kpp", "d_u", "edge", 12, changes={"dispersal": "laplace"}),
]
#: Planted by the reference solver, from an outbreak of the same size: model, parameter, widths.
INDEPENDENT = [("fisher-kpp", "d_u", 20), ("fox-rabies", "d_I", 50), ("fisher-kpp", "d_u", 300)]


def table(geometry: Geometry, x: Array, y: Array, years: Array) -> Arrivals:
    """Of the first places that were reached."""
    kept = np.flatnonzero(np.isfinite(years))[:PLACES]
    unit, size = ("km", 1.0) if geometry == "sphere" else ("mi", MILE)
    places, nowhere = Places(x[kept] / size, y[kept] / size), Places(x[:0], y[:0])
    return Arrivals(geometry, places, 7000 + YEAR * years[kept], nowhere, unit, Clock(unit="day"))


def planted(case: Case, random: np.random.Generator) -> tuple[Arrivals, tuple[float, float]]:
    """The table, and its true origin."""
    scenario = case.scenario
    if case.where in BRITAIN:
        origin = BRITAIN[case.where]
        landscape = {"country": "Great Britain", "outbreaks": [origin]}
        x, y = random.uniform([-6, 50], [2, 58.7], (10 * PLACES, 2)).T
        run = simulate_map(scenario, landscape, level=case.level, frames=2)
        return table("sphere", x, y, run.arrival_at(x, y)), origin
    spot, width = np.array(SPOTS[case.where]), 1 / scales_of(scenario).steepness
    side = case.widths * width / math.hypot(*np.maximum(spot, 1 - spot))
    size = np.array([side, side])
    if on_line := case.where in ("line", "river"):
        size = np.array([case.widths * width / (1 - spot[0]), width / 2])
    outbreak = spot * size
    landscape = {"size": size, "outbreaks": [outbreak]}
    x, y = random.uniform(0, size, (PLACES, 2)).T
    years = simulate_map(scenario, landscape, level=case.level, frames=2).arrival_at(x, y)
    origin = float(outbreak[0] / MILE), float(outbreak[1] / MILE * (not on_line))
    return table("line" if on_line else "plane", x, y * (not on_line), years), origin


def per_cent(value: float | None, true: float) -> str:
    return "none" if value is None else f"{100 * (value / true - 1):+.1f}"


def report(
    case: Case, arrivals: Arrivals, origin: tuple[float, float], too_high: bool
) -> list[float]:
    """Prints a row, and gives the sizes of its errors."""
    true, name = case.scenario[case.parameter], case.parameter
    start = case.scenario.replace(**{name: true * (100 if too_high else 0.01)})
    given, fitted = fit_front(arrivals, origin), fit_front(arrivals)
    options = {"units": UNITS, "level": case.level}
    values, cells = [], ["no front", "no front", "", "", ""]
    if given.speed:
        began = time.process_time()
        found = calibration(start, arrivals, name, fit=given, **options)
        values.append(found.value)
        cells[0] = per_cent(found.value, true)
        cells[2] = per_cent(found.value_from_straight_speed, true)
        cells[3:] = f"{100 * found.error:.1f}", f"{time.process_time() - began:.1f}"
    if fitted.speed:
        values.append(calibrate(start, arrivals, name, fit=fitted, **options)[name])
        cells[1] = per_cent(values[-1], true)
    km = given.distance.max() * LENGTH_UNITS[arrivals.length_unit]
    widths = f"{km * scales_of(case.scenario).steepness:.0f}"
    model = f"{case.model} {case.changes.get('dispersal', '')}".strip()
    row = model, name, case.where, str(case.level or "usual"), widths, *cells
    print(f"| {' | '.join(row)} |", flush=True)
    return [abs(value / true - 1) for value in values]


def independent(model: str, widths: float, random: np.random.Generator) -> Arrivals:
    scenario = load_model(model).scenario()
    height = float(scales_of(scenario).seed[scenario.model.lead_row])
    problem = Problem(model, height=height, reach=1.1 * widths + 10)
    x, y = random.uniform(-1, 1, (2, PLACES)) * widths * problem.edge / math.sqrt(2)
    return table("plane", x, y, arrival_times(problem, x, y))


def lag_of_a_circle() -> None:
    """Fisher's fitted speed as a share of c* = 2, for places within some widths of the outbreak."""
    print("\n| Outbreak | Level | Places even in | 10 | 20 | 50 | 100 |" + "\n" + "|---" * 7 + "|")
    scenario, field = (
        load_model("fisher-kpp").scenario(),
        {"size": [110, 110], "outbreaks": [[0, 0]]},
    )
    small = {"u": lambda x, y: np.exp(-(x**2) - y**2)}
    for name, initial, level in (
        ("small", small, 0.5),
        ("usual", None, 0.5),
        ("usual", None, 1e-3),
    ):
        run = simulate_map(scenario, field, level=level, initial=initial)
        for even_in, power in (("distance", 1.0), ("area", 0.5)):
            distances = np.outer((10, 20, 50, 100), np.linspace(0, 1, 2001) ** power)
            slopes = [np.polyfit(each, run.arrival_at(each, 0), 1)[0] for each in distances]
            shares = " | ".join(f"{50 / slope:.0f}%" for slope in slopes)
            print(f"| {name} | {level:g} | {even_in} | {shares} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", help="cases whose model or place holds this text")
    options = parser.parse_args()
    simulate_map(CASES[0].scenario, {"size": [9, 9], "outbreaks": [[0, 0]]})  # Loads the loops.
    print("| Model | Parameter | Outbreak | Level | Widths | Given | Fitted | c* | Stated | s |")
    print("|---" * 10 + "|")
    errors = []
    for index, case in enumerate(CASES):
        if options.only in f"{case.model} {case.where}":
            random = np.random.default_rng([options.seed, index])
            errors += report(case, *planted(case, random), too_high=index % 2 == 0)
    for model, name, widths in INDEPENDENT:
        if options.only in f"{model} reference":
            arrivals = independent(model, widths, np.random.default_rng(options.seed))
            case = Case(model, name, "reference", level=Problem(model).level)
            errors += report(case, arrivals, (0, 0), too_high=True)
    within = sum(error <= TARGET for error in errors)
    print(f"\n{within} of {len(errors)} within {TARGET:.0%}; the worst is {max(errors):.1%}.")
    if not options.only:
        lag_of_a_circle()


if __name__ == "__main__":
    main()
