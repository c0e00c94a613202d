"""Notes on the model's paper, and the scenario's equilibria."""

from dash import html

from ..notes import paper_notes
from ..state import Page
from ..text import SHIFTED_WAKE, compartment_label, number, wave_speed, worded
from ..widgets import section, table
from .view import Prose, Shown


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
        "The reactions are proved to lie below their linearisation, in every state that an "
        "outbreak can reach. So the leading edge sets the speed, and c* is the minimal speed."
    )
    if analysis.c_star is None:
        standing = standing.partition(" So ")[0]
    if caveat := analysis.caveat or analysis.mirrored.caveat:
        standing = f"Linear theory does not settle what an outbreak does, because {caveat}."
    if page.own:
        standing += (
            f" A {page.own.kind} wave of speed {wave_speed(page.own)} was computed, which is "
            "numerical evidence."
        )
    elif page.why_own_is_unknown:
        standing += f" Whether a front has a speed of its own is open. {page.why_own_is_unknown}"
    settled = worded(model, "endemic", "settled")
    stability = {
        True: f"The {settled} state is stable against small changes of every wavelength.",
        False: f"The {settled} state is unstable, so the wake does not settle there.",
        None: f"Whether the {settled} state is stable could not be told.",
    }[analysis.endemic_stable]
    states = section(
        "Equilibria, and the standing of c*",
        table(("Compartment", worded(model, "Disease-free", "Empty"), settled.title()), rows),
        html.P(standing),
        *([html.P(stability)] if analysis.endemic else []),
        *([html.P(SHIFTED_WAKE)] if analysis.wake_depends_on_front else []),
        wide=True,
    )
    papers = paper_notes(page)
    sentence = "What the paper proves, and where Epifront departs from its text."
    if not papers:
        sentence = "These equations are not those of one of the three papers, so no notes apply."
    return Shown(sentence, Prose(html.Div([*papers, states], className="details prose")))
