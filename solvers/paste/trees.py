"""Small operations on trees that the steps of reading share."""

import zlib
from collections import defaultdict, deque
from collections.abc import Callable, Mapping
from itertools import islice

from ..errors import ModelError
from ..model import limits
from ..model.tree import ONE, ZERO, Call, Name, Node, Product, State, Sum, map_leaves, walk

Parts = list[tuple[int, Node]]
TOO_LARGE = (
    f"With its functions and definitions written out, the model has more than {limits.MODEL_SIZE} "
    "symbols and operations, or is nested too deeply."
)


def negative(node: Node) -> Node:
    return Sum(((-1, node),))


def sum_of(parts: Parts) -> Node:
    if len(parts) == 1 and parts[0][0] == 1:
        return parts[0][1]
    return Sum(tuple(parts)) if parts else ZERO


def product_of(parts: Parts) -> Node:
    """Without brackets and ones that say nothing."""
    flat: Parts = []
    for power, part in parts:
        flat += part.parts if power == 1 and isinstance(part, Product) else [(power, part)]
    flat = [(power, part) for power, part in flat if part != ONE]
    if len(flat) == 1 and flat[0][0] == 1:
        return flat[0][1]
    return Product(tuple(flat)) if flat else ONE


def signed_terms(node: Node, sign: int = 1) -> Parts:
    """The terms of nested sums, less those that cancel."""
    if not isinstance(node, Sum):
        return [] if node == ZERO else [(sign, node)]
    found = (signed for own, part in node.parts for signed in signed_terms(part, sign * own))
    terms = dict(enumerate(found))
    places: dict[tuple[int, Node], deque[int]] = defaultdict(deque)
    for place, (direction, term) in list(terms.items()):
        if not isinstance(term, Name):
            continue
        if opposite := places[-direction, term]:
            del terms[opposite.popleft()], terms[place]
        else:
            places[direction, term].append(place)
    return list(terms.values())


def rebuilt(node: Node, change: Callable[[Node], Node]) -> Node:
    """The node, with each of its direct parts changed."""
    if isinstance(node, Sum | Product):
        return type(node)(tuple((sign, change(part)) for sign, part in node.parts))
    if isinstance(node, Call):
        return Call(node.function, tuple(map(change, node.arguments)))
    if isinstance(node, State) and node.delay:
        return State(node.name, change(node.delay))
    return node


def substituted(node: Node, values: Mapping[str, Node]) -> Node:
    return within_limit(map_leaves(node, lambda leaf: values.get(leaf.name, leaf)))


def within_limit(node: Node) -> Node:
    """A tree that shares its branches can be far larger than its text."""
    if next(islice(walk(node), limits.MODEL_SIZE, None), None) is not None:
        raise ModelError(TOO_LARGE)
    return node


def has_state(node: Node) -> bool:
    return any(isinstance(part, State) for part in walk(node))


def names_of(node: Node) -> list[str]:
    """In reading order, with those in delays."""
    return list(dict.fromkeys(part.name for part in walk(node) if isinstance(part, Name)))


def unrelated_values(node: Node) -> dict[str, float]:
    """A value for each name, at which two different formulas do not agree by chance."""
    return {name: 0.1 + zlib.crc32(name.encode()) / 2**33 for name in names_of(node)}
