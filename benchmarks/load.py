"""A class on one server, over loopback: python benchmarks/load.py [PART ...] [--beside REVISION]

Each part starts the real `epifront` command, sends it what a browser sends, and ends by itself.
The simulated people share the machine with the server.
"""

import argparse
import math
import os
import random
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from http.client import HTTPException
from pathlib import Path
from unittest.mock import patch

import numpy as np
from earlier import earlier_server
from harness import Server, fetch, wait_until

#: For each paper's model: its first slider, over the range in which there is a front.
SLIDERS = {
    "cholera": ("beta_w", 0.25, 3.0),
    "cholera-vaccination": ("beta_w", 0.3, 3.0),
    "delayed-sir": ("beta", 0.7, 5.0),
}
#: Seconds between a person's moves, and the requests for R0 and c* during one drag.
PAUSE, PREVIEWS = 5.0, 3
#: Susceptibles that outrun the front make a long transient, which takes seconds.
HEAVY = {"run-mode": "outbreak", "d_S": "1000", "dispersal": "laplace"}
#: The share of the processors that the first class takes, and the factor to each next class.
_FIRST_LOAD, _GROWTH = 0.7, 1.08

Outcome = tuple[int, float]


@contextmanager
def serving(**settings: object) -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), **settings) as server:
        yield server


def together(count: int, person: Callable[[int], list[Outcome]]) -> list[Outcome]:
    with ThreadPoolExecutor(count) as pool:
        return [outcome for outcomes in pool.map(person, range(count)) for outcome in outcomes]


def timed(server: Server, name: str, query: dict[str, str], tab: str) -> Outcome:
    """The status and the seconds. An answer without an animation counts as status 0."""
    started = time.monotonic()
    try:
        answer = server.ask(name, query, tab=tab)
        status = answer.status * (answer.status != 200 or server.ANIMATED in answer.body)
    except (OSError, HTTPException):
        status = 0
    return status, time.monotonic() - started


def new_value(chance: random.Random) -> tuple[str, dict[str, str]]:
    name = chance.choice(list(SLIDERS))
    key, low, high = SLIDERS[name]
    return name, {key: f"{chance.uniform(low, high):.6f}"}


def lesson(server: Server, people: int, seconds: float, attempt: int = 0) -> list[Outcome]:
    """Everyone drags a slider to a value that nobody has had, every five seconds."""
    start = time.monotonic()

    def person(index: int) -> list[Outcome]:
        chance, outcomes = random.Random(f"{people} {index} {seconds} {attempt}"), []
        first = start + chance.uniform(0, PAUSE)
        for move in range(round(seconds / PAUSE)):
            time.sleep(max(first + move * PAUSE - time.monotonic(), 0))
            for _ in range(PREVIEWS):
                server.ask(*new_value(chance), kind="preview", tab=str(index))
                time.sleep(0.1)
            outcomes.append(timed(server, *new_value(chance), tab=str(index)))
        return outcomes

    return together(people, person)


def report(title: str, outcomes: list[Outcome]) -> bool:
    """True if 95% were answered within a second, and none failed."""
    failed = sum(status != 200 for status, _ in outcomes)
    median, late = np.percentile([seconds for _, seconds in outcomes], [50, 95])
    print(
        f"{title}: {len(outcomes)} requests, median {median:.2f} s, 95% within {late:.2f} s, "
        f"{failed} busy or failed",
        flush=True,
    )
    return late <= 1 and not failed


def await_warm(server: Server) -> None:
    """Until the background work of the start is over."""
    wait_until(lambda: server.log.count("The presets are warm") == len(server.workers()), 300)
    used = -1.0
    while server.processor_seconds() > used + 0.1:
        used = server.processor_seconds()
        time.sleep(2)


def capacities(servers: dict[str, Server], seconds: float = 30) -> dict[str, int]:
    """The largest class that each holds. They take turns, so a busy host meets them alike.

    A class that is not held gets a second lesson, as one slow spell would end the search early.
    """
    tried, held, failures = {}, dict.fromkeys(servers, 0), Counter[tuple[str, int]]()
    for server in servers.values():
        await_warm(server)
    for name, server in servers.items():
        used, moves = server.processor_seconds(), len(lesson(server, 20, 15))
        cost = (server.processor_seconds() - used) / moves
        print(f"{name}: a move costs {1000 * cost:.0f} ms of processor time", flush=True)
        tried[name] = round(_FIRST_LOAD * len(server.workers()) * PAUSE / cost)
    while tried:
        for name, people in list(tried.items()):
            outcomes = lesson(servers[name], people, seconds, failures[name, people])
            if report(f"{name}, {people} people", outcomes):
                held[name], tried[name] = people, math.ceil(people * _GROWTH)
                continue
            failures[name, people] += 1
            if failures[name, people] < 2:
                continue
            if held[name] or people < 5:
                del tried[name]
            else:
                tried[name] = math.floor(people / _GROWTH**2)
    return held


