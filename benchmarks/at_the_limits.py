"""Legal models, landscapes and tables that are as large as their limits allow."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from epifront.solvers.arrivals.reading.limits import MOST_ROWS
from epifront.solvers.maps.landscape import MOST_OUTBREAKS, MOST_PATCHES, MOST_POINTS, MOST_ZONES
from epifront.solvers.model import limits

STAGES = [f"I{n}" for n in range(limits.COMPARTMENTS - 2)]


def _file(
    equations: Mapping[str, str], infected: list[str], more: str = "", **parameters: float
) -> str:
    parameters = {f"d_{name}": 1.0 for name in equations} | parameters
    lines = [f"infected = {json.dumps(infected)}", more, "[equations]"]
    lines += [f'{name} = "{text}"' for name, text in equations.items()]
    lines += ["[parameters]", *(f"{name} = {value}" for name, value in parameters.items())]
    return "\n".join(lines) + "\n"


def chain(readings: list[str], drift: bool = False, more: str = "", **parameters: float) -> str:
    """Births, S, a chain of infectious stages, and R. Each reading of {I} is one stage's force."""
    seen = [reading.format(I=stage) for reading, stage in zip(readings, STAGES, strict=False)]
    cases = f"beta*S*({' + '.join([*seen, *STAGES[len(seen) :]])})"
    equations = {"S": f"mu - mu*S - {cases}", "I0": f"{cases} - (k + mu)*I0"}
    equations |= {b: f"k*{a} - (k + mu)*{b}" for a, b in zip(STAGES, STAGES[1:], strict=False)}
    equations["R"] = f"k*{STAGES[-1]} - mu*R"
    if drift:
        equations = {name: f"{text} - v*{name}_x" for name, text in equations.items()}
        parameters["v"] = 0.3
    return _file(equations, STAGES, more, beta=0.6, k=4, mu=0.02, **parameters)


def _dense() -> str:
    """Every stage leads to every other, with nearly all the parameters and symbols allowed."""
    rates = limits.PARAMETERS - 2 * limits.COMPARTMENTS
    names = {(a, b): f"k{(a * len(STAGES) + b) % rates}" for a in range(22) for b in range(22)}
    total = " + ".join(STAGES)
    equations = {"S": f"mu - mu*S - beta*S*({total})/(S + R + {total})", "R": f"{total} - mu*R"}
    for a, stage in enumerate(STAGES):
        flows = (f"{names[b, a]}*I{b} - {names[a, b]}*{stage}" for b in range(22) if b != a)
        equations[stage] = f"{' + '.join(flows)} - (1 + mu)*{stage}"
    equations["I0"] += f" + beta*S*({total})/(S + R + {total})"
    values = {f"k{n}": 0.1 + n / 1000 for n in range(rates)}
    return _file(equations, STAGES, beta=3, mu=0.02, **values)


def _long() -> str:
    """Three compartments, and long expressions that are not polynomials."""
    forms = ("tanh({}*I)", "I/(1 + {}*I + R)", "(1 - exp(-{}*I))", "log(1 + {}*I*S)")
    terms = [forms[n % 4].format(f"a{n % 150}") + f"/{n + 1}" for n in range(450)]
    parts = [f'f{n} = "{" + ".join(terms[n::3])}"' for n in range(3)]
    cases = "beta*S*(f0 + f1 + f2)"
    equations = {"S": f"mu - mu*S - {cases}", "I": f"{cases} - I", "R": "I - mu*R"}
    values = {f"a{n}": 0.5 + n / 200 for n in range(150)}
    text = _file(equations, ["I"], beta=0.5, mu=0.02, **values)
    return text + "\n".join(["[definitions]", *parts]) + "\n"


