"""A circular SIR front, solved without Epifront's solvers: by plain NumPy and by py-pde.

Both take the nine-point Laplacian, with d scaled so that the grid's c* is right, and RK4 at its
largest stable step. Both keep 41 frames and time the arrivals, as a map does. `prepare_*` does what
is left out of the clock, and returns the solve.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from map_cases import Case
from radial.equations import Array

FRAMES = 41
#: x, y and the arrival times.
Result = tuple[Array, Array, Array]


@dataclass(frozen=True)
class Square:
    """A grid of `count` by `count` cells on the case's map."""

    case: Case
    count: int

    @property
    def spacing(self) -> float:
        return self.case.size[0] / self.count

    @property
    def x(self) -> Array:
        return self.spacing * (np.arange(self.count) + 0.5)

    @property
    def rates(self) -> Array:
        half = self.spacing / self.case.problem.edge / 2
        plain = np.array([self.case.problem.values[f"d_{name}"] for name in "SIR"])
        return plain * (half / math.sinh(half)) ** 2

    @property
    def steps(self) -> int:
        problem = self.case.problem
        stiffness = 16 / 3 * self.rates.max() / self.spacing**2 + problem.values["gamma"]
        return math.ceil(problem.duration * stiffness / 2.78)

    @property
    def step(self) -> float:
        return self.case.problem.duration / self.steps

    def start(self) -> Array:
        infected = self.case.seed(self.x, self.x[:, None])
        return np.array([self.case.problem.values["S0"] + 0 * infected, infected, 0 * infected])

    def record(self, states: Iterable[Array]) -> Result:
        """Takes the state after each step. The edge grows exponentially between two of them."""
        level, frames = self.case.problem.level, [self.start()]
        before = frames[0][1].copy()
        waiting = before < level
        arrival = np.where(waiting, np.nan, 0.0)
        for index, state in enumerate(states):
            new = waiting & (state[1] >= level)
            low, high = before[new], state[1][new]
            arrival[new] = self.step * (index + np.log(level / low) / np.log(high / low))
            waiting ^= new
            before[:] = state[1]
            if (index + 1) * (FRAMES - 1) >= len(frames) * self.steps:
                frames.append(state.astype(np.float32))
        return self.x, self.x, arrival


def prepare_numpy(square: Square) -> Callable[[], Result]:
    """Every operation is in place, on one class at a time, and on contiguous memory."""
    p, step, side = square.case.problem.values, square.step, square.count + 2
    weights = square.rates / (6 * square.spacing**2)
    state, stage, change, total = np.zeros((4, 3, side, side))
    rows, spare = np.zeros((2, side * side))

    def slope(u: Array) -> None:
        u[:, 0], u[:, -1] = u[:, 1], u[:, -2]
        u[:, :, 0], u[:, :, -1] = u[:, :, 1], u[:, :, -2]
        flat, out = u.reshape(3, -1), change.reshape(3, -1)
        for values, result, weight in zip(flat, out, weights, strict=True):
            # The stencil is (1, 4, 1) along x times (1, 4, 1) along y, less 36 at the centre.
            np.multiply(values, 4, out=rows)
            rows[1:-1] += values[2:]
            rows[1:-1] += values[:-2]
            np.multiply(values, -9, out=result)
            result += rows
            result *= 4
            result[side:-side] += rows[2 * side :]
            result[side:-side] += rows[: -2 * side]
            result *= weight
        new = np.multiply(flat[0], flat[1], out=spare)
        new *= p["beta"]
        out[0] -= new
        out[1] += new
        recovered = np.multiply(flat[1], p["gamma"], out=spare)
        out[1] -= recovered
        out[2] += recovered

    def states() -> Iterator[Array]:
        state[:, 1:-1, 1:-1] = square.start()
        for _ in range(square.steps):
            slope(state)
            np.multiply(change, step / 6, out=total)
            for ahead, share in ((1 / 2, 1 / 3), (1 / 2, 1 / 3), (1, 1 / 6)):
                np.add(np.multiply(change, ahead * step, out=stage), state, out=stage)
                slope(stage)
                np.add(total, np.multiply(change, share * step, out=stage), out=total)
            np.add(state, total, out=state)
            yield state[:, 1:-1, 1:-1]

    return lambda: square.record(states())


def prepare_pypde(square: Square) -> Callable[[], Result]:
    """The right side is written for Numba, which is faster than py-pde's equations as text."""
    import pde

    pde.config["operators.cartesian.laplacian_2d_corner_weight"] = 1 / 3
    pde.config["backend.numba.multithreading"] = "never"
    count, rates = square.count, square.rates
    beta, gamma = (square.case.problem.values[name] for name in ("beta", "gamma"))
    grid = pde.CartesianGrid([(0, square.case.size[0])] * 2, count)

    class Epidemic(pde.PDEBase):
        def evolution_rate(self, state: pde.FieldCollection, t: float = 0) -> pde.FieldCollection:
            result = state.copy()
            result.data = self.make_evolution_rate(state, "numba")(state.data, t)
            return result

        def make_evolution_rate(self, state: pde.FieldCollection, backend: object) -> Callable:
            laplace = grid.make_operator("laplace", bc={"derivative": 0}, backend=backend)

            def slope(u: Array, t: float = 0) -> Array:
                out = np.empty_like(u)
                for row in range(3):
                    laplace(u[row], out[row])
                for j in range(count):
                    for i in range(count):
                        new, recovered = beta * u[0, j, i] * u[1, j, i], gamma * u[1, j, i]
                        out[0, j, i] = rates[0] * out[0, j, i] - new
                        out[1, j, i] = rates[1] * out[1, j, i] + new - recovered
                        out[2, j, i] = rates[2] * out[2, j, i] + recovered
                return out

            return slope

    fields = pde.FieldCollection([pde.ScalarField(grid, values) for values in square.start()])
    solver = pde.solvers.RungeKuttaSolver(Epidemic(), backend="numba", adaptive=False)
    advance, step = solver.make_stepper(fields, square.step), square.step
    advance(fields, 0.0, step)

    def states() -> Iterator[Array]:
        fields.data = square.start()
        for index in range(square.steps):
            advance(fields, index * step, (index + 1) * step)
            yield fields.data

    return lambda: square.record(states())
