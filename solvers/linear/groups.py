"""Groups of infected classes that all lead to one another, and the front of each on its own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .linearisation import Linearisation
from .magnitudes import linked_groups


@dataclass(frozen=True)
class Group:
    rows: Array
    #: For each infected class, whether this group leads to it.
    reaches: Array
    grows: bool
    speed: float
    steepness: float


def _edge_of(part: Linearisation) -> tuple[float, float]:
    """A group's own (c, λ). One that does not grow has no speed, and holds no other back."""
    if found := part.minimal_speed():
        return found
    grows = part.even_growth > 0
    return float(part.carried_speed) if grows or not part.transport.drifts else -np.inf, 0.0


def groups_of(linear: Linearisation, c_star: float | None, steepness: float | None) -> list[Group]:
    """A single group has the whole model's c* and λ*."""
    linked = linked_groups(linear)
    if len(linked) == 1:
        return [Group(*linked[0], c_star is not None, c_star or 0.0, steepness or 0.0)]
    alone = [linear.among(rows) for rows, _ in linked]
    return [
        Group(*links, bool(part.even_growth > 0), *_edge_of(part))
        for links, part in zip(linked, alone, strict=True)
    ]


def has_one_source(groups: Sequence[Group]) -> bool:
    """Whether one group grows, and every other class follows it."""
    growing = [group for group in groups if group.grows]
    return len(growing) == 1 and all(growing[0].reaches)


def may_travel(groups: Sequence[Group], speed: float, must_grow: bool) -> Array:
    """For each infected class, whether a wave of this speed may hold it.

    A wave holds a group with all that it reaches, and is as fast as each of them.
    """
    present = np.zeros_like(groups[0].reaches, dtype=bool)
    for group in groups:
        held = [other for other in groups if group.reaches[other.rows[0]]]
        can_spread = any(other.grows for other in held) or not must_grow
        if can_spread and max(other.speed for other in held) <= speed:
            present = np.logical_or(present, group.reaches)
    return present
