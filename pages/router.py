"""Registers the pages with Dash Pages: the gallery, one for each model, and the editor's."""

from collections.abc import Callable
from functools import partial
from typing import Any

from dash import State, dcc, html, register_page
from dash.exceptions import PreventUpdate
from flask import current_app

from .gallery import gallery, not_found
from .measure.page import TITLE, measure_page
from .model_page import model_page
from .shell import masthead
from .site import CUSTOM, MEASURE, Site
from .widgets import Content, translatable

#: Dash Pages hands this to each layout, beside the keys of the address.
ROUTING_INPUTS = {"page_on_screen": State("page-name", "data", allow_optional=True)}


def is_page(site: Site, path: str) -> bool:
    return path.strip("/") in ("", CUSTOM, MEASURE, *site.models)


def page_content(site: Site, name: str) -> list[Content]:
    if name == MEASURE:
        return measure_page(site)
    if name == CUSTOM or name in site.models:
        return model_page(site, site.models.get(name))
    return [masthead(site), not_found(site, name) if name else gallery(site)]


def _layout(name: str, /, page_on_screen: Any = None, **_: Any) -> Content:
    # Back and Forward change the query, which the open page follows by itself.
    if page_on_screen == f"/{name}":
        raise PreventUpdate
    # The registry is shared by every app in a process, so the site comes from the request's own.
    content = page_content(current_app.extensions["site"], name)
    return html.Div([dcc.Store(id="page-name", data=f"/{name}"), *translatable(content)])


def _unknown(unknown_name: str = "", **query: Any) -> Content:
    return _layout(unknown_name, **query)


def register_pages(site: Site) -> None:
    def register(key: str, title: str, layout: Callable[..., Content], **more: Any) -> None:
        register_page(
            f"epifront.{key}", name=title, title=f"{title} · Epifront", layout=layout, **more
        )

    register("gallery", "Gallery", partial(_layout, ""), path="/", order=0)
    register("editor", "Your own model", partial(_layout, CUSTOM), path=f"/{CUSTOM}", order=1)
    register("measure", TITLE, partial(_layout, MEASURE), path=f"/{MEASURE}", order=1)
    for name, model in site.models.items():
        about = {"path": f"/{name}", "description": model.file.description, "order": 2}
        register(f"model.{name}", model.title, partial(_layout, name), **about)
    # No model's name has an underscore, so this path is free.
    anywhere = {"path": "/no_page", "path_template": "/<unknown_name>", "order": 3}
    register("unknown", "No such page", _unknown, **anywhere)
