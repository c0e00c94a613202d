"""Sorts the statements: equations, values, functions, starting levels, and a person's answers."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

from ..budget import checkpoint
from ..dispersal import DISPERSALS
from ..errors import ModelError
from ..model import limits
from .characters import NAME, check_length
from .quantities import after_unit
from .remarks import (
    AGE,
    DELTA,
    DISCRETE_TIME,
    FREE_BOUNDARY,
    RADIUS,
    VARIES_WITH_X,
    Question,
    Record,
    quoted,
)
from .rows import Row
from .statements import WORD, Statement

KERNELS = [name for name, kind in DISPERSALS.items() if kind.has_kernel]
#: Stands for every kernel in an answer.
ANY_KERNEL = "kernel"
_LISTS = re.compile(r"(names?|products?|infected) ?[:=] ?\[?([^=:;()+*/]+?)\]?[.;]?", re.I)
_KERNEL = re.compile(
    rf"({NAME}) ?[:=] ?\"?({'|'.join(KERNELS)})\"?(?: ?\((.{{1,80}})\))?[.;]?", re.I
)
_APPLIED = re.compile(rf"({NAME}) ?\(([^()]*)\)")
_NEIGHBOUR = re.compile(rf"({NAME}?)(?:_[⟦(] ?(?:(\w+) ?, ?)?|\()([ijklmn]) ?([-+]) ?1 ?[⟧)]")
_STEP = re.compile(rf"{NAME}?(?:[_^][⟦(]|[(\[])[^=]{{0,12}}\b[tnki] ?\+ ?(?:1|Δ ?t|dt)\b.{{0,12}}")
RECIPROCAL = re.compile(rf"[⟦ ]*1[⟧ ]*/[⟦ ]*({NAME})[⟧ ]*|({NAME}) ?\^[⟦(]?-1[⟧)]?")
_DERIVATIVES = (
    (rf"[(⟦] ?({NAME}) ?[)⟧] ?(?:_t\b|')", r" ∂_t \1"),
    (rf"(?<!\w)({NAME}?)_t\b", r" ∂_t \1"),
    (rf"(?<!\w)({NAME}) ?'(_\w+)?", r" ∂_t \1\2"),
    (rf"(?<!\w)({NAME}) ?(\([xt, ]+\))(?:_t\b|')", r" ∂_t \1\2"),
)
_NOT_SUPPORTED = (
    (r"∂_t ?D? ?\^|\(- ?Δ ?\) ?\^", "Fractional derivatives are not supported."),
    (r"∂[ _]?(?:a|τ|θ)\b", AGE),
    (r"∂[ _]?r\b", RADIUS),
)


@dataclass
class Answers:
    """The lines that settle a question."""

    names: set[str] = field(default_factory=set)
    products: set[str] = field(default_factory=set)
    infected: list[str] = field(default_factory=list)
    #: For a kernel's name, its kind and the text of its width.
    kernels: dict[str, tuple[str, str]] = field(default_factory=dict)

    def take(self, row: Row) -> bool:
        if kernel := _KERNEL.fullmatch(row.text):
            name = ANY_KERNEL if kernel[1].lower() in (ANY_KERNEL, "dispersal") else kernel[1]
            self.kernels[name] = kernel[2].lower(), kernel[3] or ""
            return True
        if not (listed := _LISTS.fullmatch(row.text)):
            return False
        kind, names = listed[1].lower(), re.findall(NAME, listed[2].replace(" and ", " "))
        if kind == "infected":
            if not names or re.search(rf"\b{WORD} {WORD}", listed[2]):
                return False
            self.infected = list(dict.fromkeys(names))
        else:
            (self.names if kind.startswith("name") else self.products).update(names)
        return True


class Document:
    def __init__(self, statements: list[Statement], answers: Answers, record: Record) -> None:
        self.answers, self.record = answers, record
        self.equations: dict[str, Statement] = {}
        self.values: dict[str, list[Statement]] = defaultdict(list)
        #: The names in the brackets of f(S) = … or N(x, t) = …
        self.arguments: dict[str, list[str]] = {}
        self.starts: dict[str, Statement] = {}
        #: Such as S + I + R = 1.
        self.sums: list[Statement] = []
        #: The statements that the model has taken in.
        self.used: set[Statement] = set()
        self.others: list[Statement] = []
        self.length = 0
        marked = [_with_derivative(statement) for statement in statements]
        marked = _without_sites(marked)
        for statement in marked:
            if "∂_t" in " ".join(statement.sides):
                self.add_equation(statement)
        if not self.equations:
            raise _no_equations(statements)
        for statement in marked:
            if "∂_t" not in " ".join(statement.sides):
                self.add_other(statement)
        for statement in self.sums[: limits.COMPARTMENTS]:
            self.define_the_rest(statement)
        self.values = dict(self.values)

    def define_the_rest(self, total: Statement) -> None:
        """S + I = 1 defines S, where only I has an equation."""
        parts = [part.strip() for part in re.sub(r"\([xt, ]+\)", "", total.left).split("+")]
        others = [part for part in parts if part not in self.equations]
        if len(others) == 1 and re.fullmatch(NAME, others[0]) and others[0] not in self.values:
            rest = " - ".join([f"({total.right})", *(p for p in parts if p not in others)])
            self.values[others[0]].append(replace(total, sides=(others[0], rest)))
            self.sums.remove(total)

    def add_equation(self, statement: Statement) -> None:
        line, whole = statement.line, str(statement)
        if re.search(r"\(\s?[^\W\d_] ?\(t\) ?,|, ?[^\W\d_] ?\(t\) ?\)", whole):
            raise ModelError(FREE_BOUNDARY, line=line)
        if re.search(r"∂_t[ (]*∂_t|∂_tt|_tt\b|''", whole):
            raise ModelError(
                "A second derivative in time is not supported. For a wave equation in z = x + ct, "
                "paste the equations in x and t that it came from.",
                line=line,
            )
        for pattern, cause in _NOT_SUPPORTED:
            if re.search(pattern, whole):
                raise ModelError(cause, line=line)
        names = re.findall(rf"∂_t[ (⟦]*({NAME})?", whole)
        if len(names) > 1 or len(statement.sides) > 2 or not names[0]:
            raise ModelError(
                f"{quoted(whole.replace('∂_t', 'd/dt'))} needs one derivative in time of one "
                "compartment, and one =, as in dS/dt = -beta*S*I.",
                line=line,
            )
        if (earlier := self.equations.setdefault(names[0], statement)).sides != statement.sides:
            raise Question(
                f"{names[0][:40]} has a second equation here, after the one in line {earlier.line}."
                " Which is meant? Delete the other.",
                line=line,
            )
        if len(self.equations) > limits.COMPARTMENTS:
            raise ModelError(f"There are more than {limits.COMPARTMENTS} compartments.", line=line)

    def add_other(self, statement: Statement) -> None:
        checkpoint()
        sides = statement.sides
        if re.search(r"\w ?\+", sides[0]) and len(sides) == 2 and re.fullmatch(NAME, sides[1]):
            turned = replace(statement, sides=sides[::-1])
            parts = re.findall(NAME, re.sub(r"\([xt, ]+\)", "", sides[0]))
            if self.equations.keys() & parts and {"S", "R"} & set(parts) - self.equations.keys():
                # S + I = N, where S has no equation, says what S is.
                self.sums.append(statement)
            else:
                self.assign(turned)
            return
        if sides[0] == "Δ":
            raise Question(DELTA, line=statement.line)
        if "0" in sides and re.search(r"∂_xx|_xx\b|Δ", str(statement)):
            raise ModelError(
                "This equation has no derivative in time, and such equations are not supported. "
                "Give its compartment a fast one, as in 0.01*v_t = …, or delete the line.",
                line=statement.line,
            )
        targets = {k: side for k, side in enumerate(sides[:-1]) if self.is_target(side)}
        formulas = [side for k, side in enumerate(sides) if k not in targets]
        # γ = 1/5 = 0.2 is the first. N = S + I = 1000 says two things.
        for target in targets.values():
            self.assign(replace(statement, sides=(target, *formulas)))
        if targets:
            return
        if set(re.findall(NAME, sides[0])) & self.equations.keys() and re.fullmatch(
            r"[\w +]+", re.sub(r"\([xt, ]+\)", "", sides[0])
        ):
            self.sums.append(statement)
        elif (
            (re.search(r"[∂\\^]", sides[0]) or re.search(r"\bd ?\w", sides[0].rpartition("/")[0]))
            and not re.search(r"^0$|^1$", sides[-1])
            and not re.search(r"lim|∫|\( ?0|0 ?\)|∞", sides[0])
        ):
            raise ModelError(
                f"{quoted(sides[0])} is not a left side that Epifront can read. An equation begins "
                "as dS/dt =, and a value as beta =. Rewrite the line, or delete it.",
                line=statement.line,
            )
        else:
            self.others.append(statement)

    @staticmethod
    def is_target(side: str) -> bool:
        return any(re.fullmatch(form, side) for form in (NAME, _APPLIED, RECIPROCAL))

    def assign(self, statement: Statement) -> None:
        # Each name of a chain has all its formulas, and the tail is read for each of those.
        self.length += len(str(statement)) + len(statement.tail) * (len(statement.sides) - 1)
        check_length(self.length, statement.line)
        name, applied = statement.left, _APPLIED.fullmatch(statement.left)
        if reciprocal := RECIPROCAL.fullmatch(name):
            self.values[reciprocal[1] or reciprocal[2]].append(statement)
            return
        inside = [part.strip() for part in applied[2].split(",")] if applied else []
        name = applied[1] if applied else name
        if name in self.equations:
            if not applied or inside in (["0"], ["x", "0"], ["0", "x"], ["t0"], ["-∞"]):
                self.others += [self.starts[name]] if name in self.starts else []
                self.starts[name] = statement
            else:
                self.others.append(statement)
        elif all(re.fullmatch(NAME, part) for part in inside):
            self.values[name].append(statement)
            self.arguments |= {name: inside} if inside else {}
        else:
            self.others.append(statement)

    def record_unused(self, needed: list[str]) -> None:
        """A value can have been looked at, as a level ahead of the front, and not be needed."""
        idle = [s for n, listed in self.values.items() if n not in needed for s in listed]
        used = self.used - {s for s in idle if s.left in self.values}
        values = [statement for listed in self.values.values() for statement in listed]
        for statement in [*values, *self.starts.values(), *self.sums, *self.others]:
            checkpoint()
            self.record.skip(statement.line, "" if statement in used else str(statement))
            self.record.skip(statement.line, after_unit(statement.tail))
        self.record.in_use = {statement.line for statement in [*used, *self.equations.values()]}


def _with_derivative(statement: Statement) -> Statement:
    """S' and S_t on the left become ∂_t S. A number alone on the right makes no equation."""
    checkpoint()
    if (
        len(statement.sides) == 3
        and re.fullmatch(NAME, statement.left)
        and "∂_t" in statement.sides[1]
    ):
        # MATLAB's eq1 = diff(S, t) == …
        statement = replace(statement, sides=statement.sides[1:])
    left = statement.left
    if _STEP.fullmatch(left):
        return statement
    for pattern, replacement in _DERIVATIVES:
        left = re.sub(pattern, replacement, left)
    if left != statement.left and re.fullmatch(r"(?=.*[1-9])[\d.]+", statement.right):
        raise Question(
            f"Is {quoted(statement.left)} a derivative or a parameter? Write it as dX/dt, or give "
            "the parameter a name without a prime or _t.",
            line=statement.line,
        )
    # u_{1t}, and S_{ht} beside S_h on the right.
    joined = re.match(rf"({NAME}?(?:\d|_\w+?))t\b", left)
    if joined and re.search(rf"{joined[1]}(?![a-z\d])", statement.right):
        left = f"∂_t {joined[1]}{left[joined.end() :]}"
    return replace(statement, sides=(left.strip(), *statement.sides[1:]))


