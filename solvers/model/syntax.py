"""Reads an expression into a tree. The grammar here is the allow-list.

    sum     = ["+" | "-"] product {("+" | "-") product}
    product = signed {("*" | "/") signed}
    signed  = {"+" | "-"} atom [("^" | "**") signed]
    atom    = number | name | name "(" sum {"," sum} ")" | name "(" when ")" | "(" sum ")"
            | "conv(" sum "," name "," sum ")" | "integral(" sum "," name "," sum "," sum ")"
    when    = ["x,"] "t" ["-" sum] | "t" ["-" sum] ",x"

Python's own parser is no help: `lambda` has to be an ordinary name.
"""

import difflib
import re
import unicodedata
from collections.abc import Iterable

from ..budget import give_way
from ..dispersal import KERNELS
from ..errors import ModelError
from . import limits
from .normal_forms import normal_form
from .tree import Call, Name, Node, Number, Product, State, Sum

#: The functions that an expression may call, with the number of their arguments.
FUNCTIONS = {"exp": 1, "log": 1, "ln": 1, "sqrt": 1, "tanh": 1, "abs": 1, "min": 2, "max": 2}
#: The operators, whose second argument is a word, with how each is written.
OPERATORS = {
    "conv": "conv(expression, gaussian, width)",
    "integral": "integral(expression, a, low, high)",
}

