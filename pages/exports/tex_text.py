"""A user's text in a LaTeX document: as text, in any script, and compiling on any installation.

Letters that base LaTeX lacks stay in the source as they are. The preamble looks for a font that has
them, and where it finds none, the document shows their code points and says why.
"""

import re
import unicodedata
from itertools import groupby

from ...solvers.model.latex import GREEK

_ESCAPES = (
    {sign: f"\\{sign}" for sign in "#$%&_{}"}
    | {letter: f"$\\{name}$" for name, letter in GREEK.items()}
    | {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "[": "{[}", "]": "{]}", "*": "{*}"}
    | {"<": "$<$", ">": "$>$", "|": "$|$", "–": "--", "—": "---", "−": "$-$", "·": r"$\cdot$"}
    | {"²": "$^2$", "≤": r"$\le$", "≥": r"$\ge$", "’": "'", "‘": "`", "“": "``", "”": "''"}
    | {"ß": r"\ss{}", "ø": r"\o{}", "√": r"$\surd$", "∞": r"$\infty$", "×": r"$\times$"}
)
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
#: Fonts with Chinese that XeLaTeX usually finds on Linux, Windows and macOS.
_FONTS = (
    "Noto Serif CJK SC",
    "Noto Sans CJK SC",
    "WenQuanYi Micro Hei",
    "SimSun",
    "Songti SC",
    "FandolSong-Regular.otf",
)
#: For pdfLaTeX: the CJK package's fonts, by the character set that each covers.
_CJK_FAMILIES = {"gb2312": "gbsn", "big5": "bsmi"}
_PREAMBLE = r"""% \foreign{family}{code points}{text} sets letters that LaTeX lacks.
\usepackage{iftex}
\newif\iflacking
\newcommand{\lacking}[1]{\global\lackingtrue(#1)}
\DeclareRobustCommand{\foreign}[3]{\lacking{#2}}
\ifPDFTeX
  \IfFileExists{CJKutf8.sty}{\usepackage{CJKutf8}\DeclareRobustCommand{\foreign}[3]{%
    \IfFileExists{c70##1.fd}{\begin{CJK}{UTF8}{##1}##3\end{CJK}}{\lacking{##2}}}}{}
\else
  \makeatletter
  \newcommand{\eachletter}[1]{\@tfor\letter:=#1\do{%
    \expandafter\iffontchar\expandafter\font\expandafter`\letter\letter\allowbreak
    \else\global\lackingtrue?\fi}}
  \IfFileExists{fontspec.sty}{\usepackage{fontspec}\@for\name:={FONTS}\do{%
    \ifdefined\foreignfont\else\expandafter\IfFontExistsTF\expandafter{\name}{%
      \expandafter\newfontfamily\expandafter\foreignfont\expandafter{\name}}{}\fi}}{}
  \ifdefined\foreignfont\DeclareRobustCommand{\foreign}[3]{{\foreignfont\eachletter{#3}}}\fi
  \makeatother
\fi
\AtEndDocument{\iflacking\par\bigskip\noindent\textbf{A font is missing.} Some letters stand as
their code points or as question marks. For Chinese, compile with XeLaTeX and a font such as
Noto Sans CJK, or install the CJK package with its Arphic fonts.\fi}""".replace(
    "FONTS", ",".join(_FONTS)
)


def _plain(character: str) -> str | None:
    """How base LaTeX writes the character, if it can."""
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if character in _ESCAPES:
        return _ESCAPES[character]
    if character.isspace() or not character.isprintable():
        return " "
    if character.isascii():
        return character
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return None


def _family(character: str) -> str | None:
    if _plain(character) is not None:
        return None
    covering = (name for code, name in _CJK_FAMILIES.items() if character.encode(code, "ignore"))
    return next(covering, "none")


def escape(text: str) -> str:
    """Any text as text."""
    parts = []
    for family, group in groupby(text, _family):
        run = "".join(group)
        if family is None:
            parts += [_plain(character) or "" for character in run]
        else:
            points = " ".join(f"U+{ord(character):04X}" for character in run)
            parts.append(rf"\foreign{{{family}}}{{{points}}}{{{run}}}")
    return "".join(parts)


def with_fonts(preamble: str, body: str) -> str:
    """The document. Its formulas may hold letters of any script inside \\text."""
    body = re.sub(r"(?<=\\text\{)[^\x00-\x7f]+", lambda found: escape(found[0]), body)
    return "\n".join([preamble, *([] if body.isascii() else [_PREAMBLE]), body])


def font_note(document: str) -> str:
    if document.isascii():
        return ""
    return (
        "It has letters that LaTeX's own fonts lack. Chinese needs XeLaTeX with a Chinese font, or "
        "pdfLaTeX with the CJK package. Where a font is missing, the document says so."
    )
