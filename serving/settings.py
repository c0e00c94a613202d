"""The EPIFRONT_* variables, checked once at the start. docs/deployment.md lists them."""

import difflib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, DirectoryPath, Field, ValidationError, field_validator

_PREFIX = "EPIFRONT_"


class SettingsError(Exception):
    """A setting that the server cannot start with."""


def _user_cache() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(base or os.path.expanduser("~/.cache")) / "epifront"


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    host: str = "127.0.0.1"
    port: Annotated[int, Field(ge=1, le=65535)] = 8050
    workers: Annotated[int, Field(ge=1, le=64)] = 2
    server: Literal["gunicorn", "waitress"] = "waitress" if os.name == "nt" else "gunicorn"
    models: DirectoryPath | None = None
    url_prefix: Annotated[str, Field(pattern=r"^/?([A-Za-z0-9_~-][A-Za-z0-9_.~-]*/?)*$")] = "/"
    cache_dir: Path = Field(default_factory=_user_cache)
    cache_mb: Annotated[float, Field(ge=1, le=1e7)] = 512
    redis_url: str = ""
    solve_seconds: Annotated[float, Field(ge=0.1, le=3600)] = 20
    warm: bool = True
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @field_validator("url_prefix")
    @classmethod
    def _between_slashes(cls, prefix: str) -> str:
        return f"/{prefix.strip('/')}/".replace("//", "/")

    @field_validator("redis_url")
    @classmethod
    def _readable_by_redis(cls, url: str) -> str:
        if url:
            from ..solvers.cache.redis_url import read_url

            read_url(url)
        return url


def read_settings(environment: Mapping[str, str] = os.environ, **flags: object) -> Settings:
    """Command-line flags win over variables. An empty variable counts as unset."""
    known = {_PREFIX + name.upper(): name for name in Settings.model_fields}
    for variable in environment:
        # Only a near miss is refused: container platforms add EPIFRONT_* variables of their own.
        unknown = variable.startswith(_PREFIX) and variable not in known
        if unknown and (meant := _near_miss(variable, known)):
            raise SettingsError(f"{variable} is not a setting: did you mean {meant}?")
    values: dict[str, object] = {
        name: environment[variable] for variable, name in known.items() if environment.get(variable)
    }
    given = {name: value for name, value in flags.items() if value is not None}
    try:
        return Settings.model_validate(values | given)
    except ValidationError as failure:
        error = failure.errors()[0]
        name = str(error["loc"][0])
        source = f"--{name}" if name in given else _PREFIX + name.upper()
        cause = error["msg"].removeprefix("Value error, ")
        raise SettingsError(f"{source} is not valid. {cause}.") from None


def _near_miss(variable: str, known: Mapping[str, str]) -> str | None:
    short = variable.removeprefix(_PREFIX).lower()
    close = difflib.get_close_matches(short, known.values(), n=1, cutoff=0.8)
    return _PREFIX + close[0].upper() if close else None
