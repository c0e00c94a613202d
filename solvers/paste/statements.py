"""Finds the statements `left = right` among the prose, numbering, domains and code of the rows."""

import re
from dataclasses import dataclass, replace

from ..budget import checkpoint
from ..errors import ModelError
from .characters import NAME
from .remarks import Question, Record, quoted
from .rows import Row, depth_of, outside_brackets

#: Looks like a word of a sentence, and not like a product of letters.
WORD = r"[A-Za-z](?=[a-z]*[aeioy])[a-z]{3,}"
_PROSE = (
    r"(?<![\w\\])(?:[Ww]here|[Ww]ith|and|[Ff]or|[Ii]f|[Ww]hen|otherwise|else|in|on|is|are|[Tt]he"
    r"|[Hh]ere|[Ll]et|[Ww]e|of|to|or|at|be|by|as|set|use|all|denotes?|being|while|which)(?![\w(=])"
    r"(?! ?=)|[\u3040-\u30ff\u4e00-\u9fff\uac00-\ud7af]+"
)
SEPARATOR = rf"[;‖]|(?<!\d),|,(?!\d)|(?<!\.)\.(?= |‖|$)|(?<![\d ]):(?=[ ‖]|$)|{_PROSE}"
LABEL = r"\(\s?(?!0|\.)[A-Z]?\.?\d{1,3}(?:[.-]\d{1,3}){0,2}[a-z]?\s?\)"
_LEADING = re.compile(
    rf"^(?:{LABEL} (?![-+*/=^])|\d{{1,2}}[.)] |[*·>] |- (?!∂)(?=[^=+\']{{1,30}}(?<!_t)(?<!_t )=))"
)
_TRAILING = re.compile(
    rf"(?<=[\w)\]⟧%]) (?:{LABEL}|\[[\d, ]{{1,20}}\]"
    rf"|[(\[](?:per |1/)?(?>{WORD})[A-Za-z0-9 ,'.]*+[)\]]|\(see [^()=]{{1,60}}\))$"
)
_CODE = re.compile(
    r"(function|def|end|endfunction|return|clear|clc|close|figure|hold|grid|global|syms|format"
    r"|import|from|axis|legend)\b(?! ?=)|for \w+ ?= ?[^ ]+ ?:|[a-z][\w.]{3,}\((?![^=]*\) ?=)"
)
_BRANCH = re.compile(r"(if|switch)\b.*[<>=]")
_NEXT_EQUATION = rf"(?:∂_t ?{NAME}|{NAME}(?:'|_t))(?: ?\([xt, ]+\))?"
_RUN_ON = re.compile(rf"(?<=[\w)⟧]) ({_NEXT_EQUATION})$")
_RUN_ON_VALUE = re.compile(rf"(?<=[\w)⟧%]) ({NAME}(?:\(0\))?)$")
_NAMES = rf"{NAME}(?: ?, ?{NAME}){{1,40}}"
_SEVERAL = re.compile(rf"[(\[]?({_NAMES})[)\]]? ?= ?(?:deal)?([^=;]+);?")
_WORDS_BEFORE = re.compile(
    rf"(?:(?:(?:[Ff]ig(?:ure)?|[Tt]able|[Cc]ase|[Ee]xample) \d{{1,2}}[a-z]?|{WORD}|[A-Z][a-z]+) )+"
    r"(?=[^-+*/( ])"
)
#: In a table's row, before the number.
_SCALE = re.compile(r"· ?10 ?\^[⟦(]?-?\d+|\bper \d[\d,]*|\b(?:thousand|million)s?\b|\bpercent\b")
_UNIT_CELL = re.compile(
    r"(?:^|\((?:in )?)((?:1 ?/ ?|per )?(?:km|hour|day|week|month|year)s?\b[^()]{0,20})\)?$"
)
_CITATION = r"\[[-\d, ]{1,20}\]"
#: A table's row as a PDF gives it: “β Transmission rate 0.5 day−1 [3]”.
_SPACED_ROW = re.compile(
    rf"(?!{WORD})([^\W\d_]\w{{0,5}}) (?!.*\b(?:is|are|was|by|than|between|up|about|times)\b)"
    r"((?:[A-Za-z][-A-Za-z]{1,30} ){1,12})(\.?\d[\d.]*(?:/[\d.]+|[eE]-?\d+| ?· ?10\^\(-?\d+\))?%?)"
    rf"((?: (?:[A-Za-z/]{{1,20}}(?:-1|2|\^\(-?\d\))?){{1,3}}+| {_CITATION}){{0,5}})"
)


