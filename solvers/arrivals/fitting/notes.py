"""What a reader has to know of a fit."""

from itertools import permutations

import numpy as np

from .estimate import Estimate, Table, estimate_part
from .origin import on_bound
from .result import Direction, Interval

#: With no more different times than this, they count as coarse.
_COARSE = 6
#: A difference of speeds is worth a note from this ratio, if it is clear.
_UNEVEN, _BENT = 1.2, 1.5
_FEWEST_TO_BEND = 30
#: A time is suspect if this many times as many places have it as have any other.
_PILE = 3


def notes_on(
    table: Table, whole: Estimate, directions: tuple[Direction, ...], unreached: int
) -> tuple[str, ...]:
    notes = [_unreached(unreached), _piled_up(table, whole), _uneven(directions, whole)]
    if not whole.why_no_front:
        notes += [_undetermined(table, whole), _coarse(table), _bent(table, whole)]
    return tuple(note for note in notes if note)


def _unreached(count: int) -> str:
    if not count:
        return ""
    places = "1 place is" if count == 1 else f"{count:,} places are"
    return (
        f"{places} not yet reached, and not in the fit. "
        "Leaving such places out biases the speed upward."
    )


def _piled_up(table: Table, whole: Estimate) -> str:
    """A front can start at many places at once, so the first time counts only without one."""
    counts = np.unique(table.time, return_counts=True)[1]
    if len(counts) < 4:
        return ""
    for word, end in [("last", -1), *[("first", 0)] * bool(whole.why_no_front)]:
        if counts[end] > max(_PILE * np.delete(counts, end).max(), 0.1 * counts.sum(), 4):
            return (
                f"{counts[end]:,} places share the {word} time, far more than any other. If that "
                "time marks places without a case, this fit is wrong: give it as the time that "
                "means no case."
            )
    return ""


def _undetermined(table: Table, whole: Estimate) -> str:
    if not whole.searches:
        return ""
    if table.frame.geometry == "line":
        beyond = np.round(table.east / table.frame.radius, 9)
        if beyond.min() < 0 < beyond.max():
            return ""
        return (
            "The origin is not determined: the front runs one way, so it may have started at the "
            "early end or anywhere beyond it. The speed is the same."
        )
    if on_bound(table.frame, table.source):
        return (
            "The origin is not determined: the front is nearly straight, so the data tell only "
            "the direction that it came from. The speed does not need more."
        )
    if np.quantile(np.hypot(*(whole.searches.origins - table.source).T), 0.75) > 1:
        return (
            "The origin is not determined: others far from it fit nearly as well. "
            "The speed's interval allows for that."
        )
    return ""


def _coarse(table: Table) -> str:
    count = len(np.unique(table.time))
    if count > _COARSE or 2 * count > len(table.time):
        return ""
    return (
        f"The dates are coarse: there are only {count} different ones. "
        "The speed's interval allows for their rounding."
    )


def _uneven(directions: tuple[Direction, ...], whole: Estimate) -> str:
    known = {
        way.name: (1 / way.interval[1], 1 / way.interval[0]) for way in directions if way.interval
    }
    # Eight directions make many pairs, of which one is soon far apart by chance.
    clear = [
        (sum(known[slow]) / sum(known[fast]), slow, fast)
        for slow, fast in permutations(known, 2)
        if _steeper(known[slow], known[fast], _UNEVEN, 1.15)
    ]
    if not clear:
        return ""
    ratio, slow, fast = max(clear)
    if whole.why_no_front:
        return f"One cause is that the front is clearly faster {fast} than {slow}."
    return (
        f"The speed differs by direction: the front moves about {ratio:.1f} times as fast "
        f"{fast} as {slow}. One speed for all directions is an average."
    )


def _bent(table: Table, whole: Estimate) -> str:
    if len(table.time) < _FEWEST_TO_BEND:
        return ""
    nearer = table.distance <= np.median(table.distance) + 1e-9 * table.frame.radius
    near, far = (estimate_part(table, half, whole).slopes for half in (nearer, ~nearer))
    for slow, fast, word in (near, far, "faster"), (far, near, "slower"):
        if slow and fast and _steeper(slow, fast, _BENT, 1):
            return (
                f"The line is bent: the front is clearly {word} over the farther half of the "
                "places than over the nearer half. The one speed is an average."
            )
    return ""


def _steeper(first: Interval, second: Interval, ratio: float, margins: float) -> bool:
    """Whether one slope is `ratio` times another, and more than `margins` away from it."""
    doubt = np.hypot(np.ptp(first), np.ptp(second))
    return sum(first) > ratio * sum(second) and sum(first) - sum(second) > margins * doubt
