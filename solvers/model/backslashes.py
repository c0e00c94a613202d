"""Tells LaTeX from TOML's escapes. To TOML, \\beta is a backspace and \\tau a tab."""

import re

from ..budget import give_way, paced

#: The commands that begin like one of \t, \n, \r and \f, and like no text after such an escape.
_COMMANDS = re.compile(
    "tau|theta|times|tilde|tanh?|text[a-z]{0,2}|textstyle|tfrac|triangle|therefore|tiny"
    "|nabla|neq|notin|nonumber|newline|nleq|ngeq"
    "|rho|right|rightarrow|rightleftharpoons|rangle|rbrace|rceil|rfloor|rvert|rVert"
    "|frac|forall|footnotesize|flat"
)
#: These could also be an escape before a word, as in "Two classes:\nu and v".
_SHORT_COMMANDS = {"nu", "ne", "ni", "neg", "not", "to", "top", "tt", "tag", "rm", "ref"}
_PIECE = re.compile(
    r"(?P<math>\$\$?|\\[()\[\]])"
    r"|(?P<escape>\\(?:[\\\"]|u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8}|[ \t]*+\n))"
    r"|\\(?P<word>[A-Za-z]*)"
)


def keep_latex(body: str) -> str:
    """The inside of a "string", with each backslash doubled that is not meant as an escape."""
    if "\\" not in body:
        return body
    marks = [piece for piece in paced(_PIECE.finditer(body)) if piece["math"]]
    closing = {first.start(): last.start() for first, last in zip(marks[::2], marks[1::2])}  # noqa: B905
    math_ends = -1

    def repair(piece: re.Match[str]) -> str:
        nonlocal math_ends
        give_way()
        math_ends = closing.get(piece.start(), math_ends)
        if piece["escape"] or piece[0].startswith("$"):
            return piece[0]
        before = body[max(piece.start() - 1, 0) : piece.start()]
        escapes = _is_escape(piece["word"] or "", before, piece.start() < math_ends)
        return piece[0] if escapes else "\\" + piece[0]

    return _PIECE.sub(repair, body)


def _is_escape(word: str, before: str, in_math: bool) -> bool:
    if not word or word[0] not in "btnrf" or _COMMANDS.fullmatch(word):
        return False
    if word in _SHORT_COMMANDS and in_math:
        return False
    if word == "nu":
        return bool(re.search(r"(?:[^\W\d]|[.:;!?])$", before))
    if word in ("to", "ne"):
        return not before.endswith(" ")
    return word[0] != "b" or word == "b"
