"""Resolves the names in an expression, writes out definitions, and holds it to the limits."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from ..errors import ModelError
from . import limits
from .evaluate import evaluate
from .movement import DISPERSED, SLOPE
from .syntax import suggestion
from .tree import Call, Name, Node, Number, State, Sum, children, map_leaves, states_in, walk

_TOO_LARGE = (
    f"With its definitions written out, the model has more than {limits.MODEL_SIZE} symbols "
    "and operations, or is nested too deeply."
)


class Resolver:
    def __init__(
        self,
        compartments: Collection[str],
        parameters: Collection[str],
        definitions: Mapping[str, Node],
        ages: Collection[str] = (),
    ) -> None:
        self.compartments, self.parameters, self.definitions = compartments, parameters, definitions
        self.work = 0
        self.known = [*compartments, *parameters, *definitions]
        #: The names of the integrals' ages, which a definition may use too.
        self.ages = set(ages)

    def note_ages(self, node: Node) -> None:
        for part in walk(node):
            if isinstance(part, Call) and part.function == "integral":
                if part.label in self.known:
                    raise ModelError(
                        f"{part.label} is declared, so it cannot be an integral's age too: "
                        "choose another name for the age."
                    )
                self.ages.add(part.label)

    def with_built_ins(self, node: Node) -> Node:
        """I_xx, ΔI, I_x and inf take their meaning, unless the file declares that name itself."""

        def meaning(leaf: Name | State) -> Node:
            name = leaf.name
            if name in self.known or name in self.ages:
                return leaf
            if name == "inf":
                return Number(np.inf)
            readings = [(DISPERSED, name.removesuffix("_xx")), (SLOPE, name.removesuffix("_x"))]
            readings += [(DISPERSED, name.removeprefix("Δ"))] * ("Δ" not in self.known)
            for function, moved in readings:
                if moved in self.compartments or moved in self.definitions:
                    return Call(function, (replace(leaf, name=moved),))
            return leaf

        return map_leaves(node, meaning)

    def check_names(self, node: Node) -> None:
        """Every name in this expression itself is declared, and its numbers are sound."""
        self.note_ages(node)
        known = [*self.known, *self.ages]
        for part in walk(self.with_built_ins(node)):
            if isinstance(part, Name) and part.name == "t":
                raise ModelError("t may appear only in a delayed value, such as I(t - tau).")
            if isinstance(part, Name | State) and part.name not in known:
                raise ModelError(f"{part.name} is not declared{self._meant(part.name, known)}")
            if isinstance(part, State) and part.name in (*self.parameters, *self.ages):
                raise ModelError(f"{part.name} is a parameter, so it has no delayed value.")

    def _meant(self, name: str, known: list[str]) -> str:
        if name == "e":
            return ": write an exponential as exp(…)."
        if name.endswith("xx") and (moved := name[:-2].rstrip("_")) in self.compartments:
            return f": write dispersal as D*{moved}_xx."
        if re.fullmatch(r"N(?:_\w+|[a-z\d]?)", name) and name[1:] not in known:
            return self._total_advice(name)
        for cut in range(1, len(name)):
            if name[:cut] in known and name[cut:] in known:
                return f": did you mean {name[:cut]}*{name[cut:]}?"
        if (close := suggestion(name, known)) != ".":
            return close
        return ": give it a value in [parameters], or an expression in [definitions]."

    def _total_advice(self, name: str) -> str:
        """N_h is the total of S_h and I_h."""
        parts = [other for other in self.compartments if name[1:] and other.endswith(name[1:])]
        total = " + ".join(parts or self.compartments)
        return (
            f'. For a total, write {name} = "{total}" under [definitions], with the compartments '
            f"that it counts. For a constant, give {name} a value in [parameters]."
        )

    def resolve(self, node: Node, delay: Node | None = None, path: tuple[str, ...] = ()) -> Node:
        """The expression in parameters and compartments alone, `delay` earlier if given."""
        if len(path) > limits.NESTING:
            raise ModelError(_TOO_LARGE)
        self.work += sum(1 for _ in walk(node))
        if self.work > 2 * limits.MODEL_SIZE:
            raise ModelError(_TOO_LARGE)

        def written_out(leaf: Name | State) -> Node:
            lag = delay
            if isinstance(leaf, State) and leaf.delay:
                own = self.constant(leaf.delay, "A delay", path)
                lag = Sum(((1, delay), (1, own))) if delay else own
            if leaf.name in self.compartments:
                self.work += sum(1 for _ in walk(lag)) if lag else 0
                return State(leaf.name, lag)
            if leaf.name in path:
                raise ModelError(f"{leaf.name} is defined by itself: {' → '.join(path)} → ….")
            if leaf.name in self.definitions:
                return self.resolve(self.definitions[leaf.name], lag, (*path, leaf.name))
            return leaf

        try:
            return map_leaves(self.with_built_ins(node), written_out)
        except RecursionError:
            raise ModelError(_TOO_LARGE) from None

    def constant(self, node: Node, what: str, path: tuple[str, ...] = ()) -> Node:
        resolved = self.resolve(node, path=path)
        if states := states_in(resolved):
            raise ModelError(f"{what} may use parameters only, and {states[0].name} is not one.")
        return resolved


def check_numbers(node: Node, depth: int = 0) -> bool:
    """Refuse deep nesting, large powers and numbers without a value. True if it is a number."""
    if depth > 3 * limits.NESTING:
        raise ModelError(_TOO_LARGE)
    parts = children(node)
    if isinstance(node, Call) and node.function == "integral" and parts[2] == Number(np.inf):
        parts = parts[:2]
    elif node == Number(np.inf):
        raise ModelError("inf may stand only as the upper limit of an integral.")
    numeric = [check_numbers(part, depth + 1) for part in parts]
    is_power = isinstance(node, Call) and node.function == "^" and numeric[1]
    if is_power and abs(evaluate(parts[1], {})) > limits.LARGEST_POWER:
        raise ModelError(f"A power is larger than {limits.LARGEST_POWER}.")
    is_operator = isinstance(node, Call) and node.label
    if isinstance(node, Name | State) or is_operator or not all(numeric):
        return False
    if not np.abs(evaluate(node, {})) <= limits.LARGEST_NUMBER:
        raise ModelError(
            f"A number in the expression is undefined or larger than {limits.LARGEST_NUMBER:g}."
        )
    return True
