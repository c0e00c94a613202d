"""Starts the real `epifront` command and Chromium on loopback. The tests use this too."""

import gzip
import json
import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException, HTTPMessage
from pathlib import Path
from typing import Any

import psutil

EPIFRONT = str(Path(sys.executable).parent / "epifront")
CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
#: No GPU, and none of the browser's own traffic.
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(condition: Callable[[], Any], seconds: float = 60) -> Any:
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Still waiting after {seconds} s.")
        time.sleep(0.03)
    return result


@dataclass(frozen=True)
class Answer:
    status: int
    headers: HTTPMessage
    body: bytes
    wire_bytes: int

    @property
    def text(self) -> str:
        return self.body.decode()


def fetch(port: int, path: str, body: object = None, headers: Mapping[str, str] = {}) -> Answer:
    """A GET, or with a body a POST of it as JSON."""
    sent = {"Accept-Encoding": "gzip", "Content-Type": "application/json", **headers}
    data = body if body is None or isinstance(body, bytes) else json.dumps(body).encode()
    with closing(HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
        connection.request("GET" if body is None else "POST", path, data, sent)
        response = connection.getresponse()
        raw = response.read()
    packed = response.headers["Content-Encoding"] == "gzip"
    return Answer(
        response.status, response.headers, gzip.decompress(raw) if packed else raw, len(raw)
    )


class Server:
    """`settings` are EPIFRONT_* variables in lower case. The cache and the log go in `folder`.

    `source` is a folder that holds another version of the package, to be served instead.
    """

    #: What the answer holds if a view has an animation.
    ANIMATED = b'"scene"'

    def __init__(
        self,
        folder: Path,
        command: Sequence[str] = (EPIFRONT,),
        cwd: Path | None = None,
        source: Path | None = None,
        **settings: object,
    ) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.port, self.cache, self._log = free_port(), folder / "cache", folder / "server.log"
        settings = {"port": self.port, "cache_dir": self.cache, "warm": False, **settings}
        self.url = f"http://127.0.0.1:{self.port}"
        self._command, self._cwd = [part.format(port=self.port) for part in command], cwd or folder
        self._environment = os.environ | {
            f"EPIFRONT_{n.upper()}": str(v) for n, v in settings.items()
        }
        if source:
            self._environment["PYTHONPATH"] = str(source)

    def start(self) -> "Server":
        with self._log.open("ab") as log:
            self.process = subprocess.Popen(
                self._command, env=self._environment, cwd=self._cwd, stdout=log, stderr=log
            )
        wait_until(lambda: self.process.poll() is not None or self.is_healthy())
        if self.process.poll() is not None:
            raise RuntimeError(f"The server did not start:\n{self.log}")
        return self

    def stop(self) -> None:
        for process in [psutil.Process(self.process.pid), *self.workers()]:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        self.process.wait()

    __enter__ = start

    def __exit__(self, *_: object) -> None:
        self.stop()

    def is_healthy(self) -> bool:
        try:
            return json.loads(fetch(self.port, "/health").body)["status"] == "ok"
        except (OSError, HTTPException):
            return False

    def workers(self) -> list[psutil.Process]:
        return psutil.Process(self.process.pid).children(recursive=True)

    def processor_seconds(self) -> float:
        return sum(sum(worker.cpu_times()[:2]) for worker in self.workers())

    @property
    def log(self) -> str:
        return self._log.read_text()

    def ask(
        self,
        name: str,
        query: Mapping[str, str] = {},
        *,
        kind: str = "view",
        tab: str = "tab",
        model: str = "",
    ) -> Answer:
        """What a browser sends for a page's state."""
        path, body = self._request(kind, {"name": name, "query": dict(query), "model": model})
        return fetch(self.port, path, body, {"X-Epifront-Tab": tab})

    def _request(self, kind: str, state: dict[str, object]) -> tuple[str, object]:
        return f"/api/{kind}", state
