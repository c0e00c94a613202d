"""Notes on the model's paper, and the scenario's equilibria."""

from dash import html

from ..notes import paper_notes
from ..state import Page
from ..text import compartment_label, number
from ..widgets import section, table
from .view import Shown


def render(page: Page) -> Shown:
    analysis, model = page.analysis, page.model
    rows = [
        (
            compartment_label(model, name),
            number(level, 6),
            number((analysis.endemic or {}).get(name), 6),
        )
        for name, level in analysis.disease_free.items()
    ]
    standing = (
        f"c* is only the linear speed here, because {analysis.caveat}."
        if analysis.caveat
        else "On every state that was sampled, the reactions lie below their linearisation. "
        "So the leading edge sets the speed, and c* is the minimal speed."
    )
    states = section(
        "Equilibria, and the standing of c*",
        table(("Compartment", "Disease-free", "Endemic"), rows),
        html.P(standing),
        wide=True,
    )
    papers = paper_notes(page)
    sentence = "What the paper proves, and where Epifront departs from its text."
    if not papers:
        sentence = "These equations are not those of one of the three papers, so no notes apply."
    return Shown(sentence, html.Div([*papers, states], className="details prose"))
