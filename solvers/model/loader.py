"""Reads a model file. The built-in models take the same path as a user's."""

import os
import warnings
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from ..errors import ModelError, ModelWarning
from . import limits
from .builder import build_model
from .hints import model_warnings
from .model import Model
from .syntax import suggestion
from .textfile import decode_file, plain_lines

GALLERY = Path(__file__).parent.parent / "gallery"
#: The gallery's order: the three papers first.
BUILT_IN = (
    "cholera",
    "cholera-vaccination",
    "delayed-sir",
    "fisher-kpp",
    "fox-rabies",
    "seir",
    "ross-macdonald",
    "cholera-saturating",
    "nicholson",
    "river-cholera",
    "kendall",
    "latent-movement",
    "pushed-front",
    "wolbachia",
)
#: A user's file may have had such a name before the gallery did, and keeps it.
YIELDING = ("river-cholera", "kendall", "latent-movement", "wolbachia")


def is_built_in(model: Model) -> bool:
    return model.name in BUILT_IN and model.text == load_built_in(model.name).text


def load_built_in(name: str) -> Model:
    return load_quietly(GALLERY / f"{name}.toml")


def load_model(source: str | os.PathLike[str]) -> Model:
    """A built-in model by its name, or the model in a file. What is doubtful is a ModelWarning."""
    return _warned_of(load_quietly(source))


def read_model(text: str, name: str = "custom") -> Model:
    """The model that this text describes. A ModelError names the line at fault."""
    return _warned_of(read_quietly(text, name))


def _warned_of(model: Model) -> Model:
    for warning in model_warnings(model):
        warnings.warn(warning, ModelWarning, stacklevel=3)
    return model


def load_quietly(source: str | os.PathLike[str]) -> Model:
    """For a caller that shows the warnings itself."""
    path = Path(source)
    if source in BUILT_IN and not (source in YIELDING and path.is_file()):
        path = GALLERY / f"{source}.toml"
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise ModelError(
            f"{source} is neither a file nor a built-in model{suggestion(str(source), BUILT_IN)}"
        ) from None
    except (OSError, ValueError) as error:
        raise ModelError(f"{source} cannot be read: {getattr(error, 'strerror', error)}.") from None
    text, warning = decode_file(data)
    try:
        model = read_quietly(text, path.stem)
    except ModelError as error:
        cause = f"{error.cause} {warning}".rstrip()
        raise ModelError(cause, line=error.line, key=error.key) from None
    return replace(model, warnings=(warning, *model.warnings)) if warning else model


@lru_cache(maxsize=64)
def read_quietly(text: str, name: str = "custom") -> Model:
    """For a caller that shows the warnings itself, or reads a text again."""
    return build_model(plain_lines(text), name)
