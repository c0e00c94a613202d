"""A problem's arrival times, by Runge and Kutta's fourth-order method on a fine grid."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.interpolate import CubicSpline
from scipy.sparse.linalg import spsolve

from .equations import Array, Mean, Values
from .problem import Problem
from .spaces import Axis, Matrix, Pieces

#: The room beyond the front, in widths of its edge.
_ROOM = 15


@dataclass(frozen=True)
class System:
    """`transport` has a matrix for each class. `read` gives a field at the places, at a time."""

    distance: Array
    values: Values
    transport: list[Matrix]
    read: Callable[[Array, float], Array]
    mean: Mean = lambda u: u


def _rates(problem: Problem, values: Values) -> list:
    # The river's file writes the water's rate as D.
    written = {"d_W": values["D"]} if problem.model == "river-cholera" else {}
    return [{**values, **written}.get(f"d_{name}", 0.0) for name in problem.equations.classes]


def _along_radius(problem: Problem, x: Array, y: Array, fineness: float) -> System:
    """If everyone drifts, the solution is the radial one about a moving centre."""
    p, circular, count = problem.values, problem.circular, round(24 * fineness)
    length = problem.radius + _ROOM * problem.edge
    axis = Axis(length, problem.cell * problem.edge / fineness)
    if problem.dispersal in ("diffusion", "lattice"):
        operator = axis.laplacian(circular)
    else:
        operator = axis.mean(problem.dispersal, p["kernel_width"], circular, count)
        operator = operator - sparse.eye_array(axis.count)
    contacts = problem.equations.contacts(p)
    mean = axis.mean("gaussian", contacts, circular, count) if contacts else None
    still = axis.at(np.hypot(x, circular * y))

    def read(u: Array, t: float) -> Array:
        return (
            axis.at(np.hypot(x - problem.drift * t, circular * y)) if problem.drift else still
        ) @ u

    transport = [rate * operator for rate in _rates(problem, p)]
    return System(axis.x, p, transport, read, lambda u: u if mean is None else mean @ u)


def _across_belts(problem: Problem, x: Array, y: Array, fineness: float) -> System:
    """Borders are whole numbers, so that a face lies on each."""
    spacing = 1 / math.ceil(1 / (problem.cell * problem.edge)) / fineness
    borders = sorted({end for low, high, _ in problem.belts for end in (low, high)} - {0, math.inf})
    axis = Pieces(problem.radius + _ROOM * problem.edge, spacing, borders)
    p = {name: np.full(axis.count, float(value)) for name, value in problem.values.items()}
    for low, high, values in problem.belts:
        for name, value in values.items():
            p[name][(low < axis.x) & (axis.x < high)] = value
    transport = [axis.fluxes(rate + 0 * axis.x, problem.circular) for rate in _rates(problem, p)]
    at = axis.at(np.hypot(x, problem.circular * y))
    return System(axis.x, p, transport, lambda u, t: at @ u)


def _on_lattice(problem: Problem, x: Array, y: Array, fineness: float) -> System:
    """A quarter of it, mirrored in the seed's row and column."""
    count = math.ceil(max(problem.radius + _ROOM * problem.edge, abs(x).max(), abs(y).max())) + 8
    line = sparse.diags_array([1.0, -2.0, 1.0], offsets=[-1, 0, 1], shape=(count, count)).tolil()
    line[0, 1], line[-1, -1] = 2, -1
    operator, sites = sparse.kronsum(line, line, "csr"), np.arange(count)
    chosen = np.rint(abs(y)).astype(int) * count + np.rint(abs(x)).astype(int)
    transport = [rate * operator for rate in _rates(problem, problem.values)]
    distance = np.hypot(sites, problem.circular * sites[:, None]).ravel()
    return System(distance, problem.values, transport, lambda u, t: u[chosen])


def _in_river(problem: Problem, x: Array, y: Array, fineness: float) -> System:
    """Half of the plane, mirrored in the line of the current."""
    side, spacing = problem.radius + 5 * problem.edge, problem.cell * problem.edge / fineness
    along = Axis(2 * side + problem.drift * problem.duration, spacing)
    across = Axis(side, spacing)
    operator = sparse.kronsum(along.curvature(), across.curvature(), "csr")
    current = problem.drift * sparse.kron(sparse.eye_array(across.count), along.slope(), "csr")
    transport = [
        rate * operator - current if name == problem.equations.drifting else rate * operator
        for name, rate in zip(
            problem.equations.classes, _rates(problem, problem.values), strict=True
        )
    ]
    rows, columns = across.at(y), along.at(x + side)

    def read(u: Array, t: float) -> Array:
        return columns.multiply(rows @ u.reshape(across.count, -1)).sum(axis=1)

    distance = np.hypot(along.x - side, problem.circular * across.x[:, None]).ravel()
    return System(distance, problem.values, transport, read)


