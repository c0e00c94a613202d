"""Results as pandas tables. pandas is optional, so it is imported only when it is needed."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .arrays import Array
from .errors import EpifrontError

#: A `pandas.DataFrame`.
Table = Any


def table(places: Mapping[str, Array], columns: Mapping[str, Array]) -> Table:
    """`places` come first. One that shares its name with a compartment is marked as a place."""
    try:
        import pandas
    except ImportError:
        raise EpifrontError("A table needs pandas: install it with `pip install pandas`.") from None
    named = {f"place {name}" if name in columns else name: at for name, at in places.items()}
    return pandas.DataFrame({**named, **columns})


def frames_table(names: Sequence[str], t: Array, x: Array, values: Array) -> Table:
    """One row for each time and place."""
    places = {"t": np.repeat(t, len(x)), "x": np.tile(x, len(t))}
    return table(places, dict(zip(names, values.reshape(len(names), -1), strict=True)))
