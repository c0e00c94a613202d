"""Makes TOML of what people type and paste. Every line keeps its number.

No pattern here looks at a stretch of text twice: a string that is never closed ends with its line.
"""

import re

from ..budget import give_way, paced
from ..errors import ModelError
from .backslashes import keep_latex
from .keys import UNQUOTED_KEY
from .schema import ModelFile
from .syntax import normalise

_LONG_STRINGS = r'"""(?P<long>(?:[^"\\]|\\[\s\S]|"(?!""))*+)(?P<long_end>"{3,5})?'
_LITERALS = r"'''(?:[^']|'(?!''))*+(?:'{3,5})?|'[^'\n]*+'?|#.*"
_STRINGS = r'"(?P<short>(?:[^"\\\n]|\\.)*+)(?P<short_end>")?'
_PIECE = re.compile(
    rf"(?:^|(?<=[{{,]))(?P<indent>[^\S\n]*+)(?=[^=\n]{{1,100}}=)"
    rf"(?P<left>{UNQUOTED_KEY})(?=[^\S\n]*=)"
    rf"|{_LONG_STRINGS}|{_STRINGS}|(?P<kept>{_LITERALS})"
    r'|[“”„](?P<curly>[^“”"\n]*+)(?P<curly_end>[“”"])?'
    r"|‘(?P<single>[^‘’\n]*+)’"
    r"|(?P<word>\w++)(?P<key>[^\S\n]*+[=.\]])?"
    r"|[^\x00-\x7f]",
    re.MULTILINE,
)
_FENCE = re.compile(
    rf"(?P<fence>^[^\S\n]*+(?:```|~~~).*|```[^\S\n]*+$)|{_LONG_STRINGS}|{_STRINGS}|{_LITERALS}",
    re.MULTILINE,
)
_KEYS = "|".join(ModelFile.model_fields)
_EQUATIONS = re.compile(r'^[^\S\n]*+(?:\[ *+"?equations"? *+\]|equations *+[=.])', re.MULTILINE)
_OPENS_A_PART = re.compile(rf"(?:\s|#.*)*+(?:\[(?:{_KEYS})[\].]|(?:{_KEYS}) *+=)")
_ENTRY = re.compile(rf'\s*+(?:\[(?:{_KEYS})\]|[\w/]++ *+= *+(?:[-+.\deE]++|["{{].*+) *+(?:#.*)?$)')


def _repair(piece: re.Match[str]) -> str:
    """Outside strings, accept Greek names, curly quotes and pasted signs, which TOML does not."""
    give_way()
    if piece["left"]:
        return f'{normalise(piece["indent"])}"{piece["left"]}"'
    for kind, quote in (("long", '"""'), ("short", '"')):
        if piece[kind] is not None:
            return quote + keep_latex(piece[kind]) + (piece[f"{kind}_end"] or "")
    if piece["curly_end"]:
        return f'"{keep_latex(piece["curly"])}"'
    if piece["single"] is not None:
        return f"'{piece['single']}'"
    if piece["key"] and not piece["word"].isascii():
        return f'"{piece["word"]}"{normalise(piece["key"])}'
    if piece["kept"] or piece["curly"] is not None:
        return piece[0]
    try:
        return normalise(piece[0])
    except ModelError as error:
        raise ModelError(error.cause, line=piece.string.count("\n", 0, piece.start()) + 1) from None


def _parts(text: str) -> list[tuple[str, bool]]:
    """The text, cut at Markdown's fences. Each part says whether it belongs to the model."""
    fences = [found for found in paced(_FENCE.finditer(text)) if found["fence"]]
    cuts = [0, *(end for found in fences for end in found.span()), len(text)]
    parts = [text[start:end] for start, end in zip(cuts, cuts[1:], strict=False)]
    # Odd parts are the fences. A copy may have lost one, so what is inside is told by its content.
    models = [index for index in paced(range(0, len(parts), 2)) if _EQUATIONS.search(parts[index])]
    inside = [index for index in models if index % 4 == 2] or models
    if len(inside) > 1:
        line = text.count("\n", 0, cuts[inside[1]]) + 1
        raise ModelError("A second model starts here: keep one in each file.", line=line)
    return [
        (
            part,
            not fences or index in inside or (index % 4 == 2 and bool(_OPENS_A_PART.match(part))),
        )
        for index, part in enumerate(parts)
    ]


def as_toml(text: str) -> str:
    """What stands outside a Markdown fence becomes a comment."""
    repaired = "".join(
        part if is_model else re.sub(r"(?m)^(?=.)", "# ", part)
        for part, is_model in paced(_parts(text))
    )
    return _PIECE.sub(_repair, repaired)


def unread_lines(text: str) -> list[int]:
    """The lines outside the fence that look like a part of the model."""
    found, first = [], 1
    for part, is_model in _parts(text):
        lines = enumerate([] if is_model else part.split("\n"), start=first)
        found += [number for number, line in lines if _ENTRY.match(line)]
        first += part.count("\n")
    return found
