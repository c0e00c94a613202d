"""The one page that serves every model: its fixed frame, and what changes with the state."""

from dash import html

from ..solvers import EpifrontError, Model
from ..solvers.errors import BusyError
from .controls import controls
from .equations import about
from .lessons.panel import lesson_panel
from .links import pack_model
from .readouts import headline_numbers, readouts
from .site import Site
from .state import Address, Page
from .verdict import verdict
from .views import VIEWS
from .views.view import Shown
from .widgets import Content, action, attributes, reason, signal, untracked


def model_page(model: Model, address: Address) -> Content:
    tabs = [action(view.title, "view", view=name) for name, view in VIEWS.items()]
    main = [
        html.Div(id="lesson"),
        html.Div(id="readouts"),
        html.P(id="verdict", role="status"),
        html.Div(id="stray-problems", role="alert"),
        html.Nav(untracked(tabs), className="tabs", **attributes(aria_label="Views")),
        html.Div(html.Div(className="stage"), id="view"),
        html.Div(untracked(about(model)), className="details about"),
        html.Div(id="reply"),
    ]
    parts = [
        untracked(controls(model)),
        html.Main(main),
        html.Div(action("Leave the presentation", "leave-presentation"), className="leave"),
        signal(
            "page",
            title=model.title,
            model=pack_model(model.text),
            defaults={name: parameter.default for name, parameter in model.parameters.items()}
            | {"dispersal": model.file.dispersal},
            serial=address.serial,
        ),
    ]
    return html.Div(html.Div(parts, className="model-page", key=f"{address.serial}"))


def _render(page: Page) -> Shown:
    try:
        return VIEWS[page.choice("view", VIEWS)].render(page)
    except BusyError:
        raise
    except EpifrontError as error:
        return Shown("", reason(error))


def refresh(site: Site, address: Address) -> dict[str, Content]:
    """Only the open view is computed."""
    page = Page.open(site, address)
    shown, _ = _render(page), page.ratio
    try:
        tiles = readouts(page, shown.run, shown.pinned_run, shown.wake)
        sentence = verdict(page, shown.run, shown.wake)
    except BusyError:
        raise
    except EpifrontError:
        tiles, sentence = [], "These values cannot be analysed."
    caption = [html.P(shown.sentence, className="sentence"), *shown.tools]
    stage = [html.Div(caption, className="caption"), html.Div(shown.picture, className="picture")]
    view = [html.Div(stage, className="stage"), html.Div(shown.details, className="details")]
    lesson = lesson_panel(page)
    return {
        "readouts": untracked(tiles),
        "verdict": sentence,
        "lesson": lesson,
        "view": untracked(view),
        "reply": signal(
            "reply",
            serial=address.serial,
            values={key: value for key, value in page.shown.items() if value == value},
            problems=page.problems,
            units={name: page.unit_of(name) for name in page.model.parameters},
        ),
    }


def preview(site: Site, address: Address) -> dict[str, Content]:
    """R0 and c* alone, while a slider is held."""
    try:
        numbers = headline_numbers(Page.open(site, address).analysis)
    except EpifrontError:
        numbers = {"r0": "–", "speed": "–"}
    return {"preview-reply": signal("preview", serial=address.serial, **numbers)}
