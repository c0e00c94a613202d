import os
import shutil

import pytest
from harness import Server
from hypothesis import HealthCheck, settings

from epifront.serving.build import create_app
from epifront.serving.settings import Settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"No test may skip under CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def program():
    """The path of a system program. Without it the test is skipped."""

    def find(name):
        path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
        return path or pytest.skip(f"{name} is not installed")

    return find


@pytest.fixture(scope="session")
def client(tmp_path_factory):
    """The application in this process."""
    app = create_app(Settings(cache_dir=tmp_path_factory.mktemp("cache"), warm=False))
    return app.server.test_client()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The real command."""
    with Server(tmp_path_factory.mktemp("server")) as running:
        yield running
