"""From what the browser sends to a validated scenario. Nothing in it is trusted.

A key without a hyphen is a parameter, `dispersal` or `view`. The page's own options all have a
hyphen, which no name in a model can have.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar
from urllib.parse import parse_qsl

from ..solvers import Analysis, EpifrontError, Model, ModelError, Scenario, Wave, analyze
from ..solvers.dispersal import DISPERSALS
from ..solvers.errors import BusyError, SolverError
from ..solvers.lazy import cached_property
from ..solvers.model.loader import read_quietly
from ..solvers.model.parameters import read_number
from ..solvers.model.syntax import suggestion
from ..solvers.model.tree import Name
from .figures.subject import Subject
from .links import unpack_model
from .measure.outbreak import Outbreak
from .own_wave import own_wave
from .site import CUSTOM, FIT_MODEL, MEASURE, USUAL_FIT_MODEL, Site
from .text import compact, number
from .units import askable, checked_unit, singular, unit_key

Result = TypeVar("Result")
DEFAULT_RATIO = 1.2
#: The keys that choose a wave's speed: times c*, and times the slowest wave's own speed.
LINEAR_RATIO, OWN_RATIO = "c-ratio", "own-ratio"
_MOST_KEYS = 400
#: A guess at a misspelt key compares it with every parameter.
_MOST_GUESSES = 5
#: A factor of a unit's formula: "time" in "1/(people·time)", and not in "times per lifetime".
_DIMENSION = re.compile(r"(^|[/·*×(]\s*|\bper )(length|time)(?=\s*(?:$|[/·*×)^²³⁻]|per\b))")
_TRACKING = re.compile("utm_.*|fbclid|gclid")


@dataclass(frozen=True)
class Address:
    name: str
    query: Mapping[str, str]
    #: A typed-in model, packed.
    model: str = ""
    #: For a key that was just typed: its last valid text, which stands in if the new one is not.
    before: Mapping[str, str] = field(default_factory=dict)
    #: A person's own table of cases, packed. It is in no link, and must be kept nowhere.
    table: str = field(default="", repr=False)

    @classmethod
    def read(cls, data: Any) -> "Address":
        match data:
            case {"name": str(name), "query": dict(query)}:
                model, before = data.get("model", ""), data.get("before", {})
                table = data.get("table", "")
                are_texts = isinstance(model, str) and isinstance(table, str)
                if are_texts and _is_query(query) and _is_query(before):
                    return cls(_encodable(name), _cleaned(query), model, _cleaned(before), table)
        raise ModelError("The request does not describe a page. Reload it.")


def _is_query(data: Any) -> bool:
    fits = isinstance(data, dict) and len(data) <= _MOST_KEYS
    return fits and all(isinstance(text, str) for text in [*data, *data.values()])


def _cleaned(query: Mapping[str, str]) -> dict[str, str]:
    return {_encodable(key): _encodable(text) for key, text in query.items()}


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()


def find_model(site: Site, address: Address) -> Model:
    name = address.name
    if name == MEASURE:
        name = address.query.get(FIT_MODEL, USUAL_FIT_MODEL)
    if name == CUSTOM:
        return read_quietly(unpack_model(address.model), CUSTOM)
    if name not in site.models:
        raise ModelError(f"There is no model of this name{suggestion(name, site.models)}")
    return site.models[name]


def preset_state(model: Model, name: str) -> dict[str, str]:
    preset = model.file.presets[name]
    state = {key: exact(value) for key, value in preset.values.items()}
    state |= {"dispersal": preset.dispersal} if preset.dispersal else {}
    return state | {"preset-name": name}


def exact(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


@dataclass
class Page:
    """A model page's state. A bad value goes into `problems`, and another stands in."""

    site: Site
    address: Address
    model: Model
    problems: dict[str, str] = field(default_factory=dict)
    #: The value in use for each control that was read.
    shown: dict[str, float | str] = field(default_factory=dict)
    changes: dict[str, float] = field(default_factory=dict)

    @classmethod
    def open(cls, site: Site, address: Address) -> "Page":
        try:
            page = cls(site, address, find_model(site, address))
        except ModelError as error:
            if address.name != MEASURE:
                raise
            # The table can be measured all the same.
            page = cls(site, address, site.models[USUAL_FIT_MODEL])
            page.problems[FIT_MODEL] = f"{error} {page.model.title} is used meanwhile."
        for key in address.query:
            if "-" in key or key in ("view", "dispersal") or _TRACKING.fullmatch(key):
                continue
            try:
                parameter = page.model.parameter(key, suggest=len(page.problems) < _MOST_GUESSES)
            except ModelError as error:
                page.problems[key[:60]] = str(error)
                continue
            default = "" if parameter.follows else compact(parameter.default)
            if (value := page.read(key, parameter.accept, default)) is not None:
                page.changes[parameter.name] = value
        page.shown |= {name: float(v) for name, v in page.model.complete(page.changes).items()}
        return page

    def read(self, key: str, accept: Callable[[str], Result], default: str = "") -> Result | None:
        """The key's value. For a bad one: the last valid value, or else None for the default."""
        if key not in self.address.query:
            return None
        try:
            return accept(self.address.query[key])
        except ModelError as error:
            usual = f"The default, {default}," if default else "The default"
            self.problems[key] = f"{error} {usual} is used meanwhile."
            if before := self.address.before.get(key):
                with suppress(ModelError):
                    value = accept(before)
                    self.problems[key] = f"{error} The last valid value, {before}, is still used."
                    return value
        return None

    def query_with(self, changes: Mapping[str, str | None]) -> dict[str, str]:
        """None removes a key."""
        query = {**self.address.query, **changes}
        return {key: text for key, text in query.items() if text is not None}

    def with_query(self, query: Mapping[str, str]) -> "Page":
        return Page.open(self.site, replace(self.address, query=query, before={}))

    def choice(self, key: str, options: Iterable[str], default: str | None = None) -> str:
        options = list(options)
        default = default or options[0]
        chosen = self.address.query.get(key, default)
        if chosen not in options:
            self.problems[key] = (
                f"{chosen[:40]!r} is not a choice of {key}{suggestion(chosen, options)}"
            )
            chosen = default
        self.shown[key] = chosen
        return chosen

    def number(self, key: str, name: str, low: float, high: float) -> float | None:
        """The option's value if it is set and between the limits."""

        def accept(text: str) -> float:
            value = read_number(text, name)
            if not low <= value <= high:
                raise ModelError(f"{name} must be between {low:g} and {high:g}.")
            return value

        return self.read(key, accept)

    @cached_property
    def dispersal(self) -> str:
        return self.choice("dispersal", DISPERSALS, self.model.file.dispersal)

    @cached_property
    def scenario(self) -> Scenario:
        return self.model.scenario(self.dispersal, **self.changes)

    @property
    def analysis(self) -> Analysis:
        return analyze(self.scenario)

    def _search(self, toward_left: bool) -> Wave | str | None:
        try:
            front = self.analysis.mirrored if toward_left else self.analysis
            return self.site.results.solve(own_wave, front.scenario) if front.caveat else None
        except BusyError:
            raise
        except EpifrontError as error:
            return str(error)

    @cached_property
    def _own_search(self) -> Wave | str | None:
        return self._search(toward_left=False)

    @cached_property
    def own_left(self) -> Wave | None:
        """With drift, the other front of an outbreak that has `own`. Its speed counts leftward."""
        found = self.own and self.scenario.transport.drifts and self._search(toward_left=True)
        return found if isinstance(found, Wave) else None

    @property
    def own(self) -> Wave | None:
        """The slowest wave of a pushed or a bistable front, where one was found."""
        return self._own_search if isinstance(self._own_search, Wave) else None

    @property
    def why_own_is_unknown(self) -> str | None:
        return self._own_search if isinstance(self._own_search, str) else None

    @property
    def has_waves(self) -> bool:
        return bool(self.analysis.lambda_star or self.own)

    @cached_property
    def ratio_key(self) -> str | None:
        """The key of the speed's slider. None where there is one wave only."""
        if self.own is None:
            return LINEAR_RATIO
        return OWN_RATIO if self.analysis.lambda_star else None

    @cached_property
    def asked_ratio(self) -> tuple[str | None, float]:
        """The key by which the address chooses the speed, if any, and its value."""
        linear = self.number(LINEAR_RATIO, "c/c*", 1e-6, 1000)
        if own := self.number(OWN_RATIO, "The ratio", 1e-6, 1000):
            return OWN_RATIO, own
        return (LINEAR_RATIO, linear) if linear else (None, DEFAULT_RATIO)

    @cached_property
    def speed(self) -> float:
        """Links rely on `c-ratio` counting from c*, and on 1.2 c* wherever that has a wave."""
        (key, ratio), own = self.asked_ratio, self.own
        if own and self.ratio_key is None:
            return own.speed
        if self.why_own_is_unknown and self.analysis.c_star is None:
            raise SolverError(self.why_own_is_unknown)
        if key == OWN_RATIO:
            return self.speed_at(ratio)
        linear = self.analysis.speed_at(ratio)
        return max(linear, own.speed) if own and key is None else linear

    def speed_at(self, ratio: float) -> float:
        """The speed at this place of the slider."""
        return self.analysis.speed_at(ratio, self.own.speed if self.own else None)

    @cached_property
    def ratio(self) -> float:
        """The slider's value: `speed` over the front's own speed if it has one, or else over c*."""
        key, ratio = self.asked_ratio
        if self.own and self.ratio_key is None:
            return 1.0
        if self.own and key != OWN_RATIO:
            drift = self.analysis.mean_drift
            ratio = float(f"{(self.speed - drift) / (self.own.speed - drift):.6g}")
        self.shown[OWN_RATIO if self.own else LINEAR_RATIO] = ratio
        return ratio

    @property
    def at_own_speed(self) -> bool:
        return self.own is not None and math.isclose(self.ratio, 1, rel_tol=5e-6)

    def multiple(self, ratio: float) -> str:
        """A wave's speed by its place on the slider. With drift that is no plain multiple."""
        if self.scenario.transport.drifts:
            return f"c = {number(self.speed_at(ratio))}"
        return f"{number(ratio)} × own speed" if self.own else f"{number(ratio)} c*"

    @cached_property
    def pinned(self) -> "Page | None":
        """The scenario to compare with, if one is pinned and valid."""
        if "pin-state" not in self.address.query:
            return None
        query = dict(parse_qsl(self.address.query["pin-state"])[:_MOST_KEYS])
        pinned = self.with_query({key: text for key, text in query.items() if key != "pin-state"})
        try:
            _ = pinned.analysis
            problem = next(iter(pinned.problems.values()), None)
        except BusyError:
            raise
        except EpifrontError as error:
            problem = str(error)
        if problem:
            self.problems["pin-state"] = f"The pinned scenario is not valid. {problem}"
        return None if problem else pinned

    @cached_property
    def own_units(self) -> dict[str, str]:
        preset = self.model.file.presets.get(self.address.query.get("preset-name", ""))
        return {**self.model.file.units, **(preset.units if preset else {})}  # type: ignore[dict-item]

    @cached_property
    def stated_units(self) -> dict[str, str]:
        """With those that the address gives."""
        given = {
            dimension: self.read(unit_key(dimension), partial(checked_unit, dimension))
            for dimension in askable(self.own_units)
        }
        return self.own_units | {dimension: unit for dimension, unit in given.items() if unit}

    @cached_property
    def units(self) -> dict[str, str]:
        """For labels. A multiple, such as (10 km), stands in brackets."""
        named = {
            key: f"({unit})" if unit[0].isdigit() else singular(unit)
            for key, unit in self.stated_units.items()
            if unit
        }
        return named | self.own_units

    @property
    def is_measuring(self) -> bool:
        return self.address.name == MEASURE

    @cached_property
    def outbreak(self) -> Outbreak:
        return Outbreak(self)

    def unit_of(self, name: str) -> str:
        unit = self.model.parameters[name].unit
        movement = self.model.movement.values()
        if not unit and any(moves.drift == Name(name) for moves in movement):
            unit = "length/time"
        if not unit and any(moves.mobility == Name(name) for moves in movement):
            unit = "length²/time" if self.dispersal == "diffusion" else "1/time"
        unit = unit or ("length" if name == "kernel_width" else "")
        return _DIMENSION.sub(lambda found: found[1] + self.units.get(found[2], found[2]), unit)

    @cached_property
    def subject(self) -> Subject:
        return Subject(self.scenario, self.units)

    @property
    def speed_unit(self) -> str:
        return f"{self.units['length']}/{self.units['time']}" if len(self.units) == 2 else ""

    def solve(self, solver: Callable[..., Result], **options: Any) -> Result:
        return self.site.results.solve(solver, self.scenario, **options)
