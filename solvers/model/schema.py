"""The keys of a model file. docs/model-files.md describes each."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from . import limits


def _number_as_text(value: Any) -> Any:
    return repr(value) if type(value) in (int, float) else value


def _short_form(value: Any) -> Any:
    """`gamma = 10` stands for `{ value = 10 }`, and `gamma = "1/5"` for `{ follows = "1/5" }`."""
    if isinstance(value, dict):
        return value
    return {"follows" if isinstance(value, str) else "value": value}


Expression = Annotated[str, BeforeValidator(_number_as_text)]
Label = Annotated[str, Field(max_length=200)]
Prose = Annotated[str, Field(max_length=2000)]
Units = dict[Literal["time", "length"], Label]
Finite = Annotated[
    float, Field(allow_inf_nan=False, ge=-limits.LARGEST_NUMBER, le=limits.LARGEST_NUMBER)
]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True)


class ParameterEntry(_Table):
    value: Finite | None = None
    follows: Expression | None = None
    min: Finite | None = None
    max: Finite | None = None
    log: bool | None = None
    positive: bool = False
    label: Label = ""
    unit: Label = ""
    group: Label = ""


class Preset(_Table):
    title: Label
    description: Prose = ""
    dispersal: Label | None = None
    values: dict[str, Finite] = {}
    units: Units = {}


class Source(_Table):
    citation: Prose = ""
    doi: Annotated[str, Field(pattern=r"^(10\.\d{4,9}/[^\s<>\"]{1,150})?$")] = ""
    #: The built-in notes on a paper that belong to these equations.
    notes: Label = ""


class ModelFile(_Table):
    format: Literal[1] = 1
    title: Label = ""
    description: Prose = ""
    infected: Annotated[list[str], Field(min_length=1, max_length=limits.COMPARTMENTS)]
    dispersal: Label = "diffusion"
    control: Label = ""
    protected: Label = ""
    source: Source = Source()
    definitions: Annotated[dict[str, Expression], Field(max_length=limits.DEFINITIONS)] = {}
    equations: Annotated[dict[str, Expression], Field(min_length=1, max_length=limits.COMPARTMENTS)]
    new_infections: dict[str, Expression] | None = None
    disease_free: dict[str, Expression] = {}
    parameters: Annotated[
        dict[str, Annotated[ParameterEntry, BeforeValidator(_short_form)]],
        Field(max_length=limits.PARAMETERS),
    ] = {}
    labels: dict[str, Label] = {}
    routes: dict[str, Label] = {}
    units: Units = {}
    presets: Annotated[dict[str, Preset], Field(max_length=40)] = {}


KNOWN_KEYS = {
    key for table in (ModelFile, ParameterEntry, Preset, Source) for key in table.model_fields
}
