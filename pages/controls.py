"""The column of controls: presets, the few sliders that matter, and the rest in folded groups."""

import json
from collections.abc import Mapping, Sequence

from dash import html

from ..solvers import Model
from ..solvers.dispersal import DISPERSALS
from ..solvers.model.parameters import Parameter
from .state import DEFAULT_RATIO, LINEAR_RATIO, OWN_RATIO, preset_state
from .text import symbol_text
from .widgets import Content, action, attributes, field, menu, slider, symbol, term

_MOST_UNFOLDED = 5
#: The field that stands for the speed's slider where there is one wave only.
ONE_SPEED = "one-speed"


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


def _presets(model: Model, kept: str) -> Content:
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
                [html.Label("Preset", htmlFor="presets"), action("Reset", "reset", keeps=kept)],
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


def _speed_fields(model: Model) -> list[Content]:
    """A front may be pulled at some values and pushed at others, so each answer shows one."""
    label, span = "Speed of the wave", (0.5, 2.5)
    counted = ", both counted from the drift" * model.has_drift
    linear = slider(
        LINEAR_RATIO,
        html.Span("c/c*", className="symbol notranslate"),
        label,
        span,
        default=DEFAULT_RATIO,
        note=f"times c*{counted}",
        replaces=OWN_RATIO,
    )
    own = slider(
        OWN_RATIO,
        html.Span(["c/c", html.Sub("own")], className="symbol notranslate"),
        label,
        span,
        note=f"times the front’s own speed{counted}",
        replaces=LINEAR_RATIO,
    )
    heading = html.Div(html.Span(label, className="name"), className="heading")
    nothing = html.P("No choice: this front sets its own.", className="hint")
    one = field(ONE_SPEED, [heading, nothing])
    own.hidden = one.hidden = True
    return [linear, own, one]


def scenario_controls(
    model: Model, between: Sequence[Content] = (), kept: str = ""
) -> list[Content]:
    """`between` follows the main sliders. Reset keeps the keys that start with a word of `kept`."""
    main = main_parameters(model)
    groups: dict[str, list[Content]] = {}
    for name, parameter in model.parameters.items():
        if name not in (*main, "kernel_width"):
            groups.setdefault(parameter.group or "More parameters", []).append(_slider(parameter))
    return [
        _presets(model, kept),
        *(_slider(model.parameters[name]) for name in main),
        *between,
        _dispersal(model),
        _slider(model.parameters["kernel_width"]),
        *(html.Details([html.Summary(title), *parts]) for title, parts in groups.items()),
    ]


def controls(model: Model) -> list[Content]:
    pin = field("pin-state", [action("Pin this scenario", "pin")])
    return [*scenario_controls(model, _speed_fields(model)), pin]
