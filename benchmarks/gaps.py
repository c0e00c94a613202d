"""The longest stretch of processor time without a checkpoint, in each kind of request.

    python benchmarks/gaps.py [--only PATTERN] [--seconds 20] [--allowed 0.25]

A worker serves others only at checkpoints. Each request here is for a model, a landscape or a table
at its limits, under a time budget of `--seconds`. The stretches before the first checkpoint and
after the last count too. It needs a Unix, and exits with 1 if a gap is longer than `--allowed`.
"""

import argparse
import gc
import json
import re
import signal
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from types import FrameType

from at_the_limits import LANDSCAPES, MODELS, table
from plotly.io.json import to_json_plotly

import epifront.solvers
from epifront.pages.answers import ANSWERS
from epifront.pages.exports import EXPORTS, OUTBREAK_EXPORTS
from epifront.pages.links import pack, pack_model
from epifront.pages.maps.findings import FINDINGS
from epifront.pages.measure.views import VIEWS as OUTBREAK_VIEWS
from epifront.pages.site import CUSTOM, FIT_MODEL, MEASURE, Site
from epifront.pages.state import Address, Page
from epifront.pages.views import VIEWS
from epifront.serving.build import create_app
from epifront.serving.settings import Settings
from epifront.solvers.arrivals.examples import EXAMPLES
from epifront.solvers.budget import limited
from epifront.solvers.maps.compiled import warm_up
from epifront.solvers.maps.landscape import read_landscape
from epifront.solvers.model.loader import read_quietly

ROOT = str(Path(epifront.solvers.__file__).parent.parent)
_PULSE = 0.01
Request = Callable[[Site], str]


@dataclass
class Gaps:
    longest: float = 0.0
    #: The stacks that were seen during the longest gap, and during the present one.
    places: list[tuple[str, ...]] = field(default_factory=list)
    seen: list[tuple[str, ...]] = field(default_factory=list)
    last: float = field(default_factory=time.thread_time)
    sampled: float = field(default_factory=time.thread_time)

    #: The longest pause for Python's garbage collector, which may come at any line.
    collection: float = 0.0
    collecting_since: float = 0.0

    def collect(self, phase: str, _: object) -> None:
        if phase == "start":
            self.collecting_since = time.thread_time()
        else:
            pause = time.thread_time() - self.collecting_since
            self.collection, self.last = max(self.collection, pause), self.last + pause
            self.sampled += pause

    def close(self) -> None:
        now = time.thread_time()
        if now - self.last > self.longest:
            self.longest, self.places = now - self.last, self.seen
        self.last, self.seen = now, []

    def sample(self, _: int, frame: FrameType | None) -> None:
        """A signal waits for a long call into C, which therefore counts by its time."""
        stack, now = [], time.thread_time()
        while frame:
            if (path := frame.f_code.co_filename).startswith(ROOT) and "site-packages" not in path:
                stack.append(f"{Path(path).name}:{frame.f_lineno}")
            frame = frame.f_back
        self.seen += [tuple(stack)] * round((now - self.sampled) / _PULSE)
        self.sampled = now

    @property
    def where(self) -> str:
        """The innermost lines that each hold a third of the gap."""
        lines = Counter(line for stack in self.places for line in dict.fromkeys(stack))
        main = [line for line, count in lines.items() if count >= len(self.places) / 3]
        stacks = ([line for line in stack if line in main] for stack in self.places)
        return " < ".join(max(stacks, key=len, default=[])[:7])


def measured(request: Callable[[], str], seconds: float, gaps: Gaps) -> str:
    """The request's answer, or its refusal."""
    gc.callbacks.append(gaps.collect)
    signal.signal(signal.SIGPROF, gaps.sample)
    signal.setitimer(signal.ITIMER_PROF, _PULSE, _PULSE)
    try:
        with limited(seconds, gaps.close):
            return request()
    except epifront.solvers.EpifrontError as error:
        return str(error)
    finally:
        gaps.close()
        signal.setitimer(signal.ITIMER_PROF, 0)
        gc.callbacks.remove(gaps.collect)


def answer(kind: str, address: Address, site: Site) -> str:
    return to_json_plotly(ANSWERS[kind](site, address))


def export(kind: str, address: Address, site: Site) -> str:
    return EXPORTS[kind](Page.open(site, address), lambda share: None).name