@dataclass(frozen=True)
class Statement:
    line: int
    #: Two or more, as in d1 = d2 = 1.
    sides: tuple[str, ...]
    #: What follows it on its row, up to the next statement.
    tail: str = ""
    #: It stands in a branch of a script.
    conditional: bool = False

    @property
    def left(self) -> str:
        return self.sides[0]

    @property
    def right(self) -> str:
        return self.sides[-1]

    def __str__(self) -> str:
        return " = ".join(self.sides)


def find_statements(rows: list[Row], record: Record) -> list[Statement]:
    found: list[Statement] = []
    in_branch = follows_statement = False
    is_list = sum(bool(re.match("- [^=]*=", row.text)) for row in rows) > 1
    is_table = sum(bool(_SPACED_ROW.fullmatch(row.text)) for row in rows) > 1
    for row in rows:
        checkpoint()
        text = _LEADING.sub("", row.text).strip()
        if is_list and re.match("- [^=]*=", text):
            record.read("The dashes that begin lines are read as a list, and not as minus signs.")
            text = text[2:].strip()
        in_branch = (in_branch and not re.match(r"end\b", text)) or bool(_BRANCH.match(text))
        if changed := re.search(rf"(?:^|; ?){NAME} ?[-+*/^]=", text):
            if re.search(r"\bdt\b", text):
                record.skip(row.line, text)
                continue
            raise Question(
                f"{quoted(changed[0].strip('; '))} changes a value that was given before. Which "
                "value is meant? Give it once.",
                line=row.line,
            )
        if _CODE.match(text):
            record.skip(row.line, text)
            follows_statement = False
            continue
        if is_table and (cells := _SPACED_ROW.fullmatch(text)):
            record.read("Lines with a name, its meaning and one number are read as a table.")
            text = "‖".join(cells.groups())
        own = _several(row.line, text) or _table_row(row.line, text)
        own = own or _in_row(row.line, text, record)
        if not own:
            _check_stray(row.line, text, follows_statement)
        follows_statement = bool(own) or (follows_statement and bool(re.fullmatch(LABEL, text)))
        found += [replace(statement, conditional=in_branch) for statement in own]
        in_branch = in_branch and not re.search(r"\bend\b|\.$", text)
    return found


def _check_stray(line: int, text: str, follows_statement: bool) -> None:
    """A row of symbols without = may be a part of the equation above, and cannot be left out."""
    is_symbols = re.search(r"\w", text) and not re.search(
        rf"{_PROSE}|{WORD}|[<>≤≥∈→:]|^{LABEL}[.,]?$|^\\", text
    )
    is_term = re.match(r"[-+*/][^:]*$", text) and not re.search(_PROSE, text)
    if (follows_statement and (is_symbols or is_term)) or (is_symbols and "∂_t" in text):
        raise Question(
            f"{quoted(text)} has no =, so what does it belong to? If it is a part of the line "
            "above, join the two, and write a fraction as (top)/(bottom). Otherwise delete it.",
            line=line,
        )


def _several(line: int, text: str) -> list[Statement]:
    """(β, γ) = (0.6, 0.2), and S, I = y."""
    if not (found := _SEVERAL.fullmatch(text.rstrip("."))):
        return []
    names, right = re.findall(NAME, found[1]), found[2].strip()
    if re.fullmatch(NAME, right):
        return [Statement(line, (name, f"{right}[{k}]")) for k, name in enumerate(names)]
    values = outside_brackets(",", right)[::2]
    if len(values) == 1 and right[0] in "([":
        values = outside_brackets(",", right[1:-1])[::2]
    elif len(values) == 1 and text[0] not in "([" and not re.search(rf"\b{WORD}\b", found[1]):
        values *= len(names)
    if len(values) != len(names):
        return []
    return [Statement(line, (n, value.strip())) for n, value in zip(names, values, strict=True)]


