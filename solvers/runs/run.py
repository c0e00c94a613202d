"""The result of a simulation."""

from dataclasses import dataclass, field
from typing import Literal

from ..arrays import Array, row_of
from ..lazy import Deferred
from ..origin import Origin
from ..tables import Table, frames_table
from ..wake import Wake

Outcome = Literal["front", "dies out", "stays", "unclear"]


@dataclass(frozen=True, eq=False)
class Run:
    """`run["I"]` is frames × points, at the times `t` and the places `x`."""

    names: tuple[str, ...]
    x: Array
    t: Array
    values: Array
    method: str
    outcome: Outcome
    #: What happened, and how far to trust the speed.
    note: str
    #: The front's place in each frame; NaN where there is no front.
    position: Array
    #: The fitted long-run speed with its error bar, or None without a front.
    speed: float | None = None
    speed_error: float | None = None
    #: The slope of a straight line through the later places. A pulled front reads low here.
    line_speed: float | None = None
    #: Whether the speed is known to 0.5%.
    settled: bool = False
    #: Whether the front was measured to outrun the linear speed under its own power.
    pushed: bool = False
    #: What the front leaves behind. It is found when first read, as it can cost more than the run.
    wake: Deferred[Wake] = Deferred(Wake("unknown"))
    #: How the outcome or the speed contradicts the theory, if it does. The run is the one to quote.
    conflict: str | None = None
    #: The speed of the wave that the run starts from; None for an outbreak.
    wave_speed: float | None = None
    origin: Origin | None = field(default=None, repr=False)
    #: In an outbreak with drift: the other front's places, and its speed toward smaller x.
    position_left: Array | None = None
    speed_left: float | None = None
    speed_left_error: float | None = None
    #: Whether the upstream front was measured to retreat with the drift.
    washed_out: bool = False

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"wake": self.wake}

    def __getitem__(self, name: str) -> Array:
        return self.values[row_of(self.names, name)]

    def to_pandas(self) -> Table:
        """The columns t, x and each compartment, with a row for each frame and point."""
        return frames_table(self.names, self.t, self.x, self.values)
