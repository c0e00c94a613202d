"""From the bytes of a table to its text."""

import codecs
import io
import re
from contextlib import suppress
from itertools import islice

from ...model.code_pages import readings
from .account import Account
from .headers import likeness

_SAVE = "Save the table as CSV in UTF-8, or as xlsx."
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x88\x92|\xc2\xb0")
#: Degrees, a fixed space and dashes. Without letters there is no language to go by.
_WESTERN_SIGNS = frozenset(b"\xb0\xba\xb1\xa0\x96\x97\x92\x94")
_OTHER_FILES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"\x1f\x8b": "a compressed file",
    b"PAR1": "a Parquet file",
    b"{": "JSON or another structured text",
    b"[{": "JSON",
    b"[\n": "JSON",
    b"<?xml": "XML",
    b"<!DOCTYPE": "a web page",
    b"<html": "a web page",
    b"<table": "a web page",
}


def decoded(data: bytes, account: Account) -> str:
    """The text, with plain line ends."""
    for start, kind in _OTHER_FILES.items():
        if data.startswith(start):
            raise account.error(f"This is {kind}, and not a table. {_SAVE}")
    encoding = account.given("encoding") or _unicode_form(data)
    text: str | None
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError:
        if encoding:
            raise account.error(f"The file is damaged, or is not in {encoding}. {_SAVE}") from None
        text = None if 0 in data.rstrip(b"\0") else _in_a_code_page(data, account)
    if text is None or "\0" in (text := text.rstrip("\0\x1a")):
        raise account.error(f"This is neither text nor a workbook. {_SAVE}")
    for end in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(end, "\n")
    return text.replace("\ufeff", "").replace("\u200b", "")


def _unicode_form(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if abs(even - odd) > len(data[:2000]) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return ""


def _in_a_code_page(data: bytes, account: Account) -> str:
    lines = (line for line in io.BytesIO(data.replace(b"\r", b"\n")) if not line.isascii())
    foreign = [line for line in islice(lines, 300) if len(line) < 5000]
    sample = re.sub(rb"[,;\t]", b"\n", b"".join(foreign[:100]).removeprefix(codecs.BOM_UTF8))
    pages = [page for page, _ in readings(sample)] if not sample.isascii() else []
    only_signs = {byte for byte in sample if byte > 127} <= _WESTERN_SIGNS

    def evidence(codec: str) -> tuple[int, bool]:
        """A header that can be understood outweighs the statistics of letters."""
        cells = sample[:1000].decode(codec, "ignore").split("\n")
        return likeness(cells)[1], only_signs and codec == "cp1252"

    for page in sorted(pages, key=lambda page: evidence(page.codec), reverse=True):
        if not page.usual and len(_UTF8_LETTER.findall(sample)) > 1:
            account.note("The file seems to mix UTF-8 with another encoding: check the names.")
        with suppress(UnicodeDecodeError):
            text = data.removeprefix(codecs.BOM_UTF8).decode(page.codec)
            account.choices["encoding"] = page.codec
            account.note(
                f"The file is not UTF-8, and was read as {page.name}. That is a guess: "
                "check the names."
            )
            return text
    raise account.error(f"The file is not UTF-8, and its encoding is unknown. {_SAVE}")
