"""Reads a Redis URL. It says where Redis is and who asks; how the client behaves is set here."""

import inspect
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.connection import parse_url
from redis.retry import Retry

#: Seconds to wait for a connection or an answer.
PATIENCE = 0.4
_USED = {"host", "port", "path", "db", "username", "password", "client_name", "protocol"}


def _is_used(option: str) -> bool:
    return option in _USED or option.startswith("ssl_")


def read_url(url: str) -> tuple[dict[str, Any], list[str]]:
    """The options of a connection pool, and those of the URL that are ignored.

    Other programs may share the URL, so their tuning is no mistake. A ValueError names one.
    """
    try:
        given = parse_url(url)
    except ValueError as error:
        # A password with a slash is read as the port, and the message would repeat it.
        hint = "Its port is no number from 0 to 65535. In a password, write / ? # as %2F %3F %23"
        raise ValueError(hint if "Port" in str(error) else str(error).rstrip(".")) from None
    kind = given.pop("connection_class", redis.Connection)
    known = {*inspect.signature(redis.Redis).parameters, "timeout"}
    if unknown := [name for name in given if not (_is_used(name) or name in known)]:
        raise ValueError(f"{unknown[0][:40]} is not an option of a Redis URL")
    if given.get("protocol", 2) not in (2, 3, "2", "3"):
        raise ValueError("Its protocol must be 2 or 3")
    options: dict[str, Any] = {
        **{name: value for name, value in given.items() if _is_used(name)},
        "connection_class": kind,
        "socket_timeout": PATIENCE,
        "socket_connect_timeout": PATIENCE,
        "retry": Retry(NoBackoff(), 0),
    }
    try:
        redis.ConnectionPool(**options).make_connection()  # This does not connect.
    except (TypeError, ValueError, redis.RedisError) as error:
        raise ValueError(f"The Redis client refuses its options: {error}") from None
    return options, [name for name in given if not _is_used(name)]