def capacity() -> None:
    with serving(warm=True) as server:
        print(f"It holds {capacities({'now': server})['now']} people.")


def beside(revision: str) -> None:
    with earlier_server(revision, warm=True) as then, serving(warm=True) as now:
        held = capacities({revision: then, "now": now})
    ratio = held["now"] / max(held[revision], 1)
    print(
        f"{revision} holds {held[revision]} people, and this version {held['now']}: {ratio:.2f} ×"
    )


def start() -> None:
    started = time.monotonic()
    with serving(warm=True) as server:
        print(f"healthy after {time.monotonic() - started:.1f} s")
        wait_until(lambda: "The presets are warm" in server.log)
        print(f"presets warm after {time.monotonic() - started:.1f} s")
        await_warm(server)
        solves = server.log.count("cache=miss")
        link = together(30, lambda i: [timed(server, "cholera", {"beta_w": "0.77"}, str(i))])
        report("30 people on one new link", link)
        print(f"solves for that link: {server.log.count('cache=miss') - solves}")


def installed() -> None:
    """The first start, when Numba has nothing in its cache."""
    with tempfile.TemporaryDirectory() as empty, patch.dict(os.environ, NUMBA_CACHE_DIR=empty):
        started = time.monotonic()
        with serving(warm=True) as server:
            print(f"healthy after {time.monotonic() - started:.1f} s")
            status = timed(server, "cholera", {}, "first")[0]
            print(
                f"the first front, with status {status}, after {time.monotonic() - started:.1f} s"
            )


def overload() -> None:
    """200 people ask at the same moment, five times, while the health check is polled."""

    def person(index: int) -> list[Outcome]:
        chance = random.Random(index)
        return [timed(server, *new_value(chance), tab=str(index)) for _ in range(5)]

    with serving() as server, ThreadPoolExecutor(1) as background:
        crowd, checks = background.submit(together, 200, person), []
        while not crowd.done():
            started = time.monotonic()
            checks.append((fetch(server.port, "/health").status, time.monotonic() - started))
            time.sleep(0.1)
    print(f"statuses past capacity: {dict(Counter(status for status, _ in crowd.result()))}")
    busy = [seconds for status, seconds in crowd.result() if status == 503] or [math.nan]
    print(f"busy after: median {np.median(busy):.2f} s, at most {max(busy):.2f} s")
    report("health checks meanwhile", checks)


def heavy() -> None:
    """One person keeps four heavy solves going through a lesson."""

    def hog(index: int) -> list[Outcome]:
        outcomes: list[Outcome] = []
        while time.monotonic() < end:
            query = HEAVY | {"beta_w": f"{1 + index + len(outcomes) / 1000}"}
            outcomes.append(timed(server, "cholera", query, "heavy"))
            time.sleep(0.5)
        return outcomes

    with serving() as server, ThreadPoolExecutor(1) as background:
        print(f"one heavy solve alone: {timed(server, 'cholera', HEAVY, 'heavy')[1]:.1f} s")
        end = time.monotonic() + 40
        hogging = background.submit(together, 4, hog)
        report("30 people beside the heavy work", lesson(server, 30, 40))
        print(f"heavy statuses: {dict(Counter(status for status, _ in hogging.result()))}")


def memory() -> None:
    limit = 20
    with serving(cache_mb=limit) as server:
        for batch in range(1, 9):

            def person(index: int, batch: int = batch) -> list[Outcome]:
                chance = random.Random(f"{batch} {index}")
                return [timed(server, *new_value(chance), tab=str(index)) for _ in range(125)]

            failed = sum(status != 200 for status, _ in together(4, person))
            resident = sum(worker.memory_info().rss for worker in server.workers())
            stored = sum(path.stat().st_size for path in server.cache.iterdir())
            print(
                f"{500 * batch} distinct requests: workers {resident / 1e6:.0f} MB, "
                f"cache {stored / 1e6:.1f} of {limit} MB, {failed} failed",
                flush=True,
            )


PARTS = {part.__name__: part for part in (start, installed, capacity, overload, heavy, memory)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of: {', '.join(PARTS)}")
    parser.add_argument("--beside", metavar="REVISION", help="compare capacities with a commit's")
    arguments = parser.parse_args()
    if arguments.beside:
        beside(arguments.beside)
    names = arguments.parts or ([] if arguments.beside else list(PARTS))
    if unknown := set(names) - set(PARTS):
        parser.error(f"{unknown.pop()} is not a part: choose from {', '.join(PARTS)}")
    for name in names:
        print(f"\n{name}")
        PARTS[name]()


if __name__ == "__main__":
    main()
