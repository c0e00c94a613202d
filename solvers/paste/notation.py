"""Brings the many ways to write a derivative or a number to one each: ∂_t S, ∂_xx S, 5e-3."""

import re

from ..budget import checkpoint
from .characters import NAME
from .marks import stars_as_names
from .remarks import Record

_TWO = r"(?: ?\^ ?(?:[⟦(] ?2 ?[⟧)]|2)|2)"
_MARK = r"(?: ?\^(?:⟦ ?\w{1,8} ?⟧|[^\W\d_]))?"
_OPERAND = (
    rf"(?:{NAME}(?:_⟦[^⟦⟧\n]{{1,20}}⟧)?{_MARK}(?: ?\([^()\n]{{1,40}}\))?|\([^=\n]{{1,200}}?\))"
)
#: A PDF gives a fraction as two lines, or as two words.
_LEIBNIZ = re.compile(
    rf"(?:∂|(?<![A-Za-z_])d)(?P<two>{_TWO})? ?(?P<of>{_OPERAND})?"
    rf"(?P<bar> ?/ ?| ?\n ?(?:[-─_]+ ?\n ?)?| |(?=∂))(?P<open>\()?[∂d] ?(?P<by>[txyz])"
    rf"(?(two){_TWO})(?(open)\))(?![\w^])"
)
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        # km$^2$/day
        (r"(?<=[a-z])‖ ?(\^⟦[-\d ]{1,4}⟧) ?‖", r"\1"),
        (r"\t|(?<! ) {3,}+(?=[^\s=]{1,40} ?=)", "‖"),
        (r" +", " "),
        # Braces around one name or number only serve the typesetter.
        (r"(?<![\^_/⟦])⟦ ?([∂Δ∇]? ?\w{1,40}|[∂Δ∇,·]) ?⟧(?![/⟧])", r" \1 "),
        (r"(?<=\d) , (?=\d)", ","),
        (r" +", " "),
        (r"(?<=\w) _", "_"),
        (r" ?\^(?:⟦ ?[*∗] ?⟧|[*∗])", "star "),
        (r"\.([*∗/^])", r"\1"),
        (r"\*\*", "^"),
        (r":=|=:|==|<-(?= )", "="),
        (r"\b(?:np|numpy|math)\.", ""),
        (r"\bint(?=_)", "∫"),
        (r"\bpartial(?![a-z])(?! [a-z]{3})", "∂"),
        (r"\b(?:nabla|grad)\b|\bdiv(?= ?\()", "∇"),
        (rf"∇(?:_x)?{_TWO}|∇ ?[·.] ?∇|Δ_x\b|\b(?:[Ll]aplacian|[Ll]ap)(?= ?\()", "Δ"),
        (r"∇(?:_x)? ?[·.]?", "∇"),
        (rf"∂{_TWO} ?_([txyz])\1?|∂_([txyz]) ?{_TWO}(?![\d.])", r"∂_\1\1\2\2 "),
        (rf"\bdiff\( ?({NAME}(?:\([xt, ]+\))?) ?, ?([tx]) ?, ?(?:2|\2) ?\)", r"∂_\2\2 \1"),
        (rf"\bdiff\( ?({NAME}(?:\([xt, ]+\))?) ?, ?([tx]) ?\)", r"∂_\2 \1"),
        # MATLAB's del2 is a quarter of the Laplacian, on a line as in the plane.
        (rf"\bdel2\( ?({NAME}) ?(?:, ?{NAME} ?){{1,2}}\)", r"(Δ \1/4)"),
        (r"\b\w+ ?= ?(?:c|list|dict)\((\w+ ?=[^()]{1,2000})\)", r"\1"),
        (r"_⟦ ?- ?∞ ?⟧(?= ?=)", "(-∞)"),
        (r"√", " sqrt "),
        (r"(?<=\d) ?[xX] ?(?=10 ?[-^])", "·"),
    )
]


def in_x_and_t(text: str, record: Record) -> str:
    """A scaled model may call its time τ or T, and its place ξ or X."""
    for usual, others, order in (("t", r"\\tau|τ|T", ""), ("x", r"\\xi|ξ|X", r"(?=\}?\^\W?2)")):
        below = r"((?:/|\}\s?\{)[{ ]*(?:\\partial|∂|d)[ {]*)"
        ends = r"(?=[} &]*=)" if usual == "t" else order
        found = re.search(rf"{below}({others}){ends}", text)
        if found and not re.search(rf"(?<![A-Za-z\\])d?{usual}+(?![a-z])", text):
            record.read(f"{found[2]} is written {usual}.".lstrip("\\"))
            letter = rf"{re.escape(found[2])}(?![a-z_\d])"
            text = re.sub(rf"{below}{letter}", rf"\1 {usual}", text)
            text = re.sub(rf"(?<![A-Za-z_]){letter}", f" {usual}", text)
    return text


def plain_notation(text: str, record: Record) -> tuple[str, bool]:
    """The text, and whether its fractions have lost their bars."""
    text = stars_as_names(text)
    for pattern, replacement in _REWRITES:
        checkpoint()
        text = pattern.sub(replacement, text)
    bars: set[bool] = set()

    def operator(found: re.Match[str]) -> str:
        has_bar = "/" in found["bar"]
        # Without a bar, "d dx" or the "ds dy" of a double integral is no derivative.
        if not has_bar and found[0][0] == "d" and found["by"] != "t" and not found["two"]:
            return found[0]
        bars.add(has_bar)
        written = f" ∂_{found['by'] * (2 if found['two'] else 1)} {found['of'] or ''} "
        return written + "\v\n" * found[0].count("\n")

    def power(found: re.Match[str]) -> str:
        record.read(f"10−{found[1]} is read as a power of ten that has lost its raised position.")
        return f"·10^(-{found[1]})"

    # A PDF begins a new line for each fraction, also in the middle of an equation.
    text = re.sub(r"(?<=[\w)]) ?\n(?=∂2? ?\w+(?: ?\([xt, ]+\))? ?\n ?∂ ?x)", "\v\n", text)
    text = _LEIBNIZ.sub(operator, text)
    text = re.sub(r"∂ ?2 ?x(?= ?[^\W\d])|∂x2", "∂_xx ", text)
    text = re.sub(r"∂ ?([txyz])\b(?= ?[^\W\d])|∂(t|xx|x)(?=[A-Zu-w])", r"∂_\1\2 ", text)
    text = re.sub(r"(?<=\d) ?· ?10-([0-9]{1,2})(?![0-9.])", power, text)
    return re.sub(" +", " ", text), False in bars
