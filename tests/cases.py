"""The reference values, and models of the kinds that people type in."""

import json
from pathlib import Path

from epifront.solvers import load_model, read_model

ROOT = Path(__file__).parent.parent
REFERENCE = json.loads((ROOT / "tests" / "reference-values.json").read_text())
PAPERS = ("cholera", "cholera-vaccination", "delayed-sir")


def scenario(name, **changes):
    return load_model(name).scenario(**changes)


def case_id(case):
    return "-".join(map(str, [case["model"], *list(case["changes"].items())[:2]]))


def model_text(equations, infected, rest=None, **parameters):
    tables = {"equations": equations, "disease_free": rest or {}, "parameters": parameters}
    lines = [f"infected = {json.dumps(list(infected))}"]
    for table, entries in tables.items():
        lines += [f"[{table}]", *(f"{key} = {json.dumps(v)}" for key, v in entries.items())]
    return "\n".join(lines) + "\n"


def typed(equations, infected, rest=None, dispersal=None, **parameters):
    return read_model(model_text(equations, infected, rest, **parameters)).scenario(dispersal)


def scalar(reaction, dispersal=None, **parameters):
    return typed({"u": reaction}, "u", None, dispersal, **{"d_u": 1, **parameters})


def _twelve_compartments():
    """Ten infectious stages in a chain, each lasting 1/10 on average: R0 = 3."""
    stages = [f"I{n}" for n in range(10)]
    force = f"3*S*({' + '.join(stages)})"
    equations = {"S": f"-{force}", "I0": f"{force} - 10*I0"}
    equations |= {f"I{n}": f"10*I{n - 1} - 10*I{n}" for n in range(1, 10)} | {"R": "10*I9"}
    return model_text(equations, stages, {"S": 1}, **{f"d_{name}": 1 for name in equations})


_VITAL = "0.1 - 0.1*S"
_TWO_DELAYS = "S*(I(t - 0.5) + 0.5*I(t - tau))"
_STRAINS = {"S": f"{_VITAL} - 2*S*A - 0.8*S*B", "A": "2*S*A - A", "B": "0.8*S*B - 0.5*B"}
_RATES = {"d_S": 1, "d_I": 1}

TYPED = {
    "twelve": _twelve_compartments(),
    "two-delays": model_text(
        {"S": f"-{_TWO_DELAYS}", "I": f"{_TWO_DELAYS} - 0.5*I"}, "I", {"S": 1}, tau=2, **_RATES
    ),
    "stiff": model_text(
        {"S": f"{_VITAL} - S*W", "I": "S*W - 0.4*I", "W": "k*(I - W)"},
        "IW",
        {"S": 1},
        k=1e5,
        **_RATES,
    ),
    "two-strains": model_text(_STRAINS, "AB", {"S": 1}, d_S=1, d_A=0.25, d_B=2),
    # c(λ) is the larger of λ/9 + 9/λ and 9λ + 1/(9λ), whose least value is where they cross.
    "kink": model_text({"A": "9*A*(1 - A) + B", "B": "B*(1 - B)/9"}, "AB", d_A=1 / 9, d_B=9),
    "bistable": model_text({"u": "u*(1 - u)*(u - a)"}, "u", a=0.25, d_u=1),
    # With S + I = 1 this is 8·I·(I − 1/4)·(3/4 − I).
    "s-i-squared": model_text(
        {"S": "-8*S*I^2 + 1.5*I", "I": "8*S*I^2 - 1.5*I"}, "I", {"S": 1}, **_RATES
    ),
    # R0 = 0.9, and with S + I = 1 the reaction is 5·I·(I − a)·(b − I), a + b = 0.82, ab = 0.02.
    "backward": model_text(
        {"S": "I - S*I*(0.9 + 5*I)", "I": "S*I*(0.9 + 5*I) - I"}, "I", {"S": 1}, **_RATES
    ),
    "immobile": model_text({"S": "-2*S*I", "I": "2*S*I - I"}, "I", {"S": 1}, d_S=1),
    "waning": model_text(
        {"S": "0.2*R - 2*S*I", "I": "2*S*I - I", "R": "I - 0.2*R"}, "I", {"S": 1}, d_R=1, **_RATES
    ),
    "frequency": model_text(
        {"S": "-2*S*I/(S + I + R)", "I": "2*S*I/(S + I + R) - I", "R": "I"},
        "I",
        {"S": 1e6},
        d_R=1,
        **_RATES,
    ),
    "poisson": model_text(
        {"S": "-2*S*(1 - exp(-I))", "I": "2*S*(1 - exp(-I)) - I"}, "I", {"S": 1}, **_RATES
    ),
    "f-s-g-i": model_text(
        {"S": "-4*S/(1 + S)*tanh(I(t - 1))", "I": "4*S/(1 + S)*tanh(I(t - 1)) - I"},
        "I",
        {"S": 1},
        **_RATES,
    ),
    "unbounded": model_text({"u": "u + u^2"}, "u", d_u=1),
}


def typed_case(name, **changes):
    return read_model(TYPED[name]).scenario(**changes)
