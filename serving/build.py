"""Puts the application together."""

import logging
from pathlib import Path

from dash import Dash
from flask import Flask, Response, request

from ..pages.router import is_page
from ..pages.shell import INDEX, shell
from ..pages.site import Site, gather_models
from ..solvers.cache.results import Results
from . import http
from .callbacks import add_callbacks
from .gate import Gate
from .routes import PLOTLY_PATH, add_routes
from .settings import Settings
from .warm import Warmer


def _start_log(level: str) -> None:
    if not http.log.handlers:
        handler = logging.StreamHandler()
        handler.setFormatter(
            logging.Formatter("%(asctime)s [%(process)d] %(levelname)s %(message)s")
        )
        http.log.addHandler(handler)
    http.log.setLevel(level.upper())


def create_app(settings: Settings) -> Dash:
    _start_log(settings.log_level)
    server, gate = Flask(__name__, static_folder=None), Gate(settings.solve_seconds)
    results = Results(
        server,
        folder=settings.cache_dir,
        limit_bytes=int(settings.cache_mb * 1e6),
        redis_url=settings.redis_url,
        while_waiting=gate.stepping_aside,
    )
    site = Site(*gather_models(settings.models), results, settings.url_prefix)
    app = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="Epifront",
        update_title="",
        index_string=INDEX,
        assets_folder=str(Path(__file__).parent.parent / "assets"),
        external_scripts=[settings.url_prefix + PLOTLY_PATH],
        requests_pathname_prefix=settings.url_prefix,
        routes_pathname_prefix="/",
        suppress_callback_exceptions=True,
        add_log_handler=False,
        enable_mcp=False,
        shared_storage=None,
    )
    app.layout = shell(site)
    add_callbacks(app, site, gate)
    add_routes(server, site, gate)
    http.answer_errors(server)
    http.secure(server, app.csp_hashes())
    http.compress(server)
    http.strip_prefix(server, settings.url_prefix)
    server.extensions["warmer"] = warmer = Warmer(site, gate, settings.warm)
    server.before_request(warmer.start)

    @server.after_request
    def not_found(response: Response) -> Response:
        """Dash sends its index for any path. The helpful page still gets the right status."""
        if request.endpoint == "/<path:path>" and not is_page(site, request.path):
            response.status_code = 404
        return response

    return app
