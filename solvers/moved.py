"""The released names of modules that have moved. Scripts and pickles still find them there."""

import sys
from importlib import import_module

MOVED = {
    "maps.codes": "kernel.codes",
    "maps.tape": "kernel.tape",
    "runs.scales": "stepping.scales",
    "waves.shifts": "stability.shifts",
    "waves.side_by_side": "stability.side_by_side",
    "waves.stability": "stability.trial",
}


def keep_old_names() -> None:
    for old, new in MOVED.items():
        folder, name = old.split(".")
        module = sys.modules[f"{__package__}.{old}"] = import_module(f".{new}", __package__)
        setattr(import_module(f".{folder}", __package__), name, module)
