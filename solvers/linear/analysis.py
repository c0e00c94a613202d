"""`analyze`: R0, the equilibria, the minimal speed and the decay rates of a scenario."""

from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from ..arrays import Array
from ..errors import ModelError, NoWaveError, SolverError, guarded
from ..lazy import cached_property, remembers_last
from ..model.model import Scenario
from ..model.parameters import read_number
from ..proofs.sublinear import Proof, prove
from ..proofs.totals import Total
from .decay import roots_around
from .endemic import Course
from .equilibrium import drift_shifts_totals
from .groups import Group, groups_of, has_one_source, may_travel
from .linearisation import Linearisation, linearise, perron_vector
from .magnitudes import typical_sizes
from .spectrum import Spectrum, spectrum
from .staged import Staged
from .structure import cancels_in_tail, find_excess, find_host_front, stays_empty

#: A speed this close to c*, relatively, is c*: a copied value is rounded.
CRITICAL_TOLERANCE = 1e-9
_NO_LINEARISATION = "the reactions have no linearisation: they have a corner at zero infection"


@dataclass(frozen=True)
class Analysis:
    """`c_star` is None when a small outbreak does not grow, and 0 when it grows but cannot move.

    With drift it is the speed toward larger x, and is negative where that front retreats.

    Without a linearisation, `r0` and `c_star` are None and `growth_rate` is NaN.
    """

    scenario: Scenario = field(repr=False)
    linear: Linearisation = field(repr=False)
    r0: float | None
    c_star: float | None
    lambda_star: float | None
    #: The rate at which a small, evenly spread outbreak grows.
    growth_rate: float

    @property
    def mirrored(self) -> "Analysis":
        """Of the front toward smaller x."""
        return analyze(self.scenario.mirrored) if self.scenario.transport.drifts else self

    @property
    def c_star_left(self) -> float | None:
        """The speed toward smaller x: `c_star` without drift, and negative if it retreats."""
        return self.mirrored.c_star

    @property
    def washed_out(self) -> bool:
        """Whether a small outbreak grows, and yet leaves every place, as one front retreats."""
        return min(self.c_star or 0.0, self.c_star_left or 0.0) < 0

    @cached_property
    @guarded
    def mean_drift(self) -> float:
        """The speed of a small outbreak's centre, s′(0). A front's own pace is counted from it."""
        if not (self.linear.transport.drifts and self.linearisable):
            return float(self.linear.transport.drift.mean())
        step = 1e-4 * self.pace / np.abs(self.linear.transport.drift).max()
        step = min(step, 1e-3 * (self.lambda_star or np.inf), 1e-3 * float(self.linear.steepest))
        behind, ahead = self.linear.growth(np.array([-step, step]))
        return float(np.nan_to_num((ahead - behind) / (2 * step)))

    def passing_pace(self, speed: float, rate: float) -> float:
        """How fast a front of this speed and steepness changes things, at rest or in the flow."""
        return rate * max(abs(speed), speed - self.mean_drift)

    def speed_at(self, ratio: float, slowest: float | None = None) -> float:
        """`ratio` times c*, or times a pushed front's `slowest` speed.

        With drift both are counted from `mean_drift`, as c* can be 0 or less.
        """
        if slowest is not None:
            return slowest + (ratio - 1) * (slowest - self.mean_drift)
        c_star, _ = self.spreading()
        return ratio * c_star + (ratio - 1) * (self._own_speed - c_star)

    @property
    def _own_speed(self) -> float:
        """c* as seen from the centre of a small outbreak."""
        c_star, _ = self.spreading()
        return c_star - self.mean_drift if c_star > self.mean_drift else abs(c_star)

    @property
    def disease_free(self) -> dict[str, float]:
        return self.named(self.scenario.disease_free)

    @property
    def endemic(self) -> dict[str, float] | None:
        """The equilibrium that a front leaves, or circles. A running total is left out."""
        return None if self.endemic_state is None else self.named(self.endemic_state)

    @cached_property
    @guarded
    def wake_depends_on_front(self) -> bool:
        """Whether drift takes a conserved total apart: `endemic` then holds only without space."""
        state = self.endemic_state
        return state is not None and drift_shifts_totals(self.scenario, state)

    def named(self, state: Array) -> dict[str, float]:
        pairs = zip(self.scenario.model.compartments, state, strict=True)
        return {name: float(value) for name, value in pairs if not np.isnan(value)}

    def course(self, absent: Array | bool = False) -> Course:
        """The epidemic at one place, without these classes and those that nothing fills."""
        return Course(
            self.scenario, self.sizes, self.stays_empty | absent, self.pace, self.tail_floor
        )

    @cached_property
    @guarded
    def endemic_state(self) -> Array | None:
        rest, infection = self.scenario.disease_free, self.sizes * self.scenario.model.is_infected
        if self.c_star is not None:
            return self.course().end(rest + 1e-3 * infection)
        if self.dies_out:
            return None
        return self.course().end_of_large_outbreak([rest + f * infection for f in (1, 100)])

    @cached_property
    @guarded
    def endemic_spectrum(self) -> Spectrum | None:
        if self.endemic_state is None:
            return None
        among = self.scenario.model.feeds_back & ~self.stays_empty
        return spectrum(self.scenario, self.endemic_state, among)

    @property
    def endemic_stable(self) -> bool | None:
        """Against small changes of any wavelength. None without the state, or if not known."""
        return self.endemic_spectrum.stable if self.endemic_spectrum else None

    @cached_property
    def pace(self) -> float:
        """The size of the growth rate, kept above zero at the threshold."""
        rates = np.abs(np.diag(self.linear.total - self.linear.new_infections))
        slowest = rates[rates > 0].min() if rates.any() else 0.0
        if self.c_star is not None:
            return self.growth_rate
        return float(
            np.fmax(abs(self.growth_rate), (0.01 if self.linearisable else 1) * slowest) or 1.0
        )

    @cached_property
    @guarded
    def sizes(self) -> Array:
        """A typical magnitude for each compartment."""
        return typical_sizes(self.scenario, self.linear, self.pace)

    @cached_property
    @guarded
    def staged(self) -> Staged:
        return Staged(self.scenario, self.sizes)

    @cached_property
    @guarded
    def tail_floor(self) -> float:
        """Below this share of their sizes, infected values are scaled up before f is taken."""
        return 1e-7 if cancels_in_tail(self.scenario, self.sizes) else 0.0

    @cached_property
    @guarded
    def stays_empty(self) -> Array:
        return stays_empty(self.scenario, self.sizes)

    @property
    def linearisable(self) -> bool:
        return bool(self.linear.exists)

    @cached_property
    @guarded
    def _proof(self) -> Proof:
        return prove(self.scenario)

    @property
    def totals(self) -> tuple[Total, ...]:
        """The sums of classes, such as S + I + R, on whose bounds `proved` rests."""
        return self._proof.totals

    @property
    def unmoved(self) -> frozenset[str]:
        """The uninfected classes that are proved never to leave their disease-free level."""
        return self._proof.never_rise & self._proof.never_fall

    @cached_property
    def strays(self) -> str | None:
        """A class whose equation is no longer an integral, and can go negative, as it moves."""
        scenario, model = self.scenario, self.scenario.model
        for name in (found.name for found in scenario.integrals if scenario.strays(found)):
            if model.feeds_back[model.compartments.index(name)]:
                return f"{name} disperses, while its delayed flow does not follow those who moved"
        return None

    @property
    def proved(self) -> bool:
        """Whether the reactions are proved to lie below their linearisation."""
        return self.linearisable and not self.strays and self._proof.sublinear

    @cached_property
    @guarded
    def not_sublinear_because(self) -> str | None:
        """What the search found where the proof did not succeed."""
        if not self.linearisable:
            return _NO_LINEARISATION
        if self._proof.sublinear:
            return None
        sizes = self.sizes * ~self.stays_empty
        return find_excess(self.scenario, sizes, self._proof, self.tail_floor)

    @property
    def sublinear(self) -> bool:
        """Whether no state was found above the linearisation. Only `proved` rules one out."""
        return self.not_sublinear_because is None

    @property
    def cooperative(self) -> bool:
        return self.linear.cooperative

    @cached_property
    def why_not_bounded(self) -> str | None:
        """Why the linear equations are not proved to bound every outbreak from above."""
        if not self.proved:
            unproved = "the reactions seem to lie below their linearisation, but no proof was found"
            return self.not_sublinear_because or self.strays or unproved
        if not self.cooperative:
            return "infection holds an infected class back even at low density"
        return None

    @cached_property
    @guarded
    def host_front(self) -> str | None:
        """How the uninfected classes were found to leave their state, ahead of any infection."""
        if self._proof.hosts_keep_still:
            return None
        return find_host_front(self.scenario, self.sizes * ~self.stays_empty)

    @cached_property
    def overtaken(self) -> str | None:
        """An uninfected class that reaches the front from behind, and so has met the infection."""
        scenario = self.scenario
        if not (scenario.transport.drifts and self.c_star is not None):
            return None
        faster = scenario.model.is_host & (scenario.transport.drift >= self.c_star)
        if not (faster := faster & ~self.stays_empty).any():
            return None
        name = scenario.model.compartments[faster.argmax()]
        return f"the front meets {name} only after the infection has passed it"

    @property
    def dies_out(self) -> bool:
        """Whether it is proved that every outbreak dies out."""
        shrinks = self.growth_rate < 0 or (self.c_star is None and self.r0 is not None)
        return shrinks and self.why_not_bounded is None

    @cached_property
    @guarded
    def _groups(self) -> list[Group]:
        return groups_of(self.linear, self.c_star, self.lambda_star)

    @property
    def irreducible(self) -> bool:
        """Whether every infected class leads to every other."""
        return len(self._groups) == 1

    @cached_property
    def group_edge(self) -> tuple[float, float] | None:
        """(c, λ) of the fastest group of linked classes on its own, if that is slower than c*.

        c* then sits at a kink between two groups, and a front may or may not reach it.
        """
        if not self.c_star:
            return None
        fastest = max((group.speed, group.steepness) for group in self._groups)
        slower = fastest[0] < self.c_star - CRITICAL_TOLERANCE * abs(self.c_star)
        return fastest if slower else None

    @property
    def group_speed(self) -> float | None:
        return self.group_edge[0] if self.group_edge else None

    @cached_property
    def caveat(self) -> str | None:
        """Why c* is only the linear speed, or None if it is proved to be a local outbreak's."""
        if self.c_star is None:
            return self.why_not_bounded
        if why := self.host_front or self.why_not_bounded or self.overtaken:
            return why
        if not self._proof.hosts_keep_still:
            return "no proof was found that the uninfected classes stay at rest ahead of it"
        if self.irreducible or (has_one_source(self._groups) and self.group_edge is None):
            return None
        why = "not every infected class leads to every other (the linearisation is reducible)"
        if self.group_speed is None:
            return why
        return f"{why}, and the fastest group of them spreads at {self.group_speed:.4g} on its own"

    def spreading(self) -> tuple[float, float]:
        """(c*, λ*), or the error that says why there is no leading edge to build on."""
        if self.c_star is not None and self.lambda_star:
            return self.c_star, self.lambda_star
        if self.c_star is not None and self.linear.transport.drifts:
            raise SolverError(
                f"Nothing but drift moves this front, at the speed {self.c_star:.4g}, so it has no "
                "steepness of its own. Give an infected compartment a dispersal rate above 0."
            )
        if self.c_star == 0:
            raise SolverError(
                "The infection grows but cannot move, so there is no minimal speed. "
                "Give an infected compartment a dispersal rate above 0."
            )
        if not self.linearisable:
            raise SolverError(
                f"There is no linear speed to build on, because {_NO_LINEARISATION}. "
                "Simulate a local outbreak to see what it does."
            )
        threshold = (
            "A small outbreak does not grow" if self.r0 is None else f"R0 = {self.r0:.4g} ≤ 1"
        )
        if self.dies_out:
            raise NoWaveError(f"{threshold}, so the infection dies out and there is no wave.")
        if self.caveat is None:
            raise NoWaveError(f"{threshold}, so there is no wave.")
        raise SolverError(
            f"{threshold}, so there is no linear speed to build on. A large outbreak may still "
            f"spread, because {self.caveat}: simulate it to measure its front."
        )

    def why_a_wave_may_exist(self, speed: float) -> str | None:
        """For a speed below c*. None is a proof: every wave's edge would oscillate through 0."""
        if not self.cooperative or self.strays or self.host_front:
            return self.host_front or self.strays or self.why_not_bounded
        infected = np.array(self.scenario.model.infected)
        present = may_travel(self._groups, speed, must_grow=self.proved)
        if not present.any():
            return None
        if present.all():
            return self.caveat
        without = ", ".join(infected[~present])
        alone = ", ".join(infected[present])
        return f"{alone} can spread alone, and only a wave that holds {without} is ruled out"

    def is_critical(self, speed: float) -> bool:
        c_star, _ = self.spreading()
        return abs(speed - c_star) <= CRITICAL_TOLERANCE * max(abs(c_star), self._own_speed)

    @remembers_last
    @guarded
    def decay_rates(self, speed: float) -> tuple[float, float]:
        """λ1 ≤ λ2, the roots of Δ(λ, c). λ2 is infinite if Δ stays negative."""
        c_star, lambda_star = self.spreading()
        speed = read_number(speed, "The speed")
        if self.is_critical(speed):
            return lambda_star, lambda_star
        if speed < c_star and (why := self.why_a_wave_may_exist(speed)):
            raise SolverError(
                f"A wave of speed {speed:.6g} may exist, but none is computed below the linear "
                f"speed {c_star:.6g}. Here {why}. Simulate a local outbreak to measure it."
            )
        if speed < c_star:
            raise NoWaveError(
                f"There is no wave of speed {speed:.6g}, below c* = {c_star:.6g}: its leading "
                "edge would oscillate and go negative. Choose a speed of c* or more."
            )
        return roots_around(self.linear, speed, lambda_star)

    @remembers_last
    @guarded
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

    @remembers_last
    def edge_motion(self, rate: float) -> tuple[float, float]:
        """The drift and the diffusivity of a bump on the edge e^{−λx}: s′(λ) and s″(λ)/2."""
        step = 1e-3 * min(rate, float(self.linear.steepest) - rate)
        below, middle, above = self.linear.growth(rate + step * np.array([-1.0, 0.0, 1.0]))
        curvature = max((above - 2 * middle + below) / step**2, 0.0)
        return float((above - below) / (2 * step)), float(curvature / 2)


