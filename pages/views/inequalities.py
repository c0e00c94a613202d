"""The Wave view's account of the pair: its formulas, its constants, and each inequality."""

import numpy as np
from dash import html

from ...solvers import ModelError, NoWaveError, Pair, SolverError, build_bounds
from ...solvers.bounds.check import Verdict
from ...solvers.papers import paper_of, qin
from ..figures.parts import axis, figure, line, points
from ..graphs import plot
from ..palette import INK, colours
from ..state import Page
from ..text import number, plot_symbol
from ..widgets import (
    Content,
    action,
    badge,
    formula,
    reason,
    section,
    setter,
    slider,
    switch,
    symbol,
    table,
    term,
)
from .proof_status import outcome, pending_basis
from .proof_status import summary as summary  # The views take it from here.

_CONSTANTS = {
    "eps1": ("ε1", "Rate in the susceptibles' lower solution"),
    "eps2": ("ε2", "Extra rate in the infected lower solution"),
    "M1": ("M1", "Depth of the susceptibles' lower solution"),
    "M2": ("M2", "Depth of the infected lower solution"),
}
_VERSIONS = {"corrected": "Corrected", "printed": "As printed"}


def pair_switch(page: Page) -> list[Content]:
    if paper_of(page.model) != "qin-2021":
        return []
    return [switch("The pair", "bound-pair", _VERSIONS, page.choice("bound-pair", _VERSIONS))]


def given_constants(page: Page) -> dict[str, float]:
    read = {n: page.number(f"bound-{n}", sign, 1e-12, 1e30) for n, (sign, _) in _CONSTANTS.items()}
    return {name: value for name, value in read.items() if value is not None}


def chosen_pair(page: Page) -> Pair:
    printed = bool(pair_switch(page)) and page.shown["bound-pair"] == "printed"
    try:
        build = qin.printed_pair if printed else build_bounds
        return build(page.scenario, page.speed, **given_constants(page))
    except ModelError as error:
        raise SolverError(str(error)) from None


def release(page: Page) -> list[Content]:
    if not given_constants(page):
        return []
    automatic = dict.fromkeys(f"bound-{name}" for name in _CONSTANTS)
    return [html.Div(setter("Choose the constants for me", automatic))]


def _at_c_star(page: Page) -> Pair:
    return build_bounds(page.scenario, page.analysis.speed_at(1))


def critical_pair(page: Page) -> tuple[Pair | None, list[Content]]:
    """The pair at c* and its section, or the reason why there is none."""
    try:
        pair = _at_c_star(page)
    except SolverError as error:
        return None, [section("The critical pair", reason(error), wide=True)]
    close_up = {"view": "wave", "c-ratio": "1", "own-ratio": None, "camera-mode": "edge"}
    parts = [
        html.P(summary(pair)),
        formula(pair.latex(), "The upper and lower solutions"),
        pending_basis(pair),
        html.Div(setter("See its lower solution up close", close_up)),
    ]
    return pair, [section("The critical pair", parts, wide=True)]


def proof_outcome(page: Page) -> dict[str, Content]:
    """For the pair that the page's view shows."""
    try:
        is_critical = page.address.query.get("view") == "critical"
        return outcome(_at_c_star(page) if is_critical else chosen_pair(page))
    except (NoWaveError, SolverError):
        return {}


def _function(verdict: Verdict) -> list[Content]:
    return [symbol(verdict.compartment), *[f", through {verdict.total}"] * bool(verdict.total)]


def _outcome(verdict: Verdict) -> Content:
    amount = verdict.remark or f"the residual is {number(verdict.worst_residual, 3)}"
    return badge(verdict.holds, "holds", f"fails at z = {number(verdict.worst_z)}: {amount}")


def _constants(page: Page, pair: Pair) -> list[Content]:
    printed = page.shown.get("bound-pair") == "printed"
    parts = []
    usual = build_bounds(page.scenario, page.speed) if given_constants(page) else pair
    for name, constant in pair.constants.items():
        sign, label = _CONSTANTS[name]
        page.shown[f"bound-{name}"] = constant.value
        middle, depth = usual.constants[name].value, name.startswith("M")
        if not depth:
            allowed = f"between {number(constant.low)} and {number(constant.high)}"
        elif constant.low < np.inf:
            allowed = f"at least {number(constant.low)}"
        else:
            allowed = "no value will do with these ε"
        state = badge(constant.met, "condition met", "sufficient condition not met")
        note = f"Admissible: {allowed}. " if printed else [f"Admissible: {allowed}. ", state]
        span = (middle / 30, middle * 30) if depth else (pair.rate / 50, 3 * pair.rate)
        parts.append(slider(f"bound-{name}", symbol(sign), label, span, log=depth, note=note))
    return parts + release(page)


def _residuals(page: Page, pair: Pair) -> Content:
    colour, traces = colours(page.model), []
    corners = [b.corner for b in (*pair.uppers.values(), *pair.lowers.values())]
    first = min(corner for corner in corners if np.isfinite(corner)) - 12 / pair.rate
    for verdict in pair.verdicts:
        panel, name = int(verdict.side == "lower"), verdict.compartment
        kept = np.flatnonzero(verdict.z >= min(first, verdict.worst_z or first))
        kept = kept[:: 1 if len(pair.verdicts) <= 8 else 3]
        traces.append(
            line(
                verdict.z[kept],
                verdict.relative[kept],
                f"{verdict.side} {plot_symbol(name)}",
                colour[name],
                "dot" if panel else "dash",
                panel,
            )
        )
        if verdict.worst_z is not None:
            height = np.interp(verdict.worst_z, verdict.z, verdict.relative)
            failure = f"{verdict.side} {plot_symbol(name)} fails"
            traces.append(points([verdict.worst_z], [height], failure, INK, "x", panel))
    panels = [axis(title, (-1.05, 1.05)) for title in ("upper: ≤ 0", "lower: ≥ 0")]
    return plot(figure("Relative residuals", traces, axis("z"), *panels))


def sections(page: Page, pair: Pair) -> list[Content]:
    printed = page.shown.get("bound-pair") == "printed"
    rows = [
        ([f"{v.side} ", *_function(v)], "≤ 0" if v.side == "upper" else "≥ 0", _outcome(v))
        for v in pair.verdicts
    ]
    basis = pending_basis(pair)
    if printed:
        basis = html.P(
            "The printed caps, and a q that meets the printed conditions, go through the same "
            f"check, on a grid of {len(pair.verdicts[0].z)} points that includes the corners.",
            className="hint",
        )
    return [
        section(
            "The pair as printed" if printed else "The pair",
            formula(pair.latex(), "The upper and lower solutions"),
            html.Div(action("Copy as LaTeX", "copy", copied=pair.latex())),
            wide=True,
        ),
        section(
            "Every inequality",
            table(("Function", term("residual", "Residual"), "Verdict"), rows),
            basis,
        ),
        section("Take over the constants", _constants(page, pair)),
        section(
            "Residuals, relative to the local size of the terms", _residuals(page, pair), wide=True
        ),
    ]
