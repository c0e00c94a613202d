"""The front page, and the page for an address that does not exist."""

from dash import html

from ..solvers import Model
from ..solvers.model.hints import model_warnings
from ..solvers.model.loader import is_built_in
from ..solvers.model.syntax import suggestion
from .editor import TEMPLATE
from .lessons import LESSONS
from .links import pack_model
from .site import CUSTOM, MEASURE, Site
from .widgets import Content


def _card(site: Site, model: Model) -> Content:
    picture = html.Img(
        src=site.link(f"api/picture/{model.name}.svg"), alt="", width=320, height=110
    )
    parts = [picture, html.H3(model.title), html.P(model.file.description)]
    return html.A(parts, href=site.link(model.name), className="card")


def _shelf(title: str, cards: list[Content], kind: str = "") -> list[Content]:
    return [html.H2(title), html.Div(cards, className=f"shelf {kind}")] if cards else []


def gallery(site: Site) -> Content:
    cards = [_card(site, model) for model in site.models.values() if is_built_in(model)]
    own = [_card(site, model) for model in site.models.values() if not is_built_in(model)]
    new = site.link(CUSTOM, {"edit-mode": "on"}) + f"#model={pack_model(TEMPLATE)}"
    lessons = [
        html.A(
            [html.H3(lesson.title), html.P(lesson.summary)],
            className="card",
            href=site.link(lesson.path, lesson.address(0)),
        )
        for lesson in LESSONS.values()
    ]
    broken = [
        html.P([html.Strong(name), f" is left out. {why}"], className="notice")
        for name, why in site.broken.items()
    ]
    doubtful = [
        html.P([html.Strong(model.name), f": {warning}"], className="notice")
        for model in site.models.values()
        for warning in model_warnings(model)
    ]
    return html.Main(
        [
            html.H1("Watch an epidemic travel"),
            html.P(
                "Epifront shows how an epidemic front moves, beside R0, the minimal speed c* and "
                "the upper and lower solutions that trap it. Pick a model and move its sliders, "
                "type in your own equations, or measure the speed of a real outbreak.",
                className="lead",
            ),
            html.Div(
                [
                    html.A("New model", href=new, className="button primary"),
                    html.A("Measure an outbreak", href=site.link(MEASURE), className="button"),
                ],
                className="row",
            ),
            html.Div(id="drafts"),
            *_shelf("Three papers", cards[:3], "papers"),
            *_shelf("This group's models", own),
            *broken,
            *doubtful,
            *_shelf("Guided lessons", lessons, "papers"),
            *_shelf("Classic models", cards[3:]),
        ],
        className="gallery",
    )


def not_found(site: Site, name: str) -> Content:
    links = [html.Li(html.A(m.title, href=site.link(m.name))) for m in site.models.values()]
    return html.Main(
        [
            html.H1("There is no page here"),
            html.P(
                f"No model is called “{name[:80]}”{suggestion(name, site.models)}", className="lead"
            ),
            html.Ul(links),
            html.A("Go to the gallery", href=site.link(), className="button primary"),
        ],
        className="gallery",
    )
