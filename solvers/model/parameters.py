"""A parameter: its default, its slider's range, and which values it accepts."""

import math
import numbers
import re
from collections.abc import Mapping
from dataclasses import dataclass

from ..errors import ModelError
from .schema import ParameterEntry
from .syntax import check_size, normalise
from .tree import Node

_DECIMAL = r"[+-]?(?:[0-9]++[.,]?[0-9]*+|[.,][0-9]++)(?:[eE][+-]?[0-9]{1,3})?"


def read_number(value: object, name: str) -> float:
    """A finite float from a number, or from text such as 5e-5, 0,5 or 1/3."""
    try:
        if isinstance(value, str):
            return check_size(_number_from_text(value, name), name)
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise ModelError(f"{name} must be a number, not {type(value).__name__}.")
        return check_size(float(value), name) + 0.0
    except OverflowError:
        return read_number(math.inf, name)
    except ModelError as error:
        raise ModelError(error.cause, key=name) from None


def read_positive(value: object, name: str) -> float:
    number = read_number(value, name)
    if number <= 0:
        raise ModelError(f"{name} must be greater than 0.", key=name)
    return number


def _number_from_text(text: str, name: str) -> float:
    plain = normalise(text[:100]).strip()
    parts = re.fullmatch(rf"({_DECIMAL})(?:\s*/\s*({_DECIMAL}))?", plain)
    if not parts or len(text) > 100:
        raise ModelError(f"{name} must be a number, such as 0.5, 5e-5 or 1/3.")
    if grouped := re.search(r"(?<![0-9])([1-9][0-9]{0,2}),([0-9]{3})(?![0-9eE])", plain):
        raise ModelError(
            f"{grouped[0]} is ambiguous: write {grouped[1]}{grouped[2]} or "
            f"{grouped[1]}.{grouped[2]}."
        )
    top, bottom = (float(part.replace(",", ".")) for part in parts.groups("1"))
    if bottom == 0:
        raise ModelError(f"{name} divides by zero.")
    return top / bottom + 0.0


@dataclass(frozen=True)
class Parameter:
    """`low` and `high` bound the slider only. A value beyond them is accepted."""

    name: str
    default: float
    low: float
    high: float
    log: bool
    positive: bool
    label: str
    unit: str
    group: str
    follows: Node | None = None
    #: The ends of the slider that the file itself states.
    stated: tuple[float | None, float | None] = (None, None)
    #: A d_X of a compartment X. A death rate d_0 is none.
    is_dispersal_rate: bool = False

    @classmethod
    def from_entry(
        cls,
        name: str,
        entry: ParameterEntry,
        default: float,
        follows: Node | None,
        *,
        is_share: bool = False,
        is_dispersal_rate: bool | None = None,
        is_velocity: bool = False,
    ) -> "Parameter":
        usual = sorted((default / 10, default * 10)) if default else [0.0, 1.0]
        if is_velocity and entry.min is None and not (entry.positive or entry.log):
            top = 10 * abs(default) or 1.0
            usual = [-max(abs(entry.max or top), abs(default)), top]
        low = usual[0] if entry.min is None else entry.min
        if is_share and 0 <= low < 1 and 0 <= default <= 1:
            usual[1] = 1.0
        high = usual[1] if entry.max is None else entry.max
        if not low < high:
            raise ModelError(f"The slider of {name} needs min < max, not {low:g} and {high:g}.")
        if entry.log and low <= 0:
            raise ModelError(f"The logarithmic slider of {name} needs a min above 0.")
        log = low > 0 and high >= 50 * low if entry.log is None else entry.log
        parameter = cls(
            name,
            default,
            low,
            high,
            log,
            entry.positive,
            entry.label,
            entry.unit,
            entry.group,
            follows,
            (entry.min, entry.max),
            name.startswith("d_") if is_dispersal_rate is None else is_dispersal_rate,
        )
        parameter.accept(default)
        return parameter

    @property
    def may_be_negative(self) -> bool:
        return min(self.low, self.default) < 0 and not self.is_dispersal_rate

    def declares(self, value: float) -> bool:
        """Whether the value is within the range that the file states, if it states one."""
        low, high = self.stated
        return (low is None or value >= low) and (high is None or value <= high)

    def accept(self, value: object) -> float:
        number = (read_positive if self.positive else read_number)(value, self.name)
        if number < 0 and not self.may_be_negative:
            raise ModelError(f"{self.name} cannot be negative.", key=self.name)
        return number


def ordinary_values(parameters: Mapping[str, Parameter]) -> dict[str, float]:
    """The defaults, but none is 0: a term shows what it is even while its slider is off."""
    return {
        name: p.default or 0.01 * (p.high or p.low) * (1 + index / 997)
        for index, (name, p) in enumerate(parameters.items())
    }
