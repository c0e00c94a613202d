"""R0, c*, the measured speed, the state left behind, and the sentence that explains them."""

from dash import html

from ..solvers import Analysis, Run
from ..solvers.linear.control import has_one_entry
from ..solvers.runs.speed import with_error
from .state import Page
from .text import near_one, number, symbol_text
from .widgets import Content, symbol, term


def _tile(name: str, title: Content, value: str, note: str) -> Content:
    return html.Div(
        [
            html.Div(title, className="title"),
            html.Div(
                [html.Span(value, className="settled"), html.Span(className="live")],
                id=f"readout-{name}",
                className="value",
            ),
            html.Div(note, className="note"),
        ],
        className=f"readout {name}",
    )


def _against(now: float | None, pinned: float | None) -> str:
    change = f" ({now / pinned - 1:+.1%})".replace("-", "−") if now and pinned else ""
    return f"pinned: {'none' if pinned is None else number(pinned)}{change}"


def headline_numbers(analysis: Analysis) -> dict[str, str]:
    return {
        "r0": near_one(analysis.r0),
        "speed": "none" if analysis.c_star is None else number(analysis.c_star),
    }


def _measured(page: Page, run: Run | None, pinned_run: Run | None) -> tuple[str, str]:
    if run is None:
        return "–", "needs a run in the Front view"
    if run.speed is None or run.speed_error is None:
        if run.outcome == "unclear":
            return "–", "the run is too short"
        return "no front", f"the outbreak {run.outcome}"
    c_star = page.analysis.c_star
    note = f"{run.speed / c_star:.3f} × c*" if c_star else page.speed_unit
    note = _against(run.speed, pinned_run.speed) if pinned_run else note
    note = note if run.settled else "not settled: run too short"
    return with_error(run.speed, run.speed_error), note


def _left_behind(page: Page, run: Run | None, behind: dict[str, float] | None) -> tuple[str, str]:
    analysis, model = page.analysis, page.model
    if analysis.c_star is None and not (run and run.speed):
        return "disease-free", "after a small outbreak"
    if analysis.endemic:
        first = next((name for name in analysis.endemic if name not in model.infected), None)
        names = [name for name in (first, model.lead) if name in analysis.endemic]
        values = (f"{symbol_text(n)}\xa0=\xa0{number(analysis.endemic[n], 3)}" for n in names)
        return ", ".join(values), "the endemic equilibrium"
    hosts = [name for name, level in analysis.disease_free.items() if level > 0]
    if behind and hosts:
        return f"{symbol_text(hosts[0])} ≈ {number(behind[hosts[0]], 2)}", "after the pulse"
    return "–", "no endemic equilibrium was found"


def readouts(
    page: Page, run: Run | None, pinned_run: Run | None, behind: dict[str, float] | None
) -> list[Content]:
    analysis, numbers = page.analysis, headline_numbers(page.analysis)
    if analysis.r0 is None:
        r0_note = "has no meaning for this model"
    else:
        r0_note = "above the threshold of 1" if analysis.c_star is not None else "not above 1"
    speed_note = f"λ* = {number(analysis.lambda_star)}" if analysis.lambda_star else ""
    speed_note = " · ".join(filter(None, [page.speed_unit if analysis.c_star else "", speed_note]))
    if page.pinned:
        r0_note = _against(analysis.r0, page.pinned.analysis.r0)
        speed_note = _against(analysis.c_star, page.pinned.analysis.c_star)
    meaning, kind = ("linear speed", "Linear") if analysis.caveat else ("c*", "Minimal")
    speed_title = term(meaning, f"{kind} speed c*")
    return [
        _tile("r0", term("R0", ["Reproduction number ", symbol("R0")]), numbers["r0"], r0_note),
        _tile("speed", speed_title, numbers["speed"], speed_note),
        _tile(
            "measured", term("measured speed", "Measured speed"), *_measured(page, run, pinned_run)
        ),
        _tile("behind", term("left behind", "Left behind"), *_left_behind(page, run, behind)),
    ]


def verdict(page: Page, run: Run | None) -> str:
    analysis = page.analysis
    grows = analysis.c_star is not None
    cause = f"A small outbreak {'grows' if grows else 'shrinks'}"
    if analysis.r0 is not None:
        cause = f"Each case causes {near_one(analysis.r0)} new ones"
        if not has_one_entry(analysis):
            cause = f"Each generation of infections is {near_one(analysis.r0)} times the last"
    speed = f"{number(analysis.c_star)} {page.speed_unit}".strip()
    if run is not None and run.pushed:
        linear = (
            f"faster than the linear speed {speed}" if analysis.c_star else "with no linear speed"
        )
        return f"The front is pushed by its bulk: it moves at {number(run.speed)}, {linear}."
    if not grows and analysis.sublinear:
        return f"{cause}, so the infection dies out and no wave exists."
    if not grows:
        return f"{cause}, yet a large outbreak may still spread, because {analysis.caveat}."
    if analysis.c_star == 0:
        return f"{cause}, but the infection cannot move, so it stays where it starts."
    if analysis.caveat:
        return (
            f"{cause}. The linear speed is {speed}; the front's may differ, as {analysis.caveat}."
        )
    return f"{cause}, so the infection spreads: an outbreak becomes a front of speed {speed}."
