"""Writes the reaction terms f onto a tape, in the same way for the line and for a map."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array
from ..model.reactions import Reactions
from ..model.tree import State, states_in
from .tape import Row, Spread, Tape, Terms


class Faint(NamedTuple):
    """Below these `floors` a tail is scaled up, for the equations that are `infected`.

    The others must not feel that: it would set off a class that is unstable.
    """

    floors: Mapping[State, float]
    infected: Array


def slopes_on(
    tape: Tape,
    reactions: Sequence[Reactions],
    spread: Callable[[Array], Spread],
    slots: Mapping[State, Row],
    faint: Faint | None = None,
) -> list[Terms]:
    """f of each compartment. `spread` makes one quantity of a value for each of the `reactions`."""
    matrices, columns = np.array([each.matrix for each in reactions]), reactions[0].columns
    used, lifted, slopes = np.any(matrices, axis=0), None, []
    if faint and faint.floors:
        read = {s for column in used.any(axis=0).nonzero()[0] for s in states_in(columns[column])}
        floors = {slot: floor for slot, floor in faint.floors.items() if slot in read}
        lifted = tape.lifted(slots, floors) if floors else None
    shapes: dict[tuple[int, bool], Row] = {}
    for row in range(len(reactions[0].matrix)):
        lift, terms = lifted if faint and faint.infected[row] else None, []
        for column in used[row].nonzero()[0].tolist():
            if (key := (column, bool(lift))) not in shapes:
                shapes[key] = tape.row(tape.value(columns[column], lift[0] if lift else slots))
            terms += tape.times(spread(matrices[:, row, column]), shapes[key])
        slopes.append(tape.scaled_by(terms, lift[1]) if lift else terms)
    return slopes