def _deep() -> str:
    """Brackets within brackets, through as many definitions as there may be."""
    inner = "I"
    for n in range(limits.NESTING // 2 - 3):
        inner = f"tanh({inner})" if n % 2 else f"I/(1 + {inner})"
    parts = [f'f{n} = "{inner}/{n + 1}"' for n in range(limits.DEFINITIONS)]
    text = _sir(f"beta*S*({' + '.join(f'f{n}' for n in range(limits.DEFINITIONS))})/4")
    return text + "\n".join(["[definitions]", *parts]) + "\n"


def _periods() -> str:
    """Stages of fixed lengths, each of which is an integral."""
    stages = STAGES[: limits.DELAYS]
    total = " + ".join(f"{stage}{{0}}" for stage in stages)
    flows = [f"beta*S{{0}}*({total})".format(f"(t - {n}*tau)" * (n > 0)) for n in range(9)]
    equations = {"S": f"-{flows[0]}"}
    equations |= {stage: f"{flows[n]} - {flows[n + 1]}" for n, stage in enumerate(stages)}
    rates = {f"d_{stage}": 0 for stage in stages[1:]}
    return _file(equations, stages, "[disease_free]\nS = 1", beta=1, tau=0.3, **rates)


def _sir(cases: str, more: str = "", **parameters: float) -> str:
    equations = {"S": f"0.02 - 0.02*S - {cases}", "I": f"{cases} - I"}
    return _file(equations, ["I"], more, beta=2, **parameters)


_DELAYS = [f"{{I}}(t - {n + 1}*tau)" for n in range(limits.DELAYS)]
_KERNELS = ("gaussian", "laplace", "uniform", "cosine")
_CONVS = [f"conv({{I}}, {_KERNELS[n % 4]}, {n + 1}*w)" for n in range(limits.MEANS)]
_AGES = [f"integral(exp(-{n + 1}*a/m)*{{I}}(t - a), a, 0, inf)" for n in range(limits.MEANS)]
_MOVING = [
    f"integral(exp(-{n + 1}*a/m)*conv(I(t - a), gaussian, sqrt(a)), a, 0, inf)"
    for n in range(limits.MEANS)
]

MODELS = {
    "compartments": chain([]),
    "delays": chain(_DELAYS, tau=0.3),
    "delays-drift": chain(_DELAYS, drift=True, more='dispersal = "laplace"', tau=0.3),
    "convs": chain(_CONVS, w=0.2),
    "integrals": chain(_AGES, m=1),
    "everything": chain([*_DELAYS[:4], *_CONVS[:6], *_AGES[:6]], drift=True, tau=0.3, w=0.2, m=1),
    "dense": _dense(),
    "long": _long(),
    "moving-ages": _sir(f"beta*S*({' + '.join(_MOVING)})/3", m=1),
    "deep": _deep(),
    "periods": _periods(),
    "pushed": chain(["{I}*(1 + 400*{I})"] * len(STAGES)),
    "wide-kernel": _sir("beta*conv(S, gaussian, w)*I", w=8),
    "long-delay": _sir("beta*S*I(t - tau)", tau=60),
    "small": _sir("beta*S*I"),
}


def _ring(x: float, y: float, radii: Any) -> list[list[float]]:
    turns = np.linspace(0, 2 * np.pi, len(radii), endpoint=False)
    return np.column_stack([x + radii * np.cos(turns), y + radii * np.sin(turns)]).round(3).tolist()


def _landscapes() -> dict[str, dict[str, Any]]:
    random = np.random.default_rng(0)
    field = {"size": [100, 100], "outbreaks": [[0.5, 0.5]]}
    each = MOST_POINTS // MOST_ZONES

    def values(n: int) -> dict[str, Any]:
        return {"values": {"beta": 1.5 + n % (MOST_PATCHES - 1) / 100}}

    def walk(points: int, step: float) -> list[list[float]]:
        path = random.uniform(0, 180, 2) + np.cumsum(random.normal(0, step, (points, 2)), axis=0)
        return (5 + np.abs(path % 180 - 90)).round(3).tolist()

    blobs = [_ring(*random.uniform(10, 90, 2), random.uniform(5, 6, each)) for _ in range(200)]
    star = _ring(50, 50, np.resize([38.0, 45.0], MOST_POINTS))
    comb = [[5 + n / 56, 50 + 3.9 * (-1) ** n] for n in range(MOST_POINTS)]
    posts = [_ring(5 + 6 * (n % 15), 5 + 6 * (n // 15), np.full(each, 1.5)) for n in range(200)]
    lines = [walk(each, 1.8) for _ in range(MOST_ZONES)]
    europe = {"region": [-12, 35, 60, 72], "outbreaks": [[20, 50]], "unit_km": 50}
    on_europe = [(np.array(line) * [0.6, 0.18] + [-8, 52]).round(3).tolist() for line in lines]
    return {
        "overlaps": field | {"zones": [{"polygon": b, **values(n)} for n, b in enumerate(blobs)]},
        "star": field | {"zones": [{"polygon": star, "wall": True}]},
        "comb": field | {"zones": [{"line": comb, "width": 3, **values(0)}]},
        "scribble": field
        | {"zones": [{"line": walk(MOST_POINTS, 2)[:3500], "width": 4, "wall": True}]},
        "belts": field
        | {"zones": [{"line": p, "width": 2, **values(n)} for n, p in enumerate(lines)]},
        "fences": field | {"zones": [{"line": p, "wall": True} for p in lines]},
        "posts": field | {"zones": [{"polygon": p, "wall": True} for p in posts]},
        "outbreaks": field | {"outbreaks": random.uniform(1, 99, (MOST_OUTBREAKS, 2)).tolist()},
        "wide": {"size": [420, 420], "outbreaks": [[210, 210]]},
        "continents": {"region": [-20, 0, 100, 70], "outbreaks": [[20, 50]], "unit_km": 100},
        "coast-belts": europe
        | {"zones": [{"line": p, "width": 1, **values(n)} for n, p in enumerate(on_europe)]},
    }


#: Their values are those of the model "small".
LANDSCAPES = _landscapes()


def table(rows: int = MOST_ROWS) -> str:
    """A front of speed 2 on a plane."""
    random = np.random.default_rng(0)
    x, y = random.uniform(-60, 60, (2, rows))
    times = np.hypot(x, y) / 2 + random.normal(0, 1, rows)
    lines = (f"{a:.3f},{b:.3f},{t:.2f}" for a, b, t in zip(x, y, times, strict=True))
    return "\n".join(["x,y,time", *lines])
