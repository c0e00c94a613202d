"""Reads a formula, as mathematicians write it, into a tree. The grammar is the allow-list.

    sum     = ["+" | "-"] product {("+" | "-") product}
    product = factor {["*" | "/"] factor}
    factor  = ("+" | "-" | operator) factor | atom ["^" factor]
    atom    = number | name [arguments] | bracket [arguments | "_xx"] | "∫" limits sum differential

The tree also has calls that no model file has, which later steps replace:
AT(what, arguments…), STAR(kernel, what), INTEGRAL(what, variable, limits…) and the operators.
"""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from ..budget import checkpoint
from ..errors import ModelError
from ..model import limits
from ..model.syntax import FUNCTIONS, check_size
from ..model.tree import ONE, Call, Name, Node, Number, Product, Sum, walk
from .characters import NAME
from .document import KERNELS, Document
from .quantities import LOGARITHMS
from .remarks import DELTA, PIECEWISE, SEASONS, SPACE_AND_TIME, VARIES_WITH_X, Question, quoted
from .trees import names_of, negative
from .words import BUILT_IN, Lexicon, Token, tokens_of

AT, STAR, INTEGRAL = "at", "star", "∫"
INFINITY = Name("∞")
_PAIRS = {"(": ")", "[": "]", "⟦": "⟧"}
OPERATOR = re.compile("∂_.*|[Δ∇▷◁]")
_END, _DIFFERENTIAL = Token(""), "đ"
_OTHER_FUNCTIONS = re.compile(r"sin|cos|tan|sinh|cosh|sech|atan|sign|floor|ceil|mod|erf|heaviside")
#: The letters that papers give to a kernel.
_KERNEL_LETTERS = "JKGWkgwφψΦΨΓ"


def _ends_group(tokens: list[Token], place: int) -> bool:
    ahead = " ".join(token.text for token in tokens[place : place + 3])
    follows_sign = tokens[place - 1].text in "+-*·/⟦"
    return not follows_sign and bool(re.match(r"d ?[^\W\d_A-Z] ⟧", ahead))


def _with_differentials(tokens: list[Token], states: Mapping[str, object]) -> list[Token]:
    """Marks the `da` that ends each integral, before it can be taken for d·a."""
    marked: list[Token] = []
    depth, waiting, first = 0, list[int](), 0
    tokens = list(tokens)
    for place, token in enumerate(tokens):
        if waiting[-1:] == [depth - 1] and _ends_group(tokens, place):
            # An equation editor has the differential inside the integrand's braces.
            length = 1 + (token.text == "d")
            tokens[place : place + length + 1] = [Token("⟧"), *tokens[place : place + length]]
            token = tokens[place]
        depth += (token.text in _PAIRS) - (token.text in _PAIRS.values())
        variable = token.text.removeprefix("d")
        is_apart = marked[-1:] == [Token("d", bool(marked) and marked[-1].spaced)]
        if token.text == INTEGRAL:
            first = first if waiting else len(marked)
            waiting.append(depth)
        elif waiting[-1:] == [depth] and token.is_name and (is_apart or variable != token.text):
            # In ∫ d e^(-a) da, the first d is a rate.
            is_used = any(variable in earlier.text for earlier in marked[first:])
            is_used = is_used and tokens[place + 1 : place + 2] != [Token("^")]
            if is_used and re.fullmatch(r"[^\W\d_A-Z]\d?", variable) and variable not in states:
                waiting.pop()
                marked[len(marked) - is_apart :] = [Token(_DIFFERENTIAL + variable)]
                continue
            if both := re.fullmatch(r"d([^\W\d_])d([^\W\d_])", token.text):
                del waiting[-2:]
                marked += [Token(_DIFFERENTIAL + letter) for letter in both.groups()]
                continue
        marked.append(token)
    # The mark is a letter, so the lexicon must not see it.
    return [Token(f"·{t.text}") if t.text.startswith(_DIFFERENTIAL) else t for t in marked]


