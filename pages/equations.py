"""A model's equations, typeset, with its source."""

from urllib.parse import quote

from dash import html

from ..solvers import Model
from ..solvers.dispersal import DISPERSALS
from ..solvers.model.hints import model_warnings
from ..solvers.model.latex import name_latex, to_latex
from ..solvers.model.terms import joined
from ..solvers.model.tree import ZERO
from .text import worded
from .widgets import Content, formula, section


def aligned(rows: list[str]) -> str:
    return "\\begin{aligned}\n" + " \\\\\n".join(rows) + "\n\\end{aligned}"


def equations_latex(model: Model, dispersal: str | None = None) -> str:
    """With L for the dispersal, unless one is named."""
    operator = DISPERSALS[dispersal].operator_latex if dispersal else r"\mathcal{L} #"
    rows = []
    for name in model.compartments:
        letter, reaction = name_latex(name), to_latex(model.typed[name])
        if not model.movement[name].is_written:
            rate = name_latex(f"d_{name}")
            reaction = rf"{rate}\, \mathcal{{L}} {letter} {'+ ' * (reaction[0] != '-')}{reaction}"
        reaction = reaction.replace(rf"\mathcal{{L}} {letter}", operator.replace("#", letter))
        rows.append(rf"\partial_t {letter} &= {reaction}")
    definitions = [name for name in model.typed if name not in model.compartments]
    return aligned(rows + [f"{name_latex(n)} &= {to_latex(model.typed[n])}" for n in definitions])


def new_infections(model: Model) -> list[Content]:
    """The split that R0 rests on."""
    rows = [
        rf"\text{{into }} {name_latex(name)} &: \ {to_latex(joined(terms))}"
        for name, terms in model.new_infections.items()
        if joined(terms) != ZERO
    ]
    source = "as the file states them"
    if model.file.new_infections is None:
        source = "as inferred from the equations; a [new_infections] table overrides this"
    kind = worded(model, "New infections", "Terms of reproduction")
    if not rows:
        none = worded(model, "a new infection", "reproduction")
        return [html.P(f"No term counts as {none}.", className="hint")]
    means = " ⟨ ⟩ marks what is read under a conv or an integral." * bool(model.means)
    return [
        html.P(f"{kind}, {source}. Every other term is a transition.{means}", className="hint"),
        formula(aligned(rows), kind),
    ]


def about(model: Model) -> Content:
    source = model.file.source
    link: list[Content] = [
        " ",
        html.A(f"doi:{source.doi}", href=f"https://doi.org/{quote(source.doi)}"),
    ]
    return section(
        "The model",
        html.P(model.file.description),
        *(html.P(warning, className="notice") for warning in model_warnings(model)),
        *(html.P(remark, className="hint") for remark in model.remarks),
        formula(equations_latex(model), "The model's equations"),
        html.P(
            "𝓛 is the chosen dispersal: the second derivative, the difference between neighbouring "
            "sites, or J∗u − u for a kernel J of width w."
            + " J∗ is the mean over space with the kernel and the width that it names."
            * any(mean.kernels for mean in model.means),
            className="hint",
        ),
        html.P([source.citation, *(link if source.doi else [])], className="source"),
        wide=True,
    )
