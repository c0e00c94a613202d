"""Times such as 99 or −1, with which a table may mark the places that have had no case."""

import numpy as np

from ...arrays import Array
from .account import Account, counted, quoted
from .numerals import rough_number

_NO_CODE = "none"
_HIGH, _LOW = (88, 98, 99), (-1, -9, -99)


def coded_blanks(cells: list[str], account: Account) -> set[str]:
    """The cells that the option `no_case` names, in any spelling of that number."""
    code = account.given("no_case").strip()
    if code in ("", _NO_CODE):
        return set()
    number = rough_number(code)
    found = {cell for cell in set(cells) if cell == code or rough_number(cell) == number}
    if not found:
        raise account.error(f"No row has the time {quoted(code)}. Write it as the table does.")
    count = sum(cell in found for cell in cells)
    account.note(f"The time {quoted(code)}, in {counted(count, 'row')}, was taken for no case.")
    return found


def _likely_code(values: Array) -> tuple[float, int] | None:
    """One that stands out from the other times, and how often it occurs."""
    times, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    if len(times) < 4:
        return None
    gap = max(10, 0.25 * (times[-2] - times[0]), 3 * np.diff(times[:-1]).max())
    if times[-1] in _HIGH and counts[-1] > 1 and times[-1] - times[-2] > gap:
        return times[-1], counts[-1]
    if times[0] in _LOW and times[1] >= 0 and counts[0] > 2 * counts[1:4].max():
        return times[0], counts[0]
    return None


def ask_about_codes(values: Array, header: str, account: Account) -> None:
    if "no_case" not in account.options and (found := _likely_code(values)):
        code, rows = f"{found[0]:g}", counted(found[1], "row")
        raise account.question(
            f"{quoted(header)} is {code} in {rows}, unlike its other times. What does that mean?",
            "no_case",
            {code: "no case yet", _NO_CODE: "a real time"},
        )
