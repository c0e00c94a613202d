"""Rewrites the habits of MATLAB and Python scripts, such as dydt(1) and S = y(1), as equations."""

import re
from collections import Counter
from dataclasses import replace
from functools import partial

from ..budget import checkpoint
from ..errors import ModelError
from ..model import limits
from .characters import NAME, check_length
from .remarks import DISCRETE_TIME, Record, quoted
from .rows import Row, outside_brackets
from .statements import Statement

_HEADER = re.compile(rf"(?:function (?:\[?([\w, ]+?)\]? ?= ?)?|def ){NAME} ?\(([^()]*)\)")
_ELEMENT = re.compile(rf"(?<!\w)({NAME})(?:\((\d{{1,3}})(?:, ?[1:])?\)|\[(\d{{1,3}})\])")
_RATE = re.compile(rf"[dD]_?({NAME}?)_?[dD]t|({NAME}?)_?(?:dot|prime)")
_FIELD = re.compile(r"(?<![\w.])([^\W\d_]\w*)\.(?=[^\W\d_])(\w+)")
_USUAL_STATES = ("y", "x", "u", "Y", "X", "U", "z")


def without_structures(text: str) -> str:
    """p.beta is beta. A dot between letters may also be a product, which is left to be refused."""
    fields = Counter(owner for owner, _ in set(_FIELD.findall(text)))
    owners = {o for o, count in fields.items() if count > 1 or re.fullmatch(r"p|par\w*", o)}
    return _FIELD.sub(lambda m: m[2] if m[1] in owners else m[0], text) if "*" in text else text


def _elements(text: str) -> list[str]:
    """The elements of a vector in square brackets, or none."""
    inside = re.fullmatch(r"(?:array\()?\[([^\[\]]*(?:\[\d+\][^\[\]]*)*)\]\)?\.?'?", text.strip())
    if not inside:
        return []
    body = inside[1].strip()
    if re.fullmatch(r"(?:-?[\w.]+(?:[-+]\d+)? )+[\w.]+(?:-\d+)?", body):
        return body.split()
    parts = [part.strip() for part in outside_brackets("[;,\n]", body)[::2] if part.strip()]
    return parts if len(parts) > 1 else []


def as_equations(statements: list[Statement], rows: list[Row], record: Record) -> list[Statement]:
    return _named_rates(_Script(statements, rows, record).rewritten(), record)


