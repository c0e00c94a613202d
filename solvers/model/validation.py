"""Holds a file's tables to the schema, and says in plain words where they break it."""

from contextlib import suppress

from pydantic import ValidationError

from ..errors import ModelError
from .schema import KNOWN_KEYS, ModelFile
from .syntax import suggestion
from .textfile import line_of, read_tables
from .unsupported import explain_table


def validate(text: str) -> ModelFile:
    try:
        return ModelFile.model_validate(read_tables(text))
    except ValidationError as failure:
        # A misspelt key also makes the right one go missing, and is the more useful report.
        error = min(failure.errors(), key=lambda e: e["type"] != "extra_forbidden")
    path, given = [str(key)[:60] for key in error["loc"]], error["input"]
    if error["type"] == "extra_forbidden":
        cause = f"{path[-1]} is not a key of a model file{suggestion(path[-1], KNOWN_KEYS)}"
        with suppress(RecursionError, ValueError):  # Python prints no huge integer or nest.
            cause = f"{cause} {explain_table(f'{path[-1]} {given!s:.20}') or ''}".rstrip()
    elif error["type"] == "missing":
        example = {"infected": ', such as infected = ["I"], above the first [table]'}
        cause = f"The file needs {'.'.join(path)}{example.get(path[-1], '')}."
    elif path == ["format"] and type(given) is not int:
        cause = "The format is a whole number without quotes: write format = 1."
    elif path == ["format"]:
        cause = "This version of Epifront reads format 1 only: update Epifront."
    elif path[-1] == "value" and isinstance(given, str):
        cause = f'The value of {path[-2]} is text. For an expression, write follows = "…" instead.'
    elif error["type"] == "too_long":
        cause = f"{path[-1]} has more than the limit of {error['ctx']['max_length']} entries."
    else:
        cause = f"{'.'.join(path)}: {error['msg'].replace('Input', 'the value')}."
    raise ModelError(cause, line=line_of(text, path))
