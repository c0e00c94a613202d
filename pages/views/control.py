"""What stops the wave: R0 and c* against one parameter or two, and their elasticities."""

import numpy as np
from dash import html

from ...solvers import NoWaveError, Scenario, SolverError, Wave, elasticities, sweep, thresholds
from ...solvers.arrays import Array
from ...solvers.linear.control import active_parameters
from ...solvers.linear.sweeps import Sweep
from ...solvers.linear.thresholds import Thresholds
from ..controls import parameter_title
from ..figures.parts import Figure, Trace, axis, bars, figure, heatmap, line, points
from ..graphs import plot
from ..own_wave import own_speeds
from ..palette import BLUE, FAINT, GREEN, INK, ORANGE, PURPLE, VERMILLION
from ..state import Page
from ..text import compartment_label, number, plot_symbol, plot_text, symbol_text
from ..widgets import Content, attempt, menu, reason, section, switch, term
from .view import Shown

#: An integral has many ages to weigh at each point, and gets the coarser map.
_MAP_SIDE, _COARSE_MAP_SIDE = 60, 30
#: Each own speed is a solve of its own.
_OWN_POINTS = 7
_QUANTITIES = {"speed": "c*", "r0": "R0"}
_WITH_DRIFT = {"speed": "c* →", "left": "c* ←", "r0": "R0"}
_R0 = "R<sub>0</sub>"


def sweep_over(scenario: Scenario, names: list[str], grids: list[Array]) -> Sweep:
    """The first parameter runs along the last axis."""
    return sweep(scenario, **dict(zip(names, np.meshgrid(*grids), strict=True)))


def _grid(page: Page, name: str, count: int, *also: float | None) -> tuple[Array, Trace]:
    """The slider's range, widened to the current value and to nearby marks, with its axis."""
    parameter, current = page.model.parameters[name], page.scenario[name]
    ends = [parameter.low, parameter.high, current]
    ends += [1.1 * mark for mark in also if mark and parameter.high < mark < 5 * max(ends)]
    ends += [0.9 * mark for mark in also if mark and parameter.low / 5 < mark < parameter.low]
    log = parameter.log and min(ends) > 0
    unit = page.unit_of(name)
    title = f"{plot_text(parameter.label)} {plot_symbol(name)}" + f" ({plot_text(unit)})" * bool(
        unit
    )
    grid = (np.geomspace if log else np.linspace)(min(ends), max(ends), count)
    return grid, axis(title, grid[[0, -1]], log)


def _own_curve(page: Page, name: str, own: Wave) -> list[Trace]:
    values = _grid(page, name, _OWN_POINTS)[0]
    speeds = dict(zip(values, page.solve(own_speeds, name=name, values=values), strict=True))
    places, heights = zip(*sorted((speeds | {page.scenario[name]: own.speed}).items()), strict=True)
    title = "own speed" + " →" * page.model.has_drift
    return [
        line(places, heights, title, PURPLE, "dot", mode="lines+markers"),
        points([page.scenario[name]], [own.speed], "now", INK, showlegend=False),
    ]


def curves_against(page: Page, name: str, found: Thresholds | None = None) -> Figure:
    stops, halves = (found.stops, found.halves) if found else (None, None)
    washes_out = found.washes_out if found else None
    grid, x_axis = _grid(page, name, 240, stops, halves, washes_out)
    if stops is not None and grid[0] < stops < grid[-1]:  # c* rises from there like a square root.
        close = np.geomspace(1e-6, 0.03, 8)
        grid = np.unique([*grid, *stops * (1 - close), *stops * (1 + close)])
    result = page.solve(sweep_over, names=[name], grids=[grid])
    analysis, current = page.analysis, page.scenario[name]
    traces = [line(grid, result.c_star, "c*" + " →" * page.model.has_drift, VERMILLION)]
    now = [analysis.c_star]
    if result.c_star_left is not None:
        traces.append(line(grid, result.c_star_left, "c* ←", ORANGE))
        now.append(analysis.c_star_left)
    traces.append(points([current] * len(now), now, "now", INK))
    if stops is not None:
        traces.append(points([stops], [0.0], "threshold", GREEN, "square"))
    if washes_out is not None:
        traces.append(points([washes_out], [0.0], "washed out", PURPLE, "x"))
    if halves is not None:
        half = "half of c*" if page.own else "half the speed"
        traces.append(points([halves], [(analysis.c_star or 0) / 2], half, BLUE, "diamond"))
    axes = [axis("c*", rangemode="tozero")]
    if found and page.own:
        traces = traces if np.isfinite(result.c_star).any() else []
        traces += _own_curve(page, name, page.own)
        axes = [axis("Speed", rangemode="tozero", zeroline=True)]
    if found and analysis.r0 is not None:
        traces += [
            line(grid, result.r0, _R0, BLUE, panel=1),
            line(grid[[0, -1]], [1, 1], f"{_R0} = 1", FAINT, "dash", panel=1),
            points([current], [analysis.r0], "now", INK, panel=1, showlegend=False),
        ]
        axes.append(axis(_R0, rangemode="tozero"))
    return figure(f"Against {name}", traces, x_axis, *axes, click={"x": name})


