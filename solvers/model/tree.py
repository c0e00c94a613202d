"""The tree that an expression is read into. Nothing else of a user's text is ever computed."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass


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


@dataclass(frozen=True)
class Sum:
    """Each part comes with its sign, 1 or −1."""

    parts: tuple[tuple[int, "Node"], ...]


@dataclass(frozen=True)
class Product:
    """Each part comes with its exponent: 1 to multiply, −1 to divide."""

    parts: tuple[tuple[int, "Node"], ...]


@dataclass(frozen=True)
class Call:
    """A function of its arguments. A power is the function `^`."""

    function: str
    arguments: tuple["Node", ...]


Node = Number | Name | State | Sum | Product | Call

ZERO, ONE = Number(0.0), Number(1.0)


def children(node: Node) -> tuple[Node, ...]:
    if isinstance(node, Sum | Product):
        return tuple(part for _, part in node.parts)
    if isinstance(node, Call):
        return node.arguments
    return (node.delay,) if isinstance(node, State) and node.delay else ()


def walk(node: Node) -> Iterator[Node]:
    """Every node of the tree, in reading order."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        pending.extend(reversed(children(node)))


def states_in(node: Node) -> list[State]:
    return list(dict.fromkeys(part for part in walk(node) if isinstance(part, State)))


def names_in(node: Node) -> set[str]:
    """The parameters of an expression, apart from those in its delays."""
    if isinstance(node, Name | State):
        return {node.name} if isinstance(node, Name) else set()
    return set().union(*map(names_in, children(node)))


def undelayed(node: Node) -> Node:
    return map_leaves(node, lambda leaf: State(leaf.name) if isinstance(leaf, State) else leaf)


def map_leaves(node: Node, replace: Callable[[Name | State], Node]) -> Node:
    if isinstance(node, Name | State):
        return replace(node)
    if isinstance(node, Sum | Product):
        return type(node)(tuple((sign, map_leaves(part, replace)) for sign, part in node.parts))
    if isinstance(node, Call):
        return Call(node.function, tuple(map_leaves(part, replace) for part in node.arguments))
    return node
