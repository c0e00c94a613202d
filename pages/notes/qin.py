"""Notes on Qin (2021)."""

from ...solvers.papers import qin
from ..state import Page
from ..text import number
from ..widgets import Content
from .parts import departures, results


def notes(page: Page) -> list[Content]:
    text, analysis = qin.printed(page.scenario), page.analysis
    characteristic = ("h_I = 0 and h_W = 0", "h_I·h_W = β_w·S0·ξ")
    if analysis.c_star:
        terms = qin.diagonal_terms(page.scenario, *analysis.spreading()[::-1])
        values = f"at c*: h_I = {number(terms[0])}, h_W = {number(terms[1])}"
        characteristic = (characteristic[0], f"{characteristic[1]}; {values}")
    claims = [
        (
            "For R0 > 1 and any speed above c*, explicit upper and lower solutions exist.",
            "See them checked.",
            {"view": "wave"},
        ),
        (
            "A fixed-point argument between the two then gives a travelling wave of that speed.",
            "Watch it move.",
            {"view": "front", "run-mode": "wave"},
        ),
        (
            "The speed c* comes from the equations linearised at the disease-free state.",
            "See the curve c(λ).",
            {"view": "speed"},
        ),
        (
            "The construction is sound once the caps are dropped; with them, the check fails.",
            "Check the printed pair.",
            {"view": "wave", "bound-pair": "printed"},
        ),
    ]
    rows = [
        (
            "R0. The printed formula has δ and ξ exchanged; the next-generation matrix puts them "
            "right.",
            number(text.r0),
            number(analysis.r0),
        ),
        (
            "The caps on upper I and W. With them Lemma 3 needs R0 ≤ (μ + γ)/(μ + u + γ), which is "
            f"{number(text.lemma_3_limit)} here, so it fails whenever a wave exists.",
            f"caps {number(text.cap_infected)} and {number(text.cap_water)}; on them W's residual "
            f"is {number(text.residual_on_caps)}",
            "no caps; the residual is ≤ 0",
        ),
        (
            "The conditions on q1 and q2 carry β_i·S0 and δ, where the equations give β_w·S0 and "
            "ξ.",
            " and ".join(map(number, text.q_coefficients)),
            " and ".join(map(number, text.true_q_coefficients)),
        ),
        (
            "The characteristic equation. I and W are coupled, so it is their determinant that "
            "vanishes, with both factors negative.",
            *characteristic,
        ),
        (
            "Lemmas 1 and 4. More infection means fewer susceptibles, so S is tested against the "
            "infection of the opposite side.",
            "partners from the same side",
            "from the opposite side",
        ),
    ]
    return [results(page, claims), departures(rows)]
