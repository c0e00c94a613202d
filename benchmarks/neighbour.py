"""How long a person waits for an ordinary view, while another's model at the limits is solved.

    python benchmarks/neighbour.py [--only PATTERN]

It starts the real server on loopback, with one worker, and exits with 1 if the second person is
ever refused.
"""

import argparse
import itertools
import json
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from at_the_limits import LANDSCAPES, MODELS
from harness import Server

from epifront.pages.links import pack, pack_model

#: Each one's model and address.
HEAVY = {
    "delays control": ("delays", {"view": "control"}),
    "dense wave": ("dense", {"view": "wave"}),
    "long front": ("long", {}),
    "pushed front": ("pushed", {}),
    "wide-kernel critical": ("wide-kernel", {"view": "critical"}),
    "map comb": ("small", {"view": "map", "map-land": pack(json.dumps(LANDSCAPES["comb"]))}),
}


def meanwhile(server: Server, heavy: Callable[[], object], values: itertools.count) -> list[float]:
    """The second person's waits, each for a front that is in no cache. A refusal is infinite."""
    waits = []
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(heavy)
        while not solving.done():
            time.sleep(0.5)
            started = time.monotonic()
            answer = server.ask("seir", {"beta": f"{1 + next(values) / 1000}"}, tab="second")
            waits.append(time.monotonic() - started if answer.status == 200 else float("inf"))
        solving.result()
    return waits


def report(name: str, waits: list[float]) -> int:
    served = [wait for wait in waits if wait < float("inf")] or [float("nan")]
    refused = waits.count(float("inf"))
    print(
        f"{name:22} {refused} of {len(waits)} refused, "
        f"median {statistics.median(served):.2f} s, longest {max(served):.2f} s",
        flush=True,
    )
    return refused


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", default="", help="a pattern for the heavy requests' names")
    only, values = parser.parse_args().only, itertools.count()
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder), workers=1) as server:
        for view in ("front", "map"):  # The loops are compiled here.
            server.ask("seir", {"view": view})
        refused = report("alone", meanwhile(server, lambda: time.sleep(5), values))
        for name, (model, query) in HEAVY.items():
            if re.search(only, name):
                ask = partial(server.ask, "custom", query, model=pack_model(MODELS[model]))
                refused += report(name, meanwhile(server, ask, values))
    return int(refused > 0)


if __name__ == "__main__":
    sys.exit(main())
