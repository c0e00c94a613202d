"""Results that an object keeps, without a lock.

Before Python 3.12 the standard `cached_property` has one lock for all instances of a class. A long
solve inside it would hold up every other request that reads the same property, of whatever model.
"""

import functools
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])
Value = TypeVar("Value")

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property as cached_property  # noqa: TID251
else:

    class cached_property(functools.cached_property):  # noqa: TID251
        def __set_name__(self, owner: type, name: str) -> None:
            self._name = name

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            # Two threads may both compute it. They then share the first result.
            return vars(instance).setdefault(self._name, self.func(instance))


def remembers_last(function: Function) -> Function:
    """Its first argument keeps the last result, for when the same numbers follow it again."""
    name = f"_last_{function.__name__}"

    @functools.wraps(function)
    def remembering(owner: Any, *numbers: Any, **named: Any) -> Any:
        if named or not all(isinstance(number, float) for number in numbers):
            return function(owner, *numbers, **named)
        last = vars(owner).get(name)
        if last is None or last[0] != numbers:
            last = vars(owner)[name] = numbers, function(owner, *numbers)
        return last[1].copy() if isinstance(last[1], np.ndarray) else last[1]

    return cast(Function, remembering)


class Deferred(Generic[Value]):
    """A dataclass's field that may be given as a function, to be called when it is first read."""

    def __init__(self, default: Value) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: object, value: Value | Callable[[], Value]) -> None:
        vars(instance)[self._name] = value

    def __get__(self, instance: object, owner: type | None = None) -> Value:
        if instance is None:
            return self._default
        if callable(value := vars(instance)[self._name]):
            value = vars(instance)[self._name] = value()
        return cast(Value, value)
