"""What an answer puts into the column of controls. The browser redraws only what has changed."""

from dash import html

from ...solvers.linear.control import active_parameters
from ..controls import parameter_title, scenario_controls
from ..units import askable, unit_key
from ..widgets import Content, labelled_box, menu
from . import table_panels
from .outbreak import PARAMETER, WATER, Outbreak

PANELS = (
    "table-about",
    "table-report",
    "table-origin",
    "table-columns",
    "fit-choices",
    "fit-values",
)
_UNIT_LABELS = {"length": "Model’s length", "time": "Model’s time"}
_WATER = {"auto": "As the places suggest", "wall": "Stops the front", "open": "Is crossed"}


def _fit_choices(outbreak: Outbreak) -> list[Content]:
    page, _ = outbreak.page, outbreak.parameter
    parameters = page.model.parameters
    titles = {name: parameter_title(parameters[name]) for name in active_parameters(page.scenario)}
    parts = [menu("Calibrate", PARAMETER, titles, "")]
    asked = askable(page.own_units)
    parts += [labelled_box(unit_key(dimension), _UNIT_LABELS[dimension]) for dimension in asked]
    hint = "One unit of the model, such as km, 10 km, year or 2 weeks."
    parts += [html.P(hint, className="hint")] * bool(asked)
    if outbreak.failure:
        return parts
    parts += [table_panels.unit_menu(outbreak, each) for each in table_panels.open_units(outbreak)]
    if outbreak.arrivals.geometry == "sphere":
        page.choice(WATER, _WATER)
        parts.append(menu("Water", WATER, _WATER, "auto"))
    return parts


def panels(outbreak: Outbreak) -> dict[str, Content]:
    """The table's controls, or in the model's view those of the model."""
    shown: dict[str, Content] = {name: [] for name in PANELS}
    shown["table-about"] = table_panels.about(outbreak)
    if outbreak.page.shown["view"] == "model":
        values = scenario_controls(outbreak.page.model, kept="data- table- fit- unit-")
        values.insert(0, html.H2("The model’s other values"))
        return shown | {"fit-choices": _fit_choices(outbreak), "fit-values": values}
    return shown | {
        "table-report": table_panels.report(outbreak),
        "table-origin": table_panels.origin(outbreak),
        "table-columns": table_panels.columns(outbreak),
    }
