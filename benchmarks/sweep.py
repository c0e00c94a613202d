"""Seeded scenarios over every slider's whole range: how many are right, declined, or wrong.

    python benchmarks/sweep.py [--count 500] [--seed 1]
    python benchmarks/sweep.py --typed [--count 2000] [--seed 1] [--new-terms 1] [--show INDEX]

Each scenario gets a local outbreak and, where there is a wave, a front of a random speed with its
bounds, all under the server's time budget. With --typed, the models come from a grammar of epidemic
blocks, and every statement about them is judged by an oracle that shares no code with the solvers.
The command fails if any result is wrong.
"""

import argparse
import os
import sys
import time
from collections import Counter
from functools import partial
from multiprocessing import Pool

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np
from typed import grammar, verdicts
from typed import judge as typed_judge

from epifront.serving.settings import Settings
from epifront.solvers import (
    EpifrontError,
    Run,
    Scenario,
    analyze,
    build_bounds,
    load_model,
    own_speed,
    simulate,
)
from epifront.solvers.budget import limited
from epifront.solvers.dispersal import DISPERSALS
from epifront.solvers.linear.analysis import Analysis
from epifront.solvers.model.loader import BUILT_IN

#: The papers' models come up more often than the others.
MODELS = (*BUILT_IN, *BUILT_IN[:3], "delayed-sir")
BUDGET = Settings().solve_seconds


class Wrong(Exception):
    pass


class Declined(Exception):
    pass


