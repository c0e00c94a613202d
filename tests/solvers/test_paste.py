"""Pasted equations give the model that they state, or a question. They never give another one."""

import re
import tomllib

import pytest
from cases import ROOT

from epifront.solvers import ModelError, analyze, from_equations, load_model, read_model
from epifront.solvers.paste.proposal import propose
from epifront.solvers.paste.remarks import Question

SIR = "dS/dt = -βSI\ndI/dt = βSI - γI + D I_xx\n"

PAPERS = {
    "cholera": r"""
$$\begin{cases} \frac{\partial S(x,t)}{\partial t} = \Lambda - \beta_w S(x,t)W(x,t)
  - \beta_i S(x,t)I(x,t) - \mu S(x,t) + d_1 \Delta S \\
\frac{\partial I(x,t)}{\partial t} = \beta_w S(x,t)W(x,t) + \beta_i S(x,t)I(x,t)
  - (\mu + u + \gamma)I(x,t) + d_2 \Delta I \\
\frac{\partial W(x,t)}{\partial t} = \xi I(x,t) - \delta W(x,t) + d_3 \Delta W \\
\frac{\partial R(x,t)}{\partial t} = \gamma I(x,t) - \mu R(x,t) + d_4 \Delta R \end{cases}$$
where $\Lambda = \mu = 0.1$, $\beta_w = 0.6$, $\beta_i = 0.2$, $u = 2\times10^{-2}$, $\gamma = 1/4$,
ξ = 0.5; δ = 0.4; d₁ = d₄ = 1; d2 = 0.8 and d_3 = 0.3.""",
    "cholera-vaccination": r"""
\begin{align}
\frac{dS_j}{dt} &= d_1 [S_{j+1} - 2S_j + S_{j-1}] + \Lambda - \alpha (\beta_w W_j + \beta_h I_j) S_j
   - (\kappa + \mu) S_j, \label{s} \\
\frac{dV_j}{dt} &= d_1 [V_{j+1} - 2V_j + V_{j-1}] + \psi S_j \nonumber \\
   &\quad - \sigma \alpha (\beta_w W_j + \beta_h I_j) V_j - \mu V_j, \\
\frac{dI_j}{dt} &= d_3 [I_{j+1}(t) - 2I_j(t) + I_{j-1}(t)]
   + \alpha (\beta_w W_j + \beta_h I_j) (S_j + \sigma V_j) - (\gamma + \mu) I_j, \\
\frac{dW_j}{dt} &= d_4 [W_{j+1} + W_{j-1} - 2W_j] + \theta I_j - \delta W_j, & j \in \mathbb{Z}.
\end{align}
Lambda = 0.1, mu = 0.1, alpha = 1, beta_w = 0.9, beta_h = 0.4, kappa = 0.1, psi = kappa
sigma = 0.3, gamma = 0.25, theta = 0.5, delta = 0.4, (d_1, d_3, d_4) = (0.5, 0.4, 0.2)""",
    "delayed-sir": r"""
∂S(x, t)
∂t = d1(J ∗ S(x, t) − S(x, t)) − f(S(x, t))g(I(x, t − τ)),
∂I(x, t)
∂t = d2(J ∗ I(x, t) − I(x, t)) + f(S(x, t))g(I(x, t − τ)) − γI(x, t),   (1)
f(S) = βS, g(I) = I/(1 + αI)
β = 1.5 α = 1 γ = 0.5 τ = 1 S0 = 1 d1 = d2 = 1
J = cosine(2)""",
}


def figures(text):
    analysis = analyze(read_model(from_equations(text)).scenario())
    return analysis.r0, analysis.c_star


@pytest.mark.parametrize("name", PAPERS)
def test_a_paper_gives_the_figures_of_the_gallery(name):
    expected = analyze(load_model(name).scenario())
    assert propose(PAPERS[name]).placeholders == ()
    assert figures(PAPERS[name]) == pytest.approx((expected.r0, expected.c_star), 1e-9)


