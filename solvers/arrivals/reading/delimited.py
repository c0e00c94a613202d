"""From text to rows of cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice

from ...budget import paced
from . import limits
from .account import Account
from .grid import Grid
from .layout import find_header

#: Where two fit equally well, the earlier is the less likely to be part of a cell.
_MARKS = {"tab": "\t", ";": ";", "|": "|", ",": ",", "spaces": "\t", "space": " "}
_DECLARED = re.compile(r'"?sep=([,;|\t])"?[,;\t ]*+\n', re.I)
_DIGIT = re.compile(r"\d")
_WIDE_GAP = re.compile(r"[ \t]{2,}+")
#: A full spreadsheet of empty rows, twice over.
_MOST_LINES = 2_200_000
_SAMPLE_CHARACTERS = 100_000


def read_delimited(text: str, account: Account) -> Grid:
    lines = text.count("\n")
    # Lines that end in a digit are rows, unless quotes hold several of them in one cell.
    if lines > _MOST_LINES or (
        lines > limits.MOST_FILLED_ROWS
        and '"' not in text
        and sum(text.count(f"{digit}\n") for digit in range(10)) > limits.MOST_FILLED_ROWS
    ):
        raise account.error(limits.TOO_MANY_ROWS)
    separator = account.given("separator")
    if declared := _DECLARED.match(text):
        text = text[declared.end() - 1 :]
        separator = separator or declared[1].replace("\t", "tab")
    separator = account.choices["separator"] = separator or _likeliest_separator(text)
    text = _with_single_marks(text, separator)
    if text.count(_MARKS[separator]) > limits.MOST_CELLS * (4 if separator == "space" else 1):
        too_long = lines > limits.MOST_FILLED_ROWS
        raise account.error(limits.TOO_MANY_ROWS if too_long else limits.TOO_MANY_CELLS)
    try:
        grid = _grid(text, separator, account)
    except csv.Error:
        raise account.error(
            "A cell is too long to be read. Keep only the columns of place and time."
        ) from None
    if len(grid.rows) > limits.MOST_FILLED_ROWS:
        raise account.error(limits.TOO_MANY_ROWS)
    return grid


def _with_single_marks(text: str, separator: str) -> str:
    if not separator.startswith("space"):
        return text
    lines = (line.strip() for line in paced(text.split("\n")))
    # NumPy writes its header as "# x y t".
    text = "\n".join("#" + line[1:].lstrip() if line[:1] == "#" else line for line in lines)
    return _WIDE_GAP.sub("\t", text) if separator == "spaces" else text.replace("\t", " ")


def _records(lines: Iterable[str], separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=_MARKS[separator], skipinitialspace=True, strict=strict)


def _line_by_line(text: str, separator: str) -> Iterator[list[str]]:
    """No quotation mark reaches beyond its line."""
    for line in text.split("\n"):
        if line.count('"') % 2:
            yield line.split(_MARKS[separator])
        else:
            yield next(_records([line], separator)) if line else []


def _filled(records: Iterable[list[str]], separator: str, most: int) -> Grid:
    numbered = ((n, row) for n, row in enumerate(paced(records), 1) if "".join(row).strip())
    found = list(islice(numbered, most))
    return Grid([row for _, row in found], [number for number, _ in found], separator)


def _grid(text: str, separator: str, account: Account) -> Grid:
    most = limits.MOST_FILLED_ROWS + 1
    for strict in (True, False):
        try:
            grid = _filled(_records(io.StringIO(text), separator, strict), separator, most)
        except csv.Error:
            continue
        if '"' not in text or not _swallows_rows(grid, strict):
            return grid
    account.note("A quotation mark is not closed on its line, so each line was read as one row.")
    return _filled(_line_by_line(text, separator), separator, most)


def _swallows_rows(grid: Grid, well_formed: bool) -> bool:
    """Whether a cell of several lines is really the rows after a stray quotation mark."""
    mark = _MARKS[grid.separator]
    width = max(map(len, grid.rows[: limits.HEAD_ROWS]), default=0)

    def is_a_row(line: str) -> bool:
        is_as_wide = line.count(mark) == width - 1 if well_formed else mark in line
        return is_as_wide and bool(_DIGIT.search(line))

    records = (
        text.split("\n") for row in grid.rows if "\n" in (text := mark.join(row).strip("\n"))
    )
    return any(sum(map(is_a_row, lines)) > sum(map(bool, lines)) / 2 for lines in records)


def _likeliest_separator(text: str) -> str:
    sample = "\n".join(text[:_SAMPLE_CHARACTERS].strip().split("\n")[: 2 * limits.HEAD_ROWS])

    def score(separator: str) -> float:
        if (" " if separator == "spaces" else _MARKS[separator]) not in sample:
            return 0
        lines = _line_by_line(_with_single_marks(sample, separator), separator)
        rows = _filled(lines, separator, limits.HEAD_ROWS + 20).rows
        index, roles = find_header(rows)
        body = rows[index + 1 :] or rows
        width = len(rows[max(index, 0)]) if rows else 0
        if width < 2:
            return 0
        regular = sum(1 if len(row) == width else 0.4 * (len(row) > 1) for row in body) / len(body)
        return regular * (1 + min(roles, 3)) * (0.6 if separator.startswith("space") else 1)

    scores = {separator: score(separator) for separator in _MARKS}
    return max(scores, key=scores.__getitem__) if any(scores.values()) else ","
