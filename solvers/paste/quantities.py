"""Tells a value from its unit, and checks that what follows a statement does not change it."""

import re
from collections.abc import Collection

from ..errors import ModelError
from ..model.syntax import FUNCTIONS
from .characters import NAME, raised_point
from .remarks import (
    FREE_BOUNDARY,
    PIECEWISE,
    SEASONS,
    VARIES_WITH_X,
    Question,
    quoted,
)
from .rows import depth_of, outside_brackets
from .statements import LABEL, SEPARATOR, WORD, Statement

#: Each with its base.
LOGARITHMS = {"log10": 10.0, "log2": 2.0}
_UNITS = {
    "time": {
        "day": "d|days?|daily",
        "week": "wks?|weeks?|weekly",
        "month": "mo|months?|monthly",
        "year": "y|yrs?|years?|yearly|annum|annually",
        "hour": "h|hrs?|hours?|hourly",
        "minute": "minutes?",
        "second": "s|sec|seconds?",
    },
    "length": {
        "km": "km|kilomet(?:re|er)s?",
        "m": "m|met(?:re|er)s?",
        "cm": "cm",
        "mm": "mm",
        "mile": "mi|miles?",
    },
}
_ANY_UNIT = "|".join(forms for units in _UNITS.values() for forms in units.values())
_UNIT = re.compile(rf"(?:{_ANY_UNIT}|per|ml|mL|kg)\d?|{WORD}")
_EXPONENT = re.compile(r"\^ ?[⟦(]? ?-? ?\d ?[⟧)]?|(?<=[A-Za-z]) ?-1\b|(?<=[a-z])[23]\b|\b1 ?/")
_MULTIPLES = re.compile(r"\b(hundred|thousand|[mb]illion|percent|cent|times|half|twice)s?\b", re.I)
_COMPARISON = "[<>≤≥∈]"


class Units:
    """Epifront converts nothing, so a text must keep to one unit of time and one of length."""

    def __init__(self) -> None:
        self.found: dict[str, tuple[str, str]] = {}

    def add(self, name: str, text: str) -> None:
        for dimension, units in _UNITS.items():
            named = (
                unit
                for word in re.findall("[A-Za-z]+", text)
                for unit, forms in units.items()
                if re.fullmatch(forms, word if len(word) == 1 else word.lower())
            )
            if not (unit := next(named, None)):
                continue
            first, owner = self.found.setdefault(dimension, (unit, name))
            if first != unit:
                raise Question(
                    f"{name} is in {_plural(unit)} and {owner} in {_plural(first)}. Which is the "
                    f"model's unit of {dimension}? Convert the values to it: Epifront converts "
                    "nothing."
                )


def _plural(unit: str) -> str:
    return unit + "s" * (len(unit) > 2)


def is_duration(unit: str) -> bool:
    return bool(re.fullmatch(r"(?:day|week|month|year|hour)s?", unit.strip("() ")))


def amount_and_unit(text: str, names: Collection[str]) -> tuple[str, str]:
    """`1/14 per day` is 1/14, and its unit. A name of the model is never a unit."""
    text = re.sub(r"(?<![\d.,])([1-9]\d{0,2})((?: \d{3})+|(?:,\d{3}){2,})(?![\d,])", _joined, text)
    text = re.sub(r"^0,(?=\d+(?![,\d]))", "0.", text)
    # (5 days)^-1 and 1/(5 days)
    period = rf"([\d.]+) ?({_ANY_UNIT})(?![\w^])"
    rate = re.fullmatch(rf"\({period}\) ?\^[⟦(]?-1[⟧)]?|1 ?/ ?\({period}\)", text)
    if rate and (rate[2] or rate[4]) not in names:
        return f"1/{rate[1] or rate[3]}", f"/{rate[2] or rate[4]}"
    if re.fullmatch(r"[\d.]+[dD][-+]?\d+", text):
        raise Question(f"Is {quoted(text)} one number? Write a power of ten with e, as in 1e-3.")
    words = re.finditer(rf"(?<![\d.])(?:{NAME})|(?<=[\d.])(?![eE][-+]?\d){NAME}", text)
    word = next((word for word in words if word[0] not in (*FUNCTIONS, *LOGARITHMS)), None)
    amount, unit = text, ""
    if word and word[0] in names and re.fullmatch(r"[\d.]+ [dhy] ?\^[⟦(]?-1[⟧)]?", text):
        raise Question(
            f"Is the {word[0]} in {quoted(text)} a unit or the parameter? Leave the unit out, or "
            "write the product with *."
        )
    if word and word[0] not in names and _UNIT.fullmatch(word[0]):
        head = re.sub(r"(?: 1 ?)?[/·(\[⟦ ]{0,200}+$", "", text[: word.start()][-200:])
        is_unit = len(word[0]) > 1 or re.search(r"[ /]$", text[: word.start()])
        if re.search(r"[\d)⟧%]$", head) and is_unit and word.start() <= 200:
            amount, unit = head, text[len(head) :].strip()
    if unit and depth_of(amount) > 0:
        # 1/(70 years)
        closing = re.sub(r"[^)⟧]", "", unit)[-depth_of(amount) :]
        if not unit.endswith(closing):
            raise Question(f"What is the value in {quoted(text)}? Write it as one number.")
        amount, unit = amount + closing, unit.removesuffix(closing)
        unit = f"/{unit}" if re.match(r"1 ?/", amount) and is_duration(unit) else unit
    bare = _EXPONENT.sub("", unit)
    if (
        re.search(r"[\d+]|[ )⟧]-", bare)
        or _MULTIPLES.search(bare)
        or {word for word in re.findall(NAME, bare) if word in names and not _UNIT.fullmatch(word)}
    ):
        raise Question(f"What is the value in {quoted(text)}? Write it as one number.")
    _check_one_number(amount)
    return amount, unit


