"""Huang and Liao (2023), Theorem 1: the speed threshold and condition (17).

C3 and C4 hold terms that depend on the wave and on the perturbation. The wave's values are read
here as the endemic ones, which the paper takes as their upper bounds, and the perturbation as 0.
"""

from dataclasses import dataclass

from ..errors import NoWaveError
from ..linear.analysis import analyze
from ..model.model import Scenario


@dataclass(frozen=True)
class Line:
    """One line of condition (17): `loss` > C·σ0."""

    compartment: str
    constant: float
    loss: float
    demand: float

    @property
    def met(self) -> bool:
        return self.loss > self.demand


@dataclass(frozen=True)
class StabilityConditions:
    #: C1 to C4, with the θ in C3 that the proof subtracts.
    lines: tuple[Line, ...]
    printed_c3: float
    #: The theorem covers speeds above max(c*, C1, …, C4).
    speed_threshold: float


def stability_conditions(scenario: Scenario, sigma0: float) -> StabilityConditions:
    analysis, p = analyze(scenario), scenario.values
    c_star, _ = analysis.spreading()
    if analysis.endemic is None:
        raise NoWaveError("The theorem needs an endemic state, and none was found.")
    k = analysis.endemic
    exposed = p["alpha"] * (k["S"] + p["sigma"] * k["V"])
    force = p["alpha"] * (p["beta_w"] * k["W"] + p["beta_h"] * k["I"])
    extras = {
        "S": p["psi"],
        "V": p["psi"],
        "I": (2 * p["beta_h"] + p["beta_w"]) * exposed + force + p["theta"],
        "W": p["beta_w"] * exposed + p["theta"],
    }
    losses = p["kappa"] + p["mu"], p["mu"], p["gamma"] + p["mu"], p["delta"]
    symbol = float(scenario.operator.symbol(sigma0))
    lines = []
    for (name, extra), loss in zip(extras.items(), losses, strict=True):
        demand = p[f"d_{name}"] * (symbol + 1) + extra
        lines.append(Line(name, demand / sigma0, 2 * loss, demand))
    threshold = max(c_star, *(line.constant for line in lines))
    return StabilityConditions(tuple(lines), lines[2].constant - p["theta"] / sigma0, threshold)


def printed_vaccinated(scenario: Scenario) -> float:
    """V0 as printed, without the division by μ."""
    return scenario["psi"] * scenario["Lambda"] / (scenario["kappa"] + scenario["mu"])
