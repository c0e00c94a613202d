"""How often a measured speed lies within its error bar, where fronts turn from pulled to pushed.

    python benchmarks/error_bars.py [--count 400] [--seed 1]

The reaction u·(1 − uⁿ)·(1 + ν·uⁿ) has the speed 2 up to ν = n + 1, and (ν + n + 1)/√(ν·(n + 1))
beyond. The command fails if fewer than 99 in 100 are within one bar, or any is beyond two.
"""

import argparse
import math
import os
import sys
from functools import partial
from multiprocessing import Pool

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from epifront.solvers import read_model, simulate
from epifront.solvers.budget import limited
from epifront.solvers.errors import OverBudgetError

ALONE = 'I = "I*(1 - I^n)*(1 + nu*I^n)"'
#: With S + I = 1 this is the same equation.
WITH_HOSTS = """I = "I*(1 - (1 - S)^n)*(1 + nu*I^n)"
S = "-I*(1 - (1 - S)^n)*(1 + nu*I^n)"
[disease_free]
S = 1"""


def miss(seed: int, index: int) -> tuple[float, bool]:
    """The miss in error bars, NaN if the run was declined, and whether the run had settled."""
    random = np.random.default_rng([seed, index])
    n = int(random.integers(1, 4))
    nu, d = (n + 1) * random.uniform(0.6, 1.8), 10 ** random.uniform(-2, 2)
    exact = math.sqrt(d) * (2 if nu <= n + 1 else (nu + n + 1) / math.sqrt(nu * (n + 1)))
    height, width = random.uniform(0.01, 1), math.sqrt(d) * random.uniform(0.5, 10)
    equations, rates, initial = ALONE, f"d_I = {d}", None
    if index % 5:
        initial = {"I": lambda x: height * (x < width)}
    if index % 5 == 4:
        equations, rates = WITH_HOSTS, f"{rates}\nd_S = {d}"
        initial |= {"S": lambda x: 1 - height * (x < width)}
    equations = equations.replace("^n", f"^{n}")
    text = f'infected = ["I"]\n[equations]\n{equations}\n[parameters]\nnu = {nu}\n{rates}'
    duration = 10 ** random.uniform(1.2, 2) if index % 2 else None
    try:
        with limited(10):
            run = simulate(read_model(text).scenario(), initial=initial, duration=duration)
    except OverBudgetError:
        return math.nan, False
    return abs(run.speed - exact) / run.speed_error, run.settled


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=400)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with Pool() as pool:
        misses, settled = np.array(pool.map(partial(miss, options.seed), range(options.count))).T
    judged = misses[~np.isnan(misses)]
    print(f"within one bar: {(judged <= 1).sum()} of {len(judged)}; settled: {settled.sum():.0f}")
    print(f"largest miss: {judged.max():.2f} bars, at index {np.nanargmax(misses)}")
    print(f"declined: {len(misses) - len(judged)}")
    return int((judged <= 1).mean() < 0.99 or judged.max() > 2)


if __name__ == "__main__":
    sys.exit(main())