class Reader:
    def __init__(self, document: Document, lexicon: Lexicon, bars_lost: bool) -> None:
        self.document, self.lexicon, self.bars_lost = document, lexicon, bars_lost
        self.shown, self.compartments = lexicon.shown, document.equations
        self.varying = self.compartments.keys() | {
            name
            for name, statements in document.values.items()
            if any(self.compartments.keys() & re.findall(NAME, s.right) for s in statements)
        }
        #: The first letter that each name without a value was raised to.
        self.raised: dict[str, str] = {}

    def read(self, text: str, arguments: tuple[str, ...] = ()) -> Node:
        if len(text) > limits.EXPRESSION_CHARACTERS:
            raise ModelError(f"A formula is longer than {limits.EXPRESSION_CHARACTERS} characters.")
        tokens = _with_differentials(tokens_of(text), self.compartments)
        self.bound = {t.text[2:] for t in tokens if t.text.startswith(f"·{_DIFFERENTIAL}")}
        self.places = {"t", "x"} - self.lexicon.declared
        self.tokens = [*self.lexicon.names_in(tokens, {*self.bound, *arguments}), _END, _END]
        #: Some letters run together, as in βSI, and not because LaTeX prints them so.
        self.is_tight = len(self.tokens) > len(tokens) + 2 and not self.lexicon.is_tex
        self.position = self.depth = self.open_bars = 0
        #: Inside an exponential or a root, where μ(t - s) is a product.
        self.is_enclosed = False
        node = self.sum()
        self.expect("")
        return node

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self) -> Token:
        token = self.next
        self.position += token != _END
        return token

    def accept(self, *texts: str) -> str:
        return self.take().text if self.next.text in texts else ""

    def around(self) -> str:
        near = self.tokens[max(0, self.position - 7) : self.position + 3]
        text = "".join(" " * t.spaced + self.shown(t.text) for t in near)
        return quoted(re.sub(r"(∂_[txyz]{1,2})", r"\1 ", text).replace(f"·{_DIFFERENTIAL}", " d"))

    def expect(self, wanted: str) -> None:
        if self.next.text != wanted:
            raise self.unexpected()
        self.take()

    def unexpected(self) -> ModelError:
        found = self.next.text
        if found == r"\cases":
            return ModelError(PIECEWISE)
        if not found:
            cause = "The formula stops short at {}: a term or a closing bracket is missing."
        elif found in _PAIRS.values():
            cause = "The brackets do not match at {}, or a term is missing there."
        elif found == ",":
            cause = "The comma in {} is ambiguous. Write one number, as 0.5 or 10000."
        elif found in (r"\sum", "∑"):
            cause = "A sum over an index is not supported: write out its terms at {}."
        elif found.startswith(f"·{_DIFFERENTIAL}"):
            cause = "A term is missing before the end of the integral, at {}."
        elif found == "'":
            cause = "The prime in {} may be a derivative. Write I_x, or a name without a prime."
        else:
            return ModelError(
                f"{quoted(found)} in {self.around()} cannot be read. A formula has numbers, names, "
                f"+ - * / ^, brackets, derivatives, integrals, and {', '.join(FUNCTIONS)}."
            )
        return ModelError(cause.format(self.around()))

    def sum(self) -> Node:
        parts: list[tuple[int, Node]] = []
        while not parts or self.next.text in ("+", "-"):
            signs = "".join(iter(lambda: self.accept("+", "-"), ""))
            if (
                "--" in signs
                and not self.lexicon.is_code
                and not self.tokens[self.position - 1].spaced
            ):
                raise Question(f"Is the -- in {self.around()} a dash or two signs? Write one sign.")
            parts.append(((-1) ** signs.count("-"), self.product()))
        return parts[0][1] if len(parts) == 1 and parts[0][0] == 1 else Sum(tuple(parts))

    def factor_follows(self) -> bool:
        token = self.next
        starts = token.is_name or token.is_number or OPERATOR.fullmatch(token.text)
        return bool(starts or token.text in (*_PAIRS, INTEGRAL, *"|"[self.open_bars :]))

    def product(self) -> Node:
        parts, is_convolved = [(1, self.factor())], False
        while (sign := self.accept("*", "∗", "·", "/")) or self.factor_follows():
            if not sign:
                self.check_unsigned(parts)
            part, (power, last) = self.factor(), parts[-1]
            if sign == "/" and part == ONE and self.next.text == "+":
                raise Question(f"What is the denominator in {self.around()}? Put it in brackets.")
            if is_convolved and self.varies(part):
                raise Question(f"What is convolved in {self.around()}? Add brackets: (J*I) S.")
            if sign in ("*", "∗") and power == 1 and (mean := self.convolution(last, sign, part)):
                if mean.arguments[1] is last and any(self.varies(p) for _, p in parts[:-1]):
                    raise Question(f"What is convolved in {self.around()}? Add brackets: S (I*J).")
                parts[-1], is_convolved = (1, mean), True
            else:
                parts.append((-1 if sign == "/" else 1, part))
        return parts[0][1] if len(parts) == 1 else Product(tuple(parts))

    def check_unsigned(self, parts: list[tuple[int, Node]]) -> None:
        """A product without a sign is refused wherever readers would differ about it."""
        token, where = self.next, self.around()
        if parts[-1][0] < 0:
            raise Question(
                f"Where does the denominator end in {where}? Add brackets: a/(b c) or (a/b) c."
            )
        if token.is_number:
            raise Question(
                f"What does the number {token.text[:20]} do in {where}? Write *, / or ^ before it."
            )
        fraction = "".join(t.text for t in self.tokens[self.position :][:9])
        if self.tokens[self.position - 1].is_number and re.fullmatch(r"⟦⟦\d+⟧/⟦\d+⟧⟧", fraction):
            raise Question(f"Is {where} a mixed number or a product? Write it as one number.")
        if token.spaced and token.is_name and self.may_divide(token.text, parts):
            lost = "has lost its" if self.bars_lost else "may have lost"
            raise Question(
                f"This text {lost} fraction bars. Does {where} multiply or divide by "
                f"{self.shown(token.text)}? Write * or /(…) before it."
            )

    def may_divide(self, name: str, parts: list[tuple[int, Node]]) -> bool:
        """A PDF gives βSI/N as βSI N, in a text whose true products have no spaces."""
        is_odd = name not in self.compartments or any(part == Name(name) for _, part in parts)
        if self.bars_lost or not is_odd:
            return is_odd
        last = parts[-1][1]
        last = last.arguments[0] if isinstance(last, Call) and last.function == AT else last
        is_function = name in ("e", *BUILT_IN) or self.tokens[self.position + 1].text == "("
        is_after_state = isinstance(last, Name) and last.name in self.compartments
        return self.is_tight and is_after_state and not is_function

    def varies(self, node: Node) -> bool:
        """Whether it names a compartment, or something that the text defines by one."""
        return not self.varying.isdisjoint(names_of(node))

    def convolution(self, left: Node, star: str, right: Node) -> Call | None:
        if self.is_kernel(left, star, right):
            return Call(STAR, (left, right))
        is_turned = self.varies(left) and self.is_kernel(right, star, left)
        return Call(STAR, (right, left)) if is_turned else None

    def is_kernel(self, node: Node, star: str, operand: Node) -> bool:
        """In J*I, J is a kernel if it is named as kernels are and has no number as its value."""
        if not isinstance(node, Name) or node.name in self.lexicon.answers.names:
            return False
        name, document, lexicon = node.name, self.document, self.lexicon
        takes = document.arguments.get(name, [])
        is_of_distance = len(takes) == 1 and takes[0] not in ("t", *self.compartments)
        if name in document.answers.kernels or is_of_distance:
            return True
        following = [token.text for token in self.tokens[self.position : self.position + 3]]
        if "t" in takes and following[:2] == [")", "("] and not self.varies(node):
            raise ModelError(
                f"The kernel {self.shown(name)} reaches into the past. Write that as an integral, "
                "such as ∫_0^∞ k(a) I(t - a) da."
            )
        if name in lexicon.declared or lexicon.declared.isdisjoint(names_of(operand)):
            return False
        less_itself = isinstance(operand, Name) and following == ["-", operand.name, ")"]
        is_unsigned = lexicon.has_unsigned_products and following[0] != "*"
        if name[0] in _KERNEL_LETTERS:
            return name[0] == "J" or less_itself or is_unsigned or lexicon.is_tex or star == "∗"
        return is_unsigned and (lexicon.is_tex or star == "∗")

    def factor(self) -> Node:
        checkpoint()
        self.depth += 1
        if self.depth > limits.NESTING:
            raise ModelError(f"The formula is nested more than {limits.NESTING} levels deep.")
        if sign := self.accept("+", "-"):
            node = negative(self.factor()) if sign == "-" else self.factor()
        elif OPERATOR.fullmatch(self.next.text):
            node = self.derivative(self.take().text)
        else:
            node = self.atom()
            if self.accept("^"):
                node = self.power(node)
            elif node == Name("e") and "e" not in self.lexicon.declared:
                raise Question(
                    f"Is the e in {self.around()} an exponential or a parameter? Write exp(…), or "
                    "give e a value.",
                    {"e is a parameter": "names: e"},
                )
        self.depth -= 1
        return node

    def derivative(self, operator: str) -> Node:
        """In ∇·D∇u and ∂_x v u it reaches past the coefficient. Δβ may be a name."""
        if operator == "Δ" and not self.factor_follows():
            raise Question(DELTA)
        operand = self.factor()
        is_coefficient = isinstance(operand, Name) and not self.varies(operand)
        if operator in ("∇", "∂_x") and is_coefficient and self.factor_follows():
            operand = Product(((1, operand), (1, self.factor())))
        return Call(operator, (operand,))

    @contextmanager
    def enclosed(self, is_enclosed: bool) -> Iterator[None]:
        before, self.is_enclosed = self.is_enclosed, is_enclosed
        yield
        self.is_enclosed = before

    def power(self, base: Node) -> Node:
        if re.match(r"\+(?!\d)|⟦\+⟧", "".join(t.text for t in self.tokens[self.position :][:3])):
            raise Question(
                f"What is the raised + in {self.around()}? Write a positive part as max(…, 0), "
                "and a name without it."
            )
        is_bare, is_signed = self.next.text not in _PAIRS, self.next.text == "-"
        with self.enclosed(base == Name("e")):
            exponent = self.factor() if is_bare else self.bracket()
        is_number = not any(isinstance(part, Name) for part in walk(exponent))
        runs_on = self.factor_follows() and (is_signed or not self.next.spaced) and not is_number
        stacked = isinstance(exponent, Call) and exponent.function == "^"
        is_root = exponent == ONE and self.next.text == "/"
        if (is_bare and (runs_on or stacked or is_root)) or self.next.text == "^":
            raise Question(f"Where does the power end in {self.around()}? Put it in brackets.")
        if base == Name("e") and "e" in self.lexicon.declared:
            if is_number or self.lexicon.is_code:
                return Call("^", (base, exponent))
            self.document.record.read("e^… is read as exp(…), although e is also a parameter.")
        if base == Name("e"):
            return Call("exp", (exponent,))
        self.check_label(base, exponent)
        power = Call("^", (base, exponent))
        # I^2(x, t)
        return Call(AT, (power, *self.arguments())) if self.places_follow() else power

    def check_label(self, base: Node, exponent: Node) -> None:
        """β^h beside β^w, where none of the three has a value, is more likely two names."""
        if not (isinstance(base, Name) and isinstance(exponent, Name)):
            return
        # β^S is more likely the β of S.
        by_state = exponent.name in self.compartments and base.name not in self.lexicon.declared
        if by_state and "**" in self.lexicon.typed:
            kernel, state = self.shown(base.name), self.shown(exponent.name)
            raise Question(
                f"Is {kernel}**{state} a power, or a mean over both space and time? "
                f"{SPACE_AND_TIME}",
                {"It is a power": f"names: {kernel}"},
            )
        if not by_state and {base.name, exponent.name} & (self.lexicon.declared | self.bound):
            return
        if by_state or self.raised.setdefault(base.name, exponent.name) != exponent.name:
            stem, mark = self.shown(base.name), self.shown(exponent.name)
            raise Question(
                f"Is {stem}^{mark} a power or a name? Write a name as {stem}_{mark}, or give it a "
                f"value as in {stem}^{mark} = 0.5.",
                {"It is a power": f"names: {stem}"},
            )

    def bracket(self) -> Node:
        closing, bars = _PAIRS[self.take().text], self.open_bars
        self.open_bars = 0
        node = self.sum()
        self.expect(closing)
        self.open_bars = bars
        return node

    def arguments(self) -> tuple[Node, ...]:
        closing, found = _PAIRS[self.take().text], [self.sum()]
        while self.accept(","):
            found.append(self.sum())
        self.expect(closing)
        return tuple(found)

    def bracketed_tokens(self) -> list[str]:
        """What stands directly inside the bracket that follows."""
        inside, depth = [], 0
        for position in range(self.position, len(self.tokens)):
            text = self.tokens[position].text
            depth += (text in _PAIRS) - (text in _PAIRS.values())
            if depth <= 0:
                break
            inside += [text] * (depth == 1 and position > self.position)
        return inside

    def places_follow(self) -> bool:
        """Whether the bracket that follows says where and when, as (x, t - τ) does."""
        inside = self.bracketed_tokens() if self.next.text == "(" else []
        return bool({*self.places, ","} & set(inside))

    def atom(self) -> Node:
        token = self.next
        if token.text in _PAIRS:
            node = self.bracket()
            if self.accept("_"):
                if not re.fullmatch("xx|yy|zz|[xyz]", self.next.text):
                    raise self.unexpected()
                node = Call(f"∂_{self.take().text}", (node,))
            return Call(AT, (node, *self.arguments())) if self.places_follow() else node
        if token.is_number:
            return self.number()
        if token.is_name:
            return self.named(self.take().text)
        if self.accept("∞"):
            return INFINITY
        if self.accept(INTEGRAL):
            return self.integral()
        if not self.accept("|"):
            raise self.unexpected()
        self.open_bars += 1
        node = self.sum()
        self.expect("|")
        self.open_bars -= 1
        return Call("abs", (node,))

    def number(self) -> Node:
        text = self.take().text
        if "E" in text and "E" in self.compartments and self.factor_follows():
            raise Question(f"Is {text[:20]} one number, or has it the compartment E? Add spaces.")
        underflows = float(text) == 0 and re.match(r"[0.]*[1-9]", text)
        value = check_size(1e-300 if underflows else float(text), text[:40])
        if self.accept("%"):
            self.document.record.read(f"{text}% is read as {value / 100:g}.")
            return Number(value / 100)
        return Number(value)

    def named(self, name: str) -> Node:
        lexicon, has_bracket = self.lexicon, self.next.text in _PAIRS
        if name not in lexicon.declared:
            if name in FUNCTIONS or (name in ("conv", "integral") and has_bracket):
                return self.function(name)
            if name in LOGARITHMS:
                base = Call("log", (Number(LOGARITHMS[name]),))
                return Product(((1, self.function("log")), (-1, base)))
            if _OTHER_FUNCTIONS.fullmatch(name):
                raise self.unknown_function(name)
            if name in ("inf", "Inf"):
                return INFINITY
        if self.next.text == "^" and name in FUNCTIONS or not has_bracket:
            return Name(name)
        inside, takes = self.bracketed_tokens(), self.document.arguments.get(name, [])
        is_span = self.bound & set(inside) and "-" in inside and "," not in inside
        is_factor = self.is_enclosed or name in lexicon.answers.names
        if is_span and is_factor and not takes and not self.varies(Name(name)):
            return Name(name)
        is_function = bool(set(takes) - self.places) or (takes and len(inside) == 1)
        is_earlier = bool(self.bound & set(inside)) and self.next.text == "("
        if (
            is_function
            or self.places_follow()
            or (
                is_earlier
                and name not in self.bound
                and (takes or name not in self.document.values)
            )
        ):
            return Call(AT, (Name(name), *self.arguments()))
        if name not in lexicon.answers.names and self.next.text != "⟦":
            is_lone = not {"+", "-", "/", "*", "^"} & set(inside) and (
                len(inside) == 1 or self.places_after_first(inside)
            )
            letters = "fgFGH" if {"+", "-"} & set(inside) else "fghFGHφψΦΨ"
            is_unknown = name not in lexicon.declared and (
                name in letters or (len(name) > 2 and name.isascii() and not self.next.spaced)
            )
            # D(u)_xx
            is_lone = is_lone and self.tokens[self.position + 3 :][:1] != [Token("_")]
            if is_lone or is_unknown:
                raise self.unknown_function(name)
        return Name(name)

    def places_after_first(self, inside: list[str]) -> bool:
        """As in g(I(t - τ)), where only the name and a closing bracket stand directly inside."""
        return len(inside) == 2 and inside[0] in self.compartments and inside[1] == ")"

    def unknown_function(self, name: str) -> ModelError:
        shown = self.shown(name)
        if _OTHER_FUNCTIONS.fullmatch(name):
            rest = "".join(token.text[-1:] for token in self.tokens[self.position :][:20])
            near = [token.text for token in self.tokens[self.position :][:20]]
            if "t" in near or "x" in near or "t" in rest:
                return ModelError(VARIES_WITH_X if "x" in near and "t" not in near else SEASONS)
            return ModelError(f"{name} is not supported. The functions are {', '.join(FUNCTIONS)}.")
        if name == "del2":
            return Question(
                "What is the spacing of the grid in del2? Write del2(u, dx), which is a quarter of "
                "the Laplacian, or u_xx."
            )
        if name in self.compartments:
            return Question(
                f"What does the bracket after {shown} mean in {self.around()}? Write {shown}*(…) "
                f"for a product, {shown}(t - tau) for a delay, or a parameter for a starting level."
            )
        return Question(
            f"Is {shown}(…) a function or a product? Define the function in a line such as "
            f"{shown}(u) = u/(1 + u), or write {shown}*(…).",
            {f"{shown} is a factor": f"names: {shown}"},
        )

    def function(self, name: str) -> Node:
        if self.next.text not in _PAIRS:
            argument = self.factor()
            if self.factor_follows() or FUNCTIONS.get(name) != 1:
                raise Question(f"What is {name} taken of in {self.around()}? Add brackets.")
            return Call("log" if name == "ln" else name, (argument,))
        with self.enclosed(name in ("exp", "sqrt")):
            found = self.arguments()
        if name == "conv" and len(found) == 3 and found[1] in [Name(kind) for kind in KERNELS]:
            return Call("conv", found)
        if name == "integral" and len(found) == 4 and isinstance(found[1], Name):
            return Call(INTEGRAL, found)
        if name in ("min", "max") and len(found) == 3:
            found = Call(name, found[:2]), found[2]
        if len(found) != FUNCTIONS.get(name):
            usage = {"conv": "conv(I, gaussian, w)", "integral": "integral(I(t - a), a, 0, tau)"}
            wanted = f"is written {usage[name]}" if name in usage else "has other arguments"
            raise ModelError(f"{name} {wanted}, at {self.around()}.")
        return Call("log" if name == "ln" else name, found)

    def limit(self) -> Node:
        if self.next.text in _PAIRS:
            return self.bracket()
        sign = self.accept("+", "-")
        node = Name(self.take().text) if self.next.is_name else self.atom()
        node = INFINITY if node in (Name("inf"), Name("Inf")) else node
        return negative(node) if sign == "-" else node

    def integral(self) -> Node:
        ends: dict[str, Node] = {}
        while mark := self.accept("_", "^"):
            ends[mark] = self.limit()
        self.depth += 1
        with self.enclosed(False):
            body = self.sum()
        self.depth -= 1
        if not self.next.text.startswith(f"·{_DIFFERENTIAL}"):
            raise ModelError(
                f"The integral must end with its variable, as ∫ k(a) I(t - a) da does, after "
                f"{self.around()}."
            )
        variable = Name(self.take().text[2:])
        return Call(INTEGRAL, (body, variable, *(ends[mark] for mark in "_^" if mark in ends)))