class _Script:
    def __init__(self, statements: list[Statement], rows: list[Row], record: Record) -> None:
        self.record, self.statements, self.length = record, [], 0
        #: The state vector; the names of its rate of change; and pdepe's gradient, c, f and s.
        self.state, self.rates, self.pdepe = "", set[str](), list[str]()
        for row in rows:
            if header := _HEADER.match(row.text):
                self.read_header(re.findall(NAME, header[1] or ""), re.findall(NAME, header[2]))
        for statement in statements:
            if handle := re.match(r"@ ?\(([^()]*)\) ?", statement.right):
                left, body = f"{statement.left}({handle[1]})", statement.right[handle.end() :]
                if _elements(body) and self.read_header(
                    [statement.left], re.findall(NAME, handle[1])
                ):
                    left = statement.left
                statement = replace(statement, sides=(left, body))
            if statement.sides != (statement.left,) * 2:
                self.statements.append(statement)
        for row in rows if self.state else ():
            if returned := re.fullmatch(r"return [(\[]?(.*,.*?)[)\]]?;?", row.text, re.S):
                whole = row.text[7:] if _elements(row.text[7:]) else f"[{returned[1]}]"
                self.statements.append(Statement(row.line, (f"d{self.state}dt", whole)))
        self.counts = Counter(statement.left for statement in self.statements)
        self.single = {s.left: s for s in self.statements if self.counts[s.left] == 1}
        self.vectors = {n: parts for n, s in self.single.items() if (parts := _elements(s.right))}

    def read_header(self, outputs: list[str], inputs: list[str]) -> bool:
        time = next((k for k, name in enumerate(inputs) if name in ("t", "time")), None)
        if len(outputs) == 3 and len(inputs) >= 4 and not self.pdepe:
            self.state, self.pdepe = inputs[2], [inputs[3], *outputs]
        elif len(outputs) < 2 and inputs and not self.state and "x" not in inputs[:1]:
            if time is None and not any(map(_RATE.fullmatch, outputs)):
                return False
            others = [name for name in inputs if name not in ("t", "time")]
            self.state = "".join(others[:1])
            self.rates |= set(outputs)
        return bool(self.state)

    def is_rate(self, name: str) -> bool:
        if name in self.rates:
            return True
        found = _RATE.fullmatch(name) or re.fullmatch(r"d([^\W\d_])()", name)
        return found is not None and (found[1] or found[2]) in (self.state, *_USUAL_STATES)

    def components(self) -> list[tuple[int, Statement]]:
        """The rate of each element of the state, by its place from 1."""
        found = []
        for statement in self.statements:
            element = _ELEMENT.fullmatch(statement.left)
            if element and self.is_rate(element[1]):
                found.append((_place(element), statement))
            elif self.is_rate(statement.left):
                parts = enumerate([] if _allocates(statement) else _elements(statement.right), 1)
                found += [(k, replace(statement, sides=(statement.left, p))) for k, p in parts]
        return found

    def rewritten(self) -> list[Statement]:
        components = self.pdepe_components() if self.pdepe else self.components()
        indexed = {m[1] for s in self.statements for m in _ELEMENT.finditer(s.right)}
        if not self.state:
            self.state = next((name for name in _USUAL_STATES if name in indexed), "")
        if not components or not (self.state in indexed or self.pdepe):
            return [
                s for s in self.statements if not self.is_rate(s.left) or not _elements(s.right)
            ]
        is_scalar = self.state not in indexed and len(components) == 1
        names = {k: self.state if is_scalar else f"{self.state}{k}" for k, _ in components}
        gone = {(s.line, s.left) for _, s in components}
        for s in self.statements:
            alias = _ELEMENT.fullmatch(s.right)
            if not (alias and alias[1] == self.state and re.fullmatch(NAME, s.left)):
                continue
            place = _place(alias)
            if self.name_of(place, names, s.line) in (f"{self.state}{place}", s.left):
                names[place] = s.left
                gone.add((s.line, s.left))
        equations = []
        for k, statement in components:
            left = f"{statement.left}*" if self.pdepe and statement.left != "1" else ""
            if statement.right in self.single and re.match("d|.*dot", statement.right):
                statement = self.single[statement.right]
                gone.add((statement.line, statement.left))
            equations.append(replace(statement, sides=(f"{left}∂_t {names[k]}", statement.right)))
        starts = self.vectors.get(f"{self.state}0", [])
        if len(starts) == len(names):
            start = self.single[f"{self.state}0"]
            gone.add((start.line, start.left))
            pairs = zip(sorted(names), starts, strict=True)
            equations += [replace(start, sides=(f"{names[k]}(0)", level)) for k, level in pairs]
        others = []
        for s in self.statements:
            if (s.line, s.left) in gone or s.left in self.pdepe:
                continue
            is_reshaped = s.right.startswith((f"{s.left}(:)", f"{s.left}'"))
            if self.is_rate(s.left) and (_allocates(s) or is_reshaped):
                self.record.skip(s.line, str(s))
            else:
                others.append(s)
        return [new for s in equations + others for new in self.looked_up(s, names)]

    def counted(self, text: str, line: int) -> str:
        """For each piece that is written out, since one long vector can stand in many places."""
        checkpoint()
        self.length += len(text)
        check_length(self.length, line)
        return text

    def name_of(self, place: int, names: dict[int, str], line: int) -> str:
        if place not in names:
            raise ModelError(f"{self.state}({place}) has no equation.", line=line)
        return names[place]

    def looked_up(self, statement: Statement, names: dict[int, str]) -> list[Statement]:
        def value(element: re.Match[str]) -> str:
            place, parts = _place(element), self.vectors.get(element[1], [])
            if element[1] == self.state:
                return self.name_of(place, names, statement.line)
            if element[1] in self.pdepe[:1]:
                return f"∂_x {self.name_of(place, names, statement.line)}"
            return f"({parts[place - 1]})" if 0 < place <= len(parts) else element[0]

        *lefts, right = statement.sides
        counted = partial(self.counted, line=statement.line)
        right = _ELEMENT.sub(lambda element: counted(value(element)), counted(right))
        right = re.sub(
            re.escape(f"sum({self.state})"),
            lambda _: counted(f"({' + '.join(names.values())})"),
            right,
        )
        element = _ELEMENT.fullmatch(right)
        if element and element[1] not in self.counts and re.fullmatch(r"p|par\w*|θ|k", element[1]):
            # beta = p(1), where the text does not give p.
            self.record.skip(statement.line, str(statement))
            return []
        return [replace(statement, sides=(*lefts, right))]

    def pdepe_components(self) -> list[tuple[int, Statement]]:
        """pdepe solves c·u_t = f_x + s, with one element of each for each compartment."""
        if missing := [name for name in self.pdepe[1:] if name not in self.single]:
            raise ModelError(f"pdepe's {missing[0]} must be given once, as a number or a vector.")
        mass, flux, source = (self.single[name] for name in self.pdepe[1:])
        count = len(_elements(source.right)) or 1
        if count > limits.COMPARTMENTS:
            raise ModelError(f"There are more than {limits.COMPARTMENTS} compartments.")

        def part(statement: Statement, k: int) -> str:
            def one(found: re.Match[str]) -> str:
                parts = self.vectors.get(found[0]) or _elements(found[0])
                if parts and len(parts) != count:
                    cause = f"{quoted(found[0])} needs {count} elements."
                    raise ModelError(cause, line=statement.line)
                if found[0] == self.pdepe[0]:
                    return f"{found[0]}({k})"
                return (
                    parts[k - 1]
                    if parts and found[0] == statement.right
                    else (f"({parts[k - 1]})" if parts else found[0])
                )

            text = re.sub(r"ones\(\d+, ?1\)", "1", statement.right)
            named = rf"\[[^\[\]]*\]|(?<!\w){NAME}(?![\w(])"
            return re.sub(named, lambda found: self.counted(one(found), statement.line), text)

        def right(k: int) -> str:
            moving = re.fullmatch(r"\(?0\)?(\*.*)?", flow := part(flux, k)) is None
            return f"∂_x ({flow}) + " * moving + part(source, k)

        return [
            (k, replace(source, sides=(f"({part(mass, k)})".replace("(1)", "1"), right(k))))
            for k in range(1, count + 1)
        ]


