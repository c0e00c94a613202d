"""The model's file with the page's values as its defaults. Its comments and its order stay."""

from collections.abc import MutableMapping
from typing import Any

import numpy as np
import tomlkit

from ...solvers import Model, ModelError, Scenario
from ...solvers.model.keys import plain_key
from ...solvers.model.loader import read_quietly
from ...solvers.model.syntax import normalise
from ...solvers.model.textfile import as_toml
from ...solvers.model.writing import expression_text
from ..state import Page

Table = MutableMapping[str, Any]


def _key(table: Table, model: Model, name: str) -> str:
    """The name as the file spells it."""
    names = {normalise(plain_key(key, False), model.distinct_letters): key for key in table}
    return names.get(name, name)


def _set_default(table: Table, model: Model, name: str, value: float) -> None:
    key, parameter = _key(table, model, name), model.parameters[name]
    entry = table.get(key)
    if not isinstance(entry, MutableMapping):
        table[key] = value
        return
    entry.pop("follows", None)
    entry["value"] = value
    # An end of the slider that the file leaves open follows the default, and could pass the other.
    if parameter.stated != (None, None) or entry.get("log"):
        entry.setdefault("min", parameter.low)
        entry.setdefault("max", parameter.high)


def _keep_preset(preset: Table, page: Page, changes: dict[str, float]) -> None:
    """A preset lists differences from the defaults, so it needs those that are being replaced."""
    model = page.model
    values = preset.setdefault("values", tomlkit.inline_table())
    before = model.complete({model.parameter(key).name: float(v) for key, v in values.items()})
    for name in changes:
        values.setdefault(_key(values, model, name), float(before[name]))
    if page.scenario.dispersal != model.file.dispersal:
        preset.setdefault("dispersal", model.file.dispersal)


def _opens_as(text: str, scenario: Scenario) -> bool:
    try:
        saved = read_quietly(text).scenario()
    except ModelError:
        return False
    same = (saved.dispersal, dict(saved.values)) == (scenario.dispersal, dict(scenario.values))
    return same and np.allclose(saved.disease_free, scenario.disease_free, rtol=1e-12, atol=0)


def model_file(page: Page) -> str:
    model, scenario = page.model, page.scenario
    changes = {
        name: value
        for name, value in scenario.changes.items()
        if value != model.parameters[name].default or model.parameters[name].follows
    }
    other_units = page.stated_units != model.file.units
    if not changes and not other_units and scenario.dispersal == model.file.dispersal:
        return model.text
    file: Any = tomlkit.parse(as_toml(model.text))
    for name, value in changes.items():
        _set_default(file.setdefault("parameters", {}), model, name, value)
    for preset in file.get("presets", {}).values():
        _keep_preset(preset, page, changes)
    if scenario.dispersal != model.file.dispersal:
        file["dispersal"] = scenario.dispersal
    if other_units:
        file["units"] = page.stated_units
    if not _opens_as(tomlkit.dumps(file), scenario):
        # At the new defaults the reader may choose another disease-free state than the page has.
        for name, level in model.disease_free.items():
            if name not in model.file.disease_free and name not in model.infected:
                file.setdefault("disease_free", {})[name] = expression_text(level)
    if not _opens_as(text := tomlkit.dumps(file), scenario):
        raise ModelError("These values could not be written into the file. Share the link instead.")
    return text
