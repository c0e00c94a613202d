"""The column of controls: presets, the few sliders that matter, and the rest in folded groups."""

import json
from collections.abc import Mapping

from dash import html

from ..solvers import Model
from ..solvers.dispersal import DISPERSALS
from ..solvers.model.parameters import Parameter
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


def scenario_keys(model: Model) -> list[str]:
    return [*model.parameters, "dispersal", "preset-name"]


def preset_in_use(model: Model, query: Mapping[str, str]) -> dict[str, str]:
    """The menu's choice, which is "?" once a value differs from the preset's, and its note."""
    name = query.get("preset-name", "")
    preset = model.file.presets.get(name)
    state = {key: query[key] for key in scenario_keys(model) if key in query}
    untouched = state == (preset_state(model, name) if preset else {})
    return {"choice": name if untouched else "?", "note": preset.description if preset else ""}


def _presets(model: Model) -> Content:
    def option(title: str, name: str) -> Content:
        state = dict.fromkeys([*scenario_keys(model), "outbreaks-at"])
        state |= preset_state(model, name) if name else {}
        return html.Option(title, value=name, **attributes(data_state=json.dumps(state)))

    options = [option("Teaching values" if model.file.presets else "Defaults", "")]
    options += [option(preset.title, name) for name, preset in model.file.presets.items()]
    options.append(html.Option("Your own values", value="?", disabled=True))
    return html.Div(
        [
            html.Div(
                [html.Label("Preset", htmlFor="presets"), action("Reset", "reset")],
                className="row spread",
            ),
            html.Select(options, id="presets"),
            html.P(id="preset-note", className="hint"),
        ],
        className="presets",
    )


def _dispersal(model: Model) -> Content:
    titles = {name: kind.label for name, kind in DISPERSALS.items()}
    chooser = menu(term("dispersal", "Dispersal"), "dispersal", titles, model.file.dispersal)
    return html.Div(
        [chooser, html.Img(id="kernel", alt="Where a jump lands")], className="dispersal"
    )


def controls(model: Model) -> list[Content]:
    main = main_parameters(model)
    groups: dict[str, list[Content]] = {}
    for name, parameter in model.parameters.items():
        if name not in (*main, "kernel_width"):
            groups.setdefault(parameter.group or "More parameters", []).append(_slider(parameter))
    ratio = slider(
        "c-ratio",
        html.Span("c/c*", className="symbol notranslate"),
        "Speed of the wave",
        (0.5, 2.5),
        default=DEFAULT_RATIO,
        note="times c*, both counted from the drift" if model.has_drift else "times c*",
    )
    return [
        _presets(model),
        *(_slider(model.parameters[name]) for name in main),
        ratio,
        _dispersal(model),
        _slider(model.parameters["kernel_width"]),
        *(html.Details([html.Summary(title), *parts]) for title, parts in groups.items()),
        field("pin-state", [action("Pin this scenario", "pin")]),
    ]