def _allocates(statement: Statement) -> bool:
    return statement.right.startswith("zeros") or set(_elements(statement.right)) == {"0"}


def _place(element: re.Match[str]) -> int:
    return int(element[2]) if element[2] else int(element[3]) + 1


def _named_rates(statements: list[Statement], record: Record) -> list[Statement]:
    """dSdt and Sdot are derivatives. So are dS and St, where the text has no other kind."""
    words = {id(s): set(re.findall(NAME, s.right)) for s in statements}
    matches = ((s.left, _RATE.fullmatch(s.left)) for s in statements)
    rates = {left: found[1] or found[2] for left, found in matches if found}
    has_others = any(re.search(r"∂_t|'|_t\b", side) for s in statements for side in s.sides[:-1])
    for pattern in () if rates or has_others else (r"d([^\W\d_]\w*)", rf"({NAME}?)t(?:\(x, ?t\))?"):
        named = [(m[1], s) for s in statements if (m := re.fullmatch(pattern, s.left))]
        named = [(name, s) for name, s in named if re.fullmatch(r"[^a-z].*|[^t][\d_]?\w?", name)]
        # A PDF runs the letters together, as in St = -βSI.
        sure = {n for n, s in named if any(n in word for word in words[id(s)])}
        found = {
            s.left: name
            for name, s in named[: 2 * limits.COMPARTMENTS]
            if any(other in s.right for other in sure)
        }
        if found and not rates:
            rates = found
            record.read(f"{', '.join(found)}: read as the derivative in time.")
    rewritten = []
    for s in statements:
        if s.left in rates:
            if "dt" in words[id(s)] and re.search(r"d ?[BW](?:_?[\dt]|\(t\)|\b)", s.right):
                raise ModelError("Noise is not supported: leave out the terms in dW.", line=s.line)
            if "dt" in words[id(s)]:
                raise ModelError(DISCRETE_TIME, line=s.line)
            # St = dSt is no derivative on the right, so only whole words are replaced.
            right = re.sub(NAME, lambda m: f"∂_t {rates[m[0]]}" if m[0] in rates else m[0], s.right)
            s = replace(s, sides=(f"∂_t {rates[s.left]}", right))
        rewritten.append(s)
    return rewritten
