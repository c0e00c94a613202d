"""The map that a page's address describes."""

from dataclasses import dataclass

from ...solvers.maps.landscape import Landscape, read_landscape
from ...solvers.maps.shipped import SHIPPED, Shipped, plain_field
from ...solvers.model.parameters import read_positive
from ..links import unpack_landscape
from ..measure.outbreak import DATA
from ..state import Page

LAND, PRESET = "map-land", "map-preset"
PLAIN = "plain"
#: `Calibration.offset`, which puts a table's places on a plain field.
OFFSET = "data-offset"
RESIDUALS = "residuals"


@dataclass(frozen=True)
class ChosenMap:
    landscape: Landscape
    duration: float | None
    level: float | None
    #: The one that plays. It is the lead class while arrival times or delays are shown.
    compartment: str


def shipped_for(page: Page) -> dict[str, Shipped]:
    """A copy of a model in the editor keeps its landscapes, for as long as it is not changed."""
    models = page.site.models
    return {
        name: each
        for name, each in SHIPPED.items()
        if each.model in ("", page.model.name)
        or (each.model in models and models[each.model].digest == page.model.digest)
    }


def has_table(page: Page) -> bool:
    return DATA in page.address.query


def has_kilometres(page: Page) -> bool:
    return page.units.get("length") == "km"


def own_landscape(page: Page) -> Landscape | None:
    """The one in the address, if that can be read. Its places may be wrong."""
    return page.read(
        LAND, lambda token: read_landscape(unpack_landscape(token), check_places=False)
    )


def drawn_landscape(page: Page) -> Landscape:
    """What the page draws, even if it cannot be run."""
    if own := own_landscape(page):
        return own
    shipped = shipped_for(page)
    name = page.choice(PRESET, [PLAIN, *shipped])
    return plain_field(page.scenario) if name == PLAIN else shipped[name].landscape(page.scenario)


def shown_layer(page: Page) -> str:
    """A compartment, "arrival", "delay" or "residuals". A compartment of such a name wins."""
    layers = [*page.model.compartments, "arrival", "delay", RESIDUALS]
    return page.choice("map-show", layers, page.model.lead)


def positive(page: Page, key: str, name: str) -> float | None:
    if value := page.read(key, lambda text: read_positive(text, name)):
        page.shown[key] = value
    return value


def chosen_map(page: Page) -> ChosenMap:
    """Raises the reason if the landscape cannot be run."""
    duration = positive(page, "map-time", "The duration")
    level, layer = positive(page, "map-level", "The level"), shown_layer(page)
    landscape = read_landscape(drawn_landscape(page))
    compartment = layer if layer in page.model.compartments else page.model.lead
    return ChosenMap(landscape, duration, level, compartment)
