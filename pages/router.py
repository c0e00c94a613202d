"""Which page an address opens."""

from ..solvers import EpifrontError, analyze, read_model
from ..solvers.errors import BusyError
from . import editor
from .gallery import gallery, not_found
from .links import pack_model, unpack_model
from .model_page import model_page
from .shell import masthead
from .site import CUSTOM, Site
from .state import Address
from .widgets import Content


def is_page(site: Site, path: str) -> bool:
    return path.strip("/") in ("", CUSTOM, *site.models)


def route(site: Site, address: Address) -> dict[str, Content]:
    if address.name == CUSTOM:
        return _typed_in(site, address)
    if address.name in site.models:
        model = site.models[address.name]
        return {"masthead": masthead(site, model.title, True), "page": model_page(model, address)}
    page = not_found(site, address.name) if address.name else gallery(site)
    return {"masthead": masthead(site), "page": page}


def _typed_in(site: Site, address: Address) -> dict[str, Content]:
    """A mistake leaves the last good page in place, and only the editor changes."""
    text = None
    try:
        text = unpack_model(address.model or pack_model(editor.TEMPLATE))
        model = read_model(text, CUSTOM)
        analyze(model.scenario())
    except BusyError:
        raise
    except EpifrontError as error:
        feedback = editor.refused(text, error, address.serial)
        return {"masthead": masthead(site, "Your own model"), "editor-feedback": feedback}
    return {
        "masthead": masthead(site, model.title, True),
        "page": model_page(model, address),
        "editor-feedback": editor.accepted(text, model, address.serial),
    }
