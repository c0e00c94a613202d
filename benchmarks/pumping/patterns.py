"""Finds every regular expression in the package's source, and how it is used."""

import ast
import importlib
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
_ANCHORED = ("match", "fullmatch")
_SCANNING = ("search", "sub", "subn", "split", "findall", "finditer")
#: In the browser's scripts: a literal between slashes, where an operand can begin.
_IN_SCRIPT = re.compile(r"[(=!,:?&|>] ?/((?![/*])(?:\[[^\]\n]*+\]|\\.|[^/\n])++)/([a-z]*)")


@dataclass(frozen=True)
class Use:
    file: str
    line: int
    pattern: re.Pattern[Any]
    #: One of `_ANCHORED`, or "scan" for a search from every position.
    how: str

    def run(self, text: str) -> object:
        is_text = isinstance(self.pattern.pattern, str)
        subject = text if is_text else text.encode("latin-1", "replace")
        return getattr(self.pattern, self.how if self.how in _ANCHORED else "findall")(subject)


def _is_call_of_re(node: ast.AST) -> bool:
    match node:
        case ast.Call(ast.Attribute(ast.Name("re"), method)):
            return method in (*_ANCHORED, *_SCANNING, "compile")
    return False


def _values(node: ast.expr, names: dict[str, Any], scope: list[ast.AST]) -> list[Any]:
    """What the expression can be. A part that only the input decides stands as a letter."""
    try:
        return [eval(compile(ast.Expression(node), "", "eval"), names)]
    except (NameError, SyntaxError):
        pass
    values = partial(_values, names=names, scope=scope)
    match node:
        case ast.JoinedStr(parts):
            return ["".join(str(values(part)[0]) for part in parts)]
        case ast.FormattedValue(value):
            return values(value)
        case ast.IfExp(_, one, other):
            return values(one) + values(other)
        case ast.Tuple(parts) | ast.List(parts) | ast.Dict(parts):
            return [[values(part)[0] for part in parts if part]]
        case ast.Call(ast.Attribute(table, "items")):
            return values(table)
        case ast.Name(name):
            return _bound(name, names, scope) or ["a"]
    return ["a"]


def _bound(name: str, names: dict[str, Any], scope: list[ast.AST]) -> list[Any]:
    """What a local name gets from its assignment, or from a loop over patterns."""

    def values(node: ast.expr) -> list[Any]:
        return _values(node, names, [part for part in scope if part is not binding])

    for binding in scope:
        match binding:
            case ast.Assign([ast.Name(bound)], value) if bound == name:
                return values(value)
            case ast.For(target, source) | ast.comprehension(target, source):
                targets = [getattr(part, "id", "") for part in getattr(target, "elts", [target])]
                if name in targets:
                    rows = [row for rows in values(source) for row in rows]
                    place = targets.index(name)
                    return [row[place] if isinstance(row, tuple | list) else row for row in rows]
    return []


def _compiled(value: Any) -> Iterator[re.Pattern[Any]]:
    if isinstance(value, re.Pattern):
        yield value
    elif isinstance(value, tuple | list | dict):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _compiled(part)


def _uses_in(path: Path) -> Iterator[Use]:
    file, source = path.relative_to(ROOT).as_posix(), path.read_text("utf-8")
    dotted = file.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    names = vars(importlib.import_module(f"epifront.{dotted}")).copy()
    if "re" not in names and not any(_compiled(list(names.values()))):
        return
    methods = defaultdict(set)
    for statement in ast.parse(source).body:
        nodes = list(ast.walk(statement))
        for node in nodes:
            if isinstance(node, ast.Attribute) and node.attr in (*_ANCHORED, *_SCANNING):
                methods[getattr(node.value, "id", "")].add((node.attr, node.lineno))
            if not _is_call_of_re(node):
                continue
            how = node.func.attr
            if how == "compile" and isinstance(statement, ast.Assign):
                continue  # It is among the module's names.
            given = [*node.args[1:], *(keyword.value for keyword in node.keywords)]
            flags = [part for part in given if re.fullmatch(r"re\.[A-Z]+", ast.unparse(part))]
            mode = sum(_values(flag, names, [])[0] for flag in flags)
            for text in _values(node.args[0], names, nodes):
                yield Use(file, node.lineno, re.compile(text, mode), how)
    for name, value in names.items():
        for pattern in _compiled(value) if not name.startswith("__") else ():
            # In a list, or where it is passed on, a pattern may be used in any way.
            is_own = re.search(rf"(?m)^{name}\b", source)
            for how, line in methods[name] or [("search", 0)] * bool(is_own):
                yield Use(file, line, pattern, how)


def _uses_in_script(path: Path) -> Iterator[Use]:
    """Python's engine stands in for the browser's: both backtrack."""
    for line, text in enumerate(path.read_text("utf-8").split("\n"), start=1):
        for body, flags in _IN_SCRIPT.findall(text):
            pattern = re.compile(re.sub(r"\\p\{\w+\}", r"\\w", body), re.M * ("m" in flags))
            yield Use(path.relative_to(ROOT).as_posix(), line, pattern, "search")


def all_uses() -> list[Use]:
    """Each pattern of a file once for each way in which it is used."""
    sources = [p for part in ("pages", "serving", "solvers") for p in (ROOT / part).rglob("*.py")]
    uses = [use for path in sorted(sources) for use in _uses_in(path)]
    uses += [use for path in sorted(ROOT.glob("assets/**/*.*js")) for use in _uses_in_script(path)]
    distinct: dict[object, Use] = {}
    for use in uses:
        how = use.how if use.how in _ANCHORED else "scan"
        distinct.setdefault((use.file, use.pattern, how), Use(use.file, use.line, use.pattern, how))
    return list(distinct.values())
