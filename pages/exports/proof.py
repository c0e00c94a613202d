"""The proof of a pair's inequalities as LaTeX, for a reader who checks it by hand.

The wording follows `solvers/bounds/proof/inequalities.py`, step for step.
"""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from ...solvers import Pair
from ...solvers.bounds.proof.record import Cost, Departure, Enclosed, Step
from ...solvers.model.latex import name_latex, number_latex, to_latex
from ...solvers.proofs.totals import Total
from .proof_sources import SYMBOLS, to_a_wave
from .tex_table import table

_DIGITS = 8


def enclosure(value: Enclosed) -> str:
    """Rounded outward, so that the printed interval still holds the number."""
    ends = (
        Context(_DIGITS, rounding).create_decimal_from_float(end)
        for rounding, end in zip((ROUND_FLOOR, ROUND_CEILING), value, strict=True)
    )
    low, high = (number_latex(float(end), _DIGITS) for end in ends)
    return rf"[{low},\ {high}]"


def _about(value: Enclosed) -> str:
    return number_latex(value.high, 6)


def _listed(items: list[str], kind: str = "itemize") -> str:
    return "\n".join([rf"\begin{{{kind}}}", *(rf"\item {i}" for i in items), rf"\end{{{kind}}}"])


def _names(names: list[str]) -> str:
    return ", ".join(f"${name_latex(name)}$" for name in names)


def _limit(total: Total) -> str:
    members = " + ".join(map(name_latex, total.members))
    sign = "=" if total.conserved else r"\le"
    return f"${members} {sign} {number_latex(total.level)}$"


