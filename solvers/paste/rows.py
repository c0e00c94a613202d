"""Takes the comments out of the text, and joins the lines that continue one another."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from .remarks import Question, quoted
from .tex import ROW, WRAP

OPENING, CLOSING = "([⟦", ")]⟧"
_COMMENT = re.compile(r"(?<!\\)%|#(?![1-9])|(?<![^\s;])//|(?<=\.\.\.)")
_BULLET = re.compile(r"[-*·] .{0,80}?(:|\b(is|are|denotes?|represents?|the)\b)")
_FIRST_CLAUSE = re.compile(r"[^,;‖]*")


@dataclass
class Row:
    line: int
    text: str


def without_comments(text: str) -> tuple[str, dict[int, str]]:
    """The text with the same lines, and each line's comment."""
    lines, comments, in_block = [], {}, False
    has_comments = bool(re.search(r"(?m)\\|^ *%|; *(?:%|$)", text))
    for number, line in enumerate(text.split("\n"), start=1):
        in_block = in_block or line.strip() == "%{"
        if in_block or line.lstrip().startswith("```"):
            in_block, line = in_block and line.strip() != "%}", ""
        start = 0
        while (mark := _COMMENT.search(line, start)) and _is_percent(
            line, mark, number, has_comments
        ):
            start = mark.end()
        if mark:
            line, comments[number] = line[: mark.start()], line[mark.end() :].strip("%# \t")
        lines.append(line)
    return "\n".join(lines), comments


def _is_percent(line: str, mark: re.Match[str], number: int, has_comments: bool) -> bool:
    start, end = mark.span()
    before, after = line[max(0, start - 40) : start], line[end : end + 40]
    value = re.search(r"= *([0-9.]+)( ?)$", before)
    in_formula = not value and "=" in line[max(0, start - 400) : start]
    value = re.search(r"[-+*( ]([0-9.]+)()$", before) if in_formula else value
    if mark[0] != "%" or not value or "\\" in before:
        return False
    is_last = re.match(r"\s*($|[,.;)])", after)
    if is_last and not value[2]:
        return True
    goes_on = re.match(r" *(?:(?:per|of|a|an|each|daily|yearly)\b|[/(])", after)
    if is_last or not value[2] or (goes_on and not has_comments):
        raise Question(
            f"Is {quoted(value[1] + '%')} a percentage, or does a comment begin there? Write "
            f"{value[1]}/100, or put a semicolon before the comment.",
            line=number,
        )
    return False


def depth_of(text: str) -> int:
    return sum(map(text.count, OPENING)) - sum(map(text.count, CLOSING))


def outside_brackets(pattern: str, text: str) -> list[str]:
    """As `re.split` with one group, but only where no bracket is open."""
    pieces, start, depth = [], 0, 0
    for found in re.finditer(rf"[(\[⟦)\]⟧]|{pattern}", text):
        if found[0] in tuple(OPENING + CLOSING):
            depth = max(0, depth + depth_of(found[0]))
        elif not depth:
            pieces += [text[start : found.start()], found[0]]
            start = found.end()
    return [*pieces, text[start:]]


def _typed_rows(text: str) -> Iterator[tuple[Row, bool]]:
    """Each row that holds anything, and whether only a wrap parts it from the one before."""
    wrapped = False
    for number, line in enumerate(text.split("\n"), start=1):
        for index, row in enumerate(line.removesuffix(WRAP).split(ROW)):
            wrapped = wrapped and not index
            row = row.replace(WRAP, " ").strip(" ‖")
            if "=" in row and depth_of(row):
                # The brace in front of a system.
                row = row.removeprefix("⟦") if depth_of(row) > 0 else row.removesuffix("⟧")
            if row.strip("⟦⟧ ") if len(row) < 3 and not wrapped else row.strip("-_=|: "):
                yield Row(number, row), wrapped
                wrapped = True
            elif row and wrapped and len(row) < 3:
                yield Row(number, row), wrapped
        wrapped = wrapped and line.endswith(WRAP)


def joined_rows(text: str) -> list[Row]:
    groups: list[tuple[int, list[str]]] = []
    depth, assigns = 0, False
    for row, wrapped in _typed_rows(text):
        parts = groups[-1][1] if groups else [""]
        opens_anew = "=" in _FIRST_CLAUSE.findall(row.text)[0]
        dangles = parts[-1].endswith(tuple("=+-*/·∗^"))
        leads = row.text[0] in "+-*/·∗^" and not _BULLET.match(row.text)
        if parts[-1].endswith("..."):
            parts[-1] = parts[-1].removesuffix("...")
        elif groups and (row.text[0] in "=≈" or (wrapped and not assigns and "∂" in parts[0])):
            pass
        elif assigns and not opens_anew and (depth > 0 or dangles or leads or wrapped):
            # In a MATLAB vector, a new line is a new element.
            parts.append("\n" * (depth > 0 and not dangles))
        else:
            groups.append((row.line, parts := []))
            depth, assigns = 0, False
        parts.append(row.text)
        depth += depth_of(row.text)
        assigns = assigns or "=" in row.text or row.text.startswith("return")
    return [Row(line, re.sub(" +", " ", " ".join(parts))) for line, parts in groups]
