"""Reads a landscape from a mapping, a text or a file."""

import os
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from ..errors import ModelError
from ..model.textfile import loaded_toml, read_tables
from .entries import MOST_OUTBREAKS, MOST_POINTS, MOST_ZONES, build_landscape
from .files import FILE_BYTES, plain_text, read_json, text_of
from .ground import Landscape
from .places import check_landscape
from .zones import MOST_PATCHES, Patch, Point, Zone

__all__ = [
    "MOST_OUTBREAKS",
    "MOST_PATCHES",
    "MOST_POINTS",
    "MOST_ZONES",
    "Landscape",
    "Patch",
    "Point",
    "Zone",
    "landscape_from_bytes",
    "landscape_from_text",
    "read_landscape",
]

#: TOML's reader takes a time in the square of a dotted key's length.
_MOST_KEY_PARTS = 50
#: The fullest landscape has 150,000 of these signs. tomllib cannot be paused while it reads them.
_SIGNS, _MOST_SIGNS = ",.=[{", 200_000


def read_landscape(
    source: Mapping[str, Any] | str | os.PathLike[str] | Landscape, check_places: bool = True
) -> Landscape:
    """The landscape in a mapping or a TOML file. A ModelError names the fault.

    Without `check_places` the geometry may be faulty, so that it can be shown and put right.
    """
    if isinstance(source, str | os.PathLike):
        return landscape_from_bytes(_contents(source), check_places)
    if not isinstance(source, Landscape | Mapping):
        raise ModelError(
            f"A landscape is a mapping or the path of a TOML file, not {type(source).__name__}."
        )
    landscape = source if isinstance(source, Landscape) else _shared(build_landscape(source))
    if check_places:
        check_landscape(landscape)
    return landscape


@lru_cache(maxsize=8)
def _shared(landscape: Landscape) -> Landscape:
    """The first of equal landscapes, which has its geometry already."""
    return landscape


def landscape_from_bytes(data: bytes, check_places: bool = True) -> Landscape:
    return landscape_from_text(text_of(data), check_places)


def landscape_from_text(text: str, check_places: bool = True) -> Landscape:
    """From TOML, or from the JSON of `Landscape.text`."""
    text = plain_text(text)
    return read_landscape(
        read_json(text) if text.lstrip()[0] == "{" else _tables(text), check_places
    )


def _tables(text: str) -> dict[str, Any]:
    if sum(map(text.count, _SIGNS)) > _MOST_SIGNS:
        raise ModelError(
            f"The file holds far more than a landscape may: all zones together may have "
            f"{MOST_POINTS:,} points. Simplify the shapes, or remove some."
        )
    try:
        # A saved file must come back exactly, so the repairs of typed text come second.
        return loaded_toml(text, _MOST_KEY_PARTS)
    except (RecursionError, ValueError):
        pass
    try:
        return read_tables(text, _MOST_KEY_PARTS)
    except ModelError as error:
        if "beta*S*I" not in error.cause:
            raise
        cause = 'This value cannot be read. Text needs quotes, as in name = "belt", and true is '
        raise ModelError(f"{cause}in small letters.", line=error.line) from None


def _contents(source: str | os.PathLike[str]) -> bytes:
    try:
        with Path(source).open("rb") as file:
            return file.read(FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ModelError(f"The landscape {str(source)[:200]} cannot be read: {cause}.") from None