def _without_sites(statements: list[Statement]) -> list[Statement]:
    """On a lattice, S_n becomes S, and S_{n+1} becomes ▷ S."""
    equations = [s for s in statements if "∂_t" in s.left]
    sites = {found[3] for s in equations for found in _NEIGHBOUR.finditer(s.right)}
    if not sites:
        return statements
    if len(sites) > 1:
        raise ModelError("A lattice has one index here: keep the neighbours along one line.")
    (site,) = sites
    lefts = (re.search(rf"∂_t[ (]*({NAME}?)(?:_?{site}\b|\({site}\))", s.left) for s in equations)
    stems = {found[1] for found in lefts if found}
    if len(stems) > limits.COMPARTMENTS:
        raise ModelError(f"There are more than {limits.COMPARTMENTS} compartments.")
    here = re.compile(rf"(?<![^\W\d])({NAME}?)(?:_{site}(?![a-z])|\({site}\))")

    def neighbour(found: re.Match[str]) -> str:
        index = found[2] or ""
        name = found[1] + ("_" if index and not index.isdigit() else "") + index
        stem = max((stem for stem in stems if name.endswith(stem)), key=len, default=name)
        return f"{name.removesuffix(stem)} {'▷' if found[4] == '+' else '◁'} {stem} "

    def rewritten(statement: Statement) -> Statement:
        is_equation = "∂_t" in statement.left

        def local(found: re.Match[str]) -> str:
            endings = (found[1][cut:] for cut in range(len(found[1])))
            if is_equation and of_sites.isdisjoint(endings):
                raise ModelError(f"{quoted(found[0])}: {VARIES_WITH_X}", line=statement.line)
            return f"{found[1]} "

        sides = (_NEIGHBOUR.sub(neighbour, side) for side in statement.sides)
        sides = (re.sub(rf"_{site}(?=[A-Z])", f"_{site} ", side) for side in sides)
        return replace(statement, sides=tuple(here.sub(local, side).strip() for side in sides))

    of_sites = stems | {
        m[1] for s in statements if (m := here.match(s.left)) and re.search("[A-Z]", s.right)
    }
    return [rewritten(statement) for statement in statements]


def _no_equations(statements: list[Statement]) -> ModelError:
    for statement in statements:
        if _STEP.fullmatch(statement.left) or statement.right.startswith(f"{statement.left} +"):
            return ModelError(DISCRETE_TIME, line=statement.line)
    return ModelError(
        "The text has no equation. Write one for each compartment, such as "
        "dS/dt = -beta*S*I, S_t = … or S' = …"
    )