# Each is an SIR model with βS₀ = 0.6, γ = 0.2 and D = 2, so R0 = 3 and c* = 2√0.8.
SAME_MODEL = [
    "S' = -β S I\nI' = β S I - γ I + 2ΔI  (2.1)\n- β = 0.6 per day\n- 1/γ = 5 days\n- S(0) = 1",
    "St = −βSI\nIt = DIxx + βSI − γI\nβ = 6 × 10−4, γ = 20%, D = 2 km²/day, S₀ = 1 000",
    r"\dot S = -\beta\frac{SI}{N}, \quad \partial_t I - \nabla\cdot(D\nabla I) = "
    r"\frac{\beta S I}{N} - \gamma I \\ \dot{R} = \gamma I \\ N(t) = S(t) + I(t) + R(t) = 500"
    "\nR_0 = 3, \\beta = R_0\\gamma, \\gamma^{-1} = 5, D = 2",
    "dSdt = -p.b.*S.*I;\ndIdt = p.b.*S.*I ...\n - d_I*I + D*I_xx; % ill\n"
    "p.b = 0.6; d_I = 1/5; D = 2; S = 1;",
    "function [c,f,s] = pde(x,t,u,dudx)\nS = u(1); I = u(2); b = 0.6;\nc = [1; 1];\n"
    "f = [1; 2].*dudx;\ns = [-b*S*I\n b*S*I - 0.2*I];\nS0 = 1;\nend",
    "f = @(t,y) [-k(1)*y(1)*y(2); k(1)*y(1)*y(2) - k(2)*y(2)];\nk = [0.6 0.2]; y0 = [1 0];\n"
    "d_y2 = 2\n[t,y] = ode45(f, [0 9], y0);",
    r"\newcommand{\pd}[2]{\frac{\partial #1}{\partial #2}} \pd{u}{t} = -a u v \\ "
    r"\pd{v}{t} = 2\left(v_{xx} + v_{yy}\right) + auv - bv"
    "\n| a | contact | 0.6 |\n| b | loss | 0.2 |\nu + v = 1",
    "2 dS/dt = -1.2 S I\ndI/dt = 2 ∂²I/∂x² + I(0.6S - 0.2)\nS(0) = 0.99, I(0) = 0.01, N = 1",
]


@pytest.mark.parametrize("text", SAME_MODEL, ids=range(len(SAME_MODEL)))
def test_one_model_in_many_hands(text):
    assert propose(text).placeholders == ()
    assert figures(text) == pytest.approx((3, 2 * 0.8**0.5))


KENDALL = "S_t = -2 S {0}\nI_t = 2 S {0} - I\nJ = gaussian(1)"
WINDOW = r"I_t = I_{{xx}} + \frac{{1 - I}}{{2}} {} - 0.4 I"


@pytest.mark.parametrize(
    "text, c_star",
    [
        (KENDALL.format("(J*I)(x, t)"), 2.1928038),
        (KENDALL.format(r"\int_{\mathbb{R}} J(x - y) I(y, t)\,\mathrm{d}y"), 2.1928038),
        (KENDALL.format("∫_-∞^∞ I(x - y, t) J(y) dy"), 2.1928038),
        (WINDOW.format(r"\int_0^2 I(x, t - a)\,da"), 0.9273730),
        (WINDOW.format(r"\int_{t-2}^{t} I(x, s) ds"), 0.9273730),
        (WINDOW.format(r"\int_{-2}^0 I(t + \theta) d\theta"), 0.9273730),
        ("u_t + 0.5 u_x = u_xx + u(1 - u)", 2.5),
        # The least of (e^(λ²/2) − 1 + 1)/λ is √e.
        ("u_t = ∫ J(x - y)[u(y) - u(x)] dy + u(1 - u)\nkernel: gaussian(1)", 1.6487213),
        ("S_t = S_xx - 2SI\nI_t = J*I - I + 2SI - I\nJ = gaussian(1)", 1.6487213),
    ],
)
def test_drift_kernels_and_delays(text, c_star):
    assert figures(text)[1] == pytest.approx(c_star, 1e-6)


@pytest.mark.parametrize(
    "text, said",
    [
        (SIR.replace("βSI", "β SI") + "SI = 3", "Is SI one name, or the product S*I?"),
        (SIR + "SI = 3", "Is βSI β*SI or β*S*I?"),
        (SIR.replace("γI", "γ_hv I") + "γ_h = 1, v = 2", "Is γ_hv one name"),
        ("dS/dt = -rS I\ndI/dt = rS I - I", "Is rS one name"),
        ("dS/dt = -beta*SI\ndI/dt = beta*SI - I", "Is SI one name"),
        ("dS/dt = -βISI\ndI/dt = βISI - I", "one name"),
        ("u_t = u(1 - u) - mu", "Greek letter or the product"),
        ("u_t = u - u2", "the power u^2"),
        (SIR.replace("βSI", "β/N S I"), "Where does the denominator end"),
        (SIR.replace("βSI", "βSI/1+αI"), "What is the denominator"),
        ("dS/dt = -βSI\nN\ndI/dt = βSI", "Line 2: “N” has no ="),
        ("dS dt = -βSI N, dI dt = βSI N - γI", "lost its fraction bars"),
        ("dI/dt = β e^-μτ I(t - τ) - I", "Where does the power end"),
        (SIR.replace("βSI", "f(I) S"), "a function or a product"),
        (SIR + "dR/dt = d(J*R - R)", "Which kernel is J?"),
        (SIR + "β = 0.1–0.3", "a range"),
        (SIR + "β = 0.1 to 0.3", "“0.3” belong to"),
        (SIR + "β = 1\nβ = 2", "two values"),
        (SIR + "β = 1/day, γ = 3 per year", "is in years"),
        (SIR + "N = 2 million", "What is the value"),
        (SIR + "β = 10,000", "comma"),
        (SIR + "β = 30% of contacts", "a percentage"),
        (SIR.replace("γI", "γI/N") + "N = S + I + R", "R looks like a compartment"),
        (SIR + "β(t) = b(1 + sin(ω t))", "seasons"),
        (SIR.replace("β", "β(x)"), "varies with the place x"),
        ("u_t = (u u_x)_x + u", "depends on the state"),
        ("u_t = u_xx + u, 0 < x < h(t)", "Free boundaries"),
        ("S_{n+1} = S_n - β S_n I_n", "discrete time"),
        (SIR + r"γ = \begin{cases} 1, & I < 2 \\ 3, & I > 2 \end{cases}", "cases are not"),
        ("u_t = ∫_0^t u(s) ds - u", "grows with t"),
        ("u_t = u + __import__('a')", "cannot be read"),
        ("β = 1", "no equation"),
    ],
)
def test_what_is_unclear_or_unsupported_is_named(text, said):
    with pytest.raises(ModelError, match=re.escape(said)):
        from_equations(text)


