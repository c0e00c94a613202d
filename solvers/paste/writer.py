"""Writes a draft as the text of a model file."""

import json
import re
import textwrap
from collections.abc import Mapping
from itertools import count

from ..model.tree import Call, Name, Node, Number, Product, State, walk
from ..model.writing import expression_text
from .draft import Draft
from .grammar import INFINITY
from .meaning import WIDTH
from .numbers import values_of
from .places import BOUND, CONV
from .trees import names_of, product_of, rebuilt, sum_of

PLACEHOLDER = "placeholder"
_MOST_LISTED = 60


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _string(text: str) -> str:
    return json.dumps(_printable(text), ensure_ascii=False)


def _key(name: str) -> str:
    return name if name.isascii() else _string(name)


def _comment(title: str, items: list[str]) -> list[str]:
    lines = [f"# {title}"] * bool(items)
    for item in items[:_MOST_LISTED]:
        lines += textwrap.wrap(
            _printable(item), 72, initial_indent="#   ", subsequent_indent="#     "
        )
    if rest := items[_MOST_LISTED:]:
        lines.append(f"#   And {len(rest)} more, from {_printable(rest[0])[:40]}")
    return lines


class Writer:
    def __init__(self, draft: Draft, comments: Mapping[int, str]) -> None:
        self.draft, self.comments, self.meanings = draft, comments, draft.meanings
        self.record = draft.meanings.document.record
        self.values = values_of(draft.meanings)
        rates = [d.rate for equation in draft.equations.values() for d in equation.dispersal]
        #: Every tree but the dispersal rates.
        self.trees = [
            *(sum_of(equation.reaction + equation.drift) for equation in draft.equations.values()),
            *draft.disease_free.values(),
            *([Name(WIDTH)] if draft.dispersal.width else []),
        ]
        self.needed = self.meanings.reached(self.trees + rates)
        self.names = {name: self.meanings.shown(name) for name in [*draft.equations, *self.needed]}
        for name in list(self.names):
            if why := self.clash(name):
                self.rename(name, why)
        self.parameters = [name for name in self.needed if name in self.meanings.parameters]
        self.placeholders = [n for n in self.parameters if not self.meanings.parameters[n]]

    def clash(self, name: str) -> str:
        """What a model file would take this name for."""
        shown, equations = self.names[name], self.draft.equations
        owners = {self.names[other]: other for other in equations}
        if shown in ("view", "dispersal") or shown.removesuffix("_x") in owners.keys() - {shown}:
            return "a word of its own"
        if shown.startswith("d_") and name not in self.meanings.parameters:
            return "a dispersal rate"
        if not shown.startswith("d_") or shown[2:] not in owners:
            return ""
        owner = owners[shown[2:]]
        elsewhere = [d.rate for n, e in equations.items() if n != owner for d in e.dispersal]
        is_own = [d.rate for d in equations[owner].dispersal] == [Name(name)]
        if is_own and name not in self.meanings.reached(self.trees + elsewhere):
            return ""
        return f"the dispersal rate of {shown[2:]}"

    def unused_name(self, wanted: str) -> str:
        candidates = (f"{wanted}{k or ''}" for k in count())
        return next(name for name in candidates if name not in self.names.values())

    def rename(self, name: str, why: str) -> None:
        shown = self.names[name]
        self.names[name] = self.unused_name(shown.replace("_", "", 1))
        self.record.read(f"{shown} is written {self.names[name]}: a file takes {shown} for {why}.")

    def renamed(self, node: Node) -> Node:
        if node == INFINITY:
            return Name("inf")
        if isinstance(node, Name) and BOUND in node.name:
            letter = self.meanings.shown(node.name.partition(BOUND)[0])
            self.names[node.name] = self.names.get(node.name) or self.age_name(letter)
        if isinstance(node, Name):
            return Name(self.names.get(node.name, node.name))
        node = rebuilt(node, self.renamed)
        if isinstance(node, Product):
            return product_of(list(node.parts))
        if isinstance(node, Call) and node.function.startswith(CONV):
            operand, width = node.arguments
            return Call("conv", (operand, Name(node.function.removeprefix(CONV)), width))
        return State(self.names[node.name], node.delay) if isinstance(node, State) else node

    def age_name(self, letter: str) -> str:
        return self.unused_name("a" if letter in ("t", "x") else letter)

    def text(self, node: Node) -> str:
        written = _string(expression_text(self.renamed(node)))
        for name in {name for name in names_of(node) if BOUND in name}:
            del self.names[name]
        return written

    def equation(self, name: str) -> str:
        equation, shown = self.draft.equations[name], self.names[name]
        moving = [
            (1, product_of([(1, d.rate), (1, Name(f"Δ{shown}"))])) for d in equation.dispersal
        ]
        moving += [(s, product_of([(1, v), (1, Name(f"{shown}_x"))])) for s, v in equation.drift]
        return self.text(sum_of(moving + equation.reaction))

    def parameter(self, name: str) -> str:
        given, value = self.meanings.parameters[name], self.values[name]
        number = expression_text(Number(float(f"{value:.15g}")))
        number = f"{number}.0" if len(number) > 15 and number.lstrip("-").isdigit() else number
        if not given:
            return f'{{ value = {number}, label = "{PLACEHOLDER}" }}'
        entries = {"value": number}
        if names_of(given.node):
            entries = {"follows": self.text(given.node)}
        on_its_line = [g for g in self.meanings.parameters.values() if g and g.line == given.line]
        if len(on_its_line) == 1 and (label := self.comments.get(given.line)):
            entries["label"] = _string(label[:120])
        if given.unit:
            entries["unit"] = _string(_unit_text(given.unit))
        is_formula = "value" in entries and sum(1 for _ in walk(given.node)) > 2
        formula = f"  # {expression_text(given.node)[:80]}" if is_formula else ""
        if list(entries) == ["value"]:
            return number + formula
        return f"{{ {', '.join(f'{key} = {entry}' for key, entry in entries.items())} }}{formula}"

    def file(self) -> str:
        draft, meanings = self.draft, self.meanings
        tables = {
            "definitions": {
                name: self.text(given.node)
                for name, given in meanings.definitions.items()
                if name in self.needed
            },
            "equations": {name: self.equation(name) for name in draft.equations},
            "disease_free": {name: self.text(node) for name, node in draft.disease_free.items()},
            "parameters": {name: self.parameter(name) for name in self.parameters},
        }
        missing = ", ".join(self.names[name] for name in self.placeholders)
        lines = [
            *_comment(
                f"The text gives no value for these. Each has a {PLACEHOLDER}:",
                [missing] * bool(missing),
            ),
            'title = "Pasted model"',
            f"infected = [{', '.join(_string(self.names[name]) for name in draft.infected)}]",
        ]
        if draft.dispersal.kind != "diffusion":
            lines.append(f'dispersal = "{draft.dispersal.kind}"')
        if units := [f'{key} = "{unit}"' for key, (unit, _) in meanings.units.found.items()]:
            lines.append(f"units = {{ {', '.join(units)} }}")
        for title, entries in tables.items():
            if entries:
                lines += ["", f"[{title}]"]
                lines += [f"{_key(self.names[name])} = {entry}" for name, entry in entries.items()]
        lines += ["", *_comment("How the text was read:", list(self.record.readings))]
        lines += _comment("Not used:", self.record.unused_lines())
        return "\n".join(lines).rstrip() + "\n"


def _unit_text(unit: str) -> str:
    """day^{-1}, per day and /day are all 1/day."""
    unit = re.sub(r"[⟦⟧()\[\]]", "", unit[:60])
    unit = re.sub(r" ?\^ ?2", "²", re.sub(r"[ ·]{0,60}+([A-Za-z]{1,60}+) ?\^? ?-1", r"/\1", unit))
    return re.sub("^/", "1/", re.sub(r" ?\bper ", "/", unit).strip())
