"""A Python script that reproduces the page's numbers. A user's text enters only as a literal."""

from typing import Any

from ...solvers import __version__
from ...solvers.model.loader import is_built_in
from ..maps.chosen import chosen_map
from ..state import OWN_RATIO, Page
from ..views import VIEWS
from ..views.control import chosen_parameter
from ..views.front import run_options
from ..views.inequalities import given_constants
from ..views.stability import trial_options


def arguments(options: dict[str, Any]) -> str:
    return "".join(f", {name}={'c' if name == 'speed' else repr(v)}" for name, v in options.items())


def _speed(page: Page) -> str:
    """The chosen speed, as the address counts it."""
    key, ratio = page.asked_ratio
    if page.at_own_speed:
        return "own"
    if page.own and key == OWN_RATIO:
        from_drift = f"own + ({ratio!r} - 1) * (own - analysis.mean_drift)"
        return from_drift if page.model.has_drift else f"{ratio!r} * own"
    return (
        f"analysis.speed_at({ratio!r})" if page.model.has_drift else f"{ratio!r} * analysis.c_star"
    )


def _map_lines(page: Page) -> list[str]:
    chosen = chosen_map(page)
    options = {"duration": chosen.duration, "level": chosen.level}
    given = arguments({name: value for name, value in options.items() if value})
    return [
        f"landscape = solvers.read_landscape({chosen.landscape.to_mapping()!a})",
        f"run = solvers.simulate_map(scenario, landscape{given})",
        'print("last arrival =", run.arrival[run.arrival >= 0].max(initial=0))',
        'print("relative error =", run.error)',
    ]


def _view_lines(page: Page, view: str) -> list[str]:
    lead, analysis = page.model.lead, page.analysis
    if view == "map":
        return _map_lines(page)
    if view == "control":
        return [
            f"print(solvers.thresholds(scenario, {chosen_parameter(page)!r}))",
            'print(*solvers.elasticities(scenario), sep="\\n")',
        ]
    if view == "speed" and analysis.lambda_star:
        return [
            "print(solvers.route_shares(scenario))",
            "print(solvers.speeds_by_dispersal(scenario))",
        ]
    if view == "critical" and analysis.lambda_star:
        return ['print("distances =", solvers.critical_limit(scenario).distances)']
    options = run_options(page) if view == "front" else {"speed": None}
    if view in ("speed", "notes") or (
        "speed" in options and not (page.at_own_speed or (page.has_waves and page.ratio >= 1))
    ):
        return []
    lines = [f"c = {_speed(page)}"] if "speed" in options else []
    if view == "front":
        lines.append(f"run = solvers.simulate(scenario{arguments(options)})")
        lines.append('print("measured speed =", run.speed, "+/-", run.speed_error)')
        if page.model.has_drift and "speed" not in options:
            lines.append('print("to the left =", run.speed_left, "+/-", run.speed_left_error)')
        return lines
    if view == "stability":
        lines.append(f"trial = solvers.perturb_wave(scenario{arguments(trial_options(page))})")
        return [*lines, 'print("decay rate =", trial.decay_rate)']
    return [
        *lines,
        "wave = solvers.solve_wave(scenario, c)",
        f'print("peak =", wave[{lead!a}].max())',
        "try:",
        f"    pair = solvers.build_bounds(scenario, c{arguments(given_constants(page))})",
        '    print("the pair holds =", pair.holds, pair.constants)',
        "except solvers.EpifrontError as reason:",
        "    print(reason)",
    ]


def opening_lines() -> list[str]:
    return [f"# Made with Epifront {__version__}.", "from epifront import solvers", ""]


def scenario_lines(page: Page) -> list[str]:
    model, scenario = page.model, page.scenario
    load = f"model = solvers.load_model({model.name!r})"
    if not is_built_in(model):
        text = "".join(f"    {line!r}\n" for line in model.text.splitlines(keepends=True))
        load = f"model = solvers.read_model(\n{text})"
    return [
        load,
        f"values = {dict(scenario.changes)!r}",
        f"scenario = model.scenario(dispersal={scenario.dispersal!r}, **values)",
    ]


def snippet(page: Page) -> str:
    model = page.model
    lines = [
        *opening_lines(),
        *scenario_lines(page),
        "",
        "analysis = solvers.analyze(scenario)",
        'print("R0 =", analysis.r0)',
        'print("c* =", analysis.c_star)',
        *["own = solvers.own_speed(scenario)", 'print("own speed =", own)'] * bool(page.own),
        *['print("c* to the left =", analysis.c_star_left)'] * model.has_drift,
        *['print("washed out =", analysis.washed_out)'] * model.has_drift,
        'print("lambda* =", analysis.lambda_star)',
        'print("endemic =", ascii(analysis.endemic))',
        "",
        *_view_lines(page, page.choice("view", VIEWS)),
    ]
    return "\n".join(lines).rstrip() + "\n"
