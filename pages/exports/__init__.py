"""The files that the server makes from a page's state."""

from collections.abc import Callable

from ...solvers import ModelError
from ...solvers.budget import reporting
from ..figures.animation import Animation
from ..maps.chosen import chosen_map, drawn_landscape
from ..maps.findings import arrivals_of, film_of
from ..state import Page
from ..views import VIEWS, front, render
from ..views.view import Refusal
from ..widgets import components
from .file import File
from .gif import Painter, Progress, gif, gif_of
from .map_gif import MapPainter
from .map_table import arrivals_csv
from .model_file import model_file
from .names import file_name, name_parts
from .offline import offline_page
from .outbreak import OUTBREAK_EXPORTS, snippet_file
from .report import report
from .snippet import snippet
from .table import figure_csv, frames_csv
from .tex_text import font_note


def _animation(page: Page) -> Animation:
    return (VIEWS[page.choice("view", VIEWS)].animate or front.animate)(page)


def _hidden(page: Page) -> list[str]:
    return page.address.query.get("hidden-curves", "").split("\n")


def _gif(page: Page, progress: Progress) -> File:
    animation, query = _animation(page), page.address.query
    camera = animation.camera(query.get("camera-mode", ""))
    painter = Painter(animation, camera, query.get("y-axis") == "log", _hidden(page))
    data = gif(painter, progress)
    return File(file_name(page, animation.title, ".gif"), data, painter.lettering.note)


def _html(page: Page, _: Progress) -> File:
    animation = _animation(page)
    text = offline_page(page, animation, _hidden(page))
    return File(file_name(page, animation.title, ".html"), text.encode())


def _frames(page: Page, animation: Animation, progress: Progress) -> File:
    return File(file_name(page, animation.title, ".csv"), frames_csv(animation.run, progress))


def _figure(page: Page, progress: Progress) -> File:
    """The data of the view's figure that `figure-title` names. A run's are all of its frames."""
    shown, title = render(page), page.address.query.get("figure-title")
    if isinstance(shown.picture, Refusal):
        raise ModelError(shown.picture.reason)
    below = [part.figure for part in components(shown.details) if hasattr(part, "figure")]
    figures = [shown.picture, *below] if isinstance(shown.picture, dict) else below
    for figure in (each for each in figures if each["layout"]["meta"]["title"] == title):
        if not any("field" in trace.get("meta", {}) for trace in figure["data"]):
            return File(file_name(page, title or "", ".csv"), figure_csv(figure, _hidden(page)))
    if not isinstance(shown.picture, Animation):
        raise ModelError("This view has no figure of that title.")
    return _frames(page, shown.picture, progress)


def _landscape(page: Page, _: Progress) -> File:
    """Also one with a fault, so that no drawing is lost."""
    name = f"{name_parts(page)['model']}_landscape.toml"
    return File(name, drawn_landscape(page).to_toml().encode())


def _map_gif(page: Page, progress: Progress) -> File:
    chosen = chosen_map(page)
    with reporting(lambda share: progress(share / 2)):
        film = film_of(page, chosen)
    painter = MapPainter(page, chosen.landscape, film, chosen.compartment)
    data = gif_of(painter.frame, len(film.t), lambda share: progress((1 + share) / 2))
    return File(file_name(page, f"map {chosen.compartment}", ".gif"), data, painter.lettering.note)


def _map_csv(page: Page, progress: Progress) -> File:
    with reporting(progress):
        run = arrivals_of(page, chosen_map(page))
    note = f"Arrival is when {run.lead} first passes {run.level:g}, and is empty where it does not."
    return File(file_name(page, "arrival times", ".csv"), arrivals_csv(run), note)


def _latex(page: Page, _: Progress) -> File:
    source = report(page)
    return File(file_name(page, "report", ".tex"), source.encode(), font_note(source))


def _python(page: Page, progress: Progress) -> File:
    if page.is_measuring:
        return snippet_file(page, progress)
    return File(file_name(page, "", ".py"), snippet(page).encode())


EXPORTS: dict[str, Callable[[Page, Progress], File]] = {
    "gif": _gif,
    "html": _html,
    "csv": lambda page, progress: _frames(page, _animation(page), progress),
    "figure": _figure,
    "map-gif": _map_gif,
    "map-csv": _map_csv,
    "map-landscape": _landscape,
    "latex": _latex,
    "python": _python,
    "model": lambda page, _: File(file_name(page, "", ".toml"), model_file(page).encode()),
    **OUTBREAK_EXPORTS,
}
