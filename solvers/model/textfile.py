"""From the bytes that people really save to TOML tables, and back to line numbers."""

import codecs
import re
import tomllib
from collections.abc import Sequence
from typing import Any

from ..errors import ModelError
from . import limits
from .syntax import normalise

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_TOO_LONG = f"The model file is longer than {limits.FILE_CHARACTERS} characters."
_SAVE_AS_UTF8 = "Save the file as UTF-8."
_PIECE = re.compile(
    r'(?P<kept>"""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:[^"\\\n]|\\.)*"|\'[^\'\n]*\'|#.*)'
    r'|[“”„](?P<curly>[^“”"\n]{0,4000})[“”"]'
    r"|(?P<word>\w+)(?P<key>[^\S\n]*[=.\]])?"
    r"|(?P<other>[^\x00-\x7f])"
)
_LONGEST_KEY_PATH = re.compile(r"""(?:\.\s*(?:[\w-]+|"[^"\n]*"|'[^'\n]*')\s*){200}""")


def decode(data: bytes) -> str:
    if len(data) > limits.FILE_BYTES:
        raise ModelError(_TOO_LONG)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) > len(data[:200]) / 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise ModelError(f"The file is damaged or cut short. {_SAVE_AS_UTF8}") from None
        text = _decode_code_page(data)
    if "\0" in text:
        raise ModelError(f"This is not a text file. {_SAVE_AS_UTF8}")
    return plain_lines(text)


def _decode_code_page(data: bytes) -> str:
    """Windows' Western code page, or its Greek one if lone high bytes are used as names."""
    unknown = ModelError(f"The file is not UTF-8, and its code page is ambiguous. {_SAVE_AS_UTF8}")
    if re.search(rb"\xc3[\x80-\xbf]|\xce[\xb1-\xbf]|\xe2\x88\x92", data):
        raise ModelError(f"The file mixes UTF-8 with another encoding. {_SAVE_AS_UTF8}")
    greek = re.search(rb'(?m)^[ \t]*"?[\xc1-\xf9](_\w+|\d*)"?[ \t]*=', data)
    if not greek and re.search(rb"[\xc0-\xff]{3}", data):
        raise unknown
    try:
        return data.decode("cp1253" if greek else "cp1252")
    except UnicodeDecodeError:
        raise unknown from None


def plain_lines(text: str) -> str:
    if len(text) > limits.FILE_CHARACTERS:
        raise ModelError(_TOO_LONG)
    if re.search("[\ud800-\udfff]", text):
        raise ModelError(f"The text holds half of a character. {_SAVE_AS_UTF8}")
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").removesuffix("\x1a"))


def _repair(piece: re.Match[str]) -> str:
    """Outside strings, accept Greek names, curly quotes and pasted signs, which TOML does not."""
    if piece["curly"] is not None:
        return f'"{piece["curly"]}"'
    if piece["key"] and not piece["word"].isascii():
        return f'"{piece["word"]}"{normalise(piece["key"])}'
    return piece[0] if piece["kept"] else normalise(piece[0])


def as_toml(text: str) -> str:
    return _PIECE.sub(_repair, text)


def read_tables(text: str) -> dict[str, Any]:
    if _LONGEST_KEY_PATH.search(text):
        raise ModelError("The file's keys are nested too deeply.")
    try:
        return tomllib.loads(as_toml(text))
    except tomllib.TOMLDecodeError as error:
        place = re.search(r" \(at (?:line (\d+).*|end of document)\)", str(error))
        lines = text.split("\n")
        number = int(place[1]) if place and place[1] else len(lines)
        cause = str(error)[: place.start()] if place else str(error)
        raise ModelError(_explain(cause[:200], lines[number - 1]), line=number) from None
    except (RecursionError, ValueError):
        raise ModelError("The file is nested too deeply, or holds an enormous number.") from None


def _explain(cause: str, line: str) -> str:
    if "overwrite" in cause or "twice" in cause or "Duplicate" in cause:
        return "This name is given twice: remove one of the two."
    if re.search(r"=\s*[-−]?\d+,\d", line):
        return "A decimal comma is ambiguous in a file: write 0.5, not 0,5."
    if re.search(r"=\s*[-−]?(\.\d|\d+\.(?!\d))", line):
        return "A number needs a digit on each side of its point: write 0.2, not .2."
    if line.count('"') % 2:
        return "A quotation mark is opened and never closed."
    if re.match(r"""[^="'{\[]+=[^"'{\[]+$""", line):
        return 'This value is not a number: put an expression in quotes, as in I = "beta*S*I".'
    return f"This is not valid TOML ({cause}). A line reads: name = value."


def line_of(text: str, path: Sequence[object]) -> int | None:
    """The line that best matches a path of keys, such as ("equations", "I")."""
    wanted = [str(key) for key in path]
    table: list[str] = []
    best, matched = None, 0
    for number, line in enumerate(text.split("\n"), start=1):
        header = re.match(r"\s*\[+([^\]]+)\]", line)
        key = header or re.match(r"([^=#]+)=", line)
        if not key or len(key[1]) > 200 or re.search("[¼-¾⅐-⅞]", key[1]):
            continue
        names = [normalise(name).strip(" \t\"'") for name in key[1].split(".")]
        table, found = (names, names) if header else (table, table + names)
        if matched < len(found) and found == wanted[: len(found)]:
            best, matched = number, len(found)
    return best
