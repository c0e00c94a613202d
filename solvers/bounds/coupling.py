"""How far the reactions can fall short of their linearisation between the pair.

With the susceptible classes X short of X0 by at most the share s, and the infected Y ≤ t·η:

    f_X ≥ restoring_X·s − loss_X·t          f_Y ≥ (linear part) − gain_Y·s·t − Q_Y·t²

The four constants are suprema over seeded samples, corners included.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from ..arrays import Array
from ..errors import SolverError
from ..linear.analysis import Analysis
from ..linear.structure import sample_fractions
from ..model.evaluate import evaluate
from ..model.model import Model, Scenario
from ..model.terms import split
from ..model.tree import Node, State, states_in


@dataclass(frozen=True)
class Coupling:
    #: The rows of the susceptible classes, and their constants.
    susceptible: Array
    restoring: Array
    loss: Array
    #: For each infected class.
    gain: Array
    curvature: Array
    #: A constant that may cap the upper solution of a single infected class.
    cap: float
    #: Whether the model's form puts the suprema at the sampled corners, so that they are exact.
    exact: bool


def _fails(hypothesis: str) -> SolverError:
    return SolverError(f"No pair of this form can be built here, because {hypothesis}.")


def _saturates(node: Node, scenario: Scenario, faintest: Array) -> bool:
    """Whether this denominator is a constant plus a multiple of one infected class.

    The faintest sample has to lie below where it starts to saturate.
    """
    model, terms = scenario.model, split(node, scenario.model.infected)
    varying = [term for term in terms if term.variables]
    if not (len(varying) == 1 < len(terms) and isinstance(varying[0].shape, State)):
        return False
    rate = evaluate(varying[0].coefficient, scenario.values)
    constant = sum(evaluate(t.coefficient, scenario.values) for t in terms if not t.variables)
    level = faintest[model.slots.index(varying[0].shape)]
    return varying[0].shape.name in model.infected and 0 <= rate * level < 1e-5 * constant


def _is_plain(scenario: Scenario, faintest: Array) -> bool:
    """Every term is at most bilinear, or is X·Y/(a + b·Y), and all of them bend the same way."""
    model = scenario.model
    for name in np.array(model.compartments)[model.feeds_back]:
        gains = 1 if name in model.infected else -1
        for term in model.terms[name]:
            above = [part for power, part in term.variables if power > 0]
            below = [part for power, part in term.variables if power < 0]
            if len(above) > 2 or len(below) > 1 or not all(isinstance(p, State) for p in above):
                return False
            infected = [p for p in above if isinstance(p, State) and p.name in model.infected]
            sign = evaluate(term.coefficient, scenario.values)
            if len(infected) == 2 and (sign > 0 or below or name not in model.infected):
                return False
            if below and not (
                infected == states_in(below[0])
                and gains * sign >= 0
                and _saturates(below[0], scenario, faintest)
            ):
                return False
    return True


def _cap(analysis: Analysis) -> float:
    """The least level at which a single infected class stops growing among full susceptibles."""
    scenario, model = analysis.scenario, analysis.scenario.model
    if len(model.infected) > 1:
        return np.inf
    rest, infected = scenario.disease_free[model.slot_rows], model.is_infected[model.slot_rows]
    row = model.lead_row

    def growth(level: Array | float) -> Array:
        return scenario.reactions(rest[:, None] + infected[:, None] * level)[row]

    levels = analysis.sizes[row] * np.geomspace(1e-3, 1e6, 91)
    stopped = int((growth(levels) < 0).argmax())
    if stopped == 0:
        return np.inf
    cap = brentq(lambda level: growth(level)[0], *levels[stopped - 1 : stopped + 1], xtol=1e-300)
    # A delayed gain can peak just below the cap, as p·u·e^{−u} does for p a little above e.
    below = np.append(1 - np.geomspace(1e-9, 1, 200), np.linspace(0, 1, 200))
    each = np.where(np.eye(len(rest))[:, :, None], below, 1.0).reshape(len(rest), -1)
    fractions = np.hstack(
        [sample_fractions(len(rest)), each, np.where(infected[:, None], below, 1.0)]
    )
    rows = fractions * np.where(infected, cap, rest)[:, None]
    rows[row] = cap
    holds = scenario.reactions(rows)[row] <= 1e-12 * scenario.reactions.sizes(rows)[row]
    return cap if holds.all() else np.inf


def _amplitudes(scenario: Scenario, speed: float, rate: float) -> tuple[Array, Array]:
    """For each slot, the most that its operator makes of e^{λ1 z}, and of e^{ε1 z} for ε1 ≤ λ1.

    Inside the mean of a product two such factors meet, and Cauchy and Schwarz bound that mean.
    """
    model, heights = scenario.model, []
    for slot, reading in zip(model.slots, scenario.readings, strict=True):
        power = 2 if _in_a_product(model, slot) else 1
        heights.append(reading.symbol(power * rate, power * rate * speed) ** (1 / power))
    if not np.isfinite(heights).all():
        raise _fails("the mean of the upper solution's square has no finite value")
    return np.array(heights), np.maximum(heights, 1.0)


def _in_a_product(model: Model, slot: State) -> bool:
    return any(not isinstance(model.means[index].inner, State) for index in slot.through)


def measure_coupling(analysis: Analysis, speed: float, rate: float, eta: Array) -> Coupling:
    """Raises SolverError, naming the hypothesis, where the construction does not apply."""
    scenario, model = analysis.scenario, analysis.scenario.model
    reactions, slots, infected = scenario.reactions, model.slot_rows, model.infected_rows
    for found in scenario.integrals:
        if model.feeds_back[model.compartments.index(found.name)]:
            raise _fails(f"{found.name} is an integral over a period, and has a delayed loss")
    susceptible = np.flatnonzero(model.is_host & ~analysis.stays_empty)
    for row in susceptible[scenario.disease_free[susceptible] == 0]:
        raise _fails(
            f"{model.compartments[row]} is empty before the wave and yet feeds back on the "
            "infection, so no constant bounds it from above"
        )
    if analysis.not_sublinear_because:
        raise _fails(f"{analysis.not_sublinear_because}, so the exponential is no upper solution")
    if any(len(slot.through) > 1 for slot in model.slots):
        raise _fails("one conv or integral holds a product with another, which is not checked")
    if not analysis.cooperative:
        raise _fails("the linearised infected equations are not cooperative")

    fractions = np.hstack([sample_fractions(len(slots)), np.ones((len(slots), 117))])
    order = np.arange(fractions.shape[1])
    size = analysis.sizes[model.lead_row]
    faintest = min(1e-4 if analysis.tail_floor else 1e-7, 1 / size) * size
    t = np.geomspace(faintest, max(size, 1.0), 13)[order % 13]
    s = np.geomspace(1e-7, 1, 9)[order % 9]
    edge = np.zeros(len(model.compartments))
    edge[infected] = eta
    heights, depths = _amplitudes(scenario, speed, rate)
    infection = (edge[slots] * heights)[:, None] * fractions * t
    rest = scenario.disease_free[slots, None]
    depleted = rest * np.maximum(1 - s * fractions * depths[:, None], 0)
    # Every mix of depletion has to meet the faintest infection, with nobody depleted too.
    depleted, infection = np.hstack([depleted, rest + 0 * s]), np.tile(infection, 2)
    s, t = np.tile(s, 2), np.tile(t, 2)

    with np.errstate(all="ignore"):
        tangent = np.einsum("kjn,jn->kn", reactions.jacobian(depleted), infection)
        full_tangent = reactions.jacobian(rest[:, 0]) @ infection
        actual = reactions(depleted + infection)
        shortfall = tangent - actual
        shortfall[shortfall < 1e-13 * reactions.sizes(depleted + infection)] = 0.0
        gain = ((full_tangent - tangent) / (s * t))[infected].max(axis=1).clip(min=0)
        curvature = (shortfall / t**2)[infected].max(axis=1)
        loss = ((reactions(depleted) - actual) / t)[susceptible].max(axis=1, initial=0.0)
        restoring = np.empty(len(susceptible))
        for index, row in enumerate(susceptible):
            own = depleted.copy()
            own[row] = rest[row] * (1 - s)
            restoring[index] = (reactions(own)[row] / s).min()
        if not np.isfinite([*gain, *curvature, *loss, *restoring]).all():
            raise _fails("the reactions have no finite slope somewhere between the pair")
        cap = _cap(analysis)
    exact = analysis.proved and _is_plain(scenario, faintest * edge[slots])
    exact &= not any(_in_a_product(model, slot) for slot in model.slots)
    return Coupling(susceptible, restoring, loss, gain, curvature, cap, exact)
