"""From the entries of [parameters] to parameters: the implied ones, chains, and shares."""

from collections.abc import Callable, Collection, Mapping
from graphlib import CycleError, TopologicalSorter

from ..errors import ModelError
from .declarations import Declarations
from .evaluate import evaluate
from .movement import Movement
from .parameters import Parameter
from .schema import ParameterEntry
from .shares import find_shares
from .syntax import suggestion
from .tree import Name, Node, Product, Sum, free_names, states_in
from .unsupported import STATE_DEPENDENT_DISPERSAL


def _dispersal_rates(movement: Mapping[str, Movement]) -> list[str]:
    """d_X for each compartment whose equation has no dispersal rate of its own."""
    return [f"d_{n}" for n, moves in movement.items() if f"d_{n}" in free_names(moves.mobility)]


def with_usual_entries(
    entries: Mapping[str, ParameterEntry], movement: Mapping[str, Movement]
) -> dict[str, ParameterEntry]:
    usual = {
        name: ParameterEntry(value=0, label=f"Dispersal rate of {name[2:]}")
        for name in _dispersal_rates(movement)
    }
    usual["kernel_width"] = ParameterEntry(value=2, min=0.2, max=10, label="Kernel width")
    complete = dict(entries)
    for name, standard in usual.items():
        entry = entries.get(name, standard)
        complete[name] = entry.model_copy(
            update={
                "label": entry.label or standard.label,
                "group": entry.group or "Dispersal rates",
                "positive": entry.positive or name == "kernel_width",
            }
        )
    return complete


def refuse_state_in_dispersal(name: str, node: Node) -> None:
    if states := states_in(node):
        raise ModelError(
            f"{name} is a dispersal rate, and depends on {states[0].name}. "
            f"{STATE_DEPENDENT_DISPERSAL} If another rate is meant, give it another name."
        )


def check_stray_dispersal(name: str, compartments: Collection[str]) -> None:
    """For a parameter that nothing uses. A number, as in the death rate d_0, is no compartment."""
    if name.startswith("d_") and name[2:] not in compartments and not name[2:].isdigit():
        raise ModelError(
            f"{name} is in no equation, so it reads as a dispersal rate, but there is no "
            f"compartment {name[2:]}{suggestion(name, [f'd_{other}' for other in compartments])}"
        )


def _velocities(movement: Mapping[str, Movement], elsewhere: Collection[Node]) -> set[str]:
    """The parameters that only multiply a drift, so that their sign is its direction."""

    def factors(node: Node) -> set[str]:
        if isinstance(node, Sum | Product):
            kept = (part for sign, part in node.parts if sign > 0 or isinstance(node, Sum))
            return set().union(*map(factors, kept))
        return {node.name} if isinstance(node, Name) else set()

    drifts = set().union(*(factors(moves.drift) for moves in movement.values()))
    others = [*elsewhere, *(moves.mobility for moves in movement.values())]
    return drifts.difference(*map(free_names, others))


def build_parameters(
    entries: Mapping[str, ParameterEntry],
    declarations: Declarations,
    read: Callable[[str], Node],
    movement: Mapping[str, Movement],
    expressions: Collection[Node],
) -> dict[str, Parameter]:
    """`read` resolves an expression. The model's other `expressions` show the shares."""
    rates, follows = _dispersal_rates(movement), {}
    moving = set().union(*(free_names(moves.mobility) for moves in movement.values()))
    for name, entry in entries.items():
        with declarations.at_name(name):
            if (entry.value is None) == (entry.follows is None):
                raise ModelError(f"{name} needs a value or a `follows`, and not both.")
            if entry.follows is None:
                continue
            follows[name] = read(entry.follows)
            if name in moving:
                refuse_state_in_dispersal(name, follows[name])
            if states_in(follows[name]):
                raise ModelError(f"{name} depends on a compartment: put it in [definitions].")
    shares = find_shares(entries, [*expressions, *follows.values()]) - {*rates, "kernel_width"}
    velocities = _velocities(movement, [*expressions, *follows.values()]) - shares
    defaults: dict[str, float] = {}
    parameters = {}
    for name in _in_order(entries, follows, declarations):
        entry = entries[name]
        with declarations.at_name(name):
            value = evaluate(follows[name], defaults) if entry.value is None else entry.value
            defaults[name] = float(value)
            parameters[name] = Parameter.from_entry(
                name,
                entry,
                defaults[name],
                follows.get(name),
                is_share=name in shares,
                is_dispersal_rate=name in rates,
                is_velocity=name in velocities,
            )
    return {name: parameters[name] for name in entries}


def _in_order(
    names: Collection[str], follows: Mapping[str, Node], declarations: Declarations
) -> list[str]:
    """Each parameter after those that it follows."""
    needs = {name: sorted(free_names(follows[name])) if name in follows else [] for name in names}
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        with declarations.at_name(cycle[0]):
            raise ModelError(
                f"{cycle[0]} follows itself: {' → '.join(cycle[:12])}{' → …' * (len(cycle) > 12)}. "
                "Give one of them a value."
            ) from None
