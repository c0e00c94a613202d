"""What the server answers when a model's page asks for a view, a preview or a typed-in model.

An answer's `regions` are the children of elements, by their ids, in the order that
pages/callbacks.py declares.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from dash import dcc, html

from ..solvers import EpifrontError, analyze
from ..solvers.dispersal import DISPERSALS
from ..solvers.errors import BusyError
from ..solvers.model.loader import read_quietly
from . import editor
from .controls import ONE_SPEED, preset_in_use
from .exports.names import name_parts
from .figures.animation import Animation
from .figures.digits import for_screen
from .lessons.panel import lesson_panel
from .links import pack_model, unpack_model
from .maps.edits import edited
from .maps.findings import FINDINGS, finding
from .measure.outbreak import PARAMETER
from .measure.panels import panels
from .measure.summary import summary
from .measure.views import VIEWS as OUTBREAK_VIEWS
from .model_page import model_facts, model_regions
from .paste import paste_answer
from .pictures import kernel_picture
from .readouts import headline_numbers, readouts
from .site import CUSTOM, Site
from .state import LINEAR_RATIO, OWN_RATIO, Address, Page
from .text import compact, values_text
from .verdict import verdict
from .views import inequalities, render
from .views.view import MapPicture, Prose, Refusal, Shown
from .views.ways_out import ways_out
from .widgets import Content, components, reason, setter, translatable

Answer = dict[str, Any]
VIEW_REGIONS = (
    "lesson",
    "readouts",
    "verdict",
    "stray-problems",
    "caption",
    "instead",
    "beside",
    "printed-values",
    "details",
)
MODEL_REGIONS = ("editor-feedback", "model-title", "controls", "about")
#: A longer text would not fit its box, and 1400000000 would read as 14000000.
_BOX_CHARACTERS = 7
_SPEED_FIELDS = (LINEAR_RATIO, OWN_RATIO, ONE_SPEED)


def _regions(order: tuple[str, ...], contents: dict[str, Content]) -> dict[str, Content]:
    return {name: translatable(contents[name]) for name in order if name in contents}


def _box_text(page: Page, key: str) -> str:
    """What was typed, if it is short or wrong. Otherwise the value, as briefly as it goes."""
    typed, value = page.address.query.get(key), page.shown.get(key)
    if not isinstance(value, float) or key in page.problems:
        return typed or ""
    if typed is None or (key == LINEAR_RATIO and page.asked_ratio[0] == OWN_RATIO):
        return compact(value, 6)
    return typed if len(typed) <= max(len(compact(value)), _BOX_CHARACTERS) else compact(value)


def _fields(page: Page) -> dict[str, dict[str, Any]]:
    """What the control of each key shows."""
    values = {key: value for key, value in page.shown.items() if value == value}
    fields = {
        key: {
            "value": values.get(key),
            "text": _box_text(page, key),
            "problem": page.problems.get(key, ""),
            "unit": page.unit_of(key) if key in page.model.parameters else None,
        }
        for key in (*page.address.query, *values, *page.problems, *_SPEED_FIELDS)
    }
    has_width = DISPERSALS[page.dispersal].has_kernel or "kernel_width" in page.problems
    fields["kernel_width"]["hidden"] = not has_width
    if not page.is_measuring:
        shown = page.ratio_key or ONE_SPEED
        for key in _SPEED_FIELDS:
            fields[key]["hidden"] = key != shown and key not in page.problems
    elif PARAMETER in page.shown:
        fields[str(page.shown[PARAMETER])]["hidden"] = True
    return fields


def _stray_problems(page: Page, shown: Shown, panels: list[Content]) -> list[Content]:
    """The problems that have no control to stand beside."""
    parts = components(shown.details + shown.tools + shown.beside + panels)
    placed = {getattr(part, "data-key", None) for part in parts}
    if not page.is_measuring:
        placed |= {*page.model.parameters, "dispersal", *_SPEED_FIELDS, "pin-state"}
    return [
        html.P([f"{message} ", setter("Remove it", {key: None})], className="notice")
        for key, message in page.problems.items()
        if key not in placed
    ]


def _picture(page: Page, shown: Shown) -> tuple[Content, Answer]:
    """What stands instead of a figure; and the figure, with its scene if it moves."""
    match shown.picture:
        case Refusal(why, buttons):
            ways = ways_out(page) if buttons is None else buttons
            return reason(why, *ways), {"kind": "reason"}
        case Prose(content):
            return content, {"kind": "prose"}
        case MapPicture(figure, data, moves):
            return None, {"kind": "animation" if moves else "figure", "figure": figure, "map": data}
        case Animation() as moving:
            figure = moving.figure(moving.camera())
            return None, {"kind": "animation", "figure": figure, "scene": moving.scene()}
    return None, {"kind": "figure", "figure": for_screen(shown.picture)}


def _summary(page: Page, shown: Shown) -> tuple[list[Content], Content, str]:
    """The readouts, the sentence, and the values for print."""
    try:
        if page.is_measuring:
            return summary(page.outbreak, shown)
        tiles = readouts(page, shown.run, shown.pinned_run, shown.wake)
        return tiles, verdict(page, shown.run, shown.wake), values_text(page.scenario)
    except BusyError:
        raise
    except EpifrontError:
        return [], "These values cannot be analysed.", ""


def view_answer(site: Site, address: Address) -> Answer:
    """Only the open view is computed."""
    page = Page.open(site, address)
    if page.is_measuring:
        shown = render(page, OUTBREAK_VIEWS)
    else:
        shown, _ = render(page), page.ratio
    tiles, sentence, values = _summary(page, shown)
    column = panels(page.outbreak) if page.is_measuring else {}
    instead, picture = _picture(page, shown)
    for graph in (part for part in components(shown.details) if isinstance(part, dcc.Graph)):
        graph.figure = for_screen(graph.figure)  # type: ignore[attr-defined]
    contents = {
        "lesson": lesson_panel(page),
        "readouts": tiles,
        "verdict": sentence,
        "stray-problems": _stray_problems(
            page, shown, [c for panel in column.values() for c in panel]
        ),
        "caption": [html.P(shown.sentence, className="sentence"), *shown.tools],
        "instead": instead,
        "beside": shown.beside,
        "printed-values": values,
        "details": shown.details,
    }
    return {
        "regions": _regions(VIEW_REGIONS, contents),
        "fields": _fields(page),
        "preset": preset_in_use(page.model, address.query),
        "kernel": kernel_picture(page.dispersal),
        "fileName": name_parts(page),
        **({"panels": _regions(tuple(column), column)} if column else {}),
        **picture,
    }


def proof_answer(site: Site, address: Address) -> Answer:
    """Whether the open view's pair is proved. The picture does not wait for this."""
    contents = inequalities.proof_outcome(Page.open(site, address))
    return {"regions": _regions(tuple(contents), contents)}


