"""Times the gallery's solvers against those of an earlier commit, in turns on one core."""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
Times = dict[str, dict[str, float]]


def measure() -> Times:
    """Seconds by solver and model, for whichever `epifront` is first on the path."""
    import numpy as np

    from epifront import solvers
    from epifront.solvers.model.loader import BUILT_IN

    def jobs(name: str) -> dict[str, Callable[[], object]]:
        scenario = solvers.load_model(name).scenario()
        c_star = solvers.analyze(scenario).c_star
        ratio = 1.2 if name != "pushed-front" else 1.5
        speed = ratio * c_star if c_star else solvers.solve_wave(scenario).speed
        first = next(iter(scenario.values))
        values = {first: scenario[first] * np.linspace(0.5, 2, 240)}
        return {
            "load": lambda: solvers.load_model(name),
            "analyze": lambda: solvers.analyze.__wrapped__(scenario),
            "outbreak": lambda: solvers.simulate(scenario),
            "wave": lambda: solvers.solve_wave(scenario, speed),
            "front": lambda: solvers.simulate(scenario, speed=speed),
            "sweep": lambda: solvers.sweep(scenario, **values),
        }

    def best(job: Callable[[], object]) -> float:
        marks = [(time.process_time(), job(), time.process_time()) for _ in range(3)]
        return min(end - start for start, _, end in marks)

    return {name: {kind: best(job) for kind, job in jobs(name).items()} for name in BUILT_IN}


def measure_in(parent: Path) -> Times:
    environment = os.environ | {"PYTHONPATH": str(parent), "OMP_NUM_THREADS": "1"}
    command = [sys.executable, __file__, "--child"]
    times: Times = json.loads(subprocess.check_output(command, env=environment, cwd=parent))
    return times


@contextmanager
def checked_out(revision: str) -> Iterator[Path]:
    """A folder for the path, in which the package is that of this commit."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", revision], cwd=ROOT)
        with tarfile.open(fileobj=BytesIO(archive)) as files:
            files.extractall(Path(folder, "epifront"))
        yield Path(folder)


def compare(revision: str, rounds: int) -> None:
    with checked_out(revision) as then, tempfile.TemporaryDirectory() as now:
        Path(now, "epifront").symlink_to(ROOT)
        turns = [(measure_in(then), measure_in(Path(now))) for _ in range(rounds)]
    names = [name for name in turns[0][0] if name in turns[0][1]]
    print("solver    now/then: median, least and most over the models; median time now")
    for kind in turns[0][0][names[0]]:
        least = [[min(turn[i][name][kind] for turn in turns) for i in (0, 1)] for name in names]
        ratios = [after / before for before, after in least]
        usual = statistics.median(after for _, after in least)
        print(
            f"{kind:9} {statistics.median(ratios):.2f} {min(ratios):.2f} {max(ratios):.2f}"
            f" ({names[ratios.index(max(ratios))]}) {1000 * usual:.2f} ms"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("revision", nargs="?", default="HEAD")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.child:
        print(json.dumps(measure()))
    else:
        compare(arguments.revision, arguments.rounds)
