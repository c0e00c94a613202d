"""Remarks on a valid model that probably does not say what its author meant."""

import re

from .model import Model
from .tree import Name, walk


def _unused_parameters(model: Model) -> list[str]:
    followed = (parameter.follows for parameter in model.parameters.values())
    nodes = [*model.equations.values(), *model.disease_free.values(), *filter(None, followed)]
    used = {part.name for node in nodes for part in walk(node) if isinstance(part, Name)}
    used |= {"kernel_width", *(f"d_{name}" for name in model.compartments)}
    return [name for name in model.parameters if name not in used]


def hints(model: Model) -> list[str]:
    found, scenario = [], model.scenario()
    for name in _unused_parameters(model):
        moved = re.sub("^[dD]_?", "", name)
        advice = f" The dispersal rate of {moved} is d_{moved}." * (moved in model.compartments)
        found.append(f"{name} is not used in any equation.{advice}")
    if model.is_host.any() and not scenario.disease_free.any():
        name = model.compartments[model.is_host.argmax()]
        found.append(
            f"{name} is 0 ahead of the front, so there is nobody to infect. Give its level in a "
            f"[disease_free] table, such as {name} = 1."
        )
    if not scenario.dispersal_rates[model.infected_rows].any():
        found.append(f"No infected compartment moves. Add d_{model.lead} = 1 to [parameters].")
    return found