@pytest.mark.parametrize(
    "text",
    [
        "dS/dt = -rS I\ndI/dt = r2 S I - I",
        "u_t = J*u - u + u(1 - u)",
        "u_t = u_xx + u(1 - u - v/2)\nv_t = v(1 - v - u/2)",
    ],
)
def test_each_choice_of_a_question_settles_it(text):
    with pytest.raises(Question) as asked:
        from_equations(text)
    files = {from_equations(f"{text}\n{line}") for line in asked.value.choices.values()}
    assert len(files) > 1


def test_placeholders_readings_and_unused_lines_are_all_in_the_file():
    text = from_equations(SIR + 'γ = 0.2 # the "rate" \\n\ntmax = 100\nSee Table 2 for these.')
    parameters = tomllib.loads(text)["parameters"]
    marked = [name for name, entry in parameters.items() if entry.get("label") == "placeholder"]
    assert marked == ["β", "S0", "D"] and "placeholder:\n#   β, S0, D\n" in text
    assert parameters["γ"] == {"value": 0.2, "label": 'the "rate" \\n'}
    for comment in ("βSI is read as β*S*I", "Line 4: “tmax = 100”", "Line 5: “See Table 2"):
        assert comment in text


def test_a_kernel_does_not_take_the_width_of_another():
    text = "u_t = J*u - u + u(1 - K*u)\nK = laplace\n"
    assert propose(text + "J = gaussian(1)").placeholders == ("width_K",)
    assert propose(text + "J = gaussian(1)\nwidth_K = 3").placeholders == ()
    with pytest.raises(Question, match="How wide"):
        propose(text + "J(x) = e^{-|x|}/2")


def test_a_placeholder_for_a_level_takes_a_value_by_its_name():
    text = "S_1' = -S_1 I\nI' = S_1 I - I + I_xx\n"
    (name,) = propose(text).placeholders
    assert figures(f"{text}{name} = 3")[0] == pytest.approx(3)


def test_shares_do_not_add_up_to_a_total_that_no_equation_uses():
    assert propose("s' = -2 s i\ni' = 2 s i - i\nN = 1000").placeholders == ("s0",)


def test_a_death_rate_called_d_I_moves_nobody():
    assert figures("dS/dt = -S I\ndI/dt = S I - d_I I\nd_I = 0.5") == (pytest.approx(2), 0)


def test_the_vaccinated_share_the_total():
    text = "S' = ωV - φS - SI\nV' = φS - ωV\nI' = SI - I\nφ = 3, ω = 1, N = 100"
    assert list(read_model(from_equations(text)).scenario().disease_free) == [25, 75, 0]


@pytest.mark.parametrize("name", ["fox-rabies", "seir", "ross-macdonald", "nicholson", "cholera"])
def test_the_proposed_infected_classes_are_those_of_the_gallery(name):
    model = load_model(name)
    lines = [f"d{name}/dt = {text}" for name, text in model.file.equations.items()]
    lines += [f"{name} = {text}" for name, text in model.file.definitions.items()]
    lines += [f"{name} = {value}" for name, value in model.scenario().values.items()]
    assert read_model(from_equations("\n".join(lines))).infected == model.infected


def test_the_example_in_the_manual():
    names = {}
    page = (ROOT / "docs" / "paste.md").read_text("utf-8")
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], names)
    assert names["r0"] == pytest.approx(3)
