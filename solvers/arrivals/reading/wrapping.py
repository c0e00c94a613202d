"""Numbers of weeks, months, days or years that start again from the beginning, with no year."""

import numpy as np

from ...arrays import Array
from .account import Account

#: For each part of the calendar: where it starts again, and the lengths that its round may have.
_ROUNDS = {
    "week": ("New Year", (52, 53)),
    "month": ("New Year", (12,)),
    "day": ("New Year", (365, 366)),
    "year": ("the turn of a century", (100,)),
}


def unwrapped(values: Array, part: str, account: Account) -> Array:
    """Asks if weeks 50, 51, 1 and 2 run on across New Year."""
    turn, lengths = _ROUNDS[part]
    known = values[~np.isnan(values)]
    steps = np.unique(known)
    if len(steps) < 2 or (steps % 1).any() or steps[0] < 0 or steps[-1] > lengths[-1]:
        return values
    gaps, length = np.diff(steps), lengths[0]
    across = steps[0] + length - steps[-1]
    has_a_gap = across < gaps.max() and across <= 0.4 * length
    # A count that fills its whole round shows no gap, and may have gone round.
    is_full = across <= max(1, length // 25) and steps[0] > 0 and part != "year"
    if not (has_a_gap or is_full or "wrap_after" in account.options):
        return values
    answers = {
        str(n): f"running on after {part} {n - (part == 'year')}" for n in lengths if n >= steps[-1]
    }
    answer = account.ask(
        f"The {part}s go from {steps[0]:.0f} to {steps[-1]:.0f}. Do they start again at {turn}?",
        "wrap_after",
        answers | {"no": "taking the numbers as they stand"},
    )
    if answer == "no":
        return values
    if answer not in answers:
        raise account.error(f"These {part}s cannot start again after {answer}.")
    rounds = _rounds(known, steps, length, account)
    account.note(f"The {part}s run on across {turn}: {answer} was added to those after it.")
    result = values.copy()
    result[~np.isnan(values)] += int(answer) * rounds
    return result


def _rounds(known: Array, steps: Array, length: int, account: Account) -> Array:
    """How often the count has started again, by the order of the rows or by its widest gap."""
    changes = np.diff(known, prepend=known[0])
    drops = changes < 0
    if len(known) > 8 * drops.sum() > 0 and (changes[drops] < -0.8 * length).all():
        return np.cumsum(drops)
    gaps = np.diff(steps)
    if gaps.max() < max(length / 6, 1.5 * np.sort(gaps)[-2] if len(gaps) > 1 else 0):
        raise account.error("The numbers do not show which year each is in. Add a column of years.")
    return known <= steps[gaps.argmax()]
