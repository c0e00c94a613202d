"""The editor above a typed-in model's page. It is outside the page, so no answer can reset it."""

from dash import dcc, html

from ..solvers import EpifrontError, Model
from ..solvers.model.hints import hints
from .equations import equations_latex, new_infections
from .paste import paste_dialog, placeholder_notice, undo_button
from .widgets import Content, action, attributes, formula

TEMPLATE = """\
title = "My model"
infected = ["I"]

# Names for parts of the equations, such as N = "S + I + R".
[definitions]
cases = "beta*S*I"

# The reaction terms. A delayed value is written I(t - tau).
[equations]
S = "mu - cases - mu*S"
I = "cases - (gamma + mu)*I"

# Compartments that are left out are 0.
[disease_free]
S = "1"

# d_X is the dispersal rate of X.
[parameters]
beta = { value = 1, min = 0.1, max = 5, label = "Transmission rate" }
gamma = { value = 0.3, label = "Recovery rate" }
mu = { value = 0.1, label = "Birth and death rate" }
d_S = 1
d_I = 1
"""


def editor() -> Content:
    text = html.Textarea(
        id="editor-text",
        spellCheck="false",
        wrap="off",
        **attributes(aria_label="Model file", aria_describedby="editor-feedback"),
    )
    buttons = [
        action("Paste equations", "paste"),
        action("Upload a file", "upload"),
        action("Download", "download-model"),
        action("Close the editor", "edit"),
    ]
    kept = html.Span(id="draft-status", className="hint")
    return html.Section(
        [
            dcc.Store(id="model-request"),
            html.Div([html.H2("Model file"), *buttons, undo_button(), kept], className="row"),
            html.P(id="upload-warning", className="notice notranslate", role="status"),
            html.Div(
                [html.Pre(id="editor-lines", **attributes(aria_hidden="true")), text],
                className="code notranslate",
            ),
            html.Div(id="editor-feedback"),
            paste_dialog(),
        ],
        id="editor",
        **attributes(aria_label="Editor"),
    )


def accepted(model: Model) -> list[Content]:
    return [
        html.P("✓ The model is valid. The page below follows it.", className="good", role="status"),
        *placeholder_notice(model),
        *(html.P(hint, className="notice") for hint in hints(model)),
        formula(equations_latex(model), "The equations as they were read"),
        *new_infections(model.scenario().folded.model),
        html.P(
            "Use + − * / ^, brackets, and exp, log, sqrt, tanh, abs, min, max. "
            "D*I_xx is dispersal, -v*I_x drift, conv(I, gaussian, w) an average over space, and "
            "integral(I(t - a), a, 0, tau) one over the past. "
            "The link to this page carries the model.",
            className="hint",
        ),
    ]


def refused(text: str | None, error: EpifrontError) -> list[Content]:
    line = getattr(error, "line", None)
    lines = (text or "").split("\n")
    quoted = [html.Pre(lines[line - 1][:300])] if line and line <= len(lines) else []
    return [html.Div([html.P(str(error)), *quoted], className="mistake", role="alert")]
