"""The result of a simulation."""

from dataclasses import dataclass
from typing import Literal

from ..arrays import Array, row_of

Outcome = Literal["front", "dies out", "stays", "unclear"]


@dataclass(frozen=True, eq=False)
class Run:
    """`run["I"]` is frames × points, at the times `t` and the places `x`."""

    names: tuple[str, ...]
    x: Array
    t: Array
    values: Array
    outcome: Outcome
    #: The front's place in each frame; NaN where there is no front.
    position: Array
    #: The fitted long-run speed with its error bar, or None without a front.
    speed: float | None
    speed_error: float | None
    #: The slope of a straight line through the later places. A pulled front reads low here.
    line_speed: float | None
    #: Whether the speed is known to 0.5%.
    settled: bool
    #: Whether the front was measured to outrun the linear speed under its own power.
    pushed: bool
    #: What happened, and how far to trust the speed.
    note: str
    method: str

    def __getitem__(self, name: str) -> Array:
        return self.values[row_of(self.names, name)]
