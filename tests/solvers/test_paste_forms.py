"""Each pasted form means what the model file beside it says."""

import re

import numpy as np
import pytest

from epifront.solvers import ModelError, analyze, from_equations, read_model
from epifront.solvers.model.evaluate import evaluate
from epifront.solvers.model.tree import Name, Number, State, map_leaves
from epifront.solvers.paste.proposal import propose

SIR = "dS/dt = -βSI\ndI/dt = βSI - γI + D I_xx\n"
FISHER = "2*u_xx + 3*u*(1 - u/5)"


def meaning(model):
    """The figures, and each reaction where no two levels, places or times are alike."""
    scenario = model.scenario()
    analysis, folded = analyze(scenario), scenario.folded

    def level(leaf):
        if isinstance(leaf, Name):
            return leaf
        assert isinstance(leaf, State)
        delay = evaluate(leaf.delay, folded.values) if leaf.delay else 0
        return Number(0.3 + 0.17 * folded.model.compartments.index(leaf.name) + 0.01 * delay)

    reactions = [] if folded.model.means else folded.model.equations.values()
    rates = [evaluate(map_leaves(node, level), folded.values) for node in reactions]
    figures = [analysis.r0, analysis.c_star, analysis.c_star_left]
    return np.array([*figures, *scenario.disease_free, *scenario.dispersal_rates, *rates], float)


def direct(infected="u", ahead="", **equations):
    lines = [f"infected = {infected.split()}", "[equations]"]
    lines += [f'{name} = "{text}"' for name, text in equations.items()]
    return "\n".join([*lines, "[disease_free]", *ahead.split(", ")])


