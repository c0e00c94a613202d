"""The result of a simulation on a map."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import Array, row_of
from ..errors import ModelError
from ..lazy import cached_property
from ..origin import Origin
from ..tables import Table, table
from .between import bend
from .grid import weights_at
from .landscape import Landscape, landscape_from_text


@dataclass(frozen=True, eq=False)
class MapRun:
    """`run["I"]` is frames × y × x, and NaN at sea and in walls.

    In a region, x and y are km, or multiples of the landscape's `unit_km`.
    """

    names: tuple[str, ...]
    x: Array
    y: Array
    t: Array
    #: compartments × frames × the open cells that the frames keep, row by row.
    values: Array = field(repr=False)
    #: `arrival`, with a guess for the places just ahead at the end. It serves `arrival_at`.
    passing: Array = field(repr=False)
    #: The highest that the lead class gets, y × x.
    peak: Array = field(repr=False)
    lead: str
    level: float
    spacing: float
    method: str
    #: The estimated relative error of the arrival times, at 99% of the places outside belts.
    #: None if the infection arrives nowhere after the start.
    error: float | None
    #: What a reader has to know of this run.
    notes: tuple[str, ...]
    #: The frames keep every `stride`-th row and column.
    stride: int
    #: The `refine` that gives this grid. It is above 1 where the run refined itself.
    refine: float
    landscape_text: str = field(repr=False)
    origin: Origin = field(repr=False)

    @property
    def frame_x(self) -> Array:
        return self.x[self.stride // 2 :: self.stride]

    @property
    def frame_y(self) -> Array:
        return self.y[self.stride // 2 :: self.stride]

    @cached_property
    def landscape(self) -> Landscape:
        return landscape_from_text(self.landscape_text)

    @cached_property
    def arrival(self) -> Array:
        """y × x: when the lead class first passes `level`. NaN if it does not within the run."""
        return np.where(self.passing <= self.t[-1], self.passing, np.nan)

    @cached_property
    def open(self) -> Array:
        return ~np.isnan(self.peak)

    def __getitem__(self, name: str) -> Array:
        values, kept = self.values[row_of(self.names, name)], thinned(self.open, self.stride)
        if kept.all():
            return values.reshape(len(self.t), *kept.shape)
        frames = np.full((len(self.t), *kept.shape), np.nan)
        frames[:, kept] = values
        return frames

    def arrival_at(self, x: Any, y: Any) -> Any:
        """At points of the landscape: longitude and latitude in a region. They may be arrays.

        NaN where the level is not passed within the run, at sea, in a wall, and off the map.
        """
        try:
            x, y = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
        except (TypeError, ValueError):
            raise ModelError("A place is two numbers, or two arrays of one shape.") from None
        plane = self.landscape.project(x.ravel(), y.ravel())
        cells, weights = weights_at(self.landscape, self.x, self.y, self.open, *plane)
        times = self.passing.ravel()[cells]
        weights = np.where(np.isnan(times), 0.0, weights)
        # At the rim of what is ever reached, the nearer nodes decide.
        reached = weights.sum(axis=1)
        found = (weights * np.nan_to_num(times)).sum(axis=1) / np.maximum(reached, 0.5)
        found = np.maximum(found + bend(self.passing, self.x, self.y, *plane), 0.0)
        found = np.where((reached > 0.5) & (found <= self.t[-1]), found, np.nan)
        return found.reshape(x.shape) if x.ndim else float(found[0])

    def places(self) -> dict[str, Array]:
        """The coordinates of the open cells, row by row. In a region, also in degrees."""
        rows, columns = np.nonzero(self.open)
        x, y = self.x[columns], self.y[rows]
        if not self.landscape.region:
            return {"x": x, "y": y}
        longitude, latitude = self.landscape.unproject(x, y)
        return {"longitude": longitude, "latitude": latitude, "x": x, "y": y}

    def to_pandas(self) -> Table:
        """A row for each open cell: its place, its arrival time, and the lead class's peak."""
        return table(
            self.places(), {"arrival": self.arrival[self.open], "peak": self.peak[self.open]}
        )


def thinned(nodes: Array, stride: int) -> Array:
    return nodes[stride // 2 :: stride, stride // 2 :: stride]
