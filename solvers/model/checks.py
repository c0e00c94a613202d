"""The checks that need the whole model."""

from collections.abc import Mapping

import numpy as np

from ..errors import ModelError
from . import limits
from .declarations import Declarations
from .evaluate import bind
from .model import Model, check_dispersal
from .reactions import COMPLEX_STEP
from .tree import Node, states_in, walk


def check_model(model: Model, declarations: Declarations) -> None:
    file, at = model.file, declarations.at
    for name, terms in model.new_infections.items():
        if any(s not in model.slots for term in terms for s in states_in(term.shape)):
            with at("new_infections", name):
                raise ModelError(
                    "This uses a delayed value that is in no equation, or such a conv or integral."
                )
    try:
        model.scenario()
    except ModelError as error:
        key, cause = error.key or "", error.cause
        if "not an equilibrium" in cause and not file.disease_free:
            cause = (
                f"No disease-free state was found. Zero is not an equilibrium, as {key} changes "
                "there, and the equations have no other at these values. Check the equation of "
                f"{key}, or give the state in [disease_free]."
            )
        stated = key in file.disease_free
        with at(
            *("disease_free", key) if stated else ("equations", declarations.keys.get(key, key))
        ):
            raise ModelError(cause, key=error.key) from None
    with at("infected"):
        _check_infected(model)
    for name, preset in file.presets.items():
        with at("presets", name):
            check_dispersal(preset.dispersal or file.dispersal)
            for key, value in preset.values.items():
                model.parameter(key[:200]).accept(value)


def _check_infected(model: Model) -> None:
    """A class that feeds the infection by itself, as E or a relapsing R does, is infected too."""
    scenario = model.scenario()
    rest = scenario.disease_free[model.slot_rows]
    nudged = rest[:, None] + 1j * COMPLEX_STEP * np.eye(len(rest))
    outside = (rest == 0) & ~model.is_infected[model.slot_rows]
    for name in model.infected:
        # Shapes leave out the rates, so a route counts even while its slider is at 0.
        for term in (term for term in model.terms[name] if term.variables):
            with np.errstate(all="ignore"):
                slopes = bind(term.shape, scenario.values, model.slots)(nudged).imag / COMPLEX_STEP
            if (feeds := outside & (np.abs(slopes) > 1e-70)).any():
                source = model.slots[feeds.argmax()].name
                raise ModelError(
                    f"{source} feeds {name} even when nobody is infected, so it carries the "
                    f'infection: add "{source}" to infected.'
                )


def check_totals(equations: Mapping[str, Node]) -> None:
    if sum(1 for node in equations.values() for _ in walk(node)) > limits.MODEL_SIZE:
        raise ModelError(f"The equations have more than {limits.MODEL_SIZE} symbols in all.")
    delays = {state.delay for node in equations.values() for state in states_in(node)}
    if len(delays - {None}) > limits.DELAYS:
        raise ModelError(f"The model has more than the limit of {limits.DELAYS} delays.")
