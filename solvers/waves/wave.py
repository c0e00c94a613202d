"""A computed travelling wave."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from scipy.interpolate import CubicSpline

from ..arrays import Array, row_of
from ..kernel.compiled import load
from ..lazy import cached_property
from ..origin import Origin
from ..tables import Table, table
from ..wake import Wake
from .equation import to_values

Kind = Literal["pulled", "pushed", "bistable"]


@dataclass(frozen=True, eq=False)
class Wave:
    """U(z) with z = ct − x, placed so that its leading edge is η·e^{λ1 z}, or η·|z|e^{λ* z} at c*.

    `wave["I"]` is a compartment on the grid `z`.
    """

    names: tuple[str, ...]
    speed: float
    z: Array
    #: Logarithms for the infected compartments, values for the others.
    levels: Array
    is_infected: Array
    lead: str
    #: λ1 and λ2 − λ1. A wave of its own speed falls at the steeper root, and has that in both.
    rate: float
    rate_gap: float
    #: The largest residual on a grid twice as fine as the solver's, relative to the terms.
    residual: float
    #: The estimated error, as a share of each compartment's range.
    error: float
    #: False if the profile ends before its wake has come to rest.
    wake_settled: bool
    #: What the wave leaves behind.
    wake: Wake = Wake("unknown")
    origin: Origin | None = field(default=None, repr=False)
    #: "pulled" is any wave that falls at the slower root, also a faster wave of a pushed model.
    kind: Kind = "pulled"
    #: The estimated error of a speed that was solved for.
    speed_error: float = 0.0

    @property
    def retreats(self) -> bool:
        """Whether the front moves toward smaller x, so that the infection gives way."""
        return self.speed < 0

    @cached_property
    def values(self) -> Array:
        return to_values(self.levels, self.is_infected)

    def __getitem__(self, name: str) -> Array:
        return self.values[row_of(self.names, name)]

    def to_pandas(self) -> Table:
        """The columns z and each compartment."""
        return table({"z": self.z}, dict(zip(self.names, self.values, strict=True)))

    @property
    def peak(self) -> float:
        return float(self[self.lead].max())

    @property
    def front(self) -> float:
        """The z at which the lead compartment first reaches half of its peak."""
        lead = self.levels[self.names.index(self.lead)]
        half = lead.max() - np.log(2)
        after = int((lead >= half).argmax())
        return float(np.interp(half, lead[after - 1 : after + 1], self.z[after - 1 : after + 1]))

    @property
    def behind(self) -> dict[str, float]:
        return dict(zip(self.names, self.values[:, -1].tolist(), strict=True))

    @cached_property
    def _spline(self) -> tuple[Array, Array]:
        """The knots, and the coefficients as powers × pieces × compartments."""
        spline = CubicSpline(self.z, self.levels, axis=1)
        return np.array(spline.x), np.require(spline.c, float, ["C", "W"])

    @cached_property
    def _tail_slope(self) -> float:
        """The faster mode's share in the tail at the grid's start, times λ2 − λ1."""
        if self.kind != "pulled":
            return 0.0
        start = self.levels[self.names.index(self.lead), 0] - self.rate * self.z[0]
        return float(np.expm1(-start) * self.rate_gap if self.rate_gap else np.exp(-start))

    def _interpolated(self, z: Array, as_values: bool) -> Array:
        z, spline = np.asarray(z, dtype=float), self._spline
        tail = float(self.rate), float(self.rate_gap), self._tail_slope
        found = load("kernel.wave").along_wave(
            z.flatten(), *spline, np.array(self.is_infected), tail, as_values
        )
        return found.reshape(len(found), *z.shape)

    def levels_at(self, z: Array) -> Array:
        return self._interpolated(z, False)

    def at(self, z: Array) -> Array:
        """All compartments at any z: the exact tail ahead of the grid, the last value behind."""
        return self._interpolated(z, True)
