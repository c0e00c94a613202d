"""A scenario's reactions on a line of points: their tape, and the memory that it works on."""

from collections.abc import Mapping
from typing import cast

import numpy as np

from ..arrays import Array
from ..kernel import codes
from ..kernel.compiled import load
from ..kernel.slopes import Faint, slopes_on
from ..kernel.tape import Memory, Program, Row, Tape
from ..model.evaluate import evaluate
from ..model.reactions import Reactions
from ..model.tree import State


def aligned_zeros(size: int) -> Array:
    """Starts on a cache line, so that no vector of a whole block straddles two."""
    raw = np.zeros(size + 8)
    return raw[-raw.ctypes.data % 64 // 8 :][:size]


class Machine:
    """`react` reads the `slots`, and writes f into `slope`."""

    def __init__(
        self,
        reactions: Reactions,
        parameters: Mapping[str, float],
        points: int,
        faint: Faint | None = None,
    ) -> None:
        memory, states = Memory(), cast(list[State], reactions.columns[: reactions.slot_count])
        tape = Tape(memory, lambda node: float(evaluate(node, parameters)), stages_dip=False)
        slots = {slot: Row("state", number) for number, slot in enumerate(states)}
        for terms in slopes_on(tape, [reactions], lambda each: float(each[0]), slots, faint):
            tape.store(terms, memory.new("layer"))
        block, rows = min(points, codes.BLOCK), len(slots) + memory.counts["layer"]
        values = aligned_zeros(rows * points + memory.counts["scratch"] * block)

        def address(row: Row) -> int:
            if row.kind == "scratch":
                return rows * points + row.number * block
            return (row.number + len(slots) * (row.kind == "layer")) * points

        for row, value in memory.fixed.items():
            values[address(row) : address(row) + block] = value
        layers = values[: rows * points].reshape(rows, points)
        self.slots, self.slope = layers[: len(slots)], layers[len(slots) :]
        program = Program.of(tape.instructions, address)
        #: As the compiled loops take it.
        self.parts = values, program.lines, program.factors, points
        self._react = load("kernel.line").react

    def react(self) -> Array:
        """f, in an array that the next call overwrites."""
        self._react(self.parts)
        return self.slope
