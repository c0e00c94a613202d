"""A scenario's reactions on a line of points: their tape, and the memory that it works on."""

from collections.abc import Mapping
from typing import NamedTuple, cast
from weakref import WeakKeyDictionary

import numpy as np

from ..arrays import Array
from ..kernel import codes
from ..kernel.compiled import load
from ..kernel.slopes import Faint, slopes_on
from ..kernel.tape import Memory, Program, Row, Spread, Tape
from ..model.evaluate import evaluate
from ..model.reactions import Reactions
from ..model.tree import State


def aligned_zeros(size: int) -> Array:
    """Starts on a cache line, so that no vector of a whole block straddles two."""
    raw = np.zeros(size + 8)
    return raw[-raw.ctypes.data % 64 // 8 :][:size]


class _Written(NamedTuple):
    """A tape for any number of points: its addresses count rows, the scratch rows from −1 down."""

    program: Program
    scratch_rows: int
    constants: dict[int, Spread]


def _write(reactions: Reactions, parameters: Mapping[str, float], faint: Faint | None) -> _Written:
    memory, states = Memory(), cast(list[State], reactions.columns[: reactions.slot_count])
    tape = Tape(memory, lambda node: float(evaluate(node, parameters)), stages_dip=False)
    slots = {slot: Row("state", number) for number, slot in enumerate(states)}
    for terms in slopes_on(tape, [reactions], lambda each: float(each[0]), slots, faint):
        tape.store(terms, memory.new("layer"))

    def address(row: Row) -> int:
        return (
            ~row.number
            if row.kind == "scratch"
            else row.number + len(slots) * (row.kind == "layer")
        )

    constants = {row.number: value for row, value in memory.fixed.items()}
    return _Written(Program.of(tape.instructions, address), memory.counts["scratch"], constants)


#: One request lays the same reactions on several grids.
_plain_tapes: WeakKeyDictionary[Reactions, _Written] = WeakKeyDictionary()


class Machine:
    """`react` reads the `slots`, and writes f into `slope`."""

    def __init__(
        self,
        reactions: Reactions,
        parameters: Mapping[str, float],
        points: int,
        faint: Faint | None = None,
    ) -> None:
        if faint and faint.floors:
            written = _write(reactions, parameters, faint)
        else:
            if reactions not in _plain_tapes:
                _plain_tapes[reactions] = _write(reactions, parameters, None)
            written = _plain_tapes[reactions]
        block, rows = min(points, codes.BLOCK), reactions.slot_count + len(reactions.matrix)
        values = aligned_zeros(rows * points + written.scratch_rows * block)
        layers, scratch = values[: rows * points].reshape(rows, points), values[rows * points :]
        for row, value in written.constants.items():
            scratch[row * block : (row + 1) * block] = value
        self.slots, self.slope = layers[: reactions.slot_count], layers[reactions.slot_count :]
        lines = written.program.lines.copy()
        places = lines[:, 2:7]
        places[:] = np.where(places < 0, rows * points + ~places * block, places * points)
        #: As the compiled loops take it.
        self.parts = values, lines, written.program.factors, points
        self._react = load("kernel.line").react

    def react(self) -> Array:
        """f, in an array that the next call overwrites."""
        self._react(self.parts)
        return self.slope
