"""Encloses the leading edge: λ1 with its Perron vector, or at c* the double root (λ*, c*).

Each root is first refined as a plain number. A change of sign around it then proves that it is
there, and every later step uses the whole interval.
"""

import math
from collections.abc import Callable

import numpy as np
from flint import arb, arb_mat, arb_series

from ...model.tree import State
from ...proofs.ratio import Undecided
from ...proofs.spans import Balls
from ..roles import Roles
from ..slopes import expansion
from .record import Unproved
from .symbols import Symbols

Matrix = list[list[arb]]
#: Relative half-widths. That of c* lies between that of λ* and its square, as the root is double.
_AROUND_ROOT, _AROUND_SPEED = arb(2) ** -120, arb(2) ** -180
_SETTLED = arb(2) ** -200


def _around(value: arb, radius: arb) -> arb:
    return (value - radius).union(value + radius)


def _null_vector(matrix: Matrix, pivot: int) -> tuple[arb, list[arb]]:
    """The vector with 1 at `pivot` that solves every other row; and what is left of that row."""
    others = [row for row in range(len(matrix)) if row != pivot]
    vector = [arb(1)]
    if others:
        block = arb_mat([[matrix[row][column] for column in others] for row in others])
        try:
            vector = block.solve(arb_mat([[-matrix[row][pivot]] for row in others])).entries()
        except ZeroDivisionError:
            raise Undecided from None
        vector.insert(pivot, arb(1))
    return sum((a * b for a, b in zip(matrix[pivot], vector, strict=True)), arb(0)), vector


def _floats(matrix: Matrix) -> np.ndarray:
    return np.array([[float(entry) for entry in row] for row in matrix])


def _singular_at(
    family: Callable[[arb], Matrix], guess: float, width: arb
) -> tuple[arb, list[arb]]:
    """A place near `guess` where the matrix has a positive null vector, and that vector."""
    start = _floats(family(arb(guess)))
    vectors = (np.linalg.eig(each) for each in (start, start.T))
    right, left = (np.abs(columns[:, roots.real.argmax()]) for roots, columns in vectors)
    pivot = int((left * right).argmax())

    def left_over(at: arb) -> arb:
        return _null_vector(family(at), pivot)[0]

    before, at = arb(guess) * (1 + arb(2) ** -50), arb(guess)
    was = left_over(before).mid()
    for _ in range(40):
        now = left_over(at).mid()
        before, was, at = at, now, (at - now * (at - before) / (now - was)).mid()
        if not abs(at - before) > _SETTLED * abs(at):
            break
    radius = width * abs(at)
    root = _around(at, radius)
    vector = _null_vector(family(root), pivot)[1]
    if not (left_over(at - radius) * left_over(at + radius) < 0 and all(v > 0 for v in vector)):
        raise Undecided
    return root, vector


class Edge:
    """The linearisation, enclosed. `rate` and `speed` are near those that will be asked for."""

    def __init__(self, roles: Roles, balls: Balls, rate: float, speed: float) -> None:
        self.model = model = roles.model
        self.symbols = Symbols(balls, rate, speed)
        sizes = roles.analysis.sizes[model.slot_rows] * roles.moves
        expand = expansion(roles, balls, [arb(1e-40 * size) for size in sizes.tolist()])
        #: For each class that starts empty, its slope in each slot.
        self.slopes: dict[str, dict[State, arb]] = {}
        for name in [*model.infected, *roles.names(roles.filled)]:
            series = expand(roles.reaction(name), 2)
            if () in series:
                raise Undecided
            linear = ((model.slots[m[0]], span) for m, span in series.items() if len(m) == 1)
            self.slopes[name] = {slot: span.as_ball() for slot, span in linear}
        for name in model.infected:
            for slot, slope in self.slopes[name].items():
                if slot.name not in model.infected or not (slot == State(name) or slope >= 0):
                    raise Unproved(f"the slope of {name} in {slot.name} is not known to be ≥ 0")

    def _row(self, name: str, rate: arb, speed: arb, terms: int) -> dict[str, arb_series]:
        row = {other: arb_series([0], prec=terms) for other in self.model.infected}
        row[name] = self.symbols.moving(name, rate, speed, terms)
        for slot, slope in self.slopes[name].items():
            row[slot.name] += slope * self.symbols.reading(slot, rate, speed, terms)
        return row

    def matrix(self, rate: arb, speed: arb) -> Matrix:
        """Its Perron root is Δ(λ, c)."""
        rows = (self._row(name, rate, speed, 1) for name in self.model.infected)
        return [[entry[0] for entry in row.values()] for row in rows]

    def _named(self, vector: list[arb]) -> dict[str, arb]:
        named = dict(zip(self.model.infected, vector, strict=True))
        lead = self.model.lead
        return {name: arb(1) if name == lead else v / named[lead] for name, v in named.items()}

    def root(self, rate: float, speed: arb) -> tuple[arb, dict[str, arb]]:
        """The root of Δ near this rate, and η."""
        root, vector = _singular_at(lambda at: self.matrix(at, speed), rate, _AROUND_ROOT)
        return root, self._named(vector)

    def perron(self, rate: arb, speed: arb) -> tuple[arb, dict[str, arb]]:
        """Δ at this rate, and its vector."""
        matrix = self.matrix(rate, speed)

        def shifted(by: arb) -> Matrix:
            return [[v - by * (i == j) for j, v in enumerate(row)] for i, row in enumerate(matrix)]

        guess = np.linalg.eigvals(_floats(matrix)).real.max()
        # The matrix is as wide as λ1 is, so its own root needs more room.
        root, vector = _singular_at(shifted, guess, _AROUND_ROOT.sqrt())
        return root, self._named(vector)

    def derivatives(self, rate: arb, speed: arb, count: int) -> list[arb]:
        """Of a single infected class: Δ, and its derivatives in λ."""
        lead = self.model.lead
        series = self._row(lead, rate, speed, count)[lead]
        return [series[n] * math.factorial(n) for n in range(count)]

    def double_root(self, rate: float, speed: float, scale: float) -> tuple[arb, arb]:
        """(λ*, c*), by the theorem of Poincaré and Miranda. `scale` is a typical speed."""
        at, pace, nudge = arb(rate), arb(speed), scale * _SETTLED
        for _ in range(20):
            here, near = (self.derivatives(at, pace + by, 3) for by in (0, nudge))
            by_speed = [(after - before) / nudge for before, after in zip(here, near, strict=True)]
            determinant = here[1] * by_speed[1] - here[2] * by_speed[0]
            step = (here[0] * by_speed[1] - here[1] * by_speed[0]) / determinant
            faster = (here[1] * here[1] - here[2] * here[0]) / determinant
            at, pace = (at - step).mid(), (pace - faster).mid()
            if not (abs(step) > _SETTLED * at or abs(faster) > nudge):
                break
        across, along = _AROUND_ROOT * at, _AROUND_SPEED * scale
        rates, speeds = _around(at, across), _around(pace, along)

        def on_face(face: arb) -> arb:
            slope = self.derivatives(rates, face, 2)[1]
            return self.derivatives(at, face, 1)[0] + slope * (rates - at)

        falls, rises = (self.derivatives(at + side * across, speeds, 2)[1] for side in (-1, 1))
        if not (falls < 0 < rises and on_face(pace + along) < 0 < on_face(pace - along)):
            raise Undecided
        return rates, speeds
