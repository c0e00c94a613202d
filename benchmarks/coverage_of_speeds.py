"""How often the interval of a fitted speed holds the true one, on planted fronts.

    python benchmarks/coverage_of_speeds.py [speeds|none|directions|jumps|times ...] [--seed 2028]

It prints the tables of docs/outbreak-statistics.md, and fails if a family of fronts is covered
fewer than 90 times in 100.
"""

import argparse
import os
import sys
import time
from collections.abc import Iterator
from dataclasses import replace

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from planted import SPEED, Design, Planted, correlation, plant
from scipy import stats
from scipy.spatial.distance import cdist

from epifront.solvers.arrivals.fitting.blocks import split
from epifront.solvers.arrivals.fitting.estimate import Estimate, Table, estimate
from epifront.solvers.arrivals.fitting.front import fit_front
from epifront.solvers.arrivals.fitting.result import FrontFit

#: Each differs from `Design()` only as its name says.
FAMILIES = {
    "The base": Design(),
    "15 places": Design(15, noise=0.25),
    "40 places, 5 dates": Design(40, dates=5),
    "2,000 places, sphere, 6 dates": Design(2000, "sphere", dates=6),
    "100,000 places, smoothed grid": Design(100_000, field="grid"),
    "Independent errors": Design(nugget=1),
    "Reach 2%, no nugget": Design(reach=0.02, nugget=0),
    "Reach 50%, corner, no nugget, even": Design(
        reach=0.5, origin="corner", nugget=0, sampling="even"
    ),
    "Reach 50%, Gaussian, outside, 30 places": Design(
        30, reach=0.5, field="gaussian", origin="outside"
    ),
    "Reach 50%, Gaussian, 2% nugget": Design(reach=0.5, field="gaussian", nugget=0.02),
    "Reach 30%, Matérn, wedge": Design(
        reach=0.3, field="matern", origin="corner", sampling="wedge"
    ),
    "Reach 30%, smoothed grid, no nugget": Design(reach=0.3, field="grid", nugget=0),
    "Reach 30%, sinusoids, no nugget": Design(reach=0.3, field="sinusoids", nugget=0),
    "Heavy tails, 70% nugget": Design(heavy_tails=True, nugget=0.7),
    "Growing errors, crowded": Design(growing=True, sampling="crowded"),
    "4 dates, noise 0.02, 1,000 places": Design(1000, field="grid", noise=0.02, dates=4),
    "Noise 0.8": Design(noise=0.8),
    "A strip, corner": Design(sampling="strip", origin="corner"),
    "Line, two ways, 5 dates": Design(60, "line", dates=5),
    "Line, one way, reach 50%": Design(60, "line", origin="corner", reach=0.5),
    "Line, two ways, reach 30%, Gaussian": Design(60, "line", reach=0.3, field="gaussian"),
    "Line, one way, reach 50%, sinusoids, noise 0.8": Design(
        60, "line", origin="corner", reach=0.5, field="sinusoids", noise=0.8
    ),
}
WITHOUT_FRONT = {
    "Independent, 15 places": Design(15, nugget=1),
    "Independent": Design(nugget=1),
    "Reach 5%": Design(reach=0.05),
    "Reach 15%": Design(),
    "Reach 15%, smoothed grid, even": Design(field="grid", sampling="even"),
    "Reach 50%": Design(reach=0.5),
    "Reach 50%, Gaussian": Design(reach=0.5, field="gaussian"),
    "Line, reach 15%": Design(60, "line"),
}
WHOLE_FITS = {
    "The base": Design(),
    "Even, noise 0.2, 6 dates": Design(400, sampling="even", noise=0.2, dates=6, field="grid"),
    "Reach 50%, Gaussian": Design(reach=0.5, field="gaussian"),
    "Line, two ways": Design(60, "line"),
    "Twice as fast east and west": Design(400, sampling="even", noise=0.2, field="grid", stretch=2),
}
JUMPS = {
    "The base": Design(),
    "Independent errors, 30 places": Design(30, nugget=1),
    "2,000 places, smoothed grid, even": Design(2000, field="grid", sampling="even"),
    "Reach 50%, no nugget": Design(reach=0.5, nugget=0),
    "8 dates, noise 0.3": Design(dates=8, noise=0.3),
    "Growing errors, crowded": Design(growing=True, sampling="crowded"),
    "Heavy tails, 70% nugget": Design(heavy_tails=True, nugget=0.7),
}


