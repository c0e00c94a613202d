"""Numbers, with either decimal mark and any grouping of thousands."""

import math
import re
from collections.abc import Mapping, Sequence

import numpy as np

from ...arrays import Array
from ...budget import paced
from ...model.normal_forms import normal_form
from .account import Account, quoted
from .grid import Exact, Table
from .limits import LONGEST_VALUE
from .words import folded

_PLAIN = re.compile(r"[-+]?+(?:\d++([.,])?+\d*+|([.,])\d++)(?:[eE][-+]?+\d{1,3}+)?+", re.ASCII)
_GROUPED = re.compile(
    r"[-+]?+[1-9]\d{0,2}+([., '])(?:\d\d,)*+\d{3}+(?:\1\d{3}+)*+(?:(?!\1)([.,])\d++)?+", re.ASCII
)
_EITHER = re.compile(r"[-+]?+[1-9]\d{0,2}+[.,]\d{3}", re.ASCII)
_WITH_WORD = re.compile(r"([^\W\d_]*+)\.?+ *+([-+]?+[\d.,' ]++)([^\W\d_]*+)\.?+")
_SIGNS = str.maketrans("−–—‐‑’", "-----'")
_OTHER_MARK = {".": ",", ",": "."}
#: Beyond this a number is no measurement, and its square may overflow.
_LARGEST = 1e15
_PLACEHOLDERS = (-99, -999, -9999, -99999, -999999, -999.9, -9999.9, 999, 9999, 99999, 999999)


def plain(cell: str) -> str:
    """With ASCII digits, signs and spaces. A cell too long to be a value becomes unreadable."""
    if len(cell) > LONGEST_VALUE:
        return "?"
    return cell if cell.isascii() else normal_form("NFKC", cell).translate(_SIGNS)


def _parsed(text: str) -> tuple[float, str]:
    """The value, with a lone mark read as a decimal mark, and the decimal mark that it shows."""
    if found := _PLAIN.fullmatch(text):
        return float(text.replace(",", ".")), found[1] or found[2] or ""
    if found := _GROUPED.fullmatch(text):
        value = float(text.replace(found[1], "").replace(",", "."))
        return value, found[2] or _OTHER_MARK.get(found[1], "")
    return math.nan, ""


def rough_number(cell: str) -> float:
    """For where 1.234 need not be told from 1234, or cannot be 1234. NaN if it is no number."""
    return _parsed(plain(cell))[0]


def read_numbers(cells: Sequence[str], header: str, table: Table, account: Account) -> Array:
    """NaN where a cell is no number."""
    values = np.empty(len(cells))
    shown: set[str] = set()
    doubtful: dict[int, str] = {}
    grouped = ""
    for row, cell in enumerate(paced(cells)):
        text = plain(cell)
        values[row], mark = _parsed(text)
        if mark and not isinstance(cell, Exact):
            if _EITHER.fullmatch(text):
                doubtful[row] = text
            else:
                shown.add(mark)
    if doubtful:
        example = next(iter(doubtful.values()))
        shown = {_decimal_mark(example, shown, header, table, account)}
        for row, text in doubtful.items():
            if text[-4] not in shown:
                values[row], grouped = float(text.replace(text[-4], "")), text
    if grouped:
        account.note(f"In {quoted(header)}, {grouped} was read as {grouped[:-4]}{grouped[-3:]}.")
    elif "," in shown:
        note_decimal_commas(account)
    values[np.abs(values) > _LARGEST] = np.nan
    return values


def note_decimal_commas(account: Account) -> None:
    account.note("Commas in numbers were read as decimal commas.")


def _decimal_mark(
    example: str, shown: set[str], header: str, table: Table, account: Account
) -> str:
    """What the column's other numbers show, or else the other columns'."""
    if not account.given("decimal"):
        if not shown:
            shown = _marks_in(table, account)
            # Where commas part the cells, points are decimal points.
            if table.separator == "," and example[-4] == "." and shown != {","}:
                shown = {"."}
        if len(shown) == 1:
            account.choices["decimal"] = next(iter(shown))
            return account.choices["decimal"]
    whole, part = example[:-4], example[-3:]
    answers = {
        example[-4]: f"{whole} and {part} thousandths",
        _OTHER_MARK[example[-4]]: whole + part,
    }
    return account.ask(f"Which number is {example} in {quoted(header)}?", "decimal", answers)


def _marks_in(table: Table, account: Account) -> set[str]:
    angles = {account.columns.get("latitude"), account.columns.get("longitude")}
    marks = set()
    for header in table.headers:
        cells = [plain(cell) for cell in table.sample(header) if not isinstance(cell, Exact)]
        parsed = [_parsed(cell) for cell in paced(cells)]
        if not any(math.isnan(value) for value, _ in parsed):
            for cell, (_, mark) in zip(cells, parsed, strict=True):
                if mark and (header in angles or not _EITHER.fullmatch(cell)):
                    marks.add(mark)
    return marks


def without_units(
    cells: list[str], units: Mapping[str, str], header: str, account: Account
) -> tuple[list[str], str]:
    """The numbers of cells such as "12 km" or "day 3", and their one unit."""
    bare, found = {}, set()
    for cell in paced(set(cells)):
        if cell[-1:].isalpha() or cell[:1].isalpha():
            parts = _WITH_WORD.fullmatch(plain(cell))
            if parts and (unit := units.get(folded(parts[1] + parts[3]))):
                bare[cell] = parts[2].strip()
                found.add(unit)
    if len(found) > 1:
        raise account.error(
            f"The column {quoted(header)} mixes the units {' and '.join(sorted(found))}. "
            "Write all of it in one unit."
        )
    return [bare.get(cell, cell) for cell in cells] if bare else cells, next(iter(found), "")


def placeholders(values: Array) -> Array:
    """Where a value such as −9999 stands far from all the others."""
    suspect = np.isin(values, _PLACEHOLDERS)
    others = values[~suspect & ~np.isnan(values)]
    if len(others) < 2:
        return suspect & (values <= -9999)
    low, high = others.min(), others.max()
    # −9999 is no distance among positive ones, however wide they range.
    below = values < (0 if low >= 0 else low - 2 * (high - low))
    return suspect & (below | (values > high + 5 * (high - low)))
