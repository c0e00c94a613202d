"""`build_bounds`: an upper and a lower solution that trap the wave of a speed c > c*.

upper X = X0               lower X = X0·max(0, 1 − M1·e^{ε1 z})
upper Y = η_Y·e^{λ1 z}     lower Y = max(0, e^{λ1 z}·(η_Y − M2·q_Y·e^{ε2 z}))
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array
from ..errors import SolverError, guarded
from ..linear.analysis import Analysis, analyze
from ..model.latex import name_latex, number_latex
from ..model.model import Scenario
from ..model.parameters import read_number, read_positive
from ..tables import Table, table
from .check import Verdict, check_pair
from .constants import Conditions, Constant
from .coupling import measure_coupling
from .function import Bound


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
    #: Whether the model's form makes the conditions a proof, and not a sampled estimate.
    exact: bool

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
        return check_pair(self.analysis, self.speed, self.rate, self.uppers, self.lowers)

    @property
    def underflows(self) -> bool:
        """Very near c*, the lower infection is too small for a float, and for the grid check."""
        return self.rate * self.lowers[self.analysis.scenario.model.lead].corner < -600

    @property
    def holds(self) -> bool:
        checked = self.conditions_met or not self.underflows
        return checked and all(verdict.holds for verdict in self.verdicts)

    @property
    def for_every_z(self) -> bool:
        """Whether the inequalities follow from the model's form, and not only from a grid."""
        return self.exact and self.conditions_met and self.holds

    @property
    def basis(self) -> str:
        """What the verdicts rest on, in a sentence."""
        grid = f"a grid of {len(self.verdicts[0].z)} points that includes the corners"
        if self.underflows:
            met = "are met" if self.exact else "are met with sampled constants"
            state = met if self.conditions_met else "are not met, so nothing is known"
            return (
                "The lower infection is below 1e-260, too small to check on a grid. Its verdict "
                f"rests on the sufficient conditions alone, which {state}."
            )
        if not self.conditions_met:
            return f"The sufficient conditions are not met, so the verdicts rest on {grid}."
        if self.for_every_z:
            return f"The sufficient conditions are met, which covers every z. Confirmed on {grid}."
        return f"The conditions are met with sampled constants, so the verdicts rest on {grid}."

    def latex(self) -> str:
        """The pair with its constants filled in, as the rows of an `aligned` block."""
        rows = [
            rf"\overline{{{name_latex(name)}}}(z) &= {_formula(self.uppers[name])}, & "
            rf"\underline{{{name_latex(name)}}}(z) &= {_formula(self.lowers[name])}"
            for name in self.uppers
        ]
        return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"


def _formula(bound: Bound) -> str:
    def term(coefficient: float, rate: float) -> str:
        growth = rf"e^{{{number_latex(rate)}\,z}}" if rate else ""
        return growth if coefficient == 1 and rate else rf"{number_latex(coefficient)}\,{growth}"

    if not bound.terms:
        return number_latex(bound.level)
    if len(bound.terms) == 1:
        alone = term(*bound.terms[0])
        return rf"\min\{{{alone},\ {number_latex(bound.level)}\}}" if bound.level else alone
    (amplitude, rate), (loss, faster) = bound.terms
    return rf"\max\{{0,\ {term(amplitude, rate)} - {term(-loss, faster)}\}}"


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

    A given constant may lie outside its range: see `conditions_met` and `verdicts`.
    """
    analysis, model = analyze(scenario), scenario.model
    offered = {"M1": M1, "M2": M2, "eps1": eps1, "eps2": eps2}
    given = {name: read_positive(v, name) for name, v in offered.items() if v is not None}
    speed = read_number(speed, "The speed")
    rate, faster = analysis.decay_rates(speed)
    if rate == faster:
        raise SolverError(
            "At c* the two decay rates merge and a pair of this form does not exist: the critical "
            "wave is a limit of faster ones. Choose a speed above c*."
        )
    eta = analysis.edge_vector(rate, speed)
    coupling = measure_coupling(analysis, speed, rate, eta)
    conditions = Conditions(analysis, speed, eta, coupling)
    with np.errstate(all="ignore"):
        constants = conditions.choose(given)
        if constants is None:
            raise SolverError(
                "No pair of this form can be built here, because no ε leaves the susceptible "
                "classes room and the second Perron vector positive."
            )
        eps1, eps2, m1, m2 = (constant.value for constant in constants.values())
        q = conditions.second_mode(np.array([eps2]))[0][0]
    if not (np.isfinite(q) & (q > 0)).all():
        raise SolverError("At this ε2 the Perron vector q is not positive: choose a smaller ε2.")
    uppers, lowers = {}, {}
    for row in np.flatnonzero(model.feeds_back):
        name, level = model.compartments[row], float(scenario.disease_free[row])
        if name in model.infected:
            index = model.infected.index(name)
            uppers[name] = Bound.capped(float(eta[index]), rate, coupling.cap)
            lowers[name] = Bound.clipped(float(eta[index]), rate, m2 * float(q[index]), eps2)
        else:
            uppers[name] = Bound.constant(level)
            lowers[name] = Bound.clipped(level, 0.0, level * m1, eps1) if level else uppers[name]
    if not len(coupling.susceptible):
        del constants["eps1"], constants["M1"]
        gap = constants["eps2"]
        constants["eps2"] = Constant(eps2, 0.0, min(gap.high, rate), gap.met and eps2 <= rate)
    return Pair(analysis, speed, rate, uppers, lowers, constants, coupling.exact)
