"""Rewrites LaTeX as plain text, line for line. Plain text passes through.

A group becomes ⟦…⟧. A gap that may part two statements becomes ‖, the end of a row ROW, and a
line end inside displayed mathematics, which means nothing there, follows a WRAP.
"""

import re
from itertools import accumulate

from ..budget import checkpoint
from ..errors import ModelError
from ..model import limits
from ..model.latex import GREEK
from .groups import tidied_groups
from .macros import Tokens, expanded

ROW, WRAP = "\f", "\v"


def _each(commands: str, text: str) -> dict[str, str]:
    return dict.fromkeys(commands.split(), text)


_PLAIN = (
    _each("cdot times centerdot bullet", "·")
    | _each("ast star circledast", "∗")
    | _each("quad qquad hfill", "‖")
    | _each("Delta varDelta triangle bigtriangleup laplacian", " Δ")
    | _each("le leq leqslant", "≤")
    | _each("ge geq geqslant", "≥")
    | _each("equiv coloneqq triangleq doteq", "=")
    | _each("approx simeq", "≈")
    | _each("lvert rvert vert", "|")
    | _each("to rightarrow", "→")
    | _each("cr newline item par", ROW)
    | _each("dd ud rmd", " d")
    | _each("dots ldots cdots", "…")
    | _each("displaystyle textstyle scriptstyle limits nolimits nonumber notag rm it bf cal", "")
    | _each("hline toprule midrule bottomrule centering noindent small footnotesize", "")
    | _each(", ; : > enspace thinspace", " ")
    | {name: f" {name} " for name in ("exp", "ln", "log", "tanh", "min", "max", "sin", "cos")}
    | {"partial": " ∂", "nabla": " ∇", "int": " ∫", "iint": " ∫∫", "infty": "∞", "in": "∈"}
    | {"div": "/", "prime": "'", "pm": "±", "forall": "‖", "ell": " l", "%": "%", "_": "_"}
    | {"lbrace": "(", "rbrace": ")", "lbrack": "[", "rbrack": "]", "}": ")", " ": " ", "!": ""}
    | {"(": "‖", ")": "‖", "&": "‖", "lt": "<", "gt": ">"}
)
_FONTS = re.compile(
    r"math(rm|it|bf|sf|cal|scr|bb|normal)|text(rm|it|bf|normal|up)?|[mh]box|operatorname"
    r"|boldsymbol|bm|emph|ensuremath|boxed|num|si|unit|vec|underbrace|overbrace|lefteqn"
)
_DROPPED = re.compile(
    r"label|tag|(eq)?ref|cite[pt]?|[hv]space|[hv]?phantom|(text)?color|usepackage|documentclass"
)
_SIZES = re.compile(r"left|right|middle|[bB]igg?[lrm]?")
_ACCENTS = _each("bar overline", "bar") | _each("hat widehat", "hat")
_ACCENTS |= _each("tilde widetilde", "tilde")
_DISPLAYS = re.compile(r"equation|align|flalign|eqnarray|gather|multline|split|.*cases|array|displ")
_WITH_COLUMNS = re.compile(r"array|tabular|align(ed)?at|numcases")
_DIFFERENTIAL = re.compile(r"[\s⟦]*[∂d][\s⟦⟧]*[txyz][\s⟧]*(\^⟦?\(?2\)?[\s⟧]*)?")


def plain_text(text: str) -> str:
    return _Rewriter(text).whole(tidied_groups(expanded(text)))


