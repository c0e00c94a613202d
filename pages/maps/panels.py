"""The map's controls: the tools beside the picture, and the folded cards below it."""

from dash import html

from ...solvers.maps import world
from ...solvers.maps.landscape import Landscape
from ..figures.parts import Figure
from ..graphs import bare_plot
from ..state import Page
from ..text import compartment_label, number, symbol_text
from ..widgets import Content, action, attributes, labelled_box, menu, section
from .chosen import PLAIN, RESIDUALS, has_kilometres, has_table, shipped_for
from .kinds import zone_kinds

OWN = "own"
_TOOLS = {
    "outbreak": "Click or tap to start an outbreak.",
    "wall": "Drag a line that nothing can cross.",
    "belt": "Drag along a strip: it becomes a zone.",
    "zone": "Drag a loop around the new zone.",
    "erase": "Click or tap what is to go.",
    "read": "Point at a place, or tap it, to read it.",
}


def _options(titles: dict[str, str]) -> list[Content]:
    return [html.Option(title, value=value) for value, title in titles.items()]


def _chooser(label: str, name: str, options: list[Content]) -> Content:
    parts = [html.Label(label, htmlFor=name), html.Select(options, id=name)]
    return html.Div(parts, className="map-choice")


def _landscapes(page: Page, landscape: Landscape) -> Content:
    titles = {PLAIN: "A plain field"} | {name: s.title for name, s in shipped_for(page).items()}
    own = "" if landscape.title in titles.values() else landscape.title
    options = [*_options(titles), html.Option(own or "Your own", value=OWN, disabled=True)]
    if has_kilometres(page):
        for label, places in (("Regions", world.REGIONS), ("Countries", world.countries())):
            options.append(html.Optgroup(_options({p.id: p.name for p in places}), label=label))
    return _chooser("Land", "map-choice", options)


def _layers(page: Page) -> Content:
    model = page.model
    titles = {name: compartment_label(model, name) for name in model.compartments}
    others = {"arrival": "Arrival time", "delay": "Delay by the zones"}
    others |= {RESIDUALS: "Residuals of the places"} if has_table(page) else {}
    titles = titles | others | titles
    return menu("Show", "map-show", titles, model.lead)


def tools(page: Page, landscape: Landscape) -> list[Content]:
    buttons = [action(name.title(), "map-tool", tool=name, how=how) for name, how in _TOOLS.items()]
    kinds = {key: f"{k.name}: {k.change}" for key, k in zone_kinds(page.scenario).items()}
    remarks = [
        html.P(id="map-how", className="hint"),
        html.P(id="map-problem", className="problem", role="alert"),
    ]
    return [
        _landscapes(page, landscape),
        _layers(page),
        _chooser("New zone", "map-kind", _options(kinds)),
        html.Div(buttons, className="switch", role="group", **attributes(aria_label="Tool")),
        html.Div([html.Div(remarks), action("Undo", "map-undo")], className="map-remarks"),
    ]


def safe_level_box(page: Page) -> Content:
    return labelled_box("map-safe", f"A belt holds if {symbol_text(page.model.lead)} stays below")


def place_panel(curve: Figure) -> list[Content]:
    return [html.P(id="map-place"), bare_plot("graph-place", curve)]


def small_print(landscape: Landscape) -> Content:
    parts: list[Content] = [html.Strong("A map is an illustration of the model, not a forecast.")]
    if landscape.region:
        stretch = f"{number(100 * landscape.distortion, 2)}%"
        parts += [" Water stops nothing here."] * (not landscape.water_stops)
        parts += [f" The flat map stretches lengths by up to {stretch}. {world.CREDIT}"]
    return html.P(parts, className="source")


def settings(page: Page) -> Content:
    unit, lead = page.units.get("time"), symbol_text(page.model.lead)
    boxes = [
        labelled_box("map-time", f"Duration ({unit})" if unit else "Duration"),
        labelled_box("map-level", f"It arrives when {lead} passes"),
    ]
    hint = "Empty a box for its automatic value: a run then lasts until the front has finished."
    return section(
        "Duration and arrival level",
        html.Div(boxes, className="map-settings"),
        html.P(hint, className="hint"),
    )


def landscape_list(page: Page, landscape: Landscape) -> Content:
    """assets/scripts/map-list.js fills it."""
    shapes = {"outbreak": "an outbreak", "wall": "a wall", "belt": "a belt", "zone": "a zone"}
    adders = [action(f"Add {words}", "map-add", shape=name) for name, words in shapes.items()]
    files = [
        action("Save the landscape", "export", kind="map-landscape"),
        action("Load a landscape", "map-load", format="landscape", accept=".toml,.json,.txt"),
        action("Load zones from GeoJSON", "map-load", format="geojson", accept=".geojson,.json"),
    ]
    names = ", ".join(name for name in page.model.parameters if name != "kernel_width")
    parts = [
        html.Summary("The landscape as a list, and as a file"),
        html.P(landscape.description, hidden=not landscape.description),
        html.Div(id="map-list"),
        html.P(f"A zone can set {names}, as in name = value; name = value.", className="hint"),
        html.Div(adders, className="row"),
        html.P(id="map-list-problem", className="problem", role="alert"),
        html.Div(files, className="row"),
        html.P(id="map-file-status", role="status"),
    ]
    return html.Section(html.Details(parts), className="card wide")
