"""The scenario as a LaTeX document that pdflatex compiles with the base packages alone."""

from ...solvers import Analysis, NoWaveError, SolverError, __version__
from ...solvers.linear.formula import r0_formulas
from ...solvers.model.latex import name_latex, number_latex
from ..equations import equations_latex
from ..own_wave import gives_way
from ..state import Page
from ..text import SHIFTED_WAKE
from ..verdict import has_two_fronts
from ..views.inequalities import chosen_pair
from .proof import proof_latex
from .tex_table import table
from .tex_text import escape, with_fonts

_CONSTANTS = {"eps1": r"\varepsilon_1", "eps2": r"\varepsilon_2", "M1": "M_1", "M2": "M_2"}


def _math(value: float | None, digits: int = 9) -> str:
    return "none" if value is None else f"${number_latex(value, digits)}$"


def _bounds(page: Page) -> list[str]:
    try:
        pair = chosen_pair(page)
    except (NoWaveError, SolverError) as error:
        return [escape(str(error))]
    constants = ", ".join(
        f"${_CONSTANTS[name]} = {number_latex(constant.value, 9)}$"
        for name, constant in pair.constants.items()
    )
    failed = ", ".join(
        f"{v.side} ${name_latex(v.compartment)}$" for v in pair.verdicts if not v.holds
    )
    outcome = (
        f"Every inequality holds{'' if pair.for_every_z else ' on the grid'}."
        if pair.holds
        else f"These fail: {failed or 'unknown'}."
    )
    printed = "This is the pair as printed. " * (page.shown.get("bound-pair") == "printed")
    rate = r"\lambda^*" if pair.critical else r"\lambda_1"
    return [
        f"{printed}For $c = {number_latex(pair.speed, 9)}$ and $z = ct - x$, with "
        f"${rate} = {number_latex(pair.rate, 9)}$, {constants}:",
        rf"{{\small\[ {pair.latex()} \]}}",
        f"{outcome} {escape(pair.basis)}",
        *(proof_latex(pair) if pair.proved else ()),
    ]


def _speed(page: Page, front: Analysis, toward: str = "") -> str:
    speed = f"{'Linear' if front.caveat else 'Minimal'} speed $c^*${toward}: {_math(front.c_star)}"
    # λ* is the place of a flat minimum, so it has only half as many good digits as c*.
    speed += rf" {escape(page.speed_unit)}; $\lambda^*$: {_math(front.lambda_star, 6)}."
    doubt = f" The true speed may differ, because {front.caveat}."
    return speed + escape(doubt) * bool(front.caveat)


def _speeds(page: Page) -> list[str]:
    analysis = page.analysis
    if not has_two_fronts(analysis):
        return [_speed(page, analysis)]
    outbreak = "a small outbreak" if analysis.why_not_bounded else "an outbreak"
    return [
        _speed(page, analysis, " toward larger $x$"),
        "",
        _speed(page, analysis.mirrored, " toward smaller $x$"),
        f"One front retreats, so {outbreak} is washed out." * analysis.washed_out,
    ]


def _own_speeds(page: Page) -> list[str]:
    """Of a pushed or a bistable front."""
    lines, unit = [], f" {escape(page.speed_unit)}".rstrip()
    toward = " toward larger $x$" * page.scenario.transport.drifts
    for wave, side in ((page.own, toward), (page.own_left, " toward smaller $x$")):
        if wave is not None:
            lines += [
                "",
                f"The front{side} is {wave.kind}, and moves at {_math(wave.speed, 7)}{unit}, with "
                f"an estimated error of {_math(wave.speed_error, 1)}.",
                "It retreats." * gives_way(wave),
            ]
    return lines


def report(page: Page) -> str:
    model, analysis, scenario = page.model, page.analysis, page.scenario
    parameters = [
        [
            f"${name_latex(name)}$",
            escape(p.label),
            _math(scenario[name]),
            escape(page.unit_of(name)),
        ]
        for name, p in model.parameters.items()
        if name != "kernel_width" or scenario.operator.has_kernel
    ]
    states = [
        [f"${name_latex(name)}$", _math(level), _math((analysis.endemic or {}).get(name))]
        for name, level in analysis.disease_free.items()
    ]
    formula = page.solve(r0_formulas).r0
    r0 = "$R_0$ is not defined for these equations."
    if analysis.r0 is not None:
        r0 = rf"\[ R_0 = {f'{formula} = ' if formula else ''}{number_latex(analysis.r0, 9)} \]"
    source = model.file.source
    preamble = [
        r"\documentclass{article}",
        r"\usepackage{amsmath,amssymb,longtable}",
        r"\addtolength{\textwidth}{4cm}\addtolength{\oddsidemargin}{-2cm}",
    ]
    parts = [
        rf"\title{{{escape(model.title)}}}\author{{}}\date{{Made with Epifront {__version__}}}",
        r"\begin{document}\maketitle",
        r"\section*{Equations}",
        f"Dispersal: {scenario.operator.label}.",
        rf"\[ {equations_latex(model, scenario.dispersal)} \]",
        escape(source.citation + f" doi:{source.doi}" * bool(source.doi)),
        r"\section*{Parameters}",
        table("lp{5.5cm}ll", [["Symbol", "Meaning", "Value", "Unit"], *parameters]),
        r"\section*{Threshold and speed}",
        r0,
        *_speeds(page),
        *_own_speeds(page),
        r"\section*{Equilibria}",
        table("lll", [["Compartment", "Disease-free", "Endemic"], *states]),
        "The endemic state is unstable, so a wake does not settle there."
        * (analysis.endemic_stable is False),
        SHIFTED_WAKE * analysis.wake_depends_on_front,
        r"\section*{Upper and lower solutions}",
        *_bounds(page),
        r"\end{document}",
    ]
    return with_fonts("\n".join(preamble), "\n".join(parts) + "\n")
