"""How the written proof prints its numbers, classes and limits."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from ...solvers import Pair
from ...solvers.bounds.proof.record import Enclosed
from ...solvers.model.latex import name_latex, number_latex
from ...solvers.proofs.totals import Total

_DIGITS = 8


def enclosure(value: Enclosed) -> str:
    """Rounded outward, so that the printed interval still holds the number."""
    ends = (
        Context(_DIGITS, rounding).create_decimal_from_float(end)
        for rounding, end in zip((ROUND_FLOOR, ROUND_CEILING), value, strict=True)
    )
    low, high = (number_latex(float(end), _DIGITS) for end in ends)
    return rf"[{low},\ {high}]"


def about(value: Enclosed) -> str:
    return number_latex(value.high, 6)


def listed(items: list[str], kind: str = "itemize") -> str:
    return "\n".join([rf"\begin{{{kind}}}", *(rf"\item {i}" for i in items), rf"\end{{{kind}}}"])


def class_names(names: list[str]) -> str:
    return ", ".join(f"${name_latex(name)}$" for name in names)


def limit_latex(total: Total) -> str:
    members = " + ".join(map(name_latex, total.members))
    sign = "=" if total.conserved else r"\le"
    return f"${members} {sign} {number_latex(total.level)}$"


class Writer:
    """What every part of the written proof refers to."""

    def __init__(self, pair: Pair) -> None:
        assert pair.form
        self.pair, self.form, self.proof = pair, pair.form, pair.proof
        self.scenario = pair.analysis.scenario
        self.model = self.scenario.model
        self.rate = r"\lambda^*" if pair.critical else r"\lambda_1"
        self.capped = self.form.cap < float("inf")
        self.hosts = [s.compartment for s in self.proof.steps if s.kind == "lower host"]
