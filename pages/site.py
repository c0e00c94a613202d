"""What one server offers: its models, its cache, and where it is mounted."""

import logging
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from urllib.parse import urlencode

from ..solvers import EpifrontError, Model, analyze
from ..solvers.cache.results import Results
from ..solvers.model.loader import BUILT_IN, YIELDING, is_built_in, load_built_in, load_quietly
from ..solvers.model.syntax import spelled_out

#: The page of a model that travels in the address.
CUSTOM = "custom"
#: No model's name has an underscore, so this page takes no group's address.
MEASURE = "measure_outbreak"
#: The key that names the model there.
FIT_MODEL, USUAL_FIT_MODEL = "fit-model", "fisher-kpp"
_TAKEN = (CUSTOM, "health", "api", "assets")


@dataclass(frozen=True)
class Site:
    models: Mapping[str, Model]
    #: Why each of the group's broken files is not in the gallery.
    broken: Mapping[str, str]
    results: Results
    prefix: str = "/"

    def link(self, name: str = "", query: Mapping[str, str] | None = None) -> str:
        return self.prefix + name + (f"?{urlencode(query)}" if query else "")


def gather_models(folder: Path | None) -> tuple[dict[str, Model], dict[str, str]]:
    """The built-in models and then a group's own, and the files that could not be read."""
    models, broken = {name: load_built_in(name) for name in BUILT_IN}, {}
    for path in sorted(folder.iterdir()) if folder else []:
        if path.suffix.lower() != ".toml" or path.name.startswith("."):
            continue
        name = re.sub(r"[\W_]+", "-", spelled_out(path.stem).lower()).strip("-") or "model"
        try:
            gives_way = name in YIELDING and is_built_in(models[name])
            if (name in models and not gives_way) or name in _TAKEN:
                raise EpifrontError(f"The address /{name} is taken: rename the file.")
            model = replace(load_quietly(path), name=name)
            analyze(model.scenario())
            models[name] = model
        except EpifrontError as error:
            broken[path.name] = str(error).replace(str(path), path.name)
            logging.getLogger("epifront").warning("%r is left out. %s", path.name, error)
    return models, broken