def finding_answer(name: str, site: Site, address: Address) -> Answer:
    """One of the findings that follow a map."""
    return {"regions": {name: translatable(finding(name, Page.open(site, address)))}}


def preview_answer(site: Site, address: Address) -> Answer:
    """R0 and c* alone, while a slider is held."""
    try:
        return headline_numbers(Page.open(site, address).analysis)
    except EpifrontError:
        return {"r0": "–", "speed": "–"}


def model_answer(_: Site, address: Address) -> Answer:
    """A mistake leaves the last good page in place, and only the editor changes."""
    text = None
    try:
        text = unpack_model(address.model or pack_model(editor.TEMPLATE))
        model = read_quietly(text, CUSTOM)
        analyze(model.scenario())
    except BusyError:
        raise
    except EpifrontError as error:
        regions = _regions(MODEL_REGIONS, {"editor-feedback": editor.refused(text, error)})
        return {"regions": regions, "text": text, "line": getattr(error, "line", None)}
    contents = {"editor-feedback": editor.accepted(model), **model_regions(model)}
    return {"regions": _regions(MODEL_REGIONS, contents), "text": text, "facts": model_facts(model)}


#: By their routes under api/.
ANSWERS: dict[str, Callable[[Site, Address], Answer]] = {
    "view": view_answer,
    "proof": proof_answer,
    "preview": preview_answer,
    "model": model_answer,
    "paste": paste_answer,
    "map-edit": lambda site, address: edited(Page.open(site, address)),
    **{name: partial(finding_answer, name) for name in FINDINGS},
}
