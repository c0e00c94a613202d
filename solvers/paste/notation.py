"""Brings the many ways to write a derivative or a number to one each: ∂_t S, ∂_xx S, 5e-3."""

import re

from .characters import NAME
from .remarks import Record

_TWO = r"(?: ?\^ ?[⟦(]? ?2 ?[⟧)]?|2)"
_OPERAND = rf"(?:{NAME}(?:_⟦[^⟦⟧\n]{{1,20}}⟧)?(?: ?\([^()\n]{{1,40}}\))?|\([^=\n]{{1,200}}?\))"
#: A PDF gives a fraction as two lines, or as two words.
_LEIBNIZ = re.compile(
    rf"(?:∂|(?<![A-Za-z_])d)(?P<two>{_TWO})? ?(?P<of>{_OPERAND})?"
    rf"(?P<bar> ?/ ?| ?\n ?(?:[-─_]+ ?\n ?)?| |(?=∂))(?P<open>\()?[∂d] ?(?P<by>[txyz])"
    rf"(?(two){_TWO})(?(open)\))(?![\w^])"
)
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\t| {3,}(?=[^\s=]{1,40} ?=)", "‖"),
        (r" +", " "),
        # Braces around one name or number only serve the typesetter.
        (r"(?<![\^_/⟦])⟦ ?([∂Δ∇]? ?\w{1,40}|[∂Δ∇,]) ?⟧(?![/⟧])", r" \1 "),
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
        (r"√", " sqrt "),
        (r"(?<=\d) ?[xX] ?(?=10 ?[-^])", "·"),
    )
]


def plain_notation(text: str, record: Record) -> tuple[str, bool]:
    """The text, and whether its fractions have lost their bars."""
    for pattern, replacement in _REWRITES:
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

    text = _LEIBNIZ.sub(operator, text)
    text = re.sub(r"∂ ?2 ?x(?= ?[^\W\d])|∂x2", "∂_xx ", text)
    text = re.sub(r"∂ ?([txyz])\b(?= ?[^\W\d])|∂(t|xx|x)(?=[A-Zu-w])", r"∂_\1\2 ", text)
    text = re.sub(r"(?<=\d) ?· ?10-([0-9]{1,2})(?![0-9.])", power, text)
    return re.sub(" +", " ", text), False in bars
