"""The several ways in which people type the same model."""

import re
from collections.abc import Callable

from .case import Case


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


def typed(case: Case, definitions: dict[str, str], tally: str) -> str:
    """The model file. `tally` is what a running total C counts, which the oracle leaves out."""
    states = "|".join(case.names)
    past = re.sub(rf"\b({states})\b", r"\1(t - tau)", case.lagged)
    if case.lagged == definitions.get("cases"):
        past = "cases(t - tau)"
    equations = dict(case.equations)
    if tally:
        equations["C"] = tally
    lines = [f"infected = {list(case.infected)}".replace("'", '"')]
    lines += [f'dispersal = "{case.dispersal}"'] * (case.dispersal != "diffusion")
    for name, equation in equations.items():
        if definitions:
            equation = equation.replace(definitions["cases"], "cases")
        equation = equation.replace("I/tau - LAG", "(I - I(t - tau))/tau")
        equations[name] = equation.replace("LAG", past)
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
    return re.sub(r"[*/]N\b", "", text).replace("(N -", "(1 -") if case.values["N"] == 1 else text