def _beyond_range(page: Page, name: str, value: float) -> str | None:
    """The range that the file declares, in words, if the value lies outside it."""
    parameter = page.model.parameters[name]
    if parameter.declares(value):
        return None
    return f"its range of {number(parameter.low)} to {number(parameter.high)}"


def _stopping(page: Page, found: Thresholds) -> str:
    model, grows = page.model, page.analysis.c_star is not None
    name = symbol_text(found.parameter)
    protects = bool(model.file.protected) and found.parameter == model.file.control
    plain = found.stops_every_outbreak if found.stops is not None else not page.analysis.caveat
    does = "stops the wave" if plain else "stops a small outbreak"
    does = does if grows else "lets a small outbreak grow"
    if found.stops_answer == "unknown":
        return f"Whether any value of {name} {does} could not be tested, because {found.untested}."
    if found.stops is None:
        floor = (
            f": R0 never falls below {number(found.least_r0)}" if found.least_r0 and grows else ""
        )
        leaky = protects and grows and (found.most_coverage or 0) > 0.999
        group = compartment_label(model, model.file.protected)
        leak = f" The protection is too leaky, even at full coverage in {group}." * leaky
        return f"No value of {name} {does}{floor}.{leak}"
    value = f"{name} = {number(found.stops)}"
    if limits := _beyond_range(page, found.parameter, found.stops):
        return f"No value of {name} within {limits} {does}. That takes {value}, outside it."
    coverage = f", a coverage of {found.coverage:.1%}" if protects and found.coverage else ""
    return (
        f"{value} {does}" if grows else f"A small outbreak starts to grow at {value}"
    ) + f"{coverage}."


def _washing_out(page: Page, found: Thresholds, value: float) -> str:
    outside = ", outside its range," * bool(_beyond_range(page, found.parameter, value))
    at = f"{symbol_text(found.parameter)} = {number(value)}{outside}"
    outbreak = "a small outbreak" if page.analysis.why_not_bounded else "the outbreak"
    step = 1e-6 * (abs(value) or 1.0)
    beside = sweep(page.scenario, **{found.parameter: value + np.array([-step, step])})
    below, above = np.fmin(beside.c_star, np.array(beside.c_star_left, dtype=float))
    side = "Below" if below < 0 or above > 0 else "Above"
    return f"{side} {at} the drift washes {outbreak} out."


def _sentence(page: Page, found: Thresholds) -> str:
    stop = _stopping(page, found)
    if found.washes_out is not None:
        washing = _washing_out(page, found, found.washes_out)
        return washing if found.stops is None else f"{stop} {washing}"
    advances = (page.analysis.c_star or 0.0) > 0
    if not advances or found.halves_answer == found.stops_answer == "unknown":
        return stop
    if found.halves is None:
        unknown = found.halves_answer == "unknown"
        return f"{stop} " + (
            "No value was found that halves c*." if unknown else "No value halves c*."
        )
    outside = ", outside its range," * bool(_beyond_range(page, found.parameter, found.halves))
    return f"{stop} {symbol_text(found.parameter)} = {number(found.halves)}{outside} halves c*."


def _quantities(page: Page) -> dict[str, str]:
    return _WITH_DRIFT if page.model.has_drift else _QUANTITIES


