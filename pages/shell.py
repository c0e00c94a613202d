"""What every page has: the document, the masthead and the dialogs."""

from collections.abc import Sequence
from urllib.parse import quote

from dash import html, page_container

from .site import Site
from .widgets import Content, action, attributes, native_input

_ICON = quote(
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><path d="M2 14h5c4 0 4-9 8-9s4 '
    '22 15 22" fill="none" stroke="#d55e00" stroke-width="4" stroke-linecap="round"/></svg>'
)
INDEX = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}<title>{%title%}</title><link rel="icon" href="data:image/svg+xml,ICON">{%css%}
</head>
<body>
<noscript>Epifront needs JavaScript.</noscript>
<div id="connection" role="alert"></div>
<div id="tip" role="tooltip" hidden></div>
{%app_entry%}{%config%}{%scripts%}{%renderer%}
</body>
</html>""".replace("ICON", _ICON)

#: Those that only the Map view offers, and those that only the others do.
_OFFERED_FOR = {"map-gif": "map", "map-csv": "map", "map-landscape": "map"}
_OFFERED_FOR |= dict.fromkeys(("gif", "html", "csv"), "line")
_OWN_TABLE = (
    "This link holds none of your table, so whoever opens it needs the file too. A link to a map "
    "does hold its region and its rounded origin."
)
_EXPORTS = (
    ("gif", "Animation as a GIF", "For slides."),
    ("html", "Animation as one HTML file", "It plays offline, with its controls."),
    ("csv", "Animation's data as CSV", "Every frame, at full precision."),
    ("map-gif", "Map as a GIF", "For slides."),
    ("map-csv", "Arrival times as CSV", "For each place of the grid."),
    ("map-landscape", "Landscape file", "The page and Python both read it."),
    ("latex", "Report as LaTeX", "Equations, parameters, R0, c*, equilibria and bounds."),
    ("python", "Python snippet", "It reproduces this page's numbers."),
    ("model", "Model file", "With the current values as its defaults."),
)


def masthead(site: Site, title: str | None = None, editable: bool = True) -> Content:
    """A model's page has a title."""
    brand = html.A(
        [html.Img(src=f"data:image/svg+xml,{_ICON}", alt=""), "Epifront"],
        href=site.link(),
        className="brand notranslate",
    )
    parts: list[Content] = [brand]
    buttons = [action("Theme", "theme")]
    if title is not None:
        parts.append(html.H1(title, id="model-title"))
        buttons[:0] = [
            *[action("Edit this model", "edit")] * editable,
            action("Share", "share"),
            action("Export", "dialog", dialog="export"),
            action("Present", "choose-sliders"),
            action("Leave the presentation", "leave-presentation"),
        ]
    return html.Header([*parts, html.Div(buttons, className="actions")], id="masthead")


def dialog(name: str, title: str, *children: Content) -> Content:
    top = html.Div([html.H2(title), action("Close", "close")], className="row spread")
    return html.Dialog([top, *children], id=f"dialog-{name}", **attributes(aria_label=title))


def _copyable(name: str, label: str, button: str) -> Content:
    box = native_input("text", name, readOnly=True)
    row = html.Div([box, action(button, "copy", source=name)], className="row")
    return html.Div([html.Label(label, htmlFor=name), row])


def dialogs(offered: Sequence[tuple[str, str, str]] = _EXPORTS) -> list[Content]:
    """`offered` has the kind, the title and a note for each export."""
    local = html.P(
        [
            "This link points to your own computer, so nobody else can open it. To let a class in, "
            "start the server with ",
            html.Code("epifront --host 0.0.0.0"),
            ", open this page by your computer's network name or address, and share that link.",
        ],
        id="share-local",
        className="notice",
    )
    exports = [
        html.Div(
            [action(title, "export", kind=kind), html.Span(note, className="hint")],
            className="row",
            **attributes(data_for=_OFFERED_FOR.get(kind)),
        )
        for kind, title, note in offered
    ]
    return [
        dialog(
            "share",
            "Share this page",
            _copyable("share-link", "Link", "Copy the link"),
            local,
            html.P(_OWN_TABLE, id="share-table", className="notice"),
            html.Div(id="share-code"),
            _copyable(
                "share-frame", "The presentation mode, for another web page", "Copy the snippet"
            ),
        ),
        dialog(
            "export",
            "Take results away",
            *exports,
            html.Progress(
                id="export-progress", max=1, hidden=True, **attributes(aria_label="Progress")
            ),
            html.P(id="export-status", role="status"),
            *(
                html.P(text, className="hint", **attributes(data_for=view))
                for view, text in (
                    ("line", "Each figure also has its own SVG, PNG and CSV buttons."),
                    ("map", "The picture has its own SVG and PNG buttons, under the map."),
                )
            ),
        ),
        dialog(
            "present",
            "Presentation mode",
            html.Fieldset([html.Legend("Sliders to show"), html.Div(id="present-choices")]),
            html.P(
                "Space plays and pauses, ← and → step, R restarts, and Esc leaves.",
                className="hint",
            ),
            action("Start presenting", "present"),
        ),
    ]


def shell() -> Content:
    return html.Div(page_container)
