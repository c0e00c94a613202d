"""What a view is: a title, and a function from the page's state to what is shown."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from dash import html

from ...solvers import Run, Wake
from ...solvers.accuracy import Change
from ..figures.animation import Animation
from ..figures.parts import Figure
from ..state import Page
from ..text import number
from ..widgets import Content, attempt, setter, table


@dataclass(frozen=True)
class Refusal:
    """Why there is no picture. Without `buttons`, the page adds one to a state that has one."""

    reason: str
    buttons: list[Content] | None = None


@dataclass(frozen=True)
class Prose:
    content: Content


@dataclass(frozen=True)
class MapPicture:
    """`data` is for assets/scripts/map.js, which fills the figure with it."""

    figure: Figure
    data: Mapping[str, Any]
    moves: bool = False


@dataclass(frozen=True)
class Shown:
    """One sentence and one picture, with the detail below. The runs and `wake` feed readouts."""

    sentence: Content
    picture: Figure | Animation | MapPicture | Refusal | Prose
    details: list[Content] = field(default_factory=list)
    tools: list[Content] = field(default_factory=list)
    run: Run | None = None
    pinned_run: Run | None = None
    wake: Wake | None = None
    #: What stands next to the picture.
    beside: list[Content] = field(default_factory=list)


@dataclass(frozen=True)
class View:
    title: str
    render: Callable[[Page], Shown]
    #: What the animation exports take from this view, if not the front.
    animate: Callable[[Page], Animation] | None = None
    #: What the view's tab puts into the address, unless one of these keys is there already.
    opening: Mapping[str, str] = field(default_factory=dict)


def accuracy_check(page: Page, check: Callable[[], list[Change]]) -> Content:
    """A button, and once it is pressed, how far the numbers move on a finer grid."""
    if page.choice("check-accuracy", ("off", "on")) == "off":
        return html.Div(setter("Check accuracy", {"check-accuracy": "on"}))

    def report() -> Content:
        changes = check()
        rows = [
            (c.quantity, number(c.before, 7), number(c.after, 7), number(c.relative, 1))
            for c in changes
        ]
        largest = number(max(change.relative for change in changes), 1)
        summary = f"At twice the resolution, no number moved by more than {largest} of its size."
        headings = ("Quantity", "Shown", "Finer", "Relative change")
        return html.Div([html.P(summary, role="status"), table(headings, rows)])

    return attempt(report)
