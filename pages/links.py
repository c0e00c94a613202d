"""A model in an address: its text, deflated and in URL-safe base64, after #model=.

Browsers do not send what follows the #, so no limit on a request line applies to it.
"""

import base64
import zlib

from ..solvers import ModelError
from ..solvers.model import limits


def pack_model(text: str) -> str:
    return base64.urlsafe_b64encode(zlib.compress(text.encode(), 9, wbits=-15)).decode().rstrip("=")


def unpack_model(token: str) -> str:
    inflater = zlib.decompressobj(wbits=-15)
    try:
        data = inflater.decompress(base64.urlsafe_b64decode(token + "==="), limits.FILE_BYTES + 1)
        if len(data) > limits.FILE_BYTES:
            raise ModelError(f"The model is longer than {limits.FILE_CHARACTERS} characters.")
        if inflater.eof:
            return data.decode()
    except (ValueError, zlib.error):
        pass
    raise ModelError("The model in this link is damaged or cut short. Ask for the link again.")
