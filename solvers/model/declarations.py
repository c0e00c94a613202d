"""The names that a file declares, and its keys and expressions as read in their light."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

from ..errors import ModelError
from . import limits
from .keys import derivative_names, plain_key
from .latex import GREEK, SHAPES
from .schema import ModelFile
from .syntax import FUNCTIONS, NAME, VARIANTS, names_used, normalise, parse, suggestion
from .textfile import line_of
from .tree import Node
from .unsupported import DISCRETE_TIME, explain_expression, explain_key, steps_from

_RESERVED = {"t": "time", "dispersal": "the choice of dispersal", "view": "the page's view"}
_TABLES = ("equations", "parameters", "definitions")
#: The letter that LaTeX prints for each command.
_LETTERS = GREEK | {command: letter for letter, command in SHAPES.items()}
_SIGNS = {"cdot": "*", "times": "*", "left": "", "right": "", "infty": "inf", "Delta": "Δ"}
_COMMAND = re.compile(r"\\([A-Za-z]*+)(\w*+)")

Value = TypeVar("Value")


def _distinct_letters(keys: list[str]) -> str:
    """ϑ is read as θ, except in a file that has two names which differ by that alone."""
    spellings = defaultdict(set)
    for key in keys:
        spellings[normalise(key)].add(normalise(key, VARIANTS))
    twins = "".join(name for names in spellings.values() if len(names) > 1 for name in names)
    return "".join(letter for letter in VARIANTS if letter in twins)


class Declarations:
    def __init__(self, text: str, file: ModelFile) -> None:
        self.text = text
        #: The table of each name, and its key there.
        self.tables: dict[str, str] = {}
        self.keys: dict[str, str] = {}
        self.warnings: list[str] = []
        keys = {}
        for table in _TABLES:
            for key in getattr(file, table):
                with self.at(table, key):
                    keys[table, key] = normalise(
                        plain_key(key[:200], table == "equations"), VARIANTS
                    )
        self.distinct = _distinct_letters(list(keys.values()))
        names = {place: normalise(key, self.distinct) for place, key in keys.items()}
        typed = " ".join([*file.equations.values(), *file.definitions.values(), *file.infected])
        self._plainly_used = used = names_used(_COMMAND.sub(" ", typed), self.distinct)
        left_sides = [name for (table, _), name in names.items() if table == "equations"]
        self._derivatives = derivative_names(left_sides, set(names.values()), used)
        for (table, key), name in names.items():
            with self.at(table, key):
                self._declare(
                    table, key, self._derivatives.get(name, name) if table == "equations" else name
                )

    @contextmanager
    def at(self, *path: str) -> Iterator[None]:
        """Give the errors of this block the line of that key."""
        try:
            yield
        except ModelError as error:
            line = error.line or line_of(self.text, path)
            raise ModelError(error.cause, line=line, key=error.key) from None

    @contextmanager
    def at_name(self, name: str) -> Iterator[None]:
        with self.at(self.tables.get(name, "parameters"), self.keys.get(name, name)):
            yield

    def _declare(self, table: str, key: str, name: str) -> None:
        if not NAME.fullmatch(name) or len(name) > limits.NAME_LENGTH:
            raise ModelError(
                explain_key(name)
                or f"{key[:60]!r} is not a name: use up to {limits.NAME_LENGTH} letters, "
                "digits and _, starting with a letter."
            )
        if name in _RESERVED or (name == "kernel_width" and table != "parameters"):
            meaning = _RESERVED.get(name, "the kernel's width")
            raise ModelError(f"{name} stands for {meaning}: choose another name.")
        if name in self.tables:
            raise ModelError(f"{name} is already declared in [{self.tables[name]}].")
        self.tables[name], self.keys[name] = table, key

    def named(self, table: str, entries: Mapping[str, Value]) -> dict[str, Value]:
        """The entries of one of the declaring tables, by their names."""
        return {name: entries[self.keys[name]] for name, own in self.tables.items() if own == table}

    def member(self, key: str, among: Collection[str], what: str) -> str:
        """The name that a key outside the declaring tables refers to."""
        name = normalise(plain_key(self._without_latex(key[:200]).strip(), True), self.distinct)
        name = name if name in among else self._derivatives.get(name, name)
        if name not in among:
            raise ModelError(f"{name[:60]} is not {what}{suggestion(name, among)}")
        return name

    def parse(self, text: str) -> Node:
        short = len(text) <= limits.EXPRESSION_CHARACTERS
        return parse(self._without_latex(text) if short else text, self.distinct)

    @contextmanager
    def explaining(self, text: str, name: str = "") -> Iterator[None]:
        """If this block fails and the expression holds what is not supported, say that instead."""
        try:
            yield
        except ModelError as error:
            plain = _COMMAND.sub(r" \1\2", text[: limits.EXPRESSION_CHARACTERS])
            cause = explain_expression(
                normalise(plain, self.distinct), name, self.tables, error.cause
            )
            raise ModelError(cause, line=error.line, key=error.key) from None

    def check_continuous(self, name: str, text: str) -> None:
        """S(t) = "S(t - 1) + …" would pass for a delay equation."""
        is_value = re.fullmatch(rf"{re.escape(name)}(?: *\(.*\)|_t)", self.keys[name])
        if is_value and self.tables[name] == "equations" and steps_from(name, text):
            raise ModelError(DISCRETE_TIME)

    def _without_latex(self, text: str) -> str:
        def plain(command: re.Match[str]) -> str:
            word, subscript = command.groups()
            whole = word + subscript
            readings = [whole, normalise(_LETTERS.get(word, word) + subscript, self.distinct)]
            declared = next((name for name in readings if name in self.tables), None)
            # To TOML, \nu is a line break and then u. Files may be written that way.
            after_escape = whole[1:] if word[:1] in tuple("tnrf") else ""
            if after_escape in self.tables and (not declared or declared in self._plainly_used):
                warning = (
                    f"\\{whole} is read as TOML's \\{whole[0]} and then {after_escape}. If "
                    f"{whole} is meant, write it without the backslash."
                )
                self.warnings += [warning] * (warning not in self.warnings)
                return f" {after_escape}"
            if declared and word in _LETTERS:
                return f" {declared}"
            if whole in _SIGNS or whole in FUNCTIONS or word in _LETTERS:
                return f" {_SIGNS.get(whole, whole)}"
            raise ModelError(
                f"\\{word[:40]} is LaTeX, and an expression has no backslash: write names as they "
                "are declared, and a/b for a fraction. In the editor, Paste equations reads LaTeX."
            )

        return _COMMAND.sub(plain, text)
