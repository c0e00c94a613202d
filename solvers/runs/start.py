"""The state at t = 0 of a run: a seeded outbreak, or a person's own functions."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, row_of
from ..errors import ModelError
from ..lazy import remembers_last
from ..model.model import Scenario
from ..stepping.periods import Period
from ..stepping.scales import Scales

Initial = Mapping[str, Callable[[Array], Array] | float]


@dataclass(frozen=True)
class Start:
    scenario: Scenario
    scales: Scales
    initial: Initial | None
    outbreaks: Sequence[float]
    #: The rate at which a seeded outbreak has been growing.
    pace: float

    @property
    def mirrored(self) -> "Start":
        """With x turned around. `extent` and its like look toward larger x."""

        def turned(profile: Callable[[Array], Array] | float) -> Callable[[Array], Array] | float:
            return (lambda x: profile(-x)) if callable(profile) else profile

        initial = self.initial and {name: turned(given) for name, given in self.initial.items()}
        return replace(self, initial=initial, outbreaks=[-place for place in self.outbreaks])

    def at(self, x: Array) -> Array:
        rest = self.scenario.disease_free[:, None]
        state = np.repeat(rest, len(x), axis=1)
        for name, profile in (self.initial or {}).items():
            state[row_of(self.scenario.model.compartments, name)] = _sample(name, profile, x)
        if not (centres := [*self.outbreaks, *([0.0] if self.initial is None else [])]):
            return state
        distance = np.abs(x - np.array(centres)[:, None]).min(axis=0)
        distance = np.maximum(distance - self.scales.plateau, 0)
        shape = np.exp(-((self.scales.steepness * distance / 2) ** 2))
        return np.maximum(state + (self.scales.seed[:, None] - rest) * shape, 0.0)

    def history(self, state: Array) -> Callable[[float], Array]:
        """The state for t ≤ 0. A person's own start has been constant.

        A seeded outbreak has been growing at the front's pace. Otherwise a long delay would echo
        its sudden start for hundreds of generations.
        """
        pace = self.pace if self.initial is None and not self.scales.plateau else 0.0
        rest = self.scenario.disease_free[:, None]
        return lambda time: rest + (state - rest) * np.exp(pace * time) if pace and time else state

    def with_periods(self, state: Array, periods: Sequence[Period]) -> Array:
        """A class that is an integral starts with what the past put in, unless it was given."""
        state, model = state.copy(), self.scenario.model
        for period in periods:
            seeds_itself = period.name in model.infected and self.initial is None
            seeds_itself &= period.reads_itself
            if not (seeds_itself or period.name in (self.initial or {})):
                state[period.row] = period.level_at_start(self.history(state))
        return state

    def highest(self) -> Array:
        """The largest value of each compartment."""
        return self.at(np.arange(4000) * 0.25 / self.scales.steepness).max(axis=1)

    def extent(self) -> tuple[float, bool]:
        """How far out the infection starts, and whether c* applies to its front.

        It does if the infection falls more steeply than the front, into the disease-free state.
        """
        steepness = self.scales.steepness
        if self.initial is None:
            return max([*self.outbreaks, 0.0]) + self.scales.plateau, True
        x = np.arange(4000) * 0.25 / steepness
        state, model = self.at(x), self.scenario.model
        infected = state[model.infected_rows].sum(axis=0)
        if self.scenario.model.has_drift and not infected.any():
            return 0.0, self.at_rest_ahead()
        edge = x[np.flatnonzero(infected >= 1e-3 * infected.max())[-1]]
        if edge == x[-1]:
            return 0.0, False
        steep = (infected[x > edge + 40 / steepness] < 1e-22 * infected.max()).all()
        return float(edge), bool(steep) and self.at_rest_ahead()

    @remembers_last
    def at_rest_ahead(self) -> bool:
        """Whether the uninfected classes are at their disease-free levels far from the outbreak."""
        if self.initial is None:
            return True
        far, rest = self.at(np.array([1000 / self.scales.steepness])), self.scenario.disease_free
        return bool((np.abs(far[:, 0] - rest) <= 1e-6 * rest)[self.scenario.model.is_host].all())

    def richer_equilibrium(self) -> str | None:
        """A class that starts above its disease-free level far ahead, and stays there."""
        scenario, model = self.scenario, self.scenario.model
        far = self.at(np.array([1000 / self.scales.steepness]))[:, 0] * ~model.is_infected
        rows, reactions = far[model.slot_rows], scenario.reactions
        stays = np.abs(reactions(rows)) <= 1e-9 * reactions.sizes(rows)
        richer = model.feeds_back & stays & (far > scenario.disease_free * (1 + 1e-6))
        return model.compartments[richer.argmax()] if richer.any() else None

    def resolves(self, spacing: float, extent: float) -> bool:
        """Whether a grid of this spacing sees the same amounts as one sixteen times as fine."""
        if self.initial is None:
            return True
        cells = int((extent + 10 / self.scales.steepness) / spacing) + 2
        fine = self.at(np.arange(16 * cells + 1) * spacing / 16)
        fine = np.abs(fine - fine[:, -1:])
        coarse, exact = np.trapezoid(fine[:, ::16]) * 16, np.trapezoid(fine)
        return bool((np.abs(coarse - exact) <= 2e-3 * exact + 1e-300).all())

    def averaged(self, x: Array) -> Array:
        """Cell averages, which keep the amount in a spike or a step."""
        offsets = (np.arange(16) - 7.5) / 16 * (x[1] - x[0])
        folded = np.positive if x[0] < 0 else np.abs
        return np.mean([self.at(folded(x + offset)) for offset in offsets], axis=0)


def _sample(name: str, profile: Callable[[Array], Array] | float, x: Array) -> Array:
    with np.errstate(over="ignore", under="ignore"):
        given = profile(x.copy()) if callable(profile) else profile
    try:
        values = np.asarray(given, dtype=float)
        values = values if values.shape == x.shape else np.broadcast_to(values, x.shape)
    except (TypeError, ValueError):
        raise ModelError(
            f"The initial {name} must be a number, or a function that gives one value for each x."
        ) from None
    if not (np.isfinite(values) & (values >= 0)).all():
        raise ModelError(f"The initial {name} must be finite and not negative everywhere.")
    return values
