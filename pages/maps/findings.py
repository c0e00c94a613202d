"""What is found out after the picture is there: the zones' delay, a belt's leak, and the accuracy.

Each costs runs of its own. The view leaves a place for it, and the page asks for it by its id.
"""

from collections.abc import Callable

from dash import html

from ...solvers import EpifrontError, MapRun
from ...solvers.cache.map_records import (
    DelayMap,
    Film,
    arrival_map,
    delay_map,
    film_and_arrivals,
    film_map,
)
from ...solvers.errors import BusyError
from ...solvers.maps.compare import Crossing, belt_crossing, check_map
from ..state import Page
from ..text import number, symbol_text
from ..views.view import accuracy_check
from ..widgets import Content, action, attributes
from .chosen import ChosenMap, chosen_map, has_table, positive

DELAY, BELT, CHECK = "map-delay", "map-belt", "map-check"
_WAITING = {
    DELAY: (" Running it without the zones", " The comparison without the zones was cancelled."),
    BELT: (" Looking for a belt", " The belt was not measured."),
    CHECK: ("Running it on a finer grid", "The check was cancelled."),
}


def _options(chosen: ChosenMap) -> dict[str, str | float | None]:
    return {"landscape": chosen.landscape.text, "duration": chosen.duration, "level": chosen.level}


def film_of(page: Page, chosen: ChosenMap) -> Film:
    if has_table(page):  # Its places need the arrivals too.
        return page.solve(film_and_arrivals, **_options(chosen))[0]
    return page.solve(film_map, **_options(chosen))


def arrivals_of(page: Page, chosen: ChosenMap) -> MapRun:
    if has_table(page):
        return page.solve(film_and_arrivals, **_options(chosen))[1]
    return page.solve(arrival_map, **_options(chosen))


def delay_of(page: Page, chosen: ChosenMap) -> DelayMap:
    return page.solve(delay_map, **_options(chosen))


def crossing_of(page: Page, chosen: ChosenMap) -> Crossing | None:
    """With no duration: a belt that the front has not yet reached would seem to hold."""
    return page.solve(belt_crossing, landscape=chosen.landscape.text)


def pending(name: str) -> Content:
    doing, cancelled = _WAITING[name]
    bar = html.Progress(max=1, **attributes(aria_label=doing.strip()))
    return (html.Div if name == CHECK else html.Span)(
        [doing, bar, action("Cancel", "cancel-findings")],
        id=name,
        className="finding",
        role="status",
        **attributes(aria_busy="true", data_cancelled=cancelled),
    )


def timed(page: Page, value: float, digits: int = 3) -> str:
    """A last digit of 0 is kept: 2.0 says more than 2."""
    text = number(value, digits)
    if "e" not in text and "e" not in (whole := f"{value:#.{digits}g}"):
        text = whole.rstrip(".")
    return f"{text}\xa0{page.units.get('time', '')}".strip()


def _within(page: Page, value: float, error: float | None) -> str:
    """A size of time, to the digits that its error leaves."""
    digits = 3 if not error or abs(value) > 100 * error else 2 if abs(value) > 10 * error else 1
    return timed(page, abs(value), digits)


def _does(delay: float) -> str:
    return "delay" if delay > 0 else "hasten"


def delay_sentence(page: Page, found: DelayMap) -> str:
    spared = f"{found.spared:.0%}" if found.spared >= 0.01 else "a part"
    kept = f" They keep it from {spared} of the land in this run." * (found.spared > 0.002)
    error, last, largest = found.error, found.last, found.largest
    if largest is None:
        return kept or " No place is reached both with and without the zones."
    if abs(largest) <= error:
        return f" The zones change no arrival by more than {timed(page, error, 1)}.{kept}"
    most = _within(page, largest, error)
    if last is None or abs(last) <= error:
        return f" The zones {_does(largest)} it by up to {most}.{kept}"
    there = _within(page, last, error)
    elsewhere = f", {most} at most" * (there != most)
    if last * largest < 0:
        elsewhere = f", and {_does(largest)} it by up to {most} elsewhere"
    return f" The zones {_does(last)} it by {there} at the last place{elsewhere}.{kept}"


def safe_level(page: Page, film: Film) -> float:
    return positive(page, "map-safe", "The level") or film.level


def belt_sentence(page: Page, crossing: Crossing | None, safe: float) -> str:
    if crossing is None:
        return ""
    # Where a small outbreak fades, as behind a bistable front, a trace does not regrow.
    regrows = page.analysis.c_star is not None
    never = " In these equations a belt never stops a front: a trace crosses and regrows."
    if not crossing.closed or crossing.highest is None:
        return never * regrows + " The front can also go round this one."
    highest, error = crossing.highest, crossing.error or 0.0
    across = f"{symbol_text(page.model.lead)}\xa0=\xa0{number(highest, 2 if error < 0.05 else 1)}"
    if abs(highest - safe) <= error * highest:
        outcome = "too close to your level to call"
    elif highest < safe:
        outcome = "below your level: it counts as holding"
    else:
        outcome = "above your level: it does not hold"
    return f"{never * regrows} Up to {across} gets across, {outcome}."


def _delay(page: Page) -> Content:
    return delay_sentence(page, delay_of(page, chosen_map(page)))


def _belt(page: Page) -> Content:
    chosen = chosen_map(page)
    return belt_sentence(page, crossing_of(page, chosen), safe_level(page, film_of(page, chosen)))


def _check(page: Page) -> Content:
    return accuracy_check(page, lambda: page.solve(check_map, **_options(chosen_map(page))))


_FINDERS: dict[str, tuple[Callable[[Page], Content], str]] = {
    DELAY: (_delay, " The zones’ delay is not known."),
    BELT: (_belt, " What crosses the zones is not known."),
    CHECK: (_check, "The accuracy is not checked."),
}
FINDINGS = tuple(_FINDERS)


def finding(name: str, page: Page) -> Content:
    find, failure = _FINDERS[name]
    try:
        return find(page)
    except BusyError:
        raise
    except EpifrontError as error:
        return f"{failure} {error}"
