"""The one page that serves every model: its frame, and the parts that depend on the model alone.

pages/answers.py fills in what depends on the rest of the address.
"""

import json
from collections.abc import Mapping
from typing import Any

from dash import dcc, html

from ..solvers import Model
from .controls import controls, main_parameters, scenario_keys
from .editor import editor
from .equations import about
from .graphs import player
from .links import pack_model
from .shell import dialogs, masthead
from .site import Site
from .views import VIEWS
from .views.view import View
from .widgets import Content, action, attributes, setter


def model_regions(model: Model) -> dict[str, Content]:
    return {"model-title": model.title, "controls": controls(model), "about": about(model)}


def model_facts(model: Model) -> dict[str, Any]:
    """What the page's scripts know of the model."""
    defaults = {name: parameter.default for name, parameter in model.parameters.items()}
    return {
        "title": model.title,
        "packed": pack_model(model.text),
        "defaults": defaults | {"dispersal": model.file.dispersal},
        "scenarioKeys": scenario_keys(model),
        "mainSliders": main_parameters(model)[:3],
    }


def _tab_title(title: str) -> Content:
    """A phone has room for the first word only."""
    first, space, rest = title.partition(" ")
    return [first, html.Span(space + rest, className="further")] if rest else title


def progress_panel(doing: str, label: str, *buttons: Content) -> Content:
    bar = html.Progress(max=1, **attributes(aria_label=label))
    return html.Div([html.Span(doing), bar, *buttons], id="map-progress", hidden=True)


def frame(
    views: Mapping[str, View], column: Content, below: Content, progress: Content, kind: str = ""
) -> Content:
    """The controls on the left, and the places that a view's answer fills on the right."""
    tabs = [
        action(_tab_title(view.title), "view", view=name, opening=json.dumps(view.opening))
        for name, view in views.items()
    ]
    picture = html.Div(
        [html.Div(id="instead"), player(), html.Div(id="beside"), progress],
        className="picture",
    )
    first_screen = [
        html.Div(id="lesson"),
        html.Div(id="readouts"),
        html.P(id="verdict", role="status"),
        html.Div(id="stray-problems", role="alert"),
        html.Nav(tabs, className="tabs", **attributes(aria_label="Views")),
        html.Div(
            [html.Div(id="caption", className="caption"), picture], id="stage", className="stage"
        ),
    ]
    main = [
        html.Div(first_screen, id="view"),
        html.P(id="printed-values"),
        html.Div(id="details", className="details"),
        html.Div(below, id="about", className="details about"),
    ]
    aside = html.Aside(
        column, id="controls", className="controls", **attributes(aria_label="Controls")
    )
    parts = [aside, html.Main(main, className="stale")]
    return html.Div(parts, id="page", className=f"model-page {kind}".strip())


def stores(facts: dict[str, Any] | None) -> list[Content]:
    requests = [dcc.Store(id=f"{name}-request") for name in ("view", "preview")]
    return [dcc.Store(id="model-facts", data=facts), *requests]


def model_page(site: Site, model: Model | None) -> list[Content]:
    """Without a model this is the editor's page, which finds its model in the address."""
    regions = model_regions(model) if model else {"model-title": "Your own model"}
    cancel = setter("Cancel", {"map-run": "off"})
    progress = progress_panel("Computing the map", "Progress of the map", cancel)
    return [
        *stores(model_facts(model) if model else None),
        masthead(site, regions["model-title"]),
        *([] if model else [editor()]),
        frame(VIEWS, regions.get("controls"), regions.get("about"), progress),
        *dialogs(),
    ]
