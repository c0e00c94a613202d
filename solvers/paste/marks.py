"""Raised marks that belong to a name and are no powers: S^0, β^{(1)}, β′ and T*."""

import re

from .characters import GREEK_LETTER, NAME
from .remarks import Record

#: The first form is the limits of an integral, which stay as they are.
_RAISED = re.compile(
    r"∫ ?_ ?-?\w{1,40}"
    rf"|(?<!\w)(?P<name>{NAME}) ?\^ ?(?:[⟦(] ?\( ?(?P<bracketed>\w{{1,2}}) ?\) ?[⟧)]"
    r"|[⟦(] ?(?P<grouped>\w{1,8}) ?[⟧)]|(?P<bare>[^\W_])(?![\d./]))"
    r"(?P<valued>(?= ?= ?\.?\d))?"
)
_PRIMED = re.compile(
    rf"(?<!\w)({GREEK_LETTER}(?:\d|_\w{{1,8}})?) ?'(?![_'])"
    r"(?P<rate> ?\(t| ?= ?+(?!\.?\d[\d.]* ?(?:[,;‖\n]|$)))?"
)
_STARRED = re.compile(r"[d∂] ?([^\W\d_]\w{0,20})[*∗] ?(?:\([xt, ]+\) ?)?/ ?[d∂] ?t")
_STATEMENT_BEGINS = re.compile(r"(?:^|[\n\f,;‖:]|\b(?:and|where|with)) *$")


def _mark(found: re.Match[str]) -> str:
    return found["bracketed"] or found["grouped"] or found["bare"] or ""


def marks_as_names(text: str, record: Record) -> str:
    words = {word.replace("_", "") for word in re.findall(NAME, text)}

    def renamed(name: str, mark: str, typed: str) -> str:
        new = f"{name}_{mark}"
        while new.replace("_", "") in words:
            new += "u"
        record.read(f"{typed} is read as a name, and written {new}.")
        return f"{new} "

    raised = [found for found in _RAISED.finditer(text) if found["name"] not in (None, "e")]
    # Nobody writes a power 1, so beside β^1 a β^2 is no square.
    numbered = {found["name"] for found in raised if _mark(found) == "1"}
    labels = {
        (found["name"], _mark(found))
        for found in raised
        if found["bracketed"]
        or _mark(found) == "0"
        or (found["name"] in numbered and _mark(found).isdigit())
        or (_mark(found).isalpha() and text.endswith(("∂_t ", "∂_t"), 0, found.start()))
        or (
            found["valued"] is not None
            and _mark(found).isalpha()
            and _STATEMENT_BEGINS.search(text[max(0, found.start() - 20) : found.start()])
        )
    }

    def lowered(found: re.Match[str]) -> str:
        name, mark = found["name"], _mark(found)
        return renamed(name, mark, f"{name}^{mark}") if (name, mark) in labels else found[0]

    text = _RAISED.sub(lowered, text)
    changing = {found[1] for found in _PRIMED.finditer(text) if found["rate"]}
    return _PRIMED.sub(lambda m: m[0] if m[1] in changing else renamed(m[1], "p", f"{m[1]}′"), text)


def stars_as_names(text: str) -> str:
    """The T* of dT*/dt, in a text where no other star could be a product."""
    names = sorted(set(_STARRED.findall(text)))[:30]
    marked = re.sub(rf"({'|'.join(names)})[*∗]", r"\1star ", text) if names else text
    return text if re.search("[*∗]", marked) else marked
