"""Finds the header among titles and comments, and the rows of data under it."""

import re
from collections import Counter, defaultdict

import numpy as np

from ...budget import paced
from . import limits, words
from .account import Account, counted
from .grid import Grid, Table
from .headers import likeness, read_header

_DIGIT = re.compile(r"\d")
_VALUE = re.compile(r"\s*+[-+−]?[.,]?\d")
#: Not "#12" or "#N/A", which are cells.
_COMMENT = re.compile(r"#(?!\d|N/A|NV\b|[A-Z/0]++[!?])|//")
_RULE = re.compile(r"[-=+|:_ ]{3,}+")
_UNIT_WORDS = frozenset().union(
    *(words.LENGTH_UNITS, words.TIME_UNITS, words.FILLERS, words.BEFORE_PRESENT, words.MILLENNIA),
    *(words.BEFORE_CHRIST, ("cal", "n", "s", "e", "w", "north", "east", "utc", "yyyy", "mm")),
)
#: Cells of a row that are searched for the words of a header.
_WIDEST_SEARCH = 120
_MOST_SEARCHES = 200


def find_header(rows: list[list[str]]) -> tuple[int, int]:
    """The header's index, or −1, and the number of times and positions that it names."""
    head = [row[:_WIDEST_SEARCH] for row in rows[: limits.HEAD_ROWS]]
    filled = [sum(bool(cell.strip()) for cell in row) for row in head]
    values = [sum(bool(_VALUE.match(cell)) for cell in row) for row in head]
    ranked = []
    for index, row in enumerate(head):
        if filled[index] > 1:
            roles, fit = likeness(row)
            if roles > (2 if values[index] else 1):
                ranked.append((roles, fit, not _COMMENT.match(row[0]), filled[index], -index))
            # What follows a run of data is another table, or notes.
            if ranked and min(values[max(index - 1, 0) : index + 1]) > 1:
                break
    if ranked:
        index = -max(ranked)[-1]
        # Of two rows, the lower names the columns and the upper their groups.
        below = head[index + 1] if index + 1 < len(head) and not values[index + 1] else []
        is_lower = likeness(below)[1] > 2 and not _holds_units(below)
        return index + is_lower, max(ranked)[0]
    usual = Counter(count for count in filled if count > 1).most_common(1)
    wide = [index for index, count in enumerate(filled) if count > 1 and count >= usual[0][0] - 1]
    first_data = next((index for index in wide if values[index] > 1), len(head))
    above = [index for index in wide if index < first_data]
    if above:
        index = min(above, key=lambda index: (values[index], -filled[index], index))
    else:
        index = 0 if not wide or likeness(head[0])[0] > 1 else -1
    return index, likeness(head[index])[0] if head and index >= 0 else 0


def read_layout(grid: Grid, account: Account) -> Table:
    if not grid.rows:
        raise account.error("The table is empty. It needs a header, and a row for each place.")
    if max(map(len, grid.rows)) > limits.MOST_COLUMNS:
        raise account.error(limits.TOO_MANY_CELLS)
    index = _header_index(grid, account)
    header_number = grid.numbers[index] if index >= 0 else 0
    account.choices["header_row"] = str(header_number)
    rows, numbers = grid.rows[index + 1 :], grid.numbers[index + 1 :]
    if len(rows) > limits.MOST_ROWS:
        raise account.error(limits.TOO_MANY_ROWS)
    cells = _header_cells(grid, index, account)
    if len(rows) * len(cells) > limits.MOST_CELLS:
        raise account.error(limits.TOO_MANY_CELLS)
    account.rows = grid.numbers[-1] - header_number
    every = np.arange(header_number + 1, grid.numbers[-1] + 1)
    account.record_left_out(np.setdiff1d(every, numbers, assume_unique=True), "are empty")
    named = cells
    if index >= 0 and rows and _holds_units(rows[0]):
        units = (unit.strip(" ()[]") for unit in rows[0] + [""] * len(cells))
        named = [f"{c} ({unit})" if unit else c for c, unit in zip(cells, units, strict=False)]
        account.record_left_out(numbers[:1], "hold units, which were added to the header")
        rows, numbers = rows[1:], numbers[1:]
    account.headers = _distinct(named)
    if not rows:
        raise account.error("The table has a header and no rows. Add a row for each place.")
    return Table(account.headers, _data_rows(rows, numbers, cells, grid, account), grid.separator)


