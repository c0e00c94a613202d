"""A scenario's reactions on a line of points: their tape, and the memory that it works on."""

import numpy as np

from ..arrays import Array
from ..kernel import codes
from ..kernel.compiled import load
from ..kernel.slopes import slopes_on
from ..kernel.tape import Memory, Program, Row, Tape
from ..linear.analysis import Analysis
from ..model.evaluate import evaluate


def aligned_zeros(size: int) -> Array:
    """Starts on a cache line, so that no vector of a whole block straddles two."""
    raw = np.zeros(size + 8)
    return raw[-raw.ctypes.data % 64 // 8 :][:size]


class Machine:
    """`react` reads the `slots`, and writes f into `slope`."""

    def __init__(self, analysis: Analysis, points: int) -> None:
        scenario, staged, memory = analysis.scenario, analysis.staged, Memory()
        tape = Tape(memory, lambda node: float(evaluate(node, scenario.values)), stages_dip=False)
        slots = {slot: Row("state", number) for number, slot in enumerate(staged.slots)}
        floors = staged.floors(analysis.tail_floor)
        for terms in slopes_on(tape, [scenario], lambda each: float(each[0]), slots, floors):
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
