"""Brings the characters of PDFs and word processors, and the spellings of a name, to one form."""

import re
import unicodedata

from ..budget import checkpoint
from ..errors import ModelError
from ..model import limits
from ..model.latex import GREEK
from ..model.normal_forms import normal_form
from ..model.syntax import spelled_out
from .remarks import Question, quoted

#: A clause of Chinese is one word.
_LONGEST_WORD = 160
#: Bounded, because a search tries it from every letter of a word.
NAME = rf"[^\W\d_]\w{{0,{_LONGEST_WORD}}}"
_MOST_WRITTEN_OUT = 4 * limits.FILE_CHARACTERS
GREEK_LETTER = "[Α-ΓΕ-Ωα-ω]"
#: An accent becomes a part of the name: S̄ is Sbar.
ACCENTS = {"\u0304": "bar", "\u0305": "bar", "\u0302": "hat", "\u0303": "tilde"}
VARIANTS = {"ϑ": "θ", "ϕ": "φ", "ϵ": "ε", "ϱ": "ρ", "ϰ": "κ", "ϖ": "π", "ς": "σ"}


def _raised_or_lowered(kind: str) -> re.Pattern[str]:
    codes = [*range(0xB2, 0xBA), *range(0x2B0, 0x2E5), *range(0x1D2C, 0x1DC0)]
    letters = map(chr, [*codes, *range(0x2070, 0x20A0), 0x2C7C])
    return re.compile(f"[{''.join(c for c in letters if kind in unicodedata.decomposition(c))}]+")


_RAISED, _LOWERED = _raised_or_lowered("<super>"), _raised_or_lowered("<sub>")
_SIGNS = str.maketrans(
    dict.fromkeys("−–‐‑‒—", "-")
    | dict.fromkeys("×∙⋅•", "·")
    | dict.fromkeys("⋆★⊛", "∗")
    | dict.fromkeys("÷∕⁄", "/")
    | dict.fromkeys("∆△", "Δ")
    | dict.fromkeys("′’ʹ", "'")
    | dict.fromkeys("≔≡≜", "=")
    | dict.fromkeys("≃≅", "≈")
    | dict.fromkeys("\u200b\u2060\ufeff\u00ad\u2061", "")
    | dict.fromkeys("⎧⎨⎩⎪⎫⎬⎭\u2062\v\f\x85\u2028\u2029\uf8f1\uf8f2\uf8f3\uf8f4", " ")
    | {"⩽": "≤", "⩾": "≥", "。": ";", "、": ",", "⟦": "(", "⟧": ")", "ɛ": "ε", "ı": "i"}
)
_GREEK_WORD = re.compile(rf"(?<![A-Za-z\\])({'|'.join(GREEK)})(?![a-z])")
_NUMBERED = re.compile(r"([^\W\d_])_?([0-9]+)")


def raised_point(number: str, line: int | None = None) -> Question:
    return Question(
        f"Is the dot in {quoted(number)} a decimal point or a product? Write . or * in its place.",
        line=line,
    )


def plain_characters(text: str) -> str:
    # British journals print 1.5 as 1·5.
    if dotted := re.search(
        r"(?<![\w.^])[0-9]{1,20}[·∙⋅](?!10 ?[-−–^⁻⁰¹²³⁴-⁹])[0-9]+(?![.\d])", text
    ):
        raise raised_point(dotted[0], text.count("\n", 0, dotted.start()) + 1)
    text = _RAISED.sub(lambda power: f"^({power[0]})", text)
    text = _LOWERED.sub(lambda index: f"_{{{index[0]}}}", text)
    text = re.sub(r"(?<![0-9])[¼-¾⅐-⅞]", lambda part: f"({part[0]})", text)
    text = re.sub(r"[¼-¾⅐-⅞]", lambda part: f" {part[0]}", text)
    text = re.sub(r"˙ ?([^\W\d_])|([^\W\d_]) ?˙", lambda dot: f"{dot[1] or dot[2]}\u0307", text)
    text = re.sub("[\U0001d400-\U0001d7ff]", _unstyled, text)
    for variant, usual in VARIANTS.items():
        # A text that has both forms of a letter means two names.
        if usual in text:
            text = text.replace(variant, f" var{spelled_out(usual)} ").replace(" _", "_")
    text = normal_form("NFKD", text.replace("ς", "σ"))
    text = re.sub(r"([^\W\d_])\u0307", r" ∂_t \1", text)
    text = re.sub(rf"(?<=[^\W\d_])[{''.join(ACCENTS)}]", lambda mark: ACCENTS[mark[0]], text)
    return normal_form("NFC", text).translate(_SIGNS)


def check_length(characters: int, line: int | None = None) -> None:
    """For each step that can multiply the text. The steps after it are then linear in the input."""
    if characters > _MOST_WRITTEN_OUT:
        raise ModelError(
            "The text is too long once its signs, vectors and chains of = are written out. "
            "Paste only the equations and their values.",
            line=line,
        )


def within_limits(text: str) -> str:
    checkpoint()
    check_length(len(text))
    if word := re.search(rf"(?<!\w)\w{{{_LONGEST_WORD}}}", text):
        line = text.count("\n", 0, word.start()) + 1
        raise ModelError(f"{quoted(word[0])} is longer than a name may be.", line=line)
    return text


without_long_words = within_limits  # Released under this name.


def _unstyled(letter: re.Match[str]) -> str:
    """One step only: full normalisation would also turn an italic ϑ into θ."""
    code = unicodedata.decomposition(letter[0]).split()
    return chr(int(code[-1], 16)) if code else letter[0]


class Spelling:
    """beta, \\beta and β are one name, and so are S0 and S_0. The file keeps the text's form."""

    def __init__(self, typed: str) -> None:
        self.letters = set(typed) & set(GREEK.values())
        self.underscored: set[tuple[str, str]] = set()

    def unify(self, text: str) -> str:
        text = _GREEK_WORD.sub(lambda word: GREEK[word[0]], text)
        self.underscored |= {(m[1], m[2]) for m in _NUMBERED.finditer(text) if "_" in m[0]}
        return _NUMBERED.sub(r"\1\2", text)

    def shown(self, name: str) -> str:
        name = _NUMBERED.sub(
            lambda m: f"{m[1]}_{m[2]}" if (m[1], m[2]) in self.underscored else m[0], name
        )
        return "".join(c if c in self.letters else spelled_out(c) for c in name)
