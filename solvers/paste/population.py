"""The state ahead of the front. What the equations leave open comes from the text's own levels."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress

from ..errors import ModelError
from ..model.disease_free import DiseaseFree, solve_disease_free
from ..model.evaluate import evaluate
from ..model.syntax import NUMBER
from ..model.tree import ONE, ZERO, Name, Node, State, walk
from .characters import NAME, check_length
from .meaning import Given, Meanings
from .numbers import values_of
from .remarks import Question
from .statements import Statement
from .trees import has_state, names_of, product_of, substituted, sum_of


def _unless_profile(statement: Statement) -> suppress:
    """A level that varies with x is the start of one run, and no part of the model."""
    return suppress(
        *[ModelError] * bool(re.search(r"\bx\b|[a-z]\(|[<>≤≥]", str(statement.sides[1:])))
    )


class Population:
    def __init__(
        self, meanings: Meanings, reactions: Mapping[str, Node], infected: list[str]
    ) -> None:
        self.meanings, self.reactions, self.infected = meanings, reactions, infected
        self.document, self.shown = meanings.document, meanings.shown

    def solve(self, stated: Mapping[str, Node]) -> DiseaseFree:
        values = values_of(self.meanings)
        return solve_disease_free(self.reactions, self.infected, values, stated, with_hosts=True)

    def value(self, node: Node) -> float:
        return float(evaluate(node, values_of(self.meanings)))

    def disease_free(self) -> dict[str, Node]:
        stated = dict(absent := self.absent())
        while (found := self.solve(stated)).needed and found.needed[0] not in stated:
            stated |= self.level(found.needed[0], found, stated)
        if not found.holds:
            names = ", ".join(map(self.shown, self.infected))
            raise Question(
                f"With {names} at 0 these equations have no state of rest, so nothing lies ahead "
                "of a front. Look for a lost term or sign, or name the infected classes in a line "
                "such as “infected: E, I”."
            )
        levels = {name: node for name, node in found.state.items() if node != ZERO}
        return levels | absent

    def absent(self) -> dict[str, Node]:
        """Competitors that the text starts at 0, where the invader needs none of them."""
        starts = self.document.starts
        zeros = {n: s for n, s in starts.items() if s.right == "0" and n not in self.infected}
        if zeros:
            plain = solve_disease_free(self.reactions, self.infected, values_of(self.meanings))
            zeros = {n: s for n, s in zeros.items() if n in plain.absent and plain.grows}
        self.document.used.update(zeros.values())
        return dict.fromkeys(zeros, ZERO)

    def level(self, name: str, found: DiseaseFree, stated: dict[str, Node]) -> dict[str, Node]:
        shown, record = self.shown(name), self.document.record
        start, total = self.start(name), self.total(name, len(found.needed) + len(stated) == 1)
        is_placeholder = isinstance(total, Name) and not self.meanings.parameters[total.name]
        if start and total and not is_placeholder:
            seeds = [level for other in self.infected if (level := self.start(other))]
            seeded = sum(self.value(level) for level in [start, *seeds])
            start = None if math.isclose(seeded, self.value(total)) and seeds else start
        if start:
            record.read(f"Ahead of the front, {shown} has its starting level.")
            return self.with_immune({**stated, name: start}, total)
        if total:
            record.read(
                f"Ahead of the front nobody is infected, and {shown} follows from the total."
            )
            return {name: self.share_of(total, name, stated)}
        record.read(f"{found.reason} {shown} ahead of the front. Give it as {shown}(0) = 1000.")
        return {name: self.fresh(f"{name}0", None)}

    def fresh(self, name: str, given: Given | None) -> Node:
        name = re.sub(r"(?<=\d)0$", "_0", name)
        while name in self.meanings.reader.lexicon.declared or (
            given and name in self.meanings.parameters
        ):
            name += "0"
        self.meanings.parameters[name] = given
        return Name(name)

    def constant(self, statement: Statement, name: str) -> Node | None:
        length = 0

        def first_level(found: re.Match[str]) -> str:
            nonlocal length
            other = self.document.starts.get(found[1], statement)
            length += 0 if other is statement else len(other.right)
            check_length(length, statement.line)
            return found[0] if other is statement else f"({other.right})"

        # S(0) = N - I(0)
        text = re.sub(rf"(?<!\w)({NAME})\((?:x, ?)?0\)", first_level, statement.right)
        with _unless_profile(statement):
            given = self.meanings.given(statement, text, name)
            if not has_state(given.node):
                self.document.used.add(statement)
                is_name = isinstance(given.node, Name) or given.node == ZERO
                return given.node if is_name else self.fresh(name, given)
        return None

    def start(self, name: str, by_name: bool = True) -> Node | None:
        statement = self.document.starts.get(name)
        if statement and (level := self.constant(statement, f"{name}0")):
            return level
        for spelling in (f"{name}0", f"{name}_0", f"{name.replace('_', '')}0", f"{name}_init"):
            if by_name and spelling in self.document.values:
                with _unless_profile(self.document.values[spelling][0]):
                    level = self.meanings.resolve(Name(spelling))
                    return None if has_state(level) else level
        return None

    def with_immune(self, stated: dict[str, Node], total: Node | None) -> dict[str, Node]:
        """Adds R(0). R0 counts only if the total confirms that it is no reproduction number."""
        others = [name for name in self.reactions if name not in (*stated, *self.infected)]
        confirmed = False
        if total:
            levels = filter(None, map(self.start, self.reactions))
            confirmed = math.isclose(sum(map(self.value, levels)), self.value(total))
        if "R" in others and not confirmed:
            self.ask_about_r0()
        levels_of = {name: self.start(name, confirmed or name != "R") for name in others}
        more = {name: level for name, level in levels_of.items() if level and self.value(level)}
        return stated | more if more and self.solve(stated | more).holds else stated

    def ask_about_r0(self) -> None:
        """In a list with S0 and I0, an R0 that nothing uses may be the immune, who then count."""
        values, meanings = self.document.values, self.meanings
        is_idle = (
            "R0" in values and "R0" not in meanings.parameters and "R" not in self.document.starts
        )
        counts = any(State("R") in walk(self.reactions[name]) for name in self.infected)
        if not (is_idle and counts and any(f"{name}0" in values for name in self.infected)):
            return
        level = values["R0"][0].sides[1]
        if NUMBER.fullmatch(level) and float(level):
            raise Question(
                f"Is {self.shown('R0')} = {level} the number of recovered at the start, or the "
                f"reproduction number? Add the line “R(0) = {level}” or “R(0) = 0”.",
                {"The recovered": f"R(0) = {level}", "The reproduction number": "R(0) = 0"},
                line=values["R0"][0].line,
            )

    def total(self, name: str, is_only: bool) -> Node | None:
        meanings = self.meanings
        suffix = re.sub("^._?", "", name)
        usual = [f"N_{suffix}", f"N{suffix}"] * bool(suffix) + ["N"] * (is_only or name == "S")
        for candidate in usual:
            # Small letters are shares, whatever the N that no equation uses.
            if candidate in self.document.values and not name[0].islower():
                meanings.named(candidate)
        for owner, (given, statement) in meanings.totals.items():
            if State(name) in walk(meanings.definitions[owner].node):
                self.document.used.add(statement)
                return self.fresh(f"{owner}0", given)
        for statement in self.document.sums:
            if name in re.findall(r"\w+", statement.left):
                return self.constant(statement, "N0")
        return next(
            (Name(candidate) for candidate in usual if candidate in meanings.parameters), None
        )

    def share_of(self, total: Node, name: str, stated: dict[str, Node]) -> Node:
        """Where others, such as the vaccinated, rest in proportion to it, they share the total."""
        probe = self.fresh(f"{name}_level", None)
        state = self.solve({**stated, name: probe}).state
        assert isinstance(probe, Name)
        del self.meanings.parameters[probe.name]
        members = [node for node in state.values() if probe.name in names_of(node)]
        if len(members) < 2:
            return total
        whole = sum_of([(1, member) for member in members])
        level = product_of([(1, total), (-1, substituted(whole, {probe.name: ONE}))])
        if not math.isclose(self.value(substituted(whole, {probe.name: level})), self.value(total)):
            shown = self.shown(name)
            raise Question(
                f"What is {shown} ahead of the front? Add a line such as {shown}(0) = 1."
            )
        return level
