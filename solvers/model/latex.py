"""Writes trees as LaTeX, in the order in which they were typed.

The output is plain LaTeX, which MathJax and pdflatex both accept. It is ASCII, except that a name
in another script, such as Chinese, stands as it is inside \\text.
"""

import re

from .movement import DISPERSED, SLOPE
from .normal_forms import normal_form
from .syntax import spelled_out
from .tree import Call, Name, Node, Number, Product, State, Sum

_GREEK_LETTERS = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
#: The letters that LaTeX has commands for, by the names of those commands.
GREEK = {spelled_out(letter): letter for letter in _GREEK_LETTERS}
#: Letters that a file may have side by side, with the command that prints each in its own shape.
SHAPES = {"ϑ": "vartheta", "ϱ": "varrho", "ϖ": "varpi", "ϰ": "varkappa", "ℓ": "ell"}
SHAPES |= {"ϕ": "phi", "φ": "varphi", "ϵ": "epsilon", "ε": "varepsilon"}
_DERIVATIVES = {DISPERSED: r"\mathcal{L}", SLOPE: r"\partial_x"}


def name_parts(name: str) -> tuple[str, str]:
    """A name's stem and subscript: beta_w, S0 and tau1 each have both."""
    stem, _, subscript = name.partition("_")
    if not subscript and (numbered := re.fullmatch(r"(\D+)(\d+)", stem)):
        return numbered[1], numbered[2]
    return stem, subscript.replace("_", ",")


def _word(word: str) -> str:
    if word in SHAPES:
        return "\\" + SHAPES[word]
    if spelled_out(word) in GREEK:
        return "\\" + spelled_out(word)
    letters = normal_form("NFKD", spelled_out(word))
    # An accent on a Latin letter is dropped. In another script the marks are part of the letter.
    letters = normal_form("NFC", re.sub(r"(?<=[A-Za-z])[\u0300-\u036f]+", "", letters))
    runs = re.findall(r"[A-Za-z0-9,]+|[^\x00-\x7f]+", letters)
    return "".join(_latin(run) if run.isascii() else rf"\text{{{run}}}" for run in runs)


def _latin(word: str) -> str:
    return word if len(word) == 1 or word.isdigit() else rf"\mathrm{{{word}}}"


def name_latex(name: str) -> str:
    stem, subscript = name_parts("w" if name == "kernel_width" else name)
    return f"{_word(stem)}_{{{_word(subscript)}}}" if subscript else _word(stem)


def number_latex(value: float, digits: int = 6) -> str:
    mantissa, _, exponent = f"{value:.{digits}g}".partition("e")
    if not exponent:
        return mantissa.replace("inf", r"\infty")
    power = f"10^{{{int(exponent)}}}"
    return power if mantissa == "1" else rf"{mantissa} \times {power}"


def _bracketed(node: Node, kinds: tuple[type, ...] = (Sum,)) -> str:
    return rf"\left({to_latex(node)}\right)" if isinstance(node, kinds) else to_latex(node)


def _factors(parts: list[Node], alone_needs_brackets: bool) -> str:
    if len(parts) == 1 and not alone_needs_brackets:
        return to_latex(parts[0])
    text = ""
    for part in map(_bracketed, parts):
        text += (r" \cdot " if part[0].isdigit() else r"\, ") + part if text else part
    return text or "1"


def to_latex(node: Node) -> str:
    if isinstance(node, Number):
        return number_latex(node.value, 12)
    if isinstance(node, Name):
        return name_latex(node.name)
    if isinstance(node, State):
        return _state_latex(node)
    if isinstance(node, Sum):
        signed = (f"{'+' if sign > 0 else '-'} {_bracketed(part)}" for sign, part in node.parts)
        return " ".join(signed).removeprefix("+ ")
    if isinstance(node, Product):
        # `integrals.py` marks an inflow with a factor that is 1 unless its period is 0.
        shown = [p for p in node.parts if not (isinstance(p[1], Call) and p[1].function == "lasts")]
        above = [part for power, part in shown if power > 0]
        below = [part for power, part in node.parts if power < 0]
        top = _factors(above, alone_needs_brackets=not below)
        return rf"\frac{{{top}}}{{{_factors(below, False)}}}" if below else top
    return _call_latex(node)


def _state_latex(node: State) -> str:
    letter = name_latex(node.name)
    if isinstance(node.delay, Sum) and node.delay.parts[0][0] < 0:
        later = Sum(tuple((-sign, part) for sign, part in node.delay.parts))
        letter += f"(t + {to_latex(later)})"
    elif node.delay:
        letter += f"(t - {_bracketed(node.delay)})"
    return rf"\langle {letter} \rangle" if node.through else letter


def _operator_latex(node: Call) -> str:
    first, *others = node.arguments
    if node.function == "conv":
        kernel = rf"J^{{\mathrm{{{node.label}}}}}_{{{to_latex(others[0])}}}"
        return rf"\left({kernel} * {_bracketed(first, (Sum, Product))}\right)"
    low, high = map(to_latex, others)
    body = rf"{_bracketed(first)}\, \mathrm{{d}}{name_latex(node.label)}"
    return rf"\int_{{{low}}}^{{{high}}} {body}"


def _call_latex(node: Call) -> str:
    first = node.arguments[0]
    if node.label:
        return _operator_latex(node)
    if node.function in _DERIVATIVES:
        return f"{_DERIVATIVES[node.function]} {_bracketed(first)}"
    if node.function == "^":
        base = _bracketed(first, (Sum, Product, Call))
        base = rf"\left({base}\right)" if isinstance(first, Number) and "^" in base else base
        return f"{{{base}}}^{{{to_latex(node.arguments[1])}}}"
    inside = ", ".join(map(to_latex, node.arguments))
    special = {"exp": f"e^{{{inside}}}", "sqrt": rf"\sqrt{{{inside}}}", "abs": f"|{inside}|"}
    command = "ln" if node.function == "log" else node.function
    return special.get(node.function, rf"\{command}\left({inside}\right)")
