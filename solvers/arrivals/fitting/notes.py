"""What a reader has to know of a fit."""

import numpy as np

from .estimate import Estimate, Table, estimate_part
from .origin import on_bound
from .result import Direction

#: With no more different times than this, they count as coarse.
_COARSE = 6
#: A difference of speeds is worth a note from this ratio, if their intervals do not overlap.
_UNEVEN, _BENT = 1.2, 1.5
_FEWEST_TO_BEND = 30


def notes_on(
    table: Table, whole: Estimate, directions: tuple[Direction, ...], unreached: int
) -> tuple[str, ...]:
    notes = [_unreached(unreached), _uneven(directions)]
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


def _uneven(directions: tuple[Direction, ...]) -> str:
    known = [
        (each.interval, each.speed, each.name)
        for each in directions
        if each.interval and each.speed
    ]
    if not known:
        return ""
    (_, at_most), slow, slow_way = min(known, key=lambda each: each[0][1])
    (at_least, _), fast, fast_way = max(known, key=lambda each: each[0][0])
    if at_least <= at_most or fast < _UNEVEN * slow:
        return ""
    return (
        f"The speed differs by direction: the front moves {fast / slow:.1f} times as fast "
        f"{fast_way} as {slow_way}. The one speed is an average."
    )


def _bent(table: Table, whole: Estimate) -> str:
    if len(table.time) < _FEWEST_TO_BEND:
        return ""
    nearer = table.distance <= np.median(table.distance) + 1e-9 * table.frame.radius
    near, far = estimate_part(table, nearer, whole), estimate_part(table, ~nearer, whole)
    for slow, fast, word in (near, far, "faster"), (far, near, "slower"):
        if (
            slow.slopes
            and fast.slopes
            and fast.slopes[1] < slow.slopes[0]
            and _BENT * fast.line.slope < slow.line.slope
        ):
            return (
                f"The line is bent: the front is clearly {word} over the farther half of the "
                "places than over the nearer half. The one speed is an average."
            )
    return ""
