"""Notes on Zhang and Chen (2019)."""

from dash import html

from ...solvers import Wave
from ...solvers.papers import zhang_chen
from ..state import Page
from ..text import number
from ..widgets import Content, badge, section, table
from .parts import departures, results


def _kernel(page: Page) -> Content:
    operator = page.scenario.operator
    return badge(
        operator.smooth_and_compact,
        f"{operator.label}: C¹ with compact support, as the paper assumes.",
        f"{operator.label}: the paper assumes a C¹ kernel with compact support, as the cosine "
        "and the biweight are.",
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
    return [results(page, claims), departures(rows), kernel]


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
