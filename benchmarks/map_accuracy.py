"""Arrival times on a map, beside independent references: python benchmarks/map_accuracy.py

Each map has its default grid and step. Errors are relative, and in per cent. A beat is 1/(c*λ*).

    grazed    of 2,000 places, those left out: 2% of the level moves their arrival by half a beat
    doubt     the most that the reference moves when its grid and step are halved
    near      the worst error among arrivals after 2 to 6 beats
    far       the worst among the later ones
    99%       what 99% of the places reached stay within, as a share of 3 beats at the least
    stated    the run's own estimate of that

At the seed's rim the arrival time goes to 0, so no solver bounds its relative error there.
"""

import argparse
import hashlib
import os
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from map_cases import CASES, GROUPS, Case, drawn
from radial.equations import Array
from radial.solve import arrival_times, lead_history, passing

from epifront.solvers import EpifrontError

TARGET = 5e-3
PLACES = 2000
#: In beats: where "near" begins and ends.
EARLIEST, NEAR = 2, 6
#: A run states its error as a share of the arrival time, or of this many beats if that is more.
LEAST = 3


@dataclass(frozen=True)
class Errors:
    near: float
    far: float
    most: float

    @classmethod
    def of(cls, case: Case, found: Array, true: Array) -> "Errors":
        """A place that only one of the two reaches in good time has an infinite error."""
        problem = case.problem
        with np.errstate(invalid="ignore", divide="ignore"):
            errors = np.nan_to_num(np.abs(found / true - 1), nan=np.inf, posinf=np.inf)
        first = np.fmin(found, true)
        reached = (true != 0) & (first < 0.98 * problem.duration)
        beats = np.where(np.isnan(true), np.inf, true / problem.beat)
        tempered = np.abs(found - true) / np.maximum(true, LEAST * problem.beat)
        tempered[np.isnan(tempered)] = np.inf
        return cls(
            errors[reached & (beats >= EARLIEST) & (beats < NEAR)].max(initial=0),
            errors[reached & (beats >= NEAR)].max(initial=0),
            np.quantile(tempered[reached], 0.99, method="lower"),
        )

    @property
    def worst(self) -> float:
        return max(self.near, self.far)


def references(case: Case, folder: Path | None) -> Array:
    """The arrival times on the coarser grid and on the finer, and 1 where a place is grazed."""
    path = folder and folder / f"{hashlib.sha256(repr(case).encode()).hexdigest()[:16]}.npy"
    if path and path.exists():
        return np.load(path)
    problem, places = case.problem, case.places(PLACES)
    history = lead_history(problem, *places, fineness=2)
    # A place that is not reached counts as reached at the end.
    early, late = (
        np.fmin(passing(*history, share * problem.level), problem.duration)
        for share in (0.98, 1.02)
    )
    fine, grazed = passing(*history, problem.level), late - early > 0.5 * problem.beat
    found = np.array([arrival_times(problem, *places), fine, grazed])
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        np.save(path, found)
    return found


def verdict(errors: Errors, run: Any) -> str:
    faults = ["over the target"] * int(errors.worst > TARGET)
    return ", ".join(faults + ["understated"] * int(errors.most > run.error))


def judge(name: str, case: Case, folder: Path | None, with_map: bool) -> str:
    """Prints the case's row, and returns what is wrong with it."""
    coarse, fine, grazed = references(case, folder)
    kept = grazed == 0
    coarse, fine, (x, y) = coarse[kept], fine[kept], np.array(case.places(PLACES))[:, kept]
    print(
        f"{name:26}{grazed.sum():7.0f}{100 * Errors.of(case, coarse, fine).worst:8.4f}",
        end="",
        flush=True,
    )
    if not with_map:
        print()
        return ""
    started = time.process_time()
    try:
        run = case.run(frames=2)
    except EpifrontError as error:
        print(f"  declined: {error}")
        return "declined"
    seconds = time.process_time() - started
    errors = Errors.of(case, case.arrivals(run, x, y), fine)
    figures = (errors.near, errors.far, errors.most, run.error)
    print(
        "".join(f"{100 * figure:8.3f}" for figure in figures),
        f"{run.spacing / case.problem.edge:6.2f} {seconds:6.2f} s ",
        verdict(errors, run),
    )
    return verdict(errors, run)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", help=f"cases, or groups: {', '.join(GROUPS)}")
    parser.add_argument("--keep", type=Path, help="a folder that keeps the references")
    parser.add_argument("--references", action="store_true", help="only show that they converge")
    parser.add_argument("--draw", type=int, metavar="COUNT", help="random cases instead")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    names = [name for asked in options.names or GROUPS for name in GROUPS.get(asked, [asked])]
    cases = drawn(options.seed, options.draw) if options.draw else {n: CASES[n] for n in names}
    print(f"{'':26} grazed   doubt    near     far     99%  stated   h·λ*")
    faults = [judge(*item, options.keep, not options.references) for item in cases.items()]
    print(f"\n{faults.count('')} of {len(faults)} without a fault")
    sys.exit(any(faults))


if __name__ == "__main__":
    main()