SAME = {
    "a Gaussian by its formula": (
        r"u_t = 2(1 - u)(J*u) - u \\ J(x) = \frac{1}{\sqrt{2\pi}\sigma} e^{-x^2/(2\sigma^2)}"
        r" \\ \sigma = 3",
        direct(u="2*(1 - u)*conv(u, gaussian, 3) - u"),
    ),
    "the heat kernel": (
        r"u_t = \int_{-\infty}^{\infty} \frac{1}{\sqrt{4\pi\alpha}} e^{-\frac{(x-y)^2}{4\alpha}}"
        r" u(y,t-1) dy - u/2 - u^2 \\ \alpha = 2",
        direct(u="conv(u(t - 1), gaussian, 2) - u/2 - u^2"),
    ),
    "a kernel whose weight is not 1": (
        "u_t = (1 - u) ∫_-∞^∞ e^{-|x - y|/b} u(y, t) dy - u\nb = 3",
        direct(u="6*(1 - u)*conv(u, laplace, 3) - u"),
    ),
    "a window": (
        r"u_t = (1 - u) \int_{x-2}^{x+2} u(y,t) dy - u",
        direct(u="4*(1 - u)*conv(u, uniform, 2) - u"),
    ),
    "dde23": (
        "function dydt = f(t,y,Z)\nylag = Z(:,2);\n"
        "dydt = [-2*y(1)*Z(2,1); 2*y(1)*ylag(2) - y(2)];\nend\n"
        "y0 = [1 0]; d_y2 = 1;\nsol = dde23(@f, [1 3], h, [0 9]);",
        direct("I", "S = 1", S="-2*S*I(t - 1)", I="I_xx + 2*S*I(t - 3) - I"),
    ),
    "raised marks": (
        "S' = S^0 - S - (β^1 + β^2) S I\nI' = ΔI + (β^1 + β^2) S I - γ' I\n"
        "S^0 = 2, β^1 = 3, β^2 = 4, γ' = 5",
        direct("I", "S = 2", S="2 - S - 7*S*I", I="I_xx + 7*S*I - 5*I"),
    ),
    "a starred compartment": (
        "dT/dt = 2 - T - V T\ndT*/dt = V T - 3 T*\ndV/dt = 6 T* - V + V_xx",
        direct("U V", "T = 2", T="2 - T - V*T", U="V*T - 3*U", V="6*U - V + V_xx"),
    ),
    "an equation editor": (
        r"$${{\partial u} \over {\partial t}} = 2{{{\partial ^2}u} \over {\partial {x^2}}}"
        r" + 3u\left( {1 - {u \over 5}} \right)$$",
        direct(u=FISHER),
    ),
    "a derivative in brackets": ("u_t = 2(∂^2u/∂x^2) + 3u(1 - u/5)", direct(u=FISHER)),
    "scaled time and place": ("∂u/∂τ = 2∂²u/∂ξ² + 3u(1 - u/5)", direct(u=FISHER)),
    "del2": ("dudt = 8*del2(u, h) + 3*u.*(1 - u/5);", direct(u=FISHER)),
    "the differential inside braces": (
        r"u_t = u_{xx} + (1 - u)\int_0^\infty {e^{-a} u(t-a) da} - u/2",
        direct(u="u_xx + (1 - u)*integral(exp(-a)*u(t - a), a, 0, inf) - u/2"),
    ),
    "S from the total": ("I' = 3 S I - I + I_xx\nS + I = 2", direct(u="u_xx + 3*(2 - u)*u - u")),
    "a table from a PDF": (
        SIR + "β Transmission rate 0.5 day−1 [3]\nγ Recovery rate 0.1 day−1 [4, 5]\nD = 1, S0 = 1",
        direct("I", "S = 1", S="-0.5*S*I", I="I_xx + 0.5*S*I - 0.1*I"),
    ),
    "a resident competitor": (
        "u_t = u_xx + u(2 - u - v/2) - u\nv_t = v(1 - v - u/2)\ninfected: u",
        direct("u", "v = 1", u="u_xx + u*(2 - u - v/2) - u", v="v*(1 - v - u/2)"),
    ),
    "an absent competitor": (
        "u_t = u_xx + u(2 - u - v/2) - u\nv_t = v(1 - v - u/2)\ninfected: u\nv(0) = 0",
        direct("u", "v = 0", u="u_xx + u*(2 - u - v/2) - u", v="v*(1 - v - u/2)"),
    ),
    "the heat kernel over the past": (
        r"u_t = 2(1-u) \int_{-\infty}^t \int_{-\infty}^{\infty} \frac{1}{\sqrt{4\pi(t-s)}}"
        r" e^{-\frac{(x-y)^2}{4(t-s)}} e^{-\mu(t-s)} u(y,s) dy ds - u/3 \\ \mu = 3",
        direct(
            u="2*(1 - u)*integral(exp(-3*a)*conv(u(t - a), gaussian, sqrt(2*a)), a, 0, inf) - u/3"
        ),
    ),
    "a rate d in an integral": (
        r"u_t = u_{xx} + 2\int_0^\infty d e^{-d s} u(t-s) ds - u - u^2 \\ d = 3",
        direct(u="u_xx + 2*integral(3*exp(-3*a)*u(t - a), a, 0, inf) - u - u^2"),
    ),
    "the kernel last, as a function of z": (
        "u_t = 3(1 - u)(u*φ) - u\nφ(z) = e^{-|z|}/2",
        direct(u="3*(1 - u)*conv(u, laplace, 1) - u"),
    ),
    "a divergence without brackets": ("u_t = ∇·D∇u + 3u(1 - u/5)\nD = 2", direct(u=FISHER)),
    "a script's derivatives in x": (
        "dudt = log10(100)*d2udx2 - dudx + 3*u*(1 - u/5);",
        direct(u=f"{FISHER} - u_x"),
    ),
    "a vector that is filled later": (
        "function dy = f(t, y)\ndy = [0; 0];\ndy(1) = -2*y(1)*y(2);\ndy(2) = 2*y(1)*y(2) - y(2);\n"
        "y0 = [1 0]; d_y2 = 1;",
        direct("I", "S = 1", S="-2*S*I", I="I_xx + 2*S*I - I"),
    ),
    "compartments with raised marks": (
        r"\frac{dS^h}{dt} = -2 S^h I^h \\ \frac{dI^h}{dt} = \Delta I^h + 2 S^h I^h - I^h"
        r" \\ S^h(0) = 1",
        direct("I", "S = 1", S="-2*S*I", I="I_xx + 2*S*I - I"),
    ),
    "rates as inverse periods, and S from the first cases": (
        SIR + "β = (2 days)^-1, γ = 1/(10 days), D = 1, S(0) = 1 - I(0), I(0) = 0.25",
        direct("I", "S = 0.75", S="-0.5*S*I", I="I_xx + 0.5*S*I - 0.1*I"),
    ),
    "a subscript that runs into two letters": (
        "u_t = 2Δu + μ_hku(1 - u/5)\nk = 2, μ_h = 1.5",
        direct(u=FISHER),
    ),
    "a letter in script beside its plain form": (
        r"u_t = D u_{xx} + \mathcal{D} u(1 - u/5) \\ D = 2, \mathcal{D} = 3 (see [4])",
        direct(u=FISHER),
    ),
    "a number that is no label": ("u_t = 2u_xx + 6u(1 - u/5) (0.5)", direct(u=FISHER)),
    "a subscript that runs into a rate": (
        "u_t = 2Δu + Λ_vμ_hu(1 - u/5)\nΛ_v = 2, μ_h = 1.5",
        direct(u=FISHER),
    ),
}


