"""The `epifront` command: gunicorn, or waitress on Windows."""

import argparse
import errno
import gc
import os
import socket
import sys
import threading
from collections.abc import Sequence
from typing import Any

from flask import Flask

from ..pages.measure.page import LARGEST_PACKED
from ..solvers import __version__
from ..solvers.kernel.compiled import warm_up_line
from .build import create_app
from .gate import THREADS
from .http import LARGEST_BODY, log
from .settings import Settings, SettingsError, read_settings


def _flags(arguments: Sequence[str] | None) -> dict[str, Any]:
    parser = argparse.ArgumentParser(
        prog="epifront",
        description="Serve the Epifront dashboard. EPIFRONT_* variables hold further settings.",
        epilog="`epifront analyze MODEL` prints R0 and c* without a server: see its own --help.",
    )
    parser.add_argument("--host", help="the address to listen on (default: 127.0.0.1)")
    parser.add_argument("--port", help="the port to listen on (default: 8050)")
    parser.add_argument("--models", metavar="DIR", help="a folder of model files for the gallery")
    parser.add_argument("--version", action="version", version=f"epifront {__version__}")
    return vars(parser.parse_args(arguments))


def _listen(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        return socket.create_server((settings.host, settings.port), family=family, backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise SettingsError(
                f"Port {settings.port} is already in use. Stop the program that has it, or "
                "choose another with --port."
            ) from None
        raise SettingsError(
            f"Cannot listen on {settings.host}:{settings.port}: {error.strerror}. "
            "Check --host and --port."
        ) from None


def _run_gunicorn(server: Flask, listener: socket.socket, settings: Settings) -> None:
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": settings.workers,
        "worker_class": "gthread",
        "threads": THREADS,
        "preload_app": True,
        "control_socket_disable": True,
        "graceful_timeout": 5,
        "limit_request_line": 8190,
        "loglevel": "warning",
        "post_worker_init": lambda _: _start_worker(server),
    }

    if os.access("/dev/shm", os.W_OK):
        options["worker_tmp_dir"] = "/dev/shm"  # A worker touches a file there at each request.

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> Flask:
            return server

    _tune_heaps()
    Application().run()


def _tune_heaps() -> None:
    """glibc would give each thread a heap of its own, and memory would creep for hours.

    It would also hand a run's arrays back to the system, and fault them in again for the next.
    """
    if sys.platform == "linux" and "MALLOC_ARENA_MAX" not in os.environ:
        import ctypes

        arena_max, mmap_threshold, trim_threshold = -8, -3, -1
        for option, value in {arena_max: 2, mmap_threshold: 2**24, trim_threshold: 2**25}.items():
            getattr(ctypes.CDLL(None), "mallopt", lambda *_: None)(option, value)


def _run_waitress(server: Flask, listener: socket.socket, settings: Settings) -> None:
    import waitress

    _start_worker(server)
    # Beyond these sizes waitress would put a person's table, or its answer, into a temporary file.
    most = LARGEST_BODY + LARGEST_PACKED
    sizes = {"inbuf_overflow": most, "outbuf_overflow": 4 * most, "max_request_body_size": most}
    waitress.serve(server, sockets=[listener], threads=THREADS, **sizes)


def _start_worker(server: Flask) -> None:
    """The page and `/health` answer at once, also while Numba compiles after an installation."""
    server.extensions["gate"].open_after(_load_solvers)
    server.extensions["warmer"].start()


def _load_solvers() -> None:
    message = "Compiling the solvers. The first front waits for this, and later starts do not."
    notice = threading.Timer(3, log.info, [message])
    notice.daemon = True
    notice.start()
    try:
        warm_up_line()
    finally:
        notice.cancel()
    # What is here now stays for good. To search it for garbage would pause a request now and then.
    gc.freeze()


def serve(arguments: Sequence[str] | None = None) -> None:
    try:
        settings = read_settings(**_flags(arguments))
        listener = _listen(settings)
    except SettingsError as error:
        sys.exit(f"epifront: {error}")
    server = create_app(settings).server
    gc.freeze()  # A collection in a worker would copy the pages that the workers share.
    host = f"[{settings.host}]" if ":" in settings.host else settings.host
    print(f"Epifront is at http://{host}:{settings.port}{settings.url_prefix}", flush=True)
    run = _run_waitress if settings.server == "waitress" else _run_gunicorn
    run(server, listener, settings)