@lru_cache(maxsize=256)
@guarded
def analyze(scenario: Scenario) -> Analysis:
    """R0 by the next-generation matrix, both equilibria, c* and λ*."""
    linear = linearise(scenario.model, scenario.values, scenario.dispersal, scenario.direction)
    if not np.isfinite(linear.total).all():
        raise ModelError(
            "The reactions have no finite slope at the disease-free state, as with sqrt(I) or a "
            "power of I below 1. Neither R0 nor a finite speed exists: use a power of 1 or more."
        )
    if not linear.exists:
        return Analysis(scenario, linear, None, None, None, np.nan)
    growth = float(linear.even_growth)
    if not np.isfinite(growth):
        raise SolverError(
            "The linearised equations have no real growth rate: a delayed loss makes small "
            "outbreaks oscillate through zero. Shorten that delay."
        )
    r0 = float(linear.reproduction_number())
    meaningless = np.isnan(r0) or (r0 == 0 and scenario.model.is_infected.all())
    # At the threshold itself, rounding alone decides the sign of the growth rate.
    grows = growth > 0 and not abs(r0 - 1) < 1e-13
    carried = float(linear.carried_speed), None
    c_star, lambda_star = (linear.minimal_speed() or carried) if grows else (None, None)
    if c_star and abs(c_star) < 1e-13 * np.abs(linear.transport.drift).max():
        c_star = 0.0  # A front that the drift holds still must not retreat by rounding.
    return Analysis(scenario, linear, None if meaningless else r0, c_star, lambda_star, growth)
