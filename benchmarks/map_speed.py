"""Maps beside plain NumPy and py-pde at equal error: python benchmarks/map_speed.py [PART …]

The error is the worst relative error of a cell's arrival time against the radial reference, among
the arrivals after the first two beats. A time is the least processor time of several rounds, on one
core. Epifront's is that of the whole call, with its estimate of the error.
"""

import argparse
import math
import os
import time
import tracemalloc
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from map_accuracy import TARGET, Errors
from map_baselines import Result, Square, prepare_numpy, prepare_pypde
from map_cases import SIR, Case
from radial.problem import Problem
from radial.solve import arrival_times

from epifront import solvers

ROUNDS = 5
#: A solve of more seconds than this runs only once.
LONG = 20
CASE = Case(Problem("delayed-sir", SIR, reach=40))
BRITAIN = {"region": [-6.5, 49.9, 2, 58.8], "outbreaks": [[-1.4, 51.0]]}


def least_times(solves: Sequence[Callable[[], Any]]) -> list[float]:
    """The solves take turns, so that a change in the machine's pace meets them all."""
    least = [math.inf] * len(solves)
    for _ in range(ROUNDS):
        for index, solve in enumerate(solves):
            if LONG < least[index] < math.inf:
                continue
            started = time.process_time()
            solve()
            least[index] = min(least[index], time.process_time() - started)
    return least


def judge(case: Case) -> Callable[[Result], float]:
    radii = np.linspace(0, case.problem.radius, 3000)
    true = arrival_times(case.problem, radii, 0 * radii)

    def error(result: Result) -> float:
        x, y, found = result
        distance = np.hypot(x - case.centre[0], y[:, None] - case.centre[1])
        return Errors.of(case, found, np.interp(distance, radii, true)).worst

    return error


def epifront(refine: float | None) -> Result:
    run = CASE.run(refine=refine)
    return run.x, run.y, run.arrival


def matching(error: Callable[[Result], float], bar: float) -> Square:
    """A grid on which the peers should just miss the bar, so that any doubt counts for them.

    Their error is of second order, which spares a search among the slowest grids.
    """
    count = 200
    for _ in range(3):
        count = min(count, 420)
        excess = error(prepare_numpy(Square(CASE, count))()) / bar
        count = math.floor(count * math.sqrt(excess / 1.05))
    return Square(CASE, count)


def race(title: str, refine: float | None, error: Callable[[Result], float]) -> None:
    ours = epifront(refine)
    square = matching(error, error(ours))
    started = time.process_time()
    pypde = prepare_pypde(square)
    compiling = time.process_time() - started
    solves = {
        "Epifront": partial(epifront, refine),
        "NumPy": prepare_numpy(square),
        "py-pde": pypde,
    }
    results: dict[str, Result] = {}
    times = least_times(
        [lambda n=name, s=solve: results.update({n: s()}) for name, solve in solves.items()]
    )
    print(f"\n{title}")
    for (name, result), seconds in zip(results.items(), times, strict=True):
        print(
            f"  {name:9} {len(result[0]):4} × {len(result[1]):4} cells, error "
            f"{100 * error(result):.3f}% {seconds:7.3f} s {seconds / times[0]:6.1f} ×"
        )
    print(f"  py-pde also takes {compiling:.0f} s to import and compile", flush=True)


def peers() -> None:
    race("At Epifront's defaults", None, judge(CASE))


def loose() -> None:
    """A higher order gains less at a larger error, so this is the harder comparison."""
    error, refine = judge(CASE), 1.0
    while error(epifront(0.95 * refine)) <= TARGET:
        refine *= 0.95
    race(f"At the coarsest grid that is within 0.5%, refine={refine:.2f}", refine, error)


def scaling() -> None:
    """Outbreaks are added with the area, so that no part of a larger map is idle."""
    problem, side = CASE.problem, CASE.size[0]

    def solve(copies: int) -> Any:
        outbreaks = [[side * (index + 0.5), side / 2] for index in range(copies)]
        landscape = solvers.read_landscape({"size": [copies * side, side], "outbreaks": outbreaks})
        return solvers.simulate_map(
            problem.scenario, landscape, duration=problem.duration, refine=1
        )

    print("\nLarger maps, for the same time and spacing")
    solves = [partial(solve, copies) for copies in (2, 4, 10, 20)]
    for solve_one, seconds in zip(solves, least_times(solves), strict=True):
        tracemalloc.start()
        run, peak = solve_one(), tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(
            f"  {run.arrival.size:8} cells of {run.spacing:.3f} {seconds:7.3f} s "
            f"{peak / 1e6:7.1f} MB at the peak"
        )


def britain() -> None:
    def solve() -> Any:
        scenario = solvers.load_model("fox-rabies").scenario()
        return solvers.simulate_map(scenario, solvers.read_landscape(BRITAIN))

    run, (seconds,) = solve(), least_times([solve])
    print(
        f"\nGreat Britain: {len(run.x)} × {len(run.y)} cells of {run.spacing:.2f} km, "
        f"{run.t[-1]:.1f} years, stated error {100 * run.error:.2f}%, {seconds:.2f} s"
    )


def main() -> None:
    parts = {part.__name__: part for part in (peers, loose, scaling, britain)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    for name in parser.parse_args().parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
