"""What every response needs: security headers, compression, caching, and errors as sentences."""

import gzip
import logging
import threading
import zlib
from collections.abc import Callable, Iterable
from pathlib import PurePosixPath
from typing import Any

from flask import Flask, Response, jsonify, request
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from ..solvers.errors import BusyError, EpifrontError

log = logging.getLogger("epifront")

#: Room for the longest model file in any encoding.
LARGEST_BODY = 400_000
_SCRIPTS = ("/_dash-component-suites/", "/assets/", "/api/plotly-")
_TEXT = ("text/", "application/json", "application/javascript", "image/svg")
_TYPES = {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".css": "text/css",
    ".json": "application/json",
    ".map": "application/json",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".ico": "image/x-icon",
    ".woff": "font/woff",
    ".woff2": "font/woff2",
}
#: Dash trusts the shape of its own requests, and meets any other with one of these.
_MALFORMED = (AttributeError, LookupError, TypeError, ValueError)
UNEXPECTED = "Something went wrong inside Epifront. The server's log has the details."


def _sentence(message: str, status: int) -> Response:
    response = jsonify(message=message)
    response.status_code = status
    return response


def answer_errors(server: Flask) -> None:
    server.config["MAX_CONTENT_LENGTH"] = LARGEST_BODY

    @server.errorhandler(Exception)
    def as_sentence(error: Exception) -> Response:
        if isinstance(error, BusyError):
            response = _sentence(str(error), 503)
            response.headers["Retry-After"] = "1"
            return response
        if isinstance(error, EpifrontError):
            return _sentence(str(error), 422)
        if isinstance(error, RequestEntityTooLarge):
            limit = request.max_content_length or LARGEST_BODY
            return _sentence(f"The request is larger than {limit // 1000} kB.", 413)
        if isinstance(error, HTTPException):
            return _sentence(error.description or error.name, error.code or 400)
        if isinstance(error, RecursionError):
            return _sentence("The request is nested too deeply.", 400)
        if request.path.startswith("/_dash") and isinstance(error, _MALFORMED):
            log.info("A malformed request at %r: %r", request.path, error)
            return _sentence("This is not a request that the page makes. Reload the page.", 400)
        log.exception("Unexpected failure at %r", request.path)
        return _sentence(UNEXPECTED, 500)


def secure(server: Flask, script_hashes: Callable[[], Iterable[str]]) -> None:
    """Dash Pages adds a script on the first request, so the hashes are not known before."""

    @server.after_request
    def add_headers(response: Response) -> Response:
        # Plotly and MathJax style their drawings inline.
        policy = (
            f"default-src 'self'; script-src 'self' {' '.join(script_hashes())}; "
            "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; object-src 'none'; "
            "base-uri 'none'; form-action 'self'"
        )
        embeddable = request.args.get("present-mode") == "on"
        ancestors = "" if embeddable else "; frame-ancestors 'none'"
        response.headers["Content-Security-Policy"] = policy + ancestors
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "no-referrer"
        response.headers["Permissions-Policy"] = "camera=(), microphone=(), geolocation=()"
        if not embeddable:
            response.headers["X-Frame-Options"] = "DENY"
        return response


def state_types(server: Flask) -> None:
    """Flask and Dash ask the system for a file's type, and Windows may call a script plain text.

    Under `nosniff`, a browser takes no script or style of another type.
    """

    @server.after_request
    def set_type(response: Response) -> Response:
        if request.path.startswith(_SCRIPTS) and response.status_code in (200, 206):
            suffix = PurePosixPath(request.path).suffix.lower()
            response.mimetype = _TYPES.get(suffix, "application/octet-stream")
        return response


def compress(server: Flask) -> None:
    """Scripts are compressed once. A browser keeps those whose address names their version."""
    kept: dict[tuple[int, int], bytes] = {}
    lock = threading.Lock()

    def compressed_once(data: bytes) -> bytes:
        key = len(data), zlib.crc32(data)
        with lock:
            if key not in kept:
                kept[key] = gzip.compress(data, 6)
            return kept[key]

    @server.after_request
    def shrink(response: Response) -> Response:
        is_script = request.path.startswith(_SCRIPTS) and response.status_code == 200
        if is_script:
            response.direct_passthrough = False
            response.make_sequence()
            if "m" in request.args or request.path.startswith("/api/"):
                response.headers["Cache-Control"] = "public, max-age=31536000, immutable"
        is_text = (response.mimetype or "").startswith(_TEXT) and not response.is_streamed
        if response.status_code != 200 or not is_text:
            return response
        response.vary.add("Accept-Encoding")
        data = response.get_data()
        if len(data) > 1000 and request.accept_encodings["gzip"]:
            response.set_data(compressed_once(data) if is_script else gzip.compress(data, 2))
            response.headers["Content-Encoding"] = "gzip"
        return response


def strip_prefix(server: Flask, prefix: str) -> None:
    """Answer the same whether or not the proxy has removed the prefix."""
    inner, stem = server.wsgi_app, prefix.rstrip("/")

    def application(environ: dict[str, Any], start_response: Callable[..., Any]) -> Any:
        path = environ.get("PATH_INFO", "")
        if path == stem or path.startswith(prefix):
            environ["PATH_INFO"] = path[len(stem) :] or "/"
        return inner(environ, start_response)

    if stem:
        server.wsgi_app = application  # type: ignore[method-assign]
