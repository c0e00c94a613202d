"""Epifront's entry point: `epifront`, `python app.py`, or `gunicorn app:server`."""

import importlib.util
import os
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from pathlib import Path
from typing import TYPE_CHECKING, Any

# The matrices are small, and the workers already use every core. NumPy reads this on import.
for _variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(_variable, "1")

if not __package__:
    # In a plain checkout, this folder is the package `epifront`, whatever it is called.
    _spec = ModuleSpec("epifront", None, is_package=True)
    _spec.submodule_search_locations = [str(Path(__file__).resolve().parent)]
    sys.modules.setdefault("epifront", importlib.util.module_from_spec(_spec))

from epifront.serving.settings import Settings, SettingsError, read_settings

if TYPE_CHECKING:
    from dash import Dash


def create_app(settings: Settings) -> "Dash":
    from epifront.serving import build

    return build.create_app(settings)


def main(arguments: Sequence[str] | None = None) -> None:
    """Only the server imports Dash, which takes longer than an analysis."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if arguments and arguments[0] in ("analyze", "analyse"):
        from epifront.serving.analyze import analyze

        analyze(arguments[1:])
    else:
        from epifront.serving.command import serve

        serve(arguments)


def __getattr__(name: str) -> Any:
    """`app` and `server` are built on first use, so that the command can apply its flags first."""
    if name not in ("app", "server"):
        raise AttributeError(name)
    try:
        app = create_app(read_settings())
    except SettingsError as error:
        sys.exit(f"epifront: {error}")
    globals().update(app=app, server=app.server)
    return globals()[name]


if __name__ == "__main__":
    main()
