"""The several ways in which people type the same model."""

import re
from collections.abc import Callable

from .case import Case

#: The mean of # over the age s, for each shape of a period.
_INTEGRALS = {
    "fixed": "#",
    "even": "(integral(#, s, 0, 2*tau)/(2*tau))",
    "late even": "integral(#/tau, s, tau/2, 3*tau/2)",
    "hump": "integral(3*s*(2*tau - s)/(4*tau^3)*#, s, 0, 2*tau)",
    "late exponential": "integral(2/tau*exp(1 - 2*s/tau)*#, s, tau/2, inf)",
    "exponential": "integral(exp(-s/tau)/tau*#, s, 0, inf)",
    "gamma 2": "(4/tau^2*integral(s*exp(-2*s/tau)*#, s, 0, inf))",
    "gamma 4": "integral((4/tau)^4*s^3*exp(-4*s/tau)/6*#, s, 0, inf)",
}


def bracketed(name: str, terms: list[str], chance: Callable[[float], bool]) -> str:
    """One equation, with its terms apart, its losses gathered, or a logistic multiplied out."""
    losses = [term for term in terms if re.fullmatch(rf"-\w+\*{name}", term)]
    rest = [term for term in terms if term not in losses]
    rates = [term[1:].split("*")[0] for term in losses]
    plain = re.fullmatch(r"(beta\*I(/N)?)\*(S|\(N - I\))", rest[0]) if len(rest) == 1 else None
    if name == "I" and plain and rates and chance(0.7):
        beta, out = f"beta{plain[2] or ''}", " - ".join(rates)
        if plain[3] == "S":
            return f"I*({beta}*S - {out})"
        return f"({beta}*N - {out})*I - {beta}*I^2"
    if len(losses) > 1 and chance(0.5):
        rest, losses = [*rest, f"-({' + '.join(rates)})*{name}"], []
    return " + ".join(rest + losses).replace("+ -", "- ")


def _past(case: Case, definitions: dict[str, str], thinned: bool) -> str:
    """What LAG stands for; `thinned`, with the share that survives."""
    age = "tau" if case.ages == "fixed" else "s"
    past = re.sub(rf"\b({'|'.join(case.names)})\b", rf"\1(t - {age})", _spelt(case, case.lagged))
    if case.lagged == definitions.get("cases"):
        past = f"cases(t - {age})"
    if case.lag_kernel:
        past = f"conv({past}, {case.lag_kernel}, w_lag)"
    if case.wander:
        past = f"conv({past}, gaussian, sqrt(2*{case.wander}*{age}))"
    return _INTEGRALS[case.ages].replace("#", "exp(-mu*s)*" * thinned + past)


def _spelt(case: Case, expression: str) -> str:
    return expression.replace("NEAR", f"conv({case.near}, {case.near_kernel}, w)")


def _movement(case: Case, name: str, notation: str) -> tuple[str, str]:
    """What stands before a class's reaction, and what after."""
    disperses = notation and case.values.get(f"d_{name}")
    share = case.drifts.get(name, 0.0)
    drift = f" {'-' if share > 0 else '+'} v*{name}_x" + "/2" * (abs(share) == 0.5)
    return f"d_{name}*{notation.replace('X', name)} + " if disperses else "", drift * bool(share)


def typed(case: Case, definitions: dict[str, str], tally: str, notation: str = "") -> str:
    """The model file. `tally` is what a running total C counts, which the oracle leaves out."""
    equations = dict(case.equations)
    if tally:
        equations["C"] = tally
    lines = [f"infected = {list(case.infected)}".replace("'", '"')]
    lines += [f'dispersal = "{case.dispersal}"'] * (case.dispersal != "diffusion")
    for name, equation in equations.items():
        if definitions:
            equation = equation.replace(definitions["cases"], "cases")
        equation = equation.replace("I/tau - LAG", "(I - I(t - tau))/tau")
        equation = equation.replace("kept*LAG", _past(case, definitions, thinned=True))
        equation = _spelt(case, equation.replace("LAG", _past(case, definitions, thinned=False)))
        before, after = _movement(case, name, notation)
        equations[name] = (before + equation + after).replace("+ -", "- ")
    definitions = {name: _spelt(case, entry) for name, entry in definitions.items()}
    tables = {"definitions": definitions, "equations": equations, "disease_free": case.disease_free}
    for title, table in tables.items():
        if table:
            lines += ["", f"[{title}]", *(f'{key} = "{entry}"' for key, entry in table.items())]
    lines += ["", "[parameters]"]
    control, low, high = case.control
    for name, value in case.values.items():
        if name == control and low == 0:
            lines.append(f"{name} = {{ value = {value!r}, min = 0, max = {high!r} }}")
        elif value:
            lines.append(f"{name} = {value!r}")
    text = "\n".join(lines) + "\n"
    if notation:
        text = re.sub(rf"\b(?!{control}\b)d_([A-Z])\b", r"D_\1", text)
    return re.sub(r"[*/]N\b", "", text).replace("(N -", "(1 -") if case.values["N"] == 1 else text
