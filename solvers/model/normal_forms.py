"""Unicode's normal forms, in linear time.

`unicodedata` sorts a run of accents in quadratic time, and no other thread runs meanwhile. So a run
is cut after 30, which Unicode's stream-safe format (UAX #15) takes for more than any script needs.
"""

import re
import unicodedata
from typing import Literal

#: Only these can be or become an accent. The two named ones are half-width sound marks of Japanese.
_LONG_RUN = re.compile(r"((?:[^\w\x00-\x7f]|[\uff9e\uff9f]){30})")


def normal_form(form: Literal["NFC", "NFKC", "NFKD"], text: str) -> str:
    if text.isascii():
        return text
    return "".join(unicodedata.normalize(form, part) for part in _LONG_RUN.split(text))