def _system(problem: Problem, x: Array, y: Array, fineness: float) -> System:
    if problem.belts:
        return _across_belts(problem, x, y, fineness)
    if problem.dispersal == "lattice":
        return _on_lattice(problem, x, y, fineness)
    if problem.equations.drifting not in ("", problem.equations.classes):
        return _in_river(problem, x, y, fineness)
    return _along_radius(problem, x, y, fineness)


def _start(problem: Problem, system: System) -> Array:
    equations, p = problem.equations, system.values
    rest = equations.rest(p)
    state = np.array([rest.get(name, 0) + 0 * system.distance for name in equations.classes])
    if problem.belts and problem.model == "cholera":
        # The susceptible move, so they settle where ∇·(d∇S) + Λ − μS = 0.
        state[0] = spsolve(Matrix(sparse.diags_array(p["mu"]) - system.transport[0]), p["Lambda"])
    state[equations.classes.index(equations.lead)] = problem.seed(system.distance)
    return state


def _fastest_reaction(problem: Problem, system: System, state: Array) -> float:
    """The largest rate at which a class acts on itself, at the start and amid an epidemic."""
    fastest = 0.0
    for base in (state, 0 * state + 0.5):
        for row, nudge in enumerate(1e-6 * np.eye(len(state))[:, :, None]):
            low, high = (
                problem.equations.react(system.values, u, u, system.mean)[row]
                for u in (base, base + nudge)
            )
            fastest = max(fastest, np.abs(high - low).max() / 1e-6)
    return fastest


def _march(problem: Problem, system: System, fineness: float) -> Iterator[tuple[float, Array]]:
    """Times and states. A step divides the delay, and Hermite's cubic fills in the past."""
    state, delay = _start(problem, system), problem.values.get("tau", 0.0)
    transport = sparse.block_diag(system.transport, "csr")
    transport.eliminate_zeros()
    stiffness = abs(transport).sum(axis=1).max() + 2 * _fastest_reaction(problem, system, state)
    step = min(2.5 / stiffness, 0.1 * problem.beat / fineness)
    lag = math.ceil(delay / step)
    step = delay / lag if lag else step

    def slope(u: Array, past: Array | None) -> Array:
        change = problem.equations.react(system.values, u, u if past is None else past, system.mean)
        return (transport @ u.ravel()).reshape(u.shape) + change

    first, history = state, deque(maxlen=lag + 1)
    for index in range(math.ceil(problem.duration / step) + 1):
        yield index * step, state
        before = middle = after = first if lag else None
        if 0 < lag <= index:
            before = history[-lag][0]
        k1 = slope(state, before)
        history.append((state, k1))
        if 0 < lag <= index:
            after = history[1][0]
            middle = (before + after) / 2 + step / 8 * (history[0][1] - history[1][1])
        k2 = slope(state + step / 2 * k1, middle)
        k3 = slope(state + step / 2 * k2, middle)
        state = state + step / 6 * (k1 + 2 * (k2 + k3) + slope(state + step * k3, after))


def lead_history(problem: Problem, x: Array, y: Array, fineness: float) -> tuple[Array, Array]:
    """Times, and the lead class as times × places. The places are counted from the seed."""
    system = _system(problem, x, y, fineness)
    row = problem.equations.classes.index(problem.equations.lead)
    times, samples = [], []
    for t, state in _march(problem, system, fineness):
        if not times or t - times[-1] > 0.08 * problem.beat / fineness:
            times.append(t)
            samples.append(system.read(state[row], t))
    return np.array(times), np.array(samples)


def passing(times: Array, samples: Array, level: float) -> Array:
    """When each place's history first passes the level, or NaN."""
    above = samples >= level
    piece = np.maximum(above.argmax(axis=0) - 1, 0)
    cubic = CubicSpline(times, samples).c[:, piece, np.arange(len(piece))]
    low, high = np.zeros(len(piece)), np.diff(times)[piece]
    for _ in range(30):
        middle = (low + high) / 2
        passed = np.polyval(cubic, middle) >= level
        low, high = np.where(passed, low, middle), np.where(passed, middle, high)
    return np.where(above[0], 0, np.where(above.any(axis=0), times[piece] + low, np.nan))


def arrival_times(problem: Problem, x: Array, y: Array, fineness: float = 1) -> Array:
    return passing(*lead_history(problem, x, y, fineness), problem.level)