_PASTED = str.maketrans(
    dict.fromkeys("−–‐‑‒", "-")
    | dict.fromkeys("·×∙⋅∗•", "*")
    | dict.fromkeys("÷∕⁄", "/")
    | dict.fromkeys("\u200b\u2060\ufeff\u00ad", "")
)
_SUPERSCRIPT = re.compile("[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_FRACTION = re.compile("[¼-¾⅐-⅞]")
NAME = re.compile(r"[^\W\d_]\w*")
NUMBER = re.compile(r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?")
_TOKEN = re.compile(rf"{NUMBER.pattern}|{NAME.pattern}|\*\*|\S")
_END = ""
#: Second forms of a letter. A file may use one beside the first form, as ϑ beside θ.
VARIANTS = "ϑϕϵϱϖϰℓ"
#: Their bold and italic forms, which a PDF gives.
_STYLED_VARIANTS = {
    code: letter
    for code in range(0x1D6A8, 0x1D7CA)
    if (letter := chr(int(unicodedata.decomposition(chr(code)).split()[1], 16))) in VARIANTS
}
#: What is printed for Δ, before a name: ∆ is another character.
_LAPLACIAN = re.compile(r"(?:[Δ∆]|∇\^\(2\)|∇\^2)\s{0,9}(?=[^\W\d_])")


def normalise(text: str, distinct: str = "") -> str:
    """Turn what a PDF or a word processor makes of a formula back into plain text.

    The letters of `distinct`, which are some of VARIANTS, are not turned into their first forms.
    """
    if fraction := _FRACTION.search(text):
        raise ModelError(f"{fraction[0]} is ambiguous here: write the fraction with /.")
    text = _SUPERSCRIPT.sub(lambda power: f"^({power[0]})", text)
    parts = re.split(f"([{distinct}])", text.translate(_STYLED_VARIANTS)) if distinct else [text]
    parts[::2] = (normal_form("NFKC", part) for part in parts[::2])
    return "".join(parts).translate(_PASTED)


def names_used(text: str, distinct: str = "") -> set[str]:
    """The names in expressions that have to be declared, whether or not the text can be parsed."""
    words = re.findall(r"[^\s()*/+,-]{1,200}|[()]|,", _FRACTION.sub(" ", text))
    plain = re.sub(r"\( x , t\b|, x \)", " ", " ".join(normalise(word, distinct) for word in words))
    names = set(filter(NAME.fullmatch, _TOKEN.findall(plain)))
    built_in = {"t", "inf", "kernel_width", *FUNCTIONS, *OPERATORS, *KERNELS}
    return {name for name in names - built_in if not name.startswith("d_")}


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a sentence about an unknown name: ': did you mean gamma?' or '.'."""
    give_way()
    known, spelled = list(known), spelled_out(name[:200]).lower()
    close = [
        other for other in known if spelled_out(other).lower() == spelled
    ] or difflib.get_close_matches(name[: limits.NAME_LENGTH], known, n=1)
    return f": did you mean {close[0]}?" if close else "."


def spelled_out(name: str) -> str:
    """The name with its Greek letters written as words: β_w becomes beta_w."""

    def word(letter: str) -> str:
        title = unicodedata.name(letter, "").replace("LAMDA", "LAMBDA").split()
        if title[:1] != ["GREEK"] or len(title) != 4:
            return letter
        return title[3].capitalize() if title[1] == "CAPITAL" else title[3].lower()

    return name if name.isascii() else "".join(map(word, name))


def check_size(value: float, what: str) -> float:
    if not abs(value) <= limits.LARGEST_NUMBER or 0 < abs(value) < limits.SMALLEST_NUMBER:
        raise ModelError(
            f"{what} must be 0, or a finite number between {limits.SMALLEST_NUMBER:g} and "
            f"{limits.LARGEST_NUMBER:g} in size."
        )
    return value


def parse(text: str, distinct: str = "") -> Node:
    if len(text) > limits.EXPRESSION_CHARACTERS:
        raise ModelError(
            f"The expression is longer than {limits.EXPRESSION_CHARACTERS} characters: "
            "move parts of it to [definitions]."
        )
    return _Reader(_TOKEN.findall(_LAPLACIAN.sub("Δ", normalise(text, distinct)))).whole()


class _Reader:
    def __init__(self, tokens: list[str]) -> None:
        self.tokens = [*tokens, _END, _END]
        self.position = 0
        self.depth = 0
        self.integrals_open = 0

    @property
    def next(self) -> str:
        return self.tokens[self.position]

    def take(self) -> str:
        self.position += 1
        return self.tokens[self.position - 1]

    def skip(self, *tokens: str) -> bool:
        """Takes these tokens if they come next."""
        found = tuple(self.tokens[self.position : self.position + len(tokens)]) == tokens
        self.position += len(tokens) * found
        return found

    def whole(self) -> Node:
        if self.next == _END:
            raise ModelError('The expression is empty: write "0" if nothing happens.')
        node = self.sum()
        self.expect(_END)
        return node

    def expect(self, wanted: str) -> None:
        found, previous = self.next, self.tokens[self.position - 1]
        if found == wanted:
            self.take()
        elif found == _END:
            raise ModelError("A bracket is opened and never closed: add a ).")
        elif found == ")":
            raise ModelError("A ) closes a bracket that was never opened.")
        elif found == ",":
            raise ModelError("A comma is ambiguous here: write decimals with a point, as in 0.5.")
        elif found == "(" or NAME.match(found) or NUMBER.match(found):
            raise ModelError(
                f"An operator is missing between {previous[:40]} and {found[:40]}: "
                f"did you mean {previous[:40]}*{found[:40]}?"
            )
        else:
            raise self.not_allowed(found)

    @staticmethod
    def not_allowed(token: str) -> ModelError:
        return ModelError(
            f"{token!r} is not allowed here: use numbers, declared names, + - * / ^ and brackets."
        )

    def sum(self) -> Node:
        parts: list[tuple[int, Node]] = []
        while not parts or self.next in ("+", "-"):
            sign = -1 if self.next in ("+", "-") and self.take() == "-" else 1
            parts.append((sign, self.product()))
        return parts[0][1] if len(parts) == 1 and parts[0][0] == 1 else Sum(tuple(parts))

    def product(self) -> Node:
        parts = [(1, self.signed())]
        while self.next in ("*", "/"):
            parts.append((1 if self.take() == "*" else -1, self.signed()))
        return parts[0][1] if len(parts) == 1 else Product(tuple(parts))

    def signed(self) -> Node:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise ModelError(f"The expression is nested more than {limits.NESTING} levels deep.")
        if self.next in ("+", "-"):
            node = Sum(((-1, self.signed()),)) if self.take() == "-" else self.signed()
        else:
            node = self.atom()
            if self.next in ("^", "**"):
                self.take()
                node = Call("^", (node, self.signed()))
        self.depth -= 1
        return node

    def atom(self) -> Node:
        token = self.take()
        if token == "(":
            node = self.sum()
            self.expect(")")
            return node
        if NUMBER.fullmatch(token):
            underflows = float(token) == 0 and re.match(r"[0.]*[1-9]", token)
            return Number(check_size(1e-300 if underflows else float(token), token[:40]))
        if NAME.fullmatch(token):
            if len(token) > limits.NAME_LENGTH:
                raise ModelError(f"A name is longer than {limits.NAME_LENGTH} characters.")
            return self.applied(token) if self.next == "(" else Name(token)
        if token == "∞":
            return Name("inf")
        if token == _END:
            raise ModelError("The expression ends with an operator: a term is missing.")
        raise self.not_allowed(token)

    def applied(self, name: str) -> Node:
        self.take()
        if name not in FUNCTIONS and self.skip("x", ",", "t"):
            return self.delayed(name)
        if name not in FUNCTIONS and self.skip("t"):
            return self.delayed(name)
        if name in OPERATORS:
            return self.operator(name)
        if name not in FUNCTIONS:
            raise ModelError(
                f"{name} is not a function: to multiply write {name}*(…), and for a delay "
                f"{name}(t - tau). The functions are {', '.join([*FUNCTIONS, *OPERATORS])}."
            )
        arguments = [self.sum()]
        while self.next == ",":
            self.take()
            arguments.append(self.sum())
        self.expect(")")
        if len(arguments) != FUNCTIONS[name]:
            raise ModelError(
                f"{name} takes {FUNCTIONS[name]} argument(s), not {len(arguments)}. "
                "Decimals are written with a point."
            )
        return Call("log" if name == "ln" else name, tuple(arguments))

    def operator(self, name: str) -> Node:
        def comma() -> None:
            if self.take() != ",":
                raise ModelError(f"Write {OPERATORS[name]}. Decimals are written with a point.")

        self.integrals_open += name == "integral"
        arguments = [self.sum()]
        self.integrals_open -= name == "integral"
        if self.next not in (",", ")"):
            self.expect(",")
        comma()
        word = self.take()
        if name == "conv" and word not in KERNELS:
            raise ModelError(
                f"{word[:40]!r} is not a kernel: write {OPERATORS[name]}, with one of "
                f"{', '.join(KERNELS)}."
            )
        if not NAME.fullmatch(word) or word == "t" or len(word) > limits.NAME_LENGTH:
            raise ModelError(f"The age needs a name of its own: write {OPERATORS[name]}.")
        for _ in range(1 if name == "conv" else 2):
            comma()
            arguments.append(self.sum())
        if self.next == ",":
            raise ModelError(f"Write {OPERATORS[name]}. Decimals are written with a point.")
        self.expect(")")
        return Call(name, tuple(arguments), word)

    def delayed(self, name: str) -> Node:
        if self.skip(")") or self.skip(",", "x", ")"):
            return State(name)
        # Papers also integrate I(t + a) over negative a.
        if self.next != "-" and not (self.next == "+" and self.integrals_open):
            raise ModelError(f"A delayed value looks back in time: write {name}(t - tau).")
        offset = self.sum()
        self.skip(",", "x")
        self.expect(")")
        signed = offset.parts if isinstance(offset, Sum) else ((1, offset),)
        parts = tuple((-sign, part) for sign, part in signed)
        return State(name, parts[0][1] if len(parts) == 1 and parts[0][0] == 1 else Sum(parts))
