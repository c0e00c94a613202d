"""Builds a model from the text of its file, table by table."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from types import MappingProxyType

from ..errors import ModelError
from .checks import check_model, check_totals
from .declarations import Declarations
from .disease_free import DiseaseFree, solve_disease_free
from .hints import unused_parameters
from .means import pointwise
from .model import Model, check_dispersal
from .movement import Movement, derivatives_in, separate_movement
from .names import Resolver, check_numbers
from .new_infections import infer_new_infections
from .parameter_table import (
    build_parameters,
    check_stray_dispersal,
    refuse_state_in_dispersal,
    with_usual_entries,
)
from .parameters import Parameter
from .repairs import unread_lines
from .schema import ModelFile
from .staging import Stager
from .terms import Term, split
from .tree import Node, free_names
from .validation import validate

_COMPARTMENT, _INFECTED = "a compartment", "an infected compartment"


def build_model(text: str, name: str) -> Model:
    return _Builder(text).build(name)


class _Builder:
    def __init__(self, text: str) -> None:
        self.text = text
        self.file = validate(text)
        self.names = Declarations(text, self.file)
        self.at = self.names.at
        equations = self.names.named("equations", self.file.equations)
        self.compartments = tuple(equations)
        self.texts = self.names.named("definitions", self.file.definitions) | equations
        self.typed: dict[str, Node] = {}
        for name, expression in self.texts.items():
            with self.reading(name):
                self.typed[name] = self.names.parse(expression)
                self.names.check_continuous(name, expression)

    @contextmanager
    def reading(self, name: str) -> Iterator[None]:
        """For the errors of an equation or a definition."""
        with self.names.at_name(name), self.names.explaining(self.texts[name], name):
            yield

    def resolve_with(self, parameters: Collection[str], ages: Collection[str] = ()) -> None:
        definitions = {n: node for n, node in self.typed.items() if n not in self.compartments}
        self.resolver = Resolver(self.compartments, parameters, definitions, ages)
        for check in (self.resolver.note_ages, self.resolver.check_names):
            for name, node in self.typed.items():
                with self.reading(name):
                    check(node)

    def resolved(self, node: Node) -> Node:
        self.resolver.check_names(node)
        resolved = self.resolver.resolve(node)
        check_numbers(resolved)
        for age in sorted(free_names(resolved) & self.resolver.ages):
            raise ModelError(f"{age} is an integral's age, and has no value outside that integral.")
        return resolved

    def expression(self, text: str) -> Node:
        """In the pointwise form of `means.py`."""
        with self.names.explaining(text):
            resolved = self.resolved(self.names.parse(text))
        if derivatives_in(resolved):
            raise ModelError("Dispersal and drift belong in [equations].")
        return pointwise(self.stager(resolved), self.stager.means)

    def members(
        self, table: str, entries: Mapping[str, str], among: Collection[str], what: str
    ) -> dict[str, str]:
        """The entries of a table about compartments, by their names."""
        named: dict[str, str] = {}
        for key, entry in entries.items():
            with self.at(table, key):
                named[self.names.member(key, among, what)] = entry
        return named

    def reactions(self) -> tuple[dict[str, Movement], dict[str, Node]]:
        """How each compartment moves, and the rest of its equation in the staged form."""
        for name in (f"d_{moved}" for moved in self.compartments if f"d_{moved}" in self.typed):
            with self.names.at_name(name):
                refuse_state_in_dispersal(name, self.resolved(self.typed[name]))
                raise ModelError(f"{name} reads as a dispersal rate: put it in [parameters].")
        movement, staged = {}, {}
        for name in self.compartments:
            with self.reading(name):
                movement[name], reaction = separate_movement(name, self.resolved(self.typed[name]))
                staged[name] = self.stager(reaction)
        return movement, staged

    def build(self, model_name: str) -> Model:
        compartments, entries = (
            self.compartments,
            self.names.named("parameters", self.file.parameters),
        )
        self.resolve_with([*entries, "kernel_width", *(f"d_{name}" for name in compartments)])
        with self.at("infected"):
            named = (
                self.names.member(key, compartments, _COMPARTMENT) for key in self.file.infected
            )
            infected = tuple(dict.fromkeys(named))
        self.stager = Stager(infected)
        movement, staged = self.reactions()
        means = tuple(self.stager.means)
        equations = {name: pointwise(node, means) for name, node in staged.items()}
        with self.at("equations"):
            check_totals(equations)
        entries = with_usual_entries(entries, movement)
        # A d_X that is not declared exists only while it is the dispersal rate of X.
        self.resolve_with(entries, self.resolver.ages)
        with self.at("dispersal"):
            check_dispersal(self.file.dispersal)
        stated = self.stated_levels()
        expressions = [*equations.values(), *stated.values()]
        parameters = build_parameters(entries, self.names, self.expression, movement, expressions)
        rest = solve_disease_free(equations, infected, parameters, stated)
        if rest.needed and not rest.holds:
            with self.at("equations", self.names.keys[rest.needed[0]]):
                raise ModelError(rest.question, key=rest.needed[0])
        model = Model(
            model_name,
            self.text,
            self.with_plain_references(infected, parameters),
            compartments,
            infected,
            MappingProxyType(parameters),
            {name: self.resolver.with_built_ins(node) for name, node in self.typed.items()},
            equations,
            {name: split(node, infected) for name, node in equations.items()},
            self.new_infections(equations, infected, parameters, rest.state),
            rest.state,
            movement,
            staged,
            means,
        )
        for name in unused_parameters(model):
            with self.names.at_name(name):
                check_stray_dispersal(name, compartments)
        check_model(model, self.names)
        return self.with_notes(model, rest)

    def stated_levels(self) -> dict[str, Node]:
        levels, table = {}, "disease_free"
        for name, text in self.members(
            table, self.file.disease_free, self.compartments, _COMPARTMENT
        ).items():
            with self.at(table, name):
                levels[name] = self.resolver.constant(self.expression(text), "A disease-free value")
        return levels

    def new_infections(
        self,
        equations: Mapping[str, Node],
        infected: tuple[str, ...],
        parameters: Mapping[str, Parameter],
        disease_free: Mapping[str, Node],
    ) -> dict[str, list[Term]]:
        if self.file.new_infections is None:
            return infer_new_infections(equations, infected, parameters, disease_free)
        stated: dict[str, list[Term]] = {name: [] for name in infected}
        texts = self.members("new_infections", self.file.new_infections, infected, _INFECTED)
        for name, text in texts.items():
            with self.at("new_infections", name):
                stated[name] = split(self.expression(text), infected)
        return stated

    def with_plain_references(
        self, infected: Collection[str], parameters: Collection[str]
    ) -> ModelFile:
        """The file, with the names in the keys that the pages look up spelled as the model does."""
        file = self.file
        update: dict[str, object] = {
            "disease_free": self.members(
                "disease_free", file.disease_free, self.compartments, _COMPARTMENT
            ),
            "labels": self.members("labels", file.labels, self.compartments, _COMPARTMENT),
            "routes": self.members("routes", file.routes, infected, _INFECTED),
        }
        for key, among, what in (
            ("control", parameters, "a parameter"),
            ("protected", self.compartments, _COMPARTMENT),
        ):
            with self.at(key):
                update[key] = getattr(file, key) and self.names.member(
                    getattr(file, key), among, what
                )
        return file.model_copy(update=update)

    def with_notes(self, model: Model, rest: DiseaseFree) -> Model:
        warnings, remarks = [*self.names.warnings], [rest.remark]
        if unread := unread_lines(self.text):
            warnings.append(f"Line {unread[0]} stands outside the fence, so it is not read.")
        if rest.needed:
            warnings.append(f"{rest.question} Until then there is nobody to infect.")
        elif rest.absent:
            (remarks if rest.grows else warnings).append(rest.absence)
        return replace(model, warnings=tuple(warnings), remarks=tuple(filter(None, remarks)))
