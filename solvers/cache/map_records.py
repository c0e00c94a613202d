"""What the page keeps of a map: a run has tens of megabytes, and a picture needs one of them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..budget import checkpoint
from ..linear.analysis import analyze
from ..maps.compare import zone_delay
from ..maps.landscape import landscape_from_text
from ..maps.run import MapRun, thinned
from ..maps.simulate import simulate_map
from ..model.model import Scenario
from .rounded import Rounded, rounded

#: The cells of a picture that plays smoothly without a GPU, and the values of all its frames.
_MOST_CELLS, _MOST_VALUES = 30_000, 3_200_000
#: A compartment's frames, deflated. The rest of an answer has to fit beside them in 1.5 MB.
_MOST_BYTES = 1_100_000
#: A front moves by about this many of its decay lengths from one frame to the next.
_LENGTHS_PER_FRAME = 2.0
_FEWEST_FRAMES, _MOST_FRAMES = 61, 161


@dataclass(frozen=True, eq=False)
class Film:
    """A run at every `stride`-th cell. `reached` and `last` are those of the whole grid."""

    x: Array
    y: Array
    t: Array
    frames: dict[str, Rounded]
    arrival: Array
    stride: int
    cells: tuple[int, int]
    spacing: float
    method: str
    level: float
    error: float | None
    notes: tuple[str, ...]
    #: The share of the land that the front reaches, and when it reaches the last of that.
    reached: float
    last: float | None


@dataclass(frozen=True, eq=False)
class DelayMap:
    x: Array
    y: Array
    delay: Array
    last: float | None
    largest: float | None
    error: float
    #: The share of the land within reach that the zones have kept free outside themselves.
    spared: float


def _frame_count(scenario: Scenario, landscape: str) -> int:
    """Enough that a pulse shows in a place's curve."""
    left, bottom, right, top = landscape_from_text(landscape).bounds
    lengths = max(right - left, top - bottom) * (analyze(scenario).lambda_star or 0.0)
    return int(np.clip(lengths / _LENGTHS_PER_FRAME, _FEWEST_FRAMES, _MOST_FRAMES))


def _within_limit(values: Array) -> Rounded:
    """Rough frames deflate badly, and give up digits."""
    for steps in (300, 30, 3):
        checkpoint()
        if (frames := rounded(values, steps)).block.size <= _MOST_BYTES:
            break
    return frames


def film_and_arrivals(
    scenario: Scenario, landscape: str, duration: float | None, level: float | None
) -> tuple[Film, MapRun]:
    """From one run. The second has every cell's arrival, and no frames."""
    count = _frame_count(scenario, landscape)
    most = min(_MOST_CELLS, _MOST_VALUES // count)
    run = simulate_map(
        scenario, landscape, duration=duration, level=level, frames=count, most_shown=most
    )
    arrived = run.arrival[np.isfinite(run.arrival)]
    film = Film(
        x=run.frame_x,
        y=run.frame_y,
        t=run.t,
        frames={name: _within_limit(run[name]) for name in run.names},
        arrival=thinned(run.arrival, run.stride),
        stride=run.stride,
        cells=(len(run.x), len(run.y)),
        spacing=run.spacing,
        method=run.method,
        level=run.level,
        error=run.error,
        notes=tuple(run.notes),
        reached=arrived.size / max(np.isfinite(run.peak).sum(), 1),
        last=float(arrived.max()) if arrived.size else None,
    )
    return film, replace(run, values=np.empty(0))


def film_map(
    scenario: Scenario, landscape: str, duration: float | None, level: float | None
) -> Film:
    return film_and_arrivals(scenario, landscape, duration, level)[0]


def arrival_map(
    scenario: Scenario, landscape: str, duration: float | None, level: float | None
) -> MapRun:
    """The film's run, with every cell's arrival and next to nothing of its frames."""
    count = _frame_count(scenario, landscape)
    return simulate_map(
        scenario, landscape, duration=duration, level=level, frames=count, most_shown=1
    )


def delay_map(
    scenario: Scenario, landscape: str, duration: float | None, level: float | None
) -> DelayMap:
    land = landscape_from_text(landscape)
    found = zone_delay(scenario, land, duration=duration, level=level)
    stride = math.ceil(math.sqrt(found.delay.size / _MOST_CELLS))
    every = slice(stride // 2, None, stride)
    # The run without zones goes on to its end, also where this one is cut short.
    exposed = found.without + found.error < (duration or np.inf)
    places = np.meshgrid(found.x, found.y)
    exposed &= land.is_open(*places) & ~land.in_zone(*places)
    spared = (exposed & np.isnan(found.delay)).sum() / max(np.isfinite(found.without).sum(), 1)
    return DelayMap(
        x=found.x[every],
        y=found.y[every],
        delay=found.delay[every, every],
        last=found.last,
        largest=found.largest,
        error=found.error,
        spared=float(spared),
    )
