"""The step that turns pasted equations into a model file, to confirm before the editor takes it."""

from collections.abc import Sequence
from typing import Any

from dash import dcc, html

from ..solvers import Model, ModelError
from ..solvers.paste.proposal import Proposal, propose
from ..solvers.paste.remarks import Question
from ..solvers.paste.writer import PLACEHOLDER
from .equations import equations_latex
from .site import Site
from .state import Address
from .widgets import Content, action, attributes, formula, translatable

EXAMPLE = """\
dS/dt = -β S I + D S_xx
dI/dt = β S I - γ I + D I_xx
β = 0.6, γ = 0.2, D = 1, S(0) = 1"""
_MOST_LISTED = 60


def paste_dialog() -> Content:
    title = "Paste equations"
    text = html.Textarea(
        id="paste-text",
        placeholder=EXAMPLE,
        spellCheck="false",
        className="notranslate",
        **attributes(aria_describedby="paste-hint"),
    )
    hint = html.Label(
        "Equations and values from a paper, a LaTeX source or a MATLAB script. The editor's text "
        "stays as it is until you confirm.",
        htmlFor="paste-text",
        id="paste-hint",
        className="hint",
    )
    top = html.Div([html.H2(title), action("Close", "close")], className="row spread")
    return html.Dialog(
        [dcc.Store(id="paste-request"), top, hint, text, html.Div(id="paste-result")],
        id="dialog-paste",
        **attributes(aria_label=title),
    )


def undo_button() -> Content:
    return html.Span(
        action("Bring back the earlier text", "undo-paste"), id="paste-undo", hidden=True
    )


def placeholder_notice(model: Model, is_confirmed: bool = True) -> list[Content]:
    """It stays until the file's labels no longer say so."""
    names = [name for name, p in model.parameters.items() if p.label.lower() == PLACEHOLDER]
    if not names:
        return []
    remedy = "In the file, replace each value and its label."
    if not is_confirmed:
        remedy = f"Add lines such as “{names[0]} = 0.5” above, or edit the file later."
    sentence = (
        f"Placeholders, not real values: {', '.join(names)}. R0 and the speed mean nothing until "
        f"you give yours. {remedy}"
    )
    return [html.P(sentence, className="notice")]


def _listed(title: str, sentences: Sequence[str]) -> list[Content]:
    items = [html.Li(sentence) for sentence in sentences[:_MOST_LISTED]]
    if more := len(sentences) - len(items):
        items.append(html.Li(f"And {more} more."))
    return [html.H3(title), html.Ul(items, className="hint")] if items else []


def _proposed(proposal: Proposal) -> list[Content]:
    model = proposal.model
    file = html.Pre(
        proposal.text,
        id="paste-file",
        className="notranslate",
        tabIndex=0,
        role="group",
        **attributes(aria_label="The proposed model file"),
    )
    reading = [
        html.H3("The equations as they were read"),
        formula(equations_latex(model, model.file.dispersal), "The equations as they were read"),
        *_listed("How the text was read", proposal.readings),
        *_listed("Not used", proposal.unused),
    ]
    confirm = action("Use this model", "confirm-paste")
    confirm.className = "primary"
    return [
        *placeholder_notice(model, is_confirmed=False),
        html.Div(
            [html.Div(reading), html.Div([html.H3("The model file"), file])], className="proposal"
        ),
        html.Div(
            [confirm, html.Span("Compare the equations with your source first.", className="hint")],
            className="row confirm",
        ),
    ]


def _not_read(text: str, error: ModelError) -> list[Content]:
    """A question's choices are buttons. Each adds its line to the text."""
    lines = text.split("\n")[error.line - 1 : error.line] if error.line else []
    quoted = [html.Pre(line[:300], className="notranslate") for line in lines]
    parts = [html.P(str(error)), *quoted]
    if not isinstance(error, Question):
        return [html.Div(parts, className="mistake", role="alert")]
    choices = [action(title, "answer-paste", line=line) for title, line in error.choices.items()]
    parts += [html.Div(choices, className="row")] if choices else []
    return [html.Div(parts, className="question", role="status")]


def paste_answer(_: Site, address: Address) -> dict[str, Any]:
    text = address.query.get("text", "")
    try:
        proposal = propose(text)
    except ModelError as error:
        return {"regions": {"paste-result": translatable(_not_read(text, error))}}
    return {"regions": {"paste-result": translatable(_proposed(proposal))}, "text": proposal.text}
