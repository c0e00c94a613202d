"""Each inequality of the written proof, with its cases.

The wording follows `solvers/bounds/proof/inequalities.py`, step for step.
"""

from dataclasses import replace

from ...solvers.bounds.proof.record import Cost, Departure, Step
from ...solvers.model.latex import name_latex, number_latex, to_latex
from .proof_notation import Writer, about, class_names, enclosure, limit_latex
from .proof_sources import ROOM
from .tex_table import table


def _kappa(step: Step) -> str:
    """A slope of 0 can come out of interval arithmetic as 1e-150."""
    return about(step.own) if abs(step.own.high) > 1e-100 else "0"


class Steps(Writer):
    def _factor(self, departure: Departure) -> str:
        slot = to_latex(
            replace(departure.slot, through=()) if departure.of_square else departure.slot
        )
        if departure.of_lower:
            return rf"\underline{{{slot}}}"
        is_host = self.pair.analysis.disease_free[departure.slot.name] > 0
        factor = rf"\delta_{{{slot}}}" if is_host else slot
        return rf"\langle {factor}^2 \rangle^{{1/2}}" if departure.of_square else factor

    def _cost(self, cost: Cost) -> list[str]:
        term = r"\,".join([about(cost.factor), *map(self._factor, cost.departures)])
        bounds = (
            rf"${self._factor(each)} \le {about(each.amplitude)}\,e^{{{about(each.rate)}\,z}}$"
            for each in cost.departures
        )
        return [f"${term}$", r"\newline ".join(bounds), f"${about(cost.amount)}$"]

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
                + f"{beyond} {ROOM}"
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
            rf"reaction is at most $\kappa\,{name}$, with $\kappa = {_kappa(step)}$, "
            "plus the inflows below. All have the same rate, so one comparison covers every $z$."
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
            + r" There $\sqrt{u}$ counts as $0$ for $u < 0$."
            * (self.pair.critical and step.kind == "lower infected")
        )

    def lower_host(self, step: Step) -> list[str]:
        name = name_latex(step.compartment)
        level = number_latex(self.pair.analysis.disease_free[step.compartment], 9)
        room = self._moving(step.compartment, r"\varepsilon_1")
        return [
            self._cases(step),
            rf"The reaction is at least $\kappa\,\delta_{{{name}}}$, with $\kappa = "
            rf"{_kappa(step)}$, less the terms below. Divide the residual by "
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

    def _envelopes(self) -> str:
        """What else the bounds in the tables rest on."""
        departures = (d for step in self.proof.steps for c in step.costs for d in c.departures)
        remarks = {
            r"For $0 < r < \lambda^*$, the upper infection is at most $Ce^{rz}$, with "
            r"$C = e^{(\lambda^* - r)a - 1}/(\lambda^* - r)$.": self.pair.critical,
            r"Under its cap, the upper infection is also at most $K^{1 - r/\lambda_1}e^{rz}$.": (
                self.form.filled_rate and not self.pair.critical
            ),
            "The mean of a product is bounded by the inequality of Cauchy and Schwarz.": any(
                departure.of_square for departure in departures
            ),
            "A conserved total stands in the reactions as its level.": any(
                total.conserved for total in self.proof.limits
            ),
        }
        return " ".join(remark for remark, applies in remarks.items() if applies)

    def inequalities(self) -> list[str]:
        lines = [
            r"\subsection*{The inequalities}",
            r"For a class that is there before the wave, $\delta$ is how far it lies below its "
            "disease-free level. The number in front of each term bounds a remainder of Taylor's "
            "formula, by interval arithmetic over all states that the pair allows in that case. "
            r"The \emph{supply} is what the linear terms give, and the \emph{demand} is the most "
            "that the listed terms take.",
            self._envelopes(),
            rf"\paragraph{{Upper {class_names(list(self.model.infected))}.}}",
            self.upper_infected(),
        ]
        totals = {total.host: total for total in self.proof.limits if total.host}
        for name in [*self.hosts, *self.form.still]:
            why = "Its residual is $f$, which the hypotheses cover."
            if name in totals:
                why = (
                    f"Under the limit {limit_latex(totals[name])} it is reached only where the "
                    "other members are $0$, and there the limit's hypothesis covers it."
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
