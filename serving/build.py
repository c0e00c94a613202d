"""Puts the application together."""

import logging
from pathlib import Path

from dash import Dash
from flask import Flask, Response, request

from ..pages.callbacks import add_callbacks
from ..pages.router import ROUTING_INPUTS, is_page, register_pages
from ..pages.shell import INDEX, shell
from ..pages.site import Site, gather_models
from ..solvers.cache.results import Results
from . import http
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
    server.extensions.update(site=site, gate=gate)
    app = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="Epifront",
        update_title="",
        index_string=INDEX,
        assets_folder=str(Path(__file__).parent.parent / "assets"),
        assets_path_ignore=["scripts"],  # Modules that assets/main.mjs imports.
        use_pages=True,
        pages_folder="",
        routing_callback_inputs=ROUTING_INPUTS,  # type: ignore[arg-type]
        external_scripts=[settings.url_prefix + PLOTLY_PATH],
        requests_pathname_prefix=settings.url_prefix,
        routes_pathname_prefix="/",
        suppress_callback_exceptions=True,
        add_log_handler=False,
        enable_mcp=False,
        shared_storage=None,
    )
    register_pages(site)
    app.layout = shell()
    add_callbacks(app)
    add_routes(server, site, gate)
    http.answer_errors(server)
    http.secure(server, app.csp_hashes)
    http.compress(server)
    http.state_types(server)  # The later hook runs first, and compression goes by the type.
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
