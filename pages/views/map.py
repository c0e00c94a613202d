"""Fronts on a map: the landscape with its tools, and a run on it if there can be one."""

import math
from contextlib import suppress
from typing import Any

from dash import html

from ...solvers import EpifrontError, ModelError
from ...solvers.budget import part_of_work
from ...solvers.cache.map_records import DelayMap, Film
from ...solvers.errors import BusyError
from ...solvers.maps.landscape import Landscape
from ..figures.parts import Trace
from ..maps import findings, panels, picture
from ..maps.chosen import (
    PRESET,
    RESIDUALS,
    ChosenMap,
    chosen_map,
    drawn_landscape,
    has_kilometres,
    has_table,
    own_landscape,
    shown_layer,
)
from ..maps.listing import groups
from ..maps.observed import Observed
from ..maps.outlines import extent
from ..state import Page
from ..text import number, symbol_text
from ..widgets import Content, section, setter
from .view import MapPicture, Shown, accuracy_check


def _choice(page: Page) -> str:
    """The entry of the menu of landscapes."""
    if not (own := own_landscape(page)):
        return str(page.shown[PRESET])
    is_bare = own.country and not own.zones and not own.title and has_kilometres(page)
    return own.country if is_bare else panels.OWN


def _listed(page: Page, landscape: Landscape) -> dict[str, Any]:
    return {"choice": _choice(page), "list": groups(landscape)}


def _cards(page: Page, landscape: Landscape) -> list[Content]:
    return [panels.landscape_list(page, landscape), panels.settings(page)]


def _without_run(page: Page, landscape: Landscape, sentence: Content) -> Shown:
    """The landscape alone, which can still be changed."""
    places = []
    with suppress(ModelError):
        places = Observed(page, landscape).plain() if has_table(page) else []
    figure = picture.map_figure(page, "Landscape", landscape, places)
    beside = [*panels.tools(page, landscape), panels.small_print(landscape)]
    drawn = MapPicture(figure, _listed(page, landscape))
    return Shown(sentence, drawn, _cards(page, landscape), beside=beside)


def _spread(page: Page, film: Film) -> str:
    if not film.last:
        return "No further place is reached in this run."
    error = "" if film.error is None else f" (error {_percent(film.error)})"
    share = min(film.reached, 0.99)
    where = f"{share:.0%} of the land" if share >= 0.01 else "less than 1% of the land"
    where = "all the land" if film.reached == 1 else where
    return f"It reaches {where} by t\xa0=\xa0{findings.timed(page, film.last)}{error}."


def _percent(share: float) -> str:
    """Rounded up, as it is an error."""
    percent = max(100 * share, 0.01)
    step = 10.0 ** math.floor(math.log10(percent / 2))
    return f"{number(math.ceil(percent / step) * step)}%"


def _trust(page: Page, film: Film) -> Content:
    spacing = f"{number(film.spacing, 3)} {page.units.get('length', '')}".strip()
    grid = f"{film.cells[0]} × {film.cells[1]} points, {spacing} apart"
    thinned = f" The picture has one in {film.stride} each way." * (film.stride > 1)
    meaning = f"It arrives when {symbol_text(page.model.lead)} first passes {number(film.level)}."
    if film.error is not None:
        meaning += (
            f" The estimated error of that time is within {_percent(film.error)} at 99% of the "
            "places reached outside belts. Right beside an outbreak it can be larger."
        )
    is_asked = page.choice("check-accuracy", ("off", "on")) == "on"
    check = findings.pending(findings.CHECK) if is_asked else accuracy_check(page, list)
    return section(
        "How far to trust this run",
        html.P(meaning),
        html.P(f"{grid}, stepped by the {film.method} method.{thinned}", className="hint"),
        html.Div(check, className="findings"),
    )


def _solved(page: Page, chosen: ChosenMap, layer: str) -> tuple[Film, DelayMap | None]:
    if layer != "delay" or layer in page.model.compartments or not chosen.landscape.zones:
        return findings.film_of(page, chosen), None
    with part_of_work(0, 0.5):
        film = findings.film_of(page, chosen)
    with part_of_work(0.5, 1):
        return film, findings.delay_of(page, chosen)


def _with_places(
    page: Page, chosen: ChosenMap, film: Film, traces: list[Trace]
) -> tuple[list[Trace], Content, list[Content]]:
    """The traces with a table's places on them, the words for those, and their card."""
    observed, layer = Observed(page, chosen.landscape), shown_layer(page)
    try:
        found = observed.compared(lambda: findings.arrivals_of(page, chosen))
        if layer in page.model.compartments:
            traces = traces + observed.as_they_come(found)
        elif layer == RESIDUALS:
            traces = traces[1:] + observed.by_residual(found)
        elif traces[0]["meta"]["layer"] == "arrival":
            traces = traces + observed.by_time(found, film.last or 0.0)
        else:
            traces = traces + observed.plain()
        return traces, observed.sentence(found), [observed.card(found)]
    except BusyError:
        raise
    except EpifrontError as error:
        return traces, html.Span(f"No observed places are shown. {error}", className="notice"), []


def _with_run(page: Page, chosen: ChosenMap) -> Shown:
    landscape, name, layer = chosen.landscape, chosen.compartment, shown_layer(page)
    film, delay = _solved(page, chosen, layer)
    sentence: list[Content] = [_spread(page, film)]
    if layer == name:
        predicted, words = picture.prediction(page, landscape) if film.last else ([], "")
        title, traces = f"Map of {name}", picture.frames_traces(page, film, name) + predicted
        sentence += [f" {words}"] * bool(words)
    elif delay:
        title, traces = "Delay map", [picture.delay_trace(page, delay)]
    else:
        title, traces = "Arrival map", picture.arrival_traces(page, film, extent(landscape))
        if layer == "delay":
            sentence.append(" With no wall or zone there is no delay: shown are the arrival times.")
    cards = [*_cards(page, landscape), _trust(page, film)]
    if has_table(page):
        traces, words, residuals = _with_places(page, chosen, film, traces)
        sentence, cards = [*sentence, words], [*residuals, *cards]
    has_values = any(zone.values for zone in landscape.zones)
    if landscape.zones and landscape.outbreaks:
        names = [findings.DELAY, *[findings.BELT] * has_values]
        sentence.append(html.Span(list(map(findings.pending, names)), className="findings"))
    sentence += [html.Span(" ".join(film.notes), className="notice")] * bool(film.notes)

    page.shown |= {"map-time": float(film.t[-1]), "map-level": film.level}
    page.shown["map-safe"] = findings.safe_level(page, film)
    run = picture.run_data(page, landscape, film, name, delay)
    figure = picture.map_figure(page, title, landscape, traces)
    beside = [
        *panels.tools(page, landscape),
        *[panels.safe_level_box(page)] * has_values,
        *panels.place_panel(run["curve"]),
        panels.small_print(landscape),
    ]
    drawn = MapPicture(figure, _listed(page, landscape) | {"run": run}, moves=layer == name)
    return Shown(sentence, drawn, cards, beside=beside)


def render(page: Page) -> Shown:
    landscape = drawn_landscape(page)
    try:
        chosen = chosen_map(page)
        if page.choice("map-run", ("on", "off")) == "on":
            return _with_run(page, chosen)
        sentence: Content = ["The run was cancelled. ", setter("Run it", {"map-run": None})]
    except BusyError:
        raise
    except EpifrontError as error:
        sentence = html.Span(f"There is no result. {error}", className="notice", role="alert")
    return _without_run(page, landscape, sentence)
