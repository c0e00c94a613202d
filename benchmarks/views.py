"""What each view costs the server, beside an earlier commit: python benchmarks/views.py REVISION

Both servers get the same uncached requests, in turns and one at a time.
"""

import argparse
import random
import statistics
from collections import defaultdict

from earlier import earlier_server
from harness import Server
from load import SLIDERS, serving

VIEWS = ("front", "wave", "critical", "stability")
#: Requests in one turn: a process's time is read to 10 ms.
_TURN = 8


def turn(server: Server, name: str, view: str, seed: int) -> tuple[float, float]:
    """Processor seconds and bytes on the wire, for one request over the slider's range."""
    (key, low, high), chance = SLIDERS[name], random.Random(f"{view} {seed}")
    values = [low + (high - low) * (part + chance.random()) / _TURN for part in range(_TURN)]
    used = server.processor_seconds()
    answers = [server.ask(name, {key: f"{value:.6f}", "view": view}) for value in values]
    used = server.processor_seconds() - used
    if not all(
        answer.status == 200 and b'"kind":"reason"' not in answer.body for answer in answers
    ):
        raise RuntimeError(f"The {view} view of {name} was refused.")
    return used / _TURN, statistics.mean(answer.wire_bytes for answer in answers)


def compare(revision: str, rounds: int) -> None:
    with earlier_server(revision, workers=1) as then, serving(workers=1) as now:
        print(f"{'':31} {revision:>16} {'now':>16} {'ratios':>12}")
        for view in VIEWS:
            for name in SLIDERS:
                found = defaultdict(list)
                for seed in range(rounds + 1):
                    for server in (then, now):
                        found[server].append(turn(server, name, view, seed))
                # The first turn also loads what the view needs.
                (before, sent), (after, sends) = (
                    map(statistics.median, zip(*found[server][1:], strict=True))
                    for server in (then, now)
                )
                print(
                    f"{view:10} {name:20} {1000 * before:6.0f} ms {sent / 1000:3.0f} kB "
                    f"{1000 * after:6.0f} ms {sends / 1000:3.0f} kB "
                    f"{after / before:6.2f} {sends / sent:5.2f}",
                    flush=True,
                )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("revision")
    parser.add_argument("--rounds", type=int, default=5)
    arguments = parser.parse_args()
    compare(arguments.revision, arguments.rounds)
