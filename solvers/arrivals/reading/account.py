"""The account of one reading: what was chosen, what was reread, and which rows were left out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from ...arrays import Array
from ..record import LeftOut, Reading, TableError, TableQuestion

_ROWS_SHOWN = 5


def quoted(text: str) -> str:
    """A header or a cell, for a message."""
    return f"“{text[:60]}{'…' * (len(text) > 60)}”"


def listed(texts: Iterable[str]) -> str:
    names = [quoted(text) for text in texts]
    return ", ".join(names[:12]) + " and others" * (len(names) > 12)


def counted(count: int | np.integer, thing: str) -> str:
    return f"{count:,} {thing}{'s' * bool(count != 1)}"


@dataclass
class Account:
    options: Mapping[str, str]
    headers: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()
    columns: dict[str, str] = field(default_factory=dict)
    choices: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    rows: int = 0
    later_cases: int = 0
    left_out: list[LeftOut] = field(default_factory=list)
    #: For each row of the table, its number in the file, and whether it is still in use.
    numbers: Array = field(default_factory=lambda: np.zeros(0, int))
    kept: Array = field(default_factory=lambda: np.zeros(0, bool))

    def given(self, key: str) -> str:
        """The user's choice, or nothing. One that is asked for has mattered, so it is recorded."""
        if value := self.options.get(key, ""):
            self.choices[key] = value
        return value

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)

    def record_left_out(self, numbers: Array | list[int], why: str) -> None:
        if len(numbers):
            self.left_out.append(LeftOut(why, len(numbers), tuple(map(int, numbers[:_ROWS_SHOWN]))))

    def leave_out(self, rows: Array, why: str) -> None:
        """A row is counted under the first reason that it meets."""
        self.record_left_out(self.numbers[rows & self.kept], why)
        self.kept &= ~rows

    def reading(self) -> Reading:
        return Reading(
            self.headers,
            self.sheets,
            dict(self.columns),
            dict(self.choices),
            self.rows,
            self.later_cases,
            tuple(self.left_out),
            tuple(self.notes),
        )

    def error(self, cause: str) -> TableError:
        return TableError(cause, self.reading())

    def ask(self, question: str, key: str, answers: Mapping[str, str]) -> str:
        """The answer if it was given. Otherwise the question is raised."""
        if answer := self.given(key):
            return answer
        raise self.question(question, key, answers)

    def question(self, question: str, key: str, answers: Mapping[str, str]) -> TableQuestion:
        return TableQuestion(question, key, answers, self.reading())
