"""Notes on Zhang and Chen (2019)."""

from dash import html

from ...solvers import Wave, build_bounds, solve_wave
from ...solvers.papers import zhang_chen
from ..state import Page
from ..text import number
from ..widgets import Content, attempt, badge, formula, section, table
from .parts import departures, link_to, results


def _kernel(page: Page) -> Content:
    operator = page.scenario.operator
    return badge(
        operator.smooth_and_compact,
        f"{operator.label}: C¹ with compact support, as the paper assumes.",
        f"{operator.label}: the paper assumes a C¹ kernel with compact support, as the cosine "
        "and the biweight are.",
    )


def _open_range(page: Page) -> Content:
    """The model's own values with a longer delay, whatever the sliders say."""
    example = page.with_query({"tau": "3"})
    speed = example.analysis.speed_at(1)
    pair = build_bounds(example.scenario, speed)
    found = zhang_chen.critical_condition(example.scenario, example.solve(solve_wave, speed=speed))
    standing = "so the theorem covers it" if found.met else "so the theorem leaves it open"
    state = dict.fromkeys([*page.model.parameters, "dispersal"]) | {"tau": "3", "view": "critical"}
    return html.Div(
        [
            html.P(
                f"Take the model’s own values with τ = 3. Then R0 = {number(found.r0)}, and "
                f"Theorem 3 needs more than {number(found.required)}, {standing}. At c* = "
                f"{number(speed)} there are these upper and lower solutions:"
            ),
            formula(pair.latex(), "The critical pair at τ = 3"),
            html.P(badge(pair.proved, pair.basis, pair.basis)),
            html.P(
                [
                    "A fixed-point argument leads from such a pair to a wave; we have checked the "
                    "inequalities alone. This is our own computation for these values. It is no "
                    "theorem about the whole range, and we do not claim that it is new. ",
                    link_to(page, "See the wave between them.", state),
                ]
            ),
        ]
    )


def notes(page: Page) -> list[Content]:
    claims = [
        (
            "In any wave the infection stays bounded (Theorem 1).",
            "See the profile.",
            {"view": "wave"},
        ),
        (
            "For R0 > 1 there is a wave at every speed above c*, and some people escape it "
            "(Theorem 2).",
            "Watch it move.",
            {"view": "front", "run-mode": "wave"},
        ),
        (
            "If R0 is large enough, those waves converge to one of speed c* (Theorem 3). Smaller "
            "R0 is left open.",
            "See whether this scenario is covered.",
            {"view": "critical"},
        ),
    ]
    rows = [
        (
            "c* is printed as an infimum that has c on its right side, through the delay. We solve "
            "that equation for c at each λ, and then take the least.",
            "no number follows until c is given",
            f"c* = {number(page.analysis.c_star)}",
        ),
    ]
    kernel = section("The kernel", html.P(_kernel(page)), wide=True)
    title = "A pair at c* in the range that is left open"
    pair = section(title, attempt(lambda: _open_range(page)), wide=True)
    return [results(page, claims), pair, departures(rows), kernel]


def theorem(page: Page, wave: Wave) -> Content:
    found = zhang_chen.critical_condition(page.scenario, wave)
    standing = badge(
        found.met,
        "R0 meets the condition"
        + (
            ": the theorem covers this scenario."
            if found.kernel_admissible
            else ", but the theorem does not cover this dispersal."
        ),
        "R0 is in the range that the theorem leaves open. The wave is found all the same.",
    )
    rows = [
        ("M = sup I", number(found.peak)),
        ("K = sup |I′/I|", number(found.steepness)),
        ("The condition's left side, R0", number(found.r0)),
        ("Its right side, (1 + αM)²·exp(c*Kτ)", number(found.required)),
    ]
    if wave.wake_settled:
        rows += [
            ("S∞, those who escape", number(found.survivors)),
            ("The identity's left side, γ∫I dz", number(found.removed, 6)),
            ("Its right side, c·(S0 − S∞)", number(found.infected, 6)),
        ]
    earlier = (
        "needs a kernel" if found.earlier_threshold is None else number(found.earlier_threshold)
    )
    rows.append(("The earlier result's least speed, max(c*, 1.5·d_I·S0·∫J|y|)", earlier))
    return section(
        "Zhang and Chen's Theorem 3",
        html.P(standing),
        table(("On the critical wave", "Value"), rows),
        html.P(_kernel(page)),
        wide=True,
    )