class _Rewriter:
    def __init__(self, text: str) -> None:
        self.commands = set(re.findall(r"\\([A-Za-z]+)", text))
        #: On these lines x_ab is x_a·b, as TeX prints it.
        self.is_tex = ["\\" in line or "$" in line for line in text.split("\n")]
        formulas = " ".join(line for line in text.split("\n") if "\\" in line or "$" in line)
        plain = re.sub(
            r"\\(?:math(?:cal|scr|bb) ?\{? ?[A-Z]|[A-Za-z]+)|[A-Z][a-z]{2,}", "", formulas
        )
        #: Beside one of these, the same letter in script is another name.
        self.capitals = set(re.findall("[A-Z]", plain))
        self.line, self.depth, self.displays, self.in_dollars = 0, 0, 0, False

    def whole(self, tokens: list[str]) -> str:
        self.depth += 1
        if self.depth > limits.NESTING:
            raise ModelError(f"The text is nested more than {limits.NESTING} levels deep.")
        source, done = Tokens(tokens), [""]
        while source.rest:
            checkpoint()
            if piece := self.piece(source, done):
                done.append(piece)
        self.depth -= 1
        return "".join(done)

    def argument(self, source: Tokens) -> str:
        return self.whole(source.argument())

    def piece(self, source: Tokens, done: list[str]) -> str:
        token = source.take()
        if token == "\n":
            self.line += 1
            return WRAP + token if self.displays or self.depth > 1 else token
        if token == "$" and source.peek() == "$":
            source.take()
            self.in_dollars = not self.in_dollars
            self.displays = int(self.in_dollars)
            return ROW
        if token in ("_", "^"):
            return self.script(token, source, done)
        if token == "{" and source.peek() == "}":
            source.take()
            return ""
        if token.startswith("\\") and len(token) > 1:
            return self.command(token[1:], source, done)
        return {"$": "‖", "&": "‖", "~": " ", "{": "⟦", "}": "⟧"}.get(token, token)

    def script(self, mark: str, source: Tokens, done: list[str]) -> str:
        is_tex = self.displays or self.is_tex[min(self.line, len(self.is_tex) - 1)]
        following = source.skip_spaces() if is_tex else source.peek()
        if following != "{" and not (is_tex and re.match(r"[^\W_]|\\", following)):
            return mark
        tokens = source.argument()
        # TeX would print these apart, but nobody means that.
        while following != "{" and (
            (tokens[-1] + source.peek()).isdecimal()
            and source.peek()
            or tokens == ["x"] == [source.peek()]
        ):
            tokens.append(source.take())
        if _FONTS.fullmatch(following[1:]):
            tokens = source.argument()
        inside = self.whole(tokens)
        if mark == "^":
            return "'" if inside.strip() == "'" else f"^⟦{inside}⟧"
        while len(done) > 1 and not done[-1].strip(" "):
            done.pop()
        done[-1] = done[-1].rstrip(" ")
        index = re.sub("[ ⟦⟧]", "", inside)
        if re.fullmatch(r"[\w,]+", index):
            return f"_{index.replace(',', '_')} "
        return f"_⟦{inside}⟧"

    def command(self, name: str, source: Tokens, done: list[str]) -> str:
        if name in _PLAIN:
            return _PLAIN[name]
        if (usual := re.sub("^(var|up)(?!silon)", "", name)) in GREEK:
            # A text that has both \phi and \varphi means two names.
            both = name.startswith("var") and usual in self.commands
            return f" {name if both else usual} "
        if name in ("frac", "dfrac", "tfrac", "cfrac", "nicefrac", "sfrac"):
            return _fraction(self.argument(source), self.argument(source))
        if name in ("dv", "pdv", "odv", "diff", "diffp"):
            power = f"^{order}" if (order := "".join(source.option())) else ""
            top, bottom = self.argument(source), self.argument(source)
            return _fraction(f"∂{power} {top}", f"∂{bottom}{power}")
        if name == "sqrt":
            order, inside = self.whole(source.option()), self.argument(source)
            return f"⟦{inside}⟧^⟦1/⟦{order}⟧⟧" if order else f" sqrt({inside})"
        if name in ("dot", "ddot"):
            return " ∂_t " * (len(name) - 2) + self.argument(source)
        if name in _ACCENTS:
            inside = self.argument(source).strip(" ")
            stem, mark, index = inside.partition("_")
            return f" {GREEK.get(stem, stem)}{_ACCENTS[name]}{mark}{index} "
        if name in ("SI", "qty"):
            return f"{self.argument(source)} {self.argument(source)}"
        if _FONTS.fullmatch(name):
            return self.styled(name, source)
        return self.layout(name, source, done)

    def styled(self, name: str, source: Tokens) -> str:
        inside = self.argument(source)
        if name.endswith("brace") and source.skip_spaces() in ("_", "^"):
            source.take()
            inside += self.dropped(source.argument())
        is_r0 = inside == "R" and source.peek() == "_"
        if name in ("mathcal", "mathscr") and inside in self.capitals and not is_r0:
            return f" {inside}cal" + " " * (source.peek() != "_")
        return inside if len(inside) == 1 else f" {inside} "

    def dropped(self, tokens: list[str]) -> str:
        return self.whole([token for token in tokens if token == "\n"])

    def layout(self, name: str, source: Tokens, done: list[str]) -> str:
        if name == "\\":
            if re.match(r"\[-?[\d.]+ ?[a-z]{2}\]", "".join(source.rest[:-12:-1])):
                source.option()
            return ROW
        if name in ("[", "]"):
            self.displays = int(name == "[")
            return ROW
        if name in ("begin", "end"):
            return self.environment(name == "begin", source, done)
        if _SIZES.fullmatch(name):
            if source.skip_spaces() == ".":
                source.take()
            return ""
        if name == "{":
            ahead = (token for token in source.rest[:-40:-1] if token.strip(" \n{"))
            return "" if next(ahead, "") == r"\begin" else "("
        if _DROPPED.fullmatch(name):
            if source.peek() == "*":
                source.take()
            return self.dropped(source.option() + source.argument())
        return f" \\{name} "

    def environment(self, begins: bool, source: Tokens, done: list[str]) -> str:
        tokens = source.argument()
        name, lines = "".join(tokens), self.dropped(tokens)
        if _DISPLAYS.match(name):
            self.displays = max(0, self.displays + (1 if begins else -1))
        if begins and source.peek() == "[" and not name.startswith(("eq", "cases")):
            lines += self.dropped(source.option())
        if begins and _WITH_COLUMNS.match(name):
            lines += self.dropped(source.argument())
        if begins and "".join(done[-20:]).rstrip(" ‖\n\v").endswith("="):
            # Rows on the right of a formula are cases, unless they only fold a long line.
            return lines if name.startswith(("aligned", "split")) else rf"{lines} \cases{ROW}"
        return lines + ROW


def _ungrouped(text: str) -> str:
    """Without the braces around the whole of it."""
    inside = text.strip(" ")
    depths = accumulate((letter == "⟦") - (letter == "⟧") for letter in inside[:-1])
    return inside[1:-1] if inside.endswith("⟧") and all(depths) else text


def _fraction(top: str, bottom: str) -> str:
    if _DIFFERENTIAL.fullmatch(bottom) and re.match(r"[\s⟦]*[∂d]", top):
        top = re.sub(r"⟦ *([∂d](?: *\^⟦ *2 *⟧)?) *⟧", r"\1", _ungrouped(top))
        top = re.sub(r"(?<![_^])⟦ *(\w+) *⟧", r" \1", top)
        return f" {top}/{re.sub('[⟦⟧ ]', '', bottom)} "
    return f"⟦⟦{top}⟧/⟦{bottom}⟧⟧"
