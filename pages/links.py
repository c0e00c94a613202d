"""A model or a landscape in an address: its text, deflated and in URL-safe base64, after the #.

Browsers do not send what follows the #, so no limit on a request line applies to it.
"""

import base64
import json
import zlib
from contextlib import suppress
from typing import Any

from ..solvers import ModelError
from ..solvers.maps import files
from ..solvers.model import limits


def pack(text: str) -> str:
    return base64.urlsafe_b64encode(zlib.compress(text.encode(), 9, wbits=-15)).decode().rstrip("=")


pack_model = pack


def unpack(token: str, most: int, too_long: str) -> bytes | None:
    """None if it is damaged."""
    inflater = zlib.decompressobj(wbits=-15)
    try:
        data = inflater.decompress(base64.urlsafe_b64decode(token + "==="), most + 1)
    except (ValueError, zlib.error):
        return None
    if len(data) > most:
        raise ModelError(too_long)
    return data if inflater.eof else None


def _damaged(what: str) -> ModelError:
    return ModelError(f"The {what} in this link is damaged or cut short. Ask for the link again.")


def unpack_model(token: str) -> str:
    too_long = f"The model is longer than {limits.FILE_CHARACTERS} characters."
    with suppress(ValueError):
        if (data := unpack(token, limits.FILE_BYTES, too_long)) is not None:
            return data.decode()
    raise _damaged("model")


def unpack_landscape(token: str) -> dict[str, Any]:
    """Always a mapping: `read_landscape` would take a text for the path of a file."""
    data = unpack(token, files.FILE_BYTES, "The landscape in this link is too large.")
    with suppress(ValueError, RecursionError):
        if data is not None and isinstance(mapping := json.loads(data), dict):
            return mapping
    raise _damaged("landscape")
