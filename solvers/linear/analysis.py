"""`analyze`: R0, the equilibria, the minimal speed and the decay rates of a scenario."""

from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import numpy as np
from scipy.optimize import brentq

from ..arrays import Array
from ..errors import ModelError, NoWaveError, SolverError
from ..model.model import Scenario
from ..model.parameters import read_number
from .equilibrium import endemic_state
from .linearisation import Linearisation, linearise, perron_vector
from .magnitudes import linked_groups, typical_sizes
from .structure import cancels_in_tail, stays_empty, why_not_sublinear

#: A speed this close to c*, relatively, is c*: a copied value is rounded.
CRITICAL_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Analysis:
    """`c_star` is None when a small outbreak does not grow, and 0 when it grows but cannot move."""

    scenario: Scenario = field(repr=False)
    linear: Linearisation = field(repr=False)
    r0: float | None
    c_star: float | None
    lambda_star: float | None
    #: The rate at which a small, evenly spread outbreak grows.
    growth_rate: float

    @property
    def disease_free(self) -> dict[str, float]:
        return self._named(self.scenario.disease_free)

    @property
    def endemic(self) -> dict[str, float] | None:
        """A running total that never settles is left out."""
        return None if self.endemic_state is None else self._named(self.endemic_state)

    def _named(self, state: Array) -> dict[str, float]:
        pairs = zip(self.scenario.model.compartments, state, strict=True)
        return {name: float(value) for name, value in pairs if not np.isnan(value)}

    @cached_property
    def endemic_state(self) -> Array | None:
        if self.sublinear and self.c_star is None:
            return None
        return endemic_state(self.scenario, self.sizes, search_widely=not self.sublinear)

    @cached_property
    def pace(self) -> float:
        """The size of the growth rate, kept above zero at the threshold."""
        rates = np.abs(np.diag(self.linear.total - self.linear.new_infections))
        slowest = rates[rates > 0].min() if rates.any() else 0.0
        if self.c_star is not None:
            return self.growth_rate
        return float(max(abs(self.growth_rate), 0.01 * slowest) or 1.0)

    @cached_property
    def sizes(self) -> Array:
        """A typical magnitude for each compartment."""
        return typical_sizes(self.scenario, self.linear, self.pace)

    @cached_property
    def tail_floor(self) -> float:
        """Below this share of their sizes, infected values are scaled up before f is taken."""
        return 1e-7 if cancels_in_tail(self.scenario, self.sizes) else 0.0

    @cached_property
    def stays_empty(self) -> Array:
        return stays_empty(self.scenario, self.sizes)

    @cached_property
    def not_sublinear_because(self) -> str | None:
        return why_not_sublinear(self.scenario, self.sizes * ~self.stays_empty)

    @property
    def sublinear(self) -> bool:
        """Whether the reactions were found to lie below their linearisation."""
        return self.not_sublinear_because is None

    @cached_property
    def cooperative(self) -> bool:
        """Whether, at low density, infection never lowers another infected class."""
        off_diagonal = self.linear.present * (1 - np.eye(len(self.linear.present)))
        return all((m >= 0).all() for m in (off_diagonal, *(m for _, m in self.linear.delayed)))

    @cached_property
    def _groups(self) -> list[Array]:
        return linked_groups(self.linear)

    @property
    def irreducible(self) -> bool:
        """Whether every infected class leads to every other."""
        return len(self._groups) == 1

    @cached_property
    def group_edge(self) -> tuple[float, float] | None:
        """(c, λ) of the fastest group of linked classes on its own, if that is slower than c*.

        c* then sits at a kink between two groups, and a front may or may not reach it.
        """
        if not self.c_star or self.irreducible:
            return None
        alone = (self.linear.among(rows) for rows in self._groups)
        fastest = max(group.minimal_speed() or (0.0, 0.0) for group in alone)
        return fastest if fastest[0] < (1 - CRITICAL_TOLERANCE) * self.c_star else None

    @property
    def group_speed(self) -> float | None:
        return self.group_edge[0] if self.group_edge else None

    @cached_property
    def caveat(self) -> str | None:
        """Why c* is only the linear speed, or None if it is the speed of a local outbreak."""
        if not self.sublinear:
            return self.not_sublinear_because
        if not self.cooperative:
            return "an infected class holds another one back even at low density"
        if self.irreducible:
            return None
        why = "not every infected class leads to every other (the linearisation is reducible)"
        if self.group_speed is None:
            return why
        return f"{why}, and the fastest group of them spreads at {self.group_speed:.4g} on its own"

    def spreading(self) -> tuple[float, float]:
        """(c*, λ*), or the error that says why there is no leading edge to build on."""
        if self.c_star and self.lambda_star:
            return self.c_star, self.lambda_star
        if self.c_star == 0:
            raise SolverError(
                "The infection grows but cannot move, so there is no minimal speed. "
                "Give an infected compartment a dispersal rate above 0."
            )
        threshold = "A small outbreak decays" if self.r0 is None else f"R0 = {self.r0:.4g} ≤ 1"
        if self.sublinear:
            raise NoWaveError(f"{threshold}, so the infection dies out and there is no wave.")
        raise SolverError(
            f"{threshold}, so there is no linear speed to build on. A large outbreak may still "
            f"spread, because {self.not_sublinear_because}: simulate it to measure its front."
        )

    def is_critical(self, speed: float) -> bool:
        return abs(speed / self.spreading()[0] - 1) <= CRITICAL_TOLERANCE

    def decay_rates(self, speed: float) -> tuple[float, float]:
        """λ1 ≤ λ2, the roots of Δ(λ, c). λ2 is infinite if Δ stays negative."""
        c_star, lambda_star = self.spreading()
        speed = read_number(speed, "The speed")
        if self.is_critical(speed):
            return lambda_star, lambda_star
        if self.group_speed is not None and self.group_speed <= speed < c_star:
            raise SolverError(
                f"A wave of speed {speed:.6g} may exist, but none is computed below the linear "
                f"speed {c_star:.6g}. Here {self.caveat}. Simulate a local outbreak to measure it."
            )
        if speed < c_star:
            raise NoWaveError(
                f"There is no wave of speed {speed:.6g}, below c* = {c_star:.6g}: its leading "
                "edge would oscillate and go negative. Choose a speed of c* or more."
            )

        def gap(rate: float) -> float:
            return float(self.linear.characteristic(rate, speed))

        steepest = min(float(self.linear.operator.steepest), 1e12 * lambda_star)
        high = lambda_star
        while gap(high) < 0 and high < steepest:
            high = min(2 * high, steepest)
        slow = brentq(gap, 0, lambda_star, xtol=1e-300, rtol=1e-15, maxiter=500)
        if gap(high) < 0:
            return slow, np.inf
        return slow, brentq(gap, lambda_star, high, xtol=1e-300, rtol=1e-15, maxiter=500)

    def edge_vector(self, rate: float, speed: float) -> Array:
        """η: the Perron vector at (λ, c), scaled to 1 in the lead compartment."""
        model = self.scenario.model
        matrix = self.linear.matrix(rate, speed)
        vector = perron_vector(matrix)
        if not (vector > (0 if self.irreducible else 1e-13)).all():
            absent = model.infected[int(vector.argmin())]
            raise SolverError(
                f"The leading edge holds no {absent}, because the fastest-growing infected classes "
                "do not feed it: the hypothesis of a positive Perron vector fails. "
                "A local outbreak can still be simulated."
            )
        return vector / vector[model.infected.index(model.lead)]

    def edge_motion(self, rate: float) -> tuple[float, float]:
        """The drift and the diffusivity of a bump on the edge e^{−λx}: s′(λ) and s″(λ)/2."""
        step = 1e-3 * min(rate, float(self.linear.operator.steepest) - rate)
        below, middle, above = self.linear.growth(rate + step * np.array([-1.0, 0.0, 1.0]))
        curvature = max((above - 2 * middle + below) / step**2, 0.0)
        return float((above - below) / (2 * step)), float(curvature / 2)


@lru_cache(maxsize=256)
def analyze(scenario: Scenario) -> Analysis:
    """R0 by the next-generation matrix, both equilibria, c* and λ*."""
    linear = linearise(scenario.model, scenario.values, scenario.dispersal)
    if not np.isfinite(linear.total).all():
        raise ModelError(
            "The reactions have no finite slope at the disease-free state, as with sqrt(I) or a "
            "power of I below 1. Neither R0 nor a finite speed exists: use a power of 1 or more."
        )
    growth = float(linear.growth(0.0))
    if not np.isfinite(growth):
        raise SolverError(
            "The linearised equations have no real growth rate: a delayed loss makes small "
            "outbreaks oscillate through zero. Shorten that delay."
        )
    r0 = float(linear.reproduction_number())
    meaningless = np.isnan(r0) or (r0 == 0 and scenario.model.is_infected.all())
    # At the threshold itself, rounding alone decides the sign of the growth rate.
    grows = growth > 0 and not abs(r0 - 1) < 1e-13
    c_star, lambda_star = (linear.minimal_speed() or (0.0, None)) if grows else (None, None)
    return Analysis(scenario, linear, None if meaningless else r0, c_star, lambda_star, growth)
