"""From the bytes of a landscape or GeoJSON file to its text, and from JSON to a mapping."""

import json
import re
from typing import Any

from ..errors import ModelError
from ..model import limits
from ..model.textfile import decode

#: Room for the most points at full precision, with a GIS's indents and properties.
FILE_BYTES = 2_000_000
_TOO_LARGE = f"The file is larger than {FILE_BYTES // 10**6} MB: simplify its shapes."
_FENCED = re.compile(r"^[ \t]*+(?:```|~~~).*+\n((?:(?![ \t]*+(?:```|~~~)).*+\n?)*+)", re.MULTILINE)


def text_of(data: bytes) -> str:
    if len(data) > FILE_BYTES:
        raise ModelError(_TOO_LARGE)
    if data.startswith((b"PK\3\4", b"\0\0\x27\x0a", b"SQLite format")):
        raise ModelError(
            "This is not a text file. Export a shapefile or a GeoPackage as GeoJSON, "
            "and unpack an archive."
        )
    if len(data) <= limits.FILE_CHARACTERS:
        return decode(data)
    # Longer than any model file, so a program wrote it, and in Unicode.
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        raise ModelError("The file is damaged, or is not UTF-8. Save the file as UTF-8.") from None


def plain_text(text: str) -> str:
    """With plain line ends, and without what stands around a Markdown fence."""
    if len(text) > FILE_BYTES:
        raise ModelError(_TOO_LARGE)
    text = re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").removesuffix("\x1a"))
    fenced = _FENCED.search(text)
    if fenced and fenced[1].strip() and not re.search("\"\"\"|'''", text[: fenced.start()]):
        text = "\n" * text.count("\n", 0, fenced.start(1)) + fenced[1]
    if not text.strip():
        raise ModelError("The file is empty.")
    return text


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table: dict[str, Any] = {}
    for key, value in pairs:
        if table.setdefault(key, value) != value and value == value:
            raise ModelError(f"{key[:40]!r} is given twice: remove one of the two.")
    return table


def read_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_once_each)
    except json.JSONDecodeError as error:
        cause = f"This is not valid JSON at column {error.colno}: {error.msg.removesuffix(' at')}."
        raise ModelError(cause, line=error.lineno) from None
    except (RecursionError, ValueError):
        raise ModelError("The file is nested too deeply, or holds an enormous number.") from None
