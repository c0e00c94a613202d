"""The proof of a pair's inequalities as LaTeX, for a reader who checks it by hand."""

from ...solvers import Pair
from ...solvers.bounds.proof.record import Enclosed
from ...solvers.model.latex import name_latex, number_latex, to_latex
from .proof_notation import Writer, class_names, enclosure, limit_latex, listed
from .proof_sources import SYMBOLS, to_a_wave
from .proof_steps import Steps
from .tex_table import table


class _Opening(Writer):
    def _form(self) -> list[str]:
        infected = r"\min\{\eta\,e^{\lambda_1 z}, K\}" if self.capped else r"\eta\,e^{\lambda_1 z}"
        lower = r"\max\{0,\ e^{\lambda_1 z}(\eta - M_2\,q\,e^{\varepsilon_2 z})\}"
        if self.pair.critical:
            infected = r"u\,e^{\lambda^* z} \text{ until it reaches } K"
            lower = r"(u - M_2\sqrt{u})\,e^{\lambda^* z} \text{ for } u = a - z > M_2^2"
        rows = [rf"\overline{{Y}} &= {infected}, & \underline{{Y}} &= {lower}"]
        host = r"X_0 \max\{0,\ 1 - M_1 e^{\varepsilon_1 z}\}"
        rows += [rf"\overline{{X}} &= X_0, & \underline{{X}} &= {host}"] * bool(self.hosts)
        filled = rf"\rho\,e^{{{'r' if self.form.filled_rate else self.rate} z}}"
        rows += [rf"\overline{{Z}} &= {filled}, & \underline{{Z}} &= 0"] * bool(self.form.heights)
        hosts = ", $X$ for one that the wave depletes" * bool(self.hosts)
        hosts += ", $Z$ for an uninfected one that it fills" * bool(self.form.heights)
        return [
            f"With $Y$ for an infected class{hosts}, the pair has the form",
            r"\begin{align*}" + r" \\ ".join(rows) + r". \end{align*}",
        ]

    def claim(self) -> list[str]:
        limits = " and ".join(map(limit_latex, self.proof.limits))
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
            f"For {class_names(empty)}, the reaction is at most its linearisation at the "
            "disease-free state."
        )
        items += [rf"For {class_names(alone)}, $f \le 0$ at the disease-free level."] * bool(alone)
        still = f"For {class_names(list(self.form.still))}, $f = 0$ at the disease-free level."
        items += [still] * bool(self.form.still)
        for total in self.proof.limits:
            sign = "= 0" if total.conserved else r"\le 0"
            items.append(
                f"The limit {limit_latex(total)} is kept: where it is reached, the reactions of "
                f"{class_names(list(total.members))} add up to something ${sign}$."
                + " These classes move alike, so their sum has an equation of its own."
                * (len(total.members) > 1)
            )
        lead = name_latex(self.model.lead)
        cap = rf"On the cap, ${lead} = K = {number_latex(self.form.cap, 15)}$, we have $f \le 0$"
        cap += ", if the class is nowhere above $K$."
        return [
            r"\subsection*{Hypotheses}",
            "They hold wherever each class that the wave depletes lies between $0$ and its "
            "disease-free level, those that it fills or infects have any size, and the limits, if "
            "any, are kept. Each was proved from the signs of a polynomial's "
            "coefficients in exact arithmetic, or for a cap also by intervals.",
            listed([*items, *[cap] * self.capped], "enumerate"),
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
            r"The linearisation has these slopes. Only a class's slope in itself can be negative.",
            table("lll", [["Equation", "Argument", "Slope"], *slopes]),
            rf"The dispersal multiplies $e^{{\lambda z}}$ by $\ell(\lambda) = "
            rf"{SYMBOLS[self.scenario.dispersal]}$, a delay by $e^{{-\lambda c\tau}}$, and a mean "
            rf"$\langle\cdot\rangle$ by its own kernel's $1 + \ell(\lambda)${self._kernels()}. "
            "With these factors the linear terms of the residuals are a matrix, whose Perron "
            rf"root is $\Delta(\lambda, c)$. {root}",
            table("ll", [["Number", "Lies in"], *self._numbers()]),
        ]

    def _kernels(self) -> str:
        names = dict.fromkeys(name for mean in self.model.means for name, _ in mean.kernels)
        each = "; ".join(rf"{name}: $\ell = {SYMBOLS[name]}$" for name in names)
        return f" at that kernel's width ({each})" * bool(names)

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


def proof_latex(pair: Pair) -> list[str]:
    """The lines of a section. The pair has to be proved."""
    writer = _Opening(pair)
    parts = writer.claim(), writer.hypotheses(), writer.edge(), Steps(pair).inequalities()
    opening = [r"\section*{Proof}", r"\renewcommand{\arraystretch}{1.3}"]
    return [*opening, *(line for part in parts for line in part), *to_a_wave(pair)]
