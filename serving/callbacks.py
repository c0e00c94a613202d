"""Joins the browser's three kinds of request to the pages, each behind the gate."""

from collections.abc import Callable
from typing import Any

from dash import Dash, Input, Output, no_update
from flask import abort, request

from ..pages.model_page import preview, refresh
from ..pages.router import route
from ..pages.site import Site
from ..pages.state import Address
from .gate import Gate
from .routes import person

#: For each store that the browser writes: the regions that the answer fills.
REGIONS = {
    "open": ("masthead", "page", "editor-feedback"),
    "refresh": ("readouts", "verdict", "lesson", "view", "reply"),
    "preview": ("preview-reply",),
}


def add_callbacks(app: Dash, site: Site, gate: Gate) -> None:
    def connect(store: str, answer: Callable[[Site, Address], dict[str, Any]]) -> None:
        outputs = [Output(region, "children") for region in REGIONS[store]]

        @app.callback(outputs, Input(store, "data"), prevent_initial_call=True)
        def callback(data: object) -> list[Any]:
            address = Address.read(data)
            with gate.turn(person()):
                regions = answer(site, address)
            return [regions.get(region, no_update) for region in REGIONS[store]]

    connect("open", route)
    connect("refresh", refresh)
    connect("preview", preview)

    @app.server.before_request
    def refuse_malformed_callbacks() -> None:
        """Dash trusts the shape of its own requests, and would answer others with a 500."""
        if request.path == "/_dash-update-component" and not _well_formed(request.get_json()):
            abort(400, "This is not a request that the page makes. Reload the page.")


def callback_body(store: str, data: object) -> dict[str, Any]:
    """The request that the browser sends when it writes `data` to a store."""
    regions = REGIONS[store]
    return {
        "output": ".." + "...".join(f"{region}.children" for region in regions) + "..",
        "outputs": [{"id": region, "property": "children"} for region in regions],
        "inputs": [{"id": store, "property": "data", "value": data}],
        "changedPropIds": [f"{store}.data"],
    }


def _well_formed(body: Any) -> bool:
    try:
        expected = callback_body(body["inputs"][0]["id"], body["inputs"][0]["value"])
        return all(body[key] == value for key, value in expected.items()) and not body.get("state")
    except (KeyError, IndexError, TypeError):
        return False
