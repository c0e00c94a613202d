"""`build_bounds`: an upper and a lower solution that trap a wave. `form.py` has their formulas."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..errors import SolverError, guarded
from ..lazy import cached_property
from ..linear.analysis import Analysis, analyze
from ..model.latex import name_latex
from ..model.model import Scenario
from ..model.parameters import read_number, read_positive
from ..tables import Table, table
from .check import Verdict, check_pair
from .constants import Conditions, Constant
from .coupling import measure_coupling, sampled_coupling
from .critical import critical_form
from .form import Form
from .function import Bound
from .proof.inequalities import prove_pair
from .proof.record import PairProof
from .roles import no_pair, roles_of


@dataclass(frozen=True, eq=False)
class Pair:
    """Compartments that never feed back, such as R, are left out."""

    analysis: Analysis = field(repr=False)
    speed: float
    rate: float
    uppers: Mapping[str, Bound]
    lowers: Mapping[str, Bound]
    #: eps1, eps2, M1 and M2, each with its admissible range.
    constants: Mapping[str, Constant]
    #: Whether the constants in the conditions are bounded, and not sampled.
    exact: bool
    form: Form | None = field(default=None, repr=False)

    @property
    def critical(self) -> bool:
        return self.form is not None and self.form.origin is not None

    def upper(self, z: ArrayLike) -> dict[str, Array]:
        return {name: bound(np.asarray(z, dtype=float)) for name, bound in self.uppers.items()}

    def lower(self, z: ArrayLike) -> dict[str, Array]:
        return {name: bound(np.asarray(z, dtype=float)) for name, bound in self.lowers.items()}

    def to_pandas(self, z: ArrayLike | None = None) -> Table:
        """The columns z, "upper X" and "lower X". By default z runs past every corner."""
        if z is None:
            corners = [bound.corner for bound in (*self.uppers.values(), *self.lowers.values())]
            ends = [corner for corner in corners if np.isfinite(corner)] or [0.0]
            z = np.linspace(min(ends) - 12 / self.rate, max(ends) + 2 / self.rate, 601)
        z = np.ravel(np.asarray(z, dtype=float))
        sides = {"upper": self.upper(z), "lower": self.lower(z)}
        columns = {f"{side} {name}": at[name] for name in self.uppers for side, at in sides.items()}
        return table({"z": z}, columns)

    @property
    def conditions_met(self) -> bool:
        """The conditions are sufficient: a pair that misses them may still hold."""
        return all(constant.met for constant in self.constants.values())

    @cached_property
    @guarded
    def verdicts(self) -> list[Verdict]:
        limits = roles_of(self.analysis.scenario).limits if self.form else ()
        return check_pair(self.analysis, self.speed, self.rate, self.uppers, self.lowers, limits)

    @property
    def underflows(self) -> bool:
        """Very near c*, the lower infection is too small for a float, and for the grid check."""
        return self.rate * self.lowers[self.analysis.scenario.model.lead].corner < -600

    @property
    def holds(self) -> bool:
        checked = self.conditions_met or not self.underflows or self.for_every_z
        return checked and all(verdict.holds for verdict in self.verdicts)

    @cached_property
    @guarded
    def proof(self) -> PairProof:
        """Its steps with their enclosed numbers, or the step that does not go through."""
        form, functions = self.form, (dict(self.uppers), dict(self.lowers))
        if not form or form.speed != self.speed or form.bounds(self.analysis.scenario) != functions:
            return PairProof("these functions are not of the form that the proof covers")
        return prove_pair(roles_of(self.analysis.scenario), form)

    @property
    def proved(self) -> bool:
        """Whether every inequality is proved for every z, with rounding accounted for."""
        return self.proof.proved

    @property
    def for_every_z(self) -> bool:
        """As `proved`, but an `integral` may stand as its quadrature rule."""
        return self.proof.failure is None

    @property
    def basis(self) -> str:
        """What the verdicts rest on, in a sentence."""
        if self.proved:
            return "Interval arithmetic proves every inequality for every z, rounding included."
        if self.for_every_z:
            return (
                "Every inequality holds for every z where each integral over ages is taken as its "
                "quadrature rule. The rule's error is not bounded, so this is short of a proof."
            )
        if self.underflows:
            return (
                f"It is not proved, as {self.proof.failure}. The lower infection is below 1e-260, "
                "too small to check on a grid, so its verdict rests on the sufficient conditions."
            )
        return (
            f"It is not proved, as {self.proof.failure}. The verdicts rest on a grid of "
            f"{len(self.verdicts[0].z)} points that includes the corners."
        )

    def latex(self) -> str:
        """The pair with its constants filled in, as the rows of an `aligned` block."""
        # The critical functions are too long to stand side by side.
        between = " \\\\\n" if self.critical else ", & "
        rows = [
            rf"\overline{{{name_latex(name)}}}(z) &= {self.uppers[name].latex()}{between}"
            rf"\underline{{{name_latex(name)}}}(z) &= {self.lowers[name].latex()}"
            for name in self.uppers
        ]
        return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"


def _faster_form(
    analysis: Analysis, speed: float, rate: float, given: dict[str, float]
) -> tuple[Form, dict[str, Constant], bool]:
    infected = analysis.scenario.model.infected
    eta = analysis.edge_vector(rate, speed)
    coupling = measure_coupling(analysis, speed, rate, eta)
    conditions = Conditions(analysis, speed, eta, coupling)
    constants = conditions.choose(given)
    if constants is None and coupling.exact and not coupling.heights:
        # An interval's bound can be too wide to leave the hosts any room.
        roles = roles_of(analysis.scenario)
        coupling = sampled_coupling(roles, eta, roles.gains(rate, speed), coupling.cap)
        conditions = Conditions(analysis, speed, eta, coupling)
        constants = conditions.choose(given)
    if constants is None:
        raise no_pair("no ε leaves the hosts room and the second Perron vector positive")
    eps1, eps2, m1, m2 = (constant.value for constant in constants.values())
    q = conditions.second_mode(np.array([eps2]))[0][0]
    if not (np.isfinite(q) & (q > 0)).all():
        raise SolverError("At this ε2 the Perron vector q is not positive: choose a smaller ε2.")
    if not len(coupling.susceptible):
        del constants["eps1"], constants["M1"]
        gap, top = constants["eps2"], conditions.slowest
        constants["eps2"] = Constant(eps2, 0.0, min(gap.high, top), gap.met and eps2 <= top)
    edge, second = (dict(zip(infected, each.tolist(), strict=True)) for each in (eta, q))
    filled = coupling.heights, coupling.filled_rate
    form = Form(speed, rate, eps1, m1, m2, coupling.cap, edge, *filled, eps2, second)
    return form, constants, coupling.exact


@guarded
def build_bounds(
    scenario: Scenario,
    speed: float,
    *,
    M1: float | None = None,
    M2: float | None = None,
    eps1: float | None = None,
    eps2: float | None = None,
) -> Pair:
    """The pair for this speed. Constants that are not given make the lower solution tallest.

    A given constant may lie outside its range: see `conditions_met`, `verdicts` and `proved`.
    The pair at c* has no ε2, and ignores one that is given.
    """
    analysis = analyze(scenario)
    offered = {"M1": M1, "M2": M2, "eps1": eps1, "eps2": eps2}
    given = {name: read_positive(v, name) for name, v in offered.items() if v is not None}
    speed = read_number(speed, "The speed")
    rate = analysis.decay_rates(speed)[0]  # Says why, if there is no such wave.
    roles = roles_of(scenario)
    if analysis.is_critical(speed):
        (form, constants), exact = critical_form(roles, given), True
    else:
        form, constants, exact = _faster_form(analysis, speed, rate, given)
    form = replace(form, still=tuple(roles.names(roles.still)), ceilings=roles.ceilings)
    return Pair(analysis, form.speed, form.rate, *form.bounds(scenario), constants, exact, form)
