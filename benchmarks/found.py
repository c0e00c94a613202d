"""Of the pulled fronts among seeded typed-in models: how many get their wave, or their pair.

    python benchmarks/found.py [--count 2000] [--seed 2] [--budget 20] [--pairs]

The oracle alone says which fronts are pulled: a small outbreak grows and moves, the reactions lie
below their linearisation, and no uninfected class runs ahead. Each is asked for at 1.2c* and at c*.
A wave counts if it comes within the budget, and the oracle finds no fault in its own equations.
Two strains make two fronts and no one wave, so there is a share without them and one with them.
The command fails if a wave or a proved pair is wrong.
"""

import argparse
import os
import statistics
import sys
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from typed import grammar
from typed.case import Case
from typed.oracle import Oracle
from typed.pairs import pair_fault
from typed.verdicts import close
from typed.waves import wave_fault

from epifront.serving.settings import Settings
from epifront.solvers import EpifrontError, Scenario, analyze, build_bounds, read_model, solve_wave
from epifront.solvers.budget import limited

RATIOS = (1.2, 1.0)
FOUND, UNCHECKED, PROVED, MISSED, WRONG = "found", "unchecked", "proved", "missed", "wrong"


@dataclass(frozen=True)
class Result:
    kind: str
    #: Processor time: of the wave, or of the pair's proof.
    seconds: float
    why: str = ""


Ask = Callable[[Case, Scenario, float], Result]


def pulled_fronts(seed: int, indices: range) -> Iterator[tuple[int, Oracle]]:
    for index in indices:
        oracle = Oracle(grammar.draw(seed, index))
        if oracle.grows and oracle.edge.spreads and oracle.by_theory:
            yield index, oracle


def ask_wave(case: Case, scenario: Scenario, speed: float) -> Result:
    started = time.process_time()
    wave = solve_wave(scenario, speed)
    seconds = time.process_time() - started
    fault = wave_fault(case, wave) if close(wave.speed, speed) else f"its speed is {wave.speed}"
    return Result(WRONG if fault else UNCHECKED if fault is None else FOUND, seconds, fault or "")


def ask_pair(case: Case, scenario: Scenario, speed: float) -> Result:
    """A pair counts if it is proved, or else holds on its grid."""
    pair, started = build_bounds(scenario, speed), time.process_time()
    proved, seconds = pair.proved, time.process_time() - started
    if not proved:
        return Result(FOUND if pair.holds else MISSED, seconds, pair.basis)
    fault = case.is_plain and pair_fault(case, pair.upper, pair.lower, pair.speed, pair.rate)
    return Result(WRONG if fault else PROVED, seconds, fault or "")


def attempt(ask: Ask, case: Case, ratio: float, budget: float) -> Result:
    started = time.process_time()
    try:
        with limited(budget):
            scenario = read_model(case.text).scenario()
            return ask(case, scenario, analyze(scenario).speed_at(ratio))
    except EpifrontError as reason:
        return Result(MISSED, time.process_time() - started, str(reason))


def summary(results: list[Result], pairs: bool) -> str:
    counts = Counter(result.kind for result in results)

    def share(*kinds: str) -> str:
        count = sum(counts[kind] for kind in kinds)
        return f"{count} of {len(results)} ({count / max(len(results), 1):.1%})"

    seconds = [result.seconds for result in results if result.kind != MISSED] or [0.0]
    times = f"median {statistics.median(seconds):.2f} s, largest {max(seconds):.2f} s"
    if pairs:
        found = f"a pair for {share(FOUND, PROVED)}, proved for {share(PROVED)}"
        return f"{found}; {counts[WRONG]} wrong; proofs: {times}"
    checks = f"{counts[WRONG]} wrong, {counts[UNCHECKED]} too fine for the oracle's quadrature"
    return f"a wave for {share(FOUND, UNCHECKED)}; {checks}; {times}"


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--count", type=int, default=2000, help="models to draw")
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--start", type=int, default=0, help="the first index")
    parser.add_argument(
        "--budget", type=float, default=Settings().solve_seconds, help="seconds for one solve"
    )
    parser.add_argument("--pairs", action="store_true", help="upper and lower solutions instead")
    options = parser.parse_args()
    # The oracle's searches overflow on purpose, and the models' hints are not the subject.
    warnings.simplefilter("ignore")
    ask, rows = ask_pair if options.pairs else ask_wave, []
    indices = range(options.start, options.start + options.count)
    for index, oracle in pulled_fronts(options.seed, indices):
        for ratio in RATIOS:
            result = attempt(ask, oracle.case, ratio, options.budget)
            rows.append((ratio, oracle.has("second strain"), result))
            if result.why:
                where = f"#{index} at {ratio:g}c*, R0 = {oracle.edge.r0:.4g}"
                blocks = ", ".join(oracle.case.blocks)
                print(f"{result.kind}: {where}, {blocks}: {result.why}", flush=True)
    print(f"{options.count} models of seed {options.seed}, with {options.budget:g} s for a solve")
    for title, strains in (("one strain", {False}), ("one or two strains", {False, True})):
        for ratio in RATIOS:
            results = [result for at, two, result in rows if at == ratio and two in strains]
            print(f"{title}, at {ratio:g}c*: {summary(results, options.pairs)}")
    return int(any(result.kind == WRONG for *_, result in rows))


if __name__ == "__main__":
    sys.exit(main())
