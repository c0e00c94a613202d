"""Qin (2021), doi:10.16055/j.issn.1672-058X.2021.0005.016: the formulas as printed."""

import math
from dataclasses import dataclass, replace

from ..bounds.function import Bound
from ..bounds.pair import Pair, build_bounds
from ..errors import SolverError
from ..linear.analysis import analyze
from ..model.model import Scenario


@dataclass(frozen=True)
class Printed:
    """The numbers that the printed text gives for one scenario, and those that it should."""

    r0: float
    cap_infected: float
    cap_water: float
    #: W's residual where both caps apply. An upper solution needs it to be ≤ 0.
    residual_on_caps: float
    #: The largest R0 for which Lemma 3 could hold.
    lemma_3_limit: float
    #: The coefficients in the conditions on q1 and q2.
    q_coefficients: tuple[float, float]
    true_q_coefficients: tuple[float, float]


def printed(scenario: Scenario) -> Printed:
    p = scenario.values
    s0, removal = p["Lambda"] / p["mu"], p["mu"] + p["u"] + p["gamma"]
    caps = p["beta_w"] * s0, p["mu"] + p["gamma"] - p["beta_i"] * s0
    return Printed(
        s0 * (p["delta"] * p["beta_w"] + p["xi"] * p["beta_i"]) / (p["delta"] * removal),
        *caps,
        p["xi"] * caps[0] - p["delta"] * caps[1],
        (p["mu"] + p["gamma"]) / removal,
        (p["beta_i"] * s0, p["delta"]),
        (p["beta_w"] * s0, p["xi"]),
    )


def diagonal_terms(scenario: Scenario, rate: float, speed: float) -> tuple[float, float]:
    """h_I and h_W. The characteristic equation is h_I·h_W = β_w·S0·ξ."""
    diagonal = analyze(scenario).linear.matrix(rate, speed).diagonal() - rate * speed
    return float(diagonal[0]), float(diagonal[1])


def printed_pair(scenario: Scenario, speed: float, **constants: float) -> Pair:
    """The pair with the printed caps, and with a q that meets the printed conditions if one does.

    λ1, η and the constants are the corrected pair's, since the paper leaves them open.
    """
    pair, text = build_bounds(scenario, speed, **constants), printed(scenario)
    if min(text.cap_infected, text.cap_water) <= 0:
        raise SolverError(
            f"The printed caps are {text.cap_infected:.3g} for I and {text.cap_water:.3g} for W. "
            "A cap that is not positive cannot bound a density, so the printed pair fails at once."
        )
    uppers, lowers = dict(pair.uppers), dict(pair.lowers)
    for name, cap in (("I", text.cap_infected), ("W", text.cap_water)):
        uppers[name] = Bound.capped(*uppers[name].terms[0], cap)
    eps2, m2 = pair.constants["eps2"].value, pair.constants["M2"].value
    h_infected, h_water = diagonal_terms(scenario, pair.rate + eps2, speed)
    by_contact, decay = text.q_coefficients
    if h_water < 0 and h_infected < 0:
        least, most = -decay / h_water, -h_infected / by_contact if by_contact else math.inf
        if least < most:
            q_water = math.sqrt(least * min(most, 4 * least))
            lowers["W"] = Bound.clipped(lowers["W"].terms[0][0], pair.rate, m2 * q_water, eps2)
    unproven = {name: replace(constant, met=False) for name, constant in pair.constants.items()}
    return replace(pair, uppers=uppers, lowers=lowers, constants=unproven, exact=False)
