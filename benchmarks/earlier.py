"""The server of an earlier commit, which is sent the requests that its own page sent."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from harness import Server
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

    def _request(self, kind: str, state: dict[str, object]) -> tuple[str, object]:
        body = self._bodies[kind].replace('"STATE"', json.dumps(state | {"serial": 1}))
        return "/_dash-update-component", body.encode()


@contextmanager
def earlier_server(revision: str, **settings: object) -> Iterator[Server]:
    with checked_out(revision) as source, tempfile.TemporaryDirectory() as folder:
        kind = _ThroughCallbacks if (source / "epifront/serving/callbacks.py").exists() else Server
        with kind(Path(folder), source=source, **settings) as server:
            yield server
