"""`cached_property` without a lock.

Before Python 3.12 the standard one has one lock for all instances of a class. A long solve inside
it would hold up every other request that reads the same property, of whatever model.
"""

import functools
import sys
from typing import TYPE_CHECKING, Any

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
