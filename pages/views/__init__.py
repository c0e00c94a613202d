"""The views of a model's page. A new view is a file here and a line in this list."""

from collections.abc import Mapping

from ...solvers.costs import concerning, cost_of
from ...solvers.errors import BusyError, EpifrontError
from ..state import Page
from . import control, critical, front, map, notes, speed, stability, wave
from .view import Refusal, Shown, View

VIEWS = {
    "front": View("Front", front.render),
    "wave": View("Wave", wave.render),
    "critical": View("Critical wave", critical.render),
    "stability": View("Stability", stability.render, stability.animate, stability.VISIBLE_BUMP),
    "speed": View("Speed", speed.render),
    "control": View("Control", control.render),
    "map": View("Map", map.render),
    "notes": View("Notes", notes.render),
}


@cost_of.register
def _cost(page: Page) -> str:
    return "" if page.is_measuring else cost_of(page.scenario)


def render(page: Page, views: Mapping[str, View] = VIEWS) -> Shown:
    try:
        with concerning(page):
            return views[page.choice("view", views)].render(page)
    except BusyError:
        raise
    except EpifrontError as error:
        return Shown("", Refusal(str(error), [] if page.is_measuring else None))
