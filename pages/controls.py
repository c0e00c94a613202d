"""The column of controls: presets, the few sliders that matter, and the rest in folded groups."""

import json

from dash import html

from ..solvers import Model
from ..solvers.dispersal import DISPERSALS
from ..solvers.model.parameters import Parameter
from .pictures import kernel_picture
from .state import DEFAULT_RATIO, preset_state
from .text import symbol_text
from .widgets import Content, action, attributes, field, menu, slider, symbol, term

_MOST_UNFOLDED = 5


def main_parameters(model: Model) -> list[str]:
    return [name for name, p in model.parameters.items() if not p.group][:_MOST_UNFOLDED]


def parameter_title(parameter: Parameter) -> str:
    name = symbol_text(parameter.name)
    return f"{parameter.label} ({name})" if parameter.label else name


def _slider(parameter: Parameter) -> Content:
    return slider(
        parameter.name,
        symbol(parameter.name),
        parameter.label or parameter.name,
        (parameter.low, parameter.high),
        log=parameter.log,
        default=None if parameter.follows else parameter.default,
    )


def _presets(model: Model) -> Content:
    states = {name: preset_state(model, name) for name in model.file.presets}
    options = [html.Option("Teaching values" if states else "Defaults", value="")]
    options += [
        html.Option(preset.title, value=name) for name, preset in model.file.presets.items()
    ]
    options.append(html.Option("Your own values", value="?", disabled=True))
    notes = {name: preset.description for name, preset in model.file.presets.items()}
    data = attributes(data_states=json.dumps(states), data_notes=json.dumps(notes))
    row = [html.Select(options, id="presets", **data), action("Reset", "reset")]
    return html.Div(
        [
            html.Label("Preset", htmlFor="presets"),
            html.Div(row, className="row"),
            html.P(id="preset-note", className="hint"),
        ],
        className="presets",
    )


def _dispersal(model: Model) -> Content:
    titles = {name: kind.label for name, kind in DISPERSALS.items()}
    chooser = menu(term("dispersal", "Dispersal"), "dispersal", titles, model.file.dispersal)
    pictures = [
        html.Img(
            src=kernel_picture(name),
            alt=f"Where a jump lands: {title}",
            hidden=True,
            **attributes(data_kernel=name),
        )
        for name, title in titles.items()
    ]
    return html.Div([chooser, *pictures], className="dispersal")


def controls(model: Model) -> Content:
    main = main_parameters(model)
    groups: dict[str, list[Content]] = {}
    for name, parameter in model.parameters.items():
        if name not in (*main, "kernel_width"):
            groups.setdefault(parameter.group or "More parameters", []).append(_slider(parameter))
    ratio = slider(
        "c-ratio",
        html.Span("c/c*", className="symbol"),
        "Speed of the wave",
        (0.5, 2.5),
        default=DEFAULT_RATIO,
        note="times c*",
    )
    return html.Aside(
        [
            _presets(model),
            *(_slider(model.parameters[name]) for name in main),
            ratio,
            _dispersal(model),
            _slider(model.parameters["kernel_width"]),
            *(html.Details([html.Summary(title), *parts]) for title, parts in groups.items()),
            field("pin-state", [action("Pin this scenario", "pin")]),
        ],
        className="controls",
        **attributes(
            aria_label="Controls",
            data_parameters=json.dumps(list(model.parameters)),
            data_main=json.dumps(main),
        ),
    )
