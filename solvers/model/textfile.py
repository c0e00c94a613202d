"""From the bytes that people really save to TOML tables, and back to line numbers."""

import codecs
import re
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from ..budget import give_way
from ..errors import ModelError
from . import limits
from .code_pages import may_be_chinese, readings
from .keys import plain_key
from .repairs import as_toml
from .syntax import normalise
from .unsupported import DISCRETE_TIME, NO_BACKSLASH, STEP_OF_TIME, separator_advice

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_TOO_LONG = f"The model file is longer than {limits.FILE_CHARACTERS} characters."
_SAVE_AS_UTF8 = "Save the file as UTF-8."
_MAY_BE_CHINESE = (
    "The file was read as UTF-8, but some letters look like Chinese in the code page GBK. "
    "If they are garbled, save as UTF-8."
)
_KEY_PART = re.compile(r"""(?=(\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+))""")
#: A model's keys have four parts at most, but its comments and labels are not told from keys.
_MOST_KEY_PARTS = 200
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]|\xce[\xb1-\xbf]|\xe2\x88\x92")


class Decoded(NamedTuple):
    text: str
    #: Where the encoding had to be guessed: which one was assumed.
    warning: str = ""


def decode(data: bytes) -> str:
    return decode_file(data).text


def decode_file(data: bytes) -> Decoded:
    if len(data) > limits.FILE_BYTES:
        raise ModelError(_TOO_LONG)
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) > len(data[:200]) / 4:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
        warning = _MAY_BE_CHINESE if not encoding and may_be_chinese(text) else ""
    except UnicodeDecodeError:
        if encoding:
            raise ModelError(f"The file is damaged or cut short. {_SAVE_AS_UTF8}") from None
        text, warning = ("\0", "") if 0 in data else _decode_code_page(data)
    if "\0" in text:
        raise ModelError(f"This is not a text file. {_SAVE_AS_UTF8}")
    return Decoded(plain_lines(text), warning)


def _decode_code_page(data: bytes) -> Decoded:
    """The likeliest reading that makes sense as a model file. Bytes never prove their page."""
    found = list(readings(data))
    if not found:
        raise ModelError(f"The file is not UTF-8, and its code page is unknown. {_SAVE_AS_UTF8}")
    page, text = next((reading for reading in found if _is_coherent(reading[1])), found[0])
    # In a page of double bytes, those of a UTF-8 letter are an ordinary character.
    if not page.usual and _UTF8_LETTER.search(data):
        raise ModelError(f"The file mixes UTF-8 with another encoding. {_SAVE_AS_UTF8}")
    return Decoded(
        text,
        f"The file is not UTF-8, and was read in the code page {page.name}. That is a guess: "
        "check its names and labels, and save as UTF-8.",
    )


def _is_coherent(text: str) -> bool:
    """Whether it is TOML, with names of letters, and with no other letters in its expressions."""
    try:
        tables = read_tables(plain_lines(text))
        named = [tables.get(name, {}) for name in ("equations", "definitions", "parameters")]
        entries = [entry for table in named if isinstance(table, dict) for entry in table.items()]
        names = normalise("".join(name[:100] for name, _ in entries))
        used = normalise("".join(value[:4000] for _, value in entries if isinstance(value, str)))
    except ModelError:
        return False
    letters = {character for character in names if character.isalnum()} | set("Δ∆∂′’∞")
    return all(character.isascii() or character in letters for character in names + used)


def plain_lines(text: str) -> str:
    if len(text) > limits.FILE_CHARACTERS:
        raise ModelError(_TOO_LONG)
    if re.search("[\ud800-\udfff]", text):
        raise ModelError(f"The text holds half of a character. {_SAVE_AS_UTF8}")
    return re.sub(r"\r+\n?", "\n", text.lstrip("\ufeff").removesuffix("\x1a"))


def loaded_toml(text: str, most_parts: int = _MOST_KEY_PARTS) -> dict[str, Any]:
    """A key such as a.b.c costs tomllib the square of its parts, so they are counted first."""
    parts_up_to: dict[int, int] = {}
    for part in _KEY_PART.finditer(text):
        parts = parts_up_to.pop(part.start(), 0) + 1
        if parts >= most_parts:
            raise ModelError("The file's keys are nested too deeply.")
        parts_up_to[part.end(1)] = max(parts, parts_up_to.get(part.end(1), 0))
    give_way()
    return tomllib.loads(text)


def read_tables(text: str, most_parts: int = _MOST_KEY_PARTS) -> dict[str, Any]:
    try:
        return loaded_toml(as_toml(text), most_parts)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r" \(at (?:line (\d+), column \d+|end of document)\)$", str(error))
        lines = text.split("\n")
        number = int(place[1]) if place and place[1] else len(lines)
        cause = str(error)[: place.start()] if place else str(error)
        raise ModelError(_explain(cause[:200], lines[number - 1]), line=number) from None
    except (RecursionError, ValueError):
        raise ModelError("The file is nested too deeply, or holds an enormous number.") from None


def _explain(cause: str, line: str) -> str:
    # What a label or a comment says is no evidence.
    bare = re.sub(
        r'"(?:[^"\\]|\\.)*+(")?|#.*',
        lambda part: '""' if part[1] else part[0].partition("#")[0],
        line[:2000],
    )
    key, _, value = bare.partition("=")
    if "overwrite" in cause or "twice" in cause or "Duplicate" in cause:
        return "This name is given twice: remove one of the two."
    if STEP_OF_TIME.search(key):
        return DISCRETE_TIME
    if "\\" in key:
        return NO_BACKSLASH
    if advice := separator_advice(value):
        return advice
    if re.search(r"=\s*+[-−]?\d++,\d", bare):
        return "A decimal comma is ambiguous in a file: write 0.5, not 0,5."
    if re.search(r"=\s*+[-−]?(\.\d|\d++\.(?!\d))", bare):
        return "A number needs a digit on each side of its point: write 0.2, not .2."
    if bare.count('"') % 2:
        return "A quotation mark is opened and never closed."
    if key.strip() and re.fullmatch(r"""[^"'{\[]+""", value) and not re.search(r'["{\[]', key):
        return 'This value is not a number: put an expression in quotes, as in I = "beta*S*I".'
    return f"This is not valid TOML ({cause}). A line reads: name = value."


def line_of(text: str, path: Sequence[object]) -> int | None:
    """The line that best matches a path of keys, such as ("equations", "I")."""
    wanted = [str(key) for key in path]
    table: list[str] = []
    best, matched = None, (0, False)
    with suppress(ModelError):
        text = as_toml(text)
    for number, line in enumerate(text.split("\n"), start=1):
        header = re.match(r"\s*+\[++([^\]]++)\]", line)
        key = header or re.match(r"([^=#]++)=", line)
        if not key or len(key[1]) > 200 or re.search("[¼-¾⅐-⅞]", key[1]):
            continue
        names = [name.strip().strip('"').removeprefix("'") for name in key[1].split(".")]
        table, found = (names, names) if header else (table, table + names)
        if len(found) <= len(wanted) and all(map(_spells, found, wanted)):
            # The name as it was typed goes first: θ and ϑ may both be there.
            quality = len(found), found[-1] == wanted[len(found) - 1]
            best, matched = (number, quality) if quality > matched else (best, matched)
    return best


def _spells(key: str, name: str) -> bool:
    return name in (key, normalise(key).strip("'"), normalise(plain_key(key, derivative=True)))
