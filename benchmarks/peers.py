"""Epifront, SciPy and py-pde on the same work: python benchmarks/peers.py [--plot FILE]

The error is the relative error in the place where I = 1e-3. Every solver uses one core. They take
turns for several rounds, so that a change in the machine's pace meets them all.
"""

import argparse
import os
import statistics
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from baselines import (
    Case,
    Result,
    place_of_front,
    pypde_cholera,
    scipy_cholera,
    scipy_delayed,
    scipy_lattice,
)
from matplotlib.figure import Figure

from epifront.solvers import analyze, load_model, simulate

ROUNDS = 15
#: The error that a solver has to reach.
BAR = 1e-4
_COLOURS = {
    "Epifront": "#d55e00",
    "Epifront, analysis too": "#000000",
    "SciPy": "#0072b2",
    "SciPy, high order": "#009e73",
}


@dataclass
class Entry:
    solver: str
    settings: str
    solve: Callable[[], Result]
    rounds: int = ROUNDS
    times: list[float] = field(default_factory=list)
    error: float = 0.0

    @property
    def seconds(self) -> float:
        return statistics.median(self.times)


def epifront(case: Case, **options: float) -> Result:
    """The run alone. Like the peers, it is handed c* and λ*, and reactions that are ready."""
    run = simulate(case.scenario, duration=case.duration, initial={"I": case.infected}, **options)
    return run.x, run["I"][-1]


def from_parameters(case: Case, **options: float) -> Result:
    """With nothing remembered but the parsed model, so that it finds R0, c* and λ* too."""
    analyze.cache_clear()
    return epifront(replace(case, scenario=load_model(case.name).scenario()), **options)


def _entries(solver: str, function: Callable, case: Case, *settings: dict) -> list[Entry]:
    return [
        Entry(
            solver,
            " ".join(f"{name}={value}" for name, value in options.items()) or "defaults",
            partial(function, case, **options),
            # py-pde takes many seconds, and its first call also compiles what later ones reuse.
            rounds=2 if solver == "py-pde" else ROUNDS,
        )
        for options in settings
    ]


def field_of(case: Case) -> tuple[float, list[Entry]]:
    """The converged place, and the entries. The first is Epifront at its defaults."""
    grids = [{}, *({"refine": refine} for refine in (0.4, 0.5, 0.6, 1.5, 2.5))]
    entries = _entries("Epifront", epifront, case, *grids)
    entries += _entries("Epifront, analysis too", from_parameters, case, *grids[:4])
    if case.name == "cholera":
        plain = [
            {"cell": h, "order": 2, "method": "LSODA", "rtol": 1e-5} for h in (0.1, 0.05, 0.025)
        ]
        high = [
            {"cell": 0.6, "order": 6, "method": "RK23", "rtol": 1e-3},
            {"cell": 0.55, "order": 6, "method": "RK23", "rtol": 1e-3},
            {"cell": 0.7, "order": 6, "method": "RK45", "rtol": 1e-3},
            {"cell": 0.3, "order": 4, "method": "LSODA", "rtol": 1e-4},
            {"cell": 0.3, "order": 6, "method": "LSODA", "rtol": 1e-6},
        ]
        grids = [{"cell": h, "solver": "runge-kutta"} for h in (0.1, 0.05)]
        entries += _entries("SciPy", scipy_cholera, case, *plain)
        entries += _entries("SciPy, high order", scipy_cholera, case, *high)
        return 96.32975, entries + _entries("py-pde", pypde_cholera, case, *grids)
    if case.name == "cholera-vaccination":
        settings = [{"method": "RK45", "rtol": r} for r in (1e-2, 1e-3, 1e-5)]
        settings += [{"method": "LSODA", "rtol": 1e-4}, {"method": "DOP853", "rtol": 1e-5}]
        converged = scipy_lattice(case, "DOP853", 1e-12)
        return place_of_front(*converged), entries + _entries(
            "SciPy", scipy_lattice, case, *settings
        )
    settings = [{"cells": n, "method": "RK45", "rtol": 1e-3} for n in (6, 9, 16)]
    settings.append({"cells": 32, "method": "RK45", "rtol": 1e-5})
    converged = scipy_delayed(case, 96, "DOP853", 1e-9)
    return place_of_front(*converged), entries + _entries("SciPy", scipy_delayed, case, *settings)


def race(case: Case) -> list[Entry]:
    converged, entries = field_of(case)
    for turn in range(ROUNDS):
        for entry in (entry for entry in entries if turn < entry.rounds):
            if entry.rounds == ROUNDS:
                entry.solve()  # Each is timed in its own stride, and not in the one before's wake.
            started = time.perf_counter()
            result = entry.solve()
            entry.times.append(time.perf_counter() - started)
            entry.error = abs(place_of_front(*result) / converged - 1)
    print(f"\n{case.name}: the place converges to {converged:.5f}")
    for entry in entries:
        if entry.rounds < ROUNDS:
            entry.times = [min(entry.times)]
        print(
            f"  {entry.solver:22} {entry.settings:46} error {entry.error:.0e} "
            f"{1000 * entry.seconds:8.1f} ms {entry.seconds / entries[0].seconds:7.1f} ×",
            flush=True,
        )
    best: dict[str, Entry] = {}
    for entry in sorted(entries, key=lambda entry: entry.seconds):
        if entry.error <= BAR:
            best.setdefault("SciPy" if "SciPy" in entry.solver else entry.solver, entry)
    for name in filter(lambda name: "Epifront" in name, best):
        ratio = best["SciPy"].seconds / best[name].seconds
        print(f"  At {BAR:.0e}: {name} ({best[name].settings}) is {ratio:.1f} × the best SciPy.")
    return entries


def scaling(case: Case) -> None:
    print(f"\n{case.name} on longer domains, for the same time")
    lengths = [factor * case.length for factor in (1, 10, 100)]
    entries = _entries("Epifront", epifront, case, *({"length": length} for length in lengths))
    for entry in entries * ROUNDS:
        started = time.perf_counter()
        entry.solve()
        entry.times.append(time.perf_counter() - started)
    for entry in entries:
        tracemalloc.start()
        points, peak = len(entry.solve()[0]), tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(
            f"  {points:6} points {1000 * entry.seconds:8.1f} ms {peak / 1e6:7.1f} MB at the peak"
        )


def draw(races: dict[str, list[Entry]], path: Path) -> None:
    figure = Figure(figsize=(11, 3.6), layout="constrained")
    panels = figure.subplots(1, len(races), sharey=True)
    for axes, (name, entries) in zip(panels, races.items(), strict=True):
        for solver in dict.fromkeys(entry.solver for entry in entries):
            seconds, errors = zip(
                *((e.seconds, e.error) for e in entries if e.solver == solver), strict=True
            )
            axes.loglog(seconds, errors, "o", label=solver, color=_COLOURS.get(solver, "#cc79a7"))
        axes.axhline(BAR, color="grey", linestyle="--", linewidth=1)
        axes.set(title=name, xlabel="Time (s)", xlim=(7e-4, 40 if name == "cholera" else 0.4))
    panels[0].set_ylabel("Relative error in the front's place")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path, default=Path("peers.png"))
    path = parser.parse_args().plot
    cases = [Case.of(name) for name in ("cholera", "cholera-vaccination", "delayed-sir")]
    draw({case.name: race(case) for case in cases}, path)
    scaling(cases[0])
    print(f"\nThe plot is in {path}.")


if __name__ == "__main__":
    main()