@pytest.mark.parametrize("form", SAME)
def test_a_form_means_what_its_file_says(form):
    text, file = SAME[form]
    proposal = propose(text)
    assert proposal.placeholders == ()
    np.testing.assert_allclose(meaning(proposal.model), meaning(read_model(file)), 1e-7, 1e-12)


NOT_READ = [
    (SIR + "γ = 5 days", "given as a duration"),
    (SIR.replace("βSI", "βSI N"), "may have lost fraction bars"),
    (
        "S' = -SI/N\nI' = SI/N - I\nR' = I\nN = S + I + R\nS0 = 900, I0 = 1, R0 = 100",
        "recovered at the start",
    ),
    (r"u_t = \beta^h u - \beta^w u^2", "a power or a name"),
    (r"u_t = 2\frac{1}{2} u - u^2", "mixed number"),
    ("u_t = u (1 - u)^+", "raised +"),
    ("u_t + u_a = -u", "An age as a further variable"),
    ("u_t = u_rr + u_r/r + u(1 - u)", "radius"),
    ("∂_t^α u = u_xx + u", "Fractional"),
    ("u_t = u_xx + u(1 - v)\n0 = v_xx - v + u", "no derivative in time"),
    ("dX = X*(1 - X)*dt + s*X*dW", "Noise"),
    ("dudt = b*u\nb = 1\nb *= 2", "changes a value"),
    ("u_t = u\nΔ = 2", "Laplacian"),
    (SIR + "β = 30 % per day", "a percentage"),
    ("u_t = u - 20% u^2", "a percentage"),
    (SIR + "β = 1·5", "a decimal point or a product"),
    (SIR + r"\beta = 0{\cdot}5", "a decimal point or a product"),
    (SIR + "β = 1d-3", "one number"),
    (SIR + "β = linspace(0, 1, 5)", "one number"),
    (SIR + "In Figure 2, β = 0.5 and in Figure 3 β = 0.7", "two values"),
    (SIR + "| β | contacts (×10^-3) | 2 |", "change the value in this row"),
    (SIR + "| γ | infectious period (days) | 5 |", "given as a duration"),
    (SIR + "| β | 1/day | 2 |\n| D | km^2/year | 1 |", "is in years"),
    ("u_t = u - u^1/2", "Where does the power end"),
    (r"u_t = u(1 - \phi \ast u)", "Which kernel is phi?"),
    ("u_t = u(1 - φ*u)", "Which kernel is φ?"),
    ("u_t = J*u(1 - u)\nJ = gaussian(1)", "What is convolved"),
    ("u_t = J u - u^2\nJ = gaussian(1)", "What does it average?"),
    ("u_t = u(1 - (g**u)(x,t))", "both space and time"),
    ("u_t = u(1 - (g*u)(x,t))\ng(t) = e^{-t}", "reaches into the past"),
    ("u_t = u(1 - ∫_0^L J(x - y) u(y,t) dy)", "over the whole line"),
    ("u_t = ∫_0^h u(t - s) dη(s) - u", "η"),
    ("u_t = f\nf(z) = z(1 - z)", "What is it taken of?"),
    ("u_t = u - H(u - a)", "a function or a product"),
    ("u_t = u - u_τ u", "a delayed value"),
    ("u_t = u + u_xxxx", "a derivative"),
    ("dudt = u + D*Lap*u", "the Laplacian"),
    ("dudt = u + del2(u)", "spacing of the grid"),
    ("u_t = ∞ - u", "∞ may stand only"),
    (SIR + "S(0) = ∞", "∞ may stand only"),
    ("u_t = Δ - u", "Laplacian"),
    ("u_t = u - γ^u u", "a power or a name"),
    ("S_t = S_y - S I\nI_t = I_xx + S I - I", "one direction"),
]


@pytest.mark.parametrize("text, said", NOT_READ)
def test_a_doubtful_form_is_not_read(text, said):
    with pytest.raises(ModelError, match=re.escape(said)):
        from_equations(text)
