"""A model, and a scenario: the model with one value for every parameter."""

import hashlib
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from graphlib import TopologicalSorter
from types import MappingProxyType
from typing import Any

import numpy as np

from ..arrays import Array, common_shape
from ..dispersal import DISPERSALS, Dispersal, Lattice
from ..errors import ModelError
from ..lazy import cached_property
from ..operators import Average, Operator, Transport
from .evaluate import evaluate, evaluate_each
from .integrals import Integral, find_integrals
from .means import Mean, mean_index
from .movement import Movement
from .new_infections import infer_new_infections
from .parameters import Parameter
from .reactions import Reactions
from .schema import ModelFile
from .syntax import VARIANTS, normalise, suggestion
from .terms import Term, joined, split, vanishes
from .tree import ZERO, Node, State, Sum, free_names, states_in


def check_dispersal(name: object) -> str:
    if not isinstance(name, str) or name not in DISPERSALS:
        raise ModelError(
            f"{str(name)[:40]!r} is not a dispersal: choose from {', '.join(DISPERSALS)}.",
            key="dispersal",
        )
    return name


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """∂u_k/∂t = d_k·L u_k − v_k·∂u_k/∂x + f_k, where f reads u here and now, and its means."""

    name: str
    text: str
    file: ModelFile
    compartments: tuple[str, ...]
    infected: tuple[str, ...]
    parameters: Mapping[str, Parameter]
    #: Definitions and equations as typed, for typesetting.
    typed: Mapping[str, Node]
    #: The reactions with the definitions written out, in the pointwise form of `means.py`.
    equations: Mapping[str, Node]
    terms: Mapping[str, list[Term]]
    new_infections: Mapping[str, list[Term]]
    disease_free: Mapping[str, Node]
    movement: Mapping[str, Movement]
    #: The reactions in the staged form, and the means that they read.
    staged: Mapping[str, Node]
    means: tuple[Mean, ...]
    #: What the reader doubted, and what it merely has to tell. `hints.py` adds to both.
    warnings: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()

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
        """What the reactions depend on: the compartments now, then each other reading."""
        used = (state for node in self.equations.values() for state in states_in(node))
        return tuple(dict.fromkeys([*map(State, self.compartments), *used]))

    @cached_property
    def slot_rows(self) -> Array:
        """The compartment that each slot reads."""
        return np.array([self.compartments.index(slot.name) for slot in self.slots])

    @cached_property
    def staged_terms(self) -> Mapping[str, list[Term]]:
        if not self.means:
            return self.terms
        vanishing = [*self.infected]
        for index, mean in enumerate(self.means):
            vanishing += [f"#{index}"] * vanishes(mean.inner, vanishing)
        return {name: split(node, vanishing) for name, node in self.staged.items()}

    @cached_property
    def staged_slots(self) -> tuple[State, ...]:
        """The compartments now, then each delayed value, and last the means in their order."""
        nodes = [*self.staged.values(), *(mean.inner for mean in self.means)]
        used = (s for node in nodes for s in states_in(node) if mean_index(s) is None)
        means = (State(f"#{index}") for index in range(len(self.means)))
        return tuple(dict.fromkeys([*map(State, self.compartments), *used, *means]))

    @cached_property
    def has_drift(self) -> bool:
        """Whether an equation has a drift term, even one that is 0 at some values."""
        return any(moves.drift != ZERO for moves in self.movement.values())

    @cached_property
    def infected_rows(self) -> Array:
        return np.array([self.compartments.index(name) for name in self.infected])

    @cached_property
    def is_infected(self) -> Array:
        return np.isin(self.compartments, self.infected)

    @cached_property
    def reads(self) -> Array:
        """[i, j]: whether a term in the equation of i holds the compartment j."""
        read = ({name for term in row for name in term.compartments} for row in self.terms.values())
        return np.array([[name in names for name in self.compartments] for names in read])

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
        return find_integrals(
            self.terms, self.parameters, self.disease_free, self.staged_terms, self.means
        )

    def integrals(self, values: Mapping[str, Any]) -> tuple[Integral, ...]:
        """The classes that are integrals over a period, at all of these values."""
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

    @cached_property
    def distinct_letters(self) -> str:
        """Such as ϑ, where the file has it beside θ."""
        names = "".join([*self.parameters, *self.typed])
        return "".join(letter for letter in VARIANTS if letter in names)

    def parameter(self, name: str, suggest: bool = True) -> Parameter:
        name = normalise(str(name), self.distinct_letters)
        if name not in self.parameters:
            hint = suggestion(name, self.parameters) if suggest else "."
            raise ModelError(f"{name[:40]} is not a parameter of this model{hint}", key=name)
        return self.parameters[name]

    @cached_property
    def followers(self) -> list[tuple[str, Node]]:
        """Each comes after those that it follows."""
        follows = {name: p.follows for name, p in self.parameters.items() if p.follows}
        order = TopologicalSorter({name: free_names(node) for name, node in follows.items()})
        return [(name, follows[name]) for name in order.static_order() if name in follows]

    def complete(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """A value for every parameter. The changes may be arrays."""
        values = {name: changes.get(name, p.default) for name, p in self.parameters.items()}
        for name, follows in self.followers:
            if name not in changes:
                values[name] = evaluate(follows, values)
        return values

    def disease_free_state(self, values: Mapping[str, Any]) -> list[Any]:
        return evaluate_each((self.disease_free[name] for name in self.compartments), values)

    def reading(self, slot: State) -> Mean:
        """All that lies between a slot and its compartment, as one mean."""
        path = [self.means[index] for index in slot.through]
        lags = [lag for lag in (slot.delay, *(mean.lag for mean in path)) if lag and lag != ZERO]
        return Mean(
            State(slot.name),
            tuple(kernel for mean in path for kernel in mean.kernels),
            next((mean.total for mean in path if mean.total), None),
            Sum(tuple((1, lag) for lag in lags)),
        )

    def delays(self, values: Mapping[str, Any]) -> list[Any]:
        """The mean delay of each slot: 0 for the present ones."""

        def delay(slot: State) -> Any:
            if slot.through:
                return self.reading(slot).operator(values).mean_age
            return evaluate(slot.delay, values) if slot.delay else 0.0

        return [delay(slot) for slot in self.slots]

    def transport(self, values: Mapping[str, Any], dispersal: str, direction: int = 1) -> Transport:
        """Of all compartments. A `direction` of −1 turns the x axis around."""
        moves = self.movement.values()
        nodes = [*(each.mobility for each in moves), *(each.drift for each in moves)]
        found = evaluate_each(nodes, values)
        rates = np.empty((*common_shape(found), len(found)))
        for column, rate in enumerate(found):
            rates[..., column] = rate
        mobility, drift = rates[..., : len(moves)], rates[..., len(moves) :]
        return Transport(DISPERSALS[dispersal](values["kernel_width"]), mobility, direction * drift)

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
    #: −1 where the x axis is turned around: see `mirrored`.
    direction: int = field(default=1, repr=False)

    @cached_property
    def key(self) -> tuple[Any, ...]:
        """Everything that a result depends on. Setting a follower unties it, so that counts."""
        untied = sorted(name for name in self.changes if self.model.parameters[name].follows)
        values = tuple(self.values.values())
        return self.model.digest, self.dispersal, values, tuple(untied), self.direction

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __getitem__(self, name: str) -> float:
        return self.values[self.model.parameter(name).name]

    def replace(self, /, dispersal: str | None = None, **changes: float | str) -> "Scenario":
        changed = self.model.scenario(dispersal or self.dispersal, **{**self.changes, **changes})
        return changed if self.direction == 1 else replace(changed, direction=self.direction)

    @cached_property
    def mirrored(self) -> "Scenario":
        """With x turned around, so that its fronts are this one's toward smaller x."""
        return replace(self, direction=-self.direction) if self.model.has_drift else self

    @cached_property
    def transport(self) -> Transport:
        return self.model.transport(self.values, self.dispersal, self.direction)

    @property
    def operator(self) -> Dispersal:
        """The dispersal that was chosen."""
        return self.transport.dispersal

    @property
    def dispersal_rates(self) -> Array:
        return self.transport.mobility

    @cached_property
    def readings(self) -> list[Average]:
        """For each slot, the operator through which it reads its compartment."""
        return [self.model.reading(slot).operator(self.values) for slot in self.model.slots]

    @cached_property
    def operators(self) -> list[Operator]:
        """All that act in space."""
        return [self.transport, *(reading for reading in self.readings if reading.variance > 0)]

    @property
    def steepest(self) -> float:
        """The largest λ at which every operator's symbol is finite and far from overflow."""
        return min(float(operator.steepest) for operator in self.operators)

    def reach(self, rate: float) -> float:
        """How far away a value can matter at once, to a profile that falls like e^{−λx}."""
        return max(operator.reach(rate) for operator in self.operators)

    @property
    def only_disperses(self) -> bool:
        """Whether the chosen dispersal is all that acts in space."""
        return len(self.operators) == 1 and not self.transport.drifts

    @property
    def on_sites(self) -> bool:
        """Whether x takes whole numbers only. A drift or a kernel needs the places between."""
        return isinstance(self.operator, Lattice) and self.only_disperses

    def spacing(self, wanted: float) -> float:
        """The grid spacing to use for a run when `wanted` would do."""
        spacing = self.operator.spacing(wanted)
        return spacing if self.on_sites else spacing / math.ceil(spacing / wanted)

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
    def staged_reactions(self) -> Reactions:
        if not self.model.means:
            return self.reactions
        return Reactions(self.model.staged_terms, self.model.staged_slots, self.values)

    @cached_property
    def integrals(self) -> tuple[Integral, ...]:
        return self.model.integrals(self.values)

    def strays(self, found: Integral) -> bool:
        """Whether this class moves otherwise than its outflow follows, and so is no integral."""
        row = self.model.compartments.index(found.name)
        periods = found.periods(self.values)
        spread = self.transport.spread[row] * periods.mean_age
        follows = np.isclose(spread, periods.variance, 1e-9, 0) and not self.transport.drift[row]
        return not (follows and (not spread or self.dispersal == "diffusion"))

    @cached_property
    def folded(self) -> "Scenario":
        """For what does not depend on timing: see `Model.folded`."""
        return replace(self, model=self.model.folded(self.integrals)) if self.integrals else self

    def _check_operators(self) -> None:
        model, transport = self.model, self.transport
        for name, rate, drift in zip(
            model.compartments, transport.mobility, transport.drift, strict=True
        ):
            if not (0 <= rate < np.inf and abs(drift) < np.inf):
                raise ModelError(
                    f"{name} has the dispersal rate {rate:g} and the drift {drift + 0:g}: both "
                    "must be finite, and the first 0 or more.",
                    key=name,
                )
        for name, node in model.equations.items() if model.means else ():
            for slot in (slot for slot in states_in(node) if slot.through):
                if fault := model.reading(slot).fault(self.values):
                    raise ModelError(f"In the equation of {name}, {fault}.", key=name)

    def check(self) -> None:
        """The delays look back, and the disease-free state is a non-negative equilibrium."""
        model = self.model
        self._check_operators()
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
