"""From pasted text to a model file, step by step. Nothing of the text is ever executed."""

import re
from dataclasses import dataclass

from ..errors import ModelError
from ..model import limits
from ..model.loader import read_quietly
from ..model.model import Model
from ..model.textfile import plain_lines
from .characters import Spelling, check_length, plain_characters, within_limits
from .document import Answers, Document
from .draft import draft_of
from .grammar import Reader
from .lags import without_lag_matrix
from .marks import marks_as_names
from .notation import in_x_and_t, plain_notation
from .remarks import Record
from .rows import joined_rows, without_comments
from .scripts import as_equations, without_structures
from .statements import find_statements
from .tex import plain_text
from .trees import TOO_LARGE
from .words import Lexicon
from .writer import Writer


@dataclass(frozen=True)
class Proposal:
    text: str
    model: Model
    #: The parameters that the pasted text gives no value.
    placeholders: tuple[str, ...] = ()
    readings: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()


def from_equations(text: str) -> str:
    """The model file for equations and values in plain text, MATLAB or LaTeX.

    Raises ModelError with a question where the text can be read in more than one way.
    """
    return propose(text).text


def propose(text: str) -> Proposal:
    if len(text) > limits.FILE_CHARACTERS:
        raise ModelError(f"The text is longer than {limits.FILE_CHARACTERS} characters.")
    text = plain_lines(text)
    if re.search(r"(?m)^[ \t]*\[equations\]", text):
        return Proposal(text, read_quietly(text), readings=("The text is a model file already.",))
    record = Record(text.split("\n"))
    try:
        writer = _read(text, record)
        file = writer.file()
    except RecursionError:
        raise ModelError(TOO_LARGE) from None
    try:
        model = read_quietly(file)
    except ModelError as error:
        # Its line would be one of a file that nobody has seen.
        raise ModelError(error.cause, key=error.key) from None
    placeholders = tuple(writer.names[name] for name in writer.placeholders)
    return Proposal(file, model, placeholders, tuple(record.readings), tuple(record.unused_lines()))


def _read(text: str, record: Record) -> Writer:
    typed, comments = without_comments(text)
    typed = in_x_and_t(within_limits(plain_characters(typed)), record)
    spelling = Spelling(typed)
    plain = within_limits(plain_text(typed))
    plain, bars_lost = plain_notation(without_structures(plain), record)
    answers = Answers()
    plain = without_lag_matrix(plain, record)
    check_length(len(plain))
    plain = marks_as_names(spelling.unify(plain), record)
    check_length(len(plain))
    rows = [row for row in joined_rows(spelling.unify(plain)) if not answers.take(row)]
    statements = as_equations(find_statements(rows, record), rows, record)
    document = Document(statements, answers, record)
    reader = Reader(document, Lexicon(document, spelling, typed), bars_lost)
    writer = Writer(draft_of(document, reader), comments)
    document.record_unused(writer.needed)
    return writer
