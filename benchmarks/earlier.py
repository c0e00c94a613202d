"""The server of an earlier commit, which is sent the requests that its own page sent."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from harness import Answer, Server, fetch
from revision import checked_out

_BODIES = """
import json
from epifront.serving.callbacks import callback_body
print(json.dumps({kind: json.dumps(callback_body(store, "STATE"))
                  for kind, store in (("view", "refresh"), ("preview", "preview"))}))
"""


class _ThroughCallbacks(Server):
    """A version whose page asks for its views through Dash's callbacks."""

    ANIMATED = b'"Player"'

    def __init__(self, folder: Path, source: Path, **settings: object) -> None:
        super().__init__(folder, source=source, **settings)
        found = subprocess.check_output([sys.executable, "-c", _BODIES], cwd=source)
        self._bodies = json.loads(found)

    def ask(
        self,
        name: str,
        query: Mapping[str, str] = {},
        *,
        kind: str = "view",
        tab: str = "tab",
        model: str = "",
    ) -> Answer:
        state = json.dumps({"name": name, "query": dict(query), "model": model, "serial": 1})
        body = self._bodies[kind].replace('"STATE"', state).encode()
        return fetch(self.port, "/_dash-update-component", body, {"X-Epifront-Tab": tab})


@contextmanager
def earlier_server(revision: str, **settings: object) -> Iterator[Server]:
    with checked_out(revision) as source, tempfile.TemporaryDirectory() as folder:
        kind = _ThroughCallbacks if (source / "epifront/serving/callbacks.py").exists() else Server
        with kind(Path(folder), source=source, **settings) as server:
            yield server