class _Writer:
    def __init__(self, pair: Pair) -> None:
        assert pair.form
        self.pair, self.form, self.proof = pair, pair.form, pair.proof
        self.scenario = pair.analysis.scenario
        self.model = self.scenario.model
        self.rate = r"\lambda^*" if pair.critical else r"\lambda_1"
        self.capped = self.form.cap < float("inf")
        self.hosts = [s.compartment for s in self.proof.steps if s.kind == "lower host"]

    def _form(self) -> list[str]:
        infected = r"\min\{\eta\,e^{\lambda_1 z}, K\}" if self.capped else r"\eta\,e^{\lambda_1 z}"
        lower = r"\max\{0,\ e^{\lambda_1 z}(\eta - M_2\,q\,e^{\varepsilon_2 z})\}"
        if self.pair.critical:
            infected = r"u\,e^{\lambda^* z} \text{ until it reaches } K"
            lower = r"(u - M_2\sqrt{u})\,e^{\lambda^* z} \text{ for } u = a - z > M_2^2"
        rows = [rf"\overline{{Y}} &= {infected}, & \underline{{Y}} &= {lower}"]
        host = r"X_0 \max\{0,\ 1 - M_1 e^{\varepsilon_1 z}\}"
        rows += [rf"\overline{{X}} &= X_0, & \underline{{X}} &= {host}"] * bool(self.hosts)
        hosts = ", and $X$ for one that the wave depletes" * bool(self.hosts)
        return [
            f"With $Y$ for an infected class{hosts}, the pair has the form",
            r"\begin{align*}" + r" \\ ".join(rows) + r". \end{align*}",
        ]

    def claim(self) -> list[str]:
        limits = " and ".join(map(_limit, self.proof.limits))
        kept = f", as long as they keep {limits}" * bool(limits)
        return [
            r"\subsection*{What is proved}",
            *self._form(),
            "The residual of a function $U$ in the equation of the class $k$ is",
            r"\[ \mathcal{R}_k[U] = d_k\,LU - (c - v_k)\,U' + f_k, \]",
            "where $L$ is the dispersal, $v_k$ the drift and $f_k$ the reaction. In $f_k$ the "
            "class itself has the value $U(z)$. Every other argument may be anything between the "
            f"lower and the upper functions{kept}. A term $0/0$ counts as $0$.",
            "",
            r"\textbf{Claim.} Each lower function lies below its upper one. For every real $z$ "
            r"other than a function's own corner, $\mathcal{R}_k \le 0$ for each upper function "
            r"and $\mathcal{R}_k \ge 0$ for each lower one. At its corner an upper function bends "
            "down, and a lower one up.",
            "",
            "The claim is about these inequalities alone. The parameters are the decimals that "
            "were entered. Each interval below holds the exact number, rounding included; a "
            "single figure is rounded, and is there to be recomputed.",
        ]

    def hypotheses(self) -> list[str]:
        bounded = {total.host for total in self.proof.limits}
        alone = [name for name in self.hosts if name not in bounded]
        empty = [*self.model.infected, *self.form.heights]
        items = [r"No class is driven below $0$: $f_k \ge 0$ wherever the class $k$ is $0$."]
        items.append(
            f"For {_names(empty)}, the reaction is at most its linearisation at the disease-free "
            "state."
        )
        items += [rf"For {_names(alone)}, $f \le 0$ at the disease-free level."] * bool(alone)
        still = f"For {_names(list(self.form.still))}, $f = 0$ at the disease-free level."
        items += [still] * bool(self.form.still)
        for total in self.proof.limits:
            sign = "= 0" if total.conserved else r"\le 0"
            items.append(
                f"The limit {_limit(total)} is kept: where it is reached, the reactions of "
                f"{_names(list(total.members))} add up to something ${sign}$."
                + " These classes move alike, so their sum has an equation of its own."
                * (len(total.members) > 1)
            )
        lead = name_latex(self.model.lead)
        cap = rf"On the cap, ${lead} = K = {number_latex(self.form.cap, 9)}$, we have $f \le 0$."
        return [
            r"\subsection*{Hypotheses}",
            "Each was proved for states of any size, from the signs of a polynomial's "
            "coefficients in exact arithmetic, or for a cap also by intervals.",
            _listed([*items, *[cap] * self.capped], "enumerate"),
        ]

    def edge(self) -> list[str]:
        slopes = [
            [f"${name_latex(name)}$", f"${to_latex(slot)}$", f"${enclosure(slope)}$"]
            for name, row in self.proof.slopes.items()
            for slot, slope in row.items()
        ]
        if self.pair.critical:
            root = (
                r"At $(\lambda^*, c^*)$ both $\Delta$ and $\partial_\lambda\Delta$ vanish: each "
                r"changes its sign across the box below. We write $h_n = \partial_\lambda^n\Delta$ "
                "there, and $u = a - z$."
            )
        else:
            root = (
                r"$\Delta$ changes its sign across the interval for $\lambda_1$. The positive "
                r"vectors $\eta$ and $q$ are the Perron vectors at $\lambda_1$ and at "
                r"$\lambda_1 + \varepsilon_2$."
            )
        return [
            r"\subsection*{The enclosed numbers}",
            r"The linearisation has these slopes. Only a class's slope in itself is negative.",
            table("lll", [["Equation", "Argument", "Slope"], *slopes]),
            rf"The dispersal multiplies $e^{{\lambda z}}$ by $\ell(\lambda) = "
            rf"{SYMBOLS[self.scenario.dispersal]}$, a delay by $e^{{-\lambda c\tau}}$, and a mean "
            r"$\langle\cdot\rangle$ by its kernel's $1 + \ell(\lambda)$. With these factors the "
            r"linear terms of the residuals are a matrix, whose Perron root is "
            rf"$\Delta(\lambda, c)$. {root}",
            table("ll", [["Number", "Lies in"], *self._numbers()]),
        ]

    def _numbers(self) -> list[list[str]]:
        form, proof = self.form, self.proof
        signs = {"speed": "c^*" if self.pair.critical else "c", "rate": self.rate, "room": "u_1"}
        signs |= {"slack": r"-\Delta(\lambda_1 + \varepsilon_2, c)"}
        signs |= {f"h{n}": f"h_{n}" for n in (2, 3, 4)}
        numbers = {signs[key]: proof.numbers[key] for key in signs if key in proof.numbers}
        for sign, vector in ((r"\eta", proof.eta), ("q", proof.q)):
            numbers |= {f"{sign}_{{{name_latex(n)}}}": value for n, value in vector.items()}
        given = {"a": form.origin, r"\varepsilon_2": form.eps2 or None, "M_2": form.m2}
        given |= {r"\varepsilon_1": form.eps1, "M_1": form.m1} if self.hosts else {}
        given |= {rf"\rho_{{{name_latex(name)}}}": rho for name, rho in form.heights.items()}
        given |= {"r": form.filled_rate} if form.heights else {}
        numbers |= {sign: Enclosed(v, v) for sign, v in given.items() if v is not None}
        return [[f"${sign}$", f"${enclosure(value)}$"] for sign, value in numbers.items()]

    def _factor(self, departure: Departure) -> str:
        slot = to_latex(departure.slot)
        if departure.of_lower:
            return rf"\underline{{{slot}}}"
        is_host = self.pair.analysis.disease_free[departure.slot.name] > 0
        return rf"\delta_{{{slot}}}" if is_host else slot

    def _cost(self, cost: Cost) -> list[str]:
        term = r"\,".join([_about(cost.factor), *map(self._factor, cost.departures)])
        bounds = (
            rf"${self._factor(each)} \le {_about(each.amplitude)}\,e^{{{_about(each.rate)}\,z}}$"
            for each in cost.departures
        )
        return [f"${term}$", r"\newline ".join(bounds), f"${_about(cost.amount)}$"]

    def _comparison(self, step: Step, supply: str) -> list[str]:
        rows = [["Term", "Between the pair", "Adds to the demand"], *map(self._cost, step.costs)]
        return [
            table("lp{6.5cm}l", rows) if step.costs else "Here there is no such term.",
            rf"\begin{{align*}} \text{{supply}} &= {supply} \\ &\in {enclosure(step.supply)}, \\ "
            rf"\text{{demand}} &\in {enclosure(step.demand)}. \end{{align*}}",
            "The supply covers the demand.",
        ]

    def _moving(self, name: str, rate: str) -> str:
        drifts = self.scenario.transport.drift[self.model.compartments.index(name)]
        return rf"{'(c - v)' if drifts else 'c'}\,{rate} - d_{{{name_latex(name)}}}\,\ell({rate})"

    def upper_infected(self) -> str:
        beyond = r" From its corner on it is $K$, its largest value, so $LU \le 0$, and $f \le 0$."
        if self.pair.critical:
            return (
                r"Before its corner the function is $\varphi = u\,e^{\lambda^* z}$, which solves "
                r"the linear equation, as the root is double. At the corner $u \ge u_1$, because "
                r"$\varphi \ge K$ at $u_1$. That keeps $\varphi$ above $K$ for as far as a jump "
                r"reaches; for a Gaussian or Laplace kernel, on average. So each operator gives "
                r"no more on $U$ than on $\varphi$, and hypothesis 2 gives $\mathcal{R} \le 0$."
                + beyond
            )
        return (
            r"The exponential $\eta\,e^{\lambda_1 z}$ solves the linear equations, and no upper "
            r"function is above it. So hypothesis 2 gives $\mathcal{R} \le 0$ wherever the two "
            "agree." + beyond * self.capped
        )

    def upper_filled(self, step: Step) -> list[str]:
        name, rate = name_latex(step.compartment), "r" if self.form.filled_rate else self.rate
        ceiling = " On its capacity, that limit holds it." * (
            step.compartment in self.form.ceilings
        )
        return [
            rf"\paragraph{{Upper ${name}$.}} It is $\rho\,e^{{{rate} z}}$. By hypothesis 2 the "
            rf"reaction is at most $\kappa\,{name}$, with $\kappa = {_about(step.own)}$, plus the "
            "inflows below. All have the same rate, so one comparison covers every $z$."
            rf"{ceiling} Lower ${name}$ is $0$, which hypothesis 1 covers.",
            *self._comparison(step, rf"\rho\,({self._moving(step.compartment, rate)} - \kappa)"),
        ]

    def _cases(self, step: Step) -> str:
        assert step.corner
        return (
            rf"\paragraph{{Lower ${name_latex(step.compartment)}$.}} Its corner is $z_0 \in "
            rf"{enclosure(step.corner)}$. \emph{{Case $z > z_0$.}} The function is $0$, its least "
            r"value, so $LU \ge 0$, and $f \ge 0$ by hypothesis 1. \emph{Case $z < z_0$.} "
            "The function is nowhere below its formula, so the formula may stand for it."
        )

    def lower_host(self, step: Step) -> list[str]:
        name = name_latex(step.compartment)
        level = number_latex(self.pair.analysis.disease_free[step.compartment], 9)
        room = self._moving(step.compartment, r"\varepsilon_1")
        return [
            self._cases(step),
            rf"The reaction is at least $\kappa\,\delta_{{{name}}}$, with $\kappa = "
            rf"{_about(step.own)}$, less the terms below. Divide the residual by "
            r"$e^{\varepsilon_1 z}$. No term has a rate below $\varepsilon_1$, so each is largest "
            "at $z_0$.",
            *self._comparison(step, rf"{level} \cdot M_1\,({room} + \kappa)"),
        ]

    def lower_infected(self, step: Step) -> list[str]:
        opening = "The reaction is at least its linearisation less the terms below."
        if not self.pair.critical:
            vector = f"q_{{{name_latex(step.compartment)}}}"
            return [
                self._cases(step),
                rf"{opening} The linear terms vanish on $\eta\,e^{{\lambda_1 z}}$. Divide the "
                r"residual by $e^{(\lambda_1 + \varepsilon_2) z}$. No product has a lower rate "
                "than that, so each is largest at $z_0$.",
                *self._comparison(step, rf"-\Delta(\lambda_1 + \varepsilon_2, c)\,M_2\,{vector}"),
            ]
        return [
            self._cases(step),
            rf"{opening} The linear terms vanish on $\varphi$. For every real $x$,",
            r"\[ \sqrt{\max(1 - x, 0)} \le 1 - \tfrac{x}{2} - \tfrac{x^2}{8} - \tfrac{x^3}{16} "
            r"+ \tfrac{x^4}{15}. \]",
            r"Let $x$ be a jump's length over $u$. For $u > u_0 = M_2^2$, the linear terms of "
            r"$-M_2\sqrt{u}\,e^{\lambda^* z}$ are then at least $M_2\,B\,u^{-3/2}e^{\lambda^* z}$,"
            " where",
            r"\[ B = \frac{h_2}{8} + \frac{\min(h_3, 0)}{16\,u_0} - \frac{h_4}{15\,u_0^2} \in "
            rf"{enclosure(step.own)}. \]",
            "An underlined factor is the lower function, which is its worst value, as its slope "
            r"covers its terms. It lies under $(z_0 - z)\,e^{\lambda^* z}$, and so under the "
            r"exponential shown. Each product's rate is at least $\lambda^* + 3/(2u_0)$, so it "
            r"fades faster than $u^{-3/2}e^{\lambda^* z}$. Divide by $e^{\lambda^* z}$, and "
            "compare at $z_0$.",
            *self._comparison(step, "B/u_0"),
        ]

    def inequalities(self) -> list[str]:
        lines = [
            r"\subsection*{The inequalities}",
            r"For a class that is there before the wave, $\delta$ is how far it lies below its "
            "disease-free level. The number in front of each term bounds a remainder of Taylor's "
            "formula, by interval arithmetic over all states that the pair allows in that case. "
            r"The \emph{supply} is what the linear terms give, and the \emph{demand} is the most "
            "that the listed terms take."
            + r" For $0 < r < \lambda^*$, the upper infection is at most $Ce^{rz}$, with "
            r"$C = e^{(\lambda^* - r)a - 1}/(\lambda^* - r)$." * self.pair.critical,
            rf"\paragraph{{Upper {_names(list(self.model.infected))}.}} {self.upper_infected()}",
        ]
        totals = {total.host: total for total in self.proof.limits if total.host}
        for name in [*self.hosts, *self.form.still]:
            why = "Its residual is $f$, which the hypotheses cover."
            if name in totals:
                why = (
                    f"Under the limit {_limit(totals[name])} it is reached only where the other "
                    "members are $0$, and there the limit's hypothesis covers it."
                )
            sides = "Upper and lower" if name in self.form.still else "Upper"
            lines.append(rf"\paragraph{{{sides} ${name_latex(name)}$.}} It is constant. {why}")
        writers = {
            "upper filled": self.upper_filled,
            "lower host": self.lower_host,
            "lower infected": self.lower_infected,
        }
        lines += [line for step in self.proof.steps for line in writers[step.kind](step)]
        if self.capped or self.proof.limits:
            lines.append(
                r"\paragraph{Order.} The peak of each lower infected function was enclosed too. It "
                "lies under the cap, if there is one, and the lower functions keep every limit."
            )
        return lines


def proof_latex(pair: Pair) -> list[str]:
    """The lines of a section. The pair has to be proved."""
    writer = _Writer(pair)
    parts = writer.claim(), writer.hypotheses(), writer.edge(), writer.inequalities()
    opening = [r"\section*{Proof}", r"\renewcommand{\arraystretch}{1.3}"]
    return [*opening, *(line for part in parts for line in part), *to_a_wave(pair)]
