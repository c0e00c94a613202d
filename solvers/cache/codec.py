"""The format of a cache entry: a checksum, a JSON description, and raw arrays.

Unlike a pickle, an entry cannot run code, and damage to any bit is noticed. The checksum covers
the key too, so an entry under the wrong name is refused.
"""

import dataclasses
import hashlib
import json
from typing import Any

import numpy as np

from ..accuracy import Change
from ..arrivals.calibration.result import Conversion, OtherStart
from ..linear.control import Elasticity
from ..linear.formula import Formulas
from ..linear.sweeps import Sweep
from ..linear.thresholds import Thresholds
from ..maps.compare import Crossing
from ..maps.run import MapRun
from ..origin import Origin
from ..runs.run import Run
from ..stability.trial import Trial
from ..wake import Wake
from ..waves.critical import CriticalLimit
from ..waves.wave import Wave
from .map_records import DelayMap, Film
from .rounded import Rounded

_MAGIC = b"EPIFRONT1"
_RECORDS: dict[str, Any] = {
    kind.__name__: kind
    for kind in (
        Change,
        Conversion,
        OtherStart,
        CriticalLimit,
        Crossing,
        DelayMap,
        Elasticity,
        Film,
        Formulas,
        MapRun,
        Origin,
        Rounded,
        Run,
        Sweep,
        Thresholds,
        Trial,
        Wake,
        Wave,
    )
}
_ARRAY_TYPES = ("<f8", "|b1", "|u1")


class DamagedEntryError(ValueError):
    """The bytes are not an intact entry for this key."""


def _checksum(key: str, *parts: bytes | memoryview) -> bytes:
    digest = hashlib.sha256(key.encode())
    for part in parts:
        digest.update(part)
    return digest.digest()


def encode(key: str, result: Any) -> bytes:
    blocks: list[memoryview] = []

    def describe(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            kind = value.dtype.str if value.dtype.str in _ARRAY_TYPES else "<f8"
            blocks.append(value.astype(kind, copy=False).ravel().data)
            return {"array": kind, "shape": value.shape}
        if dataclasses.is_dataclass(value):
            fields = {f.name: describe(getattr(value, f.name)) for f in dataclasses.fields(value)}
            return {"record": type(value).__name__, "fields": fields}
        if isinstance(value, dict):
            return {"fields": {name: describe(item) for name, item in value.items()}}
        if isinstance(value, tuple):
            return {"tuple": [describe(item) for item in value]}
        if isinstance(value, list):
            return [describe(item) for item in value]
        return value.item() if isinstance(value, np.generic) else value

    header = json.dumps(describe(result)).encode()
    body: list[bytes | memoryview] = [len(header).to_bytes(4, "little"), header, *blocks]
    return b"".join([_MAGIC, _checksum(key, *body), *body])


def decode(key: str, entry: bytes) -> Any:
    body = memoryview(entry)[len(_MAGIC) + 32 :]
    if entry[: len(_MAGIC) + 32] != _MAGIC + _checksum(key, body):
        raise DamagedEntryError
    position = 4 + int.from_bytes(body[:4], "little")

    def rebuild(node: Any) -> Any:
        nonlocal position
        if isinstance(node, list):
            return [rebuild(item) for item in node]
        if not isinstance(node, dict):
            return node
        if node.get("array") in _ARRAY_TYPES:
            array = np.frombuffer(body, node["array"], int(np.prod(node["shape"])), position)
            position += array.nbytes
            return array.reshape(node["shape"]).copy()
        if "tuple" in node:
            return tuple(rebuild(node["tuple"]))
        fields = {name: rebuild(item) for name, item in node["fields"].items()}
        return _RECORDS[node["record"]](**fields) if "record" in node else fields

    try:
        return rebuild(json.loads(bytes(body[4:position])))
    except (KeyError, TypeError, ValueError) as error:
        raise DamagedEntryError from error
