"""Remarks on a valid model that probably does not say what its author meant."""

import re
from collections.abc import Iterable
from functools import lru_cache

from .model import Model
from .terms import joined
from .tree import Name, Node, free_names

#: More parameters than this are named in one sentence.
_ONE_BY_ONE = 3


def _behind(model: Model, nodes: Iterable[Node]) -> set[str]:
    """The parameters in these expressions, and all that those follow."""
    found: set[str] = set()
    pending = list(nodes)
    while pending:
        names = free_names(pending.pop()).intersection(model.parameters) - found
        found |= names
        pending += filter(None, (model.parameters[name].follows for name in names))
    return found


def _reactions(model: Model) -> list[Node]:
    """Without the kernels' widths, where a dispersal rate is at home: sqrt(2*d_E*tau)."""
    return [*model.equations.values(), *(mean.lag for mean in model.means)]


def unused_parameters(model: Model) -> list[str]:
    nodes = [*_reactions(model), *model.disease_free.values()]
    nodes += [width for mean in model.means for _, width in mean.kernels]
    nodes += [node for moves in model.movement.values() for node in (moves.mobility, moves.drift)]
    nodes += map(joined, model.new_infections.values())
    used = _behind(model, [*nodes, Name("kernel_width")])
    return [name for name in model.parameters if name not in used]


def _unused(model: Model) -> list[str]:
    names, found = unused_parameters(model), []
    for name in names[:_ONE_BY_ONE]:
        moved, advice = re.sub("^[dD]_?", "", name), ""
        if moved in model.compartments and model.movement[moved].is_written:
            advice = f" The equation of {moved} has a dispersal rate of its own."
        elif moved in model.compartments:
            advice = f" The dispersal rate of {moved} is d_{moved}."
        found.append(f"{name} is not used in any equation.{advice}")
    if others := names[_ONE_BY_ONE:]:
        found[-1] += f" Also not used: {', '.join(others)}."
    return found


def _used_twice(model: Model) -> list[str]:
    reacting = _behind(model, _reactions(model))
    names = [
        name for name, p in model.parameters.items() if p.is_dispersal_rate and name in reacting
    ]
    if not names:
        return []
    listed, moved = " and ".join(names), " and ".join(name[2:] for name in names)
    verb, rate = ("is", "rate") if len(names) == 1 else ("are", "rates")
    return [
        f"{listed} {verb} used in a reaction, and also taken as the dispersal {rate} of {moved}. "
        f"For a death rate choose another name, such as mu_{names[-1][2:]}."
    ]


@lru_cache(maxsize=64)
def _doubts(model: Model) -> tuple[str, ...]:
    return *_used_twice(model), *_unused(model)


def model_warnings(model: Model) -> list[str]:
    """What can make a result wrong. In Python each is a ModelWarning."""
    return [*_doubts(model), *model.warnings]


def hints(model: Model) -> list[str]:
    """The warnings, and then what is merely worth knowing."""
    found = [*model_warnings(model), *model.remarks]
    moves = model.scenario().transport.moves[model.infected_rows].any()
    if not moves and not any(mean.kernels for mean in model.means):
        advice = f"Add d_{model.lead} = 1 to [parameters]."
        if model.movement[model.lead].is_written:
            advice = f"The dispersal rate in the equation of {model.lead} is 0."
        found.append(f"No infected compartment moves. {advice}")
    return found
