"""What belongs to one paper: its printed formulas and its theorems' conditions."""

from ..model.loader import load_model
from ..model.model import Model

#: Each paper's notes, by the name that a model file gives them, and the model they are about.
_MODELS = {
    "qin-2021": "cholera",
    "huang-liao-2023": "cholera-vaccination",
    "zhang-chen-2019": "delayed-sir",
}


def paper_of(model: Model) -> str | None:
    """The paper that this model is from. An edit to the equations ends the claim."""
    notes = model.file.source.notes
    if notes not in _MODELS:
        return None
    original = load_model(_MODELS[notes])
    parts = ("equations", "disease_free", "infected", "new_infections")
    return notes if all(getattr(model, p) == getattr(original, p) for p in parts) else None
