"""The fixed parts of the written proof: the kernels' formulas, and the published theorems."""

from ...solvers import Pair

#: ℓ(λ), for a kernel of width w.
SYMBOLS = {
    "diffusion": r"\lambda^2",
    "lattice": r"2\cosh\lambda - 2",
    "cosine": r"\frac{\sinh\lambda w}{\lambda w}\,\frac{\pi^2}{\pi^2 + \lambda^2w^2} - 1",
    "biweight": r"\frac{15}{(\lambda w)^5}\left((\lambda^2w^2 + 3)\sinh\lambda w "
    r"- 3\lambda w\cosh\lambda w\right) - 1",
    "uniform": r"\frac{\sinh\lambda w}{\lambda w} - 1",
    "gaussian": r"e^{\lambda^2w^2/2} - 1",
    "laplace": r"\frac{1}{1 - \lambda^2w^2} - 1",
}
#: The conditions of `solvers/bounds/reach.py`.
ROOM = (
    r"Here $u_1$ is the largest of $1/\lambda^*$; of $s/(1 - e^{-\lambda^* s})$ for each jump of "
    "at most $s$, to which a delay adds $-c\\tau$ if that is positive; and for a Gaussian or "
    r"Laplace kernel $J$, of $\int_0^\infty yJe^{\lambda^* y}dy \big/ \int_0^\infty "
    r"J\,(e^{\lambda^* y} - 1)\,dy$. Such a kernel is log-concave, so what holds at the corner "
    "holds further ahead too."
)
_DIFFUSION = (
    "For diffusion with delays and a bounded pair, see G. Lin and S. Ruan, "
    r"\emph{J. Dynam. Differential Equations} 26 (2014), 583--605, who call such functions "
    "generalized upper and lower solutions. An epidemic model is treated by Z.-C. Wang and J. Wu, "
    r"\emph{Proc. R. Soc. A} 466 (2010), 237--261."
)
_LATTICE = (
    "For an epidemic model on a lattice, see Y.-Y. Chen, J.-S. Guo and F. Hamel, "
    r"\emph{Nonlinearity} 30 (2017), 2334--2359."
)
_KERNEL = (
    "For a delayed epidemic model with a dispersal kernel, see S.-P. Zhang, Y.-R. Yang and "
    r"Y.-H. Zhou, \emph{J. Math. Phys.} 59 (2018), 011513."
)


def to_a_wave(pair: Pair) -> list[str]:
    dispersal = pair.analysis.scenario.dispersal
    source = {"diffusion": _DIFFUSION, "lattice": _LATTICE}.get(dispersal, _KERNEL)
    limits = " that keep the limits" * bool(pair.proof.limits)
    return [
        r"\subsection*{From the inequalities to a wave}",
        "The step from a pair to a wave is Schauder's fixed-point theorem. The wave equations are "
        "written as a fixed-point problem, and the inequalities make its map send the functions "
        f"between the pair{limits} to such functions again. A fixed point solves the wave "
        "equations at the speed $c$. The lower functions keep its infection from vanishing, and "
        f"the pair makes it tend to the disease-free state far ahead. {source}",
        "",
        "That step is not proved here. It is published for particular equations, with further "
        "hypotheses such as Lipschitz reactions, which have to be checked for this model. Nor "
        "does the pair tell what the wave leaves behind.",
    ]
