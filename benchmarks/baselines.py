"""The benchmark's problem, solved without Epifront's solvers: by SciPy and by py-pde.

Each solver returns the places x and the last frame of I, after keeping 121 frames.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.ndimage import correlate1d

from epifront.solvers import Scenario, analyze, load_model
from epifront.solvers.arrays import Array

Result = tuple[Array, Array]
#: Second differences, by their order.
_SECOND = {
    2: np.array([1.0, -2, 1]),
    4: np.array([-1, 16, -30, 16, -1]) / 12,
    6: np.array([2, -27, 270, -490, 270, -27, 2]) / 180,
}


@dataclass(frozen=True)
class Case:
    """A model at its defaults, from I = 0.05·exp(−(λ*x/2)²) on x ≥ 0, to T = 60/(c*λ*)."""

    name: str
    p: dict[str, float]
    rest: Array
    rates: Array
    steepness: float
    duration: float
    #: For Epifront alone.
    scenario: Scenario

    @classmethod
    def of(cls, name: str) -> "Case":
        scenario = load_model(name).scenario()
        speed, steepness = analyze(scenario).spreading()
        rest, rates = scenario.disease_free, scenario.dispersal_rates
        duration = 60 / (speed * steepness)
        return cls(name, dict(scenario.values), rest, rates, steepness, duration, scenario)

    def infected(self, x: Array) -> Array:
        return 0.05 * np.exp(-((self.steepness * x / 2) ** 2))

    @property
    def length(self) -> float:
        """The front ends near 62/λ*. This leaves it as little room as does no harm."""
        return 85 / self.steepness

    @property
    def times(self) -> Array:
        return np.linspace(0, self.duration, 121)

    def start(self, spacing: float, row: int) -> tuple[Array, Array]:
        """x, and the state as points × compartments, which makes the Jacobian banded."""
        x = np.arange(0, self.length, spacing)
        state = np.tile(self.rest, (len(x), 1))
        state[:, row] = self.infected(x)
        return x, state


def place_of_front(x: Array, infected: Array) -> float:
    """Where I last falls through 1e-3, by a spline through its logarithm."""
    last = np.flatnonzero(infected >= 1e-3)[-1]
    near = slice(last - 4, last + 6)
    roots = CubicSpline(x[near], np.log(infected[near] / 1e-3)).roots(extrapolate=False)
    return float(roots[-1])


def _integrate(
    case: Case, react: Callable, state: Array, stencil: Array, method: str, rtol: float
) -> Array:
    def slope(_: float, flat: Array) -> Array:
        u = flat.reshape(state.shape)
        change = correlate1d(u, stencil, axis=0, mode="mirror") * case.rates
        react(u.T, change.T)
        return change.ravel()

    band = state.shape[1] * (len(stencil) // 2)
    options = {"lband": band, "uband": band} if method == "LSODA" else {}
    solution = solve_ivp(
        slope,
        (0, case.duration),
        state.ravel(),
        method,
        case.times,
        rtol=rtol,
        atol=1e-14,
        **options,
    )
    return solution.y[:, -1].reshape(state.shape)


def scipy_cholera(case: Case, cell: float, order: int, method: str, rtol: float) -> Result:
    p, spacing = case.p, cell / case.steepness

    def react(u: Array, change: Array) -> None:
        s, i, w, r = u
        new = s * (p["beta_w"] * w + p["beta_i"] * i)
        change[0] += p["Lambda"] - new - p["mu"] * s
        change[1] += new - (p["mu"] + p["u"] + p["gamma"]) * i
        change[2] += p["xi"] * i - p["delta"] * w
        change[3] += p["gamma"] * i - p["mu"] * r

    x, state = case.start(spacing, row=1)
    return x, _integrate(case, react, state, _SECOND[order] / spacing**2, method, rtol)[:, 1]


def scipy_lattice(case: Case, method: str, rtol: float) -> Result:
    p = case.p

    def react(u: Array, change: Array) -> None:
        s, v, i, w, r = u
        force = p["alpha"] * p["beta_w"] * w + p["alpha"] * p["beta_h"] * i
        from_s, from_v = force * s, p["sigma"] * force * v
        change[0] += p["Lambda"] - from_s - (p["kappa"] + p["mu"]) * s
        change[1] += p["psi"] * s - from_v - p["mu"] * v
        change[2] += from_s + from_v - (p["gamma"] + p["mu"]) * i
        change[3] += p["theta"] * i - p["delta"] * w
        change[4] += p["gamma"] * i - p["mu"] * r

    x, state = case.start(1.0, row=2)
    return x, _integrate(case, react, state, _SECOND[2], method, rtol)[:, 2]


def scipy_delayed(case: Case, cells: int, method: str, rtol: float) -> Result:
    """The method of steps: each delay's dense output is the next one's past.

    `cells` span the kernel's half width. Its integral is the trapezoid rule, of order 4 here.
    """
    p, tau = case.p, case.p["tau"]
    stencil = (1 + np.cos(np.linspace(-np.pi, np.pi, 2 * cells + 1)[1:-1])) / (2 * cells)
    stencil[cells - 1] -= 1
    x, state = case.start(p["kernel_width"] / cells, row=1)
    flat, past, frames = state.ravel(), None, []

    def slope(t: float, flat: Array) -> Array:
        u = flat.reshape(state.shape)
        before = past(t - tau)[1::3] if past else state[:, 1]
        change = correlate1d(u, stencil, axis=0, mode="mirror") * case.rates
        new, recovered = (
            p["beta"] * u[:, 0] * before / (1 + p["alpha"] * before),
            p["gamma"] * u[:, 1],
        )
        change[:, 0] -= new
        change[:, 1] += new - recovered
        change[:, 2] += recovered
        return change.ravel()

    step = None
    for begin in np.arange(0, case.duration, tau):
        end = min(begin + tau, case.duration)
        piece = solve_ivp(
            slope,
            (begin, end),
            flat,
            method,
            dense_output=True,
            first_step=step and min(step, end - begin),
            rtol=rtol,
            atol=1e-14,
        )
        flat, past, step = piece.y[:, -1], piece.sol, np.diff(piece.t).max() * 1.2
        frames += [past(t) for t in case.times[(case.times > begin) & (case.times <= end)]]
    return x, flat[1::3]


def pypde_cholera(case: Case, cell: float, solver: str) -> Result:
    """Every call compiles the equations again, as it would for a newly typed model."""
    import pde

    grid = pde.CartesianGrid([(0, case.length)], round(case.length * case.steepness / cell))
    x, new = grid.axes_coords[0], "S*(beta_w*W + beta_i*Y)"
    # SymPy reserves I, gamma and Lambda.
    equations = {
        "S": f"d_S*laplace(S) + births - {new} - mu*S",
        "Y": f"d_I*laplace(Y) + {new} - (mu + u + recovery)*Y",
        "W": "d_W*laplace(W) + xi*Y - delta*W",
        "R": "d_R*laplace(R) + recovery*Y - mu*R",
    }
    renamed = {"Lambda": "births", "gamma": "recovery"}
    constants = {renamed.get(name, name): value for name, value in case.p.items()}
    fields = [pde.ScalarField(grid, level) for level in (case.rest[0], case.infected(x), 0, 0)]
    storage = pde.MemoryStorage()
    # Just inside the method's stability limit, which is 2.79·h²/4d.
    step = 0.65 * grid.discretization[0] ** 2 / case.rates.max()
    system = pde.PDE(equations, bc={"derivative": 0}, consts=constants)
    last = system.solve(
        pde.FieldCollection(fields),
        case.duration,
        dt=case.duration / 120 / np.ceil(case.duration / 120 / step),
        solver=solver,
        adaptive=False,
        tracker=storage.tracker(case.duration / 120),
    )
    compiling = system.diagnostics["controller"]["profiler"]["compilation"]
    print(f"py-pde, cell={cell}: {compiling:.1f} s of compiling")
    return x, last[1].data
