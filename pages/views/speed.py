"""Why this speed: the curve c(λ), where R0 comes from, and what dispersal and delay do."""

import numpy as np
from dash import html

from ...solvers import NoWaveError, SolverError, Wave, route_shares, speeds_by_dispersal
from ...solvers.arrays import Array
from ...solvers.dispersal import DISPERSALS
from ...solvers.linear.control import delay_parameters, has_one_entry
from ...solvers.linear.formula import r0_formulas
from ...solvers.model.latex import number_latex
from ..equations import new_infections
from ..figures.parts import Figure, Trace, axis, bars, figure, line, points
from ..graphs import plot
from ..palette import BLUE, FAINT, GREEN, INK, PURPLE, VERMILLION
from ..state import Page
from ..text import compartment_label, number, wave_speed
from ..widgets import Content, attempt, formula, section, table, term
from .control import curves_against
from .view import Refusal, Shown


def _roots(page: Page) -> list[float]:
    try:
        return [rate for rate in set(page.analysis.decay_rates(page.speed)) if np.isfinite(rate)]
    except (NoWaveError, SolverError):
        return []


def _rates(page: Page) -> Array:
    lambda_star = max(page.analysis.spreading()[1], page.analysis.mirrored.lambda_star or 0.0)
    last = max(2.5 * lambda_star, 1.15 * max(_roots(page), default=0))
    last = max(last, 1.15 * page.own.rate) if page.own else last
    return np.linspace(0, min(last, 0.999 * float(page.analysis.linear.steepest)), 401)


def _own_point(own: Wave) -> Trace:
    return points([own.rate], [own.speed], f"own speed = {wave_speed(own)}", PURPLE, "star")


def _without_minimum(page: Page, own: Wave, details: list[Content]) -> Shown:
    """Where a small outbreak does not grow, c(λ) only says how steep the front's edge is."""
    linear = page.analysis.linear
    rates = np.linspace(0, min(2.5 * own.rate, 0.999 * float(linear.steepest)), 401)[1:]
    speeds = linear.growth(rates) / rates
    room = float(np.ptp(speeds[rates > 0.5 * own.rate]))
    traces = [line(rates, speeds, "c(λ)", BLUE), _own_point(own)]
    height = axis("Speed c", (own.speed - room, own.speed + room), zeroline=True)
    sentence = [
        "An edge of steepness ",
        term("λ"),
        " moves at c(λ), which has no least value here. The bulk sets the speed, "
        f"{wave_speed(own)}, and the edge follows with λ = {number(own.rate)}.",
    ]
    picture = figure("Speed against steepness", traces, axis("Steepness λ"), height)
    return Shown(sentence, picture, details)


def _pushed_sentence(page: Page, own: Wave, fit: str) -> str:
    """Between c* and the front's own speed an edge fits, and yet no wave has it."""
    chosen = f" {fit}" if page.ratio > 1 else " No wave was found at the slower chosen speed."
    return (
        f"The bulk pushes this front to {wave_speed(own)}, with the steeper λ = {number(own.rate)}."
        + chosen * (not page.at_own_speed)
    )


def _speed_curve(page: Page) -> Figure:
    c_star, lambda_star = page.analysis.spreading()
    rates, roots = _rates(page)[1:], sorted(_roots(page))
    traces = [
        line(rates, page.analysis.linear.growth(rates) / rates, "c(λ)", BLUE),
        line([0, rates[-1]], [page.speed] * 2, f"chosen c = {number(page.speed)}", FAINT, "dash"),
        points([lambda_star], [c_star], f"minimum c* = {number(c_star)}", VERMILLION),
    ]
    if len(roots) == 2:
        traces.append(
            points(roots, [page.speed] * 2, "λ<sub>1</sub> and λ<sub>2</sub>", INK, "diamond")
        )
    low, top = 0.0, max(page.analysis.speed_at(2.4), 1.25 * page.speed)
    if page.own:
        traces.append(_own_point(page.own))
        top = max(top, page.speed_at(1.25))
    if page.scenario.transport.drifts and (left := page.analysis.mirrored).lambda_star:
        speed, rate = left.spreading()
        traces += [
            line(rates, left.linear.growth(rates) / rates, "c(λ) to the left", GREEN),
            points([rate], [speed], f"to the left, c* = {number(speed)}", GREEN),
        ]
        low, top = min(left.speed_at(0.5), 0), max(left.speed_at(2.4), top)
    speeds = axis("Speed c", (min(low, page.analysis.speed_at(0.5)), top))
    return figure("Speed against steepness", traces, axis("Steepness λ"), speeds)


