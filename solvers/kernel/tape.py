"""Writes a model's reactions as a tape: a list of vector operations for the compiled loop.

The loop's memory holds layers, which have a value for each cell, and scratch rows, which last for
one block of cells. A parameter that differs between zones is a layer.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from ..arrays import TINY, Array
from ..model.tree import Call, Node, Product, State, Sum, states_in
from . import codes

#: A quantity that is the same everywhere, or has a value in each cell.
Spread = float | Array
_OF_ONE = {"exp": codes.EXP, "log": codes.LOG, "tanh": codes.TANH}
_NONE = (0.0,) * 4
_OF_TWO = {"min": codes.LEAST, "max": codes.GREATEST}


class Row(NamedTuple):
    """A `state` is a compartment at the stage in hand, and a `register` one at a given stage."""

    kind: Literal["scratch", "layer", "state", "register"]
    number: int


#: Σ factor·row. Sums are gathered in this form, so that one instruction adds four terms.
Terms = list[tuple[float, Row]]


class Instruction(NamedTuple):
    code: int
    out: Row
    rows: tuple[Row, ...]
    factors: tuple[float, ...] = ()
    #: What each factor gains for each unit of the time step.
    per_step: tuple[float, ...] = ()
    motion: int = 0


@dataclass
class Memory:
    """Hands out rows, and remembers those whose values never change."""

    fixed: dict[Row, Spread] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=lambda: {"scratch": 0, "layer": 0})
    _numbers: dict[float, Row] = field(default_factory=dict)

    def new(self, kind: Literal["scratch", "layer"]) -> Row:
        self.counts[kind] += 1
        return Row(kind, self.counts[kind] - 1)

    def constant(self, value: Spread) -> Row:
        if isinstance(value, np.ndarray):
            row = self.new("layer")
        elif (row := self._numbers.get(value)) is None:  # type: ignore[assignment]
            row = self._numbers[value] = self.new("scratch")
        self.fixed[row] = value
        return row


class Tape:
    """`parameters` gives the value of an expression that holds no compartment.

    With `stages_dip`, a density can be a hair below 0 within a step, where its root has no value.
    """

    def __init__(
        self, memory: Memory, parameters: Callable[[Node], Spread], stages_dip: bool = True
    ) -> None:
        self.memory, self._parameters, self._stages_dip = memory, parameters, stages_dip
        self.instructions: list[Instruction] = []
        self._done: dict[tuple[int, tuple[Row, ...], tuple[float, ...]], Row] = {}

    def _apply(self, code: int, *rows: Row, factors: tuple[float, ...] = ()) -> Row:
        if (key := (code, rows, factors)) not in self._done:
            self._done[key] = self.memory.new("scratch")
            self.instructions.append(Instruction(code, self._done[key], rows, factors))
        return self._done[key]

    def row(self, terms: Terms) -> Row:
        terms = list(terms) or [(1.0, self.memory.constant(0.0))]
        while len(terms) > 1 or terms[0][0] != 1:
            factors, rows = zip(*terms[:4], strict=True)
            terms[:4] = [(1.0, self._apply(len(rows), *rows, factors=factors))]
        return terms[0][1]

    def store(self, terms: Terms, layer: Row) -> None:
        if not 0 < len(terms) <= 4:
            terms = [(1.0, self.row(terms[:-3])), *terms[-3:]]
        factors, rows = zip(*terms, strict=True)
        self.instructions.append(Instruction(len(rows), layer, rows, factors))

    def times(self, factor: Spread, row: Row) -> Terms:
        if isinstance(factor, np.ndarray):
            return [(1.0, self._apply(codes.TIMES, self.memory.constant(factor), row))]
        return [(factor, row)] if factor else []

    def _bounded(self, code: int, row: Row, bound: float) -> Row:
        return self._apply(code, row, self.memory.constant(bound))

    def value(self, node: Node, slots: Mapping[State, Row]) -> Terms:
        if not states_in(node):
            number = self._parameters(node)
            if isinstance(number, np.ndarray):
                return [(1.0, self.memory.constant(number))]
            return [(number, self.memory.constant(1.0))]
        if isinstance(node, State):
            return [(1.0, slots[node])]
        if isinstance(node, Sum):
            return [(sign * k, row) for sign, p in node.parts for k, row in self.value(p, slots)]
        if isinstance(node, Product):
            return self._product(node, slots)
        assert isinstance(node, Call)
        return [(1.0, self._call(node, slots))]

    def _product(self, node: Product, slots: Mapping[State, Row]) -> Terms:
        varying = sorted((part for part in node.parts if states_in(part[1])), key=lambda p: -p[0])
        result = None if varying[0][0] > 0 else self.memory.constant(1.0)
        for power, part in varying:
            row = self.row(self.value(part, slots))
            code = codes.TIMES if power > 0 else codes.OVER
            result = row if result is None else self._apply(code, result, row)
        assert result is not None
        constants = tuple(part for part in node.parts if not states_in(part[1]))
        return self.times(self._parameters(Product(constants)), result)

    def _call(self, node: Call, slots: Mapping[State, Row]) -> Row:
        first = self.row(self.value(node.arguments[0], slots))
        if node.function in _OF_ONE:
            return self._apply(_OF_ONE[node.function], first)
        if node.function == "abs":
            return self._apply(codes.GREATEST, first, self.row([(-1.0, first)]))
        last = node.arguments[-1]
        if node.function in _OF_TWO:
            return self._apply(_OF_TWO[node.function], first, self.row(self.value(last, slots)))
        power = 0.5 if node.function == "sqrt" else None
        if power is None and not states_in(last):
            fixed = self._parameters(last)
            power = fixed if isinstance(fixed, float) else None
        if power in (1, 2, 3, 4):
            result = first
            for _ in range(int(power) - 1):
                result = self._apply(codes.TIMES, result, first)
            return result
        if self._stages_dip and (power is None or power % 1):
            first = self._bounded(codes.GREATEST, first, 0.0)
        if power == 0.5:
            return self._apply(codes.ROOT, first)
        return self._apply(codes.POWER, first, self.row(self.value(last, slots)))

    def lifted(
        self, slots: Mapping[State, Row], floors: Mapping[State, float]
    ) -> tuple[dict[State, Row], Row]:
        """The slots with a faint tail scaled up to these floors, and the factor to scale back by.

        Rounding would lose the tail in a term such as 1 − exp(−I), and so slow the front.
        """
        level = self.memory.constant(TINY)
        for slot, floor in floors.items():
            level = self._apply(codes.GREATEST, level, self.row([(1 / floor, slots[slot])]))
        level = self._bounded(codes.LEAST, level, 1.0)
        # A stage's tail can be negative, and is then no multiple of the level.
        faint = {slot: self._bounded(codes.GREATEST, slots[slot], 0.0) for slot in floors}
        return {**slots, **{s: self._apply(codes.OVER, faint[s], level) for s in floors}}, level

    def scaled_by(self, terms: Terms, row: Row) -> Terms:
        return [(1.0, self._apply(codes.TIMES, self.row(terms), row))]


@dataclass(frozen=True)
class Program:
    """A tape as the arrays that the loop reads."""

    lines: Array
    factors: Array
    per_step: Array

    @classmethod
    def of(cls, instructions: Sequence[Instruction], address: Callable[[Row], int]) -> "Program":
        lines, factors = [], []
        for each in instructions:
            rows = (each.out, *each.rows)
            layers = sum((row.kind != "scratch") << place for place, row in enumerate(rows))
            lines.append([each.code, layers, *map(address, rows), 0, 0, 0, 0][:8])
            if each.code == codes.MOVE:
                lines[-1][5] = each.motion
            factors.append((*each.factors, *_NONE)[:4] + (*each.per_step, *_NONE)[:4])
        both = np.array(factors, dtype=float)
        return cls(np.array(lines, dtype=np.int64), both[:, :4].copy(), both[:, 4:].copy())

    @classmethod
    def staggered(cls, programs: Sequence["Program"], lag: int) -> "Program":
        """All in one sweep: each is `lag` blocks behind the last, whose results are at hand."""
        lines = np.vstack([each.lines for each in programs])
        lines[:, 7] = lag * np.repeat(range(len(programs)), [len(each.lines) for each in programs])
        factors = np.vstack([each.factors for each in programs])
        return cls(lines, factors, np.vstack([each.per_step for each in programs]))