def draw(seed: int, index: int) -> tuple[Scenario, float]:
    """Every slider at once at a random place, one time in ten at an end."""
    random = np.random.default_rng([seed, index])
    model, values = load_model(MODELS[index % len(MODELS)]), {}
    for name, p in model.parameters.items():
        share = float(np.clip(random.uniform(-0.055, 1.055), 0, 1))
        if not p.follows or random.random() < 0.3:
            spread = (
                p.low * (p.high / p.low) ** share if p.log else p.low + (p.high - p.low) * share
            )
            values[name] = float(f"{spread:.3g}")
    dispersal = list(DISPERSALS)[index // len(MODELS) % len(DISPERSALS)]
    return model.scenario(dispersal, **values), round(max(random.uniform(0.9, 2.5), 1.0), 2)


def require(condition: object, fault: str) -> None:
    if not condition:
        raise Wrong(fault)


def judge_speed(run: Run, true: float) -> float:
    """The miss, in error bars."""
    require(np.isfinite(run.values).all() and run.values.min() >= 0, "a density is not sound")
    if run.speed is None or run.speed_error is None:
        require(run.outcome == "unclear", f"a front was reported as: {run.outcome}")
        raise Declined(run.note)
    miss = abs(run.speed - true)
    require(miss <= 2 * run.speed_error, f"{run.speed:.6g} ± {run.speed_error:.2g}, not {true:.6g}")
    if not run.settled:
        raise Declined(run.note)
    require(miss <= 0.005 * abs(true), f"settled, but {miss / abs(true):.1%} off")
    return miss / run.speed_error


def judge_upstream(run: Run, analysis: Analysis) -> float:
    """The miss of the front toward smaller x. Behind spent hosts, c* only bounds it from above."""
    if run.speed_left is None or run.speed_left_error is None:
        raise Declined(run.note)
    excess, true = run.speed_left - analysis.c_star_left, analysis.c_star_left
    miss = (max(excess, 0.0) if analysis.mirrored.overtaken else abs(excess)) / run.speed_left_error
    require(
        miss <= 2, f"upstream {run.speed_left:.6g} ± {run.speed_left_error:.2g}, not {true:.6g}"
    )
    require(analysis.washed_out or not run.washed_out, "washed out, though both fronts advance")
    return miss


def true_speed(scenario: Scenario) -> float:
    """c*, a closed form, or for a pushed front without one, the speed of its wave."""
    analysis = analyze(scenario)
    if analysis.sublinear:
        # Without the water route W only follows I, so the front has the speed of I alone.
        return analysis.group_speed or analysis.spreading()[0]
    if scenario.dispersal == "diffusion":
        nu = max(scenario["nu"], 2)
        return float((nu + 2) * np.sqrt(scenario["d_u"] / (2 * nu)))
    return own_speed(scenario) or analysis.spreading()[0]


def judge_bistable(scenario: Scenario, run: Run) -> float:
    """It has no linear speed, so the speeds of a run and of the wave's equation have to agree."""
    with limited(BUDGET):
        speed = own_speed(scenario)
    require(speed is not None, "a bistable front was called pulled")
    if speed > 0 and run.outcome == "front":
        return judge_speed(run, speed)
    require(run.outcome != "front", f"a run advances, but its wave has the speed {speed:.6g}")
    with limited(BUDGET):
        return judge_speed(simulate(scenario, speed=speed), speed)


def judge(scenario: Scenario, ratio: float) -> float:
    # The front that runs with the drift is judged as any other.
    scenario = scenario.mirrored if analyze(scenario).mean_drift < 0 else scenario
    analysis, lead = analyze(scenario), scenario.model.lead
    with limited(BUDGET):
        run = simulate(scenario)
    if analysis.c_star is None and analysis.endemic and not analysis.sublinear:
        return judge_bistable(scenario, run)
    if not analysis.c_star:
        require(run.speed is None and run.values.min() >= 0, "a front without growth or movement")
        dies = run[lead][-1].max() < 0.5 * run[lead].max()
        require(dies or analysis.c_star == 0, "the outbreak did not die out")
        return 0.0
    miss = judge_speed(run, true_speed(scenario))
    if scenario.model.has_drift:
        miss = max(miss, judge_upstream(run, analysis))
    require(run[lead][:, -1].max() < 1e-3 * run[lead].max(), "ignition ahead of the front")
    if not analysis.sublinear:
        return miss
    speed = ratio * analysis.c_star
    with limited(BUDGET):
        front = simulate(scenario, speed=speed)
    if ratio > 1:
        pair, z = build_bounds(scenario, speed), speed * front.t[:, None] - front.x
        require(pair.holds, "the automatic pair fails")
        upper, lower = pair.upper(z), pair.lower(z)
        for name in upper:
            slack = 2e-3 * front[name] + 1e-4 * front[name].max()
            inside = (front[name] <= upper[name] + slack) & (front[name] >= lower[name] - slack)
            require(inside.all(), f"{name} leaves its bounds")
    return max(miss, judge_speed(front, speed))


def trial(job: tuple[int, int]) -> tuple[str, float, float, str]:
    scenario, ratio = draw(*job)
    started, miss, kind, why = time.perf_counter(), 0.0, "right", ""
    try:
        miss = judge(scenario, ratio)
    except (Declined, EpifrontError) as reason:
        kind, why = "declined", str(reason)
    except Exception as fault:
        kind, why = "wrong", repr(fault)
    where = f"#{job[1]} {scenario.model.name}, {scenario.dispersal}, R0 = {analyze(scenario).r0}"
    return kind, miss, time.perf_counter() - started, f"{where}: {why}"


def sweep_gallery(seed: int, indices: range, processes: int | None) -> int:
    results = []
    with Pool(processes) as pool:
        for result in pool.imap_unordered(trial, [(seed, index) for index in indices]):
            results.append(result)
            if result[0] != "right" or result[2] > 2 * BUDGET:
                print(f"{result[0]} after {result[2]:.1f} s: {result[3]}", flush=True)
    counts, seconds = Counter(result[0] for result in results), [result[2] for result in results]
    print(", ".join(f"{kind}: {counts[kind]}" for kind in ("right", "declined", "wrong")))
    print(f"largest miss: {max(result[1] for result in results):.2f} error bars")
    print(f"seconds each: median {np.median(seconds):.2f}, 95% {np.percentile(seconds, 95):.1f}")
    return int(counts["wrong"] > 0)


def sweep_typed(
    seed: int, indices: range, processes: int | None, budget: float, new_terms: float
) -> int:
    trials, judged = [], partial(typed_judge.trial, seed, budget=budget, new_terms=new_terms)
    with Pool(processes) as pool:
        for result in pool.imap_unordered(judged, indices):
            trials.append(result)
            if result.kind != verdicts.RIGHT:
                print(result.describe(), flush=True)
    print(verdicts.summary(trials))
    return int(any(result.kind == verdicts.WRONG for result in trials))


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--start", type=int, default=0, help="the first index")
    parser.add_argument("--processes", type=int, help="by default one for each core")
    parser.add_argument("--typed", action="store_true", help="draw typed-in models")
    parser.add_argument("--budget", type=float, default=4.0, help="seconds for a typed-in solve")
    parser.add_argument(
        "--new-terms",
        type=float,
        default=grammar.NEW_TERMS,
        metavar="SHARE",
        help="of typed-in models with written dispersal, drift, conv or integral",
    )
    parser.add_argument("--show", type=int, metavar="INDEX", help="print one typed-in model")
    options = parser.parse_args()
    if options.show is not None:
        print(grammar.draw(options.seed, options.show, options.new_terms).text)
        result = typed_judge.trial(options.seed, options.show, options.budget, options.new_terms)
        print(result.describe(verdicts.KINDS))
        return int(result.kind == verdicts.WRONG)
    if options.count < 1:
        parser.error("--count must be at least 1")
    indices = range(options.start, options.start + options.count)
    if options.typed:
        return sweep_typed(
            options.seed, indices, options.processes, options.budget, options.new_terms
        )
    return sweep_gallery(options.seed, indices, options.processes)


if __name__ == "__main__":
    sys.exit(main())