def _characteristic(page: Page) -> Content:
    linear, rates, roots = page.analysis.linear, _rates(page), _roots(page)
    with np.errstate(all="ignore"):
        chosen = linear.characteristic(rates, page.speed)
        critical = linear.characteristic(rates, page.analysis.spreading()[0])
    traces = [
        line(rates, chosen, "chosen c", BLUE),
        line(rates, critical, "c*", VERMILLION, "dash"),
    ]
    traces += [points(roots, [0] * len(roots), "roots", INK, "diamond")] if roots else []
    span = (1.2 * min(chosen.min(), -0.2 * chosen[0]), 1.3 * chosen[0])
    height = axis("Δ(λ, c)", span, zeroline=True)
    return plot(figure("Characteristic function", traces, axis("λ"), height))


def _reproduction(page: Page) -> list[Content]:
    model, r0 = page.scenario.folded.model, page.analysis.r0
    if r0 is None:
        why = (
            "No R0 is given: these equations were not split into new infections and a finite "
            "infectious period. The growth rate of a small outbreak is "
            f"{number(page.analysis.growth_rate)}."
        )
        if not page.analysis.linearisable:
            why = f"No R0 is given, because {page.analysis.caveat}."
        return [html.P(why), *new_infections(model)]
    formulas = page.solve(r0_formulas)
    middle = f"{formulas.r0} = " if formulas.r0 else ""
    parts = [formula(rf"R_0 = \rho(F V^{{-1}}) = {middle}{number_latex(r0)}", "R0")]
    if not formulas.r0:
        parts.append(
            html.P("No short formula was found, so R0 is a number alone.", className="hint")
        )
    if formulas.new_infections and formulas.transitions:
        parts.append(formula(rf"F = {formulas.new_infections}, \qquad V = {formulas.transitions}"))
    rows = [
        (
            model.file.routes.get(name, f"from {compartment_label(model, name)}"),
            number(share * r0),
            f"{share:.1%}",
        )
        for name, share in route_shares(page.scenario).items()
    ]
    if has_one_entry(page.analysis):
        return [*parts, table(("Route", "Part of R0", "Share"), rows), *new_infections(model)]
    meaning = html.P(
        "New infections enter several classes, so R0 is a mean over generations and no sum of "
        "parts. A route's share is the fall in R0, in percent, for each percent that it is cut.",
        className="hint",
    )
    shares = table(("Route", "Share"), [(route, share) for route, _, share in rows])
    return [*parts, shares, meaning, *new_infections(model)]


def _dispersals(page: Page) -> Content:
    page.analysis.spreading()
    speeds = page.solve(speeds_by_dispersal)
    trace = bars([DISPERSALS[name].label for name in speeds], list(speeds.values()), "c*", BLUE)
    trace["marker"]["color"] = [
        VERMILLION if n == page.scenario.dispersal else BLUE for n in speeds
    ]
    trace["text"] = [number(speed) for speed in speeds.values()]
    return plot(figure("c* by dispersal", [trace], axis("c*"), axis("", autorange="reversed")))


def render(page: Page) -> Shown:
    details = [section("Where R0 comes from", _reproduction(page), wide=True)]
    if page.own and page.ratio_key is None:
        return _without_minimum(page, page.own, details)
    try:
        picture, roots = _speed_curve(page), sorted(_roots(page))
    except (NoWaveError, SolverError) as error:
        return Shown("", Refusal(str(error)), details)
    disperses = page.analysis.linear.transport.disperses
    same_spread = "Every dispersal rate is rescaled to give the same spread, d·ℓ″(0)."
    details.insert(0, section("Two roots merge at c*", _characteristic(page), wide=not disperses))
    if disperses:
        chart, hint = attempt(lambda: _dispersals(page)), html.P(same_spread, className="hint")
        details.insert(1, section("Each dispersal at equal spread", chart, hint))
    for name in delay_parameters(page.model)[:2]:
        details.append(section("Against the delay", plot(curves_against(page, name)), wide=True))
    none = "No edge fits the chosen speed, so it has no wave."
    if not roots and page.analysis.why_a_wave_may_exist(page.speed):
        none = "No single edge fits all classes at the chosen speed, which may still have a wave."
    fits = {
        0: none,
        1: "One edge fits the chosen speed.",
        2: f"The chosen speed fits λ1 = {number(min(roots, default=0))} and "
        f"λ2 = {number(max(roots, default=0))}.",
    }
    sentence = [
        "An edge of steepness ",
        term("λ"),
        " moves at c(λ), and c* is the least of these. ",
    ]
    fit = fits[len(roots)]
    sentence.append(_pushed_sentence(page, page.own, fit) if page.own else fit)
    return Shown(sentence, picture, details)
