"""Notes on Huang and Liao (2023)."""

from dash import html

from ...solvers import Trial
from ...solvers.papers import huang_liao
from ...solvers.waves.predicted_rates import weight_window
from ..state import Page
from ..text import number
from ..widgets import Content, badge, section, table
from .parts import departures, results

_LOSSES = ("2(κ + μ)", "2μ", "2(γ + μ)", "2δ")


def notes(page: Page) -> list[Content]:
    analysis = page.analysis
    c3 = ("without θ", "with θ")
    if analysis.c_star and analysis.endemic:
        sigma0 = weight_window(analysis, max(page.ratio, 1) * analysis.c_star)[1]
        found = huang_liao.stability_conditions(page.scenario, sigma0)
        c3 = (f"C3 = {number(found.printed_c3)}", f"C3 = {number(found.lines[2].constant)}")
    falls = ""
    if analysis.endemic:
        falls = f": {number(analysis.disease_free['S'])} to {number(analysis.endemic['S'])}"
    claims = [
        (
            "A fast enough wave is stable: after a perturbation that is small far ahead of the "
            "front, the solution returns to it at an exponential rate (Theorem 1).",
            "Perturb the wave.",
            {"view": "stability"},
        ),
        (
            "The perturbation is measured in a weighted norm. A changed tail is infinite in it, "
            "and is not covered.",
            "Change the tail.",
            {"view": "stability", "bump-kind": "tail"},
        ),
        (
            "Vaccination lowers R0, and with it the speed of the wave.",
            "See what stops it.",
            {"view": "control"},
        ),
    ]
    rows = [
        (
            "V0. The equation of V is at rest only if ψS0 is divided by μ.",
            number(huang_liao.printed_vaccinated(page.scenario)),
            number(analysis.disease_free["V"]),
        ),
        (
            "Notation. φ and ψ, and ξ and θ, change places. Equation (4) lacks its Laplacian, and "
            "(10) to (13) have ∂/∂t.",
            "two symbols each; ∂/∂t",
            "ψ and θ; D4·ΔW; c·d/dξ",
        ),
        (
            "Lemma 1 uses a comparison principle from the disease-free state up to the endemic "
            "one. The system is not cooperative, so we do not rely on it.",
            "S rises across the wave",
            f"S falls{falls}",
        ),
        (
            "C3 lacks the θ that the proof subtracts. With it, the last two lines of condition "
            "(17) need 4aθ > (a + θ)² for a = αβ_w(k1 + σk2), which never holds. The waves are "
            "stable in experiment all the same.",
            *c3,
        ),
    ]
    return [results(page, claims), departures(rows)]


def theorem(page: Page, trial: Trial) -> Content:
    found = huang_liao.stability_conditions(page.scenario, trial.sigma0)
    rows = [
        (
            f"C{index} = {number(line.constant)}",
            f"{loss} = {number(line.loss)}",
            number(line.demand),
            badge(line.met, "met", "not met"),
        )
        for index, (line, loss) in enumerate(zip(found.lines, _LOSSES, strict=True), start=1)
    ]
    fast = trial.wave.speed > found.speed_threshold
    meaning = (
        "The wave returns although they are not met: the conditions are sufficient, not "
        "necessary, and the stability seen here is evidence that reaches beyond the theorem."
        if trial.decay_rate
        else "Conditions that are not met say nothing either way: they are sufficient only."
    )
    lattice = " The paper treats the lattice; here D is d·ℓ(σ0) for the chosen dispersal."
    return section(
        "Huang and Liao's conditions",
        html.P(
            [
                "Theorem 1 covers speeds above max(c*, C1, …, C4) = "
                f"{number(found.speed_threshold)}. ",
                badge(
                    fast,
                    "This wave is that fast.",
                    f"This wave's speed is {number(trial.wave.speed)}.",
                ),
            ]
        ),
        table(("Constant", "Condition (17): this must exceed", "C·σ0", "Verdict"), rows),
        html.P(meaning),
        html.P(
            "C3 and C4 depend on the wave and the perturbation. We read the wave's values as the "
            "endemic ones, which the paper takes as their bounds, and the perturbation as 0. C3 "
            f"includes the θ that the proof subtracts; as printed it is {number(found.printed_c3)}."
            + lattice
            * (page.scenario.dispersal != "lattice"),
            className="hint",
        ),
        wide=True,
    )