def _table_row(line: int, text: str) -> list[Statement]:
    """A name and one number, as in a table of parameters or in “β: 0.6”."""
    if "=" in text or "≈" in text:
        return []
    text = re.sub(rf"^(?:- )?({NAME}) (?:is )?(?=[\d.])", r"\1‖", text.removeprefix("- "))
    cells = [cell.strip() for cell in re.split(r"[‖|]|:(?!\d)", text) if cell.strip()]
    names = [c for c in cells if re.fullmatch(NAME, c) and not re.fullmatch(f"{WORD}|day", c)]
    numbers = [c for c in cells if re.match(r"[⟦(]*\.?\d", c) and not re.match("1 ?/ ?[a-z]", c)]
    if len(names) != 1 or len(numbers) != 1:
        return []
    place = cells.index(numbers[0])
    if scale := _SCALE.search(" ".join(cells[:place])):
        raise Question(
            f"Does {quoted(scale[0])} change the value in this row? Write it as one number, in a "
            "line with =.",
            line=line,
        )
    units = [found[1] for cell in cells[:place] if (found := _UNIT_CELL.search(cell))]
    after = re.sub(_CITATION, "", " ".join(cells[place + 1 :])).strip()
    tail = "".join(f"‖{piece}" for piece in [*units[-1:], after] if piece)
    return [Statement(line, (names[0], numbers[0].rstrip(".,;")), tail)]


def _clauses(text: str) -> list[str]:
    """Clauses, and between them what parts them. A gap inside a formula parts nothing."""
    pieces = outside_brackets(SEPARATOR, text)
    clauses = [[pieces[0].strip()]]
    gap: list[str] = []
    for separator, piece in zip(pieces[1::2], pieces[2::2], strict=True):
        gap.append(f" {separator}")
        if not (piece := piece.strip()):
            continue
        last = clauses[-1][-1]
        is_open = last.endswith(tuple("=≈+-*/·∗")) or piece[0] in "=≈+-*/·∗^"
        if is_open and not "".join(gap)[-200:].strip(" ‖"):
            clauses[-1].append(piece)
        else:
            clauses += [["".join(gap)], [piece]]
        gap = []
    return [*(" ".join(parts) for parts in clauses), "".join(gap)]


def _in_row(line: int, text: str, record: Record) -> list[Statement]:
    found: list[tuple[list[str], list[str]]] = []
    before: list[str] = []
    for clause in _clauses(text):
        checkpoint()
        if clause.startswith("(") and (several := _several(line, clause)):
            found += [(list(statement.sides), []) for statement in several]
            continue
        sides = [side.strip() for side in outside_brackets("(?<![<>~!])[=≈]", clause)[::2]]
        tail = found[-1][1] if found else before
        is_condition = bool(tail) and re.search(r"\b(if|when|at)\W*$", tail[-1][-20:]) and found
        if len(sides) == 1 or is_condition:
            tail.append(clause)
            continue
        if words := _WORDS_BEFORE.match(sides[0]):
            tail.append(words[0])
            sides[0] = sides[0][words.end() :]
        found += [(chain, []) for chain in _chains(sides, record)]
    record.skip(line, " ".join(before))
    statements = []
    for sides, tail in found:
        while remark := _TRAILING.search(sides[-1][-200:]):
            sides[-1] = sides[-1][: -len(remark[0])]
            tail.insert(0, f"‖{remark[0]}")
        if not sides[-1] and depth_of(text) == 0:
            raise ModelError(f"Nothing follows {quoted(sides[-2] + ' =')}.", line=line)
        statements.append(Statement(line, tuple(sides), " ".join(tail).strip()))
    return statements


def _chains(sides: list[str], record: Record) -> list[list[str]]:
    """Parts statements that only a space divides, as in β = 0.6 γ = 0.2."""
    chains = [[sides[0]]]
    for side in sides[1:-1]:
        start = _RUN_ON.search(side[-100:])
        if (
            not start
            and re.match(r"[⟦(]*[\d.]", side)
            and (start := _RUN_ON_VALUE.search(side[-60:]))
        ):
            record.read(f"In {quoted(side + ' =')}, the space parts two statements.")
        chains[-1].append(side[: -len(start[0])] if start else side)
        if start:
            chains.append([start[1]])
    chains[-1].append(sides[-1])
    return chains
