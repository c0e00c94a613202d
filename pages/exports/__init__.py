"""The files that the server makes from a page's state."""

from collections.abc import Callable
from dataclasses import dataclass

from ..animation import Animation
from ..state import Page
from ..views import VIEWS, front
from .gif import Progress, gif
from .offline import offline_page
from .report import report
from .snippet import snippet
from .table import frames_csv


@dataclass(frozen=True)
class Export:
    suffix: str
    make: Callable[[Page, Progress], bytes]


def _animation(page: Page) -> Animation:
    return (VIEWS[page.choice("view", VIEWS)].animate or front.animate)(page)


EXPORTS = {
    "gif": Export(".gif", lambda page, progress: gif(_animation(page), progress)),
    "html": Export(".html", lambda page, _: offline_page(_animation(page)).encode()),
    "csv": Export(".csv", lambda page, progress: frames_csv(_animation(page), progress)),
    "latex": Export(".tex", lambda page, _: report(page).encode()),
    "python": Export(".py", lambda page, _: snippet(page).encode()),
    "model": Export(".toml", lambda page, _: page.model.text.encode()),
}
