"""A model, and a scenario: the model with one value for every parameter."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np

from ..arrays import Array
from ..dispersal import DISPERSALS, Dispersal
from ..errors import ModelError
from .evaluate import evaluate
from .integrals import Integral, find_integrals
from .new_infections import infer_new_infections
from .parameters import Parameter
from .reactions import Reactions
from .schema import ModelFile
from .syntax import normalise, suggestion
from .terms import Term, joined
from .tree import Node, State, states_in


def check_dispersal(name: object) -> str:
    if not isinstance(name, str) or name not in DISPERSALS:
        raise ModelError(
            f"{str(name)[:40]!r} is not a dispersal: choose from {', '.join(DISPERSALS)}.",
            key="dispersal",
        )
    return name


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """∂u_k/∂t = d_k·L u_k + f_k(u(t), u(t − τ))."""

    name: str
    text: str
    file: ModelFile
    compartments: tuple[str, ...]
    infected: tuple[str, ...]
    parameters: Mapping[str, Parameter]
    #: Definitions and equations as typed, for typesetting.
    typed: Mapping[str, Node]
    #: The equations with the definitions written out.
    equations: Mapping[str, Node]
    terms: Mapping[str, list[Term]]
    new_infections: Mapping[str, list[Term]]
    disease_free: Mapping[str, Node]

    def __repr__(self) -> str:
        return f"<Model {self.name!r}: {', '.join(self.compartments)}>"

    @property
    def title(self) -> str:
        return self.file.title.strip() or "Untitled model"

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.text.encode()).hexdigest()

    @cached_property
    def slots(self) -> tuple[State, ...]:
        """What the reactions depend on: the compartments now, then each delayed value."""
        used = (state for node in self.equations.values() for state in states_in(node))
        return tuple(dict.fromkeys([*map(State, self.compartments), *used]))

    @cached_property
    def slot_rows(self) -> Array:
        """The compartment that each slot reads."""
        return np.array([self.compartments.index(slot.name) for slot in self.slots])

    @cached_property
    def infected_rows(self) -> Array:
        return np.array([self.compartments.index(name) for name in self.infected])

    @cached_property
    def is_infected(self) -> Array:
        return np.isin(self.compartments, self.infected)

    @cached_property
    def feeds_back(self) -> Array:
        """For each compartment, whether it is infected or can influence an infected one."""
        reached = set(self.infected)
        for _ in self.compartments:
            reached |= {s.name for name in reached for s in states_in(self.equations[name])}
        return np.isin(self.compartments, list(reached))

    @cached_property
    def is_host(self) -> Array:
        """For each compartment, whether it is uninfected and yet feeds back, as S does."""
        return self.feeds_back & ~self.is_infected

    @cached_property
    def lead(self) -> str:
        """The infected compartment by which fronts are measured and η is scaled."""
        return "I" if "I" in self.infected else self.infected[0]

    @cached_property
    def lead_row(self) -> int:
        return self.compartments.index(self.lead)

    @cached_property
    def _possible_integrals(self) -> list[Integral]:
        return find_integrals(self.terms, self.parameters, self.disease_free)

    def integrals(self, values: Mapping[str, Any]) -> tuple[Integral, ...]:
        """The classes that are integrals over a fixed period, at all of these values."""
        return tuple(found for found in self._possible_integrals if found.holds(values))

    @cached_property
    def _folded(self) -> dict[tuple[Integral, ...], "Model"]:
        return {(): self}

    def folded(self, integrals: tuple[Integral, ...]) -> "Model":
        """The model with these classes emptying at a steady rate, in the same mean time.

        It has the same R0 and the same equilibria, and no false root. Its slots stay the same.
        """
        if integrals not in self._folded:
            terms = {**self.terms, **{found.name: found.folded_terms for found in integrals}}
            gains = dict(self.new_infections)
            if self.file.new_infections is None:
                equations = {name: joined(row) for name, row in terms.items()}
                gains = infer_new_infections(
                    equations, self.infected, self.parameters, self.disease_free
                )
            else:
                gains |= {f.name: f.entering(gains[f.name]) for f in integrals if f.name in gains}
            self._folded[integrals] = replace(self, terms=terms, new_infections=gains)
        return self._folded[integrals]

    def parameter(self, name: str) -> Parameter:
        name = normalise(str(name))
        if name not in self.parameters:
            raise ModelError(
                f"{name[:40]} is not a parameter of this model{suggestion(name, self.parameters)}",
                key=name,
            )
        return self.parameters[name]

    def complete(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """A value for every parameter. The changes may be arrays."""
        values = {name: changes.get(name, p.default) for name, p in self.parameters.items()}
        for name, parameter in self.parameters.items():
            if parameter.follows and name not in changes:
                values[name] = evaluate(parameter.follows, values)
        return values

    def disease_free_state(self, values: Mapping[str, Any]) -> list[Any]:
        return [evaluate(self.disease_free[name], values) for name in self.compartments]

    def delays(self, values: Mapping[str, Any]) -> list[Any]:
        """The delay of each slot: 0 for the present ones."""
        return [evaluate(slot.delay, values) if slot.delay else 0.0 for slot in self.slots]

    def scenario(self, /, dispersal: str | None = None, **changes: float | str) -> "Scenario":
        """The defaults, with these changes. Raises ModelError for a value that is not valid."""
        named = {self.parameter(name): value for name, value in changes.items()}
        accepted = {parameter.name: parameter.accept(value) for parameter, value in named.items()}
        values = {
            name: self.parameters[name].accept(value)
            for name, value in self.complete(accepted).items()
        }
        kind = check_dispersal(self.file.dispersal if dispersal is None else dispersal)
        scenario = Scenario(self, kind, MappingProxyType(accepted), MappingProxyType(values))
        scenario.check()
        return scenario

    def preset(self, name: str) -> "Scenario":
        if name not in self.file.presets:
            raise ModelError(f"{name} is not a preset{suggestion(name, self.file.presets)}")
        preset = self.file.presets[name]
        return self.scenario(preset.dispersal, **preset.values)


@dataclass(frozen=True, eq=False)
class Scenario:
    """Validated and immutable. Make one with `Model.scenario`."""

    model: Model
    dispersal: str
    changes: Mapping[str, float]
    values: Mapping[str, float] = field(repr=False)

    @cached_property
    def key(self) -> tuple[Any, ...]:
        """Everything that a result depends on. Setting a follower unties it, so that counts."""
        untied = sorted(name for name in self.changes if self.model.parameters[name].follows)
        return self.model.digest, self.dispersal, tuple(self.values.values()), tuple(untied)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __getitem__(self, name: str) -> float:
        return self.values[self.model.parameter(name).name]

    def replace(self, /, dispersal: str | None = None, **changes: float | str) -> "Scenario":
        return self.model.scenario(dispersal or self.dispersal, **{**self.changes, **changes})

    @cached_property
    def operator(self) -> Dispersal:
        return DISPERSALS[self.dispersal](self.values["kernel_width"])

    @cached_property
    def dispersal_rates(self) -> Array:
        return np.array([self.values[f"d_{name}"] for name in self.model.compartments])

    @cached_property
    def disease_free(self) -> Array:
        return np.array(self.model.disease_free_state(self.values), dtype=float)

    @cached_property
    def delays(self) -> Array:
        return np.array(self.model.delays(self.values), dtype=float)

    @cached_property
    def reactions(self) -> Reactions:
        return Reactions(self.model.terms, self.model.slots, self.values)

    @cached_property
    def integrals(self) -> tuple[Integral, ...]:
        return self.model.integrals(self.values)

    @cached_property
    def folded(self) -> "Scenario":
        """For what does not depend on timing: see `Model.folded`."""
        return replace(self, model=self.model.folded(self.integrals)) if self.integrals else self

    def check(self) -> None:
        """The delays look back, and the disease-free state is a non-negative equilibrium."""
        model = self.model
        for slot, delay in zip(model.slots, self.delays, strict=True):
            if not 0 <= delay < np.inf:
                raise ModelError(
                    f"The delay of {slot.name} is {delay:g}: it must be 0 or more.", key=slot.name
                )
        for name, level in zip(model.compartments, self.disease_free, strict=True):
            if not 0 <= level < np.inf or (level and name in model.infected):
                allowed = "0, as it is infected" if name in model.infected else "finite and ≥ 0"
                raise ModelError(
                    f"The disease-free value of {name} is {level:g}: it must be {allowed}.",
                    key=name,
                )
        with np.errstate(all="ignore"):
            terms = self.reactions.matrix * self.reactions.shapes(
                self.disease_free[model.slot_rows]
            )
            sizes = self.reactions.sizes(self.disease_free[model.slot_rows])
        if not np.isfinite(terms).all():
            raise ModelError(
                "The equations have no value at the disease-free state: "
                "look for a division by zero, or the root or logarithm of a negative number."
            )
        for name, change, size in zip(model.compartments, terms.sum(axis=1), sizes, strict=True):
            if abs(change) > 1e-9 * size:
                raise ModelError(
                    f"The disease-free state is not an equilibrium: there d{name}/dt = "
                    f"{change:.4g}, not 0. Correct [disease_free] or the equation of {name}.",
                    key=name,
                )