def _joined(digits: re.Match[str]) -> str:
    return re.sub("[ ,]", "", digits[0])


def _check_one_number(amount: str) -> None:
    if re.match(r"0 ?· ?\d", amount):
        raise raised_point(amount)
    span = re.fullmatch(r"([\d.]+) ?--? ?([\d.]+)", amount)
    if (span and span[1] != "1") or re.fullmatch(r"[\d.]+ [(\[][-\d., ]+[)\]]", amount):
        raise Question(
            f"Is {quoted(amount)} a range, or a power of ten that has lost its raised position? "
            "Write one number, such as 0.5 or 1e-3."
        )
    if re.search(r"\d ?· ?10(?:[1-9]\d?$| ?- ?\d)", amount):
        raise Question(f"Has {quoted(amount)} lost a raised position? Write it as in 5e-3 or 5e3.")


def check_context(statement: Statement, states: Collection[str], is_formula: bool) -> str:
    """Refuses a statement that the text after it limits or continues. Gives a unit found there."""
    pieces = [piece.strip() for piece in outside_brackets(SEPARATOR, statement.tail)]
    pieces = [piece for piece in pieces if piece.strip("‖,;.")]
    prose = re.compile(r"[Ww]here|[Ww]ith|[Hh]ere|is|denotes?|being|[^\x00-\u3000]+")
    near = pieces[: next((k for k, p in enumerate(pieces) if prose.fullmatch(p)), len(pieces))]
    if statement.conditional or {"if", "when", "otherwise", "else"} & set(near):
        raise ModelError(PIECEWISE)
    for piece in near:
        if re.search(_COMPARISON, piece):
            _check_domain(piece, states, is_formula)
    unit, nearby = "", set(near)
    for before, piece in zip(["", *pieces], pieces, strict=False):
        if re.search(_COMPARISON, piece) or re.fullmatch(LABEL, piece):
            continue
        words = re.findall("[A-Za-z]+", piece)
        is_amount = re.match(r"\.?\d", piece) or (not before and _MULTIPLES.match(piece))
        if not is_formula and words and not before and re.fullmatch(f"{_ANY_UNIT}|per", words[0]):
            unit = unit or amount_and_unit(f"1 {piece}".replace("1 1/", "1 /"), ())[1]
        elif piece[0] in "+-*/·^" or (not is_formula and is_amount):
            raise _stray(piece)
        elif is_formula and piece in nearby and before not in ("in", "on"):
            is_prose = re.search(rf"{WORD}|[\u3000-\uffff]", piece) or piece in "x t for and in on"
            if not is_prose and not re.fullmatch(r"(the|all|we|x, ?t)|\([xt, ]+\)", piece):
                raise _stray(piece)
        elif not is_formula and (rate := re.search(r"\bper [a-z]+|/ ?[a-z]{3,}", piece)):
            unit = unit or rate[0]
    if is_formula and pieces[-1:] in (["is"], ["in"], ["on"]) and len(pieces) == 1:
        raise _stray(pieces[0])
    return unit


def _stray(piece: str) -> Question:
    return Question(
        f"What does {quoted(piece)} belong to? Make it a part of the formula before it, with * "
        "between letters, or delete it."
    )


def _check_domain(condition: str, states: Collection[str], is_formula: bool) -> None:
    words = set(re.findall(NAME, re.sub(r"∈ ?∂? ?[RNZCIΩ]\b", "", condition)))
    if re.search(r"(?<!\w)[a-z] ?\(t\)", condition) and "x" in words:
        raise ModelError(FREE_BOUNDARY)
    if re.search("[<>≤≥] ?0$", condition) and "x" not in words - set(states):
        return
    if words & set(states):
        raise ModelError(PIECEWISE)
    if not is_formula and words & {"t", "x"}:
        raise ModelError(SEASONS if "t" in words else VARIES_WITH_X)


def after_unit(tail: str) -> str:
    return re.sub(
        rf"^[‖ (\[]*(?:per |1 ?/ ?)?(?:{_ANY_UNIT})\b(?: ?(?:{_EXPONENT.pattern}))?[)\]]?", "", tail
    )
