"""The addresses that are not pages: health, plotly.js, a page's answers, pictures and files."""

import json
import re
from base64 import b64encode
from dataclasses import replace
from functools import lru_cache
from itertools import islice
from typing import Any

import numpy as np
import plotly
import segno
from flask import Flask, Response, abort, jsonify, request
from plotly.io.json import to_json_plotly
from pydantic_core import PydanticSerializationError, to_json

from ..pages.answers import ANSWERS
from ..pages.exports import EXPORTS
from ..pages.exports.offline import PLOTLY_JS
from ..pages.measure.page import LARGEST_PACKED
from ..pages.pictures import model_picture
from ..pages.site import Site
from ..pages.state import Address, Page
from ..solvers import ModelError, __version__
from ..solvers.budget import limited, reporting
from ..solvers.model.textfile import decode_file
from .gate import Gate
from .http import LARGEST_BODY
from .stream import Progress, streamed

PLOTLY_PATH = f"api/plotly-{plotly.__version__}.min.js"
#: No QR code holds more characters, and segno finds that out only after encoding them all.
_LONGEST_CODE = 7089
_TABLE = re.compile(rb'"table": ?"([^"]*+)')


def person() -> str:
    """Who is asking: the tab's own random name, since a class often shares one address."""
    return request.headers.get("X-Epifront-Tab", request.remote_addr or "")[:64]


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value.to_plotly_json()


def _json(answer: dict[str, Any]) -> str:
    try:
        return json.dumps(answer, separators=(",", ":"), allow_nan=False, default=_plain)
    except ValueError:
        return to_json_plotly(answer)  # Slower, but it knows what to do with NaN.


def _json_quickly(answer: dict[str, Any]) -> str | bytes:
    """Several times as fast, but not ASCII: it does not suit a stream that is cut into lines."""
    try:
        return to_json(answer, inf_nan_mode="null", fallback=_plain)
    except (PydanticSerializationError, ValueError):  # Such as for half of a surrogate pair.
        return _json(answer)


def _address_with_table() -> Address:
    """A request that says it has a table may be large, but only by that table."""
    if request.args.get("with") == "table":
        request.max_content_length = LARGEST_BODY + LARGEST_PACKED
    body = request.get_data()
    # Before it is parsed: megabytes of JSON would stop every thread for seconds.
    # A parameter may have the name too, in the query and in `before`.
    lengths = [table.end(1) - table.start(1) for table in islice(_TABLE.finditer(body), 3)]
    if len(body) - max(lengths, default=0) > LARGEST_BODY:
        raise ModelError(f"Without its table, the request is over {LARGEST_BODY // 1000} kB.")
    return Address.read(request.get_json())


def add_routes(server: Flask, site: Site, gate: Gate) -> None:
    kinds = ", ".join(f'"{kind}"' for kind in ANSWERS)

    @server.get("/health")
    def health() -> Response:
        """Pages are served without the cache too, so its failure is no reason for a restart."""
        cache = "ok" if site.results.store.is_working() else "failing"
        return jsonify(status="ok", cache=cache, version=__version__)

    @server.get(f"/{PLOTLY_PATH}")
    def plotly_js() -> Response:
        return Response(PLOTLY_JS.read_bytes(), mimetype="text/javascript")

    @server.post(f"/api/<any({kinds}):kind>")
    def answer(kind: str) -> Response:
        address = replace(Address.read(request.get_json()), table="")
        with gate.turn(person(), is_brief=kind == "preview"):
            body = _json_quickly(ANSWERS[kind](site, address))
        return Response(body, mimetype="application/json")

    @server.post(f"/api/stream/<any({kinds}):kind>")
    def answer_with_progress(kind: str) -> Response:
        address = _address_with_table()

        def work(progress: Progress) -> str:
            with reporting(progress):
                return _json(ANSWERS[kind](site, address))

        return streamed(gate, person(), work, is_private=bool(address.table))

    @lru_cache(maxsize=256)
    def picture_of(name: str) -> str:
        with limited(gate.seconds):
            return model_picture(site, site.models[name])

    @server.get("/api/picture/<name>.svg")
    def picture(name: str) -> Response:
        if name not in site.models:
            abort(404)
        headers = {"Cache-Control": "max-age=3600"}
        return Response(picture_of(name), mimetype="image/svg+xml", headers=headers)

    @server.post("/api/read-file")
    def read_file() -> Response:
        data = request.get_data()
        with gate.turn(person()):
            return jsonify(decode_file(data)._asdict())

    @server.post("/api/qr")
    def qr_code() -> Response:
        link = request.get_data()[: _LONGEST_CODE + 1]
        try:
            with gate.turn(person()):
                code = segno.make(link, error="l", micro=False)
        except ValueError:
            raise ModelError(
                "This link is too long for a QR code. Copy it, or add the model to the server "
                "with --models so that its link is short. A landscape can be sent as a file."
            ) from None
        return jsonify(image=code.svg_data_uri(scale=6, light="white"))

    @server.post("/api/export/<kind>")
    def export(kind: str) -> Response:
        """Lines of JSON: progress while the file is made, and then the file or a message."""
        if kind not in EXPORTS:
            abort(404)
        address = _address_with_table()

        def work(progress: Progress) -> str:
            made = EXPORTS[kind](Page.open(site, address), progress)
            file = b64encode(made.data).decode()
            return json.dumps({"name": made.name, "file": file, "note": made.note})

        return streamed(gate, f"{person()} export", work, is_private=bool(address.table))
