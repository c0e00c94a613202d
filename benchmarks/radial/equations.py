"""The gallery's reactions, written out a second time.

Each takes the parameters, the state now, the state one delay ago, and the mean over contacts.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Values = Mapping[str, Any]
Mean = Callable[[Array], Array]


@dataclass(frozen=True)
class Equations:
    """`classes` has one letter for each. `rest` gives those that are not 0 without disease."""

    classes: str
    lead: str
    react: Callable[[Values, Array, Array, Mean], Sequence[Array]]
    rest: Callable[[Values], Values] = lambda p: {}
    #: The standard deviation of the Gaussian mean.
    contacts: Callable[[Values], float] = lambda p: 0.0
    #: The class that drifts at the speed v.
    drifting: str = ""


def _fox_rabies(p: Values, u: Array, past: Array, mean: Mean) -> Sequence[Array]:
    s, i = u
    new = p["beta"] * s * i
    return -new, new - p["gamma"] * i


def _delayed_sir(p: Values, u: Array, past: Array, mean: Mean) -> Sequence[Array]:
    s, i, _ = u
    new = p["beta"] * s * past[1] / (1 + p["alpha"] * past[1])
    return -new, new - p["gamma"] * i, p["gamma"] * i


def _kendall(p: Values, u: Array, past: Array, mean: Mean) -> Sequence[Array]:
    s, i, _ = u
    new = p["beta"] * s * mean(i)
    return -new, new - p["gamma"] * i, p["gamma"] * i


def _latent_movement(p: Values, u: Array, past: Array, mean: Mean) -> Sequence[Array]:
    s, i = u
    return (
        p["mu"] * (1 - s) - p["beta"] * s * i,
        mean(p["beta"] * past[0] * past[1]) - p["gamma"] * i,
    )


def _seir(p: Values, u: Array, past: Array, mean: Mean) -> Sequence[Array]:
    s, e, i, r = u
    new = p["beta"] * s * i
    return (
        p["mu"] * (1 - s) - new,
        new - (p["sigma"] + p["mu"]) * e,
        p["sigma"] * e - (p["gamma"] + p["mu"]) * i,
        p["gamma"] * i - p["mu"] * r,
    )


def _cholera(p: Values, u: Array, past: Array, mean: Mean) -> Sequence[Array]:
    s, i, w, r = u
    new = s * (p["beta_w"] * w + p["beta_i"] * i)
    return (
        p["Lambda"] - new - p["mu"] * s,
        new - (p["mu"] + p["u"] + p["gamma"]) * i,
        p["xi"] * i - p["delta"] * w,
        p["gamma"] * i - p["mu"] * r,
    )


def _vaccination(p: Values, u: Array, past: Array, mean: Mean) -> Sequence[Array]:
    s, v, i, w, r = u
    force = p["alpha"] * (p["beta_w"] * w + p["beta_h"] * i)
    return (
        p["Lambda"] - (force + p["kappa"] + p["mu"]) * s,
        p["psi"] * s - (p["sigma"] * force + p["mu"]) * v,
        force * (s + p["sigma"] * v) - (p["gamma"] + p["mu"]) * i,
        p["theta"] * i - p["delta"] * w,
        p["gamma"] * i - p["mu"] * r,
    )


def _before_vaccinated_cholera(p: Values) -> Values:
    s = p["Lambda"] / (p["kappa"] + p["mu"])
    return {"S": s, "V": p["psi"] * s / p["mu"]}


def _river(p: Values, u: Array, past: Array, mean: Mean) -> Sequence[Array]:
    s, i, w = u
    new = p["beta"] * s * w
    return (
        p["mu"] * (1 - s) - new,
        new - (p["gamma"] + p["mu"]) * i,
        p["xi"] * i - p["delta"] * w,
    )


def _malaria(p: Values, u: Array, past: Array, mean: Mean) -> Sequence[Array]:
    h, m = u
    return (
        p["a"] * p["b"] * p["m"] * m * (1 - h) - p["r"] * h,
        p["a"] * p["c"] * h * (1 - m) - p["mu"] * m,
    )


def _fisher(p: Values, u: Array, past: Array, mean: Mean) -> Array:
    return p["r"] * u * (1 - u)


def _pushed(p: Values, u: Array, past: Array, mean: Mean) -> Array:
    return u * (1 - u) * (1 + p["nu"] * u)


def _nicholson(p: Values, u: Array, past: Array, mean: Mean) -> Array:
    return p["p"] * past * np.exp(-past) - p["delta"] * u


def _wolbachia(p: Values, u: Array, past: Array, mean: Mean) -> Array:
    return u * (1 - u) * (p["s_h"] * u - p["s_f"]) / (1 - p["s_f"] * u - p["s_h"] * u * (1 - u))


EQUATIONS = {
    "fox-rabies": Equations("SI", "I", _fox_rabies, lambda p: {"S": p["S0"]}),
    "delayed-sir": Equations("SIR", "I", _delayed_sir, lambda p: {"S": p["S0"]}),
    "kendall": Equations("SIR", "I", _kendall, lambda p: {"S": 1}, lambda p: p["sigma"]),
    "latent-movement": Equations(
        "SI", "I", _latent_movement, lambda p: {"S": 1}, lambda p: (2 * p["D"] * p["tau"]) ** 0.5
    ),
    "seir": Equations("SEIR", "I", _seir, lambda p: {"S": 1}),
    "cholera": Equations("SIWR", "I", _cholera, lambda p: {"S": p["Lambda"] / p["mu"]}),
    "cholera-vaccination": Equations("SVIWR", "I", _vaccination, _before_vaccinated_cholera),
    "river-cholera": Equations("SIW", "I", _river, lambda p: {"S": 1}, drifting="W"),
    "ross-macdonald": Equations("HM", "H", _malaria),
    "fisher-kpp": Equations("u", "u", _fisher),
    "fisher-in-wind": Equations("u", "u", _fisher, drifting="u"),
    "pushed-front": Equations("u", "u", _pushed),
    "nicholson": Equations("u", "u", _nicholson),
    "wolbachia": Equations("p", "p", _wolbachia),
}

#: The one model here that the gallery lacks.
FISHER_IN_WIND = """
infected = ["u"]
[equations]
u = "r*u*(1 - u) - v*u_x"
[parameters]
r = 1
v = { value = 1, min = -10, max = 10 }
d_u = 1
"""
