"""One outbreak, described so that both a reference and a map can be made of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from epifront.solvers import Scenario, analyze, load_model, read_model

from .equations import EQUATIONS, FISHER_IN_WIND, Array, Equations


@dataclass(frozen=True)
class Problem:
    """The lead class starts as height·exp(−(r/width)²), and that is its past too.

    Epifront gives the parameters' values and the front's scales, which only size the problem.
    `seed_width`, `reach` and `cell` are in units of the edge's width 1/λ*.
    """

    model: str
    changes: Mapping[str, float | str] = field(default_factory=dict)
    height: float = 0.05
    seed_width: float = 2.0
    level: float = 1e-3
    #: How far a straight front would go in the run's time.
    reach: float = 30.0
    #: If False, r is the distance from a line and the front is straight.
    circular: bool = True
    #: Rings or strips: from, to, and the values there.
    belts: tuple[tuple[float, float, Mapping[str, float]], ...] = ()
    #: The reference's coarser spacing.
    cell: float = 0.25
    #: The speed and the steepness, where the linear theory does not give them.
    own_scales: tuple[float, float] | None = None

    @cached_property
    def scenario(self) -> Scenario:
        typed = self.model == "fisher-in-wind"
        model = read_model(FISHER_IN_WIND) if typed else load_model(self.model)
        return model.scenario(**self.changes)

    @cached_property
    def values(self) -> dict[str, float]:
        return dict(self.scenario.values)

    @property
    def equations(self) -> Equations:
        return EQUATIONS[self.model]

    @property
    def dispersal(self) -> str:
        return self.scenario.dispersal

    @cached_property
    def _scales(self) -> tuple[float, float]:
        """Those of still water, so that they serve for every direction."""
        still = self.scenario.replace(v=0) if self.equations.drifting else self.scenario
        return self.own_scales or (analyze(still).c_star, analyze(still).lambda_star)

    @property
    def edge(self) -> float:
        return 1 / self._scales[1]

    @property
    def beat(self) -> float:
        """The time in which the edge grows by e."""
        return self.edge / self._scales[0]

    @property
    def duration(self) -> float:
        return self.reach * self.beat

    @property
    def drift(self) -> float:
        return self.values["v"] if self.equations.drifting else 0.0

    @property
    def radius(self) -> float:
        """The front stays within this, but for drift."""
        head_start = max(np.log(self.height / self.level), 1)
        head_start = max(self.seed_width * head_start**0.5, 0.7 * head_start)
        return (self.reach + head_start) * self.edge

    def seed(self, distance: Array) -> Array:
        return self.height * np.exp(-((distance / (self.seed_width * self.edge)) ** 2))
