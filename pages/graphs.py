"""Figures as Dash components, and the player's controls."""

import re

from dash import dcc, html

from .figures.look import CONFIG
from .figures.parts import Figure
from .widgets import Content, action, attributes, native_input, unseen_label

#: The id of the graph that holds each view's main figure. It stays on the page between views.
PICTURE = "graph-picture"
_RATES = (0.25, 0.5, 1, 2, 4)
_NOTHING = {"data": [], "layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}


def _graph(name: str, figure: Figure, **options: bool) -> Content:
    config = CONFIG | options
    return dcc.Graph(id=name, figure=figure, config=config, responsive=True, className="graph")  # type: ignore[arg-type]


def _save_buttons(name: str) -> Content:
    buttons = [
        action(kind, "save-figure", label=f"Save the figure as {kind}", graph=name, format=kind)
        for kind in ("SVG", "PNG", "CSV")
    ]
    return html.Div(buttons, className="save")


def plot(figure: Figure, height: int = 320) -> Content:
    """A figure below the main one."""
    title = figure["layout"]["meta"]["title"]
    name = "graph-" + re.sub(r"\W+", "-", title.lower())
    frame = html.Div(
        _graph(name, figure),
        className="screen",
        style={"height": height},
        role="figure",
        **attributes(aria_label=title),
    )
    return html.Div([frame, _save_buttons(name)], className="plot")


def bare_plot(name: str, figure: Figure) -> Content:
    """A small figure without buttons."""
    graph = _graph(name, figure, displayModeBar=False)
    label = attributes(aria_label=figure["layout"]["meta"]["title"])
    return html.Div(graph, className="screen", role="figure", **label)


def toolbar() -> Content:
    def toggle(text: str, key: str, value: str) -> Content:
        return action(text, "toggle", key=key, value=value)

    rates = [html.Option(f"{rate}×", value=str(rate)) for rate in _RATES]
    playback = [
        html.Button("Pause", id="play", className="play primary", **attributes(data_action="play")),
        unseen_label("Time", "scrubber"),
        native_input("range", "scrubber", min=0, max=1000, step=1, value="0"),
        html.Span(id="clock", className="clock"),
        html.Select(rates, id="playback-rate", **attributes(aria_label="Playback rate")),
        toggle("Log axis", "y-axis", "log"),
        toggle("Follow the front", "camera-mode", "follow"),
        toggle("Leading edge", "camera-mode", "edge"),
    ]
    return html.Div(
        [html.Div(playback, className="playback"), _save_buttons(PICTURE)], className="toolbar"
    )


def player() -> Content:
    screen = html.Div(_graph(PICTURE, _NOTHING), id="screen", className="screen", role="figure")
    return html.Div([screen, toolbar()], className="player")
