"""Reads and checks a model file. The built-in models take the same path as a user's."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from types import MappingProxyType
from typing import TypeVar

import numpy as np
from pydantic import ValidationError

from ..errors import ModelError
from . import limits
from .evaluate import bind, evaluate
from .means import pointwise
from .model import Model, check_dispersal
from .movement import Movement, derivatives_in, separate_movement
from .names import Resolver, check_numbers
from .new_infections import infer_new_infections
from .parameters import Parameter
from .reactions import COMPLEX_STEP
from .schema import KNOWN_KEYS, ModelFile, ParameterEntry
from .staging import Stager
from .syntax import NAME, normalise, parse, suggestion
from .terms import Term, split
from .textfile import decode, line_of, plain_lines, read_tables
from .tree import ZERO, Node, free_names, states_in, walk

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
    "pushed-front",
)
_RESERVED = {"t": "time", "dispersal": "the choice of dispersal", "view": "the page's view"}

Value = TypeVar("Value")


def load_model(source: str | os.PathLike[str]) -> Model:
    """A built-in model by its name, or the model in a file."""
    path = GALLERY / f"{source}.toml" if source in BUILT_IN else Path(source)
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise ModelError(
            f"{source} is neither a file nor a built-in model{suggestion(str(source), BUILT_IN)}"
        ) from None
    except (OSError, ValueError) as error:
        raise ModelError(f"{source} cannot be read: {getattr(error, 'strerror', error)}.") from None
    return read_model(decode(data), path.stem)


@lru_cache(maxsize=64)
def read_model(text: str, name: str = "custom") -> Model:
    """The model that this text describes. A ModelError names the line at fault."""
    return _Builder(plain_lines(text)).build(name)


def _validate(text: str) -> ModelFile:
    try:
        return ModelFile.model_validate(read_tables(text))
    except ValidationError as failure:
        # A misspelt key also makes the right one go missing, and is the more useful report.
        error = min(failure.errors(), key=lambda e: e["type"] != "extra_forbidden")
    path = [str(key)[:60] for key in error["loc"]]
    if error["type"] == "extra_forbidden":
        cause = f"{path[-1]} is not a key of a model file{suggestion(path[-1], KNOWN_KEYS)}"
    elif error["type"] == "missing":
        example = {"infected": ', such as infected = ["I"], above the first [table]'}
        cause = f"The file needs {'.'.join(path)}{example.get(path[-1], '')}."
    elif path == ["format"] and type(error["input"]) is not int:
        cause = "The format is a whole number without quotes: write format = 1."
    elif path == ["format"]:
        cause = "This version of Epifront reads format 1 only: update Epifront."
    elif path[-1] == "value" and isinstance(error["input"], str):
        cause = f'The value of {path[-2]} is text. For an expression, write follows = "…" instead.'
    elif error["type"] == "too_long":
        cause = f"{path[-1]} has more than the limit of {error['ctx']['max_length']} entries."
    else:
        cause = f"{'.'.join(path)}: {error['msg'].replace('Input', 'the value')}."
    raise ModelError(cause, line=line_of(text, path))


class _Builder:
    def __init__(self, text: str) -> None:
        self.text = text
        self.file = _validate(text)
        self.declared: dict[str, str] = {}

    @contextmanager
    def at(self, *path: str) -> Iterator[None]:
        """Give the errors of this block the line of that key."""
        try:
            yield
        except ModelError as error:
            line = error.line or line_of(self.text, path)
            raise ModelError(error.cause, line=line, key=error.key) from None

    def declare(self, table: str, entries: Mapping[str, Value]) -> dict[str, Value]:
        named = {}
        for key, entry in entries.items():
            name = normalise(key)
            with self.at(table, name):
                if not NAME.fullmatch(name) or len(name) > limits.NAME_LENGTH:
                    raise ModelError(
                        f"{key[:60]!r} is not a name: use up to {limits.NAME_LENGTH} letters, "
                        "digits and _, starting with a letter."
                    )
                if name in _RESERVED or (name == "kernel_width" and table != "parameters"):
                    meaning = _RESERVED.get(name, "the kernel's width")
                    raise ModelError(f"{name} stands for {meaning}: choose another name.")
                if name in self.declared:
                    raise ModelError(f"{name} is already declared in [{self.declared[name]}].")
                if name.startswith("d_") and table != "parameters":
                    raise ModelError(f"{name} reads as a dispersal rate: put it in [parameters].")
            self.declared[name], named[name] = table, entry
        return named

    def member(self, key: str, among: Mapping[str, object] | tuple[str, ...], what: str) -> str:
        name = normalise(key)
        if name not in among:
            raise ModelError(f"{name[:60]} is not {what}{suggestion(name, among)}")
        return name

    def resolved(self, text: str) -> Node:
        node = parse(text)
        self.resolver.check_names(node)
        resolved = self.resolver.resolve(node)
        check_numbers(resolved)
        for age in sorted(free_names(resolved) & self.resolver.ages):
            raise ModelError(f"{age} is an integral's age, and has no value outside that integral.")
        return resolved

    def expression(self, text: str) -> Node:
        """In the pointwise form of `means.py`."""
        if derivatives_in(resolved := self.resolved(text)):
            raise ModelError("Dispersal and drift belong in [equations].")
        return pointwise(self.stager(resolved), self.stager.means)

    def parameter_entries(self, compartments: tuple[str, ...]) -> dict[str, ParameterEntry]:
        entries = self.declare("parameters", self.file.parameters)
        for name in entries:
            if name.startswith("d_") and name[2:] not in compartments:
                with self.at("parameters", name):
                    raise ModelError(
                        f"{name} is a dispersal rate, but there is no compartment {name[2:]}"
                        + suggestion(name, [f"d_{other}" for other in compartments])
                    )
        return entries

    def with_usual_entries(
        self, entries: dict[str, ParameterEntry], movement: Mapping[str, Movement]
    ) -> dict[str, ParameterEntry]:
        """d_X for each compartment whose equation has no dispersal rate of its own, and w."""
        usual = {
            f"d_{name}": ParameterEntry(value=0, label=f"Dispersal rate of {name}")
            for name, moves in movement.items()
            if f"d_{name}" in free_names(moves.mobility)
        }
        usual["kernel_width"] = ParameterEntry(value=2, min=0.2, max=10, label="Kernel width")
        entries = dict(entries)
        for name, standard in usual.items():
            entry = entries.get(name, standard)
            entries[name] = entry.model_copy(
                update={
                    "label": entry.label or standard.label,
                    "group": entry.group or "Dispersal rates",
                    "positive": entry.positive or name == "kernel_width",
                }
            )
        return entries

    def parameters(self, entries: dict[str, ParameterEntry]) -> dict[str, Parameter]:
        fixed = {name: entry.value for name, entry in entries.items() if entry.value is not None}
        parameters = {}
        for name, entry in entries.items():
            with self.at("parameters", name):
                if (entry.value is None) == (entry.follows is None):
                    raise ModelError(f"{name} needs a value or a `follows`, and not both.")
                follows = None if entry.follows is None else self.expression(entry.follows)
                if follows and states_in(follows):
                    raise ModelError(f"{name} depends on a compartment: put it in [definitions].")
                if follows and not free_names(follows) <= set(fixed):
                    raise ModelError(f"{name} can follow only parameters that have a value.")
                default = float(evaluate(follows, fixed)) if follows else fixed[name]
                parameters[name] = Parameter.from_entry(name, entry, default, follows)
        return parameters

    def build(self, model_name: str) -> Model:
        file = self.file
        texts = {"equations": self.declare("equations", file.equations)}
        compartments = tuple(texts["equations"])
        entries = self.parameter_entries(compartments)
        texts["definitions"] = self.declare("definitions", file.definitions)
        typed: dict[str, Node] = {}
        for table in ("definitions", "equations"):
            for name, text in texts[table].items():
                with self.at(table, name):
                    typed[name] = parse(text)
        definitions = {name: typed[name] for name in texts["definitions"]}
        implied = ["kernel_width", *(f"d_{name}" for name in compartments)]
        self.resolver = Resolver(compartments, [*entries, *implied], definitions)
        for check in (self.resolver.note_ages, self.resolver.check_names):
            for name, node in typed.items():
                with self.at(self.declared[name], name):
                    check(node)
        self.stager = Stager([normalise(key) for key in file.infected])
        movement, staged = {}, {}
        for name in compartments:
            with self.at("equations", name):
                resolved = self.resolved(texts["equations"][name])
                movement[name], reaction = separate_movement(name, resolved)
                staged[name] = self.stager(reaction)
        means = tuple(self.stager.means)
        equations = {name: pointwise(node, means) for name, node in staged.items()}
        with self.at("equations"):
            _check_totals(equations)
        entries = self.with_usual_entries(entries, movement)
        # A d_X that is not declared exists only while it is the dispersal rate of X.
        self.resolver = Resolver(compartments, entries, definitions, self.resolver.ages)
        for name, node in typed.items():
            with self.at(self.declared[name], name):
                self.resolver.check_names(node)
        typed = {name: self.resolver.with_built_ins(node) for name, node in typed.items()}
        with self.at("infected"):
            named = (self.member(key, compartments, "a compartment") for key in file.infected)
            infected = tuple(dict.fromkeys(named))
        with self.at("dispersal"):
            check_dispersal(file.dispersal)
        parameters = self.parameters(entries)
        disease_free = self.disease_free(compartments)
        model = Model(
            model_name,
            self.text,
            file,
            compartments,
            infected,
            MappingProxyType(parameters),
            typed,
            equations,
            {name: split(node, infected) for name, node in equations.items()},
            self.new_infections(equations, infected, parameters, disease_free),
            disease_free,
            movement,
            staged,
            means,
        )
        self.check(model)
        return model

    def new_infections(
        self,
        equations: dict[str, Node],
        infected: tuple[str, ...],
        parameters: dict[str, Parameter],
        disease_free: dict[str, Node],
    ) -> dict[str, list[Term]]:
        if self.file.new_infections is None:
            return infer_new_infections(equations, infected, parameters, disease_free)
        stated: dict[str, list[Term]] = {name: [] for name in infected}
        for key, text in self.file.new_infections.items():
            with self.at("new_infections", key):
                name = self.member(key, infected, "an infected compartment")
                stated[name] = split(self.expression(text), infected)
        return stated

    def disease_free(self, compartments: tuple[str, ...]) -> dict[str, Node]:
        state: dict[str, Node] = dict.fromkeys(compartments, ZERO)
        for key, text in self.file.disease_free.items():
            with self.at("disease_free", key):
                name = self.member(key, compartments, "a compartment")
                state[name] = self.resolver.constant(self.expression(text), "A disease-free value")
        return state

    def check(self, model: Model) -> None:
        file = self.file
        for name, terms in model.new_infections.items():
            if any(s not in model.slots for term in terms for s in states_in(term.shape)):
                with self.at("new_infections", name):
                    raise ModelError(
                        "This uses a delayed value that is in no equation, or such a conv or "
                        "integral."
                    )
        for table, keys, among, what in (
            ("labels", list(file.labels), model.compartments, "a compartment"),
            ("routes", list(file.routes), model.infected, "an infected compartment"),
            ("control", [file.control], tuple(model.parameters), "a parameter"),
            ("protected", [file.protected], model.compartments, "a compartment"),
        ):
            for key in filter(None, keys):
                with self.at(table, key):
                    self.member(key, among, what)
        try:
            model.scenario()
        except ModelError as error:
            stated = error.key in file.disease_free
            with self.at("disease_free" if stated else "equations", error.key or ""):
                raise
        with self.at("infected"):
            _check_infected(model)
        for name, preset in file.presets.items():
            with self.at("presets", name):
                check_dispersal(preset.dispersal or file.dispersal)
                for key, value in preset.values.items():
                    model.parameter(key).accept(value)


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


def _check_totals(equations: Mapping[str, Node]) -> None:
    if sum(1 for node in equations.values() for _ in walk(node)) > limits.MODEL_SIZE:
        raise ModelError(f"The equations have more than {limits.MODEL_SIZE} symbols in all.")
    delays = {state.delay for node in equations.values() for state in states_in(node)}
    if len(delays - {None}) > limits.DELAYS:
        raise ModelError(f"The model has more than the limit of {limits.DELAYS} delays.")