def _model_requests(name: str, text: str) -> Iterator[tuple[str, Request]]:
    def at(**query: str) -> Address:
        query = {key.replace("_", "-"): value for key, value in query.items()}
        return Address(CUSTOM, query, pack_model(text))

    for kind in ("model", "preview"):
        yield f"{name} {kind}", partial(answer, kind, at())
    for view in VIEWS:
        yield f"{name} view {view}", partial(answer, "view", at(view=view))
    for option in ("run_mode=wave", "check_accuracy=on"):
        yield (
            f"{name} view front {option}",
            partial(answer, "view", at(**dict([option.split("=")]))),
        )
    for view in ("wave", "critical"):
        yield f"{name} proof {view}", partial(answer, "proof", at(view=view))
    for kind in (kind for kind in EXPORTS if kind not in OUTBREAK_EXPORTS):
        yield f"{name} export {kind}", partial(export, kind, at())


def _map_requests(name: str, landscape: dict[str, object]) -> Iterator[tuple[str, Request]]:
    def at(**more: str) -> Address:
        land = pack(json.dumps(landscape))
        return Address(
            CUSTOM, {"view": "map", "map-land": land, **more}, pack_model(MODELS["small"])
        )

    yield f"map {name} view", partial(answer, "view", at())
    yield f"map {name} arrival", partial(answer, "view", at(**{"map-show": "arrival"}))
    for dispersal in ("gaussian", "lattice"):
        yield f"map {name} {dispersal}", partial(answer, "view", at(dispersal=dispersal))
    for kind in FINDINGS:
        yield f"map {name} {kind}", partial(answer, kind, at())
    edit = {"map-edit": json.dumps({"do": "add", "kind": "outbreak"})}
    yield f"map {name} map-edit", partial(answer, "map-edit", at(**edit))
    for kind in (kind for kind in EXPORTS if kind.startswith("map-")):
        yield f"map {name} export {kind}", partial(export, kind, at())


def _outbreak_requests(name: str, rows: str = "") -> Iterator[tuple[str, Request]]:
    def at(view: str, model: str = "") -> Address:
        query = {"data-name": name, "view": view} | ({FIT_MODEL: CUSTOM} if model else {})
        return Address(MEASURE, query, model and pack_model(model), table=rows)

    for view in OUTBREAK_VIEWS:
        yield f"outbreak {name} view {view}", partial(answer, "view", at(view))
    for model in ("delays", "long"):
        text = MODELS[model] + '[units]\nlength = "km"\ntime = "day"\n'
        yield f"outbreak {name} calibrates {model}", partial(answer, "view", at("model", text))
    for kind in OUTBREAK_EXPORTS:
        yield f"outbreak {name} export {kind}", partial(export, kind, at("front"))


def requests() -> Iterator[tuple[str, Request]]:
    for name, text in MODELS.items():
        read_quietly(text)  # What is refused as illegal would test nothing.
        yield from _model_requests(name, text)
    for name, landscape in LANDSCAPES.items():
        read_landscape(landscape, check_places=False)
        yield from _map_requests(name, landscape)
    for name in EXAMPLES:
        yield from _outbreak_requests(name)
    yield from _outbreak_requests("own", pack(table()))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", default="", help="a pattern for the requests' names")
    parser.add_argument(
        "--seconds", type=float, default=Settings().solve_seconds, help="each request's time budget"
    )
    parser.add_argument("--allowed", type=float, default=0.25, help="the longest gap that passes")
    options = parser.parse_args()
    warm_up()
    longest, collection = dict[str, float](), 0.0
    with tempfile.TemporaryDirectory() as folder:
        settings = Settings(cache_dir=Path(folder), warm=False, log_level="error")
        site = create_app(settings).server.extensions["site"]
        for name, request in requests():
            if not re.search(options.only, name):
                continue
            gaps, started = Gaps(), time.thread_time()
            said = measured(partial(request, site), options.seconds, gaps)
            refusal = re.search(r'(time budget|work limit)[^"]*', said)
            print(
                f"{name:44} {time.thread_time() - started:5.1f} s, gap {gaps.longest:5.2f} s",
                gaps.where * (gaps.longest > options.allowed / 2),
                f"\n    {refusal[0].strip()}" if refusal else "",
                flush=True,
            )
            longest[name], collection = gaps.longest, max(collection, gaps.collection)
    worst = max(longest, key=longest.__getitem__)
    over = sum(gap > options.allowed for gap in longest.values())
    print(f"{over} of {len(longest)} requests have a gap over {options.allowed:g} s.")
    print(f"The longest is {longest[worst]:.2f} s, in {worst}.")
    print(f"The garbage collector, which is not counted, took up to {collection:.2f} s at a time.")
    return int(over > 0)


if __name__ == "__main__":
    sys.exit(main())
