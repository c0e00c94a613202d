"""Cuts a formula into tokens, and decides whether a run of letters is one name or a product.

A run is a product only if the names that the text declares spell it in exactly one way. A name is
declared by an equation, by a value, or by standing alone somewhere. A Greek letter and a letter
with a number declare themselves.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ..budget import checkpoint
from ..errors import ModelError
from ..model import limits
from ..model.syntax import FUNCTIONS, NUMBER, spelled_out
from .characters import GREEK_LETTER, NAME, Spelling
from .document import Document
from .quantities import LOGARITHMS
from .remarks import Question, quoted
from .statements import WORD

_TOKEN = re.compile(
    rf"(\s?)({NUMBER.pattern}|∂_[txyz]{{1,2}}|Δ|\\[A-Za-z]+|[^\W\d_](?:(?!Δ)\w)*|\S)"
)
_ACCENT = "(?:bar|hat|tilde|star|cal)"
_SYMBOL = re.compile(rf"[^\W\d_]{_ACCENT}?\d*(?:_\w+)?{_ACCENT}?")
_SELF_DECLARING = re.compile(
    rf"{GREEK_LETTER}{_ACCENT}?\d*(?:_[^\W_])?|[A-Za-z](?:{_ACCENT}\d*|\d+)|[A-Za-z]_[^\W\d_]"
)
_SUFFIX = re.compile(r"(\w+?)_?(xx|yy|zz|[xyzt])")
BUILT_IN = {*FUNCTIONS, *LOGARITHMS, "conv", "integral", "inf", "sin", "cos", "del2"}
_SHORT_UNITS = set("dhmsy")
_EVERY_RUN = "every"
_LONGEST_RUN = 2 * limits.NAME_LENGTH


@dataclass(frozen=True)
class Token:
    text: str
    #: White space stands before it.
    spaced: bool = False

    @property
    def is_name(self) -> bool:
        return self.text != "Δ" and bool(re.fullmatch(NAME, self.text))

    @property
    def is_number(self) -> bool:
        return bool(NUMBER.fullmatch(self.text))


def tokens_of(text: str) -> list[Token]:
    return [Token(token, bool(space)) for space, token in _TOKEN.findall(text.strip())]


def _is_symbol(word: str) -> bool:
    return bool(_SYMBOL.fullmatch(word)) or bool(
        re.match("var(theta|phi|epsilon|rho|kappa|pi|sigma)", word)
    )


class Lexicon:
    def __init__(self, document: Document, spelling: Spelling, typed: str) -> None:
        self.compartments, self.answers = document.equations.keys(), document.answers
        self.record, self.shown, self.typed = document.record, spelling.shown, typed
        self.declared = {*self.compartments, *document.values, *self.answers.names}
        self.declared |= self.answers.kernels.keys()
        #: The declared names, by what is left of them without underscores.
        self.twins = defaultdict(list)
        for name in self.declared:
            self.twins[name.replace("_", "")].append(name)
        self.spelled_products = {
            name
            for name, listed in document.values.items()
            if re.sub(r"[ *·]", "", listed[0].right) == name
        }
        formulas = [tokens_of(str(statement)) for statement in document.equations.values()]
        words = {token.text for tokens in formulas for token in tokens if token.is_name}
        text = " ".join(words)
        for name, listed in document.values.items():
            words |= (
                set(re.findall(NAME, listed[0].right)) - _SHORT_UNITS if name in text else set()
            )
        #: Subscripts that were typed in braces, and so end where they end.
        self.braced = {
            re.sub(r"\\[a-z]+|\W", "", i) for i in re.findall(r"_\{([^_}]{1,40})", typed)
        }
        alone = {w for w in words if _is_symbol(w) and not self.swallows_name(w)}
        self.known = self.declared | {w for w in alone - {"t", "x"} if not self.derivative(w)}
        self.spellings = {spelled_out(name): name for name in self.known}
        pairs = [pair for tokens in formulas for pair in zip(tokens, tokens[1:], strict=False)]
        self.is_tex = "\\" in typed
        self.has_unsigned_products = any(
            (a.is_name or a.is_number or a.text in ")⟧") and b.is_name for a, b in pairs
        ) or any(
            # u(1 - u)
            re.search(r"(?<!\w)\w ?\( ?1 ?-", statement.right)
            for statement in document.equations.values()
        )
        #: As in a program, every product has its sign.
        self.is_code = any(a.text in "*∗" for a, _ in pairs) and not (
            self.has_unsigned_products or spelling.letters or self.is_tex
        )

    def swallows_name(self, word: str) -> bool:
        """Whether a subscript, as in β_wSW or Λ_vμ, may have run into the names after it."""
        index = word.partition("_")[2]
        if word in self.declared or index in self.braced:
            return False
        if re.fullmatch("[a-z]{3,}", index):
            # β_max is a name, unless all of β_m, a and x are.
            return self.declared.issuperset([word[: 1 - len(index)], *index[1:]])
        return len(word) <= _LONGEST_RUN and (
            bool(re.search(GREEK_LETTER, index[1:]))
            or any(index[1:].endswith(name) for name in self.compartments)
            or any(
                word[:cut] in self.declared and word[cut:] in self.declared
                for cut in range(len(word) - len(index) + 1, len(word))
            )
        )

    def derivative(self, word: str) -> list[str]:
        """I_xx as an operator and its compartment."""
        # A script's d2Idx2 and dIdx.
        plain = re.sub(r"^d(\w+?)_?dx$", r"\1_x", re.sub(r"^d2(\w+?)_?dx2$", r"\1_xx", word))
        found = _SUFFIX.fullmatch(plain)
        if not found or found[1] not in self.compartments or word in self.declared:
            return []
        return [] if found[2][0] in self.declared else [f"∂_{found[2]}", found[1]]

    def piece(self, text: str, ends_run: bool, loosely: bool) -> list[str]:
        if text in self.known or text in self.spellings:
            return [text if text in self.known else self.spellings[text]]
        if ends_run and (text in BUILT_IN or text == "e"):
            return [text]
        # β_SI may as well be one name as β_S·I.
        loosely = loosely and text.partition("_")[2] not in self.compartments
        return self.derivative(text) or [text] * bool(loosely and _SELF_DECLARING.fullmatch(text))

    def readings(self, run: str, loosely: bool, letters: bool = False) -> list[list[str]]:
        """Up to three ways to spell the run from names. With `letters`, any letter is a name."""
        ways: list[list[list[str]]] = [[] for _ in run] + [[[]]]
        for start in reversed(range(len(run))):
            for end in range(start + 1, len(run) + 1):
                if not ways[end] or (start, end) == (0, len(run)):
                    continue
                names = self.piece(run[start:end], end == len(run), loosely)
                before_derivative = ways[end][0][:1] and ways[end][0][0].startswith("∂")
                if not names and end == start + 1 and run[start].isalpha():
                    names = [run[start]] * bool(letters or (before_derivative and not start))
                ways[start] += [names + rest for rest in ways[end] if names]
            ways[start] = sorted(ways[start], key=len)[:3]
        return ways[0]

    def names_in(self, tokens: list[Token], bound: Iterable[str] = ()) -> list[Token]:
        """The tokens, with each run of letters as the names that it stands for."""
        added = set(bound) - self.known
        self.known |= added
        split, padded = [], [Token(""), *tokens, Token("")]
        try:
            for before, token, after in zip(padded, tokens, padded[2:], strict=False):
                first, *rest = self.read(token.text, before, after) if token.is_name else [""]
                split += [replace(token, text=first or token.text), *map(Token, rest)]
        finally:
            self.known -= added
        return split

    def read(self, run: str, before: Token, after: Token) -> list[str]:
        checkpoint()
        if len(run) > _LONGEST_RUN:
            raise ModelError(f"{quoted(run)} is longer than a name may be.")
        if run in self.answers.names:
            return [run]
        if run in self.answers.products:
            return self.product(run, self.readings(run, True, letters=True)[:1])
        if derivative := self.derivative(run):
            return derivative
        starred = self.is_code or "*" in (before.text, after.text)
        if run in self.declared:
            others = [] if starred or run in self.spelled_products else self.readings(run, False)
            if others:
                raise self.one_or_several(run, others[0])
            return [run]
        is_symbol = _is_symbol(run) and not self.swallows_name(run)
        if is_symbol or run in self.known or run in BUILT_IN or before.text == "_":
            self.check_lookalike(run)
            return [run]
        return self.undeclared(run, starred, before)

    def check_lookalike(self, name: str) -> None:
        """Asks about what typing or a PDF makes look like a symbol: mu for m·u, and I2 for I²."""
        word = spelled_out(name)
        may_be_two = word in ("mu", "nu", "xi") and word[1] in self.compartments
        if may_be_two and not (self.is_code or name in self.typed or f"\\{word}" in self.typed):
            raise Question(
                f"Is {word} the Greek letter or the product {word[0]}*{word[1]}? Write the "
                f"product with *, or add the line “names: {word}”.",
                {f"{word} is one name": f"names: {word}"},
            )
        if name[:-1] in self.compartments and name[-1] in "23" and self.shown(name) == name:
            raise Question(
                f"Is {name} the power {name[:-1]}^{name[-1]} or a name? Write the power with ^, "
                f"or add the line “names: {name}”.",
                {f"{name} is a name": f"names: {name}"},
            )

    def undeclared(self, run: str, starred: bool, before: Token) -> list[str]:
        ways = self.readings(run, False) or self.readings(run, True)
        if _EVERY_RUN in self.answers.products and not re.fullmatch(rf"(?=.{{5}}){WORD}", run):
            return self.product(run, ways or self.readings(run, True, letters=True))
        if len(ways) > 1:
            first, second = ("*".join(map(self.shown, way)) for way in ways[:2])
            raise Question(f"Is {self.shown(run)} {first} or {second}? Write the product with *.")
        if ways:
            states = [name for name in ways[0] if name in self.compartments]
            # β_I·S·I becomes βISI in a PDF.
            is_subscript = re.fullmatch(r"\w_[a-z]+", run) and ways[0][-1] not in states
            if starred or is_subscript or len(states) != len(set(states)):
                raise self.one_or_several(run, ways[0])
            return self.product(run, ways)
        if self.is_tex and not starred and (names := self.rate_and_states(run)):
            return self.product(run, [names])
        # A PDF loses the position of a subscript, and the values may have been typed with it.
        twins = self.twins.get(run.replace("_", ""), [])
        ends_in_state = run.endswith(tuple(self.compartments))
        if len(twins) == 1 and not ends_in_state:
            self.record.read(f"{self.shown(run)} is read as {self.shown(twins[0])}.")
            return twins
        is_word = re.fullmatch(rf"{WORD}\d*(_\w+)?", run)
        follows_factor = before.is_name or before.is_number or before.text in (")", "⟧", "]")
        suspect = ends_in_state and not (is_word and self.is_code)
        if not suspect and (starred or (is_word and not follows_factor)):
            return [run]
        raise self.one_or_several(run, next(iter(self.readings(run, True, letters=True)), []))

    def rate_and_states(self, run: str) -> list[str]:
        """LaTeX has lost no subscript, so there rSI is the letter r times compartments."""
        rest = run[1:]
        ways = [[rest]] if rest in self.compartments else self.readings(rest, False)
        is_plain = len(ways) == 1 and all(name in self.compartments for name in ways[0])
        is_rate = re.fullmatch("[a-z]", run[0]) and not re.fullmatch(WORD, run)
        return [run[0], *ways[0]] if is_plain and is_rate else []

    def product(self, run: str, ways: list[list[str]]) -> list[str]:
        if not ways:
            raise ModelError(f"{self.shown(run)} is no product of names: write it with *.")
        self.record.read(f"{self.shown(run)} is read as {self.written(ways[0])}.")
        return ways[0]

    def written(self, names: list[str]) -> str:
        return re.sub(r"∂_(\w+)\*(\w+)", r"\2_\1", "*".join(map(self.shown, names)))

    def one_or_several(self, run: str, names: list[str]) -> Question:
        shown = self.shown(run)
        choices = {f"{shown} is one name": f"names: {shown}"}
        if not names or re.fullmatch(rf"(?=.{{6}}){WORD}", run):
            return Question(
                f"Is {shown} a name in the equation? If so, give it a value or add the line "
                f"“names: {shown}”. If it is a remark, put # before it.",
                choices,
            )
        product = self.written(names)
        if run not in self.declared:
            choices["Every such run is a product"] = f"products: {_EVERY_RUN}"
        return Question(
            f"Is {shown} one name, or the product {product}? Write the product with *, or add the "
            f"line “names: {shown}”.",
            {f"{shown} is {product}": f"products: {shown}", **choices},
        )
