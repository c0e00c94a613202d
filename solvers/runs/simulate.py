"""`simulate`: checks what is asked for, and starts the right kind of run."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ..errors import ModelError, guarded
from ..linear.analysis import analyze
from ..model.model import Scenario
from ..model.parameters import read_number, read_positive
from ..origin import Origin
from .outbreak import Outbreak
from .run import Run
from .start import Initial
from .travelling import travelling_front


@guarded
def simulate(
    scenario: Scenario,
    *,
    speed: float | None = None,
    duration: float | None = None,
    initial: Initial | None = None,
    outbreaks: Sequence[float] = (),
    length: float | None = None,
    frames: int = 121,
    refine: float = 1.0,
) -> Run:
    """Solve ∂u/∂t = d·L u − v·u_x + f and measure the front's speed.

    By default a local outbreak starts at x = 0, and the run goes on until its speed is known.
    `initial` maps compartments to functions of x ≥ 0; the rest start disease-free. `outbreaks`
    are the places of further outbreaks. With `speed`, the run starts from the wave of that
    speed instead, with z = ct − x. `refine` divides the grid's spacing and the step.
    A model with a drift term runs on both sides of 0, and has a front on each.
    """
    analysis = analyze(scenario)
    duration = None if duration is None else read_positive(duration, "duration")
    length = None if length is None else read_positive(length, "length")
    refine = read_positive(refine, "refine")
    places = [read_number(place, "The place of an outbreak") for place in outbreaks]
    if min(places, default=0) < 0 and not scenario.model.has_drift:
        raise ModelError("An outbreak's place must be 0 or more: the run covers x ≥ 0.")
    if not isinstance(frames, int) or frames < 2:
        raise ModelError("frames must be a whole number, 2 or more.")
    if initial is not None and not isinstance(initial, Mapping):
        raise ModelError('initial maps compartments to functions of x, as in {"I": function}.')
    if speed is None:
        outbreak = Outbreak(analysis, initial, places, frames)
        return outbreak.run(duration, length, refine, Origin.of(scenario))
    if initial is not None or places or length is not None:
        raise ModelError(
            "A front of a chosen speed starts from its wave: give `speed` without `initial`, "
            "`outbreaks` or `length`."
        )
    run = travelling_front(analysis, speed, duration, frames, refine)
    return replace(run, wave_speed=read_number(speed, "The speed"), origin=Origin.of(scenario))