def _map(page: Page, across: str, up: str, quantity: str) -> Content:
    if across == up:
        return reason("Choose two different parameters.")
    side = _COARSE_MAP_SIDE if any(mean.total for mean in page.model.means) else _MAP_SIDE
    (x, x_axis), (y, y_axis) = _grid(page, across, side), _grid(page, up, side)
    result = page.solve(sweep_over, names=[across, up], grids=[x, y])
    values = {"r0": result.r0, "speed": result.c_star, "left": result.c_star_left}[quantity]
    traces = [heatmap(x, y, values, _R0 if quantity == "r0" else _quantities(page)[quantity])]
    excess = np.where(np.isnan(result.r0), result.growth_rate, result.r0 - 1)
    if (excess < 0).any() and (excess > 0).any():
        contour = heatmap(x, y, excess, f"{_R0} = 1") | {
            "type": "contour",
            "showscale": False,
            "hoverinfo": "skip",
            "contours": {"coloring": "none", "start": 0, "end": 0, "size": 1},
            "line": {"color": "#e8a0c8", "width": 3},
        }
        traces.append(contour)
    now = points([page.scenario[across]], [page.scenario[up]], "now", VERMILLION)
    now["marker"]["line"] = {"color": "white", "width": 2}
    return plot(figure("Map", [*traces, now], x_axis, y_axis, click={"x": across, "y": up}), 400)


def _elasticities(page: Page) -> Content:
    ranked = page.solve(elasticities)
    labels = [plot_symbol(entry.parameter) for entry in ranked]
    series = (
        ([entry.c_star for entry in ranked], _quantities(page)["speed"], VERMILLION),
        ([entry.r0 for entry in ranked], _R0, BLUE),
    )
    traces = [
        bars(labels, *entry) for entry in series if any(value is not None for value in entry[0])
    ]
    if not traces:
        return reason("There is neither an R0 nor a c* here, so there is nothing to rank.")
    axes = axis("% change for a 1% rise", zeroline=True), axis("", autorange="reversed", dtick=1)
    return plot(figure("Elasticities", traces, *axes), max(380, 110 + 22 * len(labels)))


def chosen_parameter(page: Page) -> str:
    return page.choice("x-parameter", active_parameters(page.scenario), _usual_parameter(page))


def telling_parameters(page: Page) -> list[str]:
    """Those that move R0 or c* at the model's defaults, in the file's order, and then the rest.

    The defaults decide, so that the view does not change its subject while a slider moves.
    """
    names = active_parameters(page.scenario)
    try:
        ranked = page.with_query({}).solve(elasticities)
    except (NoWaveError, SolverError):
        return names
    # A rate of dispersal moves c*, but can never stop the wave.
    on_r0 = {entry.parameter: abs(entry.r0 or 0) for entry in ranked}
    on_speed = {entry.parameter: abs(entry.c_star or 0) for entry in ranked}

    def rank(name: str) -> int:
        for place, effects in enumerate((on_r0, on_speed)):
            if effects.get(name, 0) > max(effects.values()) / 10:
                return place
        return 2

    return sorted(names, key=rank)


def _usual_parameter(page: Page) -> str:
    stated = page.model.file.control
    return stated if stated in active_parameters(page.scenario) else telling_parameters(page)[0]


def render(page: Page) -> Shown:
    if not page.analysis.linearisable:
        page.analysis.spreading()  # It says why there is nothing to draw.
    titles = {
        n: parameter_title(page.model.parameters[n]) for n in active_parameters(page.scenario)
    }
    across = chosen_parameter(page)
    second = next((name for name in telling_parameters(page) if name != across), across)
    quantities = _quantities(page)
    up, quantity = page.choice("y-parameter", titles, second), page.choice("map-shows", quantities)
    found = page.solve(thresholds, name=across)
    choices = [
        menu("Second parameter", "y-parameter", titles, second),
        switch("The map shows", "map-shows", quantities, quantity),
    ]
    details = [
        section(
            "A map over two parameters",
            html.Div(choices, className="row"),
            attempt(lambda: _map(page, across, up, quantity)),
            html.P(
                "Click the map to move the sliders there. "
                f"It is blank where no {quantities[quantity]} was found.",
                className="hint",
            ),
        ),
        section(term("elasticity", "Elasticities, ranked"), attempt(lambda: _elasticities(page))),
    ]
    tools = [menu("Parameter", "x-parameter", titles, _usual_parameter(page))]
    sentence = _sentence(page, found)
    if page.own:
        sentence += " The front’s own speed is computed at the dots only."
    elif page.analysis.caveat and page.analysis.c_star:
        sentence += " Here c* is the linear speed: the front's own may answer differently."
    return Shown(sentence, curves_against(page, across, found), details, tools)
