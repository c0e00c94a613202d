"""Cells as text, before and after the header is known."""

from collections.abc import Sequence
from dataclasses import dataclass

from ...budget import give_way
from .words import is_missing

_SAMPLE = 200


class Exact(str):
    """A number from a workbook. Its point is a decimal point, whatever the table's language."""


@dataclass(frozen=True)
class Grid:
    """The rows of a file that are not empty."""

    rows: list[list[str]]
    #: Counted from 1, as a spreadsheet would show them.
    numbers: list[int]
    #: As the option is spelled. Empty for a workbook.
    separator: str = ""


@dataclass(frozen=True)
class Table:
    """The rows under the header, each with a cell for every header."""

    headers: tuple[str, ...]
    rows: list[list[str]]
    separator: str

    def column(self, header: str) -> list[str]:
        return _cells(self.rows, self.headers.index(header))

    def sample(self, header: str) -> list[str]:
        """Some cells that are not missing, from all parts of the column."""
        give_way()
        index = self.headers.index(header)
        spread = _cells(self.rows[:: len(self.rows) // _SAMPLE + 1], index)
        if not (found := [cell for cell in spread if not is_missing(cell)]):
            distinct = dict.fromkeys(row[index] for row in self.rows)
            found = [cell.strip() for cell in distinct if not is_missing(cell.strip())]
        return found[:_SAMPLE]


def _cells(rows: Sequence[list[str]], index: int) -> list[str]:
    return [cell if isinstance(cell := row[index], Exact) else cell.strip() for row in rows]
