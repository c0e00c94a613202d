"""A zone as it is drawn, and the patches into which overlapping zones fall."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any, NamedTuple

from ..errors import ModelError
from .shapes import area_of, union_of

Point = tuple[float, float]

MOST_PATCHES = 64


@dataclass(frozen=True)
class Zone:
    """A polygon, or a line with a width. It is a wall, or has parameter values of its own."""

    polygon: tuple[Point, ...] | None = None
    line: tuple[Point, ...] | None = None
    width: float | None = None
    wall: bool = False
    values: Mapping[str, float] = field(default_factory=lambda: MappingProxyType({}), hash=False)
    name: str = ""
    holes: tuple[tuple[Point, ...], ...] = ()

    @property
    def points(self) -> tuple[Point, ...]:
        return self.polygon or self.line or ()

    def to_mapping(self) -> dict[str, Any]:
        entries = {
            "name": self.name,
            "wall": self.wall,
            "values": dict(sorted(self.values.items())),
            "width": self.width,
            "polygon" if self.polygon else "line": [list(point) for point in self.points],
            "holes": [[list(point) for point in hole] for hole in self.holes],
        }
        return {key: value for key, value in entries.items() if value}

    def called(self, index: int) -> str:
        """For a message: Zone 2 ("belt")."""
        return f"Zone {index + 1}" + f' ("{self.name}")' * bool(self.name)


class Patch(NamedTuple):
    """All the ground that has one set of values, and the zones that give them, counted from 0."""

    values: dict[str, float]
    zones: tuple[int, ...]
    shape: Any


def overlay(zones: Sequence[Zone], shapes: Sequence[Any], speck: float) -> tuple[Patch, ...]:
    """Where zones overlap, the later wins for a parameter that both set.

    A piece with an area under `speck` is rounding, and is dropped.
    """
    patches: list[Patch] = []
    for index, (zone, shape) in enumerate(zip(zones, shapes, strict=True)):
        if zone.wall:
            continue
        pieces, rest = [], shape
        for patch in patches:
            shared = area_of(patch.shape & shape)
            if shared.is_empty:
                pieces.append(patch)
                continue
            pieces.append(patch._replace(shape=area_of(patch.shape - shape)))
            pieces.append(Patch({**patch.values, **zone.values}, (*patch.zones, index), shared))
            rest = area_of(rest - patch.shape)
        pieces.append(Patch(dict(zone.values), (index,), rest))
        patches = _merged([piece for piece in pieces if piece.shape.area > speck])
        # A later zone may yet cover some, so the count may pass the limit for a while.
        if len(patches) > 2 * MOST_PATCHES:
            break
    if len(patches) > MOST_PATCHES:
        raise ModelError(
            f"The zones and their overlaps make more than {MOST_PATCHES} different sets of "
            "values. Give more zones the same values, or let fewer overlap.",
            key="zones",
        )
    return tuple(patches)


def _merged(pieces: list[Patch]) -> list[Patch]:
    alike: dict[frozenset[tuple[str, float]], list[Patch]] = {}
    for piece in pieces:
        alike.setdefault(frozenset(piece.values.items()), []).append(piece)
    return [
        Patch(
            group[0].values,
            tuple(sorted({index for piece in group for index in piece.zones})),
            area_of(union_of([piece.shape for piece in group])),
        )
        if len(group) > 1
        else group[0]
        for group in alike.values()
    ]
