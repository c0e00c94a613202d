"""The readers that a request can reach, each with its size limit and with texts to pump."""

import json
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from epifront.pages.exports import EXPORTS
from epifront.pages.links import pack
from epifront.pages.state import Address, Page
from epifront.serving.build import create_app
from epifront.serving.settings import Settings
from epifront.solvers import EpifrontError, from_equations, read_arrivals
from epifront.solvers.arrivals.reading.limits import MOST_BYTES
from epifront.solvers.maps import files
from epifront.solvers.maps.geojson import read_geojson
from epifront.solvers.maps.landscape import landscape_from_text
from epifront.solvers.model import limits
from epifront.solvers.model.loader import read_quietly
from epifront.solvers.model.textfile import decode_file

from . import texts
from .growth import Pump


class Reader(NamedTuple):
    work: Callable[[str], object]
    longest: int
    pumps: list[Pump]

    def read(self, text: str) -> None:
        read_quietly.cache_clear()
        with suppress(EpifrontError):
            self.work(text)


@cache
def _client() -> Any:
    folder = tempfile.TemporaryDirectory()
    settings = Settings(cache_dir=Path(folder.name), warm=False, log_level="error")
    client = create_app(settings).server.test_client()
    client.folder = folder  # It is deleted with the client.
    return client


def _post(path: str, body: str) -> None:
    data = body.encode(errors="replace")
    answer = _client().post(f"/api/{path}", data=data, content_type="application/json")
    if answer.status_code == 500:
        raise AssertionError(answer.text)


def _shown_and_saved(text: str) -> None:
    """The way of a model's text to Markdown and LaTeX, and back into a file."""
    address = {"name": "custom", "query": {"r": "2"}, "model": pack(text)}
    _post("model", json.dumps(address))
    page = Page.open(_client().application.extensions["site"], Address.read(address))
    EXPORTS["model"](page, lambda share: None)


def _with_header(text: str) -> None:
    name, _, value = text.partition(":")
    _client().get("/assets/main.mjs", headers={name: value.replace("\n", " ")})


def _opened(text: str) -> None:
    """Dash's request for a page, which passes no gate."""
    path, _, search = text.partition("?")
    outputs = [("_pages_content", "children"), ("_pages_store", "data")]
    body = {
        "output": "..{}.{}...{}.{}..".format(*outputs[0], *outputs[1]),
        "outputs": [{"id": name, "property": key} for name, key in outputs],
        "inputs": [
            {"id": "_pages_location", "property": "pathname", "value": f"/{path}"},
            {"id": "_pages_location", "property": "search", "value": f"?{search}"},
        ],
        "state": [{"id": "page-name", "property": "data"}],
    }
    data = json.dumps(body, ensure_ascii=False)
    answer = _client().post("/_dash-update-component", data=data, content_type="application/json")
    assert answer.status_code == 200, answer.text


def _edited_on_map(edit: str) -> None:
    zone = {"line": [[1, 1], [2, 2]], "wall": True}
    land = pack(json.dumps({"size": [9, 9], "outbreaks": [[5, 1]], "zones": [zone]}))
    query = {"map-land": land, "map-edit": edit}
    _post("map-edit", json.dumps({"name": "seir", "query": query}))


def _decoded(text: str) -> None:
    decode_file(text.encode("latin-1", "replace"))


#: At three bytes for a character, this many fit a request.
_IN_REQUEST = 130_000
READERS = {
    "model": Reader(read_quietly, limits.FILE_CHARACTERS, texts.MODELS),
    "formula": Reader(read_quietly, limits.EXPRESSION_CHARACTERS, texts.FORMULAS),
    "shown": Reader(_shown_and_saved, limits.FILE_CHARACTERS, texts.VALID_MODELS),
    "bytes": Reader(_decoded, limits.FILE_BYTES, texts.CODE_PAGES),
    "paste": Reader(from_equations, limits.FILE_CHARACTERS, texts.PASTED),
    "pasted-halves": Reader(from_equations, limits.FILE_CHARACTERS, texts.PASTED_HALVES),
    "pasted-formula": Reader(from_equations, limits.EXPRESSION_CHARACTERS, texts.PASTED_FORMULAS),
    "landscape": Reader(landscape_from_text, files.FILE_BYTES, texts.LANDSCAPES),
    "geojson": Reader(
        partial(read_geojson, parameters=texts.LONG_NAMES), files.FILE_BYTES, texts.GEOJSON
    ),
    "table": Reader(lambda text: read_arrivals(text.encode()), MOST_BYTES, texts.TABLES),
    "address": Reader(partial(_post, "view"), _IN_REQUEST, texts.ADDRESSES),
    "page": Reader(_opened, _IN_REQUEST, texts.PATHS),
    "map-stroke": Reader(_edited_on_map, 40_000, texts.STROKES),
    "map-list": Reader(_edited_on_map, _IN_REQUEST, texts.MAP_BOXES),
    "header": Reader(_with_header, _IN_REQUEST, texts.HEADERS),
    "qr": Reader(partial(_post, "qr"), _IN_REQUEST, [Pump("", unit) for unit in "1Aa一"]),
}