def _header_index(grid: Grid, account: Account) -> int:
    if given := account.given("header_row"):
        if given != "0" and int(given) not in grid.numbers:
            raise account.error(f"Row {given} is empty, so it cannot be the header.")
        return -1 if given == "0" else grid.numbers.index(int(given))
    index = find_header(grid.rows)[0]
    if index < 0:
        account.note("The table has no header, so its columns are numbered.")
    elif index:
        account.note(
            f"The header is row {grid.numbers[index]}. The text above it is not part of the table."
        )
    return index


def _header_cells(grid: Grid, index: int, account: Account) -> list[str]:
    if index < 0:
        return [""] * Counter(map(len, grid.rows)).most_common(1)[0][0]
    cells = [" ".join(cell.split()) for cell in grid.rows[index]]
    cells[0] = cells[0].lstrip("#% ") or cells[0]
    # In a header of two rows, some names stand in the upper one only.
    if index and sum(map(bool, above := grid.rows[index - 1])) > 1 and len(above) == len(cells):
        cells = [cell or " ".join(upper.split()) for cell, upper in zip(cells, above, strict=True)]
    body = grid.rows[index + 1 :]
    if len(body) > 1 and all(
        len(row) == len(cells) + 1 and row[0] == str(number) and row[-1]
        for number, row in enumerate(body, start=1)
    ):
        account.note("The first column has no header, and was taken for row numbers, as R writes.")
        return ["", *cells]
    return cells


def _holds_units(row: list[str]) -> bool:
    tokens = [token for cell in row[:_WIDEST_SEARCH] for token in read_header(cell).tokens]
    return bool(tokens) and _UNIT_WORDS.issuperset(tokens) and not any(map(_VALUE.match, row))


def _distinct(cells: list[str]) -> tuple[str, ...]:
    names: dict[str, str] = {}
    copies: Counter[str] = Counter()
    for number, cell in enumerate(cells, start=1):
        name = plain = cell[:200] or f"column {number}"
        while name.casefold() in names:
            copies[plain.casefold()] += 1
            name = f"{plain} ({copies[plain.casefold()] + 1})"
        names[name.casefold()] = name
    return tuple(names.values())


def _data_rows(
    rows: list[list[str]], numbers: list[int], header: list[str], grid: Grid, account: Account
) -> list[list[str]]:
    width, spelled = len(header), _spelling(header)
    has_comments = len(rows) < 3 or not all(_COMMENT.match(row[0]) for row in rows)
    left_out: dict[str, list[int]] = defaultdict(list)
    kept: list[list[str]] = []
    kept_numbers, short, searches = [], 0, 0
    for index, (row, number) in enumerate(paced(zip(rows, numbers, strict=True))):
        why, joined = "", "".join(row)
        if has_comments and _COMMENT.match(row[0]):
            why = "are comments"
        elif (row[0] or next(filter(None, row))).strip(" :").lower() in words.TOTALS:
            why = "are totals or means"
        elif not _DIGIT.search(joined):
            searches += 1
            if _RULE.fullmatch(joined):
                why = "are lines between rows"
            elif _spelling(row) == spelled:
                why = "repeat the header"
            elif kept and searches < _MOST_SEARCHES and likeness(row[:_WIDEST_SEARCH])[1] > 3:
                left_out["belong to another table below this one"] = numbers[index:]
                break
        if not why and len(row) != width:
            if "".join(row[width:]).strip():
                why = "have more cells than the header, as when a name holds the separator"
            elif len(row) == 1 and not _VALUE.match(row[0]):
                why = "are text beside the table"
            elif len(row) < width and grid.separator.startswith("space"):
                why = "have fewer cells than the header, and spaces do not show which is missing"
            else:
                short += len(row) < width
                row = row + [""] * (width - len(row))
        if why:
            left_out[why].append(number)
        else:
            kept.append(row)
            kept_numbers.append(number)
    for why, which in left_out.items():
        account.record_left_out(which, why)
    if short:
        account.note(f"In {counted(short, 'short row')}, the last cells were taken to be empty.")
    if not kept:
        raise account.error(
            f"No row can be used: they {max(left_out, key=lambda why: len(left_out[why]))}. "
            "Check the separator and the header's row."
        )
    account.numbers, account.kept = np.array(kept_numbers), np.ones(len(kept), bool)
    return kept


def _spelling(row: list[str]) -> list[str]:
    return [cell.strip().casefold() for cell in row]