def tables(design: Design, name: str, seed: int, count: int) -> Iterator[Planted]:
    for index in range(count // 8 if design.places > 10_000 else count):
        yield plant(design, np.random.default_rng([seed, index, *name.encode()]))


def seen(planted: Planted, fitted: bool) -> Table:
    arrivals, origin = planted.arrivals, None if fitted else planted.origin
    return Table.of(arrivals.geometry, arrivals.x, arrivals.y, arrivals.time, origin)


def speed_only(planted: Planted, fitted: bool) -> Estimate:
    """The speed and interval of `fit_front`, without the time that the rest of it takes."""
    return estimate(seen(planted, fitted))


def whole_fit(planted: Planted, fitted: bool) -> FrontFit:
    return fit_front(planted.arrivals, None if fitted else planted.origin)


def oracle_margin(design: Design, planted: Planted) -> float:
    """Of the slope, for one who knows the origin and the covariance. Rounding counts as noise."""
    across = planted.distance - planted.distance.mean()
    weights = across / (across @ across)
    loads, points = weights * planted.deviation, planted.points
    own = design.nugget * loads @ loads + planted.step**2 / 12 * weights @ weights
    if len(points) > 300:
        blocks = split(points, 200)
        loads, points = blocks.sums(loads), blocks.means(points)
    shared = (1 - design.nugget) * loads @ correlation(design, cdist(points, points)) @ loads
    return 1.96 * float(np.sqrt(shared + own))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def percent(flags: list[bool]) -> str:
    return f"{100 * np.mean(flags):.0f}" if flags else "–"


def speeds(seed: int, count: int) -> float:
    """Returns the lowest coverage."""
    header(
        "Family",
        "Origin",
        "Tables",
        "Refused",
        "Held",
        "Textbook held",
        "Width/oracle",
        "Width/textbook",
    )
    lowest = 1.0
    for name, design in FAMILIES.items():
        planted = [
            (each, oracle_margin(design, each)) for each in tables(design, name, seed, count)
        ]
        for fitted in (False, True):
            held, textbook_held, widths = [], [], []
            for each, oracle in planted:
                found = speed_only(each, fitted)
                if not (found.interval and found.slopes):
                    continue
                line, freedom = found.line, design.places - 2
                error = line.slope * np.sqrt((1 / line.r_squared - 1) / freedom)
                textbook = stats.t.ppf(0.975, freedom) * error
                held.append(found.interval[0] <= SPEED <= found.interval[1])
                textbook_held.append(abs(line.slope - 1 / SPEED) <= textbook)
                widths.append(np.ptp(found.slopes) / 2 / np.array([oracle, textbook]))
            lowest = min(lowest, float(np.mean(held)))
            row(
                "" if fitted else name,
                "fitted" if fitted else "given",
                len(planted),
                f"{100 * (1 - len(held) / len(planted)):.0f}",
                percent(held),
                percent(textbook_held),
                *(f"{ratio:.1f}" for ratio in np.median(widths, axis=0)),
            )
    return lowest


def none(seed: int, count: int) -> None:
    header("Errors alone", "A speed, origin given", "Origin fitted", "R² ≥ 0.2, origin fitted")
    for name, design in WITHOUT_FRONT.items():
        planted = list(tables(replace(design, front=False), name, seed, count // 2))
        given, fitted = ([speed_only(each, way) for each in planted] for way in (False, True))
        row(
            name,
            *(percent([bool(each.speed) for each in found]) for found in (given, fitted)),
            percent([each.line.r_squared >= 0.2 for each in fitted]),
        )


def directions(seed: int, count: int) -> None:
    header("Family", "Origin", "Directions with a speed", "Held", "Noted as uneven", "As bent")
    for name, design in WHOLE_FITS.items():
        for fitted in (False, True):
            fits = [whole_fit(each, fitted) for each in tables(design, name, seed, count // 4)]
            ways = [way for fit in fits for way in fit.directions]
            known = [(design.speed(way.bearing), way.interval) for way in ways if way.interval]
            row(
                "" if fitted else name,
                "fitted" if fitted else "given",
                percent([bool(way.speed) for way in ways]),
                percent([low <= true <= high for true, (low, high) in known]),
                *(
                    percent([words in " ".join(fit.notes) for fit in fits])
                    for words in ("by direction", "bent")
                ),
            )


def jumps(seed: int, count: int) -> None:
    header(
        "Family", "Origin", "Clean tables with a mark", "5% scattered: found", "10% together: found"
    )
    for name, design in JUMPS.items():
        kinds = replace(design, jumps=0.05), replace(design, jumps=0.1, jumps_together=True)
        clean = list(tables(design, name, seed, count // 4))
        jumpy = [list(tables(kind, name, seed, count // 16)) for kind in kinds]
        for fitted in (False, True):
            found = [
                [flag for each in kind for flag in whole_fit(each, fitted).jumps[each.jumps]]
                for kind in jumpy
            ]
            row(
                "" if fitted else name,
                "fitted" if fitted else "given",
                percent([whole_fit(each, fitted).jumps.any() for each in clean]),
                *map(percent, found),
            )


def times(seed: int, count: int) -> None:
    header("Places on the sphere, 1% jumps", "Origin given, s", "Fitted, s")
    for places in (200, 2000, 100_000):
        design = Design(places, "sphere", "even", field="grid", jumps=0.01)
        planted, seconds = plant(design, np.random.default_rng(seed)), []
        for fitted in (False, True):
            started = time.process_time()
            whole_fit(planted, fitted)
            seconds.append(f"{time.process_time() - started:.2f}")
        row(f"{places:,}", *seconds)


def main() -> None:
    parts = {part.__name__: part for part in (speeds, none, directions, jumps, times)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--seed", type=int, default=2028)
    parser.add_argument("--count", type=int, default=160, help="tables in a family of fronts")
    options = parser.parse_args()
    results = {name: parts[name](options.seed, options.count) for name in options.parts}
    sys.exit(results.get("speeds", 1) < 0.9)


if __name__ == "__main__":
    main()
