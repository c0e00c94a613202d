"""The frame of the page, and the parts that depend on no table."""

from dash import html

from ...solvers.arrivals.examples import EXAMPLES
from ...solvers.arrivals.reading.read import MOST_BYTES, MOST_ROWS
from ..model_page import frame, progress_panel, stores
from ..shell import dialog, dialogs, masthead
from ..site import FIT_MODEL, USUAL_FIT_MODEL, Site
from ..widgets import Content, action, attributes
from .outbreak import OWN
from .views import VIEWS

TITLE = "Measure an outbreak"
#: A table travels deflated, in base64.
LARGEST_PACKED = 20_000_000
PRIVACY = (
    "The server reads your table for each answer, and keeps none of it in its cache or its log. "
    "A shared link holds none of it."
)
_EXPORTS = (
    ("places", "Places as CSV", "Each with its distance, residual and simulated time."),
    ("results", "Results as CSV", "The speeds and their intervals, and how the table was read."),
    ("python", "Python snippet", "It reproduces this page's numbers."),
    ("calibrated-model", "Calibrated model file", "With the calibrated value as its default."),
)
_SAMPLE = "place,latitude,longitude,first case\nAshby,52.75,-1.47,2024-03-02\n…"


def _chooser(label: str, name: str, options: list[Content]) -> Content:
    parts = [html.Label(label, htmlFor=name), html.Select(options, id=name)]
    return html.Div(parts, id=f"{name}-row", className="chooser")


def _column(site: Site) -> list[Content]:
    tables = [html.Option(example.title, value=name) for name, example in EXAMPLES.items()]
    tables.append(html.Option("Your own table", value=OWN))
    models = [html.Option(model.title, value=name) for name, model in site.models.items()]
    buttons = [
        action("Open a file", "table-open"),
        action("Paste", "dialog", dialog="table"),
        action("Forget it", "table-forget"),
    ]
    source = [
        _chooser("Table", "table-choice", tables),
        html.Div(buttons, className="row"),
        html.P(id="table-problem", className="problem", role="alert"),
        html.P(PRIVACY, id="table-privacy", className="hint"),
    ]
    drafts = html.Optgroup(id="fit-drafts", label="Your drafts, in this browser")
    return [
        html.Div(source, className="panel"),
        *(html.Div(id=f"table-{name}", className="panel") for name in ("about", "report")),
        _chooser("Model", FIT_MODEL, [*models, drafts]),
        *(html.Div(id=f"table-{name}", className="panel") for name in ("columns", "origin")),
        *(html.Div(id=f"fit-{name}", className="panel") for name in ("choices", "values")),
    ]


def _paste_dialog() -> Content:
    hint = (
        "Copy the cells from a spreadsheet, or the text of a CSV file. It needs a header, a time, "
        "and latitude and longitude, x and y, or one distance. An empty time means not yet "
        f"reached. Up to {MOST_ROWS:,} rows."
    )
    text = html.Textarea(
        id="table-text",
        placeholder=_SAMPLE,
        spellCheck="false",
        className="notranslate",
        **attributes(aria_label="The table", aria_describedby="table-hint"),
    )
    return dialog(
        "table",
        "Paste a table",
        html.P(hint, id="table-hint", className="hint"),
        text,
        html.P(PRIVACY, className="hint"),
        html.Div(action("Measure it", "table-paste")),
    )


def measure_page(site: Site) -> list[Content]:
    facts = {
        "title": TITLE,
        "scenarioKeys": [],
        "mainSliders": [],
        "measuring": {
            "table": next(iter(EXAMPLES)),
            "model": USUAL_FIT_MODEL,
            "mostBytes": MOST_BYTES,
            "mostPacked": LARGEST_PACKED,
        },
    }
    return [
        *stores(facts),
        masthead(site, TITLE, editable=False),
        frame(VIEWS, _column(site), None, progress_panel("Working", "Progress"), "measuring"),
        *dialogs(_EXPORTS),
        _paste_dialog(),
    ]
