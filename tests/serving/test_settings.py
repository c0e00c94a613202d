import socket

import pytest

from epifront.serving.command import serve
from epifront.serving.settings import SettingsError, read_settings


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("PORT", "http"),
        ("PORT", "70000"),
        ("WORKERS", "0"),
        ("CACHE_MB", "nan"),
        ("SOLVE_SECONDS", "-1"),
        ("REDIS_URL", "localhost"),
        ("URL_PREFIX", "/a b/../"),
        ("MODELS", "no-such-folder"),
        ("WORKER", "2"),
    ],
)
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(SettingsError, match=f"EPIFRONT_{name} is not"):
        read_settings({f"EPIFRONT_{name}": value})


def test_defaults_variables_and_flags():
    settings = read_settings({"PORT": "80", "EPIFRONT_URL_PREFIX": "lab", "EPIFRONT_HOST": ""})
    assert (settings.host, settings.port, settings.url_prefix) == ("127.0.0.1", 8050, "/lab/")
    assert read_settings({"EPIFRONT_PORT": "1"}, port="2").port == 2


def test_a_port_in_use_gets_a_clear_message():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(SystemExit, match=f"Port {port} is already in use"):
            serve(["--port", str(port)])
