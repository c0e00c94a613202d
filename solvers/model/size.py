"""What is large in a model, in words, for a refusal."""

from functools import lru_cache

from .model import Model
from .tree import ZERO, walk


@lru_cache(maxsize=64)
def size_advice(model: Model) -> str:
    """A sentence, or nothing for a model of an ordinary size."""
    integrals = sum(bool(mean.total) for mean in model.means)
    delays = {slot.delay for slot in model.staged_slots} - {None, ZERO}
    symbols = sum(1 for node in model.equations.values() for _ in walk(node))
    # Each count, and the least at which it is a main cost.
    counts = {
        "compartments": (len(model.compartments), 8),
        "delays": (len(delays), 3),
        "integrals": (integrals, 2),
        "averages by conv": (len(model.means) - integrals, 3),
        "symbols and operations": (symbols, 1500),
        "parameters": (len(model.file.parameters), 60),
    }
    large = [f"{count:,} {what}" for what, (count, least) in counts.items() if count >= least]
    if not large:
        return ""
    listed = " and ".join(filter(None, [", ".join(large[:-1]), large[-1]]))
    return f"The cost lies in the model's size: it has {listed}. With fewer it may fit."
