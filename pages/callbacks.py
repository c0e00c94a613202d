"""The page's callbacks. Each is a function that a module in assets/scripts exports.

They run in the browser and ask the server themselves, because a request has to wait out a busy or
lost server, and Dash gives up on one that fails.
"""

import json
from typing import Any

from dash import Dash, Input, Output

from .answers import MODEL_REGIONS, VIEW_REGIONS
from .graphs import PICTURE


def add_callbacks(app: Dash) -> None:
    def connect(function: str, outputs: list[Output], source: Input, **options: Any) -> None:
        module, name = function.split(".")
        url = json.dumps(app.get_asset_url(f"scripts/{module}.js"))
        code = f"async (value) => (await import({url})).{name}(value)"
        app.clientside_callback(code, *outputs, source, **options)

    def children(ids: tuple[str, ...]) -> list[Output]:
        return [Output(name, "children") for name in ids]

    later = {"prevent_initial_call": True}
    view = [Output(PICTURE, "figure"), Output("view", "data-request"), *children(VIEW_REGIONS)]
    live = children(("live-r0", "live-speed"))
    # Dash runs a callback for a new page only if it has an output there, so two have an idle one.
    connect("view.start", [Output("page", "data-idle")], Input("model-facts", "data"))
    connect("view.load", view, Input("view-request", "data"), **later)
    connect("preview.load", live, Input("preview-request", "data"), **later)
    connect("editor.load", children(MODEL_REGIONS), Input("model-request", "data"))
    connect("paste.load", children(("paste-result",)), Input("paste-request", "data"), **later)
    connect("drafts.list", [Output("drafts", "data-idle")], Input("drafts", "id"))
