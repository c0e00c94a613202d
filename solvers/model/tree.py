"""The tree that an expression is read into. Nothing else of a user's text is ever computed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import cast

from ..budget import give_way
from ..lazy import cached_property


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Name:
    """A parameter; before names are resolved, also a definition or a compartment."""

    name: str


@dataclass(frozen=True)
class State:
    """A compartment, now or `delay` ago."""

    name: str
    delay: "Node | None" = None
    #: The means that read it at other places and ages, outermost first: see `means.py`.
    through: tuple[int, ...] = ()


class _Branch:
    """Keeps its hash and its states, which would each take a walk through all below it."""

    @cached_property
    def _hash(self) -> int:
        return hash(tuple(getattr(self, name) for name in self.__match_args__))  # type: ignore[attr-defined]

    @cached_property
    def _states(self) -> tuple["State", ...]:
        return tuple(_walked_states(cast("Node", self)))

    def __hash__(self) -> int:
        return self._hash

    def __getstate__(self) -> dict[str, object]:
        """Another process hashes a text differently."""
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}


@dataclass(frozen=True)
class Sum(_Branch):
    """Each part comes with its sign, 1 or −1."""

    parts: tuple[tuple[int, "Node"], ...]
    __hash__ = _Branch.__hash__


@dataclass(frozen=True)
class Product(_Branch):
    """Each part comes with its exponent: 1 to multiply, −1 to divide."""

    parts: tuple[tuple[int, "Node"], ...]
    __hash__ = _Branch.__hash__


@dataclass(frozen=True)
class Call(_Branch):
    """A function of its arguments. A power is the function `^`."""

    function: str
    arguments: tuple["Node", ...]
    #: The kernel of conv(expression, width), or the age of integral(expression, low, high).
    label: str = ""
    __hash__ = _Branch.__hash__


Node = Number | Name | State | Sum | Product | Call

ZERO, ONE = Number(0.0), Number(1.0)


def children(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Sum | Product):
        return tuple(part for _, part in node.parts)
    if isinstance(node, Call):
        return node.arguments
    return (node.delay,) if isinstance(node, State) and node.delay else ()


def with_children(node: Node, parts: Sequence[Node]) -> Node:
    if isinstance(node, Sum | Product):
        return type(node)(tuple(zip((sign for sign, _ in node.parts), parts, strict=True)))
    if isinstance(node, Call):
        return Call(node.function, tuple(parts), node.label)
    return State(node.name, parts[0], node.through) if isinstance(node, State) and parts else node


def walk(node: Node) -> Iterator[Node]:
    """Every node of the tree, in reading order."""
    give_way()
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        pending.extend(reversed(children(node)))


def _walked_states(node: Node) -> list[State]:
    return list(dict.fromkeys(part for part in walk(node) if isinstance(part, State)))


def states_in(node: Node) -> list[State]:
    if isinstance(node, _Branch):
        return list(node._states)
    if not isinstance(node, State):
        return []
    return _walked_states(node) if node.delay else [node]


def _names(node: Node, in_delays: bool) -> set[str]:
    if isinstance(node, Name):
        return {node.name}
    if isinstance(node, State) and not in_delays:
        return set()
    found = [_names(part, in_delays) for part in children(node)]
    if isinstance(node, Call) and node.function == "integral":
        found[0].discard(node.label)
    return set().union(*found)


def names_in(node: Node) -> set[str]:
    """The parameters of an expression, apart from those in its delays."""
    return _names(node, in_delays=False)


def free_names(node: Node) -> set[str]:
    """Every name that needs a value: all but the age of an integral, inside that integral."""
    return _names(node, in_delays=True)


def undelayed(node: Node) -> Node:
    return map_leaves(node, lambda leaf: State(leaf.name) if isinstance(leaf, State) else leaf)


def map_leaves(node: Node, replace: Callable[[Name | State], Node]) -> Node:
    if isinstance(node, Name | State):
        return replace(node)
    give_way()
    if isinstance(node, Sum | Product):
        return type(node)(tuple((sign, map_leaves(part, replace)) for sign, part in node.parts))
    if isinstance(node, Call):
        return with_children(node, [map_leaves(part, replace) for part in node.arguments])
    return node
