"""Writes the reaction terms f onto a tape, in the same way for the line and for a map."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ..arrays import Array
from ..model.model import Scenario
from ..model.tree import State, states_in
from .tape import Row, Spread, Tape, Terms


def slopes_on(
    tape: Tape,
    scenarios: Sequence[Scenario],
    spread: Callable[[Array], Spread],
    slots: Mapping[State, Row],
    floors: Mapping[State, float],
) -> list[Terms]:
    """f of each compartment. `spread` makes one quantity of a value for each scenario.

    Below its `floors` a faint tail is scaled up. The uninfected must not feel that: it would set
    off one that is unstable.
    """
    model, reactions = scenarios[0].model, [each.staged_reactions for each in scenarios]
    matrices, slopes, lifted = np.array([each.matrix for each in reactions]), [], None
    if floors:
        read = {state for node in model.staged.values() for state in states_in(node)}
        floors = {slot: floor for slot, floor in floors.items() if slot in read}
        lifted = tape.lifted(slots, floors) if floors else None
    shapes: dict[tuple[int, bool], Row] = {}
    for row, used in enumerate(np.any(matrices, axis=0)):
        lift, terms = lifted if model.is_infected[row] else None, []
        for column in used.nonzero()[0].tolist():
            if (key := (column, bool(lift))) not in shapes:
                shape = reactions[0].columns[column]
                shapes[key] = tape.row(tape.value(shape, lift[0] if lift else slots))
            terms += tape.times(spread(matrices[:, row, column]), shapes[key])
        slopes.append(tape.scaled_by(terms, lift[1]) if lift else terms)
    return slopes
