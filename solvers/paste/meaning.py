"""Follows the names from the equations to their values, and writes out the functions.

In the trees that it gives, a compartment or a definition is a `State`, and a parameter a `Name`.
"""

import math
import re
from dataclasses import dataclass

from ..budget import checkpoint
from ..errors import ModelError
from ..model import limits
from ..model.evaluate import evaluate
from ..model.tree import ONE, Call, Name, Node, Number, Product, State, walk
from .characters import NAME
from .document import ANY_KERNEL, KERNELS, RECIPROCAL, Document
from .grammar import AT, INFINITY, INTEGRAL, STAR, Reader
from .kernels import WrittenKernel, factors_of, written_kernel
from .places import BOUND, CONV, Places
from .quantities import Units, amount_and_unit, check_context
from .remarks import AGE, RADIUS, SEASONS, VARIES_WITH_X, Question, on_line, quoted
from .statements import Statement
from .trees import TOO_LARGE, has_state, names_of, product_of, rebuilt, substituted

WIDTH = "kernel_width"


@dataclass(frozen=True)
class Given:
    """What the text says that a name is."""

    node: Node
    line: int
    unit: str = ""


class Meanings:
    def __init__(self, document: Document, reader: Reader) -> None:
        self.document, self.reader, self.shown = document, reader, reader.shown
        self.definitions: dict[str, Given] = {}
        #: None where the text gives no value.
        self.parameters: dict[str, Given | None] = {}
        #: The number that a definition is also said to be, as in N = S + I = 1000.
        self.totals: dict[str, tuple[Given, Statement]] = {}
        #: Placeholders that differ from the usual ones.
        self.placeholders: dict[str, float] = {}
        self.units = Units()
        self.places = Places(
            self.resolve, self.kernel, self.spelled_out, self.shown, reader.lexicon.declared
        )
        self.bodies: dict[str, Node | None] = {}
        self.path: list[str] = []
        self.work = 0

    def formula(self, text: str) -> Node:
        return self.resolve(self.reader.read(text))

    def resolve(self, node: Node) -> Node:
        checkpoint()
        self.work += 1
        if self.work > 4 * limits.MODEL_SIZE:
            raise ModelError(TOO_LARGE)
        if isinstance(node, Name):
            body = self.function(node.name)
            if body:
                self.check_bare(node.name)
            return self.resolve(body) if body else self.named(node.name)
        if not isinstance(node, Call):
            return rebuilt(node, self.resolve)
        first, *others = node.arguments
        if node.function == AT:
            return self.applied(first, others)
        if node.function == INTEGRAL:
            return self.places.integral(*node.arguments)
        if node.function == STAR and isinstance(first, Name):
            return self.starred(first.name, self.resolve(others[0]))
        if node.function == "conv" and isinstance(others[0], Name):
            return Call(CONV + others[0].name, (self.resolve(first), self.resolve(others[1])))
        return rebuilt(node, self.resolve)

    def check_bare(self, name: str) -> None:
        """f stands for f(S), but not for an f(z) whose z is nothing else in the text."""
        takes, shown = self.document.arguments[name], self.shown(name)
        if not self.reader.lexicon.declared.issuperset(set(takes) - {"x", "t"}):
            raise Question(
                f"{shown} is defined as a function. What is it taken of? Write {shown}(…)."
            )

    def applied(self, what: Node, arguments: list[Node]) -> Node:
        name = what.name if isinstance(what, Name) else ""
        if weight := self.places.weight(name, arguments, self.is_kernel(name, arguments)):
            return weight
        if body := self.function(name):
            takes = self.document.arguments[name]
            if len(takes) != len(arguments):
                raise ModelError(f"{self.shown(name)} takes {len(takes)} argument(s).")
            return self.resolve(substituted(body, dict(zip(takes, arguments, strict=True))))
        resolved = self.resolve(what)
        if has_state(resolved):
            return self.places.moved(resolved, arguments)
        words, shown = {n for part in arguments for n in names_of(part)}, self.shown(name)
        if name and not words:
            raise Question(f"What is {shown}(…)? Write its value as one number.")
        if words == {"x"}:
            raise ModelError(VARIES_WITH_X)
        if not name or (words <= {"x", "t"} and not re.match("[A-Zu-w]", name)):
            raise ModelError(SEASONS)
        if words <= {"x", "t"} or "t" in words and not words & self.document.equations.keys():
            raise Question(
                f"{shown} changes with time, but has no equation. Add its equation, or a line such "
                f"as {shown} = S + I + R. A rate that changes with the seasons is not supported."
            )
        raise Question(
            f"What is the function {shown}(…)? Define it in a line such as {shown}(a) = exp(-a), "
            f"or write {shown}*(…) for a product."
        )

    def is_kernel(self, name: str, arguments: list[Node]) -> bool:
        """Whether name(y) in an integral over space weighs the places, and is no density."""
        words = {word for part in arguments for word in names_of(part)}
        is_defined = name in self.document.values and not self.function(name)
        states = self.document.equations.keys()
        return bool(name) and not is_defined and not {name, *words} & states and "t" not in words

    def function(self, name: str) -> Node | None:
        """The formula of a name that takes arguments. N(x, t) = S(x, t) + I(x, t) takes none."""
        takes = self.document.arguments.get(name)
        if takes and name not in self.bodies:
            first, *others = self.document.values[name]
            with on_line(first.line):
                if any(other.sides != first.sides for other in others):
                    raise self.twice(name, first, others[-1])
                check_context(first, self.document.equations, is_formula=True)
                if set(takes) <= {"x", "t"}:
                    bare = re.sub(rf"{NAME} ?\((x, ?)?t\b(, ?x)?", "", first.sides[1])
                    if not {"x", "t"} & set(re.findall("[a-z]+", bare)) and not re.search(
                        r"[a-z] ?[xt]\b", bare
                    ):
                        self.bodies[name] = None
                        return None
                self.bodies[name] = self.reader.read(first.sides[1], tuple(takes))
        body = self.bodies.get(name)
        if body and self.document.values[name][0] not in self.document.used:
            self.document.used.update(self.document.values[name])
        return body

    def spelled_out(self, node: Node) -> Node:
        """A factor that may belong to a kernel, with its function written out and π a number."""
        answers = self.document.answers.kernels
        if isinstance(node, Call) and node.function == AT and isinstance(node.arguments[0], Name):
            name, *given = node.arguments[0].name, *node.arguments[1:]
            body = None if {name, ANY_KERNEL} & answers.keys() else self.function(name)
            if body and len(takes := self.document.arguments[name]) == len(given):
                node = substituted(body, dict(zip(takes, given, strict=True)))
        is_number = "π" not in self.reader.lexicon.declared
        return substituted(node, {"π": Number(math.pi)}) if is_number else node

    def starred(self, name: str, operand: Node) -> Node:
        """J*I, where the text may have a formula for J."""
        place = Name(f"y{BOUND}")
        formula = self.spelled_out(Call(AT, (Name(name), place)))
        written = written_kernel(factors_of(formula), place)
        if not written or place.name in names_of(weight := product_of(written.rest)):
            return self.kernel(name, operand)
        return product_of([(1, self.resolve(weight)), (1, self.averaged(written, operand))])

    def averaged(self, kernel: WrittenKernel, operand: Node) -> Node:
        self.document.record.read(f"A kernel's formula is read as the {kernel.kind} kernel.")
        return Call(CONV + kernel.kind, (operand, self.resolve(kernel.width)))

    def kernel(self, name: str, operand: Node) -> Node:
        if name in self.places.written:
            return self.averaged(self.places.written[name], operand)
        answers, shown = self.document.answers.kernels, self.shown(name)
        if not (answer := answers.get(name) or answers.get(ANY_KERNEL)):
            choices = {kind: f"{shown} = {kind}" for kind in KERNELS}
            unread = "Its formula is none that Epifront knows. " * (name in self.document.values)
            if not unread and not self.places.other_place:
                choices[f"{shown} is a factor"] = f"names: {shown}"
            raise Question(
                f"Which kernel is {shown}? {unread}It is taken to have the total weight 1. Add a "
                f"line such as “{shown} = gaussian(2)”, with its width in the bracket. The kernels "
                f"are {', '.join(KERNELS)}.",
                choices,
            )
        kind, width = answer
        self.document.record.read(f"{shown} is the {kind} kernel.")
        if (stated := self.document.values.get(name)) and stated[0] in self.document.used:
            self.document.used.difference_update(stated)
        # Two kernels do not share a width that the text leaves open.
        is_shared = len(answers) == 1 or WIDTH in self.document.values
        unstated = WIDTH if is_shared else f"width_{name}"
        return Call(CONV + kind, (operand, self.formula(width) if width else self.named(unstated)))

    def named(self, name: str) -> Node:
        document = self.document
        if name in document.equations:
            return State(name)
        if BOUND in name:
            return Name(name)
        if name == INFINITY.name:
            raise ModelError("∞ may stand only as the end of an integral over space or the past.")
        if name == "t" or (name == "x" and name not in self.reader.lexicon.declared):
            raise ModelError(SEASONS if name == "t" else VARIES_WITH_X)
        if name in self.path:
            raise ModelError(
                f"{self.shown(name)} is defined by itself: give it a value of its own."
            )
        if name not in self.definitions and name not in self.parameters:
            if len(self.parameters) > limits.PARAMETERS or len(self.path) > limits.NESTING:
                raise ModelError(
                    f"There are more than {limits.PARAMETERS} parameters, or too long a chain."
                )
            self.path.append(name)
            try:
                self.look_up(name)
            finally:
                self.path.pop()
        return State(name) if name in self.definitions else Name(name)

    def look_up(self, name: str) -> None:
        statements = self.document.values.get(name, [])
        if not statements:
            self.check_unknown(name)
        formulas: list[tuple[Given, Statement]] = []
        numbers: list[tuple[Given, Statement]] = []
        for statement in statements:
            given = [self.given(statement, side, name) for side in statement.sides[1:]]
            formulas += [(one, statement) for one in given if has_state(one.node)]
            constants = [one for one in given if not has_state(one.node)]
            plain = [one for one in constants if not names_of(one.node)]
            for other in plain[1:]:
                # γ = 1/3 = 0.33 is rounded. Anything further apart has changed its unit.
                if not math.isclose(
                    *(evaluate(v.node, {}) for v in (plain[0], other)), rel_tol=0.05
                ):
                    raise self.twice(name, statement, statement)
            numbers += [(one, statement) for one in (plain or constants)[:1]]
        for listed in (formulas, numbers):
            for other, statement in listed[1:]:
                if other.node != listed[0][0].node:
                    raise self.twice(name, listed[0][1], statement)
        self.document.used.update(statement for _, statement in formulas or numbers)
        if formulas:
            self.definitions[name] = formulas[0][0]
            self.totals |= {name: numbers[0]} if numbers else {}
        else:
            self.parameters[name] = numbers[0][0] if numbers else None

    def given(self, statement: Statement, text: str, name: str) -> Given:
        with on_line(statement.line):
            names = self.reader.lexicon.known
            amount, unit = amount_and_unit(text, names)
            node = self.formula(amount)
            later = check_context(statement, self.document.equations, has_state(node))
            self.units.add(self.shown(name), unit or later)
        if RECIPROCAL.fullmatch(statement.left):
            return Given(Product(((1, ONE), (-1, node))), statement.line)
        return Given(node, statement.line, unit or later)

    def twice(self, name: str, first: Statement, second: Statement) -> Question:
        both = " and ".join(dict.fromkeys(quoted(str(s), 40) for s in (first, second)))
        return Question(
            f"{self.shown(name)} has two values, in {both}. Which is meant? Delete the other.",
            line=second.line,
        )

    def check_unknown(self, name: str) -> None:
        """A name without a value is a placeholder, unless it looks like something else."""
        shown = self.shown(name)
        if name in self.document.answers.names:
            return
        if name in self.document.answers.kernels:
            raise Question(
                f"{shown} is a kernel. What does it average? Write ({shown}*I), or "
                f"∫ {shown}(x - y) I(y, t) dy."
            )
        choices = {f"{shown} is a parameter": f"names: {shown}"}
        if name == "π":
            raise Question(
                f"Is {shown} the number 3.14159… or a parameter? Give it a value.",
                {f"{shown} is 3.14159…": f"{shown} = {math.pi!r}", **choices},
            )
        moved, _, by = name.rpartition("_")
        if moved in self.document.equations and by in ("a", "r", "rr"):
            raise Question(
                f"Is {shown} a derivative? {AGE if by == 'a' else RADIUS} If it is a compartment "
                "or a parameter, give it an equation or a value.",
                choices,
            )
        if moved in self.document.equations and re.fullmatch("[xyzt]{2,}", by):
            raise Question(
                f"Is {shown} a derivative? Only {self.shown(moved)}_x and {self.shown(moved)}_xx "
                "are supported. If it is a parameter, give it a value.",
                choices,
            )
        earlier = re.fullmatch(r"(\w+?)_?(?:τ|tau|[Ll]ag|[Dd]elay(?:ed)?)\d?", name)
        if earlier and earlier[1] in self.document.equations:
            raise Question(
                f"Is {shown} a delayed value? Then write {self.shown(earlier[1])}(t - tau). If it "
                "is a parameter, give it a value.",
                choices,
            )
        if re.fullmatch("[Ll]ap(?:l|lacian)?", name):
            raise Question(
                f"Is {shown} the Laplacian? Then write the term as D*I_xx. If it is a parameter, "
                "give it a value.",
                choices,
            )
        if re.fullmatch(r"[SEIR](_?[a-z]|_[A-Z]|[1-9])?", name) and not re.search("[cm]$", name):
            rest = " - ".join(["1", *map(self.shown, self.document.equations)])
            raise Question(
                f"{shown} looks like a compartment, but has no equation. Add its equation, or "
                f"define it as in {shown} = {rest}. If it is a parameter, give it a value.",
                choices,
            )

    def written_out(self, node: Node) -> Node:
        """In compartments and parameters alone."""
        self.work += 1
        if self.work > 8 * limits.MODEL_SIZE:
            raise ModelError(TOO_LARGE)
        if isinstance(node, State) and node.name in self.definitions:
            inside = self.written_out(self.definitions[node.name].node)
            return self.places.delayed(inside, node.delay) if node.delay else inside
        return rebuilt(node, self.written_out)

    def reached(self, nodes: list[Node]) -> list[str]:
        """The parameters and definitions that these trees need, in reading order."""
        found: dict[str, None] = {}
        for node in nodes:
            for part in walk(node):
                name = part.name if isinstance(part, Name | State) else ""
                if name not in found and (name in self.parameters or name in self.definitions):
                    found[name] = None
                    given = self.definitions.get(name) or self.parameters[name]
                    nodes += [given.node] if given else []
        return list(found)
