"""Degrees whose minutes, seconds or hemisphere stand in columns of their own."""

from . import words
from .account import Account, listed, quoted
from .grid import Table
from .headers import Header, read_header
from .numerals import rough_number

_MINUTES = ("min", "mins", "minute", "minutes", "minuten", "minutos")
_SECONDS = ("sec", "secs", "second", "seconds", "sekunden", "secondes", "segundos")
_SIDES = {"latitude": {"N", "S"}, "longitude": {"E", "W"}}
_SIDE_WORDS = ("ns", "ew", "n", "e", "hem", "hemi", "hemisphere")


def whole_angles(role: str, table: Table, account: Account) -> list[str]:
    """The cells of the latitude or the longitude, with their other parts written after them."""
    header = account.columns[role]
    cells = table.column(header)
    if any(cell[-1:].isalpha() for cell in table.sample(header)):
        return cells
    free = [read_header(text) for text in table.headers if text not in account.columns.values()]
    own = [other for other in free if role in map(words.ROLE_WORDS.get, other.tokens)]
    parts = []
    # Beside a lat_max, lat_min is no minutes.
    if not any(other.has(("max",)) for other in own) and _are_whole(table.sample(header)):
        minutes = _first(own, _MINUTES)
        parts = [name for name in (minutes, minutes and _first(own, _SECONDS)) if name]
    for other in own + [other for other in free if other.has(_SIDE_WORDS)]:
        sides = {cell.upper() for cell in table.sample(other.text)}
        if sides and sides <= _SIDES[role]:
            parts.append(other.text)
            break
    if not parts:
        return cells
    account.note(f"{quoted(header)} was completed by {listed(parts)}.")
    rows = zip(cells, *map(table.column, parts), strict=True)
    return [row[0] if words.is_missing(row[0]) else " ".join(c or "?" for c in row) for row in rows]


def _are_whole(cells: list[str]) -> bool:
    return not any(rough_number(cell) % 1 > 0 for cell in cells)


def _first(headers: list[Header], vocabulary: tuple[str, ...]) -> str:
    return next((header.text for header in headers if header.has(vocabulary)), "")
